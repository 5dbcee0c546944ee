"""The two routes to a safe rate, and their mixture."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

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

    def without_draws(self) -> Self:
        """The same factors. A curve builds one for each draw of its fits, which only an interval needs."""
        models, growth = self.rate_models, self.growth
        if models:
            plain = {kind: each.without_draws() for kind, each in models.candidates.items()}
            models = replace(models, fitted={**models.fitted, **plain})
        return replace(
            self, rate_models=models, growth=growth and replace(growth, model=growth.without_draws)
        )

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
