"""Every rate at which a cash flow is worth nothing.

The value f(x) = sum of amount x exp(-x t) can cross zero as often as the amounts change sign, and a solver
that starts from a guess finds one crossing. Here the whole range is halved until Taylor's theorem shows that
each piece holds no root, or is monotone, or is zero to within rounding.
"""

import math

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, from_continuous

_ORDER = 6
_EPSILON = np.finfo(float).eps
_BLOCK = 1 << 15


def internal_rates(amounts: Floats, times: Floats, compounding: Compounding) -> tuple[float, ...]:
    """All rates with a present value of 0, ascending. `times` must not descend.

    A root where the value only touches 0 counts once, and so do roots that rounding cannot tell apart.
    """
    distinct, position = np.unique(times, return_inverse=True)
    totals = np.bincount(position, amounts, len(distinct))
    flows, t = totals[totals != 0], distinct[totals != 0]
    changes = np.count_nonzero(np.diff(np.sign(flows)))
    if not changes:
        return ()
    value = _PresentValue(flows, t - t[0])
    low, high = value.bounds()
    roots = [value.solve(low, high)] if changes == 1 else _all_roots(value, low, high)
    return tuple(from_continuous(x, compounding) for x in roots)


class _PresentValue:
    def __init__(self, flows: Floats, t: Floats) -> None:
        logs = np.log(np.abs(flows))
        self.signs, self.logs, self.t = np.sign(flows), logs - logs.max(), t

    def bounds(self) -> tuple[float, float]:
        """Outside these, the last or the first amount outweighs all the others."""
        total = math.log(np.exp(self.logs).sum()) + 1
        return (self.logs[-1] - total) / (self.t[-1] - self.t[-2]), (total - self.logs[0]) / self.t[1]

    def terms(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """For each x: the terms' log sizes, scaled to at most 1; the sizes; the rounding in their sum."""
        logs = self.logs - x[:, None] * self.t
        logs -= logs.max(axis=1, keepdims=True)
        sizes = np.exp(np.maximum(logs, -200))
        return logs, sizes, _EPSILON * (sizes @ (2 - self.logs) + np.abs(x) * (sizes @ self.t))

    def has_at_most_one_root(self, centre: Floats, radius: Floats) -> np.ndarray:
        """For each interval, whether that is proved."""
        logs, sizes, noise = self.terms(centre)
        # Multiplying f by an exponential moves no root, and this one makes it as flat as it can be.
        step = ((sizes @ self.t / sizes.sum(axis=1))[:, None] - self.t) * radius[:, None]
        series, term = np.empty((_ORDER + 1, len(centre))), sizes
        for k in range(_ORDER):
            series[k] = np.abs(term @ self.signs) / math.factorial(k)
            term *= step
        step = np.abs(step)
        cube = step * step * step
        rest = np.einsum("ij,ij->i", np.exp(np.clip(logs + step, -200, 200)), cube * cube)
        series[_ORDER] = rest / math.factorial(_ORDER)
        no_root = series[0] > series[1:].sum(axis=0) + noise
        monotone = series[1] > np.arange(2, _ORDER + 1) @ series[2:] + noise
        return no_root | monotone | (series.sum(axis=0) < 2 * noise)

    def solve(self, low: float, high: float) -> float:
        """The root in a bracket, by Newton's method on ln(inflows / outflows), or else bisection."""
        sides = np.array([self.signs > 0, self.signs < 0], float)
        rising = self.terms(np.array([low]))[1][0] @ self.signs < 0
        x = 0.0 if low < 0 < high else (low + high) / 2
        for _ in range(200):
            sizes = self.terms(np.array([x]))[1][0]
            (gain, loss), (gain_time, loss_time) = (
                (sides @ sizes).tolist(),
                (sides @ (sizes * self.t)).tolist(),
            )
            low, high = (x, high) if (gain < loss) == rising else (low, x)
            slope = loss_time / loss - gain_time / gain
            step = math.log(gain / loss) / slope if slope else math.inf
            if min(abs(step), high - low) <= 4 * _EPSILON * (abs(x) + 1 / self.t[-1]):
                break
            x = x - step if low < x - step < high else (low + high) / 2
        return float(x)


def _all_roots(value: _PresentValue, low: float, high: float) -> list[float]:
    unit, rows = 1 / value.t[-1], max(_BLOCK // len(value.t), 1)
    first, last = math.asinh(low / unit), math.asinh(high / unit)
    edges = unit * np.sinh(np.linspace(first, last, math.ceil(last - first) + 1))
    centre, radius = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
    for _ in range(60):
        blocks = [slice(start, start + rows) for start in range(0, len(centre), rows)]
        split = ~np.concatenate(
            [value.has_at_most_one_root(centre[block], radius[block]) for block in blocks]
        )
        if not split.any():
            break
        centre, half = centre[split], radius[split] / 2
        edges = np.append(edges, centre)
        centre, radius = np.append(centre - half, centre + half), np.tile(half, 2)
    edges.sort()

    level = np.empty_like(edges)  # The value at each edge, in units of its rounding error.
    for start in range(0, len(edges), rows):
        _, sizes, noise = value.terms(edges[start : start + rows])
        level[start : start + rows] = sizes @ value.signs / noise
    clear, roots = np.flatnonzero(np.abs(level) > 5), []
    for left, right in zip(clear[:-1].tolist(), clear[1:].tolist(), strict=True):
        if level[left] * level[right] < 0:
            roots.append(value.solve(edges[left], edges[right]))
        elif right > left + 1:
            touching = edges[left:right][level[left:right] * np.sign(level[left]) < 2.5]
            if touching.size:
                roots.append(float(touching[0] + touching[-1]) / 2)
    return roots
