"""exp and log in single precision, without calls or branches, so that loops over them are vectorised."""

import math
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy import float32, int32
from numpy.typing import NDArray

from longrate.numerics.simulation.compiling import inline

Singles = NDArray[np.float32]

_LARGEST = float32(83)
_LN2 = float32(math.log(2))
_LOG2_E = float32(1 / math.log(2))
_ROOT_HALF_BITS = float32(math.sqrt(0.5)).view(int32)
_ROUNDER = float32(1.5 * 2**23)  # Adding this leaves the nearest whole number in the lowest bits.
_EXP_SERIES = tuple(float32(math.log(2) ** n / math.factorial(n)) for n in range(6, -1, -1))
_ATANH_SERIES = tuple(float32(2 / n) for n in (7, 5, 3, 1))


@intrinsic
def _fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, rounded once. Unlike a compiler's own fusing, it gives the same bits on every processor."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return numba.float32(numba.float32, numba.float32, numba.float32), generate


fused: Any = _fused  # numba supplies the first argument.


@inline
def polynomial(x: float32, coefficients: tuple[float32, ...]) -> float32:
    """Horner's rule, with the highest power first."""
    total = coefficients[0]
    for coefficient in coefficients[1:]:
        total = fused(total, x, coefficient)
    return total


@inline
def exp(x: float32) -> float32:
    """e^x, to about 2e-7 (1 + |x|). It levels off beyond x = +-83, so it is never 0 or infinite."""
    power = np.copysign(abs(x) if abs(x) < _LARGEST else _LARGEST, x) * _LOG2_E
    rounded = float32(power + _ROUNDER)
    scale = int32((rounded.view(int32) + 127) << 23).view(float32)
    return scale * polynomial(power - (rounded - _ROUNDER), _EXP_SERIES)


@inline
def log(x: float32) -> float32:
    """ln x, to a relative error of about 3e-7, for a positive x."""
    bits = float32(x).view(int32)
    power = int32(int32(bits - _ROOT_HALF_BITS) >> 23)
    mantissa = int32(bits - (power << 23)).view(float32)
    ratio = (mantissa - float32(1)) / (mantissa + float32(1))
    return fused(ratio, polynomial(ratio * ratio, _ATANH_SERIES), float32(power) * _LN2)
