"""Flows whose discounting does not fit their years."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

from longrate.files.reader.formulas.expressions import Address, Area
from longrate.files.reader.mistakes.labels import LabelFinder, Labels
from longrate.files.reader.mistakes.mistake import Mistake, described, moved, number_in, place_along, place_of
from longrate.files.reader.mistakes.rates import discounting_cells, factor_cells
from longrate.files.reader.mistakes.timelines import Factors, LabelFit, Timeline, change_from
from longrate.files.reader.present_values.breakdown import Breakdown, Workings
from longrate.files.reader.present_values.factors import periods_of
from longrate.files.reader.present_values.flows import Flow
from longrate.files.reader.present_values.terms import Discounted

_SAME_RATE = 0.002
_MOST_MODELS = 8
_FARTHEST_LINE = 3


def first_year_discounted(
    value: Breakdown, timelines: Sequence[Timeline], finder: LabelFinder
) -> Iterator[Mistake]:
    """A flow under year 0 is discounted by a whole period, as when NPV() is given the whole row."""
    late = [line for line in timelines if _is_a_period_late(value, line, finder)]
    in_year_zero = [flow for line in late for flow in line.discounted if flow.value and flow.periods == 1]
    if not in_year_zero:
        return
    cells = [flow.cell for flow in in_year_zero]
    text = (
        f"{described(value.graph, cells, late[0].across)} stands under year 0, yet is discounted by a whole "
        "period, and each later flow by one period too many."
    )
    factors = Factors(
        flow for line in late if _agrees_in_year_1(line, in_year_zero[0]) for flow in line.flows
    )
    earlier = [
        (flow, (line.factors if len(line.discounted) > 1 else factors).at(flow.periods - 1))
        for line in late
        for flow in line.discounted
    ]
    cells += factor_cells(value, in_year_zero) or discounting_cells(value, in_year_zero)
    yield Mistake("first-year-discounted", cells, text, change=change_from(earlier))


def _agrees_in_year_1(line: Timeline, first: Flow) -> bool:
    return math.isclose(line.factors.at(1), first.factor, rel_tol=1e-3)


def _is_a_period_late(value: Breakdown, line: Timeline, finder: LabelFinder) -> bool:
    """The count may stand over the flows, or only over their factors."""
    lags = [line.lag(labels) for labels in line.labels if _counts_from_0(labels)]
    if not any(labels.is_count for labels in line.labels) and line.discounted:
        flow = line.discounted[0]
        lags += (flow.periods - count for count in _counts_behind(value, flow, finder))
    has_own_count = any(labels.is_count and line.lag(labels) == 0 for labels in line.labels)
    return 1 in lags and not has_own_count


def _counts_behind(value: Breakdown, flow: Flow, finder: LabelFinder) -> Iterator[float]:
    """The count from 0 that stands over a flow's factor, or that the formula which discounts it uses."""
    for across in (True, False):
        for cell in factor_cells(value, [flow])[:1]:
            counts = filter(_counts_from_0, finder.over(cell, across))
            yield from (time for labels in counts if (time := labels.at(cell)) is not None)
        for cell in discounting_cells(value, [flow])[:1]:
            for area in (part for part in value.graph.parts_of(cell) if type(part) is Area and part.is_cell):
                if (labels := finder.through(area.first, across)) and _counts_from_0(labels):
                    yield labels.at(area.first) or 0.0


def _counts_from_0(labels: Labels) -> bool:
    return labels.is_count and 0 in labels.times.values()


class _Clock(NamedTuple):
    """The labels over a line, and another line, or itself, that shows how those are discounted."""

    labels: Labels
    fit: LabelFit
    model: Timeline

    def due(self, flow: Flow) -> float | None:
        """The periods of a flow by its label."""
        if (time := self.labels.at(flow.cell)) is None:
            return None
        periods = self.fit.due(time)
        return periods if abs(periods) > 0.05 else 0.0


def _clock_of(line: Timeline, timelines: Sequence[Timeline]) -> _Clock | None:
    clocks = [
        _Clock(labels, model.fit(other), model)
        for labels, model in product(line.labels, (line, *timelines[:_MOST_MODELS]))
        for other in model.labels
        if model.pace(other) == 1 and model.delay == line.delay and _are_alike(labels, other)
    ]
    return min(clocks, key=lambda clock: (clock.fit.misfit, -len(clock.fit.periods)), default=None)


def _are_alike(one: Labels, other: Labels) -> bool:
    return one is other or list(one.times.values()) == list(other.times.values())


def not_discounted(value: Breakdown, timelines: Sequence[Timeline]) -> Iterator[Mistake]:
    """A flow stands under a later year, and is added at its face value."""
    refactored: list[tuple[Flow, float]] = []
    for line in timelines:
        undiscounted = _without_cancelled([flow for flow in line.flows if not flow.periods and flow.value])
        if not undiscounted or (clock := _clock_of(line, timelines)) is None:
            continue
        due = [(flow, periods) for flow in undiscounted if (periods := clock.due(flow) or 0.0) > 0]
        if any(_is_later_flow(value, flow, periods, line) for flow, periods in due):
            refactored += [(flow, clock.model.factors.at(periods)) for flow, periods in due]
    if not refactored:
        return
    cells = [flow.cell for flow, _ in refactored]
    text = (
        f"{described(value.graph, cells, timelines[0].across)} is added at its face value, though the other "
        "flows of the same years are discounted."
    )
    yield Mistake("not-discounted", cells, text, change=change_from(refactored))


def _without_cancelled(flows: Sequence[Flow]) -> list[Flow]:
    weights: dict[Address, float] = defaultdict(float)
    for flow in flows:
        weights[flow.cell] += flow.weight * flow.value
    return [flow for flow in flows if abs(weights[flow.cell]) > 1e-9 * abs(flow.value)]


def _is_later_flow(value: Breakdown, flow: Flow, periods: float, line: Timeline) -> bool:
    """An outlay in the first column may fall at its start. A lone number may belong to no year at all."""
    labels = line.labels[0]
    place = place_along(flow.cell, line.across)
    if place == min(labels.times) and periods <= 1:
        return False
    if len({each.cell for each in line.flows}) > 1:
        return True
    has_neighbour = any(number_in(value.graph, moved(flow.cell, line.across, n)) is not None for n in (-1, 1))
    is_residual = place == max(labels.times) and len(labels.times) > 3
    return (has_neighbour or is_residual) and _is_in_table(value, flow.cell, labels)


def _is_in_table(value: Breakdown, cell: Address, labels: Labels) -> bool:
    """Whether a lone cell stands close under other lines that run along the years."""
    width = sorted(labels.times)[:: max(len(labels.times) // 4, 1)]
    for step in range(1, _FARTHEST_LINE + 1):
        above = moved(cell, not labels.across, -step)
        along = (moved(above, labels.across, place - place_along(cell, labels.across)) for place in width)
        if sum(value.graph.saved(each) is not None for each in along) >= len(width) - 1:
            return True
    return False


def discounted_twice(value: Breakdown, timelines: Sequence[Timeline]) -> Iterator[Mistake]:
    refactored = [pair for line in timelines for pair in _twice_in(value, line, timelines) if pair[0].value]
    refactored = refactored or list(_discounted_already(value))
    if not refactored:
        return
    cells = list(dict.fromkeys(flow.cell for flow, _ in refactored))
    flow, factor = max(refactored, key=lambda pair: pair[0].periods)
    text = (
        f"{described(value.graph, cells, timelines[0].across)} is discounted twice. For example, "
        f"{place_of([flow.cell])} is multiplied by {flow.factor:.4g}, where {factor:.4g} is due."
    )
    cells += discounting_cells(value, [flow for flow, _ in refactored])
    yield Mistake("discounted-twice", cells, text, change=change_from(refactored))


def _twice_in(
    value: Breakdown, line: Timeline, timelines: Sequence[Timeline]
) -> Iterator[tuple[Flow, float]]:
    """Each flow that is discounted twice, with the factor that it should have."""
    paces = {line.pace(labels) for labels in line.labels}
    is_whole_line = 2 in paces and 1 not in paces
    first_factors = _first_factors(value) if is_whole_line else {}
    clock = _clock_of(line, timelines)
    for flow in line.flows if is_whole_line else line.discounted:
        due = clock.due(flow) if clock else None
        if clock is None or due is None:
            if is_whole_line and flow.periods:
                yield flow, first_factors.get((flow.periods, flow.factor), _once(flow))
        elif is_whole_line or _is_doubled(flow.periods, due):
            yield flow, clock.model.factors.at(due)


def _is_doubled(periods: float, due: float) -> bool:
    """Exactly so, or with the one period more that NPV() may add. An annuity's later payments are neither."""
    return periods - due > 1.5 and any(abs(periods - 2 * due - more) < 0.02 for more in (-1, 0, 1))


def _discounted_already(value: Breakdown) -> Iterator[tuple[Flow, float]]:
    """The flows of lines whose own cells are discounted at the same rates, by other factors."""
    survey = Workings.of(value.graph).survey

    def is_discounted(flow: Flow) -> bool:
        inner = survey.cell(flow.cell)
        if not (isinstance(inner, Discounted) and inner.is_one_time and abs(inner.first - flow.periods) <= 1):
            return False
        own_rate = (
            inner.parts[0].factor ** (-1 / inner.first) if inner.first and inner.parts[0].factor > 0 else 0.0
        )
        return abs(own_rate - flow.factor ** (-1 / flow.periods)) < _SAME_RATE

    by_line = [
        [strand.flow(at) for at in range(len(strand.flows))]
        for line in value.lines
        for strand in line.strands
        if strand.is_whole
    ]
    for flows in [[flow for flow in value.outer if flow.is_whole_cell], *by_line]:
        later = [flow for flow in flows if flow.value and flow.periods > 0 and flow.factor > 0]
        if len(later) > 1 and is_discounted(later[-1]) and is_discounted(later[len(later) // 2]):
            yield from ((flow, 1.0) for flow in later)
            if flows not in by_line:
                return


def _first_factors(value: Breakdown) -> dict[tuple[float, float], float]:
    """By a flow's periods and factor, the factor that it had in the cell where it was first discounted."""
    firsts = {}
    for term in value.terms:
        cell, periods = value.tracer.cell(term.amount.home), periods_of(term.powers)
        if not (isinstance(cell, Discounted) and cell.is_one_time):
            continue
        if cell.first < periods:
            firsts[periods, term.factor] = cell.parts[0].factor
        elif term.factor > 0:  # One formula applies the factor twice.
            firsts[periods, term.factor] = math.sqrt(term.factor)
    return firsts


def _once(flow: Flow) -> float:
    """NPV() over a row that starts in year 0 adds one period more than the row had."""
    return flow.factor ** (math.floor(flow.periods / 2) / flow.periods)
