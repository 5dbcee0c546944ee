"""The quick way through a large, clean CSV file: one header line, then rows of a label and plain numbers.

It gives the grid that the general reader would, or None.
"""

import csv

import numpy as np

from longrate.arrays import Floats
from longrate.files.tables.grid import NUMBER, Grid, classify


def clean_grid(file: str, text: str) -> Grid | None:
    head, _, body = (text.replace("\r\n", "\n") if "\r" in text else text).rstrip("\n").partition("\n")
    if not body or head.count('"') % 2 or '"' in body or "\r" in head or len(head) > csv.field_size_limit():
        return None
    header = next(csv.reader([head], skipinitialspace=True), [])
    try:
        labels, numbers = _fixed_point(body, len(header)) or _rows(body, len(header), float)
    except ValueError:
        return None
    if not np.isfinite(numbers).all():
        return None
    shape = len(labels) + 1, len(header)
    cells = np.empty(shape, dtype=object, order="F")  # None stands for the number in `plain`.
    kinds, plain = np.full(shape, NUMBER, dtype=np.int8, order="F"), np.empty(shape, order="F")
    cells[0], cells[1:, 0], plain[1:, 1:] = header, labels, numbers
    kinds[0], plain[0] = classify(cells[0])
    kinds[1:, 0], plain[1:, 0] = classify(labels, underscores="_" in body)
    places = range(1, shape[0] + 1), range(1, shape[1] + 1)
    return Grid(file, cells, kinds, plain, *places, separator=",", typed=True)


def _rows(body: str, width: int, kind: type) -> tuple[np.ndarray, np.ndarray]:
    lines = body.split("\n")
    if width < 2 or "" in lines or "\r" in body:
        raise ValueError("NumPy would skip a line, and the line numbers would then be wrong")
    row = np.dtype([("label", object), ("numbers", kind, (width - 1,))])
    rows = np.loadtxt(lines, row, delimiter=",", comments=None, ndmin=1)
    return rows["label"], rows["numbers"]


def _fixed_point(body: str, width: int) -> tuple[np.ndarray, Floats] | None:
    """Short decimals as whole numbers over powers of ten, which NumPy parses five times as fast.

    Both are exact in up to 15 digits, so their quotient is the correctly rounded value.
    """
    content = body.encode() + b"\n"
    if content.translate(None, b"0123456789-.,\n") or b".-" in content:
        return None
    codes = np.frombuffer(content, dtype=np.uint8)
    marks = np.flatnonzero((codes == ord(".")) | (codes <= ord(",")))  # Points, and the ends of cells.
    is_point, gaps = codes[marks] == ord("."), np.diff(marks, prepend=-1)
    if gaps.max() > 12 or (is_point[1:] & is_point[:-1]).any():
        return None
    gaps[0] = 1
    gaps[1:] *= is_point[:-1]
    scales = np.array([1.0, *10.0 ** np.arange(12)])[gaps[~is_point]].reshape(-1, width)
    try:
        labels, digits = _rows(content[:-1].translate(None, b".").decode(), width, np.int64)
    except ValueError:
        return None
    exact = (scales[:, 0] == 1).all() and max(-int(digits.min()), digits.max()) < 10**15
    return (labels, digits / scales[:, 1:]) if exact else None
