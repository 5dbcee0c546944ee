"""Blanks and missing years: reported, and on request filled."""

from calendar import isleap
from datetime import date

import numpy as np

from longrate.core.errors import InputError
from longrate.core.notes import note
from longrate.core.settings import Setting
from longrate.core.timing import Label, label_text
from longrate.files.cells.limits import check_amounts
from longrate.files.extract.flows import Amounts
from longrate.files.flow_lines import OptionLayout
from longrate.files.remarks import Remarks
from longrate.files.words import listed, quoted

_MOST_YEARS = 100_000


def with_gaps_settled(
    amounts: Amounts, layout: OptionLayout, interpolate: bool | None, hold: bool, remarks: Remarks
) -> Amounts:
    if interpolate:
        amounts = interpolated(amounts, layout.tables[0].grid.name, remarks)
    note_gaps(amounts, remarks)
    return amounts


def note_gaps(amounts: Amounts, remarks: Remarks) -> None:
    blanks = []
    for line, stated in zip(amounts.lines, amounts.stated, strict=True):
        if not stated.all() and (filled := np.flatnonzero(stated)).size:
            inside = filled[0] + np.flatnonzero(~stated[filled[0] : filled[-1]])
            if inside.size:
                blanks.append(
                    f"{quoted(line.name)} in {listed((label_text(amounts.times[at]) for at in inside), 3)}"
                )
    if blanks:
        more = "; and more" if len(blanks) > 6 else ""
        fact = f"Blanks count as no flow: {'; '.join(blanks[:6])}{more}."
        remarks.notes.append(note("blanks", fact))
    years = _whole_years(amounts.times)
    if years is not None and (jumps := np.flatnonzero(np.diff(years) > 1)).size:
        spans = [(years[at] + 1, years[at + 1] - 1) for at in jumps[:4]]
        shown = ", ".join(f"{first}" if first == last else f"{first} to {last}" for first, last in spans)
        more = " and more" if len(jumps) > 4 else ""
        fact = f"Missing years count as no flow: {shown}{more}."
        advice = "If the amounts are yearly rates at sample years, {} fills between them."
        remarks.notes.append(note("missing-years", fact, advice, Setting("interpolate", True)))


def interpolated(amounts: Amounts, where: str, remarks: Remarks) -> Amounts:
    """With each year that the file skips, or leaves wholly blank, filled on a straight line."""
    years = _whole_years(amounts.times)
    if years is None or years[-1] - years[0] > _MOST_YEARS:
        raise InputError(
            f"{where}: {Setting('interpolate', True)} needs times that are whole years apart, over at most "
            f"{_MOST_YEARS:,} years. Leave it out, or give yearly amounts."
        ).about("interpolate")
    every, any_stated = np.arange(years[0], years[-1] + 1), amounts.stated.any(axis=0)
    check_amounts(where, len(amounts.lines), len(every))
    filled, rows = np.zeros(len(every), dtype=bool), []
    for values, stated, given in zip(amounts.values, amounts.stated, amounts.given, strict=True):
        known = any_stated & given if (any_stated & given).any() else given
        inside = (every >= years[known][0]) & (every <= years[known][-1])
        filled |= inside & ~np.isin(every, years[known])
        line = np.interp(every, years[known], values[known], left=0, right=0)
        rows.append((line, inside & ~np.isin(every, years[known & ~stated]), inside))
    own = dict(zip(years.tolist(), amounts.times, strict=True))
    times = [own.get(year, _in_year(amounts.times[0], year)) for year in every.tolist()]
    remarks.notes.append(
        note("interpolated", f"Interpolated on straight lines: {filled.sum()} of {len(every)} years.")
    )
    return Amounts(amounts.lines, times, *map(np.array, zip(*rows, strict=True)))


def _whole_years(times: list[Label]) -> np.ndarray | None:
    """Each time's year, if all are whole years or share a day of the year."""
    if isinstance(first := times[0], date):
        dates = [time for time in times if isinstance(time, date)]
        same = all(time in (_in_year(first, time.year), _in_year(first, time.year, 29)) for time in dates)
        return np.array([time.year for time in dates]) if same else None
    years = np.array(times, dtype=float)
    return years.astype(int) if (years % 1 == 0).all() else None


def _in_year(like: Label, year: int, february_ends: int = 28) -> Label:
    if not isinstance(like, date):
        return float(year)
    if like.month == 2 and like.day >= 28:
        return date(year, 2, 29 if february_ends == 29 and isleap(year) else 28)
    return like.replace(year=year)
