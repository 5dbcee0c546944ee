"""Naming a setting in a message, without knowing who will read it.

The same setting is a flag in a terminal, a field on the page, a key in a project file and a keyword in
Python. Lower layers name it by its keyword, and the front end that is running chooses the words.
"""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass(frozen=True)
class Setting:
    """A Python keyword, and perhaps the value to give it. As text, it is in the front end's words."""

    name: str
    value: str | bool | int | float | tuple[str, ...] | None = None  # Several, for a setting that repeats.
    of_line: bool = False  # It is one of a line's keys, which only a project holds.
    line: str | None = None  # In an answer, the line whose key it is.
    options: tuple[str, ...] = ()  # In an answer, the options that it is for. With none, it is for all.
    sensitivity: str | None = None  # In an answer, the sensitivity whose key it is.

    @property
    def values(self) -> tuple[str | float | bool | None, ...]:
        return self.value if isinstance(self.value, tuple) else (self.value,)

    def __str__(self) -> str:
        return _WORDINGS.get()[self.of_line](self)


Wording = Callable[[Setting], str]


def as_keyword(setting: Setting) -> str:
    value = list(setting.value) if isinstance(setting.value, tuple) else setting.value
    return f"`{setting.name}`" if value is None else f"`{setting.name}={value!r}`"


def _as_line_key(setting: Setting) -> str:
    if setting.value is None:
        return f"`{setting.name}`"
    return f"{setting.name} = {json.dumps(setting.value, ensure_ascii=False)}"


_WORDINGS: ContextVar[tuple[Wording, Wording]] = ContextVar("wordings", default=(as_keyword, _as_line_key))


def current_wording() -> Wording:
    return _WORDINGS.get()[0]


@contextmanager
def worded(wording: Wording, of_line: Wording = _as_line_key) -> Iterator[None]:
    """Within this, every setting is named by `wording`, and each key of a line by `of_line`."""
    token = _WORDINGS.set((wording, of_line))
    try:
        yield
    finally:
        _WORDINGS.reset(token)
