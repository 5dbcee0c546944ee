"""The payments really made, set against those that the old valuation expected.

With them, the first steps are those of a note to the accounts. They add up as unwinding and flows passed do:

    unwinding     interest on each old flow up to the new base, or until it was due
    flows passed  the cash that was paid
    experience    that cash, less what was expected
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from longrate.analysis.appraisal.valuation import Flows
from longrate.analysis.movement.result import Movement
from longrate.core.arrays import finite_number
from longrate.core.cashflows import matching
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted

Paid = float | Mapping[str, float]
"""In all, or by line. An amount is positive whichever side its line is on."""
UNSPLIT = "Experience of all lines together"


def with_experience(movement: Movement, expected: Mapping[str, float], paid: Paid, flows: Flows) -> Movement:
    """`expected` has each line's flows that have passed, undiscounted and signed as they are valued."""
    if isinstance(paid, Mapping):
        really = _by_line(paid, expected, flows)
        lines = {name: _restated(x, expected[name], really[name]) for name, x in movement.lines.items()}
        total = sum(really.values())
    else:
        total = finite_number(paid, str(Setting("paid"))) * _one_sign(expected, flows)
        if len(expected) == 1:
            lines = {name: _restated(x, expected[name], total) for name, x in movement.lines.items()}
        else:
            lines = {name: _restated(x, expected[name], expected[name]) for name, x in movement.lines.items()}
            nothing = Movement.through(movement.option, np.zeros(len(movement.levels)), {})
            lines[UNSPLIT] = _restated(nothing, 0.0, total - sum(expected.values()))
    return _restated(replace(movement, lines=lines), sum(expected.values()), total)


def _restated(movement: Movement, expected: float, paid: float) -> Movement:
    old, _, after_flows, *later = movement.levels
    unwound = after_flows + expected
    return Movement.through(
        movement.option, [old, unwound, unwound - paid, after_flows, *later], movement.lines
    )


def _by_line(paid: Mapping[str, float], expected: Mapping[str, float], flows: Flows) -> dict[str, float]:
    """Every line that had flows due needs an amount, so that none is taken to be zero unasked."""
    really: dict[str, float] = {}
    for given, amount in paid.items():
        name = matching(given, list(expected), "line")[0]
        if name in really:
            raise InputError(f"{Setting('paid')} names {quoted(name)} twice. Give it one amount.")
        really[name] = finite_number(amount, f"What was paid of {quoted(name)}") * _sign(
            name, expected, flows
        )
    if missing := [name for name, amount in expected.items() if amount and name not in really]:
        raise InputError(
            f"{Setting('paid')} has no amount for {listed(map(quoted, missing))}, though some was due. Give "
            "each line one, which may be 0, or give one total for them all."
        )
    return {name: really.get(name, 0.0) for name in expected}


def _sign(line: str, expected: Mapping[str, float], flows: Flows) -> int:
    """The sign with which a line is valued."""
    if expected[line]:
        return 1 if expected[line] > 0 else -1
    if line in flows.names:
        return -1 if flows.amounts[list(flows.names).index(line)].sum() < 0 else 1
    return -1 if flows.is_cost.all() else 1


def _one_sign(expected: Mapping[str, float], flows: Flows) -> int:
    if flows.burden:
        return 1
    signs = {_sign(line, expected, flows) for line in expected}
    if len(signs) > 1:
        raise InputError(
            f"Some lines are money in and others money out, so one total cannot stand for them. Give "
            f"{Setting('paid')} for each line."
        )
    return signs.pop()
