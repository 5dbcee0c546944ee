"""A workbook's present value under another curve, with its own amounts and timing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from longrate.analysis.appraisal.schedule_rules import rules_of
from longrate.analysis.discounting import factors_to_horizon
from longrate.core.arrays import Floats
from longrate.core.compounding import percent
from longrate.core.curve import Curve
from longrate.core.errors import LongrateError
from longrate.core.formatting import show
from longrate.core.text import listed, quoted
from longrate.files.checked import CheckedValue
from longrate.project.valuation.health import is_health_effect

_OLD_HEALTH_RATE = 0.015


class Restated(NamedTuple):
    value: float | None  # None if the curve cannot value these flows. `remarks` then says why.
    lines: Sequence[float]
    remarks: Sequence[str]


def has_health_rate(years: Floats, factors: Floats, value: CheckedValue) -> bool:
    """Whether some factors start at the UK's old rate for health, in a workbook that has a higher one too."""
    early = (years > 0) & (years <= 30)
    gaps = np.abs((1 + _OLD_HEALTH_RATE) ** -years[early] - factors[early])
    return value.rate is None and bool(early.any() and gaps.max() <= value.factor_rounding + 1e-7)


def new_factors(curve: Curve, years: Floats, *, is_health: bool) -> Floats:
    """With the growth of health values, under a schedule that has that in place of a lower rate."""
    growth = rules_of(curve).health_growth if is_health else None
    return factors_to_horizon(curve, years) * (1 + (growth or 0.0)) ** years


def restated(value: CheckedValue, curve: Curve) -> Restated:
    if refusal := _why_not(value, curve):
        return Restated(None, (), [refusal])
    are_health = [has_health_rate(line.years, line.factors, value) for line in value.lines]
    try:
        lines = [
            float(line.amounts @ new_factors(curve, line.years, is_health=is_health))
            for line, is_health in zip(value.lines, are_health, strict=True)
        ]
    except LongrateError as error:
        return Restated(None, (), [str(error)])
    return Restated(sum(lines), lines, [*_on_health(value, curve, are_health), *_on_horizon(value, curve)])


def _why_not(value: CheckedValue, curve: Curve) -> str:
    last = max(line.years.max() for line in value.lines)
    if last > curve.horizon and rules_of(curve).cut_at is None:
        return (
            f"{curve.name} ends at year {curve.horizon:g}, and the flows run to year {last:g}. Give a longer "
            "curve."
        )
    if value.inflation and curve.prices_stated and not curve.nominal:
        return (
            f"{curve.name} is a real curve, and the amounts are in cash terms: {value.inflation}. Give a "
            "nominal rate, or go on to a full appraisal that takes the inflation out."
        )
    return ""


def _on_health(value: CheckedValue, curve: Curve, are_health: Sequence[bool]) -> list[str]:
    growth = rules_of(curve).health_growth
    at_low_rate = listed(
        quoted(line.name) for line, is_health in zip(value.lines, are_health, strict=True) if is_health
    )
    if at_low_rate and growth:
        return [
            f"{curve.name} has no lower rate for health. In its place, {at_low_rate} grows by "
            f"{percent(growth)} a year from year 0."
        ]
    if at_low_rate:
        return [f"Under {curve.name}, {at_low_rate} loses its lower rate."]
    named = listed(quoted(line.name) for line in value.lines if growth and is_health_effect(line.name))
    if named and growth:
        return [
            f"{named} is taken as it stands. If it has no growth yet, {curve.name} adds {percent(growth)} a "
            "year."
        ]
    return []


def _on_horizon(value: CheckedValue, curve: Curve) -> list[str]:
    later = [line.amounts[line.years > curve.horizon] for line in value.lines]
    if not any(amounts.size for amounts in later):
        return []
    total = show(sum(float(amounts.sum()) for amounts in later), "money")
    return [
        f"{curve.name} leaves out the flows after year {curve.horizon:g}, as it orders. They add up to "
        f"{total}."
    ]
