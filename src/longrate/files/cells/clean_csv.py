"""The quick way through a large, clean CSV file: one header line, then rows of a label and plain numbers.

It gives the grid that the general reader would, or None.
"""

import csv
from collections.abc import Iterator

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.cells.bulk_decimals import decimals
from longrate.files.cells.grid import NUMBER, Grid, Ints, classify

_PIECE = 1 << 19  # Characters parsed at once, so that the work stays in cache.


def clean_grid(file: str, text: str) -> Grid | None:
    text = text.replace("\r\n", "\n") if "\r" in text else text
    if text.endswith("\n\n") or not text.endswith("\n"):
        text = text.rstrip("\n") + "\n"
    head = text[: text.find("\n")]
    if not head or head.count('"') % 2 or text.find('"', len(head)) > 0 or "\r" in text:
        return None
    if "," not in head or len(head) > csv.field_size_limit():
        return None
    header = next(csv.reader([head], skipinitialspace=True))
    shape, row = (text.count("\n"), len(header)), 1
    cells = np.empty(shape, dtype=object, order="F")  # None stands for the number in `plain`.
    kinds, plain = np.full(shape, NUMBER, dtype=np.int8, order="F"), np.empty(shape, order="F")
    for piece in _pieces(text, len(head) + 1):
        try:
            labels, numbers = _parsed(piece.encode(), len(header))
        except ValueError:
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
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:end]
        start = end


def _parsed(piece: bytes, width: int) -> tuple[list[str], Floats]:
    """The labels, and the value of every cell. A ValueError says that the lines are not clean."""
    codes = np.frombuffer(piece, dtype=np.uint8)
    ends = np.flatnonzero((codes == ord(",")) | (codes == ord("\n")))
    if not np.array_equal(np.flatnonzero(codes[ends] == ord("\n")), np.arange(width - 1, len(ends), width)):
        raise ValueError("The lines differ in length")
    starts = np.append(0, ends[:-1] + 1)
    values = decimals(codes, starts, ends, int((ends - starts).reshape(-1, width)[:, 1:].max()))
    others = np.flatnonzero(np.isnan(values))
    others = others[others % width > 0]  # Such as 1e-05.
    texts = _texts(codes, starts[others], ends[others])
    values[others] = list(map(float, texts))
    if not np.isfinite(values[others]).all() or "_" in "".join(texts):
        raise ValueError("Python reads a number that a spreadsheet would not")
    return _texts(codes, starts[::width], ends[::width]), values.reshape(-1, width)


def _texts(codes: np.ndarray, starts: Ints, ends: Ints) -> list[str]:
    """Some cells as text: gathered with their separators, then split again."""
    sizes = ends - starts + 1
    gathered = codes.take(np.repeat(ends + 1 - sizes.cumsum(), sizes) + np.arange(sizes.sum()))
    return gathered.tobytes().decode().replace("\n", ",").split(",")[:-1]
