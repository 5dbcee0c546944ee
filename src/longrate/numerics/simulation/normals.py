"""Standard normal numbers, two for each lane at a time: NumPy's SFC64 generator, then Box and Muller."""

import math
from typing import Any

import numpy as np
from numpy import float32, uint64

from longrate.numerics.simulation.jit import LANES, aligned, inline, kernel
from longrate.numerics.simulation.vector_math import Singles, fused, log, polynomial, series

QUARTER = LANES // 4

# Fields of one record lie at known distances, so the compiler can see that loops over them do not overlap.
_FIELDS: Any = {
    "a": ((np.uint64, LANES), 0),
    "b": ((np.uint64, LANES), 8 * LANES),
    "c": ((np.uint64, LANES), 16 * LANES),
    "bits": ((np.uint64, LANES), 24 * LANES),
    "words": ((np.int32, 2 * LANES), 24 * LANES),  # The same memory as `bits`.
    "first": ((np.float32, LANES), 32 * LANES),
    "second": ((np.float32, LANES), 36 * LANES),
    "count": (np.uint64, 40 * LANES),
    "mirrored": (np.bool_, 40 * LANES + 8),
}
_STREAMS = np.dtype(_FIELDS, align=True)
# In the square of an angle of up to 90 degrees. The sine's is over the angle.
_SINE_SERIES = series(lambda square: np.sinc(np.sqrt(square) / np.pi), 4, 0, np.pi**2 / 4)
_COSINE_SERIES = series(lambda square: np.cos(np.sqrt(square)), 4, 0, np.pi**2 / 4)


def new_streams(random: np.random.Generator, *, mirrored: bool) -> Any:
    """Independent generators side by side, as an array of one record.

    If `mirrored`, a quarter of the lanes draw, and the others get those pairs turned by one, two and three
    right angles. That saves most of the work, and the errors of opposite paths tend to cancel.
    """
    streams = aligned(1, dtype=_STREAMS)
    streams["count"], streams["mirrored"] = 0, mirrored
    for word in ("a", "b", "c"):
        streams[word] = random.bit_generator.random_raw(LANES)
    return streams


@inline
def draw(stream: Any) -> None:
    """Put new normal numbers in `stream.first` and, independent of them, `stream.second`. They reach 6.66."""
    lanes, count = QUARTER if stream.mirrored else LANES, stream.count
    stream.count = count + uint64(1)
    for i in range(lanes):
        b, c = stream.b[i], stream.c[i]
        bits = stream.a[i] + b + count
        stream.a[i] = b ^ (b >> uint64(11))
        stream.b[i] = c + (c << uint64(3))
        stream.c[i] = ((c << uint64(24)) | (c >> uint64(40))) + bits
        stream.bits[i] = bits
    for i in range(lanes):
        uniform = fused(abs(float32(stream.words[i])), float32(2.0**-31), float32(2.0**-32))
        stream.first[i] = float32(-2) * log(uniform)
    for i in range(lanes):
        # The angle covers half the circle, and the radius's sign the rest.
        radius = math.copysign(math.sqrt(stream.first[i]), float32(stream.words[i]))
        angle = float32(stream.words[lanes + i]) * float32(math.pi * 2.0**-32)
        stream.first[i] = radius * polynomial(angle * angle, _COSINE_SERIES)
        stream.second[i] = radius * (angle * polynomial(angle * angle, _SINE_SERIES))
    if stream.mirrored:
        for i in range(QUARTER):
            x, y = stream.first[i], stream.second[i]
            stream.first[QUARTER + i], stream.second[QUARTER + i] = -x, -y
            stream.first[2 * QUARTER + i], stream.second[2 * QUARTER + i] = -y, x
            stream.first[3 * QUARTER + i], stream.second[3 * QUARTER + i] = y, -x


def normals(streams: Any, groups: int, rows: int) -> Singles:
    """An array of normal numbers, by group, row and lane."""
    pairs = aligned(groups, rows + rows % 2, LANES)
    _fill(streams, pairs.reshape(-1, 2, LANES))
    return np.ascontiguousarray(pairs[:, :rows])


@kernel
def _fill(streams: Any, pairs: Singles) -> None:
    stream = streams[0]
    for place in range(len(pairs)):
        draw(stream)
        for i in range(LANES):
            pairs[place, 0, i], pairs[place, 1, i] = stream.first[i], stream.second[i]
