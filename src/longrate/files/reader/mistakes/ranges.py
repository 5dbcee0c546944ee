"""Sums that stop short of the years or the lines of their table, and blanks that NPV() passes over."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

from longrate.files.reader.flows.labels import label_of
from longrate.files.reader.formulas.copies import formula_text, pattern_of
from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, walk
from longrate.files.reader.formulas.precedents import Precedents, holds_cell
from longrate.files.reader.mistakes.labels import LabelFinder, Labels
from longrate.files.reader.mistakes.mistake import (
    Mistake,
    described,
    moved,
    name_of_line,
    number_in,
    place_along,
    place_of,
)
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown, Workings
from longrate.files.reader.present_values.terms import Discounted, Factor
from longrate.files.units import measure_in

_OVER_YEARS = ("SUM", "SUBTOTAL", "SUMPRODUCT", "NPV", "XNPV")
_HORIZON = r"(?<![\d.,])\d{1,3}[ -]?[^\W\d]|[12]\d{3}"
"""A number of years, or a last year, in a label."""


@dataclass(frozen=True)
class _Sum:
    """A function, in the formula of `cell`, over ranges that each lie in one row or one column."""

    cell: Address
    call: Call
    ranges: tuple[Area, ...]

    @property
    def across(self) -> bool:
        return self.ranges[0].top == self.ranges[0].bottom

    @property
    def first(self) -> Address:
        return self.ranges[0].first

    @property
    def length(self) -> int:
        return max(self.ranges[0].shape)

    @property
    def last(self) -> Address:
        return moved(self.first, self.across, self.length - 1)

    def cells_at(self, steps: Sequence[int]) -> list[Address]:
        """The cells so many places from the start of each range."""
        return [moved(area.first, self.across, step) for area in self.ranges for step in steps]

    def widened(self, before: int, after: int) -> Expression:
        def change(part: Expression) -> Expression | None:
            if part not in self.ranges or type(part) is not Area:
                return None
            if self.across:
                return part._replace(left=part.left - before, right=part.right + after)
            return part._replace(top=part.top - before, bottom=part.bottom + after)

        return _rewritten(self.call, change)


def _rewritten(expression: Expression, change: Callable[[Expression], Expression | None]) -> Expression:
    if (changed := change(expression)) is not None:
        return changed
    if type(expression) is Call:
        return Call(expression.name, tuple(_rewritten(each, change) for each in expression.arguments))
    return expression


class RangeCheck:
    def __init__(self, precedents: Precedents, finder: LabelFinder, values: Sequence[Breakdown]) -> None:
        self.precedents, self.graph, self.finder = precedents, precedents.graph, finder
        # A total at the end of a row takes in the whole row, and so shows nothing of what was meant.
        self.values = [value for value in values if not finder.ends_line(value.cell)] or values
        self.workings = Workings.of(self.graph)

    def mistakes(self) -> Iterator[Mistake]:
        over_years = [(each, labels) for each in self._sums if (labels := self._years_of(each))]
        yield from _merged(
            [mistake for each, labels in over_years for mistake in self._years_left_out(each, labels)]
        )
        yield from self._lines_left_out()
        yield from self._running_totals_cut_short()
        yield from _merged(
            [mistake for each in self._sums if each.call.name == "NPV" for mistake in self._blanks(each)]
        )

    @cached_property
    def _sums(self) -> list[_Sum]:
        sums = []
        for cell, formula in self.precedents.formulas.items():
            if all(area.is_cell for area in self.precedents.areas[cell]):
                continue
            for call in walk(formula):
                if type(call) is Call and call.name in _OVER_YEARS and (ranges := _parallel_ranges(call)):
                    sums.append(_Sum(cell, call, ranges))
        return sums

    def _years_of(self, total: _Sum) -> list[Labels]:
        """The labels of a range that adds up discounted flows. A running total is short on purpose."""
        traced = self.workings.survey.cell(total.cell)
        if (
            not isinstance(traced, Discounted)
            or traced.is_one_time
            or self._is_copied(total.cell, total.across)
        ):
            return []
        for area in total.ranges:
            if labels := self.finder.over(moved(area.first, total.across, 1), total.across):
                shift = place_along(area.first, total.across) - place_along(total.first, total.across)
                return [] if shift else labels
        return []

    def _is_copied(self, cell: Address, across: bool) -> bool:
        beside = [moved(cell, across, step) for step in (-1, 1)]
        own = pattern_of(self.graph, cell)
        return any(self.graph.has_formula(each) and pattern_of(self.graph, each) == own for each in beside)

    @cached_property
    def _counted(self) -> set[Address]:
        """The cells that some present value takes in."""
        cells = {flow.cell for value in self.values for flow in value.outer}
        cells |= {node.cell for value in self.values for node in value.nodes if node.cell}
        strands = (strand for value in self.values for line in value.lines for strand in line.strands)
        return cells | {strand.cell(at) for strand in strands for at in range(len(strand.flows))}

    @cached_property
    def _in_year_zero(self) -> set[float]:
        """The sizes of the undiscounted flows, since an outlay may be taken from where it is first given."""
        flows = (flow for value in self.values for flow in value.outer)
        return {round(abs(flow.weight * flow.value), 6) for flow in flows if not flow.periods}

    def _years_left_out(self, total: _Sum, all_labels: Sequence[Labels]) -> Iterator[Mistake]:
        labels = next((each for each in all_labels if each.is_count), all_labels[0])
        start = place_along(total.first, total.across)

        def is_left_out(step: int) -> bool:
            cells = total.cells_at([step])
            is_in_table = start + step in labels.times and total.cell not in cells
            is_past = labels.is_count and labels.times.get(start + step, 0) < 0
            return is_in_table and not is_past and not any(map(self._is_counted_elsewhere, cells))

        before = self._up_to_last_flow(total, takewhile(is_left_out, range(-1, -start, -1)))
        after = self._up_to_last_flow(
            total, takewhile(is_left_out, range(total.length, total.length + len(labels.times)))
        )
        if before and self._leaves_out_start_on_purpose(total, before):
            before = []
        elif before and total.call.name == "NPV":  # It counts the years, so it must start at the first.
            before = list(takewhile(is_left_out, range(-1, -start, -1)))
        if after and self._names_its_horizon(total.cell):
            after = []
        if not (before or after):
            return
        cells = [cell for cell in total.cells_at([*before, *after]) if self._is_flow(cell)]
        text = (
            f"{total.cell}, {formula_text(self.graph, total.cell)}, leaves out "
            f"{described(self.graph, cells, total.across)}, which its table holds under the same run of years."
        )
        mended = self._with_years(total, labels, len(before), len(after))
        formula = _rewritten(
            self.precedents.formulas[total.cell], lambda part: mended if part is total.call else None
        )
        moves_times = bool(before) and total.call.name in ("NPV", "XNPV")
        yield Mistake(
            "short-range", [total.cell, *cells], text, {total.cell: formula}, moves_times=moves_times
        )

    def _running_totals_cut_short(self) -> Iterator[Mistake]:
        """A result that is read off a running total before its last year."""
        for cell, formula in self.precedents.formulas.items():
            for area in self.precedents.areas[cell]:
                later = self._later_steps(area.first) if area.is_cell and not self._is_step(cell) else []
                if not later or self._names_its_horizon(cell) or self._is_used(later[-1]):
                    continue
                text = (
                    f"{cell} takes the running total in {area.first}, which goes on to {later[-1].name}. So the "
                    "later years are left out."
                )
                mended = _rewritten(formula, {area: Area.of(later[-1])}.get)
                yield Mistake("short-range", [cell, *later], text, {cell: mended})

    def _is_used(self, cell: Address) -> bool:
        """Whether a formula behind some present value draws on a cell."""
        return any(holds_cell(area, cell) for area in self._areas_on(cell.sheet))

    def _is_step(self, cell: Address) -> bool:
        return self._is_copied_in_years(cell, True) or self._is_copied_in_years(cell, False)

    def _is_copied_in_years(self, cell: Address, across: bool) -> bool:
        return self._is_copied(cell, across) and bool(self.finder.over(cell, across))

    def _later_steps(self, cell: Address) -> list[Address]:
        """The cells that follow one step of a running total of discounted flows."""
        if cell not in self._sums_over_time:
            return []
        for across in (True, False):
            steps = [cell]
            while self._continues(steps[-1], following := moved(steps[-1], across, 1), across):
                steps.append(following)
            if len(steps) > 1:
                return steps[1:]
        return []

    @cached_property
    def _sums_over_time(self) -> set[Address]:
        return {
            node.cell for value in self.values for node in value.nodes if node.cell and not node.is_one_time
        }

    def _continues(self, cell: Address, following: Address, across: bool) -> bool:
        if not self.graph.has_formula(following) or pattern_of(self.graph, following) != pattern_of(
            self.graph, cell
        ):
            return False
        one, other = self.workings.survey.cell(cell), self.workings.survey.cell(following)
        is_longer = (
            isinstance(one, Discounted)
            and isinstance(other, Discounted)
            and other.last > one.last
            and other.first == one.first
        )
        return is_longer and bool(self.finder.over(following, across))

    def _is_counted_elsewhere(self, cell: Address) -> bool:
        return cell in self._counted and not isinstance(self.workings.survey.cell(cell), Factor)

    def _is_flow(self, cell: Address) -> bool:
        number = number_in(self.graph, cell)
        return bool(number) and number != 1 and not isinstance(self.workings.survey.cell(cell), Factor)

    def _up_to_last_flow(self, total: _Sum, steps: Iterator[int]) -> list[int]:
        listed = list(steps)
        while listed and not self._has_flow(total, listed[-1]):
            listed.pop()
        return listed

    def _has_flow(self, total: _Sum, step: int) -> bool:
        """A year with no factor or date is not yet part of the table that is discounted."""
        cells = total.cells_at([step])
        is_blank = [self.graph.saved(cell) is None for cell in cells]
        return any(map(self._is_flow, cells)) and (len(cells) > 2 or not any(is_blank))

    def _leaves_out_start_on_purpose(self, total: _Sum, steps: Sequence[int]) -> bool:
        """Flows before the base are sunk, and the present value of the later flows alone has its uses."""
        cells = [cell for cell in total.cells_at(steps) if self._is_flow(cell)]
        if all(round(abs(number_in(self.graph, cell) or 0.0), 6) in self._in_year_zero for cell in cells):
            return True
        last_traced = self.workings.survey.cell(total.cell)
        starts_at_base = (
            isinstance(last_traced, Discounted)
            and last_traced.first <= 0
            and total.call.name not in ("NPV", "XNPV")
        )
        if starts_at_base and not self._is_added_to(total):
            return True
        is_gross = captions.says(self.graph, total.cell, "any") and not captions.says(
            self.graph, total.cell, "net"
        )
        return is_gross and len(steps) == 1

    def _is_added_to(self, total: _Sum) -> bool:
        return self.precedents.formulas[total.cell] is not total.call

    def _names_its_horizon(self, cell: Address) -> bool:
        """Whether it is labelled like "NPV over 10 years"."""
        caption = captions.nearest(self.graph, cell)
        return caption is not None and bool(re.search(_HORIZON, caption.text))

    def _with_years(self, total: _Sum, labels: Labels, before: int, after: int) -> Expression:
        """The sum over all its years. NPV() counts from 1, so a year 0 is added outside it."""
        first = moved(total.first, total.across, -before)
        if total.call.name != "NPV" or not before:
            return total.widened(before, after)
        if labels.is_count:
            is_year_zero = labels.at(first) == 0
        else:
            is_year_zero = (
                moved(first, total.across, -1) not in self._counted
                and before == 1
                and self._is_outlay(total, first)
            )
        return (
            Call("+", (Area.of(first), total.widened(before - 1, after)))
            if is_year_zero
            else total.widened(before, after)
        )

    def _is_outlay(self, total: _Sum, cell: Address) -> bool:
        return (number_in(self.graph, cell) or 0.0) < 0 and not self._in_year_zero - {0.0}

    def _lines_left_out(self) -> Iterator[Mistake]:
        """A total is copied along the years, so all its cells that leave out one line are one mistake."""
        by_line: dict[tuple[object, ...], list[tuple[_Sum, int, int]]] = {}
        for total in self._sums:
            if (
                total.call.name == "SUM"
                and len(total.call.arguments) == 1
                and (gaps := self._gaps_beside(total))
            ):
                key = total.cell.sheet, total.across, place_along(total.cell, total.across), gaps
                by_line.setdefault(key, []).append((total, *gaps))
        for totals in by_line.values():
            first, before, after = totals[0]
            steps = [*range(-before, 0), *range(first.length, first.length + after)]
            cells = [
                cell for total, *_ in totals for cell in total.cells_at(steps) if number_in(self.graph, cell)
            ]
            if not cells or not self._is_in_every_year(first, len(totals)):
                continue
            text = (
                f"The total in {place_of(total.cell for total, *_ in totals)}, such as "
                f"{formula_text(self.graph, first.cell)}, leaves out {described(self.graph, cells, not first.across)}. "
                "That stands among the lines that it adds up, and nothing else counts it."
            )
            edits = {total.cell: self._with_lines(total, before, after) for total, *_ in totals}
            yield Mistake("short-range", [*edits, *cells], text, edits)

    def _is_in_every_year(self, total: _Sum, count: int) -> bool:
        """One total that differs from the rest of its row is a fault of that run."""
        return (
            count > 2
            or isinstance(self.workings.survey.cell(total.cell), Discounted)
            and not self.finder.over(total.cell, not total.across)
            or not any(self.graph.has_formula(moved(total.cell, not total.across, step)) for step in (-1, 1))
        )

    def _with_lines(self, total: _Sum, before: int, after: int) -> Expression:
        mended = total.widened(before, after)
        return _rewritten(
            self.precedents.formulas[total.cell], lambda part: mended if part is total.call else None
        )

    def _gaps_beside(self, total: _Sum) -> tuple[int, int] | None:
        """How many unused lines stand just before a total's range, and between its end and the total."""
        across = total.across
        is_in_line = total.cell.sheet == total.first.sheet and place_along(
            total.cell, not across
        ) == place_along(total.first, not across)
        distance = place_along(total.cell, across) - place_along(total.last, across)
        if not is_in_line or not 1 <= distance <= 4 or self.finder.over(total.first, across):
            return None
        between = [moved(total.last, across, step) for step in range(1, distance)]
        after = list(takewhile(lambda cell: self._is_unused_line(cell, total), between))
        if after and not any(map(self._is_used, between)):
            return 0, len(after)
        is_unused = [self._is_unused_line(moved(total.first, across, -step), total) for step in (1, 2)]
        return (1, 0) if is_unused == [True, False] else None  # Several would be a block of their own.

    def _is_unused_line(self, cell: Address, total: _Sum) -> bool:
        line = cell.sheet, total.across, place_along(cell, total.across)
        return self.graph.remembered(
            (RangeCheck, line, total.cell[0], place_along(total.cell, total.across)),
            lambda: self._is_unused(cell, total),
        )

    def _is_unused(self, cell: Address, total: _Sum) -> bool:
        """Whether a cell's line has amounts like those that are added up, and plays no part in anything."""
        along = not total.across
        if min(cell[1:]) < 1 or self.finder.through(cell, along):
            return False
        name = name_of_line(self.graph, cell, along)
        labels = self.finder.over(total.cell, along)
        places = labels[0].times if labels else [place_along(cell, along)]
        cells = [moved(cell, along, place - place_along(cell, along)) for place in places]
        numbers = [abs(number) for each in cells if (number := number_in(self.graph, each))]
        if not name or not numbers or _is_no_money(name) or max(numbers) <= 1.5:
            return False
        filled = [each for each in cells if number_in(self.graph, each)]
        is_used = self._is_used(filled[0]) or self._is_used(filled[-1])
        return not is_used and not self._is_made_from(filled[-1], total)

    def _areas_on(self, sheet: str) -> set[Area]:
        def find() -> set[Area]:
            return {area for areas in self.precedents.areas.values() for area in areas if area.sheet == sheet}

        return self.graph.remembered((RangeCheck, self.precedents, sheet), find)

    def _is_made_from(self, cell: Address, total: _Sum) -> bool:
        """Whether a line is worked out from those that are added up, as a share or a subtotal is."""
        if not self.graph.has_formula(cell):
            return False
        first, last = (place_along(each, total.across) for each in (total.first, total.cell))
        areas = (
            part for part in self.graph.parts_of(cell) if type(part) is Area and part.sheet == cell.sheet
        )
        places = {place_along(area.first, total.across) for area in areas} - {place_along(cell, total.across)}
        is_subtotal = any(type(part) is Call and part.name == "SUM" for part in self.graph.parts_of(cell))
        is_present_value = isinstance(self.workings.survey.cell(cell), Discounted) and not places
        return any(first <= place <= last for place in places) or (
            is_subtotal and bool(places) and not is_present_value
        )

    def _blanks(self, total: _Sum) -> Iterator[Mistake]:
        """A blank before the first year, or after the last flow, moves nothing that it should not."""
        cells = total.cells_at(range(total.length))
        filled = [at for at, cell in enumerate(cells) if isinstance(self.graph.saved(cell), float)]
        last_flow = max((at for at in filled if self.graph.saved(cells[at])), default=0)
        if not filled or len(filled) == len(cells):
            return
        labels = self.finder.over(cells[last_flow], total.across)

        def is_a_year(at: int) -> bool:
            times = [(each.at(cells[at]), each.is_count) for each in labels]
            if not labels:
                return at > filled[0]
            return any(time is not None for time, _ in times) and not any(
                is_count and time == 0 and at < filled[0] for time, is_count in times
            )

        blanks = [cells[at] for at in range(last_flow) if at not in filled and is_a_year(at)]
        if blanks:
            text = (
                f"{described(self.graph, blanks, total.across)} has no number, inside the range of NPV() in "
                f"{total.cell}. NPV() passes over such cells, so every later flow is discounted as if it came "
                "sooner. Type 0 there."
            )
            yield Mistake("skipped-blank", blanks, text, dict.fromkeys(blanks, 0.0), moves_times=True)


def _parallel_ranges(call: Call) -> tuple[Area, ...]:
    """The ranges of a call, if they have one shape and are single rows or columns."""
    ranges = tuple(
        dict.fromkeys(part for part in reversed(list(walk(call))) if type(part) is Area and not part.is_cell)
    )
    is_pairing = call.name in ("SUMPRODUCT", "XNPV")
    has_other_flows = not is_pairing and (
        len(call.arguments) > (1 if call.name == "SUM" else 2) or type(call.arguments[-1]) is not Area
    )
    if len({area.shape for area in ranges}) != 1 or 1 not in ranges[0].shape or has_other_flows:
        return ()
    return ranges if max(ranges[0].shape) < 16_000 else ()


def _is_no_money(name: str) -> bool:
    label = label_of(name)
    is_aside = label.says("memo", "of_which", "including_part") or label.is_total or label.is_result
    return is_aside or label.working is not None or label.is_count or bool(measure_in(name))


def _merged(mistakes: Sequence[Mistake]) -> Iterator[Mistake]:
    """Sums that were copied from one another, or that skip the same blank, share their mistake."""
    groups: dict[object, list[Mistake]] = {}
    for mistake in mistakes:
        if mistake.kind == "skipped-blank":
            key: object = tuple(mistake.cells)
        else:
            cells = mistake.cells[1:]
            rows, columns = {cell.row for cell in cells}, {cell.column for cell in cells}
            key = cells[0].sheet, frozenset(columns if len(columns) >= len(rows) else rows)
        groups.setdefault(key, []).append(mistake)
    for first, *others in groups.values():
        if not others or first.kind == "skipped-blank":
            yield first
            continue
        text = f"{first.text} So does {place_of(cell for each in others for cell in each.edits)}."
        cells = list(dict.fromkeys(cell for each in (first, *others) for cell in each.cells))
        edits = {cell: formula for each in (first, *others) for cell, formula in each.edits.items()}
        yield Mistake(first.kind, cells, text, edits, moves_times=first.moves_times)
