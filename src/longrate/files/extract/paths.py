"""Simulated paths from the cells that a layout points to."""

import numpy as np

from longrate.analysis.paths.ensemble import Paths, arranged, within_limit
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.files.cells.grid import BLANK, EXACT, Ints, as_slice
from longrate.files.extract.amounts import cell_values, percents
from longrate.files.layout import PathLayout, TimeCells
from longrate.files.words import quoted


def extract_paths(layout: PathLayout) -> Paths:
    grid, years = layout.grid, layout.years
    values = _numbers(layout, layout.columns)
    weights = None if layout.weights is None else _numbers(layout, [layout.weights], shares=True)[:, 0]
    if layout.names is None:
        return arranged(grid.name, values, years, None, weights)
    names, paths = _names(layout.names)
    if layout.times is None or layout.times.grid.across:
        return arranged(grid.name, values, years, names[paths], weights)
    if layout.names.grid.across:
        return arranged(grid.name, values.T, years, names[paths])
    return _pivoted(layout, names, paths, values[:, 0], weights)


def _numbers(layout: PathLayout, columns: list[int], *, shares: bool = False) -> Floats:
    """The layout's rows in some columns, with NaN for a missing value. Only `shares` may be percentages."""
    grid, rows, mark = layout.grid, layout.rows, layout.decimal
    values = grid.plain[as_slice(rows)][:, columns]
    # Only a column with something besides plain numbers needs reading cell by cell.
    careful = np.isnan(values).any(axis=0) | (mark != "point" or grid.sheet is not None)
    for at in np.flatnonzero(careful).tolist():
        column, heading = columns[at], grid.text(layout.header, columns[at])
        values[:, at] = cell_values(grid, rows, column, mark, heading, flows=False)
        if (grid.sheet or grid.signed) and (signed := percents(grid, rows, column)).any():
            if not shares and layout.times is not None:
                row = rows[signed.argmax()]
                cell = f"{grid.place(row, column, heading)}: {quoted(grid.text(row, column))}"
                raise InputError(f"{cell} is a percentage. Give the amount itself.")
            values[signed, at] /= 100
    return values


def _names(where: TimeCells) -> tuple[np.ndarray, Ints]:
    """The names as text, and which of them each row has."""
    grid, rows, column = where.grid, as_slice(where.rows), where.column
    kinds, plain, cells = (layer[rows, column] for layer in (grid.kinds, grid.plain, grid.cells))
    if BLANK in kinds:
        place = grid.place(where.rows[kinds.argmin()], column)
        raise InputError(f"{place}: the path has no name. Name it.")
    by_value = grid.separator and not grid.across  # 7, 7.0 and 007 are one path.
    numeric = np.abs(plain) < EXACT if by_value else cells == None  # noqa: E711
    numbers, texts = np.unique(plain[numeric]), cells[~numeric].tolist()
    places = {text: at for at, text in enumerate(dict.fromkeys(texts), len(numbers))}
    codes = np.empty(len(kinds), dtype=np.intp)
    codes[numeric] = numbers.searchsorted(plain[numeric])
    codes[~numeric] = np.fromiter(map(places.__getitem__, texts), dtype=np.intp, count=len(texts))
    return np.array([*map(str, numbers.tolist()), *map(str, places)]), codes


def _pivoted(
    layout: PathLayout, names: np.ndarray, paths: Ints, values: Floats, weights: Floats | None
) -> Paths:
    """A long table's rows, as a row for each path."""
    grid, years = layout.grid, np.unique(layout.years)
    within_limit(grid.name, len(names) * len(years))
    places = paths * len(years) + years.searchsorted(layout.years)

    def refusal(row: int, fault: str) -> InputError:
        name = names[paths[row]].removesuffix(".0")
        return InputError(f"{grid.name}, {grid.row_name(layout.rows[row])}: path {name} {fault}")

    if (counts := np.bincount(places)).max() > 1:
        row = np.flatnonzero(places == counts.argmax())[1]
        raise refusal(row, f"has the year {layout.years[row]:g} twice. Give it once.")
    table = np.full((len(names), len(years)), np.nan)
    table.ravel()[places] = values
    by_path = None
    if weights is not None:
        by_path = np.empty(len(names))
        by_path[paths] = weights
        if (varies := by_path[paths] != weights).any():
            raise refusal(int(varies.argmax()), "has a weight that is missing or varies. Give it one.")
    return arranged(grid.name, table, years, names, by_path)
