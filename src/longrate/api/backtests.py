"""Models of the real rate, scored on what later happened."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from longrate.analysis.fitting.settings import TrendSettings
from longrate.api.history_requests import BacktestRequest
from longrate.api.keywords import OfHistory, seen_as, takes
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.core.errors import InputError
from longrate.core.notes import distinct
from longrate.core.progress import stage
from longrate.core.settings import Setting
from longrate.files.cells.sources import Sources
from longrate.project.curve_specs import curve_as_asked, each_spec

if TYPE_CHECKING:
    from longrate.analysis.backtest.origins import Plan
    from longrate.analysis.backtest.result import Backtest


@seen_as(OfHistory["Backtest"])
@takes(BacktestRequest)
def backtest(sources: Sources, *, request: BacktestRequest) -> "Backtest":
    """Score models of the real rate on what later happened, in one country or all those of a panel.

    At each origin the models are fitted to what was known then, and forecast the mean real rate over each
    horizon. That is the short rate; give "none" as the short rate to score the long one. The
    country's own past mean is scored beside them, and in a panel so are all countries' past means.

    Parameters
    ----------
    sources
        One file or several, with interest rates and prices. They are joined on calendar years.
    request
        The fields of `BacktestRequest`.

    Returns
    -------
    Result
        With `scores`, `verdicts`, `forecasts` and `failures`, whose attributes are their JSON keys.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> result = longrate.backtest(history, models=["drifting-trend"], curves=["3.5%"], horizons=[30])
    >>> [(score.model, score.cases) for score in result.scores]
    [('drifting-trend', 9), ('own-mean', 9), ('3.5%', 9)]
    """
    from longrate.analysis.backtest import origins
    from longrate.api.executors import workers
    from longrate.api.history_questions import HistoryQuestions
    from longrate.api.reading import one_or_every_country

    sample, plan = request.sample, plan_of(request)
    schedules = real_schedules(request.curves, None, request.extend)
    refuse_unused(request, plan.kinds, schedules)
    if not plan.uses_bond and sample.short not in (None, "none") and sample.long != "none":
        sample.refuse("long", because="these models are fitted to the short rate alone")
    schedule_rates = spot_rates(schedules, plan.horizons)
    schedule_notes = [each for curve in schedules.values() for each in curve.note_records]
    read = partial(one_or_every_country, sources, sample.country)
    history_questions = HistoryQuestions(read, origins.doubts, origins.outcome, plan, sample)
    questions = history_questions.ask(*schedule_notes)
    panel, notes = origins.histories(
        plan, {each: history_questions.series(each) for each in questions}, sample, questions
    )
    with workers(request.executor) as pool, stage("Backtesting", request.progress) as report:
        result = origins.run(plan, panel, sample, schedule_rates, pool, report)
    result = replace(
        result,
        note_records=distinct((*notes, *schedule_notes, *result.note_records)),
        inputs=(*result.inputs, *(file for curve in schedules.values() for file in curve.inputs)),
    )
    return result.require_settled() if sample.strict else result


def refuse_unused(request: BacktestRequest, kinds: Sequence[str], schedules: Mapping[str, Curve]) -> None:
    from longrate.analysis.backtest.forecasts import TREND

    if TREND not in kinds:
        request.refuse("trend_volatility", because=f"{Setting('models')} leaves the drifting trend out")
    if not schedules:
        request.refuse("extend", because=f"{Setting('curves')} is not given")


def plan_of(request: BacktestRequest) -> "Plan":
    from longrate.analysis.backtest.forecasts import kinds_named
    from longrate.analysis.backtest.origins import Plan
    from longrate.api.histories import yearly

    kinds = kinds_named(request.models)
    prior = TrendSettings(trend_volatility=request.trend_volatility).prior  # Checked as the fit checks it.
    return Plan(kinds, request.horizons, request.every, request.seed, yearly, prior)


def real_schedules(specs: Any, beta: float | None, extend: bool) -> dict[str, Curve]:
    """The fixed schedules, each under a name that no other schedule or model has."""
    from longrate.analysis.backtest.forecasts import BENCHMARKS, KINDS
    from longrate.analysis.backtest.scoring import MIXTURE

    if isinstance(specs, tuple | list) and not specs:
        return {}
    schedules: dict[str, Curve] = {}
    for spec in each_spec(specs):
        curve = curve_as_asked(spec, beta, extend)
        if curve.nominal:
            raise InputError(f"{curve.name} is nominal, and these rates are real. Give a real curve.")
        name = titled(curve)
        while name in (*KINDS, MIXTURE, *BENCHMARKS, *schedules):
            name += " (fixed)"
        schedules[name] = curve
    return schedules


def spot_rates(schedules: Mapping[str, Curve], horizons: Sequence[int]) -> dict[str, dict[int, float]]:
    """What each schedule forecasts, by horizon."""
    for curve in schedules.values():
        if curve.horizon < horizons[-1]:
            raise InputError(
                f"{curve.name} ends at year {curve.horizon:g}, before the horizon of {horizons[-1]} years. "
                f"Use {Setting('extend', True)}, or shorter {Setting('horizons')}."
            )
    return {
        name: {years: curve.spot_rate(years, compounding="continuous") for years in horizons}
        for name, curve in schedules.items()
    }
