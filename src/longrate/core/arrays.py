"""The array type used throughout, and the checks that turn a caller's numbers into it."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from longrate.core.errors import InputError

Floats = NDArray[np.float64]


def as_floats(values: ArrayLike, what: str) -> Floats:
    """`values` as a float array, without a copy where it already is one."""
    try:
        array = np.asarray(values)
        if array.dtype.kind in "fiuO" and not (hasattr(values, "filled") and np.ma.is_masked(values)):
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} must be numbers, with none missing, in rows of equal length.")


def require_finite(array: Floats, what: str) -> None:
    """Refuse NaN and infinity, naming the first one's position."""
    finite = np.isfinite(array)
    if not finite.all():
        index = np.unravel_index(np.argmin(finite), array.shape)
        place = f"[{', '.join(map(str, index))}]" if index else ""
        raise InputError(f"{what}{place} is {array[index]}. Give a finite number.")


def finite_number(value: object, what: str) -> float:
    """`value` as a float, if it is one real, finite number."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return float(value)


def whole_number(value: object, what: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise InputError(f"{what} must be a whole number from {least:,} to {most:,}, not {value!r}.")
    return int(value)


def generator(seed: int) -> "np.random.Generator":  # Quoted, since numpy.random is slow to import.
    return np.random.default_rng(whole_number(seed, "The seed", 0, 2**63 - 1))


def plain(array: Any) -> Any:
    """A float for a single value, else the array: results take the shape of what was asked."""
    return float(array) if np.ndim(array) == 0 else array
