"""The movement between two valuations, by cause."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from longrate.analysis.appraisal.result import Valuations
from longrate.core.results import Result

CAUSES = ("unwinding", "flows passed", "prices", "amounts", "curve")
WITH_EXPERIENCE = (*CAUSES[:2], "experience", *CAUSES[2:])
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Step:
    cause: str
    change: float


@dataclass(frozen=True)
class Movement:
    """`old` plus the changes is `new`, to the last bit, in whatever order they are added."""

    option: str
    old: float
    new: float
    steps: tuple[Step, ...]
    lines: Mapping[str, "Movement"] = field(default_factory=dict)

    @classmethod
    def through(cls, option: str, values: Iterable[float], lines: Mapping[str, "Movement"]) -> Self:
        """From the old value, and the value after each cause. Those may include experience."""
        levels = [float(each) for each in values]
        size = max(*map(abs, levels), sum(abs(each.old) + abs(each.new) for each in lines.values()))
        for at in range(1, len(levels)):  # The same sum taken in another order is no change.
            if abs(levels[at] - levels[at - 1]) <= _ROUNDING * size:
                levels[at] = levels[at - 1]
        # Multiples of one small power of two, the 16th figure or so, add up with no rounding.
        grain = 8 * math.ulp(max(map(abs, levels)))
        levels = [round(each / grain) * grain for each in levels]
        causes = CAUSES if len(levels) == len(CAUSES) + 1 else WITH_EXPERIENCE
        steps = map(Step, causes, np.diff(levels).tolist())
        return cls(option, levels[0], levels[-1], tuple(steps), lines)

    @property
    def changes(self) -> dict[str, float]:
        return {step.cause: step.change for step in self.steps}

    @property
    def levels(self) -> np.ndarray:
        """The old value, and the value after each cause."""
        return np.cumsum([self.old, *self.changes.values()])

    def figures(self) -> dict[str, Any]:
        return {"old": self.old, "new": self.new, "steps": list(map(asdict, self.steps))}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Movements(Result):
    """`movements` holds one for each option, under the leading curve of each side."""

    movements: tuple[Movement, ...]
    old: Valuations
    new: Valuations
    pairs: Sequence[tuple[str | None, str | None]]  # Each option's old name and its new one.
    baseline: str | None  # If both sides have the same one.
    unit: str
    old_scale: float = 1.0  # What turns the old valuation's unit into `unit`.

    @property
    def causes(self) -> list[str]:
        return list(self.movements[0].changes)

    def over_baseline(self, movement: Movement) -> Movement | None:
        """The movement in what an option gains over the baseline. None unless it is on both sides."""
        baseline = next((each for each in self.movements if each.option == self.baseline), None)
        if baseline is None or baseline is movement or not movement.lines:
            return None
        gains = (movement.levels - baseline.levels) * (-1 if self.new.burden else 1)
        return Movement.through(movement.option, gains, {})

    def _fields(self) -> Mapping[str, Any]:
        def side(each: Valuations) -> dict[str, Any]:
            when = {"base": each.timeline.base, "origin": each.timeline.origin}
            return {**when, "price_year": each.price_year, "curve": each.results[0].curve}

        return {
            "old": side(self.old),
            "new": side(self.new),
            "baseline": self.baseline,
            "burden": self.new.burden,
            "movements": [
                {
                    "option": each.option,
                    **each.figures(),
                    "over_baseline": gain.figures() if (gain := self.over_baseline(each)) else None,
                    "measures": {
                        "old": _measures(self.old, before, self.old_scale),
                        "new": _measures(self.new, after, 1.0),
                    },
                    "lines": {name: line.figures() for name, line in each.lines.items()},
                }
                for each, (before, after) in zip(self.movements, self.pairs, strict=True)
            ],
        }


def _measures(side: Valuations, option: str | None, scale: float) -> dict[str, Any] | None:
    """An option's measures that are not split into causes."""
    if option is None:
        return None
    result = side.by_option[option][0]
    summary = side.summary(result)

    def in_unit(amount: float | None) -> float | None:
        return None if amount is None else amount * scale

    return {
        **{key: in_unit(summary[key]) for key in ("weighted_npv", "weighted_npv_over_baseline")},
        **{key: summary[key] for key in ("return_on_public_cost", "payback")},
        "unit_costs": {name: in_unit(cost) for name, cost in side.measures[result].unit_costs.items()},
    }
