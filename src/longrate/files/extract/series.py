"""Economic series from their lines: joined on time, and on request averaged by calendar year."""

from collections.abc import Sequence

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.notes import note, warning
from longrate.core.results import InputFile
from longrate.core.series import Series
from longrate.files.cells.grid import MARK
from longrate.files.cells.numerals import is_dash
from longrate.files.extract.amounts import line_values
from longrate.files.extract.annual import annual_means
from longrate.files.layout import SeriesLine
from longrate.files.remarks import Remarks
from longrate.files.words import listed, quoted

_FLAGS = (
    (note, "Incomplete years are left out"),
    (warning, "Incomplete years are averaged over the values that they have"),
)


def extract_series(
    lines: Sequence[SeriesLine],
    found: Remarks,
    inputs: tuple[InputFile, ...],
    *,
    annual: bool,
    complete_only: bool,
) -> Series:
    remarks = Remarks()
    remarks.absorb(found)
    parts, flagged = {}, dict[tuple, list[str]]()
    for line in lines:
        times, values = _in_order(line, remarks)
        if annual:
            times, values, incomplete, cut = annual_means(times, values)
            cut = cut if complete_only else []
            values[np.isin(times, cut)] = np.nan
            for flag, years in zip(_FLAGS, (cut, [x for x in incomplete if x not in cut]), strict=True):
                if years:
                    flagged.setdefault((*flag, listed(map(str, years))), []).append(quoted(line.name))
        parts[line.name] = times, values
    for (make, what, shown), names in flagged.items():
        remarks.notes.append(make("incomplete-years", f"{what}: {shown} in {listed(names, 3)}."))
    axes = {times.tobytes(): times for times, _ in parts.values()}
    every = np.unique(np.concatenate(list(axes.values())))
    joined = {name: np.full(len(every), np.nan) for name in parts}
    for name, (times, values) in parts.items():
        joined[name][slice(None) if len(times) == len(every) else every.searchsorted(times)] = values
    percent = frozenset(line.name for line in lines if line.percent)
    return Series(every, joined, percent, remarks.as_notes(), inputs)


def _in_order(line: SeriesLine, remarks: Remarks) -> tuple[Floats, Floats]:
    """A line's ascending times, and its values."""
    table, grid, column = line.table, line.table.grid, line.cells.column
    values, times = line_values(table, line.cells, flows=False), table.years[line.cells.positions]
    empty = table.rows(line.cells)[np.isnan(values)]
    if any(map(is_dash, set(grid.cells[empty[grid.kinds[empty, column] == MARK], column]))):
        remarks.notes.append(
            note("blanks", "A dash is read as a missing value.", "Write 0 where it means zero.")
        )
    order = slice(None) if table.in_order else np.argsort(times, kind="stable")
    return times[order], values[order]
