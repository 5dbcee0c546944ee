"""The cells of a workbook that hold present values, and which of them are its results."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from longrate.core.formatting import show
from longrate.core.progress import stage
from longrate.files.reader.formulas.expressions import Address, Area, Call
from longrate.files.reader.formulas.graph import FormulaGraph, TooLarge
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown, NoPresentValue, Workings, why_unfollowed
from longrate.files.reader.present_values.pieces import is_round
from longrate.files.reader.present_values.terms import Amount, Discounted, MarkKind, from_the_top, marked
from longrate.files.words import quoted

MOST_COMPARED = 40
"""Of more results than this, none is taken for a part or a copy of another."""


class PresentValueCell(NamedTuple):
    cell: Address
    label: str
    value: float
    is_named_net: bool  # Its label says "net present value".
    is_named: bool  # Its label says that, or "present value".

    def __str__(self) -> str:
        label = f" {quoted(self.label)}" if self.label else ""
        return f"{self.cell}{label} ({show(self.value, 'money')})"


class Survey(NamedTuple):
    results: list[PresentValueCell]  # Those that could be the headline, the likeliest first.
    others: list[PresentValueCell]  # Their parts, and present values that are less likely to be meant.
    unfollowed: dict[Address, str]  # For each cell that is meant as one but cannot be taken apart, why.
    stopped: str = ""  # Why not every cell was looked at, if so.


def survey(workings: Workings, sheets: Sequence[str]) -> Survey:
    search = _Search(workings, sheets)
    sums = search.sums
    described = {node: _described(workings, x, node) for x, node in sums.items() if not _is_running(x, sums)}
    distinct = _without_copies(
        {node: result for node, result in described.items() if _may_be_one(result, node)}, workings.graph
    )
    named = _outermost({node: result for node, result in distinct.items() if result.is_named_net})
    results = _without_parts(list(named.values()), workings)
    if are_comparable(results) and not any(workings.breakdown(x.cell).has_both_sides for x in results):
        rivals = list(_outermost(distinct).items())
        few = len(rivals) <= MOST_COMPARED
        rivals = [(node, result) for node, result in rivals if not few or _drawn_on([node]).isdisjoint(named)]
        results = _without_parts(list(dict.fromkeys([*results, *dict(rivals).values()])), workings)
    if len(results) == 1:
        (only,) = results
        results += _compared_in(only, sums, distinct, workings) or _scaled_in(only, sums, distinct)
    others = [result for result in distinct.values() if result not in results]
    others += (
        result for node, result in described.items() if _is_sum_of_factors(result, node) and not distinct
    )
    return Survey(results, others, search.unfollowed, search.stopped)


class _Search:
    """The cells that add up amounts of different times; and why any that is meant to cannot be followed."""

    def __init__(self, workings: Workings, sheets: Sequence[str]) -> None:
        self.workings, self.graph = workings, workings.graph
        self.sums: dict[Address, Discounted] = {}
        self.unfollowed: dict[Address, str] = {}
        self.stopped = ""
        try:
            self._through(sheets)
        except TooLarge as error:
            self.stopped = str(error)
        self.graph.start_count()

    def _through(self, sheets: Sequence[str]) -> None:
        with stage("Following the formulas") as report:
            for done, name in enumerate(sheets):
                report(done / len(sheets))
                for place in self.workings.survey.plain_lines.others(name):
                    self._look_at(Address(name, *place))

    def _look_at(self, cell: Address) -> None:
        traced = self.workings.survey.cell(cell)
        if isinstance(traced, Discounted) and not traced.is_one_time:
            self.sums[cell] = traced
        elif isinstance(traced, Amount) and marked(traced.marks, MarkKind.UNFOLLOWED):
            self._explain(cell, traced)

    def _explain(self, cell: Address, amount: Amount) -> None:
        if _is_meant_as_one(cell, amount, self.workings):
            self.unfollowed[cell] = why_unfollowed(cell, amount)


def _is_meant_as_one(cell: Address, amount: Amount, workings: Workings) -> bool:
    """Whether a cell that cannot be followed is named as a present value, or uses a function for one."""
    graph = workings.graph
    if any(mark.cell == cell for mark in marked(amount.marks, MarkKind.UNFOLLOWED)):
        for part in graph.parts_of(cell):
            if isinstance(part, Call) and part.name in ("NPV", "XNPV", "PV"):
                return True
            inner = workings.survey.cell(part.first) if isinstance(part, Area) and part.is_cell else None
            if isinstance(inner, Discounted) and inner.last - inner.first > 1:
                return True
    return captions.says(graph, cell, "net")


def are_comparable(results: Sequence[PresentValueCell]) -> bool:
    """Whether they are few enough to take each apart, or each has a sheet to itself, as options do."""
    return len(results) <= MOST_COMPARED or len({result.cell.sheet for result in results}) == len(results)


def _outermost(nodes: dict[Discounted, PresentValueCell]) -> dict[Discounted, PresentValueCell]:
    below = _drawn_on(nodes)
    return {node: result for node, result in nodes.items() if node not in below}


def _compared_in(
    result: PresentValueCell,
    sums: dict[Address, Discounted],
    distinct: dict[Discounted, PresentValueCell],
    workings: Workings,
) -> list[PresentValueCell]:
    """The net present values that a cell with no name beside it takes one from the other."""
    caption = captions.beside(workings.graph, result.cell)
    if caption and captions.mentions(caption.text, "net"):
        return []
    inner = _outermost(
        {x: distinct[x] for x in _drawn_on([sums[result.cell]]) if x in distinct and distinct[x] != result}
    )
    compared = sorted(inner.values())
    is_difference = len(compared) == 2 and all(workings.breakdown(x.cell).has_both_sides for x in compared)
    return compared if is_difference and all(side.is_named_net for side in compared) else []


def _scaled_in(
    result: PresentValueCell, sums: dict[Address, Discounted], distinct: dict[Discounted, PresentValueCell]
) -> list[PresentValueCell]:
    """The present values that a cell not named as one multiplies or divides, as a return on a price does."""
    if result.is_named:
        return []
    root = sums[result.cell]
    multiples = defaultdict[Discounted, float](float, {root: 1.0})
    for node in from_the_top(root):
        for part in node.parts:
            if isinstance(part.of, Discounted):
                scale = part.scale.value if part.scale else 1.0
                multiples[part.of] += multiples[node] * part.weight * scale
    inner = _outermost({x: distinct[x] for x in multiples if x in distinct and distinct[x] != result})
    scaled = {
        part_result: multiples.get(sums[part_result.cell], multiples[node])
        for node, part_result in inner.items()
    }
    return sorted(part_result for part_result, multiple in scaled.items() if not is_round(multiple, 1000))


def _described(workings: Workings, cell: Address, node: Discounted) -> PresentValueCell:
    """A cell with its label. In a table of results, the row's name and the column's make it together."""
    graph = workings.graph
    caption, over = captions.nearest(graph, cell), captions.above(graph, cell)
    label = caption.text if caption else ""
    is_in_row = any(graph.has_formula(cell._replace(column=cell.column + step)) for step in (-1, 1))
    if over and over != caption and is_in_row and _heads(over.cell, cell, workings):
        label = f"{label}, {over.text}"
    is_net = captions.mentions(label, "net")
    return PresentValueCell(cell, label, node.value, is_net, is_net or captions.mentions(label, "any"))


def _heads(heading: Address, cell: Address, workings: Workings) -> bool:
    """Whether a cell stands under a heading, with no empty row between."""
    rows = range(heading.row + 1, cell.row)
    return len(rows) < 20 and all(workings.graph.sheet(cell.sheet).held(x, cell.column) != "" for x in rows)


def _may_be_one(result: PresentValueCell, node: Discounted) -> bool:
    """Whether a sum is no check that comes to 0, bare sum of factors, or one division by 1 + VAT."""
    is_nil = abs(result.value) <= 1e-9 * node.size
    is_one_division = node.last - node.first == 1 and not result.is_named
    return not (is_nil or is_one_division or _is_sum_of_factors(result, node))


def _is_sum_of_factors(result: PresentValueCell, node: Discounted) -> bool:
    return node.is_annuity and 0 < abs(result.value) <= 12 * (node.last - node.first) + 1


def _is_running(cell: Address, sums: dict[Address, Discounted]) -> bool:
    """Whether a cell is a step of a running total, or of a value that is worked out for each year."""
    for down, along in ((0, 1), (1, 0), (0, -1), (-1, 0)):
        around = (Address(cell.sheet, cell.row + n * down, cell.column + n * along) for n in range(-2, 4))
        spans = [node.last - node.first if (node := sums.get(each)) else None for each in around]
        grows = [
            one is not None and other is not None and 0 < other - one <= 1.01
            for one, other in pairwise(spans)
        ]
        if grows[2] and (grows[1] or grows[3]):
            return True
    return False


def _without_copies(
    nodes: dict[Discounted, PresentValueCell], graph: FormulaGraph
) -> dict[Discounted, PresentValueCell]:
    """By the node that a cell copies or scales: the best named of the cells that show it."""
    copies: dict[Discounted, list[PresentValueCell]] = {}
    originals: dict[Discounted, Discounted] = {}
    for node, result in nodes.items():
        path = [node]
        while path[-1] not in originals and (inner := _copied(path[-1])):
            path.append(inner)
        original = originals.get(path[-1], path[-1])
        originals.update(dict.fromkeys(path, original))
        copies.setdefault(original, []).append(result)

    def standing(result: PresentValueCell, original: Discounted) -> tuple[bool, ...]:
        caption = captions.beside(graph, result.cell)
        stands_alone = caption is not None and result.cell.column - caption.cell.column <= 2
        is_in_other_units = bool(original.value) and is_round(result.value / original.value, 1000)
        return result.is_named_net, is_in_other_units, stands_alone, result.is_named

    return {node: max(cells, key=lambda x: standing(x, node)) for node, cells in copies.items()}


def _copied(node: Discounted) -> Discounted | None:
    (part, *others) = node.parts
    return (
        part.of
        if isinstance(part.of, Discounted) and not (others or part.powers or part.of.is_annuity)
        else None
    )


def _drawn_on(nodes: Iterable[Discounted]) -> set[Discounted]:
    """Every node that is a part of one of these."""
    waiting, below = list(nodes), set[Discounted]()
    while waiting:
        for part in waiting.pop().parts:
            if isinstance(part.of, Discounted) and part.of not in below:
                below.add(part.of)
                waiting.append(part.of)
    return below


def _without_parts(results: list[PresentValueCell], workings: Workings) -> list[PresentValueCell]:
    """Drop any result that has the same flows as another, at another rate, or one side of another's."""
    if not are_comparable(results):
        return results
    values: dict[PresentValueCell, Breakdown] = {}
    for result in results:
        try:
            value = workings.breakdown(result.cell)
        except NoPresentValue:
            continue
        is_only_deflated = value.discounting.is_named_otherwise and not result.is_named
        if value.lines and value.flows["periods"].any() and not is_only_deflated:
            values[result] = value
    if len(values) < 2 or _are_apart(values.values()):
        return sorted(values, key=lambda result: not values[result].has_both_sides)
    ordered = sorted(values, key=lambda x: (not values[x].has_both_sides, not values[x].discounting.is_named))
    flows = {result: _flows_of(values[result]) for result in ordered}
    distinct = list({flows[result]: result for result in reversed(ordered)}.values())

    unweighted = {result: {flow[:2] for flow in flows[result]} for result in distinct}

    def is_part(result: PresentValueCell) -> bool:
        if result.is_named_net and values[result].has_both_sides:
            return False
        return any(unweighted[result] < other for other in unweighted.values())

    return [result for result in ordered if result in distinct and not is_part(result)]


def _are_apart(values: Iterable[Breakdown]) -> bool:
    """Whether no two draw their lines from one sheet."""
    sheets = [x for value in values for x in {each.sheet for line in value.lines for each in line.strands}]
    return len(sheets) == len(set(sheets))


def _flows_of(value: Breakdown) -> frozenset[tuple[object, ...]]:
    """For each line: where it stands and when its flows fall, and then their weights."""
    return frozenset(
        (
            (x.sheet, x.across, x.place, x.flows["at"].tobytes()),
            value.years(x.flows["periods"]).tobytes(),
            x.flows["weight"].round(9).tobytes(),
        )
        for line in value.lines
        for x in line.strands
    )
