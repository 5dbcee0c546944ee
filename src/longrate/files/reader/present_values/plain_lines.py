"""The rows and columns of a large sheet that hold no discounting, so that their cells need not be traced.

Copies of one formula along a row all draw on the same rows, so one speaks for the rest. A row is plain
if its formulas only add, multiply and choose, and draw only on plain rows. Columns are judged likewise.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from longrate.files.cells.ranges import column_number
from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, Unreadable, walk
from longrate.files.reader.formulas.functions import COMPARISONS
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values.typed_factors import TypedFactors

LEAST_FORMULAS = 2000
"""A sheet with fewer is traced cell by cell."""
_DEEPEST = 100
_HARMLESS = {"+", "*", "neg", "SUM", "IF", "MIN", "MAX", "AND", "OR", "ROUND", *COMPARISONS}
_MOVING_COLUMN = re.compile(r"(?<![\w$'])[A-Z]{1,3}(?=\$?\d+(?![\w(!']))")
_MOVING_ROW = re.compile(r"(?<=[A-Z])\d+(?![\w(!'])")
_column_number = cache(column_number)


class _Line(NamedTuple):
    sheet: str
    across: bool  # It is a row.
    place: int

    def line_of(self, cell: tuple[int, int]) -> int:
        """A cell's row if this is a row, and otherwise its column."""
        row, column = cell
        return row if self.across else column

    def along(self, cell: tuple[int, int]) -> int:
        """A cell's column if this is a row, and otherwise its row."""
        row, column = cell
        return column if self.across else row

    @property
    def moving(self) -> re.Pattern[str]:
        """Finds what changes as a formula is copied along it."""
        return _MOVING_COLUMN if self.across else _MOVING_ROW


class PlainLines:
    def __init__(self, graph: FormulaGraph, typed: TypedFactors) -> None:
        self.graph, self.typed = graph, typed
        self._known: dict[tuple[str, bool, int], bool] = {}
        self._cells: dict[tuple[str, bool], dict[int, list[tuple[int, int]]]] = {}

    def holds(self, cell: Address) -> bool:
        sheet, row, column = cell
        if self._known.get((sheet, True, row)) or self._known.get((sheet, False, column)):
            return True
        if len(self.graph.sheet(sheet).formulas) < LEAST_FORMULAS:
            return False
        return self._is_plain(_Line(sheet, True, row), 0) or self._is_plain(_Line(sheet, False, column), 0)

    def others(self, sheet: str) -> Iterator[tuple[int, int]]:
        """The places of a sheet's formulas, less those that are known to be plain."""
        for row, column in self.graph.sheet(sheet).formulas:
            if not (self._known.get((sheet, True, row)) or self.holds(Address(sheet, row, column))):
                yield row, column

    def _is_plain(self, line: _Line, depth: int) -> bool:
        if line not in self._known and depth < _DEEPEST:
            self._known[line] = False  # For lines that draw on each other, too.
            self._known[line] = (
                not self._may_hold_factors(line)
                and all(
                    self._is_harmless(self.graph.formula(x), line, x, depth) for x in self._distinct(line)
                )
                and not self._may_loop(line)
            )
        return self._known.get(line, False)

    def _is_harmless(self, formula: Expression, line: _Line, cell: Address, depth: int) -> bool:
        for part in walk(formula):
            if type(part) is Unreadable or (type(part) is Call and not _only_scales(part)):
                return False
            if type(part) is Area and not all(
                self._is_plain(x, depth + 1) for x in self._lines_in(part, line)
            ):
                return False
        return not self.graph.sheet(cell.sheet).formulas[cell[1:]].is_array

    def _may_loop(self, line: _Line) -> bool:
        """Whether a line draws on its own cells, and not just on earlier ones or just on later ones."""
        if not any(self._ways_along(line, cell) for cell in self._distinct(line)):
            return False
        ways = set[int]().union(*(self._ways_along(line, cell) for cell in self._ends_of_runs(line)))
        return ways not in ({-1}, {1})

    def _ends_of_runs(self, line: _Line) -> Iterator[Address]:
        """The first and last of each set of copies whose references lie equally far from their own cells."""
        formulas, moving = self.graph.sheet(line.sheet).formulas, line.moving
        number: Callable[[str], int] = _column_number if line.across else int
        runs = defaultdict[object, list[tuple[int, int]]](list)
        for shape, place in zip(self._shapes(line), self._places(line), strict=True):
            stored = formulas[place]
            origin = line.along(stored.anchor)
            runs[shape, *[number(x) - origin for x in moving.findall(stored.text)]].append(place)
        return (Address(line.sheet, *place) for run in runs.values() for place in (min(run), max(run)))

    def _ways_along(self, line: _Line, cell: Address) -> set[int]:
        """Where a formula's ranges end in its own line: -1 before its cell, 0 at it and 1 after it."""
        position, ways = cell.column if line.across else cell.row, set[int]()
        for part in walk(self.graph.formula(cell)):
            if type(part) is Area and part.sheet == line.sheet:
                rows, columns = (part.top, part.bottom), (part.left, part.right)
                (first, last), ends = (rows, columns) if line.across else (columns, rows)
                if first <= line.place <= last:
                    ways.update(int(np.sign(end - position)) for end in ends)
        return ways

    def _lines_in(self, area: Area, origin: _Line) -> Iterator[_Line]:
        sheet = self.graph.sheet(area.sheet)
        rows, columns = sheet.spans(area)
        places = sheet.rows[rows] if origin.across else sheet.columns[columns]
        self.graph.spend(len(places))
        return (line for place in places if (line := _Line(area.sheet, origin.across, place)) != origin)

    def _distinct(self, line: _Line) -> list[Address]:
        """One cell for each formula of a line that is no copy of another."""
        places = dict(zip(self._shapes(line), self._places(line), strict=True))
        return [Address(line.sheet, *place) for place in places.values()]

    def _places(self, line: _Line) -> list[tuple[int, int]]:
        if line[:2] not in self._cells:
            by_line = self._cells[line[:2]] = defaultdict[int, list[tuple[int, int]]](list)
            for place in self.graph.sheet(line.sheet).formulas:
                by_line[line.line_of(place)].append(place)
        return self._cells[line[:2]].get(line.place, [])

    def _shapes(self, line: _Line) -> list[tuple[str, int]]:
        """For each formula of a line, what stays the same as it is copied along."""
        formulas = self.graph.sheet(line.sheet).formulas
        stored = [formulas[place] for place in self._places(line)]
        shapes = line.moving.sub("", "\0".join(x.text for x in stored)).split("\0")
        return list(zip(shapes, (line.line_of(x.anchor) for x in stored), strict=False))

    def _may_hold_factors(self, line: _Line) -> bool:
        """Whether it has a typed factor, or a formula whose value is near 1, as an index's first is."""
        sheet = self.graph.sheet(line.sheet)
        area = Area(line.sheet, line.place, line.place, line.place, line.place)
        rows, columns = sheet.spans(area)
        values = (sheet.grid.floats[rows] if line.across else sheet.grid.floats[:, columns]).ravel()
        for at in np.flatnonzero((values > 0) & (values < 2)).tolist():
            place = (line.place, sheet.columns[at]) if line.across else (sheet.rows[at], line.place)
            cell = Address(line.sheet, *place)
            if place in sheet.formulas:
                if values[at] > 1:
                    return True
            elif self.typed.powers(cell, values[at]):
                return True
        return False


def _only_scales(call: Call) -> bool:
    """Whether a call cannot discount. Dividing is harmless only by the likes of 12 or 1000."""
    if call.name == "inverse":
        return type(divisor := call.arguments[0]) is float and divisor >= 2
    return call.name in _HARMLESS
