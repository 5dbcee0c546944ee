"""Discount factors from a table of factors, spot rates or forward rates."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import to_continuous
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, label_text, years_between
from longrate.files.extract.amounts import line_values
from longrate.files.layout import CurveLayout
from longrate.files.words import quoted
from longrate.models.schedules import Tabulated

_UNITS = {"percent": "in percent", "fraction": "as fractions"}


def extract_curve(layout: CurveLayout, name: str) -> Tabulated:
    table, cells = layout.table, layout.cells
    order = np.argsort(table.years[cells.positions])
    values = line_values(table, cells, flows=False)[order] / (100 if layout.unit == "percent" else 1)
    t, start = _years([table.times[at] for at in cells.positions[order]])
    known = np.flatnonzero(~np.isnan(values))
    if not known.size or not t[known[-1]] > 0 or t[0] < 0:
        raise InputError(
            f"{layout.place}: a curve needs values at times after 0, and none before. Add or remove rows."
        )
    if (missing := np.flatnonzero(np.isnan(values) & (t > 0))).size and missing[0] < known[-1]:
        raise InputError(
            f"{table.place(cells, order[missing[0]])} has no value. Give one, or remove the row."
        )
    t, values = t[known], values[known]
    if layout.kind == "factor":
        discount, how = _from_factors(layout, t, values, order[known]), "discount factors"
    else:
        discount = _from_rates(layout, t, values)
        how = f"{layout.kind} rates {_UNITS[layout.unit]}, with {layout.compounding} compounding"
    return Tabulated(
        name=name,
        t=tuple(t.tolist()),
        discount=tuple(discount.tolist()),
        nominal=layout.nominal,
        caveat=f"{quoted(table.name_of(cells))} in {table.grid.file} is read as {how}{start}.",
    )


def _years(labels: Sequence[Label]) -> tuple[Floats, str]:
    """Years from the curve's origin. Calendar years and dates count from the first."""
    first = labels[0]
    if isinstance(first, date):
        years = np.array([years_between(first, label) for label in labels if isinstance(label, date)])
    elif first >= FIRST_CALENDAR_YEAR:
        years = np.array(labels) - first
    else:
        return np.array(labels, dtype=float), ""
    return years, f", with {label_text(first)} as year 0"


def _from_factors(layout: CurveLayout, t: Floats, factors: Floats, positions: np.ndarray) -> Floats:
    for at in np.flatnonzero((factors <= 0) | ((t == 0) & (abs(factors - 1) > 1e-9)))[:1]:
        cause = "a factor must be above 0. Give more decimal places, or remove the row"
        if factors[at] > 0:
            cause = "the first factor must be 1. Start with the year whose factor is 1"
        raise InputError(f"{layout.table.place(layout.cells, positions[at])}: {cause}.")
    if factors[t > 0][0] > 1.2 ** max(t[t > 0][0], 1):
        raise InputError(
            f"{layout.place}: these are too large for discount factors. Check {Setting('curve_kind')} and "
            f"{Setting('curve_unit')}."
        )
    return np.where(t == 0, 1.0, factors)


def _from_rates(layout: CurveLayout, t: Floats, rates: Floats) -> Floats:
    """A forward rate covers the step that ends at its time."""
    if (size := np.abs(rates).max()) >= 1:
        raise InputError(
            f"{layout.place}: a rate of {size:.0%} is too large. Give {Setting('curve_unit', 'percent')}."
        )
    continuous = np.asarray(to_continuous(rates, layout.compounding))
    exponent = continuous * t if layout.kind == "spot" else np.cumsum(continuous * np.diff(t, prepend=0))
    if np.abs(exponent).max() > 700:
        raise InputError(f"{layout.place}: the factors leave the range of numbers. End the table sooner.")
    return np.exp(-exponent)
