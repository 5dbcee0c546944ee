"""A cell that makes some amounts grow, and is taken for the discount rate too.

Growth and discounting then cancel, so the flows' own factors do not show what the right rate would give. The
formulas are mended instead.
"""

from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, walk
from longrate.files.reader.formulas.precedents import Precedents
from longrate.files.reader.formulas.recalculation import Edits

_RATE_COMES_FIRST = ("NPV", "XNPV", "PV")


def is_also_growth(precedents: Precedents, cell: Address) -> bool:
    """Whether some formulas discount by a cell, and it has another use too."""
    users, edits = _users(precedents, cell), with_discount_rate(precedents, cell, 0.0)
    mended = (edits.get(user, formula) for user, formula in users.items())
    return bool(edits) and any(_is_cell(part, cell) for formula in mended for part in walk(formula))


def with_discount_rate(precedents: Precedents, cell: Address, rate: float) -> Edits:
    """The formulas that discount by a cell, with `rate` in its place."""
    users = _users(precedents, cell)
    mended = {user: _mended(formula, cell, rate) for user, formula in users.items()}
    return {user: formula for user, formula in mended.items() if formula != users[user]}


def _users(precedents: Precedents, cell: Address) -> dict[Address, Expression]:
    return {
        user: formula
        for user, formula in precedents.formulas.items()
        if any(_is_cell(area, cell) for area in precedents.areas[user])
    }


def _is_cell(expression: Expression, cell: Address) -> bool:
    return type(expression) is Area and expression.is_cell and expression.first == cell


def _mended(expression: Expression, cell: Address, rate: float, *, discounts: bool = False) -> Expression:
    if discounts and _is_cell(expression, cell):
        return rate
    if type(expression) is not Call:
        return expression
    arguments = (
        _mended(argument, cell, rate, discounts=discounts or _discounts(expression, place))
        for place, argument in enumerate(expression.arguments)
    )
    return Call(expression.name, tuple(arguments))


def _discounts(call: Call, place: int) -> bool:
    """Whether an argument is a divisor, the base of a negative power, or a function's discount rate."""
    if call.name == "inverse":
        return True
    if call.name in ("^", "POWER"):
        power = call.arguments[-1]
        return place == 0 and type(power) is Call and power.name == "neg"
    return call.name in _RATE_COMES_FIRST and place == 0
