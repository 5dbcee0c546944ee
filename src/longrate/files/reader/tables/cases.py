"""Options or scenarios that share one table: one after another along its times, or under its headings."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from longrate.files.cells.grid import NUMBER, TEXT
from longrate.files.headings import (
    is_just,
    mentions,
)
from longrate.files.layout import Layout, LineCells
from longrate.files.vocabularies import any_of
from longrate.files.words import is_total, name_key, option_in, role_of, words

_WITH_OR_WITHOUT = rf"\b{any_of('cases', 'with_or_without')} {any_of('cases', 'project')}\b"


def names_a_case(heading: str) -> bool:
    """Whether a heading shows that it and its fellows are alternatives, and not parts of a whole."""
    named = mentions(heading, "cases", "anywhere") or is_just(heading, "cases", "alone")
    return bool(option_in(heading) or named or re.search(_WITH_OR_WITHOUT, " ".join(words(heading))))


def cases_of(table: Layout) -> list[Layout]:
    """A table for each titled run of the same times, or else the one table with the options that it heads."""
    return _runs(table) or [replace(table, lines=_under_headings(table.lines))]


def _runs(table: Layout) -> list[Layout]:
    """A table for each run of times, if the times start again and every run has a title."""
    years, rows = table.years, table.axis.rows
    if table.in_order or any(len(line.positions) < len(years) for line in table.lines):
        return []
    starts = [0, *(np.flatnonzero(np.diff(years) <= 0) + 1).tolist()]
    if len(np.unique(years)) == len(years) or 2 * len(starts) > len(years):
        return []
    parts = []
    for start, stop in pairwise([*starts, len(years)]):
        if not (title := _title(table, start)):
            return []
        until = rows[stop] if stop < len(rows) else np.inf
        part = replace(
            table,
            axis=replace(table.axis, rows=rows[start:stop]),
            times=table.times[start:stop],
            years=years[start:stop],
            ends=None if table.ends is None else table.ends[start:stop],
            lines=[replace(line, positions=np.arange(stop - start)) for line in table.lines],
            titles=[title, *table.titles],
            totals=[row for row in table.totals if rows[start] < row < until],
        )
        parts.append(part)
    return parts


def _title(table: Layout, start: int) -> str:
    """The words on a row of their own just before a run of times, or over its first time."""
    grid, axis, first = table.grid, table.axis, int(table.axis.rows[start])
    stop = axis.rows[start - 1] if start else max(first - 3, -1)
    for row in range(first - 1, stop, -1):
        texts = np.flatnonzero(grid.kinds[row] == TEXT)
        if len(texts) == 1 and NUMBER not in grid.kinds[row] and row != axis.heading_row:
            return grid.text(row, texts[0]).rstrip(": ")
    has_text_over = grid.across and axis.column and grid.kinds[first, axis.column - 1] == TEXT
    return grid.text(first, axis.column - 1).rstrip(": ") if has_text_over else ""


def _under_headings(lines: list[LineCells]) -> list[LineCells]:
    """Make options of headings over the same lines, if any names a case: "Do nothing", then "Scheme"."""
    groups: dict[str, set[str]] = {}
    for line in lines:
        if line.sections and not line.option and _may_head_option(line.sections[0]):
            groups.setdefault(line.sections[0], set()).add(name_key(line.name))
    named = set().union(*(names for heading, names in groups.items() if names_a_case(heading)))
    options = [heading for heading, names in groups.items() if names & named]
    if len(options) < 2 or all(map(option_in, options)):
        return lines
    return [replace(x, option=x.sections[0]) if x.sections and x.sections[0] in options else x for x in lines]


def _may_head_option(heading: str) -> bool:
    return not role_of(heading) and not is_total(heading)
