"""Whether a line flows year after year, or only at the times that its table lists."""

import re
from enum import Enum, auto
from functools import partial

import numpy as np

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
    """What a line's words say."""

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
    """Of amounts. "3.5% a year" and "Annual discount rate" are about something else."""
    is_about_rate = "%" in text or mentions(text, "lines", "rate", "ratio_alone")
    return bool(re.search(PER_YEAR, plain_letters(text))) and not is_about_rate


def runs_through_gaps(pace: Pace, years: Ints, amounts: Floats) -> bool:
    """Whether a line seems to go on through years that its table skips, by its words and its shape."""
    steps, sizes = np.diff(years), np.abs(amounts)
    goes_on = np.sign(amounts[:-1]) * np.sign(amounts[1:]) > 0
    if pace is Pace.YEARLY:
        return bool(((steps > 1) & (sizes[:-1] > 0) & (sizes[1:] > 0)).any())
    if pace in (Pace.SINGLE, Pace.ONE_OFF):
        return False
    if pace is Pace.RUNNING:
        sampled, least = goes_on & (steps > 1), 2
    else:
        goes_on &= np.maximum(sizes[:-1], sizes[1:]) <= _MOST_GROWTH * np.minimum(sizes[:-1], sizes[1:])
        is_round = np.isin(steps, (5, 10)) | ((steps > 1) & (steps < 10) & (years[1:] % 5 == 0))
        if years[0] >= FIRST_CALENDAR_YEAR:  # As in 2030, 2050 and 2100. Equal amounts may be renewals.
            is_round |= (steps > 1) & (steps <= 50) & (years[1:] % 10 == 0) & (sizes[:-1] != sizes[1:])
        sampled, least = goes_on & is_round, 2 if years[0] >= FIRST_CALENDAR_YEAR else 3
    yearly = goes_on & (steps == 1)
    has_hole = (yearly[:-2] & (goes_on & (steps == 2))[1:-1] & yearly[2:]).any()
    return bool(has_hole or (len(sampled) and np.convolve(sampled, np.ones(least)).max() >= least))
