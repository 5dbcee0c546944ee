"""From a history to a drifting trend, with the choices that drive its curve."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from longrate.analysis.fitting.columns import find_column
from longrate.analysis.fitting.estimates import Estimate, fit_record
from longrate.analysis.fitting.history import History, read_history, real_if_so_named
from longrate.analysis.fitting.sample import Sample, require_enough
from longrate.analysis.fitting.settings import FITTED, TrendSettings
from longrate.analysis.fitting.simulated import NEAR_YEAR, SimulatedFit
from longrate.analysis.fitting.simulation import Simulation
from longrate.core.arrays import Floats
from longrate.core.compounding import percent
from longrate.core.curve import INTERVAL, Curve
from longrate.core.errors import InputError, ParameterError
from longrate.core.formatting import show
from longrate.core.notes import Note, answer, note, question
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.models.drifting_trend import DriftingTrend
from longrate.numerics.econometrics.trend_cycle import (
    PAPERS_PRIOR,
    LoosePrior,
    Posterior,
    PublishedPrior,
    TrendPrior,
    posterior,
)

_SETS = 200  # Kept in the model file.
_PLACES = 7
_LONGEST = 2000
_USUAL_FLOOR = "0%"
# In points of rate. The published method floors the cycle of an expected real rate, whose swings are real.
_LARGE_LIFT, _LARGE_LIFT_BY_SURPRISES = 0.005, 0.001


def _for_curve(fitted: Posterior, prior: TrendPrior) -> Posterior:
    """A learnt volatility is taken at its median.

    A mean of far factors would rest on its highest values, which the data cannot tell apart, and so on the
    prior's tail. The rate would then fall even after decades in which the trend has never moved.
    """
    return fitted.at_median_drift() if isinstance(prior, LoosePrior) else fitted


def _model(settings: TrendSettings, fitted: Posterior) -> DriftingTrend:
    """The model for a posterior. It holds its simulated curve, if it has a floor."""
    sets = fitted.thinned(_SETS)
    keys = {
        "trend": sets.trend,
        "trend_error": np.sqrt(sets.trend_uncertainty),
        "trend_volatility": np.sqrt(sets.trend_variance),
        "cycle_volatility": np.zeros(1) if settings.trend_only else np.sqrt(sets.cycle_variance),
        "persistence": sets.persistence,
    }
    try:
        model = DriftingTrend(
            **{key: values.round(_PLACES).tolist() for key, values in keys.items()},
            start=settings.start_or(None),
            floor=settings.lowest,
            years=settings.years,
        )
    except ParameterError:
        raise InputError(
            f"The real rate moves by over 100 points a year, which no trend can fit. Check "
            f"{Setting('units')}, or leave a crisis out with {Setting('exclude')}."
        ) from None
    return model if settings.lowest is None else settings.simulate(model)


def _varied_curve(settings: TrendSettings, fitted: Posterior, **changes: Any) -> Curve:
    """The curve under other choices, simulated at the default precision."""
    default = Simulation()
    precision = {"method": default.method, "paths": default.paths, "target_error": default.target_error}
    return _model(settings.replace(**precision, **changes), fitted).curve()


def _other_priors(prior: TrendPrior) -> dict[str, TrendPrior]:
    """The priors to set beside this one, by the value of `trend_volatility` that gives each."""
    if isinstance(prior, LoosePrior):
        return {percent(PAPERS_PRIOR.volatility): PAPERS_PRIOR}
    sizes = max(prior.volatility / 2, 1e-5), min(prior.volatility * 2, 0.05)
    return {**{percent(size): replace(prior, volatility=size) for size in sizes}, FITTED: LoosePrior()}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TrendFit(SimulatedFit):
    """A fit of the drifting trend, from `fit_trend`."""

    headline = "trend"

    model: DriftingTrend
    role: str  # Whether the short or the long rate was fitted.
    rates: Floats  # For each of `years`; NaN in a gap.
    posterior: Posterior
    settings: TrendSettings

    @cached_property
    def variants(self) -> dict[Setting, Curve]:
        """The curve, had one choice been made otherwise."""
        settings, curves = self.settings, {}
        for value, prior in _other_priors(settings.prior).items():
            fitted = _for_curve(posterior(self.rates, prior), prior)
            curves[Setting("trend_volatility", value)] = _varied_curve(settings, fitted)
        own = _for_curve(self.posterior, settings.prior)
        if not settings.trend_only:
            curves[Setting("trend_only", True)] = _varied_curve(settings, own, trend_only=True)
        if settings.lowest is not None:
            curves[Setting("floor", "none")] = _varied_curve(settings, own, floor="none")
        return curves

    def _fields(self) -> Mapping[str, Any]:
        return {**super()._fields(), "observations": {self.role: np.count_nonzero(~np.isnan(self.rates))}}


@dataclass(frozen=True, eq=False)
class _RealRate:
    history: History
    role: str
    maturity: int
    years: Floats
    rates: Floats
    notes: list[Note]


def _real_rate(settings: TrendSettings, sample: Sample, series: Series) -> _RealRate:
    history = _one_rate(series, sample)
    (role,) = history.rates
    if role == "short" or history.sample.real:
        sample.refuse("maturity", because="the rate that is fitted is no nominal long rate")
    if role == "short" and sample.long not in (None, "none"):
        sample.refuse("long", because="one rate is fitted, and the short one is named")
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
    return _RealRate(history, role, maturity, years, rates, notes)


def doubts(settings: TrendSettings, sample: Sample, series: Series) -> Iterator[Note]:
    """The notes on the data, and the questions about a floor that moves the curve."""
    data = _real_rate(settings, sample, series)
    yield from data.notes
    floor_is_chosen = "floor" in settings.given
    if settings.lowest is None or (floor_is_chosen and settings.trend_only is not None):
        return
    fitted = _for_curve(posterior(data.rates, settings.prior), settings.prior)
    if settings.trend_only is None:
        yield from _on_swings(settings, fitted, realised=not data.history.sample.real)
    if not floor_is_chosen:
        yield from _on_floor(float(fitted.weights @ fitted.trend), settings.start_or(0.0))


def _on_swings(settings: TrendSettings, fitted: Posterior, *, realised: bool) -> Iterator[Note]:
    """Ask whether to keep the cycle, if the floor turns its swings into a higher rate."""
    year = min(NEAR_YEAR, settings.years)
    near = settings.rough.replace(years=year)
    whole, alone = (
        _model(near.replace(trend_only=choice), fitted).curve().spot_rate(year, compounding="continuous")
        for choice in (False, True)
    )
    if whole - alone > (_LARGE_LIFT_BY_SURPRISES if realised else _LARGE_LIFT):
        fact = (
            "The floor lifts this curve: the rate swings from year to year, and only its falls are cut off. "
            "The swings are kept, as Bauer and Rudebusch keep those of an expected real rate."
        )
        answers = [
            answer("They are surprises in inflation, so take the trend alone", Setting("trend_only", True)),
            answer("Keep them, as published", Setting("trend_only", False)),
        ]
        yield question("floor-lift", fact, answers)


def _on_floor(trend: float, start: float) -> Iterator[Note]:
    """Ask about the default floor if it overrules a negative start, or a trend well below it."""
    if start >= 0 and trend > -_LARGE_LIFT:
        return
    if start < min(trend, 0):
        what, rate = "starting rate", math.expm1(start)
    else:
        what, rate = "trend", math.expm1(trend)
    fact = f"The {what} is {rate:.2%}, but the floor raises every year's rate to {_USUAL_FLOOR} or more."
    lower = f"{math.floor(round(100 * rate, 6))}%"
    answers = [
        answer(f"Keep the floor at {_USUAL_FLOOR}, as published", Setting("floor", _USUAL_FLOOR)),
        answer(f"Lower it to {lower}", Setting("floor", lower)),
    ]
    yield question("floor", fact, answers)


def fit(settings: TrendSettings, sample: Sample, series: Series, prior: TrendPrior | None = None) -> TrendFit:
    """A `prior` stands in for that of the settings. A proposal varies it in ways that no setting can."""
    data, prior = _real_rate(settings, sample, series), prior or settings.prior
    history, role, years, rates, notes = data.history, data.role, data.years, data.rates, data.notes
    fitted = posterior(rates, prior, prior.fine_points)
    model, estimates = _model(settings, _for_curve(fitted, prior)), estimates_of(fitted)
    notes += _remarks(prior, model, estimates)
    if history.settings.get("real") and sample.rates_are == "annual":
        fact = "The real rates are taken to be compounded annually, and are made continuous for the fit."
        advice = "To fit them as they stand, as Bauer and Rudebusch do, give {}."
        notes.append(note("compounding", fact, advice, Setting("rates_are", "continuous")))
    chosen = {
        **history.settings,
        "maturity": data.maturity if role == "long" and not history.settings.get("real") else None,
        "trend_volatility": prior.volatility if isinstance(prior, PublishedPrior) else FITTED,
        "prior_years": prior.years if isinstance(prior, PublishedPrior) else None,
        "trend_only": bool(settings.trend_only),
    }
    usual = f"the uncertain trend of {years[-1]:g}. With any floor, the first year's rate is"
    record = fit_record(series.inputs, years, sample, chosen, seed=settings.seed, note_records=notes)
    return TrendFit(
        model=model.replace(fit=record),
        estimates=estimates,
        years=years,
        role=role,
        rates=rates,
        posterior=fitted.thinned(_SETS),
        settings=settings.replace(progress=None),
        note_records=(*notes, *settings.curve_notes(model, usual)),
        inputs=series.inputs,
    )


def estimates_of(fitted: Posterior) -> dict[str, Estimate]:
    """Each is the posterior's mean, with its 5% and 95% points."""
    from scipy.special import ndtr, ndtri

    def estimate(mean: Any, levels: Floats, below: Floats) -> Estimate:
        ends = np.interp(ndtri(INTERVAL), ndtri(below.clip(1e-12, 1 - 1e-12)), levels)  # Nearly a line.
        return Estimate(float(mean), *ends.tolist())

    sets = fitted.thinned(10 * _SETS)
    spread = np.sqrt(sets.trend_uncertainty)
    levels = np.median(sets.trend) + np.median(spread) * np.sinh(np.linspace(-5, 5, 61))
    below = ndtr((levels[:, None] - sets.trend) / spread).mean(axis=1)
    estimates = {"trend": estimate(fitted.weights @ fitted.trend, levels, below)}
    parameters = {
        "trend_volatility": np.sqrt(fitted.trend_variance),
        "cycle_volatility": np.sqrt(fitted.cycle_variance),
        "persistence": fitted.persistence,
    }
    for name, values in parameters.items():
        points, place = np.unique(values, return_inverse=True)
        shares = np.bincount(place, fitted.weights)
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
    return read_history(series, real_if_so_named(series, sample.replace(short=short, long="none"), "short"))


def _on_prior(prior: TrendPrior, drift: Estimate, model: DriftingTrend) -> Note:
    value, low, high = (show(each, "rate") for each in (drift.value, drift.low, drift.high))
    if isinstance(prior, LoosePrior):
        return note(
            "trend-prior",
            f"The trend's volatility drives the far end of the curve. It is learnt from the data as {value}, "
            f"with a 90% interval from {low} to {high}. The curve takes its median, "
            f"{show(model.trend_volatility[0], 'rate')}.",
        )
    return note(
        "trend-prior",
        "The trend's volatility drives the far end of the curve, and this prior lets the data say little "
        f"about it: the prior puts it at {percent(prior.volatility)} with the weight of {prior.years:g} "
        f"years, and the fit at {value}.",
        "Set the prior with {} and {}, or give {} to learn it from the data.",
        Setting("trend_volatility"),
        Setting("prior_years"),
        Setting("trend_volatility", FITTED),
    )


def _remarks(prior: TrendPrior, model: DriftingTrend, estimates: dict[str, Estimate]) -> Iterator[Note]:
    yield _on_prior(prior, estimates["trend_volatility"], model)
    if model.start is not None and model.floor is not None and model.start < model.floor:
        fact = "The start is below the floor, so the first years' rates are raised to the floor."
        yield note("floor", fact, "{} sets another.", Setting("floor"))
