"""How persistent a real rate is: Tables 1 and 3 and Figures 1 to 4 of Freeman et al. (2015)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from longrate.analysis.fitting.sample import spans
from longrate.core.arrays import Floats, whole_number
from longrate.numerics.econometrics.diagnostics import (
    UnitRoot,
    autocorrelations,
    dickey_fuller,
    moving_average,
    rolling_dickey_fuller,
)

WINDOWS = (50, 100)
LAGS = (1, 5, 10)
_PAPERS_SPLIT = 1950
_SHORTEST_PART = 15

Dated = tuple[Floats, Floats]
"""Consecutive years, and the values in them."""


def split_year(years: Floats, chosen: int | None) -> int:
    """Where the sample's second part starts: the paper's year if both parts are long, else the middle."""
    first, last = int(years[0]), int(years[-1])
    if chosen is not None:
        return whole_number(chosen, "The year of the split", first + _SHORTEST_PART, last - _SHORTEST_PART)
    return _PAPERS_SPLIT if first + 30 <= _PAPERS_SPLIT <= last - 30 else (first + last + 1) // 2


def smoothed(years: Floats, values: Floats, span: int = 3) -> Dated:
    """The moving average, dated at its middle year."""
    averages = moving_average(values, span)
    return years[span // 2 :][: len(averages)], averages


@dataclass(frozen=True, eq=False)
class Persistence:
    """Tests on each of `rates`, whole and on either side of `split`; and on `others`, whole."""

    rates: Mapping[str, Dated]
    split: int
    others: Mapping[str, Dated]

    @cached_property
    def unit_roots(self) -> dict[tuple[str, str], tuple[UnitRoot | None, UnitRoot | None]]:
        """By series and years: the test with a constant, and with a trend as well."""
        tests = {}
        for name, (years, values) in {**self.others, **self.rates}.items():
            parts = [years < self.split, years >= self.split] if name in self.rates else []
            for rows in (np.isfinite(years), *parts):
                part = values[rows]
                tests[name, spans(years[rows])] = dickey_fuller(part), dickey_fuller(part, trend=True)
        return tests

    @cached_property
    def rolling(self) -> dict[tuple[str, int], Floats]:
        """By series and window: rows of the window's first year, the persistence, and the test's p-value."""
        by_window = {}
        for name, (years, values) in self.rates.items():
            for window in WINDOWS:
                tests = zip(years, rolling_dickey_fuller(values, window), strict=False)
                if rows := [(year, test.persistence, test.p_value) for year, test in tests if test]:
                    by_window[name, window] = np.array(rows).T
        return by_window

    def fields(self) -> dict[str, Any]:
        return {
            "unit_roots": [
                {"series": name, "years": years, "trend": trend, **asdict(test)}
                for (name, years), tests in self.unit_roots.items()
                for trend, test in zip((False, True), tests, strict=True)
                if test
            ],
            "rolling": [
                {"series": name, "window": window, "first_year": first, "persistence": sums, "p_value": p}
                for (name, window), (first, sums, p) in self.rolling.items()
            ],
            "autocorrelations": {
                name: dict(zip(LAGS, autocorrelations(values, LAGS), strict=True))
                for name, (_, values) in {**self.others, **self.rates}.items()
            },
        }
