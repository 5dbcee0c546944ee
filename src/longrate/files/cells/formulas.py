"""The formulas of a workbook as its file holds them, with the names and the tables that they may refer to."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from longrate.files.cells.ranges import Range

Place = tuple[int, int]
"""A row and a column, numbered from 1."""

_OPEN_FORMULA = r'"[^"]*"|;|\[((?:\'[^\']*\'|[^\]])*)\]'


class CellFormula(NamedTuple):
    """One formula may fill many cells: copied to each, or as an array with a value for each."""

    text: str  # In A1 notation, without the "=".
    anchor: Place  # The cell that the text is written for.
    is_array: bool = False


class NamedTable(NamedTuple):
    """A range that Excel calls a table, whose columns are referred to like Flows[Cost]."""

    sheet: str
    body: Range
    columns: list[str]


@dataclass(eq=False)
class Workbook:
    """What the formulas of all the sheets share. Names are in lower case, as Excel ignores their case."""

    names: dict[tuple[str | None, str], str] = field(default_factory=dict)  # By sheet, if local to one.
    tables: dict[str, NamedTable] = field(default_factory=dict)
    manual: bool = False  # It calculates only when told to.
    pending: bool = False  # It asks to be calculated when it is next opened.
    sheets: Mapping[str, Callable[[], Any]] = field(default_factory=dict)  # Each grid, hidden ones too.
    graph: Any = None  # The reader keeps its formula graph here, so that it is built once.


@dataclass(frozen=True, eq=False)
class Formulas:
    """The formulas of one sheet."""

    cells: Mapping[Place, CellFormula] = field(default_factory=dict)
    workbook: Workbook = field(default_factory=Workbook)

    def __len__(self) -> int:
        return len(self.cells)


def from_open_formula(stored: str) -> str:
    """Convert OpenDocument's "of:=SUM([.B2:.B4];[$Costs.C1])" to "SUM(B2:B4,Costs!C1)"."""

    def converted(match: re.Match[str]) -> str:
        if match[1] is None:
            return "," if match[0] == ";" else match[0]
        if "'#" in match[1]:  # The sheet's name follows that of another file.
            return "[1]Sheet!A1"
        ends = [end.rpartition(".") for end in match[1].split(":")]
        sheets = ":".join(dict.fromkeys(sheet.removeprefix("$") for sheet, _, _ in ends if sheet))
        cells = ":".join(cell for _, _, cell in ends)
        return f"{sheets}!{cells}" if sheets else cells

    return re.sub(_OPEN_FORMULA, converted, re.sub(r"^(\w+:)?=", "", stored))
