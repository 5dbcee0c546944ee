"""Growth with a business cycle (Gollier 2012, section 4)."""

import math
from collections.abc import Iterator

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.record import Positive, Probability, Volatility
from longrate.models.consumption import ConsumptionModel
from longrate.models.ornstein_uhlenbeck import loadings
from longrate.models.uncertain import UncertainGrowth, belief


class MeanRevertingGrowth(ConsumptionModel):
    """The growth of log consumption, x, has a business cycle y.

        x = mu + y + sigma_x e1
        y = phi y(-1) + sigma_y e2

    The shocks e1 and e2 are standard normal. `trend` is mu, `volatility` sigma_x, `cycle` the last y,
    `cycle_volatility` sigma_y and `persistence` phi. All are per period, and `impatience` is per year.

    References
    ----------
    Gollier (2012), "Evaluation of long-dated investments under uncertain growth trend, volatility and
    catastrophes", section 4. The process is equation (37). Its mean and variance are from (38) and (39),
    which are taken here at fractional periods too.
    """

    kind = "mean-reverting-growth"

    periods_per_year: Positive
    trend: UncertainGrowth
    volatility: Volatility
    cycle: UncertainGrowth
    cycle_volatility: Volatility
    persistence: Probability

    def _moment(self, a: float, t: Floats) -> Floats:
        periods = self.periods_per_year * t
        carried, accumulated = _cycle_sums(self.persistence, periods)
        variance = self.volatility**2 * periods + self.cycle_volatility**2 * accumulated
        cycle = belief(self.cycle).cgf(a, carried) if self.persistence else 0.0
        return belief(self.trend).cgf(a, periods) + cycle + a * a / 2 * variance

    def _short_moment(self, a: float) -> float:
        mean, stretch, edge = belief(self.trend).expectation, 1.0, 1.0
        if self.persistence:
            carried, stretch, edge, _ = _constants(self.persistence)
            mean += carried * belief(self.cycle).expectation
        variance = self.volatility**2 + self.cycle_volatility**2 * stretch * edge
        return self.periods_per_year * (a * mean + a * a / 2 * variance)

    def _long_moment(self, a: float) -> tuple[float, float, float]:
        terms = np.array([0.0, *belief(self.trend).asymptote(a)])
        terms[2] += (a * self.volatility) ** 2 / 2
        shocks = (a * self.cycle_volatility) ** 2 / 2
        if self.persistence < 1:
            terms[2] += shocks / (1 - self.persistence) ** 2
        else:  # The cycle never fades, and its shocks add up as n (n + 1) (2n + 1) / 6.
            terms += np.array([0.0, *belief(self.cycle).asymptote(a)]) + shocks * np.array([2, 3, 1]) / 6
        cubic, square, level = terms * self.periods_per_year ** np.array([3, 2, 1])
        return cubic, square, level

    def _limits(self, a: float) -> Iterator[tuple[float, str]]:
        trend, cycle, phi = belief(self.trend), belief(self.cycle), self.persistence
        yield trend.finite_until(a) / self.periods_per_year, f"{trend.kind} trend"
        most = cycle.finite_until(a)
        if most < math.inf and most * (1 - phi) < phi:  # The period at which `carried` reaches it.
            periods = most if phi == 1 else math.log1p(-most * (1 - phi) / phi) / math.log(phi)
            yield abs(periods) / self.periods_per_year, f"{cycle.kind} cycle"


def _cycle_sums(phi: float, n: Floats) -> tuple[Floats, Floats]:
    """Over j = 1..n, the sums of phi^j and of ((1 - phi^j) / (1 - phi))^2, for any real n.

    Gollier's closed form (39) cancels as phi nears 1. Each sum is written here as the matching integral,
    which `loadings` gives without cancellation, plus its exact Euler-Maclaurin remainder.
    """
    if phi == 0:
        return np.zeros_like(n), n
    carried, stretch, edge, square = _constants(phi)
    b, _, v = loadings(n, -math.log(phi))
    return carried * b, stretch * (v + b * (edge + square * b))


def _constants(phi: float) -> tuple[float, float, float, float]:
    """The coefficients that turn the integrals of `loadings` into the sums of `_cycle_sums`, for phi > 0."""
    k = -math.log(phi)
    ratio = k / (1 - phi) if k else 1.0
    once, twice = _remainder(k), _remainder(2 * k)
    return phi * ratio, ratio**2, 4 * twice - 2 * once, 0.5 - 2 * k * twice


def _remainder(k: float) -> float:
    """(1 / (exp(k) - 1) - 1 / k + 1 / 2) / k."""
    if k < 0.2:
        return float(np.polyval([1 / 47_900_160, -1 / 1_209_600, 1 / 30_240, -1 / 720, 1 / 12], k * k))
    return (math.exp(-k) / -math.expm1(-k) - 1 / k + 0.5) / k
