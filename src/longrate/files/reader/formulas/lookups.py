"""The functions that pick cells: each gives the area that it stands for, so a trace can go on from there."""

import re
from bisect import bisect_right
from collections.abc import Callable
from typing import Protocol

from longrate.files.cells.formulas import CellFormula
from longrate.files.reader.formulas.expressions import (
    Address,
    Area,
    Expression,
    OtherFunction,
    SheetError,
    Unfollowable,
    Value,
)
from longrate.files.reader.formulas.functions import as_text, in_order
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.formulas.parser import parse


class Arguments(Protocol):
    """What works out the arguments of a function, in the formula of one cell."""

    graph: FormulaGraph
    cell: Address

    def value(self, expression: Expression) -> Value: ...
    def number(self, expression: Expression) -> float: ...
    def whole(self, expression: Expression) -> int: ...
    def area(self, expression: Expression) -> Area: ...
    def fails(self, expression: Expression) -> bool: ...


class _Index:
    """The values along one row or one column, to be searched many times."""

    def __init__(self, graph: FormulaGraph, area: Area) -> None:
        self.first: dict[object, int] = {}
        self.by_kind: dict[int, tuple[list[object], list[int]]] = {}
        for cell in graph.filled(area):
            key, at = in_order(graph.saved(cell)), cell.row - area.top + cell.column - area.left
            self.first.setdefault(key, at)
            keys, places = self.by_kind.setdefault(key[0], ([], []))
            keys.append(key)
            places.append(at)

    def place(self, value: Value, *, exact: bool) -> int:
        """The place of the first equal value, or else of the last that is not greater."""
        key = in_order(value)
        if exact and key in self.first:
            return self.first[key]
        keys, places = self.by_kind.get(key[0], ([], []))
        if not exact and (count := bisect_right(keys, key)):  # type: ignore[type-var]
            return places[count - 1]
        raise SheetError("looks for a value that its table does not hold")


def place_in(evaluator: Arguments, wanted: Expression, area: Area, *, exact: bool) -> int:
    index = evaluator.graph.remembered((_Index, area[:5]), lambda: _Index(evaluator.graph, area))
    return index.place(evaluator.value(wanted), exact=exact)


def _inside(area: Area, down: int, along: int) -> Area:
    height, width = area.shape
    if not (0 <= down < height and 0 <= along < width):
        raise SheetError("picks a cell outside its range")
    return area.at(down, along)


def _along(area: Area, place: int) -> Area:
    return _inside(area, 0, place) if area.shape[0] == 1 else _inside(area, place, area.shape[1] - 1)


def _vlookup(
    evaluator: Arguments, wanted: Expression, table: Expression, column: Expression, near: Expression = True
) -> Area:
    area = evaluator.area(table)
    row = place_in(evaluator, wanted, area._replace(right=area.left), exact=not evaluator.number(near))
    return _inside(area, row, evaluator.whole(column) - 1)


def _hlookup(
    evaluator: Arguments, wanted: Expression, table: Expression, row: Expression, near: Expression = True
) -> Area:
    area = evaluator.area(table)
    column = place_in(evaluator, wanted, area._replace(bottom=area.top), exact=not evaluator.number(near))
    return _inside(area, evaluator.whole(row) - 1, column)


def _lookup(evaluator: Arguments, wanted: Expression, keys: Expression, results: Expression = None) -> Area:
    area = evaluator.area(keys)
    height, width = area.shape
    if results is not None:
        return _along(evaluator.area(results), place_in(evaluator, wanted, area, exact=False))
    if width > height:
        return _hlookup(evaluator, wanted, area, float(height))
    return _vlookup(evaluator, wanted, area, float(width))


def _xlookup(
    evaluator: Arguments,
    wanted: Expression,
    keys: Expression,
    results: Expression,
    missing: Expression = None,
    mode: Expression = None,
    order: Expression = None,
) -> Expression:
    if evaluator.whole(mode) not in (0, -1) or evaluator.whole(order) < 0:
        raise OtherFunction("uses a kind of XLOOKUP that longrate does not follow")
    among, area = evaluator.area(keys), evaluator.area(results)
    try:
        place = place_in(evaluator, wanted, among, exact=not evaluator.whole(mode))
    except SheetError:
        if missing is None:
            raise
        return missing
    return (
        _index(evaluator, area, 0.0, place + 1.0)
        if among.shape[0] == 1
        else _index(evaluator, area, place + 1.0, 0.0)
    )


def _index(evaluator: Arguments, table: Expression, row: Expression, column: Expression = None) -> Area:
    """A row or a column of 0 means all of them."""
    area, down, along = evaluator.area(table), evaluator.whole(row), evaluator.whole(column)
    if column is None and area.shape[0] == 1:
        down, along = 0, down
    corner = _inside(area, down - 1 if down else 0, along - 1 if along else 0)
    return corner._replace(
        bottom=corner.top if down else area.bottom, right=corner.left if along else area.right
    )


def _offset(
    evaluator: Arguments,
    start: Expression,
    down: Expression,
    along: Expression,
    height: Expression = None,
    width: Expression = None,
) -> Area:
    area = evaluator.area(start)

    def span(first: int, size: Expression, usual: int) -> list[int]:
        """A negative size runs backwards."""
        count = usual if size is None else evaluator.whole(size)
        ends = sorted((first, first + count - (1 if count > 0 else -1)))
        if not count or ends[0] < 1:
            raise SheetError("uses OFFSET to reach outside its sheet")
        return ends

    top, bottom = span(area.top + evaluator.whole(down), height, area.shape[0])
    left, right = span(area.left + evaluator.whole(along), width, area.shape[1])
    return Area(area.sheet, top, left, bottom, right)


def _indirect(evaluator: Arguments, address: Expression, in_a1: Expression = True) -> Area:
    text, graph = as_text(evaluator.value(address)), evaluator.graph
    target = parse(CellFormula(text, evaluator.cell[1:]), evaluator.cell, graph.book, graph.sheet_names)
    if not isinstance(target, Area) or not evaluator.number(in_a1) or re.search(r"[\[(][^']*$", text):
        raise Unfollowable("uses INDIRECT for something other than cells of this workbook")
    return target


def _between(evaluator: Arguments, start: Expression, end: Expression) -> Area:
    """The likes of B2:INDEX(B2:B99,n)."""
    one, other = evaluator.area(start), evaluator.area(end)
    corners = min(one.top, other.top), min(one.left, other.left)
    return Area(one.sheet, *corners, max(one.bottom, other.bottom), max(one.right, other.right))


def _spilled(evaluator: Arguments, start: Expression) -> Area:
    """The likes of B2#, which is all the cells that the array formula in B2 fills."""
    area = evaluator.area(start)
    formulas = evaluator.graph.sheet(area.sheet).formulas
    if (formula := formulas.get((area.top, area.left))) is None:
        raise SheetError("refers to an array that is not there")
    while formulas.get((area.bottom + 1, area.left)) is formula:
        area = area._replace(bottom=area.bottom + 1)
    while formulas.get((area.top, area.right + 1)) is formula:
        area = area._replace(right=area.right + 1)
    evaluator.graph.spend(sum(area.shape))
    return area


def _if(evaluator: Arguments, test: Expression, yes: Expression, no: Expression = False) -> Expression:
    return yes if evaluator.number(test) else no


def _ifs(evaluator: Arguments, *pairs: Expression) -> Expression:
    for test, result in zip(pairs[::2], pairs[1::2], strict=False):
        if evaluator.number(test):
            return result
    raise SheetError("has no case that applies")


def _switch(evaluator: Arguments, subject: Expression, *pairs: Expression) -> Expression:
    key = in_order(evaluator.value(subject))
    for case, result in zip(pairs[::2], pairs[1::2], strict=False):
        if in_order(evaluator.value(case)) == key:
            return result
    if len(pairs) % 2:
        return pairs[-1]
    raise SheetError("has no case that applies")


def _choose(evaluator: Arguments, number: Expression, *choices: Expression) -> Expression:
    if not 1 <= (chosen := evaluator.whole(number)) <= len(choices):
        raise SheetError("has no case that applies")
    return choices[chosen - 1]


def _if_error(evaluator: Arguments, tried: Expression, otherwise: Expression) -> Expression:
    return otherwise if evaluator.fails(tried) else tried


PICKERS: dict[str, Callable[..., Expression]] = {
    "IF": _if,
    "IFS": _ifs,
    "SWITCH": _switch,
    "CHOOSE": _choose,
    "IFERROR": _if_error,
    "IFNA": _if_error,
    "VLOOKUP": _vlookup,
    "HLOOKUP": _hlookup,
    "LOOKUP": _lookup,
    "XLOOKUP": _xlookup,
    "INDEX": _index,
    "OFFSET": _offset,
    "INDIRECT": _indirect,
    "ANCHORARRAY": _spilled,
    ":": _between,
}
"""Each gives the one of its arguments, or the area, that it picks."""
