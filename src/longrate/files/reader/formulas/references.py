"""The cells that a formula draws on, each with the sign that it has there."""

from collections.abc import Iterator
from typing import NamedTuple

from longrate.files.cells.grid import Grid
from longrate.files.cells.ranges import Range
from longrate.files.reader.formulas.expressions import Area, Call, Expression, Unreadable, walk
from longrate.files.reader.formulas.graph import address_in, graph_of

_ADDING = {"+", "neg", ",", "SUM", "SUBTOTAL", "SUMIF", "SUMIFS", "ROUND", "IFERROR"}


class Reference(NamedTuple):
    sheet: str
    cells: Range
    sign: int


def signed_references(grid: Grid, row: int, column: int) -> tuple[list[Reference], bool] | None:
    """A cell's references, and whether it only copies, adds and subtracts. None if it has no formula."""
    if not grid.formulas:
        return None
    graph, cell = graph_of(grid), address_in(grid, row, column)
    if not graph.has_formula(cell):
        return None
    formula = graph.formula(cell)
    references = list(_references(formula, 1))
    return references, bool(references) and all(map(_only_adds, walk(formula)))


def _references(expression: Expression, sign: int) -> Iterator[Reference]:
    if isinstance(expression, Area):
        yield Reference(expression.sheet, Range(*expression[1:5]), sign)
    elif isinstance(expression, Call):
        for argument in expression.arguments:
            yield from _references(argument, -sign if expression.name == "neg" else sign)


def _only_adds(part: Expression) -> bool:
    return part.name in _ADDING if isinstance(part, Call) else not isinstance(part, Unreadable)
