"""Cash flows from the layouts of their options."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.core.cashflows import Signs
from longrate.core.errors import InputError
from longrate.core.notes import warning
from longrate.core.settings import Setting
from longrate.core.timing import Label, decimal_years
from longrate.files.cells.grid import Ints
from longrate.files.cells.limits import check_amounts
from longrate.files.extract.amounts import cell_values, line_values, percents
from longrate.files.flow_lines import FlowLine, OptionLayout
from longrate.files.layout import Layout, LayoutError, LineCells
from longrate.files.remarks import Remarks
from longrate.files.units import Money
from longrate.files.words import listed, quoted


@dataclass(eq=False)
class Amounts:
    """An option's lines that count, a row for each, on its ascending times."""

    lines: list[FlowLine]
    times: list[Label]
    values: Floats  # A blank is 0.
    stated: NDArray[np.bool_]  # Where the file has a number.
    given: NDArray[np.bool_]  # Where the file has a cell at all.
    # For each line, the places that were filled in, each with the two that it lies between. Where an amount
    # is held, both are the place that it comes from.
    filled: list[dict[int, tuple[int, int]]] = field(default_factory=list)


def extract_flows(option: OptionLayout, unit: Money | None) -> Amounts:
    """The amounts of the lines that count, in `unit`, and then those of any outputs."""
    lines, times = option.extracted, _all_times(option)
    check_amounts(option.name, len(lines), len(times))
    years = decimal_years(times)
    tables = {table for line in lines for table, _ in line.parts}
    slots = {table: years.searchsorted(table.years) for table in tables}
    values, given = np.full((len(lines), len(times)), np.nan), np.zeros((len(lines), len(times)), dtype=bool)
    for row, line in enumerate(lines):
        for table, cells in line.parts:
            at, amounts = slots[table][cells.positions], line_amounts(table, cells)
            if table.ends is not None:
                line_years, lengths = each_year(table, cells)
                yearly = amounts / lengths if table.spread else amounts
                at, amounts = years.searchsorted(line_years), yearly.repeat(lengths)
            elif table.ledger:
                sums, stated = np.bincount(at, np.nan_to_num(amounts)), np.bincount(at, ~np.isnan(amounts))
                amounts = np.where(stated, sums, np.nan)[at]
            values[row, at], given[row, at] = amounts, True
        if line.unit and unit and line.unit.scale != unit.scale:
            values[row] *= line.unit.scale / unit.scale
    stated = ~np.isnan(values)
    values[~stated] = 0
    return Amounts(lines, times, values, stated, given)


def _all_times(option: OptionLayout) -> list[Label]:
    """An option's times, with each year of any range, and those of any item that the user has restored."""
    times = option.times
    parts = [part for line in option.extracted for part in line.parts]
    if any(len(cells.positions) < len(table.times) for table, cells in parts):
        item_times = (table.times[at] for table, cells in parts for at in cells.positions.tolist())
        times = sorted({*times, *item_times})
    if ranged := [(table, cells) for table, cells in parts if table.ends is not None]:
        check_amounts(option.name, len(option.extracted), len(each_year(*ranged[0])[0]))
        times = sorted({*times, *(year for part in ranged for year in each_year(*part)[0].tolist())})
    return times


def table_signs(amounts: Amounts) -> list[Signs]:
    """Each line's sign convention. Where the reader knew of no costs, those that the user names decide it.

    A quantity does not: more of it is positive, unless its table types money out negative.
    """
    costs: dict[Layout, float] = defaultdict(float)
    for line, values in zip(amounts.lines, amounts.values, strict=True):
        if line.role != "benefit" and not (line.credit or line.quantity):
            costs[line.parts[0][0]] += values.sum()
    return [line.signs or Signs.of_costs(costs[line.parts[0][0]]) for line in amounts.lines]


def each_year(table: Layout, cells: LineCells) -> tuple[Floats, Ints]:
    """Every year that a line's labels stand for, and how many each stands for."""
    starts = table.years[cells.positions]
    ends = starts if table.ends is None else table.ends[cells.positions]
    lengths = (ends - starts + 1).astype(np.intp)
    years = np.concatenate([start + np.arange(count) for start, count in zip(starts, lengths, strict=True)])
    distinct, counts = np.unique(years, return_counts=True)
    if (counts > 1).any():
        raise LayoutError(
            f"{table.grid.name}: {distinct[counts.argmax()]:g} lies in two ranges of years. End each range "
            "before the next one starts.",
            table.grid,
        )
    return years, lengths


def line_amounts(table: Layout, cells: LineCells) -> Floats:
    """A line's amounts of money, in the file's order, with NaN for a blank."""
    values, grid, rows = line_values(table, cells, flows=True), table.grid, table.rows(cells)
    if (signs := percents(grid, rows, cells.column)).any():
        raise InputError(
            f"{table.place(cells, int(signs.argmax()))} is a percentage. Give an amount of money."
        )
    if (huge := np.abs(values) > 1e100).any():
        raise InputError(
            f"{table.place(cells, int(huge.argmax()))} is too large to be an amount. Correct it."
        )
    for top, left, bottom, _ in grid.merged:
        spans = left == cells.column and bottom > top and top in rows and bottom in rows
        if spans and np.nan_to_num(values[rows == top][0]):
            message = f"{grid.place(top, left)} is merged over several years. Give each its own amount."
            raise LayoutError(message, grid)
    return values


def figures_of(line: FlowLine) -> dict[Label, float]:
    """The numbers of a line that is no money, such as one of betas, by time. Blanks are left out."""
    figures: dict[Label, float] = {}
    for table, cells in line.parts:
        values = cell_values(table.grid, table.rows(cells), cells.column, table.decimal, flows=False)
        if table.ends is None:
            times: list[Label] = [table.times[at] for at in cells.positions.tolist()]
        else:
            years, lengths = each_year(table, cells)
            times, values = years.tolist(), values.repeat(lengths)
        figures |= {time: x for time, x in zip(times, values.tolist(), strict=True) if not np.isnan(x)}
    return figures


def common_unit(lines: Sequence[FlowLine], where: str, remarks: Remarks) -> Money | None:
    """The smallest unit among the lines, to which the others are brought. Two currencies are refused."""
    currencies = {line.currency: line for line in lines if line.currency}
    if len(currencies) > 1:
        (one, first), (other, second), *_ = currencies.items()
        raise InputError(
            f"{where}: {quoted(first.name)} is in {one} and {quoted(second.name)} is in {other}. "
            f"Convert them to one currency, or leave one out with {Setting('ignore')}."
        )
    units = sorted((line.unit for line in lines if line.unit), key=lambda unit: unit.scale)
    if not units:
        return next((Money(sign, sign, 1.0) for sign in currencies), None)
    larger = [quoted(line.name) for line in lines if line.unit and line.unit.scale > units[0].scale]
    if larger and (bare := next((line for line in lines if not (line.unit or line.quantity)), None)):
        raise InputError(
            f"{where}: lines are in {units[0].text} and in {units[-1].text}, and {quoted(bare.name)} has no "
            f"unit. Put its unit in its name, or give {Setting('unit')}."
        )
    if larger:
        fact = f"The units differ. Converted to {quoted(units[0].text)}: {listed(dict.fromkeys(larger))}."
        remarks.notes.append(warning("units", fact))
    return units[0]


def price_basis(lines: Sequence[FlowLine]) -> bool | None:
    """True if the lines are in nominal prices, False if real, and None if they do not agree or say."""
    stated = {line.nominal for line in lines} - {None}
    return stated.pop() if len(stated) == 1 else None
