"""A project's consumption beta: from the user's draws, or from Gollier's two-date climate model.

Beta is the power of consumption c in the benefit F = xi c^beta, where xi is independent of c. It is estimated
by regressing ln F on ln c.

References
----------
Gollier (2012): section 2, equation 7, for the definition; section 7 for the regression.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from longrate.core.arrays import Floats, generator, whole_number
from longrate.core.errors import InputError
from longrate.core.notes import Note, note
from longrate.core.record import Fraction, Positive, Rate, Record, Volatility
from longrate.core.results import Result
from longrate.core.settings import Setting
from longrate.numerics.elasticity import elasticity


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BetaEstimate(Result):
    """A `beta` with its `standard_error`, from `estimate_beta` or `climate_beta`."""

    beta: float
    standard_error: float
    benefit: Floats
    log_consumption: Floats
    local: Mapping[str, float] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)

    def _fields(self) -> Mapping[str, Any]:
        fields = {"beta": self.beta, "standard_error": self.standard_error, "draws": len(self.benefit)}
        return {**fields, **self.local, "settings": self.settings}


def beta_of_draws(
    benefit: Floats, log_consumption: Floats, notes: tuple[Note, ...] = (), **more: Any
) -> BetaEstimate:
    estimate = elasticity(benefit, log_consumption) if len(benefit) else None
    if estimate is None:
        raise InputError(
            "These draws do not determine a beta. Give at least 3, with consumption that varies and benefits "
            "that are mostly of one sign."
        )
    if not estimate.by_logs:
        fact = (
            "Some benefits are zero or of the other sign, and have no log. None is dropped: the expected "
            "benefit is fitted as a power of consumption, by Poisson pseudo-likelihood."
        )
        notes += (note("beta-method", fact),)
    return BetaEstimate(
        beta=estimate.beta,
        standard_error=estimate.standard_error,
        benefit=benefit,
        log_consumption=log_consumption,
        note_records=notes,
        **more,
    )


class ClimateModel(Record):
    """A two-date model of output, warming and damage, which gives the beta of cutting emissions.

    Output Y is lognormal. Damage is D = theta1 (omega1 omega2 Y)^theta2, consumption is alpha Y exp(-D), and
    the benefit of emitting less is proportional to D exp(-D).

    The local beta is theta2 (1 - D) / (1 - theta2 D) when only growth is uncertain, and 1 - 1 / D when only
    the damage is. The first is equation 66 with its denominator corrected: the paper prints 1 - theta1* Y.

    References
    ----------
    Gollier (2012), section 7: equations 57 to 64 for the model, 66 and 68 for the local betas, and Table 2
    for the defaults.
    """

    years: Positive = 50
    trend: Rate = 0.015
    volatility: Volatility = 0.04
    emissions: Positive = 1  # omega2, per unit of output
    warming: Positive = 0.45  # omega1, degrees per unit of emissions
    damage_power: Positive = 1.5  # theta2
    damage_low: Volatility = 0  # theta1, the damage at 1 degree, is uniform between these two.
    damage_high: Annotated[Fraction, Field(gt=0, le=1)] = 0.05
    consumption_share: Annotated[Fraction, Field(gt=0, le=1)] = 0.75  # alpha

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.damage_low > self.damage_high:
            raise ValueError("damage_low must not exceed damage_high")
        return self

    def estimate(self, draws: int, seed: int) -> BetaEstimate:
        rng, count = generator(seed), whole_number(draws, "The number of draws", 10, 10_000_000)
        log_output = rng.normal(self.trend * self.years, self.volatility * math.sqrt(self.years), count)
        theta1 = self.damage_high - rng.random(count) * (self.damage_high - self.damage_low)
        with np.errstate(over="ignore"):
            damage = theta1 * (self.warming * self.emissions * np.exp(log_output)) ** self.damage_power
        if not 0 < damage.min() <= damage.max() < 700:
            raise InputError(
                "In some draws the damage is too extreme to compute. "
                f"Lower {Setting('years')} or {Setting('damage_power')}."
            )
        log_consumption = math.log(self.consumption_share) + log_output - damage
        benefit = self.damage_power * self.consumption_share / self.emissions * damage * np.exp(-damage)

        degrees = self.warming * self.emissions * math.exp((self.trend + self.volatility**2 / 2) * self.years)
        typical = (self.damage_low + self.damage_high) / 2 * degrees**self.damage_power
        slowing = 1 - self.damage_power * typical
        local = {
            "growth_beta": self.damage_power * (1 - typical) / slowing if slowing else math.inf,
            "climate_beta": 1 - 1 / typical,
            "damage": typical,
        }
        fact = (
            "The local betas are taken at the mean damage coefficient and the expected warming, "
            f"{degrees:.2f} degrees."
        )
        return beta_of_draws(
            benefit,
            log_consumption,
            (note("local-betas", fact),),
            local=local,
            settings={**dict(self), "seed": seed},
        )
