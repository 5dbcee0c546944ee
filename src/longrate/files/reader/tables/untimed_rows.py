"""Rows that hold numbers but no time: a total, a block of assumptions, or a flow whose year is mistyped."""

import re

import numpy as np

from longrate.core.errors import InputError
from longrate.files.cells.grid import BROKEN, NUMBER, TEXT
from longrate.files.extract.amounts import cell_values, fault
from longrate.files.headings import (
    is_back_matter,
    mentions,
    only_describes,
)
from longrate.files.layout import Layout, LayoutError, TimeCells
from longrate.files.reader.sums import adds_up
from longrate.files.reader.tables.axis import Axis
from longrate.files.reader.tables.column_numbers import numbers_columns
from longrate.files.reader.tables.footers import Footer
from longrate.files.vocabularies import any_of
from longrate.files.words import is_net, is_total, quoted, role_of, words

_MOST_FOOTERS = 40


def is_summary(label: str) -> bool:
    """Whether a label is like "Average", or any kind of NPV or IRR: "ENPV", "FIRR"."""
    initials = rf"\b[a-z]{any_of('rows', 'summary_endings')}\b"
    return mentions(label, "rows", "summaries") or bool(re.search(initials, " ".join(words(label))))


def untimed_rows(
    axis: Axis, rows: range, layout: Layout, flows: bool, covering: tuple[int, ...]
) -> list[int]:
    """Set aside or refuse each of `rows` that has numbers and no time. Returns those that are totals.

    The `covering` rows are totals by their labels, as a year is among its quarters.
    """
    grid, columns, remarks = axis.grid, [line.column for line in layout.lines], layout.remarks
    untimed = np.setdiff1d(np.arange(rows.start, rows.stop), axis.rows, assume_unique=True)
    kinds = grid.block(untimed, columns)
    totals: list[int] = []
    footers: list[Footer] = []
    for count, row in enumerate(untimed[((kinds == NUMBER) | (kinds == BROKEN)).any(axis=1)].tolist()):
        text = _label_of(axis, row)
        name = quoted(text) if text else grid.row_name(row)
        footer = _footer(axis, row, text, layout) if flows and count < _MOST_FOOTERS else None
        if row in covering:
            remarks.set_aside(name, "a total over times that are listed")
            totals.append(row)
        elif flows and _covers_later_years(axis, text):
            cell = grid.ranges([row], axis.column)
            remarks.set_aside(name, "it covers years that the table does not list", cells=cell)
        elif flows and _may_be_year_zero(axis, row, text):
            remarks.set_aside(name, "it may be year 0", cells=grid.ranges([row], axis.column))
        elif _is_plainly_no_flow(axis, row, text):
            remarks.set_aside(name, "not a year")
        elif is_total(text) or _is_bare_total(axis, row, totals, layout) or (footer and footer.is_total):
            remarks.set_aside(name, "a total over the years")
            totals.append(row)
        elif footer and footer.is_summary(footers):
            remarks.set_aside(name, "a summary of the table")
        else:
            _leave_out(axis, row, name, layout, totals, flows=flows)
            continue
        if footer:
            footers.append(footer)
    return totals


def _is_plainly_no_flow(axis: Axis, row: int, label: str) -> bool:
    if row < axis.rows[0] and numbers_columns(axis.grid, row):
        return True
    return is_summary(label) or "%" in label or only_describes(label)


def _footer(axis: Axis, row: int, label: str, layout: Layout) -> Footer | None:
    """A row as a possible footer. One among the times, or named like "Residual value", never is."""
    if axis.rows[0] < row < axis.rows[-1] or mentions(label, "rows", "at_an_end"):
        return None
    return Footer.at(layout, row)


def _label_of(axis: Axis, row: int) -> str:
    """What stands where a row's time would, or else the words beside it."""
    grid = axis.grid
    if grid.kinds[row, axis.column] == BROKEN:
        raise InputError(_place(axis, row) + fault(grid.cells[row, axis.column], BROKEN))
    if (label := grid.text(row, axis.column)) or grid.across:
        return label
    return " ".join(grid.text(row, column) for column in np.flatnonzero(grid.kinds[row] == TEXT)[:4])


def _place(axis: Axis, row: int) -> str:
    return axis.grid.place(row, axis.column, "" if axis.grid.across else axis.heading)


def _leave_out(axis: Axis, row: int, name: str, layout: Layout, totals: list[int], *, flows: bool) -> None:
    """Refuse a row that is part of the table. Set any other aside, with a question if it looks like flows."""
    grid, label = axis.grid, _label_of(axis, row)
    adjoins = not grid.across and row in (axis.rows[0] - 1, axis.rows[-1] + 1)
    if _is_cut_off(axis, row, totals) or not (flows or axis.rows[0] < row < axis.rows[-1]):
        needs_question = flows and _like_flows(axis, row, label, [line.column for line in layout.lines])
        if needs_question and not mentions(label, "rows", "at_an_end"):
            needs_question = not _is_among_assumptions(axis, row)
    elif _may_be_footer(axis, row):
        needs_question = True
    else:
        label = grid.text(row, axis.column)
        cause = f"{quoted(label)} is not a year or a date" if label else "amounts have no year or date"
        remedy = "Give each flow one year or date, or move it off the table."
        raise LayoutError(f"{_place(axis, row)}: {cause}. {remedy}", grid)
    cell = grid.ranges([row], axis.column) if needs_question else ""
    layout.remarks.set_aside(name, "it has numbers but no year", doubtful=flows or adjoins, cells=cell)


def _may_be_footer(axis: Axis, row: int) -> bool:
    """Whether a row follows the last time, and is named neither as a flow nor as a mistyped year."""
    label = _label_of(axis, row)
    is_words = any(map(str.isalpha, label)) and not any(map(str.isdigit, label))
    return row > axis.rows[-1] and is_words and not names_a_flow(label)


def names_a_flow(label: str) -> bool:
    """Whether a label is that of an amount, and not of an assumption such as a unit cost."""
    if mentions(label, "rows", "parameters", "durations") or is_summary(label):
        return False
    return bool(role_of(label) and not is_net(label)) or mentions(label, "rows", "at_an_end")


def _like_flows(axis: Axis, row: int, label: str, columns: list[int]) -> bool:
    """Whether a row outside the table looks so like cash flows that the user should be asked."""
    grid = axis.grid
    numbers = [column for column in columns if grid.kinds[row, column] == NUMBER]
    if not any(grid.floats[row, c] != 0 and not grid.text(row, c).endswith("%") for c in numbers):
        return False
    if not label or names_a_flow(label):
        return True
    if grid.across:
        return _is_headed_like_a_year(axis, row) and not mentions(label, "rows", "parameters")
    if mentions(label, "rows", "parameters", "durations") or _has_own_header(axis, row, columns):
        return False
    beside_label = len(numbers) == 1 and grid.kinds[row, numbers[0] - 1] == TEXT  # As "Life | 25" is.
    return not beside_label


def _is_headed_like_a_year(axis: Axis, row: int) -> bool:
    """Whether a column has a heading, and stands after the years or is the last before them."""
    between = axis.grid.kinds[row + 1 : axis.rows[0]]
    is_side_note = TEXT in axis.grid.kinds[row - 1, axis.column + 1 :] and row > axis.rows[-1]
    return axis.grid.kinds[row, axis.column] == TEXT and not (between == NUMBER).any() and not is_side_note


def _may_be_year_zero(axis: Axis, row: int, label: str) -> bool:
    """Whether a row is like "Base year" just before year 1.

    It may hold flows, or only the amounts from which they grow.
    """
    values = axis.grid.floats[row][axis.grid.kinds[row] == NUMBER]
    only_years = ((values >= 1900) & (values < 2100)).all()
    return row == axis.rows[0] - 1 and mentions(label, "rows", "year_zero") and not only_years


def _is_among_assumptions(axis: Axis, row: int) -> bool:
    """Whether a row stands under a title such as "Assumptions", with no empty row between."""
    grid = axis.grid
    start = max(axis.rows[-1] + 1, row - _MOST_FOOTERS)
    kinds = grid.kinds[start:row]
    block = np.flatnonzero(~kinds.any(axis=1)).max(initial=-1) + 1
    titles = start + block + np.flatnonzero(~(kinds[block:] == NUMBER).any(axis=1))
    return not grid.across and any(is_back_matter(grid.text(title, axis.column)) for title in titles)


def _has_own_header(axis: Axis, row: int, columns: list[int]) -> bool:
    """Whether words other than the table's own stand over a row's numbers, as in a table of sensitivities."""
    grid = axis.grid
    between = np.arange(max(axis.rows[-1] + 1, row - _MOST_FOOTERS), row)
    headers = between[(grid.block(between, columns) == TEXT).all(axis=1)]
    if not headers.size:
        return False
    return not any(role_of(grid.text(headers[-1], column)) for column in columns)


def sums_rows(axis: TimeCells, row: int, totals: list[int], layout: Layout, column: int) -> bool:
    """Whether a cell is the sum of its whole column, or of the rows between it and a neighbouring total."""
    try:
        total = cell_values(axis.grid, np.array([row]), column, layout.decimal, flows=False)
        parts = np.nan_to_num(cell_values(axis.grid, axis.rows, column, layout.decimal, flows=False))
    except InputError:
        return False
    before = max((other for other in totals if other < row), default=-1)
    after = min((other for other in totals if other > row), default=len(axis.grid.kinds))
    spans = (
        axis.rows >= 0,
        (before < axis.rows) & (axis.rows < row),
        (row < axis.rows) & (axis.rows < after),
    )
    return bool(np.isnan(total[0])) or any(adds_up(total, parts[span, None]) for span in spans if span.any())


def _covers_later_years(axis: Axis, label: str) -> bool:
    """Whether a label is like "PV of terminal value", or "Total 2031-2060" after a last year of 2030."""
    if not (is_summary(label) or is_total(label)):
        return False
    is_assumption = "%" in label or mentions(label, "rows", "parameters")
    if mentions(label, "rows", "remainders") and not is_assumption:
        return True
    last = re.findall(r"\b2\d{3}", axis.grid.text(axis.rows[-1], axis.column))
    return bool(last) and any(int(year) > int(last[-1]) + 1 for year in re.findall(r"\b2\d{3}", label))


def _is_bare_total(axis: Axis, row: int, totals: list[int], layout: Layout) -> bool:
    """Whether a row has no label, and most of its numbers sum their columns."""
    if axis.grid.text(row, axis.column):
        return False
    columns = [line.column for line in layout.lines if axis.grid.kinds[row, line.column] == NUMBER][:20]
    agree = sum(sums_rows(axis, row, totals, layout, column) for column in columns)
    return 2 * agree > len(columns)


def _is_cut_off(axis: Axis, row: int, totals: list[int]) -> bool:
    """Whether a row is cut off from the table by an empty row or a total, or stands among the labels."""
    if row < axis.rows[0]:
        return axis.grid.across
    between = range(axis.rows[-1] + 1, row)
    return any(other in totals or not axis.grid.kinds[other].any() for other in between)
