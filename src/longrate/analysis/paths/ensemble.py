"""Paths of damages and consumption, checked, matched, and handed out a block at a time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from longrate.core.arrays import Floats, as_floats, require_finite
from longrate.core.errors import InputError
from longrate.core.notes import Note, distinct, note
from longrate.core.results import InputFile
from longrate.core.settings import Setting

MOST_VALUES = 60_000_000
"""The most numbers in one set of paths: 200,000 paths by 300 years."""

Between = Literal["interpolate", "totals"]
_BLOCK = 1 << 16
_LONGEST = 10_000
_SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|median|std|sd|min|max", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Paths:
    """A row for each path, and a column for each of the ascending `years`."""

    what: str  # For messages: the file, or "damages".
    values: np.ndarray
    years: Floats
    names: np.ndarray | None = None  # Sorted, so that the order of a file's rows cannot matter.
    weights: Floats | None = None
    note_records: tuple[Note, ...] = ()
    inputs: tuple[InputFile, ...] = ()

    def name(self, row: int) -> str:
        return f"path {self.names[row]}" if self.names is not None else f"the path in row {row} (from 0)"

    def check(self, *, positive: bool) -> None:
        low, high = self.values.min(axis=1), self.values.max(axis=1)
        bad = ~(np.isfinite(low) & np.isfinite(high)) | (positive & (low <= 0))
        if bad.any():
            row = self.values[bad.argmax()]
            column = int(np.argmax(~np.isfinite(row) | (positive & (row <= 0))))
            problem = "is missing" if np.isnan(row[column]) else f"is {row[column]:g}"
            raise InputError(
                f"{self.what}: in {self.name(int(bad.argmax()))}, "
                f"the value for {self.years[column]:g} {problem}, "
                f"but it must be a {'positive' if positive else 'finite'} number ({bad.sum():,} of "
                f"{len(bad):,} "
                "paths have such a value). No path is dropped for you: correct them, "
                "or remove them from both sets."
            )


def within_limit(what: str, count: float) -> None:
    if count > MOST_VALUES:
        raise InputError(
            f"{what} has more than {MOST_VALUES:,} values, the limit. Split the paths into batches."
        )


def arranged(what: str, values: Any, years: Any, names: Any = None, weights: Any = None) -> Paths:
    """Paths in order of their names, and years in order. An array that is in order already is not copied."""
    array = values if type(values) is np.ndarray and values.dtype.kind in "fiu" else as_floats(values, what)
    if years is None:
        raise InputError(f"{what} does not say its years. Give them as years.")
    times = as_floats(years, f"The years of {what}")
    require_finite(times, f"{what}: years")
    if array.ndim != 2 or not array.size or times.shape != array.shape[1:]:
        raise InputError(
            f"{what} has the shape {array.shape}. Give a row for each path, "
            f"and {times.size} columns of years."
        )
    within_limit(what, array.size)
    if (np.diff(times) <= 0).any():
        order = _order(times, what, "year")
        times, array = times[order], array[:, order]
    weights = None if weights is None else as_floats(weights, f"The weights of {what}")
    if any(extra is not None and np.shape(extra) != (len(array),) for extra in (names, weights)):
        raise InputError(f"{what} needs one name and one weight for each of its {len(array):,} paths.")
    if names is not None:
        names = np.array([str(name).strip().removesuffix(".0") for name in np.asarray(names).tolist()])
        if summary := next(filter(_SUMMARY.fullmatch, names.tolist()), None):
            raise InputError(f"{what}: '{summary}' sums up the paths, and would count as one. Remove it.")
        order = _order(names, what, "path")
        names, array, weights = names[order], array[order], None if weights is None else weights[order]
    return Paths(what, array, times, names, weights)


def _order(labels: np.ndarray, what: str, kind: str) -> np.ndarray:
    order = np.argsort(labels)
    if (twice := labels[order][1:] == labels[order][:-1]).any():
        label = str(labels[order][twice.argmax()]).removesuffix(".0")
        raise InputError(f"{what}: {kind} {label} appears twice. Give each {kind} once.")
    return order


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Matched paths from the emission year on. `t` counts years from it."""

    consumption: Paths
    damages: Paths | None
    weights: Floats  # They add up to 1.
    t: Floats
    emission_year: float
    interpolated: bool
    note_records: tuple[Note, ...]

    def blocks(self) -> Iterator[tuple[slice, Floats, Floats]]:
        """Rows, their log consumption and their damages, in pieces small enough to stay in cache."""
        years, wanted = self.consumption.years, self.t + self.emission_year
        first = len(years) - len(self.t)
        left = np.clip(np.searchsorted(years, wanted, side="right") - 1, 0, len(years) - 2)
        share = (wanted - years[left]) / np.diff(years)[left]

        def at_times(values: np.ndarray) -> Floats:
            if self.interpolated:
                return values[:, left] * (1 - share) + values[:, left + 1] * share
            return values[:, first:]

        step = max(_BLOCK // len(self.t), 1)
        for start in range(0, len(self.weights), step):
            rows = slice(start, start + step)
            logs = at_times(np.log(self.consumption.values[rows], dtype=float))
            yield rows, logs, at_times(self.damages.values[rows]) if self.damages else logs[:, :0]


def ensemble(
    consumption: Paths,
    damages: Paths | None,
    weights: Floats | None,
    emission_year: float | None,
    between: Between | None,
) -> Ensemble:
    notes = [*consumption.note_records, *(damages.note_records if damages else ())]
    if damages:
        _match(damages, consumption)
        damages.check(positive=False)
    consumption.check(positive=True)
    years, steps = consumption.years, np.diff(consumption.years)
    if between not in (None, "interpolate", "totals"):
        raise InputError(f"between must be 'interpolate' or 'totals', not {between!r}.")
    if between is None and damages and (steps != 1).any():
        at = int(np.argmax(steps != 1))
        raise InputError(
            f"The years step from {years[at]:g} to {years[at + 1]:g}, not by 1. "
            f"If the values are yearly flows, use {Setting('between', 'interpolate')}. "
            f"If each is the total for its period, use {Setting('between', 'totals')}."
        )
    start = years[0] if emission_year is None else emission_year
    interpolated = between == "interpolate" and bool((steps != 1).any())
    if not years[0] <= start < years[-1] or not (interpolated or start in years):
        raise InputError(
            f"{Setting('emission_year')} must be one of the paths' years, from {years[0]:g} to {years[-2]:g}."
        )
    if years[-1] - years[0] > _LONGEST:
        raise InputError(f"The paths span more than {_LONGEST:,} years. Check their years.")
    if start > years[0]:
        notes.append(note("emission-year", f"The years before the emission year, {start:g}, are left out."))
    if interpolated:
        if (years[-1] - start) % 1:
            raise InputError(
                f"{Setting('between', 'interpolate')} needs a whole number of years "
                "from the emission year to the last."
            )
        fact = "Between the years given, damages are interpolated linearly and consumption in logs."
        notes.append(note("between", fact))
    elif between == "totals":
        notes.append(note("between", "Each value counts once, at its own year, as the total for its period."))
    t = np.arange(years[-1] - start + 1) if interpolated else years[years >= start] - start
    shares = _shares(consumption, [weights, consumption.weights, damages.weights if damages else None], notes)
    return Ensemble(consumption, damages, shares, t, float(start), interpolated, distinct(notes))


def require_same_names(one: Paths, other: Paths) -> None:
    if one.names is not None and other.names is not None:
        for has, lacks in ((one, other), (other, one)):
            if (extra := np.setdiff1d(np.asarray(has.names), np.asarray(lacks.names))).size:
                raise InputError(
                    f"Path {extra[0]} is in {has.what} but not in {lacks.what} ({extra.size:,} such paths). "
                    "Give both the same paths."
                )
    elif len(one.values) != len(other.values):
        raise InputError(
            f"{one.what} has {len(one.values):,} paths and {other.what} has {len(other.values):,}. "
            "Match them."
        )
    elif one.names is not None or other.names is not None:
        named, bare = (one, other) if other.names is None else (other, one)
        raise InputError(
            f"{named.what} names its paths and {bare.what} does not. Name them in both, or in neither."
        )


def _match(damages: Paths, consumption: Paths) -> None:
    require_same_names(damages, consumption)
    if not np.array_equal(damages.years, consumption.years):
        year = np.setxor1d(damages.years, consumption.years)[0]
        raise InputError(
            f"The year {year:g} is in only one of {damages.what} and {consumption.what}. Match their years."
        )


def _shares(paths: Paths, given: list[Floats | None], notes: list[Note]) -> Floats:
    count, found = len(paths.values), [weights for weights in given if weights is not None]
    if not found:
        return np.full(count, 1 / count)
    weights = found[0]
    if weights.shape != (count,):
        raise InputError(f"There are {weights.size:,} weights for {count:,} paths. Give one for each path.")
    if (bad := ~np.isfinite(weights) | (weights < 0)).any():
        raise InputError(
            f"The weight of {paths.name(int(bad.argmax()))} is {weights[bad][0]:g}. Give 0 or more."
        )
    if not weights.any() or any(not np.array_equal(other, weights) for other in found):
        raise InputError("The weights are all 0, or are given twice and differ. Give one set of weights.")
    unused = np.count_nonzero(weights == 0)
    fact = "The paths are weighted." + f" {unused:,} of them have a weight of 0." * bool(unused)
    notes.append(note("weights", fact))
    return weights / weights.sum()
