"""A table with no time column, such as the draws of a simulation."""

from dataclasses import dataclass, field

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import Note, Noted
from longrate.core.results import InputFile
from longrate.core.settings import Setting
from longrate.files.cells.books import Book, open_book
from longrate.files.cells.grid import BLANK, BROKEN, NUMBER, TEXT, TIME, Grid, Ints
from longrate.files.cells.numerals import DecimalMark, is_dash
from longrate.files.cells.sources import Source
from longrate.files.extract.amounts import cell_values, percents
from longrate.files.headings import purpose_of
from longrate.files.hints import Hints
from longrate.files.layout import LineCells
from longrate.files.reader.tables.decimal_mark import decimal_mark
from longrate.files.reader.tables.header_rows import column_lines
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
    Hints(sheet=sheet, decimal=decimal)
    book, remarks = open_book(source, sheet, decimal), Remarks()
    grid = _sheet(book, remarks)
    headers, rows = _body(grid, remarks)
    lines = _lines(grid, headers, rows, remarks)
    mark = decimal_mark(grid, rows, [line.column for line in lines], decimal, remarks)
    names = unique(line.name or grid.column_title(line.column) for line in lines)
    columns, percent = {}, set()
    for name, line in zip(names, lines, strict=True):
        columns[name] = cell_values(grid, rows, line.column, mark, line.name, flows=False)
        if percents(grid, rows, line.column).any():
            percent.add(name)
    return Columns(columns, frozenset(percent), book.inputs, grid, rows, remarks.as_notes())


def _sheet(book: Book, remarks: Remarks) -> Grid:
    """The one with most of the numbers."""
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
        if _holds_words(grid, rows, line) or (headers and _numbers_rows(grid, rows, line)):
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


def _numbers_rows(grid: Grid, rows: Ints, line: LineCells) -> bool:
    """Whether a column without a name counts 0, 1, 2, as pandas writes its index."""
    values = grid.plain[rows, line.column]
    return not line.name and np.array_equal(values[1:] - 1, values[:-1])


def _body(grid: Grid, remarks: Remarks) -> tuple[list[int], Ints]:
    """The header rows, and the rows of values. The header is the last row of words over the main columns."""
    valued = (grid.kinds == NUMBER) | (grid.kinds == BROKEN)
    counts = valued.sum(axis=0)
    main = np.flatnonzero(2 * counts > counts.max())
    has_values = valued[:, main].any(axis=1)
    worded = np.flatnonzero((grid.kinds[:, main] != BLANK).any(axis=1) & ~has_values)
    middle = np.flatnonzero(has_values)[has_values.sum() // 2]
    early = worded[worded < middle][:100].tolist()
    full = [row for row in early if 2 * np.isin(grid.kinds[row, main], (TEXT, TIME)).sum() > len(main)]
    headers = [row for row in full if row == full[0] or not valued[:row, main].all(axis=1).any()][-1:]
    if headers and headers[0] - 1 in full and is_unit(grid.text(headers[0], main[-1])):
        headers.insert(0, headers[0] - 1)
    start = headers[-1] + 1 if headers else int(has_values.argmax())
    if headers and not has_values[start] and all(map(is_dash, grid.cells[start, main].astype(str))):
        start += 1  # A row of units, none of which applies.
    stop = int(np.flatnonzero(has_values)[-1]) + 1
    rows = start + np.flatnonzero(grid.kinds[start:stop, main].any(axis=1))
    summaries = []
    for row in rows[(grid.kinds[rows] == TEXT).any(axis=1)][-20:].tolist():
        label = grid.text(row, int(np.argmax(grid.kinds[row] == TEXT)))
        if is_total(label) or is_summary(label):
            remarks.set_aside(quoted(label), "a summary")
            summaries.append(row)
    return headers, np.setdiff1d(rows, summaries).astype(np.intp)
