"""Files to start from. Every figure in them is made up."""

import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from longrate.catalog import bypass, flood_scheme, provision
from longrate.core.arrays import Floats


@dataclass(frozen=True)
class Example:
    filename: str
    description: str
    command: str  # What to try on it; {} stands for the file, and {folder} starts a path beside it.
    content: Callable[[], bytes]
    companions: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)  # Files written beside it.


def _csv(title: str, header: Sequence[object], rows: Iterable[Iterable[float]]) -> bytes:
    lines = [title, ",".join(map(str, header)), *(",".join(f"{x:.6g}" for x in row) for row in rows)]
    return "\n".join([*lines, ""]).encode()


def _flood_options() -> dict[str, dict[str, Floats]]:
    t = np.arange(120)
    risk = 900 * 1.012**t  # Yearly flood damage with no defence, rising with the sea.

    def built(cost: float, renewal: float, every: int) -> Floats:
        return np.select([t < 3, t % every == 0], [cost / 3, renewal], 0.0)

    return {
        "Do minimum": {
            "Capital cost": built(900, 600, 20),
            "Maintenance": np.full(120, 110.0),
            "Damage avoided": (t >= 3) * risk * 0.3 * 0.99**t,
        },
        "Sea wall": {
            "Capital cost": built(12_000, 5_000, 50),
            "Maintenance": (t >= 3) * 140.0,
            "Damage avoided": (t >= 3) * risk * 0.95 * 0.998**t,
        },
        "Wall and wetland": {
            "Capital cost": built(24_000, 2_500, 50),
            "Maintenance": (t >= 3) * 120.0,
            "Damage avoided": (t >= 3) * risk * 0.98,
            "Habitat": np.clip((t - 3) / 20, 0, 1) * 190 * 1.01**t,
        },
    }


def _flood_defence() -> bytes:
    """A workbook as analysts build them: a cover, a sheet for each option, years across, and subtotals."""
    from xlsxwriter import Workbook
    from xlsxwriter.utility import xl_rowcol_to_cell as cell

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})  # So that the checksum never changes.
        bold, plain = (
            book.add_format({"bold": True, "num_format": "#,##0"}),
            book.add_format({"num_format": "#,##0"}),
        )
        cover = [
            "A flood defence over 120 years",
            "A made-up example: the place and every figure are invented.",
        ]
        book.add_worksheet("Cover").write_column(0, 0, cover)
        for option, lines in _flood_options().items():
            sheet = book.add_worksheet(option)
            sheet.write_column(0, 0, [f"{option} (made up)", "Real 2026 prices"], bold)
            sheet.write_row(
                3, 0, ["£000", *(f"{year}/{(year + 1) % 100:02}" for year in range(2026, 2146))], bold
            )
            amounts, last = np.round(list(lines.values())), 5 + len(lines)
            for i, name in enumerate(lines):
                sheet.write_row(4 + i + (i >= 2), 0, [name, *amounts[i]], plain)
            sheet.write(6, 0, "Total costs", bold)
            sheet.write(last, 0, "Net benefit", bold)
            for year, (costs, benefits) in enumerate(
                zip(amounts[:2].sum(0), amounts[2:].sum(0), strict=True), 1
            ):
                sheet.write_formula(6, year, f"=SUM({cell(4, year)}:{cell(5, year)})", bold, costs)
                net = f"=SUM({cell(7, year)}:{cell(last - 1, year)})-{cell(6, year)}"
                sheet.write_formula(last, year, net, bold, benefits - costs)
            sheet.set_column(0, 0, 26)
            sheet.freeze_panes(4, 1)
    return content.getvalue()


def _decommissioning() -> bytes:
    t = np.arange(151)
    lines = [
        np.where(t < 8, 180, 0),
        np.where(t < 80, 12, 4),
        np.where((t >= 80) & (t < 95), 260, 0),
        np.where((t >= 85) & (t < 120), 70, 0),
    ]
    header = ["Year", "Defuelling cost", "Care and maintenance", "Dismantling cost", "Waste disposal cost"]
    title = "A made-up decommissioning liability in £m at real 2026 prices"
    return _csv(title, header, np.column_stack([2026 + t, *lines]))


def _history() -> bytes:
    rng, n = np.random.default_rng(1), 150

    def wandering(persistence: float, sd: float) -> Floats:
        return np.convolve(rng.normal(0, sd, 2 * n), persistence ** np.arange(n))[n : 2 * n]

    expected, real = 0.03 + wandering(0.95, 0.005), 0.012 + wandering(0.6, 0.015)
    inflation = expected + wandering(0.3, 0.012)
    short = np.expm1(real + expected)
    long = np.expm1(0.024 + 0.15 * (real - 0.012) + expected + wandering(0.85, 0.003))
    growth = rng.normal(0.019, 0.025, n) - 0.17 * np.isin(np.arange(n), (40, 56, 101))
    columns = [
        np.arange(1876, 2026),
        100 * short,
        100 * long,
        *(100 * np.exp(np.cumsum([inflation, growth], 1))),
    ]
    header = ["year", "short_rate", "long_rate", "cpi", "real_consumption_per_head"]
    return _csv("A simulated history of a made-up country (not real data)", header, np.column_stack(columns))


def _climate_paths(damages: bool) -> bytes:
    rng, t = np.random.default_rng(2), np.arange(281)
    growth = rng.normal(0.015, 0.004, (500, 1)) + rng.normal(0, 0.015, (500, 280))
    consumption = np.exp(np.column_stack([np.zeros(500), growth.cumsum(axis=1)]))
    harm = 1.2 * -np.expm1(-t / 25) * np.exp(-t / 300) * consumption**0.9 * rng.lognormal(0, 0.4, (500, 1))
    title = (
        "Simulated paths of made-up "
        f"{'damages from a tonne of carbon' if damages else 'consumption per head'}"
    )
    rows = np.column_stack([np.arange(1, 501), harm if damages else 12_000 * consumption])
    return _csv(title, ["path", *(2020 + t)], rows)


def _draws() -> bytes:
    rng = np.random.default_rng(3)
    consumption = rng.lognormal(10, 0.3, 1000)
    benefit = consumption**0.8 * rng.lognormal(0, 0.2, 1000)
    return _csv(
        "Simulated draws for a made-up project",
        ["consumption", "benefit"],
        zip(consumption, benefit, strict=True),
    )


_MODEL = b"""format = 1
model = "steps"
name = "my-schedule"
description = "A made-up schedule to edit"
bands = [{ until = 40, rate = "3%" }, { until = 100, rate = "2%" }, { rate = "1.5%" }]
"""
_PATHS = "paths --damages damages.csv --consumption consumption.csv"

EXAMPLES = {
    "flood-defence": Example(
        "flood-defence.xlsx", "Three options over 120 years", "value {}", _flood_defence
    ),
    "flood-scheme": Example(
        "flood-scheme.toml",
        "A whole appraisal: a project file, its workbook and its prices",
        "value {} --out report.html",
        flood_scheme.PROJECT.encode,
        {
            "flood-scheme.xlsx": flood_scheme.workbook,
            "flood-scheme-deflator.csv": flood_scheme.deflator,
            "flood-scheme-carbon.csv": flood_scheme.carbon_prices,
        },
    ),
    "bypass": Example(
        "bypass.xlsx", "A workbook with old factors and two mistakes", "audit {}", bypass.workbook
    ),
    "decommissioning": Example("decommissioning.csv", "A 150-year liability", "value {}", _decommissioning),
    "provision": Example(
        "provision-2025.toml",
        "A provision at two year ends: project files, payments, rates and prices",
        "compare {folder}provision-2024.toml {}",
        provision.this_year,
        provision.COMPANIONS,
    ),
    "history": Example("history.csv", "Simulated yields, prices and consumption", "fit ou {}", _history),
    "damages": Example("damages.csv", "500 simulated paths of damages", _PATHS, lambda: _climate_paths(True)),
    "consumption": Example(
        "consumption.csv", "Their consumption paths", _PATHS, lambda: _climate_paths(False)
    ),
    "draws": Example("draws.csv", "Simulated draws of benefit and consumption", "beta {}", _draws),
    "model": Example("model.toml", "A model file to edit", "curve {}", lambda: _MODEL),
}
