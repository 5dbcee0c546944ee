"""Whether the values saved for a workbook's formulas can be trusted."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from longrate.core.notes import Note, assumption, warning
from longrate.files.cells.formulas import Place
from longrate.files.cells.grid import BLANK, Grid
from longrate.files.layout import Layout, LineCells
from longrate.files.words import listed

_REMEDY = "Open the workbook, recalculate and save it."
_MOST_STEPS = 500_000
_RANGE = r"\$?\b[A-Z]{1,3}\$?\d+(?::\$?[A-Z]{1,3}\$?\d+)?\b(?!\()"
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"SUM": sum, "MIN": min, "MAX": max, "AND": all, "OR": any}


def stale_values(table: Layout, lines: Sequence[LineCells]) -> Iterator[Note]:
    """Programs that write workbooks save 0 for each formula that they were given no value for."""
    grid = table.grid
    if grid.formulas.manual and grid.formulas:
        fact = f"{grid.name} is set to calculate manually, so the values of its formulas may be out of date."
        yield warning("formulas", fact, _REMEDY)
    if grid.formulas.pending and grid.formulas:
        sheet = _Calculator(grid)
        zeros = (
            (row, line.column)
            for line in lines
            for row in table.rows(line)[grid.plain[table.rows(line), line.column] == 0].tolist()
        )
        if cells := [grid.address(*at).removeprefix("cell ") for at in zeros if sheet.value(at) != 0]:
            fact = f"{grid.name} holds 0 for formulas that may never have been calculated: {listed(cells)}."
            yield assumption("formulas", f"{fact} They are read as 0.", _REMEDY)


class _Calculator:
    """Works out plain arithmetic within one sheet, to tell a true 0. Anything else is NaN."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.known, self.steps = grid, dict[Place, float](), 0

    def value(self, place: Place) -> float:
        saved = 0.0 if self.grid.kinds[place] == BLANK else float(self.grid.plain[place])
        if saved != 0 or (formula := self.grid.formulas.get(place)) is None:
            return saved
        if place not in self.known:
            self.known[place] = math.nan  # For a formula that leads back to itself, too.
            code = re.sub(_RANGE, r'"\g<0>"', formula.replace('"', "?").replace("^", "**"))
            try:
                code = re.sub(r"(?<![<>])=", "==", code).replace("<>", "!=").replace("%", "/100")
                self.known[place] = round(float(self._of(ast.parse(code.strip(), mode="eval").body)), 9)
            except (
                ArithmeticError,
                LookupError,
                MemoryError,
                RecursionError,
                SyntaxError,
                TypeError,
                ValueError,
            ):
                return math.nan
        return self.known[place]

    def _of(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(int() | float() as number):
                return float(number)
            case ast.Constant(str()):
                [value] = self._each(node) or [0.0]
                return value
            case ast.UnaryOp(sign, right):
                return _OPERATORS[type(sign)](self._of(right))
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]):
                return _OPERATORS[type(sign)](self._of(left), self._of(right))
            case ast.Call(ast.Name("IF"), [test, yes, no]):
                return self._of(yes if self._of(test) else no)
            case ast.Call(ast.Name(name), parts):
                return _FUNCTIONS[name]([value for part in parts for value in self._each(part)])
        raise ValueError(node)

    def _each(self, node: ast.expr) -> list[float]:
        from openpyxl.utils import range_boundaries

        if not (isinstance(node, ast.Constant) and isinstance(node.value, str)):
            return [self._of(node)]
        left, top, right, bottom = range_boundaries(node.value)
        spans = [(top, bottom + 1), (left, right + 1)][:: -1 if self.grid.across else 1]
        rows, columns = (
            range(*np.searchsorted(*pair)) for pair in zip(self.grid.numbering, spans, strict=True)
        )
        self.steps += len(rows) * len(columns)
        if self.steps > _MOST_STEPS:
            raise ValueError(node)
        values = [self.value((row, column)) for row in rows for column in columns]
        if any(map(math.isnan, values)):
            raise ValueError(node)
        return values
