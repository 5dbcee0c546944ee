"""The VAR(1) of the errors in the triangular system (5) to (9) of Freeman et al. (2015)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from longrate.core.arrays import Floats
from longrate.numerics.econometrics.diagnostics import HypothesisTest
from longrate.numerics.econometrics.regression import least_squares


@dataclass(frozen=True, eq=False)
class TriangularSystem:
    """y = intercept + slope x + u1, x changes by u2, and u = transition u(-1) + shocks."""

    intercept: float
    slope: float
    transition: Floats
    shock_covariance: Floats

    @property
    def largest_root(self) -> float:
        return float(np.abs(np.linalg.eigvals(self.transition)).max())

    def sample(self, observations: int, samples: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Made-up histories of y and of x, one to a row. The errors run for a century before each starts."""
        u = random.standard_normal((100 + observations, samples, 2))
        u = u @ np.linalg.cholesky(self.shock_covariance).T
        for t in range(1, len(u)):
            u[t] += u[t - 1] @ self.transition.T
        u1, u2 = u[-observations:].T
        x = u2.cumsum(axis=1)
        return self.intercept + self.slope * x + u1, x


@dataclass(frozen=True, eq=False)
class FittedTriangular(TriangularSystem):
    transition_covariance: Floats  # Of the transition's entries, row by row.
    errors: Floats  # u, from the second observation on.
    shocks: Floats

    def next_y(self, last_x: float) -> float:
        u1, u2 = self.transition @ self.errors[-1]
        return float(self.intercept + self.slope * (last_x + u2) + u1)

    def jarque_bera(self) -> HypothesisTest:
        """Lütkepohl's joint test that the shocks are normal."""
        centred = self.shocks - self.shocks.mean(axis=0)
        z = np.linalg.solve(np.linalg.cholesky(centred.T @ centred / len(centred)), centred.T)
        statistic = len(centred) * ((z**3).mean(axis=1) ** 2 / 6 + ((z**4).mean(axis=1) - 3) ** 2 / 24).sum()
        specification = "both shocks jointly, after a Cholesky factoring; chi-squared(4)"
        return HypothesisTest(
            float(statistic), float((1 + statistic / 2) * np.exp(-statistic / 2)), specification
        )


def fit_triangular(y: Floats, x: Floats, intercept: float, slope: float) -> FittedTriangular:
    """The VAR(1) of the errors that this intercept and slope leave, by least squares with no constant.

        u = (y - intercept - slope x, dx) = A u(-1) + e

    References
    ----------
    Freeman et al. (2015), equations (5) to (9). Their Table 6 has the estimates of A.
    """
    u = np.column_stack([(y - intercept - slope * x)[1:], np.diff(x)])
    fits = [least_squares(column, u[:-1]) for column in u[1:].T]
    shocks = np.column_stack([fit.residuals for fit in fits])
    covariance = shocks.T @ shocks / fits[0].degrees_of_freedom
    transition = np.array([fit.coefficients for fit in fits])
    uncertainty: Any = np.kron(covariance, fits[0].inverse_moments)
    return FittedTriangular(float(intercept), float(slope), transition, covariance, uncertainty, u, shocks)
