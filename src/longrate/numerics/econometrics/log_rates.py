"""Autoregressions of a log rate."""

import math
from dataclasses import dataclass, field

import numpy as np

from longrate.core.arrays import Floats
from longrate.numerics.econometrics.regression import least_squares, shifted, with_constant


@dataclass(frozen=True, eq=False)
class LogRateFit:
    """A fitted model of a log rate. Each estimator's docstring gives the order of its parameters."""

    parameters: Floats
    covariance: Floats  # NaN where the likelihood is too flat to give one.
    volatility: float  # Of the errors of `fitted`.
    fitted: Floats  # One-year forecasts of the last values.
    state: Floats = field(default_factory=lambda: np.empty(0))  # Filtered, in the years of `fitted`.

    @property
    def errors(self) -> Floats:
        variances = np.diag(self.covariance)
        return np.sqrt(np.where(variances >= 0, variances, np.nan))


def mean_reverting(z: Floats) -> LogRateFit:
    """The mean and three coefficients of an AR(3), by least squares.

        z - mean = c1 (z(-1) - mean) + c2 (z(-2) - mean) + c3 (z(-3) - mean) + e

    References
    ----------
    Newell and Pizer (2003), Journal of Environmental Economics and Management 46, 52-71: their mean-reverting
    model.
    """
    fit = least_squares(z[3:], with_constant(*shifted(z, (1, 2, 3), 3, len(z))))
    pull = 1 - fit.coefficients[1:].sum()
    mean, gradient = fit.coefficients[0] / pull, np.eye(4)
    gradient[0] = np.array([1, mean, mean, mean]) / pull
    covariance = fit.variance * gradient @ fit.inverse_moments @ gradient.T
    return LogRateFit(
        np.append(mean, fit.coefficients[1:]), covariance, math.sqrt(fit.variance), z[3:] - fit.residuals
    )


def random_walk(z: Floats) -> LogRateFit:
    """The three coefficients of an AR(3) in which they sum to 1, by least squares on the differences.

        z = c1 z(-1) + c2 z(-2) + c3 z(-3) + e

    References
    ----------
    Newell and Pizer (2003), Journal of Environmental Economics and Management 46, 52-71: their random-walk
    model.
    """
    changes = np.diff(z)
    fit = least_squares(changes[2:], np.column_stack(shifted(changes, (1, 2), 2, len(changes))))
    to_levels = np.array([[1, 0], [-1, 1], [0, -1]])
    covariance = fit.variance * to_levels @ fit.inverse_moments @ to_levels.T
    coefficients = to_levels @ fit.coefficients + [1, 0, 0]
    return LogRateFit(coefficients, covariance, math.sqrt(fit.variance), z[3:] - fit.residuals)
