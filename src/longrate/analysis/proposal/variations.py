"""How far the table moves when one choice at a time is made otherwise."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from longrate.analysis.backtest.forecasts import TREND
from longrate.analysis.backtest.rates import FEWEST_YEARS
from longrate.analysis.band_edges import band_rates
from longrate.analysis.fitting.panel import run_each
from longrate.analysis.fitting.sample import FEWEST_OBSERVATIONS
from longrate.analysis.proposal.candidates import Setup, candidate
from longrate.analysis.proposal.data import ProposalData
from longrate.analysis.proposal.markets_route import RateModels
from longrate.analysis.proposal.routes import Routes
from longrate.analysis.proposal.settings import GROWTH, MARKETS, ProposalSettings
from longrate.core.compounding import percent
from longrate.core.errors import InputError
from longrate.core.progress import Progress
from longrate.models.schedules import Steps
from longrate.numerics.econometrics.trend_cycle import PAPERS_PRIOR, LoosePrior

_RECENT, _FLOOR_STEP = 10, 0.01
_OTHER_BOUNDS = (0.25, 0.01)
_OTHER_PREFERENCES = {"impatience": (0.0, 0.01), "risk_aversion": (1.0, 2.0)}


@dataclass(frozen=True)
class Variation:
    """The table's rates on the same edges, had one choice been made otherwise."""

    choice: str  # "window", "prior", "floor", "start", "preferences" or "weights".
    label: str
    weights: Mapping[str, float]  # Of the models of the real rate.
    rates: tuple[float, ...]  # Empty if no such model is sound.


@dataclass(frozen=True, eq=False)
class _Change:
    """One choice made otherwise, and what must be fitted again for it."""

    choice: str
    label: str
    settings: ProposalSettings
    setup: Setup | None = None
    kinds: Sequence[str] = ()  # The models of the real rate to fit under `setup`.
    refits_growth: bool = False
    window: Mapping[str, int] = field(default_factory=dict)


def variations(
    data: ProposalData, routes: Routes, table: Steps, executor: Executor | None, progress: Progress
) -> list[Variation]:
    changes = [
        *_windows(data, routes),
        *_priors(routes),
        *_floors(routes),
        *_starts(routes),
        *_preferences(routes),
    ]
    tasks = {(each, kind): (kind, each.setup) for each in changes if each.setup for kind in each.kinds}
    refitted = run_each(candidate, tasks, executor, progress)
    found = []
    for change in changes:
        models, growth = routes.rate_models, routes.growth
        if models and change.setup:
            fitted = {kind: refitted.get((change, kind), first) for kind, first in models.fitted.items()}
            models = replace(models, setup=change.setup, fitted=fitted)
        if change.refits_growth:
            with suppress(InputError):  # Consumption keeps all its years, if the window leaves it too few.
                growth = data.growth_route(change.settings, **change.window)
        found.append(_variation(change.choice, change.label, Routes(change.settings, models, growth), table))
    return [*found, *(_variation("weights", *each, table) for each in _other_weights(routes))]


def _variation(choice: str, label: str, routes: Routes, table: Steps) -> Variation:
    if routes.rate_models and not routes.rate_models.weights:
        return Variation(choice, label, {}, ())
    rules, ends = routes.settings.rules, [int(band.until or 0) for band in table.bands]
    curve = routes.without_draws().mixture.curve()
    logs = rules.levelled(rules.floored(curve.log_discount(np.arange(ends[-1] + 1.0))))
    weights = routes.rate_models.weights if routes.rate_models and MARKETS in routes.weights else {}
    return Variation(choice, label, weights, tuple(band_rates(logs, ends, rules)))


def _models_that_count(routes: Routes) -> RateModels | None:
    return routes.rate_models if MARKETS in routes.weights else None


def _fitted_growth_counts(routes: Routes) -> bool:
    return bool(GROWTH in routes.weights and routes.growth and routes.growth.fit)


def _windows(data: ProposalData, routes: Routes) -> Iterator[_Change]:
    """They leave out the first third of the years, the first two thirds, or the last ten years."""
    models, with_growth = _models_that_count(routes), _fitted_growth_counts(routes)
    if not (models or with_growth):
        return
    years, windows = data.years.astype(int).tolist(), {}
    for part in (1, 2):
        if (first := min(len(years) * part // 3, len(years) - FEWEST_YEARS)) > 0:
            windows[f"Fitted to {years[first]}-{years[-1]}"] = {"start": years[first]}
    if len(years) - _RECENT >= FEWEST_OBSERVATIONS:
        windows[f"Fitted to {years[0]}-{years[-1 - _RECENT]}"] = {"end": years[-1 - _RECENT]}
    for label, window in windows.items():
        change = _Change("window", label, routes.settings, refits_growth=with_growth, window=window)
        if models:  # Another window may suit a model that this one does not.
            rates = replace(models.setup.rates, sample=models.setup.rates.sample.replace(**window))
            kinds = list(models.given or models.fitted)
            change = replace(change, setup=replace(models.setup, rates=rates), kinds=kinds)
        yield change


def _priors(routes: Routes) -> Iterator[_Change]:
    settings = routes.settings
    if (models := _models_that_count(routes)) and TREND in models.weights:
        prior = models.setup.prior
        others = {
            f"The prior on the rate's drift {verb}": replace(prior, volatility=prior.volatility * factor)
            for verb, factor in (("halved", 0.5), ("doubled", 2))
        }
        if isinstance(prior, LoosePrior):
            others["The rate's drift fixed near 0.2%, as published"] = PAPERS_PRIOR
        else:
            others["The rate's drift learnt from the data"] = LoosePrior()
        for label, other in others.items():
            yield _Change("prior", label, settings, replace(models.setup, prior=other), [TREND])
    if _fitted_growth_counts(routes):
        for bound in (x for x in _OTHER_BOUNDS if x != settings.growth_settings.tail_share):
            label = f"The trend of growth cut at {percent(bound)} in each tail"
            yield _Change("prior", label, _with_growth_settings(settings, bound=bound), refits_growth=True)


def _floors(routes: Routes) -> Iterator[_Change]:
    models, settings = _models_that_count(routes), routes.settings
    with_growth = _fitted_growth_counts(routes) and bool(settings.growth_settings.tail_share)
    with_trend = bool(models and TREND in models.weights)
    if not (with_trend or with_growth):
        return
    for step in (-_FLOOR_STEP, _FLOOR_STEP):
        floor, other = round(settings.model_floor + step, 9), settings
        if with_growth:
            other = _with_growth_settings(other, floor=percent(floor))
        if "floor" not in settings.sample.given:  # The table's usual floor would hide the effect.
            other = other.replace(rules=replace(settings.rules, floor=min(floor, 0.0)))
        setup = replace(models.setup, floor=floor) if models and with_trend else None
        yield _Change("floor", f"The models' floor at {percent(floor)}", other, setup, [TREND], with_growth)


def _starts(routes: Routes) -> Iterator[_Change]:
    if (models := _models_that_count(routes)) and routes.settings.market is None:
        rates = models.setup.rates
        if models.setup.stated_start is None:
            start = math.expm1(rates.latest)
            label = f"Started at {start:z.2%}, the rate of {rates.years[-1]:g}"
        else:
            start, label = None, "Started at the estimated trend"
        setup = replace(models.setup, stated_start=start)
        yield _Change("start", label, routes.settings, setup, list(models.weights))


def _preferences(routes: Routes) -> Iterator[_Change]:
    if GROWTH not in routes.weights:
        return
    for name, values in _OTHER_PREFERENCES.items():
        for value in (x for x in values if x != routes.settings.growth_settings.preferences[name]):
            label = (
                f"Impatience of {percent(value)}" if name == "impatience" else f"Risk aversion of {value:g}"
            )
            other = _with_growth_settings(routes.settings, **{name: value})
            yield _Change("preferences", label, other, refits_growth=True)


def _with_growth_settings(settings: ProposalSettings, **changes: Any) -> ProposalSettings:
    return settings.replace(growth_settings=settings.growth_settings.replace(**changes))


def _other_weights(routes: Routes) -> Iterator[tuple[str, Routes]]:
    for name in routes.models:
        if routes.weights != {name: 1.0}:
            alone = routes.settings.replace(route_weights={name: 1.0})
            yield f"The {name} route alone", replace(routes, settings=alone)
    if models := _models_that_count(routes):
        equal = replace(models, given=None)
        others = {"The models weighted equally": equal}
        others |= {f"{kind} as the only model": replace(equal, given={kind: 1.0}) for kind in equal.weights}
        for label, other in others.items():
            if other.weights != models.weights:
                yield label, replace(routes, rate_models=other)
