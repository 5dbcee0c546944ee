"""The yearly step of each simulated model. `Process` gives the kernels' contract."""

import math
from typing import Any

import numpy as np
from numpy import float32

from longrate.numerics.simulation.jit import LANES, inline, kernel
from longrate.numerics.simulation.normals import draw
from longrate.numerics.simulation.vector_math import Singles, exp, fused

_DISCARD = float32(np.inf)


def _layout(names: str) -> np.dtype[Any]:
    return np.dtype([(name, np.float32, LANES) for name in names.split()], align=True)


FISHER = _layout("intercept excess_slope a11 a12 a21 a22 u1 u2 inflation")
NEWELL_PIZER = _layout("mean c1 c2 c3 now lag1 lag2 impulse impulse1 impulse2 variance")
STATE_SPACE = _layout("log_percent persistence")
REGIME_SWITCHING = _layout("now lag threshold")
DRIFTING_TREND = _layout("choice trend cycle drift noise persistence begun")


@kernel
def fisher(state: Any, constants: Singles, streams: Any, rates: Singles) -> None:
    """Equations (5) to (9) of Freeman et al. (2015), with the filter of step 5 of their appendix."""
    root11, root21, root22, low, high = constants
    stream = streams[0]
    for group in range(len(state)):
        path = state[group]
        for year in range(rates.shape[1]):
            draw(stream)
            for i in range(LANES):
                u1, u2, inflation = path.u1[i], path.u2[i], path.inflation[i]
                rate = fused(path.excess_slope[i], inflation, path.intercept[i]) + u1
                rates[group, year, i] = rate if (rate >= low) & (rate <= high) else _DISCARD
                shock1, shock2 = (
                    root11 * stream.first[i],
                    fused(root21, stream.first[i], root22 * stream.second[i]),
                )
                change = fused(path.a21[i], u1, fused(path.a22[i], u2, shock2))
                path.u1[i] = fused(path.a11[i], u1, fused(path.a12[i], u2, shock1))
                path.u2[i] = change
                path.inflation[i] = inflation + change


@kernel
def newell_pizer(state: Any, constants: Singles, streams: Any, rates: Singles) -> None:
    """An AR(3) in the log rate. A random walk's rate is divided by its expected growth, exp(variance / 2)."""
    volatility, walks = constants[0], constants[1] > 0
    stream = streams[0]
    for group in range(len(state)):
        path = state[group]
        for year in range(rates.shape[1]):
            draw(stream)
            for i in range(LANES):
                c1, c2, c3, mean = path.c1[i], path.c2[i], path.c3[i], path.mean[i]
                now, lag1, lag2 = path.now[i], path.lag1[i], path.lag2[i]
                # A walk's differences are an AR(2), and it is they that must not explode.
                walk1, walk2 = c1 - float32(1), -c3
                stable = _stable(walk1, walk2, float32(0)) if walks else _stable(c1, c2, c3)
                rate = _rate(now - float32(0.5) * path.variance[i])
                rates[group, year, i] = rate if stable else _DISCARD
                walked = now + walk1 * (now - lag1) + walk2 * (lag1 - lag2)
                reverted = mean + c1 * (now - mean) + c2 * (lag1 - mean) + c3 * (lag2 - mean)
                path.now[i] = (walked if walks else reverted) + volatility * stream.first[i]
                path.lag1[i], path.lag2[i] = now, lag1
                impulse, impulse1, impulse2 = path.impulse[i], path.impulse1[i], path.impulse2[i]
                path.variance[i] += impulse * impulse
                path.impulse[i] = impulse + walk1 * (impulse - impulse1) + walk2 * (impulse1 - impulse2)
                path.impulse1[i], path.impulse2[i] = impulse, impulse1


@kernel
def state_space(state: Any, constants: Singles, streams: Any, rates: Singles) -> None:
    """An AR(1) in the log of the rate in percent, whose coefficient is itself an AR(1)."""
    intercept, volatility, memory, drift = constants
    stream = streams[0]
    for group in range(len(state)):
        path = state[group]
        for year in range(rates.shape[1]):
            draw(stream)
            for i in range(LANES):
                now = path.log_percent[i]
                rates[group, year, i] = float32(0.01) * _rate(now)
                persistence = memory * path.persistence[i] + drift * stream.first[i]
                path.log_percent[i] = _finite(intercept + persistence * now + volatility * stream.second[i])
                path.persistence[i] = persistence


@kernel
def regime_switching(state: Any, constants: Singles, streams: Any, rates: Singles) -> None:
    """An AR(2) in the log of the rate in percent. A normal number below `threshold` picks regime one."""
    one = constants[0], constants[1], constants[2], constants[3], constants[4]
    other = constants[5], constants[6], constants[7], constants[8], constants[9]
    stream = streams[0]
    for group in range(len(state)):
        path = state[group]
        for year in range(rates.shape[1]):
            draw(stream)
            for i in range(LANES):
                now = path.now[i]
                rates[group, year, i] = float32(0.01) * _rate(now)
                intercept, c1, c2, volatility, threshold = (
                    one if stream.first[i] < path.threshold[i] else other
                )
                path.now[i] = _finite(intercept + c1 * now + c2 * path.lag[i] + volatility * stream.second[i])
                path.lag[i], path.threshold[i] = now, threshold


@kernel
def drifting_trend(state: Any, constants: Singles, streams: Any, rates: Singles) -> None:
    """A random walk plus an AR(1), floored. Two normal numbers pick a path's set and its first trend."""
    floor, has_start, start = constants[0], constants[1] > 0, constants[2]
    sets, stream = constants[3:].reshape(-1, 5), streams[0]
    for group in range(len(state)):
        path = state[group]
        if not path.begun[0]:
            for i in range(LANES):
                row = min(int(len(sets) * math.erfc(-path.choice[i] / math.sqrt(2)) / 2), len(sets) - 1)
                mean, error, path.drift[i], path.noise[i], path.persistence[i] = sets[row]
                path.trend[i] = mean + error * path.trend[i]
                path.cycle[i] = start - path.trend[i] if has_start else 0
                path.begun[i] = 1
        for year in range(rates.shape[1]):
            draw(stream)
            for i in range(LANES):
                rates[group, year, i] = max(path.trend[i] + path.cycle[i], floor)
                path.trend[i] += path.drift[i] * stream.first[i]
                path.cycle[i] = path.persistence[i] * path.cycle[i] + path.noise[i] * stream.second[i]


@inline
def _stable(c1: float32, c2: float32, c3: float32) -> Any:
    """Jury's test that an AR(3) is stationary."""
    one = float32(1)
    return (c1 + c2 + c3 < one) & (c2 - c1 - c3 < one) & (abs(c2 + c1 * c3) < one - c3 * c3)


@inline
def _rate(log_rate: float32) -> float32:
    """The rate, capped where one year of it already leaves nothing of a payment."""
    return exp(log_rate if log_rate < float32(12) else float32(12))


@inline
def _finite(x: float32) -> float32:
    x = x if x < float32(1e30) else float32(1e30)
    return x if x > float32(-1e30) else float32(-1e30)
