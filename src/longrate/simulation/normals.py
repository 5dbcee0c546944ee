"""Standard normal numbers, a pair for each lane at a time: NumPy's SFC64 generator, then Box and Muller."""

import math
from typing import Any

import numpy as np
from numpy import float32, int32, uint64

from longrate.simulation.compiling import LANES, inline, kernel
from longrate.simulation.vector_math import Singles, log, polynomial

_STREAMS = np.dtype(
    {
        "names": ["a", "b", "c", "count", "bits", "halves", "first", "second"],
        "formats": [*[(np.uint64, LANES)] * 5, (np.int32, (2, LANES)), *[(np.float32, LANES)] * 2],
        "offsets": [LANES * offset for offset in (0, 8, 16, 24, 32, 32, 40, 44)],  # `halves` views `bits`.
    },
    align=True,
)
_SINE_SERIES = tuple(float32((-1) ** (n // 2) / math.factorial(n)) for n in (7, 5, 3, 1))


def new_streams(random: np.random.Generator) -> Any:
    """One independent stream for each lane, as an array of one record."""
    streams = np.zeros(1, _STREAMS)
    for word in ("a", "b", "c"):
        streams[word] = random.bit_generator.random_raw(LANES)
    return streams


@inline
def draw(stream: Any) -> None:
    """Put new independent normal numbers in `stream.first` and `stream.second`. They reach 6.66."""
    for i in range(LANES):
        b, c = stream.b[i], stream.c[i]
        bits = stream.a[i] + b + stream.count[i]
        stream.a[i] = b ^ (b >> uint64(11))
        stream.b[i] = c + (c << uint64(3))
        stream.c[i] = ((c << uint64(24)) | (c >> uint64(40))) + bits
        stream.count[i] += uint64(1)
        stream.bits[i] = bits
    for i in range(LANES):
        length = stream.halves[0, i]
        uniform = (float32(int32(length & 0x7FFFFFFF)) + float32(0.5)) * float32(2.0**-31)
        stream.first[i] = np.copysign(np.sqrt(float32(-2) * log(uniform)), float32(length))
    for i in range(LANES):
        # Twice an angle within 45 degrees of 0 covers half the circle; the radius's sign covers the rest.
        radius, angle = stream.first[i], float32(stream.halves[1, i]) * float32(math.pi / 4 * 2.0**-31)
        sine = angle * polynomial(angle * angle, _SINE_SERIES)
        square = sine * sine
        stream.first[i] = radius * (float32(1) - (square + square))
        stream.second[i] = radius * (sine + sine) * np.sqrt(float32(1) - square)


@kernel
def normals(streams: Any, groups: int, rows: int) -> Singles:
    """An array of normal numbers, by group, row and lane."""
    stream, out = streams[0], np.empty((groups, rows, LANES), np.float32)
    for group in range(groups):
        for row in range(rows):
            if row % 2 == 0:
                draw(stream)
            for i in range(LANES):
                out[group, row, i] = stream.second[i] if row % 2 else stream.first[i]
    return out
