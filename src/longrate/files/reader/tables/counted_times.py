"""Times that are only counted, as 0, 1, 2 or PY1, PY2, PY3, where a sheet has no others."""

import re
from collections.abc import Iterator

import numpy as np

from longrate.core.notes import Note, answer, question
from longrate.core.settings import Setting
from longrate.core.timing import FIRST_CALENDAR_YEAR
from longrate.files.cells.grid import NUMBER, TEXT, Grid, Ints
from longrate.files.cells.time_text import numbered
from longrate.files.headings import SHORT_PERIODS, YEAR_WORDS, has_word, is_just, mentions, purpose_of
from longrate.files.hints import Hints
from longrate.files.layout import Layout, TimeCells
from longrate.files.reader.tables.axis import Axis, is_label, without_footnotes
from longrate.files.reader.tables.untimed_rows import is_summary
from longrate.files.units import is_unit
from longrate.files.vocabularies import any_of, pooled
from longrate.files.words import is_total, option_in, quoted, role_of, words

_NEAR = 100
"""A count starts within this many rows and columns of the sheet's corner."""


def counted_axes(sheet: Grid) -> list[Axis]:
    """Every run that counts up by one, and whose name does not rule out times."""
    if NUMBER not in sheet.kinds:
        return []
    found = [axis for grid in (sheet, sheet.turned()) for axis in (*_numbers(grid), *_labels(grid))]
    return [axis for axis in found if _may_name_times(_name_of(axis)) and axis.has_amounts]


def names_periods(name: str) -> bool:
    """As "Projection year", "Cycle" and the PY of PY1 do, though none is a usual heading of times."""
    if role_of(name) or has_word(name, SHORT_PERIODS):
        return False
    return _names_years(name) or is_just(" ".join(words(name)[-1:]), "times", "periods")


def is_named(axis: Axis) -> bool:
    """Whether a count says that it is one of periods, and so cannot be of sites or of rows."""
    return names_periods(_name_of(axis))


def length_of_periods(table: Layout, hints: Hints) -> list[Note]:
    """The question whether counted periods are years, unless something says so or makes it usual."""
    axis = table.axis
    name, answered = _name_of(axis), hints.time or hints.time_cells
    if answered or not _counts_periods(table) or _names_years(name):
        return []
    title = next((text for text in (*axis.corner, *table.titles) if _speaks_of_other_lengths(text)), None)
    title = title or _remark_on_periods(axis.grid.turned() if axis.grid.across else axis.grid)
    if title and len(table.times) > 3:
        reason = f"though the sheet says {quoted(title)}"
    elif isinstance(axis, Axis) and axis.guessed:
        reason = f"though nothing says how long each {quoted(name)} is"
    elif not name and (word := _unknown_corner(axis)):
        reason = f"though {quoted(word)} may name a period of another length"
    else:
        return []
    labels = ", ".join(axis.grid.text(row, axis.column) for row in axis.rows[:3])
    fact = f"The times {labels} are read as years from the base, {reason}."
    advice = "If they are not years, give dates, or plain numbers headed Month or Quarter."
    confirm = Setting("time", axis.heading) if axis.heading else Setting("time_cells", table.time_cells)
    return [question("periods", fact, [answer("They are years", confirm)], advice, place=axis.grid.name)]


def _unknown_corner(axis: TimeCells) -> str:
    """A lone word before 0, 1, 2 that may head them, as "Maand" does. "Item" and "USD" do not."""
    word = axis.corner[-1] if axis.corner else ""
    is_known = names_periods(word) or is_unit(word)
    return word if word.isalpha() and _may_name_times(word) and not is_known else ""


def _counts_periods(table: Layout) -> bool:
    """Whether the times are numbers from the base, which have been taken as they stand."""
    axis = table.axis
    first = numbered(axis.grid.text(axis.rows[-1], axis.column))
    written = first[1] if first else axis.grid.plain[axis.rows[-1], axis.column]
    return bool(written == table.years[-1] < 1000)


def _speaks_of_other_lengths(title: str) -> bool:
    """As "Quarterly forecast" and "Cycle length: 3 months" do. "Build time: 18 months" does not."""
    if mentions(title, "times", "other_lengths"):
        return True
    return has_word(title, SHORT_PERIODS) and mentions(title, "times", "periods") and not _names_years(title)


def _remark_on_periods(sheet: Grid) -> str | None:
    """A text anywhere such as "Each cycle is one month", or "Cycle length (years)" beside 0.5."""
    for row, column in np.argwhere(sheet.kinds == TEXT)[: 5 * _NEAR].tolist():
        text, beside = sheet.text(row, column), sheet.plain[row, column + 1 : column + 2]
        if mentions(text, "times", "steps"):
            is_fraction = has_word(text, YEAR_WORDS) and ((beside > 0) & (beside < 1)).any()
            if is_fraction or _speaks_of_other_lengths(text):
                return text
    return None


def _names_years(name: str) -> bool:
    """As "Operating yr", "Betriebsjahr" and PY do. "Half year" does not."""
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
    """As "Jaar" may, for all that is known. "Ref", "Option" and "Cost" do not, and "Week" counts no years."""
    if names_periods(name):
        return True
    describes = purpose_of(name) or option_in(f"{name} 1") or is_total(name) or is_summary(name)
    return bool(name) and not (describes or role_of(name) or has_word(name, SHORT_PERIODS))


def _axis(grid: Grid, column: int, rows: Ints, heading_row: int | None) -> Axis:
    named = is_named(Axis(grid, column, rows, heading_row))
    return Axis(grid, column, rows, heading_row, guessed=not named)


def _numbers(grid: Grid) -> Iterator[Axis]:
    """Runs such as 0, 1, 2 under a heading. Where the heading names periods, each may come several times."""
    starts = np.isin(grid.plain[1:_NEAR, :_NEAR], (0, 1)) & (grid.kinds[:-1][: _NEAR - 1, :_NEAR] == TEXT)
    for column in np.flatnonzero(starts.any(axis=0)).tolist():
        heading = int(starts[:, column].argmax())
        rows = heading + 1 + np.flatnonzero(is_label(grid.kinds[heading + 1 :, column]))
        axis = _axis(grid, column, without_footnotes(grid, rows), heading)
        is_first = NUMBER not in grid.kinds[axis.rows, :column]
        counts = len(axis.steps) > 1 and bool((axis.steps == 1).all())
        if counts and (not axis.guessed or (axis.monotone and is_first)):
            yield axis


def _labels(grid: Grid) -> Iterator[Axis]:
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
            if others == [first + 1, first + 2] and not name:
                yield Axis(grid, column, rows, None)
            elif others == [first + 1, first + 2] and first <= 1:
                yield _axis(grid, column, rows, None)
