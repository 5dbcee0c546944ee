"""What every result has in common."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from longrate.core.documents import Document, Table
from longrate.core.notes import Note, Noted

if TYPE_CHECKING:
    import pandas

WARNING = "Warning: "
"""A note that starts with this is shown as a warning."""

Progress = Callable[[float], None]
"""Called now and then during long work, with the share done so far."""


@dataclass(frozen=True)
class InputFile:
    """A file that a result came from. `path` is None for an upload or standard input."""

    name: str
    sha256: str
    path: Path | None = None

    @classmethod
    def of(cls, name: str, content: bytes, path: Path | None = None) -> "InputFile":
        return cls(name, hashlib.sha256(content).hexdigest(), path and path.absolute())


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Noted, ABC):
    """A frozen record of numbers, with the notes that every output shows."""

    note_records: tuple[Note, ...] = ()
    inputs: tuple[InputFile, ...] = ()

    @abstractmethod
    def document(self) -> Document:
        """The result laid out for reading."""

    @abstractmethod
    def _fields(self) -> Mapping[str, Any]:
        """The keys of the JSON form, besides `format` and `notes`."""

    def _rows(self) -> Table:
        """The table that CSV files and DataFrames hold."""
        return self.document().tables[0]

    def to_dict(self) -> dict[str, Any]:
        """The JSON form: unknown is None, infinite is "inf" or "-inf", and NaN never appears."""
        return _jsonable({"format": 1, **self._fields(), "notes": self.notes})

    def to_frame(self) -> "pandas.DataFrame":
        """The main table as a DataFrame, with rates as fractions."""
        import pandas

        table = self._rows()
        return pandas.DataFrame(list(table.rows), columns=[column.key for column in table.columns])

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.document().answer}>"

    def _repr_html_(self) -> str:
        document = self.document()
        parts = [f"<p><b>{escape(document.answer)}</b></p>"]
        for table in (table.without_empty_columns() for table in document.tables):
            head = "".join(f"<th>{escape(column.title)}</th>" for column in table.columns)
            rows = ("".join(f"<td>{escape(text)}</td>" for text in row) for row in table.texts())
            body = "".join(f"<tr>{row}</tr>" for row in (head, *rows))
            parts.append(f"<table><caption>{escape(table.title)}</caption>{body}</table>")
        remarks = "".join(f"<li>{escape(text)}</li>" for text in (*document.conventions, *self.notes))
        return f"{''.join(parts)}<ul>{remarks}</ul>"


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
