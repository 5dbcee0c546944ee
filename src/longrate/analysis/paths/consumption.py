"""Levels of consumption, from levels or growth rates, and a check that they are what they are said to be."""

import re
from dataclasses import replace
from typing import Literal

import numpy as np

from longrate.analysis.paths.tables import Paths
from longrate.core.errors import InputError
from longrate.core.formatting import show
from longrate.core.notes import answer, note, question, warning
from longrate.core.settings import Setting

ConsumptionIs = Literal["levels", "growth", "log-growth"]
Units = Literal["fraction", "percent"]
_FASTEST, _SLOWEST = 0.2, 0.001  # The growth in a year that a typical path could have.
_GROWTH = Setting("consumption_is", "growth")


def levels(
    table: Paths, given: ConsumptionIs | None, units: Units | None, needed_from: float | None
) -> Paths:
    """`needed_from` is the first year that the damages or the emissions call for, if there is one."""
    if len(table.years) < 2:
        raise InputError(f"{table.what} has only one year. Give paths over time.")
    if given in ("growth", "log-growth"):
        return _compounded(table, given == "log-growth", units == "percent", needed_from)
    if units:
        raise InputError(f"{Setting('units')} is for growth rates. Give {_GROWTH} too, or leave it out.")
    table.check(positive=True, remark="" if given else f" If these are growth rates, give {_GROWTH}.")
    if given is None and _looks_like_growth(table):
        fact = f"{table.what} is read as levels of consumption, but looks like growth rates."
        growth = answer("Growth rates", _GROWTH)
        if _looks_like_percent(table):
            growth = answer("Growth rates in percent", _GROWTH, Setting("units", "percent"))
        doubt = question("levels", fact, [growth, answer("Levels", Setting("consumption_is", "levels"))])
        return replace(table, note_records=(*table.note_records, doubt))
    return table


def _looks_like_growth(table: Paths) -> bool:
    """Whether the heading says growth, or the values are small, are no index, and jump about or stay flat."""
    sample, years = table.values[:200], table.years
    if re.search("growth", table.heading, re.IGNORECASE):
        return True
    if (sample[:, 0] == 1).all() or np.median(sample) > 10:
        return False
    growth = np.diff(np.log(sample, dtype=float)) / np.diff(years)
    jumps_about = np.median(np.abs(growth)) > _FASTEST / 2
    fails_to_grow = np.median(growth.mean(axis=1)) < 2 * _SLOWEST
    return bool(jumps_about or fails_to_grow)


def _looks_like_percent(table: Paths) -> bool:
    """Whether the rates are too large for fractions, and not near 1 as each level over the last would be."""
    sample = table.values[:200]
    return bool(np.median(sample) > _FASTEST and np.abs(sample - 1).max() > _FASTEST)


def _compounded(table: Paths, in_logs: bool, in_percent: bool, needed_from: float | None) -> Paths:
    """A year's rate is the yearly growth since the year listed before it. Every path starts at 1."""
    years, first = table.years, table.values[:, 0]
    has_rates = bool(np.nan_to_num(first).any())
    starts_earlier = has_rates if needed_from is None else needed_from < years[0]
    unused = ""
    if starts_earlier:  # The first rates lead up from a year that the table does not list.
        years = np.append(2 * years[0] - years[1], years)
    else:
        table = replace(table, values=table.values[:, 1:], years=years[1:])
        if has_rates:
            unused = f" The rates for {years[0]:g} lead up to that year, and are not used."
    table.check(positive=False)
    rates = table.values / (100 if in_percent else 1)
    typical = np.median(np.abs(rates[:200]), axis=0)
    if typical.max() > _FASTEST:
        at = typical.argmax()
        percent = "" if in_percent else f" If they are in percent, give {Setting('units', 'percent')}."
        raise InputError(
            f"{table.what}: as growth rates, these would change consumption by {typical[at]:,.0%} in "
            f"{table.years[at]:g} on a typical path. If they are levels, leave out "
            f"{Setting('consumption_is')}.{percent}"
        )
    if in_percent and typical.max() < _SLOWEST:
        raise InputError(
            f"{table.what}: in percent, these rates are all but 0. If they are fractions, or have their % "
            f"signs, leave out {Setting('units')}."
        )
    notes = list(table.note_records)
    if (rates > 0).all() and typical[-1] > 1.5 * typical[0] and np.mean(np.diff(typical) > 0) > 0.8:
        fact = f"{table.what} is read as growth rates, but is always positive and keeps rising, as levels do."
        notes.append(warning("levels", fact, "If they are levels, leave out {}.", Setting("consumption_is")))
    logs = np.zeros((len(rates), len(years)))
    with np.errstate(all="ignore"):
        np.cumsum((rates if in_logs else np.log1p(rates.clip(-1))) * np.diff(years), axis=1, out=logs[:, 1:])
        mean = np.expm1(logs[:, -1].mean() / (years[-1] - years[0]))
        built = replace(table, values=np.exp(logs, out=logs), years=years)
    built.check(positive=True, remark=" That is the level which its growth rates lead to.")
    kind = "log growth" if in_logs else "growth"
    fact = (
        f"Consumption is built from {kind} rates, which average {show(mean, 'rate')} "
        f"a year. Each is the yearly growth up to its year, and all paths are equal in {years[0]:g}.{unused}"
    )
    return replace(built, note_records=(*notes, note("growth", fact)))
