"""The two routes to a safe rate, and their mixture."""

from dataclasses import dataclass
from functools import cached_property

from longrate.analysis.proposal.growth_route import GrowthRoute
from longrate.analysis.proposal.markets_route import RateModels, markets_route
from longrate.analysis.proposal.settings import GROWTH, MARKETS, ProposalSettings, shares
from longrate.models.base import Model
from longrate.models.mixture import Mixture


@dataclass(frozen=True, eq=False)
class Routes:
    settings: ProposalSettings
    rate_models: RateModels | None
    growth: GrowthRoute | None

    @cached_property
    def models(self) -> dict[str, Model]:
        """Each route that the data allow, whatever its weight."""
        markets = markets_route(self.settings, self.rate_models)
        both = {MARKETS: markets, GROWTH: self.growth.model if self.growth else None}
        return {name: model for name, model in both.items() if model is not None}

    @property
    def weights(self) -> dict[str, float]:
        given = self.settings.route_weights
        return shares({name: 1.0 if given is None else given.get(name, 0.0) for name in self.models})

    @property
    def mixture(self) -> Mixture:
        """The routes' discount factors averaged, as when one of them is right (Weitzman 1998)."""
        weights = self.weights
        return Mixture(
            name="mixture", parts=[self.models[x] for x in weights], weights=list(weights.values())
        )
