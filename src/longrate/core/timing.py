"""Time labels, and the years between them."""

import calendar
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats

Label = float | date
"""A time as a file gives it: years from the base, a calendar year, or a date."""

FIRST_CALENDAR_YEAR = 1000
_SLACK = 7  # Days. A year of 53 weeks is still one period.


class Origin(NamedTuple):
    """The time from which a valuation's curves count."""

    label: Label
    stated: bool  # The user gave it. Otherwise it is the time of the first flow.


def _anniversary(start: date, year: int) -> int:
    """The day number of `start`'s anniversary in `year`. That of 29 February is the 28th in other years."""
    cycles, year = divmod(year - 1, 400)  # The calendar repeats, so the year may pass 9999.
    day = min(start.day, calendar.monthrange(year + 1, start.month)[1])
    return date(year + 1, start.month, day).toordinal() + cycles * 146_097


def years_between(start: date, end: date) -> float:
    """Whole anniversaries, plus the days left over as a share of that anniversary year."""
    if end < start:
        return -years_between(end, start)
    day = end.toordinal()
    year = end.year if _anniversary(start, end.year) <= day else end.year - 1
    last, following = _anniversary(start, year), _anniversary(start, year + 1)
    return year - start.year + (day - last) / (following - last)


def is_month_end(day: date) -> bool:
    return day.day == calendar.monthrange(day.year, day.month)[1]


def step_before(days: Sequence[date]) -> list[date]:
    """Each date, less the usual step between them, which is at most a year. A month's end stays one."""
    gaps = np.diff([day.toordinal() for day in days])
    usual = min(int(np.median(gaps)), 365) if gaps.size else 365
    if usual < 28:
        return [day - timedelta(usual) for day in days]
    return [_months_before(day, round(usual * 12 / 365)) for day in days]


def _months_before(day: date, months: int) -> date:
    year, month = divmod(12 * day.year + day.month - 1 - months, 12)
    last = calendar.monthrange(year, month + 1)[1]
    return date(year, month + 1, last if is_month_end(day) else min(day.day, last))


def period_starts(ends: Sequence[date]) -> list[date]:
    """Each period starts where the one before it ends, unless that leaves it much longer than usual."""
    usual = step_before(ends)
    later = (
        previous if (start - previous).days <= _SLACK else start
        for previous, start in zip(ends, usual[1:], strict=False)
    )
    return [usual[0], *later]


def decimal_year(label: Label) -> float:
    """A label as a number: 1 January 1990 is 1990.0."""
    if isinstance(label, date):
        return label.year + years_between(date(label.year, 1, 1), label)
    return float(label)


def decimal_years(labels: Sequence[Label]) -> Floats:
    """`decimal_year` of many labels at once."""
    try:
        if not isinstance(labels[0], date):
            return np.fromiter(labels, dtype=float)
        days = np.fromiter(map(date.toordinal, labels), dtype=np.int64)  # type: ignore[arg-type]
    except (TypeError, IndexError):  # Years and dates are mixed, or there are none.
        return np.array([decimal_year(label) for label in labels])
    past = np.arange(10_000)
    starts = 1 + 365 * past + past // 4 - past // 100 + past // 400  # The day number of each 1 January.
    at = starts.searchsorted(days, "right") - 1
    return at + 1 + (days - starts[at]) / np.diff(starts)[at]


def label_text(label: Label) -> str:
    return label.isoformat() if isinstance(label, date) else f"{label:.10g}"


def is_calendar(label: Label) -> bool:
    return isinstance(label, date) or label >= FIRST_CALENDAR_YEAR


def years_from(start: Label, end: Label) -> float:
    """Between any two labels. A year counts as its 1 January."""
    if isinstance(start, date) and isinstance(end, date):
        return years_between(start, end)
    return decimal_year(end) - decimal_year(start)
