"""Whether a line flows year after year, or only at the times that its table lists."""

import re
from enum import Enum, auto
from functools import partial

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.core.timing import FIRST_CALENDAR_YEAR
from longrate.files.cells.grid import Ints
from longrate.files.flow_lines import FlowLine
from longrate.files.headings import mentions
from longrate.files.vocabularies import any_of
from longrate.files.words import plain_letters

_ranges = partial(any_of, "ranges")
PER_YEAR = (
    rf"(?:\b{_ranges('per')}|/) ?{_ranges('year')}\b|\b{_ranges('per_annum')}\b"
    rf"|{_ranges('yearly')}(?! {_ranges('yearly_papers')})"
)
_MOST_GROWTH = 4
"""From one sample year to the next, a flow that runs on seldom grows or shrinks by more than this factor."""


class Pace(Enum):
    """How often a line flows, as far as its words say."""

    YEARLY = auto()  # "Cost per year".
    RUNNING = auto()  # "Operating costs".
    UNKNOWN = auto()
    SINGLE = auto()  # "Payments", each of which may stand alone.
    ONE_OFF = auto()  # "Investment".


def pace_of(line: FlowLine) -> Pace:
    table, cells = line.parts[0]
    if _says_yearly(" ".join((cells.name, cells.unit, *cells.sections))):
        return Pace.YEARLY
    if mentions(cells.name, "lines", "one_off"):
        return Pace.ONE_OFF
    if any(map(_says_yearly, (*table.axis.corner[-2:], *table.titles[:3]))):
        return Pace.YEARLY
    if mentions(cells.name, "lines", "running"):
        return Pace.RUNNING
    return Pace.SINGLE if mentions(cells.name, "lines", "single") else Pace.UNKNOWN


def _says_yearly(text: str) -> bool:
    """Whether a text says that amounts are yearly. "3.5% a year" and "Annual discount rate" do not."""
    is_about_rate = "%" in text or mentions(text, "lines", "rate", "ratio_alone")
    return bool(re.search(PER_YEAR, plain_letters(text))) and not is_about_rate


def runs_through_gaps(pace: Pace, years: Ints, amounts: Floats) -> bool:
    """Whether a line seems to go on through years that its table skips, by its words and its shape."""
    steps, sizes = np.diff(years), np.abs(amounts)
    if pace is Pace.YEARLY:
        return bool(((steps > 1) & (sizes[:-1] > 0) & (sizes[1:] > 0)).any())
    if pace in (Pace.SINGLE, Pace.ONE_OFF):
        return False
    goes_on = np.sign(amounts[:-1]) * np.sign(amounts[1:]) > 0  # For each step from one time to the next.
    if pace is Pace.RUNNING:
        return _skips_one_year(goes_on, steps) or _has_run(goes_on & (steps > 1), 2)
    goes_on &= np.maximum(sizes[:-1], sizes[1:]) <= _MOST_GROWTH * np.minimum(sizes[:-1], sizes[1:])
    least = 2 if years[0] >= FIRST_CALENDAR_YEAR else 3
    return _skips_one_year(goes_on, steps) or _has_run(goes_on & _round_steps(years, sizes), least)


def _skips_one_year(goes_on: NDArray[np.bool_], steps: Ints) -> bool:
    """Whether a yearly flow has a hole, as it has in 2026, 2027, 2029, 2030."""
    yearly = goes_on & (steps == 1)
    return bool((yearly[:-2] & (goes_on & (steps == 2))[1:-1] & yearly[2:]).any())


def _round_steps(years: Ints, sizes: Floats) -> NDArray[np.bool_]:
    """Which steps lead to a year of the kind that is picked as a sample, as in 2026, 2030, 2035."""
    steps = np.diff(years)
    is_round = np.isin(steps, (5, 10)) | ((steps > 1) & (steps < 10) & (years[1:] % 5 == 0))
    if years[0] >= FIRST_CALENDAR_YEAR:  # As in 2030, 2050 and 2100. Equal amounts may be renewals.
        is_round |= (steps > 1) & (steps <= 50) & (years[1:] % 10 == 0) & (sizes[:-1] != sizes[1:])
    return is_round


def _has_run(marks: NDArray[np.bool_], length: int) -> bool:
    """Whether so many marks in a row are true."""
    return len(marks) > 0 and bool(np.convolve(marks, np.ones(length)).max() >= length)
