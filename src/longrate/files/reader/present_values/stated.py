"""A workbook's present values, set beside the tables that were read by their layout."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.cashflows import Signs, sign_of
from longrate.core.errors import InputError
from longrate.core.timing import decimal_years
from longrate.files.extract.flows import line_amounts
from longrate.files.flow_lines import FlowLine, OptionLayout, StatedFigure
from longrate.files.layout import LineCells
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import address_in
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.flows import Flow

Covers = Literal["net", "cost", "benefit"]
_DISAGREES: tuple[Covers, int] = ("net", 0)


class TableCells:
    """The line and the time that each cell of an option's tables stands for."""

    def __init__(self, option: OptionLayout) -> None:
        self.option, self.years = option, decimal_years(option.times)
        self._lines: dict[tuple[str | None, bool, int], list[tuple[FlowLine, dict[int, int]]]] = {}
        for line in option.lines:
            for table, cells in line.parts:
                down, along = table.grid.numbering
                slots = self.years.searchsorted(table.years[cells.positions]).clip(max=len(self.years) - 1)
                by_number = dict(zip(down[table.rows(cells)].tolist(), slots.tolist(), strict=True))
                key = table.grid.sheet, table.grid.across, int(along[cells.column])
                self._lines.setdefault(key, []).append((line, by_number))

    def at(self, cell: Address) -> tuple[FlowLine, int] | None:
        for across, place, time in ((True, cell.row, cell.column), (False, cell.column, cell.row)):
            for line, slots in self._lines.get((cell.sheet, across, place), ()):
                if time in slots:
                    return line, slots[time]
        return None

    def holds(self, value: Breakdown) -> bool:
        """Whether most of what a present value discounts stands in these tables."""
        return self._among(value) is not None

    def _among(self, value: Breakdown) -> Sequence[Flow] | None:
        """Its flows as they meet the factors, or else line by line: whichever stand in these tables."""
        sheets = {strand.sheet for line in value.lines for strand in line.strands}
        if not any(key[0] in sheets or key[0] == value.outer[-1].cell.sheet for key in self._lines):
            return None
        for flows in (value.outer, _flows_of(value)):
            filled = [flow for flow in flows if flow.value]
            if 2 * sum(self.at(flow.cell) is not None for flow in filled) > len(filled):
                return value.outer if flows is value.outer else filled
        return None

    def misplaces(self, value: Breakdown) -> bool:
        """Whether the tables' times are further apart than its own, as months read as years are."""
        if (flows := self._among(value)) is None:
            return False
        pairs = [
            (value.years(x.periods), self.years[in_table[1]]) for x in flows if (in_table := self.at(x.cell))
        ]
        by_factors, by_labels = np.ptp(pairs, axis=0) if pairs else (0, 0)
        return bool(by_factors and by_labels > 1.5 * by_factors + 1)

    def stated(self, value: Breakdown) -> StatedFigure | None:
        """A present value as a figure to check. None if it is of other tables, or of part of one side."""
        if (flows := self._among(value)) is None or any(x.ends is not None for x in self.option.tables):
            return None
        scale = median(abs(flow.weight) / flow.ways for flow in flows if flow.value) or 1.0
        amounts, factors = self._by_time(flows, scale)
        unit = next(in_table[0].unit for flow in flows if (in_table := self.at(flow.cell)))
        agreeing = (
            (covers, sign)
            for covers, side in self._sides()
            for sign in (1, -1)
            if np.allclose(sign * amounts, side, rtol=1e-6, atol=1e-6 * np.abs(amounts).max())
        )
        covers, sign = next(agreeing, _DISAGREES)
        if not sign and not value.has_both_sides:
            return None
        sign = sign or 1
        parts = self._parts(value, sign)
        return StatedFigure(
            value.label,
            str(value.cell),
            covers,
            value.saved,
            sign * amounts,
            sign,
            scale * factors,
            unit,
            parts=parts,
        )

    def _by_time(self, flows: Sequence[Flow], scale: float) -> tuple[Floats, Floats]:
        """A flow from outside the tables joins one of theirs that has the same periods, or else the first."""
        slots = {flow.periods: in_table[1] for flow in flows if (in_table := self.at(flow.cell))}
        amounts, discounted = np.zeros(len(self.years)), np.zeros(len(self.years))
        factors = np.full(len(self.years), np.nan)
        for flow in flows:
            slot = in_table[1] if (in_table := self.at(flow.cell)) else slots.get(flow.periods, 0)
            amounts[slot] += flow.weight * flow.value / scale
            discounted[slot] += flow.weight * flow.value * flow.factor / scale
            factors[slot] = flow.factor
        is_known = ~np.isnan(factors)
        factors = np.interp(self.years, self.years[is_known], factors[is_known])
        return amounts, np.divide(
            discounted, amounts, out=factors, where=np.abs(amounts) > 1e-9 * np.abs(discounted)
        )

    def _sides(self) -> Iterator[tuple[Covers, Floats]]:
        """The option's own flows, with money in positive: in all, and on each side."""
        sums: dict[Covers, Floats] = {"cost": np.zeros(len(self.years)), "benefit": np.zeros(len(self.years))}
        for line in self.option.counted:
            amounts = np.zeros(len(self.years))
            try:
                for table, cells in line.parts:
                    slots = self.years.searchsorted(table.years[cells.positions]).clip(max=len(amounts) - 1)
                    np.add.at(amounts, slots, np.nan_to_num(line_amounts(table, cells)))
            except InputError:
                return  # It is refused when its amounts are taken.
            sign = sign_of(line.role, amounts, line.signs or Signs.COSTS_POSITIVE, line.credit)  # type: ignore[arg-type]
            sums["cost" if line.role == "cost" else "benefit"] += sign * amounts
        yield "net", sums["cost"] + sums["benefit"]
        yield from sums.items()

    def _parts(self, value: Breakdown, sign: int) -> dict[LineCells, int]:
        parts = {}
        for strand in (strand for line in value.lines for strand in line.strands):
            if (in_table := self.at(strand.cell(-1))) is None or strand.flows["ways"].max() > 1:
                return {}
            parts[in_table[0].parts[0][1]] = sign if strand.flows["weight"][-1] > 0 else -sign
        return parts


def _flows_of(value: Breakdown) -> Iterator[Flow]:
    strands = (strand for line in value.lines for strand in line.strands)
    return (strand.flow(index) for strand in strands for index in range(len(strand.flows)))


def cells_of(line: FlowLine) -> list[Address]:
    return [
        address_in(table.grid, row, cells.column)
        for table, cells in line.parts
        for row in table.rows(cells).tolist()
    ]
