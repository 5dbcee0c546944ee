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
    value: str | float | bool | None = None
    of_line: bool = False  # It is one of a line's keys, which only a project holds.

    def __str__(self) -> str:
        if self.of_line:
            return (
                f"`{self.name}`"
                if self.value is None
                else f"{self.name} = {json.dumps(self.value, ensure_ascii=False)}"
            )
        return current_wording()(self)


Wording = Callable[[Setting], str]

_IN_PYTHON = {"curve_kind": "kind", "curve_unit": "unit", "curve_compounding": "compounding"}


def as_keyword(setting: Setting) -> str:
    name = _IN_PYTHON.get(setting.name, setting.name)
    return f"`{name}`" if setting.value is None else f"`{name}={setting.value!r}`"


_WORDING: ContextVar[Wording] = ContextVar("wording", default=as_keyword)


def current_wording() -> Wording:
    return _WORDING.get()


@contextmanager
def worded(wording: Wording) -> Iterator[None]:
    """Within this, every setting is named by `wording`."""
    token = _WORDING.set(wording)
    try:
        yield
    finally:
        _WORDING.reset(token)
