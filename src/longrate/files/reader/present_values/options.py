"""A present value as an option. Its lines are laid out in a table of their own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.cashflows import Signs
from longrate.core.notes import Note, assumption, note
from longrate.core.settings import Setting
from longrate.files.cells.grid import Grid
from longrate.files.cells.limits import TABLES
from longrate.files.cells.ranges import letters, parse_ranges
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout, PresentValue, Reason, StatedFigure
from longrate.files.layout import Layout, LineCells, TimeCells
from longrate.files.line_names import side_named
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.doubts import Query, queries_about
from longrate.files.reader.present_values.lines import Flow, TracedLine, is_round
from longrate.files.reader.present_values.money import money_of
from longrate.files.reader.stale_values import stale_cells
from longrate.files.remarks import Remarks
from longrate.files.words import listed, quoted, role_of, unique


class _Column(NamedTuple):
    """A line on the option's times."""

    name: str
    line: TracedLine
    flows: list[Flow]
    repeats: str = ""  # The line that it counts again.

    @property
    def sign(self) -> int:
        return 1 if sum(flow.weight * abs(flow.value) for flow in self.flows) >= 0 else -1


def option_of(
    value: Breakdown, name: str, confirmed: str | None, remarks: Remarks, *, calendar: bool = True
) -> OptionLayout:
    """`confirmed` are the cells that the user has accepted. Without `calendar`, times count from year 0."""
    columns = _columns(value)
    years = np.array(sorted({0.0, *(value.years(flow) for column in columns for flow in column.flows)}))
    TABLES.check_cells(f"{value.graph.file}, behind {value.cell},", len(years), len(columns))
    is_burden = _is_burden(value)
    signs = [1 if is_burden else column.sign for column in columns]
    amounts, factors, origins = _laid_out(value, columns, years)
    has_calendar = calendar and value.timing.year_zero is not None and years[0] == 0 and not (years % 1).any()
    times = years + (value.timing.year_zero or 0) if has_calendar else years
    money = money_of(value)
    table = _table(value, columns, times, amounts * signs, origins, money.titles)
    lines = []
    for column, cells, sign, own in zip(columns, table.lines, signs, amounts.T, strict=True):
        line = _line(value, table, cells, sign, float(np.nansum(own)), is_burden)
        line = replace(
            line, unit=money.unit, currency=money.unit.currency if money.unit else "", nominal=money.nominal
        )
        lines.append(replace(line, doubt=_counted_twice(value, column)) if column.repeats else line)
    notes = [*_notes(queries_about(value), confirmed), *_uncalculated(value)]
    remarks.notes += (note for note in notes if not note.unsettled)
    by_line = {column.name: own for column, own in zip(columns, factors.T, strict=True)}
    return OptionLayout(
        name,
        times.tolist(),
        tuple(lines),
        doubts=tuple(note for note in notes if note.unsettled),
        stated=(replace(_stated(value, amounts, factors), unit=money.unit),),
        present_value=PresentValue(str(value.cell), value.label, value.saved, value.rate, years, by_line),
    )


def _columns(value: Breakdown) -> list[_Column]:
    """One for each line; one more where a line is counted twice, or has two factors at one time."""
    usual = median([abs(flow.weight) for flow in value.flows if flow.ways == 1] or [1.0])
    columns, last = [], max(flow.periods for flow in value.flows)  # A model may run on with zeros.
    lines = _joined(value.lines)
    for line, name in zip(lines, _names(lines), strict=True):
        once, again = _without_repeats([flow for flow in line.flows if flow.periods <= last], usual)
        columns += [_Column(name, line, flows) for flows in _by_factor(once)]
        columns += [_Column(f"{name}, counted again", line, flows, name) for flows in _by_factor(again)]
    names = unique(column.name for column in columns)
    return [column._replace(name=name) for column, name in zip(columns, names, strict=True)]


def _joined(lines: Sequence[TracedLine]) -> list[TracedLine]:
    """Lines with one name and no time in common are one line, as where year 0 is taken from another table."""
    joined: list[TracedLine] = []
    last: dict[str, TracedLine] = {}
    for line in lines:
        earlier = last.get(line.name) if line.name else None
        times = {flow.periods for flow in line.flows}
        if earlier and times.isdisjoint(flow.periods for flow in earlier.flows):
            earlier.flows += line.flows
        else:
            last[line.name] = replace(line, flows=[*line.flows])
            joined.append(last[line.name])
    return joined


def _names(lines: Sequence[TracedLine]) -> list[str]:
    """A name that is on several sheets takes that of its own sheet too."""
    sheets: dict[str, set[str]] = {}
    for line in lines:
        sheets.setdefault(line.name, set()).add(line.flows[0].cell.sheet)

    def name_of(line: TracedLine) -> str:
        if not line.name:
            return _place_of(line)
        return f"{line.flows[0].cell.sheet}: {line.name}" if len(sheets[line.name]) > 1 else line.name

    return list(map(name_of, lines))


def _place_of(line: TracedLine) -> str:
    cell = line.flows[0].cell
    if len({flow.cell for flow in line.flows}) == 1:
        return str(cell)
    return f"{cell.sheet}, row {cell.row}" if line.across else f"{cell.sheet}, column {letters(cell.column)}"


def _without_repeats(flows: Sequence[Flow], usual: float) -> tuple[list[Flow], list[Flow]]:
    """Each flow once, and what more there is of any that is taken in whole by several ways."""
    is_one_a_cell = len({flow.cell for flow in flows}) == len(flows)
    once, again = [], []
    for flow in flows:
        share = flow.weight / flow.ways
        is_whole = is_round(share, 1000) or abs(abs(share) - usual) < 1e-9 * usual
        if flow.ways > 1 and flow.value and is_whole and is_one_a_cell:
            once.append(flow._replace(weight=share))
            again.append(flow._replace(weight=flow.weight - share))
        else:
            once.append(flow)
    return once, again


def _by_factor(flows: Sequence[Flow]) -> list[list[Flow]]:
    """In as few groups as leave each with one factor at each time."""
    groups: list[list[Flow]] = []
    seen: dict[float, list[str]] = {}
    for flow in flows:
        known, factor = seen.setdefault(flow.periods, []), f"{flow.factor:.9g}"
        if factor not in known:
            known.append(factor)
        if (at := known.index(factor)) == len(groups):
            groups.append([])
        groups[at].append(flow)
    return [group for group in groups if any(flow.value for flow in group)]


def _laid_out(
    value: Breakdown, columns: Sequence[_Column], years: Floats
) -> tuple[Floats, Floats, np.ndarray]:
    """By time and line: what each adds to the present value before discounting, its factor, and its cells."""
    shape, slots = (len(years), len(columns)), {year: at for at, year in enumerate(years.tolist())}
    amounts, factors, origins = np.zeros(shape), np.full(shape, np.nan), np.full(shape, "", dtype=object)
    for along, column in enumerate(columns):
        downs = [slots[value.years(flow)] for flow in column.flows]
        np.add.at(amounts[:, along], downs, [flow.weight * flow.value for flow in column.flows])
        factors[downs, along] = [flow.factor for flow in column.flows]
        for down, flow in zip(downs, column.flows, strict=True):
            earlier = origins[down, along]
            origins[down, along] = f"{earlier[:200]} + {flow.cell}" if earlier else str(flow.cell)
    amounts[np.isnan(factors)] = np.nan
    return amounts, factors, origins


def _table(
    value: Breakdown,
    columns: Sequence[_Column],
    times: Floats,
    amounts: Floats,
    origins: np.ndarray,
    titles: list[str],
) -> Layout:
    """A blank inside a line is no gap here, so it is 0."""
    blank = np.isnan(amounts)
    inside = np.logical_or.accumulate(~blank) & np.logical_or.accumulate(~blank[::-1])[::-1]
    cells = np.full((len(times) + 1, len(columns) + 1), "", dtype=object)
    cells[1:, 0], cells[1:, 1:] = times, np.where(inside, np.nan_to_num(amounts).astype(object), "")
    grid = Grid.of(
        value.graph.file,
        cells,
        range(1, len(cells) + 1),
        sheet=value.cell.sheet,
        origins=np.pad(origins, (1, 0), constant_values=""),
    )
    positions = np.arange(len(times))
    lines = [LineCells(column.name, at, positions) for at, column in enumerate(columns, 1)]
    return Layout(TimeCells(grid, 0, positions + 1, None), times.tolist(), times, lines, "point", titles)


def _is_burden(value: Breakdown) -> bool:
    """Whether it is a present value of costs, shown as positive. Of such options the lowest is best."""
    if value.saved <= 0 or role_of(value.label) == "benefit":
        return False
    sides = {side_named(line.name) for line in value.lines if sum(x.weight * x.value for x in line.flows) > 0}
    is_all_costs = not sides & {"benefit", "doubtful"} and bool(sides & {"cost", "damage"})
    if value.has_both_sides:
        return is_all_costs and ("open" not in sides or role_of(value.label) == "cost")
    return is_all_costs or (role_of(value.label) == "cost" and "benefit" not in sides)


def _line(
    value: Breakdown, table: Layout, cells: LineCells, sign: int, total: float, is_burden: bool
) -> FlowLine:
    """`total` is what the line adds to the present value, before discounting."""
    parts, detail = ((table, cells),), f"in {value.cell}"
    if is_burden:
        return FlowLine(cells.name, parts, "benefit", Reason.PAYMENTS_OUT, signs=Signs.COSTS_POSITIVE)
    if sign < 0:
        reason, signs = Reason.SUBTRACTED_IN_PRESENT_VALUE, Signs.COSTS_POSITIVE
        return FlowLine(cells.name, parts, "cost", reason, credit=total > 0, detail=detail, signs=signs)
    reason, signs = Reason.ADDED_IN_PRESENT_VALUE, Signs.COSTS_NEGATIVE
    return FlowLine(
        cells.name, parts, "benefit" if total >= 0 else "cost", reason, detail=detail, signs=signs
    )


def _counted_twice(value: Breakdown, column: _Column) -> Doubt:
    cells = listed((flow.cell.name for flow in sorted(column.flows)), 3)
    fact = (
        f"{value.cell} counts {quoted(column.repeats)} twice, since it draws on {cells} by two ways. "
        f"The second count is the line {quoted(column.name)}."
    )
    return Doubt("repeat", fact, "ignore")


def _stated(value: Breakdown, amounts: Floats, factors: Floats) -> StatedFigure:
    """Lines may differ in their factors, so that of each time is their weighted mean."""
    flows, discounted = np.nansum(amounts, axis=1), np.nansum(amounts * factors, axis=1)
    usual = np.nan_to_num(np.fmax.reduce(factors, axis=1), nan=1.0)
    is_one_factor = np.isclose(discounted, flows * usual, rtol=1e-9, atol=0) | (flows == 0)
    means = np.where(is_one_factor, usual, discounted / np.where(flows == 0, 1, flows))
    # Every cell on the way was checked against its saved value, so what is left is the workbook's rounding.
    rounding = 1.01 * abs(float(flows @ means) - value.saved) / np.abs(means).sum()
    is_rounding = abs(value.computed - value.saved) <= 0.01 * np.abs(discounted).sum()
    return StatedFigure(
        value.label,
        str(value.cell),
        "net",
        value.saved,
        flows,
        factors=means,
        rounding=rounding if is_rounding else 0.0,
    )


def _notes(queries: Sequence[Query], confirmed: str | None) -> Iterator[Note]:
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
