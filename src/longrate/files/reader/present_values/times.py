"""What a sheet's own years or dates say of the periods that its factors imply.

The factors decide when each flow falls. The labels only say how long a period is and which year is year 0.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.timing import decimal_year
from longrate.files.cells.time_text import written_time
from longrate.files.headings import YEAR_WORDS, is_time_heading
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.flows import Flow, by_line, directions_of
from longrate.files.reader.tables.axis import periods_a_year
from longrate.files.words import words

_NEAREST, _FIRST = 80, 15
"""Labels are looked for in so many rows over a line, and in so many at the top of its sheet."""
_PERIODS_A_YEAR = (1, 2, 4, 12)
_LONGEST_STEP = 10
_MOST_APART = 1.01
"""A flow may be discounted from the start of its year or from the end."""
_SLIP = 0.9  # Years.


class Timing(NamedTuple):
    periods_a_year: int | None = None  # None if no label says.
    year_zero: int | None = None  # If calendar years say.
    odd: tuple[Flow, float] | None = None  # A flow whose factor disagrees with its label, and that label.
    heading: str = ""  # Of the labels.


class _Labels(NamedTuple):
    years: Floats
    are_calendar_years: bool
    heading: str


def timing_of(flows: Sequence[Flow], graph: FormulaGraph) -> Timing:
    """Read the labels of the longest line. A line whose cells each fall at several times has none."""
    directions = directions_of(flows, {}, graph)
    lines = [sorted(x) for x in by_line(flows, directions).values() if len({f.cell for f in x}) == len(x)]
    longest: list[Flow] = max(lines, key=len, default=[])
    if len(longest) < 2:
        return Timing()
    across, periods = directions[longest[0].cell], np.array([flow.periods for flow in longest])
    candidates = list(_labels_of([flow.cell for flow in longest], across, graph))
    if not candidates:
        return Timing()
    labels = max(candidates, key=lambda run: (_periods_a_year(run, periods), run.are_calendar_years))
    count = _periods_a_year(labels, periods)
    offsets = labels.years - periods / count
    offset = float(np.median(offsets))
    is_yearly = labels.are_calendar_years and count == 1 and offset % 1 == 0 and (offsets == offset).all()
    alike = [line for line in lines if directions[line[0].cell] == across]
    odd = _first_odd(alike, longest, labels.years - offset, count, across)
    return Timing(count, round(offset) if is_yearly else None, odd, labels.heading)


def _first_odd(
    lines: list[list[Flow]], model: list[Flow], years: Floats, count: int, across: bool
) -> tuple[Flow, float] | None:
    """The first flow whose factor disagrees with its label. The labels give `years` to `model`'s flows."""

    def place(flow: Flow) -> int:
        return flow.cell.column if across else flow.cell.row

    labelled = dict(zip(map(place, model), years.tolist(), strict=True))
    for line in lines:
        if not _is_under_same_labels(line, model, across):
            continue
        flows = [flow for flow in sorted(line, key=place) if place(flow) in labelled]
        gaps = [labelled[place(flow)] - flow.periods / count for flow in flows]
        for flow, gap in zip(flows, gaps, strict=True):
            if flow.value and abs(gap) > _MOST_APART:
                return flow, labelled[place(flow)]
        if (slip := _first_slip(gaps)) and any(flow.value for flow in flows[slip:]):
            return flows[slip], flows[slip].periods / count + gaps[slip] - gaps[slip - 1]
    return None


def _first_slip(gaps: list[float]) -> int | None:
    """Where a line's factors slip by a year against its labels, as when one factor is a copy of the last.

    The first and last flows may stand apart, as an outlay in year 0 and a terminal value do.
    """
    return next((at for at in range(2, len(gaps) - 1) if abs(gaps[at] - gaps[at - 1]) > _SLIP), None)


def _is_under_same_labels(line: list[Flow], model: list[Flow], across: bool) -> bool:
    """Whether a line shares the model's labels: it is on that sheet, and is long or stands close by."""
    one, other = line[0].cell, model[0].cell
    apart = abs(one.row - other.row) if across else abs(one.column - other.column)
    return one.sheet == other.sheet and (len(line) > 2 or apart <= 3)


def _periods_a_year(labels: _Labels, periods: Floats) -> int:
    """How many periods make a year: 1, unless each cell is one period and under a year from the last."""
    if np.median(np.diff(periods)) != 1 or periods[-1] == periods[0]:
        return 1
    years_each = (labels.years[-1] - labels.years[0]) / (periods[-1] - periods[0])
    if not years_each > 0:
        return 1
    return min(_PERIODS_A_YEAR, key=lambda count: abs(np.log(years_each * count)))


def _labels_of(cells: list[Address], across: bool, graph: FormulaGraph) -> Iterator[_Labels]:
    """Each run of times in step with some cells, the nearest first."""
    sheet = graph.sheet(cells[0].sheet)
    line = cells[0].row if across else cells[0].column
    before = [place for place in (sheet.rows if across else sheet.columns) if place < line]

    def held(place: int, some: list[Address]) -> list[object]:
        return [sheet.held(place, x.column) if across else sheet.held(x.row, place) for x in some]

    for place in dict.fromkeys([*before[::-1][:_NEAREST], *before[:_FIRST]]):
        if not _may_be_times(held(place, cells[-3:])):
            continue
        second = cells[1]._replace(row=place) if across else cells[1]._replace(column=place)
        caption = (captions.beside if across else captions.above)(graph, second)
        if labels := _as_labels(held(place, cells), caption.text if caption else ""):
            yield labels


def _may_be_times(held: list[object]) -> bool:
    """A quick test, on the last few labels of a run."""
    known = [time for time in map(time_in, held) if time is not None]
    return bool(known) and all(0 <= later - earlier <= _LONGEST_STEP for earlier, later in pairwise(known))


def _as_labels(held: list[object], heading: str) -> _Labels | None:
    """Dates and calendar years are times by their form. A count is one only if its periods are named."""
    if (times := _rising_times(held)) is None:
        return None
    if any(isinstance(each, date) for each in held):
        return _Labels(times, False, heading)
    if times.min() >= 1900 and times.max() < 2600 and np.allclose(times * 12, np.rint(times * 12), rtol=0):
        return _Labels(times, True, heading)
    count = 1 if isinstance(held[1], str) else _periods_named(heading)  # "Year 3" is its own heading.
    return _Labels(times / count, False, heading) if count else None


def _rising_times(held: list[object]) -> Floats | None:
    """The first and the last may be words, such as "Initial" and "Terminal value"."""
    times = np.array([time_in(each) for each in held], dtype=float)
    steps = np.diff(times[np.isfinite(times)])
    if np.isnan(times[1:-1]).any() or not steps.any() or steps.min() < 0 or steps.max() > _LONGEST_STEP:
        return None
    if np.isnan(times[0]):
        times[0] = times[1] - steps.mean()
    if np.isnan(times[-1]):
        times[-1] = times[-2] + steps.mean()
    return times


def _periods_named(heading: str) -> int:
    """How many make a year, of the periods that a heading names. 0 for the likes of "Period" and "t"."""
    if captions.mentions(heading, "half_years") and len(words(heading)) <= 3:
        return 2
    if not is_time_heading(heading):
        return 0
    count = periods_a_year(heading)
    return count if count != 1 or any(word.rstrip("s") in YEAR_WORDS for word in words(heading)) else 0


def time_in(held: object) -> float | None:
    """A label as a number of years, or of periods."""
    if type(held) is float:
        return held
    if isinstance(held, date):
        return decimal_year(held)
    if not isinstance(held, str) or not re.search(r"\d", held) or not (parts := written_time(held.strip())):
        return None
    year = parts.year + 2000 if parts.short else parts.year
    if parts.form == "months":
        return year / 12
    is_fiscal = parts.form == "pair" and parts.month == (year + 1) % 100
    return float(year) if parts.form in ("year", "range") or is_fiscal else year + (parts.month - 1) / 12
