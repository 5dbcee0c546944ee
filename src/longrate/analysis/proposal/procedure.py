"""Fit the models, backtest them, mix those that are sound, and step the mixture; then vary each choice."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from longrate.analysis.backtest import origins, scoring
from longrate.analysis.backtest.forecasts import TREND
from longrate.analysis.backtest.rates import FEWEST_YEARS, RateHistory
from longrate.analysis.backtest.result import Backtest
from longrate.analysis.band_edges import RateRules
from longrate.analysis.fitting.panel import run_each
from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.simulation import continuous
from longrate.analysis.proposal.candidates import Candidate, Setup, candidate
from longrate.analysis.proposal.result import TREND_FLOOR, Proposal, Variation
from longrate.analysis.stepped_table import SteppedTable, last_year, stepped
from longrate.core.compounding import parse_percent, percent
from longrate.core.curve import Curve
from longrate.core.errors import ModelError
from longrate.core.formatting import show
from longrate.core.notes import Note, UnsettledError, answer, distinct, note, question, warning
from longrate.core.progress import Progress
from longrate.core.request import RequestKeys, Unchecked
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.weighing import Outcome, weighed
from longrate.models.base import FitRecord
from longrate.models.drifting_trend import DriftingTrend
from longrate.models.mixture import Mixture
from longrate.models.stored_warnings import warnings_to_texts

_SHORTEST_CURVE = 100  # Over fewer years, an explosion cannot be told from a negative start.
_SHORT_HISTORY, _RECENT = 70, 10
_LARGE_LIFT = 0.001  # Of a band's rate, by the table's floor.
_Fitted = Mapping[str, Candidate | str]


class ProposalSettings(RequestKeys):
    """A proposal's request, once its rates, weights and names of models have been read."""

    plan: Unchecked[origins.Plan]
    sample: Unchecked[Sample]
    start_rate: Unchecked[float | str | None]  # Annual.
    weights: Mapping[str, float] | None
    bands: Unchecked[int | None]
    edges: Unchecked[Sequence[int] | None]
    until: Unchecked[int | None]
    rules: Unchecked[RateRules]
    beta: Unchecked[float | None]

    @model_validator(mode="after")
    def _check_settings(self) -> Self:  # Bad settings are refused before any question or fit.
        last_year(self.bands, self.edges, self.until)
        if self.start_rate is not None:
            continuous(self.start_rate, "start_rate")
        return self

    def start(self, rates: RateHistory) -> float:
        """The rate at which every model starts, compounded annually."""
        return math.expm1(
            rates.latest if self.start_rate is None else continuous(self.start_rate, "start_rate")
        )

    def stepped(self, curve: Curve) -> SteppedTable:
        return stepped(curve, self.bands, self.edges, self.until, self.rules)


def doubts(settings: ProposalSettings, sample: Sample, written: Series) -> list[Note]:
    rates = settings.plan.rates(written, sample)
    rates.require_enough()
    notes = [*rates.notes(with_bond=True), *origins.on_early_readings(settings.plan, rates, sample)]
    return notes if settings.start_rate is not None else [*notes, *_on_stale_start(rates)]


def outcome(settings: ProposalSettings, sample: Sample, written: Series) -> Outcome:
    rates = settings.plan.rates(written, sample)
    history, start = rates.outcome(with_bond=True), settings.start(rates)
    return Outcome(
        f"{history.text}, starting at {start:z.2%}", {**history.values, "start_rate": start}, history.verdict
    )


def _on_stale_start(rates: RateHistory) -> Iterator[Note]:
    """Ask for today's rate if the last known one is old, as a bond's is: it is known only at maturity."""
    history = rates.history
    (nominal,) = history.rates.values()
    recent = nominal - history.inflation
    row, known = np.flatnonzero(~np.isnan(recent))[-1], rates.years[-1]
    if (year := history.years[row]) > known + 1:
        fact = f"Every model starts at the last known real rate, of {known:g}, but the data run to {year:g}."
        answers = [
            answer(label, Setting("start_rate", f"{math.expm1(rate):z.2%}"))
            for label, rate in (
                (f"The yield of {year:g}, less that year's inflation", recent[row]),
                (f"The real rate of {known:g}", rates.latest),
            )
        ]
        yield question(
            "start-rate", fact, answers, "Better, give an index-linked yield with {}.", Setting("start_rate")
        )


def propose(
    settings: ProposalSettings,
    rates: RateHistory,
    weighed_questions: Mapping[Note, Note],
    schedule_rates: Mapping[str, Mapping[int, float]],
    schedules: Mapping[str, Curve],
    executor: Executor | None,
    progress: Progress,
) -> Proposal:
    """Make the proposal, with its backtest and its variations.

    `weighed_questions` maps each question among `doubts` to the same question with its answers' effects.
    `schedule_rates` are the schedules to backtest, as spot rates by horizon; `schedules` are those to show.
    """
    plan = settings.plan
    notes = [
        *weighed_questions.values(),
        *(each for each in rates.notes(with_bond=True) if each not in weighed_questions),
    ]
    rates.require_enough()
    notes += rates.history.gap_notes("short" if rates.short else "long", rates.real)
    until = last_year(settings.bands, settings.edges, settings.until)
    start = settings.start(rates)
    setup = Setup(rates, start, plan.prior, max(until, _SHORTEST_CURVE), plan.seed)
    progress(0.0)

    tasks = {kind: (kind, setup) for kind in plan.kinds}
    fitted = run_each(candidate, tasks, executor, lambda share: progress(0.2 * share))
    left_out = _left_out(fitted, settings.weights)
    _require_a_model(plan.kinds, left_out, rates)
    try:
        backtest = origins.run(
            plan,
            {settings.sample.country: rates},
            settings.sample,
            schedule_rates,
            executor,
            lambda x: progress(0.2 + 0.4 * x),
        )
    except origins.NothingToScore as why:
        backtest = None
        notes.append(warning("no-backtest", f"No backtest stands behind this table. {why}"))
    beaten = _beaten(backtest, fitted.keys() - left_out) if backtest and settings.weights is None else {}
    weights = _weights(fitted, settings.weights, beaten)

    mixture = _mixture(fitted, weights)
    curve = mixture.curve(settings.beta)
    table_notes = [
        *notes,
        *_remarks(settings, setup, weights, left_out),
        *_cautions(rates, mixture),
        *curve.note_records,
        *_on_floor(settings.replace(until=until), curve),
    ]
    if settings.sample.strict and (questions := [each for each in table_notes if each.unsettled]):
        raise UnsettledError(questions)
    table = settings.replace(until=until).stepped(
        curve.labelled(note_records=distinct(table_notes), inputs=rates.series.inputs)
    )

    variations = _variations(
        settings, setup, fitted, beaten, table, executor, lambda share: progress(0.6 + 0.39 * share)
    )
    backtest_notes = []
    if backtest:  # Its warnings do not bear on the table, so they are only notes.
        backtest_notes = [replace(each, level="note") for each in backtest.note_records]
    progress(1.0)
    return Proposal(
        model=table.model,
        curve=mixture.replace(fit=FitRecord(warnings=warnings_to_texts(notes))),
        weights=weights,
        weighting=_weighting(settings, weights, backtest, beaten),
        left_out={**left_out, **beaten},
        start_rate=start,
        table=table,
        backtest=backtest,
        variations=tuple(variations),
        fitted={kind: each.model.curve() for kind, each in fitted.items() if isinstance(each, Candidate)},
        estimates={kind: each.estimates for kind, each in fitted.items() if isinstance(each, Candidate)},
        schedules=schedules,
        rates=rates,
        note_records=distinct((*table.note_records, *backtest_notes)),
        inputs=rates.series.inputs,
    )


def _variations(
    settings: ProposalSettings,
    setup: Setup,
    fitted: _Fitted,
    beaten: Mapping[str, str],
    table: SteppedTable,
    executor: Executor | None,
    progress: Progress,
) -> list[Variation]:
    """The table's rates under other windows, starting rates, priors and weights."""
    weights = _weights(fitted, settings.weights, beaten)
    setups = dict(_other_setups(setup, TREND in weights))
    tasks = {
        (choice, label, kind): (kind, other)
        for (choice, label), other in setups.items()
        for kind in _to_refit(choice, settings, weights)
    }
    refitted = run_each(candidate, tasks, executor, progress)
    variations = []
    for choice, label in setups:
        models = {kind: refitted.get((choice, label, kind), first) for kind, first in fitted.items()}
        shares = _weights(models, settings.weights, beaten)
        variations.append(_variation(choice, label, models, shares, table, settings.rules))
    for label, shares in _other_weights(fitted, weights):
        variations.append(_variation("weights", label, fitted, shares, table, settings.rules))
    return variations


def _on_floor(settings: ProposalSettings, curve: Curve) -> Iterator[Note]:
    """The usual floor is a question if it raises a band. Only the fitted mixture can show that."""
    if "floor" in settings.sample.given:
        return

    def table(floor: str, edges: Sequence[int] | None = settings.edges) -> SteppedTable:
        rules = replace(settings.rules, floor=parse_percent(floor))
        return stepped(curve, None if edges else settings.bands, edges, settings.until, rules)

    def outcome_of(stepped_table: SteppedTable) -> Outcome:
        rates = {f"until_{band.until:g}": band.rate for band in stepped_table.model.bands}
        return Outcome(f"bands of {', '.join(f'{rate:z.2%}' for rate in rates.values())}", rates)

    lowest = -np.diff(curve.log_discount(np.arange((settings.until or 0) + 1.0))).max()
    if lowest > -_LARGE_LIFT:
        return
    lower, usual = f"{max(math.floor(100 * lowest), -99)}%", table("0%")
    free = table(lower, [int(band.until or 0) for band in usual.model.bands])
    if all(a.rate - b.rate < _LARGE_LIFT for a, b in zip(usual.model.bands, free.model.bands, strict=True)):
        return
    fact = "The models give negative rates in some years, which the table's floor raises to 0%."
    answers = [
        answer("Keep the floor", Setting("floor", "0%")),
        answer("Follow the models", Setting("floor", lower)),
    ]
    yield weighed(
        question("floor", fact, answers),
        outcome_of(usual),
        lambda given: outcome_of(table(given.keywords["floor"])),
    )


def _left_out(fitted: _Fitted, given: Mapping[str, float] | None) -> dict[str, str]:
    reasons = {kind: each if isinstance(each, str) else each.explosion for kind, each in fitted.items()}
    unwanted = [kind for kind in fitted if given is not None and not given.get(kind)]
    unsound = {kind: reason for kind, reason in reasons.items() if reason}
    return dict.fromkeys(unwanted, "It was given no weight.") | unsound


def _require_a_model(kinds: Sequence[str], left_out: Mapping[str, str], rates: RateHistory) -> None:
    if len(left_out) == len(kinds):
        flaws = [each.text for each in rates.notes(with_bond=True) if each.unsettled][:3]
        reasons = (f"{kind}: {left_out[kind]}" for kind in kinds)
        raise ModelError(" ".join(["No model is left to make a table from.", *reasons, *flaws]))


def _beaten(backtest: Backtest, sound: set[str]) -> dict[str, str]:
    """The sound models that the backtest shows to be worse than another, and best at no horizon."""
    if len(forecasts := {kind: cases for kind, cases in backtest.by_model.items() if kind in sound}) < 2:
        return {}
    verdicts = scoring.verdicts(scoring.comparable(forecasts))
    return {
        kind: f"The backtest shows it to be worse than {each.lowest} at {each.horizon} years."
        for each in verdicts
        for kind in each.beaten
        if all(kind != other.lowest for other in verdicts)
    }


def _weights(
    fitted: _Fitted, given: Mapping[str, float] | None, beaten: Mapping[str, str]
) -> dict[str, float]:
    kinds = [kind for kind in fitted if kind not in {**_left_out(fitted, given), **beaten}]
    sizes = {kind: 1.0 if given is None else given[kind] for kind in kinds}
    return {kind: size / sum(sizes.values()) for kind, size in sizes.items()}


def _weighting(
    settings: ProposalSettings,
    weights: Mapping[str, float],
    backtest: Backtest | None,
    beaten: Mapping[str, str],
) -> str:
    if settings.weights is not None:
        if any(size and kind not in weights for kind, size in settings.weights.items()):
            return "The weights are those that were given, shared among the models that are left."
        return "The weights are those that were given."
    if beaten:
        ruled_out = f"The backtest rules out {', '.join(beaten)}."
        return f"{ruled_out} The rest have equal weights." if len(weights) > 1 else ruled_out
    if len(weights) == 1:
        return "No other model is left to mix with it."
    if backtest and weights.keys() <= backtest.by_model.keys():
        shared = scoring.comparable({kind: backtest.by_model[kind] for kind in weights})
        periods = max(each.independent_cases for each in scoring.verdicts(shared))
        if len(shared) == len(weights) and periods >= scoring.FEWEST_PERIODS:
            return "The weights are equal, since the backtest shows none to be worse."
    return "The weights are equal, since there are too few cases to rank the models."


def _mixture(fitted: _Fitted, weights: Mapping[str, float]) -> Mixture:
    parts = [each.model for kind in weights if isinstance(each := fitted[kind], Candidate)]
    return Mixture(name="mixture", parts=parts, weights=list(weights.values()))


def _remarks(
    settings: ProposalSettings, setup: Setup, weights: Mapping[str, float], left_out: Mapping[str, str]
) -> Iterator[Note]:
    rates, start = setup.rates, show(setup.start_rate, "rate")
    if settings.start_rate is None:
        fact = f"Every model starts at {start}, the real rate of {rates.years[-1]:g}, the last that is known."
        advice = "For today's, such as an index-linked yield, use {}."
        yield note("start-rate", fact, advice, Setting("start_rate"))
    for kind in (kind for kind, size in (settings.weights or {}).items() if size and kind in left_out):
        yield warning(
            "weight-unused", f"{kind} is left out, and the others share its weight. {left_out[kind]}"
        )
    if len(weights) == 1 and settings.weights is None and len(settings.plan.kinds) > 1:
        yield warning(
            "one-model", f"The table rests on one model, {next(iter(weights))}, and its assumptions."
        )


def _cautions(rates: RateHistory, mixture: Mixture) -> Iterator[Note]:
    if (count := len(rates.years)) < _SHORT_HISTORY:
        fact = f"The data cannot pin the far bands: {count} years may have seen only one monetary era."
        yield warning("cannot-pin", fact)
    for part in (part for part in mixture.parts if isinstance(part, DriftingTrend)):
        yield note("trend-floor", TREND_FLOOR)
        if (level := float(np.mean(part.trend))) < 0:
            fact = (
                f"The trend of the real rate is now negative, at {level:.2%}. That model's rates are above "
                "0% only because of its floor, so they say more about the floor than about the data."
            )
            yield warning("negative-trend", fact)


def _other_setups(setup: Setup, uses_trend: bool) -> Iterator[tuple[tuple[str, str], Setup]]:
    """The setup with one choice varied, under that choice and a label.

    The windows leave out the first third of the years, the first two thirds, or the last ten years.
    """
    rates, years = setup.rates, setup.rates.years.astype(int).tolist()
    latest = len(years) - FEWEST_YEARS
    windows = [(min(len(years) * part // 3, latest), len(years) - 1) for part in (1, 2)]
    for first, last in dict.fromkeys([*windows, (0, len(years) - 1 - _RECENT)]):
        if last - first + 1 < len(years):
            sample = rates.sample.replace(start=years[first], end=years[last])
            label = f"Fitted to {years[first]}-{years[last]}"
            yield ("window", label), replace(setup, rates=replace(rates, sample=sample))
    usual = math.expm1(float(rates.real[~np.isnan(rates.real)][-_RECENT:].mean()))
    yield (
        ("start", f"Started at {usual:z.2%}, the last {_RECENT} years' mean"),
        replace(setup, start_rate=usual),
    )
    if not uses_trend:
        return
    for size in (setup.prior.volatility / 2, setup.prior.volatility * 2):
        prior = replace(setup.prior, volatility=size)
        yield ("prior", f"The trend's yearly drift taken as {percent(size)}"), replace(setup, prior=prior)


def _to_refit(choice: str, settings: ProposalSettings, weights: Mapping[str, float]) -> Sequence[str]:
    """The kinds of model to fit again when one choice is varied."""
    if choice == "window":  # Another window may suit a model that this one does not.
        return list(settings.weights or settings.plan.kinds)
    return list(weights) if choice == "start" else [TREND]


def _other_weights(fitted: _Fitted, weights: Mapping[str, float]) -> Iterator[tuple[str, dict[str, float]]]:
    equal = _weights(fitted, None, {})
    for label, other in {"Equal weights": equal, **{f"{kind} alone": {kind: 1.0} for kind in equal}}.items():
        if other != weights:
            yield label, other


def _variation(
    choice: str,
    label: str,
    fitted: _Fitted,
    weights: Mapping[str, float],
    table: SteppedTable,
    rules: RateRules,
) -> Variation:
    if not weights:
        return Variation(choice, label, {}, ())
    edges = [int(band.until or 0) for band in table.model.bands]
    other = stepped(_mixture(fitted, weights).curve(), None, edges, edges[-1], rules)
    return Variation(choice, label, weights, tuple(band.rate for band in other.model.bands))
