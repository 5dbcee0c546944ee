"""What the fits of the simulated models share: their sample and their curve."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np

from longrate.analysis.fitting.estimates import Estimate, Fit
from longrate.analysis.fitting.history import History
from longrate.analysis.fitting.sample import spans
from longrate.core.arrays import Floats
from longrate.core.curve import INTERVAL, Curve
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, question, warning
from longrate.core.settings import Setting
from longrate.core.weighing import Outcome
from longrate.models.simulated import SimulatedModel
from longrate.numerics.econometrics.diagnostics import FEWEST_OBSERVATIONS

NEAR_YEAR = 30  # At which two curves are compared.
_SHORT_SAMPLE = 100
_MILESTONES = (1, 10, 25, 50, 100, 200, 300)


def _runs(history: History, maturity: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows of two unbroken runs of real long rates: the longest, and the latest that can be fitted."""
    known = np.flatnonzero(~np.isnan(history.real("long", maturity)))
    runs = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)[::-1]
    longest = max(runs, key=len)
    return longest, next((run for run in runs if len(run) >= FEWEST_OBSERVATIONS), longest)


def doubts_of(history: History, maturity: int) -> list[Note]:
    """The notes on a history that is fitted on one run of years, and the question of which."""
    notes = [*history.note_records, *history.warnings(maturity)]
    longest, latest = (spans(history.years[run]) for run in _runs(history, maturity))
    if history.sample.run is None and longest != latest:
        fact = f"The fit needs unbroken years, and takes the longest run, {longest}, not {latest}."
        answers = [answer(f"The {run}", Setting("run", run)) for run in ("latest", "longest")]
        notes.append(question("run", fact, answers))
    return notes


def unbroken(history: History, maturity: int, what: str) -> tuple[slice, list[Note]]:
    """The rows of the run of real long rates to fit, and the notes on them."""
    years, known = history.years, np.flatnonzero(~np.isnan(history.real("long", maturity)))
    longest, latest = _runs(history, maturity)
    run = latest if history.sample.run == "latest" else longest
    if len(run) < FEWEST_OBSERVATIONS:
        raise InputError(
            f"There are at most {len(run)} years in a row of {what}, and its tests and lags need "
            f"{FEWEST_OBSERVATIONS}. Widen {Setting('start')} and {Setting('end')}, or bring "
            "a longer history."
        )
    notes = list(history.note_records)
    if len(run) < len(known):
        fact = (
            f"The fit needs an unbroken run of years, so it uses {spans(years[run])} and leaves out "
            f"{spans(years[np.setdiff1d(known, run)])}."
        )
        advice = "To choose another run, use {} and {}."
        notes.append(warning("gaps", fact, advice, Setting("start"), Setting("end")))
    if len(run) < _SHORT_SAMPLE:
        fact = f"{len(run)} years is a short sample from which to judge persistence over centuries."
        notes.append(warning("short-sample", fact))
    return slice(run[0], run[-1] + 1), [*notes, *history.warnings(maturity)]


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
    def curve(self) -> Curve:
        return self.model.curve()

    @cached_property
    def milestones(self) -> dict[str, Floats]:
        return self.at_milestones(self.curve)

    def at_milestones(self, curve: Curve) -> dict[str, Floats]:
        """A curve at a few years, up to the model's last."""
        last = self.model.years
        t = np.array([*(year for year in _MILESTONES if year < last), last], float)
        return {
            "t": t,
            "discount": curve.discount(t),
            "standard_error": curve.standard_error(t),
            "spot_rate": curve.spot_rate(t, compounding="continuous"),
            "forward_rate": curve.forward_rate(t - 1, t, compounding="continuous"),
        }

    @property
    def _headline(self) -> tuple[str, Estimate]:
        if self.headline in self.estimates:
            return super()._headline
        return f"{self.model.years}_year_spot_rate", Estimate(float(self.milestones["spot_rate"][-1]))

    @property
    def _outcome(self) -> Outcome:
        years = sorted({min(NEAR_YEAR, self.model.years), self.model.years})
        rates = {year: self.curve.spot_rate(year, compounding="continuous") for year in years}
        text = " and ".join(f"{rate:z.1%} at year {year}" for year, rate in rates.items())
        spots = {f"{year}_year_spot_rate": rate for year, rate in rates.items()}
        return Outcome(f"a spot rate of about {text}", {**spots, **super()._outcome.values})

    def _fields(self) -> Mapping[str, Any]:
        return {**super()._fields(), "curve": {"compounding": "continuous", **self.milestones}}
