"""Every cell of a workbook, with its saved value and its formula."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.files.cells.formulas import Workbook
from longrate.files.cells.grid import BLANK, Grid, Percent, Unsaved
from longrate.files.reader.formulas.expressions import (
    Address,
    Area,
    Expression,
    Unfollowable,
    Unreadable,
    Value,
    walk,
)
from longrate.files.reader.formulas.parser import parse

MOST_STEPS = 4_000_000
"""For one search or one trace. A function or an operator is one step."""
STEPS_FOR_A_CELL = 5
"""For each formula, and for each cell of a range each time that it is read."""

_MOST_KEPT = 50_000
"""So many parsed formulas are kept, since each trace and each check reads them again."""
_TRUTHS = {"True": True, "False": False, "TRUE": True, "FALSE": False}


class TooLarge(InputError):
    """Following the formulas would pass a limit."""


class NumberedSheet:
    """A grid, by the numbers that the spreadsheet gives its rows and columns."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.formulas = grid, grid.formulas.cells
        self.rows, self.columns = list(grid.row_numbers), list(grid.column_numbers)
        self._row_at = {number: at for at, number in enumerate(self.rows)}
        self._column_at = {number: at for at, number in enumerate(self.columns)}

    @cached_property
    def _cells(self) -> list[list[Any]]:
        return self.grid.cells.tolist()

    def index(self, row: int, column: int) -> tuple[int, int] | None:
        """A cell's place in the grid, which leaves out runs of empty rows and columns."""
        down, along = self._row_at.get(row), self._column_at.get(column)
        return None if down is None or along is None else (down, along)

    def held(self, row: int, column: int) -> Any:
        """The cell as the grid has it."""
        down, along = self._row_at.get(row), self._column_at.get(column)
        return "" if down is None or along is None else self._cells[down][along]

    def numbers(self, rows: np.ndarray, columns: np.ndarray) -> Floats:
        """The numbers in many cells at once. Any other cell is 0, and a percentage is as it is shown."""
        down, along = self.grid.numbering
        at = (
            down.searchsorted(rows).clip(max=len(down) - 1),
            along.searchsorted(columns).clip(max=len(along) - 1),
        )
        values = self.grid.floats[at]
        return np.where((down[at[0]] == rows) & (along[at[1]] == columns) & ~np.isnan(values), values, 0.0)

    def spans(self, area: Area) -> tuple[slice, slice]:
        return (
            slice(bisect_left(self.rows, area.top), bisect_right(self.rows, area.bottom)),
            slice(bisect_left(self.columns, area.left), bisect_right(self.columns, area.right)),
        )


class FormulaGraph:
    """Sheets are read, and formulas parsed, only when they are asked for."""

    def __init__(self, book: Workbook, file: str) -> None:
        self.book, self.file = book, file
        self.sheet_names = {name.lower(): name for name in book.sheets}
        self._sheets: dict[str, NumberedSheet] = {}
        self._parsed: dict[Address, Expression] = {}
        self._remembered: dict[object, Any] = {}
        self._steps = 0

    def sheet(self, name: str) -> NumberedSheet:
        if name not in self._sheets:
            self._sheets[name] = NumberedSheet(self.book.sheets[name]())
        return self._sheets[name]

    def has_formula(self, cell: Address) -> bool:
        return cell[1:] in self.sheet(cell.sheet).formulas

    def formula(self, cell: Address) -> Expression:
        """The parsed formula of a cell that has one."""
        if (formula := self._parsed.get(cell)) is None:
            formula = parse(self.sheet(cell.sheet).formulas[cell[1:]], cell, self.book, self.sheet_names)
            if len(self._parsed) < _MOST_KEPT:
                self._parsed[cell] = formula
        return formula

    def parts_of(self, cell: Address) -> Iterator[Expression]:
        """Every part of a cell's formula. Of one that cannot be parsed, the cells that its text names."""
        if not isinstance(formula := self.formula(cell), Unreadable):
            return walk(formula)
        stored = self.sheet(cell.sheet).formulas[cell[1:]]
        named = re.findall(r"(?<![\w!$])\$?[A-Z]{1,3}\$?\d+\b", stored.text)[:100]
        return (parse(stored._replace(text=text), cell, self.book, self.sheet_names) for text in named)

    def saved(self, cell: Address) -> Value:
        """A cell's value as a formula sees it: a date is its day number, and 5% is 0.05."""
        sheet = self.sheet(cell.sheet)
        held = sheet.held(cell.row, cell.column)
        if type(held) is float:
            return held
        if isinstance(held, Percent):
            return held / 100
        if isinstance(held, date):
            return float((held - sheet.grid.day_zero).days)
        if isinstance(held, Unsaved):
            raise Unfollowable(f"needs {cell}, a formula with no saved value")
        return _TRUTHS.get(held, held) if held else None

    def filled(self, area: Area) -> Iterator[Address]:
        """The cells of an area that hold anything, row by row."""
        sheet = self.sheet(area.sheet)
        rows, columns = sheet.spans(area)
        kinds = sheet.grid.kinds[rows, columns]
        downs, alongs = np.nonzero(kinds != BLANK)
        self.spend(STEPS_FOR_A_CELL * len(downs) + kinds.size // 100)
        for down, along in zip(downs.tolist(), alongs.tolist(), strict=True):
            yield Address(area.sheet, sheet.rows[rows.start + down], sheet.columns[columns.start + along])

    def remembered(self, key: object, work_out: Callable[[], Any]) -> Any:
        """Work something out once, if many formulas ask it alike, such as a look-up table's contents."""
        if key not in self._remembered:
            self._remembered[key] = work_out()
        return self._remembered[key]

    def remember(self, key: object, value: object) -> None:
        self._remembered[key] = value

    def start_count(self) -> None:
        self._steps = 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise TooLarge(
                f"Following the formulas of {self.file} takes more than {MOST_STEPS:,} steps, the limit. "
                "Copy the values of its cash flows to a new file."
            )


def graph_of(grid: Grid) -> FormulaGraph:
    """The graph of the workbook that a sheet belongs to."""
    book = grid.formulas.workbook
    if book.graph is None:
        book.graph = FormulaGraph(book, grid.file)
    return book.graph


def address_in(grid: Grid, row: int, column: int) -> Address:
    """The address of a cell of a grid, turned or not."""
    if grid.across:
        row, column = column, row
    return Address(grid.sheet or "", grid.row_numbers[row], grid.column_numbers[column])
