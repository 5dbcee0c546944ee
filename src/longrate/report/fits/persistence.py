"""Tables 1 and 3 and Figures 1 to 4 of Freeman et al. (2015)."""

from typing import Any

import numpy as np

from longrate.analysis.fitting.persistence import LAGS, WINDOWS, Persistence
from longrate.numerics.econometrics.diagnostics import ADF_LAGS, UnitRoot, autocorrelations
from longrate.report.document import Chart, Column, Table, Trace


def unit_root_table(persistence: Persistence) -> Table:
    titles = {"t": "t", "p": "p", "trend_t": "t, with trend", "trend_p": "p, with trend"}
    columns = [Column("series", ""), Column("years", "Years")]
    columns += [Column(key, title, "number") for key, title in titles.items()]
    rows = [
        (*key, *(text for test in tests for text in _texts(test)))
        for key, tests in persistence.unit_roots.items()
    ]
    caption = (
        f"Augmented Dickey-Fuller, with a constant and {ADF_LAGS} lagged differences; MacKinnon's "
        "p-values. A small p rejects a unit root."
    )
    return Table("Unit roots", columns, rows, caption)


def persistence_table(persistence: Persistence) -> Table:
    columns = [Column("series", ""), *(Column(f"lag_{lag}", f"Lag {lag}", "number") for lag in LAGS)]
    for window in WINDOWS:
        columns.append(Column(f"persistence_{window}", f"{window}-year windows", "number"))
        columns.append(Column(f"rejected_{window}", "Rejected", "share"))
    rows = []
    for name, (_, values) in {**persistence.others, **persistence.rates}.items():
        row: list[Any] = [
            name,
            *(f"{value:.3f}" if np.isfinite(value) else None for value in autocorrelations(values, LAGS)),
        ]
        for window in WINDOWS:
            if (name, window) in persistence.rolling:
                _, sums, p_values = persistence.rolling[name, window]
                row += [f"{sums.min():.2f} to {sums.max():.2f}", float(np.mean(p_values < 0.05))]
            else:
                row += [None, None]
        rows.append(row)
    caption = (
        f"Autocorrelations; then, over rolling windows, the range of the sum of an AR({ADF_LAGS + 1})'s "
        "coefficients, and how often a unit root is rejected at 5%."
    )
    return Table("Persistence", columns, rows, caption)


def rolling_charts(persistence: Persistence) -> list[Chart]:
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
        for (name, window), (first, sums, p) in persistence.rolling.items()
    ]


def _texts(test: UnitRoot | None) -> tuple[str | None, str | None]:
    return (f"{test.statistic:.2f}", f"{test.p_value:.3f}") if test else (None, None)
