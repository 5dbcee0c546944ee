"""The quick way through a large, clean CSV file: one header line, then rows of a label and plain numbers.

It gives the grid that the general reader would, or None.
"""

import csv
from collections.abc import Iterator

import numpy as np

from longrate.arrays import Floats
from longrate.files.tables.grid import NUMBER, Grid, Ints, classify

_PIECE = 1 << 17  # Characters parsed at once, so that the work stays in cache.
_MOST_DIGITS = 15
_POWERS = np.array([float(10**n) for n in range(_MOST_DIGITS + 1)])


def clean_grid(file: str, text: str) -> Grid | None:
    text = (text.replace("\r\n", "\n") if "\r" in text else text).rstrip("\n")
    head = text[: max(text.find("\n"), 0)]
    if not head or head.count('"') % 2 or text.find('"', len(head)) > 0 or "\r" in text:
        return None
    if len(head) > csv.field_size_limit():
        return None
    header = next(csv.reader([head], skipinitialspace=True))
    shape, row = (text.count("\n") + 1, len(header)), 1
    cells = np.empty(shape, dtype=object, order="F")  # None stands for the number in `plain`.
    kinds, plain = np.full(shape, NUMBER, dtype=np.int8, order="F"), np.empty(shape, order="F")
    for piece in _pieces(text, len(head) + 1):
        try:
            labels, numbers = _short_decimals(piece, len(header)) or _any_numbers(piece, len(header))
        except ValueError:
            return None
        if not np.isfinite(numbers[:, 1:]).all():
            return None
        rows = slice(row, row := row + len(labels))
        cells[rows, 0], plain[rows] = labels, numbers
        if np.isnan(numbers[:, 0]).any():
            kinds[rows, 0], plain[rows, 0] = classify(cells[rows, 0], underscores="_" in piece)
    cells[0] = header
    kinds[0], plain[0] = classify(cells[0])
    places = range(1, shape[0] + 1), range(1, shape[1] + 1)
    return Grid(file, cells, kinds, plain, *places, separator=",", typed=True)


def _pieces(text: str, start: int) -> Iterator[str]:
    """Runs of whole lines."""
    while (end := text.find("\n", start + _PIECE)) > 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _any_numbers(piece: str, width: int) -> tuple[list[str], Floats]:
    lines = piece.split("\n")
    if width < 2 or "" in lines:
        raise ValueError("NumPy would skip a line, and the line numbers would then be wrong")
    row = np.dtype([("label", object), ("numbers", float, (width - 1,))])
    rows = np.loadtxt(lines, row, delimiter=",", comments=None, ndmin=1)
    return rows["label"].tolist(), np.column_stack([np.full(len(rows), np.nan), rows["numbers"]])


def _short_decimals(piece: str, width: int) -> tuple[list[str], Floats] | None:
    """The labels and the values, if every amount is a short decimal. This is four times as fast."""
    if width < 2 or not piece.isascii():
        return None
    codes = np.frombuffer(f"{piece}\n".encode(), dtype=np.uint8)
    ends = np.flatnonzero((codes == ord(",")) | (codes == ord("\n")))
    breaks = np.flatnonzero(codes[ends] == ord("\n"))
    if not np.array_equal(breaks, np.arange(width - 1, len(ends), width)):
        return None
    starts = np.append(0, ends[:-1] + 1)
    if (longest := int((ends - starts).reshape(-1, width)[:, 1:].max())) > _MOST_DIGITS + 2:
        return None
    values = _decimals(codes, starts, ends, longest).reshape(-1, width)
    if np.isnan(values[:, 1:]).any():
        return None
    return [piece[a:b] for a, b in zip(starts[::width].tolist(), ends[::width].tolist(), strict=True)], values


def _decimals(codes: np.ndarray, starts: Ints, ends: Ints, longest: int) -> Floats:
    """Cells such as -12.5, read one character of each at a time. Any other cell gives NaN.

    The digits and the power of ten are both exact, so their quotient is the correctly rounded value.
    """
    lengths, whole = (ends - starts).clip(max=255).astype(np.uint8), np.zeros(len(ends))
    digits, points, places = np.zeros((3, len(ends)), dtype=np.uint8)
    padded = np.append(np.zeros(longest, dtype=np.uint8), codes)
    for back in range(longest, 0, -1):
        character = padded[longest - back :].take(ends) * (lengths >= back)
        digit = character - np.uint8(ord("0"))
        is_digit, is_point = digit < 10, character == ord(".")
        whole *= is_digit * np.uint8(9) + np.uint8(1)
        whole += digit * is_digit
        digits += is_digit
        points += is_point
        places += is_point * np.uint8(back - 1)
    negative = codes.take(starts) == ord("-")
    valid = (digits + points + negative == lengths) & (points < 2) & (digits > 0) & (digits <= _MOST_DIGITS)
    whole /= _POWERS.take(places, mode="clip")
    np.negative(whole, out=whole, where=negative)
    whole[~valid] = np.nan
    return whole
