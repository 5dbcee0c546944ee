"""The errors that longrate raises. Each message names the place, the cause and the remedy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self


class LongrateError(Exception):
    """The base of every error that longrate raises on purpose."""

    key: tuple[str | int, ...] = ()  # The setting at fault, as a path of keys, where that is known.
    names: tuple[str, ...] = ()  # If that setting holds an unknown name, those that it could hold.

    def about(self, *key: str | int) -> Self:
        """This error, with `key` put before its own."""
        self.key = (*key, *self.key)
        return self

    def among(self, names: Iterable[str], unknown: str) -> Self:
        """This error, with the names that could stand for an `unknown` one, the nearest first."""
        from difflib import SequenceMatcher

        def likeness(name: str) -> float:
            return SequenceMatcher(None, unknown.casefold(), name.casefold()).ratio()

        self.names = tuple(sorted(dict.fromkeys(names), key=likeness, reverse=True))
        return self

    def within(self, place: str) -> Self:
        """This error, saying which file or part it is about."""
        self.args = (f"{place}: {self}",)
        return self


class InputError(LongrateError, ValueError):
    """A file, name or argument cannot be used as given."""


class ModelError(LongrateError, ValueError):
    """A model cannot give what was asked of it."""


class DivergenceError(ModelError):
    """The expectation that defines the answer is infinite."""


class ParameterError(InputError, ModelError):
    """A value that the model cannot take, which is as much the input's fault as the model's."""


@contextmanager
def about(*key: str | int) -> Iterator[None]:
    """Any error from within concerns this key, so that a project file can name the line."""
    try:
        yield
    except LongrateError as error:
        error.about(*key)
        raise


def nearest(word: str, names: Iterable[str]) -> str:
    """A sentence that offers the name nearest to a misspelt word, or else some valid names."""
    from difflib import get_close_matches

    by_key = {name.casefold(): name for name in names}
    if close := get_close_matches(word.casefold(), by_key, n=1):
        return f"Did you mean '{by_key[close[0]]}'?"
    shown = list(by_key.values())
    return f"Choose from: {', '.join(shown[:20])}{', ...' if len(shown) > 20 else ''}."
