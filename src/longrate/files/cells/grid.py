"""A sheet as a rectangle of cells, whatever kind of file it came from."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from itertools import chain
from numbers import Number
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.files.cells.formulas import Formulas
from longrate.files.cells.limits import TABLES
from longrate.files.cells.number_formats import Display
from longrate.files.cells.numerals import DecimalMark, Numeral, is_dash, is_missing, numeral
from longrate.files.cells.ranges import letters, ranges_text
from longrate.files.cells.time_text import iso_date, iso_dates, written_time
from longrate.files.words import tidy

EXACT = 2**53
"""Below this, a float holds every whole number."""

BLANK, NUMBER, MARK, TIME, TEXT, BROKEN = range(6)
"""The kinds of cell. A mark is a dash, or a sign for a missing value."""

Ints = NDArray[np.intp]
Span = tuple[int, int, int, int]
"""A merged range: its first row and column, and its last."""
_Item = TypeVar("_Item")
Rows = Mapping[int, dict[int, _Item]]
"""What some cells of a sheet hold, by row and then by column."""

_ERROR = re.compile(r"#[A-ZÀ-Ü¡¿/0_ ]+[!?]|#{3,}|Err:\d+")


class Percent(float):
    """A number that its cell shows as a percentage, held as shown: 3.5 for 3.5%."""

    @classmethod
    def of(cls, fraction: float) -> "Percent":
        return cls(f"{fraction * 100:.15g}")


@dataclass(frozen=True)
class Unsaved:
    """A formula whose value the workbook does not hold."""

    def __str__(self) -> str:
        return "a formula"


Cell = str | float | date | Unsaved
"""A blank is "", and an error is its text, such as "#DIV/0!"."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells, with their kinds and their places in the file. `turned` swaps rows and columns."""

    file: str
    cells: NDArray[np.object_]  # None stands for the number in `floats`, whatever the decimal mark.
    kinds: NDArray[np.int8]
    floats: Floats  # The value of each cell that Python reads as a finite number, else NaN.
    row_numbers: Sequence[Any]  # As the user sees them, in the file's own direction.
    column_numbers: Sequence[int]
    sheet: str | None = None
    separator: str | None = None  # Of a text file.
    merged: Sequence[Span] = ()
    hidden_rows: frozenset[int] = field(default_factory=frozenset)
    hidden_columns: frozenset[int] = field(default_factory=frozenset)
    decimal: DecimalMark | None = None  # If the reader had to settle it.
    formulas: Formulas = field(default_factory=Formulas)  # Of an .xlsx or .ods file, by the sheet's numbers.
    displays: NDArray[np.object_] | None = None  # Each number's `Display`, or None where it is plain.
    day_zero: date = date(1899, 12, 30)  # What the workbook's day numbers count from.
    across: bool = False
    origins: NDArray[np.object_] | None = None  # If it was traced from a present value: each amount's cells.

    @classmethod
    def of(
        cls,
        file: str,
        cells: NDArray[np.object_],
        row_numbers: Sequence[Any],
        *,
        underscores: bool = True,
        **rest: Any,
    ) -> "Grid":
        kinds, floats = classify(cells, underscores=underscores)
        rest.setdefault("column_numbers", range(1, cells.shape[1] + 1))
        return cls(file, cells, kinds, floats, row_numbers, **rest)

    def block(self, rows: Ints, columns: Sequence[int]) -> NDArray[np.int8]:
        """The kinds of cell where some rows and columns meet."""
        return self.kinds[as_slice(rows)][:, columns]

    def turned(self) -> "Grid":
        return replace(
            self,
            cells=self.cells.T,
            kinds=self.kinds.T,
            floats=self.floats.T,
            merged=[(left, top, right, bottom) for top, left, bottom, right in self.merged],
            hidden_rows=self.hidden_columns,
            hidden_columns=self.hidden_rows,
            displays=None if self.displays is None else self.displays.T,
            across=not self.across,
        )

    def upright(self) -> "Grid":
        """The grid the way that the user sees it, whether or not this one is turned."""
        return self.turned() if self.across else self

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {self.sheet}"

    @cached_property
    def numerals(self) -> dict[str, Numeral]:
        """The texts that are numbers, but not as Python writes them: "1,200" or "(£5)"."""
        texts = set(self.cells[(self.kinds == NUMBER) & np.isnan(self.floats)])
        return {text: number for text in texts if (number := numeral(text))}

    @cached_property
    def signed(self) -> dict[str, Numeral]:
        """Those of the `numerals` that carry a percent or currency sign."""
        return {text: number for text, number in self.numerals.items() if number.percent or number.currency}

    @cached_property
    def has_percents(self) -> bool:
        """Whether any cell shows a percent sign: as text, or by its format in a workbook."""
        written = any(each.percent for each in self.signed.values())
        formatted = self.sheet is not None and not self.separator
        return written or (formatted and Percent in map(type, self.cells.flat))

    @cached_property
    def numbering(self) -> tuple[Ints, Ints]:
        """The number that a spreadsheet gives each row of this grid, and each column."""
        rows = self.row_numbers if self.sheet is not None else range(1, len(self.row_numbers) + 1)
        both = np.array(rows, dtype=np.intp), np.array(self.column_numbers, dtype=np.intp)
        return (both[1], both[0]) if self.across else both

    def ranges(self, rows: Iterable[int], column: int) -> str:
        """Some rising rows of a column as the user would write them: "B4:B9"."""
        down, along = self.numbering
        return ranges_text(down[list(rows)].tolist(), int(along[column]), across=self.across)

    def text(self, row: int, column: int) -> str:
        """A cell as a heading would show it."""
        cell = self.cells[row, column]
        cell = self.floats[row, column] if cell is None else cell
        if self.kinds[row, column] == BLANK:
            return ""
        if isinstance(cell, float):
            return f"{cell:.10g}{'%' if isinstance(cell, Percent) else ''}"
        return tidy(str(cell))

    def row_name(self, row: int) -> str:
        """What the user calls a row of this grid: "line 5", "row 5" or, if it is turned, "column E"."""
        if self.across:
            return f"column {letters(self.column_numbers[row])}"
        return f"{'line' if self.separator else 'row'} {self.row_numbers[row]}"

    def column_name(self, column: int) -> str:
        if self.across:
            return f"{'line' if self.separator else 'row'} {self.row_numbers[column]}"
        return f"column {letters(self.column_numbers[column])}"

    def column_title(self, column: int) -> str:
        """A name for a column that has none."""
        name = self.column_name(column)
        return name[0].upper() + name[1:]

    def address(self, row: int, column: int, heading: str = "") -> str:
        """A cell's place in its sheet: "cell C5" or "line 5, column benefit"."""
        if self.across:
            row, column = column, row
        letter = letters(self.column_numbers[column])
        if self.sheet is not None:
            return f"cell {letter}{self.row_numbers[row]}"
        return f"{'line' if self.separator else 'row'} {self.row_numbers[row]}, column {heading or letter}"

    def place(self, row: int, column: int, heading: str = "") -> str:
        return f"{self.name}, {self.address(row, column, heading)}"


def sparse_grid(
    file: str,
    sheet: str,
    cells: Rows[Cell],
    merged: Iterable[Span],
    hidden_rows: Iterable[int],
    hidden_columns: Iterable[int],
    displays: Rows[Display],
    formulas: Formulas | None = None,
    **rest: Any,
) -> Grid:
    """A grid from a workbook's filled cells, numbered from 1. A run of empty rows or columns becomes one."""
    places = _places(cells)
    rows, columns = (np.union1d(used, used + 1)[:-1] for used in map(np.unique, places))
    TABLES.check_cells(file, len(rows) * len(columns))

    def dense(sparse: Rows[Any], at: tuple[Ints, Ints], blank: str | None) -> NDArray[np.object_]:
        filled = np.full((len(rows), len(columns)), blank, dtype=object)
        values = np.fromiter(chain.from_iterable(map(dict.values, sparse.values())), object, len(at[0]))
        filled[rows.searchsorted(at[0]), columns.searchsorted(at[1])] = values
        return filled

    spans = [
        (
            int(rows.searchsorted(top)),
            int(columns.searchsorted(left)),
            int(rows.searchsorted(bottom, "right")) - 1,
            int(columns.searchsorted(right, "right")) - 1,
        )
        for top, left, bottom, right in merged
        if left in cells.get(top, ())
    ]
    return Grid.of(
        file,
        dense(cells, places, ""),
        rows.tolist(),
        column_numbers=columns.tolist(),
        sheet=sheet,
        merged=spans,
        hidden_rows=frozenset(np.flatnonzero(np.isin(rows, list(hidden_rows))).tolist()),
        hidden_columns=frozenset(np.flatnonzero(np.isin(columns, list(hidden_columns))).tolist()),
        formulas=Formulas() if formulas is None else formulas,
        displays=dense(displays, _places(displays), None) if displays else None,
        **rest,
    )


def _places(sparse: Rows[Any]) -> tuple[Ints, Ints]:
    """The row of each cell, and its column."""
    rows = np.fromiter(sparse, np.intp).repeat([len(row) for row in sparse.values()])
    return rows, np.fromiter(chain.from_iterable(sparse.values()), np.intp, len(rows))


def as_cell(value: Any) -> Cell:
    """A value from a workbook or a DataFrame as a cell. A truth value is text, never 0 or 1."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if isinstance(value, int) and EXACT <= abs(value) < 2**128:  # An identifier, whose last digits matter.
        return str(value)
    if isinstance(value, Number) and not isinstance(value, bool | complex):
        try:
            return float(value)  # type: ignore[arg-type]
        except OverflowError:
            return math.inf
    return str(value)


def kind_of(cell: Cell) -> int:
    if not isinstance(cell, str):
        if isinstance(cell, float):
            return NUMBER if math.isfinite(cell) else BROKEN
        return TIME if isinstance(cell, date) else BROKEN
    if iso_date(cell):
        return TIME
    text = cell.strip().strip("\u200b\ufeff")
    if not text:
        return BLANK
    if numeral(text):
        return NUMBER
    if is_missing(text) or is_dash(text):
        return MARK
    if _ERROR.fullmatch(text):
        return BROKEN
    return TIME if written_time(text) else TEXT


def as_slice(rising: Ints) -> Ints | slice:
    """Rising indices as a slice if they have no gaps, since that picks them out without a copy."""
    if len(rising) and (last := rising.item(-1)) - (first := rising.item(0)) == len(rising) - 1:
        return slice(first, last + 1)
    return rising


def classify(cells: NDArray[np.object_], *, underscores: bool = True) -> tuple[NDArray[np.int8], Floats]:
    """Each cell's kind, and its value if it is a plain number.

    `underscores` is False where no cell holds the likes of 2026_27, which Python would take for a number.
    """
    if cells.ndim == 1 and iso_dates(cells.tolist()):
        return np.full(len(cells), TIME, dtype=np.int8), np.full(len(cells), np.nan)
    filled = cells != ""
    floats = np.full(cells.shape, np.nan)
    contents = cells[filled].tolist()
    if underscores:
        contents = [math.nan if type(cell) is str and "_" in cell else cell for cell in contents]
    floats[filled] = _floats(contents)
    not_floats = filled & ~np.isfinite(floats)
    floats[not_floats] = np.nan
    kinds = filled.astype(np.int8)
    others = cells[not_floats].tolist()
    kind_by_cell = {cell: kind_of(cell) for cell in set(others)}
    kinds[not_floats] = [kind_by_cell[cell] for cell in others]
    return kinds, floats


def _floats(cells: Iterable[Cell]) -> Floats:
    """Each cell as a float, or NaN. The loop runs in C between one failure and the next."""
    values, remaining = list[float](), map(float, cells)  # type: ignore[arg-type]
    while True:
        try:
            values.extend(remaining)
            return np.array(values)
        except (TypeError, ValueError):
            values.append(math.nan)
