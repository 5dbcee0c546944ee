"""A table with a curve for each date, as treasuries and central banks publish them.

The maturities run across its header, and each row starts with its date. Turned, it is a table whose times
are the maturities, and whose lines are named by their dates.
"""

import re
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, question
from longrate.core.settings import Setting
from longrate.core.timing import FIRST_CALENDAR_YEAR
from longrate.files.cells.books import Book
from longrate.files.cells.grid import BLANK, NUMBER, TEXT, TIME, Grid, Ints
from longrate.files.cells.time_text import iso_date, written_time
from longrate.files.hints import Hints
from longrate.files.layout import Layout, LineCells, TimeCells, chosen
from longrate.files.reader.tables.axis import periods_a_year
from longrate.files.reader.tables.decimal_mark import decimal_mark
from longrate.files.reader.tables.time_labels import read_times
from longrate.files.remarks import Remarks
from longrate.files.vocabularies import any_of
from longrate.files.words import plain_letters, quoted

_word = partial(any_of, "time_labels")
_MOST_ABOVE, _MOST_BEFORE, _MOST_OFFERED = 30, 3, 4


class DatedCurve(NamedTuple):
    line: LineCells
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class DatedCurves:
    table: Layout
    dates: dict[LineCells, date]  # Empty if the file does not show whether the day or the month comes first.

    def named(self, name: str) -> DatedCurve:
        """The curve of a date, as the file writes it or as 2025-12-31."""
        lines = chosen(self.table.lines, [name])
        if len(lines) > 1:
            raise InputError(f"{self.table.grid.name} has {len(lines)} curves for {quoted(name)}. Keep one.")
        if not lines:
            raise InputError(
                f"{self.table.grid.name} has no curve for {quoted(name)}. It has {self._span}. Give one "
                f"of its dates, such as {Setting('curve_column', self._likeliest(iso_date(name))[0].name)}."
            )
        return DatedCurve(lines[0])

    def at(self, valued_at: date | None) -> DatedCurve:
        """The curve of the valuation's date. If the file lacks it, the likeliest, with a question."""
        if valued_at in self.dates.values():
            return self.named(str(valued_at))
        likeliest, *others = self._likeliest(valued_at)
        if not others and not (valued_at and self.dates):
            return DatedCurve(likeliest)
        lacks = f", and none for the valuation's date, {valued_at}" if valued_at and self.dates else ""
        fact = f"{self.table.grid.name} has {self._span}{lacks}. That of {likeliest.name} is taken."
        offered = dict.fromkeys([likeliest, *others[: _MOST_OFFERED - 2], *others[-1:]])
        answers = [answer(line.name, Setting("curve_column", line.name)) for line in offered]
        advice = "Any other of its dates can be given in the same way." if len(others) >= len(offered) else ""
        return DatedCurve(likeliest, (question("curve-date", fact, answers, advice),))

    def _likeliest(self, wanted: date | None) -> list[LineCells]:
        """The latest first, as a market that is closed keeps its last rates. Those after `wanted` follow."""
        if not self.dates:
            return self.table.lines
        day = wanted or date.max
        return sorted(self.dates, key=lambda line: (self.dates[line] > day, abs(self.dates[line] - day)))

    @property
    def _span(self) -> str:
        last, *earlier = self._likeliest(None)
        if not earlier:
            return f"a curve for {last.name}"
        return f"curves for {len(earlier) + 1:,} dates, from {earlier[-1].name} to {last.name}"


def dated_curves_in(book: Book) -> list[DatedCurves]:
    """At most one on each sheet. Its dates may also run across, with the maturities down."""
    found = (_dated_curves(sheet) or _dated_curves(sheet.turned()) for sheet in book.grids)
    return [each for each in found if each]


def _dated_curves(grid: Grid) -> DatedCurves | None:
    for row, column in np.argwhere(grid.kinds[:_MOST_ABOVE, :_MOST_BEFORE] == TIME).tolist():
        if _is_day(grid, row, column) and (grid.kinds[row, column + 1 :] == NUMBER).sum() > 1:
            return _table_from(grid, row, column)
    return None


def _table_from(grid: Grid, first_row: int, date_column: int) -> DatedCurves | None:
    """The table whose first date stands there, if the header over it holds maturities."""
    if (found := _header(grid, first_row, date_column)) is None:
        return None
    header, columns, years = found
    has_rates = (grid.kinds[:, columns] == NUMBER).any(axis=1)  # A holiday has a date and no rates.
    rows = first_row + np.flatnonzero((has_rates & (grid.kinds[:, date_column] == TIME))[first_row:])
    dates, turned = _dates(grid, date_column, rows), grid.turned()
    titles = [grid.text(*cell) for cell in np.argwhere(grid.kinds[:header] == TEXT).tolist()][::-1]
    lines = []
    for at, row in enumerate(rows.tolist()):
        shortest = years[grid.kinds[row, columns] == NUMBER].min()
        name = grid.text(row, date_column).removesuffix(" 00:00:00")
        aliases = (str(dates[at]),) if dates else ()
        lines.append(LineCells(name, row, np.flatnonzero(years >= shortest), tuple(titles), aliases))
    decimal = decimal_mark(turned, columns, rows.tolist(), None, Remarks())
    table = Layout(TimeCells(turned, header, columns, None), years.tolist(), years, lines, decimal, titles)
    return DatedCurves(table, dict(zip(lines, dates, strict=False)))


def _header(grid: Grid, first_row: int, date_column: int) -> tuple[int, Ints, Floats] | None:
    """The row of maturities, its columns and their years. A row of units may stand under it."""
    is_filled, is_number = grid.kinds != BLANK, grid.kinds == NUMBER
    holds_rates = is_number[first_row:].any(axis=0) & (np.arange(grid.kinds.shape[1]) > date_column)
    for row in np.flatnonzero(is_filled[:first_row, holds_rates].any(axis=1))[::-1][:2].tolist():
        columns = np.flatnonzero(is_filled[row] & holds_rates)
        years = np.array([_maturity(grid, row, column, date_column) for column in columns.tolist()])
        steps = np.diff(years if is_number[row, columns].all() else np.sort(years))  # Bare numbers must rise.
        if len(years) > 1 and (steps > 0).all() and years.max() < FIRST_CALENDAR_YEAR:
            return row, columns, years
    return None


def _is_day(grid: Grid, row: int, column: int) -> bool:
    parts = written_time(grid.text(row, column))
    return parts is not None and parts.form in ("date", "either")


def _maturity(grid: Grid, row: int, column: int, corner: int) -> float:
    """The years in "10 Yr", "1.5 Month" or a bare number, whose unit may be in the corner. Otherwise NaN."""
    units = rf"(?P<months>{_word('months')})|(?P<years>{_word('after_count')})"
    match = re.fullmatch(
        rf"(?P<count>\d+(?:[.,]\d+)?)[ -]?(?:{units})?", plain_letters(grid.text(row, column))
    )
    if not match:
        return np.nan
    count = float(match["count"].replace(",", "."))
    if match["months"] or match["years"]:
        return count / 12 if match["months"] else count
    return count / (periods_a_year(grid.text(row, corner)) or np.nan)


def _dates(grid: Grid, column: int, rows: Ints) -> list[date]:
    """None at all, if they could be read with either the day or the month first."""
    remarks = Remarks()
    try:
        labels, _ = read_times(TimeCells(grid, column, rows, None), Hints(purpose="series"), remarks)
    except InputError:
        return []
    dates = [label for label in labels if isinstance(label, date)]
    is_sure = len(dates) == len(rows) and not any(note.answers for note in remarks.notes)
    return dates if is_sure else []
