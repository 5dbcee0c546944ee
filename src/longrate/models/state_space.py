"""Groom, Koundouri, Panopoulou and Pantelidis's (2007) model of a rate whose persistence drifts."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from longrate.core.record import Number, Volatility
from longrate.models.simulated import PositiveRate, SimulatedModel, Years
from longrate.numerics.simulation.process import Process


class StateSpace(SimulatedModel):
    """The log of the rate in percent, z, is an AR(1) whose persistence a drifts.

        z = n + a z(-1) + e
        a = n1 a(-1) + u

    `intercept` is n and `persistence_memory` n1. `volatility` and `persistence_volatility` are the standard
    deviations of e and u. In year 0 the rate is `start` and a is `start_persistence`.

    References
    ----------
    Groom, Koundouri, Panopoulou and Pantelidis (2007), "Discounting the distant future: How much does model
    selection affect the certainty equivalent rate?", Journal of Applied Econometrics 22, 641-656. The
    equations are as in the authors' companion paper on the UK (2005).
    """

    kind = "state-space"

    intercept: Number
    volatility: Volatility
    persistence_memory: Annotated[Number, Field(ge=-1, le=1)]
    persistence_volatility: Volatility
    start: PositiveRate
    start_persistence: Number
    years: Years = 400

    def _first_rate(self) -> float:
        return self.start

    def _process(self) -> Process:
        from longrate.numerics.simulation import dynamics

        constants = (self.intercept, self.volatility, self.persistence_memory, self.persistence_volatility)
        centre = np.array([math.log(100 * self.start), self.start_persistence])
        return Process(
            dynamics.state_space, dynamics.STATE_SPACE, constants, centre, np.zeros((2, 0)), self.years
        )
