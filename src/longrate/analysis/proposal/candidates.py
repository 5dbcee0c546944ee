"""The models that a proposal may mix: each fitted, started at today's rate, and checked for explosion."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from longrate.analysis.backtest.forecasts import OU, TREND, bond_fit
from longrate.analysis.backtest.rates import RateHistory
from longrate.analysis.fitting import ou, trend
from longrate.analysis.fitting.estimates import Estimate, Fit
from longrate.analysis.fitting.sample import FEWEST_OBSERVATIONS
from longrate.analysis.fitting.settings import OUSettings, TrendSettings
from longrate.analysis.fitting.simulation import Simulation
from longrate.core.curve import Curve
from longrate.core.errors import ModelError
from longrate.core.formatting import show
from longrate.models.base import FitRecord, Model
from longrate.models.stored_warnings import warnings_to_texts
from longrate.numerics.econometrics.trend_cycle import TrendPrior

_TARGET_ERROR = 0.02  # In a factor. At year 400 that is 0.005 points of rate.


@dataclass(frozen=True)
class Setup:
    rates: RateHistory
    start_rate: float  # Annual.
    prior: TrendPrior
    years: int
    seed: int


@dataclass(frozen=True)
class Candidate:
    model: Model
    estimates: Mapping[str, Estimate]
    explosion: str  # Empty if its factors fall to the end.


def candidate(task: tuple[str, Setup]) -> Candidate:
    """The model is named by its kind, and keeps only the warnings that are its own, not the data's."""
    kind, setup = task
    try:
        fit = _fit(kind, setup)
    except np.linalg.LinAlgError as error:
        raise ModelError(f"It cannot be estimated on these data: {error}.") from None
    data_warnings = warnings_to_texts(
        (*setup.rates.notes(with_bond=True), *setup.rates.notes(with_bond=False))
    )
    model, record = fit.model, fit.model.fit or FitRecord()
    warnings = tuple(each for each in record.warnings if each not in data_warnings)
    model = model.replace(name=kind, fit=record.model_copy(update={"warnings": warnings, "command": None}))
    return Candidate(model, fit.estimates, explosion(model.curve(), setup.years))


def explosion(curve: Curve, years: int) -> str:
    """Factors explode if they rise over the last quarter. A negative rate at the start is no explosion."""
    logs = curve.log_discount(np.arange(years + 1.0))
    if logs[-1] <= logs[3 * years // 4]:
        return ""
    lowest = int(logs.argmin())
    low, last = (show(math.exp(x), "number") if x < 21 else "over a billion" for x in logs[[lowest, -1]])
    return f"Its factors explode: they rise from {low} at year {lowest} to {last} at year {years}."


def _fit(kind: str, setup: Setup) -> Fit:
    rates = setup.rates
    start = f"{100 * setup.start_rate:.10f}%"
    simulation = Simulation(start_rate=start, years=setup.years, target_error=_TARGET_ERROR, seed=setup.seed)
    if kind == TREND:  # A floor would turn the wide swings of a realised real rate into a higher rate.
        settings = simulation.part(TrendSettings, trend_only=True, trend_volatility=setup.prior.volatility)
        return trend.fit(settings, *rates.alone)
    if kind != OU:
        return bond_fit(kind, rates, simulation)
    averaged = OUSettings(start_rate=start, averaged=True, seed=setup.seed)
    if rates.short and rates.bond_years >= FEWEST_OBSERVATIONS:
        return ou.fit(averaged, rates.sample, rates.series)
    return ou.fit(averaged, *rates.alone)
