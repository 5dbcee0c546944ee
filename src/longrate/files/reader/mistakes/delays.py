"""Lines that are meant to fall later than their labels, since an input cell is added to their periods."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from longrate.files.reader.formulas.expressions import Address, Area, Call, walk
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.mistakes.mistake import number_in, place_along
from longrate.files.reader.mistakes.rates import factor_cells
from longrate.files.reader.mistakes.timelines import Timeline
from longrate.files.reader.present_values.breakdown import Breakdown


def with_delays(value: Breakdown, timelines: Sequence[Timeline]) -> list[Timeline]:
    """What every line adds, such as half a year, is no delay."""
    added = {line: _added_periods(value, line) for line in timelines if line.discounted}
    usual = min(added.values(), key=abs, default=0.0)
    return [replace(line, delay=round(added.get(line, usual) - usual, 9)) for line in timelines]


def _added_periods(value: Breakdown, line: Timeline) -> float:
    """By the factor that stands beside the line's last flow, and the cells that it takes its periods from."""
    flow, graph = line.discounted[-1], value.graph
    place = place_along(flow.cell, line.across)
    beside = [cell for cell in factor_cells(value, [flow]) if place_along(cell, line.across) == place][:1]
    parts = (part for cell in beside if graph.has_formula(cell) for part in graph.parts_of(cell))
    periods = [x.first for x in parts if type(x) is Area and x.is_cell and not x.is_fixed]
    inputs = {each for cell in (*beside, *periods) for each in _added_inputs(graph, cell)}
    return sum(number_in(graph, cell) or 0.0 for cell in inputs)


def _added_inputs(graph: FormulaGraph, cell: Address) -> Iterator[Address]:
    """The fixed cells in a sum such as B5+$C$2. That in 1+$C$1 is a rate."""
    if not graph.has_formula(cell):
        return
    for part in graph.parts_of(cell):
        if type(part) is Call and part.name == "+":
            terms = [each for each in walk(part) if type(each) is not Call or each.name != "+"]
            cells = [each for each in terms if type(each) is Area and each.is_cell]
            if len(cells) == len(terms) and not all(each.is_fixed for each in cells):
                yield from (each.first for each in cells if each.is_fixed)
