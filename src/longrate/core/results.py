"""What every result has in common."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from longrate.core.notes import Note, Noted

if TYPE_CHECKING:
    import pandas

_OF_ANSWERS = ("label", "remedy", "effect", "values")


@dataclass(frozen=True)
class InputFile:
    """A file that a result came from. `path` is None for an upload or standard input."""

    name: str
    sha256: str
    path: Path | None = None

    @classmethod
    def of(cls, name: str, content: bytes, path: Path | None = None) -> "InputFile":
        return cls(name, hashlib.sha256(content).hexdigest(), path.absolute() if path else None)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Noted, ABC):
    """A frozen record of numbers, with the notes that every output shows."""

    note_records: tuple[Note, ...] = ()
    inputs: tuple[InputFile, ...] = ()

    @abstractmethod
    def _fields(self) -> Mapping[str, Any]:
        """The keys of the JSON form, besides `format` and the notes."""

    def saved_in(self, folder: Path | None) -> Self:
        """This result as it is saved in `folder`. One that names files names them from there."""
        return self

    def document(self) -> Any:
        """The result laid out for reading, as a `Document`."""
        return _report("views").view_of(self, "document")

    def _rows(self) -> Any:
        """The `Table` that CSV files and DataFrames hold."""
        return _report("views").view_of(self, "rows")

    def to_dict(self) -> dict[str, Any]:
        """The JSON form: unknown is None, infinite is "inf" or "-inf", and NaN never appears."""
        records = [
            {key: getattr(each, key) for key in ("kind", "level", "text", "place")}
            for each in self.note_records
        ]
        unsettled = [
            {key: getattr(each, key) for key in ("kind", "option", "line", "remedy", "effect")}
            | {"assumed": each.fact}
            | ({"lines": each.lines} if each.lines else {})
            | {"answers": [{key: getattr(x, key) for key in _OF_ANSWERS} for x in each.answers]}
            for each in self.unsettled
        ]
        notes = {"notes": self.notes, "note_records": records, "unsettled": unsettled}
        return _jsonable({"format": 1, **self._fields(), **notes})

    def to_frame(self) -> "pandas.DataFrame":
        """The main table as a DataFrame, with rates as fractions."""
        import pandas

        table = self._rows()
        return pandas.DataFrame(list(table.rows), columns=[column.key for column in table.columns])

    def __repr__(self) -> str:
        return _report("notebook").summary(self)

    def _repr_html_(self) -> str:
        return _report("notebook").fragment(self)


def _report(module: str) -> Any:
    """A module of `report/`, found when a result is first shown.

    This is the package's only reference up the layers. It lets a result show itself at the prompt while
    the code that computes it knows nothing of tables and charts.
    """
    return import_module(f"longrate.report.{module}")


def _jsonable(value: Any) -> Any:
    match value:
        case float() if type(value) is float and math.isfinite(value):  # The commonest case, so the first.
            return value
        case Mapping():
            return {str(key): _jsonable(item) for key, item in value.items()}
        case list() | tuple():
            return [_jsonable(item) for item in value]
        case np.ndarray() | np.generic():
            return _jsonable(value.tolist())
        case float() if not math.isfinite(value):
            return None if math.isnan(value) else str(value)
        case date():
            return value.isoformat()
        case _:
            return value
