"""Which cells of a curve's table are its times, and whether each ends its rate's years or starts them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.timing import FIRST_CALENDAR_YEAR
from longrate.files.cells.books import Book
from longrate.files.cells.grid import TEXT, Grid
from longrate.files.headings import mentions
from longrate.files.hints import Hints
from longrate.files.layout import CurveYears, Layout, LayoutError
from longrate.files.reader.tables.inference import infer
from longrate.files.remarks import Remarks
from longrate.files.vocabularies import any_of
from longrate.files.words import without_brackets, words

_word, _time = partial(any_of, "curves"), partial(any_of, "curve_times")
_FROM, _TO = (
    rf"(?:{_word('band_times')} )?{_word(end)}(?: {_word('band_times')})?" for end in ("from", "to")
)
_FILLER = rf"(?:{_time('fillers')}|{_word('band_times')})"
_STARTS = rf"(?:{_FILLER} )*(?:{_time('starts')}|{_word('from')})(?: from)?(?: {_FILLER})*"
_AFTER = rf"(?:{_FILLER} )*(?:{_time('starts')} )?{_time('after')}(?: {_FILLER})*"
_TERM = rf"(?:(?:{_FILLER}|time|to) )*{_time('terms')}(?: (?:{_FILLER}|to|month))*"


def tables_in(book: Book) -> list[Layout]:
    """The tables that could hold a curve. One of bands, with "From" and "To" columns, has its `ends`."""
    for grid, row, column in _heading_cells(book):
        heading, is_last = grid.text(row, column), column + 1 == grid.kinds.shape[1]
        if _matches(_FROM, heading) and not is_last and ends_bands(grid.text(row, column + 1)):
            tables = _tables_timed_by(book, heading)
            return [replace(table, ends=_band_ends(table)) for table in tables]
    try:
        tables = _tables_timed_by(book, None)
    except LayoutError:
        if named := next(filter(None, (_unusual_heading(*cell) for cell in _heading_cells(book))), None):
            return _tables_timed_by(book, named)
        raise
    if any(table.years[0] >= FIRST_CALENDAR_YEAR for table in tables):
        for heading in filter(
            _names_terms, (grid.text(row, column) for grid, row, column in _heading_cells(book))
        ):
            if terms := _terms_under(book, heading):
                return terms
    return tables


def ends_bands(heading: str) -> bool:
    return _matches(_TO, heading)


def years_by_heading(heading: str) -> CurveYears | None:
    """What the heading of a table's times says of them. "From" may yet mean "after"."""
    if _matches(_AFTER, heading):
        return "after"
    if _matches(_STARTS, heading):
        return "from"
    return "up-to" if _names_terms(heading) or mentions(heading, "curve_times", "ends") else None


def _tables_timed_by(book: Book, heading: str | None) -> list[Layout]:
    return infer(book, Hints(time=heading), Remarks())


def _heading_cells(book: Book) -> Iterator[tuple[Grid, int, int]]:
    """The cells that could be headings, with times running down from them."""
    for grid in (side for sheet in book.grids for side in (sheet, sheet.turned())):
        for row, column in np.argwhere(grid.kinds[:30, :30] == TEXT).tolist():
            yield grid, row, column


def _unusual_heading(grid: Grid, row: int, column: int) -> str | None:
    """A cell's text, if it heads a curve's times though it is no usual heading of times.

    A column that counts 1, 2, 3 holds maturities, whatever its heading. EIOPA's says "Country".
    """
    heading, below = grid.text(row, column), grid.floats[row : row + 30, column]
    numbers = below[~np.isnan(below)].tolist()
    is_in_header = (grid.kinds[row] == TEXT).sum() > 1
    if not is_in_header or not numbers:
        return None
    return heading if numbers[:3] == [1, 2, 3] or years_by_heading(heading) else None


def _names_terms(heading: str) -> bool:
    return _matches(_TERM, without_brackets(heading))


def _terms_under(book: Book, heading: str) -> list[Layout]:
    """The tables timed by the terms under a heading such as "Maturity", whatever date stands beside."""
    try:
        tables = _tables_timed_by(book, heading)
    except LayoutError:
        return []
    return [table for table in tables if table.years.max() < FIRST_CALENDAR_YEAR and np.ptp(table.years)]


def _band_ends(table: Layout) -> Floats:
    """The last year of each band, from the column after the times.

    The last band is open if its end is no number.
    """
    grid, rows, column = table.grid, table.axis.rows, table.axis.column + 1
    ends = grid.floats[rows, column].copy()
    for at in np.flatnonzero(np.isnan(ends)).tolist():
        if table.years[at] < table.years.max() or any(map(str.isdigit, grid.text(rows[at], column))):
            raise InputError(f"{grid.place(rows[at], column)}: give the band's last year as a number.")
    return np.nan_to_num(ends, nan=np.inf)


def _matches(pattern: str, heading: str) -> bool:
    return bool(re.fullmatch(pattern, " ".join(words(without_brackets(heading)))))
