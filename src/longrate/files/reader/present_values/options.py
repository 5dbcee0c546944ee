"""A present value as an option. Its lines are laid out in a table of their own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.cashflows import Signs
from longrate.core.errors import InputError
from longrate.core.notes import Note
from longrate.files.cells.grid import BLANK, NUMBER, Grid
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout, PresentValue, Reason, StatedFigure
from longrate.files.layout import Layout, LineCells, TimeCells
from longrate.files.line_names import side_named
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.columns import TracedColumn, columns_of
from longrate.files.reader.present_values.doubts import notes_of, queries_about
from longrate.files.reader.present_values.money import money_of
from longrate.files.reader.stale_values import stale_cells
from longrate.files.remarks import Remarks
from longrate.files.words import listed, quoted, role_of


def options_of(
    values: Mapping[str, Breakdown], confirmed: str | None, remarks: Remarks, *, is_ranked: bool
) -> list[OptionLayout]:
    """An option for each named present value. `confirmed` are cells that the user accepts as they are."""
    for value in values.values():
        if not value.lines:
            raise InputError(
                f"{value.graph.file}: every flow behind {value.cell} is 0. Fill in the workbook."
            )
    breakdowns = list(values.values())
    are_burdens = all(value.saved > 0 for value in breakdowns) and any(map(is_burden, breakdowns))
    years_zero = {value.timing.year_zero for value in breakdowns}
    year_zero = years_zero.pop() if len(years_zero) == 1 else None
    options = []
    for name, value in values.items():
        option = _option(name, value, year_zero, are_burdens)
        if is_ranked and not are_burdens and all(map(_may_be_costs, breakdowns)):
            option = replace(option, lines=tuple(map(_of_unknown_side, option.lines)))
        notes = [*notes_of(queries_about(value), confirmed), *_uncalculated(value)]
        remarks.notes += (remark for remark in notes if not remark.unsettled)
        options.append(replace(option, doubts=tuple(remark for remark in notes if remark.unsettled)))
    return options


def _option(name: str, value: Breakdown, year_zero: int | None, as_burden: bool) -> OptionLayout:
    """One option. Its times are calendar years if those start at `year_zero`, or else years from 0."""
    years, columns = columns_of(value)
    if as_burden:
        columns = [column._replace(sign=1) for column in columns]
    is_yearly = years[0] == 0 and not (years % 1).any()
    times = years + year_zero if year_zero and is_yearly else years
    unit, nominal, titles = money_of(value)
    table, lines = _table(value, columns, times, titles), []
    for column, cells in zip(columns, table.lines, strict=True):
        line = _line(value, (table, cells), column, as_burden)
        line = replace(line, unit=unit, currency=unit.currency if unit else "", nominal=nominal)
        lines.append(replace(line, doubt=_counted_twice(value, column)) if column.repeats else line)
    factors = {column.name: column.factors for column in columns}
    return OptionLayout(
        name,
        times.tolist(),
        tuple(lines),
        stated=(replace(_stated(value, columns), unit=unit),),
        present_value=PresentValue(str(value.cell), value.label, value.saved, value.rate, years, factors),
    )


def _table(value: Breakdown, columns: Sequence[TracedColumn], times: Floats, titles: list[str]) -> Layout:
    """A table of the columns, with times running down under an empty row. A blank inside a line is 0."""
    amounts = np.column_stack([times, *(column.sign * column.amounts for column in columns)])
    known = ~np.isnan(amounts)
    inside = np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
    floats = np.pad(np.where(inside & ~known, 0.0, amounts), ((1, 0), (0, 0)), constant_values=np.nan)
    origins = np.pad(np.column_stack([column.origins for column in columns]), (1, 0), constant_values="")
    blank, (height, width) = np.isnan(floats), floats.shape
    cells, kinds = np.where(blank, "", floats.astype(object)), np.where(blank, BLANK, NUMBER).astype(np.int8)
    numbers = range(1, height + 1), range(1, width + 1)
    grid = Grid(value.graph.file, cells, kinds, floats, *numbers, sheet=value.cell.sheet, origins=origins)
    positions = np.arange(len(times))
    lines = [LineCells(column.name, at, positions) for at, column in enumerate(columns, 1)]
    return Layout(TimeCells(grid, 0, positions + 1, None), times.tolist(), times, lines, "point", titles)


def is_burden(value: Breakdown) -> bool:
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


def _may_be_costs(value: Breakdown) -> bool:
    """Whether it only adds up, and no name says that it adds up money in."""
    if value.has_both_sides or value.saved <= 0 or captions.mentions(value.label, "net"):
        return False
    return role_of(value.label) is None and all(side_named(line.name) != "benefit" for line in value.lines)


def _of_unknown_side(line: FlowLine) -> FlowLine:
    fact = f"{line.shown} is counted as a benefit, though nothing says which side it is on."
    return replace(line, doubt=line.doubt or Doubt("role", fact, "cost"))


def _line(
    value: Breakdown, part: tuple[Layout, LineCells], column: TracedColumn, as_burden: bool
) -> FlowLine:
    """What is subtracted is a cost, or a credit against the costs. So is what is added, if it is negative."""
    total = float(np.nansum(column.amounts))
    line = FlowLine(column.name, (part,), "cost", Reason.ADDED_IN_PRESENT_VALUE, detail=f"in {value.cell}")
    if as_burden:
        return replace(line, role="payment", reason=Reason.PAYMENTS_OUT, signs=Signs.COSTS_POSITIVE)
    if column.sign < 0:
        return replace(
            line, reason=Reason.SUBTRACTED_IN_PRESENT_VALUE, credit=total > 0, signs=Signs.COSTS_POSITIVE
        )
    return replace(line, role="benefit" if total >= 0 else "cost", signs=Signs.COSTS_NEGATIVE)


def _counted_twice(value: Breakdown, column: TracedColumn) -> Doubt:
    cells = listed((cell.rpartition("!")[2] for cell in column.origins if cell), 3)
    fact = (
        f"{value.cell} counts {quoted(column.repeats)} twice, since it draws on {cells} by two ways. "
        f"The second count is the line {quoted(column.name)}."
    )
    return Doubt("repeat", fact, "ignore")


def _stated(value: Breakdown, columns: Sequence[TracedColumn]) -> StatedFigure:
    """The present value as a figure to check. The factor of each time is the lines' weighted mean."""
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


def _uncalculated(value: Breakdown) -> Iterator[Note]:
    cells = (flow.cell for flow in value.outer if flow.is_whole_cell)
    return stale_cells(value.graph.sheet(value.cell.sheet).grid, cells)
