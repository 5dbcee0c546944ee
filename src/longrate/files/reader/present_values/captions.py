"""The words that stand beside a cell or over it, and what they say of discounting."""

from bisect import bisect_left
from typing import Literal, NamedTuple

import numpy as np

from longrate.files import headings
from longrate.files.cells.grid import TEXT
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.units import is_unit
from longrate.files.words import subject, tidy

Topic = Literal[
    "net", "any", "discounting", "not_discounting", "half_years", "inflation", "real", "green_book"
]
"""The lists under [present_values] in the vocabularies."""

_LONGEST = 120
_MOST_PASSED = 4
"""How many units and codes may stand between a cell and its name."""


class Caption(NamedTuple):
    text: str
    cell: Address
    unit: str = ""  # What stands between it and its numbers, such as "£m".


def mentions(text: str, topic: Topic) -> bool:
    return headings.mentions(text, "present_values", topic)


def beside(graph: FormulaGraph, cell: Address) -> Caption | None:
    """The nearest name to the left of a cell."""
    columns = _texts(graph, cell.sheet)[0].get(cell.row, [])
    count = bisect_left(columns, cell.column)
    nearest = columns[max(count - _MOST_PASSED, 0) : count][::-1]
    return _name_among(graph, tuple(Address(cell.sheet, cell.row, column) for column in nearest))


def of_row(graph: FormulaGraph, cell: Address) -> Caption | None:
    """A line's name. Of several columns of words, it is in the first that differs from line to line."""
    if (last := beside(graph, cell)) is None:
        return None

    def find() -> Caption:
        for column in range(max(last.cell.column - _MOST_PASSED, 1), last.cell.column):
            start = last.cell._replace(column=column)
            run = (start._replace(column=x) for x in range(column, last.cell.column))
            if all(isinstance(graph.saved(each), str) for each in run) and _names_its_row(graph, start):
                return Caption(text_in(graph, start)[:_LONGEST].rstrip(": ="), start, last.unit)
        return last

    return graph.remembered((of_row, last), find)


def _names_its_row(graph: FormulaGraph, cell: Address) -> bool:
    """Whether a text is one of a column of names, as "Fares" is over "Rents".

    A group's name is not, which stands alone or again on each row. Nor is a unit or a bare "Costs".
    """
    text = text_in(graph, cell)
    neighbours = [text_in(graph, cell._replace(row=cell.row + step)) for step in (-1, 1)]
    differs_by_row = any(neighbours) and text not in neighbours
    return differs_by_row and not _is_marking(text) and bool(subject(text))


def above(graph: FormulaGraph, cell: Address) -> Caption | None:
    """The nearest name over a cell."""
    rows = _texts(graph, cell.sheet)[1].get(cell.column, [])
    count = bisect_left(rows, cell.row)
    nearest = rows[max(count - _MOST_PASSED, 0) : count][::-1]
    return _name_among(graph, tuple(Address(cell.sheet, row, cell.column) for row in nearest))


def is_headed(graph: FormulaGraph, cell: Address) -> bool:
    """Whether a cell that stands alone is named from above, and not from its left."""
    left, over = beside(graph, cell), above(graph, cell)
    if left is None or over is None:
        return over is not None
    return over.cell.row == cell.row - 1 and left.cell.column < cell.column - 2 and not left.unit


def nearest(graph: FormulaGraph, cell: Address) -> Caption | None:
    """The name of a cell that stands alone, as a rate or a result does."""
    return above(graph, cell) if is_headed(graph, cell) else beside(graph, cell)


def says(graph: FormulaGraph, cell: Address, topic: Topic) -> bool:
    caption = nearest(graph, cell)
    return caption is not None and mentions(caption.text, topic)


def text_in(graph: FormulaGraph, cell: Address) -> str:
    sheet = graph.sheet(cell.sheet)
    index = sheet.index(cell.row, cell.column)
    return sheet.grid.text(*index) if index else ""


def count_of(graph: FormulaGraph, sheet: str, name: str) -> int:
    """How many cells of a sheet hold a name."""
    grid = graph.sheet(sheet).grid
    return sum(tidy(str(text))[:_LONGEST].rstrip(": =") == name for text in grid.cells[grid.kinds == TEXT])


def _name_among(graph: FormulaGraph, cells: tuple[Address, ...]) -> Caption | None:
    """The first of some cells that is no unit, price or short code, or else the last."""

    def find() -> Caption | None:
        units: list[str] = []
        for cell in cells:
            text = text_in(graph, cell)[:_LONGEST].rstrip(": =")
            if cell == cells[-1] or not _is_marking(text):
                return Caption(text, cell, " ".join(units)) if text else None
            units.append(text)
        return None

    return graph.remembered(cells, find)


def _is_marking(text: str) -> bool:
    """Whether a text is a unit or a code, such as "£m", "$/year", "[EUR]", "Rs" or "B2"."""
    is_ratio = "/" in text and len(text) < 12 and " " not in text
    is_bracketed = text[:1] in "([" and text[-1:] in ")]"
    is_short = sum(map(str.isalpha, text)) <= 2 and not mentions(text, "any") and text.isascii()
    return is_unit(text) or is_ratio or is_bracketed or is_short


def _texts(graph: FormulaGraph, name: str) -> tuple[dict[int, list[int]], dict[int, list[int]]]:
    """The columns that hold words in each row of a sheet, and the rows in each column."""

    def find() -> tuple[dict[int, list[int]], dict[int, list[int]]]:
        sheet = graph.sheet(name)
        by_row: dict[int, list[int]] = {}
        by_column: dict[int, list[int]] = {}
        for down, along in np.argwhere(sheet.grid.kinds == TEXT).tolist():
            row, column = sheet.rows[down], sheet.columns[along]
            if isinstance(graph.saved(Address(name, row, column)), str):  # TRUE and FALSE name nothing.
                by_row.setdefault(row, []).append(column)
                by_column.setdefault(column, []).append(row)
        return by_row, by_column

    return graph.remembered((_texts, name), find)
