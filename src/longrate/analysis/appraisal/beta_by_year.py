"""Discounting a line whose beta changes over time."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.curve import Curve, Quote

_SHARED = [
    "name",
    "horizon",
    "parameters",
    "nominal",
    "prices_stated",
    "likely_nominal",
    "source",
    "inputs",
    "note_records",
    "quotes",
]


class BetaByYear(Curve):
    """Each flow takes the factor that its own beta gives over the whole way from the base.

    The line is a portfolio of projects that each have one constant beta, so the betas of earlier years do not
    chain. Any time takes the beta of the nearest of `times`.

    References
    ----------
    Gollier (2012), section 6, equations 55 and 56.
    """

    def __init__(self, times: Floats, curves: Sequence[Curve], base: float) -> None:
        """One of `curves` for each of `times`, which ascend and, like `base`, count from the origin."""
        self.times, self.curves, self.base = times, curves, base
        self.parts = list(dict.fromkeys(curves))
        self._numbers = np.array([self.parts.index(curve) for curve in curves])
        first = curves[0]
        vars(self).update({key: getattr(first, key) for key in _SHARED}, provenance=first.provenance)
        self.draws = self._varied([curve.draws for curve in curves])
        self.replicates = self._varied([curve.replicates for curve in curves])

    def _varied(self, others: Sequence[Sequence[Curve]]) -> list[Curve]:
        return [BetaByYear(self.times, each, self.base) for each in zip(*others, strict=False)]

    def seen_from(self, base: float) -> "BetaByYear":
        return BetaByYear(self.times, self.curves, base)

    def _raised(self, quotes: Collection[Quote]) -> Curve:
        raised = {part: part._raised(quotes) for part in self.parts}
        return BetaByYear(self.times, [raised[curve] for curve in self.curves], self.base)

    def betas_at(self, t: Floats) -> Floats:
        return np.array([part.beta for part in self.parts])[self._nearest(t)]

    def _nearest(self, t: Floats) -> Any:
        return self._numbers[np.searchsorted((self.times[:-1] + self.times[1:]) / 2, t)]

    def _log_discount(self, t: Floats) -> Floats:
        logs, numbers = np.empty(len(t)), self._nearest(t)
        for number in np.unique(numbers):
            part_logs = self.parts[number].log_discount(np.append(t[numbers == number], self.base))
            logs[numbers == number] = part_logs[:-1] - part_logs[-1]
        return logs

    def _short_rate(self) -> float:
        return self.curves[0]._short_rate()


def parts_of(curve: Curve) -> list[Curve]:
    """The curves of one beta each that make up a curve, from the lowest beta to the highest."""
    return sorted(curve.parts, key=lambda part: part.beta or 0) if isinstance(curve, BetaByYear) else [curve]
