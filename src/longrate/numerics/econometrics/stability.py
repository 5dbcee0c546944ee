"""Hansen's (1992) tests that a cointegrating relation with one regressor is constant over time."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from longrate.core.arrays import Floats
from longrate.numerics.econometrics.cointegration import fully_modified_ols
from longrate.numerics.econometrics.long_run import Kernel

NAMES = ("Lc", "MeanF", "SupF")
_KERNEL = Kernel(bandwidth="Andrews", whitening=1)  # As in footnote 24 of Freeman et al.
_TRIM = 0.15
_DRAWS = 4000


@dataclass(frozen=True, eq=False)
class Stability:
    """The results of the three tests, in the order of `NAMES`."""

    statistics: Floats
    p_values: Floats
    specification: str


def stability_tests(y: Floats, x: Floats, seed: int = 0) -> Stability:
    """Hansen's Lc, MeanF and SupF tests that y = intercept + slope x + u is constant over time.

        F(t) = S(t)' (M(t) - M(t) M(n)^-1 M(t))^-1 S(t) / w
        Lc = the mean of S(t)' M(n)^-1 S(t) / w

    S is the running sum of the scores of fully modified OLS, M that of (1, x)(1, x)', and w the long-run
    variance of u given dx. MeanF and SupF are the mean and maximum of F over the middle of the sample. The
    p-values are simulated.

    References
    ----------
    Hansen (1992), Journal of Business & Economic Statistics 10, 321-335, as used in section 5.3 and footnote
    24 of Freeman et al. (2015). These are the usual definitions, and were not checked against Hansen's text.
    The tests confirm their size under the null.
    """
    fit = fully_modified_ols(y, x, _KERNEL)
    statistics = _statistics(fit.regressors[:, 1], fit.scores[:, 0], fit.scores[:, 1]) / fit.variance
    specification = (
        f"FM-OLS, {fit.specification}; middle {1 - 2 * _TRIM:.0%} of the sample; {_DRAWS:,} simulated nulls"
    )
    return Stability(statistics, p_values(statistics, len(fit.scores), seed), specification)


def p_values(statistics: Floats, observations: int, seed: int = 0) -> Floats:
    """How often each statistic is exceeded when the relation is constant."""
    exceeded = (_null_statistics(observations, seed) >= statistics[:, None]).sum(axis=1)
    return (1 + exceeded) / (1 + _DRAWS)


@lru_cache(maxsize=4)
def _null_statistics(observations: int, seed: int) -> Floats:
    """The limiting distributions hold no nuisance parameters, so a random walk and white noise give them."""
    draws = np.random.default_rng(seed).standard_normal((2, _DRAWS, min(observations, 500)))
    blocks = np.array_split(draws, 64, axis=1)  # Each fits the processor's cache.
    return np.hstack([_under_null(*block) for block in blocks])


def _under_null(steps: Floats, errors: Floats) -> Floats:
    x = steps.cumsum(axis=1)
    x, errors = x - x.mean(axis=1, keepdims=True), errors - errors.mean(axis=1, keepdims=True)
    residuals = errors - x * ((x * errors).sum(axis=1) / (x * x).sum(axis=1))[:, None]
    return _statistics(x, residuals, x * residuals)


def _statistics(x: Floats, constant_scores: Floats, slope_scores: Floats) -> Floats:
    """Lc, MeanF and SupF for a unit variance. Time runs along the last axis."""
    count, centre = x.shape[-1], x.mean(axis=-1, keepdims=True)
    spread = x.std(axis=-1, keepdims=True)
    # Standardising x changes neither statistic, and makes M(n) = n I.
    z = (x - centre) / spread
    s0 = constant_scores.cumsum(axis=-1)
    s1 = ((slope_scores - centre * constant_scores) / spread).cumsum(axis=-1)
    lc = (s0**2 + s1**2).mean(axis=-1) / count
    middle = slice(round(_TRIM * count) - 1, round((1 - _TRIM) * count))
    s0, s1, m00 = s0[..., middle], s1[..., middle], np.arange(1, count + 1)[middle]
    m01, m11 = z.cumsum(axis=-1)[..., middle], (z * z).cumsum(axis=-1)[..., middle]
    v00, v11 = m00 - (m00**2 + m01**2) / count, m11 - (m01**2 + m11**2) / count
    v01 = m01 * (1 - (m00 + m11) / count)
    # Where x is constant on one side of the break, only the intercept can be tested.
    rest = v11 - v01**2 / v00
    f = s0**2 / v00 + (s1 - s0 * v01 / v00) ** 2 / np.where(rest > 1e-9 * count, rest, np.inf)
    return np.array([lc, f.mean(axis=-1), f.max(axis=-1)])
