"""The ranges to offer when a table's layout is refused."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.files.cells.books import Book
from longrate.files.cells.grid import NUMBER, TEXT, Grid
from longrate.files.extract.flows import each_year
from longrate.files.hints import Hints
from longrate.files.layout import LayoutError, LineCells
from longrate.files.reader.flows.workings import working_by_name
from longrate.files.reader.tables.axes import find_axes
from longrate.files.reader.tables.axis import Axis, is_label
from longrate.files.reader.tables.given_cells import covered, given_layout
from longrate.files.words import is_net, is_total, role_of

_MOST_TRIED, _LONGEST_TEXT = 30, 120


@contextmanager
def offering_cells(books: Sequence[Book], *, flows: bool = True) -> Iterator[None]:
    """Any refusal about layout from within also says how to point at the table."""
    try:
        yield
    except LayoutError as error:
        grids = [grid for book in books for grid in book.grids]
        grid = error.grid or max(grids, key=lambda each: np.count_nonzero(each.kinds == NUMBER))
        likely = likely_cells(grid.upright(), flows)
        times, names = likely or ("B1:Z1", "A2:A9")
        sheet = [Setting("sheet", grid.sheet)] if grid.sheet and len(grids) > 1 else []
        cells = " ".join(map(str, (*sheet, Setting("time_cells", times), Setting("name_cells", names))))
        error.likely = {"sheet": grid.sheet}
        if likely:
            error.likely |= {"time_cells": times, "name_cells": names}
        error.args = (
            f"{error} Or point at the times and the names, {'perhaps' if likely else 'as in'} {cells}",
        )
        raise


def likely_cells(sheet: Grid, flows: bool) -> tuple[str, str] | None:
    """The ranges of the times and the names: an axis that inference found, or the first run that rises."""
    candidates = [*find_axes(sheet), *sorted(_runs(sheet), key=lambda axis: not axis.evident)]
    offers = ((axis, ranges) for axis in candidates if (ranges := _ranges(axis, flows)))
    return next((ranges for axis, ranges in offers if _is_sound(axis, *ranges, flows)), None)


def _is_sound(axis: Axis, times: str, names: str, flows: bool) -> bool:
    """Whether the ranges would be accepted, and would leave out no year of the table."""
    grid, hints = axis.grid, Hints(time_cells=times, name_cells=names, purpose="flows" if flows else "series")
    rows = np.flatnonzero(covered(grid, times)[:, axis.column])
    try:
        table = given_layout(
            replace(axis, rows=rows, heading_row=int(rows[0]) - 1 if rows[0] else None), hints
        )
        if table.ends is not None:
            for line in table.lines:
                each_year(table, line)
    except InputError:
        return False
    taken = {grid.text(row, axis.column) for row in table.axis.rows}
    lost = [row for row in table.rows_outside if grid.text(row, axis.column) not in taken]
    whole = not any(rows[0] < row < rows[-1] or is_label(grid.kinds[row, axis.column]) for row in lost)
    return whole and len(rows) > 1 and not role_of(table.axis.heading)


def _runs(sheet: Grid) -> Iterator[Axis]:
    """The longest unbroken run of labels in each column and row, if it is of times or of rising numbers."""
    for grid in (sheet, sheet.turned()):
        labels = is_label(grid.kinds)
        for column in np.flatnonzero(labels.sum(axis=0) > 1)[:_MOST_TRIED].tolist():
            rows = np.flatnonzero(labels[:, column])
            axis = Axis(
                grid, column, max(np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1), key=len), None
            )
            if len(axis.rows) > 1 and (axis.written_as_times or (np.diff(axis.numbers) > 0).all()):
                yield axis


def _ranges(axis: Axis, flows: bool) -> tuple[str, str] | None:
    """The ranges of an axis's times and of the names over its amounts, if it has both."""
    grid, rows = axis.grid, _rows_before_repeat(axis)
    valued = (grid.kinds[rows] == NUMBER).any(axis=0)
    if valued[axis.column + 1 :].any():
        valued[: axis.column] = False
    elif not axis.evident:
        return None  # It is the last line of amounts, which happen to rise.
    valued[axis.column] = False
    above = range(rows[0] - 1, max(rows[0] - _MOST_TRIED, 0) - 1, -1)
    named = {row: np.flatnonzero(valued & (grid.kinds[row] == TEXT)).tolist() for row in above}
    header = max(named, key=lambda row: len({grid.text(row, c) for c in named[row]}), default=None)
    if header is None or not named[header]:
        return None
    lines = named[header]
    if flows:
        lines = [column for column in lines if _may_count(grid.text(header, column))] or lines
    ranges = grid.ranges(rows, axis.column), grid.turned().ranges(lines, header)
    return ranges if max(map(len, ranges)) < _LONGEST_TEXT else None


def _rows_before_repeat(axis: Axis) -> list[int]:
    """An axis's rows, up to the first whose label has come before."""
    rows: dict[str, int] = {}
    for row in axis.rows.tolist():
        label = axis.grid.text(row, axis.column)
        if label in rows:
            break
        rows[label] = row
    return list(rows.values())


def _may_count(name: str) -> bool:
    return not (is_total(name) or is_net(name) or working_by_name(LineCells(name, 0, np.arange(0)), False))
