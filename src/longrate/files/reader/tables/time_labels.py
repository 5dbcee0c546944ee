"""A whole column of time labels. Whatever one label leaves open is settled from the others.

That is why no library's date parser is used: it would settle 2010-11 or 01/02/2030 by itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import Note, note
from longrate.core.settings import Setting
from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, decimal_years
from longrate.files.cells.grid import NUMBER, Grid, Ints, Percent
from longrate.files.cells.numerals import numeral
from longrate.files.cells.time_text import (
    TimeParts,
    iso_date,
    iso_dates,
    loose_time,
    numbered,
    written_time,
    year_range,
)
from longrate.files.headings import (
    DATE_WORDS,
    YEAR_WORDS,
    has_word,
    is_time_heading,
    mentions,
)
from longrate.files.hints import Hints, either_way
from longrate.files.layout import LayoutError, TimeCells
from longrate.files.reader.tables.axis import periods_a_year
from longrate.files.remarks import Remarks
from longrate.files.words import quoted, words

_ORDERS = (Setting("dates", "day-first"), Setting("dates", "month-first"))


def read_times(cells: TimeCells, hints: Hints, remarks: Remarks) -> tuple[list[Label], Floats | None]:
    """Each label's time, and the last year of each if any is a range."""
    column = _TimeColumn(cells.grid, cells.column, cells.rows, cells.heading, hints, remarks.notes)
    times = column.years_shown_as_dates(column.labels())
    if not column.last_years:
        return times, None
    ends = decimal_years(times)
    ends[list(column.last_years)] = list(column.last_years.values())
    return times, ends


def _parse_labels(texts: dict[str, str]) -> dict[str, TimeParts | None]:
    """The parts of each label.

    Among ranges, 2026-27 is one too, unless another label starts with 2027 as fiscal years do.
    """
    parts = {cell: written_time(text) or loose_time(text) or _counted(text) for cell, text in texts.items()}
    if any(part and part.form == "range" for part in parts.values()):
        pairs = {cell: year_range(texts[cell]) for cell, x in parts.items() if x and x.form != "range"}
        starts = {part.year for part in parts.values() if part}
        if not any(pair and pair.last == pair.year + 1 and pair.last in starts for pair in pairs.values()):
            parts |= {cell: pair for cell, pair in pairs.items() if pair}
    return parts


def _counted(text: str) -> TimeParts | None:
    label = numbered(text)
    return TimeParts("year", label[1]) if label else None


def _are_fiscal_years(pairs: list[TimeParts]) -> bool:
    """Whether pairs are fiscal years, as 2010-11 is beside 2011-12. Beside 2010-12 it is a month."""
    others = [part for part in pairs if part.month != (part.year + 1) % 100]
    return 2 * len(others) < len(pairs) and not any(1 <= part.month <= 12 for part in others)


def _start_even_months(parts: list[TimeParts], *, month_first: bool) -> bool:
    """Whether dates read one way are the first days of every month, quarter or half, for a year or more."""
    if {part.month if month_first else part.day for part in parts} != {1}:
        return False
    counts = sorted({12 * part.year + (part.day if month_first else part.month) for part in parts})
    return set(np.diff(counts).tolist()) in ({1}, {3}, {6}) and counts[-1] - counts[0] >= 12


@dataclass(eq=False)
class _TimeColumn:
    """Reads the labels in some rows of one column, and keeps notes of what it decided."""

    grid: Grid
    column: int
    rows: Ints
    heading: str
    hints: Hints
    notes: list[Note]
    last_years: dict[int, float] = field(default_factory=dict)  # Of the ranges, by position.

    def labels(self) -> list[Label]:
        cells = self.grid.cells[self.rows, self.column]
        if dates := iso_dates(cells.tolist()):
            return list(dates)
        numeric = self.grid.kinds[self.rows, self.column] == NUMBER
        if numeric.all():
            return list(self._from_numbers(np.arange(len(cells))))
        labels = np.empty(len(cells), dtype=object)
        if numeric.any():
            labels[numeric] = self._from_numbers(np.flatnonzero(numeric))
        rest = np.flatnonzero(~numeric)
        labels[rest] = [iso_date(cell) if isinstance(cell, str) else cell for cell in cells[rest]]
        unread = rest[~labels[rest].astype(bool)].tolist()
        parts = _parse_labels({text: text.strip().strip("\u200b\ufeff") for text in set(cells[unread])})
        labels[unread] = self._from_texts({at: part for at in unread if (part := parts[cells[at]])})
        years = np.flatnonzero([isinstance(label, float) for label in labels])
        if years.size:
            self._check_one_scale(years, labels[years].astype(float))
        return labels.tolist()

    def years_shown_as_dates(self, labels: list[Label]) -> list[Label]:
        """Restore years in a date's format, in which a spreadsheet shows 2026 as 18 July 1905."""
        if not (self.hints.flows or YEAR_WORDS.intersection(words(self.heading))):
            return labels
        if not any(isinstance(label, date) and label.year < 1911 for label in (labels[0], labels[-1])):
            return labels
        days = [(x - self.grid.day_zero).days if isinstance(x, date) else x for x in labels]
        if min(days) >= 1800 and max(days) < 2600 and (np.abs(np.diff(days)) < 28).any():
            self._note(f"The times are years in a date's format: {labels[0]} is the year {days[0]:g}.")
            return list(map(float, days))
        if self.hints.flows and max(days) < 4000 and (np.abs(np.diff(days)) == 1).all():
            raise self._refusal(0, "seems to be a year in a date's format. Format the times as numbers.")
        return labels

    def _refusal(self, position: int, cause: str) -> InputError:
        row = self.rows[position]
        place = self.grid.place(row, self.column, "" if self.grid.across else self.heading)
        return LayoutError(f"{place}: {quoted(self.grid.text(row, self.column))} {cause}", self.grid)

    def _note(self, fact: str) -> None:
        self.notes.append(note("times", fact, place=self.grid.name))

    def _date(self, position: int, year: float, month: float, day: float) -> date:
        try:
            return date(int(year), int(month), int(day))
        except (ValueError, OverflowError):
            raise self._refusal(position, "is not a date in the calendar. Correct it.") from None

    def _from_numbers(self, positions: Ints) -> Sequence[Label]:
        values = self._numbers(positions)
        if values.min() < FIRST_CALENDAR_YEAR and (per_year := self._periods_a_year()):
            self._note(f"The times count {'months' if per_year == 12 else 'quarters'} from the base.")
            return (values / per_year).tolist()
        two_digits = np.isin(values, range(100)).all() and len(values) == len(self.rows)
        if two_digits and self._are_calendar_years(values):
            years = self._centuries(sorted(set(values.astype(int).tolist())))
            return [float(years[int(x)]) for x in values]
        if dates := self._dates_in_digits(positions, values) or self._day_numbers(values):
            return dates
        self._check_one_scale(positions, values)
        return values.tolist()

    def _numbers(self, positions: Ints) -> Floats:
        values = self.grid.floats[self.rows[positions], self.column]
        cells = self.grid.cells[self.rows[positions], self.column]
        if not np.isnan(values).any() and Percent not in map(type, cells):
            return values
        for index, cell in enumerate(cells):
            if type(cell) is Percent or np.isnan(values[index]):
                number = None if isinstance(cell, Percent) else numeral(cell)
                if not number or number.percent or number.currency:
                    raise self._refusal(positions[index], "is not a year or a date. Correct or remove it.")
                values[index] = number.comma if np.isnan(number.point) else number.point
        return values

    def _dates_in_digits(self, positions: Ints, values: Floats) -> list[date]:
        """The dates, if they are written as 20300331, as 203003 or as 2030.03."""
        low, high, whole = values.min(), values.max(), bool((values % 1 == 0).all())
        pairs = zip(positions, values, strict=True)
        if whole and low >= 1500_01_01:
            return [self._date(at, x // 10_000, x // 100 % 100, x % 100) for at, x in pairs]
        if whole and low >= 1500_01 and high <= 2999_12 and np.isin(values % 100, range(1, 13)).all():
            return [self._date(at, x // 100, x % 100, 1) for at, x in pairs]
        if low >= FIRST_CALENDAR_YEAR and high < 10_000 and (months := self._months_after_point(values)):
            return [self._date(at, x, month, 1) for (at, x), month in zip(pairs, months, strict=True)]
        return []

    def _day_numbers(self, values: Floats) -> list[date]:
        """The dates, if they have lost their format: 47573 is 31 March 2030."""
        earliest = 61 if has_word(self.heading, DATE_WORDS) else 10_000
        if values.min() < earliest or not 10_000 <= values.max() < 1e6:
            return []
        days = [self.grid.day_zero + timedelta(int(x)) for x in values]
        self._note(f"The times are read as Excel's day numbers: {values[0]:g} is {days[0]}.")
        return days

    def _periods_a_year(self) -> int | None:
        """What the heading says that the numbers count, or failing that the cell over the first of them."""
        over = self.grid.text(self.rows[0], self.column - 1) if self.grid.across and self.column else ""
        heading = self.heading if is_time_heading(self.heading) or not is_time_heading(over) else over
        if (per_year := periods_a_year(heading)) == 0 and is_time_heading(heading):
            raise self._refusal(0, "counts days or weeks. Give dates, months or years.")
        return per_year if per_year != 1 else None

    def _are_calendar_years(self, values: Floats) -> bool:
        """Whether 26, 27, 28 are calendar years. Few tables count from the base and start so late."""
        if self.hints.short_years:
            return self.hints.short_years == "calendar"
        steps = np.diff(np.unique(values))
        is_yearly = steps.size > 0 and steps.min() == 1
        if not (self.hints.flows and is_yearly and 15 <= values.min() <= 45):
            return False
        if mentions(self.heading, "times", "calendar"):
            return True
        if not mentions(self.heading, "times", "from_base"):
            first = f"{values.min():g}"
            fact = f"The year {first} is read as {first} years from the base, and not as 20{first}."
            self.notes.append(either_way(Setting("short_years", "from-base"), fact, self.grid.name))
        return False

    def _months_after_point(self, values: Floats) -> list[int]:
        """The months, if the decimals give them.

        1871.01 to 1871.12 are months, with October as 1871.1. 1990.1 to 1990.4 are quarters.
        """
        hundredths = values % 1 * 100
        distinct = set(np.rint(hundredths).tolist())
        if np.abs(hundredths - np.rint(hundredths)).max() > 1e-6:
            return []
        if distinct <= set(range(1, 13)) and distinct != {10}:
            self._note("The digits after each year are read as its month: .01 is January, .1 October.")
            return np.rint(hundredths).astype(int).tolist()
        if distinct == {10, 20, 30, 40}:
            self._note("The digit after each year is read as its quarter.")
            return (np.rint(hundredths / 10) * 3 - 2).astype(int).tolist()
        return []

    def _check_one_scale(self, positions: Ints, values: Floats) -> None:
        """Refuse a slip such as 203 or 20300 among calendar years, which would move a flow by centuries."""
        calendar = (values >= 1500) & (values < 3000)
        if np.abs(values).max() > 1e7:
            raise self._refusal(positions[np.abs(values).argmax()], "is not a year or a date. Correct it.")
        if 2 * calendar.sum() >= len(values) and not calendar.all():
            ordered = np.unique(values)
            cuts = ordered[1:][np.diff(ordered) > 700]
            groups = np.searchsorted(cuts, values, "right")
            odd = (groups != groups[calendar.argmax()]) & ((values < 1500) | (values >= 10_000))
            if len(values) > 2 and values[-1] == values[:-1].sum():
                odd[-1] = True  # A row of totals has summed the years too.
            if odd.any():
                cause = "stands among calendar years. Correct it, so that all the times are of one kind."
                raise self._refusal(positions[odd.argmax()], cause)

    def _from_texts(self, parts: dict[int, TimeParts]) -> list[Label]:
        fiscal = _are_fiscal_years([part for part in parts.values() if part.form == "pair"])
        years = self._centuries(sorted({part.year for part in parts.values() if part.short}))
        parts = {at: p._replace(year=years[p.year]) if p.short else p for at, p in parts.items()}
        month_first = self._month_first({at: part for at, part in parts.items() if part.form == "either"})
        self.last_years = {at: part.last for at, part in parts.items() if part.form == "range"}
        return [self._label(at, part, fiscal=fiscal, month_first=month_first) for at, part in parts.items()]

    def _label(self, position: int, part: TimeParts, *, fiscal: bool, month_first: bool) -> Label:
        if part.form == "months":
            return part.year / 12
        if part.form in ("year", "range") or (part.form == "pair" and fiscal):
            return float(part.year)
        if part.form == "either" and month_first:
            return self._date(position, part.year, part.day, part.month)
        return self._date(position, part.year, part.month, part.day)

    def _centuries(self, short: list[int]) -> dict[int, int]:
        """The full year for each of two digits. A run that passes from 99 to 00 stays in one piece."""
        if not short:
            return {}
        gaps, wrap = np.diff(short), short[0] + 100 - short[-1]
        if wrap <= 10 and gaps.max() <= wrap:
            raise InputError(
                f"{self.grid.name}: the two-digit years span a century or more. Write them with four digits."
            )
        start = short[int(gaps.argmax()) + 1] if wrap <= 10 else short[0]
        span = max((year - start) % 100 for year in short)
        if self.hints.purpose == "series":
            last = 1950 + (start + span - 50) % 100  # A history ends between 1950 and 2049.
            first = last - span
        else:
            first = 1980 + (start - 80) % 100  # Anything else starts between 1980 and 2079.
        self._note(f"Two-digit years are read as {first} to {first + span}.")
        return {year: first + (year - start) % 100 for year in short}

    def _month_first(self, parts: dict[int, TimeParts]) -> bool:
        """Whether dates such as 01/02/2030 have their month first."""
        if self.hints.dates is not None:
            return self.hints.dates == "month-first"
        day_first = [at for at, part in parts.items() if part.day > 12]
        month_first = [at for at, part in parts.items() if part.month > 12]
        if day_first and month_first:
            other = self.grid.address(self.rows[day_first[0]], self.column)
            cause = f"has its month first, but {other} has its day first. Write all the dates one way."
            raise self._refusal(month_first[0], cause)
        doubtful = [at for at, part in parts.items() if part.day != part.month]
        if day_first or month_first or not doubtful:
            return bool(month_first)
        if len({(part.day, part.month) for part in parts.values()}) == 1 and len(parts) == len(self.rows):
            example = quoted(self.grid.text(self.rows[doubtful[0]], self.column))
            fact = f"{example} is read with its day first. The dates are whole years apart either way."
            self.notes.append(either_way(_ORDERS[0], fact, self.grid.name))
            return False
        for swap in (False, True):
            if _start_even_months(list(parts.values()), month_first=swap):
                self._note("The dates are read as the first days of evenly spaced months.")
                return swap
        cause = "could have its day or its month first. Give {} or {}.".format(*_ORDERS)
        raise InputError(str(self._refusal(doubtful[0], cause)))
