"""Economic series from their lines: joined on time."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.notes import note
from longrate.core.results import InputFile
from longrate.core.series import Series
from longrate.files.cells.grid import MARK, Grid, Ints
from longrate.files.cells.numerals import is_dash
from longrate.files.extract.amounts import line_values
from longrate.files.layout import SeriesLine
from longrate.files.remarks import Remarks


def extract_series(
    lines: Sequence[SeriesLine], from_reader: Remarks, inputs: tuple[InputFile, ...]
) -> Series:
    remarks = Remarks()
    remarks.absorb(from_reader)
    parts, cells = {}, {}
    for line in lines:
        times, values, rows = _in_order(line, remarks)
        parts[line.name], cells[line.name] = (times, values), _cell_namer(line, times, values, rows)
    axes = {times.tobytes(): times for times, _ in parts.values()}
    all_times = np.unique(np.concatenate(list(axes.values())))
    joined = {name: np.full(len(all_times), np.nan) for name in parts}
    for name, (times, values) in parts.items():
        places = slice(None) if len(times) == len(all_times) else all_times.searchsorted(times)
        joined[name][places] = values
    percent = frozenset(line.name for line in lines if line.percent)
    return Series(all_times, joined, percent, remarks.as_notes(), inputs, cells)


def _cell_namer(line: SeriesLine, times: Floats, values: Floats, rows: Ints) -> Callable[[float], str]:
    """A function from a time to the name of its cell.

    It keeps none of the file's content, since a series may be sent to a worker.
    """
    grid, known = line.table.grid, ~np.isnan(values)
    empty = grid.cells[:0], grid.kinds[:0], grid.floats[:0]
    bare = Grid(
        grid.file,
        *empty,
        grid.row_numbers,
        grid.column_numbers,
        grid.sheet,
        grid.separator,
        across=grid.across,
    )
    if known.any() and not known.all():
        times, rows = times[known], rows[known]
    return partial(_place, bare, times, rows, line.cells.column, line.table.heading_of(line.cells))


def _place(grid: Grid, times: Floats, rows: Ints, column: int, heading: str, time: float) -> str:
    return grid.place(rows[min(int(times.searchsorted(time)), len(rows) - 1)], column, heading)


def _in_order(line: SeriesLine, remarks: Remarks) -> tuple[Floats, Floats, Ints]:
    """A line's ascending times, its values, and their rows."""
    table, grid, column = line.table, line.table.grid, line.cells.column
    values, times = line_values(table, line.cells, flows=False), table.years[line.cells.positions]
    empty = table.rows(line.cells)[np.isnan(values)]
    if any(map(is_dash, set(grid.cells[empty[grid.kinds[empty, column] == MARK], column]))):
        remarks.notes.append(
            note("blanks", "A dash is read as a missing value.", "Write 0 where it means zero.")
        )
    order = slice(None) if table.in_order else np.argsort(times, kind="stable")
    return times[order], values[order], table.rows(line.cells)[order]
