"""How far a value could be off, and how that carries into sums and differences of values."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.curve import INTERVAL, error_of_mean
from longrate.core.pairing import JOINT, JOINT_DRAWS, paired

Shifts = Mapping[Hashable, Floats]
"""By a curve's `provenance`: the change in a value under each of its replicates, or each of its draws."""

_COMBINATIONS = 200_000  # Of independent draws. The ends of an interval then err by about 0.1% of its width.
_VAST = 1e200  # An end beyond this may come from draws whose factors were capped, so it is no quantile.


@dataclass(frozen=True, eq=False)
class Figure:
    """A present value with its uncertainty. Only shifts of one provenance move together."""

    value: float
    replicates: Shifts = field(default_factory=dict)
    draws: Shifts = field(default_factory=dict)

    def __add__(self, other: "Figure") -> "Figure":
        replicates, draws = _added(self.replicates, other.replicates), _added(self.draws, other.draws)
        return Figure(self.value + other.value, replicates, draws)

    def __neg__(self) -> "Figure":
        return Figure(0.0 - self.value, _negated(self.replicates), _negated(self.draws))

    def __sub__(self, other: "Figure") -> "Figure":
        return self + -other

    @cached_property
    def standard_error(self) -> float:
        return math.hypot(*map(error_of_mean, self.replicates.values()))

    @cached_property
    def interval(self) -> tuple[float, float] | tuple[None, None]:
        if not (shifts := list(self.draws.values())):
            return None, None
        if len(shifts) > 1:
            cases = JOINT_DRAWS if JOINT in self.draws else _COMBINATIONS
            shifts = [shift[paired(fit, len(shift), cases)] for fit, shift in self.draws.items()]
        ends = self.value + np.quantile(np.sum(shifts, axis=0), INTERVAL)
        low, high = np.where(np.abs(ends) > _VAST, np.copysign(np.inf, ends), ends).tolist()
        return low, high


def _added(one: Shifts, other: Shifts) -> Shifts:
    return {**one, **{source: shift + one.get(source, 0.0) for source, shift in other.items()}}


def _negated(shifts: Shifts) -> Shifts:
    return {source: -shift for source, shift in shifts.items()}
