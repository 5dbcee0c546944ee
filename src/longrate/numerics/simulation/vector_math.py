"""exp and log in single precision, without calls or branches, so that loops over them are vectorised."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy import float32, int32
from numpy.polynomial import Chebyshev, Polynomial
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.numerics.simulation.jit import inline

Singles = NDArray[np.float32]


def series(function: Callable[[Floats], Floats], degree: int, low: float, high: float) -> tuple[float32, ...]:
    """Nearly the best polynomial for a function over an interval, with the highest power first."""
    fitted = Chebyshev.interpolate(function, degree, [low, high]).convert(kind=Polynomial)
    return tuple(fitted.coef[::-1].astype(float32))


_LARGEST = float32(83)
_LN2 = float32(math.log(2))
_LOG2_E = float32(1 / math.log(2))
_ROOT_HALF_BITS = float32(math.sqrt(0.5)).view(int32)
_ROUNDER = float32(1.5 * 2**23 + 127)  # Adding this leaves in the lowest bits the exponent of a power of 2.
_EXP_SERIES = (*series(lambda x: np.expm1(x * math.log(2)) / x, 5, -0.5, 0.5), float32(1))
_ATANH_SERIES = tuple(float32(2 / n) for n in (7, 5, 3, 1))


@intrinsic
def _fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, rounded once. Unlike a compiler's own fusing, it gives the same bits on every processor."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return numba.float32(numba.float32, numba.float32, numba.float32), generate


@intrinsic
def _polynomial(_: Any, x: Any, coefficients: Any) -> Any:
    """Horner's rule, with the highest power first, written out in full."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        total, *rest = (builder.extract_value(arguments[1], i) for i in range(len(coefficients)))
        for coefficient in rest:
            total = builder.fma(total, arguments[0], coefficient)
        return total

    return numba.float32(numba.float32, coefficients), generate


fused: Any = _fused  # numba supplies the first argument of each.
polynomial: Any = _polynomial


@inline
def exp(x: float32) -> float32:
    """e^x, to about 2e-7 (1 + |x|). It levels off beyond x = +-83, so it is never 0 or infinite."""
    x = x if x < _LARGEST else _LARGEST
    x = x if x > -_LARGEST else -_LARGEST
    rounded = float32(fused(x, _LOG2_E, _ROUNDER))
    scale = int32(rounded.view(int32) << 23).view(float32)
    return scale * polynomial(fused(x, _LOG2_E, _ROUNDER - rounded), _EXP_SERIES)


@inline
def log(x: float32) -> float32:
    """ln x, to a relative error of about 3e-7, for a positive x."""
    bits = float32(x).view(int32)
    power = int32(int32(bits - _ROOT_HALF_BITS) >> 23)
    mantissa = int32(bits - (power << 23)).view(float32)
    ratio = (mantissa - float32(1)) / (mantissa + float32(1))
    return fused(ratio, polynomial(ratio * ratio, _ATANH_SERIES), float32(power) * _LN2)
