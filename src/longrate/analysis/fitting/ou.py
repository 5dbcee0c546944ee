"""From a history to an Ornstein-Uhlenbeck model, with plain words where the data cannot pin it."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from longrate.analysis.fitting.columns import what_it_holds
from longrate.analysis.fitting.estimates import Estimate, fit_record
from longrate.analysis.fitting.history import History, read_history
from longrate.analysis.fitting.ou_estimation import Yields
from longrate.analysis.fitting.ou_intervals import FASTEST, SLOWEST
from longrate.analysis.fitting.ou_procedure import OUEstimation, estimate, unit_root_statistic
from longrate.analysis.fitting.ou_result import PARAMETERS, OUFit
from longrate.analysis.fitting.sample import Sample, require_enough, spans
from longrate.analysis.fitting.settings import OUSettings
from longrate.core.arrays import generator
from longrate.core.curve_notes import rising_warning
from longrate.core.errors import InputError, ModelError
from longrate.core.formatting import show
from longrate.core.notes import Note, answer, note, question, warning
from longrate.core.record import written_rate
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.models.ornstein_uhlenbeck import OrnsteinUhlenbeck

_SHORT_SAMPLE = 70
_MOST_OFFERED = 3
_FEWEST_HALF_LIVES = 10
_MOST_SIMULATED_YEARS = 10**8  # Each array of them takes 800 MB.
_DICKEY_FULLER_5_PERCENT = -2.89  # With a constant, at 100 observations.
_ESTIMATED = (*PARAMETERS, "long_rate")


def doubts(settings: OUSettings, sample: Sample, series: Series) -> list[Note]:
    history = _history(series, sample)
    maturity = settings.long_maturity if "long" in history.rates else settings.short_maturity
    notes = [*history.note_records, *history.warnings(maturity)]
    unused = [name for name in series.columns if name not in history.settings.values()]
    rates = [name for name in unused if what_it_holds(series, name, sample) == "rates"][:_MOST_OFFERED]
    if rates and sample.long is None and "long" not in history.rates:
        fact = (
            f"No long bond is fitted, so the price of risk is set to 0. {listed(map(quoted, rates))} may be "
            f"a {settings.long_maturity:g}-year bond's yield."
        )
        answers = [answer(f"It is {quoted(name)}", Setting("long", name)) for name in rates]
        notes.append(
            question("long-rate", fact, [answer("There is none", Setting("long", "none")), *answers])
        )
    return notes


def _history(series: Series, sample: Sample) -> History:
    history = read_history(series, sample)
    if "long" not in history.rates:
        sample.refuse("long_maturity", because="no long rate is fitted")
    return history


def fit(settings: OUSettings, sample: Sample, series: Series) -> OUFit:
    history = _history(series, sample)
    maturities = {"short": settings.short_maturity, "long": settings.long_maturity}
    data, notes = [], list(history.note_records)
    for role in history.rates:
        rates = history.real(role, maturities[role])
        what = f"the real {role} rate"
        if role == "long":
            what += f" ({Setting('long', 'none')} fits without it)"
        require_enough(rates, what)
        known = ~np.isnan(rates)
        data.append(Yields(maturities[role], history.years[known], rates[known, None]))
        notes += history.gap_notes(role, rates)
    if settings.replications * (span := int(np.ptp(data[0].years)) + 1) > _MOST_SIMULATED_YEARS:
        raise InputError(
            f"{Setting('replications')} can be at most {_MOST_SIMULATED_YEARS // span:,} for a history of "
            f"{span:,} years. Give fewer, or check the years."
        )
    flaws = history.warnings(data[-1].maturity)
    notes += flaws
    try:
        outcome = estimate(data, settings.replications, settings.interval, generator(settings.seed))
    except ModelError as error:  # A flaw in the prices is then the likely cause.
        raise ModelError(
            " ".join([str(error), *(flaw.text for flaw in flaws if not flaw.unsettled)])
        ) from None
    estimates = _estimates(data, outcome)
    notes += _remarks(settings, data, outcome)
    notes += _cannot_pin(history, data, estimates)

    chosen = {f"{role}_maturity": maturities[role] for role in history.rates}
    record = fit_record(
        history.inputs,
        data[0].years,
        sample,
        {**history.settings, **chosen, "replications": settings.replications, "interval": settings.interval},
        seed=settings.seed,
        note_records=notes,
        draws={name: getattr(outcome.draws, name) for name in PARAMETERS},
    )
    values = {name: estimates[name].value for name in PARAMETERS}
    model = OrnsteinUhlenbeck(
        **{**values, "mean": written_rate(values["mean"])}, start=settings.continuous_start
    )
    model = model._with_fit(record)
    if settings.averaged:
        model = model.replace(averaged=True)
        curve = model.curve()
        notes += [each for each in curve.note_records if each.kind != "fit"] + rising_warning(curve, 400)
    inflation = history.inflation_over(settings.short_maturity)[np.isin(history.years, data[0].years)]
    return OUFit(
        model=model,
        estimates=estimates,
        uncorrected={name: getattr(outcome.uncorrected, name).item() for name in _ESTIMATED},
        data=data,
        inflation=None if history.settings.get("real") else inflation,
        outcome=outcome,
        note_records=tuple(notes),
        inputs=history.inputs,
    )


def _estimates(data: list[Yields], outcome: OUEstimation) -> dict[str, Estimate]:
    """An interval that reaches the end of the search for mean reversion has no end on that side."""
    estimates = {
        name: Estimate.among(getattr(outcome.corrected, name).item(), getattr(outcome.draws, name))
        for name in _ESTIMATED
    }
    reversion = estimates["mean_reversion"]
    slowest = reversion.low or 0
    if slowest * len(data[0].years) < 1.001 * SLOWEST:
        estimates["mean_reversion"] = reversion = replace(reversion, low=0.0)
        estimates["long_rate"] = replace(estimates["long_rate"], low=-math.inf)
    if math.isclose(reversion.high or 0, FASTEST):
        estimates["mean_reversion"] = replace(reversion, high=math.inf)
        estimates["volatility"] = replace(estimates["volatility"], high=math.inf)
    return estimates


def _remarks(settings: OUSettings, data: list[Yields], outcome: OUEstimation) -> list[Note]:
    inverted = settings.interval == "serial"
    total = (1 if inverted else 2) * settings.replications
    failed = f"{outcome.failures:,} of {total:,} simulated histories could not be fitted"
    failed += ", and are left out." if outcome.failures else "."
    if outcome.failures > 0.05 * total and not inverted:
        remarks = [warning("failed-simulations", f"{failed} The intervals are too narrow on that account.")]
    else:
        remarks = [note("failed-simulations", failed)]
    if len(data) == 1:
        fact = (
            "With only a short rate, the price of risk cannot be estimated and is set to 0, which tends to "
            "understate the long rate."
        )
        remarks.append(warning("short-rate-only", fact, "Add a long bond with {}.", Setting("long")))
    elif settings.interval == "paper":
        fact = "The paper's intervals ignore the overlap of long yields, so they are too narrow."
        remarks.append(warning("narrow-intervals", fact))
    return remarks


def _cannot_pin(history: History, data: list[Yields], estimates: dict[str, Estimate]) -> Iterator[Note]:
    def because(reason: str, advice: str = "", *settings: Setting) -> Note:
        return warning("cannot-pin", f"The data cannot pin the long rate: {reason}", advice, *settings)

    long_rate, slowest = estimates["long_rate"], estimates["mean_reversion"].low or 0.0
    if (count := min(len(yields.years) for yields in data)) < _SHORT_SAMPLE:
        yield because(f"{count} years is a short sample, which may have seen only one monetary era.")
    if (statistic := unit_root_statistic(data[0])) > _DICKEY_FULLER_5_PERCENT:
        yield because(
            f"mean reversion is indistinguishable from zero (Dickey-Fuller t = {statistic:.2f}), and the "
            "long rate depends on dividing by it."
        )
    elif slowest * len(data[0].years) < _FEWEST_HALF_LIVES * math.log(2):
        half_life = f"{math.log(2) / slowest:,.0f} years" if slowest else "for ever"
        yield because(
            f"mean reversion may be slow. Half of a shock could last {half_life}, and "
            f"{len(data[0].years)} years hold too few such spells."
        )
    if long_rate.value < 0:
        yield because(
            f"it comes out negative ({show(long_rate.value, 'rate')}), so values grow without limit."
        )
    elif (long_rate.low or 0) < 0:
        yield because("its interval reaches below zero, so a distant payment's value is very uncertain.")
    squares = (data[0].values[:, 0] - np.median(data[0].values)) ** 2
    is_hyperinflation = np.isin(data[0].years, history.years[history.hyperinflation])
    if (share := squares[is_hyperinflation].sum() / squares.sum()) > 1 / 3:
        yield because(
            f"hyperinflation drives the fit, with {share:.0%} of the short rate's variance coming from "
            f"{spans(data[0].years[is_hyperinflation])}.",
            "Leave out {}.",
            Setting("keep_hyperinflation", True),
        )
