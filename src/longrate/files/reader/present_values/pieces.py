"""One formula as a signed sum of cells. It stops at a product, since a quantity times a price is one line."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from longrate.files.reader.formulas.evaluator import SUMS, Evaluator
from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, Unfollowable, walk
from longrate.files.reader.formulas.graph import FormulaGraph

_LARGEST_SHARE = 1.5
"""Beside a larger number, a smaller one is taken for a chance, a share or an index."""


class Piece(NamedTuple):
    weight: float
    area: Area | None  # None if it is worked out in the formula itself.
    value: float


class Sums:
    """The pieces of cells, through any number of copies."""

    def __init__(self, graph: FormulaGraph) -> None:
        self.graph = graph
        self._pieces: dict[Address, tuple[Address, list[Piece]]] = {}

    def of(self, start: Address) -> tuple[Address, list[Piece]]:
        """The cell that `start` copies, or else `start` itself, and the pieces of its formula."""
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

    def _own_pieces(self, cell: Address) -> list[Piece]:
        evaluator = Evaluator(self.graph, cell)
        value = number_in(evaluator, Area.of(cell))
        if not self.graph.has_formula(cell):
            return [Piece(1.0, None, value)]
        self.graph.spend(1)
        try:
            return Splitter(evaluator).pieces(evaluator.formula(), value)
        except Unfollowable:
            return [Piece(1.0, None, value)]


@dataclass
class Splitter:
    """Splits one formula. In the `outer` one, beside the factor, a flow may have any multiple."""

    evaluator: Evaluator
    outer: bool = False
    in_array: bool = False

    def pieces(self, expression: Expression, value: float) -> list[Piece]:
        """An expression's pieces, which add up to `value`. If they would not, it stays whole."""
        try:
            pieces = list(self._of(expression, 1.0))
        except Unfollowable:
            return [Piece(1.0, None, value)]
        terms = [piece.weight * piece.value for piece in pieces]
        if not abs(sum(terms) - value) <= 1e-9 * sum(map(abs, terms)):
            return [Piece(1.0, None, value)]
        return [piece for piece in pieces if piece.area or piece.value] or [Piece(1.0, None, value)]

    def _of(self, expression: Expression, weight: float) -> Iterator[Piece]:
        resolved = self.evaluator.single(expression)
        if type(resolved) is Area:
            yield Piece(weight, resolved, number_in(self.evaluator, resolved))
        elif type(resolved) is Call and resolved.name == "neg":
            yield from self._of(resolved.arguments[0], -weight)
        elif type(resolved) is Call and resolved.name in SUMS:
            for addend in self.evaluator.addends(resolved):
                yield from self._of(addend, weight)
        elif type(resolved) is Call and resolved.name == "*" and (scaled := self._scaled(resolved.arguments)):
            yield from self._of(scaled[0], weight * scaled[1])
        else:
            yield Piece(weight, None, self.evaluator.number(resolved))

    def _scaled(self, operands: Sequence[Expression]) -> tuple[Expression, float] | None:
        """The one operand that is a flow, and what the others multiply it by."""
        values = [self.evaluator.number(each) for each in operands]
        cells = self._likely_flows(operands, values)
        if not cells or (len(cells) > 1 and not self.in_array):
            return None
        multiple = math.prod(values[: cells[0]] + values[cells[0] + 1 :])
        is_change_of_unit = is_round(multiple, 1000)
        return (operands[cells[0]], multiple) if self.outer or is_change_of_unit else None

    def _likely_flows(self, operands: Sequence[Expression], values: Sequence[float]) -> list[int]:
        """The places of the operands that are left once flags, constants and shares are passed over."""
        cells = [at for at, each in enumerate(operands) if _may_be_flow(each)]
        cells = [at for at in cells if abs(values[at]) != 1] or cells
        cells = [at for at in cells if not _is_constant_multiple(operands[at], values[at])] or cells
        if self.outer:
            return [at for at in cells if not 0 < abs(values[at]) < _LARGEST_SHARE] or cells
        return cells


def is_round(number: float, base: float = 10) -> bool:
    """Whether a number is a whole power of `base`, or the negative of one."""
    exponent = math.log(abs(number), base) if number and math.isfinite(number) else 0.5
    return abs(exponent - round(exponent)) < 1e-9


def _may_be_flow(operand: Expression) -> bool:
    is_power = type(operand) is Call and operand.name in ("^", "inverse")
    return not is_power and any(type(part) is Area for part in walk(operand))


def _is_constant_multiple(operand: Expression, value: float) -> bool:
    """Whether an operand is a fixed share or change of unit. A price is not, since it makes a line."""
    is_fixed = all(part.is_fixed for part in walk(operand) if type(part) is Area)
    return is_fixed and (abs(value) < _LARGEST_SHARE or is_round(value, 1000))


def number_in(evaluator: Evaluator, area: Area) -> float:
    """A cell's number, or 0 for text. Where text should have counted, the pieces will not add up."""
    value = evaluator.graph.saved(area.first)
    return float(value) if isinstance(value, float | bool) else 0.0
