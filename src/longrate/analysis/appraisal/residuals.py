"""What is left of an asset when its option ends, written down on a straight line.

The residual value is a line of its own, with one amount. It is in real prices, and keeps its asset's role,
scale and curve. It takes no part of an uplift, since an overrun makes an asset dearer and no better.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from longrate.analysis.appraisal.line_steps import LineSteps, LineTimes, deflators_of, line_steps
from longrate.analysis.appraisal.terms import Basis
from longrate.core.arrays import Floats
from longrate.core.cashflows import Line, Option


class Ending(NamedTuple):
    """When an option ends: at one of its file's times, after the delay of the line that runs until then."""

    row: int
    delay: float = 0.0
    line: str | None = None  # The one that has that delay, if there is any.


@dataclass(frozen=True, eq=False)
class Residual:
    ending: Ending
    shares: Floats  # Of each of the asset's amounts, what is left at the ending.
    line: Line
    steps: LineSteps


def residual_name(line: str) -> str:
    return f"Residual value of {line}"


def possible_endings(option: Option, delays: Sequence[float], basis: Basis) -> list[Ending]:
    """The table's last time, or its last flow if the basis says so; and each delayed line's last flow."""
    rows = [] if basis.residual_at == "last-flow" else [len(option.times) - 1]
    delayed = []
    for line, delay in zip(option.every_line, delays, strict=True):
        if not line.amounts.any():
            continue
        last = int(np.flatnonzero(line.amounts)[-1])
        if delay:
            delayed.append(Ending(last, delay, line.name))
        else:
            rows.append(last)
    return [Ending(max(rows, default=0)), *delayed]


def ending_of(option: Option, delays: Sequence[float], basis: Basis) -> Ending:
    since_base = basis.timeline.place(option)[0]
    return max(possible_endings(option, delays, basis), key=lambda each: since_base[each.row] + each.delay)


def residual_of(line: Line, asset: LineSteps, ending: Ending, times: LineTimes) -> Residual:
    """`times` are those of the lines with the ending's delay."""
    assert asset.terms.life
    ages = times.label_since_base[ending.row] - asset.times.label_since_base
    shares, due = np.clip(1 - ages / asset.terms.life, 0, 1), asset.due
    real = asset.converted[due] / deflators_of("real", asset.times.index_years[due], times.basis)
    amounts = np.zeros(len(due))
    amounts[ending.row] = 0.0 - real @ shares[due]
    residual = Line(residual_name(line.name), line.role, amounts, as_written=True)
    terms = replace(asset.terms, price=None, growth=None, cap=None, floor=None, uplift=None, life=None)
    terms = replace(terms, prices="real", delay=ending.delay)
    return Residual(ending, shares, residual, line_steps(residual, terms, times))
