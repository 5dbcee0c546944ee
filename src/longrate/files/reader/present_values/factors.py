"""Powers of one plus a rate. Whether one discounts or grows is decided from the whole present value."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from longrate.files.reader.formulas.evaluating import Evaluator
from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, Unfollowable, walk
from longrate.files.reader.formulas.functions import power

_PERIODS_A_YEAR = {2: 2, 4: 4, 12: 12, 52: 52, 365: 365, 200: 2, 400: 4, 1200: 12}
"""By what a yearly rate, or a percentage, is divided to give that of a shorter period."""
_MOST_COPIES = 50


class Rate(NamedTuple):
    base: float  # One plus the rate.
    cell: Address | None = None  # Where it is held, unless it is typed into the formula.
    is_implied: bool = False  # The cell holds a typed factor, and no rate.


Powers = tuple[tuple[Rate, float], ...]
"""Rates, each with the periods for which it discounts. Growth has negative periods."""


def periods_of(powers: Powers) -> float:
    return round(sum(periods for _, periods in powers), 11)


def value_of(powers: Powers) -> float:
    return math.prod(power(rate.base, -periods) for rate, periods in powers)


def joined(every: Iterable[Powers]) -> Powers:
    """Those of a product."""
    filled = list(filter(None, every))
    if len(filled) < 2:
        return filled[0] if filled else ()
    total = dict(filled[0])
    for powers in filled[1:]:
        for rate, periods in powers:
            total[rate] = total.get(rate, 0.0) + periods
    return tuple(total.items())


def raised(powers: Powers, exponent: float) -> Powers:
    return tuple((rate, periods * exponent) for rate, periods in powers)


def as_base(sheet: Evaluator, expression: Expression) -> Powers:
    """A number such as 1.035, or a cell that holds one."""
    return ((Rate(sheet.number(expression), _source(sheet, expression)), -1.0),)


def one_plus(sheet: Evaluator, rate: Expression) -> Powers:
    """1 + `rate`. A month's rate that is worked out from a year's is a twelfth power of that."""
    found = sheet.single(rate)
    if type(found) is Area:
        return sheet.graph.remembered((one_plus, found[:3]), lambda: _one_plus(sheet, found))
    return _one_plus(sheet, found)


def continuous(sheet: Evaluator, exponent: Expression) -> Powers:
    """EXP(-rate * years). Nothing, if the exponent is no such product."""
    operands = [x for x in _operands(sheet, exponent) if type(x) is not Call or x.name != "inverse"]
    rates = [x for x in operands if 0 < abs(sheet.number(x)) < 0.5]
    if len(operands) < 2 or not rates:
        return ()
    rate = next((x for x in rates if type(x) is not Area or x.is_fixed), rates[0])
    size = abs(sheet.number(rate))
    return ((Rate(math.exp(size), _source(sheet, rate)), -sheet.number(exponent) / size),)


def _operands(sheet: Evaluator, expression: Expression) -> list[Expression]:
    found = sheet.single(expression)
    if type(found) is Call and found.name in ("*", "neg"):
        return [operand for each in found.arguments for operand in _operands(sheet, each)]
    return [found]


def _one_plus(sheet: Evaluator, rate: Expression) -> Powers:
    value = sheet.number(rate)
    owner, written, cell = definition(sheet, rate)
    try:
        match written:
            case Call(
                "+", (Call("^", (Call("+", (1.0, yearly) | (yearly, 1.0)), share)), Call("neg", (1.0,)))
            ):
                return ((Rate(1 + owner.number(yearly), _source(owner, yearly)), -owner.number(share)),)
            case Call("*", (yearly, *_, Call("inverse", (divisor,)))) if (
                owner.number(divisor) in _PERIODS_A_YEAR
            ):
                count = _PERIODS_A_YEAR[round(owner.number(divisor))]
                return ((Rate(power(1 + value, count), _source(owner, yearly)), -1 / count),)
    except Unfollowable:
        pass  # The rate's saved value is enough.
    return ((Rate(1 + value, cell or _source(sheet, written)), -1.0),)


def definition(sheet: Evaluator, expression: Expression) -> tuple[Evaluator, Expression, Address | None]:
    """Where copies and look-ups lead: the last formula's evaluator, what it holds, and the last cell."""
    found, cell = sheet.single(expression), None
    for _ in range(_MOST_COPIES):
        if type(found) is not Area:
            break
        cell = found.first
        if not sheet.graph.has_formula(cell):
            break
        owner = Evaluator(sheet.graph, cell)
        try:
            sheet, found = owner, owner.single(owner.formula())
        except Unfollowable:
            break
    return sheet, found, cell


def _source(sheet: Evaluator, expression: Expression) -> Address | None:
    """The cell that a rate comes from, such as B1 in 1+B1/100."""
    found = sheet.single(expression)
    areas = [part for part in walk(found) if type(part) is Area and part.is_cell]
    return definition(sheet, areas[-1])[2] if areas else None  # The walk goes from right to left.
