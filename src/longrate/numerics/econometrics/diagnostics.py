"""Tests of persistence and of cointegration: section 3 of Freeman et al. (2015)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.numerics.econometrics.regression import (
    best_orders,
    least_squares,
    longest_lag,
    shifted,
    with_constant,
)

ADF_LAGS = 3  # Lagged differences, as for an AR(4).
FEWEST_OBSERVATIONS = 40

# MacKinnon (1994): the least, the dividing and the greatest statistic; then the polynomials, highest power
# first, that give the p-value's normal score below the divide and above it.
_SURFACES = {
    "constant": (-18.83, -1.61, 2.74, (0.038269, 1.4412, 2.1659), (-0.010368, -0.12745, 0.93202, 1.7339)),
    "trend": (-16.18, -2.89, 0.7, (0.049588, 1.6047, 3.2512), (-0.060285, -0.37956, 0.61654, 2.5261)),
    "two series": (-18.86, -2.62, 0.92, (0.039796, 1.5012, 2.92), (-0.042377, -0.29198, 0.64695, 2.1945)),
}


@dataclass(frozen=True)
class Verdict:
    statistic: float
    p_value: float
    specification: str


@dataclass(frozen=True)
class UnitRoot:
    statistic: float
    p_value: float
    persistence: float  # The sum of the autoregressive coefficients.


def p_value(statistic: float, case: str) -> float:
    """Of a Dickey-Fuller statistic, in a large sample."""
    least, divide, greatest, below, above = _SURFACES[case]
    if not least <= statistic <= greatest:
        return float(statistic > greatest)
    return math.erfc(-np.polyval(below if statistic <= divide else above, statistic) / math.sqrt(2)) / 2


def dickey_fuller(values: Floats, *, trend: bool = False) -> UnitRoot | None:
    """The augmented test of a unit root; None where the values vary too little for one."""
    changes, first = np.diff(values), ADF_LAGS
    lagged = shifted(changes, range(1, ADF_LAGS + 1), first, len(changes))
    time = [np.arange(first, len(changes), dtype=float)] if trend else []
    try:
        fit = least_squares(changes[first:], with_constant(values[first:-1], *lagged, *time))
    except InputError:
        return None
    if fit.variance <= 1e-18 * values.var():
        return None
    statistic = float(fit.coefficients[1] / np.sqrt(fit.variance * fit.inverse_moments[1, 1]))
    return UnitRoot(
        statistic, p_value(statistic, "trend" if trend else "constant"), 1 + float(fit.coefficients[1])
    )


def rolling_dickey_fuller(values: Floats, window: int) -> list[UnitRoot | None]:
    """The test without a trend, on each run of `window` values."""
    return (
        [dickey_fuller(run) for run in sliding_window_view(values, window)] if len(values) >= window else []
    )


def autocorrelations(values: Floats, lags: tuple[int, ...]) -> Floats:
    """The correlation of each value with the one `lag` years before; NaN if either side is constant."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.array([np.corrcoef(values[lag:], values[:-lag])[0, 1] for lag in lags])


def moving_average(values: Floats, years: int) -> Floats:
    return sliding_window_view(values, years).mean(axis=1)


def engle_granger(y: Floats, x: Floats) -> Verdict:
    """The test of no cointegration. It refuses data on which its p-value would mean nothing."""
    if len(y) < FEWEST_OBSERVATIONS:
        raise InputError(
            f"A cointegration test cannot tell anything from {len(y)} observations. Give at least "
            f"{FEWEST_OBSERVATIONS}."
        )
    errors = least_squares(y, with_constant(x)).residuals
    if errors.var() <= 1e-5 * y.var() or np.ptp(y) == 0:
        raise InputError(
            "One series is constant or all but a copy of the other, so a cointegration test has no error to "
            "examine. Check that the columns are different series."
        )
    most, changes = longest_lag(len(y)), np.diff(errors)

    def terms(lags: int) -> tuple[Floats, Floats, list[Floats]]:
        return changes[lags:], errors[lags:-1], shifted(changes, range(1, lags + 1), lags, len(changes))

    target, level, lagged = terms(*best_orders(*terms(most)))
    fit = least_squares(target, np.column_stack([level, *lagged]))
    statistic = float(fit.coefficients[0] / np.sqrt(fit.variance * fit.inverse_moments[0, 0]))
    specification = f"constant; lags by AIC up to {most}; MacKinnon's p-value"
    return Verdict(statistic, p_value(statistic, "two series"), specification)
