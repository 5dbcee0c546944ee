"""The choices behind a present value that are no mistakes, in words."""

import math
from collections.abc import Iterator, Sequence

from longrate.files.reader.mistakes.mistake import described, rate_text
from longrate.files.reader.mistakes.rates import RateGroup, is_deliberate
from longrate.files.reader.mistakes.timelines import Timeline
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.times import time_in

_PERIODS = {2: "half-years", 4: "quarters", 12: "months"}


def conventions_of(
    value: Breakdown, timelines: Sequence[Timeline], groups: Sequence[RateGroup]
) -> Iterator[str]:
    if period := _PERIODS.get(value.timing.periods_a_year or 1):
        yield f"Its periods are {period}, and each rate here is for a year."
    else:
        yield from _timing(value, timelines)
    for line in timelines:
        if line.delay and line.cells:
            names = described(value.graph, line.cells, line.across)
            yield f"An input cell moves {names} by {line.delay:g} periods."
    for group in groups[1:]:
        if is_deliberate(value, group, groups):
            cells = [cell for line in group.lines for cell in line.cells]
            names = described(value.graph, cells, group.lines[0].across)
            yield f"{names} has a rate of its own, which starts at {rate_text(group.first_rate)}."


def _timing(value: Breakdown, timelines: Sequence[Timeline]) -> Iterator[str]:
    lines = [line for line in timelines if len(line.discounted) > 1]
    mid_year = [line for line in lines if all(x.periods % 1 == 0.5 for x in line.discounted[:2])]
    if mid_year and len(mid_year) == len(lines):
        yield "Its flows fall in the middle of their years."
    elif mid_year:
        cells = [cell for line in mid_year for cell in line.cells]
        names = described(value.graph, cells, mid_year[0].across)
        yield f"The flows of {names} fall in the middle of their years."
    elif min(flow.periods for flow in value.outer) == 1:
        yield "Its flows fall at the ends of their years, so the first is discounted by a whole year."
    if any(flow.periods < 0 and flow.value for flow in value.outer):
        yield "Flows before year 0 are carried forward to it."


def calendar_of(
    value: Breakdown, timelines: Sequence[Timeline]
) -> tuple[float | None, tuple[int, int] | None]:
    """The calendar year that it discounts to, and those of its first and last flows, if its labels say."""
    main = timelines[0]
    labels = next((each for each in main.labels if not each.is_count), None)
    if labels is None:
        return value.timing.year_zero, None
    cells = (cell for line in timelines if labels in line.labels for cell in line.cells if labels.at(cell))
    held = (value.graph.sheet(cell.sheet).held(*labels.cell_over(cell)[1:]) for cell in cells)
    years = [math.floor(time_in(each) or 0) for each in held]
    lag = main.lag(labels)
    return None if lag is None else round(-lag, 1), (min(years), max(years)) if years else None
