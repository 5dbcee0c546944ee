"""A present value as an option. Its lines are laid out in a table of their own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.cashflows import Signs
from longrate.core.notes import Note, assumption, note
from longrate.core.settings import Setting
from longrate.files.cells.grid import BLANK, NUMBER, Grid
from longrate.files.cells.ranges import parse_ranges
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout, PresentValue, Reason, StatedFigure
from longrate.files.layout import Layout, LineCells, TimeCells
from longrate.files.line_names import side_named
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.columns import Column, columns_of
from longrate.files.reader.present_values.doubts import Query, queries_about
from longrate.files.reader.present_values.money import money_of
from longrate.files.reader.stale_values import stale_cells
from longrate.files.remarks import Remarks
from longrate.files.words import listed, quoted, role_of


def option_of(
    value: Breakdown, name: str, confirmed: str | None, remarks: Remarks, *, calendar: bool = True
) -> OptionLayout:
    """`confirmed` are the cells that the user has accepted. Without `calendar`, times count from year 0."""
    years, columns = columns_of(value)
    if is_burden := _is_burden(value):
        columns = [column._replace(sign=1) for column in columns]
    is_yearly = years[0] == 0 and not (years % 1).any()
    times = years + (value.timing.year_zero or 0) if calendar and is_yearly else years
    unit, nominal, titles = money_of(value)
    table, lines = _table(value, columns, times, titles), []
    for column, cells in zip(columns, table.lines, strict=True):
        line = _line(value, (table, cells), column, is_burden)
        line = replace(line, unit=unit, currency=unit.currency if unit else "", nominal=nominal)
        lines.append(replace(line, doubt=_counted_twice(value, column)) if column.repeats else line)
    notes = [*notes_of(queries_about(value), confirmed), *_uncalculated(value)]
    remarks.notes += (each for each in notes if not each.unsettled)
    factors = {column.name: column.factors for column in columns}
    return OptionLayout(
        name,
        times.tolist(),
        tuple(lines),
        doubts=tuple(each for each in notes if each.unsettled),
        stated=(replace(_stated(value, columns), unit=unit),),
        present_value=PresentValue(str(value.cell), value.label, value.saved, value.rate, years, factors),
    )


def _table(value: Breakdown, columns: Sequence[Column], times: Floats, titles: list[str]) -> Layout:
    """Times run down, under an empty row. A blank inside a line is no gap here, so it is 0."""
    amounts = np.column_stack([times, *(column.sign * column.amounts for column in columns)])
    known = ~np.isnan(amounts)
    inside = np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
    plain = np.pad(np.where(inside & ~known, 0.0, amounts), ((1, 0), (0, 0)), constant_values=np.nan)
    origins = np.pad(np.column_stack([column.origins for column in columns]), (1, 0), constant_values="")
    blank, (height, width) = np.isnan(plain), plain.shape
    cells, kinds = np.where(blank, "", plain.astype(object)), np.where(blank, BLANK, NUMBER).astype(np.int8)
    numbers = range(1, height + 1), range(1, width + 1)
    grid = Grid(value.graph.file, cells, kinds, plain, *numbers, sheet=value.cell.sheet, origins=origins)
    positions = np.arange(len(times))
    lines = [LineCells(column.name, at, positions) for at, column in enumerate(columns, 1)]
    return Layout(TimeCells(grid, 0, positions + 1, None), times.tolist(), times, lines, "point", titles)


def _is_burden(value: Breakdown) -> bool:
    """Whether it is a present value of costs, shown as positive. Of such options the lowest is best."""
    if value.saved <= 0 or role_of(value.label) == "benefit":
        return False
    sides = set()
    for line in (line for line in value.lines if line.total > 0):
        sides.add(side_named(line.name))
        if "benefit" in sides:
            return False
    is_named_so = role_of(value.label) == "cost"
    has_costs = not sides.isdisjoint({"cost", "damage"}) and "doubtful" not in sides
    if value.has_both_sides:
        return has_costs and (is_named_so or "open" not in sides)
    return has_costs or is_named_so


def _line(value: Breakdown, part: tuple[Layout, LineCells], column: Column, is_burden: bool) -> FlowLine:
    """What is subtracted is a cost, or a credit against the costs. So is what is added, if it is negative."""
    total = float(np.nansum(column.amounts))
    line = FlowLine(column.name, (part,), "cost", Reason.ADDED_IN_PRESENT_VALUE, detail=f"in {value.cell}")
    if is_burden:
        return replace(line, role="benefit", reason=Reason.PAYMENTS_OUT, signs=Signs.COSTS_POSITIVE)
    if column.sign < 0:
        return replace(
            line, reason=Reason.SUBTRACTED_IN_PRESENT_VALUE, credit=total > 0, signs=Signs.COSTS_POSITIVE
        )
    return replace(line, role="benefit" if total >= 0 else "cost", signs=Signs.COSTS_NEGATIVE)


def _counted_twice(value: Breakdown, column: Column) -> Doubt:
    cells = listed((cell.rpartition("!")[2] for cell in column.origins if cell), 3)
    fact = (
        f"{value.cell} counts {quoted(column.repeats)} twice, since it draws on {cells} by two ways. "
        f"The second count is the line {quoted(column.name)}."
    )
    return Doubt("repeat", fact, "ignore")


def _stated(value: Breakdown, columns: Sequence[Column]) -> StatedFigure:
    """Lines may differ in their factors, so that of each time is their weighted mean."""
    amounts, factors = np.array([x.amounts for x in columns]), np.array([x.factors for x in columns])
    flows, discounted = np.nansum(amounts, axis=0), np.nansum(amounts * factors, axis=0)
    means = np.divide(
        discounted, flows, out=np.nan_to_num(np.fmax.reduce(factors), nan=1.0), where=flows != 0
    )
    # Every cell on the way was checked against its saved value, so a small gap is the workbook's rounding.
    gap = abs(float(flows @ means) - value.saved)
    rounding = 1.01 * gap / np.abs(means).sum() if gap <= 0.01 * np.abs(discounted).sum() else 0.0
    return StatedFigure(
        value.label, str(value.cell), "net", value.saved, flows, factors=means, rounding=rounding
    )


def notes_of(queries: Sequence[Query], confirmed: str | None) -> Iterator[Note]:
    ranges = parse_ranges(confirmed) if confirmed else []
    for cell, fact, remedy in queries:
        is_confirmed = any(x.top <= cell.row <= x.bottom and x.left <= cell.column <= x.right for x in ranges)
        if remedy and not is_confirmed:
            cells = Setting("ignore_cells", ",".join(filter(None, (confirmed, cell.name))))
            yield assumption("formulas", fact, f"{remedy} To accept it as it is, give {{}}.", cells)
        else:
            yield note("formulas", fact)


def _uncalculated(value: Breakdown) -> Iterator[Note]:
    zeros = (flow.cell for flow in value.outer if not flow.value and flow.is_whole_cell)
    return stale_cells(value.graph.sheet(value.cell.sheet).grid, zeros)
