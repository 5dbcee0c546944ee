"""Amounts times factors."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longrate.core.arrays import Floats, as_floats, finite_number, plain, require_finite
from longrate.core.curve import Curve
from longrate.core.curve_notes import look_like_calendar_years
from longrate.core.errors import InputError, ModelError
from longrate.core.settings import Setting


def present_value(amounts: ArrayLike, times: ArrayLike, curve: Curve, base: float | None = None) -> Any:
    """`base` is the year from which the times count. With none, they must not look like calendar years."""
    flows, t = np.atleast_1d(as_floats(amounts, "Amounts")), np.atleast_1d(as_floats(times, "Times"))
    if t.ndim != 1 or flows.shape[-1] != len(t):
        raise InputError(
            f"The amounts have the shape {flows.shape} and the times {t.shape}. Give one time for each "
            "amount along the last axis."
        )
    if base is not None:
        t = t - finite_number(base, "base")
    elif look_like_calendar_years(t):
        raise InputError(
            f"The times are years from now, and {t.min():g} looks like a calendar year. Give the year to "
            f"which they are discounted, such as {Setting('base', int(t.min()))}; or for horizons that long, "
            f"{Setting('base', 0)}."
        )
    with np.errstate(over="ignore", invalid="ignore"):
        values = flows @ factors(curve, t)
    if not np.isfinite(values).all():  # A bad amount shows here, which spares a pass over a large array.
        require_finite(flows, "amounts")
        raise too_large(curve)
    return plain(values)


class ListedFactors(Curve):
    """Factors to the base as a workbook lists them. They need not start at 1, nor be above zero."""

    rate_before_origin = 0.0

    def __init__(self, since_origin: Floats, values: Floats) -> None:
        self.times, self.values = since_origin, values

    def at(self, since_origin: Floats) -> Floats:
        return np.interp(since_origin, self.times, self.values)

    def _log_discount(self, t: Floats) -> Floats:
        return np.log(np.maximum(self.at(t), np.finfo(float).tiny))

    def _short_rate(self) -> float:
        return 0.0


def factors(curve: Curve, since_origin: Floats, base: float = 0.0) -> Floats:
    """D(t) / D(base), with both counted from the curve's origin."""
    if isinstance(curve, ListedFactors):
        return curve.at(since_origin)
    if base > curve.horizon:
        raise InputError(
            f"The base lies past the horizon of {curve.name}. "
            f"Move {Setting('origin')}, or use {Setting('extend', True)}."
        )
    t = np.append(since_origin, base)
    if base >= 0 and t.min() >= 0:
        logs = curve.log_discount(t)
    elif curve.rate_before_origin is None and base >= 0:
        raise InputError(
            f"{curve.name} has no rates before its origin, so it cannot carry earlier flows forward. Give "
            f"{Setting('past', 'sunk')} or an earlier {Setting('origin')}, or use a flat or stepped curve."
        )
    elif curve.rate_before_origin is None:
        raise InputError(
            f"{curve.name} has no rates before its origin, which lies after the base. Leave out "
            f"{Setting('origin')}, or use a flat or stepped curve."
        )
    else:
        logs = curve.log_discount(np.maximum(t, 0)) - curve.rate_before_origin * np.minimum(t, 0)
    if (logs - logs[-1]).max() > 700:
        raise too_large(curve)
    return np.exp(logs[:-1] - logs[-1])


def factors_to_horizon(curve: Curve, since_origin: Floats, base: float = 0.0) -> Floats:
    """`factors`, and 0 at any time past the curve's horizon."""
    within = since_origin <= curve.horizon
    return np.where(within, factors(curve, np.minimum(since_origin, curve.horizon), base), 0.0)


def too_large(curve: Curve) -> ModelError:
    return ModelError(f"Under {curve.name} the value is too large to hold. Use a shorter horizon.")
