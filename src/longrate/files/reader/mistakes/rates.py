"""Factors that do not follow from one rate, or from one schedule of rates."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from longrate.files.reader.formulas.expressions import Address, Area
from longrate.files.reader.formulas.precedents import Precedents, holds_cell
from longrate.files.reader.formulas.recalculation import Recalculation
from longrate.files.reader.mistakes.growth_as_rate import is_also_growth, with_discount_rate
from longrate.files.reader.mistakes.mistake import Mistake, described, place_of, rate_text
from longrate.files.reader.mistakes.timelines import Factors, Timeline, change_from
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.factors import Rate, periods_of
from longrate.files.reader.present_values.flows import Flow
from longrate.files.reader.present_values.terms import Discounted

HEALTH_RATE = 0.015
"""The rate for health effects in the UK until 2026, and in the Netherlands and Belgium."""
_HIGHEST_GROWTH = 0.0249
_MOST_BANDS = 7


class RateGroup(NamedTuple):
    """Lines that share their factors."""

    lines: list[Timeline]
    factors: Factors
    source: Rate | None  # The first rate behind them.

    @property
    def flows(self) -> list[Flow]:
        return [flow for line in self.lines for flow in line.discounted]

    @property
    def first_rate(self) -> float:
        """Its flat rate, or else that of its first years."""
        early = Factors(flow for flow in self.flows if flow.periods <= 20).flat_rate
        return early if early is not None else 1 / self.factors.at(1) - 1

    @property
    def cell(self) -> Address | None:
        return self.source.cell if self.source else None


def rate_groups(value: Breakdown, timelines: Sequence[Timeline]) -> list[RateGroup]:
    """The discounted lines by their factors. The group that is likeliest to be right comes first."""
    sources = {
        (periods_of(term.powers), term.factor): term.powers[0][0] for term in value.terms if term.powers
    }
    members: list[list[Timeline]] = []
    for line in timelines:
        if not any(flow.value for flow in line.discounted):
            continue
        if group := next((each for each in members if _agree(line.factors, each[0].factors)), None):
            group.append(line)
        else:
            members.append([line])
    groups = []
    for lines in members:
        flows = [flow for line in lines for flow in line.discounted]
        first = min(flows, key=lambda flow: abs(flow.periods))
        groups.append(RateGroup(lines, Factors(flows), sources.get((first.periods, first.factor))))
    return sorted(groups, key=lambda group: _standing(value, group), reverse=True)


def _agree(one: Factors, other: Factors) -> bool:
    """Whether two lines have the same factors, over the periods that the second spans."""
    shared = np.isin(one.periods, other.periods) & (one.periods != 0)
    compared = shared if shared.any() else one.periods != 0
    theirs = np.array([other.at(period) for period in one.periods[compared]])
    slack = one.rounding + other.rounding + (1e-7 if shared.any() else 2e-3)
    return bool((np.abs(one.factors[compared] - theirs) <= slack).all())


def _standing(value: Breakdown, group: RateGroup) -> tuple[bool, ...]:
    """A key by which the right factors sort last."""

    def is_named(topic: captions.Topic) -> bool:
        return group.cell is not None and captions.says(value.graph, group.cell, topic)

    is_another_rate = _is_for_health(group) or is_named("not_discounting")
    is_above_usual_growth = group.first_rate > _HIGHEST_GROWTH
    return (
        not is_another_rate,
        is_named("discounting"),
        group.cell is not None,
        is_above_usual_growth,
        len(group.lines) > 1,
    )


def _is_for_health(group: RateGroup) -> bool:
    return math.isclose(group.first_rate, HEALTH_RATE, abs_tol=1e-4)


def _has_plain_rates(group: RateGroup) -> bool:
    """Otherwise its factors hold growth too, as they do where one cell serves for both."""
    return (
        all(flow.periods > 0 for flow in group.flows) and -0.05 < group.first_rate < 1 and _is_steady(group)
    )


def _is_steady(group: RateGroup) -> bool:
    return (
        group.source is None
        or group.source.is_implied
        or abs(group.source.base - 1 - group.first_rate) < 0.02
    )


def is_deliberate(value: Breakdown, group: RateGroup, groups: Sequence[RateGroup]) -> bool:
    """Whether a second rate is that for health, is called a discount rate, or is one of a table of rates."""
    main = groups[0]
    if _is_for_health(group) and main.first_rate > group.first_rate:
        return True
    if group.cell is None or group.cell == main.cell:
        return False
    return len({each.cell for each in groups if each.cell}) > 2 or captions.says(
        value.graph, group.cell, "discounting"
    )


def mixed_rates(value: Breakdown, groups: Sequence[RateGroup], precedents: Precedents) -> Iterator[Mistake]:
    main, *others = groups
    for group in others:
        if is_deliberate(value, group, groups) or not _has_plain_rates(group):
            continue
        cells = [cell for line in group.lines for cell in line.cells]
        text = (
            f"{described(value.graph, cells, group.lines[0].across)} is discounted {_by(group)}, and the "
            f"other lines {_by(main)}."
        )
        cells += [*discounting_cells(value, group.flows), *filter(None, [group.cell, main.cell])]
        if group.cell and group.cell != main.cell and is_also_growth(precedents, group.cell):
            change = _change_at_main_rate(value, group.cell, main, precedents)
            yield Mistake("mixed-rates", cells, text, change=change, moves_times=True)
        else:
            refactored = [(flow, main.factors.at(flow.periods)) for flow in group.flows]
            yield Mistake("mixed-rates", cells, text, change=change_from(refactored))


def _change_at_main_rate(
    value: Breakdown, cell: Address, main: RateGroup, precedents: Precedents
) -> float | None:
    """From discounting at the main lines' rate in place of a cell's. Only one yearly rate can stand there."""
    rate = main.factors.flat_rate
    if rate is None or (value.timing.periods_a_year or 1) != 1:
        return None
    corrected = Recalculation(precedents, with_discount_rate(precedents, cell, rate)).number(value.cell)
    return None if corrected is None else corrected - value.saved


def _by(group: RateGroup) -> str:
    rate = group.factors.flat_rate
    what = (
        f"at {rate_text(rate)}"
        if rate is not None
        else f"at rates that start at {rate_text(group.first_rate)}"
    )
    return f"{what} from {group.cell}" if group.cell else f"{what}, which is typed into the formula"


def discounting_cells(value: Breakdown, flows: Sequence[Flow]) -> list[Address]:
    """The formulas in which some flows meet their factors."""
    keys = {(flow.periods, flow.factor) for flow in flows}
    homes = (term.amount.home for term in value.terms if (periods_of(term.powers), term.factor) in keys)
    return [cell for cell in dict.fromkeys(homes) if isinstance(value.tracer.cell(cell), Discounted)]


def mixed_bases(value: Breakdown, timelines: Sequence[Timeline]) -> Iterator[Mistake]:
    """Lines under the same years are discounted to different years. Half a year apart is a convention."""
    main = timelines[0]
    if not main.labels:
        return
    labels = main.labels[0]
    lags = {
        line: round(lag - line.delay, 9)
        for line in timelines
        if labels in line.labels and (lag := line.lag(labels)) is not None
    }
    if len(set(lags.values())) < 2:
        return
    counts = [each for each in main.labels if each.is_count]

    def standing(line: Timeline) -> tuple[int, bool, float]:
        follows_count = any(line.lag(count) == 0 for count in counts)
        return list(lags.values()).count(lags[line]), follows_count, -lags[line]

    model = max(lags, key=standing)
    odd = [line for line, lag in lags.items() if abs(lag - lags[model]) >= 1 and line.cells]
    if not odd:
        return
    refactored = [
        (flow, model.factors.at(time + lags[model] + line.delay))
        for line in odd
        for flow in line.flows
        if (time := labels.at(flow.cell)) is not None
    ]
    gap = lags[odd[0]] - lags[model]
    cells = [cell for line in odd for cell in line.cells]
    text = (
        f"{described(value.graph, cells, main.across)} is discounted to another base than the other lines: "
        f"by {abs(gap):g} {'more' if gap > 0 else 'less'} than their number of periods in each year."
    )
    yield Mistake("mixed-rates", cells, text, change=change_from(refactored))


class _Band(NamedTuple):
    rate: float
    last: float  # Its last period.
    length: int


def spot_for_forward(value: Breakdown, groups: Sequence[RateGroup]) -> Iterator[Mistake]:
    """The factors are those of a few round rates, each applied all the way from year 0."""
    for group in groups:
        bands = _spot_bands(group.factors)
        if not 1 < len(bands) <= _MOST_BANDS or not all(band.length > 2 for band in bands[:-1]):
            continue
        later = [flow for flow in group.flows if flow.periods > bands[0].last]
        first, second = bands[:2]
        text = (
            f"The rate changes from {rate_text(first.rate)} to {rate_text(second.rate)} after year "
            f"{value.years(first.last):g}, but the later rate is applied all the way from year 0. So the "
            f"factor goes from {group.factors.at(first.last):.4g} to {group.factors.at(first.last + 1):.4g} "
            "in one period. Each band's rate should apply only to its own years."
        )
        refactored = [(flow, _chained(bands, flow.periods)) for flow in later]
        cells = [*factor_cells(value, later), *discounting_cells(value, later)]
        yield Mistake("spot-for-forward", cells, text, change=change_from(refactored))


def _spot_bands(factors: Factors) -> list[_Band]:
    """The runs of periods whose factors are powers of one round rate. None of them, unless all are."""
    bands: list[_Band] = []
    for period, factor in zip(factors.periods.tolist(), factors.factors.tolist(), strict=True):
        if period <= 0:
            continue
        if bands and abs((1 + bands[-1].rate) ** -period - factor) <= factors.rounding:
            bands[-1] = _Band(bands[-1].rate, period, bands[-1].length + 1)
            continue
        exact = factor ** (-1 / period) - 1
        rates = (round(exact / step) * step for step in (0.005, 0.0025, 0.001, 0.0001))
        rate = next((x for x in rates if abs((1 + x) ** -period - factor) <= factors.rounding), None)
        if rate is None or (bands and abs(rate - bands[-1].rate) < 0.002):
            return []
        bands.append(_Band(rate, period, 1))
    return bands


def _chained(bands: Sequence[_Band], period: float) -> float:
    factor, start = 1.0, 0.0
    for band in bands:
        end = period if band is bands[-1] else min(math.ceil(band.last), period)
        factor, start = factor * (1 + band.rate) ** (start - end), end
    return factor


def factor_cells(value: Breakdown, flows: Sequence[Flow]) -> list[Address]:
    """The cells that hold the factors of some flows, or their inverses."""
    by_key = value.graph.remembered((factor_cells, value), lambda: _factor_cells_by_key(value))
    keys = {(flow.periods, round(flow.factor, 10)) for flow in flows}
    return sorted(cell for key in keys for cell in by_key.get(key, ()))


def _factor_cells_by_key(value: Breakdown) -> dict[tuple[float, float], list[Address]]:
    """The factors that its discounting formulas refer to, by their periods and their size."""
    factors = dict(value.tracer.factors())
    if not factors:
        return {}
    homes = filter(value.graph.has_formula, {term.amount.home for term in value.terms if term.powers})
    areas = {part for home in homes for part in value.graph.parts_of(home) if type(part) is Area}
    cells = {area.first for area in areas if area.is_cell} & factors.keys()
    cells.update(cell for area in areas if not area.is_cell for cell in factors if holds_cell(area, cell))
    by_key: dict[tuple[float, float], list[Address]] = {}
    for cell in cells:
        periods, size = periods_of(factors[cell].powers), factors[cell].value
        if size:
            by_key.setdefault((abs(periods), round(size if periods > 0 else 1 / size, 10)), []).append(cell)
    return by_key


def stray_factor(value: Breakdown, groups: Sequence[RateGroup]) -> Iterator[Mistake]:
    """One typed factor is out of line, among others that all follow one rate."""
    for group in groups:
        periods = group.factors.periods
        if group.factors.flat_rate is not None or not 5 <= len(periods) <= 400:
            continue
        if (period := _stray_period(group)) is None:
            continue
        flows = [flow for flow in group.flows if flow.periods == period]
        due = _due_beside(group, period)
        cells = factor_cells(value, flows)
        if due is not None and cells and abs(due - flows[0].factor) > 10 * group.factors.rounding:
            text = (
                f"{place_of(cells)} holds the factor {flows[0].factor:.6g}, where those around it give "
                f"{due:.6g}."
            )
            yield Mistake("typed-over", cells, text, change=change_from([(flow, due) for flow in flows]))


def _stray_period(group: RateGroup) -> float | None:
    """The period whose factor lies farthest from the line between its neighbours."""
    periods, logs = group.factors.periods, group.factors.logs
    bends = np.abs(np.diff(np.diff(logs) / np.diff(periods))) * group.factors.factors[1:-1]
    return float(periods[1 + bends.argmax()]) if bends.any() else None


def _due_beside(group: RateGroup, period: float) -> float | None:
    """The factor of a period, if one rate gives the three on either side of it."""
    near = sorted(
        {(flow.periods, flow.factor) for flow in group.flows if 0 < abs(flow.periods - period) <= 3}
    )
    if len(near) < 3:
        return None
    periods, factors = np.array(near).T
    slope, level = np.polyfit(periods, np.log(factors), 1)
    fits = np.abs(np.exp(level + slope * periods) - factors).max() <= 2 * group.factors.rounding
    return math.exp(level + slope * period) if fits else None
