"""What the engine needs to know about a model of the interest rate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longrate.core.arrays import Floats
from longrate.core.errors import ModelError

LARGEST = 1e6
"""No model of interest rates needs larger numbers, and single precision could not hold their products."""


@dataclass(frozen=True, eq=False)
class Process:
    """A path starts from the state `centre + loadings @ z`, with z standard normal.

    The state includes the path's own draw of any uncertain parameters. `advance(state, constants,
    streams, rates)` is a kernel that fills `rates` by group, year and lane, and moves the state past those
    years. An infinite rate discards the path.
    """

    advance: Callable[..., None]
    layout: np.dtype[Any]  # The state of one group of paths, as `advance` reads it.
    constants: Sequence[float]
    centre: Floats
    loadings: Floats
    years: int

    def __post_init__(self) -> None:
        if not all((np.abs(part) <= LARGEST).all() for part in (self.constants, self.centre, self.loadings)):
            raise ModelError("A parameter is too large to simulate. Check that none is in the millions.")
        used = np.ascontiguousarray(self.loadings[:, self.loadings.any(axis=0)])
        object.__setattr__(self, "loadings", used)


def square_root(covariance: ArrayLike) -> Floats:
    """A lower-triangular L with L L' = covariance. Unlike Cholesky's routine, it takes a singular one."""
    rest = np.array(covariance, float)
    root, floors = np.zeros_like(rest), 1e-12 * np.diag(rest)
    for i, floor in enumerate(floors):
        if rest[i, i] > floor:
            root[i:, i] = rest[i:, i] / np.sqrt(rest[i, i])
            rest -= np.outer(root[:, i], root[:, i])
    return root
