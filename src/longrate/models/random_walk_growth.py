"""Growth as a random walk whose trend and volatility may be uncertain (Gollier 2012, sections 2 and 3)."""

from collections.abc import Iterator
from typing import Self

from pydantic import model_validator

from longrate.core.arrays import Floats
from longrate.core.record import Probability, Rate, Record, Volatility
from longrate.models.consumption import ConsumptionModel
from longrate.models.distributions import Distribution, check_total, discrete_nodes
from longrate.models.uncertain import UncertainGrowth, UncertainSize, belief
from longrate.numerics.quadrature import Nodes


class State(Record):
    probability: Probability
    trend: Rate
    volatility: Volatility


class RandomWalkGrowth(ConsumptionModel):
    """Log consumption is a random walk whose trend and volatility may be uncertain.

        ln E[(C_t / C_0)^a] = ln E exp(t (a mu + a^2 sigma^2 / 2))

    The last expectation is over the beliefs about mu and sigma. Give `trend` (mu) with `volatility` (sigma)
    or `variance` (sigma^2), which are then independent; or give joint `states`.

    References
    ----------
    Gollier (2012), "Evaluation of long-dated investments under uncertain growth trend, volatility and
    catastrophes", sections 2 and 3. The rate is equation (12) with known parameters, and the sum of (15) and
    (16) with uncertain ones. That sum is printed as (17), which leaves out delta.
    """

    kind = "random-walk-growth"

    trend: UncertainGrowth | None = None
    volatility: UncertainSize | None = None
    variance: UncertainSize | None = None
    states: tuple[State, ...] | None = None

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        given = [
            key for key in ("trend", "volatility", "variance", "states") if getattr(self, key) is not None
        ]
        if given not in (["trend", "volatility"], ["trend", "variance"], ["states"]):
            raise ValueError(
                "Give trend with one of volatility and variance, or else states alone. "
                f"This model has {' and '.join(given) or 'none of them'}"
            )
        if self.states is not None:
            check_total([state.probability for state in self.states])
        return self

    @property
    def _trend(self) -> Distribution:
        return belief(self.trend or 0.0)

    @property
    def _noise(self) -> Distribution:
        """The variance if that was given, else the volatility."""
        return belief(self.variance or self.volatility or 0.0)

    def _by_state(self, a: float) -> Nodes:
        states = self.states or ()
        yearly = [a * state.trend + (a * state.volatility) ** 2 / 2 for state in states]
        return discrete_nodes(yearly, [state.probability for state in states])

    def _moment(self, a: float, t: Floats) -> Floats:
        if self.states:
            return self._by_state(a).cgf(t)
        if isinstance(self.volatility, float):
            return self._trend.cgf(a, t) + (a * self.volatility) ** 2 / 2 * t
        noise = self._noise.square_cgf if self.variance is None else self._noise.cgf
        return self._trend.cgf(a, t) + noise(a * a / 2, t)

    def _short_moment(self, a: float) -> float:
        if self.states:
            return self._by_state(a).mean
        nodes = self._noise.nodes(0.0)
        variance = nodes.at(nodes.x**2).mean if self.variance is None else self._noise.expectation
        return a * self._trend.expectation + a * a / 2 * variance

    def _long_moment(self, a: float) -> tuple[float, float, float]:
        if self.states:
            return 0.0, 0.0, float(self._by_state(a).x.max())
        growth, level = self._trend.asymptote(a)
        if self.variance is None:
            return 0.0, growth, level + (a * self._noise.support[1]) ** 2 / 2
        more_growth, more_level = self._noise.asymptote(a * a / 2)
        return 0.0, growth + more_growth, level + more_level

    def _limits(self, a: float) -> Iterator[tuple[float, str]]:
        yield self._trend.finite_until(a), f"{self._trend.kind} trend"
        if self.variance is None:
            yield self._noise.square_finite_until(a * a / 2), f"{self._noise.kind} volatility"
        else:
            yield self._noise.finite_until(a * a / 2), f"{self._noise.kind} variance"
