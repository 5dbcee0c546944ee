"""A present value that stops short of the years that its table holds."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import takewhile

from longrate.files.reader.formulas.copies import formula_text, pattern_of
from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression
from longrate.files.reader.formulas.precedents import Precedents
from longrate.files.reader.mistakes.labels import LabelFinder, Labels
from longrate.files.reader.mistakes.mistake import Mistake, described, moved, number_in, place_along, place_of
from longrate.files.reader.mistakes.sums import RangeSum, replaced
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown, Workings
from longrate.files.reader.present_values.terms import Discounted, Factor

_HORIZON = r"(?<![\d.,])\d{1,3}[ -]?[^\W\d]|[12]\d{3}"
"""A number of years, or a last year, in a label."""


class MissingYears:
    def __init__(self, precedents: Precedents, finder: LabelFinder, values: Sequence[Breakdown]) -> None:
        self.precedents, self.graph, self.finder = precedents, precedents.graph, finder
        self.survey = Workings.of(self.graph).survey
        # A total at the end of a row takes in the whole row, and so shows nothing of what was meant.
        self.values = [value for value in values if not finder.ends_line(value.cell)] or values

    def mistakes(self, sums: Sequence[RangeSum]) -> Iterator[Mistake]:
        """Sums that leave out the same years were copied from one another, and share their mistake."""
        by_years: dict[tuple[object, ...], list[Mistake]] = {}
        for total in sums:
            if (labels := self._years_of(total)) and (mistake := self._cut_short(total, labels)):
                years = {place_along(cell, total.across) for cell in mistake.cells[1:]}
                by_years.setdefault((labels.first, *sorted(years)), []).append(mistake)
        yield from map(_as_one, by_years.values())
        yield from self._running_totals_cut_short()

    def _counted_by(self, value: Breakdown) -> set[Address]:
        """The cells that a present value takes in."""

        def find() -> set[Address]:
            cells = {flow.cell for flow in value.outer} | {node.cell for node in value.nodes if node.cell}
            totals = (node.cell for node in value.nodes if node.cell and not node.is_one_time)
            areas = (area for cell in totals for area in self.precedents.areas.get(cell, ()))
            strands = (strand for line in value.lines for strand in line.strands)
            cells.update(area.first for area in areas if area.is_cell)
            return cells | {strand.cell(at) for strand in strands for at in range(len(strand.flows))}

        return self.graph.remembered((MissingYears, value), find)

    @cached_property
    def _in_year_zero(self) -> set[float]:
        """The sizes of the undiscounted flows, since an outlay may be taken from where it is first given."""
        flows = (flow for value in self.values for flow in value.outer)
        return {round(abs(flow.weight * flow.value), 6) for flow in flows if flow.value and not flow.periods}

    def _years_of(self, total: RangeSum) -> Labels | None:
        """The labels over a range of flows that are discounted. A running total is short on purpose."""
        traced = self.survey.cell(total.cell)
        if (
            not isinstance(traced, Discounted)
            or traced.is_one_time
            or self._is_copied(total.cell, total.across)
        ):
            return None
        all_labels = self.finder.over(moved(total.first, total.across, 1), total.across)
        return max(all_labels, key=lambda labels: labels.is_count, default=None)

    def _is_copied(self, cell: Address, across: bool) -> bool:
        beside = filter(self.graph.has_formula, (moved(cell, across, step) for step in (-1, 1)))
        return any(pattern_of(self.graph, each) == pattern_of(self.graph, cell) for each in beside)

    def _cut_short(self, total: RangeSum, labels: Labels) -> Mistake | None:
        earlier = self._left_out(total, labels, range(-1, -len(labels.times), -1))
        before = self._up_to_last_flow(total, earlier)
        if before and self._starts_late_on_purpose(total, labels, before):
            before = []
        elif before and total.call.name == "NPV":  # It counts the years, so it must start at the first.
            before = earlier
        later = self._left_out(total, labels, range(total.length, total.length + len(labels.times)))
        after = self._up_to_last_flow(total, later)
        if after and self._names_its_horizon(total.cell):
            after = []
        if not (before or after):
            return None
        cells = sorted(filter(self._is_flow, total.cells_at([*before, *after])))
        text = (
            f"{total.cell}, {formula_text(self.graph, total.cell)}, leaves out "
            f"{described(self.graph, cells, total.across)}, which its table holds under the same run of "
            "years."
        )
        edits = {total.cell: total.formula_with(self._with_years(total, labels, len(before), len(after)))}
        return Mistake(
            "short-range", [total.cell, *cells], text, edits, moves_times=bool(before) and total.discounts
        )

    def _left_out(self, total: RangeSum, labels: Labels, steps: range) -> list[int]:
        """Those steps past one end of a range that are still years of its table, and that nothing counts.

        Later years may count in another present value, with a longer horizon. Earlier ones must in this one.
        """
        own_cells = {area.first for area in self.precedents.areas[total.cell] if area.is_cell}

        def is_counted(cell: Address) -> bool:
            if self._is_factor(cell):
                return False
            values = (x for x in self.values if steps.step > 0 or total.cell in self._counted_by(x))
            return cell in own_cells or any(cell in self._counted_by(value) for value in values)

        def is_left_out(step: int) -> bool:
            cells = total.cells_at([step])
            time = labels.at(cells[0])
            is_a_year = time is not None and time >= 0 and total.cell not in cells
            return is_a_year and not any(map(is_counted, cells))

        return list(takewhile(is_left_out, steps))

    def _is_factor(self, cell: Address) -> bool:
        return isinstance(self.survey.cell(cell), Factor)

    def _is_flow(self, cell: Address) -> bool:
        return number_in(self.graph, cell) not in (None, 0, 1) and not self._is_factor(cell)

    def _up_to_last_flow(self, total: RangeSum, steps: Sequence[int]) -> list[int]:
        """A year with a flow and no factor or date is not part of the table that is discounted."""

        def has_flow(step: int) -> bool:
            cells = total.cells_at([step])
            lacks_partner = len(cells) == 2 and any(self.graph.saved(cell) is None for cell in cells)
            return any(map(self._is_flow, cells)) and not lacks_partner

        kept = list(steps)
        while kept and not has_flow(kept[-1]):
            kept.pop()
        return kept

    def _starts_late_on_purpose(self, total: RangeSum, labels: Labels, steps: Sequence[int]) -> bool:
        """Flows before the base are sunk, and the present value of the later flows alone has its uses."""
        sizes = {
            round(abs(number_in(self.graph, x) or 0.0), 6) for x in total.cells_at(steps) if self._is_flow(x)
        }
        if sizes <= self._in_year_zero:
            return True
        if total.discounts and not labels.is_count and self._are_past_years(total, labels, steps):
            return True
        traced = self.survey.cell(total.cell)
        is_whole_formula = total.formula == total.call
        if is_whole_formula and not total.discounts and isinstance(traced, Discounted) and traced.first <= 0:
            return True
        is_gross = captions.says(self.graph, total.cell, "any") and not captions.says(
            self.graph, total.cell, "net"
        )
        return len(steps) == 1 and (is_gross or self._is_price(total))

    def _is_price(self, total: RangeSum) -> bool:
        """Whether the cell before a row of discounted receipts is an outlay with a formula of its own."""
        cell = moved(total.first, total.across, -1)
        if total.call.name != "SUM" or not all(map(self.graph.has_formula, (cell, total.first))):
            return False
        amounts = [number_in(self.graph, each) or 0.0 for each in total.cells_at(range(-1, total.length))]
        is_unlike = pattern_of(self.graph, cell) != pattern_of(self.graph, total.first)
        return is_unlike and amounts[0] < 0 <= min(amounts[1:])

    def _are_past_years(self, total: RangeSum, labels: Labels, steps: Sequence[int]) -> bool:
        """A forecast often has past years before it. They are not past if another flow of theirs counts."""
        last_left_out = place_along(total.cells_at([steps[0]])[0], total.across)
        flows = (flow for value in self.values for flow in value.outer if flow.value and labels.at(flow.cell))
        earlier = [flow.cell for flow in flows if place_along(flow.cell, total.across) <= last_left_out]
        is_one_outlay = len(steps) == 1 and (number_in(self.graph, total.cells_at(steps)[0]) or 0.0) < 0
        has_earlier_flow = any(
            labels in self.finder.over(cell, total.across) and self._is_in_line(cell, total.across)
            for cell in earlier
        )
        return not (is_one_outlay or has_earlier_flow)

    def _is_in_line(self, cell: Address, across: bool) -> bool:
        return all(number_in(self.graph, moved(cell, across, step)) is not None for step in (1, 2))

    def _names_its_horizon(self, cell: Address) -> bool:
        """Whether it is labelled like "NPV over 10 years"."""
        caption = captions.nearest(self.graph, cell)
        return caption is not None and bool(re.search(_HORIZON, caption.text))

    def _with_years(self, total: RangeSum, labels: Labels, before: int, after: int) -> Expression:
        """The sum over all its years. NPV() counts from 1, so a year 0 is added outside it."""
        first = moved(total.first, total.across, -before)
        if total.call.name != "NPV" or not before:
            is_year_zero = False
        elif labels.is_count:
            is_year_zero = labels.at(first) == 0
        else:
            is_outlay = (number_in(self.graph, first) or 0.0) < 0
            is_year_zero = before == 1 and is_outlay and not self._in_year_zero
        if is_year_zero:
            return Call("+", (Area.of(first), total.widened(before - 1, after)))
        return total.widened(before, after)

    def _running_totals_cut_short(self) -> Iterator[Mistake]:
        """A result that is read off a running total before its last year."""
        sums = {node.cell for value in self.values for node in value.nodes if not node.is_one_time}
        for cell, formula in self.precedents.formulas.items():
            for area in self.precedents.areas[cell]:
                if area[:3] not in sums or not area.is_cell or self._is_in_run_of_years(cell):
                    continue
                later = self._later_steps(area.first)
                if later and not self._names_its_horizon(cell) and not self.precedents.draw_on(later[-1]):
                    text = (
                        f"{cell} takes the running total in {area.first}, which goes on to {later[-1].name}. "
                        "So the later years are left out."
                    )
                    edits = {cell: replaced(formula, area, Area.of(later[-1]))}
                    yield Mistake("short-range", [cell, *later], text, edits)

    def _is_in_run_of_years(self, cell: Address) -> bool:
        return any(
            self._is_copied(cell, across) and self.finder.over(cell, across) for across in (True, False)
        )

    def _later_steps(self, cell: Address) -> list[Address]:
        """The cells that follow one step of a running total of discounted flows."""
        for across in (True, False):
            steps = [cell]
            while self._continues(steps[-1], following := moved(steps[-1], across, 1), across):
                steps.append(following)
            if len(steps) > 1:
                return steps[1:]
        return []

    def _continues(self, cell: Address, following: Address, across: bool) -> bool:
        if not self.graph.has_formula(following) or pattern_of(self.graph, following) != pattern_of(
            self.graph, cell
        ):
            return False
        one, other = self.survey.cell(cell), self.survey.cell(following)
        if not (isinstance(one, Discounted) and isinstance(other, Discounted)):
            return False
        return (
            other.first == one.first and other.last > one.last and bool(self.finder.over(following, across))
        )


def _as_one(mistakes: Sequence[Mistake]) -> Mistake:
    first, *others = mistakes
    if not others:
        return first
    text = f"{first.text} So does {place_of(cell for each in others for cell in each.edits)}."
    cells = [cell for each in mistakes for cell in each.cells]
    edits = {cell: formula for each in mistakes for cell, formula in each.edits.items()}
    return Mistake(first.kind, cells, text, edits, moves_times=first.moves_times)
