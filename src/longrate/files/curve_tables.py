"""A curve from a table of discount factors, spot rates or forward rates."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, checked, to_continuous
from longrate.core.errors import InputError
from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, label_text, years_between
from longrate.files.cells.books import open_book
from longrate.files.cells.sources import Source
from longrate.files.infer.flows.workings import FACTOR
from longrate.files.infer.strips import Remarks, Strip
from longrate.files.infer.tables import Settings, Table, tables_in
from longrate.files.units import says_nominal, says_percent
from longrate.files.words import listed, quoted, words
from longrate.models.schedules import Tabulated

Kind = Literal["factor", "spot", "forward"]
Unit = Literal["percent", "fraction"]

_UNITS = {"percent": "in percent", "fraction": "as fractions"}
_KINDS: dict[Kind, re.Pattern[str]] = {
    "factor": re.compile(rf"{FACTOR.pattern}|\bfactors?\b"),
    "forward": re.compile(r"\b(forwards?|fwd)\b"),
    "spot": re.compile(r"\b(spot|zero)\b"),
}
_COMPOUNDINGS: dict[Compounding, re.Pattern[str]] = {
    "continuous": re.compile(r"\bcontinuous(ly)?\b"),
    "annual": re.compile(r"(?<!semi )\b(annual|annually)\b"),
}


def read_curve_table(
    source: Source,
    *,
    kind: Kind | None = None,
    unit: Unit | None = None,
    compounding: Compounding | None = None,
) -> Tabulated:
    """The curve in a file. The keywords say what its headers do not, and factors win over rates."""
    if kind not in (None, *_KINDS) or unit not in (None, *_UNITS):
        raise InputError("kind must be 'factor', 'spot' or 'forward', and unit 'percent' or 'fraction'.")
    book = open_book(source)
    table, strip, kind = _choose(tables_in(book, Settings(), Remarks()), kind, book.name)
    heading = " ".join((*strip.sections, strip.name, strip.unit))
    where = f"{table.grid.name}, {quoted(table.name_of(strip))}"
    values = table.read(strip, flows=False)
    order = np.argsort(table.years[strip.positions])
    labels, values = [table.times[at] for at in strip.positions[order]], values[order]
    t, start = _years(labels)
    known = np.flatnonzero(~np.isnan(values))
    if not known.size or not t[known[-1]] > 0 or t[0] < 0:
        raise InputError(
            f"{where}: a curve needs values at times after 0, and none before. Add or remove rows."
        )
    if (missing := np.flatnonzero(np.isnan(values) & (t > 0))).size and missing[0] < known[-1]:
        raise InputError(
            f"{table.place(strip, order[missing[0]])} has no value. Give one, or remove the row."
        )
    t, values = t[known], values[known]
    signs = table.percents(strip)[order][known]
    if signs.any() and (not signs[values != 0].all() or unit == "fraction"):
        raise InputError(f"{where}: give all its values a % sign, or none, and no --curve-unit fraction.")
    unit = "percent" if signs.any() else unit or _unit(heading)
    if kind == "factor":
        discount, how = values / (100 if unit == "percent" and values.max() > 2 else 1), "discount factors"
        if (wrong := np.flatnonzero((discount <= 0) | ((t == 0) & (abs(discount - 1) > 1e-9)))).size:
            at = wrong[0]
            cause = "a factor must be above 0. Give more decimal places, or remove the row"
            if discount[at] > 0:
                cause = "the first factor must be 1. Start with the year whose factor is 1"
            raise InputError(f"{table.place(strip, order[known[at]])}: {cause}.")
        if discount[t > 0][0] > 1.2 ** max(t[t > 0][0], 1):
            raise InputError(
                f"{where}: these are too large for discount factors. Check --curve-kind and --curve-unit."
            )
        discount[t == 0] = 1
    else:
        compounding = checked(compounding) if compounding else _compounding([heading, *table.titles], where)
        unit = unit or _evident_unit(values, where)
        discount = _from_rates(t, values / (100 if unit == "percent" else 1), kind, compounding, where)
        how = f"{kind} rates {_UNITS[unit]}, with {compounding} compounding"
    return Tabulated(
        name=book.stem,
        t=tuple(t.tolist()),
        discount=tuple(discount.tolist()),
        nominal=bool(says_nominal(" ".join((heading, *table.titles)))),
        caveat=f"{quoted(table.name_of(strip))} in {book.name} is read as {how}{start}.",
    )


def _choose(tables: list[Table], kind: Kind | None, file: str) -> tuple[Table, Strip, Kind]:
    columns = [(table, strip, _kind(strip)) for table in tables for strip in table.strips]
    for wanted in [kind] if kind else _KINDS:
        found = [(table, strip) for table, strip, said in columns if said == wanted]
        if kind and not found:
            found = [(table, strip) for table, strip, said in columns if said is None]
            found = [each for each in found if re.search("rate|yield|%", each[1].name.lower())] or found
        if len(found) > 1:
            names = listed(quoted(table.name_of(strip)) for table, strip in found)
            raise InputError(f"{file} has several columns that could be the curve: {names}. Keep only one.")
        if found:
            return *found[0], wanted
    names = listed(quoted(table.name_of(strip)) for table, strip, _ in columns)
    if kind:
        raise InputError(f"{file} has no {kind} column, only {names}. Leave out --curve-kind.")
    raise InputError(
        f"{file} does not say whether {names} holds factors, spot rates or forward rates. Give --curve-kind "
        "factor|spot|forward."
    )


def _kind(strip: Strip) -> Kind | None:
    texts = (" ".join(words(text)) for text in (strip.name, *reversed(strip.sections)))
    return next((kind for text in texts for kind, pattern in _KINDS.items() if pattern.search(text)), None)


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


def _unit(heading: str) -> Unit | None:
    if says_percent(heading):
        return "percent"
    return "fraction" if {"fraction", "decimal"}.intersection(words(heading)) else None


def _evident_unit(rates: Floats, where: str) -> Unit:
    """Bare rates are settled only where the other reading is absurd: 100% a year, or never 0.1%."""
    size = np.abs(rates).max()
    if 0.1 <= size < 1:
        raise InputError(
            f"{where}: {size:g} could be {size:g}% or {size * 100:g}%. Give --curve-unit percent|fraction."
        )
    return "percent" if size >= 1 else "fraction"


def _compounding(texts: Sequence[str], where: str) -> Compounding:
    for text in texts:
        for compounding, pattern in _COMPOUNDINGS.items():
            if pattern.search(" ".join(words(text))) and (text is texts[0] or "compound" in text.lower()):
                return compounding
    raise InputError(
        f"{where}: the file does not say how its rates compound. Give --curve-compounding annual|continuous."
    )


def _from_rates(t: Floats, rates: Floats, kind: Kind, compounding: Compounding, where: str) -> Floats:
    """A forward rate covers the step that ends at its time."""
    if np.abs(rates).max() >= 1:
        raise InputError(
            f"{where}: a rate of {np.abs(rates).max():.0%} is too large. Give --curve-unit percent."
        )
    continuous = np.asarray(to_continuous(rates, compounding))
    exponent = continuous * t if kind == "spot" else np.cumsum(continuous * np.diff(t, prepend=0))
    if np.abs(exponent).max() > 700:
        raise InputError(f"{where}: the factors leave the range of numbers. End the table sooner.")
    return np.exp(-exponent)
