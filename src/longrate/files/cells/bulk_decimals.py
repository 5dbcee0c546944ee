"""Many decimals at once, straight from a file's bytes, to the same floats that Python would give."""

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.cells.grid import Ints

_MOST_DIGITS = 18  # They fit in a 64-bit integer.
_POWERS = np.array([float(10**n) for n in range(_MOST_DIGITS + 1)])


def decimals(codes: np.ndarray, starts: Ints, ends: Ints, longest: int) -> Floats:
    """Cells such as -12.5, read one character of each at a time. Any other, or any longer, gives NaN."""
    lengths = (ends - starts).clip(max=255).astype(np.uint8)
    longest = min(longest, _MOST_DIGITS + 2)
    padded = np.append(np.zeros(longest, dtype=np.uint8), codes)
    whole = np.zeros(len(ends), dtype=np.int64)
    digits, points, places = np.zeros((3, len(ends)), dtype=np.uint8)
    for first in range(longest, 0, -4):  # Four digits fit in 16 bits, where arithmetic is much quicker.
        part, scale = np.zeros(len(ends), dtype=np.uint16), np.ones(len(ends), dtype=np.uint16)
        for back in range(first, max(first - 4, 0), -1):
            character = padded[longest - back :].take(ends) * (lengths >= back)
            digit = character - np.uint8(ord("0"))
            is_digit, is_point = (digit < 10).view(np.uint8), (character == ord(".")).view(np.uint8)
            shift = is_digit * np.uint8(9) + np.uint8(1)
            part = part * shift + digit * is_digit
            scale *= shift
            digits += is_digit
            points += is_point
            places += is_point * np.uint8(back - 1)
        whole *= scale
        whole += part
    negative = codes.take(starts) == ord("-")
    valid = (digits + points + negative == lengths) & (points < 2) & (digits > 0) & (digits <= _MOST_DIGITS)
    values = _quotient(whole * valid, _POWERS.take(places, mode="clip"))
    np.negative(values, out=values, where=negative)
    values[~valid] = np.nan
    return values


def _quotient(whole: np.ndarray, power: Floats) -> Floats:
    """whole / power, correctly rounded."""
    rounded = whole.astype(float)
    quotient = rounded / power
    if whole.max() < 2**53:  # Both are exact as floats, so the one division settles it.
        return quotient
    # Otherwise add what the division left over, with quotient x power taken exactly by Dekker's method.
    (a, b), (c, d), product = _halves(quotient), _halves(power), quotient * power
    lost = a * c - product + a * d + b * c + b * d
    return quotient + (rounded - product + (whole - rounded.astype(np.int64)) - lost) / power


def _halves(x: Floats) -> tuple[Floats, Floats]:
    spread = x * (2**27 + 1)
    high = spread - (spread - x)
    return high, x - high
