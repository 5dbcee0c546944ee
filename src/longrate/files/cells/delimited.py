"""Text files: the encoding, the separator, and the cells.

The separator is chosen here because `csv.Sniffer` wants every line alike, which titles and notes are not, and
takes a decimal comma for a separator.
"""

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from longrate.core.errors import InputError
from longrate.files.cells.grid import MARK, NUMBER, TIME, Grid, kind_of
from longrate.files.cells.large_text import large_grid
from longrate.files.cells.limits import TABLES, Limit
from longrate.files.cells.numerals import DecimalMark

_SEPARATORS = "\t;|,"
_UNSPLIT_VALUE = re.compile(r"[;\t|][^\w\s]{0,3}\d")
_LARGE = 1_000_000
"""The length of text from which the quick way is worth loading pandas for."""
_EUROSTAT = re.compile(r"[\w,]+\\(TIME_PERIOD|time) *")
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
"""Offered the code pages of DOS and the Mac too, chardet mistakes the £ and € of short Windows files."""


def text_grid(file: str, text: str, decimal: DecimalMark | None, limit: Limit) -> Grid:
    if _EUROSTAT.fullmatch(text[:400].partition("\t")[0]):
        separator = "\t"
    elif declared := re.match(r'"?sep=([^\r\n"])"?(?=[\r\n])', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = separator_of(text)
    if len(text) > _LARGE and (grid := large_grid(file, text, separator, decimal, limit)):
        return grid
    if separator == " ":
        TABLES.check_cells(file, sum(1 for _ in re.finditer(r"\n|\S +(?=\S)", text)))
        rows = _split_at_spaces(file, text)
        numbers: Sequence[int] = range(1, len(rows) + 1)
    else:
        TABLES.check_cells(file, text.count(separator) + text.count("\n"))
        rows, numbers = _split(file, text, separator)
    if rows and rows[0] and _EUROSTAT.fullmatch(rows[0][0]):
        rows = _unpack_eurostat(rows)
    width = max(map(len, rows), default=0)
    TABLES.check_cells(file, len(rows) * width)
    for row in rows:
        if len(row) < width:
            row.extend([""] * (width - len(row)))
    cells = np.array(rows, dtype=object).reshape(len(rows), width)
    return Grid.of(
        file, cells, numbers, separator=separator, underscores=bool(re.search(r"_(?<=\d_)\d", text))
    )


def decoded(file: str, content: bytes) -> str:
    content = content.removesuffix(b"\x1a")  # DOS ends a file so.
    encoding = _encoding_of(content)
    text = content.decode(encoding, errors="replace") if encoding else ""
    if not encoding or "\0" in text or text.startswith("%PDF"):
        raise InputError(f"{file} is neither text nor a workbook. Save the table as CSV or .xlsx.")
    if re.match(r"\s*(<[!?a-zA-Z]|[\[{]\s*[\"{\[])", text):
        raise InputError(f"{file} holds a web page, XML or JSON. Save the table as CSV or .xlsx.")
    return text


def _encoding_of(content: bytes) -> str | None:
    """The encoding, or None if the content is not text. chardet is slow to load, so ASCII skips it."""
    if content.isascii() and b"\0" not in content:
        return "ascii"
    import chardet

    return chardet.detect(content, include_encodings=_ENCODINGS, max_bytes=len(content))["encoding"]


def _unpack_eurostat(rows: list[list[str]]) -> list[list[str]]:
    """Eurostat packs a row's keys into its first cell, and puts flags after a value: "2.20 e", ": m"."""
    keys = [row[0].partition("\\")[0].split(",") if row else [] for row in rows]
    return [
        [*row_keys, *(re.sub(r"(?<=[\d:]) +[a-z@C]*$", "", cell) for cell in row[1:])]
        for row_keys, row in zip(keys, rows, strict=True)
    ]


def separator_of(text: str) -> str:
    """The separator that leaves the most values whole. Commas inside numbers cannot fool this count."""
    lines = [line[:400] for line in text[:200_000].splitlines()[:80]]
    candidates = [mark for mark in _SEPARATORS if any(mark in line for line in lines)]
    if candidates == [","] and all("," in line for line in lines[:-1]):
        return ","

    def score(separator: str) -> tuple[int, int]:
        """How many values a separator leaves whole, and how many lines it splits."""
        rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines]
        rows = [row for row in rows if len(row) > 1]
        if separator == ",":  # Cutting 1,234,567;8,901,234 at its commas gives more values, not whole ones.
            rows = [row for row in rows if not any(map(_UNSPLIT_VALUE.search, row))]
        return sum(kind_of(cell) in (NUMBER, TIME, MARK) for row in rows for cell in row[:8]), len(rows)

    scores = {mark: score(mark) for mark in candidates}
    best = max(scores, key=scores.__getitem__, default=",")
    filled = sum(bool(line.strip()) for line in lines)
    values, lines_split = scores.get(best, (0, 0))
    leaves_most_lines_whole = 2 * lines_split < filled
    if leaves_most_lines_whole and score(" ")[0] > max(values, filled / 2):
        return " "
    return best


def _split(file: str, text: str, separator: str) -> tuple[list[list[str]], Sequence[int]]:
    """The rows of cells, and the line on which each starts."""

    def reader() -> Any:
        return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)

    records = reader()
    try:
        rows = list(records)
    except csv.Error:
        raise InputError(
            f"{file}, line {records.line_num}: a cell is far too long. Look for an unclosed quote above it."
        ) from None
    if records.line_num == len(rows):
        return rows, range(1, len(rows) + 1)
    records = reader()  # Some cell holds a line break, so rows and lines differ.
    starts = [1, *(records.line_num + 1 for _ in islice(records, len(rows) - 1))]
    swallowed_row = re.compile(rf"[\r\n][\d/-]+{re.escape(separator)}")
    for start, row in zip(starts, rows, strict=True):
        is_open_at_end = row is rows[-1] and text.count('"') % 2 == 1
        if is_open_at_end or any(map(swallowed_row.search, row)):
            raise InputError(f"{file}, line {start}: a quote is not closed. Close it or remove it.")
    return rows, starts


def _split_at_spaces(file: str, text: str) -> list[list[str]]:
    """Split columns that spaces set apart. A blank would shift them, so every row of values must be full."""
    lines = [line.strip() for line in text.splitlines()]
    value_lines = [number for number, line in enumerate(lines) if re.search(r" \S*\d\S*$", line)]
    has_wide_gaps = all("  " in lines[number] for number in value_lines[-3:])
    rows = [[cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)] for line in lines]
    width = len(rows[value_lines[-1]]) if value_lines else 0
    if has_wide_gaps:
        split_at_wide_gaps = [re.split(r" {2,}", line) for line in lines]
        width = max((len(split_at_wide_gaps[number]) for number in value_lines), default=0)
        for number, cells in enumerate(split_at_wide_gaps):
            if len(cells) == width or len(rows[number]) != width:
                rows[number] = cells
    for number, row in enumerate(rows):
        if len(row) != width and sum(kind_of(cell) in (NUMBER, TIME) for cell in row[-2:]) == 2:
            raise InputError(
                f"{file}, line {number + 1}: {len(row)} values stand where other lines have {width}. "
                "Write 0 for a blank, or separate the columns with commas or tabs."
            )
    return [row if len(row) == width else [line] for row, line in zip(rows, lines, strict=True)]
