"""The header row of a table that has no time axis to start from: one of simulated paths, or of draws.

A table over time is found by its times instead, and `header_rows` works upwards from the first of them.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from longrate.files.cells.grid import BLANK, BROKEN, NUMBER, Grid, Ints

_MOST_ROWS = 100
"""A header stands among this many rows from the top, not counting empty ones."""


class HeaderSearch:
    """Tells a header from the titles above it, by whether it spans the columns that hold the numbers."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        is_value = (grid.kinds == NUMBER) | (grid.kinds == BROKEN)
        counts = np.count_nonzero(is_value, axis=0)
        self.main_columns: Ints = np.flatnonzero(2 * counts > counts.max())
        self.is_value: NDArray[np.bool_] = is_value[:, self.main_columns]  # By row, and then by main column.
        top_rows = np.flatnonzero(grid.kinds.any(axis=1))[:_MOST_ROWS].tolist()
        self.spanning_rows: list[int] = [row for row in top_rows if self._spans_table(row)]

    def header(self, has_headings: Callable[[int], bool]) -> int | None:
        """Of the spanning rows that have headings, the last before the values start, or else the first.

        The caller says what headings look like. Row 3 is chosen here, since row 1 stands further from the
        values and row 5 comes after a full row of them:

            1  Model   Version
            2
            3  growth  inflation
            4  1.9     2.1
            5  Mean    Median
        """
        distinct: dict[tuple[object, ...], int] = {}  # A header that comes again must not hide rows above it.
        for row in filter(has_headings, self.spanning_rows):
            distinct.setdefault(tuple(self.grid.cells[row]), row)
        candidates = list(distinct.values())
        before_values = [row for row in candidates if not self.is_value[:row].all(axis=1).any()]
        if before_values:
            return before_values[-1]
        return candidates[0] if candidates else None

    def _spans_table(self, row: int) -> bool:
        """Whether a row fills most of the main columns. An index in column A needs no heading."""
        is_filled = self.grid.kinds[row, self.main_columns] != BLANK
        if 2 * is_filled.sum() > len(is_filled):
            return True
        after_index = is_filled[self.main_columns > 0]
        return bool(after_index.size and after_index.all())
