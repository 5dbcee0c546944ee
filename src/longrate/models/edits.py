"""Whether a model's parameters are still those that its draws or its stored curve were made for."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from longrate.core.arrays import Floats

_TYPED_DIGITS = 9  # A fit writes about 16, and a person far fewer.
_ROUNDING = 1e-7  # Of the draws.


def digest_of(parameters: Mapping[str, Any]) -> str:
    """A checksum of the parameters. Stored files depend on this recipe."""
    return hashlib.sha256(json.dumps(parameters, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def looks_edited(value: Any, draws: Sequence[float], *, by_a_fit: bool) -> bool:
    """Whether a parameter seems to have been changed since its draws were made, for a file with no digest.

    A fit gives a number amid its draws, or a distribution of which they are the quantiles. Draws that a user
    wrote need only surround the number.
    """
    if isinstance(value, float):
        return _number_looks_edited(value, np.array(draws), by_a_fit)
    if by_a_fit and hasattr(value, "support"):
        return _distribution_looks_edited(value, np.array(draws))
    return False


def _number_looks_edited(number: float, draws: Floats, by_a_fit: bool) -> bool:
    if not draws.min() - _ROUNDING <= number <= draws.max() + _ROUNDING:
        return True
    was_estimated = by_a_fit and bool(np.ptp(draws))
    return was_estimated and _looks_typed(number)


def _distribution_looks_edited(distribution: Any, draws: Floats) -> bool:
    numbers = [value for _, value in distribution if isinstance(value, float)]
    # A fit does write halves: an unbounded beta runs from 0 to 1, and its shapes are counts plus a half.
    if any(_looks_typed(number) for number in numbers if not (2 * number).is_integer()):
        return True
    low, high = distribution.support
    inside = draws[(draws >= low) & (draws <= high)]
    return not inside.size or bool(abs(inside.mean() - distribution.expectation) > 0.05 * draws.std())


def _looks_typed(number: float) -> bool:
    return float(f"{number:.{_TYPED_DIGITS}g}") == number
