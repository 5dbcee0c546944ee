"""Models of the real rate, scored on what later happened."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.simulation import Simulation
from longrate.api.fit_keywords import RATES, also_takes, sample_of
from longrate.core.compounding import as_rate
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.core.errors import InputError
from longrate.core.notes import distinct
from longrate.core.progress import Progress, stage
from longrate.core.settings import Setting
from longrate.files.cells.sources import Sources
from longrate.numerics.econometrics.trend_cycle import TrendPrior
from longrate.project.curve_specs import Spec, curve_as_asked, each_spec

if TYPE_CHECKING:
    from longrate.analysis.backtest.result import Backtest

HORIZONS, EVERY = (10, 30, 50), 10


@also_takes("short", *RATES, "real")
def backtest(
    sources: Sources,
    *,
    models: Iterable[str] | str = (),
    curves: Iterable[Spec | Curve] | Spec | Curve = (),
    horizons: Sequence[int] = HORIZONS,
    every: int = EVERY,
    trend_volatility: float | str = 0.002,
    extend: bool = False,
    seed: int = 0,
    executor: Executor | str | None = None,
    progress: Progress | None = None,
    **keywords: Any,
) -> "Backtest":
    """Score models of the real rate on what later happened, in one country or all those of a panel.

    At each origin the models are fitted to what was known then, and forecast the mean real rate over each
    horizon. That is the short rate; give "none" as the short rate to score the long one.

    Parameters
    ----------
    sources
        One file or several, with interest rates and prices. They are joined on calendar years.
    models
        The kinds to fit: ornstein-uhlenbeck, drifting-trend, fisher, newell-pizer, state-space or
        regime-switching. By default all. Their equal mixture is scored too.
    curves
        Fixed schedules to score beside them, such as uk-2026 or 3.5%.
    horizons
        The years over which the mean rate is forecast.
    every
        The origins are the years that are multiples of this.
    trend_volatility
        The prior's size for the drifting trend's yearly shocks.
    extend
        Continue a schedule's last forward rate past its horizon.
    seed
        The same seed gives the same numbers.
    executor
        Where to run the origins: a Dask scheduler's address, or in Python any Executor.
    progress
        A function that is called with the share done.

    Returns
    -------
    Result
        With `scores`, `verdicts`, `forecasts` and `failures`, whose attributes are their JSON keys.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> result = longrate.backtest(history, models=["drifting-trend"], curves=["3.5%"], horizons=[30])
    >>> [(score.model, score.cases) for score in result.scores]
    [('drifting-trend', 9), ('3.5%', 9)]
    """
    from longrate.analysis.backtest import origins
    from longrate.analysis.backtest.forecasts import kinds_named
    from longrate.api.asking import Inquiry
    from longrate.api.histories import workers, yearly
    from longrate.api.reading import one_or_every_country

    sample = sample_of(keywords)
    kinds, prior = kinds_named(models), trend_prior(trend_volatility)
    plan = origins.Plan(kinds, horizons, every, seed, yearly, prior)
    schedules = real_schedules(curves, None, extend)
    refuse_unused(sample, kinds, schedules)
    if not plan.uses_bond and sample.short not in (None, "none") and sample.long != "none":
        sample.refuse("long", because="these models are fitted to the short rate alone")
    scored = spot_rates(schedules, plan.horizons)
    on_schedules = [each for curve in schedules.values() for each in curve.note_records]
    read = partial(one_or_every_country, sources, sample.country)
    inquiry = Inquiry(read, origins.doubts, origins.outcome, plan, sample)
    asked = inquiry.ask(*on_schedules)
    panel, notes = origins.histories(plan, {each: inquiry.series(each) for each in asked}, sample, asked)
    with workers(executor) as pool, stage("Backtesting", progress) as report:
        result = origins.run(plan, panel, sample, scored, pool, report)
    result = replace(
        result,
        note_records=distinct((*notes, *on_schedules, *result.note_records)),
        inputs=(*result.inputs, *(file for curve in schedules.values() for file in curve.inputs)),
    )
    return result.require_settled() if sample.strict else result


def refuse_unused(sample: Sample, kinds: Sequence[str], schedules: Mapping[str, Curve]) -> None:
    from longrate.analysis.backtest.forecasts import TREND

    if TREND not in kinds:
        sample.refuse("trend_volatility", because=f"{Setting('models')} leaves the drifting trend out")
    if not schedules:
        sample.refuse("extend", "beta", because=f"{Setting('curves')} is not given")


def trend_prior(volatility: float | str) -> TrendPrior:
    """Checked as the fit checks it."""
    from longrate.analysis.fitting.trend import TrendSettings

    return TrendSettings(
        Simulation(), prior=TrendPrior(as_rate(volatility, str(Setting("trend_volatility"))))
    ).prior


def real_schedules(specs: Any, beta: float | None, extend: bool) -> dict[str, Curve]:
    """By a name that nothing else has."""
    from longrate.analysis.backtest.forecasts import KINDS
    from longrate.analysis.backtest.scoring import MIXTURE

    found: dict[str, Curve] = {}
    for spec in [] if isinstance(specs, tuple | list) and not specs else each_spec(specs):
        curve = curve_as_asked(spec, beta, extend)
        if curve.nominal:
            raise InputError(f"{curve.name} is nominal, and these rates are real. Give a real curve.")
        name = titled(curve)
        while name in (*KINDS, MIXTURE, *found):
            name += " (fixed)"
        found[name] = curve
    return found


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
