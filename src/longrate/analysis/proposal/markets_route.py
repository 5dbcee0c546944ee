"""The markets route: today's quotes for as far as they go, and then a mixture of models of the real rate."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from longrate.analysis.backtest.forecasts import TREND
from longrate.analysis.proposal.candidates import Candidate, Setup
from longrate.analysis.proposal.settings import MARKETS, ProposalSettings, shares
from longrate.core.compounding import percent
from longrate.core.curve import Curve
from longrate.core.errors import InputError, ModelError
from longrate.core.formatting import show
from longrate.core.notes import Note, note, warning
from longrate.core.settings import Setting
from longrate.models.base import Model
from longrate.models.mixture import Mixture
from longrate.models.splice import Splice

_SHORT_HISTORY = 70
_LARGE_STEP = 0.01
Fitted = Mapping[str, Candidate | str]
"""By kind, each model, or the reason that there is none."""


@dataclass(frozen=True, eq=False)
class RateModels:
    """The models of the real rate under one setup, and the weight that each gets.

    The backtest takes no weight away. One country holds too few long periods for that, so its verdict would
    turn on the last decade.
    """

    setup: Setup
    fitted: Fitted
    given: Mapping[str, float] | None  # The user's weights.

    @property
    def candidates(self) -> dict[str, Candidate]:
        return {kind: each for kind, each in self.fitted.items() if isinstance(each, Candidate)}

    @cached_property
    def left_out(self) -> dict[str, str]:
        reasons = {kind: x if isinstance(x, str) else x.explosion for kind, x in self.fitted.items()}
        unwanted = [kind for kind in self.fitted if self.given is not None and not self.given.get(kind)]
        unsound = {kind: reason for kind, reason in reasons.items() if reason}
        return {**dict.fromkeys(unwanted, "It was given no weight."), **unsound}

    @cached_property
    def weights(self) -> dict[str, float]:
        kinds = [kind for kind in self.fitted if kind not in self.left_out]
        return shares({kind: 1.0 if self.given is None else self.given[kind] for kind in kinds})

    @property
    def mixture(self) -> Mixture:
        parts = [self.candidates[kind].model for kind in self.weights]
        return Mixture(name="models", parts=parts, weights=list(self.weights.values()))

    def require_one(self) -> None:
        if not self.weights:
            flaws = [each.text for each in self.setup.rates.notes(with_bond=True) if each.unsettled][:3]
            reasons = (f"{kind}: {self.left_out[kind]}" for kind in self.fitted)
            remedy = (
                f"Add to {Setting('models')}. One that only fails a test can be kept by {Setting('weights')}."
            )
            raise ModelError(" ".join(["No model is left to make a table from.", *reasons, *flaws, remedy]))


def markets_route(settings: ProposalSettings, models: RateModels | None) -> Model | None:
    """Beyond the last quote the route has the models' forward rates, so its factors do not jump."""
    market = settings.market
    if market is None:
        return models.mixture.replace(name=MARKETS) if models else None
    quoted_to = market.curve().horizon
    if models:
        return Splice(name=MARKETS, near=market, far=models.mixture, at=min(quoted_to, models.setup.years))
    if quoted_to < settings.until:
        raise InputError(
            f"{market.name or 'The market'} ends at year {quoted_to:g}, and there is no history of interest "
            f"rates to carry it on to year {settings.until}. Add one, or extend the curve with "
            f"`longrate make`, or give a shorter {Setting('until')}."
        )
    return Mixture(name=MARKETS, parts=[market])


def _on_join(market: Curve, models: Curve, until: int) -> Iterator[Note]:
    if math.isinf(year := market.horizon):
        fact = "The market curve has no last maturity, so it is the whole markets route, and no model counts."
        advice = "Give a table of yields by maturity; or give one short rate as {}."
        yield warning("endless-market", fact, advice, Setting("start_rate"))
    elif year + 1 <= until:
        before = market.forward_rate(max(year - 1, 0), year, compounding="annual")
        after = models.forward_rate(year, year + 1, compounding="annual")
        if abs(after - before) > _LARGE_STEP:
            yield warning(
                "market-join",
                f"Where the quotes end, at year {year:g}, the markets route steps from {before:z.2%} to "
                f"{after:z.2%}: today's market and the models of its history disagree.",
            )


def remarks(settings: ProposalSettings, models: RateModels) -> Iterator[Note]:
    rates = models.setup.rates
    yield from rates.history.gap_notes("short" if rates.short else "long", rates.real)
    if settings.market is None and settings.start_rate is None:
        start = show(models.setup.start_rate, "rate")
        year = rates.years[-1]
        fact = f"The models start from {start}, the estimated trend of the real rate in {year:g}."
        yield note(
            "start-rate", fact, "To follow today's real yield curve, give it with {}.", Setting("market")
        )
    elif settings.market is not None:
        yield from _on_join(settings.market.curve(), models.mixture.curve(), settings.until)
    for kind, size in (models.given or {}).items():
        if size and kind in models.left_out:
            fact = f"{kind} is left out, and the others share its weight. {models.left_out[kind]}"
            yield warning("weight-unused", fact)
    if (count := len(rates.years)) < _SHORT_HISTORY:
        fact = f"The data cannot pin the far bands: {count} years may have seen only one monetary era."
        yield warning("cannot-pin", fact)
    if TREND in models.weights:
        trend = math.expm1(models.candidates[TREND].estimates["trend"].value)
        if trend < settings.model_floor:
            fact = (
                f"The trend of the real rate is now {trend:z.2%}. That model's rates are above "
                f"{percent(settings.model_floor)} only because of its floor, so they say more about the "
                "floor than about the data."
            )
            yield warning("negative-trend", fact, "{} moves it.", Setting("model_floor"))
