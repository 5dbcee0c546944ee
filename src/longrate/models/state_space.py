"""Groom, Koundouri, Panopoulou and Pantelidis's (2007) model of a rate whose persistence drifts."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from longrate.core.record import Number, Volatility
from longrate.models.simulated import PositiveRate, SimulatedModel, Years
from longrate.numerics.simulation.process import Process


class StateSpace(SimulatedModel):
    """z = n + a z(-1) + e and a = n1 a(-1) + u, where z is the log of the rate in percent.

    `intercept` is n and `persistence_memory` n1. `volatility` and `persistence_volatility` are the standard
    deviations of e and u. In year 0 the rate is `start` and a is `start_persistence`.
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
