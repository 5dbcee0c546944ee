"""The quick way through a large text file: its first lines cell by cell, and the rest by pandas' C parser."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from longrate.files.cells.frames import is_numeric, stacked
from longrate.files.cells.grid import EXACT, Grid
from longrate.files.cells.limits import TABLES, Limit
from longrate.files.cells.numerals import DecimalMark, numeral

_HEAD_LINES, _HEAD_LENGTH = 100, 100_000  # Room for titles and headings.
_PIECE = 1 << 23  # Characters parsed at once, which bounds the parser's memory.


def large_grid(
    file: str, text: str, separator: str, decimal: DecimalMark | None, limit: Limit
) -> Grid | None:
    """The file's grid, or None if it must be read a cell at a time."""
    text = text if "\n" in text else text.replace("\r", "\n")
    lines = text[: text.find("\n", _HEAD_LENGTH) + 1].split("\n")[:-1][:_HEAD_LINES]
    start = sum(map(len, lines)) + len(lines)
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None
    if not any(rows) or start == len(text):
        return None
    has_quoted_line_break = len(rows) < len(lines) or lines[-1].count('"') % 2 == 1
    if has_quoted_line_break:
        return None
    width, length = max(map(len, rows)), text.count("\n", start)
    if not text.endswith("\n"):
        length += 1
    head = np.array([row + [""] * (width - len(row)) for row in rows], dtype=object)
    filled = (head != "").sum(axis=1)
    body = int(np.argmax(2 * filled > filled.max())) + 1  # No values stand above this row.
    limit.check_cells(file, len(rows) - body + 1 + length, width)
    mark = decimal or _evident_mark(head[body:], separator)
    if (mark is None or separator == " ") and TABLES.allows(len(rows) + length, width):
        return None
    # Only a program writes more than that, and it does not group thousands.
    if mark is None:
        has_decimal_commas = separator != "," and re.compile(r",\d").search(text, start)
        mark = "comma" if has_decimal_commas else "point"
    columns = _columns(text, start, width, separator, mark)
    if columns is None or len(columns[0]) != length:
        return None
    cells, kinds, floats = stacked(head, columns, length)
    # A code such as 01 must read alike in the first lines and in the rest.
    alike = (np.abs(floats[body : len(rows)]) < EXACT) & list(map(is_numeric, columns))
    if mark == "comma":
        alike &= np.char.find(head[body:].astype(str), ".") < 0
    cells[body : len(rows)][alike] = None
    places = range(1, len(cells) + 1), range(1, width + 1)
    return Grid(file, cells, kinds, floats, *places, separator=separator, decimal=mark)


def _evident_mark(cells: np.ndarray, separator: str) -> DecimalMark | None:
    """The decimal mark, if some of the first values can be read only one way."""
    numerals = [parsed for cell in cells[:, 1:].flat[:2000] if (parsed := numeral(cell))]
    needs_comma = any(math.isnan(number.point) for number in numerals)
    needs_point = any(math.isnan(number.comma) for number in numerals)
    if needs_comma != needs_point:
        return "comma" if needs_comma else "point"
    return "point" if separator == "," and not any("," in cell for cell in cells[:, 1:].flat) else None


def _columns(text: str, start: int, width: int, separator: str, mark: DecimalMark) -> list[Any] | None:
    """Each column wholly as numbers, or wholly as text. The first, which names the rows, is text."""
    import pandas

    options = {"sep": separator, "decimal": "," if mark == "comma" else ".", "skipinitialspace": True}
    if tuple(map(int, pandas.__version__.split(".")[:2])) < (3, 1):  # Since then, it always rounds exactly.
        options["float_precision"] = "round_trip"
    # A first line of zeros fixes the width, and keeps a column of True and False as text.
    zeros = separator.join("0" for _ in range(width)) + "\n"

    def read(texts: Collection[int]) -> list[Any]:
        frames = (
            pandas.read_csv(
                io.BytesIO((zeros + piece).encode()),
                header=None,
                dtype=dict.fromkeys(texts, object),
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                low_memory=False,
                **options,
            ).iloc[1:]
            for piece in _pieces(text, start, max(_PIECE, 2000 * width))
        )
        return [column for _, column in pandas.concat(frames, ignore_index=True).items()]

    try:
        columns = read([0])
        others = [at for at, column in enumerate(columns) if not is_numeric(column)]
        if any(pandas.api.types.infer_dtype(columns[at]) not in ("string", "empty") for at in others):
            del columns
            return read(others)
    except (ValueError, OverflowError):  # A line is too long, or a quote runs on.
        return None
    return columns


def _pieces(text: str, start: int, size: int) -> Iterator[str]:
    """Runs of whole lines."""
    while start < len(text):
        end = text.find("\n", start + size) + 1 or len(text)
        yield text[start:end]
        start = end
