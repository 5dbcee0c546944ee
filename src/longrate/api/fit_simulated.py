"""Fits whose curve is simulated, and then stored in the model."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from longrate.analysis.fitting import fisher, log_rate
from longrate.analysis.fitting.columns import PricesAre, Units
from longrate.analysis.fitting.fisher_result import FisherFit
from longrate.analysis.fitting.history import Columns
from longrate.analysis.fitting.log_rate import Estimated, LogRateModelFit
from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.simulated import Simulation
from longrate.api.histories import Sources, annual_series
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.results import Progress
from longrate.core.series import Series
from longrate.models.newell_pizer import Form
from longrate.models.stored import Method


def fit_fisher(
    sources: Sources,
    *,
    start: int | None = None,
    end: int | None = None,
    exclude: Iterable[int | str] = (),
    country: str | None = None,
    long: str | None = None,
    prices: str | None = None,
    units: Units | None = None,
    prices_are: PricesAre | None = None,
    maturity: int = 10,
    split: int | None = None,
    estimator: fisher.Estimator = "aadl",
    bounds: tuple[float | str, float | str] | None = None,
    compare: bool = False,
    start_rate: float | str | None = None,
    years: int = 400,
    method: Method = "particles",
    paths: int | None = None,
    target_error: float = 0.01,
    seed: int = 0,
    progress: Progress | None = None,
    command: str | None = None,
    **reading: Any,
) -> FisherFit:
    """Fit Freeman et al.'s model to a long yield and prices. The keywords are the flags of `fit fisher`.

    Returns a fit with `model`, `estimates` and the five `estimators`. Like the data, `start_rate` and
    `bounds` are compounded annually.
    """
    settings = fisher.FisherSettings(
        columns=Columns(None, long, prices, units, prices_are),
        sample=Sample.of(start, end, exclude),
        maturity=maturity,
        split=split,
        estimator=estimator,
        bounds=bounds,
        compare=compare,
        simulation=Simulation(start_rate, years, method, paths, target_error, seed, progress),
        command=command,
    )
    return fisher.fit(settings, _one_history(sources, country, reading))


def fit_newell_pizer(sources: Sources, *, form: Form = "mean-reverting", **options: Any) -> LogRateModelFit:
    """Fit Newell and Pizer's "mean-reverting" or "random-walk" model to a positive real rate.

    The options are the flags of `longrate fit newell-pizer`, named as in `fit_fisher`.
    """
    return _fit_log_rate(partial(log_rate.newell_pizer, form), sources, **options)


def fit_state_space(sources: Sources, **options: Any) -> LogRateModelFit:
    """Fit Groom et al.'s model of drifting persistence, with the options of `fit_newell_pizer`."""
    return _fit_log_rate(log_rate.state_space, sources, **options)


def fit_regime_switching(sources: Sources, **options: Any) -> LogRateModelFit:
    """Fit Groom et al.'s model of two regimes, with the options of `fit_newell_pizer`."""
    return _fit_log_rate(log_rate.regime_switching, sources, **options)


def _fit_log_rate(
    estimate: Callable[[Floats], Estimated],
    sources: Sources,
    *,
    start: int | None = None,
    end: int | None = None,
    exclude: Iterable[int | str] = (),
    country: str | None = None,
    long: str | None = None,
    prices: str | None = None,
    units: Units | None = None,
    prices_are: PricesAre | None = None,
    real: bool = False,
    maturity: int = 10,
    smooth: int | None = None,
    start_rate: float | str | None = None,
    years: int = 400,
    method: Method = "particles",
    paths: int | None = None,
    target_error: float = 0.01,
    seed: int = 0,
    progress: Progress | None = None,
    command: str | None = None,
    **reading: Any,
) -> LogRateModelFit:
    settings = log_rate.LogRateSettings(
        columns=Columns(None, long, prices, units, prices_are, real),
        sample=Sample.of(start, end, exclude),
        maturity=maturity,
        smooth=smooth,
        simulation=Simulation(start_rate, years, method, paths, target_error, seed, progress),
        command=command,
    )
    return log_rate.fit(estimate, settings, _one_history(sources, country, reading))


def _one_history(sources: Sources, country: str | None, reading: dict[str, Any]) -> Series:
    if (country or "").casefold() == "all":
        raise InputError("This fit takes one country at a time. Name it with --country.")
    return annual_series(sources, country, **reading)
