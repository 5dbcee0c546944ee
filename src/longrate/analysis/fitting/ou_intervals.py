"""The parameters that could have given a history, found by inverting its simulation.

Each column of shocks is held fixed, and the parameters are moved until the history that it makes has the
data's own persistence, spread and averages. For the mean reversion this is the test inversion of Andrews
(1993) and Hansen (1999), which holds as reversion becomes slow, where the usual bootstrap does not.
"""

import numpy as np

from longrate.analysis.fitting.ou_estimation import Parameters, Yields, stationary_paths, through_averages
from longrate.core.arrays import Floats
from longrate.models.ornstein_uhlenbeck import loadings

SLOWEST = 0.1  # Mean reversion x the years of history. Slower cannot be told from none, and stands for it.
FASTEST = 5.0  # Faster leaves nothing from one year to the next.
_MOST_STEPS = 10
_CLOSE = 0.03  # Of the spread of the persistence.


def inverted(data: list[Yields], rows: list[np.ndarray], shocks: Floats, noise: Floats) -> Parameters:
    """`rows` are each yield's years among those of the `shocks`; `noise` is the long yield's, on average."""
    short, shocks = data[0], shocks.astype(np.float32)
    target, spread = _regression(short.values)
    limits = np.exp([-FASTEST, -SLOWEST / len(shocks)])
    persistence, slope = np.full(shocks.shape[1], target.clip(*limits)), 1.0
    before = None
    for _ in range(_MOST_STEPS):  # The secant method.
        tried, paths = persistence, stationary_paths(persistence.astype(np.float32), 1.0, shocks)
        slopes, spreads = _regression(paths[rows[0]])
        if before is not None:
            with np.errstate(all="ignore"):
                slope = np.nan_to_num((slopes - before[1]) / (tried - before[0]), nan=1.0).clip(0.3, 3)
        persistence, before = (tried + (target - slopes) / slope).clip(*limits), (tried, slopes)
        if np.mean(np.abs(persistence - tried) > _CLOSE * persistence.std()) < 0.02:
            break
    reversion = -np.log(tried)
    sensitivities = [loadings(each.maturity, reversion)[0] / each.maturity for each in data]
    sd = spread / spreads / sensitivities[0]
    averages = {
        each.maturity: each.values.mean() - sensitivity * sd * paths[own_rows].mean(axis=0) - error
        for each, own_rows, sensitivity, error in zip(data, rows, sensitivities, (0.0, noise), strict=False)
    }
    return through_averages(sd * np.sqrt(2 * reversion), reversion, averages)


def _regression(values: Floats) -> tuple[Floats, Floats]:
    """For each column, the slope of a value on the one before it, and the size of what that leaves."""
    values = values - values.mean(axis=0)
    first, last, n = values[0], values[-1], len(values) - 1
    squares = np.einsum("ij,ij->j", values, values).astype(float)
    xx, yy = squares - last**2 * (1 + 1 / n), squares - first**2 * (1 + 1 / n)
    xy = np.einsum("ij,ij->j", values[:-1], values[1:]) - first * last / n
    return xy / xx, np.sqrt(yy - xy**2 / xx)
