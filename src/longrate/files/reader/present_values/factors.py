"""Powers of one plus a rate. Whether one discounts or grows is decided from the whole present value."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from longrate.files.reader.formulas.evaluator import Evaluator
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


def joined(factors: Iterable[Powers]) -> Powers:
    """The powers of a product."""
    filled = list(filter(None, factors))
    if len(filled) < 2:
        return filled[0] if filled else ()
    total = dict(filled[0])
    for powers in filled[1:]:
        for rate, periods in powers:
            total[rate] = total.get(rate, 0.0) + periods
    return tuple(total.items())


def raised(powers: Powers, exponent: float) -> Powers:
    return tuple((rate, periods * exponent) for rate, periods in powers)


def as_base(evaluator: Evaluator, expression: Expression) -> Powers:
    """The powers of a number such as 1.035, or of a cell that holds one."""
    return ((Rate(evaluator.number(expression), _source(evaluator, expression)), -1.0),)


def one_plus(evaluator: Evaluator, rate: Expression) -> Powers:
    """The powers of 1 + `rate`. A month's rate that is worked out from a year's is a twelfth power."""
    resolved = evaluator.single(rate)
    if type(resolved) is Area:
        return evaluator.graph.remembered((one_plus, resolved[:3]), lambda: _one_plus(evaluator, resolved))
    return _one_plus(evaluator, resolved)


def continuous(evaluator: Evaluator, exponent: Expression) -> Powers:
    """The powers of EXP(-rate * years), or none if the exponent is no such product."""
    operands = [x for x in _operands(evaluator, exponent) if type(x) is not Call or x.name != "inverse"]
    rates = [x for x in operands if 0 < abs(evaluator.number(x)) < 0.5]
    if len(operands) < 2 or not rates:
        return ()
    rate = next((x for x in rates if type(x) is not Area or x.is_fixed), rates[0])
    size = abs(evaluator.number(rate))
    return ((Rate(math.exp(size), _source(evaluator, rate)), -evaluator.number(exponent) / size),)


def _operands(evaluator: Evaluator, expression: Expression) -> list[Expression]:
    resolved = evaluator.single(expression)
    if type(resolved) is Call and resolved.name in ("*", "neg"):
        return [operand for each in resolved.arguments for operand in _operands(evaluator, each)]
    return [resolved]


def _one_plus(evaluator: Evaluator, rate: Expression) -> Powers:
    value = evaluator.number(rate)
    owner, written, cell = definition(evaluator, rate)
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
    return ((Rate(1 + value, cell or _source(evaluator, written)), -1.0),)


def definition(evaluator: Evaluator, expression: Expression) -> tuple[Evaluator, Expression, Address | None]:
    """Where copies and look-ups lead: the last formula's evaluator, what it holds, and the last cell."""
    resolved, cell = evaluator.single(expression), None
    for _ in range(_MOST_COPIES):
        if type(resolved) is not Area:
            break
        cell = resolved.first
        if not evaluator.graph.has_formula(cell):
            break
        owner = Evaluator(evaluator.graph, cell)
        try:
            evaluator, resolved = owner, owner.single(owner.formula())
        except Unfollowable:
            break
    return evaluator, resolved, cell


def _source(evaluator: Evaluator, expression: Expression) -> Address | None:
    """The cell that a rate comes from, such as B1 in 1+B1/100."""
    resolved = evaluator.single(expression)
    areas = [part for part in walk(resolved) if type(part) is Area and part.is_cell]
    return definition(evaluator, areas[-1])[2] if areas else None  # The walk goes from right to left.
