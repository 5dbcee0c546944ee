"""Times that are only counted, as 0, 1, 2 or PY1, PY2, PY3, where a sheet has no others."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from longrate.core.notes import answer, question
from longrate.core.settings import Setting
from longrate.core.timing import FIRST_CALENDAR_YEAR
from longrate.files.cells.grid import NUMBER, TEXT, Grid, Ints
from longrate.files.cells.time_text import numbered
from longrate.files.headings import (
    SHORT_PERIODS,
    YEAR_WORDS,
    has_word,
    is_back_matter,
    is_just,
    mentions,
    purpose_of,
)
from longrate.files.hints import PERIODS_A_YEAR, Hints, Periods
from longrate.files.layout import Layout, TimeCells
from longrate.files.line_names import kinds_in
from longrate.files.reader.tables.axis import Axis, is_label, without_footnotes
from longrate.files.reader.tables.untimed_rows import is_summary
from longrate.files.units import is_unit
from longrate.files.vocabularies import any_of, pooled
from longrate.files.words import is_total, option_in, plain_letters, quoted, role_of, subject, words

_NEAR = 100
"""A count starts within this many rows and columns of the sheet's corner."""
_LENGTH_WORDS: dict[Periods, str] = {"half-years": "half_years", "quarters": "quarterly", "months": "monthly"}


def counted_axes(sheet: Grid) -> list[Axis]:
    """Every run that counts up by one, and whose name does not rule out times."""
    if NUMBER not in sheet.kinds:
        return []
    axes = [
        axis for grid in (sheet, sheet.turned()) for axis in (*_numbered_runs(grid), *_labelled_runs(grid))
    ]
    return [axis for axis in axes if _may_name_times(_name_of(axis)) and axis.has_amounts]


def names_periods(name: str) -> bool:
    """Whether a name is one of periods, as "Projection year", "Cycle" and the PY of PY1 are."""
    if role_of(name) or has_word(name, SHORT_PERIODS):
        return False
    return _names_years(name) or is_just(" ".join(words(name)[-1:]), "times", "periods")


def is_named(axis: Axis) -> bool:
    """Whether a count says that it is one of periods, and so cannot be of sites or of rows."""
    return names_periods(_name_of(axis))


def with_length_of_periods(table: Layout, hints: Hints) -> Layout:
    """Give counted periods the length that the user says.

    Otherwise they are years, perhaps with a question.
    """
    axis = table.axis
    if not _counts_periods(table) or _names_years(_name_of(axis)):
        return table
    if hints.periods:
        years = table.years / PERIODS_A_YEAR[hints.periods]
        return replace(table, times=years.tolist(), years=years, periods_given=True)
    if doubt := _doubt_of_years(table, hints):
        reason, likeliest = doubt
        labels = ", ".join(axis.grid.text(row, axis.column) for row in axis.rows[:3])
        fact = f"The times {labels} are read as years from the base, though {reason}."
        lengths = sorted(PERIODS_A_YEAR, key=lambda length: length != likeliest)
        answers = [answer(f"They are {length}", Setting("periods", length)) for length in lengths]
        advice = "For periods of any other length, put dates in the file."
        table.remarks.notes.append(question("periods", fact, answers, advice, place=axis.grid.name))
    return table


def _doubt_of_years(table: Layout, hints: Hints) -> tuple[str, Periods] | None:
    """Why the periods may not be years, and their likeliest length."""
    axis, grid, name = table.axis, table.grid, _name_of(table.axis)
    around = (*axis.corner, *table.titles, grid.sheet or "")
    remarks = ((text, _length_named(text)) for text in around if _speaks_of_other_lengths(text))
    of_lines = (text for line in table.lines[:_NEAR] for text in (line.name, line.unit, *line.sections))
    evidence = (
        _remark_on_periods(grid.upright())
        or next(remarks, None)
        or next(((text, _length_named(text)) for text in of_lines if _is_for_less_than_a_year(text)), None)
    )
    if evidence:
        text, length = evidence
        return f"the sheet says {quoted(text)}", length
    if hints.time or hints.time_cells:  # The user says that they are years, and nothing says otherwise.
        return None
    if isinstance(axis, Axis) and axis.guessed:
        return f"nothing says how long each {quoted(name)} is", "years"
    if not name and (word := _unknown_corner(axis)):
        return f"{quoted(word)} may name a period of another length", "years"
    return None


def _length_named(text: str) -> Periods:
    return next((length for length, key in _LENGTH_WORDS.items() if mentions(text, "times", key)), "years")


def _is_for_less_than_a_year(name: str) -> bool:
    """Whether a name is like "Monthly rent" or "Fares per quarter"."""
    per_period = rf"(?:\b{any_of('lines', 'per')}|/) ?{any_of('times', 'months', 'quarters')}\b"
    return mentions(name, "times", "other_lengths") or bool(re.search(per_period, plain_letters(name)))


def _unknown_corner(axis: TimeCells) -> str:
    """A lone word before 0, 1, 2 that may head them, as "Maand" does. "Item", "Cashflow" and "USD" do not."""
    word = axis.corner[-1] if axis.corner else ""
    if not word.isalpha() or not _may_name_times(word):
        return ""
    names_a_line = kinds_in(word) != {""} or not subject(word)
    is_usual_corner = is_unit(word) or is_back_matter(word) or is_just(word, "times", "corners")
    return "" if names_periods(word) or names_a_line or is_usual_corner else word


def _counts_periods(table: Layout) -> bool:
    """Whether the times are numbers from the base, which have been taken as they stand."""
    axis = table.axis
    last_label = numbered(axis.grid.text(axis.rows[-1], axis.column))
    written = last_label[1] if last_label else axis.grid.floats[axis.rows[-1], axis.column]
    return bool(written == table.years[-1] < 1000)


def _speaks_of_other_lengths(title: str) -> bool:
    """Whether a title is like "Quarterly forecast" or "Cycle length: 3 months".

    "Build time: 18 months" is not.
    """
    if mentions(title, "times", "other_lengths"):
        return True
    return has_word(title, SHORT_PERIODS) and mentions(title, "times", "periods") and not _names_years(title)


def _remark_on_periods(sheet: Grid) -> tuple[str, Periods] | None:
    """A text anywhere such as "Each cycle is one month", or "Cycle length (years)" beside 0.5."""
    for row, column in np.argwhere(sheet.kinds == TEXT)[: 5 * _NEAR].tolist():
        text, beside = sheet.text(row, column), sheet.floats[row, column + 1 : column + 2]
        if mentions(text, "times", "steps"):
            is_in_years = has_word(text, YEAR_WORDS)
            if (is_in_years and ((beside > 0) & (beside < 1)).any()) or _speaks_of_other_lengths(text):
                years = beside if is_in_years else beside / 12
                fitting = (x for x, count in PERIODS_A_YEAR.items() if (abs(years * count - 1) < 0.01).any())
                return text, next(fitting, _length_named(text))
    return None


def _names_years(name: str) -> bool:
    """Whether a name is one of years, as "Operating yr", "Betriebsjahr" and PY are. "Half year" is not."""
    if mentions(name, "times", "other_lengths"):
        return False
    initials = len(name) == 2 and name[-1].lower() in pooled("times", "year_initials")
    compound = re.search(rf"{any_of('times', 'year_endings')}\b", name.lower())
    return bool(initials or compound) or mentions(name, "time_labels", "after_count")


def _name_of(axis: TimeCells) -> str:
    """The words in each label, or else the heading."""
    label = numbered(axis.grid.text(axis.rows[-1], axis.column))
    return label[0] if label else axis.heading


def _may_name_times(name: str) -> bool:
    """Whether a name could be that of years, as the unknown "Jaar" could.

    "Ref", "Cost" and "Week" could not.
    """
    if names_periods(name):
        return True
    describes = purpose_of(name) or option_in(f"{name} 1") or is_total(name) or is_summary(name)
    return bool(name) and not (describes or role_of(name) or has_word(name, SHORT_PERIODS))


def _axis(grid: Grid, column: int, rows: Ints, heading_row: int | None) -> Axis:
    named = is_named(Axis(grid, column, rows, heading_row))
    return Axis(grid, column, rows, heading_row, guessed=not named)


def _numbered_runs(grid: Grid) -> Iterator[Axis]:
    """Runs such as 0, 1, 2 under a heading. Where the heading names periods, each may come several times."""
    starts = np.isin(grid.floats[1:_NEAR, :_NEAR], (0, 1)) & (grid.kinds[:-1][: _NEAR - 1, :_NEAR] == TEXT)
    for column in np.flatnonzero(starts.any(axis=0)).tolist():
        heading = int(starts[:, column].argmax())
        rows = heading + 1 + np.flatnonzero(is_label(grid.kinds[heading + 1 :, column]))
        axis = _axis(grid, column, without_footnotes(grid, rows), heading)
        is_first = NUMBER not in grid.kinds[axis.rows, :column]
        counts = len(axis.steps) > 1 and bool((axis.steps == 1).all())
        if counts and (not axis.guessed or (axis.monotone and is_first)):
            yield axis


def _labelled_runs(grid: Grid) -> Iterator[Axis]:
    """Runs with the same words, as PY1, PY2, PY3; or calendar years with any, as Actual 2026, Plan 2027."""
    for column in np.flatnonzero((grid.kinds[:_NEAR, :_NEAR] == TEXT).sum(axis=0) > 2).tolist():
        runs: dict[str, dict[int, int]] = {}
        for row in np.flatnonzero(grid.kinds[: 10 * _NEAR, column] == TEXT).tolist():
            label = numbered(grid.text(row, column))
            if label and _may_name_times(label[0]):
                name, number = label
                runs.setdefault("" if number >= FIRST_CALENDAR_YEAR else name.casefold(), {})[row] = number
        for name, counts in runs.items():
            first, *others = list(counts.values())[:3]
            rows = np.array(list(counts), dtype=np.intp)
            if others != [first + 1, first + 2]:
                continue
            if not name:
                yield Axis(grid, column, rows, None)
            elif first <= 1:
                yield _axis(grid, column, rows, None)
