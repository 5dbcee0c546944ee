"""Ranges of cells as spreadsheets write them: C4:DR4, or A6:A12,A15."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from longrate.core.errors import InputError

OPEN = 10**9
"""The end of a range such as A6:A, which runs to the last filled cell."""

_CORNER = r"\$?([A-Z]{1,4})?\$?([1-9][0-9]{0,7})?"


class Range(NamedTuple):
    """Rows and columns are numbered from 1, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


def parse_ranges(text: str) -> list[Range]:
    ranges = []
    for part in re.split("[,;]", text.upper().replace(" ", "")):
        if (cells := _parse_range(part)) is None:
            raise InputError(
                f"{text[:60]!r} is not a range of cells. Write it like C4:DR4, A6:A12,A15 or A6:A, with no "
                "sheet's name."
            )
        ranges.append(cells)
    return ranges


def _parse_range(text: str) -> Range | None:
    if match := re.fullmatch(f"{_CORNER}:{_CORNER}", text):
        left, top, right, bottom = match.groups()
    elif (match := re.fullmatch(_CORNER, text)) and all(match.groups()):
        left, top = right, bottom = match.groups()
    else:
        return None
    has_end = right or bottom
    starts_at_a_cell = left and top  # As A6:A12 and A6:A do.
    is_whole_lines = (bool(left), bool(top)) == (bool(right), bool(bottom))  # As A:C and 4:4 are.
    if not (has_end and (starts_at_a_cell or is_whole_lines)):
        return None
    rows = sorted((int(top or 1), int(bottom or OPEN)))
    columns = sorted((column_number(left or "A"), column_number(right) if right else OPEN))
    return Range(rows[0], columns[0], rows[1], columns[1])


def ranges_text(numbers: Iterable[int], fixed: int, *, across: bool) -> str:
    """The cells with these rising row numbers in the column `fixed`; or if `across`, the other way about."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])

    def cell(number: int) -> str:
        return f"{letters(number)}{fixed}" if across else f"{letters(fixed)}{number}"

    return ",".join(":".join(map(cell, dict.fromkeys(run))) for run in runs)


@lru_cache(maxsize=16_384)
def letters(number: int) -> str:
    """A column's name in a spreadsheet: 1 is A, and 27 is AA."""
    name = ""
    while number > 0:
        number, last = divmod(number - 1, 26)
        name = chr(ord("A") + last) + name
    return name


def column_number(name: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(name)))
