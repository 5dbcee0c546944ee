"""Weitzman's argument: average the discount factors, not the rates (Freeman et al. 2015, section 2)."""

import math

from longrate.core.arrays import Floats
from longrate.core.curve import Curve
from longrate.models.base import Model
from longrate.models.distributions import Distribution
from longrate.models.uncertain import UncertainGrowth, belief


class UncertainRate(Model):
    """A continuous `rate` that is drawn once, and then fixed for ever.

        D(t) = E exp(-rate t)

    References
    ----------
    Weitzman (1998), "Why the far distant future should be discounted at its lowest possible rate". It is
    equation (2) of Freeman et al. (2015), with a rate that never changes.
    """

    kind = "uncertain-rate"

    rate: UncertainGrowth

    @property
    def _averages(self) -> bool:
        return isinstance(self.rate, Distribution)

    def _curve(self, beta: float) -> Curve:
        return _UncertainRateCurve(belief(self.rate))


class _UncertainRateCurve(Curve):
    def __init__(self, rate: Distribution) -> None:
        self.rate = rate

    def _log_discount(self, t: Floats) -> Floats:
        return self.rate.cgf(-1.0, t)

    def _short_rate(self) -> float:
        return self.rate.expectation

    def _long_rate(self) -> float:
        growth, level = self.rate.asymptote(-1.0)
        return -math.inf if growth else 0.0 - level
