"""A belief about the future trend of growth, from how growth has moved between decades.

A sample mean's standard error would do only if the trend had never changed. Here the belief is normal. Its
centre is the trend of the last 30 years, and its standard deviation is that of the 20-year means within the
last 70 years. Older years say little about a modern economy's trend, and hold two world wars.

The method follows no paper. Gollier (2012, section 3.1) takes the belief as given.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from longrate.core.arrays import Floats

RECENT_YEARS, PERIOD_YEARS, MEMORY_YEARS = 30, 20, 70
_DECADE = 10


@dataclass(frozen=True)
class Decade:
    """Ten years in which growth is known, and their mean."""

    first: int
    last: int
    growth: float

    @property
    def years(self) -> str:
        return f"{self.first}-{self.last}"


@dataclass(frozen=True)
class TrendBelief:
    centre: float  # The recent trend, unless the user states another.
    spread: float
    recent: float
    error: float  # The sampling error of `recent`. The spread is never less.
    decades: tuple[Decade, ...]
    movement: str  # From the first decade to the last, in words. Empty if chance could explain it.

    @classmethod
    def of(cls, years: Floats, growth: Floats) -> Self:
        """From at least 30 years of log growth, with no NaN."""
        years, growth = years[-MEMORY_YEARS:], growth[-MEMORY_YEARS:]
        # These weights give the slope of a least-squares line through the log level. A plain mean rests on
        # the first and last levels alone, so one bad last year would move it.
        steps = np.arange(1.0, RECENT_YEARS + 1)
        weights = steps * steps[::-1] / (steps @ steps[::-1])
        recent = float(weights @ growth[-RECENT_YEARS:])
        error = float(growth[-RECENT_YEARS:].std(ddof=1) * math.sqrt(weights @ weights))
        between_periods = float(sliding_window_view(growth, PERIOD_YEARS).mean(axis=1).std())

        whole = slice(len(growth) % _DECADE, None)
        spans, by_decade = years[whole].reshape(-1, _DECADE), growth[whole].reshape(-1, _DECADE)
        decades = tuple(
            Decade(int(span[0]), int(span[-1]), float(row.mean()))
            for span, row in zip(spans, by_decade, strict=True)
        )
        chance = 2 * math.sqrt(by_decade[[0, -1]].var(axis=1, ddof=1).sum() / _DECADE)
        movement = _movement(decades[0], decades[-1], chance)
        return cls(recent, max(between_periods, error), recent, error, decades, movement)

    def reach(self, tail_share: float) -> float:
        """How far the belief reaches on either side, once this share is cut from each tail."""
        from scipy.special import ndtri

        return -float(ndtri(tail_share)) * self.spread


def _movement(first: Decade, last: Decade, chance: float) -> str:
    if abs(last.growth - first.growth) <= chance:
        return ""
    verb = "fell" if last.growth < first.growth else "rose"
    before, after = f"{first.growth:z.1%} a year in {first.years}", f"{last.growth:z.1%} in {last.years}"
    return f"Growth {verb} from {before} to {after}."
