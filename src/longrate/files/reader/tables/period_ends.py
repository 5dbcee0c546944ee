"""Dates that end their periods, as they do under "Year to" or in "Y/E March 2026"."""

import re
from calendar import monthrange
from dataclasses import replace
from datetime import date

from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, decimal_years
from longrate.files.cells.time_text import written_time
from longrate.files.headings import DATE_WORDS, has_word
from longrate.files.layout import Layout
from longrate.files.period_words import PERIOD_END, day_of_year_end
from longrate.files.vocabularies import pooled
from longrate.files.words import plain_letters, without_brackets


def with_period_ends(table: Layout) -> Layout:
    """The table, with each time as the last day of its period, if its headings or labels say that it is."""
    grid, axis = table.grid, table.axis
    labels = [grid.text(row, axis.column) for row in axis.rows[[0, -1]].tolist()]
    over = grid.text(axis.rows[0], axis.column - 1) if grid.across and axis.column else ""
    headings = [plain_letters(text) for text in (axis.heading, *axis.corner[-1:], over) if text]
    day = next(filter(None, map(day_of_year_end, (*headings, *table.titles[:3]))), None)
    times = table.times
    if isinstance(times[0], date):
        is_stated = any(map(_says_end, headings)) or any(
            re.match(PERIOD_END, plain_letters(x)) for x in labels
        )
        are_in_last_month = day is not None and {getattr(time, "month", 0) for time in times} == {day[0]}
        if not (is_stated or are_in_last_month):
            return table
        times = [
            _last_day(time, grid.text(row, axis.column)) for time, row in zip(times, axis.rows, strict=True)
        ]
    elif day and _are_single_years(table, labels):
        times = [_on(int(year), *day) for year in table.years.tolist()]
    else:
        return table
    return replace(table, times=times, years=decimal_years(times), period_ends=True)


def _says_end(heading: str) -> bool:
    """Whether a heading is like "Financial year ending" or "Period end date".

    "Year to date" and "Year to May 2026" are not.
    """
    match = re.search(PERIOD_END, heading)
    if not match or re.search(r"\d{4}", heading[match.end() :]):
        return False
    is_to = match[0].split()[-1] in pooled("time_labels", "to")
    return not (is_to and has_word(without_brackets(heading[match.end() :]), DATE_WORDS))


def _are_single_years(table: Layout, labels: list[str]) -> bool:
    """Whether labels are like 2026 or FY2026. The likes of 2025/26 go by their first year instead."""
    years = table.years
    are_calendar = not (years % 1).any() and years.min() >= FIRST_CALENDAR_YEAR and years.max() < 10_000
    return are_calendar and not any(re.search(r"\d ?[-/–_] ?\d", label) for label in labels)


def _last_day(time: Label, label: str) -> Label:
    """The last day of the period that a label names: 31 March for "March 2026" or "Q1 2026"."""
    if isinstance(time, date) and time.day == 1 and (written := written_time(label)) and written.months:
        return _on(time.year, time.month + written.months - 1, 31)
    return time


def _on(year: int, month: int, day: int) -> date:
    return date(year, month, min(day, monthrange(year, month)[1]))
