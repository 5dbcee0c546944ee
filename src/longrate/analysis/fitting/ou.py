"""From a history to an Ornstein-Uhlenbeck model, with plain words where the data cannot pin it."""

from dataclasses import dataclass

import numpy as np

from longrate.analysis.fitting.estimates import Estimate, fit_record
from longrate.analysis.fitting.history import Columns, History, read_history
from longrate.analysis.fitting.ou_procedure import Interval, Outcome, Yields, estimate, unit_root_statistic
from longrate.analysis.fitting.ou_result import KINDS, OUFit
from longrate.analysis.fitting.sample import Sample, require_enough, spans
from longrate.core.arrays import Floats, finite_number, generator, whole_number
from longrate.core.documents import show
from longrate.core.errors import InputError, ModelError
from longrate.core.record import written_rate
from longrate.core.results import WARNING
from longrate.core.series import Series
from longrate.models.ornstein_uhlenbeck import OrnsteinUhlenbeck

_SHORT_SAMPLE = 70
_DICKEY_FULLER_5_PERCENT = -2.89  # With a constant, at 100 observations.
_CANNOT_PIN = f"{WARNING}The data cannot pin the long rate: "


@dataclass(frozen=True, kw_only=True)
class OUSettings:
    columns: Columns
    sample: Sample
    short_maturity: float
    long_maturity: float
    replications: int
    interval: Interval
    seed: int
    command: str | None

    def __post_init__(self) -> None:
        short, long = (finite_number(x, "A maturity") for x in (self.short_maturity, self.long_maturity))
        if not 0 < short < long <= 100:
            raise InputError("Maturities are in years, with 0 < --short-maturity < --long-maturity <= 100.")
        if self.interval not in ("serial", "paper"):
            raise InputError(f"interval must be 'serial' or 'paper', not {self.interval!r}.")
        whole_number(self.replications, "The number of replications", 100, 100_000)


def fit(settings: OUSettings, series: Series) -> OUFit:
    history = read_history(series, settings.columns, settings.sample)
    maturities = {"short": settings.short_maturity, "long": settings.long_maturity}
    data, notes = [], list(history.notes)
    for role in history.rates:
        rates = history.real(role, maturities[role])
        require_enough(rates, f"the real {role} rate" + " (--long none fits without it)" * (role == "long"))
        known = ~np.isnan(rates)
        data.append(Yields(maturities[role], history.years[known], rates[known, None]))
        notes += _gap_notes(history, role, rates)
    flags = history.warnings(data[-1].maturity)
    notes += flags
    try:
        outcome = estimate(data, settings.replications, settings.interval, generator(settings.seed))
    except ModelError as error:  # A flaw in the prices is then the likely cause.
        raise ModelError(" ".join([str(error), *(flag.removeprefix(WARNING) for flag in flags)])) from None
    estimates = {
        name: Estimate.among(getattr(outcome.corrected, name).item(), getattr(outcome.draws, name))
        for name in KINDS
    }
    notes += _remarks(settings, data, outcome)
    notes += _cannot_pin(history, data, estimates["long_rate"])

    parameters = [name for name in KINDS if name != "long_rate"]
    chosen = {f"{role}_maturity": maturities[role] for role in history.rates}
    record = fit_record(
        history.inputs,
        data[0].years,
        settings.sample,
        {**history.settings, **chosen, "replications": settings.replications, "interval": settings.interval},
        seed=settings.seed,
        command=settings.command,
        note_records=notes,
        draws={name: getattr(outcome.draws, name) for name in parameters},
    )
    values = {name: estimates[name].value for name in parameters}
    return OUFit(
        model=OrnsteinUhlenbeck(**{**values, "mean": written_rate(values["mean"])}, fit=record),
        estimates=estimates,
        uncorrected={name: getattr(outcome.uncorrected, name).item() for name in KINDS},
        data=data,
        outcome=outcome,
        note_records=tuple(notes),
        inputs=history.inputs,
    )


def _gap_notes(history: History, role: str, rates: Floats) -> list[str]:
    notes = []
    if (gaps := history.sample.gaps(history.years, rates)).size:
        notes.append(
            f"The real {role} rate is missing in {spans(gaps)}. Nothing is filled in: the likelihood and the "
            "simulated histories have the same gaps."
        )
    unpriced = ~np.isnan(history.rates[role]) & np.isnan(rates) & ~np.isin(history.years, gaps)
    if unpriced.any():
        notes.append(
            f"The {role} rate of {spans(history.years[unpriced])} is not used: its inflation is unknown."
        )
    return notes


def _remarks(settings: OUSettings, data: list[Yields], outcome: Outcome) -> list[str]:
    total = 2 * settings.replications
    failed = f"{outcome.failures:,} of {total:,} simulated histories could not be fitted"
    if outcome.failures > 0.05 * total:
        remarks = [f"{WARNING}{failed}, and are left out. The intervals are too narrow on that account."]
    else:
        remarks = [f"{failed}{', and are left out' * bool(outcome.failures)}."]
    if len(data) == 1:
        remarks.append(
            f"{WARNING}With only a short rate, the price of risk cannot be estimated and is set to 0, which "
            "tends to understate the long rate. Add a long bond with --long."
        )
    elif settings.interval == "paper":
        remarks.append(
            f"{WARNING}The paper's intervals ignore the overlap of long yields, so they are too narrow."
        )
    return remarks


def _cannot_pin(history: History, data: list[Yields], long_rate: Estimate) -> list[str]:
    reasons = []
    if (count := min(len(yields.years) for yields in data)) < _SHORT_SAMPLE:
        reasons.append(f"{count} years is a short sample, which may have seen only one monetary era.")
    if (statistic := unit_root_statistic(data[0])) > _DICKEY_FULLER_5_PERCENT:
        reasons.append(
            f"mean reversion is indistinguishable from zero (Dickey-Fuller t = {statistic:.2f}), "
            "and the long "
            "rate depends on dividing by it."
        )
    if long_rate.value < 0:
        reasons.append(
            f"it comes out negative ({show(long_rate.value, 'rate')}), so values grow without limit."
        )
    elif (long_rate.low or 0) < 0:
        reasons.append("its interval reaches below zero, so a distant payment's value is very uncertain.")
    squares = (data[0].values[:, 0] - np.median(data[0].values)) ** 2
    wild = np.isin(data[0].years, history.years[history.hyperinflation])
    if (share := squares[wild].sum() / squares.sum()) > 1 / 3:
        reasons.append(
            f"hyperinflation drives the fit, with {share:.0%} of the short rate's variance coming from "
            f"{spans(data[0].years[wild])}. Use --exclude."
        )
    return [_CANNOT_PIN + reason for reason in reasons]
