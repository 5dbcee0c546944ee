"""A present value's flows, line by line, each beside the time that its label gives it."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median
from typing import NamedTuple

import numpy as np

from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import STEPS_FOR_A_CELL
from longrate.files.reader.mistakes.labels import LabelFinder, Labels
from longrate.files.reader.mistakes.mistake import place_along
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.flows import Flow, as_flows, by_line, directions_of, line_of
from longrate.files.reader.present_values.pieces import Sums
from longrate.files.reader.sums import last_place

_MOST_SUBTOTALS = 3


class Factors:
    """A workbook's own factors by period. Between and beyond them, the nearest rate goes on."""

    def __init__(self, flows: Iterable[Flow]) -> None:
        by_period = {0.0: 1.0} | {flow.periods: flow.factor for flow in flows if flow.factor > 0}
        self.periods = np.array(sorted(by_period))
        self.factors = np.array([by_period[period] for period in self.periods])
        self.logs = np.log(self.factors)

    def at(self, period: float) -> float:
        if len(self.periods) < 2:
            return 1.0
        later = int(np.clip(self.periods.searchsorted(period), 1, len(self.periods) - 1))
        start, end = self.periods[later - 1 : later + 1]
        share = (period - start) / (end - start)
        return math.exp((1 - share) * self.logs[later - 1] + share * self.logs[later])

    @cached_property
    def rounding(self) -> float:
        """How far rounding may have moved a factor."""
        place = last_place(self.factors)
        return 0.51 * place + 1e-9 if place < 0.1 else 1e-9

    @cached_property
    def flat_rate(self) -> float | None:
        """The one rate a period that gives every factor, to within their rounding."""
        if not (timed := self.periods != 0).any():
            return None
        periods, factors = self.periods[timed], self.factors[timed]
        ends = np.sort(
            [np.maximum(factors + gap, 1e-300) ** (-1 / periods) for gap in (self.rounding, -self.rounding)],
            axis=0,
        )
        low, high = ends[0].max() - 1, ends[1].min() - 1
        if low > high:
            return None
        middle = float(low + high) / 2
        return next(
            (rate for places in range(2, 10) if low <= (rate := round(middle, places)) <= high), middle
        )


@dataclass(eq=False)
class Timeline:
    """The flows of one row or column, in the order of their cells."""

    flows: list[Flow]
    across: bool
    labels: list[Labels]
    delay: float = 0.0  # The periods by which an input cell puts it after the other lines.
    _fits: dict[Labels, "LabelFit"] = field(default_factory=dict)

    @cached_property
    def discounted(self) -> list[Flow]:
        return [flow for flow in self.flows if flow.periods]

    @cached_property
    def factors(self) -> Factors:
        return Factors(self.flows)

    @property
    def cells(self) -> list[Address]:
        return list(dict.fromkeys(flow.cell for flow in self.flows if flow.value))

    def fit(self, labels: Labels) -> "LabelFit":
        if labels not in self._fits:
            self._fits[labels] = _fitted(self.discounted, labels)
        return self._fits[labels]

    def pace(self, labels: Labels) -> float | None:
        return self.fit(labels).pace

    def lag(self, labels: Labels) -> float | None:
        return self.fit(labels).lag


class LabelFit(NamedTuple):
    """How a line's periods go with some labels."""

    periods: dict[float, float]  # By label. A cell with two periods has the lesser.
    pace: float | None = None  # By how many periods it usually moves on, for each step of 1 in the labels.
    lag: float | None = None  # Its periods less its labels, if they keep step or it has only one flow.
    misfit: float = 0.0  # How far its periods stray from that, on average.

    def due(self, time: float) -> float:
        """The periods for a label. Between dates, those of the line's own flow are the more exact."""
        usual = time + (self.lag or 0.0)
        own = self.periods.get(time, usual)
        return own if abs(own - usual) < 0.1 else usual


def _fitted(flows: Sequence[Flow], labels: Labels) -> LabelFit:
    by_time: dict[float, float] = {}
    for flow in flows:
        if (time := labels.at(flow.cell)) is not None:
            by_time[time] = min(flow.periods, by_time.get(time, math.inf))
    if not by_time:
        return LabelFit({})
    times, periods = np.array(list(by_time.items())).T
    pace = round(median((np.diff(periods) / np.diff(times)).tolist()), 2) if len(times) > 1 else None
    if pace not in (1, None):
        return LabelFit(by_time, pace)
    lag = round(median((periods - times).tolist()), 9)
    return LabelFit(by_time, pace, lag, round(float(np.abs(periods - times - lag).mean()), 6))


def timelines_of(value: Breakdown, finder: LabelFinder) -> list[Timeline]:
    """The longest first."""
    outer = [part for flow in value.outer for part in _by_year(flow, finder)]
    directions = directions_of(outer, {}, value.graph)
    counts = Counter((flow.cell.sheet, directions[flow.cell]) for flow in outer if flow.periods)
    lengths = Counter(line_of(flow.cell, directions[flow.cell]) for flow in outer if flow.periods)
    for cell, across in directions.items():
        if lengths[line_of(cell, across)] < 3:  # Its own times show no direction, so it takes its sheet's.
            lead = counts[cell.sheet, True] - counts[cell.sheet, False]
            directions[cell] = lead > 0 if abs(lead) > 1 else not finder.over(cell, False)
    timelines = []
    for flows in by_line(sorted(outer), directions).values():
        across = directions[flows[0].cell]
        is_one_cell_each = len({flow.cell for flow in flows}) * 2 >= len(flows)
        labels = finder.over(flows[len(flows) // 2].cell, across) if is_one_cell_each else []
        timelines.append(Timeline(flows, across, labels))
    return sorted(timelines, key=lambda line: -len(line.discounted))


def _by_year(whole: Flow, finder: LabelFinder) -> list[Flow]:
    """An undiscounted total of several years' flows, as those flows. Any other flow stays as it is."""
    if whole.periods or not whole.is_whole_cell:
        return [whole]
    sums = finder.graph.remembered(Sums, lambda: Sums(finder.graph))

    def adds_up_years(cell: Address, depth: int = 0) -> bool:
        cells = [piece.area.first for piece in sums.of(cell)[1] if piece.area and not piece.area.is_fixed]
        if len(cells) < 2:
            return False
        for across in (True, False):
            if len({place_along(each, across) for each in cells if finder.over(each, across)}) > 1:
                return True
        return depth < _MOST_SUBTOTALS and any(adds_up_years(each, depth + 1) for each in cells)

    flows, waiting = [], [whole]
    while waiting:
        flow = waiting.pop()
        finder.graph.spend(STEPS_FOR_A_CELL)
        if flow.is_whole_cell and adds_up_years(flow.cell):
            waiting += as_flows(flow, sums.of(flow.cell)[1])
        else:
            flows.append(flow)
    return flows


def change_from(refactored: Sequence[tuple[Flow, float]]) -> float:
    """How far a present value moves if some of its flows get new factors."""
    return sum(flow.weight * flow.value * (factor - flow.factor) for flow, factor in refactored)
