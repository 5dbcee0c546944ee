"""A table with no time column, such as the draws of a simulation."""

from dataclasses import dataclass, field

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import Note, Noted
from longrate.core.results import InputFile
from longrate.core.settings import Setting
from longrate.files.cells.books import Book, open_book
from longrate.files.cells.grid import BLANK, NUMBER, TEXT, TIME, Grid, Ints
from longrate.files.cells.numerals import DecimalMark, is_dash
from longrate.files.cells.sources import Source
from longrate.files.extract.amounts import cell_values, percents
from longrate.files.headings import purpose_of
from longrate.files.hints import Hints
from longrate.files.layout import LineCells
from longrate.files.reader.tables.decimal_mark import decimal_mark
from longrate.files.reader.tables.header_rows import column_lines
from longrate.files.reader.tables.header_search import HeaderSearch
from longrate.files.reader.tables.untimed_rows import is_summary
from longrate.files.remarks import Remarks
from longrate.files.units import is_unit
from longrate.files.words import is_total, listed, quoted, unique


@dataclass(frozen=True, eq=False)
class Columns(Noted):
    """Named columns of equal length, as written: "3.5%" is 3.5, and lists its column in `percent`."""

    columns: dict[str, Floats]  # NaN marks a missing value.
    percent: frozenset[str]
    inputs: tuple[InputFile, ...]
    _grid: Grid = field(repr=False)
    _rows: Ints = field(repr=False)
    note_records: tuple[Note, ...] = ()

    def place(self, index: int) -> str:
        """Where the values at `index` stand, for a message: "draws.csv, line 12"."""
        return f"{self._grid.name}, {self._grid.row_name(self._rows[index])}"


def read_columns(source: Source, *, sheet: str | None = None, decimal: DecimalMark | None = None) -> Columns:
    """The columns of numbers in a file. Titles, columns of words and summary rows are set aside."""
    Hints(sheet=sheet, decimal=decimal)  # Refuses a bad value of either key.
    book, remarks = open_book(source, sheet, decimal), Remarks()
    grid = _main_sheet(book, remarks)
    search = HeaderSearch(grid)
    headers = _header_rows(search)
    rows = _without_summaries(grid, _value_rows(search, headers), remarks)
    lines = _lines(grid, headers, rows, remarks)
    mark = decimal_mark(grid, rows, [line.column for line in lines], decimal, remarks)
    names = unique(line.name or grid.column_title(line.column) for line in lines)
    columns, percent = {}, set()
    for name, line in zip(names, lines, strict=True):
        columns[name] = cell_values(grid, rows, line.column, mark, line.name, flows=False)
        if percents(grid, rows, line.column).any():
            percent.add(name)
    return Columns(columns, frozenset(percent), book.inputs, grid, rows, remarks.as_notes())


def _main_sheet(book: Book, remarks: Remarks) -> Grid:
    """The sheet that holds most of the numbers."""
    sizes = {grid: int((grid.kinds == NUMBER).sum()) for grid in book.grids}
    grid = max(sizes, key=sizes.__getitem__)
    if not sizes[grid]:
        raise InputError(f"{book.name} holds no numbers. Give a header row, and one row for each draw.")
    if len(rivals := [quoted(g.sheet) for g, size in sizes.items() if 2 * size > sizes[grid]]) > 1:
        raise InputError(
            f"{book.name} has numbers on the sheets {listed(rivals)}. Choose one with {Setting('sheet')}."
        )
    for other in (other for other in book.grids if other is not grid):
        remarks.set_aside(f"sheet {quoted(other.sheet)}", f"{Setting('sheet')} reads it")
    return grid


def _lines(grid: Grid, headers: list[int], rows: Ints, remarks: Remarks) -> list[LineCells]:
    used, lines = np.flatnonzero(grid.kinds[rows].any(axis=0)).tolist(), []
    for line in column_lines(grid, headers, used, rows, 0):
        if _holds_words(grid, rows, line) or (headers and _is_row_index(grid, rows, line)):
            remarks.set_aside(quoted(line.name) if line.name else grid.column_name(line.column), "labels")
        elif headers and not line.name:
            raise InputError(
                f"{grid.name}, {grid.column_name(line.column)}: these numbers have no heading. Name their "
                "column, or quote any number that holds a comma."
            )
        else:
            lines.append(line)
    return lines


def _holds_words(grid: Grid, rows: Ints, line: LineCells) -> bool:
    numbers, texts = ((grid.kinds[rows, line.column] == kind).sum() for kind in (NUMBER, TEXT))
    may_describe = not line.name or purpose_of(line.name) is not None
    return not numbers or (texts > numbers and may_describe)


def _is_row_index(grid: Grid, rows: Ints, line: LineCells) -> bool:
    """Whether a column without a name counts 0, 1, 2, as pandas writes its index."""
    values = grid.floats[rows, line.column]
    return not line.name and np.array_equal(values[1:] - 1, values[:-1])


def _header_rows(search: HeaderSearch) -> list[int]:
    """The row of names, with any row of units under it. A table of draws may have neither."""
    grid, main = search.grid, search.main_columns
    rows_with_values = np.flatnonzero(search.is_value.any(axis=1))
    middle = rows_with_values[len(rows_with_values) // 2]

    def is_words(row: int) -> bool:
        kinds = grid.kinds[row, main]
        mostly_words = 2 * np.isin(kinds, (TEXT, TIME)).sum() > (kinds != BLANK).sum()
        return bool(row < middle and mostly_words and not search.is_value[row].any())

    header = search.header(is_words)
    if header is None:
        return []
    is_under_names = header - 1 in search.spanning_rows and is_words(header - 1)
    if is_under_names and is_unit(grid.text(header, main[-1])):
        return [header - 1, header]
    return [header]


def _value_rows(search: HeaderSearch, headers: list[int]) -> Ints:
    """The rows that hold anything, from the header to the last value."""
    grid, main = search.grid, search.main_columns
    has_values = np.asarray(search.is_value.any(axis=1))
    start = headers[-1] + 1 if headers else int(has_values.argmax())
    if headers and not has_values[start] and all(map(is_dash, grid.cells[start, main].astype(str))):
        start += 1  # A row of units, none of which applies.
    stop = int(np.flatnonzero(has_values)[-1]) + 1
    return start + np.flatnonzero(grid.kinds[start:stop, main].any(axis=1))


def _without_summaries(grid: Grid, rows: Ints, remarks: Remarks) -> Ints:
    """Set aside rows such as "Mean" and "Total" near the foot of the table."""
    summaries = []
    for row in rows[(grid.kinds[rows] == TEXT).any(axis=1)][-20:].tolist():
        label = grid.text(row, int(np.argmax(grid.kinds[row] == TEXT)))
        if is_total(label) or is_summary(label):
            remarks.set_aside(quoted(label), "a summary")
            summaries.append(row)
    return np.setdiff1d(rows, summaries).astype(np.intp)
