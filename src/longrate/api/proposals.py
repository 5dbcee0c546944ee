"""From a country's downloads to a stepped table."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from longrate.analysis.fitting.settings import TREASURY_LAST_YEAR, TREASURY_PREFERENCES, GrowthSettings
from longrate.analysis.fitting.simulation import continuous
from longrate.api.backtests import plan_of, real_schedules, refuse_unused, spot_rates
from longrate.api.curves import list_catalog, rate_rules
from longrate.api.history_requests import ProposalRequest
from longrate.api.keywords import OfHistory, seen_as, takes
from longrate.api.saved_proposals import saved_and_rerun
from longrate.core.arrays import finite_number
from longrate.core.compounding import as_rate, as_small_rate, percent
from longrate.core.curve import Curve
from longrate.core.errors import InputError, nearest
from longrate.core.notes import UnsettledError, answer, question
from longrate.core.progress import stage
from longrate.core.settings import Setting
from longrate.files.cells.sources import Sources
from longrate.models.base import Model
from longrate.project.curve_specs import (
    CommandSpec,
    CurveKeys,
    Spec,
    curves_as_asked,
    each_spec,
    keys_for,
    source_of,
)

if TYPE_CHECKING:
    from longrate.analysis.proposal.result import Proposal
    from longrate.analysis.proposal.settings import ProposalSettings

_LARGEST_BETA = 10


@seen_as(OfHistory["Proposal"])
@saved_and_rerun
@takes(ProposalRequest)
def propose(sources: Sources, *, request: ProposalRequest, **keys: Any) -> "Proposal":
    """From a country's interest rates, prices and consumption to a stepped table, with its derivation.

    The markets route follows today's real yields, and then models of the real rate. The growth route adds
    up impatience, growth and precaution, as HM Treasury does. The table mixes the routes that the data
    allow. Its model file keeps what is needed to run it again.

    Parameters
    ----------
    sources
        One file or several, with interest rates and prices, consumption per head, or all three. Or a table
        saved from a proposal, to run that again: on its own data, or on any files that follow it.
    request
        The fields of `ProposalRequest`.
    **keys
        What a curve's table holds, by the flags' names: `curve_kind`, `curve_nominal` and so on.

    Returns
    -------
    Result
        With the table for sure amounts as `model`, a table for each beta in `by_beta`, the `routes` and
        their `Mixture` as `curve`, the growth route's `derivation`, and each band's `ranges`.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> treasury = {"growth": "1.5%", "disaster_adjustment": "-0.5%"}
    >>> proposal = longrate.propose(history, models=["ou"], edges=[30, 75], every=50, **treasury)
    >>> [band.until for band in proposal.model.bands], round(proposal.derivation.safe_rate, 5)
    ([30.0, 75.0, 125.0], 0.01875)
    >>> longrate.save(proposal, "table.toml")
    """
    from longrate.analysis.proposal import data, procedure
    from longrate.api.executors import workers
    from longrate.api.histories import one_history
    from longrate.api.history_questions import HistoryQuestions

    sample = request.sample
    if sample.every_country:
        raise InputError(f"A proposal is for one country. Name it with {Setting('country')}.")
    specs = each_spec(request.curves) if request.curves else []
    curve_keys = keys_for(specs if request.market is None else [*specs, request.market], keys)
    settings = _settings(request, curve_keys)
    beta = settings.betas[0] if settings.betas else None
    schedules = real_schedules(
        [CommandSpec(x, curve_keys) if keys else x for x in specs], beta, request.extend
    )
    refuse_unused(request, settings.plan.kinds, schedules)
    schedule_rates = spot_rates(schedules, settings.plan.horizons)
    in_force = [model for model in list_catalog().models if model.status == "in force"]
    compared = schedules | real_schedules(in_force, None, False)

    read = partial(one_history, sources, sample.country)
    history_questions = HistoryQuestions(read, data.doubts, data.outcome, settings, sample)
    schedule_questions = [note for curve in schedules.values() for note in curve.unsettled]
    questions = history_questions.ask(*schedule_questions)[None]
    history = data.read_data(settings, sample, history_questions.series(None))
    data.refuse_unused(settings, history)
    with workers(request.executor) as pool, stage("Proposing", request.progress) as report:
        result = procedure.propose(settings, history, questions, schedule_rates, compared, pool, report)
    return replace(result, note_records=(*result.note_records, *schedule_questions))


def _settings(request: ProposalRequest, curve_keys: CurveKeys) -> "ProposalSettings":
    from longrate.analysis.backtest.forecasts import PROPOSED_KINDS
    from longrate.analysis.proposal.settings import ROUTES, ProposalSettings

    plan = plan_of(request)
    weights, edges = _weights(request.weights, plan.kinds), request.edge_list
    if not request.models:
        plan = replace(plan, kinds=tuple(kind for kind in plan.kinds if kind in (*PROPOSED_KINDS, *weights)))
    as_small_rate(request.floor or 0, str(Setting("floor")))
    as_small_rate(request.round_to or 0, str(Setting("round_to")), limit=0.05)
    if request.market is not None:
        request.refuse("start_rate", because=f"{Setting('market')} gives today's rates")
    if request.disaster_adjustment is not None:
        request.refuse("disasters", because=f"{Setting('disaster_adjustment')} states their effect")
    if (adjustment := _small_rate(request, "disaster_adjustment")) and adjustment > 0:
        raise InputError(
            f"{Setting('disaster_adjustment')} is added to the safe rate, and the fear of disasters lowers "
            f"that rate. Write {percent(-adjustment)}."
        )
    model_floor = math.expm1(continuous(request.model_floor, "model_floor"))
    return ProposalSettings(
        plan=plan,
        sample=request.sample,
        market=None if request.market is None else _market(request.market, curve_keys, strict=request.strict),
        start_rate=request.start_rate,
        model_floor=model_floor,
        growth_settings=_growth_settings(request, model_floor),
        expected_growth=_small_rate(request, "growth"),
        disaster_adjustment=adjustment,
        model_weights={name: size for name, size in weights.items() if name not in ROUTES} or None,
        route_weights={name: size for name, size in weights.items() if name in ROUTES} or None,
        betas=_betas(request.beta),
        premium=_small_rate(request, "premium"),
        bands=request.bands,
        edges=edges,
        until=max([TREASURY_LAST_YEAR, *(edges or ())]) if request.until is None else request.until,
        rules=rate_rules(request, request.floor),
    )


def _small_rate(request: ProposalRequest, name: str) -> float | None:
    if (value := getattr(request, name)) is None:
        return None
    if abs(rate := as_small_rate(value, str(Setting(name)))) > 0.2:
        raise InputError(f"{Setting(name)} cannot be {percent(rate)}. Give from -20% to 20%.")
    return rate


def _growth_settings(request: ProposalRequest, floor: float) -> GrowthSettings:
    names = request.given & {*TREASURY_PREFERENCES, "disasters", "threshold", "bound", "seed"}
    keys: dict[str, Any] = {**TREASURY_PREFERENCES, **{name: getattr(request, name) for name in names}}
    settings = GrowthSettings(**keys)
    return settings.replace(floor=f"{100 * floor:.10f}%") if settings.tail_share else settings


def _market(spec: Spec | Curve, keys: CurveKeys, *, strict: bool) -> Model:
    """Today's curve, which is real by the user's word, unless its file says or suggests otherwise."""
    from longrate.models.user_curves import as_table

    source = source_of(spec, keys)
    model = as_table(source) if isinstance(source, Curve) else source
    if model.nominal:
        raise InputError(
            f"{model.name or 'The market curve'} is nominal, and {Setting('market')} takes real yields. Give "
            "those of index-linked bonds, or take inflation off with `longrate make converted`."
        )
    if strict and model._has_open_question:
        curves_as_asked([spec], keys, strict=True)
    if model.likely_prices == "nominal":
        fact = f"{model.name or 'The market curve'} looks like nominal quotes, but is taken to be real."
        advice = "If it is nominal, give index-linked yields instead."
        doubt = question("curve-prices", fact, [answer("Real", Setting("curve_nominal", False))], advice)
        if strict:
            raise UnsettledError([doubt])
        model = model._replace_keeping_inputs()._with_reading_notes((*model._reading_notes, doubt))
    model = model._marked_nominal(False)
    return model._replace_keeping_inputs(beta=0.0) if model.beta else model


def _betas(given: Any) -> tuple[float, ...] | None:
    if given is None:
        return None
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    betas = tuple(dict.fromkeys(finite_number(each, str(Setting("beta"))) for each in several))
    if any(abs(beta) > _LARGEST_BETA for beta in betas):
        raise InputError(f"{Setting('beta')} must lie between -{_LARGEST_BETA} and {_LARGEST_BETA}.")
    return betas or None


def _weights(given: Mapping[str, float | str] | None, kinds: Sequence[str]) -> dict[str, float]:
    """The weights of routes and of kinds of model together. Each of the two sets is shared out on its own."""
    from longrate.analysis.backtest.forecasts import KINDS, kinds_named
    from longrate.analysis.proposal.settings import MARKETS, ROUTES

    if given is None:
        return {}
    setting = Setting("weights")
    if not isinstance(given, Mapping):
        raise InputError(f"{setting} takes a weight for each route or kind of model, by its name.")
    weights = {}
    for written, size in given.items():
        if (name := str(written).strip().lower()) not in ROUTES:
            try:
                (name,) = kinds_named(name)
            except InputError:
                hint = nearest(name, (*ROUTES, *KINDS))
                raise InputError(f"{setting}: '{name}' is no route or kind of rate model. {hint}") from None
        weights[name] = (as_rate if isinstance(size, str) else finite_number)(size, str(setting))
    of_routes, of_models = ([x for name, x in weights.items() if name in group] for group in (ROUTES, KINDS))
    all_zero = any(sizes and not any(sizes) for sizes in (of_routes, of_models))
    if not weights or len(weights) < len(given) or min(weights.values()) < 0 or all_zero:
        raise InputError(f"{setting} must name each once, with none negative and at least one positive.")
    if untried := weights.keys() - {*kinds, *ROUTES}:
        raise InputError(
            f"{setting} names {min(untried)}, which {Setting('models')} leaves out. Add it there."
        )
    if of_routes and of_models and not weights.get(MARKETS):
        raise InputError(f"{setting} weighs models within {MARKETS}, which has no weight. Give it one too.")
    return weights
