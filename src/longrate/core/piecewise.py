"""Curves made of constant rates: flat, stepped and tabulated."""

import math

import numpy as np
from numpy.typing import ArrayLike

from longrate.core.arrays import Floats
from longrate.core.curve import Curve


class StepCurve(Curve):
    """Continuous `rates` in bands that end at `ends`; the last end is the horizon, and may be infinite.

    Forward rates chain from band to band. A spot rate applies from year 0 to any time in its band.
    """

    def __init__(self, ends: ArrayLike, rates: ArrayLike, *, spot: bool = False) -> None:
        self.ends, self.rates, self.spot = np.asarray(ends, float), np.asarray(rates, float), spot
        self.starts = np.concatenate([[0.0], self.ends[:-1]])
        self._at_starts = np.concatenate([[0.0], -np.cumsum(self.rates[:-1] * np.diff(self.starts))])
        self.horizon = float(self.ends[-1])
        self.rate_before_origin = float(self.rates[0])

    def _log_discount(self, t: Floats) -> Floats:
        band = np.searchsorted(self.ends, t)
        if self.spot:
            return -self.rates[band] * t
        return self._at_starts[band] - self.rates[band] * (t - self.starts[band])

    def _short_rate(self) -> float:
        return float(self.rates[0])

    def _last_rate(self) -> float:
        return float(self.rates[-1])

    def _corners(self) -> set[float]:
        return set(self.starts.tolist())

    def extended(self) -> "StepCurve":
        return self.labelled(ends=np.append(self.ends[:-1], math.inf), horizon=math.inf)

    def _long_rate(self) -> float | None:
        return self._last_rate() if math.isinf(self.horizon) else None


def flat_curve(rate: float) -> StepCurve:
    """One continuous rate for ever."""
    return StepCurve([math.inf], [rate])


class TableCurve(Curve):
    """Log factors at ascending times that start at 0, joined by straight lines."""

    def __init__(self, times: ArrayLike, log_discounts: ArrayLike) -> None:
        self.times, self.logs = np.asarray(times, float), np.asarray(log_discounts, float)
        self.horizon, self._maturities = float(self.times[-1]), self.times

    def _log_discount(self, t: Floats) -> Floats:
        return np.interp(t, self.times, self.logs)

    def _short_rate(self) -> float:
        return float(-self.logs[1] / self.times[1])

    def _corners(self) -> set[float]:
        return set(self.times.tolist())

    def _last_rate(self) -> float:
        return float((self.logs[-2] - self.logs[-1]) / (self.times[-1] - self.times[-2]))
