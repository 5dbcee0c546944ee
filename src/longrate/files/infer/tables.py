"""The layout of each table in a book: a time axis, and named lines of numbers along it."""

from dataclasses import replace
from datetime import date

import numpy as np

from longrate.core.errors import InputError, nearest
from longrate.core.settings import Setting
from longrate.core.timing import Label, decimal_years
from longrate.files.cells.books import Book
from longrate.files.cells.grid import BROKEN, NUMBER, TEXT, Grid, Unsaved
from longrate.files.cells.time_text import MONTH_NUMBERS
from longrate.files.extract.amounts import fault
from longrate.files.hints import Hints
from longrate.files.infer.axes import Axis, find_axes
from longrate.files.infer.column_kinds import values_and_labels
from longrate.files.infer.decimal_mark import decimal_mark
from longrate.files.infer.extent import Extent, extents, unread_numbers
from longrate.files.infer.given_cells import given_axes, given_layout
from longrate.files.infer.header_rows import column_lines, header_rows
from longrate.files.infer.long_form import split_by_keys
from longrate.files.infer.row_labels import row_lines
from longrate.files.infer.stale_values import stale_values
from longrate.files.infer.time_labels import read_times
from longrate.files.infer.untimed_rows import untimed_rows
from longrate.files.layout import Layout, LayoutError, LineCells
from longrate.files.remarks import Remarks
from longrate.files.words import (
    MONTHS,
    QUARTERS,
    is_time_heading,
    plain_letters,
    quoted,
    same_name,
    vocabulary,
    words,
)

_BACK_MATTER = vocabulary(
    "cover front title intro introduction note readme read me content about guidance instruction key source "
    "document version control history change log changelog metadata assumption input parameter lookup "
    "hypothese annahmen deckblatt portada"
)


def infer(book: Book, hints: Hints, remarks: Remarks) -> list[Layout]:
    """Every table in a book. Sheets without one are passed over, and named."""
    for name in book.hidden:
        remarks.set_aside(f"sheet {quoted(name)}", "hidden")
    given = hints.time_cells is not None or hints.name_cells is not None
    found = given_axes(book, hints) if given else {grid: find_axes(grid, hints.time) for grid in book.grids}
    wanted = [grid for grid, axes in found.items() if axes and not is_back_matter(grid.sheet or "")]
    layouts = []
    for grid, axes in found.items():
        if axes and wanted and grid not in wanted:
            remarks.set_aside(f"sheet {quoted(grid.sheet)}", f"by its name; {Setting('sheet')} reads it")
            continue
        own = [given_layout(axis, hints) for axis in axes] if given else _on_sheet(axes, hints)
        layouts += own
        for table in () if hints.flows else own:  # Of cash flows, only the lines that count are checked.
            table.remarks.notes += stale_values(table, table.lines)
        if not own and grid.kinds.any():
            _refuse_unsaved(grid)
            doubtful = hints.flows and not is_back_matter(grid.sheet or "")
            doubtful = doubtful and bool((grid.kinds == NUMBER).sum() >= 6)
            remarks.set_aside(f"sheet {quoted(grid.sheet)}", "no table over time", doubtful=doubtful)
    if not layouts:
        raise _no_table(book, hints, any(found.values()))
    return layouts


def _on_sheet(axes: list[Axis], hints: Hints) -> list[Layout]:
    tabled = {place: layout for place in extents(axes) if (layout := _layout(place, hints)).lines}
    layouts = list(tabled.values())
    if layouts and hints.flows:
        unread_numbers(list(tabled), layouts[0].remarks)
    return layouts


def is_back_matter(sheet: str) -> bool:
    found = {word.removesuffix("s") for word in words(sheet) if not word.isdigit()} - {"sheet", "page", "and"}
    return bool(found) and found <= _BACK_MATTER


def _refuse_unsaved(grid: Grid) -> None:
    if not is_back_matter(grid.sheet or ""):
        for row, column in np.argwhere(grid.kinds == BROKEN).tolist():
            if isinstance(grid.cells[row, column], Unsaved):
                raise InputError(grid.place(row, column) + fault(Unsaved(), BROKEN))


def _no_table(book: Book, hints: Hints, has_times: bool) -> InputError:
    texts = [
        grid.text(row, column)
        for grid in book.grids
        for row, column in np.argwhere(grid.kinds == TEXT)[:200].tolist()
    ]
    if has_times:
        return LayoutError(f"{book.name} has times, but no numbers beside them. Add a column of amounts.")
    if hints.time is not None and not any(same_name(hints.time, text) for text in texts):
        message = f"{book.name} has no heading '{hints.time}'. {nearest(hints.time, texts)}"
        return LayoutError(message).about("time")
    if heading := hints.time or next(filter(is_time_heading, texts), None):
        return LayoutError(
            f"{book.name}: no years or dates were found under {quoted(heading)}. Give one row for each year "
            "or date, written as 2030, 2030/31, 2030-03-31, or years from now as 0, 1, 2."
        )
    return LayoutError(
        f"{book.name}: no column of years or dates was found. Add one headed 'year' or 'date'"
        + f", or name yours with {Setting('time')}" * (hints.purpose != "other")
        + "."
    )


def _layout(extent: Extent, hints: Hints) -> Layout:
    whole, grid, remarks = _with_merged_times(extent.axis), extent.axis.grid, Remarks()
    axis, times = _one_frequency(whole, read_times(whole, hints, remarks), hints.flows, remarks)
    columns = [c for c in extent.columns if c != axis.column]
    if grid.across:
        lines, labelled = row_lines(axis, columns, remarks)
        body = range(min([*labelled, int(axis.rows[0]) - 1]) + 1, extent.rows.stop)
        titles = extent.titles(axis.column)
    else:
        first = int(whole.rows[0])
        headers = header_rows(grid, axis.column, first, axis.heading_row, columns)
        lines = column_lines(grid, headers, columns, np.arange(len(times)), first)
        body = range(headers[-1] + 1 if headers else first, extent.rows.stop)
        titles = extent.titles(headers[0] if headers else first)
        times = _with_months(axis, times, lines)
    years = decimal_years(times)
    lines, described = values_and_labels(axis, years, lines, hints, remarks)
    mark = decimal_mark(grid, axis.rows, [line.column for line in lines], hints.decimal, remarks)
    layout = Layout(axis, times, years, lines, mark, titles, remarks=remarks)
    totals = untimed_rows(whole, body, layout, hints.flows) if lines else []
    if lines and described:
        lines = split_by_keys(axis, years, lines, described, hints.flows, remarks)
    return replace(layout, lines=lines, totals=totals)


def _with_merged_times(axis: Axis) -> Axis:
    """A time merged over several rows is written into each of them."""
    grid, rows = axis.grid, axis.rows
    for top, left, bottom, _ in grid.merged:
        if left == axis.column and bottom > top and top in axis.rows:
            covered = [row for row in range(top + 1, bottom + 1) if NUMBER in grid.kinds[row]]
            for layer in (grid.cells, grid.kinds, grid.plain):
                layer[covered, left] = layer[top, left]
            rows = np.union1d(rows, covered).astype(np.intp)
    return axis if rows is axis.rows else replace(axis, rows=rows)


def _one_frequency(axis: Axis, times: list[Label], flows: bool, remarks: Remarks) -> tuple[Axis, list[Label]]:
    """Where a download lists years and then their quarters or months, keep the years."""
    if len(set(map(type, times))) == 1:
        return axis, times
    dated = np.array([isinstance(time, date) for time in times])
    years = [time for time in times if not isinstance(time, date)]
    covered = {time.year for time in times if isinstance(time, date)}.intersection(years)
    if flows or len(covered) < 2:
        odd = axis.rows[dated.argmax() if 2 * dated.sum() < len(times) else dated.argmin()]
        raise LayoutError(
            f"{axis.grid.place(odd, axis.column)}: {quoted(axis.grid.text(odd, axis.column))} mixes years "
            "with dates. Write all the times as years, or all as dates.",
            axis.grid,
        )
    remarks.set_aside(f"{dated.sum()} quarters or months", "the same column gives whole years")
    return replace(axis, rows=axis.rows[~dated]), list(years)


def _with_months(axis: Axis, times: list[Label], lines: list[LineCells]) -> list[Label]:
    """Join a column of years to a column of months or quarters, which then leaves `lines`."""
    for line in lines if isinstance(times[0], float) and axis.calendar else ():
        found = set(words(line.name))
        if len(found) != 1 or not found <= MONTHS | QUARTERS:
            continue
        step = 1 if found <= MONTHS else 3
        texts = [plain_letters(axis.grid.text(row, line.column)).strip("qtm.") for row in axis.rows]
        names = [MONTH_NUMBERS.get(plain_letters(axis.grid.text(r, line.column)), 0) for r in axis.rows]
        months = [
            name or (step * (int(text) - 1) + 1 if text.isdecimal() and len(text) < 3 else 0)
            for name, text in zip(names, texts, strict=True)
        ]
        years = [int(time) if isinstance(time, float) else 0 for time in times]
        if all(1 <= month <= 12 and 0 < year < 10_000 for year, month in zip(years, months, strict=True)):
            lines.remove(line)
            return [date(year, month, 1) for year, month in zip(years, months, strict=True)]
    return times
