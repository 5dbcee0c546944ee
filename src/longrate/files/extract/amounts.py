"""The numbers in some cells, under a decimal mark that is already settled."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.core.timing import label_text
from longrate.files.cells.grid import (
    BLANK,
    BROKEN,
    MARK,
    NUMBER,
    TEXT,
    Grid,
    Ints,
    Percent,
    Unsaved,
    as_slice,
)
from longrate.files.cells.numerals import DecimalMark, is_dash, numeral
from longrate.files.layout import Layout, LayoutError, LineCells
from longrate.files.words import quoted


def line_values(layout: Layout, line: LineCells, *, flows: bool) -> Floats:
    """A line's numbers, in the file's order, with NaN for a blank."""
    refuse_repeats(layout, line)
    rows, heading = layout.rows(line), layout.heading_of(line)
    return cell_values(layout.grid, rows, line.column, layout.decimal, heading, flows=flows)


def cell_values(
    grid: Grid, rows: Ints, column: int, mark: DecimalMark | InputError, heading: str = "", *, flows: bool
) -> Floats:
    """The numbers in some rows of a column, with NaN for a blank. Any other cell is an error.

    In `flows` a dash is 0 and a mark for a missing value is an error. Elsewhere both are NaN.
    """
    if isinstance(mark, InputError):
        raise mark

    def value(cell: Any, kind: int) -> float:
        if kind != NUMBER:
            return 0.0 if kind == MARK and flows and is_dash(cell) else math.nan
        if not isinstance(cell, str):
            return cell
        number = grid.numerals.get(cell) or numeral(cell)
        return number.under(mark) if number else math.nan

    values, kinds = grid.floats[as_slice(rows), column].copy(), grid.kinds[as_slice(rows), column]
    unread = np.isnan(values)
    if mark == "comma":  # Python's own reading of "1.200" would be wrong.
        unread = grid.cells[as_slice(rows), column] != None  # noqa: E711
    if not (at := np.flatnonzero((kinds != BLANK) & unread)).size:
        return values
    cells = grid.cells[rows[at], column].tolist()
    values[at] = list(map(value, cells, kinds[at].tolist()))
    if (bad := np.flatnonzero(np.isnan(values[at]) & (flows | (kinds[at] != MARK)))).size:
        first = at[bad[0]]
        message = grid.place(rows[first], column, "" if grid.across else heading)
        message += fault(cells[bad[0]], kinds[first], mark)
        raise LayoutError(message, grid) if kinds[first] == TEXT else InputError(message)
    return values


def percents(grid: Grid, rows: Ints, column: int) -> NDArray[np.bool_]:
    """Which cells show a percent sign."""
    if not grid.has_percents:
        return np.zeros(len(rows), dtype=bool)
    cells, signed = grid.cells[rows, column].tolist(), grid.signed
    return np.array([type(c) is Percent or (c in signed and signed[c].percent) for c in cells], dtype=bool)


def currencies(grid: Grid, rows: Ints, column: int) -> set[str]:
    if not grid.signed:
        return set()
    numbers = map(grid.signed.get, grid.cells[rows, column])
    return {number.currency for number in numbers if number and number.currency}


def fault(cell: object, kind: int, mark: DecimalMark = "point") -> str:
    """What is wrong with a cell, to follow its place in a message."""
    if isinstance(cell, Unsaved):
        return " is a formula with no saved value. Open the workbook, recalculate and save it."
    if isinstance(cell, str) and (kind == BROKEN or cell.startswith("#N")):
        return f" holds an error, {cell.strip()}. Correct it, and save the file again."
    if kind == NUMBER:
        return (
            f": {quoted(cell)} is not a number with a decimal {mark}. Correct it, or change "
            f"{Setting('decimal')}."
        )
    if kind == MARK:
        return f": {quoted(cell)} is not a number. Give the amount, or 0 if there is no flow."
    return f": {quoted(cell)} is not a number. Correct it."


def refuse_repeats(layout: Layout, line: LineCells) -> None:
    """Refuse a time that a line has twice, unless the table is a ledger."""
    if layout.in_order or layout.ledger:
        return
    years = layout.years[line.positions]
    if len(np.unique(years)) == len(years):
        return
    order = np.argsort(years, kind="stable")
    at = np.flatnonzero(np.diff(years[order]) == 0)[0]
    one, other = line.positions[order[at : at + 2]]
    (kind, first), (_, second) = (
        layout.grid.row_name(layout.axis.rows[p]).split(" ", 1) for p in (one, other)
    )
    whose = f" for {quoted(line.name)}" if len(years) < len(layout.years) else ""
    raise LayoutError(
        f"{layout.grid.name}: {label_text(layout.times[one])} appears twice{whose}, "
        f"{'on' if kind == 'line' else 'in'} {kind}s {first} and {second}. Correct one, or add them up.",
        layout.grid,
    )
