"""The totals and present values that a table works out itself, for a reading to be checked against."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from longrate.core.cashflows import Role, Signs, sign_of
from longrate.core.notes import Note, answer, note, question
from longrate.core.timing import label_text
from longrate.files.flow_lines import StatedFigure
from longrate.files.hints import Hints
from longrate.files.reader.flows.blocks import Block
from longrate.files.reader.flows.entries import AGAINST, Entry, Terms
from longrate.files.reader.flows.relations import Kind, LineRelation, Trust, leaves
from longrate.files.reader.flows.roles import Sides
from longrate.files.reader.tables.left_out import also_ignoring, is_ignored
from longrate.files.words import listed

Covers = Literal["net", "cost", "benefit"]


def stated_figures(block: Block, sides: Sides) -> tuple[StatedFigure, ...]:
    """The bottom line, the total of each side, and any row that discounts one of those."""
    tally, figures = block.tally, {}
    for total in tally.totals:
        parts = leaves(total.terms, tally.relations)
        if total.line.aside is None and (covers := _covers(total, parts, block, sides)):
            figures[total.line] = _figure(total, covers, parts, block, sides)
    present_values = [
        _present_value(copy.line, source, figures[source])
        for copy in tally.relations.values()
        if copy.kind is Kind.DISCOUNTED and copy.trust is Trust.SURE and len(copy.terms) == 1
        for source in copy.terms.keys() & figures.keys()
    ]
    return (*figures.values(), *present_values)


def broken_totals(block: Block, stated: Sequence[StatedFigure], hints: Hints) -> Iterator[Note]:
    """One question about the totals that do not add up. One that is `stated` is asked about in its check."""
    checked, grid = {figure.place for figure in stated}, block.table.grid
    facts: dict[str, str] = {}  # By each total's first cell.
    for total in (total for total in block.tally.totals if total.trust is Trust.BROKEN):
        line, near = total.line, total.rows.sum(axis=0)
        if line.outside or any(part.outside for part in total.terms):
            continue
        at = int(np.abs(near - line.amounts).argmax())
        fact = (
            f"{line.shown} does not add up: in {label_text(block.times[at])} it is {line.amounts[at]:,.10g}, "
            f"but {listed(part.shown for part in total.terms)} give {near[at]:,.10g}. "
            "The lines are counted, and it is not."
        )
        first = line.table.grid.ranges(line.table.rows(line.cells)[:1].tolist(), line.cells.column)
        if _place(line) in checked or line.kept or line.ignored or is_ignored(line.table.grid, first, hints):
            yield note("total", fact)
        else:
            facts[first] = fact
    if facts:
        fact, *others = facts.values()
        if others:
            fact += f" {len(others)} more totals do not add up." if len(others) > 1 else f" {others[0]}"
        answers = [answer("The lines are right", also_ignoring(list(facts), hints))]
        yield question("total", fact, answers, "If they are not, correct the file.", place=grid.name)


def _covers(total: LineRelation, parts: Terms, block: Block, sides: Sides) -> Covers | None:
    """What a sum is the total of, if it is the whole of that."""
    tally = block.tally
    if tally.bottom and tally.bottom.line is total.line:
        return "net"
    lines = {x for x in tally.base_lines if x not in tally.inferred or tally.inferred[x].role != "ignore"}
    costs = {x for x in lines if (sides[x].role == "cost" if x in sides else x.side == "cost")}
    if total.line.label.is_net and parts.keys() == lines:
        return "net"
    if not parts or (total.line.side is None and len(costs) not in (0, len(lines))):
        return None
    if parts.keys() == costs:
        return "cost"
    return "benefit" if parts.keys() == lines - costs and total.line.side == "benefit" else None


def _figure(total: LineRelation, covers: Covers, parts: Terms, block: Block, sides: Sides) -> StatedFigure:
    line = total.line
    net = next((net for net in block.tally.nets if net.line is line), None)
    if net:
        way = net.way
    else:
        agreement = sum(sign * _sign(part, sides) * abs(part.total) for part, sign in parts.items())
        way = 1 if agreement >= 0 else -1
    written = line.amounts * _to_own_unit(line)
    return StatedFigure(
        name=line.cells.name,
        place=_place(line),
        covers=covers,
        stated=float(written.sum()),
        flows=way * written,
        sign=way,
        unit=line.money,
        rounding=_to_own_unit(line) * (line.place + sum(part.place for part in parts)) / 2,
        parts={part.cells: way * sign for part, sign in parts.items()} if total.trust is Trust.SURE else {},
    )


def _sign(line: Entry, sides: Sides) -> int:
    """What turns a line into money in."""
    side = sides.get(line)
    if not side:
        return -1 if line.side in AGAINST and line.total > 0 else 1
    role: Role = "benefit" if side.role == "benefit" else "cost"
    return sign_of(role, line.amounts, side.signs or Signs.of_costs(line.total), side.credit)


def _present_value(line: Entry, source: Entry, figure: StatedFigure) -> StatedFigure:
    """The factors are those that the row itself implies."""
    written = line.amounts * _to_own_unit(source)
    ratios = np.divide(written, figure.flows, out=np.zeros(len(written)), where=figure.flows != 0)
    sign = 1 if ratios.sum() >= 0 else -1
    stated = float(written.sum())
    return replace(
        figure, name=line.name, place=_place(line), stated=stated, sign=sign, factors=sign * ratios
    )


def _to_own_unit(line: Entry) -> float:
    return line.scale / line.money.scale if line.scale and line.money else 1.0


def _place(line: Entry) -> str:
    grid = line.table.grid
    cells = grid.ranges(line.table.rows(line.cells).tolist(), line.cells.column)
    return f"{grid.sheet}!{cells}" if grid.sheet else cells
