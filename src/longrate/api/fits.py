"""Models from history. Each `fit_` function is also a command, with the same keywords and description.

Each imports its own estimators, and the readers, so that a command refuses a bad flag without loading them.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Protocol, cast, overload

from longrate.analysis.fitting.panel import PanelFit, SomeFit
from longrate.analysis.fitting.settings import (
    FisherSettings,
    GrowthSettings,
    LogRateSettings,
    OUSettings,
    TrendSettings,
)
from longrate.api.history_requests import (
    FisherRequest,
    FitRequest,
    GrowthRequest,
    LogRateRequest,
    NewellPizerRequest,
    OURequest,
    TrendRequest,
)
from longrate.api.keywords import takes
from longrate.core.arrays import Floats
from longrate.files.cells.sources import Sources

if TYPE_CHECKING:
    from longrate.analysis.fitting.fisher_result import FisherFit
    from longrate.analysis.fitting.growth import GrowthFit
    from longrate.analysis.fitting.log_rate import Estimated, LogRateModelFit
    from longrate.analysis.fitting.ou_result import OUFit
    from longrate.analysis.fitting.trend import TrendFit


class FitFunction(Protocol[SomeFit]):
    """A `fit_` function, as a type checker sees it: it gives one fit, unless the country is "all"."""

    @overload
    def __call__(  # type: ignore[overload-overlap]
        self, sources: Sources, *, country: Literal["all"], **keywords: Any
    ) -> PanelFit[SomeFit]: ...
    @overload
    def __call__(self, sources: Sources, *, country: str | None = None, **keywords: Any) -> SomeFit: ...


def _fit_takes(
    record: type[FitRequest],
) -> Callable[[Callable[..., SomeFit | PanelFit[SomeFit]]], FitFunction[SomeFit]]:
    """`takes`, with the type of a fit."""
    return cast(Any, takes(record))


@_fit_takes(OURequest)
def fit_ou(sources: Sources, *, request: OURequest) -> "OUFit | PanelFit[OUFit]":
    """Fit a mean-reverting real rate to yields and prices (Farmer et al. 2017).

    Parameters
    ----------
    sources
        One file or several, with a short rate, a long rate and prices. They are joined on calendar years.
    request
        The fields of `OURequest`.

    Returns
    -------
    Fit
        Its `model` is an `OrnsteinUhlenbeck`. `estimates` are corrected for bias, and `uncorrected` are
        not. With `country="all"`, the result has `fits` and `failures` by country instead.

    References
    ----------
    Farmer et al. (2017), "Discounting the distant future: What do historical bond prices imply about the
    long term discount rate?", equations (1), (20) and (22), sections 3.3 and 3.5, and footnote 13.

    Examples
    --------
    >>> fit = longrate.fit_ou(longrate.write_example("history"), start=1900, replications=100)
    >>> rate = fit.estimates["long_rate"]
    >>> rate.low < rate.value < rate.high
    True
    """
    from longrate.analysis.fitting import ou
    from longrate.api.histories import fit_countries

    return fit_countries(ou.fit, ou.doubts, OUSettings, sources, request)


@_fit_takes(TrendRequest)
def fit_trend(sources: Sources, *, request: TrendRequest) -> "TrendFit | PanelFit[TrendFit]":
    """Fit a real rate whose trend drifts (Bauer and Rudebusch 2023).

    Parameters
    ----------
    sources
        A real rate, or a rate and prices. The short rate is fitted, unless only a long one is there or named.
    request
        The fields of `TrendRequest`.

    Returns
    -------
    Fit
        Its `model` is a `DriftingTrend` that holds its simulated curve. With `country="all"`, the result has
        `fits` and `failures` by country instead.

    References
    ----------
    Bauer and Rudebusch (2023), "The rising cost of climate change: Evidence from the bond market". The
    model and its default priors are theirs. A Kalman filter over a grid replaces their Gibbs sampler.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> fit = longrate.fit_trend(history, start_rate="1%", trend_only=True, years=20)
    >>> list(fit.estimates)
    ['trend', 'trend_volatility', 'cycle_volatility', 'persistence']
    """
    from longrate.analysis.fitting import trend
    from longrate.api.histories import fit_countries

    if request.lowest is None:
        request.refuse("method", "paths", "target_error", "seed", because="a curve with no floor is exact")
    return fit_countries(trend.fit, trend.doubts, TrendSettings, sources, request)


@_fit_takes(GrowthRequest)
def fit_growth(sources: Sources, *, request: GrowthRequest) -> "GrowthFit | PanelFit[GrowthFit]":
    """Fit Gollier's (2012) models to consumption or GDP per head.

    Parameters
    ----------
    sources
        A file with the level of consumption or GDP per head. Naming `prices` deflates it by them.
    request
        The fields of `GrowthRequest`.

    Returns
    -------
    Fit
        Its `model` is a `RandomWalkGrowth`, or else a `Disasters`. With `country="all"`, the result has
        `fits` and `failures` by country instead.

    References
    ----------
    Gollier (2012), "Evaluation of long-dated investments under uncertain growth trend, volatility and
    catastrophes": section 3 with equations (15) and (16), and for disasters section 5 with equation (42).

    Examples
    --------
    >>> fit = longrate.fit_growth(longrate.write_example("history"), impatience="0.5%", disasters=True)
    >>> fit.model.kind, fit.model.impatience
    ('disasters', 0.005)
    """
    from longrate.analysis.fitting import growth
    from longrate.api.histories import fit_countries

    return fit_countries(growth.fit, growth.doubts, GrowthSettings, sources, request)


@_fit_takes(FisherRequest)
def fit_fisher(sources: Sources, *, request: FisherRequest) -> "FisherFit | PanelFit[FisherFit]":
    """Fit the Fisher-effect model to yields and prices (Freeman et al. 2015).

    Parameters
    ----------
    sources
        A long bond's yield and a price index, in one file or several.
    request
        The fields of `FisherRequest`.

    Returns
    -------
    Fit
        Its `model` is a `Fisher` that holds its simulated curve. `estimators` has all five relations.
        With `country="all"`, the result has `fits` and `failures` by country instead.

    References
    ----------
    Freeman, Groom, Panopoulou and Pantelidis (2015), "Declining discount rates and the Fisher effect:
    Inflated past, discounted future?": equations (5) to (9), the estimators of section 5.2, the tests of
    section 5.3, and the simulation of the appendix.

    Examples
    --------
    >>> fit = longrate.fit_fisher(longrate.write_example("history"), years=20, paths=4000)
    >>> list(fit.estimators)
    ['dols', 'fmls', 'ccr', 'aadl', 'johansen']
    """
    from longrate.analysis.fitting import fisher
    from longrate.api.histories import fit_countries

    return fit_countries(fisher.fit, fisher.doubts, FisherSettings, sources, request, threads=False)


@_fit_takes(NewellPizerRequest)
def fit_newell_pizer(
    sources: Sources, *, request: NewellPizerRequest
) -> "LogRateModelFit | PanelFit[LogRateModelFit]":
    """Fit one of Newell and Pizer's (2003) models to a positive real rate.

    Parameters
    ----------
    sources
        A positive real rate, or a long bond's yield and prices. A column named as real is taken as it is.
    request
        The fields of `NewellPizerRequest`.

    Returns
    -------
    Fit
        Its `model` is a `NewellPizer` that holds its simulated curve.
        With `country="all"`, the result has `fits` and `failures` by country instead.

    References
    ----------
    Newell and Pizer (2003), as described in sections 2 and 3 of Freeman, Groom, Panopoulou and Pantelidis
    (2015), "Declining discount rates and the Fisher effect". `NewellPizer` gives the equation.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> fit = longrate.fit_newell_pizer(history, form="random-walk", years=20, paths=4000)
    >>> fit.model.form, fit.model.years
    ('random-walk', 20)
    """
    from longrate.analysis.fitting.log_rate import newell_pizer

    return _fit_log_rate(partial(newell_pizer, request.form), sources, request)


@_fit_takes(LogRateRequest)
def fit_state_space(
    sources: Sources, *, request: LogRateRequest
) -> "LogRateModelFit | PanelFit[LogRateModelFit]":
    """Fit Groom et al.'s (2007) model of drifting persistence to a positive real rate.

    Parameters
    ----------
    sources
        A positive real rate, or a long bond's yield and prices. A column named as real is taken as it is.
    request
        The fields of `LogRateRequest`.

    Returns
    -------
    Fit
        Its `model` is a `StateSpace` that holds its simulated curve.
        With `country="all"`, the result has `fits` and `failures` by country instead.

    References
    ----------
    Groom, Koundouri, Panopoulou and Pantelidis (2007), "Discounting the distant future: How much does model
    selection affect the certainty equivalent rate?", Journal of Applied Econometrics 22, 641-656.
    `StateSpace` gives the equation.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> fit = longrate.fit_state_space(history, years=20, paths=4000)
    >>> "persistence_memory" in fit.estimates
    True
    """
    from longrate.analysis.fitting.log_rate import state_space

    return _fit_log_rate(state_space, sources, request)


@_fit_takes(LogRateRequest)
def fit_regime_switching(
    sources: Sources, *, request: LogRateRequest
) -> "LogRateModelFit | PanelFit[LogRateModelFit]":
    """Fit Groom et al.'s (2007) model of two regimes to a positive real rate.

    Parameters
    ----------
    sources
        A positive real rate, or a long bond's yield and prices. A column named as real is taken as it is.
    request
        The fields of `LogRateRequest`.

    Returns
    -------
    Fit
        Its `model` is a `RegimeSwitching` that holds its simulated curve.
        With `country="all"`, the result has `fits` and `failures` by country instead.

    References
    ----------
    Groom, Koundouri, Panopoulou and Pantelidis (2007), "Discounting the distant future: How much does model
    selection affect the certainty equivalent rate?", Journal of Applied Econometrics 22, 641-656.
    `RegimeSwitching` gives the equation.

    Examples
    --------
    >>> history = longrate.write_example("history")
    >>> fit = longrate.fit_regime_switching(history, years=20, paths=4000)
    >>> len(fit.model.regimes)
    2
    """
    from longrate.analysis.fitting.log_rate import regime_switching

    return _fit_log_rate(regime_switching, sources, request)


def _fit_log_rate(
    estimate: Callable[[Floats], "Estimated"], sources: Sources, request: LogRateRequest
) -> "LogRateModelFit | PanelFit[LogRateModelFit]":
    from longrate.analysis.fitting import log_rate
    from longrate.api.histories import fit_countries

    fit = partial(log_rate.fit, estimate)
    return fit_countries(fit, log_rate.doubts, LogRateSettings, sources, request, threads=False)
