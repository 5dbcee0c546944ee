"""Tests of persistence and of cointegration: section 3 of Freeman et al. (2015)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from statsmodels.tsa.adfvalues import mackinnonp
from statsmodels.tsa.stattools import coint

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.numerics.econometrics.regression import least_squares, longest_lag, shifted, with_constant

ADF_LAGS = 3  # Lagged differences, as for an AR(4).
FEWEST_OBSERVATIONS = 40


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
        statistic, float(mackinnonp(statistic, "ct" if trend else "c")), 1 + float(fit.coefficients[1])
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
    if least_squares(y, with_constant(x)).residuals.var() <= 1e-5 * y.var() or np.ptp(y) == 0:
        raise InputError(
            "One series is constant or all but a copy of the other, so a cointegration test has no error to "
            "examine. Check that the columns are different series."
        )
    most = longest_lag(len(y))
    statistic, p_value, _ = coint(y, x, maxlag=most, autolag="aic")
    return Verdict(
        float(statistic), float(p_value), f"constant; lags by AIC up to {most}; MacKinnon's p-value"
    )
