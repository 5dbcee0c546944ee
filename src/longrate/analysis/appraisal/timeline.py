"""From the labels in a file to years since the base and since the curve's origin."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from longrate.core.arrays import Floats, finite_number
from longrate.core.cashflows import Option
from longrate.core.errors import InputError, about
from longrate.core.notes import Note, note, warning
from longrate.core.settings import Setting
from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, decimal_year, is_calendar, label_text, years_from

When = Label | str | None

_BASE, _ORIGIN = Setting("base"), Setting("origin")


@dataclass(frozen=True)
class Timeline:
    """One base and one origin for every option of a run. If one is a date, both are."""

    base: Label
    origin: Label
    notes: tuple[Note, ...]

    @property
    def offset(self) -> float:
        """Years from the origin to the base."""
        return years_from(self.origin, self.base)

    @property
    def description(self) -> str:
        base, origin = (_named(label) for label in (self.base, self.origin))
        return f"Base {base}, undiscounted. The curves count from {'the base' if base == origin else origin}."

    def place(self, option: Option) -> tuple[Floats, Floats]:
        """The years from the base, and from the origin, to each of an option's times."""
        if _is_relative(option):
            base = 0 if is_calendar(self.base) else decimal_year(self.base)
            since_base = np.asarray(option.times, float) - base
            return since_base, since_base + self.offset
        if isinstance(self.base, date):
            dates = [_as_date(label) for label in option.times]
            since_base = np.array([years_from(self.base, day) for day in dates])
            same = self.origin == self.base
            return since_base, since_base if same else np.array(
                [years_from(self.origin, day) for day in dates]
            )
        years = np.asarray(option.times, float)
        return years - self.base, years - decimal_year(self.origin)


def timeline_for(options: Sequence[Option], base: When, origin: When) -> Timeline:
    with about("base"):
        start, dated = _parsed(base, _BASE), [option for option in options if not _is_relative(option)]
        if start is None:
            start = min((option.times[0] for option in dated), key=decimal_year, default=0.0)
        elif dated and not is_calendar(start):
            raise InputError(
                f"The flows have calendar years or dates, so {_BASE} must be one, not {start:g}."
            )
        if any(isinstance(option.times[0], date) for option in dated):
            _as_date(start)  # A base that cannot be one is no fault of the origin.
    with about("origin"):
        return _timeline(options, dated, start, _parsed(origin, _ORIGIN))


def _timeline(options: Sequence[Option], dated: list[Option], start: Label, zero: Label | None) -> Timeline:
    if zero is None:
        zero = start
    elif is_calendar(zero) and not is_calendar(start):
        raise InputError(
            f"The flows count years from 0, so {Setting('origin', label_text(zero))} needs a {_BASE} year."
        )
    elif is_calendar(start) and not is_calendar(zero):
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
    labels = [start, zero, *(option.times[0] for option in dated)]
    if any(isinstance(label, date) for label in labels):
        if not all(isinstance(label, date) for label in labels):
            notes.append(
                note("mixed-times", "Years and dates are mixed, so each year counts as its 1 January.")
            )
        start, zero = _as_date(start), _as_date(zero)
    if decimal_year(start) > decimal_year(date.today()):
        fact = f"The base, {label_text(start)}, lies in the future, so these are values as of then."
        notes.append(warning("future-base", fact, "For today's, use {}.", Setting("base", date.today().year)))
    return Timeline(start, zero, tuple(notes))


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
    if (fiscal := re.fullmatch(r"(\d{4})[/-](\d\d|\d{4})", text)) and str(int(fiscal[1]) + 1).endswith(
        fiscal[2]
    ):
        return float(fiscal[1])
    try:
        return datetime.strptime(text, "%Y-%m-%d").date()
    except ValueError:
        raise InputError(
            f"{setting} takes a year or a date, such as 2026 or 2026-03-31, not '{when}'."
        ) from None


def _as_date(label: Label) -> date:
    if isinstance(label, date):
        return label
    if label != math.floor(label) or not FIRST_CALENDAR_YEAR <= label <= date.max.year:
        raise InputError(f"The year {label:g} cannot be mixed with dates. Use dates or years throughout.")
    return date(int(label), 1, 1)


def _named(label: Label) -> str:
    return label_text(label) if is_calendar(label) else f"year {label_text(label)}"
