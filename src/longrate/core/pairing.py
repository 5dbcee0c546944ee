"""Which draws of independent fits are taken together, when a number depends on several fits."""

import zlib
from collections.abc import Hashable

import numpy as np

JOINT, JOINT_DRAWS = "joint", 4000
"""The provenance of every curve that rests on several fits, and how many draws it has."""


def paired(provenance: Hashable, available: int, cases: int = JOINT_DRAWS) -> np.ndarray:
    """Which of a fit's draws each case takes: all equally often, in an order that only the fit decides."""
    if provenance == JOINT:
        return np.arange(available)
    order = np.random.default_rng(zlib.crc32(repr(provenance).encode())).permutation(cases)
    return order * available // cases
