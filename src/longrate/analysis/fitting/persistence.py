"""How persistent a real rate is: Tables 1 and 3 and Figures 1 to 4 of Freeman et al. (2015)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from longrate.analysis.fitting.sample import spans
from longrate.core.arrays import Floats, whole_number
from longrate.core.documents import Chart, Column, Table, Trace
from longrate.numerics.econometrics.diagnostics import (
    ADF_LAGS,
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
        found = {}
        for name, (years, values) in self.rates.items():
            for window in WINDOWS:
                tests = zip(years, rolling_dickey_fuller(values, window), strict=False)
                if rows := [(year, test.persistence, test.p_value) for year, test in tests if test]:
                    found[name, window] = np.array(rows).T
        return found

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

    def unit_root_table(self) -> Table:
        titles = {"t": "t", "p": "p", "trend_t": "t, with trend", "trend_p": "p, with trend"}
        columns = [Column("series", ""), Column("years", "Years")]
        columns += [Column(key, title, "number") for key, title in titles.items()]
        rows = [
            (*key, *(text for test in tests for text in _texts(test)))
            for key, tests in self.unit_roots.items()
        ]
        caption = (
            f"Augmented Dickey-Fuller, with a constant and {ADF_LAGS} lagged differences; MacKinnon's "
            "p-values. A small p rejects a unit root."
        )
        return Table("Unit roots", columns, rows, caption)

    def table(self) -> Table:
        columns = [Column("series", ""), *(Column(f"lag_{lag}", f"Lag {lag}", "number") for lag in LAGS)]
        for window in WINDOWS:
            columns.append(Column(f"persistence_{window}", f"{window}-year windows", "number"))
            columns.append(Column(f"rejected_{window}", "Rejected", "share"))
        rows = []
        for name, (_, values) in {**self.others, **self.rates}.items():
            row: list[Any] = [
                name,
                *(f"{value:.3f}" if np.isfinite(value) else None for value in autocorrelations(values, LAGS)),
            ]
            for window in WINDOWS:
                if (found := self.rolling.get((name, window))) is None:
                    row += [None, None]
                else:
                    row += [f"{found[1].min():.2f} to {found[1].max():.2f}", float(np.mean(found[2] < 0.05))]
            rows.append(row)
        caption = (
            f"Autocorrelations; then, over rolling windows, the range of the sum of an AR({ADF_LAGS + 1})'s "
            "coefficients, and how often a unit root is rejected at 5%."
        )
        return Table("Persistence", columns, rows, caption)

    def charts(self) -> list[Chart]:
        return [
            Chart(
                f"{name}: persistence over {window}-year windows",
                "First year of the window",
                "Sum of coefficients, and p-value",
                [
                    Trace(f"Sum of the AR({ADF_LAGS + 1}) coefficients", first, sums),
                    Trace("p-value of a unit root", first, p),
                    Trace("5%", first[[0, -1]], [0.05, 0.05], "dashed"),
                ],
            )
            for (name, window), (first, sums, p) in self.rolling.items()
        ]


def _texts(test: UnitRoot | None) -> tuple[str | None, str | None]:
    return (f"{test.statistic:.2f}", f"{test.p_value:.3f}") if test else (None, None)
