"""The functions that add up a range, in the formulas behind a workbook's present values."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, walk
from longrate.files.reader.formulas.precedents import Precedents
from longrate.files.reader.mistakes.mistake import moved

_PAIRING = ("SUMPRODUCT", "XNPV")
_PLACE_OF_RANGE = {"SUM": 0, "SUBTOTAL": 1, "NPV": 1}
_LONGEST = 16_000
"""A longer range is a whole row or column, which leaves nothing out."""


@dataclass(frozen=True)
class RangeSum:
    """A function in the `formula` of `cell`, over ranges of one length, each in a row or a column."""

    cell: Address
    formula: Expression
    call: Call
    ranges: tuple[Area, ...]

    @property
    def across(self) -> bool:
        return self.ranges[0].top == self.ranges[0].bottom

    @property
    def first(self) -> Address:
        return self.ranges[0].first

    @property
    def length(self) -> int:
        return max(self.ranges[0].shape)

    @property
    def last(self) -> Address:
        return moved(self.first, self.across, self.length - 1)

    @property
    def discounts(self) -> bool:
        """Whether it counts the years itself, from the start of its range."""
        return self.call.name in ("NPV", "XNPV")

    def cells_at(self, steps: Iterable[int]) -> list[Address]:
        """The cells so many places from the start of each range."""
        return [moved(area.first, self.across, step) for step in steps for area in self.ranges]

    def widened(self, before: int, after: int) -> Expression:
        """The function, with so many more cells at each end of its ranges."""
        call: Expression = self.call
        for area in self.ranges:
            if self.across:
                wider = area._replace(left=area.left - before, right=area.right + after)
            else:
                wider = area._replace(top=area.top - before, bottom=area.bottom + after)
            call = replaced(call, area, wider)
        return call

    def formula_with(self, call: Expression) -> Expression:
        return replaced(self.formula, self.call, call)


def replaced(expression: Expression, old: Expression, new: Expression) -> Expression:
    if type(expression) is type(old) and expression == old:
        return new
    if type(expression) is Call:
        return Call(expression.name, tuple(replaced(each, old, new) for each in expression.arguments))
    return expression


def range_sums(precedents: Precedents) -> Iterator[RangeSum]:
    for cell, formula in precedents.formulas.items():
        if all(area.is_cell for area in precedents.areas[cell]):
            continue
        for call in walk(formula):
            if type(call) is Call and (ranges := _ranges_of(call)):
                yield RangeSum(cell, formula, call, ranges)


def _ranges_of(call: Call) -> tuple[Area, ...]:
    """Nothing if the call is no sum, or lists other amounts beside its range."""
    if call.name in _PAIRING:
        parts = list(walk(call))[::-1]
    elif call.name in _PLACE_OF_RANGE and len(call.arguments) == _PLACE_OF_RANGE[call.name] + 1:
        parts = [call.arguments[-1]]
    else:
        return ()
    ranges = tuple(dict.fromkeys(part for part in parts if type(part) is Area and not part.is_cell))
    shapes = {area.shape for area in ranges}
    if len(shapes) != 1:
        return ()
    (shape,) = shapes
    return ranges if min(shape) == 1 and max(shape) < _LONGEST else ()
