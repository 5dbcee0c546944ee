"""Whether numbers add up, allowing for the rounding with which they were saved."""

import numpy as np

from longrate.core.arrays import Floats

MOST_COMPARED = 200
"""In a table with more lines than this, a line with an ordinary name is not compared with the others."""


def varied(values: Floats) -> bool:
    """Whether there are enough different amounts for an exact match not to be chance."""
    return len(np.unique(values[values != 0][:1000])) >= 3


def last_place(values: Floats) -> float:
    """The unit of the last decimal place that these numbers use."""
    with np.errstate(all="ignore"):
        for places in range(7):
            scaled = values * 10.0**places
            if (np.abs(scaled - np.rint(scaled)) < 1e-6).all():
                return 10.0**-places
    return 0.0


def adds_up(total: Floats, parts: Floats, *, slack: float = 0.01) -> bool:
    """Whether the rows of `parts` sum to `total`. Rounding may explain at most `slack` of its size."""
    with np.errstate(all="ignore"):
        gap = np.abs(parts.sum(axis=0) - total).max()
        size = np.abs(total).max()
        if not gap <= slack * size + 1e-12 * np.abs(parts).max():
            return False
        rounding = (last_place(total) + len(parts) * last_place(parts)) / 2
        return bool(gap <= rounding + 1e-9 * np.abs(parts).max())
