"""Naming the columns of a table whose times run down, from one header row or several."""

from itertools import pairwise

import numpy as np

from longrate.files.cells.grid import BLANK, NUMBER, TEXT, TIME, Grid, Ints
from longrate.files.layout import LineCells
from longrate.files.units import is_unit, money_in
from longrate.files.words import option_in, role_of, words

_Header = dict[int, dict[int, str]]
"""The texts of a header, by row and then by column."""


def header_rows(
    grid: Grid, time_column: int, first: int, named_at: int | None, columns: list[int]
) -> list[int]:
    """The rows that head `columns`, whose values start in row `first`."""
    kinds = grid.kinds[:first]
    if named_at is None and (named_at := _main_row(grid, first, columns)) is None:
        return []
    top = named_at
    # If nothing stands beside the heading of the times, the words over it say what each header row is.
    heading_is_alone = not kinds[named_at:, columns].any()
    while top and _only_text(grid, top - 1, columns):
        if kinds[top - 1, time_column] != BLANK and not heading_is_alone:
            break
        top -= 1
    if top and not kinds[top - 1, time_column] and (kinds[top - 1, columns] == NUMBER).any():
        top = named_at  # The text above belongs to a block of assumptions.
    below = [
        row
        for row in range(named_at + 1, first)
        if _only_text(grid, row, columns)
        and (kinds[row, time_column] == BLANK or any(is_unit(grid.text(row, c)) for c in columns[:50]))
    ]
    return [*range(top, named_at + 1), *below]


def _only_text(grid: Grid, row: int, columns: list[int]) -> bool:
    kinds = grid.kinds[row, columns]
    values = (columns[at] for at in np.flatnonzero(kinds == NUMBER))
    return bool(kinds.any()) and all(is_unit(grid.text(row, column)) for column in values)


def _main_row(grid: Grid, first: int, columns: list[int]) -> int | None:
    """The row of names where no heading stands over the times.

    It is the row above the values, or the top of a block of metadata.
    """
    filled = np.flatnonzero(grid.kinds[:first].any(axis=1)).tolist()
    block = filled[-1:]
    while block and block[0] - 1 in filled:
        block.insert(0, block[0] - 1)
    numeric = [column for column in columns if NUMBER in grid.kinds[first:, column]]
    named = [row for row in block if numeric and np.isin(grid.kinds[row, numeric], (TEXT, TIME)).any()]
    if not named:
        return None
    last = grid.text(block[-1], numeric[0])
    if block[-1] in named and (len(block) < 4 or not last[:1].isdigit()):
        return named[-2] if is_unit(last) and len(named) > 1 else block[-1]
    return named[0]


def column_lines(
    grid: Grid, rows: list[int], columns: list[int], positions: Ints, first: int
) -> list[LineCells]:
    """One line for each column, named from the header `rows`."""
    texts = {row: {column: grid.text(row, column) for column in columns} for row in rows}
    groups = _spread_merged(grid, texts)
    groups |= _spread_over_blanks(texts, columns, groups)
    lines = []
    for column in columns:
        line = _named_line(column, positions, {row: texts[row][column] for row in rows}, groups)
        above = (grid.text(row, column) for row in range(max(first - 20, 0), first))
        line.aliases = tuple(text for text in above if text and text != line.name)
        lines.append(line)
    return lines


def _spread_merged(grid: Grid, texts: _Header) -> set[int]:
    """Give a merged heading to each column under it. Returns the rows that have such headings."""
    groups = set()
    for top, left, _, right in grid.merged:
        if top in texts and right > left and top != max(texts):
            groups.add(top)
            texts[top].update({c: grid.text(top, left) for c in range(left, right + 1) if c in texts[top]})
    return groups


def _spread_over_blanks(texts: _Header, columns: list[int], merged: set[int]) -> set[int]:
    """Give a heading to the blanks on its right, which is how a CSV file keeps a merged one.

    Returns the rows that have such headings.
    """
    naming = [row for row in texts if not all(is_unit(text) for text in texts[row].values() if text)]
    if len(naming) > 3:  # A block of metadata.
        return set()
    groups = {row for row in naming[:-1] if row not in merged and _groups_columns(list(texts[row].values()))}
    for row in sorted(groups):
        for previous, column in pairwise(columns):
            named = any(texts[lower][column] for lower in naming if lower > row)
            if not texts[row][column] and column == previous + 1 and named:
                texts[row][column] = texts[row][previous]
    return groups


def _named_line(column: int, positions: Ints, header: dict[int, str], groups: set[int]) -> LineCells:
    """A column's line, whose sections, name and unit come from its header cells, which are given by row."""
    parts = {row: text for row, text in header.items() if text}
    units = _units_among(list(parts.values()))
    sections = [text for row, text in parts.items() if row in groups and text not in units]
    names = [text for row, text in parts.items() if row not in groups and text not in units]
    name = " ".join(dict.fromkeys(names)) or (sections.pop() if sections else "".join(units[:1]))
    name_row = next((row for row, text in parts.items() if text == name), None)
    return LineCells(name, column, positions, tuple(sections), unit=" ".join(units), name_row=name_row)


def _units_among(texts: list[str]) -> list[str]:
    """The units in a column's header.

    Any may stand under a name ("Output", "MWh"), but only money over one.
    """
    under = [text for text in texts[1:] if is_unit(text) and text == texts[-1]]
    return under + [text for text in texts[:-1] if is_unit(text) and money_in(text)]


def _groups_columns(texts: list[str]) -> bool:
    """Whether a header row spans the columns below it, and does not just begin their names."""
    filled = [text for text in texts if text]
    spans = any(text and following in ("", text) for text, following in pairwise(texts))
    sides = all(role_of(text) and len(words(text)) == 1 for text in filled)
    return spans or sides or all(map(option_in, filled))
