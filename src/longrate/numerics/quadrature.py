"""Expectations of exponentials over weighted nodes, without overflow or cancellation."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import ModelError

_ORDER = 12
_BLOCK = 1 << 16  # Terms summed at once: memory stays linear in the number of times.
_MOST_PANELS = 200_000


@dataclass(frozen=True)
class Nodes:
    """A discrete distribution, or a stand-in for a continuous one. The weights add up to 1."""

    x: Floats
    log_weights: Floats

    @classmethod
    def scaled(cls, x: Floats, log_weights: Floats) -> "Nodes":
        log_weights = log_weights - log_weights.max()
        return cls(x, log_weights - math.log(np.exp(log_weights).sum()))

    @property
    def mean(self) -> float:
        return float(np.exp(self.log_weights) @ self.x)

    def at(self, x: Floats) -> "Nodes":
        """The same weights on other values: the distribution of a function of x."""
        return Nodes(x, self.log_weights)

    def cgf(self, t: Floats) -> Floats:
        """ln E exp(t x) for t >= 0, with full relative precision as t goes to 0."""
        top = self.x.max()
        below, log_weights = (self.x - top)[:, None], self.log_weights[:, None]
        logs, step = np.empty_like(t), max(_BLOCK // len(below), 1)
        for start in range(0, len(t), step):
            times = t[start : start + step]
            terms = below * times + log_weights
            largest = terms.max(axis=0)
            terms -= largest
            block = np.log(np.exp(terms, out=terms).sum(axis=0)) + largest
            if (small := block > -0.1).any():  # The log of nearly 1 has lost digits.
                block[small] = np.log1p(np.exp(self.log_weights) @ np.expm1(below * times[small]))
            logs[start : start + step] = block + top * times
        return logs


def interval_nodes(
    low: float,
    high: float,
    tilt: float,
    *,
    powers: tuple[float, float] = (0.0, 0.0),
    log_density: Callable[[Floats], Floats] = np.zeros_like,
    scale: float = math.inf,
) -> Nodes:
    """Gauss nodes for the density (x - low)^p (high - x)^q exp(log_density(x)), with (p, q) = `powers`.

    They integrate it against any monotone function whose log has a slope of at most `tilt`. Such a function
    can push the mass against either end, so the panels shrink geometrically towards both. `scale` is the
    width of `log_density`'s own peak.
    """
    width, sharpness = high - low, max(*powers, 1.0)
    first = max(1 / (2 + abs(tilt) * width + 2 * sharpness), 1e-300)
    steps = math.ceil(math.log(0.5 / first) / min(0.7, 2.5 / math.sqrt(sharpness)))
    even = math.ceil(width / (6 * scale))
    if even + steps > _MOST_PANELS:
        raise ModelError("The distribution is too narrow or too wide for this horizon. Bound it with high.")
    edges = np.union1d(np.geomspace(first, 0.5, steps + 1), np.linspace(0, 0.5, even + 1)[1:])
    points, log_weights = [], []
    for end, direction, (near, far) in ((low, 1, powers), (high, -1, powers[::-1])):
        share, weight = _half(edges, near)
        points.append(end + direction * width * share)
        log_weights.append(weight + far * np.log1p(-share) + log_density(points[-1]))
    return Nodes.scaled(np.concatenate(points), np.concatenate(log_weights))


def panel_nodes(edges: Floats) -> tuple[Floats, Floats]:
    """Gauss-Legendre points and log weights over the panels between `edges`."""
    x, w = _gauss(0.0)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * x).ravel(), np.log(widths * w).ravel()


def _half(edges: Floats, power: float) -> tuple[Floats, Floats]:
    """Points and log weights for s^power ds on [0, edges[-1]]. The first panel absorbs the singularity."""
    singular = power if power < 0 else power % 1
    x, w = _gauss(singular)
    inner = edges[0] * x
    inner_weights = np.log(w) + (1 + singular) * math.log(edges[0]) + (power - singular) * np.log(inner)
    outer, outer_weights = panel_nodes(edges)
    return np.append(inner, outer), np.append(inner_weights, outer_weights + power * np.log(outer))


@cache
def _gauss(power: float) -> tuple[Floats, Floats]:
    """The Gauss rule for s^power ds on [0, 1]."""
    if power == 0:
        x, w = np.polynomial.legendre.leggauss(_ORDER)
    else:
        from scipy.special import roots_jacobi

        x, w = roots_jacobi(_ORDER, 0, power)
    return (x + 1) / 2, w / 2 ** (1 + power)
