"""A made-up decommissioning provision at two year ends, each with its own payments, rates and prices."""

from collections.abc import Iterable
from functools import partial

import numpy as np

_PROJECT = """\
# A made-up example: the site, the rates, the prices and every figure are invented.
format = 2
project = "Northwick decommissioning provision (made up)"
base = "{year}-12-31"
timing = "middle"  # Payments are spread through each year.

deflator = "provision-index-{year}.csv"
inflation = "2%"  # After the index's last year.

[[curves]]  # The market's rates up to 30 years, and then towards an ultimate forward rate.
model = "smith-wilson"
name = "Smith-Wilson {year}"
part = "provision-rates-{year}.csv"
nominal = true
last_liquid = 30
ultimate_rate = "4%"
convergence = 70

[[options]]
name = "Northwick"
file = "provision-payments-{year}.csv"

[[sensitivities]]
name = "Long-run inflation at 2.5%"
inflation = "2.5%"
"""

_INFLATION = {2024: (2.6, 2.3, 2.1), 2025: (3.4, 2.5, 2.1, 2.0)}  # From 2025 on, as seen at each year end.
_RATES = {2024: (4.3, 4.1), 2025: (3.9, 4.4)}  # The short and long ends, in percent.


def _csv(title: str, header: Iterable[str], rows: Iterable[Iterable[object]]) -> bytes:
    return "\n".join([title, *(",".join(map(str, row)) for row in (header, *rows)), ""]).encode()


def _project(year: int) -> bytes:
    return _PROJECT.format(year=year).encode()


def _payments(year: int) -> bytes:
    """By 2025 the estimates are in that year's prices, dismantling costs more, and disposal comes later."""
    t, revised = np.arange(year + 1, 2125), year > 2024

    def during(first: int, last: int, amount: float) -> np.ndarray:
        return ((t >= first) & (t <= last)) * amount

    linked = {
        "Defuelling": during(2025, 2031, 42_000),
        "Site care": during(2025, 2074, 3_500) + during(2075, 2124, 900),
        "Dismantling": during(2060, 2074, 56_000 if revised else 50_000),
        "Waste disposal": during(2070 + 3 * revised, 2099 + 3 * revised, 16_000),
    }
    rise = 1 + revised * _INFLATION[2025][0] / 100
    lines = {f"{name} liability ({year} prices)": amounts * rise for name, amounts in linked.items()}
    lines["Lease liability (cash terms)"] = during(2025, 2074, 1_200)
    rows = np.column_stack([t, *lines.values()]).round().astype(int)
    return _csv(f"Made-up payments in £000 as estimated at the end of {year}", ["Year", *lines], rows)


def _rates(year: int) -> bytes:
    short, long = _RATES[year]
    rows = ((t, f"{long + (short - long) * np.exp(-t / 6):.3f}") for t in range(1, 31))
    return _csv(f"Made-up rates at the end of {year}", ["Maturity", "Spot rate (% annual)"], rows)


def _index(year: int) -> bytes:
    levels = 100 * np.cumprod([1, *(1 + rate / 100 for rate in _INFLATION[year])])
    rows = ((at, f"{level:.2f}") for at, level in enumerate(levels, 2024))
    return _csv("A made-up price index and its forecast", ["Year", "Index"], rows)


this_year = partial(_project, 2025)
COMPANIONS = {
    "provision-2024.toml": partial(_project, 2024),
    **{
        f"provision-{name}-{year}.csv": partial(make, year)
        for name, make in {"payments": _payments, "rates": _rates, "index": _index}.items()
        for year in (2024, 2025)
    },
}
