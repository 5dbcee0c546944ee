"""Follow each route that the data allow, mix them, and step the mixture; then vary each choice."""

import math
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from longrate.analysis.backtest import origins
from longrate.analysis.backtest.rates import RateHistory
from longrate.analysis.backtest.result import Backtest
from longrate.analysis.fitting.panel import run_each
from longrate.analysis.proposal import markets_route
from longrate.analysis.proposal.candidates import Setup, candidate
from longrate.analysis.proposal.data import ProposalData, on_missing_routes
from longrate.analysis.proposal.markets_route import RateModels
from longrate.analysis.proposal.ranges import range_verdict, ranges
from longrate.analysis.proposal.result import Proposal
from longrate.analysis.proposal.risk import by_beta
from longrate.analysis.proposal.routes import Routes
from longrate.analysis.proposal.settings import MARKETS, ProposalSettings
from longrate.analysis.proposal.variations import variations
from longrate.analysis.stepped_table import SteppedTable, stepped
from longrate.core.compounding import parse_percent
from longrate.core.curve import Curve
from longrate.core.notes import Note, UnsettledError, answer, distinct, note, question, warning
from longrate.core.progress import Progress
from longrate.core.settings import Setting
from longrate.core.weighing import Outcome, weighed
from longrate.models.base import FitRecord
from longrate.models.stored_warnings import warnings_to_texts

_SHORTEST_CURVE = 100  # Over fewer years, an explosion cannot be told from a negative start.
_LARGE_LIFT = 0.001  # Of a band's rate, by the table's floor.


def propose(
    settings: ProposalSettings,
    data: ProposalData,
    weighed_questions: Mapping[Note, Note],
    schedule_rates: Mapping[str, Mapping[int, float]],
    schedules: Mapping[str, Curve],
    executor: Executor | None,
    progress: Progress,
) -> Proposal:
    """Make the proposal, with its backtest and its variations.

    `weighed_questions` maps each question about the data to the same question with its answers' effects.
    `schedule_rates` are the schedules to backtest, as spot rates by horizon; `schedules` are those to show.
    """
    progress(0.0)
    growth, models, backtest = data.growth_route(settings), None, None
    notes = [*data.notes(), *on_missing_routes(settings, data)]
    if growth and growth.fit:  # Its rising factors are judged below, within the table's years.
        notes += [each for each in growth.fit.note_records if each.kind != "rising-factors"]
    notes = [*weighed_questions.values(), *(each for each in notes if each not in weighed_questions)]
    if data.rates:
        models = _rate_models(settings, data.rates, executor, lambda share: progress(0.2 * share))
        try:
            backtest = _backtest(
                settings, models, schedule_rates, executor, lambda x: progress(0.2 + 0.4 * x)
            )
        except origins.NothingToScore as why:
            notes.append(warning("no-backtest", f"No backtest stands behind this table. {why}"))

    routes = Routes(settings, models, growth)
    mixture = routes.mixture
    curve = mixture.curve().labelled(beta=None)
    remarks = markets_route.remarks(settings, models) if models and MARKETS in routes.weights else ()
    table_notes = distinct([*notes, *remarks, *curve.note_records, *_on_floor(settings, curve)])
    if settings.sample.strict and (questions := [each for each in table_notes if each.unsettled]):
        raise UnsettledError(questions)
    table = settings.stepped(curve.labelled(note_records=table_notes, inputs=data.series.inputs))

    varied = variations(data, routes, table.model, executor, lambda share: progress(0.6 + 0.39 * share))
    band_ranges = ranges(table.model, varied)
    verdict = note("range", range_verdict(table.model, band_ranges))
    # The backtest's warnings do not bear on the table, so they are only notes.
    backtest_notes = [replace(each, level="note") for each in backtest.note_records] if backtest else []
    progress(1.0)
    return Proposal(
        model=table.model.replace(description="A proposed table, for sure amounts"),
        curve=mixture.replace(fit=FitRecord(warnings=warnings_to_texts(distinct(notes)))),
        by_beta=by_beta(settings, table.model, growth),
        table=table,
        data=data,
        workings=routes,
        backtest=backtest,
        variations=tuple(varied),
        ranges=band_ranges,
        schedules=schedules,
        note_records=distinct((*table.note_records, verdict, *backtest_notes)),
        inputs=(*data.series.inputs, *(settings.market._inputs if settings.market else ())),
    )


def _rate_models(
    settings: ProposalSettings, rates: RateHistory, executor: Executor | None, progress: Progress
) -> RateModels:
    plan, given = settings.plan, settings.model_weights
    setup = Setup(
        rates=rates,
        stated_start=settings.stated_start,
        prior=plan.prior,
        floor=settings.model_floor,
        years=max(settings.until, _SHORTEST_CURVE),
        seed=plan.seed,
        insisted_on=frozenset(kind for kind, size in (given or {}).items() if size),
    )
    fitted = run_each(candidate, {kind: (kind, setup) for kind in plan.kinds}, executor, progress)
    models = RateModels(setup, fitted, given)
    models.require_one()
    return models


def _backtest(
    settings: ProposalSettings,
    models: RateModels,
    schedule_rates: Mapping[str, Mapping[int, float]],
    executor: Executor | None,
    progress: Progress,
) -> Backtest:
    panel = {settings.sample.country: models.setup.rates}
    return origins.run(settings.plan, panel, settings.sample, schedule_rates, executor, progress)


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

    lowest = -np.diff(curve.log_discount(np.arange(settings.until + 1.0))).max()
    if lowest > -_LARGE_LIFT:
        return
    lower, usual = f"{max(math.floor(100 * lowest), -99)}%", table("0%")
    free = table(lower, [int(band.until or 0) for band in usual.model.bands])
    if all(a.rate - b.rate < _LARGE_LIFT for a, b in zip(usual.model.bands, free.model.bands, strict=True)):
        return
    fact = "The routes give negative rates in some years, which the table's floor raises to 0%."
    answers = [
        answer("Keep the floor", Setting("floor", "0%")),
        answer("Follow the routes", Setting("floor", lower)),
    ]
    yield weighed(
        question("floor", fact, answers),
        outcome_of(usual),
        lambda given: outcome_of(table(given.keywords["floor"])),
    )
