"""Fits that need no simulated curve: the mean-reverting rate, and growth."""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

from longrate.analysis.fitting import ou
from longrate.analysis.fitting.columns import PricesAre, Units
from longrate.analysis.fitting.history import Columns
from longrate.analysis.fitting.ou_procedure import Interval
from longrate.analysis.fitting.sample import Sample
from longrate.api.histories import Sources, fit_countries
from longrate.core.results import Progress


def fit_ou(
    sources: Sources,
    *,
    start: int | None = None,
    end: int | None = None,
    exclude: Iterable[int | str] = (),
    country: str | None = None,
    short: str | None = None,
    long: str | None = None,
    prices: str | None = None,
    units: Units | None = None,
    prices_are: PricesAre | None = None,
    real: bool = False,
    short_maturity: float = 0.25,
    long_maturity: float = 10,
    replications: int = 1000,
    interval: Interval = "serial",
    seed: int = 0,
    executor: Executor | str | None = None,
    progress: Progress | None = None,
    command: str | None = None,
    **reading: Any,
) -> Any:
    """Fit Farmer et al.'s model to yields and prices. The keywords are the flags of `longrate fit ou`.

    Returns a fit with `model`, `estimates` and `uncorrected`. With `country="all"` it returns `fits` and
    `failures` by country, computed on `executor`, which may be a Dask scheduler's address.
    """
    settings = ou.OUSettings(
        columns=Columns(short, long, prices, units, prices_are, real),
        sample=Sample.of(start, end, exclude),
        short_maturity=short_maturity,
        long_maturity=long_maturity,
        replications=replications,
        interval=interval,
        seed=seed,
        command=command,
    )
    return fit_countries(partial(ou.fit, settings), sources, country, executor, progress, **reading)


def fit_growth(
    sources: Sources,
    *,
    start: int | None = None,
    end: int | None = None,
    exclude: Iterable[int | str] = (),
    country: str | None = None,
    consumption: str | None = None,
    impatience: float | str | None = None,
    risk_aversion: float | None = None,
    disasters: bool = False,
    threshold: float = 0.1,
    bound: float = 0.05,
    seed: int = 0,
    executor: Executor | str | None = None,
    progress: Progress | None = None,
    command: str | None = None,
    **reading: Any,
) -> Any:
    """Fit Gollier's models to consumption per head. The keywords are the flags of `longrate fit growth`.

    Returns a fit with `model` and `estimates`, or with `country="all"`, `fits` and `failures` by country.
    """
    from longrate.analysis.fitting import growth

    settings = growth.GrowthSettings(
        consumption=consumption,
        sample=Sample.of(start, end, exclude),
        impatience=impatience,
        risk_aversion=risk_aversion,
        disasters=disasters,
        threshold=threshold,
        bound=bound,
        seed=seed,
        command=command,
    )
    return fit_countries(partial(growth.fit, settings), sources, country, executor, progress, **reading)
