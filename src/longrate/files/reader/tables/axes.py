"""Finding the times on a sheet: a run of labels down a column, or across a row.

Everything here and after it sees times running down. A sheet with years across is turned first.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.cells.grid import BLANK, BROKEN, NUMBER, TEXT, TIME, Grid, Ints
from longrate.files.cells.time_text import loose_time, year_range
from longrate.files.headings import MONTHS, QUARTERS, SHORT_PERIODS, VAGUE_TIMES, YEAR_WORDS, is_time_heading
from longrate.files.layout import TimeCells
from longrate.files.words import role_of, same_name, words


@dataclass(frozen=True, eq=False)
class Axis(TimeCells):
    """Cells that may be a table's times, with the evidence that they are."""

    @property
    def top(self) -> int:
        return int(self.rows[0]) if self.heading_row is None else self.heading_row

    @cached_property
    def numbers(self) -> Floats:
        values = self.grid.plain[self.rows, self.column]
        return values[~np.isnan(values)]

    @cached_property
    def spelt(self) -> bool:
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
        return bool(len(self.steps) and 2 * (self.steps == 1).sum() > len(self.steps))

    @property
    def monotone(self) -> bool:
        earlier, later = self.numbers[:-1], self.numbers[1:]
        return bool((later > earlier).all() or (later < earlier).all())

    @property
    def regular(self) -> bool:
        return self.spelt or self.monotone or 2 * (self.steps <= 10).sum() > len(self.steps)

    @property
    def calendar(self) -> bool:
        if self.spelt:  # "2026/27" is, and "Year 1" is not.
            return sum(map(str.isdigit, self.grid.text(self.rows[0], self.column))) > 1
        return 2 * (self.numbers >= 1000).sum() > len(self.rows)

    @property
    def short(self) -> bool:
        """Whether the labels count months or quarters, which yield to any years beside them."""
        return periods_a_year(self.heading) != 1 and not (self.calendar or self.spelt)

    @property
    def by_year(self) -> bool:
        """Whether a count of months starts again, as it would each year."""
        return not self.monotone and self.numbers.max(initial=0) <= 12 and self.numbers.min(initial=1) > 0

    @property
    def rank(self) -> tuple[bool, ...]:
        years = bool(YEAR_WORDS.intersection(words(self.heading)))
        named = self.heading_row is not None
        distinct = self.spelt or len(self.steps) + 1 == len(self.rows)
        vague = VAGUE_TIMES.intersection(words(self.heading)) and not (self.spelt or self.yearly)
        return self.regular, not vague, self.calendar, named, distinct, self.spelt and not years, years

    def beside(self, other: "Axis") -> bool:
        return self.rows[0] <= other.rows[-1] and other.rows[0] <= self.rows[-1]


def find_axes(grid: Grid, heading: str | None = None) -> list[Axis]:
    """The time axis of each table on a sheet, in reading order. `heading` names it."""
    sides = (grid, grid.turned())
    cells = _time_headings(grid, heading)
    found = [*_named(sides[0], cells, heading), *_named(sides[1], [(c, r) for r, c in cells], heading)]
    if heading is None:
        longest = max((len(axis.rows) for axis in found if axis.regular and not axis.short), default=0)
        taken = {(axis.grid.across, axis.column) for axis in found}
        found += [axis for side in sides for axis in _unnamed(side, longest, taken)]
    # "Year" may stand over the first of a row of years, and so over a column of amounts.
    starts = {(a.column, a.rows[0]) for a in found if a.grid.across and (a.yearly or a.spelt)}
    found = [a for a in found if a.grid.across or a.yearly or a.spelt or (a.rows[0], a.column) not in starts]
    found = [a for a in found if not a.short] or [a for a in found if len(a.rows) > 1 and not a.by_year]
    found = [a for a in found if len(a.rows) > 1 or not year_range(a.grid.text(a.rows[0], a.column))] or found
    if not found:
        return []
    longest = max(len(axis.rows) if axis.regular else 0 for axis in found)
    main = max((a for a in found if 2 * len(a.rows) >= longest), key=lambda a: (a.rank, len(a.rows)))
    axes = [main]
    others = (a for a in found if a is not main and a.grid is main.grid and a.regular and len(a.rows) > 1)
    for axis in sorted(others, key=lambda a: a.rank, reverse=True):
        if all(_apart(axis, other) for other in axes):
            axes.append(axis)
    axes = [part for axis in axes for part in _tables_along(with_loose_labels(axis))]
    return sorted(axes, key=lambda a: (a.column, a.top) if main.grid.across else (a.top, a.column))


def _time_headings(grid: Grid, heading: str | None) -> list[tuple[int, int]]:
    rows, columns = np.nonzero(grid.kinds == TEXT)
    texts = grid.cells[rows, columns].tolist()
    fits = {t for t in set(texts) if (is_time_heading(t) if heading is None else same_name(t, heading))}
    return [(int(rows[at]), int(columns[at])) for at, text in enumerate(texts) if text in fits]


def _named(grid: Grid, cells: list[tuple[int, int]], asked: str | None) -> Iterator[Axis]:
    ordered = sorted((column, row) for row, column in cells)
    for (column, row), following in zip(ordered, [*ordered[1:], None], strict=False):
        kinds = grid.kinds[row + 1 : following[1] if following and following[0] == column else None, column]
        labels = is_label(kinds)
        if not labels[:2].all():  # Such as bands of years, which nothing but a heading shows to be times.
            for at in np.flatnonzero(~labels).tolist():
                if not _is_loose(grid, row + 1 + at, column):
                    break
                labels[at] = any(map(str.isdigit, grid.text(row + 1 + at, column)))
        if not labels[:12].any():
            continue
        rows = _without_footnotes(grid, row + 1 + np.flatnonzero(labels))
        axis = Axis(grid, column, rows, row)
        texts = ((kinds == TEXT) & ~labels)[: rows[-1] - row].sum()
        if texts > len(rows) + 2 or (len(rows) == 1 and grid.across and asked is None):
            continue
        if not axis.short or periods_a_year(axis.heading):
            yield axis


def periods_a_year(heading: str) -> int:
    """How many of the periods that a heading names make a year: month 3 is not year 3. For days, 0."""
    found = SHORT_PERIODS.intersection(words(heading))
    if found and YEAR_WORDS.intersection(words(heading)):
        return 0
    return 1 if not found else 12 if found <= MONTHS else 4 if found <= QUARTERS else 0


def _is_loose(grid: Grid, row: int, column: int) -> bool:
    found = grid.kinds[row, column] == TEXT and loose_time(grid.text(row, column))
    return bool(found) and NUMBER in grid.kinds[row]


def with_loose_labels(axis: Axis) -> Axis:
    """With the labels that only their neighbours show to be times: "2029b", or "Initial" before year 1."""
    grid, column, rows = axis.grid, axis.column, axis.rows
    start, stop = rows[0], rows[-1] + 1
    while stop < len(grid.kinds) and _is_loose(grid, stop, column):
        stop += 1
    while start and start - 1 != axis.heading_row and _is_loose(grid, start - 1, column):
        start -= 1
    texts = (start + np.flatnonzero(grid.kinds[start:stop, column] == TEXT)).tolist()
    from_one = re.findall(r"\d+", grid.text(rows[0], column))[:1] == ["1"] and not axis.calendar
    loose = [
        row
        for row in texts
        if _is_loose(grid, row, column)
        and (any(map(str.isdigit, grid.text(row, column))) or (from_one and row == rows[0] - 1))
    ]
    return replace(axis, rows=np.union1d(rows, loose)) if loose else axis


def _tables_along(axis: Axis) -> Iterator[Axis]:
    """The axis in parts, where the times start again after a fresh set of names."""
    grid, rows, start = axis.grid, axis.rows, 0
    for at in (np.flatnonzero(np.diff(rows) > 1) + 1).tolist():
        valued = grid.kinds[rows[at]] == NUMBER
        valued[axis.column] = False
        names = (grid.kinds[rows[at - 1] + 1 : rows[at], valued] == TEXT).sum(axis=1).max()
        label = grid.cells[rows[at], axis.column]
        if 2 * names > valued.sum() and label in grid.cells[rows[start:at], axis.column].tolist():
            yield replace(axis, rows=rows[start:at])
            axis, start = replace(axis, heading_row=None), at
    yield replace(axis, rows=rows[start:]) if start else axis


def _unnamed(grid: Grid, longest: int, taken: set[tuple[bool, int]]) -> Iterator[Axis]:
    """Runs that show by themselves that they are times."""
    likely = (grid.plain >= 1500) & (grid.plain < 3000)
    likely |= grid.kinds == TIME
    counts = np.count_nonzero(likely, axis=0)
    least = np.maximum(max(2, min(longest // 2, 20)), 0.3 * np.count_nonzero(grid.kinds == NUMBER, axis=0))
    for column in np.flatnonzero(counts >= least)[:2000].tolist():
        if (grid.across, column) in taken:
            continue
        likely[:, column] &= ~(grid.plain[:, column] % 1 > 0)
        if likely[:, column].sum() < least[column]:
            continue
        kinds, start = grid.kinds[:, column], np.flatnonzero(likely[:, column])
        while len(start) > 2 and TEXT in kinds[start[0] : start[1]] and not grid.across:
            start = start[1:]  # A lone year among the titles.
        rows = _without_footnotes(grid, start[0] + np.flatnonzero(is_label(kinds[start[0] :])))
        axis = Axis(grid, column, rows, None)
        if len(rows) > 1 and likely[rows, column].mean() >= 0.75 and _convinces(axis):
            yield axis
    if grid.across and not longest:
        yield from _counted(grid)


def _convinces(axis: Axis) -> bool:
    grid, first = axis.grid, int(axis.rows[0])
    if grid.across and TEXT not in grid.kinds[:, axis.column :]:
        return False  # No row has a name.
    if axis.spelt:
        return True
    if grid.across and axis.yearly and not grid.kinds[axis.rows, : axis.column].any():
        return True  # The top row, though a year may be repeated or misplaced.
    if not axis.yearly and first > 1 and (grid.kinds[first - 2 : first, axis.column] == NUMBER).all():
        return False  # Amounts that grow until they look like years.
    heading = grid.text(first - 1, axis.column) if first else ""
    if grid.across:
        on_top = axis.column == 0 or not grid.kinds[axis.rows[1:], axis.column - 1].any()
        even = len(set(axis.steps.tolist())) == 1 and axis.steps[0] <= 10
        again = axis.yearly and 2 * (len(axis.steps) + 1) <= len(axis.rows)  # Each year comes several times.
        return again or (axis.monotone and (axis.yearly or (on_top and (even or not role_of(heading)))))
    if not heading:
        return axis.yearly or (axis.monotone and not grid.kinds[first:, : axis.column].any())
    even = len(axis.steps) > 1 and set(axis.steps.tolist()) in ({5}, {10}) and axis.column == 0
    return not role_of(heading) and (even or (axis.yearly and len(axis.steps) > 1))


def _counted(grid: Grid) -> Iterator[Axis]:
    """A header row of 0, 1, 2... Down a column, the same could be mere row numbers."""
    for column in np.flatnonzero((grid.kinds == NUMBER).sum(axis=0) >= 3)[:1].tolist():
        axis = Axis(grid, column, np.flatnonzero(grid.kinds[:, column] == NUMBER), None)
        first = int(axis.rows[0])
        counts = any(np.array_equal(axis.numbers, np.arange(n, n + len(axis.rows))) for n in (0, 1))
        around = " ".join(map(str, grid.cells[: first + 1, max(column - 1, 0) : column + 1].ravel()))
        named_rows = TEXT in grid.kinds[:first, column + 1 :] and not role_of(grid.text(first - 1, column))
        if counts and named_rows and not SHORT_PERIODS.intersection(words(around)):
            yield axis


def is_label(kinds: np.ndarray) -> np.ndarray:
    return (kinds == NUMBER) | (kinds == TIME)


def _without_footnotes(grid: Grid, rows: Ints) -> Ints:
    """Leave out numbers that stand below the table, in rows that hold no other number."""
    starts = np.flatnonzero(np.diff(rows) > 1) + 1
    for start in starts[::-1].tolist():
        kinds = grid.kinds[rows[start:]]
        if (is_label(kinds) | (kinds == BROKEN)).sum(axis=1).max() > 1:
            break
        rows = rows[:start]
    return rows


def _apart(axis: Axis, other: Axis) -> bool:
    """Whether `axis` heads a table of its own, and is not a second way to label the rows of `other`."""
    if not axis.beside(other):
        return True
    grid = axis.grid
    left, right = sorted((axis.column, other.column))
    kinds = grid.kinds[max(axis.rows[0], other.rows[0]) : min(axis.rows[-1], other.rows[-1]) + 1]
    amounts = (kinds == NUMBER).any(axis=0)
    if not (amounts[left + 1 : right].any() and amounts[right + 1 :].any()):
        return False
    same_start = grid.text(axis.rows[0], axis.column) == grid.text(other.rows[0], other.column)
    alike = bool(axis.heading) and axis.top == other.top and same_name(axis.heading, other.heading)
    spaced = (kinds[:, right - 1] == BLANK).all() and (axis.heading_row is not None or axis.calendar)
    return bool(same_start or alike or spaced)
