"""Telling a table's numbers from the columns that describe them, count them or merely stand beside them."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.files.cells.grid import BLANK, BROKEN, MARK, NUMBER, TEXT, TIME
from longrate.files.extract.amounts import cell_values
from longrate.files.headings import (
    RANGE_ENDS,
    RANGE_STARTS,
    VAGUE_TIMES,
    YEAR_WORDS,
    Purpose,
    has_word,
    is_just,
    is_time_heading,
    mentions,
    only_describes,
    purpose_of,
)
from longrate.files.hints import Hints
from longrate.files.layout import LayoutError, LineCells, TimeCells
from longrate.files.reader.tables.axis import Axis
from longrate.files.reader.tables.column_numbers import numbers_columns
from longrate.files.reader.tables.counted_times import names_periods
from longrate.files.reader.tables.untimed_rows import names_a_flow
from longrate.files.remarks import Remarks
from longrate.files.words import name_key, quoted, role_of, same_name, without_brackets, words

_SDMX_VALUE = "OBS_VALUE"
"""The other columns of an SDMX file say what was observed, and how."""


def values_and_labels(
    axis: Axis, years: Floats, lines: list[LineCells], hints: Hints, remarks: Remarks
) -> tuple[list[LineCells], list[LineCells]]:
    """The lines that hold values, and those that hold words about them."""
    judge = _ColumnJudge(axis, years, lines, hints)
    values, described = [], []
    for line, count in zip(lines, judge.counts(), strict=True):
        name = quoted(line.name) if line.name else axis.grid.column_name(line.column)
        if judge.is_asked_for(line, count) or (hints.flows and gives_lengths(axis, years, line)):
            values.append(line)
        elif not any(count):
            if line.name:
                remarks.set_aside(name, "empty")
        elif judge.is_sdmx and line.name != _SDMX_VALUE:
            described.append(line)
        elif line.column in judge.side_notes:
            remarks.set_aside(name, "beside the table", doubtful=count.numbers > 0 and bool(line.name))
        elif why := judge.why_no_amounts(line, count):
            remarks.set_aside(name, why)
        elif judge.holds_values(line, count):
            values.append(line)
        else:
            described.append(line)
    return values, described


def gives_lengths(axis: TimeCells, years: Floats, line: LineCells) -> bool:
    """Whether a line says how many years each time stands for.

    "Years represented" does by its name alone. "Duration" does if it holds the steps between the times.
    """
    name = without_brackets(line.name)
    is_named = mentions(name, "lines", "period_length") and not role_of(name)
    if not (is_named or is_just(name, "lines", "period_length_alone")):
        return False
    lengths = axis.grid.floats[axis.rows[line.positions], line.column]
    steps = np.diff(years[line.positions])
    are_steps = any(np.array_equal(steps, part) for part in (lengths[:-1], lengths[1:]))
    return bool((lengths > 0).any()) and (is_named or (are_steps and steps.size > 0))


class _Count(NamedTuple):
    """How many cells of each kind a line has."""

    numbers: int
    marks: int
    dates: int
    texts: int
    broken: int


@dataclass(eq=False)
class _ColumnJudge:
    """The rules on what each of a table's columns holds, with what they need to know of the whole table."""

    axis: Axis
    years: Floats
    lines: list[LineCells]
    hints: Hints

    def __post_init__(self) -> None:
        axis, lines, flows = self.axis, self.lines, self.hints.flows
        self.kinds = axis.grid.block(axis.rows, [line.column for line in lines])
        self.side_notes = _side_notes(axis, lines, self.kinds) if flows and not axis.grid.across else set()
        self.balances = _balances(axis, self.years, lines) if flows else set()
        self.counted = {name_key(name) for name in self.hints.counted}
        self.has_names = any(line.name for line in lines)
        self.is_sdmx = not flows and any(line.name == _SDMX_VALUE for line in lines)

    def counts(self) -> list[_Count]:
        by_kind = ((self.kinds == kind).sum(axis=0).tolist() for kind in (NUMBER, MARK, TIME, TEXT, BROKEN))
        return list(map(_Count, *by_kind))

    def is_asked_for(self, line: LineCells, count: _Count) -> bool:
        has_role = count.numbers > count.texts and name_key(line.name) in self.counted
        return has_role or any(same_name(line.name, wanted) for wanted in self.hints.columns)

    def why_no_amounts(self, line: LineCells, count: _Count) -> str:
        """The reason to set a line aside, if there is one."""
        if self.hints.flows and _holds_years(self.axis, line):
            _refuse_periods(self.axis, self.years, line)
            return "years, not amounts"
        if count.dates > count.numbers + count.texts:
            return "labels the times"
        if self.has_names and _labels_times(self.axis, self.years, line, count.numbers):
            return "labels the times"
        if self.hints.flows and self._only_counts(line):
            return "it numbers the rows or columns"
        if self.hints.flows and self._is_remark(line, count):
            return "below the table"
        return "a running total" if line.column in self.balances and not role_of(line.name) else ""

    def _only_counts(self, line: LineCells) -> bool:
        """Whether a line counts 1, 2, 3, before the years or just after them among far larger amounts."""
        grid, is_first = self.axis.grid, line is self._first_after_times
        if grid.across and is_first and numbers_columns(grid.turned(), line.column):
            return True
        if not (is_first or line.column < self.axis.column) or role_of(line.name):
            return False
        values = grid.floats[self.axis.rows, line.column]
        if len(values) < 3 or values[0] not in (0, 1) or not (np.diff(values) == 1).all():
            return False
        return not is_first or (len(values) > 3 and self._largest_amount() > 20 * values[-1])

    @cached_property
    def _first_after_times(self) -> LineCells | None:
        return next((line for line in self.lines if line.column > self.axis.column), None)

    def _largest_amount(self) -> float:
        block = np.ix_(self.axis.rows, np.array([line.column for line in self.lines]))
        written = (self.axis.grid.numerals.get(cell) for cell in self.axis.grid.cells[block].flat[:1000])
        sizes = [np.fmin(abs(number.point), abs(number.comma)) for number in written if number]
        return max([np.nan_to_num(np.abs(self.axis.grid.floats[block])).max(), *sizes])

    def _is_remark(self, line: LineCells, count: _Count) -> bool:
        """Whether a line is like "Project life | 25 | years", after an empty row under a table."""
        if not (self.axis.grid.across and count.texts and count.numbers < 3) or names_a_flow(line.name):
            return False
        return line.column > self._first_gap_after_amounts

    @cached_property
    def _first_gap_after_amounts(self) -> int:
        """The empty row after the last that has numbers for most years."""
        numbers = (self.axis.grid.kinds[self.axis.rows] == NUMBER).sum(axis=0)
        last = np.flatnonzero(2 * numbers > len(self.axis.rows)).max(initial=self.axis.column)
        empty = np.flatnonzero(~self.axis.grid.kinds.any(axis=0))
        return int(empty[empty > last].min(initial=len(numbers)))

    def holds_values(self, line: LineCells, count: _Count) -> bool:
        if self.axis.grid.across:
            return True
        mostly_words, purpose = count.texts > count.numbers, purpose_of(line.name)
        if purpose and mostly_words:
            return False
        if purpose and _numbers_are_labels(self.axis, self.years, line, purpose, self.hints.flows):
            return False
        if count.broken or not count.texts or count.numbers > count.texts:
            return True
        return bool(line.name) and (count.numbers > 0 or self._words_stand_for_amounts(line))

    def _words_stand_for_amounts(self, line: LineCells) -> bool:
        """Whether words stand where amounts belong, as "tbc" does under "Capex" and "1.2m" under any name.

        They are then refused, and not skipped.
        """
        if self.hints.flows and role_of(line.name) and not self._names_items(line):
            return True
        return any(_nearly_number(self.axis.grid.text(row, line.column)) for row in self.axis.rows[:3])

    def _names_items(self, line: LineCells) -> bool:
        """Whether words under "Cost" say which cost each row is, in a long table."""
        texts = set(self.axis.grid.cells[self.axis.rows, line.column]) - {""}
        others = [other.name for other in self.lines if other is not line]
        repeated = len(np.unique(self.years)) < len(self.years)
        return len(texts) > 1 and (repeated or not any(map(role_of, others)))


def _balances(axis: Axis, years: Floats, lines: list[LineCells]) -> set[int]:
    """The columns of a ledger's running totals.

    They follow its rows, so they must be found before the rows of one date are added up.
    """
    if not axis.written_as_times or len(lines) > 12 or len(years) < 3 or len(np.unique(years)) == len(years):
        return set()
    grid, balances = axis.grid, set()
    amounts = {}
    for line in lines:
        with suppress(InputError):
            amounts[line.column] = np.nan_to_num(
                cell_values(grid, axis.rows, line.column, "point", flows=False)
            )
    for column, balance in amounts.items():
        others = [np.zeros_like(balance), *(values for other, values in amounts.items() if other != column)]
        moves = (a + sign * b for a, b in permutations(others, 2) for sign in (1, -1))
        steps = np.diff(balance)
        steps_differ = len(set(steps.tolist()) - {0}) > 1
        if steps_differ and any(np.allclose(steps, x[1:]) or np.allclose(-steps, x[:-1]) for x in moves):
            balances.add(column)
    return balances


def _numbers_are_labels(axis: Axis, years: Floats, line: LineCells, purpose: Purpose, flows: bool) -> bool:
    """Whether the numbers under a heading such as "Option" are labels. Under "Economy" they may not be."""
    if not only_describes(line.name) or purpose == "unit":
        return False
    if purpose == "note":
        return True
    values = axis.grid.floats[axis.rows, line.column]
    if (values % 1 > 0).any():
        return False
    repeated = len(np.unique(years)) < len(years)
    if purpose == "code" and flows:
        return repeated or not is_just(line.name, "purposes", "reference")  # It may be the reference case.
    is_price_index = not flows and is_just(line.name, "purposes", "index")
    return repeated and not is_price_index


def _nearly_number(text: str) -> bool:
    """Whether a text such as "1.2m" or "450 kr" was meant as an amount."""
    return len(text) < 20 and text.lstrip("£$€(-~<> ")[:1].isdigit() and sum(map(str.isalpha, text)) <= 4


def _holds_years(axis: Axis, line: LineCells) -> bool:
    """Whether a line such as "Price year" or "End year" holds calendar years."""
    if not YEAR_WORDS.intersection(words(line.name)) or role_of(line.name):
        return False
    values = axis.grid.floats[axis.rows, line.column]
    values = values[~np.isnan(values)]
    return bool(values.size and ((values >= 1900) & (values < 3000) & (values % 1 == 0)).all())


def _refuse_periods(axis: Axis, years: Floats, line: LineCells) -> None:
    """Refuse a "Start year" and an "End year" that are several years apart."""
    ends = has_word(f"{line.name} {axis.heading}", RANGE_STARTS | RANGE_ENDS)
    if ends and axis.calendar and (np.abs(axis.grid.floats[axis.rows, line.column] - years) > 1).any():
        raise LayoutError(
            f"{axis.grid.name}: {quoted(line.name)} and {quoted(axis.heading)} give periods of several "
            "years. Give each year its own amount.",
            axis.grid,
        )


def _labels_times(axis: Axis, years: Floats, line: LineCells, numbers: int) -> bool:
    """Whether a line numbers the rows, or gives the times again from another start."""
    headed = is_time_heading(line.name)
    may_count = (len(years) > 2 and names_periods(line.name)) if line.name else len(years) > 1
    if not (headed or may_count):
        return False
    if headed and (not numbers or not VAGUE_TIMES.intersection(words(line.name))):
        return True
    values = axis.grid.floats[axis.rows, line.column]
    if line.name and _counts_from_opening(values):
        return True
    starts_elsewhere = values[0] not in (0, 1) and abs(values[0] - years[0]) > 1 and years[0] > 1
    if not headed and starts_elsewhere:
        return False
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        return bool((steps == 1).all() or (np.abs(steps - np.diff(years)) < 0.05).all())


def _counts_from_opening(values: Floats) -> bool:
    """Whether values are blanks or zeros and then 1, 2, 3, as a year of operation is."""
    counts = np.trim_zeros(np.nan_to_num(values))
    return len(counts) > 2 and np.array_equal(counts, np.arange(1, len(counts) + 1))


def _side_notes(axis: Axis, lines: list[LineCells], kinds: np.ndarray) -> set[int]:
    """Blocks of columns beside the main one that hold labels and their values, or nothing with a name."""
    side, blocks = set(), _blocks(lines, kinds)
    main = max(blocks, key=lambda block: (kinds[:, block] == NUMBER).sum(), default=None)
    for block in blocks:
        columns = [lines[at].column for at in block]
        if block is main or columns[0] - 1 <= axis.column <= columns[-1] + 1:
            continue
        labelled = TEXT in kinds[:, block[0]] and NUMBER not in kinds[:, block[0]]
        names = [lines[at].name for at in (block[1:] if labelled else block)]
        if not any(names) or (labelled and not any(map(role_of, names))):
            side.update(columns)
    return side


def _blocks(lines: list[LineCells], kinds: np.ndarray) -> list[list[int]]:
    """Runs of lines. An empty column parts them, as does a column of words past the last heading."""
    last_named = max((at for at, line in enumerate(lines) if line.name), default=len(lines))
    blocks: list[list[int]] = [[]]
    for at, line in enumerate(lines):
        follows_headings = at == last_named + 1 and at < len(lines) - 1
        starts_side_labels = follows_headings and NUMBER not in kinds[:, at] and BLANK in kinds[:, at]
        if not line.name and (kinds[:, at] == BLANK).all():
            blocks.append([])
        elif starts_side_labels:
            blocks.append([at])
        else:
            blocks[-1].append(at)
    return [block for block in blocks if block]
