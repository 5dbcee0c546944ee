"""The formula that all consumption-based models share."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from longrate.core.arrays import Floats, finite_number, plain
from longrate.core.curve import Curve
from longrate.core.errors import DivergenceError, ParameterError
from longrate.core.record import Number, Rate
from longrate.models.base import Model
from longrate.models.distributions import Distribution

LARGEST_POWER = 1000
"""The bound on beta and risk aversion. Published values stay below 100."""


class ConsumptionModel(Model):
    """A model that discounts by the growth of consumption C.

        rate(beta, t) = delta + (L(beta, t) - L(beta - gamma, t)) / t
        L(a, t) = ln E[(C_t / C_0)^a]

    `impatience` is delta and `risk_aversion` is gamma. Beta is the elasticity of a flow to consumption. A
    subclass supplies L and its two limits.

    References
    ----------
    Gollier (2012), "Evaluation of long-dated investments under uncertain growth trend, volatility and
    catastrophes". The rate is the sum of equations (8) and (9).
    """

    impatience: Rate
    risk_aversion: Annotated[Number, Field(ge=0, le=LARGEST_POWER)]

    @abstractmethod
    def _moment(self, a: float, t: Floats) -> Floats:
        """L(a, t), for a != 0."""

    @abstractmethod
    def _short_moment(self, a: float) -> float:
        """L(a, t) / t as t goes to 0."""

    @abstractmethod
    def _long_moment(self, a: float) -> tuple[float, float, float]:
        """(c2, c1, c0) such that L(a, t) / t tends to c2 t^2 + c1 t + c0."""

    def _limits(self, a: float) -> Iterator[tuple[float, str]]:
        """For each uncertain parameter, the year from which it makes L(a, t) infinite, and its name."""
        return iter(())

    @property
    def prices_risk(self) -> bool:
        return True

    @property
    def _averages(self) -> bool:
        beliefs = (isinstance(value, Distribution) for _, value in self)
        return any(beliefs) or len(getattr(self, "states", None) or ()) > 1

    def _curve(self, beta: float) -> "_ConsumptionCurve":
        if abs(beta) > LARGEST_POWER:
            raise ParameterError(f"beta must lie between -{LARGEST_POWER} and {LARGEST_POWER}, not {beta:g}.")
        return _ConsumptionCurve(self, beta)

    def risk_premium(self, t: ArrayLike, beta: float) -> Any:
        """The rate for `beta` less the safe rate, continuously compounded.

        Parameters
        ----------
        t
            Maturities in years, from 0.
        beta
            The consumption beta of the flows.

        Returns
        -------
        float or ndarray
            A fraction per year, in the shape of `t`.

        Examples
        --------
        >>> model = longrate.RandomWalkGrowth(impatience=0, risk_aversion=2, trend="2%", volatility="4%")
        >>> round(model.risk_premium(100, beta=1), 6)  # beta x risk aversion x variance
        0.0032
        """
        risky, safe = self._curve(finite_number(beta, "beta")), self._curve(0.0)
        return risky.spot_rate(t, compounding="continuous") - safe.spot_rate(t, compounding="continuous")

    def slope(self, t: ArrayLike, beta: float) -> Any:
        """How much the continuous spot rate for `beta` rises per year of maturity.

        Parameters
        ----------
        t
            Maturities in years, from 0.
        beta
            The consumption beta of the flows.

        Returns
        -------
        float or ndarray
            In the shape of `t`.

        Examples
        --------
        >>> model = longrate.RandomWalkGrowth(impatience=0, risk_aversion=2, trend="2%", volatility="4%")
        >>> abs(model.slope(100, beta=1)) < 1e-9  # With a known trend, the curve is flat.
        True
        """
        from scipy.differentiate import derivative

        curve = self._curve(finite_number(beta, "beta"))
        times = curve._checked(t)
        curve.require_finite(times.max(initial=0))
        estimate = derivative(
            lambda x: curve.spot_rate(x, compounding="continuous"),
            times,
            initial_step=np.minimum(np.maximum(times, 1) / 8, (curve.infinite_from - times) / 2),
            step_direction=1,
            tolerances={"atol": 1e-13, "rtol": 1e-7},
            maxiter=20,
        )
        return plain(estimate.df)


class _ConsumptionCurve(Curve):
    def __init__(self, model: ConsumptionModel, beta: float) -> None:
        self.model = model
        # ln D = -impatience t + the sum of sign x L(power, t). A power of 0, or all but 0, adds nothing.
        self.terms = [
            (sign, a) for sign, a in ((-1, beta), (1, beta - model.risk_aversion)) if abs(a) > 1e-100
        ]
        limits = [(year, cause, sign) for sign, a in self.terms for year, cause in model._limits(a)]
        self.infinite_from, self.cause, self.side = min(limits, default=(math.inf, "", 0))

    def require_finite(self, t: float) -> None:
        if t < self.infinite_from or math.isinf(self.infinite_from):
            return
        what = "price" if self.side > 0 else "expected size"
        when, remedy = "at every horizon, from year 0", "Give it a bounded distribution"
        if self.infinite_from > 0:
            when = f"from year {self.infinite_from:.10g}"
            remedy += ", or stay before that year"
        raise DivergenceError(
            f"{self._title} has no rate {when}: the tail of the {self.cause} makes the payment's {what} "
            f"infinite. {remedy}."
        )

    def _log_discount(self, t: Floats) -> Floats:
        logs = -self.model.impatience * t
        if t.any():
            self.require_finite(t.max())
            for sign, a in self.terms:
                logs += sign * self.model._moment(a, t)
        return logs

    def _short_rate(self) -> float:
        self.require_finite(0.0)
        rate = self.model.impatience - sum(sign * self.model._short_moment(a) for sign, a in self.terms)
        if not math.isfinite(rate):
            raise DivergenceError(
                f"{self._title} has no short rate: expected growth is infinite. Bound the trend."
            )
        return rate

    def _long_rate(self) -> float:
        self.require_finite(math.inf)
        cubic, square, level = -sum(
            (sign * np.array(self.model._long_moment(a)) for sign, a in self.terms), np.zeros(3)
        )
        if leading := cubic or square:
            return math.copysign(math.inf, leading)
        return self.model.impatience + float(level)
