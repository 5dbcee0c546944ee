"""The growth route: a safe rate from impatience and growth, in the Treasury's three parts."""

from dataclasses import dataclass

from longrate.analysis.fitting.growth import GrowthFit
from longrate.analysis.proposal.settings import GROWTH, ProposalSettings
from longrate.core.record import written_rate
from longrate.models.base import FitRecord, Model
from longrate.models.consumption import ConsumptionModel
from longrate.models.random_walk_growth import RandomWalkGrowth
from longrate.models.shift import Shift


@dataclass(frozen=True)
class Derivation:
    """Today's safe rate, continuously compounded.

        safe rate = impatience + risk aversion x growth + precaution

    References
    ----------
    HM Treasury (October 2026), "Discounting: Green Book supplementary guidance", chapter 2, which calls the
    three pure time preference, elasticity x growth, and rare disasters. For ordinary swings the last is
    -(risk aversion x volatility)^2 / 2: Gollier (2012), equation (10). With disasters it follows from (44).
    """

    impatience: float
    risk_aversion: float
    growth: float
    precaution: float

    @property
    def wealth_effect(self) -> float:
        return self.risk_aversion * self.growth

    @property
    def safe_rate(self) -> float:
        return self.impatience + self.wealth_effect + self.precaution


@dataclass(frozen=True, eq=False)
class GrowthRoute:
    model: Model
    derivation: Derivation
    fit: GrowthFit | None  # None if growth was stated, and no consumption is used.
    without_draws: Model  # The same factors, whose curve is far quicker to build.


def growth_route(settings: ProposalSettings, fit: GrowthFit | None) -> GrowthRoute:
    """A stated adjustment for disasters takes the place of the model's precaution, at every horizon."""
    economy: ConsumptionModel
    if fit:
        record = (fit.model.fit or FitRecord()).model_copy(update={"warnings": (), "command": None})
        economy, growth = fit.model.replace(name=GROWTH, fit=record), fit.belief.centre
    else:
        growth, keys = settings.expected_growth or 0.0, dict(settings.growth_settings.preferences)
        economy = RandomWalkGrowth(name=GROWTH, trend=written_rate(growth), volatility=0.0, **keys)
    plain, stated = economy.replace(fit=None), settings.disaster_adjustment
    without_precaution = economy.impatience + economy.risk_aversion * growth
    fitted = plain.curve().short_rate(compounding="continuous") - without_precaution

    def adjusted(model: Model) -> Model:
        if stated is None:
            return model
        return Shift(name=GROWTH, part=model, by=written_rate(stated - fitted), compounding="continuous")

    parts = Derivation(
        economy.impatience, economy.risk_aversion, growth, fitted if stated is None else stated
    )
    return GrowthRoute(adjusted(economy), parts, fit, adjusted(plain))
