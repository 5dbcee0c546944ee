"""The unit of a traced present value, and its prices. Its lines add up, so they share one unit."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from longrate.files.cells.grid import NUMBER, TEXT
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.units import Money, is_price, money_in, says_nominal, scale_of

_MOST_TITLES = 40


class UnitAndPrices(NamedTuple):
    unit: Money | None
    nominal: bool | None
    titles: list[str]  # What the sheet of its flows says of them all, nearest first.


def money_of(value: Breakdown) -> UnitAndPrices:
    """A present value's unit and prices. The unit is left unstated where the workbook's words disagree."""
    graph, longest = value.graph, max(value.lines, key=lambda line: len(line.flows))
    first = longest.strands[0].cell(0)
    titles = [value.timing.heading, *islice(_titles(graph, first), _MOST_TITLES)]
    names = [f"{line.name} {line.unit}" for line in value.lines]
    caption = captions.nearest(graph, value.cell)
    unit = _agreed([f"{caption.text} {caption.unit}"] if caption else [])
    is_unscaled = all(abs(flow.weight) == 1 for flow in value.outer if flow.value and flow.ways == 1)
    if is_unscaled and (unit is None or unit.scale == 1):
        of_flows = _agreed(
            name
            for name, line in zip(names, value.lines, strict=True)
            if (np.abs(line.flows["weight"]) == line.flows["ways"]).all()
        )
        if of_flows is None or of_flows.scale == 1:
            of_flows = _agreed(titles) or of_flows
        unit = _as_held(graph, first, of_flows or unit)
    stated = {says_nominal(text) for text in names} - {None} or {says_nominal(text) for text in titles} - {
        None
    }
    return UnitAndPrices(unit, stated.pop() if len(stated) == 1 else None, titles)


def _agreed(texts: Iterable[str]) -> Money | None:
    units = [unit for text in texts if not is_price(text) and (unit := money_in(text))]
    scaled = [unit for unit in units if unit.scale > 1] or units
    is_agreed = len({unit.scale for unit in scaled}) == 1 and len({x.currency for x in units} - {""}) < 2
    return max(scaled, key=lambda unit: bool(unit.currency)) if is_agreed else None


def _as_held(graph: FormulaGraph, cell: Address, unit: Money | None) -> Money | None:
    """A number format may name the unit, or show millions where the cell holds ones."""
    sheet = graph.sheet(cell.sheet)
    index = sheet.index(cell.row, cell.column)
    if index is None or sheet.grid.displays is None or (display := sheet.grid.displays[index]) is None:
        return unit
    in_format = money_in(display.text) or Money.of("", scale_of(display.text))
    if in_format.scale == 1 and display.divisor == 1:
        return unit or (in_format if in_format.currency else None)
    scale = in_format.scale if in_format.scale > 1 or unit is None else unit.scale
    currency = (unit.currency if unit else "") or in_format.currency
    return Money.of(currency, max(scale / display.divisor, 1.0))


def _titles(graph: FormulaGraph, cell: Address) -> Iterator[str]:
    """The words over a table and under it, in rows that hold no numbers but years."""
    sheet = graph.sheet(cell.sheet)
    grid, own_row = sheet.grid, (sheet.index(cell.row, cell.column) or (0, 0))[0]
    numbers, texts = (grid.kinds == NUMBER).sum(axis=1), (grid.kinds == TEXT).sum(axis=1)
    is_years = ((grid.floats >= 1900) & (grid.floats < 2600) & (grid.floats % 1 == 0)).sum(axis=1) == numbers
    rows = np.flatnonzero((texts > 0) & (texts <= 3) & is_years).tolist()
    last = int(np.flatnonzero(numbers).max(initial=0))
    for row in [*(x for x in reversed(rows) if x < own_row), *(x for x in rows if x > last)]:
        yield from (grid.text(row, column) for column in np.flatnonzero(grid.kinds[row] == TEXT).tolist())
    yield cell.sheet
