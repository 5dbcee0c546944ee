"""Newell and Pizer's (2003) two models of the log of the real rate."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from longrate.core.record import Number, Volatility
from longrate.models.simulated import PositiveRate, SimulatedModel, Years, check_covariance
from longrate.numerics.simulation.process import Process, square_root

Form = Literal["mean-reverting", "random-walk"]

_Three = tuple[Number, Number, Number]


class NewellPizer(SimulatedModel):
    """The log of the real rate is an AR(3), which reverts to a mean or is a random walk.

        ln r = ln(mean) + e
        e = c1 e(-1) + c2 e(-2) + c3 e(-3) + volatility x a standard normal

    The rate has been at `start` for three years. Each path draws its own `coefficients` and log of the mean,
    and is dropped if they explode. In the random walk the coefficients sum to 1, there is no mean, and each
    year's rate is scaled so that its expectation stays at `start`.

    References
    ----------
    Newell and Pizer (2003), Journal of Environmental Economics and Management 46, 52-71, as described in
    sections 2 and 3 and footnote 29 of Freeman et al. (2015).
    """

    kind = "newell-pizer"

    form: Form
    coefficients: _Three
    coefficient_covariance: tuple[_Three, _Three, _Three] | None = None
    volatility: Volatility
    mean: PositiveRate | None = None
    log_mean_error: Annotated[Number, Field(ge=0)] = 0.0
    start: PositiveRate
    years: Years = 400

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_covariance("coefficient_covariance", self.coefficient_covariance)
        c1, c2, c3 = self.coefficients
        if self.form == "random-walk":
            if self.mean is not None or self.log_mean_error:
                raise ValueError("A random walk has no mean. Remove mean and log_mean_error")
            if abs(c1 + c2 + c3 - 1) > 1e-6:
                raise ValueError(f"coefficients: a random walk's sum to 1, not {c1 + c2 + c3:g}. Adjust them")
        elif self.mean is None:
            raise ValueError("The key 'mean' is missing. Add it: the mean-reverting form needs one")
        polynomial = [1, 1 - c1, c3] if self.form == "random-walk" else [1, -c1, -c2, -c3]
        if np.abs(np.roots(polynomial)).max() >= 1 - 1e-9:
            raise ValueError(
                f"coefficients: these are not stable for the form '{self.form}', so their paths would be "
                "dropped. Check their signs and order, or use the other form"
            )
        return self

    @property
    def _averages(self) -> bool:
        return bool(self.log_mean_error or np.any(self.coefficient_covariance or 0))

    def _first_rate(self) -> float:
        return self.start

    def _process(self) -> Process:
        from longrate.numerics.simulation import dynamics

        walks, start = self.form == "random-walk", math.log(self.start)
        mean, impulse = math.log(self.mean or self.start), self.volatility if walks else 0.0
        centre = np.array([mean, *self.coefficients, start, start, start, impulse, 0, 0, 0])
        loadings = np.zeros((len(centre), 4))
        loadings[0, 0] = self.log_mean_error
        if self.coefficient_covariance:
            loadings[1:4, 1:] = square_root(self.coefficient_covariance)
        constants = (self.volatility, float(walks))
        return Process(dynamics.newell_pizer, dynamics.NEWELL_PIZER, constants, centre, loadings, self.years)
