"""The layout of a table that the user points at: the amounts are where the times and the names cross."""

from dataclasses import replace

import numpy as np

from longrate.core.errors import about
from longrate.core.settings import Setting
from longrate.core.timing import decimal_years
from longrate.files.cells.books import Book
from longrate.files.cells.grid import BROKEN, NUMBER, TEXT, Grid
from longrate.files.cells.ranges import Range, parse_ranges
from longrate.files.cells.time_text import loose_time, numbered
from longrate.files.extract.amounts import refuse_repeats
from longrate.files.hints import Hints
from longrate.files.layout import Layout, LayoutError, LineCells
from longrate.files.reader.tables.axes import find_axes
from longrate.files.reader.tables.axis import Axis, is_label
from longrate.files.reader.tables.decimal_mark import decimal_mark
from longrate.files.reader.tables.extent import Extent
from longrate.files.reader.tables.header_rows import column_lines, header_rows
from longrate.files.reader.tables.row_labels import row_lines
from longrate.files.reader.tables.row_times import timing_of, with_timing
from longrate.files.reader.tables.untimed_rows import is_summary
from longrate.files.remarks import Remarks
from longrate.files.words import is_total, quoted


def covered(grid: Grid, cells: str) -> np.ndarray:
    """Which of a grid's cells lie in the user's ranges."""
    (down, along), mask = grid.numbering, np.zeros(grid.kinds.shape, dtype=bool)
    for top, left, bottom, right in parse_ranges(cells):
        if grid.across:
            top, left, bottom, right = left, top, right, bottom
        rows = slice(down.searchsorted(top), down.searchsorted(bottom, "right"))
        mask[rows, along.searchsorted(left) : along.searchsorted(right, "right")] = True
    return mask


def given_axes(book: Book, hints: Hints) -> dict[Grid, list[Axis]]:
    """The time axis on each sheet that has times where the user says."""
    if hints.time_cells is None:
        return {grid: find_axes(grid, hints.time)[:1] for grid in book.grids}
    across = _runs_across(parse_ranges(hints.time_cells), hints)
    axes: dict[Grid, list[Axis]] = {grid: [] for grid in book.grids}
    for sheet in book.grids:
        grid = sheet.turned() if across else sheet
        inside = covered(grid, hints.time_cells)
        labels = inside & is_label(grid.kinds)
        for row, column in np.argwhere(inside & (grid.kinds == TEXT)).tolist():
            labels[row, column] = loose_time(grid.text(row, column)) is not None
        if not labels.any():
            labels = _counted_labels(grid, inside)
        rows, columns = np.nonzero(labels)
        if rows.size:
            headed = rows[0] > 0 and grid.kinds[rows[0] - 1, columns[0]] == TEXT
            axes[sheet] = [Axis(grid, int(columns[0]), rows, int(rows[0]) - 1 if headed else None)]
    if not any(axes.values()):
        where = book.grids[0].name if len(book.grids) == 1 else book.name
        raise LayoutError(f"{where} has no years or dates in {hints.time_cells}.").about("time_cells")
    return axes


def _counted_labels(grid: Grid, inside: np.ndarray) -> np.ndarray:
    """Labels such as PY1 and PY2, if all that are numbered have the same words."""
    labels, names = np.zeros_like(inside), set()
    for row, column in np.argwhere(inside & (grid.kinds == TEXT)).tolist():
        if label := numbered(grid.text(row, column)):
            labels[row, column] = True
            names.add(label[0].casefold())
    return labels if len(names) == 1 else np.zeros_like(inside)


def _runs_across(times: list[Range], hints: Hints) -> bool:
    """Whether the ranges of the times lie along a row."""
    one_row = len({row for cells in times for row in (cells.top, cells.bottom)}) == 1
    one_column = len({column for cells in times for column in (cells.left, cells.right)}) == 1
    if not (one_row or one_column):
        message = f"{Setting('time_cells')} must lie in one row or one column, unlike {hints.time_cells}."
        raise LayoutError(message).about("time_cells")
    if one_row and one_column:  # A single time: the names lie below it if the times run across.
        return hints.name_cells is not None and parse_ranges(hints.name_cells)[-1].bottom > times[0].top
    return one_row


def given_layout(axis: Axis, hints: Hints) -> Layout:
    grid, remarks = axis.grid, Remarks()
    names, labelled = _names(axis, hints.name_cells), axis.rows
    within = np.flatnonzero(covered(grid, hints.time_cells)[:, axis.column]) if hints.time_cells else None
    others = [column for column in range(grid.kinds.shape[1]) if column != axis.column]
    with about("time_cells"):
        timing = timing_of(
            axis, np.arange(len(grid.kinds)) if within is None else within, others, hints, remarks
        )
    axis, times = timing.axis, timing.times
    for row in timing.totals:
        remarks.set_aside(grid.row_name(row), "a total over times that are listed")
    all_lines = [line for line in _lines(axis, names, timing.second) if line.column != timing.second]
    lines = [line for line in all_lines if line.column in names] if names else all_lines
    if not lines:
        given = " and ".join(filter(None, (hints.time_cells, hints.name_cells)))
        message = f"{grid.name} has no amounts in line with {given}."
        raise LayoutError(message, grid).about("name_cells" if names else "time_cells")
    columns = [line.column for line in lines]
    timed = replace(axis, rows=np.union1d(labelled, [*axis.rows, *timing.totals]))
    rows_outside = _rows_outside(timed, columns, names, hints.time_cells)
    mark = decimal_mark(grid, axis.rows, columns, hints.decimal, remarks)
    whole = Extent(axis, range(len(grid.kinds)), range(grid.kinds.shape[1]), 0)
    head = axis.column if grid.across else min(line.name_row or 0 for line in lines)
    outside = [line for line in all_lines if line.column not in names] if names else None
    years, titles = decimal_years(times), whole.titles(head)
    layout = Layout(axis, times, years, lines, mark, titles, [*timing.totals], remarks, outside, rows_outside)
    with about("time_cells"):
        layout = with_timing(layout, timing, hints)
        refuse_repeats(layout, lines[0])
    return layout


def _names(axis: Axis, cells: str | None) -> dict[int, list[int]]:
    """For each line that the user points at, the rows that hold its name."""
    names: dict[int, list[int]] = {}
    if cells is None:
        return names
    mask = covered(axis.grid, cells)
    mask[:, axis.column] = False
    if not mask.any() or mask[axis.rows[0] : axis.rows[-1] + 1].any():
        way = "down a column, beside" if axis.grid.across else "along a row, above"
        message = f"{axis.grid.name}: {cells} names no lines. The names must run {way} their amounts."
        raise LayoutError(message, axis.grid).about("name_cells")
    for column, row in np.argwhere(mask.T).tolist():
        names.setdefault(column, []).append(row)
    return names


def _lines(axis: Axis, names: dict[int, list[int]], months: int | None) -> list[LineCells]:
    """The lines pointed at and those beside them, with the headings and units that the sheet gives them."""
    grid, positions, first = axis.grid, np.arange(len(axis.rows)), int(axis.rows[0])
    columns = [column for column in _beside(axis, list(names)) if column != months]
    filled = np.count_nonzero(grid.kinds[axis.rows], axis=0)
    row = names[min(names)][-1] if names else None
    if grid.across:
        inferred = row_lines(axis, columns, Remarks(), row, _own_labels(axis, row))[0]
    else:
        below = row is not None and row > first
        headers = [row] if row and below else header_rows(grid, axis.column, first, row, columns)
        numbers = (grid.kinds[axis.rows] == NUMBER).sum(axis=0)
        inferred = [x for x in column_lines(grid, headers, columns, positions, first) if numbers[x.column]]
    lines = {line.column: line for line in inferred}
    for column, rows in names.items():
        if filled[column]:
            line = lines.get(column) or LineCells("", column, positions)
            name = " ".join(filter(None, (grid.text(row, column) for row in rows))) or line.name
            wider = (line.name,) if line.name not in ("", name) else ()
            named_at = rows[0] if len(rows) == 1 else None
            lines[column] = replace(line, name=name, sections=(*line.sections, *wider), name_row=named_at)
    return [lines[column] for column in sorted(lines)]


def _own_labels(axis: Axis, names_at: int | None) -> range:
    """Where a table's labels may stand: not among those of a table with its own times on the left."""
    earlier = np.flatnonzero(is_label(axis.grid.kinds[: names_at or 0, axis.column]))
    return range(earlier[-1] + 1 if len(earlier) > 1 else 0, len(axis.grid.kinds))


def _beside(axis: Axis, named: list[int]) -> list[int]:
    """The columns from the times to the next table, which starts with the same times again."""
    grid, ends = axis.grid, axis.rows[[0, -1]]
    again = np.flatnonzero((grid.cells[ends] == grid.cells[ends, axis.column, None]).all(axis=0))
    stop = again[again > max([axis.column, *named])].min(initial=grid.kinds.shape[1])
    return [column for column in range(min([axis.column, *named]), stop) if column != axis.column]


def _rows_outside(
    axis: Axis, columns: list[int], names: dict[int, list[int]], cells: str | None
) -> list[int]:
    """The rows in which the lines have amounts that the user's times leave out.

    Such a row within those times is refused.
    """
    grid = axis.grid
    valued = np.isin(grid.kinds[:, columns], (NUMBER, BROKEN)).sum(axis=1) > 0
    named = (row for rows in names.values() for row in rows if not is_label(grid.kinds[row, axis.column]))
    valued[[*axis.rows, *named]] = False
    inside = np.zeros_like(valued) if cells is None else covered(grid, cells)[:, axis.column]
    if (valued & inside).any():
        row = int((valued & inside).argmax())
        label = grid.text(row, axis.column)
        cause = f"{quoted(label)} is not a year or a date" if label else "amounts have no year or date"
        raise LayoutError(f"{grid.place(row, axis.column)}: {cause}.", grid).about("time_cells")
    taken = {grid.text(row, axis.column) for row in axis.rows} if valued.any() else set()

    def is_left_out(row: int) -> bool:
        label = grid.text(row, axis.column)
        if is_label(grid.kinds[row, axis.column]):
            return label not in taken or row in (axis.rows[0] - 1, axis.rows[-1] + 1)
        first = axis.rows[0] - 1 if label else axis.rows[0]
        adjoins = first <= row <= axis.rows[-1] + 1
        return adjoins and not (is_total(label) or is_summary(label))

    return list(filter(is_left_out, np.flatnonzero(valued).tolist()))
