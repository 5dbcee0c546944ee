"""The cells that a present value multiplies by its factors, and which way their times run."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from longrate.files.reader.formulas.evaluator import Evaluator
from longrate.files.reader.formulas.expressions import Address, Unfollowable
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.factors import periods_of
from longrate.files.reader.present_values.pieces import Piece, Splitter
from longrate.files.reader.present_values.terms import Term


class Flow(NamedTuple):
    """`weight` times `value` falls after so many `periods`."""

    cell: Address
    value: float
    weight: float
    periods: float
    factor: float
    ways: int = 1  # By how many ways the present value takes it in.
    is_whole_cell: bool = True  # Otherwise it is only a part of the cell's formula.


def outer_flows(terms: Sequence[Term], graph: FormulaGraph, year_zero: set[Address]) -> list[Flow]:
    """The cells that are multiplied by the factors. `year_zero` are those that start a discounted row."""
    times: dict[Address, set[float]] = defaultdict(set)
    for term in terms:
        times[term.amount.home].add(periods_of(term.powers))
    flows = []
    for amount, weight, factor, powers, ways in terms:
        splitter = Splitter(Evaluator(graph, amount.home), outer=True, in_array=len(times[amount.home]) > 1)
        whole = Flow(amount.home, amount.value, weight, periods_of(powers), factor, ways, False)
        pieces = as_flows(whole, splitter.pieces(amount.expression, amount.value))
        for flow in pieces:
            flows += [flow] if powers else _before_factor(flow, graph, year_zero)
    return flows


def as_flows(whole: Flow, pieces: Iterable[Piece]) -> list[Flow]:
    return [
        Flow(area.first if area else whole.cell, value, whole.weight * weight, *whole[3:6], area is not None)
        for weight, area, value in pieces
    ]


def _before_factor(flow: Flow, graph: FormulaGraph, year_zero: set[Address]) -> list[Flow]:
    """The flow that year 0's discounted value copies, perhaps by way of its running total."""
    for _ in range(3):
        if not (flow.is_whole_cell and flow.cell in year_zero and graph.has_formula(flow.cell)):
            break
        evaluator = Evaluator(graph, flow.cell)
        try:
            flow, *others = as_flows(
                flow, Splitter(evaluator, outer=True).pieces(evaluator.formula(), flow.value)
            )
        except Unfollowable:
            break
        if others:
            return [flow, *others]
    return [flow]


def directions_of(
    flows: Sequence[Flow], known: dict[Address, bool], graph: FormulaGraph
) -> dict[Address, bool]:
    """Whether time runs across at each cell: it does if its row holds more times than its column."""
    rows, columns = defaultdict[object, set[float]](set), defaultdict[object, set[float]](set)
    for flow in flows:
        rows[flow.cell[:2]].add(flow.periods)
        columns[flow.cell[::2]].add(flow.periods)
    leads = {flow.cell: len(rows[flow.cell[:2]]) - len(columns[flow.cell[::2]]) for flow in flows}
    usual = Counter[str]()
    for cell, lead in leads.items():
        if lead:
            usual[cell.sheet] += 1 if lead > 0 else -1

    def is_across(cell: Address) -> bool:
        if leads[cell]:
            return leads[cell] > 0
        if cell in known:
            return known[cell]
        return usual[cell.sheet] > 0 if usual[cell.sheet] else not captions.is_headed(graph, cell)

    return {cell: is_across(cell) for cell in leads}


def by_line(flows: Iterable[Flow], directions: dict[Address, bool]) -> dict[object, list[Flow]]:
    lines = defaultdict(list)
    for flow in flows:
        lines[line_of(flow.cell, directions[flow.cell])].append(flow)
    return dict(lines)  # type: ignore[arg-type]


def line_of(cell: Address, across: bool) -> tuple[str, int, int]:
    return (cell.sheet, cell.row, 0) if across else (cell.sheet, 0, cell.column)
