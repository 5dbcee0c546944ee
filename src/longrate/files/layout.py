"""What a grid means: which cells are times, names and amounts, and what each line counts as.

`reader/` makes these records, from its own guesses or from the user's keys. `extract/` follows them.
Grids here are turned so that times run down: a line is a column, and a time a row.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding
from longrate.core.errors import InputError, nearest
from longrate.core.notes import Note
from longrate.core.settings import Setting
from longrate.core.timing import Label
from longrate.files.cells.grid import NUMBER, TIME, Grid, Ints, as_slice
from longrate.files.cells.numerals import DecimalMark
from longrate.files.headings import mentions
from longrate.files.remarks import Remarks
from longrate.files.units import money_in
from longrate.files.words import quoted, same_name, without_brackets


class LayoutError(InputError):
    """A refusal that pointing at the table's cells could overcome."""

    def __init__(self, message: str, grid: Grid | None = None) -> None:
        super().__init__(message)
        self.grid = grid
        self.likely: dict[str, str | None] = {}  # The sheet, and any cells that the message suggests.


@dataclass(frozen=True, eq=False)
class TimeCells:
    grid: Grid
    column: int
    rows: Ints  # Those that hold a label.
    heading_row: int | None  # Where a heading says that these are times.

    @property
    def heading(self) -> str:
        return "" if self.heading_row is None else self.grid.text(self.heading_row, self.column)

    @property
    def corner(self) -> list[str]:
        """The texts before the first time, back to any times of another table."""
        kinds = self.grid.kinds[: self.rows[0], self.column]
        others = np.flatnonzero((kinds != NUMBER) & (kinds != TIME))
        stop = others.max(initial=-1) + 1  # The user may have pointed past the table's first times.
        earlier = np.setdiff1d(np.arange(stop), others)
        start = earlier[-1] + 1 if len(earlier) > 1 else 0
        return [self._corner_text(row) for row in range(start, stop)]

    def _corner_text(self, row: int) -> str:
        """A text in the corner.

        Of a heading such as "PV (£m)" over its own numbers, only the unit is kept.
        """
        text = self.grid.text(row, self.column)
        if self.grid.across and mentions(text, "rows", "summaries") and NUMBER in self.grid.kinds[row]:
            return unit.text if (unit := money_in(text)) else ""
        return text


@dataclass(eq=False)
class LineCells:
    """A column of a table, a row where years run across, or one item's rows in a long table."""

    name: str  # Empty if it has none.
    column: int
    positions: Ints  # Its cells, as positions along the time axis.
    sections: tuple[str, ...] = ()  # The headings over it, outermost first.
    aliases: tuple[str, ...] = ()  # Whatever else the file says of it.
    type: str = ""
    unit: str = ""
    option: str = ""
    countries: tuple[str, ...] = ()  # One country's name and codes.
    name_row: int | None = None  # Where its name stands, if that is one cell.
    empty_above: str = ""  # A row without amounts that may head it, and would then change its side.

    def answers_to(self, name: str) -> bool:
        """Whether a name is an alias of the line, or its own with its heading or without its brackets."""
        known = (
            without_brackets(self.name),
            *self.aliases,
            *self.countries,
            " ".join((*self.sections[-1:], self.name)),
        )
        return any(same_name(name, other) for other in known if other)


def chosen(lines: Sequence[LineCells], names: Sequence[str]) -> list[LineCells]:
    """The lines that a user's names mean: by their own names if any fits, or else by their aliases."""
    matching = set()
    for name in names:
        exact = [line for line in lines if same_name(line.name, name)]
        matching.update(exact or [line for line in lines if line.answers_to(name)])
    return [line for line in lines if line in matching]


def require_columns(lines: Sequence[LineCells], names: Sequence[str], where: str) -> None:
    for name in names:
        if not chosen(lines, [name]):
            known = dict.fromkeys(line.name for line in lines if line.name)
            raise InputError(
                f"There is no column of numbers named '{name}' in {where}. {nearest(name, known)}"
            ).about("columns")


@dataclass(frozen=True, eq=False)
class Layout:
    """One table."""

    axis: TimeCells
    times: list[Label]  # In the file's order.
    years: Floats  # The same, as decimal years.
    lines: list[LineCells]
    decimal: DecimalMark | InputError  # The error, for whoever needs numbers that can be read two ways.
    titles: list[str] = field(default_factory=list)  # The text above it, nearest first.
    totals: list[int] = field(default_factory=list)  # The rows that hold totals over time.
    remarks: Remarks = field(default_factory=Remarks)
    outside: list[LineCells] | None = None  # If the user pointed at the lines: the others beside them.
    rows_outside: Sequence[int] = ()  # If the user pointed at the times: the other rows with amounts.
    ends: Floats | None = None  # Where a label is a range of years: the last year of each, which may be inf.
    spread: bool = False  # An amount is the total of its range, and not that of each year in it.
    ledger: bool = False  # A date may come twice, and its flows then add up.
    period_ends: bool = False  # Each date is the last of a period.
    periods_given: bool = False  # Its times only count periods, whose length the user gave.
    has_dots: bool = False  # A row of dots stands for times that it skips.

    @property
    def grid(self) -> Grid:
        return self.axis.grid

    @cached_property
    def in_order(self) -> bool:
        return bool((self.years[1:] > self.years[:-1]).all())

    @property
    def description(self) -> str:
        return f"times {'across' if self.grid.across else 'down'} {self.grid.column_name(self.axis.column)}"

    @property
    def time_cells(self) -> str:
        return self.grid.ranges(self.axis.rows.tolist(), self.axis.column)

    def name_cells(self, lines: Sequence[LineCells]) -> str | None:
        """Where the names of some lines stand, if they stand in one row and each has a column to itself."""
        rows = {line.name_row for line in lines}
        if len(rows) != 1 or (row := rows.pop()) is None or len(lines[0].positions) < len(self.times):
            return None
        return self.grid.turned().ranges(sorted(line.column for line in lines), row)

    def rows(self, line: LineCells) -> Ints:
        """The rows of the grid that hold a line's cells."""
        return self.axis.rows[as_slice(line.positions)]

    def name_of(self, line: LineCells) -> str:
        return line.name or self.grid.column_title(line.column)

    def place(self, line: LineCells, at: int) -> str:
        """The place of a line's cell number `at`."""
        return self.grid.place(self.axis.rows[line.positions[at]], line.column, self.heading_of(line))

    def heading_of(self, line: LineCells) -> str:
        """The heading of a line's column in the file, where it has one."""
        row = self.axis.heading_row
        return "" if self.grid.across or row is None else self.grid.text(row, line.column)

    def times_of(self, line: LineCells) -> set[float]:
        return set(self.years[line.positions].tolist())


@dataclass(frozen=True, eq=False)
class SeriesLine:
    name: str
    table: Layout
    cells: LineCells
    percent: bool = False  # The file marks it as a percentage.


CurveKind = Literal["factor", "spot", "forward", "par"]
CurveUnit = Literal["percent", "fraction", "bp"]
CurveYears = Literal["up-to", "from", "after"]


@dataclass(frozen=True, eq=False)
class CurveLayout:
    table: Layout
    cells: LineCells
    kind: CurveKind
    unit: CurveUnit = "fraction"
    compounding: Compounding = "annual"  # That of its rates.
    nominal: bool | None = None  # None if the table does not say.
    quoted_by_a_market: bool = False
    years_by_heading: CurveYears | None = None  # What the heading of its times says of them.
    ends: Floats | None = None  # Where each row is a band of years: its last, which may be inf.
    frequency: int = 1  # How many coupons a year par rates have.
    credit_adjustment: float = 0.0  # What is taken off par rates.
    of_inflation: bool = False  # A year's rate is the rise in prices from the year before.
    is_dated: bool = False  # Its table has a curve for each date.
    notes: tuple[Note, ...] = ()

    @property
    def place(self) -> str:
        return f"{self.table.grid.name}, {quoted(self.table.name_of(self.cells))}"

    @property
    def may_be_bands(self) -> bool:
        """Whether its rates have one time each, which could be where they start."""
        return self.ends is None and self.kind in ("spot", "forward")


PathRole = Literal["damages", "consumption", "weights", "growth"]


@dataclass(frozen=True, eq=False)
class PathLayout:
    """A table of simulated paths, the way the file has it. It is long if its times and names both run down.

    It points at whole runs of cells, since there can be too many paths to give each a `LineCells`.
    """

    grid: Grid
    header: int
    rows: Ints  # The values are where these cross `columns`.
    columns: list[int]
    times: TimeCells | None  # None in a table of weights.
    years: Floats
    names: TimeCells | None
    weights: int | None  # Their column.
    decimal: DecimalMark
    remarks: Remarks
    sectors: TimeCells | None = None  # These two divide the rows into tables.
    emission_years: Floats | None = None
    rates: bool = False  # The values may be percentages.
    has_path_column: bool = False  # These three are as in `Paths`.
    are_columns: bool = False
    named_columns: frozenset[Setting] = frozenset()
