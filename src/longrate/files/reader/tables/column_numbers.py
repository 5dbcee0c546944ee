"""The row under a header that numbers its columns, as printed tables have: (1), (2), (3) = (2) - (1)."""

import re

import numpy as np

from longrate.files.cells.grid import Grid


def numbers_columns(grid: Grid, row: int) -> bool:
    """Whether a row's cells count 1, 2, 3 from the first to the last."""
    columns = np.flatnonzero(grid.kinds[row])[:30].tolist()
    if len(columns) < 3:
        return False
    texts = [grid.text(row, column) for column in columns]
    return all(re.fullmatch(rf"[-(\[]?{n}[)\]]?(?: ?[=(].*)?", text) for n, text in enumerate(texts, 1))


def starts_with_numbers(grid: Grid, rows: np.ndarray, column: int) -> bool:
    """Whether the first time is only its column's number. Year 1, with amounts of 2 and 3, leads to 2."""
    if len(rows) < 3 or grid.across or not numbers_columns(grid, rows[0]):
        return False
    return grid.floats[rows[0], column] + 1 != grid.floats[rows[1], column]
