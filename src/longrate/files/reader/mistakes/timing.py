"""Flows whose discounting does not fit their years."""

import math
from collections.abc import Iterator, Sequence

from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.mistakes.labels import Labels
from longrate.files.reader.mistakes.mistake import Mistake, described, moved, number_in, place_along, place_of
from longrate.files.reader.mistakes.timelines import Timeline, change_from
from longrate.files.reader.present_values.breakdown import Breakdown, Workings
from longrate.files.reader.present_values.factors import periods_of
from longrate.files.reader.present_values.flows import Flow
from longrate.files.reader.present_values.terms import Discounted

_SAME_RATE = 0.002


def first_year_discounted(value: Breakdown, timelines: Sequence[Timeline]) -> Iterator[Mistake]:
    """A flow under year 0 is discounted by a whole period, as when NPV() is given the whole row."""
    late = [line for line in timelines if _is_a_period_late(line)]
    in_year_zero = [
        flow.cell
        for line in late
        for flow in line.discounted
        if flow.value and any(labels.is_count and labels.at(flow.cell) == 0 for labels in line.labels)
    ]
    if not in_year_zero:
        return
    text = (
        f"{described(value.graph, in_year_zero, late[0].across)} stands under year 0, yet is discounted by a "
        "whole period, and each later flow by one period too many. NPV() does that when its range takes in "
        "year 0."
    )
    earlier = [(flow, line.factors.at(flow.periods - 1)) for line in late for flow in line.discounted]
    yield Mistake("first-year-discounted", in_year_zero, text, change=change_from(earlier))


def _is_a_period_late(line: Timeline) -> bool:
    lags = [line.lag(labels) for labels in line.labels if labels.is_count and 0 in labels.times.values()]
    has_own_count = any(labels.is_count and line.lag(labels) == 0 for labels in line.labels)
    return 1 in lags and not has_own_count


def _due(flow: Flow, line: Timeline, timelines: Sequence[Timeline]) -> tuple[float, Timeline] | None:
    """The periods of a flow by its label, and the line that shows how that label is discounted."""
    for labels in line.labels:
        if (time := labels.at(flow.cell)) is None:
            continue
        for model in (line, *timelines):
            for other in model.labels:
                if _are_alike(labels, other) and (lag := model.lag(other)) is not None:
                    times, periods = model.timed_by(other)
                    is_usual = (times == time) & (abs(periods - times - lag) < 0.1)
                    return (float(periods[is_usual][0]) if is_usual.any() else time + lag), model
    return None


def _are_alike(one: Labels, other: Labels) -> bool:
    return one is other or list(one.times.values()) == list(other.times.values())


def not_discounted(value: Breakdown, timelines: Sequence[Timeline]) -> Iterator[Mistake]:
    """A flow stands under a later year, and is added at its face value."""
    refactored: list[tuple[Flow, float]] = []
    for line in timelines:
        undiscounted = [flow for flow in line.flows if not flow.periods and flow.value]
        due = [(flow, *timing) for flow in undiscounted if (timing := _due(flow, line, timelines))]
        if any(_is_later_flow(value, flow, periods, line) for flow, periods, _ in due):
            refactored += [(flow, model.factors.at(periods)) for flow, periods, model in due if periods > 0]
    if not refactored:
        return
    cells = [flow.cell for flow, _ in refactored]
    text = (
        f"{described(value.graph, cells, timelines[0].across)} is added at its face value, though the other "
        "flows of the same years are discounted."
    )
    yield Mistake("not-discounted", cells, text, change=change_from(refactored))


def _is_later_flow(value: Breakdown, flow: Flow, periods: float, line: Timeline) -> bool:
    """An outlay in the first column may fall at its start. A lone number may belong to no year at all."""
    labels = line.labels[0]
    place = place_along(flow.cell, line.across)
    if periods <= 0 or (place == min(labels.times) and periods <= 1):
        return False
    has_neighbour = any(number_in(value.graph, moved(flow.cell, line.across, n)) is not None for n in (-1, 1))
    is_in_line = len({each.cell for each in line.flows}) > 1 or has_neighbour
    is_residual = place == max(labels.times) and len(labels.times) > 3
    return (is_in_line and not _is_among_results(value, flow.cell, line.across)) or is_residual


def _is_among_results(value: Breakdown, cell: Address, across: bool) -> bool:
    """Whether a cell stands just over or under a present value, as an investment that is taken off does."""
    beside = [moved(cell, not across, n) for n in (-1, 1)]
    return (
        sum(isinstance(x := value.tracer.cell(each), Discounted) and not x.is_one_time for each in beside)
        == 2
    )


def discounted_twice(value: Breakdown, timelines: Sequence[Timeline]) -> Iterator[Mistake]:
    refactored = [pair for line in timelines for pair in _twice_in(value, line, timelines) if pair[0].value]
    if not refactored:
        return
    cells = list(dict.fromkeys(flow.cell for flow, _ in refactored))
    flow, factor = max(refactored, key=lambda pair: pair[0].periods)
    text = (
        f"{described(value.graph, cells, timelines[0].across)} is discounted twice. For example, "
        f"{place_of([flow.cell])} is multiplied by {flow.factor:.4g}, where {factor:.4g} is due."
    )
    yield Mistake("discounted-twice", cells, text, change=change_from(refactored))


def _twice_in(
    value: Breakdown, line: Timeline, timelines: Sequence[Timeline]
) -> Iterator[tuple[Flow, float]]:
    """Each flow that is discounted twice, with the factor that it should have."""
    already = [flow for flow in line.discounted if _is_discounted_already(value, flow)]
    if len(already) > 1:
        yield from ((flow, 1.0) for flow in line.discounted if flow in already)
        return
    paces = {line.pace(labels) for labels in line.labels}
    is_whole_line = 2 in paces and 1 not in paces
    first_factors = _first_factors(value) if is_whole_line else {}
    for flow in line.flows:
        due, model = _due(flow, line, timelines) or (None, line)
        if due is None:
            if is_whole_line and flow.periods:
                yield flow, first_factors.get((flow.periods, flow.factor), _once(flow))
        elif is_whole_line or (flow.periods - due > 1.5 and abs(flow.periods - 2 * due) <= 1):
            yield flow, model.factors.at(due)


def _is_discounted_already(value: Breakdown, flow: Flow) -> bool:
    """Whether a flow's own cell is discounted at the same rate, by factors that stand elsewhere."""
    inner = Workings.of(value.graph).survey.cell(flow.cell)
    if not (flow.is_whole_cell and isinstance(inner, Discounted) and inner.is_one_time and inner.first > 0):
        return False
    if not (powers := inner.outer_powers) or abs(inner.first - flow.periods) > 1:
        return False
    return abs(powers[0][0].base - flow.factor ** (-1 / flow.periods)) < _SAME_RATE


def _first_factors(value: Breakdown) -> dict[tuple[float, float], float]:
    """By a flow's periods and factor, the factor that it had in the cell where it was first discounted."""
    firsts = {}
    for term in value.terms:
        cell, periods = value.tracer.cell(term.amount.home), periods_of(term.powers)
        if isinstance(cell, Discounted) and cell.is_one_time and cell.first < periods:
            firsts[periods, term.factor] = cell.parts[0].factor
    return firsts


def _once(flow: Flow) -> float:
    """NPV() over a row that starts in year 0 adds one period more than the row had."""
    return flow.factor ** (math.floor(flow.periods / 2) / flow.periods)
