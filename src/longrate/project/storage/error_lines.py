"""The line of a project file that an error is about."""

import tomllib
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import product
from typing import Any

from longrate.core.errors import LongrateError
from longrate.files.cells.archives import shown_name
from longrate.files.cells.sources import reaches_disk
from longrate.project.record import Provenance

Key = tuple[str | int, ...]


@contextmanager
def located(provenance: Provenance) -> Iterator[None]:
    """An error from within that is about a key of a project file says on which line that key stands."""
    try:
        yield
    except LongrateError as error:
        if provenance.path and not provenance.replaced.intersection(error.key[:1]):
            line = _line_of(provenance.content.decode("utf-8-sig"), error.key)
            if line or error.key[:1] != ("lines",):  # Otherwise the line was named by a keyword.
                name = shown_name(provenance.path) if reaches_disk() else provenance.path.name
                place = f"{name}, line {line}" if line else name
                error.args = (f"{place}: {error}",)
        raise


def _line_of(text: str, key: Key) -> int | None:
    """The first line by which the file holds `key`, or as much of it as the file holds at all.

    tomllib keeps no positions, so ever longer beginnings of the file are parsed.
    """
    lines = text.split("\n")

    def depth(count: int, key: Key) -> int:
        """How much of `key` the first `count` lines hold. They may stop in the middle of a list or a text."""
        for end, closing in product(range(count, min(count + 100, len(lines) + 1)), ("", "]")):
            with suppress(tomllib.TOMLDecodeError):
                return _held(tomllib.loads("\n".join([*lines[:end], closing])), key)
        return len(key)

    if key[:1] == ("options",) and depth(len(lines), key) == 2 and depth(len(lines), key[2:]) == 1:
        key = key[2:]  # The option takes this key from the top of the file.
    if key[:1] == ("lines",):  # A line's key may be given for one option.
        places = [key, *(("options", n, *key) for n in range(text.count("[[options]]")))]
        key = next((each for each in places[:30] if depth(len(lines), each) == len(each)), key)
    most = depth(len(lines), key)
    if not most or (key[0] == "lines" and most < min(len(key), 2)):
        return None
    return bisect_left(range(len(lines) + 1), most, key=lambda count: depth(count, key))


def _held(value: Any, key: Key) -> int:
    """How many of the key's parts lead into a parsed file."""
    if isinstance(value, list):
        value = dict(enumerate(value))
    if key and isinstance(value, dict) and key[0] in value:
        return 1 + _held(value[key[0]], key[1:])
    return 0
