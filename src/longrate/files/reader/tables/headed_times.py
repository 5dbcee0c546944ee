"""Times that stand under a heading such as "Year", and labels that only their neighbours show to be times."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from longrate.files.cells.grid import NUMBER, TEXT, TIME, Grid, Ints
from longrate.files.cells.time_text import loose_time, numbered
from longrate.files.headings import (
    is_time_heading,
)
from longrate.files.reader.tables.axis import Axis, is_label, periods_a_year, without_footnotes
from longrate.files.reader.tables.column_numbers import starts_with_numbers
from longrate.files.words import is_total, same_name


def time_headings(grid: Grid, asked: str | None) -> list[tuple[int, int]]:
    """The cells that hold the heading `asked` for, or else any heading of times."""
    rows, columns = np.nonzero(grid.kinds == TEXT)
    texts = grid.cells[rows, columns].tolist()
    fits = {t for t in set(texts) if (is_time_heading(t) if asked is None else same_name(t, asked))}
    cells = [(int(rows[at]), int(columns[at])) for at, text in enumerate(texts) if text in fits]
    turned = grid.turned()
    return [(r, c) for r, c in cells if not (_is_first_time(grid, r, c) or _is_first_time(turned, c, r))]


def _is_first_time(grid: Grid, row: int, column: int) -> bool:
    """Whether a heading is itself the first time, as the T before T+1 is if it has amounts."""
    return TIME in grid.kinds[row + 1 : row + 2, column] and _is_loose(grid, row, column)


def headed_axes(grid: Grid, headings: list[tuple[int, int]], asked: str | None) -> Iterator[Axis]:
    """The run of labels under each heading, as far as the next heading in its column."""
    ordered = sorted((column, row) for row, column in headings)
    for (column, row), following in zip(ordered, [*ordered[1:], None], strict=False):
        stop = following[1] if following and following[0] == column else None
        axis = _under_heading(grid, row, column, stop)
        if axis is None:
            continue
        is_assumption = len(axis.rows) == 1 and grid.across and asked is None  # "Year | 2026".
        counts_days = axis.short and not periods_a_year(axis.heading)
        if not (is_assumption or counts_days):
            yield axis


def _under_heading(grid: Grid, row: int, column: int, stop: int | None) -> Axis | None:
    kinds = grid.kinds[row + 1 : stop, column]
    labels = is_label(kinds)
    if not labels[:2].all():  # Such as bands of years, which nothing but a heading shows to be times.
        for at in np.flatnonzero(~labels).tolist():
            if not _is_loose(grid, row + 1 + at, column):
                break
            labels[at] = _has_digits(grid.text(row + 1 + at, column))
    if not labels[:12].any():
        return None
    rows = without_footnotes(grid, row + 1 + np.flatnonzero(labels))
    if _labels_an_assumption(grid, row, column, rows[0]):
        return None
    rows = _before_other_numbers(grid, rows, column)
    rows = rows[1:] if starts_with_numbers(grid, rows, column) else rows
    texts = ((kinds == TEXT) & ~labels)[: rows[-1] - row].sum()
    return None if texts > len(rows) + 2 else Axis(grid, column, rows, row)


def _labels_an_assumption(grid: Grid, row: int, column: int, first: int) -> bool:
    """Whether a heading is like "Year | 2025", with an empty row and another header before the first time."""
    if grid.across or (grid.kinds[row] == NUMBER).sum() != 1:
        return False
    return grid.kinds[first - 1, column] == TEXT and not grid.kinds[row:first].any(axis=1).all()


def _before_other_numbers(grid: Grid, rows: Ints, column: int) -> Ints:
    """Cut calendar times off at an empty row, if words follow and then numbers that are not mostly years."""
    for at in (np.flatnonzero(np.diff(rows) > 1) + 1)[:100].tolist():
        between = grid.kinds[rows[at - 1] + 1 : rows[at] + 1]
        starts_block = not between.any(axis=1).all() and TEXT in between[:, : column + 1]
        if not starts_block:
            continue
        if _share_of_years(grid, rows[:at], column) == 1 and _share_of_years(grid, rows[at:], column) < 0.5:
            return rows[:at]
    return rows


def _share_of_years(grid: Grid, rows: Ints, column: int) -> float:
    values = grid.floats[rows, column]
    return float(np.mean((grid.kinds[rows, column] == TIME) | ((values >= 1500) & (values < 3000))))


def _has_digits(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_loose(grid: Grid, row: int, column: int) -> bool:
    """Whether a cell is a label such as "Initial" or "0-30", with numbers beside it."""
    if grid.kinds[row, column] != TEXT:
        return False
    return loose_time(grid.text(row, column)) is not None and NUMBER in grid.kinds[row]


def with_loose_labels(axis: Axis) -> Axis:
    """Add the labels that only their neighbours show to be times: "2029b", or "Initial" before year 1."""
    grid, column, rows = axis.grid, axis.column, axis.rows
    start, stop = rows[0], rows[-1] + 1
    while stop < len(grid.kinds) and _is_loose(grid, stop, column):
        stop += 1
    while start and start - 1 != axis.heading_row and _is_loose(grid, start - 1, column):
        start -= 1
    texts = (start + np.flatnonzero(grid.kinds[start:stop, column] == TEXT)).tolist()
    from_one = re.findall(r"\d+", grid.text(rows[0], column))[:1] == ["1"] and not axis.calendar
    year_zero = rows[0] - 1 if from_one else None
    loose = [row for row in texts if _is_loose(grid, row, column)]
    loose = [row for row in loose if row == year_zero or _has_digits(grid.text(row, column))]
    loose += [row for row in texts if _names_missing_year(axis, row)]
    return replace(axis, rows=np.union1d(rows, loose)) if loose else axis


def _names_missing_year(axis: Axis, row: int) -> bool:
    """Whether a label is like "2028 - opening", between 2027 and 2029."""
    label = numbered(axis.grid.text(row, axis.column))
    if not label or is_total(label[0]) or not axis.rows[0] < row < axis.rows[-1]:
        return False
    return axis.grid.floats[[row - 1, row + 1], axis.column].tolist() == [label[1] - 1, label[1] + 1]
