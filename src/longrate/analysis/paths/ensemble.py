"""Paths of damages and consumption, matched, and handed out a block at a time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from longrate.analysis.paths.damages import Damages, Subtotals, by_emission_year
from longrate.analysis.paths.tables import Paths
from longrate.core.arrays import Floats, generator
from longrate.core.errors import InputError
from longrate.core.notes import Note, distinct, note
from longrate.core.results import InputFile
from longrate.core.settings import Setting

Between = Literal["interpolate", "totals"]
_BLOCK = 1 << 16
_BATCHES = 50
_LONGEST = 10_000


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Matched paths, at the `years` from the first emission year on."""

    consumption: Paths
    damages: tuple[Damages, ...]
    weights: Floats  # They add up to 1.
    years: Floats
    interpolated: bool
    note_records: tuple[Note, ...]
    inputs: tuple[InputFile, ...]

    @property
    def t(self) -> Floats:
        return self.years - self.years[0]

    @cached_property
    def batches(self) -> list[np.ndarray]:
        """The rows, dealt out at random, so that the batches are independent samples. Each has weight."""
        rows = generator(0).permutation(len(self.weights))
        rows = rows[np.argsort(self.weights[rows] == 0, kind="stable")]
        count = min(_BATCHES, int(np.count_nonzero(self.weights)))
        return [np.sort(rows[first::count]) for first in range(count)]

    def blocks(self) -> Iterator[tuple[int, np.ndarray, Floats]]:
        """A batch's number, some of its rows, and their log consumption: few enough to stay in cache."""
        first = 0 if self.interpolated else -len(self.years)
        for number, batch in enumerate(self.batches):
            pieces = min(math.ceil(len(batch) * len(self.years) / _BLOCK), len(batch))
            for rows in np.array_split(batch, pieces):
                logs = np.log(self.consumption.values[rows, first:], dtype=float)
                yield number, rows, self._yearly(logs, self.years) if self.interpolated else logs

    def block(self, damages: Paths, rows: np.ndarray, years: Floats) -> Floats:
        """Some rows of damages at the last of our years. They are 0 before their own first year."""
        width = len(self.consumption.years if self.interpolated else years)
        values = damages.values[rows, -width:].astype(float, copy=False)
        if lacking := width - values.shape[1]:
            values = np.pad(values, ((0, 0), (lacking, 0)))
        if self.interpolated:
            return np.where(years >= damages.years[0], self._yearly(values, years), 0.0)
        return values

    def _yearly(self, values: Floats, wanted: Floats) -> Floats:
        years = self.consumption.years
        left = np.clip(np.searchsorted(years, wanted, side="right") - 1, 0, len(years) - 2)
        share = (wanted - years[left]) / np.diff(years)[left]
        return values[:, left] * (1 - share) + values[:, left + 1] * share


def ensemble(
    consumption: Paths,
    damages: Sequence[Paths],
    weights: Floats | None,
    emission_years: Sequence[float],
    between: Between | None,
    remaining: bool = False,
    subtotals: Subtotals | None = None,
) -> Ensemble:
    notes = [each for table in (consumption, *damages) for each in table.note_records]
    sets = by_emission_year(damages, consumption, emission_years, remaining, subtotals, notes)
    years, starts = consumption.years, [year for each in sets for year in each.emission_years]
    if between not in (None, "interpolate", "totals"):
        raise InputError(f"between must be 'interpolate' or 'totals', not {between!r}.")
    if between is None and damages:
        _require_yearly(years)
    interpolated = between == "interpolate" and bool((np.diff(years) != 1).any())
    for start in starts:
        _check_emission_year(start, years, interpolated)
    if years[-1] - years[0] > _LONGEST:
        raise InputError(f"The paths span more than {_LONGEST:,} years. Check their years.")
    if len(starts) > 1:
        notes.append(note("emission-year", "Each value leaves out the years before its emission year."))
    elif starts[0] > years[0]:
        fact = f"The years before the emission year, {starts[0]:g}, are left out."
        notes.append(note("emission-year", fact))
    if interpolated:
        fact = "Between the years given, damages are interpolated linearly and consumption in logs."
        notes.append(note("between", fact))
    elif between == "totals":
        notes.append(note("between", "Each value counts once, at its own year, as the total for its period."))
    used = starts[0] + np.arange(years[-1] - starts[0] + 1) if interpolated else years[years >= starts[0]]
    shares = _shares(consumption, [weights, *(table.weights for table in (consumption, *damages))], notes)
    inputs = tuple(file for table in (*damages, consumption) for file in table.inputs)
    return Ensemble(consumption, sets, shares, used, interpolated, distinct(notes), inputs)


def _require_yearly(years: Floats) -> None:
    if (is_gap := np.diff(years) != 1).any():
        at = int(is_gap.argmax())
        raise InputError(
            f"The years step from {years[at]:g} to {years[at + 1]:g}, not by 1. "
            f"If the values are yearly flows, use {Setting('between', 'interpolate')}. "
            f"If each is the total for its period, use {Setting('between', 'totals')}."
        )


def _check_emission_year(year: float, years: Floats, interpolated: bool) -> None:
    if not years[0] <= year < years[-1] or not (interpolated or year in years):
        raise InputError(
            f"{Setting('emission_year')} must be one of the paths' years, from {years[0]:g} to "
            f"{years[-2]:g}, not {year:g}."
        )
    if interpolated and (years[-1] - year) % 1:
        raise InputError(
            f"{Setting('between', 'interpolate')} needs a whole number of years "
            "from the emission year to the last."
        )


def _shares(paths: Paths, given: list[Floats | None], notes: list[Note]) -> Floats:
    count, stated = len(paths.values), [weights for weights in given if weights is not None]
    if not stated:
        return np.full(count, 1 / count)
    weights = stated[0]
    if weights.shape != (count,):
        raise InputError(f"There are {weights.size:,} weights for {count:,} paths. Give one for each path.")
    if (bad := ~np.isfinite(weights) | (weights < 0)).any():
        raise InputError(
            f"The weight of {paths.name(int(bad.argmax()))} is {weights[bad][0]:g}. Give 0 or more."
        )
    if not weights.any() or any(not np.array_equal(other, weights) for other in stated):
        raise InputError("The weights are all 0, or are given twice and differ. Give one set of weights.")
    fact = "The paths are weighted."
    if unused := np.count_nonzero(weights == 0):
        fact += f" {unused:,} of them have a weight of 0."
    notes.append(note("weights", fact))
    return weights / weights.sum()
