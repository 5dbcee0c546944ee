"""A row of dots, which stands for times that a table does not list."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from longrate.core.notes import Answer, Note, answer, question
from longrate.files.extract.gaps import HELD, STRAIGHT_LINES
from longrate.files.hints import Hints
from longrate.files.layout import Layout
from longrate.files.reader.tables.left_out import also_ignoring, is_ignored

_DOTS = re.compile(r"[(\[]?(?:[…⋯⋮] ?|[.·] ?(?=[.·…]))+[.·]?[)\]]?")


def with_skipped_times(table: Layout, hints: Hints) -> Layout:
    """The table, with a question about dots between 2030 and 2055, and one about dots after the last time."""
    grid, axis = table.grid, table.axis
    last = int(axis.rows.max())
    untimed = np.setdiff1d(np.arange(axis.rows.min(), last), axis.rows).tolist()
    inside = [row for row in untimed if _is_dots(table, row) and _skips_times(table, row)]
    after = [last + 1] if last + 1 < len(grid.kinds) and _is_dots(table, last + 1) else []
    if inside and not hints.interpolate:
        table.remarks.notes += _question(table, inside, hints, STRAIGHT_LINES, HELD)
    if after:
        table.remarks.notes += _question(table, after, hints)
    return replace(table, has_dots=True) if inside else table


def _question(table: Layout, rows: list[int], hints: Hints, *likelier: Answer) -> Iterator[Note]:
    cells = table.grid.ranges(rows, table.axis.column)
    if not is_ignored(table.grid, cells, hints):
        fact = f"{table.grid.name} has dots at {cells}, and the times that they stand for count as no flow."
        answers = [*likelier, answer("They have no flow", also_ignoring([cells], hints))]
        yield question("skipped-times", fact, answers, "Or write those times out.", place=table.grid.name)


def _is_dots(table: Layout, row: int) -> bool:
    """Whether dots stand in place of a row's time or, where that is blank, of its amounts."""
    if label := table.grid.text(row, table.axis.column):
        return bool(_DOTS.fullmatch(label))
    return any(_DOTS.fullmatch(table.grid.text(row, line.column)) for line in table.lines[:20])


def _skips_times(table: Layout, row: int) -> bool:
    """Whether the times on either side of a row are more than a year, or the table's shorter step, apart."""
    before, after = table.years[table.axis.rows < row][-1], table.years[table.axis.rows > row][0]
    step = np.diff(np.unique(table.years)).min(initial=1)
    return bool(abs(after - before) > 1.5 * step)
