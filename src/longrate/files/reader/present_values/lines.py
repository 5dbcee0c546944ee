"""From a present value's terms to its lines: a net flow is split into the lines that it adds and subtracts.

The splitting follows sums and copies, and stops at a product, since a quantity times a price is one line.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from longrate.files.reader.formulas.evaluating import SUMS, Evaluator
from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, Unfollowable, walk
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.factors import periods_of
from longrate.files.reader.present_values.terms import Term

_MOST_LEVELS = 30
"""Of subtotals. Below them, a line stays whole."""
_LARGEST_SHARE = 1.5
"""Beside a larger number, a smaller one is taken for a chance, a share or an index."""


class Flow(NamedTuple):
    """`weight` times `value` falls after so many `periods`."""

    cell: Address
    value: float
    weight: float
    periods: float
    factor: float
    ways: int = 1  # By how many ways the present value takes it in.
    is_whole_cell: bool = True  # Otherwise it is only a part of the cell's formula.


class _Piece(NamedTuple):
    weight: float
    area: Area | None  # None if it is worked out in the formula itself.
    value: float


@dataclass(eq=False)
class TracedLine:
    name: str  # Empty if it has none.
    unit: str
    across: bool  # Its times run along a row.
    flows: list[Flow] = field(default_factory=list)


def outer_flows(terms: Sequence[Term], graph: FormulaGraph, year_zero: set[Address]) -> list[Flow]:
    """The cells that are multiplied by the factors. `year_zero` are those that start a discounted row."""
    times: dict[Address, set[float]] = defaultdict(set)
    for term in terms:
        times[term.amount.home].add(periods_of(term.powers))
    flows = []
    for amount, weight, factor, powers, ways in terms:
        splitter = _Splitter(Evaluator(graph, amount.home), outer=True, in_array=len(times[amount.home]) > 1)
        whole = Flow(amount.home, amount.value, weight, periods_of(powers), factor, ways, False)
        own = _as_flows(whole, splitter.pieces(amount.expression, amount.value))
        flows += own if powers else [x for flow in own for x in _before_factor(flow, graph, year_zero)]
    return flows


def _as_flows(whole: Flow, pieces: Iterable[_Piece]) -> list[Flow]:
    return [
        Flow(area.first if area else whole.cell, value, whole.weight * weight, *whole[3:6], area is not None)
        for weight, area, value in pieces
    ]


def _before_factor(flow: Flow, graph: FormulaGraph, year_zero: set[Address]) -> list[Flow]:
    """The flow that year 0's discounted value copies, perhaps by way of its running total."""
    for _ in range(3):
        if not (flow.is_whole_cell and flow.cell in year_zero and graph.has_formula(flow.cell)):
            break
        sheet = Evaluator(graph, flow.cell)
        try:
            flow, *others = _as_flows(flow, _Splitter(sheet, outer=True).pieces(sheet.formula(), flow.value))
        except Unfollowable:
            break
        if others:
            return [flow, *others]
    return [flow]


def lines_of(flows: Sequence[Flow], graph: FormulaGraph) -> list[TracedLine]:
    """In the order of the workbook. Lines with no amounts, and those that cancel, are left out."""
    expander, finished, directions = _Expander(graph), list[Flow](), dict[Address, bool]()
    for _ in range(_MOST_LEVELS):
        directions |= directions_of(flows, directions, graph)
        deeper: list[Flow] = []
        for line in by_line(flows, directions).values():
            parts = expander.split(line, directions)
            if parts is None:
                finished += line
            else:
                finished += (flow for flow in parts if not flow.is_whole_cell)
                deeper += (flow for flow in parts if flow.is_whole_cell)
        if not (flows := _merged(deeper)):
            break
    finished = [flow for flow in _merged([*finished, *flows]) if abs(flow.weight) > 1e-12]
    return _named(finished, directions_of(finished, directions, graph), graph)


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
        usual[cell.sheet] += (lead > 0) - (lead < 0)

    def is_across(cell: Address) -> bool:
        if leads[cell] or cell in known:
            return leads[cell] > 0 if leads[cell] else known[cell]
        return usual[cell.sheet] > 0 if usual[cell.sheet] else not captions.is_headed(graph, cell)

    return {cell: is_across(cell) for cell in leads}


def by_line(flows: Iterable[Flow], directions: dict[Address, bool]) -> dict[object, list[Flow]]:
    lines = defaultdict(list)
    for flow in flows:
        lines[_line_of(flow.cell, directions[flow.cell])].append(flow)
    return dict(lines)  # type: ignore[arg-type]


def _line_of(cell: Address, across: bool) -> tuple[str, int, int]:
    return (cell.sheet, cell.row, 0) if across else (cell.sheet, 0, cell.column)


def _merged(flows: Iterable[Flow]) -> list[Flow]:
    found: dict[object, Flow] = {}
    for flow in flows:
        key = flow.cell, flow.value, flow.periods, round(flow.factor, 14), flow.is_whole_cell
        if earlier := found.get(key):
            flow = flow._replace(weight=earlier.weight + flow.weight, ways=earlier.ways + flow.ways)
        found[key] = flow
    return list(found.values())


def _named(flows: Sequence[Flow], directions: dict[Address, bool], graph: FormulaGraph) -> list[TracedLine]:
    """Cells with one caption make a line, so two tables that share a column stay apart."""
    lines: dict[object, TracedLine] = {}
    for key, own in by_line(flows, directions).items():
        stands_alone = len({flow.cell for flow in own}) == 1
        for flow in own:
            across = directions[flow.cell]
            caption = (captions.of_row if across else captions.above)(graph, flow.cell)
            if stands_alone and (left := captions.beside(graph, flow.cell)):
                caption = left if caption is None or left.cell.column == flow.cell.column - 1 else caption
            name, unit = (caption.text, caption.unit) if caption else ("", "")
            lines.setdefault(caption.cell if caption else key, TracedLine(name, unit, across)).flows.append(
                flow
            )
    order = {name: at for at, name in enumerate(graph.sheet_names.values())}

    def place(line: TracedLine) -> tuple[int, ...]:
        cell = min(flow.cell for flow in line.flows)
        return (
            (order[cell.sheet], cell.row, cell.column) if line.across else (order[cell.sheet], 0, cell.column)
        )

    return sorted((line for line in lines.values() if any(flow.value for flow in line.flows)), key=place)


class _Expander:
    """Splits a line whose cells are sums of other lines."""

    def __init__(self, graph: FormulaGraph) -> None:
        self.graph = graph
        self._pieces: dict[Address, tuple[Address, list[_Piece]]] = {}

    def split(self, line: list[Flow], directions: dict[Address, bool]) -> list[Flow] | None:
        """Its parts. None unless most of its cells are such sums: one year's formula makes no total."""
        cells = {flow.cell for flow in line if flow.is_whole_cell and flow.value}
        sums = {cell for cell in cells if self._is_sum(cell, directions[cell], stands_alone=len(cells) == 1)}
        if not sums or 2 * len(sums) < len(cells):
            return None
        parts = []
        for flow in line:
            source, pieces = self._expanded(flow.cell) if flow.is_whole_cell else (flow.cell, [])
            is_copy = source != flow.cell and _line_of(source, True) != _line_of(flow.cell, True)
            if flow.cell not in sums and not (flow.is_whole_cell and (is_copy or not flow.value) and pieces):
                parts.append(flow._replace(is_whole_cell=False))
                continue
            self.graph.spend(len(pieces))
            for weight, area, value in pieces:
                cell = area.first if area else source if is_copy else flow.cell
                directions.setdefault(cell, directions[flow.cell])
                parts.append(Flow(cell, value, flow.weight * weight, *flow[3:6], area is not None))
        return parts

    def _is_sum(self, cell: Address, across: bool, *, stands_alone: bool) -> bool:
        source, pieces = self._expanded(cell)
        areas = [piece.area for piece in pieces if piece.area]
        if len(areas) < 2 or not (stands_alone or any(not area.is_fixed for area in areas)):
            return False  # A sum of assumptions, the same each year, is one line.
        if source.sheet != cell.sheet and all(area.sheet == source.sheet for area in areas):
            across = self._direction_of_sum(source, areas, across)
        lines = {_line_of(area.first, across) for area in areas}
        return len(lines) > 1 and _line_of(source, across) not in lines

    def _direction_of_sum(self, source: Address, areas: list[Area], across: bool) -> bool:
        """On another sheet, time may run the other way. Lines have names, and times have none."""
        if across and all(area.top == source.row for area in areas):
            return len({captions.above(self.graph, area.first) for area in areas} - {None}) < len(areas)
        if not across and all(area.left == source.column for area in areas):
            return len({captions.beside(self.graph, area.first) for area in areas} - {None}) == len(areas)
        return across

    def _expanded(self, start: Address) -> tuple[Address, list[_Piece]]:
        """The cell that `start` copies, through any number of others, and the pieces of its formula."""
        chain: dict[Address, float] = {}
        cell = start
        while cell not in self._pieces:
            pieces = self._own_pieces(cell)
            copied = pieces[0].area if len(pieces) == 1 else None
            if copied is None or copied.first in chain or copied.first == cell:
                self._pieces[cell] = cell, pieces
            else:
                chain[cell], cell = pieces[0].weight, copied.first
        source, pieces = self._pieces[cell]
        for copy, weight in reversed(chain.items()):
            pieces = [piece._replace(weight=piece.weight * weight) for piece in pieces]
            self._pieces[copy] = source, pieces
        return self._pieces[start]

    def _own_pieces(self, cell: Address) -> list[_Piece]:
        sheet = Evaluator(self.graph, cell)
        value = _number_in(sheet, Area.of(cell))
        if not self.graph.has_formula(cell):
            return [_Piece(1.0, None, value)]
        self.graph.spend(1)
        try:
            return _Splitter(sheet).pieces(sheet.formula(), value)
        except Unfollowable:
            return [_Piece(1.0, None, value)]


@dataclass
class _Splitter:
    """Splits one formula. In the `outer` one, beside the factor, a flow may have any multiple."""

    sheet: Evaluator
    outer: bool = False
    in_array: bool = False

    def pieces(self, expression: Expression, value: float) -> list[_Piece]:
        """They add up to `value`. If they would not, the expression stays whole."""
        try:
            found = list(self._of(expression, 1.0))
        except Unfollowable:
            return [_Piece(1.0, None, value)]
        terms = [piece.weight * piece.value for piece in found]
        if not abs(sum(terms) - value) <= 1e-9 * sum(map(abs, terms)):
            return [_Piece(1.0, None, value)]
        return [piece for piece in found if piece.area or piece.value] or [_Piece(1.0, None, value)]

    def _of(self, expression: Expression, weight: float) -> Iterator[_Piece]:
        found = self.sheet.single(expression)
        if type(found) is Area:
            yield _Piece(weight, found, _number_in(self.sheet, found))
        elif type(found) is Call and found.name == "neg":
            yield from self._of(found.arguments[0], -weight)
        elif type(found) is Call and found.name in SUMS:
            for addend in self.sheet.addends(found):
                yield from self._of(addend, weight)
        elif type(found) is Call and found.name == "*" and (scaled := self._scaled(found.arguments)):
            yield from self._of(scaled[0], weight * scaled[1])
        else:
            yield _Piece(weight, None, self.sheet.number(found))

    def _scaled(self, operands: Sequence[Expression]) -> tuple[Expression, float] | None:
        """The one operand that is a flow, and what the others multiply it by."""
        values = [self.sheet.number(each) for each in operands]
        cells = [at for at, each in enumerate(operands) if _may_be_flow(each)]
        cells = [at for at in cells if abs(values[at]) != 1] or cells
        cells = [at for at in cells if not _is_constant_multiple(operands[at], values[at])] or cells
        if self.outer:
            cells = [at for at in cells if not 0 < abs(values[at]) < _LARGEST_SHARE] or cells
        if not cells or (len(cells) > 1 and not self.in_array):
            return None
        multiple = math.prod(values[: cells[0]] + values[cells[0] + 1 :])
        is_change_of_unit = multiple in (1, -1) or (is_round(multiple, 1000) and multiple)
        return (operands[cells[0]], multiple) if self.outer or is_change_of_unit else None


def is_round(number: float, base: float = 10) -> bool:
    """Whether a number is a whole power of `base`, or the negative of one."""
    exponent = math.log(abs(number), base) if number and math.isfinite(number) else 0.5
    return abs(exponent - round(exponent)) < 1e-9


def _may_be_flow(operand: Expression) -> bool:
    is_power = type(operand) is Call and operand.name in ("^", "inverse")
    return not is_power and any(type(part) is Area for part in walk(operand))


def _is_constant_multiple(operand: Expression, value: float) -> bool:
    """Such as a share or a change of unit. A price is none: with it, the other operand is only a quantity."""
    is_fixed = all(part.is_fixed for part in walk(operand) if type(part) is Area)
    return is_fixed and (abs(value) < _LARGEST_SHARE or is_round(value, 1000))


def _number_in(sheet: Evaluator, area: Area) -> float:
    """Text adds nothing to a sum. Where it should have, the pieces will not add up."""
    value = sheet.graph.saved(area.first)
    return float(value) if isinstance(value, float | bool) else 0.0
