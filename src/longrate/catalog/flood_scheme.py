"""A made-up flood scheme as an analyst receives it: the engineers' workbook, prices, and a project file."""

import io
from datetime import datetime

import numpy as np

from longrate.core.arrays import Floats

_FIRST_YEAR, _YEARS = 2026, 120

PROJECT = """\
# A made-up example: the place, the prices and every figure are invented.
format = 2
project = "Saltmere flood scheme (made up)"
curves = ["uk-2026"]
baseline = "Do minimum"
price_year = 2026
deflator = "flood-scheme-deflator.csv"
inflation = "2%"  # After the deflator's last year.

[[options]]
file = "flood-scheme.xlsx"

[lines]
"Land purchase (2024 prices)" = { role = "cost", category = "Capital", public = true }
"Renewals (2022 prices)" = { role = "cost", uplift = "20%", category = "Upkeep", public = true }
"Maintenance (cash terms)" = { role = "cost", category = "Upkeep", public = true }
"Carbon emitted (tonnes)" = { role = "cost", price = "flood-scheme-carbon.csv", category = "Carbon" }
"Injury and illness" = { role = "damage", growth = "2%", category = "Health" }  # The Green Book's growth.
"Habitat benefits" = { role = "benefit", category = "Habitat" }

[lines."Construction (2022 prices)"]
role = "cost"
uplift = "uk-standard-civil"  # Optimism bias.
category = "Capital"
public = true

# From the risk register: a 30% chance of this cost.
[lines."Ground remediation (2022 prices)"]
role = "cost"
scale = { distribution = "discrete", values = [0, 1], probabilities = [0.7, 0.3] }
category = "Capital"
public = true

# One draw serves every option, since they face the same sea.
[lines."Residual flood damage"]
role = "damage"
scale = { distribution = "triangular", low = 0.6, mode = 0.9, high = 1.5 }
category = "Flood damage"

[[sensitivities]]
name = "Old UK rates, with the old health rate"
curves = ["uk-2003"]
lines."Injury and illness" = { curve = "uk-2003-health", growth = 0 }

[[sensitivities]]
name = "Optimism bias at 66%"
lines."Construction (2022 prices)" = { uplift = "uk-non-standard-civil" }

[[sensitivities]]
name = "Flood damage 30% lower"
lines."Residual flood damage" = { scale = 0.7 }

[[sensitivities]]
name = "Flood damage 30% higher"
lines."Residual flood damage" = { scale = 1.3 }

[[sensitivities]]
name = "Habitat worth half as much"
lines."Habitat benefits" = { scale = 0.5 }

[[sensitivities]]
name = "Carbon price doubled"
lines."Carbon emitted (tonnes)" = { scale = 2 }
"""

Lines = dict[str, Floats]


def _options() -> dict[str, tuple[Lines, Lines]]:
    """Each option's costs, and its other lines."""
    t = np.arange(_YEARS)
    building = np.append([0.2, 0.45, 0.35], np.zeros(_YEARS - 3))
    undefended = 2_100 * 1.011**t  # Yearly flood damage, rising with the sea.

    def option(
        works: int, land: int, renewal: int, every: int, upkeep: int, ground: int, left: float, wear: float
    ) -> tuple[Lines, Lines]:
        """`left` is the share of the damage that the new works let through, and `wear` its yearly growth."""
        renewing = (t > 0) & (t % every == 0)
        damage = undefended * np.where(t < 3, 0.8, np.minimum(left * (1 + wear) ** t, 1))
        costs = {
            "Land purchase (2024 prices)": land * (t == 0),
            "Construction (2022 prices)": works * building,
            "Ground remediation (2022 prices)": ground * (t == 1),
            "Renewals (2022 prices)": renewal * renewing,
            "Maintenance (cash terms)": upkeep * 1.02**t,
        }
        others = {
            "Residual flood damage": damage,
            "Injury and illness": 0.12 * undefended[0] * damage / undefended,
            "Carbon emitted (tonnes)": 0.4 * works * building + 0.25 * renewal * renewing,
        }
        return {name: x for name, x in costs.items() if x.any()}, others

    options = {
        "Do minimum": option(900, 0, 700, 20, 160, 0, 0.8, 0.002),
        "Raise the banks": option(11_000, 400, 3_000, 30, 210, 2_000, 0.24, 0.007),
        "Tidal barrier": option(34_000, 900, 8_000, 40, 420, 9_000, 0.03, 0.004),
        "Setback and marsh": option(20_500, 7_000, 2_500, 50, 150, 4_000, 0.16, 0.003),
    }
    options["Setback and marsh"][1]["Habitat benefits"] = 260 * np.clip((t - 3) / 20, 0, 1)
    return options


def workbook() -> bytes:
    from xlsxwriter import Workbook
    from xlsxwriter.utility import xl_range

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})  # So that the checksum never changes.
        bold, plain = (book.add_format({"bold": x, "num_format": "#,##0"}) for x in (True, False))
        cover = ["Saltmere flood scheme", "A made-up example: the place and every figure are invented."]
        book.add_worksheet("Cover").write_column(0, 0, cover)
        years = [f"{year}/{(year + 1) % 100:02}" for year in range(_FIRST_YEAR, _FIRST_YEAR + _YEARS)]
        for option, (costs, others) in _options().items():
            sheet, total = book.add_worksheet(option), 4 + len(costs)
            sheet.write_column(0, 0, [f"{option} (made up)", "2026 prices unless stated"], bold)
            sheet.write_row(3, 0, ["£000", *years], bold)
            for first, lines in ((4, costs), (total + 1, others)):
                for row, (name, amounts) in enumerate(lines.items(), first):
                    sheet.write_row(row, 0, [name, *np.round(amounts)], plain)
            sheet.write(total, 0, "Total costs", bold)
            for at, amount in enumerate(np.round(list(costs.values())).sum(axis=0), 1):
                sheet.write_formula(total, at, f"=SUM({xl_range(4, at, total - 1, at)})", bold, amount)
            sheet.set_column(0, 0, 34)
            sheet.freeze_panes(4, 1)
    return content.getvalue()


def deflator() -> bytes:
    levels = (84.0, 89.5, 93.2, 96.9, 100.0, 102.3, 104.4, 106.5, 108.6)
    rows = (f"{year},{level}\n" for year, level in enumerate(levels, 2022))
    return "".join(["A made-up price index\nYear,Index\n", *rows]).encode()


def carbon_prices() -> bytes:
    rows = (f"{_FIRST_YEAR + t},{250 * 1.015**t:.0f}\n" for t in range(_YEARS))
    return "".join(["A made-up value of carbon\nYear,£ per tonne (2024 prices)\n", *rows]).encode()
