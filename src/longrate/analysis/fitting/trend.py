"""From a history to a drifting trend, with the choices that drive its curve."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from longrate.analysis.fitting.columns import find_column
from longrate.analysis.fitting.estimates import Estimate, fit_record
from longrate.analysis.fitting.history import History, read_history, real_if_so_named
from longrate.analysis.fitting.sample import Sample, require_enough
from longrate.analysis.fitting.simulated import SimulatedFit
from longrate.analysis.fitting.simulation import Simulation
from longrate.core.arrays import Floats, finite_number, whole_number
from longrate.core.compounding import percent
from longrate.core.curve import INTERVAL, Curve
from longrate.core.errors import InputError, ParameterError
from longrate.core.formatting import show
from longrate.core.notes import Note, note, warning
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.models.drifting_trend import DriftingTrend
from longrate.numerics.econometrics.trend_cycle import FINE, PAPERS_PRIOR, Posterior, TrendPrior, posterior

_SETS = 200  # Kept in the model file.
_PLACES = 7
_LONGEST = 2000
_LARGE_LIFT = 0.005


@dataclass(frozen=True)
class TrendSettings:
    simulation: Simulation
    floor: float | None = 0.0  # Continuous.
    trend_only: bool = False
    prior: TrendPrior = PAPERS_PRIOR
    maturity: int = 10

    def __post_init__(self) -> None:
        whole_number(self.maturity, "The bond's maturity", 1, 100)
        if not 1e-5 <= self.prior.volatility <= 0.05:
            raise InputError(
                f"{Setting('trend_volatility')} cannot be {percent(self.prior.volatility)}. Give from 0.001% "
                "to 5%; the paper's is 0.2%."
            )
        if not 3 <= finite_number(self.prior.years, str(Setting("prior_years"))) <= 1e6:
            raise InputError(f"{Setting('prior_years')} must be from 3 to a million; the paper's is 100.")

    def model(self, found: Posterior) -> DriftingTrend:
        """With its curve simulated, if it has a floor."""
        sets, simulation = found.thinned(_SETS), self.simulation
        keys = {
            "trend": sets.trend,
            "trend_error": np.sqrt(sets.trend_uncertainty),
            "trend_volatility": np.sqrt(sets.trend_variance),
            "cycle_volatility": np.zeros(1) if self.trend_only else np.sqrt(sets.cycle_variance),
            "persistence": sets.persistence,
        }
        try:
            model = DriftingTrend(
                **{key: values.round(_PLACES).tolist() for key, values in keys.items()},
                start=simulation.start(None),
                floor=self.floor,
                years=simulation.years,
            )
        except ParameterError:
            raise InputError(
                f"The real rate moves by over 100 points a year, which no trend can fit. Check "
                f"{Setting('units')}, or leave a crisis out with {Setting('exclude')}."
            ) from None
        return model if self.floor is None else simulation.run(model)

    def varied(self, found: Posterior, **changes: Any) -> Curve:
        """The curve under other choices, at the usual precision."""
        given = self.simulation
        quick = Simulation(start_rate=given.start_rate, years=given.years, seed=given.seed)
        return replace(self, simulation=quick, **changes).model(found).curve()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TrendFit(SimulatedFit):
    headline = "trend"

    model: DriftingTrend
    role: str  # Whether the short or the long rate was fitted.
    rates: Floats  # For each of `years`; NaN in a gap.
    found: Posterior
    settings: TrendSettings

    @cached_property
    def variants(self) -> dict[Setting, Curve]:
        """The curve, had one choice been made otherwise."""
        settings, curves = self.settings, {}
        for size in (max(settings.prior.volatility / 2, 1e-5), min(settings.prior.volatility * 2, 0.05)):
            found = posterior(self.rates, replace(settings.prior, volatility=size))
            curves[Setting("trend_volatility", percent(size))] = settings.varied(found)
        if not settings.trend_only:
            curves[Setting("trend_only", True)] = settings.varied(self.found, trend_only=True)
        if settings.floor is not None:
            curves[Setting("floor", "none")] = settings.varied(self.found, floor=None)
        return curves

    def _fields(self) -> Mapping[str, Any]:
        return {**super()._fields(), "observations": {self.role: np.count_nonzero(~np.isnan(self.rates))}}


def fit(settings: TrendSettings, sample: Sample, series: Series) -> TrendFit:
    history = _one_rate(series, sample)
    (role,) = history.rates
    maturity = 1 if role == "short" else settings.maturity
    rates = history.real(role, maturity)
    require_enough(rates, f"the real {role} rate")
    notes = [*history.note_records, *history.gap_notes(role, rates), *history.warnings(maturity)]
    known = np.flatnonzero(~np.isnan(rates))
    years, rates = (each[known[0] : known[-1] + 1] for each in (history.years, rates))
    if len(years) > _LONGEST:
        raise InputError(
            f"The rates run from {years[0]:g} to {years[-1]:g}, and this fit takes {_LONGEST:,} years at "
            f"most. Check the years, or use {Setting('start')}."
        )
    if np.ptp(rates[~np.isnan(rates)]) < 1e-12:
        raise InputError("The real rate never changes, so there is nothing to fit. Check the columns.")
    found = posterior(rates, settings.prior, FINE)
    model, estimates = settings.model(found), estimates_of(found)
    notes += _remarks(settings, found, model, estimates)
    if history.settings.get("real") and sample.rates_are == "annual":
        fact = "The real rates are taken to be compounded annually, and are made continuous for the fit."
        advice = "To fit them as they stand, as Bauer and Rudebusch do, give {}."
        notes.append(note("compounding", fact, advice, Setting("rates_are", "continuous")))
    chosen = {
        **history.settings,
        "maturity": maturity if role == "long" and not history.settings.get("real") else None,
        "trend_volatility": settings.prior.volatility,
        "prior_years": settings.prior.years,
        "trend_only": settings.trend_only,
    }
    simulation = settings.simulation
    usual = f"the uncertain trend of {years[-1]:g}. With any floor, the first year's rate is"
    record = fit_record(series.inputs, years, sample, chosen, seed=simulation.seed, note_records=notes)
    return TrendFit(
        model=model.replace(fit=record),
        estimates=estimates,
        years=years,
        role=role,
        rates=rates,
        found=found.thinned(_SETS),
        settings=replace(settings, simulation=replace(simulation, progress=None)),
        note_records=(*notes, *simulation.notes(model, usual)),
        inputs=series.inputs,
    )


def estimates_of(found: Posterior) -> dict[str, Estimate]:
    """Each is the posterior's mean, with its 5% and 95% points."""
    from scipy.special import ndtr, ndtri

    def estimate(mean: Any, levels: Floats, below: Floats) -> Estimate:
        ends = np.interp(ndtri(INTERVAL), ndtri(below.clip(1e-12, 1 - 1e-12)), levels)  # Nearly a line.
        return Estimate(float(mean), *ends.tolist())

    sets = found.thinned(10 * _SETS)
    spread = np.sqrt(sets.trend_uncertainty)
    levels = np.median(sets.trend) + np.median(spread) * np.sinh(np.linspace(-5, 5, 61))
    below = ndtr((levels[:, None] - sets.trend) / spread).mean(axis=1)
    estimates = {"trend": estimate(found.weights @ found.trend, levels, below)}
    parameters = {
        "trend_volatility": np.sqrt(found.trend_variance),
        "cycle_volatility": np.sqrt(found.cycle_variance),
        "persistence": found.persistence,
    }
    for name, values in parameters.items():
        points, place = np.unique(values, return_inverse=True)
        shares = np.bincount(place, found.weights)
        estimates[name] = estimate(shares @ points, (points[:-1] + points[1:]) / 2, np.cumsum(shares[:-1]))
    return estimates


def _one_rate(series: Series, sample: Sample) -> History:
    """The short rate, unless there is none or only the long one was named."""
    short = sample.short
    if short is None and sample.long in (None, "none"):
        short = find_column(series, "short", None)
    if short in (None, "none") and sample.long != "none" and find_column(series, "long", sample.long):
        return read_history(series, real_if_so_named(series, sample), "long")
    if short == "none":
        raise InputError(f"With {Setting('short', 'none')}, name the rate to fit with {Setting('long')}.")
    return read_history(series, real_if_so_named(series, replace(sample, short=short, long="none"), "short"))


def _remarks(
    settings: TrendSettings, found: Posterior, model: DriftingTrend, estimates: dict[str, Estimate]
) -> Iterator[Note]:
    prior, drift = settings.prior, show(estimates["trend_volatility"].value, "rate")
    yield note(
        "trend-prior",
        "The trend's volatility drives the far end of the curve, and the data say little about it: the "
        f"prior puts it at {percent(prior.volatility)} with the weight of {prior.years:g} years, and the fit "
        f"at {drift}.",
        "Set the prior with {} and {}.",
        Setting("trend_volatility"),
        Setting("prior_years"),
    )
    if settings.floor is None:
        return
    if model.start is not None and model.start < settings.floor:
        fact = "The start is below the floor, so the first years' rates are raised to the floor."
        yield note("floor", fact, "{} sets another.", Setting("floor"))
    if settings.trend_only:
        return
    year = min(30, model.years)
    curves = model.curve(), settings.varied(found, trend_only=True)
    ours, without = (curve.spot_rate(year, compounding="continuous") for curve in curves)
    if ours - without > _LARGE_LIFT:
        fact = (
            "The floor lifts this curve: the rate swings widely from year to year, and only its falls are "
            f"cut off. The spot rate at year {year} is {show(ours, 'rate')}, against "
            f"{show(without, 'rate')} from the trend alone."
        )
        advice = "If the swings are surprises in inflation, use {}."
        yield warning("floor-lift", fact, advice, Setting("trend_only", True))
