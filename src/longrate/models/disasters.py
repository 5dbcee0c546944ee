"""Growth with rare disasters of uncertain frequency (Gollier 2012, section 5)."""

import math
from collections.abc import Iterator

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.record import Rate, Volatility
from longrate.models.consumption import ConsumptionModel
from longrate.models.uncertain import UncertainGrowth, UncertainProbability, belief
from longrate.numerics.quadrature import Nodes


class Disasters(ConsumptionModel):
    """Each year's growth is normal, and with probability p it is that of a disaster.

        ln E[(C_t / C_0)^a] = ln E[((1 - p) m1 + p m2)^t]
        m1 = exp(a mu1 + a^2 sigma1^2 / 2), and likewise m2

    `trend` (mu1) and `volatility` (sigma1) describe an ordinary year, and `disaster_trend` (mu2) and
    `disaster_volatility` (sigma2) a disaster. `disaster_probability` is p. It and the trend may be uncertain.

    References
    ----------
    Gollier (2012), "Evaluation of long-dated investments under uncertain growth trend, volatility and
    catastrophes", section 5. The process is equation (42), the safe rate (44) and the risk premium (49).
    """

    kind = "disasters"

    trend: UncertainGrowth
    volatility: Volatility
    disaster_probability: UncertainProbability
    disaster_trend: Rate
    disaster_volatility: Volatility

    def _yearly(self, a: float, trend_term: Floats, p: Floats) -> Floats:
        """One year's log moment, given a x trend and the probability."""
        with np.errstate(divide="ignore"):
            normal = np.log1p(-p) + trend_term + (a * self.volatility) ** 2 / 2
            return np.logaddexp(normal, np.log(p) + self._in_disaster(a))

    def _in_disaster(self, a: float) -> float:
        return a * self.disaster_trend + (a * self.disaster_volatility) ** 2 / 2

    def _nodes(self, a: float, years: float) -> Nodes:
        """The distribution of one year's log moment, resolved finely enough for this horizon."""
        trend, chance = belief(self.trend).nodes(a * years), belief(self.disaster_probability)
        ends = (a * np.array([trend.x.min(), trend.x.max()]))[:, None]
        larger = np.maximum(ends + (a * self.volatility) ** 2 / 2, self._in_disaster(a))
        steepest = math.exp(min((larger - self._yearly(a, ends, np.array(chance.support))).max(), 600))
        p = chance.nodes(steepest * max(years, 1))
        values = self._yearly(a, a * trend.x[:, None], np.clip(p.x, 0, 1))
        return Nodes(values.ravel(), (trend.log_weights[:, None] + p.log_weights).ravel())

    def _moment(self, a: float, t: Floats) -> Floats:
        return self._nodes(a, t.max()).cgf(t)

    def _short_moment(self, a: float) -> float:
        return self._nodes(a, 0.0).mean

    def _long_moment(self, a: float) -> tuple[float, float, float]:
        growth, level = belief(self.trend).asymptote(a)
        least, most = belief(self.disaster_probability).support
        if growth and least < 1:  # An unbounded trend swamps the disasters.
            return 0.0, growth, level + (a * self.volatility) ** 2 / 2 + math.log1p(-least)
        return 0.0, 0.0, float(self._yearly(a, np.array(level), np.array([least, most])).max())

    def _limits(self, a: float) -> Iterator[tuple[float, str]]:
        yield belief(self.trend).finite_until(a), f"{belief(self.trend).kind} trend"
