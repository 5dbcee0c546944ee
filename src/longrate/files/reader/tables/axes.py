"""Choosing the time axis of each table on a sheet, among the runs of labels that could be one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from longrate.files.cells.grid import BLANK, NUMBER, TEXT, Grid
from longrate.files.cells.time_text import year_range
from longrate.files.reader.tables.axis import Axis
from longrate.files.reader.tables.counted_times import counted_axes
from longrate.files.reader.tables.headed_times import headed_axes, time_headings, with_loose_labels
from longrate.files.reader.tables.unheaded_times import calendar_axes, counted_header
from longrate.files.words import same_name


def find_axes(grid: Grid, heading: str | None = None, *, guess: bool = False) -> list[Axis]:
    """The time axis of each table on a sheet, in reading order. `heading` names it.

    With `guess`, a count under a name that is not known will do, where there is nothing better.
    """
    candidates = _without_weaker(_without_amounts(_candidates(grid, heading)))
    if heading is None and not any(axis.regular and len(axis.rows) > 1 for axis in candidates):
        candidates = [axis for axis in counted_axes(grid) if guess or not axis.guessed] or candidates
    if not candidates:
        return []
    axes = [
        part for axis in _one_for_each_table(candidates) for part in _tables_along(with_loose_labels(axis))
    ]
    return sorted(axes, key=lambda a: (a.column, a.top) if a.grid.across else (a.top, a.column))


def _candidates(grid: Grid, heading: str | None) -> list[Axis]:
    turned, cells = grid.turned(), time_headings(grid, heading)
    candidates = [
        *headed_axes(grid, cells, heading),
        *headed_axes(turned, [(c, r) for r, c in cells], heading),
    ]
    if heading is not None:
        return candidates
    longest = max((len(axis.rows) for axis in candidates if axis.regular and not axis.short), default=0)
    taken = {(axis.grid.across, axis.column) for axis in candidates}
    candidates += [*calendar_axes(grid, longest, taken), *calendar_axes(turned, longest, taken)]
    return candidates if longest else [*candidates, *counted_header(turned)]


def _without_amounts(candidates: list[Axis]) -> list[Axis]:
    """Drop a column of amounts that passes for times, since "Year" stands over a row of years."""
    starts = {(axis.column, axis.rows[0]) for axis in candidates if axis.grid.across and axis.evident}
    return [a for a in candidates if a.grid.across or a.evident or (a.rows[0], a.column) not in starts]


def _without_weaker(candidates: list[Axis]) -> list[Axis]:
    """Drop bare dates beside a table, a count of months beside years, and a lone range beside anything."""
    if any(axis.has_amounts and axis.evident for axis in candidates):
        candidates = [axis for axis in candidates if axis.has_amounts]
    years = [axis for axis in candidates if not axis.short]
    candidates = years or [axis for axis in candidates if len(axis.rows) > 1 and not axis.restarts_each_year]
    return [
        a for a in candidates if len(a.rows) > 1 or not year_range(a.grid.text(a.rows[0], a.column))
    ] or candidates


def _one_for_each_table(candidates: list[Axis]) -> list[Axis]:
    """The best of the long axes, and those that run the same way and head other tables."""
    longest = max(len(axis.rows) if axis.regular else 0 for axis in candidates)
    main = max((a for a in candidates if 2 * len(a.rows) >= longest), key=lambda a: (a.rank, len(a.rows)))
    axes = [main]
    others = (
        a for a in candidates if a is not main and a.grid is main.grid and a.regular and len(a.rows) > 1
    )
    for axis in sorted(others, key=lambda a: a.rank, reverse=True):
        if all(_heads_own_table(axis, other) for other in axes):
            axes.append(axis)
    return axes


def _tables_along(axis: Axis) -> Iterator[Axis]:
    """The axis in parts, where the times start again after a fresh set of names."""
    grid, rows, start = axis.grid, axis.rows, 0
    for at in (np.flatnonzero(np.diff(rows) > 1) + 1).tolist():
        valued = grid.kinds[rows[at]] == NUMBER
        valued[axis.column] = False
        names = (grid.kinds[rows[at - 1] + 1 : rows[at], valued] == TEXT).sum(axis=1).max()
        label = grid.cells[rows[at], axis.column]
        if 2 * names > valued.sum() and label in grid.cells[rows[start:at], axis.column].tolist():
            yield replace(axis, rows=rows[start:at])
            axis, start = replace(axis, heading_row=None), at
    yield replace(axis, rows=rows[start:]) if start else axis


def _heads_own_table(axis: Axis, other: Axis) -> bool:
    """Whether `axis` heads a table of its own, and is not a second way to label the rows of `other`."""
    if not axis.beside(other):
        return True
    if axis.vague and not (other.vague or axis.calendar):
        return False  # It is a line of the other table, as "Time" is under "Benefits".
    grid = axis.grid
    left, right = sorted((axis.column, other.column))
    kinds = grid.kinds[max(axis.rows[0], other.rows[0]) : min(axis.rows[-1], other.rows[-1]) + 1]
    amounts = (kinds == NUMBER).any(axis=0)
    if not (amounts[left + 1 : right].any() and amounts[right + 1 :].any()):
        return False
    same_start = grid.text(axis.rows[0], axis.column) == grid.text(other.rows[0], other.column)
    same_heading = bool(axis.heading) and axis.top == other.top and same_name(axis.heading, other.heading)
    follows_gap = (kinds[:, right - 1] == BLANK).all() and (axis.heading_row is not None or axis.calendar)
    return bool(same_start or same_heading or follows_gap)
