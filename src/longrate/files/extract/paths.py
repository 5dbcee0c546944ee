"""Simulated paths from the cells that a layout points to."""

from dataclasses import replace

import numpy as np

from longrate.analysis.paths.tables import Paths, arranged, plain_name, titled, within_limit
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.files.cells.grid import BLANK, EXACT, Ints, as_slice
from longrate.files.extract.amounts import cell_values, percents
from longrate.files.layout import PathLayout, TimeCells
from longrate.files.words import quoted

_MOST_TABLES = 2000


def extract_paths(layout: PathLayout) -> list[Paths]:
    """A table for each sector and emission year that the file has."""
    grid, count, emission_years = layout.grid, len(layout.rows), layout.emission_years
    if layout.sectors is None and emission_years is None:
        return [_table(layout, grid.name)]
    sectors, codes = _sectors(layout.sectors) if layout.sectors else (None, np.zeros(count, np.intp))
    keys = (
        codes
        if emission_years is None
        else np.unique(emission_years).searchsorted(emission_years) * count + codes
    )
    order = np.argsort(keys, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
    if len(groups) > _MOST_TABLES:
        raise InputError(
            f"{grid.name} has over {_MOST_TABLES:,} sectors by emission years. Check those columns."
        )
    tables = []
    for at in groups:
        sector = None if sectors is None else sectors[codes[at[0]]]
        year = None if emission_years is None else float(emission_years[at[0]])
        table = _table(_some_rows(layout, at), titled(grid.name, sector, year))
        tables.append(replace(table, sector=sector, emission_year=year))
    return tables


def _sectors(where: TimeCells) -> tuple[list[str], Ints]:
    """The sectors' names, and which each row has.

    Spellings that differ only in case, spaces or Unicode form count as the first of them.
    """
    written, codes = _names(where, "sector")
    names = written.tolist()
    firsts: dict[str, int] = {}
    return names, np.array([firsts.setdefault(name.casefold(), at) for at, name in enumerate(names)])[codes]


def _some_rows(layout: PathLayout, at: Ints) -> PathLayout:
    rows, names, times = layout.rows[at], layout.names, layout.times
    if names and not names.grid.across:
        layout = replace(layout, names=replace(names, rows=rows))
    if times and not times.grid.across:
        layout = replace(layout, times=replace(times, rows=rows), years=layout.years[at])
    return replace(layout, rows=rows)


def _table(layout: PathLayout, what: str) -> Paths:
    grid, years = layout.grid, layout.years
    values = _numbers(layout, layout.columns, shares=layout.rates)
    weights = None if layout.weights is None else _numbers(layout, [layout.weights], shares=True)[:, 0]
    if layout.names is None:
        return arranged(what, values, years, None, weights)
    names, paths = _names(layout.names)
    if layout.times is None or layout.times.grid.across:
        return arranged(what, values, years, names[paths], weights)
    if layout.names.grid.across:
        heading = grid.text(layout.header, layout.columns[0]) if len(layout.columns) == 1 else ""
        return replace(_turned(layout, what, values, names[paths]), heading=heading)
    table = _pivoted(layout, what, names, paths, values[:, 0], weights)
    return replace(table, heading=grid.text(layout.header, layout.columns[0]))


def _turned(layout: PathLayout, what: str, values: Floats, names: np.ndarray) -> Paths:
    """A table with a column for each path. If its years repeat, it is more likely a long one."""
    years, counts = np.unique(layout.years, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"{what}: year {years[counts.argmax()]:g} appears twice. Give each year once, or if a column "
            f"tells the paths apart, name it with {Setting('path_column')}."
        )
    return arranged(what, values.T, layout.years, names)


def _numbers(layout: PathLayout, columns: list[int], *, shares: bool = False) -> Floats:
    """The layout's rows in some columns, with NaN for a missing value. Only `shares` may be percentages."""
    grid, rows, mark = layout.grid, layout.rows, layout.decimal
    values = grid.floats[as_slice(rows)][:, columns]
    # Only a column with something besides plain numbers needs reading cell by cell.
    careful = list(range(len(columns)))
    if mark == "point" and grid.sheet is None:
        careful = np.flatnonzero(np.isnan(values).any(axis=0)).tolist()
    for at in careful:
        column, heading = columns[at], grid.text(layout.header, columns[at])
        values[:, at] = cell_values(grid, rows, column, mark, heading, flows=False)
        if (grid.sheet or grid.signed) and (signed := percents(grid, rows, column)).any():
            if not shares and layout.times is not None:
                row = rows[signed.argmax()]
                cell = f"{grid.place(row, column, heading)}: {quoted(grid.text(row, column))}"
                raise InputError(
                    f"{cell} is a percentage. Give the amount itself, or for the growth of consumption, "
                    f"{Setting('consumption_is', 'growth')}."
                )
            values[signed, at] /= 100
    return values


def _names(where: TimeCells, of: str = "path") -> tuple[np.ndarray, Ints]:
    """The names as plain text, and which of them each row has."""
    grid, rows, column = where.grid, as_slice(where.rows), where.column
    kinds, floats, cells = (layer[rows, column] for layer in (grid.kinds, grid.floats, grid.cells))
    if BLANK in kinds:
        place = grid.place(where.rows[kinds.argmin()], column)
        raise InputError(f"{place}: the {of} has no name. Name it.")
    by_value = grid.separator and not grid.across  # 7, 7.0 and 007 are one path.
    numeric = np.abs(floats) < EXACT if by_value else cells == None  # noqa: E711
    numbers, texts = np.unique(floats[numeric]), cells[~numeric].tolist()
    places = {text: at for at, text in enumerate(dict.fromkeys(texts), len(numbers))}
    codes = np.empty(len(kinds), dtype=np.intp)
    codes[numeric] = numbers.searchsorted(floats[numeric])
    codes[~numeric] = np.fromiter(map(places.__getitem__, texts), dtype=np.intp, count=len(texts))
    distinct: dict[str, int] = {}
    merged = [distinct.setdefault(plain_name(name), len(distinct)) for name in (*numbers.tolist(), *places)]
    return np.array(list(distinct)), codes if len(distinct) == len(merged) else np.array(merged)[codes]


def _pivoted(
    layout: PathLayout, what: str, names: np.ndarray, paths: Ints, values: Floats, weights: Floats | None
) -> Paths:
    """A long table's rows, as a row for each path."""
    grid, years = layout.grid, np.unique(layout.years)
    within_limit(grid.name, len(names) * len(years))
    places = paths * len(years) + years.searchsorted(layout.years)

    def refusal(row: int, fault: str) -> InputError:
        return InputError(f"{grid.name}, {grid.row_name(layout.rows[row])}: path {names[paths[row]]} {fault}")

    if (counts := np.bincount(places)).max() > 1:
        row = np.flatnonzero(places == counts.argmax())[1]
        raise refusal(
            row,
            f"has the year {layout.years[row]:g} twice. Give it once, or name the column that tells the rows "
            f"apart, with {Setting('path_column')} or {Setting('sector_column')}.",
        )
    table = np.full((len(names), len(years)), np.nan)
    table.ravel()[places] = values
    by_path = None
    if weights is not None:
        by_path = np.empty(len(names))
        by_path[paths] = weights
        if (varies := by_path[paths] != weights).any():
            raise refusal(int(varies.argmax()), "has a weight that is missing or varies. Give it one.")
    return arranged(what, table, years, names, by_path)
