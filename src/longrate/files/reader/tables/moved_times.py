"""Whether the cells given as a table's times may hold something else, since rows or columns have moved."""

from collections.abc import Container

from longrate.files.headings import is_time_heading
from longrate.files.layout import Layout
from longrate.files.reader.tables.axes import find_axes
from longrate.files.reader.tables.axis import Axis


def rival_times(table: Layout, counted: Container[int]) -> str:
    """Other cells that look like times, if their column is `counted` or the given times look like none."""
    grid, given = table.grid, Axis(table.grid, table.axis.column, table.axis.rows, table.axis.heading_row)
    convincing = given.written_as_times or is_time_heading(given.heading) or (given.yearly and given.monotone)
    for axis in find_axes(grid.upright()):
        is_other = axis.grid.across == grid.across and axis.column != given.column
        if is_other and (axis.column in counted or not convincing):
            return grid.ranges(axis.rows.tolist(), axis.column)
    return ""
