"""At each origin, cut the history, fit on what is left, and score the forecasts on what followed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from longrate.analysis.backtest.forecasts import ALL_MEANS, BENCHMARKS, OU, OWN_MEAN, TREND, forecast
from longrate.analysis.backtest.rates import RateHistory
from longrate.analysis.backtest.result import Backtest, Failure
from longrate.analysis.backtest.scoring import MIXTURE, Forecast
from longrate.analysis.fitting.panel import by_country, run_each
from longrate.analysis.fitting.sample import FEWEST_OBSERVATIONS, Sample, require_enough, spans
from longrate.analysis.screening import read_as
from longrate.core.arrays import Floats, generator, whole_number
from longrate.core.errors import InputError, LongrateError
from longrate.core.notes import Note, answer, distinct, note, question, warning
from longrate.core.progress import Progress
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.weighing import Outcome
from longrate.numerics.econometrics.trend_cycle import TrendPrior

_LONGEST_HORIZON = 1000
_Key = tuple[str | None, int]


class NothingToScore(InputError):
    """The history holds no case, or no model can forecast one."""


@dataclass(frozen=True)
class Plan:
    """What a backtest fits, and at which origins and horizons."""

    kinds: tuple[str, ...]
    horizons: Sequence[int]
    every: int
    seed: int
    yearly: Callable[[Series], Series]  # From a series as it is written to its yearly averages.
    prior: TrendPrior

    def __post_init__(self) -> None:
        if not len(self.horizons):
            raise InputError(f"{Setting('horizons')} is empty. List some years, such as 10,30,50.")
        horizons = {whole_number(each, "A horizon", 1, _LONGEST_HORIZON) for each in self.horizons}
        object.__setattr__(self, "horizons", tuple(sorted(horizons)))
        whole_number(self.every, str(Setting("every")), 1, _LONGEST_HORIZON)
        generator(self.seed)

    @property
    def uses_bond(self) -> bool:
        return not {OU, TREND}.issuperset(self.kinds)

    def rates(self, written: Series, sample: Sample) -> RateHistory:
        return RateHistory.of(self.yearly(written), sample)


@dataclass(frozen=True)
class _Origin:
    """All that a worker is sent. `outcomes` are only for the scoring."""

    key: _Key
    known: Series
    sample: Sample
    outcomes: Mapping[int, float]
    past_means: Floats = field(default_factory=lambda: np.empty(0))  # Of each country, as known then.


@dataclass(frozen=True)
class _OriginResult:
    forecasts: list[Forecast]
    failures: dict[str, str]


def doubts(plan: Plan, sample: Sample, written: Series) -> list[Note]:
    rates = plan.rates(written, sample)
    return [*rates.notes(with_bond=plan.uses_bond), *on_early_readings(plan, rates, sample)]


def outcome(plan: Plan, sample: Sample, written: Series) -> Outcome:
    return plan.rates(written, sample).outcome(with_bond=plan.uses_bond)


def histories(
    plan: Plan,
    written: Mapping[str | None, Series],
    sample: Sample,
    questions: Mapping[Any, Mapping[Note, Note]],
) -> tuple[dict[str | None, RateHistory], list[Note]]:
    """Each country's whole history, which gives the outcomes; and the notes on reading them."""
    panel, notes, failures = {}, {}, {}
    for country, series in written.items():
        try:
            rates = plan.rates(series, sample)
            others = [
                each for each in rates.notes(with_bond=plan.uses_bond) if each not in questions[country]
            ]
            panel[country], notes[country] = rates, [*questions[country].values(), *others]
        except InputError as error:
            failures[country] = error
    if not panel:
        raise next(iter(failures.values()))
    left_out = [warning("country", f"Left out. {why}").within(name or "") for name, why in failures.items()]
    return panel, [*by_country(notes), *left_out]


def run(
    plan: Plan,
    panel: Mapping[str | None, RateHistory],
    sample: Sample,
    schedules: Mapping[str, Mapping[int, float]],
    executor: Executor | None,
    progress: Progress,
) -> Backtest:
    """Run the backtest. `schedules` gives each fixed schedule's spot rate by horizon."""
    tasks = {
        task.key: task for country, rates in panel.items() for task in _origins(plan, country, rates, sample)
    }
    if not tasks:
        raise NothingToScore(_too_short(plan, panel))
    if len(panel) > 1:
        means = {origin: _past_means(plan, panel, sample, origin) for origin in {year for _, year in tasks}}
        tasks = {key: replace(task, past_means=means[key[1]]) for key, task in tasks.items()}
    outcomes = run_each(partial(_at_origin, plan, schedules), tasks, executor, progress)
    by_origin = {
        key: _OriginResult([], dict.fromkeys(plan.kinds, at_origin))
        if isinstance(at_origin, str)
        else at_origin
        for key, at_origin in outcomes.items()
    }
    result = Backtest(
        rate=" or ".join(dict.fromkeys(rates.description for rates in panel.values())),
        models=(*plan.kinds, MIXTURE) if len(plan.kinds) > 1 else plan.kinds,
        schedules=tuple(schedules),
        forecasts=tuple(each for at_origin in by_origin.values() for each in at_origin.forecasts),
        failures=tuple(
            Failure(kind, *key, why) for key in by_origin for kind, why in by_origin[key].failures.items()
        ),
        origins=len(tasks),
        seed=plan.seed,
        inputs=next(iter(panel.values())).series.inputs,
    )
    if not result.by_model.keys() & plan.kinds:
        last = result.failures[-len(plan.kinds)]
        raise NothingToScore(
            f"No model could forecast at any origin. {last.model}, {last.origin}: {last.reason}"
        )
    notes = [*_on_cases(plan, panel, tasks), *_on_models(result, panel)]
    return replace(result, note_records=distinct(notes))


def _years(plan: Plan, rates: RateHistory) -> range:
    """The multiples of `every` at which enough of the rate was known. A bond's is known when it matures."""
    if len(years := rates.years) < FEWEST_OBSERVATIONS:
        return range(0)
    first = years[FEWEST_OBSERVATIONS - 1] + (0 if rates.sample.real else int(rates.maturity))
    return range(math.ceil(first / plan.every) * plan.every, int(years[-1]), plan.every)


def _origins(plan: Plan, country: str | None, rates: RateHistory, sample: Sample) -> Iterator[_Origin]:
    for origin in _years(plan, rates):
        ahead = rates.real[rates.history.years > origin]
        outcomes = {h: float(ahead[:h].mean()) for h in plan.horizons if h <= len(ahead)}
        if outcomes := {h: mean for h, mean in outcomes.items() if not math.isnan(mean)}:
            yield _Origin((country, origin), _known_at(rates, origin), sample, outcomes)


def _known_at(rates: RateHistory, origin: int) -> Series:
    """The columns as they are written, up to the end of the origin's year."""
    written = rates.series.unaveraged or rates.series
    rows = slice(written.times.searchsorted(origin + 1))
    columns = {name: written.columns[name][rows] for name in rates.columns}
    return Series(
        written.times[rows], columns, written.percent, as_written=written.as_written, stated=written.stated
    )


def _past_means(plan: Plan, panel: Mapping[str | None, RateHistory], sample: Sample, origin: int) -> Floats:
    """The mean rate up to the origin in each country that had enough years by then, whatever came later."""
    means = []
    for rates in panel.values():
        if np.count_nonzero(rates.years <= origin) >= FEWEST_OBSERVATIONS:
            with suppress(InputError):
                real = plan.rates(_known_at(rates, origin), sample).real
                require_enough(real, "the real rate")
                means.append(np.nanmean(real))
    return np.array(means)


def _at_origin(plan: Plan, schedules: Mapping[str, Mapping[int, float]], task: _Origin) -> _OriginResult:
    """Fit and score at one origin. Averaging, screening and every guess use only what was known then."""
    rates, draws, failures = plan.rates(task.known, task.sample), {}, {}
    require_enough(rates.real, "the real rate")
    for kind in plan.kinds:
        try:
            draws[kind] = forecast(kind, rates, task.key[1], plan.horizons, plan.seed, plan.prior)
        except (LongrateError, np.linalg.LinAlgError) as error:
            failures[kind] = str(error)
    if draws and len(plan.kinds) > 1:
        draws[MIXTURE] = np.hstack(list(draws.values()))
    draws[OWN_MEAN] = np.full((len(plan.horizons), 1), np.nanmean(rates.real))
    if task.past_means.size:
        draws[ALL_MEANS] = np.tile(task.past_means, (len(plan.horizons), 1))
    draws |= {name: np.array([[spot[h]] for h in plan.horizons]) for name, spot in schedules.items()}
    forecasts = [
        Forecast.scored(name, (*task.key, horizon), row, task.outcomes[horizon])
        for name, rows in draws.items()
        for horizon, row in zip(plan.horizons, rows, strict=True)
        if horizon in task.outcomes
    ]
    return _OriginResult(forecasts, failures)


def _too_short(plan: Plan, panel: Mapping[str | None, RateHistory]) -> str:
    longest = max(panel.values(), key=lambda rates: len(rates.years))
    return (
        f"There is nothing to score. A case needs {FEWEST_OBSERVATIONS} years of the real rate, then an "
        f"origin that is a multiple of {plan.every}, then {plan.horizons[0]} years with no gap. The rate is "
        f"known in {spans(longest.years) or 'no year'}. Bring a longer history, or give a smaller "
        f"{Setting('every')} or shorter {Setting('horizons')}."
    )


def _on_cases(
    plan: Plan, panel: Mapping[str | None, RateHistory], tasks: Mapping[_Key, _Origin]
) -> Iterator[Note]:
    possible = sum(
        origin + horizon <= rates.years[-1]
        for rates in panel.values()
        for origin in _years(plan, rates)
        for horizon in plan.horizons
    )
    if lost := possible - sum(len(task.outcomes) for task in tasks.values()):
        fact = f"{lost:,} of {possible:,} cases are not scored, since their outcomes have gaps."
        yield note("gaps", fact)
    scored = {horizon for task in tasks.values() for horizon in task.outcomes}
    if unscored := " or ".join(str(horizon) for horizon in plan.horizons if horizon not in scored):
        yield note(
            "no-cases", f"No origin is followed by {unscored} unbroken years, so there is no such score."
        )
    if any(rates.sample.real for rates in panel.values()):
        fact = "The real rate is taken to be known in its own year. It is not, if later inflation made it."
        yield note("real-rate", fact)
    tested = {country for country, _ in tasks}
    for country in (country for country in panel if country not in tested):
        yield warning("country", "Left out: its history is too short or broken.").within(country or "")


def on_early_readings(plan: Plan, rates: RateHistory, sample: Sample) -> list[Note]:
    """Ask about a column whose unit or kind is guessed differently from its early years alone."""
    whole, questions = rates.history.settings, dict[str, Note]()
    for task in _origins(plan, None, rates, sample):
        try:
            early = plan.rates(task.known, sample).history.settings
        except InputError:  # That origin is listed among the failures.
            continue
        for key in (key for key in early if key in whole and early[key] != whole[key]):
            name, now = whole[key.partition("_")[0]], whole[key]
            fact = f"Up to {task.key[1]} '{name}' reads as {early[key]}, but over all the years as {now}."
            setting = Setting(key, now) if key == "prices_are" else read_as(name, now)
            questions.setdefault(key, question("units", fact, [answer(f"Always {now}", setting)], line=name))
    return list(questions.values())


def _on_models(result: Backtest, panel: Mapping[str | None, RateHistory]) -> Iterator[Note]:
    for kind in result.models:
        if failed := [each for each in result.failures if each.model == kind]:
            last = failed[-1]
            where = " ".join(filter(None, (last.country, str(last.origin))))
            fact = f"{kind} fails at {len(failed):,} of {result.origins:,} origins. In {where}: {last.reason}"
            yield note("model-fails", fact, place=kind)
    if apart := [name for name in result.by_model if name not in result.compared]:
        fact = f"Scored apart, since they fail at too many origins to be compared: {', '.join(apart)}."
        yield warning("scored-apart", fact)
    most = len({each.case for each in result.forecasts if each.model not in BENCHMARKS})
    if lost := most - len(next(iter(result.compared.values()))):
        fact = f"{lost:,} of {most:,} cases are left out of the scores, since a compared model fails there."
        yield warning("common-cases", fact, "To keep them, leave it out of {}.", Setting("models"))
    bond_models = result.by_model.keys() - {OU, TREND, MIXTURE, *BENCHMARKS, *result.schedules}
    if bond_models and any(rates.short and rates.long for rates in panel.values()):
        fact = (
            "The Fisher and log-rate models are fitted to the long bond, whose real rate is known ten years "
            "late, and tends to be above the short rate on which they are scored."
        )
        advice = "{} fits and scores every model on the long rate, and {} on the short."
        yield note("bond-models", fact, advice, Setting("short", "none"), Setting("long", "none"))
