"""The part of a sheet that belongs to each of its tables."""

from dataclasses import dataclass

import numpy as np

from longrate.files.cells.grid import BROKEN, NUMBER, TEXT, TIME, Grid
from longrate.files.reader.tables.axis import Axis
from longrate.files.reader.tables.untimed_rows import names_a_flow
from longrate.files.remarks import Remarks
from longrate.files.words import listed


@dataclass(frozen=True, eq=False)
class Extent:
    axis: Axis
    rows: range
    columns: range
    margin: int  # The user's first row that can hold this table's titles.

    def titles(self, header: int) -> list[str]:
        """The text between the margin and the user's row `header`, nearest first."""
        grid = self.axis.grid.upright()
        span = self.rows if self.axis.grid.across else self.columns
        rows, columns = np.nonzero(grid.kinds[self.margin : header, span.start : span.stop] == TEXT)
        places = sorted(zip((rows + self.margin).tolist(), (columns + span.start).tolist(), strict=True))
        return [grid.text(*place) for place in sorted(places[-200:], key=lambda place: -place[0])]


def extents(axes: list[Axis]) -> list[Extent]:
    """Share a sheet out among its axes."""
    return [_extent(axis, axes) for axis in axes]


def _extent(axis: Axis, axes: list[Axis]) -> Extent:
    grid = axis.grid
    height, width = grid.kinds.shape
    beside = sorted((other for other in axes if other.beside(axis)), key=lambda other: other.column)
    at = beside.index(axis)
    left = _border(beside[at - 1], axis) if at else 0
    right = _border(axis, beside[at + 1]) if at + 1 < len(beside) else width
    above = [other.rows[-1] + 1 for other in axes if other.rows[-1] < axis.rows[0]]
    below = [other.top for other in axes if other.rows[0] > axis.rows[-1]]
    top, bottom = int(max(above, default=0)), min(below, default=height)
    if grid.across and below:  # The next table's names stand after the last gap.
        gaps = np.flatnonzero(~grid.kinds[axis.rows[-1] : bottom, axis.column : right].any(axis=1))
        bottom = int(axis.rows[-1] + gaps[-1]) if gaps.size else bottom
    rows = range(top, bottom)
    if grid.across:
        return Extent(axis, rows, range(axis.column, right), left)
    numbers = np.flatnonzero((grid.kinds[top : axis.top, left:right] == NUMBER).any(axis=1))
    margin = top
    if above and len(numbers):  # The titles start after the last numbers of the table above.
        margin += int(numbers[-1]) + 1
    return Extent(axis, rows, range(left, right), margin)


def _border(left: Axis, right: Axis) -> int:
    """The first column of the right-hand table: that after the left one's last numbers, or the last gap."""
    kinds = left.grid.kinds[left.rows, left.column : right.column]
    if left.grid.across:
        valued = np.isin(kinds, (NUMBER, TIME, BROKEN)).sum(axis=0) > 0
        if np.array_equal(np.diff(left.grid.floats[left.rows[:3], right.column - 1]), [1, 1]):
            valued[-1] = False  # The row over the next table's years only counts them.
        return left.column + 1 + int(np.flatnonzero(valued).max(initial=0))
    return left.column + int(np.flatnonzero(~kinds.any(axis=0)).max(initial=kinds.shape[1]))


def unread_numbers(places: list[Extent], remarks: Remarks) -> None:
    """Name the numbers that no table covers, such as a block of assumptions."""
    grid = places[0].axis.grid
    unread = grid.kinds == NUMBER
    for place in places:
        top = place.rows.start if grid.across else place.axis.top
        unread[top : place.rows.stop, place.columns.start : place.columns.stop] = False
        if grid.across:
            unread[:, _counts_over(place.axis)] = False
    cells = np.argwhere(unread)
    if len(cells):
        names = [grid.address(row, column) for row, column in cells[:3].tolist()]
        what = f"the numbers in {listed([*names, *[''] * (len(cells) - 3)], 3)}"
        long_run = max(unread.sum(axis=0).max(), unread.sum(axis=1).max()) >= 3
        remarks.set_aside(
            what,
            "outside the table",
            doubtful=bool(long_run and len(cells) > 12),
            cells=_named_run(grid, unread),
        )


def _counts_over(axis: Axis) -> list[int]:
    """The rows just over a row of years that count them from the base."""
    near = range(max(axis.column - 5, 0), axis.column)
    return [column for column in near if (np.diff(axis.grid.floats[axis.rows, column]) == 1).all()]


def _named_run(grid: Grid, unread: np.ndarray) -> str:
    """The cells of the first three or more unread numbers that follow the name of a cost or a benefit."""
    for side, numbers in ((grid, unread), (grid.turned(), unread.T)):
        starts = (side.kinds[:-3] == TEXT) & numbers[1:-2] & numbers[2:-1] & numbers[3:]
        for row, column in np.argwhere(starts)[:200].tolist():
            if names_a_flow(side.text(row, column)):
                return side.ranges(range(row + 1, row + 4), column)
    return ""
