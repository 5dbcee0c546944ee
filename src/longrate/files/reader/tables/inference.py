"""The layout of each table in a book: a time axis, and named lines of numbers along it."""

from dataclasses import replace

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError, nearest
from longrate.core.settings import Setting
from longrate.core.timing import decimal_years
from longrate.files.cells.books import Book
from longrate.files.cells.grid import BROKEN, NUMBER, TEXT, Grid, Unsaved
from longrate.files.extract.amounts import fault
from longrate.files.headings import is_back_matter, is_time_heading, mentions, purpose_of
from longrate.files.hints import Hints
from longrate.files.layout import Layout, LayoutError, LineCells
from longrate.files.reader.stale_values import stale_values
from longrate.files.reader.tables.axes import find_axes
from longrate.files.reader.tables.axis import Axis
from longrate.files.reader.tables.cases import cases_of
from longrate.files.reader.tables.column_kinds import values_and_labels
from longrate.files.reader.tables.counted_times import counted_axes
from longrate.files.reader.tables.decimal_mark import decimal_mark
from longrate.files.reader.tables.extent import Extent, extents, unread_numbers
from longrate.files.reader.tables.given_cells import given_axes, given_layout
from longrate.files.reader.tables.header_rows import column_lines, header_rows
from longrate.files.reader.tables.left_out import ask_about_left_out, note_lone_flows
from longrate.files.reader.tables.long_form import split_by_keys
from longrate.files.reader.tables.row_labels import row_lines
from longrate.files.reader.tables.row_times import timing_of, with_timing
from longrate.files.reader.tables.skipped_times import with_skipped_times
from longrate.files.reader.tables.untimed_rows import names_a_flow, untimed_rows
from longrate.files.remarks import Remarks
from longrate.files.units import money_in
from longrate.files.words import option_in, quoted, role_of, same_name


def infer(book: Book, hints: Hints, remarks: Remarks) -> list[Layout]:
    """Every table in a book. Sheets without one are passed over, and named."""
    for name in book.hidden:
        remarks.set_aside(f"sheet {quoted(name)}", "hidden")
    axes_by_sheet = _axes_by_sheet(book, hints, remarks)
    wanted = _main_sheets(axes_by_sheet)
    layouts: list[Layout] = []
    faults: dict[str, InputError] = {}
    for grid, axes in axes_by_sheet.items():
        if axes and wanted and grid not in wanted:
            remarks.set_aside(f"sheet {quoted(grid.sheet)}", f"by its name; {Setting('sheet')} reads it")
            continue
        try:
            if _has_given_cells(hints):
                tables = [given_layout(axis, hints) for axis in axes]
            else:
                tables = _on_sheet(axes, hints)
        except InputError as error:
            if not _may_be_inputs(grid, hints):
                raise
            faults[grid.sheet or ""] = error
            continue
        for table in tables:
            if not hints.flows:  # Of cash flows, only the lines that count are checked.
                table.remarks.notes += stale_values(table, table.lines)
            layouts.append(with_skipped_times(table, hints) if hints.flows else table)
        if not tables and grid.kinds.any():
            _pass_over(grid, hints, remarks)
    if not layouts:
        raise next(iter(faults.values()), None) or _no_table(book, hints, any(axes_by_sheet.values()))
    for sheet, cause in faults.items():
        remarks.set_aside_sheet(sheet, f"it cannot be read ({str(cause).rstrip('.')})", doubtful=True)
    return layouts


def _main_sheets(axes_by_sheet: dict[Grid, list[Axis]]) -> list[Grid]:
    return [grid for grid, axes in axes_by_sheet.items() if axes and not is_back_matter(grid.sheet or "")]


def _may_be_inputs(grid: Grid, hints: Hints) -> bool:
    """Whether a fault on a sheet need not stop the others from being read, as one on "Option B" must."""
    sheet = grid.sheet or ""
    return hints.flows and not (_has_given_cells(hints) or option_in(sheet) or role_of(sheet))


def _has_given_cells(hints: Hints) -> bool:
    return hints.time_cells is not None or hints.name_cells is not None


def _axes_by_sheet(book: Book, hints: Hints, remarks: Remarks) -> dict[Grid, list[Axis]]:
    """The time axes on each sheet that the user does not leave out."""
    if _has_given_cells(hints):
        axes = given_axes(book, hints)
    else:
        axes = {grid: find_axes(grid, hints.time) for grid in book.grids}
        if hints.flows and not _main_sheets(axes):
            axes |= {x: find_axes(x, hints.time, guess=True) for x in book.grids if NUMBER in x.kinds}
    for grid in [x for x in axes if len(axes) > 1 and hints.leaves_out(x.sheet or "")]:
        remarks.set_aside(f"sheet {quoted(grid.sheet)}", "as you asked")
        del axes[grid]
        if not axes:
            raise InputError(f"Every sheet of {book.name} is left out. Keep one.").about("leave_out")
    return axes


def _pass_over(grid: Grid, hints: Hints, remarks: Remarks) -> None:
    """Name a sheet with no table. One with numbers is a question if its name or its shape suggests flows."""
    _refuse_unsaved(grid)
    sheet = grid.sheet or ""
    doubtful = hints.flows and not is_back_matter(sheet) and bool((grid.kinds == NUMBER).sum() >= 6)
    is_named = option_in(sheet) or (role_of(sheet) and not mentions(sheet, "rows", "parameters"))
    if doubtful and (is_named or _has_counted_flows(grid)):
        remarks.set_aside_sheet(sheet, "no table over time", doubtful=True)
    else:
        remarks.set_aside(f"sheet {quoted(grid.sheet)}", "no table over time", doubtful=doubtful)


def _has_counted_flows(sheet: Grid) -> bool:
    """Whether a cost or a benefit stands beside 0, 1, 2, under a heading that is not known."""
    axes = [axis for axis in counted_axes(sheet) if axis.heading_row is not None]
    names = (
        x.grid.text(x.top, column) for x in axes for column in range(x.column + 1, x.grid.kinds.shape[1])
    )
    return any(map(names_a_flow, names))


def _on_sheet(axes: list[Axis], hints: Hints) -> list[Layout]:
    tabled = {place: layout for place in extents(axes) if (layout := _layout(place, hints)).lines}
    layouts = list(tabled.values())
    if layouts and hints.flows:
        unread_numbers(list(tabled), layouts[0].remarks)
        note_lone_flows(layouts)
        ask_about_left_out(layouts, hints)
    return [part for layout in layouts for part in cases_of(layout)] if hints.flows else layouts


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
    remedy = "Add one headed 'year' or 'date'"
    if hints.purpose != "other":
        remedy += f", or name yours with {Setting('time')}"
    return LayoutError(f"{book.name}: no column of years or dates was found. {remedy}.")


def _layout(extent: Extent, hints: Hints) -> Layout:
    """Lay out the table in one part of a sheet: its times, its lines, and its rows without a time."""
    whole, grid, remarks = extent.axis, extent.axis.grid, Remarks()
    columns = [c for c in extent.columns if c != whole.column]
    timing = timing_of(whole, np.arange(extent.rows.start, extent.rows.stop), columns, hints, remarks)
    axis, times, years = timing.axis, timing.times, decimal_years(timing.times)
    keys = _key_rows(axis, years, columns) if grid.across and timing.second is None else []
    columns = [c for c in columns if c != timing.second and c not in {key.column for key in keys}]
    if grid.across:
        lines, labelled = row_lines(axis, columns, remarks, within=extent.rows)
        body = range(min([*labelled, int(axis.rows[0]) - 1]) + 1, extent.rows.stop)
        body = range(max(body.start, extent.rows.start), body.stop)
        titles = [*_units_in_labels(axis), *extent.titles(axis.column)]
    else:
        first = int(whole.rows[0])
        headers = header_rows(grid, axis.column, first, axis.heading_row, columns)
        lines = column_lines(grid, headers, columns, np.arange(len(times)), first)
        body = range(headers[-1] + 1 if headers else first, extent.rows.stop)
        titles = extent.titles(headers[0] if headers else first)
    lines, described = values_and_labels(axis, years, lines, hints, remarks)
    mark = decimal_mark(grid, axis.rows, [line.column for line in lines], hints.decimal, remarks)
    layout = Layout(axis, times, years, lines, mark, titles, remarks=remarks)
    timed = axis
    if axis is not whole:
        timed = replace(axis, rows=np.union1d(np.setdiff1d(whole.rows, timing.totals), axis.rows))
    totals = untimed_rows(timed, body, layout, hints.flows, timing.totals) if lines else []
    if lines and (described := [*keys, *described]):
        lines = split_by_keys(axis, years, lines, described, hints.flows, remarks)
    return with_timing(replace(layout, lines=lines, totals=totals), timing, hints)


def _units_in_labels(axis: Axis) -> list[str]:
    """The units in labels such as "2026/27 £000", which speak for the table as a title would."""
    worded = axis.rows[axis.grid.kinds[axis.rows, axis.column] != NUMBER][:200]
    units = (money_in(axis.grid.text(row, axis.column)) for row in worded)
    return list(dict.fromkeys(unit.text for unit in units if unit))


def _key_rows(axis: Axis, years: Floats, columns: list[int]) -> list[LineCells]:
    """Where years run across and repeat, the rows of words that say which item or side each column is."""
    grid, keys = axis.grid, []
    if not axis.rows[0] or len(np.unique(years)) == len(years):
        return []
    for column in columns[:4]:
        if (grid.kinds[axis.rows, column] == TEXT).all():
            name, texts = grid.text(axis.rows[0] - 1, column), set(grid.cells[axis.rows, column])
            if purpose_of(name) in ("item", "type", "option") or all(map(role_of, texts)):
                keys.append(LineCells(name, column, np.arange(len(years))))
    return keys
