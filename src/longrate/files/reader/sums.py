"""Whether numbers add up, or follow from others, allowing for the rounding with which they were saved.

The sieves compare many lines at once: time is the first axis of their arrays, and the other axes broadcast.
"""

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats

MOST_COMPARED = 200
"""In a table with more lines than this, a line with an ordinary name is not compared with the others."""
_LEAST_FIRST_FACTOR = 0.8


def is_varied(values: Floats) -> bool:
    """Whether there are enough different amounts for an exact match not to be chance."""
    return len(np.unique(values[values != 0][:1000])) >= 3


def last_place(values: Floats) -> float:
    """The unit of the last decimal place that these numbers use."""
    with np.errstate(all="ignore"):
        for places in range(7):
            scaled = values * 10.0**places
            if (np.abs(scaled - np.rint(scaled)) < 1e-6).all():
                return 10.0**-places
    return 0.0


def adds_up(total: Floats, parts: Floats, *, slack: float = 0.01) -> bool:
    """Whether the rows of `parts` sum to `total`. Rounding may explain at most `slack` of its size."""
    with np.errstate(all="ignore"):
        gap = np.abs(parts.sum(axis=0) - total).max()
        size, largest = np.abs(total).max(), np.abs(parts).max()
        if not gap <= slack * size + 1e-12 * largest:
            return False
        gap -= 1e-9 * largest
        return bool(gap <= 0 or gap <= (last_place(total) + len(parts) * last_place(parts)) / 2)


def is_uneven(values: Floats) -> bool:
    """Whether amounts do more than grow or shrink smoothly. Smooth lines resemble each other by chance."""
    used = np.trim_zeros(values[:50])
    return bool((np.abs(np.diff(used, 2)) > 0.05 * np.abs(used[1:-1]) + 2 * last_place(used)).sum() >= 2)


def is_distinctive(values: Floats) -> bool:
    """Whether amounts are so uneven, and have so many digits, that no search could match them by chance."""
    distinct = np.unique(np.abs(values[:50]))[-10:]
    digits = sum(len(f"{value:.5e}"[:7].replace(".", "").rstrip("0")) for value in distinct.tolist())
    return digits >= 10 and is_uneven(values)


def unit_ratio(values: Floats, others: Floats) -> Floats:
    """The power of 1,000 that brings `others` nearest to `values`."""
    return 1000.0 ** np.rint(np.log10(np.abs(values).sum(axis=0) / np.abs(others).sum(axis=0)) / 3)


def is_product(values: Floats, one: Floats, other: Floats) -> bool:
    """Whether `values` are `one` times `other`, as they stand or in thousands or millions."""
    product = one * other
    if not (product.any() and values.any()):
        return False
    scale = unit_ratio(values, product)
    gaps = np.abs(values - scale * product)
    if not gaps.max() <= 0.01 * np.abs(values).max():
        return False
    rounding = last_place(values) + scale * (
        last_place(one) * np.abs(other) + last_place(other) * np.abs(one)
    )
    return bool((gaps <= rounding / 2 + 1e-9 * np.abs(values)).all())


def is_factor(values: Floats, years: Floats) -> bool:
    """Whether values look like discount factors: they fall from about 1, at a rate that is nearly steady."""
    if len(values) < 4 or not 0.8 < values[0] <= 1 or not (values[-1] > 0 and (np.diff(values) < 0).all()):
        return False
    rates = -np.diff(np.log(values))[:10] / np.diff(years)[:10]
    return bool(last_place(values) < 0.01 and rates.max() < min(0.2, 1.25 * rates.min()))


def ends_at(values: Floats, totals: Floats) -> NDArray[np.bool_]:
    """Whether the last of `values` is about each of `totals`, as that of a running total is."""
    return np.abs(abs(values[-1]) - np.abs(totals)) <= 1e-3 * np.abs(values).max(axis=0)


def accumulates(values: Floats, source: Floats) -> bool:
    """Whether `values` are the running total of `source`, with either sign."""
    if not ends_at(values, source.sum()):
        return False
    steps = np.array([values, -np.r_[0, values[:-1]]])
    distinctive = is_varied(source) or (len(source) > 3 and source.min() < 0 < source.max())
    return distinctive and any(adds_up(sign * source, steps) for sign in (1, -1))


def may_multiply(values: Floats, products: Floats, times: int | None = None) -> NDArray[np.bool_]:
    """A quick sieve for `is_product`, whatever the signs, on its first `times`: what could pass it."""
    gaps = np.abs(np.abs(values[:times]) - unit_ratio(values, products) * np.abs(products[:times]))
    return gaps.max(axis=0) <= 0.01 * np.abs(values).max(axis=0)


def may_discount(values: Floats, sources: Floats, place: Floats, *, any_rate: bool) -> NDArray[np.bool_]:
    """A quick sieve for `discounts`: what could pass it. `place` is the last that `values` use."""
    sizes = np.where(np.abs(sources) > np.maximum(1e-9, 20 * place), np.abs(sources), np.nan)
    ratios, noise = np.abs(values) / sizes, place / sizes + 1e-9
    falls = ~np.logical_or.reduce(ratios[1:] - ratios[:-1] > noise[1:] + noise[:-1])
    return falls if any_rate else falls & (np.fmax.reduce(ratios) >= _LEAST_FIRST_FACTOR)


def discounts(values: Floats, source: Floats, years: Floats | None = None) -> bool:
    """Whether `values` are `source` times falling factors. Given `years`, they must fall at one rate."""
    place = last_place(values)
    large = np.abs(source) > max(1e-9, 20 * place)
    if large.sum() < 2 or np.abs(values[~large]).max(initial=0) > np.abs(source[~large]).max(initial=0):
        return False
    ratios = values[large] / source[large]
    ratios *= np.sign(ratios[0])
    noise = place / np.abs(source[large]) + 1e-9
    falls = ratios[0] <= 1 + noise[0] and ratios[-1] < ratios[0] - noise[0] and (ratios >= 0).all()
    if not falls or (np.diff(ratios) > noise[1:] + noise[:-1]).any():
        return False
    if years is None:
        return True
    is_varied_enough = len(np.unique(source[large])) >= 4
    starts_near_one = ratios[0] >= _LEAST_FIRST_FACTOR
    falls_early = ratios[:20][-1] < ratios[0]
    if not (is_varied_enough and starts_near_one and falls_early and ratios[-1] > 0):
        return False
    times = years[large][:20] - years[large][0]
    expected = ratios[0] * (ratios[len(times) - 1] / ratios[0]) ** (times / times[-1])
    return bool((np.abs(ratios[:20] - expected) < noise[:20] + 1e-3).all())
