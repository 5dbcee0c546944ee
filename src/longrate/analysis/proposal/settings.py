"""A proposal's request, once its rates, weights and names of models have been read."""

import math
from collections.abc import Mapping, Sequence
from typing import Self

from pydantic import model_validator

from longrate.analysis.backtest.origins import Plan
from longrate.analysis.band_edges import RateRules
from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.settings import GrowthSettings
from longrate.analysis.fitting.simulation import continuous
from longrate.analysis.stepped_table import SteppedTable, last_year, stepped
from longrate.core.curve import Curve
from longrate.core.request import RequestKeys, Unchecked
from longrate.models.base import Model

MARKETS, GROWTH = ROUTES = ("markets", "growth")


class ProposalSettings(RequestKeys):
    """Rates are annual, apart from `expected_growth` and `disaster_adjustment`, which are continuous."""

    plan: Unchecked[Plan]
    sample: Unchecked[Sample]
    market: Unchecked[Model | None]
    start_rate: Unchecked[float | str | None]
    model_floor: float
    growth_settings: Unchecked[GrowthSettings]
    expected_growth: float | None
    disaster_adjustment: float | None
    model_weights: Mapping[str, float] | None
    route_weights: Mapping[str, float] | None
    betas: tuple[float, ...] | None
    premium: float | None
    bands: Unchecked[int | None]
    edges: Unchecked[Sequence[int] | None]
    until: Unchecked[int]
    rules: Unchecked[RateRules]

    @model_validator(mode="after")
    def _check_settings(self) -> Self:  # Bad settings are refused before any question or fit.
        last_year(self.bands, self.edges, self.until)
        _ = self.stated_start
        return self

    @property
    def stated_start(self) -> float | None:
        return None if self.start_rate is None else math.expm1(continuous(self.start_rate, "start_rate"))

    def stepped(self, curve: Curve) -> SteppedTable:
        return stepped(curve, self.bands, self.edges, self.until, self.rules)


def shares(sizes: Mapping[str, float]) -> dict[str, float]:
    """The positive sizes, scaled to add up to 1."""
    return {name: size / sum(sizes.values()) for name, size in sizes.items() if size}
