"""Economic series on one time axis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from longrate.core.arrays import Floats
from longrate.core.notes import Note, Noted
from longrate.core.results import InputFile


@dataclass(frozen=True, eq=False)
class Series(Noted):
    """Named columns over ascending decimal years (1 January 1990 is 1990.0). NaN marks a missing value.

    Values are as written: 3.5 and "3.5%" are both 3.5, and the second lists its column in `percent`.
    """

    times: Floats
    columns: Mapping[str, Floats]
    percent: frozenset[str] = frozenset()  # Columns that the file itself marks as percentages.
    note_records: tuple[Note, ...] = ()
    inputs: tuple[InputFile, ...] = ()
    cells: Mapping[str, Callable[[float], str]] = field(default_factory=dict, repr=False)
    unaveraged: "Series | None" = field(default=None, repr=False)  # What yearly averages were taken from.
    as_written: frozenset[str] = frozenset()  # Columns to take as they are, however odd they look.
    stated: frozenset[tuple[str, str]] = frozenset()  # Columns, each with a form that the user says it has.

    def cell(self, name: str, time: float) -> str:
        """Where a column's first value at or after `time` stands: "rates.csv, line 52, column cpi"."""
        return self.cells[name](time) if name in self.cells else f"{time:g}"
