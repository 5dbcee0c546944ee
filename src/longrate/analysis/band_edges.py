"""A curve as a few forward bands, with edges on whole years.

Each band's rate carries the table to the curve's own factor at the band's end, so errors do not pile up
from band to band. The edges minimise the worst error in the log factor in between.

A floor, and the rule that rates decline, are put on the yearly forward rates before any edge is chosen.
Otherwise the error that no table could avoid would decide the edges.

The method follows no paper. Its bands are forward rates that chain, as official tables' are: see HM Treasury,
Discounting: Green Book supplementary guidance (October 2026), paragraph 3.9.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, from_continuous, to_continuous
from longrate.core.errors import InputError
from longrate.core.settings import Setting


@dataclass(frozen=True)
class RateRules:
    """What a published table asks of its rates."""

    compounding: Compounding
    round_to: float | None
    floor: float | None
    declining: bool

    def floored(self, logs: Floats) -> Floats:
        """Yearly log factors, with each forward rate that is below the floor raised to it."""
        if self.floor is None or self.floor <= -1:
            return logs
        raised = np.maximum(to_continuous(self.floor, self.compounding) + np.diff(logs), 0)
        return logs - np.append(0.0, np.cumsum(raised))

    def levelled(self, logs: Floats) -> Floats:
        """If rates must decline, the greatest convex function below `logs`: rising ones share their mean."""
        if not self.declining:
            return logs
        years, corners = np.arange(len(logs)), [0]
        while (last := corners[-1]) < years[-1]:
            slopes = (logs[last + 1 :] - logs[last]) / (years[last + 1 :] - last)
            corners.append(last + 1 + int(slopes.argmin()))
        return np.interp(years, corners, logs[corners])

    def applied(self, continuous: float, ceiling: float) -> float:
        """A band's rate as the table states it. `ceiling` is the rate of the band before."""
        rate = from_continuous(continuous, self.compounding)
        if self.round_to and math.isfinite(rate):
            rate = round(rate / self.round_to) * self.round_to
        if self.declining:
            rate = min(rate, ceiling)
        if self.floor is not None:
            rate = max(rate, self.floor)
        rate = round(rate, 12)
        if not -1 < rate < 100:
            raise InputError(
                f"A band would need a rate of {rate:.0%}. "
                f"Use {Setting('floor')}, or a shorter {Setting('until')}."
            )
        return rate + 0.0  # Never -0%.


def best_edges(logs: Floats, bands: int) -> list[int]:
    """The ends of the bands whose chords stray least from `logs`, by dynamic programming over all choices."""
    n = len(logs)
    stray = np.full((n, n), np.inf)  # The worst error of one band from year i to year j.
    for i in range(n - 1):
        rise, years = logs[i + 1 :] - logs[i], np.arange(1, n - i)
        stray[i, i + 1 :] = np.tril(np.abs(np.outer(rise / years, years) - rise)).max(axis=1)
    worst, previous = stray[0], []
    for _ in range(bands - 1):
        if worst[-1] < 1e-11:  # Exact already.
            break
        candidates = np.maximum(worst[:, None], stray)
        previous.append(candidates.argmin(axis=0))
        worst = candidates.min(axis=0)
    ends = [n - 1]
    for choice in reversed(previous):
        ends.append(int(choice[ends[-1]]))
    return ends[::-1]


def band_rates(logs: Floats, ends: Sequence[int], rules: RateRules) -> list[float]:
    """The rate of each band. What rounding costs in one band, the next makes up if the rules let it."""
    rates: list[float] = []
    reached = 0.0
    for (start, end), target in zip(pairwise([0, *ends]), logs[list(ends)].tolist(), strict=True):
        rates.append(rules.applied((reached - target) / (end - start), rates[-1] if rates else math.inf))
        reached -= to_continuous(rates[-1], rules.compounding) * (end - start)
    return rates


def log_errors(logs: Floats, ends: Sequence[int], rules: RateRules) -> Floats:
    """The table's log factor less the curve's, in each year."""
    rates = to_continuous(np.array(band_rates(logs, ends, rules)), rules.compounding)
    return -np.cumsum(np.append(0.0, np.repeat(rates, np.diff([0, *ends])))) - logs


def improved_edges(logs: Floats, ends: Sequence[int], bands: int, rules: RateRules) -> list[int]:
    """Edges moved one at a time while that lowers the worst error: rounded rates prefer other edges."""

    def worst(trial: Sequence[int]) -> float:
        return float(np.abs(log_errors(logs, trial, rules)).max())

    best = list(ends)
    while len(best) < bands:  # Spare bands can make up for the rounding, so halve the longest.
        start, end = max(pairwise([0, *best]), key=lambda band: band[1] - band[0])
        best = sorted([*best, (start + end) // 2])
    error = worst(best)
    for _ in range(6):
        before = error
        for i in range(len(best) - 1):
            for year in range(best[i - 1] + 1 if i else 1, best[i + 1]):
                trial = [*best[:i], year, *best[i + 1 :]]
                if (trial_error := worst(trial)) < error - 1e-12:
                    best, error = trial, trial_error
        if error == before:
            break
    return best
