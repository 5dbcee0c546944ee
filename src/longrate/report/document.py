"""What a result has to show, as plain data. Every output format renders these same records."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, TypeVar

from numpy.typing import ArrayLike

from longrate.core.formatting import Cell, Kind, money_places, show
from longrate.core.notes import Note
from longrate.files.checked import Excerpt

# Okabe and Ito's palette, which survives every common kind of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#333333")
CUT_FOOTNOTE = "* Cut at the curve's horizon: not comparable with a whole value."
Style = Literal["line", "dashed", "steps", "points", "bars", "waterfall"]
"""A waterfall has a name for each of its `y`: a first level, the changes, and the last level."""
_Item = TypeVar("_Item")
_MOST_ROWS = 400


@dataclass(frozen=True)
class Column:
    key: str  # Its name in CSV files and DataFrames.
    title: str
    kind: Kind = "text"
    places: int | None = None  # Of money, where several columns must agree.


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    strong_rows: Container[int] = ()  # Those that are set in bold.

    def without_empty_columns(self) -> "Table":
        keep = [i for i in range(len(self.columns)) if any(row[i] not in (None, "") for row in self.rows)]
        rows = [[row[i] for i in keep] for row in self.rows]
        return replace(self, columns=[self.columns[i] for i in keep], rows=rows) if rows else self

    def texts(self) -> list[list[str]]:
        """Every cell as people read it. Amounts in a column share their decimal places."""
        places = [
            money_places([row[i] for row in self.rows])
            if column.kind == "money" and column.places is None
            else column.places
            for i, column in enumerate(self.columns)
        ]
        return [
            [show(cell, column.kind, n) for cell, column, n in zip(row, self.columns, places, strict=True)]
            for row in self.rows
        ]


def shortened(table: Table) -> Table:
    table = table.without_empty_columns()
    if len(table.rows) <= _MOST_ROWS:
        return table
    caption = f"The first {_MOST_ROWS} of {len(table.rows):,} rows; JSON output has them all. {table.caption}"
    return replace(table, rows=table.rows[:_MOST_ROWS], caption=caption)


@dataclass(frozen=True)
class Trace:
    """One set of points on a chart. `low` and `high` draw a band, or whiskers on bars."""

    label: str
    x: ArrayLike | Sequence[str]  # Names make a chart of horizontal bars, with `y` as their lengths.
    y: ArrayLike
    style: Style = "line"
    low: ArrayLike | None = None
    high: ArrayLike | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str  # With its unit.
    traces: Sequence[Trace]
    percent: bool = False  # `y` holds fractions, to be shown in percent.
    log_x: bool = False
    log_y: bool = False
    bars_from: float | None = None  # Makes a tornado: named bars start here, and the traces share rows.


class Lazy(Sequence[_Item]):
    """Charts, columns or rows that are worked out only if an output shows them."""

    def __init__(self, make: Callable[[], Iterable[_Item]]) -> None:
        self._made = cache(lambda: list(make()))

    def __getitem__(self, index: Any) -> Any:
        return self._made()[index]

    def __iter__(self) -> Iterator[_Item]:
        return iter(self._made())

    def __len__(self) -> int:
        return len(self._made())


@dataclass(frozen=True)
class Summary:
    """The page that opens a report, for a reader who will read no other."""

    title: str
    finding: str
    table: Table
    caveats: Sequence[str]  # What would change the finding.
    chart: Chart
    basis: str
    recommendation: str = ""  # The analyst's, with the reasons for it.


@dataclass(frozen=True)
class Entry:
    """A paragraph. A report also shows any cells of the user's workbook that it is about."""

    heading: str
    text: str
    excerpts: Sequence[Excerpt] = ()


@dataclass(frozen=True)
class Section:
    title: str
    entries: Sequence[Entry]


@dataclass(frozen=True)
class Document:
    """A result laid out for reading. The first table and the first chart are the main ones."""

    title: str
    answer: str  # The finding, in a sentence or two.
    conventions: Sequence[str]  # What the numbers assume: compounding, base, sample, seed.
    tables: Sequence[Table]
    charts: Sequence[Chart] = ()
    appendix: Sequence[Table] = ()  # Left out of the terminal unless asked for.
    background: Sequence[Note] = ()  # Notes that are likewise left out, unless they are warnings.
    defaults: Sequence[str] = ()  # Conventions that only a report spells out.
    overview: Sequence[Table] = ()  # They follow the answer in a report. The terminal shows them if asked.
    summary: Callable[[], Summary] | None = None
    sections: Sequence[Section] = ()  # Words that come before the tables.
    later_sections: Sequence[Section] = ()  # After them, and left out of the terminal unless asked for.
