"""Models from history. Each `fit_` function is also a command, with the same keywords and description.

Each imports its own estimators, and the readers, so that a command refuses a bad flag without loading them.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, overload

from longrate.analysis.fitting.ou_procedure import Interval
from longrate.api.fit_keywords import RATES, SIMULATION, also_takes, sample_of, simulation_and_sample
from longrate.core.arrays import Floats
from longrate.core.compounding import as_rate, as_small_rate
from longrate.core.progress import Progress
from longrate.core.settings import Setting
from longrate.files.cells.sources import Sources
from longrate.models.newell_pizer import Form
from longrate.numerics.econometrics.trend_cycle import TrendPrior

if TYPE_CHECKING:
    from longrate.analysis.fitting.fisher_result import FisherFit
    from longrate.analysis.fitting.growth import GrowthFit
    from longrate.analysis.fitting.log_rate import Estimated, LogRateModelFit
    from longrate.analysis.fitting.ou_result import OUFit
    from longrate.analysis.fitting.panel import PanelFit
    from longrate.analysis.fitting.trend import TrendFit


@overload
def fit_ou(  # type: ignore[overload-overlap]
    sources: Sources, *, country: Literal["all"], **keywords: Any
) -> "PanelFit[OUFit]": ...
@overload
def fit_ou(sources: Sources, *, country: str | None = None, **keywords: Any) -> "OUFit": ...
@also_takes("short", *RATES, "real")
def fit_ou(
    sources: Sources,
    *,
    start_rate: float | str | None = None,
    averaged: bool = False,
    short_maturity: float = 0.25,
    long_maturity: float = 10,
    replications: int = 1000,
    interval: Interval = "serial",
    seed: int = 0,
    executor: Executor | str | None = None,
    progress: Progress | None = None,
    **keywords: Any,
) -> "OUFit | PanelFit[OUFit]":
    """Fit a mean-reverting real rate to yields and prices (Farmer et al. 2017).

    Parameters
    ----------
    sources
        One file or several, with a short rate, a long rate and prices. They are joined on calendar years.
    start_rate
        Today's real rate, compounded annually, such as 1%. By default the curve starts at the fitted mean.
    averaged
        Average the factors over the uncertain parameters. By default the estimates are taken as known.
    short_maturity
        The short rate's maturity, in years.
    long_maturity
        The long bond's maturity, in years.
    replications
        Simulated histories, for the bias and again for the intervals.
    interval
        "serial" inverts the simulation, which holds when reversion is slow. "percentile" is the plain
        bootstrap, and "paper" also ignores the long yield's serial correlation, as Farmer et al. do.
    seed
        The same seed gives the same numbers.
    executor
        Where to fit "all" countries: a Dask scheduler's address, or in Python any Executor.
    progress
        A function that is called with the share of countries done.

    Returns
    -------
    Fit
        Its `model` is an `OrnsteinUhlenbeck`. `estimates` are corrected for bias, and `uncorrected` are
        not. With `country="all"`, the result has `fits` and `failures` by country instead.

    Examples
    --------
    >>> fit = longrate.fit_ou(longrate.write_example("history"), start=1900, replications=100)
    >>> rate = fit.estimates["long_rate"]
    >>> rate.low < rate.value < rate.high
    True
    """
    from longrate.analysis.fitting import ou
    from longrate.api.histories import fit_countries

    settings = ou.OUSettings(
        short_maturity, long_maturity, replications, interval, seed, start_rate, averaged
    )
    return fit_countries(ou.fit, ou.doubts, settings, sources, sample_of(keywords), executor, progress)


@overload
def fit_trend(  # type: ignore[overload-overlap]
    sources: Sources, *, country: Literal["all"], **keywords: Any
) -> "PanelFit[TrendFit]": ...
@overload
def fit_trend(sources: Sources, *, country: str | None = None, **keywords: Any) -> "TrendFit": ...
@also_takes("short", *RATES, "real", *SIMULATION)
def fit_trend(
    sources: Sources,
    *,
    floor: float | str = 0.0,
    trend_only: bool | None = None,
    trend_volatility: float | str = 0.002,
    prior_years: float = 100,
    maturity: int = 10,
    executor: Executor | str | None = None,
    **keywords: Any,
) -> "TrendFit | PanelFit[TrendFit]":
    """Fit a real rate whose trend drifts (Bauer and Rudebusch 2023).

    Parameters
    ----------
    sources
        A real rate, or a rate and prices. The short rate is fitted, unless only a long one is there or named.
    floor
        The lowest rate of any year on the curve's paths, compounded annually. With "none", factors explode.
    trend_only
        Leave the cycle's future shocks out of the curve. For rates made real with realised inflation, whose
        wide swings the floor would turn into a higher rate. It is asked about where it matters.
    trend_volatility
        The prior's size for the trend's yearly shocks. It drives the far end of the curve.
    prior_years
        The years of data that this prior counts for. Fewer let the data say more.
    maturity
        The years of inflation to take off a nominal long rate.
    executor
        Where to fit "all" countries: a Dask scheduler's address, or in Python any Executor.

    Returns
    -------
    Fit
        Its `model` is a `DriftingTrend` that holds its simulated curve. With `country="all"`, the result has
        `fits` and `failures` by country instead.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> fit = longrate.fit_trend(history, start_rate="1%", trend_only=True, years=20)
    >>> list(fit.estimates)
    ['trend', 'trend_volatility', 'cycle_volatility', 'persistence']
    """
    from longrate.analysis.fitting import trend
    from longrate.api.histories import fit_countries

    simulation, sample = simulation_and_sample(keywords)
    if floor in (None, "none"):
        floor = "none"
        sample.refuse("method", "paths", "target_error", "seed", because="a curve with no floor is exact")
    settings = trend.TrendSettings(
        simulation,
        floor if floor == "none" or "floor" in sample.given else None,
        trend_only,
        TrendPrior(as_rate(trend_volatility, str(Setting("trend_volatility"))), prior_years),
        maturity,
    )
    return fit_countries(
        trend.fit, trend.doubts, settings, sources, sample, executor, keywords.get("progress")
    )


@overload
def fit_growth(  # type: ignore[overload-overlap]
    sources: Sources, *, country: Literal["all"], **keywords: Any
) -> "PanelFit[GrowthFit]": ...
@overload
def fit_growth(sources: Sources, *, country: str | None = None, **keywords: Any) -> "GrowthFit": ...
@also_takes("consumption", "population", "prices", "units", "prices_are")
def fit_growth(
    sources: Sources,
    *,
    impatience: float | str | None = None,
    risk_aversion: float | None = None,
    disasters: bool = False,
    threshold: float | str = 0.1,
    bound: float | str = 0.05,
    seed: int = 0,
    executor: Executor | str | None = None,
    progress: Progress | None = None,
    **keywords: Any,
) -> "GrowthFit | PanelFit[GrowthFit]":
    """Fit Gollier's (2012) models to consumption or GDP per head.

    Parameters
    ----------
    sources
        A file with the level of consumption or GDP per head. Naming `prices` deflates it by them.
    impatience
        Your rate of pure time preference, such as 0.5%. By default 0%.
    risk_aversion
        Your relative risk aversion. By default 2.
    disasters
        Model large falls apart, with an uncertain probability.
    threshold
        A fall beyond this within one year is a disaster.
    bound
        The share cut from each tail of the uncertain trend and probability. 0% leaves them unbounded.
    seed
        The same seed gives the same numbers.
    executor
        Where to fit "all" countries: a Dask scheduler's address, or in Python any Executor.
    progress
        A function that is called with the share of countries done.

    Returns
    -------
    Fit
        Its `model` is a `RandomWalkGrowth`, or else a `Disasters`. With `country="all"`, the result has
        `fits` and `failures` by country instead.

    Examples
    --------
    >>> fit = longrate.fit_growth(longrate.write_example("history"), impatience="0.5%", disasters=True)
    >>> fit.model.kind, fit.model.impatience
    ('disasters', 0.005)
    """
    from longrate.analysis.fitting import growth
    from longrate.api.histories import fit_countries

    sample = sample_of(keywords)
    if not disasters:
        sample.refuse("threshold", because=f"{Setting('disasters', True)} is not given")
    settings = growth.GrowthSettings(
        None if impatience is None else as_small_rate(impatience, str(Setting("impatience"))),
        risk_aversion,
        disasters,
        as_rate(threshold, str(Setting("threshold"))),
        as_rate(bound, str(Setting("bound"))),
        seed,
    )
    return fit_countries(growth.fit, growth.doubts, settings, sources, sample, executor, progress)


@overload
def fit_fisher(  # type: ignore[overload-overlap]
    sources: Sources, *, country: Literal["all"], **keywords: Any
) -> "PanelFit[FisherFit]": ...
@overload
def fit_fisher(sources: Sources, *, country: str | None = None, **keywords: Any) -> "FisherFit": ...
@also_takes("run", *RATES, *SIMULATION)
def fit_fisher(
    sources: Sources,
    *,
    estimator: Literal["dols", "fmls", "ccr", "aadl", "johansen"] = "aadl",
    maturity: int = 10,
    bounds: tuple[float | str, float | str] | None = None,
    split: int | None = None,
    compare: bool = False,
    executor: Executor | str | None = None,
    **keywords: Any,
) -> "FisherFit | PanelFit[FisherFit]":
    """Fit the Fisher-effect model to yields and prices (Freeman et al. 2015).

    Parameters
    ----------
    sources
        A long bond's yield and a price index, in one file or several.
    estimator
        Whose estimates the model takes. All five are shown.
    maturity
        The bond's life: the years of inflation that its yield looks ahead to.
    bounds
        The lowest and highest real rate that a path may reach, compounded annually, such as -4% 10%. By
        default the sample's.
    split
        The year that divides the sample for the unit-root tests. By default 1950, or else the middle.
    compare
        Also compare the estimators, on made-up samples and by their forecasts.
    executor
        Where to fit "all" countries: a Dask scheduler's address, or in Python any Executor.

    Returns
    -------
    Fit
        Its `model` is a `Fisher` that holds its simulated curve. `estimators` has all five relations.
        With `country="all"`, the result has `fits` and `failures` by country instead.

    Examples
    --------
    >>> fit = longrate.fit_fisher(longrate.write_example("history"), years=20, paths=4000)
    >>> list(fit.estimators)
    ['dols', 'fmls', 'ccr', 'aadl', 'johansen']
    """
    from longrate.analysis.fitting import fisher
    from longrate.api.histories import fit_countries

    simulation, sample = simulation_and_sample(keywords)
    settings = fisher.FisherSettings(maturity, split, estimator, bounds, compare, simulation)
    return fit_countries(
        fisher.fit,
        fisher.doubts,
        settings,
        sources,
        sample,
        executor,
        keywords.get("progress"),
        threads=False,
    )


@overload
def fit_newell_pizer(  # type: ignore[overload-overlap]
    sources: Sources, *, country: Literal["all"], **keywords: Any
) -> "PanelFit[LogRateModelFit]": ...
@overload
def fit_newell_pizer(
    sources: Sources, *, country: str | None = None, **keywords: Any
) -> "LogRateModelFit": ...
@also_takes("run", *RATES, "real", *SIMULATION)
def fit_newell_pizer(
    sources: Sources,
    *,
    form: Form = "mean-reverting",
    maturity: int = 10,
    smooth: int | None = None,
    executor: Executor | str | None = None,
    **keywords: Any,
) -> "LogRateModelFit | PanelFit[LogRateModelFit]":
    """Fit one of Newell and Pizer's (2003) models to a positive real rate.

    Parameters
    ----------
    sources
        A positive real rate, or a long bond's yield and prices. A column named as real is taken as it is.
    form
        Whether the log of the rate returns to a mean.
    maturity
        The years of inflation to take off a nominal rate.
    smooth
        The years in the rate's moving average: by default 3, or 1 (none) for a column named as smoothed.
    executor
        Where to fit "all" countries: a Dask scheduler's address, or in Python any Executor.

    Returns
    -------
    Fit
        Its `model` is a `NewellPizer` that holds its simulated curve.
        With `country="all"`, the result has `fits` and `failures` by country instead.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> fit = longrate.fit_newell_pizer(history, form="random-walk", years=20, paths=4000)
    >>> fit.model.form, fit.model.years
    ('random-walk', 20)
    """
    from longrate.analysis.fitting.log_rate import newell_pizer

    return _fit_log_rate(partial(newell_pizer, form), sources, maturity, smooth, executor, keywords)


@overload
def fit_state_space(  # type: ignore[overload-overlap]
    sources: Sources, *, country: Literal["all"], **keywords: Any
) -> "PanelFit[LogRateModelFit]": ...
@overload
def fit_state_space(
    sources: Sources, *, country: str | None = None, **keywords: Any
) -> "LogRateModelFit": ...
@also_takes("run", *RATES, "real", *SIMULATION)
def fit_state_space(
    sources: Sources,
    *,
    maturity: int = 10,
    smooth: int | None = None,
    executor: Executor | str | None = None,
    **keywords: Any,
) -> "LogRateModelFit | PanelFit[LogRateModelFit]":
    """Fit Groom et al.'s (2007) model of drifting persistence to a positive real rate.

    Parameters
    ----------
    sources
        A positive real rate, or a long bond's yield and prices. A column named as real is taken as it is.
    maturity
        The years of inflation to take off a nominal rate.
    smooth
        The years in the rate's moving average: by default 3, or 1 (none) for a column named as smoothed.
    executor
        Where to fit "all" countries: a Dask scheduler's address, or in Python any Executor.

    Returns
    -------
    Fit
        Its `model` is a `StateSpace` that holds its simulated curve.
        With `country="all"`, the result has `fits` and `failures` by country instead.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> fit = longrate.fit_state_space(history, years=20, paths=4000)
    >>> "persistence_memory" in fit.estimates
    True
    """
    from longrate.analysis.fitting.log_rate import state_space

    return _fit_log_rate(state_space, sources, maturity, smooth, executor, keywords)


@overload
def fit_regime_switching(  # type: ignore[overload-overlap]
    sources: Sources, *, country: Literal["all"], **keywords: Any
) -> "PanelFit[LogRateModelFit]": ...
@overload
def fit_regime_switching(
    sources: Sources, *, country: str | None = None, **keywords: Any
) -> "LogRateModelFit": ...
@also_takes("run", *RATES, "real", *SIMULATION)
def fit_regime_switching(
    sources: Sources,
    *,
    maturity: int = 10,
    smooth: int | None = None,
    executor: Executor | str | None = None,
    **keywords: Any,
) -> "LogRateModelFit | PanelFit[LogRateModelFit]":
    """Fit Groom et al.'s (2007) model of two regimes to a positive real rate.

    Parameters
    ----------
    sources
        A positive real rate, or a long bond's yield and prices. A column named as real is taken as it is.
    maturity
        The years of inflation to take off a nominal rate.
    smooth
        The years in the rate's moving average: by default 3, or 1 (none) for a column named as smoothed.
    executor
        Where to fit "all" countries: a Dask scheduler's address, or in Python any Executor.

    Returns
    -------
    Fit
        Its `model` is a `RegimeSwitching` that holds its simulated curve.
        With `country="all"`, the result has `fits` and `failures` by country instead.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> fit = longrate.fit_regime_switching(history, years=20, paths=4000)
    >>> len(fit.model.regimes)
    2
    """
    from longrate.analysis.fitting.log_rate import regime_switching

    return _fit_log_rate(regime_switching, sources, maturity, smooth, executor, keywords)


def _fit_log_rate(
    estimate: Callable[[Floats], "Estimated"],
    sources: Sources,
    maturity: int,
    smooth: int | None,
    executor: Executor | str | None,
    keywords: dict[str, Any],
) -> "LogRateModelFit | PanelFit[LogRateModelFit]":
    from longrate.analysis.fitting import log_rate
    from longrate.api.histories import fit_countries

    simulation, sample = simulation_and_sample(keywords)
    settings = log_rate.LogRateSettings(maturity, smooth, simulation)
    return fit_countries(
        partial(log_rate.fit, estimate),
        log_rate.doubts,
        settings,
        sources,
        sample,
        executor,
        keywords.get("progress"),
        threads=False,
    )
