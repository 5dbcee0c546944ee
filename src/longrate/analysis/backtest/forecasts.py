"""Each kind of model: fitted as `fit` fits it, then asked for the mean rate over the years ahead."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from longrate.analysis.backtest.rates import BILL, RateHistory
from longrate.analysis.fitting import ou
from longrate.analysis.fitting.settings import FisherSettings, LogRateSettings, OUSettings
from longrate.analysis.fitting.simulation import Simulation
from longrate.core.arrays import Floats
from longrate.core.errors import InputError, nearest
from longrate.numerics.econometrics.trend_cycle import TrendPrior, mean_rate_ahead, posterior

DRAWS, _SETS = 4096, 256
OU, TREND, FISHER = "ornstein-uhlenbeck", "drifting-trend", "fisher"
KINDS = (OU, TREND, FISHER, "newell-pizer", "state-space", "regime-switching")
PROPOSED_KINDS = (OU, TREND, FISHER)
"""Those that a proposal tries unless told. The rest take the log of the rate, so few histories allow them."""
OWN_MEAN, ALL_MEANS = BENCHMARKS = ("own-mean", "all-means")
"""Forecasts that need no model: the country's own past mean, and all countries' as a distribution."""
_HIGHEST = 1.0  # A log rate can run away, and a few such paths would otherwise decide the score.
_AS_FIT_NAMES_THEM = {"ou": OU, "trend": TREND}


def kinds_named(names: Iterable[str] | str) -> tuple[str, ...]:
    """The kinds of model that these names stand for, or all of them if there are no names."""
    given = [names] if isinstance(names, str) else names
    chosen = [_AS_FIT_NAMES_THEM.get(name, name) for name in (str(each).strip().lower() for each in given)]
    for name in chosen:
        if name not in KINDS:
            raise InputError(f"'{name}' is not a kind of rate model. {nearest(name, KINDS)}")
    return tuple(kind for kind in KINDS if kind in chosen or not chosen)


def bond_fit(kind: str, rates: RateHistory, simulation: Simulation, *, simulate: bool = True) -> Any:
    """One of the four models of a bond's real rate, with the defaults of its `fit_` function."""
    sample, maturity = rates.bond
    if kind == FISHER:
        if sample.real:
            raise InputError("It needs a nominal rate and prices, and this rate is real.")
        from longrate.analysis.fitting import fisher

        return fisher.fit(
            simulation.part(FisherSettings, maturity=maturity), sample, rates.series, simulate=simulate
        )
    from longrate.analysis.fitting import log_rate
    from longrate.analysis.fitting.log_rate_sample import positive_rates

    estimators: dict[str, Callable[[Floats], log_rate.Estimated]] = {
        "newell-pizer": partial(log_rate.newell_pizer, "mean-reverting"),
        "state-space": log_rate.state_space,
        "regime-switching": log_rate.regime_switching,
    }
    positive_rates(rates.series, sample, maturity, None)  # No start would make up for this fault.
    settings = simulation.part(LogRateSettings, maturity=maturity)
    return log_rate.fit(estimators[kind], settings, sample, rates.series, simulate=simulate)


def forecast(
    kind: str, rates: RateHistory, origin: int, horizons: Sequence[int], seed: int, prior: TrendPrior
) -> Floats:
    """Draws of the mean continuous rate over the years after `origin`, with a row for each horizon.

    `rates` end at the origin or before. Each model runs on from the last rate that it was fitted to.
    """
    random = np.random.default_rng([seed, abs(origin), KINDS.index(kind)])
    if kind == TREND:
        return _trend(rates, origin, horizons, prior, random)
    if kind == OU:
        paths = _ou_paths(rates, origin + max(horizons), seed, random)
    else:
        paths = _bond_paths(kind, rates, origin + max(horizons), seed, random)
    return np.array([paths[-max(horizons) :][:years].mean(axis=0) for years in horizons])


def _trend(
    rates: RateHistory, origin: int, horizons: Sequence[int], prior: TrendPrior, random: np.random.Generator
) -> Floats:
    real = np.append(rates.real, np.full(origin - int(rates.history.years[-1]), np.nan))
    sets, shocks = posterior(real, prior).thinned(_SETS), random.standard_normal((DRAWS // _SETS, _SETS))
    normals = (mean_rate_ahead(sets, real, years) for years in horizons)
    return np.array([(mean + sd * shocks).ravel() for mean, sd in normals])


def _ou_paths(rates: RateHistory, last: int, seed: int, random: np.random.Generator) -> Floats:
    """Paths of the observed yield, which is an autoregression. Each takes one of the fit's draws."""
    draws = ou.fit(OUSettings(seed=seed), *rates.alone).outcome.draws
    mean, reversion = np.resize(draws.average_yield(BILL), DRAWS), draws.mean_reversion
    spread = draws.volatility * np.sqrt(-np.expm1(-2 * reversion) / (2 * reversion))
    paths = random.standard_normal((last - int(rates.years[-1]), DRAWS))
    paths *= np.resize(spread * draws.sensitivity(BILL), DRAWS)
    persistence, before = np.resize(np.exp(-reversion), DRAWS), rates.latest - mean
    for year in paths:
        year += persistence * before
        before = year
    return paths + mean


def _bond_paths(kind: str, rates: RateHistory, last: int, seed: int, random: np.random.Generator) -> Floats:
    fit = bond_fit(kind, rates, Simulation(seed=seed), simulate=False)
    from longrate.numerics.simulation.sampling import sample_paths

    fitted = fit.nominal_rates - fit.inflation if kind == FISHER else fit.data.rates
    model = fit.model.replace(start=float(fitted[-1]), years=last - int(fit.years[-1]) + 1)
    return np.minimum(sample_paths(model._process(), DRAWS, random), _HIGHEST, dtype=float)
