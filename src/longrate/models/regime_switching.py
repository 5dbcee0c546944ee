"""Groom, Koundouri, Panopoulou and Pantelidis's (2007) model of a rate that moves between two regimes."""

import math

import numpy as np

from longrate.core.record import Number, Probability, Record, Volatility
from longrate.models.simulated import PositiveRate, SimulatedModel, Years
from longrate.numerics.simulation.process import Process


class Regime(Record):
    intercept: Number
    coefficients: tuple[Number, Number]
    volatility: Volatility
    stay_probability: Probability


class RegimeSwitching(SimulatedModel):
    """The log of the rate in percent, z, is an AR(2) that switches between two regimes.

        z = intercept + c1 z(-1) + c2 z(-2) + volatility x a standard normal

    Each year takes those parameters from one of two `regimes`, and the next year keeps that regime with its
    `stay_probability`. The rate has been at `start` for two years, and year 0 is in the first regime with
    `start_probability`.

    References
    ----------
    Groom, Koundouri, Panopoulou and Pantelidis (2007), "Discounting the distant future: How much does model
    selection affect the certainty equivalent rate?", Journal of Applied Econometrics 22, 641-656. The
    equation is as in the authors' companion paper on the UK (2005).
    """

    kind = "regime-switching"

    regimes: tuple[Regime, Regime]
    start: PositiveRate
    start_probability: Probability
    years: Years = 400

    def _first_rate(self) -> float:
        return self.start

    def _process(self) -> Process:
        from longrate.numerics.simulation import dynamics

        to_first = (self.regimes[0].stay_probability, 1 - self.regimes[1].stay_probability)
        constants = [
            value
            for regime, chance in zip(self.regimes, to_first, strict=True)
            for value in (regime.intercept, *regime.coefficients, regime.volatility, _threshold(chance))
        ]
        first = self.start_probability * to_first[0] + (1 - self.start_probability) * to_first[1]
        centre = np.array([*[math.log(100 * self.start)] * 2, _threshold(first)])
        return Process(
            dynamics.regime_switching,
            dynamics.REGIME_SWITCHING,
            constants,
            centre,
            np.zeros((3, 0)),
            self.years,
        )


def _threshold(probability: float) -> float:
    """What a standard normal number is below with this probability."""
    from statistics import NormalDist

    return NormalDist().inv_cdf(min(max(probability, 1e-15), 1 - 1e-15))
