"""A smooth and costly function of time, at many times, from its values at a few."""

import math
from collections.abc import Callable

import numpy as np

from longrate.core.arrays import Floats

_POINTS = 64
_ORDERS = np.arange(_POINTS)
# Row k is Chebyshev's polynomial k at the points. Whole turns are taken off first, since they cost digits.
_COSINES = np.cos(np.outer(_ORDERS, 2 * _ORDERS + 1) % (4 * _POINTS) * (np.pi / (2 * _POINTS)))
_ROUNDING = 1e-15


def chebyshev_interpolated(function: Callable[[Floats], Floats], t: Floats) -> Floats:
    """`function(t)` for t > 0, to the rounding of its largest value.

    A Chebyshev series in ln t stands in for it wherever the last terms vanish. Elsewhere the span is halved,
    until it holds so few times that they are worked out directly.
    """
    if len(t) < 4 * _POINTS or (last := t.max()) < 1.01 * (first := t.min()):
        return function(t)
    middle, reach = math.sqrt(first) * math.sqrt(last), (math.log(last) - math.log(first)) / 2
    values = function(middle * np.exp(reach * _COSINES[1]))
    terms = _COSINES @ values * (np.where(_ORDERS, 2, 1) / _POINTS)
    noise = _ROUNDING * np.abs(values).max()
    if np.abs(terms[-6:]).max() <= noise < math.inf:
        terms = np.polynomial.chebyshev.chebtrim(terms, noise).astype(float)
        return np.polynomial.chebyshev.chebval(np.log(t / middle) / reach, terms)
    results = np.empty_like(t)
    for half in (t < middle, t >= middle):
        results[half] = chebyshev_interpolated(function, t[half])
    return results
