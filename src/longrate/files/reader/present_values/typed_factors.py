"""Discount factors that are typed in, and so have no formula to say what they are.

A run of falling numbers may also be wear or survival. It is taken for discounting if its name says so, or if
it is 1 / (1 + r)^t for a round rate r, and not (1 - d)^t for a round d.
"""

import math
from collections.abc import Iterator

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.factors import Powers, Rate
from longrate.files.reader.sums import last_place

Step = tuple[int, int]
_ALONG, _DOWN = (0, 1), (1, 0)
_LARGEST = 1000.0
_FITTED, _FITTED_IN_SHORT_BAND = 25, 9
"""Only so many factors need fit one rate, since a schedule lowers its rate after 30 years, or after 10."""
_MOST_STEPS_UP = 6
_ROUND_RATES = (0.0025, 0.0001)
_PERIODS_A_YEAR = (1, 2, 4, 12)


class TypedFactors:
    """With `any_falling`, every run that falls steadily from about 1 is taken for discount factors."""

    def __init__(self, graph: FormulaGraph, *, any_falling: bool = False) -> None:
        self.graph, self.any_falling = graph, any_falling
        self._periods: dict[Step, dict[Address, float | None]] = {_ALONG: {}, _DOWN: {}}

    def powers(self, cell: Address, value: float) -> Powers:
        """The powers of a typed cell, if it is a factor."""
        if not 0 < value < _LARGEST or value == 1 or not isinstance(self.graph.saved(cell), float):
            return ()
        for step, known in self._periods.items():
            if cell not in known:
                run = self._run(cell, step)
                known.update(dict.fromkeys(run) | dict(zip(run, self._periods_of(run, step), strict=False)))
            if periods := known[cell]:
                return ((Rate(value ** (-1 / periods), cell, is_implied=True), periods),)
        return ()

    def _run(self, cell: Address, step: Step) -> list[Address]:
        """The unbroken run of small typed numbers that a cell is in."""
        before = list(self._onward(cell, (-step[0], -step[1])))
        return [*before[::-1], cell, *self._onward(cell, step)]

    def _onward(self, cell: Address, step: Step) -> Iterator[Address]:
        sheet, (_, row, column) = self.graph.sheet(cell.sheet), cell
        while True:
            row, column = row + step[0], column + step[1]
            held = sheet.held(row, column)
            if not isinstance(held, float) or (row, column) in sheet.formulas:
                return
            following = Address(cell.sheet, row, column)
            if not 0 < self.graph.saved(following) < _LARGEST:  # type: ignore[operator]
                return
            yield following

    def _periods_of(self, run: list[Address], step: Step) -> list[float | None]:
        """The periods of each cell of a run, or nothing if it holds no factors."""
        if len(run) < 2:
            return []
        values = np.array([self.graph.saved(cell) for cell in run])
        caption = (captions.beside if step == _ALONG else captions.above)(self.graph, run[0])
        name = caption.text if caption else ""
        is_named = captions.mentions(name, "discounting")
        if not is_named and (len(run) < 3 or captions.mentions(name, "not_discounting")):
            return []
        way = -1 if is_named and values[1] > values[0] and values[0] >= 1 else 1  # Divisors rise.
        first, factors = _falling_part(values**way)
        if (periods := _periods(factors)) is None:
            return []
        per_year = _periods_a_year(factors, periods, last_place(values[first : first + len(factors)]))
        if not (per_year or is_named or self.any_falling):
            return []
        return [*[None] * first, *(way * periods / (per_year or 1)).tolist()]


def _falling_part(values: Floats) -> tuple[int, Floats]:
    """Where the factors start, after any rate that is typed first; and the factors, less any total.

    They may step up now and then, where a lower rate is applied from year 0, but never back to their start.
    """
    starts_with_rate = len(values) > 2 and not 0.5 <= values[0] <= 2
    first = 1 if starts_with_rate else 0
    factors = values[first:]
    rises = np.flatnonzero(np.diff(factors) > 0) + 1
    for count, at in enumerate(rises.tolist()):
        falls_again = at + 1 < len(factors) and factors[at + 1] < factors[at]
        is_next_band = at > 2 and factors[at] < factors[1] and falls_again and count < _MOST_STEPS_UP
        if not is_next_band:
            return first, factors[:at]
    return first, factors


def _periods(factors: Floats) -> Floats | None:
    """One period apart, but for a half period after a first factor of 1. None unless they fall steadily."""
    if len(factors) < 2 or not 0.6 < factors[0] < 2:
        return None
    falling = next((at for at in range(1, len(factors)) if factors[at] > factors[at - 1]), len(factors))
    start, stop = min(falling - 2, 1), min(falling - 1, 6)
    fall = math.log(factors[start] / factors[stop]) / (stop - start)
    if not 0.0005 < fall < 0.35:
        return None
    periods = round(-2 * math.log(factors[start]) / fall) / 2 + np.arange(len(factors)) - start
    if factors[0] == 1:
        periods[0] = 0
    is_steady = np.abs(-np.log(factors[: stop + 1]) / fall - periods[: stop + 1]).max() < 0.75
    is_consistent = (np.sign(periods) == np.sign(1 - factors)).all()
    return periods if is_steady and is_consistent else None


def _periods_a_year(factors: Floats, periods: Floats, place: float) -> int | None:
    """How many periods make the year whose rate is round. None if there is no such rate."""
    counts = (_FITTED, _FITTED_IN_SHORT_BAND)
    return next(filter(None, (_periods_fitted(factors[:n], periods[:n], place) for n in counts)), None)


def _periods_fitted(factors: Floats, periods: Floats, place: float) -> int | None:
    if len(factors) < 3 or periods[-1] <= 0:
        return None
    fall = -math.log(factors[-1]) / periods[-1]

    def fits(base: float, years: Floats) -> bool:
        return base > 1.005 and bool((np.abs(base**-years - factors) <= 0.51 * place + 1e-9).all())

    is_precise = place <= 1e-6  # Factors with fewer places fit too many rates by chance.
    grids = _ROUND_RATES if is_precise else _ROUND_RATES[:1]
    counts = _PERIODS_A_YEAR if is_precise else (1,)
    for grid in grids:
        wear = round(-math.expm1(-fall) / grid) * grid
        if fits(1 / (1 - wear), periods):
            return None
        for count in counts:
            if fits(1 + round(math.expm1(fall * count) / grid) * grid, periods / count):
                return count
    return None
