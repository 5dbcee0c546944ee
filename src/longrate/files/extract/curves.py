"""Discount factors from a table of factors, or of spot, forward or par rates."""

from typing import Any

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import percent, to_continuous
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.core.text import counted
from longrate.core.timing import Label, Origin, label_text, years_from
from longrate.files.extract.amounts import line_values
from longrate.files.extract.curve_years import band_ends, year_zero, years_covered
from longrate.files.layout import CurveLayout, CurveYears
from longrate.files.words import listed, quoted
from longrate.models.quotes import Quoted
from longrate.models.schedules import Steps, Tabulated
from longrate.numerics.bootstrap import bootstrap

_MOST_PAR = 1000
_UNITS = {"percent": (100, "in percent"), "fraction": (1, "as fractions"), "bp": (10_000, "in basis points")}


def extract_curve(
    layout: CurveLayout,
    name: str,
    origin: Origin | None = None,
    start: Label | None = None,
    years: CurveYears | None = None,
) -> Tabulated | Steps:
    """The curve that a table gives.

    The user may give its year 0 as `start`, and the years that each rate covers as `years`.
    """
    table, cells = layout.table, layout.cells
    order = np.argsort(table.years[cells.positions])
    values = line_values(table, cells, flows=False)[order] / _UNITS[layout.unit][0]
    labels = [table.times[at] for at in cells.positions[order]]
    zero, doubts = year_zero(layout, labels, values[0], origin)
    if zero is not None and start is not None:
        zero, doubts = start, []
    t = np.array(labels if zero is None else [years_from(zero, label) for label in labels], dtype=float)
    how = _description(layout)
    ends = None if layout.ends is None else t + (layout.ends - table.years)[cells.positions[order]]
    if layout.may_be_bands:
        if years is None:
            years, more_doubts = years_covered(layout, t, values)
            doubts += more_doubts
        if years != "up-to":
            ends, how = band_ends(t, years), f"{how}, each {years} its year"
    if zero is not None:
        how += f", with {label_text(zero)} as year 0"
    caveat = f"{quoted(table.name_of(cells))} in {table.grid.file} is read as {how}."
    keys: dict[str, Any] = {"name": name, "caveat": caveat}
    if layout.nominal is None:
        keys["likely_prices"] = "nominal" if layout.quoted_by_a_market else "real"
    else:
        keys["nominal"] = layout.nominal
    if ends is None:
        return _tabulated(layout, t, values, order, keys)._with_reading_notes((*layout.notes, *doubts))
    return _in_bands(layout, t, ends, values, order, keys)._with_reading_notes((*layout.notes, *doubts))


def _description(layout: CurveLayout) -> str:
    """What the values are read as, for the curve's caveat."""
    if layout.kind == "factor":
        return "discount factors"
    _, unit = _UNITS[layout.unit]
    if layout.kind == "par":
        coupons = counted(layout.frequency, "coupon")
        less = (
            f", less {percent(layout.credit_adjustment)} for credit risk" if layout.credit_adjustment else ""
        )
        return f"par rates {unit}{less}, with {coupons} a year and a constant forward rate between maturities"
    return f"{layout.kind} rates {unit}, with {layout.compounding} compounding"


def _in_bands(
    layout: CurveLayout, starts: Floats, ends: Floats, values: Floats, order: np.ndarray, keys: dict[str, Any]
) -> Tabulated | Steps:
    """A curve from bands of years. 0-30 and 31-75 follow on, and so do 0-30 and 30-75."""
    gaps = starts - np.append(0, ends[:-1])
    faulty = (gaps < 0) | (gaps > 1 + 1e-9) | (ends < starts) | np.isnan(values)
    if faulty.any():
        at = faulty.argmax()
        raise InputError(
            f"{layout.table.place(layout.cells, order[at])}: each band needs a value, and must start where "
            "the one before it ends, or the first at year 0. Correct this one."
        )
    if layout.kind == "factor":
        if (ends - starts > 1).any():
            raise InputError(f"{layout.place}: a factor belongs to one year, not to a band. Give its year.")
        return _tabulated(layout, ends, values, order, keys)
    _check_rates(layout, values)
    rows = zip(ends.tolist(), values.tolist(), strict=True)
    bands = [{"until": None if np.isinf(end) else end, "rate": rate} for end, rate in rows if end > 0]
    return Steps(bands=bands, basis=layout.kind, compounding=layout.compounding, **keys)


def _tabulated(
    layout: CurveLayout, t: Floats, values: Floats, order: np.ndarray, keys: dict[str, Any]
) -> Tabulated:
    table, cells = layout.table, layout.cells
    known = np.flatnonzero(~np.isnan(values))
    if not known.size or not t[known[-1]] > 0 or t[0] < 0:
        raise InputError(
            f"{layout.place}: a curve needs values at times after 0, and none before. Add or remove rows."
        )
    missing = np.flatnonzero(np.isnan(values) & (t > 0))
    has_hole = missing.size > 0 and missing[0] < known[-1]
    if has_hole and layout.kind == "par":  # Few maturities are quoted.
        blank = listed(f"{year:g}" for year in t[missing])
        keys = {**keys, "caveat": f"{keys['caveat']} These years have no rate: {blank}."}
    elif has_hole:
        raise InputError(
            f"{table.place(cells, order[missing[0]])} has no value. Give one, or remove the row."
        )
    t, values = t[known], values[known]
    if layout.kind == "factor":
        discount = _from_factors(layout, t, values, order[known])
    elif layout.kind == "par":
        t, values = t[t > 0], values[t > 0]
        discount = _from_par(layout, t, values)
    else:
        discount = _from_rates(layout, t, values)
    return Tabulated(t=tuple(t.tolist()), discount=tuple(discount.tolist()), quoted=_quoted(layout), **keys)


def _quoted(layout: CurveLayout) -> Quoted | None:
    if layout.kind == "par":
        return Quoted(kind="par", frequency=layout.frequency)
    return Quoted(kind="spot", compounding=layout.compounding) if layout.kind == "spot" else None


def _from_factors(layout: CurveLayout, t: Floats, factors: Floats, positions: np.ndarray) -> Floats:
    faulty = (factors <= 0) | ((t == 0) & (abs(factors - 1) > 1e-9))
    if faulty.any():
        at = faulty.argmax()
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


def _check_rates(layout: CurveLayout, rates: Floats) -> None:
    if (size := np.abs(rates).max()) >= 1:
        raise InputError(
            f"{layout.place}: a rate of {size:.0%} is too large. Give {Setting('curve_unit', 'percent')}."
        )


def _from_rates(layout: CurveLayout, t: Floats, rates: Floats) -> Floats:
    """Factors from spot or forward rates. A forward rate covers the step that ends at its time."""
    _check_rates(layout, rates)
    continuous = np.asarray(to_continuous(rates, layout.compounding))
    exponent = continuous * t if layout.kind == "spot" else np.cumsum(continuous * np.diff(t, prepend=0))
    if np.abs(exponent).max() > 700:
        raise InputError(f"{layout.place}: the factors leave the range of numbers. End the table sooner.")
    return np.exp(-exponent)


def _from_par(layout: CurveLayout, t: Floats, rates: Floats) -> Floats:
    _check_rates(layout, rates)
    if max(t[-1], len(t)) > _MOST_PAR:
        raise InputError(
            f"{layout.place}: the limit for par rates is {_MOST_PAR:,} rows and years. End the table sooner."
        )
    logs = bootstrap(t, rates - layout.credit_adjustment, layout.frequency)
    unsolved = ~(np.abs(logs) < 700)
    if unsolved.any():
        at = unsolved.argmax()
        raise InputError(
            f"{layout.place}: no positive discount factor fits the par rate of {percent(rates[at])} at year "
            f"{t[at]:g}, given the rates before it. Check them, and {Setting('curve_unit')}."
        )
    return np.exp(logs)
