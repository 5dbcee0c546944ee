"""The totals and present values that a table works out itself, for a reading to be checked against."""

from dataclasses import replace
from typing import Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.timing import decimal_years
from longrate.files.extract.flows import line_amounts
from longrate.files.flow_lines import Reason, StatedFigure
from longrate.files.reader.flows.entries import Block, Entry
from longrate.files.reader.flows.totals import is_general
from longrate.files.reader.sums import discounts, last_place

Covers = Literal["net", "cost", "benefit"]


def stated_figures(block: Block) -> tuple[StatedFigure, ...]:
    flows = (x for x in block.entries if x.omitted in (None, Reason.NOT_CHOSEN) and not x.parts)
    lines = {x for x in flows if x.amounts.any()}
    if any(line.continued for line in lines):
        return ()
    years, figures = decimal_years(block.times), []
    for entry in block.entries:
        is_sum = entry.omitted in (None, Reason.TOTAL, Reason.NET)
        if is_sum and entry.parts and (covers := _covers(entry, lines)):
            figures.append(_figure(entry, covers, years))
    nets = [figure for figure in figures if figure.covers == "net" and figure.parts]
    for entry in block.entries:
        if nets and entry.omitted is Reason.PRESENT_VALUE and entry.amounts.any():
            written = _written(entry, years)
            if discounts(written, nets[0].flows):
                figures.append(_present_value(entry, written, nets[0]))
    return tuple(figures)


def _covers(total: Entry, lines: set[Entry]) -> Covers | None:
    parts = {line for line in total.leaves if line.amounts.any()}
    costs = {line for line in lines if line.role == "cost"}
    if not (total.adds_up or is_general(total.name)):
        return None
    groups: dict[Covers, set[Entry]] = {"cost": costs, "benefit": lines - costs, "net": lines}
    return next((covers for covers, group in groups.items() if parts and parts == group), None)


def _written(entry: Entry, years: Floats) -> Floats:
    written = np.zeros(len(years))
    at = years.searchsorted(entry.table.years[entry.cells.positions])
    np.add.at(written, at, np.nan_to_num(line_amounts(entry.table, entry.cells)))
    return written


def _place(entry: Entry) -> str:
    grid = entry.table.grid
    cells = grid.ranges(entry.table.rows(entry.cells).tolist(), entry.cells.column)
    return f"{grid.sheet}!{cells}" if grid.sheet else cells


def _figure(total: Entry, covers: Covers, years: Floats) -> StatedFigure:
    written = _written(total, years)
    way = 1 if sum(line.signed for line in total.leaves) @ total.amounts >= 0 else -1
    return StatedFigure(
        name=total.cells.name,
        place=_place(total),
        covers=covers,
        stated=float(written.sum()),
        flows=way * written,
        sign=way,
        unit=total.money,
        rounding=(last_place(written) + sum(last_place(line.amounts) for line in total.leaves)) / 2,
        parts={line.cells: line.direction for line in total.leaves} if total.adds_up else {},
    )


def _present_value(entry: Entry, written: Floats, net: StatedFigure) -> StatedFigure:
    ratios = np.divide(written, net.flows, out=np.zeros(len(written)), where=net.flows != 0)
    sign = 1 if ratios.sum() >= 0 else -1
    stated = float(written.sum())
    return replace(net, name=entry.name, place=_place(entry), stated=stated, sign=sign, factors=sign * ratios)
