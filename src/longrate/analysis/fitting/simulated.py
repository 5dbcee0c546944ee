"""What the fits of the simulated models share: their settings, their sample, and their curve."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import NormalDist
from typing import Any, TypeVar

import numpy as np

from longrate.analysis.fitting.estimates import Estimate, Fit
from longrate.analysis.fitting.history import History
from longrate.analysis.fitting.sample import spans
from longrate.core.arrays import Floats, whole_number
from longrate.core.compounding import as_rate, to_continuous
from longrate.core.curve import INTERVAL, Curve
from longrate.core.curve_notes import rising_warning, spot_trace
from longrate.core.documents import Chart, Column, Table, Trace, show
from longrate.core.errors import InputError
from longrate.core.results import WARNING, Progress
from longrate.core.settings import Setting
from longrate.models.simulated import LONGEST_SIMULATION, SimulatedModel, check_settings
from longrate.models.stored import Method
from longrate.numerics.econometrics.diagnostics import FEWEST_OBSERVATIONS

RATE_AXIS = "Rate (% a year, continuous)"
_SHORT_SAMPLE = 100
_SHOWN_YEARS = (1, 10, 25, 50, 100, 200, 300)

_Model = TypeVar("_Model", bound=SimulatedModel)


@dataclass(frozen=True)
class Simulation:
    """Where the fitted model's paths start, how long they run, and how they are simulated."""

    start_rate: float | str | None
    years: int
    method: Method
    paths: int | None
    target_error: float
    seed: int
    progress: Progress | None

    def __post_init__(self) -> None:  # Refused before any long work starts.
        check_settings(self.method, self.paths, self.target_error, self.seed)
        whole_number(self.years, "The number of years", 1, LONGEST_SIMULATION)
        self.start(0.0)

    def start(self, average: float) -> float:
        return average if self.start_rate is None else continuous(self.start_rate, "start_rate")

    def notes(self, model: SimulatedModel) -> list[str]:
        """What to say about the curve of a model that `run` returned."""
        curve = model.curve()
        start = curve.short_rate(compounding="continuous")
        rate = f"{show(start, 'rate')} continuous ({show(np.expm1(start), 'rate')} annual)"
        if self.start_rate is None:
            rate = f"the sample's average real rate, {rate}. --start-rate sets another"
        return [f"Paths start from {rate}.", *curve.note_records, *rising_warning(curve, model.years)]

    def run(self, model: _Model) -> _Model:
        return model.with_simulation(
            self.method, self.paths, self.target_error, self.seed, progress=self.progress
        )


def continuous(annual: float | str, setting: str) -> float:
    """The continuous equivalent of a setting that is compounded annually, like the data."""
    if not -1 < (rate := as_rate(annual, str(Setting(setting)))) < 1:
        raise InputError(f"{Setting(setting)} cannot be {annual}. Give a rate between -100% and 100%.")
    return to_continuous(rate, "annual")


def unbroken(history: History, maturity: int, what: str) -> tuple[slice, list[str]]:
    """The rows of the longest run of real long rates, the latest if there is a tie, and the notes on them."""
    years, values = history.years, history.real("long", maturity)
    known = np.flatnonzero(~np.isnan(values))
    run = max(reversed(np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)), key=len)
    if len(run) < FEWEST_OBSERVATIONS:
        raise InputError(
            f"There are at most {len(run)} years in a row of {what}, and its tests and lags need "
            f"{FEWEST_OBSERVATIONS}. Widen --from and --to, or bring a longer history."
        )
    notes = list(history.notes)
    if len(run) < len(known):
        notes.append(
            f"{WARNING}The fit needs an unbroken run of years, so it uses {spans(years[run])} and leaves out "
            f"{spans(years[np.setdiff1d(known, run)])}. To choose another run, use --from and --to."
        )
    if len(run) < _SHORT_SAMPLE:
        notes.append(
            f"{WARNING}{len(run)} years is a short sample from which to judge persistence over centuries."
        )
    used = replace(history, rates={"long": np.where(np.isin(years, years[run]), values, np.nan)})
    return slice(run[0], run[-1] + 1), [*notes, *used.warnings(maturity)]


def normal_estimate(value: float, error: float) -> Estimate:
    """With the interval that a standard error implies, if there is one."""
    if not np.isfinite(error):
        return Estimate(float(value))
    low, high = (float(value + NormalDist().inv_cdf(share) * error) for share in INTERVAL)
    return Estimate(float(value), low, high)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SimulatedFit(Fit):
    """A fit whose model holds its simulated curve."""

    model: SimulatedModel
    years: Floats  # Of the sample.

    @cached_property
    def _curve(self) -> Curve:
        return self.model.curve()

    def _fields(self) -> Mapping[str, Any]:
        table = self._curve_table()
        curve = {column.key: [row[i] for row in table.rows] for i, column in enumerate(table.columns)}
        return {**super()._fields(), "curve": {"compounding": "continuous", **curve}}

    def _answer(self) -> str:
        last = self.model.years
        start, end = (self._curve.spot_rate(t, compounding="continuous") for t in (1, last))
        return (
            f"The spot rate goes from {show(start, 'rate')} to {show(end, 'rate')} at year {last}, where the "
            f"factor has a simulation error of {self._curve.standard_error(last):.2%}."
        )

    def _curve_table(self) -> Table:
        curve, last = self._curve, self.model.years
        t = np.array([*(year for year in _SHOWN_YEARS if year < last), last], float)
        columns = [
            Column("t", "Year", "whole"),
            Column("discount", "Factor", "factor"),
            Column("standard_error", "Simulation error", "rate"),
            Column("spot_rate", "Spot rate", "rate"),
            Column("forward_rate", "Forward rate", "rate"),
        ]
        rates = (
            curve.spot_rate(t, compounding="continuous"),
            curve.forward_rate(t - 1, t, compounding="continuous"),
        )
        rows = np.column_stack([t, curve.discount(t), curve.standard_error(t), *rates]).tolist()
        return Table("The curve", columns, rows, "The error is one standard error, as a share of the factor.")

    def _curve_chart(self) -> Chart:
        t = np.arange(1, self.model.years + 1)
        traces = [
            spot_trace(self._curve, self.model.years, "continuous", "Spot rate"),
            Trace("Forward rate", t, self._curve.forward_rate(t - 1, t, compounding="continuous"), "dashed"),
        ]
        return Chart(
            "The fitted curve, with two simulation errors", "Years ahead", RATE_AXIS, traces, percent=True
        )
