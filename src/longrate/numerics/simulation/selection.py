"""Which paths go on to the next stage, in how many copies, and with what weights.

A `ledger` has one column for each path, and the rows named below.
"""

import math

import numpy as np
from numpy import float32, uint64
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.numerics.simulation.jit import LANES, kernel, summing_kernel
from longrate.numerics.simulation.normals import QUARTER
from longrate.numerics.simulation.vector_math import Singles, exp

Indices = NDArray[np.uint32]

WEIGHT = 0  # The probability that the path stands for; 0 once it is discarded.
FACTOR = 1  # Its discount factor so far, relative to the weighted mean of all paths.
MERIT = 2  # Its relative factors at the ends of the stages so far, summed.
TILT = 3  # The log of how much more often its start was drawn than the model would draw it.


@summing_kernel
def apply_rates(ledger: Floats, rates: Singles, recent: Singles) -> tuple[float, bool]:
    """Apply a stage's rates, and put each path's factor for the stage in `recent`.

    Returns their mean (0 if no path is left), and whether any path was discarded.
    """
    for group in range(len(rates)):
        for i in range(LANES):
            recent[group * LANES + i] = 0
        for year in range(rates.shape[1]):
            for i in range(LANES):
                recent[uint64(group * LANES + i)] -= rates[group, year, i]
    count, discarded = ledger.shape[1], False
    for i in range(count):
        discarded |= not recent[i] > -np.inf
        recent[i] = exp(recent[i]) if recent[i] > -np.inf else float32(0)
    weight = value = 0.0
    for i in range(count):
        if not recent[i] > 0:
            ledger[WEIGHT, i] = 0
        weight += ledger[WEIGHT, i]
        value += ledger[WEIGHT, i] * ledger[FACTOR, i] * recent[i]
    for i in range(count):
        ledger[FACTOR, i] *= recent[i] * (weight / value)
    return value / weight if value else 0.0, discarded


@kernel
def survivors(ledger: Floats, parents: Indices) -> int:
    """Count the paths that are still within bounds, and list them in `parents`."""
    count = 0
    for i in range(ledger.shape[1]):
        parents[count] = i
        count += ledger[WEIGHT, i] > 0
    return count


def resample(
    ledger: Floats, recent: Singles, share: float, ahead: float, fade: float, offset: float
) -> Indices:
    """Copy each path in proportion to what it is likely to add to the curve, and divide its weight to match.

    Whatever the guess at that, every weighted sum keeps its expectation. The stage just ended counts for
    `share` of a path's worth and those to come for `ahead`. They are foreseen from the root of the `recent`
    stage's factor, and from the part `fade` of the start's tilt.
    """
    count = ledger.shape[1]
    copies, outlooks, parents = np.empty(count), np.empty(count, np.uint8), np.zeros(count + 2, np.uint32)
    _expect_copies(ledger, recent, share, ahead, fade, copies, outlooks)
    # Chosen in this order, a path that gets too few copies is made up for by one like it.
    _choose(copies, outlooks.argsort(kind="stable"), offset, parents)
    return parents[:count].reshape(-1, QUARTER, 4).transpose(0, 2, 1).ravel()  # Copies go to mirrored lanes.


@summing_kernel
def _expect_copies(
    ledger: Floats,
    recent: Singles,
    share: float,
    ahead: float,
    fade: float,
    copies: Floats,
    outlooks: NDArray[np.uint8],
) -> None:
    """Fill in each path's expected `copies`, and in `outlooks` the 255ths of its worth that are to come."""
    weight = expected = total = 0.0
    for i in range(len(copies)):
        copies[i] = ledger[WEIGHT, i] * exp(float32(fade * ledger[TILT, i]))
        weight += copies[i]
        expected += copies[i] * ledger[FACTOR, i] * math.sqrt(recent[i])
    for i in range(len(copies)):
        ledger[MERIT, i] += share * ledger[FACTOR, i]
        to_come = (ahead * weight / expected) * ledger[FACTOR, i] * math.sqrt(recent[i])
        outlooks[i] = np.int32(255 * to_come / (ledger[MERIT, i] + to_come))
        copies[i] *= ledger[MERIT, i] + to_come
        total += copies[i]
    for i in range(len(copies)):
        copies[i] *= len(copies) / total
        ledger[WEIGHT, i] = ledger[WEIGHT, i] / copies[i] if copies[i] else 0.0


@kernel
def _choose(copies: Floats, order: NDArray[np.intp], offset: float, parents: Indices) -> None:
    """Systematic sampling: a path fills the places from the one reached, until the next takes over."""
    reached = offset
    for rank in range(len(order)):
        place, expected = np.uint32(reached), copies[uint64(order[rank])]
        parents[place] = rank if expected else parents[place]
        reached += expected
    latest = parents[0]
    for i in range(len(order)):
        latest = parents[i] if parents[i] > latest else latest
        parents[i] = order[latest]


def copy_parents(state: Singles, ledger: Floats, parents: Indices, spare: Singles) -> tuple[Singles, Floats]:
    """The chosen paths' state, written over `spare`, and ledger. Weightless ones fill up the last group."""
    groups = -(-len(parents) // LANES)
    new_state, new_ledger = spare[:groups], np.zeros((len(ledger), groups * LANES))
    _gather(state.ravel(), ledger, parents, np.empty(LANES, np.uint32), new_state, new_ledger)
    return new_state, new_ledger


@kernel
def _gather(
    state: Singles, ledger: Floats, parents: Indices, places: Indices, new_state: Singles, new_ledger: Floats
) -> None:
    groups, rows, _ = new_state.shape
    for group in range(groups):
        for i in range(LANES):
            parent = parents[uint64(group * LANES + i if group * LANES + i < len(parents) else 0)]
            places[i] = parent // LANES * (rows * LANES) + parent % LANES
        for row in range(rows):
            for i in range(LANES):
                new_state[group, row, i] = state[uint64(row * LANES) + places[i]]
    for row in range(len(ledger)):
        for i in range(len(parents)):
            new_ledger[row, i] = ledger[row, parents[i]]
