"""Runs of labels that show by their shape that they are times, under no heading that says so."""

from collections.abc import Iterator

import numpy as np

from longrate.files.cells.grid import NUMBER, TEXT, TIME, Grid
from longrate.files.headings import SHORT_PERIODS, is_just
from longrate.files.reader.tables.axis import Axis, is_label, without_footnotes
from longrate.files.words import role_of, words


def calendar_axes(grid: Grid, longest: int, taken: set[tuple[bool, int]]) -> Iterator[Axis]:
    """Runs of dates or calendar years. `longest` is the length of the longest headed run."""
    likely = (grid.floats >= 1500) & (grid.floats < 3000)
    likely |= grid.kinds == TIME
    counts = np.count_nonzero(likely, axis=0)
    least = np.maximum(max(2, min(longest // 2, 20)), 0.3 * np.count_nonzero(grid.kinds == NUMBER, axis=0))
    for column in np.flatnonzero(counts >= least)[:2000].tolist():
        if (grid.across, column) in taken:
            continue
        likely[:, column] &= ~(grid.floats[:, column] % 1 > 0)
        if likely[:, column].sum() < least[column]:
            continue
        kinds, start = grid.kinds[:, column], np.flatnonzero(likely[:, column])
        while len(start) > 2 and TEXT in kinds[start[0] : start[1]] and not grid.across:
            start = start[1:]  # A lone year among the titles.
        rows = without_footnotes(grid, start[0] + np.flatnonzero(is_label(kinds[start[0] :])))
        axis = Axis(grid, column, rows, None)
        if len(rows) > 1 and likely[rows, column].mean() >= 0.75 and _are_times(axis):
            yield axis


def _are_times(axis: Axis) -> bool:
    """Whether a run is one of times, and not of amounts such as 2000, 2100, 2200."""
    grid = axis.grid
    if grid.across and TEXT not in grid.kinds[:, axis.column :]:
        return False  # No row has a name.
    if axis.written_as_times:
        return True
    if grid.across and axis.yearly and not grid.kinds[axis.rows, : axis.column].any():
        return True  # The top row, though a year may be repeated or misplaced.
    if _grew_into_years(axis):
        return False
    return _is_header_of_years(axis) if grid.across else _is_column_of_years(axis)


def _grew_into_years(axis: Axis) -> bool:
    """Whether a run ends a line of amounts such as 1200, 1400, 1600, 1800."""
    first = int(axis.rows[0])
    return not axis.yearly and first > 1 and (axis.grid.kinds[first - 2 : first, axis.column] == NUMBER).all()


def _text_before(axis: Axis) -> str:
    return axis.grid.text(axis.rows[0] - 1, axis.column) if axis.rows[0] else ""


def _is_header_of_years(axis: Axis) -> bool:
    """Whether a row holds years.

    It may run year by year, have each year several times, or be like 2030, 2040 with nothing above.
    """
    if axis.yearly:
        return axis.monotone or 2 * (len(axis.steps) + 1) <= len(axis.rows)
    on_top = axis.column == 0 or not axis.grid.kinds[axis.rows[1:], axis.column - 1].any()
    even = len(set(axis.steps.tolist())) == 1 and axis.steps[0] <= 10
    return axis.monotone and on_top and (even or not role_of(_text_before(axis)))


def _is_column_of_years(axis: Axis) -> bool:
    """Whether a column holds years.

    Under an unknown heading it needs three in a row, or steps of five or ten.
    """
    if not (heading := _text_before(axis)):
        comes_first = not axis.grid.kinds[axis.rows[0] :, : axis.column].any()
        return axis.yearly or (axis.monotone and comes_first)
    if role_of(heading) or len(axis.steps) < 2:
        return False
    return axis.yearly or (axis.column == 0 and set(axis.steps.tolist()) in ({5}, {10}))


def counted_header(grid: Grid) -> Iterator[Axis]:
    """A header row of 0, 1, 2... Down a column, the same could be mere row numbers."""
    numbered = np.flatnonzero((grid.kinds == NUMBER).sum(axis=0) >= 3)[:100].tolist()
    for column in numbered:
        if column != numbered[0] and NUMBER in grid.kinds[:, column - 1]:
            continue  # It does not start a table.
        axis = Axis(grid, column, np.flatnonzero(grid.kinds[:, column] == NUMBER), None)
        first = int(axis.rows[0])
        counts = any(np.array_equal(axis.numbers, np.arange(n, n + len(axis.rows))) for n in (0, 1))
        around = " ".join(map(str, grid.cells[: first + 1, max(column - 1, 0) : column + 1].ravel()))
        named_rows = TEXT in grid.kinds[:first, column + 1 :] and not role_of(grid.text(first - 1, column))
        corner = grid.text(first - 1, column)
        if is_just(corner, "times", "stages") or is_just(corner, "purposes", "option"):
            continue
        if counts and named_rows and not SHORT_PERIODS.intersection(words(around)):
            yield axis
            return
