"""Blanks and missing years: reported, and on request filled."""

from calendar import isleap
from datetime import date

import numpy as np

from longrate.core.errors import InputError
from longrate.core.timing import Label, label_text
from longrate.files.infer.flows.blocks import Block
from longrate.files.infer.strips import Remarks
from longrate.files.words import listed

_MOST_YEARS = 100_000


def note_gaps(block: Block, remarks: Remarks) -> None:
    blanks = []
    for entry in block.entries:
        if (empty := entry.blank | ~entry.given).any() and (filled := np.flatnonzero(~empty)).size:
            inside = filled[0] + np.flatnonzero(empty[filled[0] : filled[-1]])
            if inside.size:
                blanks.append(f"{entry.shown} in {listed((label_text(block.times[at]) for at in inside), 3)}")
    if blanks:
        remarks.notes.append(
            f"Blanks count as no flow: {'; '.join(blanks[:6])}{'; and more' * (len(blanks) > 6)}."
        )
    years = _whole_years(block.times)
    if years is not None and (jumps := np.flatnonzero(np.diff(years) > 1)).size:
        spans = [(years[at] + 1, years[at + 1] - 1) for at in jumps[:4]]
        shown = ", ".join(f"{first}" if first == last else f"{first} to {last}" for first, last in spans)
        remarks.notes.append(
            f"Missing years count as no flow: {shown}{' and more' * (len(jumps) > 4)}. If the amounts are "
            "yearly rates at sample years, --interpolate fills between them."
        )


def interpolate(block: Block, remarks: Remarks) -> None:
    """Fill, on a straight line, each year that the file skips or leaves wholly blank."""
    years = _whole_years(block.times)
    if years is None or years[-1] - years[0] > _MOST_YEARS:
        raise InputError(
            f"{block.table.grid.name}: --interpolate needs times that are whole years apart, over at most "
            f"{_MOST_YEARS:,} years. Leave it out, or give yearly amounts."
        )
    every = np.arange(years[0], years[-1] + 1)
    stated = np.any([entry.given & ~entry.blank for entry in block.entries], axis=0)
    filled = np.zeros(len(every), dtype=bool)
    for entry in block.entries:
        known = stated & entry.given
        if not known.any():
            known = entry.given
        inside = (every >= years[known][0]) & (every <= years[known][-1])
        filled |= inside & ~np.isin(every, years[known])
        entry.amounts = np.interp(every, years[known], entry.amounts[known], left=0, right=0)
        entry.blank, entry.given = np.isin(every, years[known & entry.blank]), inside
    first, own = block.times[0], dict(zip(years.tolist(), block.times, strict=True))
    block.times = [own.get(year, _in_year(first, year)) for year in every.tolist()]
    remarks.notes.append(f"Interpolated on straight lines: {filled.sum()} of {len(every)} years.")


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
