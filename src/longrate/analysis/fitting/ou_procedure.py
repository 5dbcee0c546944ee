"""The whole procedure of Farmer et al. (2017): estimate, correct the bias, and simulate the intervals."""

import math
from dataclasses import astuple, dataclass
from typing import Literal

import numpy as np

from longrate.analysis.fitting.ou_estimation import (
    Parameters,
    Yields,
    autoregression,
    maximum_likelihood,
    stationary_paths,
    through_averages,
)
from longrate.analysis.fitting.ou_intervals import inverted
from longrate.core.arrays import Floats
from longrate.core.errors import ModelError
from longrate.core.settings import Setting

Interval = Literal["serial", "percentile", "paper"]

# The correction can exceed a weak mean reversion. It may take off at most this share of it.
_LARGEST_CORRECTION = 0.75


@dataclass(frozen=True)
class Noise:
    """What the long yield does beyond the model: a first-order autoregression."""

    sd: float
    persistence: float


@dataclass(frozen=True)
class OUEstimation:
    """The estimates before and after the correction for bias, and the simulations behind the intervals."""

    uncorrected: Parameters
    corrected: Parameters
    draws: Parameters  # Others that the data could have come from.
    failures: int  # Simulated histories that could not be fitted, for the bias or for the intervals.
    noise: Noise | None
    simulated: list[Yields]


def estimate(
    data: list[Yields], replications: int, interval: Interval, rng: "np.random.Generator"
) -> OUEstimation:
    """`data` holds the short yield, and the long one if there is one."""
    short = data[0]
    raw = maximum_likelihood(short.years, short.values)
    if np.isnan(raw.mean_reversion).any():
        raise ModelError(_why_not(short))
    uncorrected = through_averages(raw.volatility, raw.mean_reversion, _averages(data))

    shocks = rng.standard_normal((int(np.ptp(short.years)) + 1, replications))
    trial = maximum_likelihood(short.years, _simulate(uncorrected, data[:1], shocks)[0].values)
    trial_fitted = _fitted(trial)
    reversion, volatility = (
        np.maximum(2 * observed - replicated[trial_fitted].mean(), (1 - _LARGEST_CORRECTION) * observed)
        for observed, replicated in (
            (raw.mean_reversion, trial.mean_reversion),
            (raw.volatility, trial.volatility),
        )
    )
    corrected = through_averages(volatility, reversion, _averages(data))

    noise = _noise(corrected, short, data[1], interval) if len(data) > 1 else None
    rows = _rows(data)
    shocks = rng.standard_normal((max(each[-1] for each in rows) + 1, replications))
    simulated, average_noise = _simulate(corrected, data, shocks), np.zeros(replications)
    if noise:
        errors = stationary_paths(noise.persistence, noise.sd, rng.standard_normal(shocks.shape))[rows[1]]
        simulated[1].values[:] += errors
        if noise.sd:  # Scaled to have the data's spread, which a short sample understates.
            average_noise = errors.mean(axis=0) * noise.sd / errors.std(axis=0)
    failures = int(replications - trial_fitted.sum())
    if interval == "serial":
        draws = inverted(data, rows, shocks, average_noise)
        return OUEstimation(uncorrected, corrected, draws, failures, noise, simulated)

    refitted = maximum_likelihood(short.years, simulated[0].values)
    fitted = _fitted(refitted)
    # Each history gets the data's correction, as a ratio: simulating its own would square the work.
    draws = through_averages(
        refitted.volatility * volatility / raw.volatility,
        refitted.mean_reversion * reversion / raw.mean_reversion,
        _averages(simulated),
    )
    failures += int(replications - fitted.sum())
    kept = Parameters(*(values[fitted] for values in astuple(draws)))
    return OUEstimation(uncorrected, corrected, kept, failures, noise, simulated)


def unit_root_statistic(short: Yields) -> float:
    """The Dickey-Fuller t statistic of the short yield."""
    _, phi, variance = autoregression(short.years, short.values)
    return float(((phi - 1) / np.sqrt(variance / (len(short.years) * short.values[:-1].var()))).item())


def _averages(data: list[Yields]) -> dict[float, Floats]:
    return {yields.maturity: yields.values.mean(axis=0) for yields in data}


def _fitted(estimates: Parameters) -> np.ndarray:
    fitted = ~np.isnan(estimates.mean_reversion)
    if fitted.mean() < 0.1:
        raise ModelError("The data cannot pin the long rate: hardly any simulated history could be fitted.")
    return fitted


def _why_not(short: Yields) -> str:
    phi = autoregression(short.years, short.values)[1].item()
    if phi >= 1:
        cause = f"it shows no mean reversion (its yearly persistence is {phi:.3f})"
    elif phi <= 0:
        cause = f"it shows no persistence from one year to the next ({phi:.3f})"
    else:
        cause = "it has no random part"
    return (
        f"The real short rate cannot pin a long rate: {cause}. Check the columns, use a longer sample, or "
        f"leave a crisis out with {Setting('exclude')}."
    )


def _noise(model: Parameters, short: Yields, long: Yields, interval: Interval) -> Noise:
    loading = (model.sensitivity(long.maturity) / model.sensitivity(short.maturity)).item()
    if interval == "paper":  # Independent, and just enough to give the data's variance (section 3.4).
        return Noise(math.sqrt(max(long.values.var() - loading**2 * short.values.var(), 0)), 0.0)
    # Where the short yield is missing, its average stands in for it: the residual there is the larger.
    state = np.full(len(long.years), short.values.mean())
    state[np.isin(long.years, short.years)] = short.values[np.isin(short.years, long.years), 0]
    residuals = long.values[:, 0] - loading * state
    residuals -= residuals.mean()
    pairs = np.flatnonzero(np.diff(long.years) == 1)
    variance = float(residuals.var())
    lagged = float(np.mean(residuals[pairs] * residuals[pairs + 1])) if pairs.size else 0.0
    return Noise(math.sqrt(variance), float(np.clip(lagged / variance, -0.99, 0.99)) if variance else 0.0)


def _rows(data: list[Yields]) -> list[np.ndarray]:
    """Each yield's years, counted from the first of any."""
    first = min(yields.years[0] for yields in data)
    return [(yields.years - first).astype(int) for yields in data]


def _simulate(model: Parameters, like: list[Yields], shocks: Floats) -> list[Yields]:
    """Histories from the model, observed in just the years of the data."""
    reversion = model.mean_reversion.item()
    state = stationary_paths(math.exp(-reversion), model.volatility.item() / math.sqrt(2 * reversion), shocks)
    simulated = []
    for yields, rows in zip(like, _rows(like), strict=True):
        values = state[rows]
        values *= model.sensitivity(yields.maturity)
        values += model.average_yield(yields.maturity)
        simulated.append(Yields(yields.maturity, yields.years, values))
    return simulated
