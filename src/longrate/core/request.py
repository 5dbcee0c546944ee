"""Records of a command's settings. A field is a keyword and a flag, and the docstring holds its help."""

import inspect
from typing import Annotated, Any, Self, TypeVar

from pydantic import GetPydanticSchema
from pydantic_core import core_schema

from longrate.core.errors import InputError
from longrate.core.record import Record
from longrate.core.settings import Setting

_T = TypeVar("_T")
_Part = TypeVar("_Part", bound=Record)

Unchecked = Annotated[_T, GetPydanticSchema(lambda _type, _handler: core_schema.any_schema())]
"""A field that keeps its value as it was given. The code that reads it checks it, with a better message."""

PARAMETERS_HEADING = "Parameters\n----------\n"


class RequestKeys(Record):
    """A record that knows which of its fields the caller gave. A request inherits from several of these."""

    @property
    def given(self) -> frozenset[str]:
        """The names of the fields that the caller gave, as anything but None or False."""
        values = _set_fields(self).items()
        return frozenset(name for name, value in values if value is not None and value is not False)

    def refuse(self, *names: str, because: str) -> None:
        """Raise an error if the caller gave any of these settings, which would have no effect."""
        for name in names:
            if name in self.given:
                raise InputError(f"{Setting(name)} has no effect, since {because}. Leave it out.")

    def replace(self, **changes: Any) -> Self:
        """A checked copy with some fields changed."""
        return type(self)(**{**_set_fields(self), **changes})

    def part(self, record: type[_Part], **others: Any) -> _Part:
        """Another record, from the fields that this one shares with it and any `others`."""
        shared = {name: value for name, value in _set_fields(self).items() if name in record.model_fields}
        return record(**{**shared, **others})


def _set_fields(record: Record) -> dict[str, Any]:
    return {name: value for name, value in record if name in record.model_fields_set}


def parameters_help(record: type[Record]) -> str:
    """The entries under "Parameters" in the docstrings of a record and its bases, in the fields' order."""
    bases = [base for base in reversed(record.__mro__) if issubclass(base, Record)]
    sections = (inspect.cleandoc(base.__doc__ or "").partition(PARAMETERS_HEADING)[2] for base in bases)
    return "".join(f"{section}\n" for section in sections if section)
