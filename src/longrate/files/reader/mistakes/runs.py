"""A typed number, or another formula, in a run of like formulas along a table's years."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from longrate.core.formatting import show
from longrate.files.reader.formulas.copies import copied_to, formula_text, pattern_of
from longrate.files.reader.formulas.evaluator import Evaluator
from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, Unfollowable, walk
from longrate.files.reader.formulas.precedents import Precedents
from longrate.files.reader.mistakes.labels import LabelFinder
from longrate.files.reader.mistakes.mistake import Mistake, moved, number_in, place_along, place_of
from longrate.files.reader.present_values.breakdown import Workings
from longrate.files.reader.present_values.factors import periods_of
from longrate.files.reader.present_values.terms import Amount, Discounted, Factor
from longrate.files.reader.sums import last_place

TYPED = ""
"""The pattern of a cell that holds a number and no formula."""
_SHORTEST_RUN = 3
_LONGEST_GAP = 2
_ADDING = ("+", "neg", "SUM")


class _Block(NamedTuple):
    """Neighbouring cells with one pattern."""

    pattern: str
    cells: list[Address]


class RunCheck:
    def __init__(self, precedents: Precedents, finder: LabelFinder) -> None:
        self.precedents, self.graph, self.finder = precedents, precedents.graph, finder
        self.workings = Workings.of(self.graph)

    def mistakes(self) -> Iterator[Mistake]:
        reported: set[Address] = set()
        for across in (True, False):
            for blocks in self._stretches(across):
                for odd, model in self._odd_blocks(blocks, across):
                    if reported.isdisjoint(odd.cells) and (mistake := self._mistake(odd, model, across)):
                        reported.update(odd.cells)
                        yield mistake

    def _pattern(self, cell: Address) -> str | None:
        """None for a cell with neither a formula nor a number."""
        if self.graph.has_formula(cell):
            return pattern_of(self.graph, cell)
        return None if number_in(self.graph, cell) is None else TYPED

    def _stretches(self, across: bool) -> Iterator[list[_Block]]:
        """Each unbroken stretch of a row or a column that holds two like formulas behind a present value."""
        seen: set[Address] = set()
        for cell in self.precedents.formulas:
            following = moved(cell, across, 1)
            if cell in seen or following not in self.precedents.formulas:
                continue
            if self._pattern(cell) == self._pattern(following):
                cells = [*self._onward(cell, across, -1)[::-1], cell, *self._onward(cell, across, 1)]
                seen.update(cells)
                yield [
                    _Block(pattern or TYPED, list(group)) for pattern, group in groupby(cells, self._pattern)
                ]

    def _onward(self, cell: Address, across: bool, step: int) -> list[Address]:
        cells = []
        while self._pattern(cell := moved(cell, across, step)) is not None:
            cells.append(cell)
        return cells

    def _odd_blocks(self, blocks: Sequence[_Block], across: bool) -> Iterator[tuple[_Block, Address]]:
        """Each block that breaks a run, with a cell of that run. What recurs, as renewals do, is meant."""
        recurrences = Counter(block.pattern for block in blocks[1:-1])
        for at, block in enumerate(blocks):
            if len(block.cells) > _LONGEST_GAP or recurrences[block.pattern] > (
                2 if block.pattern == TYPED else 1
            ):
                continue
            sides = [
                side
                for side in (*blocks[max(at - 1, 0) : at], *blocks[at + 1 : at + 2])
                if side.pattern != TYPED
            ]
            is_inside = len(sides) == 2 and sides[0].pattern == sides[1].pattern
            if is_inside and sum(len(side.cells) for side in sides) >= _SHORTEST_RUN:
                if not self._is_adjustment(block, sides[0].cells[-1]):
                    yield block, sides[0].cells[-1]
            elif len(block.cells) == 1:
                for side in sides:
                    model = min(side.cells, key=lambda cell: abs(sum(cell[1:]) - sum(block.cells[0][1:])))
                    if len(side.cells) >= _SHORTEST_RUN and self._is_broken_end(block, model, across):
                        yield block, model
                        break

    def _is_adjustment(self, odd: _Block, model: Address) -> bool:
        """Whether a formula is the run's own with more added, as a one-off cost is."""
        if odd.pattern == TYPED:
            return False
        cell = odd.cells[0]
        formula, usual = self.graph.formula(cell), copied_to(self.graph, model, cell)
        if isinstance(self._traced(model), Factor):
            return False
        if usual in walk(formula):
            return not self._is_discounted(model) or (type(formula) is Call and formula.name == "+")
        addends, usual_addends = _addends(formula), _addends(usual)
        has_more_references = _references(usual) < _references(formula)
        return has_more_references or all(addend in addends for addend in usual_addends)

    def _is_broken_end(self, odd: _Block, model: Address, across: bool) -> bool:
        """A run's first or last cell often differs on purpose, so it takes more to be a mistake there."""
        cell, usual = odd.cells[0], pattern_of(self.graph, model)
        is_last = place_along(cell, across) > place_along(model, across)
        if not self._has_inputs(copied_to(self.graph, model, cell), cell, across):
            return False
        if is_last and not self._is_last_year(
            cell, model, across
        ):  # It stands where one run gives way to another.
            return False
        if odd.pattern == TYPED:
            is_worked_out = self._is_discounted(model) or self._is_total(model, across)
            return is_last or (is_worked_out and number_in(self.graph, cell) != 0)
        has_slipped_bracket = re.sub(r"[()]", "", odd.pattern) == re.sub(r"[()]", "", usual)
        if has_slipped_bracket or not is_last:
            return has_slipped_bracket
        offsets = re.compile(r"\[-?\d+\]")
        has_slipped_reference = offsets.sub("", odd.pattern) == offsets.sub("", usual)
        return has_slipped_reference or self._stops_discounting(cell, model)

    def _stops_discounting(self, cell: Address, before: Address) -> bool:
        """Whether the last of a run of factors is none, or is for no more periods than the one before."""
        own, earlier = self._traced(cell), self._traced(before)
        if not (isinstance(earlier, Factor) and self._is_discounted(before)):
            return False
        if isinstance(own, Discounted):
            return False
        return isinstance(own, Amount) or periods_of(own.powers) <= periods_of(earlier.powers)

    def _is_last_year(self, cell: Address, model: Address, across: bool) -> bool:
        if labels := self.finder.over(model, across):
            return place_along(cell, across) == max(labels[0].times)
        return self._pattern(moved(cell, across, 2)) is None

    def _has_inputs(self, formula: Expression, cell: Address, across: bool) -> bool:
        """Whether a formula copied to the end of its run still finds numbers, within the same years."""
        areas = [part for part in walk(formula) if type(part) is Area and not part.is_fixed]
        cells = [each for area in areas for each in self.graph.filled(area)]
        years = [labels.times for labels in self.finder.over(cell, across)]
        are_in_years = not years or all(
            place_along(x, across) in years[0] for x in cells if x.sheet == cell.sheet
        )
        has_text = any(isinstance(self.graph.sheet(x.sheet).held(*x[1:]), str) for x in cells)
        return are_in_years and not has_text and any(self.graph.saved(each) for each in cells)

    def _traced(self, cell: Address) -> Amount | Factor | Discounted:
        return self.workings.survey.cell(cell)

    def _is_discounted(self, cell: Address) -> bool:
        traced = self._traced(cell)
        if isinstance(traced, Factor):
            return any(periods > 0 for _, periods in traced.powers)
        return isinstance(traced, Discounted)

    def _is_total(self, cell: Address, across: bool) -> bool:
        """Whether a formula only adds up other cells of its own year."""
        parts = list(walk(self.graph.formula(cell)))
        areas = [part for part in parts if type(part) is Area]
        only_adds = all(part.name in _ADDING for part in parts if type(part) is Call)
        is_one_year = all(place_along(area.first, across) == place_along(cell, across) for area in areas)
        return only_adds and is_one_year and (len(areas) > 1 or any(not area.is_cell for area in areas))

    def _is_along_years(self, odd: _Block, model: Address, across: bool) -> bool:
        """In a list of lines or of assumptions, one formula may well differ from the next."""
        cell = odd.cells[0]
        if self.finder.over(cell, across) or self.finder.through(model, across):
            return not self.finder.over(cell, not across) or not self._goes_on_sideways(odd, across)
        times = [self._traced(each) for each in (model, moved(model, across, -1), moved(model, across, 1))]
        periods = {each.last for each in times if isinstance(each, Discounted) and each.is_one_time}
        return len(periods) > 1 or sum(isinstance(each, Factor) for each in times) > 1

    def _goes_on_sideways(self, odd: _Block, across: bool) -> bool:
        return any(self._pattern(moved(odd.cells[0], not across, step)) == odd.pattern for step in (-1, 1))

    def _mistake(self, odd: _Block, model: Address, across: bool) -> Mistake | None:
        if not self._is_along_years(odd, model, across):
            return None
        edits = {cell: copied_to(self.graph, model, cell) for cell in odd.cells}
        cell = odd.cells[0]
        try:
            due = Evaluator(self.graph, cell).value(edits[cell])
        except Unfollowable:
            return None
        held = number_in(self.graph, cell)
        if held is None or not isinstance(due, float):
            return None
        is_year_zero = cell < model and isinstance(self._traced(model), Discounted)
        is_in_timing = not isinstance(self._traced(model), Amount) or bool(self.finder.through(model, across))
        hides_its_time = odd.pattern == TYPED and self._is_discounted(model) and cell > model and held != 0
        if _is_same_number(held, due, is_typed=odd.pattern == TYPED) and not hides_its_time:
            return None
        is_by_hand = odd.pattern != TYPED and not _references(self.graph.formula(cell))
        if is_by_hand and math.isclose(
            held, due, rel_tol=0.005
        ):  # It is a finer figure, such as with a leap day.
            return None
        what = "a typed number" if odd.pattern == TYPED else formula_text(self.graph, cell)
        text = (
            f"{place_of(odd.cells)} holds {what}, in a run of formulas like {model.name}'s, "
            f"{formula_text(self.graph, model)}. It gives {show(held, 'money')}, where that formula would "
            f"give {show(due, 'money')}."
        )
        return Mistake("typed-over", odd.cells, text, edits, moves_times=is_in_timing and not is_year_zero)


def _addends(formula: Expression) -> Sequence[Expression]:
    return formula.arguments if type(formula) is Call and formula.name == "+" else [formula]


def _references(formula: Expression) -> set[Area]:
    return {part for part in walk(formula) if type(part) is Area}


def _is_same_number(held: float, due: float, *, is_typed: bool) -> bool:
    """A number that was pasted in place of its formula may have been rounded, to three figures or more."""
    if math.isclose(held, due, rel_tol=1e-9):
        return True
    return is_typed and abs(held - due) <= min(0.51 * last_place(np.array([held])), 0.005 * abs(due))
