"""One independent batch of paths: forwards through the years in stages, then back to add up the curve.

Bounds condition every horizon on the whole path, so a year's factor counts with the final weight of the
path's descendants. That is known only at the end, hence the way back.
"""

import math
from dataclasses import dataclass

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import ModelError
from longrate.numerics.simulation.importance import ImportanceDensity, affine
from longrate.numerics.simulation.jit import LANES, aligned, summing_kernel
from longrate.numerics.simulation.normals import new_streams, normals
from longrate.numerics.simulation.process import Process
from longrate.numerics.simulation.selection import (
    FACTOR,
    MERIT,
    TILT,
    WEIGHT,
    Indices,
    apply_rates,
    copy_parents,
    resample,
    survivors,
)
from longrate.numerics.simulation.vector_math import Singles, exp

_STAGE_YEARS = 50
# Where the particles' effort goes. The share of paths kept divides every factor, and the last year's error
# is the largest, so it decides how long a run lasts. The rest is spread evenly over the years.
_FOR_KEPT, _FOR_LAST, _FOR_ALL = 0.35, 0.35, 0.3
_LARGEST_SWING = math.exp(40)  # Of the mean factor within a stage; its square must fit single precision.


@dataclass(frozen=True, eq=False)
class Batch:
    """Sums over the paths that were kept, for years 0 to the last. Year 0 is their total weight."""

    log_sums: Floats  # Of weight x factor.
    log_squares: Floats
    discarded: bool  # Whether any path was discarded.
    moments: Floats | None = None  # What `ImportanceDensity.fitted` takes.


@dataclass(frozen=True, eq=False)
class _Stage:
    rates: Singles
    factors: Floats  # At its start, relative to exp(log_scale).
    log_scale: float
    parents: Indices  # Each path's place in the stage before.


def run_batch(
    process: Process,
    random: np.random.Generator,
    groups: int,
    *,
    particles: bool,
    density: ImportanceDensity | None = None,
    learn: bool = False,
) -> Batch:
    """Simulate `groups` x LANES paths. With `learn`, also measure which starting states mattered."""
    streams, constants = new_streams(random, mirrored=particles), np.array(process.constants, np.float32)
    count = groups * LANES
    draws = normals(streams, groups, process.loadings.shape[1])
    ledger = np.repeat([[1.0], [1.0], [_FOR_KEPT], [0.0]], count, axis=1)
    if density:
        draws, ledger[WEIGHT] = density.tilt(draws)
        ledger[TILT] = -np.log(ledger[WEIGHT])
    state = affine(process.centre, process.loadings, draws)

    stages: list[_Stage] = []
    rate_buffer, recent, spare = aligned(count * process.years), aligned(count), aligned(*state.shape)
    parents, log_scale, discarded = np.arange(count, dtype=np.uint32), 0.0, False
    for first in range(0, process.years, _STAGE_YEARS):
        years = min(_STAGE_YEARS, process.years - first)
        size = len(state) * years * LANES
        rates, rate_buffer = rate_buffer[:size].reshape(-1, years, LANES), rate_buffer[size:]
        process.advance(np.ndarray(len(state), process.layout, state), constants, streams, rates)
        stages.append(_Stage(rates, ledger[FACTOR].copy(), log_scale, parents))
        mean_factor, any_discarded = apply_rates(ledger, rates, recent)
        if mean_factor == 0:
            log_zeros = np.full(process.years + 1, -np.inf)
            return Batch(log_zeros, log_zeros, discarded=True)
        discarded |= any_discarded
        log_scale += math.log(mean_factor)
        share, left = _FOR_ALL * years / process.years, 1 - (first + years) / process.years
        if left == 0:
            break
        if particles:
            parents = resample(ledger, recent, share, _FOR_LAST + _FOR_ALL * left, left**2, random.random())
        else:
            parents = np.empty(ledger.shape[1], np.uint32)
            parents, ledger = parents[: survivors(ledger, parents)], ledger[: FACTOR + 1]
        (state, ledger), spare = copy_parents(state, ledger, parents, spare), state

    log_sums, log_squares = _add_up(stages, ledger[WEIGHT])
    if not learn:
        return Batch(log_sums, log_squares, discarded)
    worth = ledger[WEIGHT] * (ledger[MERIT] + (share + _FOR_LAST) * ledger[FACTOR])
    for stage in reversed(stages):
        worth = np.bincount(stage.parents, worth, count)
    terms = np.vstack([np.ones(count), draws.transpose(1, 0, 2).reshape(-1, count)])
    return Batch(log_sums, log_squares, discarded, np.einsum("in,jn->ij", terms * worth, terms))


def _add_up(stages: list[_Stage], weights: Floats) -> tuple[Floats, Floats]:
    """The logs of each year's sum of weight x factor, and of its sum of squares, from the final weights."""
    parts, scales, count = [], [], len(stages[0].factors)
    scratch = aligned(2, LANES)
    start = np.log([[weights.sum()], [np.square(weights).sum()]])
    for stage in reversed(stages):
        sums, earlier = np.zeros((2, stage.rates.shape[1])), np.zeros(count)
        total = _discount(weights, stage.factors, stage.rates, stage.parents, scratch, sums, earlier)
        parts.append(sums)
        scales += [stage.log_scale + math.log(total)] * sums.shape[1]
        weights = earlier
    sums = np.hstack(parts[::-1])
    if not 1 / _LARGEST_SWING < sums[0].min() <= sums[0].max() < _LARGEST_SWING:
        raise ModelError(
            "The simulated rates run into hundreds of percent a year. Check that the parameters are "
            "fractions and not percentages, and that the process does not explode."
        )
    logs = np.hstack([start, np.log(sums) + np.outer([1, 2], scales[::-1])])
    return logs[0], logs[1]


@summing_kernel
def _discount(
    weights: Floats,
    factors: Floats,
    rates: Singles,
    parents: Indices,
    scratch: Singles,
    sums: Floats,
    earlier: Floats,
) -> float:
    """The sum of weight x factor at a stage's start.

    Each year's sum and squares, relative to that, are added to `sums`, and each path's weight to its
    parent's in `earlier`.
    """
    total, start, rate_sums = 0.0, scratch[0], scratch[1]
    for i in range(len(factors)):
        total += weights[i] * factors[i]
    for i in range(len(parents)):
        earlier[parents[i]] += weights[i]
    for group in range(len(rates)):
        for i in range(LANES):
            start[i], rate_sums[i] = weights[group * LANES + i] * factors[group * LANES + i] * (1 / total), 0
        for year in range(rates.shape[1]):
            values = squares = np.float32(0)
            for i in range(LANES):
                rate_sums[i] += rates[group, year, i]
                value = start[i] * exp(-rate_sums[i])
                values += value
                squares += value * value
            sums[0, year] += values
            sums[1, year] += squares
    return total
