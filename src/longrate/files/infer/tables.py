"""The tables on a sheet: each a time axis, and named strips of numbers along it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import get_args

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError, nearest
from longrate.core.timing import Label, label_text
from longrate.files.cells.books import Book
from longrate.files.cells.grid import BROKEN, NUMBER, TEXT, Grid, Ints, Unsaved, as_slice
from longrate.files.cells.numerals import DecimalMark
from longrate.files.cells.time_text import MONTH_NUMBERS
from longrate.files.infer.amounts import Amounts, fault
from longrate.files.infer.axes import Axis, find_axes
from longrate.files.infer.column_kinds import sort_columns
from longrate.files.infer.extent import Extent, extents, unread_numbers
from longrate.files.infer.header_rows import column_strips, header_rows
from longrate.files.infer.long_form import split_by_keys
from longrate.files.infer.row_labels import row_strips
from longrate.files.infer.strips import Remarks, Strip
from longrate.files.infer.time_labels import DateOrder, TimeColumn, decimal_years
from longrate.files.infer.untimed_rows import sort_strays
from longrate.files.words import (
    MONTHS,
    QUARTERS,
    is_time_heading,
    plain_letters,
    quoted,
    same_name,
    vocabulary,
    words,
)

_BACK_MATTER = vocabulary(
    "cover front title intro introduction note readme read me content about guidance instruction key source "
    "document version control history change log changelog metadata assumption input parameter lookup "
    "hypothese annahmen deckblatt portada"
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What the user says about a file, and what it is being read as."""

    flows: bool = False
    history: bool = False  # Two-digit years lie in the past.
    sheet: str | None = None
    columns: Sequence[str] = ()
    time: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None

    def __post_init__(self) -> None:
        for name, allowed in (("decimal", get_args(DecimalMark)), ("dates", get_args(DateOrder))):
            if (value := getattr(self, name)) not in (None, *allowed):
                raise InputError(f"{name} must be '{allowed[0]}' or '{allowed[1]}', not {value!r}.")
        for name in ("sheet", "time"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} must be a name, as text, not {value!r}.")
        object.__setattr__(self, "columns", names_given(self.columns))


def names_given(names: Sequence[str]) -> tuple[str, ...]:
    """A caller's names. One name alone is not a list of letters."""
    return (names,) if isinstance(names, str) else tuple(map(str, names))


@dataclass(frozen=True, eq=False)
class Table:
    axis: Axis
    times: list[Label]  # In the file's order.
    years: Floats  # The same, as decimal years.
    strips: list[Strip]
    amounts: Amounts
    titles: list[str]  # The text above it, nearest first.
    totals: list[int]  # The rows that hold totals over time.
    remarks: Remarks

    @property
    def grid(self) -> Grid:
        return self.axis.grid

    @cached_property
    def in_order(self) -> bool:
        return bool((self.years[1:] > self.years[:-1]).all())

    @property
    def layout(self) -> str:
        return f"times {'across' if self.grid.across else 'down'} {self.grid.column_name(self.axis.column)}"

    @property
    def footnotes(self) -> list[str]:
        """The text after the last time, or after the last strip where times run across."""
        grid = self.grid.turned() if self.grid.across else self.grid
        last = max(strip.column for strip in self.strips) if self.grid.across else self.axis.rows[-1]
        if NUMBER in grid.kinds[last + 3 :]:  # Another table follows, and the text may be its own.
            return []
        places = np.argwhere(grid.kinds[last + 1 :] == TEXT)[:20].tolist()
        return [grid.text(last + 1 + row, column) for row, column in places]

    def rows(self, strip: Strip) -> Ints:
        """The rows of the grid that hold a strip's cells."""
        return self.axis.rows[as_slice(strip.positions)]

    def name_of(self, strip: Strip) -> str:
        return strip.name or self.grid.column_title(strip.column)

    def place(self, strip: Strip, at: int) -> str:
        """The place of a strip's cell number `at`."""
        row = self.axis.rows[strip.positions[at]]
        return self.grid.place(row, strip.column, self._heading(strip))

    def read(self, strip: Strip, *, flows: bool) -> Floats:
        """A strip's numbers, in the file's order, with NaN for a blank."""
        self._refuse_repeats(strip)
        return self.amounts.read(self.rows(strip), strip.column, self._heading(strip), flows=flows)

    def percents(self, strip: Strip) -> np.ndarray:
        return self.amounts.percents(self.rows(strip), strip.column)

    def _heading(self, strip: Strip) -> str:
        """The heading of a strip's column in the file, where it has one."""
        row = self.axis.heading_row
        return "" if self.grid.across or row is None else self.grid.text(row, strip.column)

    def _refuse_repeats(self, strip: Strip) -> None:
        if self.in_order or len(np.unique(years := self.years[strip.positions])) == len(years):
            return
        order = np.argsort(years, kind="stable")
        at = np.flatnonzero(np.diff(years[order]) == 0)[0]
        one, other = strip.positions[order[at : at + 2]]
        (kind, first), (_, second) = (
            self.grid.row_name(self.axis.rows[p]).split(" ", 1) for p in (one, other)
        )
        whose = f" for {quoted(strip.name)}" if len(years) < len(self.years) else ""
        raise InputError(
            f"{self.grid.name}: {label_text(self.times[one])} appears twice{whose}, "
            f"{'on' if kind == 'line' else 'in'} {kind}s {first} and {second}. Correct one, or add them up."
        )


def tables_in(book: Book, settings: Settings, remarks: Remarks) -> list[Table]:
    """Every table in a book. Sheets without one are passed over, and named."""
    for name in book.hidden:
        remarks.set_aside(f"sheet {quoted(name)}", "hidden")
    found = [(grid, find_axes(grid, settings.time)) for grid in book.grids]
    wanted = [grid for grid, axes in found if axes and not _is_back_matter(grid.sheet or "")]
    tables = []
    for grid, axes in found:
        if axes and wanted and grid not in wanted:
            remarks.set_aside(f"sheet {quoted(grid.sheet)}", "by its name; --sheet reads it")
            continue
        places = extents(axes)
        tabled = {place: table for place in places if (table := _table(place, settings)).strips}
        own = list(tabled.values())
        tables += own
        if own and settings.flows:
            unread_numbers(list(tabled), own[0].remarks)
        if not own and grid.kinds.any():
            _refuse_unsaved(grid)
            doubtful = settings.flows and not _is_back_matter(grid.sheet or "")
            doubtful = doubtful and bool((grid.kinds == NUMBER).sum() >= 6)
            remarks.set_aside(f"sheet {quoted(grid.sheet)}", "no table over time", doubtful=doubtful)
    if not tables:
        raise _no_table(book, settings, any(axes for _, axes in found))
    return tables


def _is_back_matter(sheet: str) -> bool:
    found = {word.removesuffix("s") for word in words(sheet) if not word.isdigit()} - {"sheet", "page", "and"}
    return bool(found) and found <= _BACK_MATTER


def _refuse_unsaved(grid: Grid) -> None:
    if not _is_back_matter(grid.sheet or ""):
        for row, column in np.argwhere(grid.kinds == BROKEN).tolist():
            if isinstance(grid.cells[row, column], Unsaved):
                raise InputError(grid.place(row, column) + fault(Unsaved(), BROKEN))


def _no_table(book: Book, settings: Settings, has_times: bool) -> InputError:
    texts = [
        grid.text(row, column)
        for grid in book.grids
        for row, column in np.argwhere(grid.kinds == TEXT)[:200].tolist()
    ]
    if has_times:
        return InputError(f"{book.name} has times, but no numbers beside them. Add a column of amounts.")
    if settings.time is not None and not any(same_name(settings.time, text) for text in texts):
        return InputError(f"{book.name} has no heading '{settings.time}'. {nearest(settings.time, texts)}")
    if heading := settings.time or next(filter(is_time_heading, texts), None):
        return InputError(
            f"{book.name}: no years or dates were found under {quoted(heading)}. Give one row for each year "
            "or date, written as 2030, 2030/31, 2030-03-31, or years from now as 0, 1, 2."
        )
    return InputError(
        f"{book.name}: no column of years or dates was found. Add one headed 'year' or 'date', or name "
        "yours with --time."
    )


def _table(extent: Extent, settings: Settings) -> Table:
    axis, grid, remarks = _with_merged_times(extent.axis), extent.axis.grid, Remarks()
    column = TimeColumn(grid, axis.column, axis.rows, axis.heading, settings.dates, settings.history)
    times = column.labels()
    remarks.notes += column.notes
    whole, (axis, times) = axis, _one_frequency(axis, times, settings.flows, remarks)
    columns = [c for c in extent.columns if c != axis.column]
    if grid.across:
        strips, labelled = row_strips(axis, columns, remarks)
        body = range(min([*labelled, int(axis.rows[0]) - 1]) + 1, extent.rows.stop)
        titles = extent.titles(axis.column)
    else:
        first = int(whole.rows[0])
        headers = header_rows(grid, axis.column, first, axis.heading_row, columns)
        strips = column_strips(grid, headers, columns, np.arange(len(times)), first)
        body = range(headers[-1] + 1 if headers else first, extent.rows.stop)
        titles = extent.titles(headers[0] if headers else first)
        times = _with_months(axis, times, strips)
    years = decimal_years(times)
    strips, described = sort_columns(axis, years, strips, settings.columns, settings.flows, remarks)
    amounts = Amounts(grid, axis.rows, [strip.column for strip in strips], settings.decimal)
    totals = sort_strays(whole, body, amounts, settings.flows, remarks) if strips else []
    if strips and described:
        strips = split_by_keys(axis, years, strips, described, settings.flows, remarks)
    return Table(axis, times, years, strips, amounts, titles, totals, remarks)


def _with_merged_times(axis: Axis) -> Axis:
    """A time merged over several rows is written into each of them."""
    grid, rows = axis.grid, axis.rows
    for top, left, bottom, _ in grid.merged:
        if left == axis.column and bottom > top and top in axis.rows:
            covered = [row for row in range(top + 1, bottom + 1) if NUMBER in grid.kinds[row]]
            for layer in (grid.cells, grid.kinds, grid.plain):
                layer[covered, left] = layer[top, left]
            rows = np.union1d(rows, covered).astype(np.intp)
    return axis if rows is axis.rows else replace(axis, rows=rows)


def _one_frequency(axis: Axis, times: list[Label], flows: bool, remarks: Remarks) -> tuple[Axis, list[Label]]:
    """Where a download lists years and then their quarters or months, keep the years."""
    if len(set(map(type, times))) == 1:
        return axis, times
    dated = np.array([isinstance(time, date) for time in times])
    years = [time for time in times if not isinstance(time, date)]
    covered = {time.year for time in times if isinstance(time, date)}.intersection(years)
    if flows or len(covered) < 2:
        odd = axis.rows[dated.argmax() if 2 * dated.sum() < len(times) else dated.argmin()]
        raise InputError(
            f"{axis.grid.place(odd, axis.column)}: {quoted(axis.grid.text(odd, axis.column))} mixes years "
            "with dates. Write all the times as years, or all as dates."
        )
    remarks.set_aside(f"{dated.sum()} quarters or months", "the same column gives whole years")
    return replace(axis, rows=axis.rows[~dated]), list(years)


def _with_months(axis: Axis, times: list[Label], strips: list[Strip]) -> list[Label]:
    """Join a column of years to a column of months or quarters, which then leaves `strips`."""
    for strip in strips if isinstance(times[0], float) and axis.calendar else ():
        found = set(words(strip.name))
        if len(found) != 1 or not found <= MONTHS | QUARTERS:
            continue
        step = 1 if found <= MONTHS else 3
        texts = [plain_letters(axis.grid.text(row, strip.column)).strip("qtm.") for row in axis.rows]
        names = [MONTH_NUMBERS.get(plain_letters(axis.grid.text(r, strip.column)), 0) for r in axis.rows]
        months = [
            name or (step * (int(text) - 1) + 1 if text.isdecimal() and len(text) < 3 else 0)
            for name, text in zip(names, texts, strict=True)
        ]
        years = [int(time) if isinstance(time, float) else 0 for time in times]
        if all(1 <= month <= 12 and 0 < year < 10_000 for year, month in zip(years, months, strict=True)):
            strips.remove(strip)
            return [date(year, month, 1) for year, month in zip(years, months, strict=True)]
    return times
