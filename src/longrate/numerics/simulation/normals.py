"""Standard normal numbers, two for each lane at a time: NumPy's SFC64 generator, then Box and Muller."""

import math
from typing import Any

import numpy as np
from numpy import float32, int32, uint64

from longrate.numerics.simulation.compiling import LANES, aligned_bytes, inline, kernel
from longrate.numerics.simulation.vector_math import Singles, log, polynomial

HALF = LANES // 2

# Fields of one record lie at known distances, so the compiler can see that loops over them do not overlap.
_FIELDS: Any = {
    "a": ((np.uint64, HALF), 0),
    "b": ((np.uint64, HALF), 8 * HALF),
    "c": ((np.uint64, HALF), 16 * HALF),
    "bits": ((np.uint64, HALF), 24 * HALF),
    "words": ((np.int32, LANES), 24 * HALF),  # The same memory as `bits`.
    "radius": ((np.float32, HALF), 32 * HALF),
    "first": ((np.float32, LANES), 36 * HALF),
    "second": ((np.float32, LANES), 44 * HALF),
    "count": (np.uint64, 52 * HALF),
    "mirrored": (np.bool_, 52 * HALF + 8),
}
_STREAMS = np.dtype(_FIELDS, align=True)
_SINE_SERIES = tuple(float32((-1) ** (n // 2) / math.factorial(n)) for n in (7, 5, 3, 1))


def new_streams(random: np.random.Generator, *, mirrored: bool) -> Any:
    """Independent generators side by side, as an array of one record.

    If `mirrored`, the second half of the lanes gets the negatives of the first half's numbers. That halves
    the work, and the errors of mirrored paths tend to cancel.
    """
    streams = aligned_bytes(_STREAMS.itemsize).view(_STREAMS)
    streams["count"], streams["mirrored"] = 0, mirrored
    for word in ("a", "b", "c"):
        streams[word] = random.bit_generator.random_raw(HALF)
    return streams


@inline
def draw(stream: Any) -> None:
    """Put new normal numbers in `stream.first` and, independent of them, `stream.second`. They reach 6.66."""
    _fill(stream, 0)
    if stream.mirrored:
        for i in range(HALF):
            stream.first[HALF + i], stream.second[HALF + i] = -stream.first[i], -stream.second[i]
    else:
        _fill(stream, HALF)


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


@inline
def _fill(stream: Any, lane: int) -> None:
    count = stream.count
    stream.count = count + uint64(1)
    for i in range(HALF):
        b, c = stream.b[i], stream.c[i]
        bits = stream.a[i] + b + count
        stream.a[i] = b ^ (b >> uint64(11))
        stream.b[i] = c + (c << uint64(3))
        stream.c[i] = ((c << uint64(24)) | (c >> uint64(40))) + bits
        stream.bits[i] = bits
    for i in range(HALF):
        word = stream.words[i]
        uniform = (float32(int32(word & 0x7FFFFFFF)) + float32(0.5)) * float32(2.0**-31)
        stream.radius[i] = np.copysign(np.sqrt(float32(-2) * log(uniform)), float32(word))
    for i in range(HALF):
        # Twice an angle within 45 degrees of 0 covers half the circle; the radius's sign covers the rest.
        radius, angle = stream.radius[i], float32(stream.words[HALF + i]) * float32(math.pi / 4 * 2.0**-31)
        sine = angle * polynomial(angle * angle, _SINE_SERIES)
        square = sine * sine
        stream.first[lane + i] = radius * (float32(1) - (square + square))
        stream.second[lane + i] = radius * (sine + sine) * np.sqrt(float32(1) - square)
