"""Which paths go on to the next stage, in how many copies, and with what weights.

A `ledger` has one column for each path, and the rows named below.
"""

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.numerics.simulation.compiling import LANES, kernel
from longrate.numerics.simulation.vector_math import Singles, exp, log

Indices = NDArray[np.uint32]

WEIGHT = 0  # The probability that the path stands for; 0 once it is discarded.
FACTOR = 1  # Its discount factor so far, relative to the weighted mean of all paths.
MERIT = 2  # Its relative factors at the ends of the stages so far, summed.
TILT = 3  # The log of how much more often its start was drawn than the model would draw it.


@kernel
def settle(ledger: Floats, rates: Singles) -> tuple[float, Singles]:
    """Apply a stage's rates. Returns the stage's mean factor (0 if no path is left), and each path's own."""
    count = ledger.shape[1]
    paid, factors = np.zeros(count, np.float32), np.empty(count, np.float32)
    for group in range(len(rates)):
        own = paid[group * LANES :]
        for year in range(rates.shape[1]):
            for i in range(LANES):
                own[i] += rates[group, year, i]
    for i in range(count):
        factors[i] = exp(-paid[i])
        ledger[WEIGHT, i] = ledger[WEIGHT, i] if paid[i] < np.inf else 0.0
    weight = value = 0.0
    for i in range(count):
        weight += ledger[WEIGHT, i]
        value += ledger[WEIGHT, i] * ledger[FACTOR, i] * factors[i]
    if value == 0:
        return 0.0, factors
    scale = weight / value
    for i in range(count):
        ledger[FACTOR, i] *= factors[i] * scale
    return value / weight, factors


@kernel
def survivors(ledger: Floats) -> Indices:
    """The paths that are still within bounds."""
    parents, count = np.empty(ledger.shape[1], np.uint32), 0
    for i in range(ledger.shape[1]):
        parents[count] = i
        count += ledger[WEIGHT, i] > 0
    return parents[:count]


@kernel
def resample(
    ledger: Floats, recent: Singles, share: float, ahead: float, outlook: float, fade: float, offset: float
) -> Indices:
    """Copy each path in proportion to what it is likely to add to the curve, and divide its weight to match.

    Whatever the guess at that, every weighted sum keeps its expectation. The stage just ended counts for
    `share` of a path's worth and those to come for `ahead`. They are foreseen from the `recent` stage's
    factor, to the power `outlook`, and from the part `fade` of the start's tilt.
    """
    count = ledger.shape[1]
    forecast, worth = np.empty(count), np.empty(count)
    for i in range(count):
        forecast[i] = ledger[FACTOR, i] * exp(np.float32(outlook) * log(recent[i]))
        worth[i] = exp(np.float32(fade * ledger[TILT, i]))
    weight = expected = 0.0
    for i in range(count):
        weight += ledger[WEIGHT, i] * worth[i]
        expected += ledger[WEIGHT, i] * worth[i] * forecast[i]
    scale = ahead * weight / expected
    for i in range(count):
        ledger[MERIT, i] += share * ledger[FACTOR, i]
        worth[i] *= ledger[MERIT, i] + scale * forecast[i]
    total = 0.0
    for i in range(count):
        total += ledger[WEIGHT, i] * worth[i]
    spacing = total / count

    # Systematic sampling: path i fills the places from `first` on, until a later path takes over.
    parents, reached, first = np.zeros(count + 2, np.uint32), offset, 0
    for i in range(count):
        parents[first] = i if ledger[WEIGHT, i] > 0 else parents[first]
        reached += ledger[WEIGHT, i] * worth[i] / spacing
        first = int(reached)
    latest = np.uint32(0)
    for i in range(count):
        latest = max(latest, parents[i])
        parents[i] = latest
        ledger[WEIGHT, i] = spacing / worth[i]
    return parents[:count]


@kernel
def inherit(state: Singles, ledger: Floats, parents: Indices) -> tuple[Singles, Floats]:
    """The state and ledger of the chosen paths. Weightless paths fill up the last group."""
    groups, rows = -(-len(parents) // LANES), state.shape[1]
    new_state = np.empty((groups, rows, LANES), np.float32)
    new_ledger = np.zeros((len(ledger), groups * LANES))
    flat, places = state.ravel(), np.zeros(LANES, np.uint32)
    for group in range(groups):
        chosen = parents[group * LANES : (group + 1) * LANES]
        for i in range(len(chosen)):
            places[i] = chosen[i] // LANES * (rows * LANES) + chosen[i] % LANES
        for row in range(rows):
            source = flat[row * LANES :]
            for i in range(LANES):
                new_state[group, row, i] = source[places[i]]
    for row in range(len(ledger)):
        for i in range(len(parents)):
            new_ledger[row, i] = ledger[row, parents[i]]
    return new_state, new_ledger
