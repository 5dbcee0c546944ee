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
_PERIODS_A_YEAR = (2, 4, 12)
_MOST_APART = 1.01
"""A flow may be discounted from the start of its year or from the end."""


class Timing(NamedTuple):
    periods_a_year: int | None = None  # None if no label says.
    year_zero: int | None = None  # If calendar years say.
    odd: tuple[Flow, float] | None = (
        None  # A flow whose factor disagrees with its label, and its label's time.
    )


class _Labels(NamedTuple):
    years: Floats
    is_calendar: bool


def timing_of(flows: Sequence[Flow], graph: FormulaGraph) -> Timing:
    directions = directions_of(flows, {}, graph)
    lines = [line for line in by_line(flows, directions).values() if len({x.cell for x in line}) == len(line)]
    if not lines or len(longest := max(lines, key=len)) < 2:
        return Timing()
    line = sorted(longest)
    across, periods = directions[line[0].cell], np.array([flow.periods for flow in line])
    every = list(_labels_of([flow.cell for flow in line], across, graph))
    if not every:
        return Timing()
    labels = max(every, key=lambda each: (_shortness(each, periods), each.is_calendar))
    count = _shortness(labels, periods)
    offset = float(np.median(labels.years - periods / count))
    by_place = {flow.cell[2 if across else 1]: year for flow, year in zip(line, labels.years, strict=True)}
    odd = None
    for flow in (flow for each in lines for flow in each if _is_in_table(flow, each, line, directions)):
        year = by_place.get(flow.cell[2 if across else 1])
        if year is not None and flow.value and abs(year - offset - flow.periods / count) > _MOST_APART:
            odd = odd or (flow, year - offset)
    is_yearly = labels.is_calendar and count == 1 and not (labels.years - periods - offset).any()
    return Timing(count, round(offset) if is_yearly and offset % 1 == 0 else None, odd)


def _is_in_table(flow: Flow, own: list[Flow], line: list[Flow], directions: dict[Address, bool]) -> bool:
    """Whether a flow stands under the same labels as `line`: in it, or in a long line close by."""
    cell, model = flow.cell, line[0].cell
    if cell.sheet != model.sheet or directions[cell] != directions[model]:
        return False
    is_close = abs(cell.row - model.row) <= 3 if directions[model] else abs(cell.column - model.column) <= 3
    return len(own) > 2 or is_close


def _shortness(labels: _Labels, periods: Floats) -> int:
    """How many periods make a year. It is 1 unless each cell is a period on, and its label under a year."""
    if np.median(np.diff(periods)) != 1 or periods[-1] == periods[0]:
        return 1
    years_each = (labels.years[-1] - labels.years[0]) / (periods[-1] - periods[0])
    if not years_each > 0:
        return 1
    return min((1, *_PERIODS_A_YEAR), key=lambda count: abs(np.log(years_each * count)))


def _labels_of(cells: list[Address], across: bool, graph: FormulaGraph) -> Iterator[_Labels]:
    """Each run of times in step with some cells, the nearest first."""
    sheet = graph.sheet(cells[0].sheet)
    own = cells[0].row if across else cells[0].column
    before = [place for place in (sheet.rows if across else sheet.columns) if place < own]
    for place in dict.fromkeys([*before[::-1][:_NEAREST], *before[:_FIRST]]):
        ends = [(place, x.column) if across else (x.row, place) for x in cells[-3:]]
        if not _may_be_times([_time_in(sheet.held(*end)) for end in ends]):
            continue
        headings = [x._replace(row=place) if across else x._replace(column=place) for x in cells]
        if labels := _as_labels(headings, across, graph):
            yield labels


def _may_be_times(last: list[float | None]) -> bool:
    """A quick test, on the last few labels of a run."""
    known = [time for time in last if time is not None]
    return bool(known) and all(0 <= later - earlier <= 10 for earlier, later in pairwise(known))


def _as_labels(cells: list[Address], across: bool, graph: FormulaGraph) -> _Labels | None:
    held = [graph.sheet(cell.sheet).held(cell.row, cell.column) for cell in cells]
    times = np.array([_time_in(each) for each in held], dtype=float)
    if np.isnan(times[1:-1]).any() or np.isfinite(times).sum() < 2:
        return None
    step = np.nanmean(np.diff(times))
    if np.isnan(times[0]):  # Such as "Initial" before the first year.
        times[0] = times[1] - step
    if np.isnan(times[-1]):  # Such as "Terminal value" after the last.
        times[-1] = times[-2] + step
    if not (0 < step <= 10 and 0 <= np.diff(times).min() <= np.diff(times).max() <= 10):
        return None
    is_dated = any(isinstance(each, date) for each in held)
    if is_dated or (times.min() >= 1900 and times.max() < 2600 and not (times * 12 % 1 > 1e-6).any()):
        return _Labels(times, is_calendar=not is_dated)
    caption = (captions.beside if across else captions.above)(graph, cells[1])
    heading = caption.text if caption else ""
    if isinstance(held[1], str):  # Such as "Year 3", which is its own heading.
        return _Labels(times, is_calendar=False)
    if captions.mentions(heading, "half_years") and len(words(heading)) <= 3:
        return _Labels(times / 2, is_calendar=False)
    if is_time_heading(heading) and (count := periods_a_year(heading)) and _names_length(heading):
        return _Labels(times / count, is_calendar=False)
    return None


def _names_length(heading: str) -> bool:
    """Whether a heading says how long a period is, as "Year" and "Month" do, and "Period" does not."""
    return periods_a_year(heading) != 1 or any(word.rstrip("s") in YEAR_WORDS for word in words(heading))


def _time_in(held: object) -> float | None:
    """A label as a number of years, or of periods."""
    if type(held) is float:
        return held
    if isinstance(held, date):
        return decimal_year(held)
    if not isinstance(held, str) or not re.search(r"\d", held) or not (found := written_time(held.strip())):
        return None
    year = found.year + 2000 if found.short else found.year
    if found.form == "months":
        return year / 12
    is_fiscal = found.form == "pair" and found.month == (year + 1) % 100
    return float(year) if found.form in ("year", "range") or is_fiscal else year + (found.month - 1) / 12
