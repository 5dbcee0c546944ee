"""A total that leaves out a line which stands among those that it adds up."""

from collections.abc import Iterator, Sequence
from itertools import takewhile

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.reader.flows.labels import label_of
from longrate.files.reader.formulas.copies import formula_text
from longrate.files.reader.formulas.expressions import Address, Area, Call
from longrate.files.reader.formulas.precedents import Precedents
from longrate.files.reader.mistakes.labels import LabelFinder
from longrate.files.reader.mistakes.mistake import (
    Mistake,
    described,
    moved,
    name_of_line,
    number_in,
    place_along,
    place_of,
)
from longrate.files.reader.mistakes.sums import RangeSum
from longrate.files.reader.present_values.breakdown import Workings
from longrate.files.reader.present_values.terms import Discounted
from longrate.files.units import measure_in

_FARTHEST_TOTAL = 4
_LONGEST_BLOCK = 20
_LARGEST_SHARE = 1.5
"""A line with no larger number holds shares, rates or factors."""


class MissingLines:
    def __init__(self, precedents: Precedents, finder: LabelFinder) -> None:
        self.precedents, self.graph, self.finder = precedents, precedents.graph, finder
        self.survey = Workings.of(self.graph).survey
        self.totals: set[Address] = set()
        self.summed: set[Address] = set()  # The lines that those totals add up.

    def mistakes(self, sums: Sequence[RangeSum]) -> Iterator[Mistake]:
        """A total is copied along the years, so all its cells are judged together."""
        rows: dict[tuple[object, ...], list[RangeSum]] = {}
        sums = list(filter(self._adds_up_lines, sums))
        self.totals = {total.cell for total in sums}
        self.summed = {cell for total in sums for cell in total.cells_at(range(total.length))}
        for total in filter(self._is_close, sums):
            places = (place_along(cell, total.across) for cell in (total.cell, total.first, total.last))
            rows.setdefault((total.cell.sheet, total.across, *places), []).append(total)
        for totals in sorted(rows.values(), key=lambda totals: totals[0].first):
            if len(totals) > 2 or self._stands_alone(totals[0]):  # One odd total is a fault of its run.
                yield from self._left_out_of(totals)

    def _adds_up_lines(self, total: RangeSum) -> bool:
        """Whether it stands under, or beside, a range that runs through lines and not years."""
        distance = place_along(total.cell, total.across) - place_along(total.last, total.across)
        is_in_line = total.cell == moved(total.last, total.across, distance)
        follows = total.call.name == "SUM" and is_in_line and 1 <= distance <= _LONGEST_BLOCK
        return follows and not self.finder.over(total.first, total.across)

    def _gap(self, total: RangeSum) -> list[Address]:
        """The cells between a range and its total, except for another total's lines."""
        distance = place_along(total.cell, total.across) - place_along(total.first, total.across)
        return [cell for cell in total.cells_at(range(total.length, distance)) if cell not in self.summed]

    def _is_close(self, total: RangeSum) -> bool:
        return len(self._gap(total)) < _FARTHEST_TOTAL

    def _stands_alone(self, total: RangeSum) -> bool:
        traced = self.survey.cell(total.cell)
        if isinstance(traced, Discounted) and not traced.is_one_time:
            return True
        return not any(self.graph.has_formula(moved(total.cell, not total.across, step)) for step in (-1, 1))

    def _left_out_of(self, totals: Sequence[RangeSum]) -> Iterator[Mistake]:
        first = totals[0]
        distance = place_along(first.cell, first.across) - place_along(first.first, first.across)
        between = range(first.length, distance)
        steps = list(takewhile(lambda step: self._is_unused_line(totals, step), between))
        other_lines = [cell for cell in self._gap(first) if cell not in self.totals]
        if steps and not any(map(self.precedents.draw_on, other_lines)):
            before, after = 0, len(steps)
        elif self._lacks_first_line(totals):
            steps, before, after = [-1], 1, 0
        else:
            return
        cells = sorted(
            cell for total in totals for cell in total.cells_at(steps) if number_in(self.graph, cell)
        )
        text = (
            f"The total in {place_of(total.cell for total in totals)}, such as "
            f"{formula_text(self.graph, first.cell)}, leaves out "
            f"{described(self.graph, cells, not first.across)}. That stands with the lines that it adds up, "
            "and nothing else counts it."
        )
        self.summed.update(cells)  # A line between two blocks goes with the first.
        edits = {total.cell: total.formula_with(total.widened(before, after)) for total in totals}
        yield Mistake("short-range", [*sorted(edits), *cells], text, edits)

    def _lacks_first_line(self, totals: Sequence[RangeSum]) -> bool:
        """What stands over a block may be a quantity, or another block. So it must look like the rest."""
        if not self._is_unused_line(totals, -1) or self._is_unused_line(totals, -2):
            return False
        line, others = self._amounts(totals, [-1]), self._amounts(totals, range(totals[0].length))
        if not others.size:
            return False
        is_count = not (line % 1).any() and (others % 1 != 0).mean() > 0.5
        has_other_sign = (others > 0).all() != (line > 0).all()
        size = np.median(np.abs(line))
        return (
            not is_count
            and not has_other_sign
            and np.abs(others).min() / 30 < size < np.abs(others).max() * 30
        )

    def _amounts(self, totals: Sequence[RangeSum], steps: Sequence[int]) -> Floats:
        cells = (cell for total in totals for cell in total.cells_at(steps))
        return np.array([number for cell in cells if (number := number_in(self.graph, cell))])

    def _is_unused_line(self, totals: Sequence[RangeSum], step: int) -> bool:
        """Whether the line so many places from the start of the range has amounts, and plays no part."""
        along = not totals[0].across
        cells = sorted(cell for total in totals for cell in total.cells_at([step]))
        sizes = {cell: abs(number) for cell in cells if (number := number_in(self.graph, cell))}
        if not self.summed.isdisjoint(cells):
            return False
        if not sizes or max(sizes.values()) <= _LARGEST_SHARE or self.finder.through(min(sizes), along):
            return False
        name = name_of_line(self.graph, min(sizes), along)
        if not name or _is_no_money(name, name_of_line(self.graph, totals[0].first, along)):
            return False
        if any(map(self.precedents.draw_on, (min(sizes), max(sizes)))):
            return False
        return not self._is_made_from_others(max(sizes), totals[0])

    def _is_made_from_others(self, cell: Address, total: RangeSum) -> bool:
        """Whether a line is a subtotal, or is worked out from those that are added up, as a share is."""
        if not self.graph.has_formula(cell):
            return False
        parts = list(self.graph.parts_of(cell))
        areas = [part for part in parts if type(part) is Area and part.sheet == cell.sheet]
        lines = {place_along(area.first, total.across) for area in areas} - {place_along(cell, total.across)}
        first, last = place_along(total.first, total.across), place_along(total.cell, total.across)
        if any(first <= line <= last for line in lines):
            return True
        is_same_year = any(
            place_along(x.first, not total.across) == place_along(cell, not total.across) for x in areas
        )
        has_sum = any(type(part) is Call and part.name == "SUM" for part in parts)
        return has_sum and is_same_year and not isinstance(self.survey.cell(cell), Discounted)


def _is_no_money(name: str, summed_name: str) -> bool:
    """A present value is no line among yearly amounts, but it is one among other present values."""
    label = label_of(name)
    is_aside = label.says("memo", "of_which", "including_part") or label.is_total or label.is_result
    is_working = label.working not in (None, label_of(summed_name).working)
    return is_aside or is_working or label.is_count or bool(measure_in(name))
