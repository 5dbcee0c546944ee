"""DataFrames as grids. A column of numbers is copied whole, with no Python object for each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.files.cells.grid import BLANK, EXACT, NUMBER, Grid, as_cell, classify
from longrate.files.cells.limits import TABLES, Limit
from longrate.files.headings import is_time_heading

Layers = tuple[NDArray[np.object_], NDArray[np.int8], Floats]
"""A grid's `cells`, `kinds` and `floats`."""


def frame_grid(name: str, frame: Any, limit: Limit = TABLES, *, keep_index: bool = False) -> Grid:
    """The index becomes the first column, unless it only counts the rows and is not to be kept."""
    frame = frame.to_frame(frame.name or "value") if frame.ndim == 1 else frame
    limit.check_cells(name, *frame.shape)
    index, levels = frame.index, frame.columns.nlevels
    headings = [list(label) if levels > 1 else [label] for label in frame.columns]
    columns = [column for _, column in frame.items()]
    counts_rows = index.dtype.kind in "iu" and (
        not len(index) or index.min() < 1500 or any(is_time_heading(str(label[-1])) for label in headings)
    )
    if keep_index or any(index.names) or not counts_rows:
        headings = [[*[""] * (levels - 1), level or ""] for level in index.names] + headings
        columns = [index.get_level_values(level) for level in range(index.nlevels)] + columns
    head = np.array([list(map(as_cell, heading)) for heading in headings], dtype=object).reshape(-1, levels).T
    cells, kinds, floats = stacked(head, columns, len(frame))
    has_numbers_as_text = any(
        NUMBER in kinds[levels:, at] for at, column in enumerate(columns) if not is_numeric(column)
    )
    places = _RowLabels(levels, index), range(1, len(columns) + 1)
    return Grid(name, cells, kinds, floats, *places, decimal=None if has_numbers_as_text else "point")


def stacked(head: NDArray[np.object_], columns: Iterable[Any], length: int) -> Layers:
    """Some rows of cells, and below them pandas' columns of `length` values."""
    top, shape = len(head), (len(head) + length, head.shape[1])
    cells, kinds, floats = (np.empty(shape, dtype, order="F") for dtype in (object, np.int8, float))
    cells[:top], (kinds[:top], floats[:top]) = head, classify(head)
    for at, column in enumerate(columns):
        if is_numeric(column):
            floats[top:, at] = column.to_numpy(dtype=float, na_value=np.nan)
            blank = np.isnan(floats[top:, at])
            cells[top:, at][blank] = ""
            kinds[top:, at] = np.where(blank, BLANK, NUMBER)
        else:
            codes, distinct = _distinct(column)
            layers: tuple[np.ndarray, ...] = cells, kinds, floats
            of_distinct: tuple[np.ndarray, ...] = distinct, *classify(distinct)
            for layer, values in zip(layers, of_distinct, strict=True):
                layer[top:, at] = values[codes]
            blank = codes < 0
            cells[top:, at][blank] = ""
            kinds[top:, at][blank] = BLANK
            floats[top:, at][blank] = np.nan
    return cells, kinds, floats


def is_numeric(column: Any) -> bool:
    """Whether finite floats hold every value of a column exactly."""
    if column.dtype.kind not in "fiu":
        return False
    values = np.abs(column.to_numpy(dtype=float, na_value=np.nan))
    return not (values >= (np.inf if column.dtype.kind == "f" else EXACT)).any()


def _distinct(column: Any) -> tuple[np.ndarray, NDArray[np.object_]]:
    """A column as cells without repeats, and each row's place among them: -1 if it is missing."""
    import pandas

    if column.dtype == object and pandas.api.types.infer_dtype(column) != "string":
        codes, values = np.where(column.isna(), -1, np.arange(len(column))), column  # True would pass for 1.
    else:
        codes, values = column.factorize()
    return codes, np.fromiter(map(as_cell, values.tolist() or [""]), dtype=object)


@dataclass(frozen=True)
class _RowLabels(Sequence[Any]):
    """What the user calls each row: a list would hold an object for every one."""

    headings: int
    labels: Any

    def __len__(self) -> int:
        return self.headings + len(self.labels)

    def __getitem__(self, row: Any) -> Any:
        at = range(len(self))[row] - self.headings
        return "of headings" if at < 0 else self.labels[at : at + 1].tolist()[0]
