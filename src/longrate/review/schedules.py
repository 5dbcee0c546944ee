"""Which official schedule a workbook's factors follow."""

from functools import cache

import numpy as np

from longrate import catalog
from longrate.analysis.discounting import factors_to_horizon
from longrate.core.curve import Curve
from longrate.core.piecewise import StepCurve
from longrate.files.checked import CheckedValue, DiscountedLine

_GREEN_BOOK = ("uk-2003", "uk-2003-health", "uk-2026")


@cache
def _stepped() -> dict[str, StepCurve]:
    """The catalog's schedules with bands. A flat rate such as 3% is too common to be known by its factors."""
    names = [name for name in catalog.names() if catalog.heading(name)["model"] == "steps"]
    curves = {name: catalog.entry(name).curve() for name in names}
    return {name: curve for name, curve in curves.items() if isinstance(curve, StepCurve)}


def _fits(line: DiscountedLine, curve: Curve, rounding: float) -> bool:
    """A flow in mid-year may take its band from the year's number, and so differ by half a year's change."""
    gaps = np.abs(factors_to_horizon(curve, line.years) - line.factors)
    slack = rounding + np.where(line.years % 1 == 0, 1e-7, 0.003) * line.factors
    return bool((gaps <= slack).all())


def schedules_of(value: CheckedValue, names_green_book: bool) -> list[str | None]:
    """For each line, the schedule that its factors follow. None for all, unless every line follows one.

    Until its first band ends, a schedule is a flat rate like any other. So it is named only if some flow
    comes after that, or if the workbook says that it follows the UK's guidance.
    """
    fitting = [
        [name for name, curve in _stepped().items() if _fits(line, curve, value.factor_rounding)]
        for line in value.lines
    ]
    shown = [
        name
        for line, names in zip(value.lines, fitting, strict=True)
        for name in names
        if line.years.max() > _stepped()[name].ends[0] + 0.5
    ]
    if names_green_book or "uk-2003" in shown:
        shown += _GREEN_BOOK
    chosen = [next((name for name in shown if name in names), None) for names in fitting]
    is_only_health = set(chosen) == {"uk-2003-health"} and value.rate is not None
    return [None] * len(chosen) if None in chosen or is_only_health else chosen


def may_follow_old_green_book(value: CheckedValue) -> bool:
    """Whether amounts in pounds are discounted at 3.5%, which others than the Treasury also order."""
    return value.rate == 0.035 and ("£" in value.unit or "GBP" in value.unit)


def is_superseded(name: str) -> bool:
    return catalog.heading(name)["status"] == "superseded"
