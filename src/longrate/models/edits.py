"""Whether a model's parameters are still those that its draws or its stored curve were made for."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

_TYPED_DIGITS = 9  # A fit writes about 16, and a person far fewer.
_ROUNDING = 1e-7  # Of the draws.


def digest_of(parameters: Mapping[str, Any]) -> str:
    """Stored files depend on this recipe."""
    return hashlib.sha256(json.dumps(parameters, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def looks_edited(value: Any, draws: Sequence[float], *, by_a_fit: bool) -> bool:
    """For a file with no digest. A fit gives a number amid its draws, or a distribution of which they are
    the quantiles. Draws that a user wrote need only surround the number.
    """
    every = np.array(draws)
    if isinstance(value, float):
        outside = not every.min() - _ROUNDING <= value <= every.max() + _ROUNDING
        return outside or bool(by_a_fit and np.ptp(every) and _typed(value))
    if not by_a_fit or not hasattr(value, "support"):
        return False
    low, high = value.support
    inside = every[(every >= low) & (every <= high)]
    # An unbounded beta distribution runs from 0 to 1, and its shapes are counts plus a half.
    if any(isinstance(each, float) and 2 * each % 1 and _typed(each) for _, each in value):
        return True
    return not inside.size or bool(abs(inside.mean() - value.expectation) > 0.05 * every.std())


def _typed(number: float) -> bool:
    return float(f"{number:.{_TYPED_DIGITS}g}") == number
