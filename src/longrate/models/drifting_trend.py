"""Bauer and Rudebusch's (2023) real rate, whose long-run level drifts."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from longrate.core.arrays import Floats
from longrate.core.curve import Curve
from longrate.core.notes import warning
from longrate.core.piecewise import TableCurve
from longrate.core.record import Number, Rate
from longrate.models.simulated import LONGEST_SIMULATION, SimulatedModel, Years
from longrate.numerics.econometrics.trend_cycle import Posterior
from longrate.numerics.simulation.process import LARGEST, Process

_SET = ("trend", "trend_error", "trend_volatility", "cycle_volatility", "persistence")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) or np.ndim(value) else (value,)


_SEVERAL = BeforeValidator(_listed), Field(min_length=1, max_length=10_000, repr=False)
_Sizes = Annotated[tuple[Annotated[Rate, Field(ge=0)], ...], *_SEVERAL]


class DriftingTrend(SimulatedModel):
    """The rate is a trend, which is a random walk, plus an AR(1) cycle.

        rate = max(floor, trend + cycle)
        trend = trend(-1) + trend_volatility x a standard normal
        cycle = persistence x cycle(-1) + cycle_volatility x another

    The first year's trend is normal, with mean `trend` and standard deviation `trend_error`. The first year's
    rate is `start`, or else that trend. Each of the first five keys is a number, or a list with a value for
    each of some equally likely sets of parameters.

    References
    ----------
    Bauer and Rudebusch (2023), "The rising cost of climate change: Evidence from the bond market".
    """

    kind = "drifting-trend"

    trend: Annotated[tuple[Rate, ...], *_SEVERAL]
    trend_error: _Sizes = (0.0,)
    trend_volatility: _Sizes
    cycle_volatility: _Sizes = (0.0,)
    persistence: Annotated[tuple[Annotated[Number, Field(ge=-1, le=1)], ...], *_SEVERAL] = (0.0,)
    start: Rate | None = None
    floor: Rate | None = None
    years: Annotated[Years, Field(le=LONGEST_SIMULATION)] = 400

    @model_validator(mode="after")
    def _check_sets(self) -> Self:
        lengths = {key: count for key in _SET if (count := len(getattr(self, key))) > 1}
        if len(set(lengths.values())) > 1:
            counts = ", ".join(f"{key} has {count}" for key, count in lengths.items())
            raise ValueError(f"The lists differ in length: {counts}. Give each a value for every set")
        return self

    @property
    def _sets(self) -> Floats:
        """A row for each of `_SET`, and a column for each set."""
        return np.array(np.broadcast_arrays(*(getattr(self, key) for key in _SET)))

    @property
    def _averages(self) -> bool:
        return self._sets.shape[1] > 1 or any(self.trend_error)

    def seeded(self, seed: int) -> Self:
        return self if self.floor is None else super().seeded(seed)

    def _curve(self, beta: float) -> Curve:
        return self._exact_curve() if self.floor is None else super()._curve(beta)

    def _first_rate(self) -> float | None:
        return None if self.start is None else max(self.start, self._lowest)

    @property
    def _lowest(self) -> float:
        return -LARGEST if self.floor is None else self.floor

    def _process(self) -> Process:
        from longrate.numerics.simulation import dynamics

        constants = [self._lowest, self.start is not None, self.start or 0.0, *self._sets.T.ravel()]
        return Process(
            dynamics.drifting_trend, dynamics.DRIFTING_TREND, constants, np.zeros(7), np.eye(7, 2), self.years
        )

    def _exact_curve(self) -> Curve:
        """With no floor, the sum of the rates is normal under each set."""
        trend, error, drift, noise, persistence = self._sets
        sets = Posterior(
            np.full(len(trend), 1 / len(trend)), persistence, noise**2, drift**2, trend, error**2
        )
        means, variances = sets.sums(self.start, 0, self.years - 1)
        logs = np.logaddexp.reduce(variances / 2 - means, axis=1) - np.log(len(trend))
        curve, name = TableCurve(np.arange(self.years + 1), [0, *logs]), self.name or self.kind
        if not (drift.any() or error.any()):
            return curve
        fact = (
            f"{name} has no floor, so its factors explode in the end: paths of ever lower rates come to "
            "carry the mean. Give it a floor."
        )
        return curve.labelled(note_records=(warning("no-floor", fact, place=name),))
