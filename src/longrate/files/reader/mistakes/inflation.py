"""Amounts in cash terms at a real rate, and a nominal rate that is made by adding.

Inflation is known by its name, or in any language by its place: it is in the rate, and the amounts
grow with it.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from longrate.core.formatting import show
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.precedents import Precedents
from longrate.files.reader.formulas.recalculation import Edits, Recalculation
from longrate.files.reader.mistakes.mistake import Mistake, described, number_in, rate_text
from longrate.files.reader.mistakes.timelines import Timeline
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.factors import Rate

_HIGHEST = 0.5
_MOST_INPUTS = 8


class _Input(NamedTuple):
    cell: Address
    rate: float

    def __str__(self) -> str:
        return f"{rate_text(self.rate)} in {self.cell}"


class PriceCheck:
    def __init__(self, value: Breakdown, timelines: Sequence[Timeline], precedents: Precedents) -> None:
        self.value, self.graph, self.precedents = value, value.graph, precedents
        self.timelines = timelines
        rates = [rate for rate in value.discounting.rates if rate.cell and not rate.is_implied]
        self.rate: Rate | None = min(rates, key=lambda rate: rate.cell or ()) if 0 < len(rates) < 8 else None
        self.inflation = ""  # What shows that the amounts are in cash terms, once `mistakes` has run.

    def mistakes(self) -> Iterator[Mistake]:
        if self.rate is None or self.rate.cell is None:
            yield from self._named_inflation(None)
            return
        base, cell = self.rate.base, self.rate.cell
        for other, inflation in permutations(self._inputs_of(self.rate, cell), 2):
            real_bases = (1 + other.rate) / (1 + inflation.rate), 1 + other.rate - inflation.rate
            if any(math.isclose(base, each, abs_tol=1e-9) for each in real_bases):
                yield from self._at_real_rate(inflation, self._pinned(self.rate, cell, other), other)
                return
            if math.isclose(base, 1 + other.rate + inflation.rate, abs_tol=1e-9):
                mistakes = list(self._added(inflation, self._pinned(self.rate, cell, other), other))
                if mistakes:
                    yield from mistakes
                    return
        yield from self._named_inflation(self.rate)

    def _inputs_of(self, rate: Rate, cell: Address) -> list[_Input]:
        """The small numbers that a rate is made from, in its own cell or in the formula that discounts."""
        if self._has_own_cell(rate, cell):
            formula = cell
        else:
            users = (
                x for x, areas in self.precedents.areas.items() if any(area[:3] == cell for area in areas)
            )
            formula = next(users, cell)
        cells = [area.first for area in self.precedents.areas.get(formula, []) if area.is_cell]
        inputs = filter(None, (self._input(each) for each in dict.fromkeys(cells)))
        return list(inputs)[:_MOST_INPUTS]

    def _has_own_cell(self, rate: Rate, cell: Address) -> bool:
        return math.isclose(number_in(self.graph, cell) or 0.0, rate.base - 1, abs_tol=1e-12)

    def _input(self, cell: Address) -> _Input | None:
        """A rate, by the cell where it is first given."""
        number = number_in(self.graph, cell)
        if number is None or not 0 < number < _HIGHEST:
            return None
        for _ in range(10):
            areas = self.precedents.areas.get(cell, [])
            if len(areas) != 1 or number_in(self.graph, areas[0].first) != number:
                break
            cell = areas[0].first
        return _Input(cell, number)

    def _pinned(self, rate: Rate, cell: Address, other: _Input) -> Edits:
        """The edit that leaves the discount rate as it is, once inflation is set to 0."""
        return {cell if self._has_own_cell(rate, cell) else other.cell: rate.base - 1}

    def _inflated_lines(self, without: Recalculation) -> tuple[list[Address], bool]:
        """The flows that grow with inflation, and whether all the later flows of every line do."""
        cells: list[Address] = []
        are_all = True
        for strand in (strand for line in self.value.lines for strand in line.strands):
            flows = [strand.flow(at) for at in range(len(strand.flows))]
            flows = sorted((x for x in flows if number_in(self.graph, x.cell)), key=lambda flow: flow.periods)
            shares = [(without.number(x.cell) or 0.0) / (number_in(self.graph, x.cell) or 1.0) for x in flows]
            if len(shares) > 1 and 0 < shares[-1] < shares[0] - 1e-9:
                cells += (flow.cell for flow in flows)
            elif flows and flows[-1].periods > 1 and shares[-1] == 1:
                are_all = False
        return cells, are_all

    def _at_real_rate(self, inflation: _Input, pinned: Edits, nominal: _Input | None) -> Iterator[Mistake]:
        without = self._recalculated({**pinned, inflation.cell: 0.0})
        cells, are_all = self._inflated_lines(without)
        if not cells or self.rate is None:
            return
        self.inflation = f"they grow with the {inflation}"
        why = f"it is the {nominal}, with that inflation taken out" if nominal else "its label says so"
        text = (
            f"{described(self.graph, cells, self.timelines[0].across)} grows with the inflation of "
            f"{inflation}, yet is discounted at {rate_text(self.rate.base - 1)}, which is a real rate: "
            f"{why}. "
        )
        nominal_rate = nominal.rate if nominal else self.rate.base * (1 + inflation.rate) - 1
        text += f"The corrected value is at the nominal rate, {rate_text(nominal_rate)}."
        if not are_all and (real_value := without.number(self.value.cell)) is not None:
            text += (
                " If the other lines are in constant prices, take the inflation out instead, which gives "
                f"{show(real_value, 'money')}."
            )
        is_taken_off_in_formula = nominal is not None and nominal.cell in pinned
        edits = dict.fromkeys(
            pinned, nominal_rate + inflation.rate if is_taken_off_in_formula else nominal_rate
        )
        yield self._mistake([*pinned, inflation.cell, *cells], text, edits)

    def _added(self, inflation: _Input, pinned: Edits, real: _Input) -> Iterator[Mistake]:
        cells, _ = self._inflated_lines(self._recalculated({**pinned, inflation.cell: 0.0}))
        if not (cells or captions.says(self.graph, inflation.cell, "inflation")):
            return
        compounded = (1 + real.rate) * (1 + inflation.rate) - 1
        text = (
            f"The rate is the {real} plus the inflation of {inflation}. The two compound, so the nominal "
            f"rate is {rate_text(compounded)}, and not {rate_text(real.rate + inflation.rate)}."
        )
        if cells:
            self.inflation = f"they grow with the {inflation}"
        else:
            text += " If the amounts are in constant prices, leave inflation out of the rate altogether."
        edits = (
            {real.cell: compounded - inflation.rate}
            if real.cell in pinned
            else dict.fromkeys(pinned, compounded)
        )
        yield self._mistake([*pinned, inflation.cell], text, edits)

    def _named_inflation(self, rate: Rate | None) -> Iterator[Mistake]:
        """Inflation is not in the rate, so only the labels can tell what the two are."""
        cells = self.graph.remembered((PriceCheck, self.precedents), self._cells_named_inflation)
        for inflation in filter(None, map(self._input, cells)):
            if rate and rate.cell and self._has_own_cell(rate, rate.cell):
                pinned = {rate.cell: rate.base - 1}
                if captions.says(self.graph, rate.cell, "real"):
                    yield from self._at_real_rate(inflation, pinned, None)
            else:
                pinned = {}
            if self.inflation:
                return
            if self._inflated_lines(self._recalculated({**pinned, inflation.cell: 0.0}))[0]:
                self.inflation = f"they grow with the {inflation}"
                return

    def _cells_named_inflation(self) -> list[Address]:
        cells = {area.first for areas in self.precedents.areas.values() for area in areas if area.is_fixed}
        rates = (cell for cell in sorted(cells) if self._input(cell))
        return [cell for cell in rates if captions.says(self.graph, cell, "inflation")][:_MOST_INPUTS]

    def _recalculated(self, edits: Edits) -> Recalculation:
        """Once for all the present values that share a rate."""
        key = Recalculation, self.precedents, *edits.items()
        return self.graph.remembered(key, lambda: Recalculation(self.precedents, edits))

    def _mistake(self, cells: Sequence[Address], text: str, edits: Edits) -> Mistake:
        corrected = self._recalculated(edits).number(self.value.cell)
        change = None if corrected is None else corrected - self.value.saved
        return Mistake("price-basis", list(dict.fromkeys(cells)), text, change=change)
