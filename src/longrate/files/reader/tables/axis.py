"""A run of cells that may be a table's times.

Everything here and after it sees times running down. A sheet with years across is turned first.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.cells.grid import BROKEN, NUMBER, TIME, Grid, Ints
from longrate.files.headings import MONTHS, QUARTERS, SHORT_PERIODS, VAGUE_TIMES, YEAR_WORDS, has_word
from longrate.files.layout import TimeCells
from longrate.files.vocabularies import any_of
from longrate.files.words import words


@dataclass(frozen=True, eq=False)
class Axis(TimeCells):
    """Cells that may be a table's times, with the evidence that they are."""

    guessed: bool = False  # It only counts 1, 2, 3, under a name that is not known.

    @property
    def top(self) -> int:
        return int(self.rows[0]) if self.heading_row is None else self.heading_row

    @cached_property
    def numbers(self) -> Floats:
        values = self.grid.floats[self.rows, self.column]
        return values[~np.isnan(values)]

    @cached_property
    def written_as_times(self) -> bool:
        """Whether the labels are times by their very form, as dates and fiscal years are."""
        return 2 * len(self.numbers) <= len(self.rows) and bool(
            (self.grid.kinds[self.rows, self.column] >= TIME).any()
        )

    @cached_property
    def steps(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.diff(np.unique(self.numbers))

    @property
    def yearly(self) -> bool:
        """Whether most of the labels are one apart."""
        return bool(len(self.steps) and 2 * (self.steps == 1).sum() > len(self.steps))

    @property
    def evident(self) -> bool:
        """Whether the labels look like times with no help from a heading."""
        return self.written_as_times or self.yearly

    @property
    def monotone(self) -> bool:
        earlier, later = self.numbers[:-1], self.numbers[1:]
        return bool((later > earlier).all() or (later < earlier).all())

    @property
    def regular(self) -> bool:
        """Whether the labels are in order, or close enough together to be times out of order."""
        return self.written_as_times or self.monotone or 2 * (self.steps <= 10).sum() > len(self.steps)

    @property
    def calendar(self) -> bool:
        """Whether the labels are calendar years or dates, and not counts from a base."""
        if self.written_as_times:  # "2026/27" is, and "Year 1" is not.
            return sum(map(str.isdigit, self.grid.text(self.rows[0], self.column))) > 1
        return 2 * (self.numbers >= 1000).sum() > len(self.rows)

    @property
    def short(self) -> bool:
        """Whether the labels count months or quarters, which yield to any years beside them."""
        return periods_a_year(self.heading) != 1 and not (self.calendar or self.written_as_times)

    @property
    def restarts_each_year(self) -> bool:
        """Whether a count of months starts again, as it would each year."""
        return not self.monotone and self.numbers.max(initial=0) <= 12 and self.numbers.min(initial=1) > 0

    @property
    def vague(self) -> bool:
        """Whether nothing but a word like "Time", which may also name amounts, says that these are times."""
        return has_word(self.heading, VAGUE_TIMES) and not self.evident

    @property
    def rank(self) -> tuple[bool, ...]:
        """A key for sorting.

        Of two ways to label the same rows, the one that ranks higher gives the times.
        """
        years = has_word(self.heading, YEAR_WORDS)
        named = self.heading_row is not None
        distinct = self.written_as_times or len(self.steps) + 1 == len(self.rows)
        return (
            self.regular,
            not (self.vague or self.guessed),
            self.calendar,
            named,
            distinct,
            self.written_as_times and not years,
            years,
        )

    @cached_property
    def has_amounts(self) -> bool:
        """Whether numbers stand beside the labels, as they do not in a list of milestones."""
        valued = np.isin(self.grid.kinds[self.rows[:1000]], (NUMBER, BROKEN)).any(axis=0)
        return bool(np.delete(valued, self.column).any())

    def beside(self, other: "Axis") -> bool:
        """Whether two axes have rows in common."""
        return self.rows[0] <= other.rows[-1] and other.rows[0] <= self.rows[-1]


def periods_a_year(heading: str) -> int:
    """How many of the periods that a heading names make a year: month 3 is not year 3. For days, 0."""
    periods = SHORT_PERIODS.intersection(words(heading))
    if periods and YEAR_WORDS.intersection(words(heading)):
        return 0
    if not periods:
        return 1
    if re.search(rf"\b\d\d?[ -]?{any_of('times', 'months')}", heading.lower()):  # "Period (6 months)".
        return 0
    if periods <= MONTHS:
        return 12
    return 4 if periods <= QUARTERS else 0


def is_label(kinds: np.ndarray) -> np.ndarray:
    return (kinds == NUMBER) | (kinds == TIME)


def without_footnotes(grid: Grid, rows: Ints) -> Ints:
    """Leave out numbers that stand below the table, in rows that hold no other number."""
    starts = np.flatnonzero(np.diff(rows) > 1) + 1
    for start in starts[::-1].tolist():
        kinds = grid.kinds[rows[start:]]
        if (is_label(kinds) | (kinds == BROKEN)).sum(axis=1).max() > 1:
            break
        rows = rows[:start]
    return rows
