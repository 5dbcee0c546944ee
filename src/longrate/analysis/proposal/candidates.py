"""The models that the markets route may mix: each fitted, put to its own test, and checked for explosion."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longrate.analysis.backtest.forecasts import FISHER, OU, TREND, bond_fit
from longrate.analysis.backtest.rates import RateHistory
from longrate.analysis.fitting import ou, trend
from longrate.analysis.fitting.estimates import Estimate, Fit
from longrate.analysis.fitting.ou_procedure import unit_root_statistic
from longrate.analysis.fitting.ou_result import OUFit
from longrate.analysis.fitting.sample import FEWEST_OBSERVATIONS
from longrate.analysis.fitting.settings import OUSettings, TrendSettings
from longrate.analysis.fitting.simulation import Simulation
from longrate.core.curve import Curve
from longrate.core.errors import ModelError
from longrate.core.formatting import show
from longrate.models.base import FitRecord, Model
from longrate.models.stored_warnings import warnings_to_texts
from longrate.numerics.econometrics.trend_cycle import TrendPrior, posterior

_TARGET_ERROR = 0.02  # In a factor. At year 125 that is 0.016 points of rate.
_DICKEY_FULLER_5_PERCENT = -2.89  # With a constant, at 100 observations.
_FAILED_TESTS = ("not-cointegrated", "stationary-inflation", "unstable", "explosive", "flat-likelihood")
"""The kinds of warning by which a fit says that the data are against its own assumptions."""


def estimated_trend(rates: RateHistory, prior: TrendPrior) -> float:
    """The real rate's trend in its last known year, compounded annually."""
    fitted = posterior(rates.real, prior)
    return math.expm1(fitted.weights @ fitted.trend)


@dataclass(frozen=True)
class Setup:
    """What the models are fitted to. Rates are annual."""

    rates: RateHistory
    stated_start: float | None
    prior: TrendPrior
    floor: float
    years: int
    seed: int
    insisted_on: frozenset[str]  # The kinds that the user gave a weight, which no failed test takes away.

    @cached_property
    def start_rate(self) -> float:
        return estimated_trend(self.rates, self.prior) if self.stated_start is None else self.stated_start


@dataclass(frozen=True)
class Candidate:
    model: Model
    estimates: Mapping[str, Estimate]
    explosion: str  # Empty if its factors fall to the end.

    def without_draws(self) -> "Candidate":
        return replace(self, model=self.model.model_copy(update={"fit": None}))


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
    if kind == TREND:  # Its floor bounds its factors, even where that floor is negative.
        return Candidate(model, fit.estimates, "")
    return Candidate(model, fit.estimates, explosion(model.replace(fit=None).curve(), setup.years))


def explosion(curve: Curve, years: int) -> str:
    """Factors explode if they rise over the last quarter. A negative rate at the start is no explosion."""
    logs = curve.log_discount(np.arange(years + 1.0))
    if logs[-1] <= logs[3 * years // 4]:
        return ""
    lowest = int(logs.argmin())
    low, last = (show(math.exp(x), "number") if x < 21 else "over a billion" for x in logs[[lowest, -1]])
    return f"Its factors explode: they rise from {low} at year {lowest} to {last} at year {years}."


def _fit(kind: str, setup: Setup) -> Fit:
    if kind == TREND:
        return _trend_fit(setup)
    rates, start = setup.rates, _as_text(setup.start_rate)
    if setup.stated_start is None:  # The trend's own model starts no lower than its floor.
        start = _as_text(max(setup.start_rate, setup.floor))
    if kind == OU:
        # Plug-in, as Farmer et al. take it. An average over its draws rests on the lowest few, so whether it
        # explodes changes with the seed, or with one more year of data.
        settings = OUSettings(start_rate=start, seed=setup.seed)
        with_bond = rates.short and rates.bond_years >= FEWEST_OBSERVATIONS
        data = (rates.sample, rates.series) if with_bond else rates.alone
        return _tested(kind, ou.fit(settings, *data), setup)
    simulation = Simulation(start_rate=start, years=setup.years, target_error=_TARGET_ERROR, seed=setup.seed)
    if kind == FISHER:  # Its tests are far quicker than its simulation.
        _tested(kind, bond_fit(kind, rates, Simulation(seed=setup.seed), simulate=False), setup)
    return _tested(kind, bond_fit(kind, rates, simulation), setup)


def _trend_fit(setup: Setup) -> Fit:
    """The trend alone: a floor would turn the wide swings of a realised real rate into a higher rate."""
    settings = TrendSettings(
        trend_only=True,
        start_rate=None if setup.stated_start is None else _as_text(setup.stated_start),
        floor=_as_text(setup.floor),
        years=setup.years,
        target_error=_TARGET_ERROR,
        seed=setup.seed,
    )
    return trend.fit(settings, *setup.rates.alone, setup.prior)


def _as_text(rate: float) -> str:
    return f"{100 * rate:.10f}%"


def _tested(kind: str, fit: Fit, setup: Setup) -> Fit:
    failures = [each.fact for each in fit.note_records if each.kind in _FAILED_TESTS]
    if isinstance(fit, OUFit) and (statistic := unit_root_statistic(fit.data[0])) > _DICKEY_FULLER_5_PERCENT:
        failures.append(
            "The model assumes that the rate reverts to a mean, and the data do not show it (Dickey-Fuller "
            f"t = {statistic:.2f})."
        )
    if failures and kind not in setup.insisted_on:
        raise ModelError(f"It fails its own test. {failures[0]}")
    return fit
