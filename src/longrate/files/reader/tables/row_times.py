"""When each row of a table falls: its label, and whatever the cells around the label add to it."""

import re
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.notes import note
from longrate.core.settings import Setting
from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, decimal_years, label_text
from longrate.files.cells.grid import BLANK, NUMBER, TEXT, TIME, Ints
from longrate.files.headings import (
    DATE_WORDS,
    MONTHS,
    QUARTERS,
    RANGE_ENDS,
    RANGE_STARTS,
    YEAR_WORDS,
    has_word,
)
from longrate.files.hints import Hints, either_way
from longrate.files.layout import Layout, LayoutError
from longrate.files.paces import PER_YEAR
from longrate.files.period_words import MONTH_NUMBERS
from longrate.files.reader.tables.axis import Axis
from longrate.files.reader.tables.counted_times import with_length_of_periods
from longrate.files.reader.tables.period_ends import with_period_ends
from longrate.files.reader.tables.time_labels import read_times
from longrate.files.reader.tables.untimed_rows import is_summary
from longrate.files.remarks import Remarks
from longrate.files.vocabularies import any_of, pooled
from longrate.files.words import is_total, listed, plain_letters, quoted, role_of, words

_MOST_YEARS = 100_000
_ranges = partial(any_of, "ranges")
_RANGE_MEANINGS = {
    "per-year": PER_YEAR,
    "totals": rf"{_ranges('total')} {_ranges('over')} (?:{_ranges('each')} )?{_ranges('period')}"
    rf"|{_ranges('period_total')}",
}
_MONTHS_IN = {
    mark: months
    for key, months in {"month_marks": 1, "quarter_marks": 3, "quarter": 3, "half_marks": 6}.items()
    for mark in pooled("time_labels", key)
}
_PART = rf"({'|'.join(_MONTHS_IN)}|) ?(\d\d?)\.?({any_of('time_labels', 'quarter_marks')}|)"
"""A part of a year: "Q3", "3Q", "H2" or a bare 7."""


@dataclass(frozen=True, eq=False)
class RowTimes:
    axis: Axis  # With a row for each time.
    times: list[Label]
    ends: Floats | None = None  # The last year of each label, if any stands for several.
    totals: tuple[int, ...] = ()  # Rows whose labels cover the times of other rows.
    second: int | None = None  # A column that completes the labels, with months or with a range's other end.

    def only(self, kept: np.ndarray) -> "RowTimes":
        times = [time for time, keep in zip(self.times, kept.tolist(), strict=True) if keep]
        ends = None
        if self.ends is not None and (self.ends[kept] > decimal_years(times)).any():
            ends = self.ends[kept]
        return replace(self, axis=replace(self.axis, rows=self.axis.rows[kept]), times=times, ends=ends)


def timing_of(axis: Axis, within: Ints, columns: list[int], hints: Hints, remarks: Remarks) -> RowTimes:
    """The time of each row. `within` are the rows that may belong to the table, and `columns` its others."""
    timing = RowTimes(axis, *read_times(axis, hints, remarks))
    timing = _with_months(_carried_down(timing, within, columns, remarks), columns)
    if hints.flows:
        timing = _with_other_ends(timing, columns)
    return _one_frequency(timing, hints, remarks)


def with_timing(table: Layout, timing: RowTimes, hints: Hints) -> Layout:
    """The table, with what its ranges of years, its periods and its repeated dates mean."""
    if timing.ends is not None:
        return _with_ranges(table, timing.ends, timing.second, hints)
    if not hints.flows:
        return table
    return with_period_ends(with_length_of_periods(replace(table, ledger=_is_ledger(table)), hints))


def _with_ranges(table: Layout, ends: Floats, second: int | None, hints: Hints) -> Layout:
    """The table with its ranges of years, whose other ends may stand in a `second` column."""
    grid, axis, table = table.grid, table.axis, replace(table, ends=ends)
    row = axis.rows[(ends - table.years).argmax()]
    label = quoted(grid.text(row, axis.column))
    if second is not None:
        label = " to ".join(grid.text(row, column) for column in sorted((axis.column, second)))
    if hints.purpose == "series" or (hints.flows and (ends - table.years).sum() > _MOST_YEARS):
        remedy = "Give each value one year." if hints.purpose == "series" else "Give it a nearer last year."
        raise LayoutError(f"{grid.place(row, axis.column)}: {label} is a range of years. {remedy}", grid)
    if not hints.flows:
        return table
    meaning = hints.year_ranges or _meaning_of_ranges(table)
    if meaning is None:
        fact = f"An amount for {label} is read as falling in each of those years, and not as their total."
        table.remarks.notes.append(either_way(Setting("year_ranges", "per-year"), fact, grid.name))
    else:
        how = "is spread evenly over" if meaning == "totals" else "falls in each of"
        table.remarks.notes.append(note("times", f"An amount for {label} {how} those years."))
    return replace(table, spread=meaning == "totals")


def _meaning_of_ranges(table: Layout) -> str | None:
    """Whether amounts are "per year" or totals, if the titles say so, or the heading of every line."""
    headings = [" ".join((x.name, x.unit, *x.sections)) for x in table.lines]
    headings = [plain_letters(text) for text in [x for x in headings if not is_total(x)] or headings]
    shared = plain_letters(" ".join((*table.axis.corner[-2:], *table.titles[:3])))
    meanings = [
        meaning
        for meaning, pattern in _RANGE_MEANINGS.items()
        if re.search(pattern, shared) or all(re.search(pattern, text) for text in headings)
    ]
    return meanings[0] if len(meanings) == 1 else None


def _is_ledger(table: Layout) -> bool:
    """Whether repeated dates are several flows on a day, and not a slip or a second run of the same dates."""
    if table.in_order or not isinstance(table.times[0], date) or _dates_name_periods(table):
        return False
    twice: dict[Label, None] = {}
    for line in table.lines:
        years = table.years[line.positions]
        _, first, counts = np.unique(years, return_index=True, return_counts=True)
        if (counts > 1).any() and (_runs_again(years) or _has_slip(years)):
            return False
        twice |= {table.times[at]: None for at in line.positions[first[counts > 1]].tolist()}
    if twice:
        fact = f"Flows that share a date are added up: {listed(map(label_text, twice), 3)}."
        table.remarks.notes.append(note("times", fact))
    return bool(twice)


def _dates_name_periods(table: Layout) -> bool:
    """Whether dates stand for periods: under "Month", or as firsts of months not headed "Date"."""
    if has_word(table.axis.heading, YEAR_WORDS | MONTHS | QUARTERS):
        return True
    firsts = all(isinstance(time, date) and time.day == 1 for time in table.times)
    return firsts and not has_word(table.axis.heading, DATE_WORDS)


def _runs_again(years: Floats) -> bool:
    """Whether dates start again, as in January, February, March, January, February, March."""
    steps, counts = np.diff(years), np.unique(years, return_counts=True)[1]
    return bool(steps.min(initial=0) < 0 < steps.max(initial=0) and 2 * (counts > 1).sum() > len(counts))


def _has_slip(years: Floats) -> bool:
    """Whether dates are evenly spaced but for one typed twice: January, February, February, April."""
    months = np.rint(np.diff(np.unique(years)) * 12)
    return bool(len(months) > 1 and months.min() > 0 and months.sum() == months.min() * (len(years) - 1))


def _carried_down(timing: RowTimes, within: Ints, columns: list[int], remarks: Remarks) -> RowTimes:
    """Give a time to all the rows of its group, where it is merged or written on the first alone."""
    axis, grid = timing.axis, timing.axis.grid
    blank = within[(within > axis.rows[0]) & (grid.kinds[within, axis.column] == BLANK)]
    blank = blank[(grid.block(blank, columns) == NUMBER).any(axis=1)]
    if not blank.size:
        return timing
    merged = [
        row
        for top, left, bottom, _ in grid.merged
        if left == axis.column and top in axis.rows
        for row in blank[(top < blank) & (blank <= bottom)].tolist()
    ]
    near = sorted(columns, key=lambda column: abs(column - axis.column))[:4]
    grouped = max((_in_groups(timing, blank, column) for column in near), key=len)
    if set(grouped) - set(merged):
        fact = f"A blank among the times of {grid.name} is read as the time before it."
        remarks.notes.append(note("times", fact))
    rows = np.union1d(axis.rows, [*merged, *grouped]).astype(np.intp)
    above = axis.rows.searchsorted(rows, "right") - 1
    ends = None if timing.ends is None else timing.ends[above]
    return RowTimes(replace(axis, rows=rows), [timing.times[at] for at in above.tolist()], ends)


def _in_groups(timing: RowTimes, blank: Ints, column: int) -> list[int]:
    """The rows without a time that `column` tells from the row above, if no time can have been left out."""
    axis, grid = timing.axis, timing.axis.grid
    if not (grid.kinds[axis.rows, column] == TEXT).all() and not _months_in(axis, column):
        return []
    reached, rows = set(axis.rows.tolist()), []
    for row in blank.tolist():
        text = grid.text(row, column)
        if row - 1 in reached and text and not is_total(text) and not is_summary(text):
            reached.add(row)
            rows.append(row)
    names = [grid.text(row, column) for row in reached]
    recur = 3 * len(set(names)) <= 2 * len(names) and len(set(names)) > 1
    unbroken = set(np.abs(np.diff(decimal_years(timing.times))).tolist()) == {1}
    inside = np.unique(axis.rows.searchsorted(rows))
    return rows if len(inside) > 1 and (recur or unbroken) else []


def _months_in(axis: Axis, column: int) -> list[int]:
    """The month that each row starts with, if a column holds months, quarters or halves. A total is 0."""
    grid, first = axis.grid, int(axis.rows[0])
    above = (set(words(grid.text(row, column))) for row in range(max(first - 4, 0), first))
    heading = next((x for x in above if len(x) == 1 and x <= MONTHS | QUARTERS), set())
    if not heading and grid.kinds[first, column] not in (TEXT, TIME):
        return []
    months = []
    for row in axis.rows.tolist():
        if (month := _first_month(grid.text(row, column), heading, len(axis.rows))) is None:
            return []
        months.append(month)
    return months if any(months) else []


def _first_month(text: str, heading: set[str], count: int) -> int | None:
    """The first month of "Mar", of "Q2", or of a bare number under a `heading`, among `count` such labels."""
    lowered = plain_letters(text)
    if not (match := re.fullmatch(_PART, lowered)):
        whole = is_total(text) or re.fullmatch(any_of("rows", "whole_year"), lowered)
        return MONTH_NUMBERS.get(lowered.rstrip("."), 0 if whole else None)
    if mark := match[1] or match[3]:
        length = _MONTHS_IN[mark]
        may_be_codes = mark in ("m", "s") and not heading and count <= 3  # M1 and M2 are also roads.
        if may_be_codes:
            return None
    elif heading:
        length = 1 if heading <= MONTHS else 3
    else:
        return None
    month = length * (int(match[2]) - 1) + 1
    return month if 1 <= month <= 12 else None


def _with_months(timing: RowTimes, columns: list[int]) -> RowTimes:
    """Join a column of years to a column of months or quarters."""
    axis, grid = timing.axis, timing.axis.grid
    if isinstance(timing.times[0], date) or timing.ends is not None:
        return timing
    for column in sorted(columns, key=lambda column: abs(column - axis.column))[:12]:
        if not (months := _months_in(axis, column)):
            continue
        years, first = decimal_years(timing.times), int(axis.rows[0])
        headed = (MONTHS | QUARTERS).intersection(words(grid.text(max(first - 1, 0), column)))
        repeated = len(np.unique(years)) < len(years)
        are_whole_years = not (years % 1).any() and years.max() <= 9990
        completes_years = repeated or (headed and axis.calendar)  # As in "2026 | Jan", then "2026 | Feb".
        if not (are_whole_years and completes_years):
            continue
        counts = (12 * years + months - 1).astype(int)
        parts = np.array(months) > 0
        steps = np.diff(counts[parts])
        if set(steps.tolist()) in ({1, -11}, {1, -11, 13}, {3, -9}, {3, -9, 15}) and len(steps) > 2:
            counts[parts] = counts[parts][0] + np.cumsum([0, *steps % 12])  # A year from April to March.
        times: list[Label] = [
            date(count // 12, count % 12 + 1, 1) if count > 12 * FIRST_CALENDAR_YEAR else count / 12
            for count in counts.tolist()
        ]
        return RowTimes(axis, times, None, tuple(axis.rows[~parts].tolist()), column).only(parts)
    return timing


def _with_other_ends(timing: RowTimes, columns: list[int]) -> RowTimes:
    """Join "From year" to "To year"."""
    axis, grid = timing.axis, timing.axis.grid
    if timing.ends is not None or axis.heading_row is None or len(axis.numbers) < len(axis.rows):
        return timing
    for other in {axis.column - 1, axis.column + 1}.intersection(columns):
        pair = sorted((axis.column, other))
        first, last = (set(words(grid.text(axis.heading_row, column))) for column in pair)
        starts, ends = grid.floats[axis.rows][:, pair].T
        named = first & RANGE_STARTS and last & RANGE_ENDS and not role_of(" ".join(first | last))
        years = starts.tolist() == timing.times or ends.tolist() == timing.times
        if named and years and _are_ranges(starts, ends):
            return RowTimes(axis, starts.tolist(), ends, second=other)
    return timing


def _are_ranges(starts: Floats, ends: Floats) -> bool:
    """Whether these are whole years, some over a year apart: 2026 to 2027 may be one fiscal year."""
    whole = not (starts % 1).any() and not (ends % 1).any() and ends.max() < 3000
    return bool(whole and (starts <= ends).all() and (ends - starts > 1).any())


def _one_frequency(timing: RowTimes, hints: Hints, remarks: Remarks) -> RowTimes:
    """Where some labels cover others, keep the finer ones for cash flows, and the whole years for series."""
    if len(set(map(type, timing.times))) == 1 and timing.ends is None:
        return timing
    years = decimal_years(timing.times)
    ends = years if timing.ends is None else timing.ends
    is_date = np.array([isinstance(time, date) for time in timing.times])
    if is_date.any():
        return _dates_or_years(timing, is_date, _count_within(years[is_date], years, ends), hints, remarks)
    if timing.second is not None or hints.purpose == "other":
        return timing  # Between two columns of years, each row may be an item with its own.
    is_range = ends > years
    is_listed_in_full = _count_within(years[~is_range], years, ends) == ends - years + 1
    return _as_totals(timing, is_range & is_listed_in_full)


def _count_within(times: Floats, first_years: Floats, last_years: Floats) -> Ints:
    """How many different `times` fall within each span of whole years."""
    distinct = np.unique(times)
    return distinct.searchsorted(last_years + 1) - distinct.searchsorted(first_years)


def _as_totals(timing: RowTimes, is_total_row: np.ndarray) -> RowTimes:
    if not is_total_row.any():
        return timing
    totals = (*timing.totals, *timing.axis.rows[is_total_row].tolist())
    return replace(timing, totals=totals).only(~is_total_row)


def _dates_or_years(
    timing: RowTimes, is_date: np.ndarray, dates_within: Ints, hints: Hints, remarks: Remarks
) -> RowTimes:
    """Keep one kind of label where a column has both, as in "Q1 2026" to "Q4 2026" and then "2026"."""
    axis, is_year = timing.axis, ~is_date
    sums_dates = is_year & (dates_within > 1)
    if hints.flows and sums_dates.any():
        if (sums_dates == is_year).all():
            return _as_totals(timing, sums_dates)
        odd = (is_year & ~sums_dates).argmax()
    elif not hints.flows and (is_year & (dates_within > 0)).sum() > 1:
        remarks.set_aside(f"{is_date.sum()} quarters or months", "the same column gives whole years")
        return timing.only(is_year)
    else:
        odd = is_date.argmax() if is_date.sum() < is_year.sum() else is_year.argmax()
    row = axis.rows[odd]
    raise LayoutError(
        f"{axis.grid.place(row, axis.column)}: {quoted(axis.grid.text(row, axis.column))} mixes years "
        "with dates. Write all the times as years, or all as dates.",
        axis.grid,
    )
