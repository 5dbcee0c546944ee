"""From the labels in a file to years since the base and since the curve's origin."""

import calendar
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple, cast

import numpy as np

from longrate.core.arrays import Floats, finite_number
from longrate.core.cashflows import Option
from longrate.core.errors import InputError, about
from longrate.core.notes import Note, note
from longrate.core.settings import Setting
from longrate.core.timing import (
    FIRST_CALENDAR_YEAR,
    Label,
    decimal_year,
    is_calendar,
    label_text,
    period_starts,
    years_from,
)

When = Label | str | None

_BASE, _ORIGIN = Setting("base"), Setting("origin")
_DAY = timedelta(1)


class YearStart(NamedTuple):
    """The day on which the year with a given label starts."""

    month: int = 1
    day: int = 1
    years_back: int | None = None  # 1 if FY2026 starts in 2025, and 0 if in 2026. None if that was not given.

    @classmethod
    def parsed(cls, text: str) -> "YearStart":
        match = re.fullmatch(r"(?:(previous|same)-)?(\d\d)-(\d\d)", text.strip())
        if match and _is_day_of_every_year(month := int(match[2]), day := int(match[3])):
            return cls(month, day, {"previous": 1, "same": 0}.get(match[1]))
        raise InputError(
            f"{Setting('year_start')} takes a month and a day, such as 04-01 for 1 April, or previous-10-01 "
            f"if FY2026 starts on 1 October 2025, not '{text}'."
        ).about("year_start")

    def date_of(self, label: Label) -> date:
        if isinstance(label, date):
            return label
        if label != math.floor(label) or not FIRST_CALENDAR_YEAR <= label <= date.max.year:
            raise InputError(f"The year {label:g} cannot be mixed with dates. Use dates or years throughout.")
        return date(int(label) - (self.years_back or 0), self.month, self.day)


def _is_day_of_every_year(month: int, day: int) -> bool:
    return 1 <= month <= 12 and 1 <= day <= calendar.monthrange(2001, month)[1]


@dataclass(frozen=True)
class Timeline:
    """One base and one origin for every option of a run. If one is a date, both are."""

    base: Label
    origin: Label
    notes: tuple[Note, ...]
    year_start: YearStart | None = None  # None if it was not given, which means 1 January.

    @property
    def offset(self) -> float:
        """Years from the origin to the base."""
        return years_from(self.origin, self.base)

    @property
    def description(self) -> str:
        base, origin = (label_in_words(label) for label in (self.base, self.origin))
        return f"Base {base}, undiscounted. The curves count from {'the base' if base == origin else origin}."

    def place(self, option: Option) -> tuple[Floats, Floats]:
        """The years from the base, and from the origin, to each of an option's times."""
        if _is_relative(option):
            base = 0 if is_calendar(self.base) else decimal_year(self.base)
            since_base = np.asarray(option.times, float) - base
            return since_base, since_base + self.offset
        if isinstance(self.base, date):
            dates = self._dates(option.times, self.base)
            since_base = np.array([years_from(self.base, day) for day in dates])
            if self.origin == self.base:
                return since_base, since_base
            return since_base, np.array([years_from(self.origin, day) for day in dates])
        years = np.asarray(option.times, float)
        return years - self.base, years - decimal_year(self.origin)

    def _dates(self, labels: Sequence[Label], base: date) -> list[date]:
        """A base on the last day of a year is the close of that day, so whole years count from it."""
        start = self.year_start or YearStart()
        dates = list(map(start.date_of, labels))
        if self.year_start is None or isinstance(labels[0], date):
            return dates
        next_day = min(base, date.max - _DAY) + _DAY
        if (next_day.month, next_day.day) == (start.month, start.day):
            return [day - _DAY for day in dates]
        return dates

    def period_lengths(self, option: Option) -> Floats:
        """In years, for an option whose dates end periods."""
        base = cast(date, self.base)
        starts = (base if base - x == _DAY else x for x in period_starts(cast(list[date], option.times)))
        return self.place(option)[0] - np.array([years_from(base, start) for start in starts])


def timeline_for(
    options: Sequence[Option],
    base: When,
    origin: When,
    year_start: YearStart | None = None,
    *,
    timed: bool = False,
) -> Timeline:
    """The base is by default the earliest label; or where flows are `timed` in periods, the first's start."""
    as_date = (year_start or YearStart()).date_of
    with about("base"):
        start, dated = _parsed(base, _BASE), [option for option in options if not _is_relative(option)]
        if start is None:
            firsts = [_first(option, timed) for option in dated]
            start = min(map(as_date, firsts) if year_start else firsts, key=decimal_year, default=0.0)
        elif dated and not is_calendar(start):
            raise InputError(
                f"The flows have calendar years or dates, so {_BASE} must be one, not {start:g}."
            )
        if any(isinstance(option.times[0], date) for option in dated):
            as_date(start)  # A base that cannot be one is no fault of the origin.
    with about("origin"):
        return _timeline(options, dated, start, _parsed(origin, _ORIGIN), year_start)


def _first(option: Option, timed: bool) -> Label:
    if timed and ends_periods(option):
        return period_starts(cast(list[date], option.times))[0]
    return option.times[0]


def ends_periods(option: Option) -> bool:
    return option.period_ends and isinstance(option.times[0], date)


def has_calendar_years(option: Option) -> bool:
    return not isinstance(option.times[0], date) and is_calendar(option.times[0])


def _timeline(
    options: Sequence[Option],
    dated: list[Option],
    start: Label,
    origin: Label | None,
    year_start: YearStart | None,
) -> Timeline:
    if origin is None:
        origin = start
    elif is_calendar(origin) and not is_calendar(start):
        raise InputError(
            f"The flows count years from 0, so {Setting('origin', label_text(origin))} needs a {_BASE} year."
        )
    elif is_calendar(start) and not is_calendar(origin):
        raise InputError(f"The base is {label_text(start)}, so {_ORIGIN} must be a calendar year or a date.")

    notes = [
        note(
            "labels",
            f"The labels of {option.name} run from {option.times[0]:g}, so those of 1000 and over are also "
            "years from the base.",
            place=option.name,
        )
        for option in options
        if _is_relative(option) and is_calendar(option.times[-1])
    ]
    if dated and len(dated) < len(options):
        fact = "Some options count years from 0, and others have calendar times. Year 0 is the base."
        notes.append(note("mixed-times", fact))
    labels = [start, origin, *(option.times[0] for option in dated)]
    is_date = {isinstance(label, date) for label in labels}
    if len(is_date) > 1 and year_start is None:
        notes.append(note("mixed-times", "Years and dates are mixed, so each year counts as its 1 January."))
    if True in is_date or (year_start and is_calendar(start)):
        start, origin = map((year_start or YearStart()).date_of, (start, origin))
    return Timeline(start, origin, tuple(notes), year_start)


def _is_relative(option: Option) -> bool:
    """Whether the labels count from the base. A run that starts that way may go on past 1000."""
    if is_calendar(option.times[0]):
        return False
    if is_calendar(option.times[-1]):
        labels = np.asarray(option.times, float)
        step = np.searchsorted(labels, FIRST_CALENDAR_YEAR)
        before, after = labels[step - 1 : step + 1]
        if 1500 < after < 3000 and after - before > 1000:
            raise InputError(
                f"{option.name} mixes years from the base ({before:g}) with calendar years ({after:g}). "
                "Label every flow the same way."
            )
    return True


def _parsed(when: When, setting: Setting) -> Label | None:
    if when is None or isinstance(when, date):
        return when.date() if isinstance(when, datetime) else when
    if not isinstance(when, str):
        return finite_number(when, str(setting))
    text = when.strip()
    if re.fullmatch(r"-?\d{1,4}(\.\d+)?", text):
        return float(text)
    fiscal = re.fullmatch(r"(\d{4})[/-](\d\d|\d{4})", text)  # Such as 2025/26.
    if fiscal and str(int(fiscal[1]) + 1).endswith(fiscal[2]):
        return float(fiscal[1])
    try:
        return datetime.strptime(text, "%Y-%m-%d").date()
    except ValueError:
        raise InputError(
            f"{setting} takes a year or a date, such as 2026 or 2026-03-31, not '{when}'."
        ) from None


def label_in_words(label: Label) -> str:
    """Such as "2026", "2026-03-31" or "year 0"."""
    return label_text(label) if is_calendar(label) else f"year {label_text(label)}"
