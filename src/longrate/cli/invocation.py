"""The command that is running."""

import os
from contextvars import ContextVar
from pathlib import Path

from longrate.shells import as_typed, file_word

ARGUMENTS: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())


def command_line() -> str:
    """The command as a saved file records it, which is with no absolute path."""
    return as_typed(("longrate", *map(_without_absolute_path, ARGUMENTS.get())))


def _without_absolute_path(word: str) -> str:
    """A file in the working folder is named from there, and any other by its name alone."""
    path = Path(word)
    if path.is_absolute() and (len(path.parts) > 2 or os.path.isfile(path)):  # noqa: PTH113
        path = Path(os.path.realpath(path.parent), path.name)
        is_inside = path.is_relative_to(Path.cwd())
        return file_word(path.relative_to(Path.cwd()).as_posix() if is_inside else path.name)
    name, equals, value = word.partition("=")  # As in --out=FILE, and --curve-for NAME=FILE.
    return name + equals + _without_absolute_path(value) if equals else word
