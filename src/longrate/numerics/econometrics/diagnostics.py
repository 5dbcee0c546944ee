"""Tests of persistence and of cointegration.

statsmodels computes them. It is imported on first use, since that takes longer than most commands do.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.numerics.econometrics.regression import is_collinear, least_squares, longest_lag, with_constant

ADF_LAGS = 3  # Lagged differences, as for an AR(4).
FEWEST_OBSERVATIONS = 40
_FEWEST_FOR_ADF = 2 * (ADF_LAGS + 3)  # What statsmodels needs, with a constant and a trend.


@dataclass(frozen=True)
class HypothesisTest:
    """The result of a hypothesis test. `specification` says in words how it was set up."""

    statistic: float
    p_value: float
    specification: str


@dataclass(frozen=True)
class UnitRoot:
    statistic: float
    p_value: float
    persistence: float  # The sum of the autoregressive coefficients.


def dickey_fuller(values: Floats, *, trend: bool = False) -> UnitRoot | None:
    """The augmented Dickey-Fuller test of a unit root: the t statistic of b in

        dy = a + b y(-1) + c1 dy(-1) + c2 dy(-2) + c3 dy(-3) + e

    With `trend`, time is a regressor too. The result is None if the values are too few, or vary too little.

    References
    ----------
    Freeman et al. (2015), section 3 and footnote 11. The p-value is MacKinnon's (1994), from statsmodels.
    """
    from statsmodels.tsa.stattools import adfuller

    if len(values) < _FEWEST_FOR_ADF:
        return None
    # The regression's variables, in levels. If they are collinear it has no solution, or no error.
    variables = with_constant(sliding_window_view(values, ADF_LAGS + 2))
    if trend:
        variables = np.column_stack([variables, np.arange(len(variables))])
    if is_collinear(variables):
        return None
    regression = "ct" if trend else "c"
    test = adfuller(values, ADF_LAGS, regression, autolag=None, store=True, result_object=True)
    return UnitRoot(float(test.statistic), float(test.pvalue), 1 + float(test.resstore.resols.params[0]))


def rolling_dickey_fuller(values: Floats, window: int) -> list[UnitRoot | None]:
    """The test without a trend, on each run of `window` values."""
    if len(values) < window:
        return []
    return [dickey_fuller(run) for run in sliding_window_view(values, window)]


def autocorrelations(values: Floats, lags: tuple[int, ...]) -> Floats:
    """The correlation of each value with the one `lag` years before; NaN if either side is constant."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.array([np.corrcoef(values[lag:], values[:-lag])[0, 1] for lag in lags])


def moving_average(values: Floats, years: int) -> Floats:
    return sliding_window_view(values, years).mean(axis=1)


def engle_granger(y: Floats, x: Floats) -> HypothesisTest:
    """Engle and Granger's test of no cointegration: a Dickey-Fuller test on the u of y = a + b x + u.

    It refuses data on which its p-value would mean nothing.

    References
    ----------
    Section 5.2 of Freeman et al. (2015) states the finding, and names no test. This is statsmodels' `coint`,
    with MacKinnon's (1994) p-value.
    """
    from statsmodels.tsa.stattools import coint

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
    most = longest_lag(len(y))
    statistic, p_value, _ = coint(y, x, trend="c", maxlag=most, autolag="aic")
    specification = f"constant; lags by AIC up to {most}; MacKinnon's p-value"
    return HypothesisTest(float(statistic), float(p_value), specification)
