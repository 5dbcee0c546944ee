"""The Fisher-effect model of Freeman, Groom, Panopoulou and Pantelidis (2015)."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from longrate.core.arrays import Floats
from longrate.core.curve import Curve
from longrate.core.errors import ModelError
from longrate.core.piecewise import TableCurve
from longrate.core.record import Number, Rate
from longrate.models.simulated import SimulatedModel, check_covariance
from longrate.numerics.simulation.process import LARGEST, Process, square_root

_Two = tuple[Number, Number]
_Four = tuple[Number, Number, Number, Number]

# The state of a path, in the order of `dynamics.FISHER`.
_INTERCEPT, _EXCESS_SLOPE, _U1, _U2, _INFLATION = 0, 1, 6, 7, 8
_TRANSITION = slice(2, 6)
_ROUNDING = 1e-7  # Of a simulated rate, so that a start on a bound is within it.


class Fisher(SimulatedModel):
    """The real rate is y - x, where the nominal rate y and inflation x are cointegrated.

        y = r + theta x + u1
        x = x(-1) + u2
        u = A u(-1) + e

    `intercept` is r, `slope` theta and `transition` A. `shock_covariance` is the covariance of e, and
    `transition_covariance` that of the entries of A, row by row. Each path draws its own r, theta and A, and
    counts only if all its `years` rates are within `bounds`.

    References
    ----------
    Freeman, Groom, Panopoulou and Pantelidis (2015), "Declining discount rates and the Fisher effect:
    Inflated past, discounted future?". The process is equations (5) to (9), and the simulation is that of the
    appendix. Without bounds the curve is exact, and extends (10) to (16).
    """

    kind = "fisher"

    intercept: Rate
    intercept_error: Annotated[Rate, Field(ge=0)] = 0.0
    slope: Number
    slope_error: Annotated[Number, Field(ge=0)] = 0.0
    transition: tuple[_Two, _Two]
    transition_covariance: tuple[_Four, _Four, _Four, _Four] | None = None
    shock_covariance: tuple[_Two, _Two]
    start: Rate | None = None
    start_inflation: Rate
    bounds: tuple[Rate, Rate] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_covariance("shock_covariance", self.shock_covariance)
        check_covariance("transition_covariance", self.transition_covariance)
        if self.bounds is None:
            for key in ("slope_error", "transition_covariance"):
                if np.any(getattr(self, key) or 0):
                    raise ValueError(
                        f"{key} needs bounds: without them the expected discount factor becomes infinite. "
                        f"Add bounds = [low, high], or remove {key}"
                    )
        elif self.bounds[0] >= self.bounds[1]:
            raise ValueError("bounds: the first must be below the second. Write bounds = [low, high]")
        elif self.start is not None and not self.bounds[0] <= self.start <= self.bounds[1]:
            raise ValueError(
                f"start: {self.start:.2%} is outside the bounds, so no path would be kept. Move it between "
                f"{self.bounds[0]:.2%} and {self.bounds[1]:.2%}, or widen them"
            )
        return self

    @property
    def _averages(self) -> bool:
        return bool(self.intercept_error or self.slope_error or np.any(self.transition_covariance or 0))

    @property
    def _is_exact(self) -> bool:
        return not self.bounds

    def _curve(self, beta: float) -> Curve:
        return self._exact_curve() if self._is_exact else super()._curve(beta)

    def _first_rate(self) -> float | None:
        return self.start

    def _start_state(self) -> tuple[Floats, Floats]:
        """The mean of the state in year 0, and its loadings on independent standard normal numbers."""
        centre = np.array([self.intercept, self.slope - 1, *np.ravel(self.transition), 0, 0, 0])
        centre[_INFLATION] = self.start_inflation
        loadings = np.zeros((9, 8))
        loadings[_INTERCEPT, 0], loadings[_EXCESS_SLOPE, 1] = self.intercept_error, self.slope_error
        if self.transition_covariance:
            loadings[_TRANSITION, 2:6] = square_root(self.transition_covariance)
        if self.start is None:
            loadings[[_U1, _U2, _INFLATION], 6:] = square_root(self.shock_covariance)[[0, 1, 1]]
        else:
            centre[_U1] = self.start - self.intercept - (self.slope - 1) * self.start_inflation
            loadings[_U1] = -loadings[_INTERCEPT] - loadings[_EXCESS_SLOPE] * self.start_inflation
        return centre, loadings

    def _process(self) -> Process:
        from longrate.numerics.simulation import dynamics

        root = square_root(self.shock_covariance)
        bounds = np.add(self.bounds or (-np.inf, np.inf), (-_ROUNDING, _ROUNDING))
        constants = (root[0, 0], root[1, 0], root[1, 1], *bounds.clip(-LARGEST, LARGEST))
        return Process(dynamics.fisher, dynamics.FISHER, constants, *self._start_state(), self.years)

    def _exact_curve(self) -> Curve:
        """The sum of the rates is normal, so ln D = variance / 2 - mean, for any A and theta."""
        (a11, a12), (a21, a22) = self.transition
        step = np.array(  # Moves (intercept, u1, u2, inflation) on by a year.
            [[1, 0, 0, 0], [0, a11, a12, 0], [0, a21, a22, 0], [0, a21, a22, 1]]
        )
        rate = np.array([1, 1, 0, self.slope - 1])
        shocks = np.vstack([[0, 0], square_root(self.shock_covariance)[[0, 1, 1]]])
        centre, loadings = (part[[_INTERCEPT, _U1, _U2, _INFLATION]] for part in self._start_state())
        effects = np.zeros((self.years + 1, 4))  # Row t: of a year's state, on the sum of t rates from then.
        with np.errstate(all="ignore"):
            for t in range(self.years):
                effects[t + 1] = rate + effects[t] @ step
            variance = np.square(effects @ loadings).sum(axis=1)
            variance[1:] += np.square(effects[:-1] @ shocks).sum(axis=1).cumsum()
            logs = variance / 2 - effects @ centre
        if not np.isfinite(logs).all():
            raise ModelError(
                f"{self.name or self.kind}: the rate explodes, and the factor overflows at year "
                f"{np.argmin(np.isfinite(logs))}. Check the transition matrix, or add bounds."
            )
        return TableCurve(np.arange(self.years + 1), logs)
