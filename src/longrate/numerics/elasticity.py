"""The beta of a benefit: its elasticity to consumption, across draws."""

import math
from dataclasses import dataclass

import numpy as np

from longrate.core.arrays import Floats


@dataclass(frozen=True)
class Elasticity:
    beta: float
    standard_error: float
    by_logs: bool  # False if some benefits were zero or of the other sign.


def elasticity(benefit: Floats, log_consumption: Floats, weights: Floats | None = None) -> Elasticity | None:
    """The slope of ln benefit on ln consumption, with a standard error robust to uneven scatter.

    Where a log cannot be taken, E[benefit | consumption] = A consumption^beta is fitted directly, by Poisson
    pseudo-likelihood, so that no draw is dropped. The result is None if the draws do not determine a slope.

    References
    ----------
    Gollier (2012) defines beta in equation (7), and estimates it by this regression in section 7.
    """
    w = np.full(len(benefit), 1 / len(benefit)) if weights is None else weights
    x, mean = log_consumption - w @ log_consumption, w @ benefit
    if len(x) < 3 or np.ptp(x[w > 0]) < 1e-12 or mean == 0:
        return None
    scaled = benefit / mean
    if by_logs := bool((scaled > 0).all()):
        y = np.log(scaled)
        information = (w * x) @ x
        beta = (w * x) @ y / information
        scores = w * x * (y - w @ y - beta * x)
    else:
        if (power := _matching_power(x, w, float((w * x) @ scaled))) is None:
            return None
        beta, fitted = power, _tilted(x, w, power)
        x = x - fitted @ x
        information, scores = (fitted * x) @ x, (w * scaled - fitted) * x
    error = math.sqrt(scores @ scores * len(x) / (len(x) - 2)) / information
    return Elasticity(float(beta), float(error), by_logs)


def _tilted(x: Floats, w: Floats, power: float) -> Floats:
    tilted = w * np.exp(power * x - (power * x)[w > 0].max())
    return tilted / tilted.sum()


def _matching_power(x: Floats, w: Floats, target: float) -> float | None:
    """The power of consumption that, used as a weight, gives log consumption the mean `target`."""
    from scipy.optimize import brentq

    def gap(power: float) -> float:
        return float(_tilted(x, w, power) @ x - target)

    reach = 300 / np.abs(x).max()
    return brentq(gap, -reach, reach) if gap(-reach) < 0 < gap(reach) else None
