"""From a formula's text to its tree. formualizer parses it, and its references are resolved here."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from longrate.files.cells.formulas import CellFormula, NamedTable, Workbook
from longrate.files.cells.ranges import column_number
from longrate.files.reader.formulas.expressions import (
    Address,
    Area,
    Call,
    Expression,
    Matrix,
    Unreadable,
    walk,
)

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384
LONGEST_FORMULA = 8192
"""Excel's own limit, in characters."""
_MOST_NAMES = 200
"""How many names one formula may use, counting those that they draw on and what LET repeats."""

_TOO_DEEP = Unreadable("holds a formula that is not well formed, or is too deeply nested")
_CORNER = r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)(\d{1,7}))?"
_CELLS = re.compile(f"{_CORNER}(?::{_CORNER})?")
_PREFIX = re.compile(r"^(_XLFN\.|_XLWS\.|COM\.MICROSOFT\.)+")
_CHAINS = {"+": ("+", None), "-": ("+", "neg"), "*": ("*", None), "/": ("*", "inverse")}
"""The operators that join into one sum or one product, and what is done to their right side."""

Corner = tuple[int, bool, int, bool]
"""A row and whether it is fixed, and the same for a column."""
Node = dict[str, Any]


def parse(formula: CellFormula, cell: Address, book: Workbook, sheets: dict[str, str]) -> Expression:
    """The formula as it stands in `cell`. `sheets` gives each sheet's name by its lower case."""
    down, along = cell.row - formula.anchor[0], cell.column - formula.anchor[1]
    if formula.is_array:
        down = along = 0
    return _Parser(cell, book, sheets, down, along).text(formula.text)


@lru_cache(maxsize=512)
def _tree(text: str) -> Node | None:
    import formualizer

    try:
        return formualizer.parse(f"={text}").to_dict()
    except (formualizer.ParserError, formualizer.TokenizerError, UnicodeError):
        return None


@lru_cache(maxsize=65536)
def _corners(cells: str) -> tuple[Corner, Corner] | None:
    """The two ends of the likes of B2, $B$2:C9, B:C or 2:9. None for anything else, such as a name."""
    if not (match := _CELLS.fullmatch(cells)):
        return None
    first = match.groups()[:4]
    last = match.groups()[4:] if ":" in cells else first
    kinds = {(bool(end[1]), bool(end[3])) for end in (first, last)}
    is_cells = kinds == {(True, True)}  # Each end has a column and a row.
    is_whole_lines = ":" in cells and kinds in ({(True, False)}, {(False, True)})
    if not (is_cells or is_whole_lines):
        return None

    def corner(end: tuple[Any, ...], open_row: int, open_column: int) -> Corner:
        column_sign, column, row_sign, row = end
        number = column_number(column.upper()) if column else open_column
        return int(row or open_row), row_sign != "", number, column_sign != ""

    corners = corner(first, 1, 1), corner(last, LAST_ROW, LAST_COLUMN)
    return corners if max(corners[0][2], corners[1][2]) <= LAST_COLUMN else None


class _Parser:
    """`down` and `along` say how far the formula was copied from the cell that it was written for."""

    def __init__(self, cell: Address, book: Workbook, sheets: dict[str, str], down: int, along: int) -> None:
        self.cell, self.book, self.sheets, self.down, self.along = cell, book, sheets, down, along
        self.names: list[str] = []  # Those being expanded.
        self.bound: dict[str, Expression] = {}  # The names that LET gives.
        self.expanded = 0

    def text(self, text: str) -> Expression:
        if len(text) > LONGEST_FORMULA:
            return Unreadable(f"holds a formula of more than {LONGEST_FORMULA:,} characters, the limit")
        if (tree := _tree(text)) is None:
            return _TOO_DEEP
        return self.node(tree)

    def node(self, node: Node) -> Expression:
        match node["node_type"]:
            case "Reference":
                return self._reference(node["reference"])
            case "Literal":
                value = node["value"]
                return value if isinstance(value, str | bool | None) else float(value)
            case "BinaryOp" if node["operator"] in _CHAINS:
                return self._chain(node)
            case "BinaryOp":
                return Call(node["operator"], (self.node(node["left"]), self.node(node["right"])))
            case "UnaryOp":
                return self._signed(node["operator"], self.node(node["operand"]))
            case "Function" if _PREFIX.sub("", node["name"].upper()) == "LET" and node["args"]:
                return self._let(node["args"])
            case "Function":
                return self._function(node["name"], tuple(map(self.node, node["args"])))
            case "Array":
                return Matrix(tuple(tuple(map(self.node, row)) for row in node["rows"]))
            case "Omitted":
                return None
        return Unreadable("holds a kind of formula that longrate does not follow")

    def _chain(self, node: Node) -> Call:
        name, arguments = _CHAINS[node["operator"]][0], []
        while node["node_type"] == "BinaryOp" and _CHAINS.get(node["operator"], ("",))[0] == name:
            right, turned = self.node(node["right"]), _CHAINS[node["operator"]][1]
            arguments.append(Call(turned, (right,)) if turned else right)
            node = node["left"]
        return Call(name, (self.node(node), *reversed(arguments)))

    def _let(self, arguments: list[Node]) -> Expression:
        """LET(name, value, ..., result), with each value written in where its name is used."""
        outer = self.bound
        for name, value in zip(arguments[:-1:2], arguments[1::2], strict=False):
            expression = self.node(value)
            self.bound = self.bound | {name.get("reference", "").lower(): expression}
        result, self.bound = self.node(arguments[-1]), outer
        return result

    def _signed(self, operator: str, operand: Expression) -> Expression:
        if operator in ("+", "@"):
            return operand
        if operator == "%":
            return operand / 100 if type(operand) is float else Call("*", (operand, 0.01))
        if operator == "-":
            return -operand if type(operand) is float else Call("neg", (operand,))
        return Call("ANCHORARRAY", (operand,))

    def _function(self, name: str, arguments: tuple[Expression, ...]) -> Expression:
        name = _PREFIX.sub("", name.upper())
        if name.startswith("["):
            return Unreadable("links to another file")
        if name == "SINGLE" and arguments:
            return arguments[0]
        return Call("^" if name == "POWER" and len(arguments) == 2 else name, arguments)

    def _reference(self, text: str) -> Expression:
        if self.bound and text.lower() in self.bound:
            self.expanded += sum(1 for _ in walk(self.bound[text.lower()]))
            return self.bound[text.lower()] if self.expanded <= _MOST_NAMES else _TOO_DEEP
        if text.endswith("]"):
            return self._in_table(text)
        prefix, _, cells = text.rpartition("!")
        if "[" in prefix:
            return Unreadable("links to another file")
        prefix = prefix[1:-1].replace("''", "'") if prefix.startswith("'") else prefix
        if ":" in prefix:
            return self._through_sheets(prefix, lambda sheet: self._on_sheet(sheet, cells))
        if (sheet := self.sheets.get(prefix.lower()) if prefix else self.cell.sheet) is None:
            return Unreadable(f"refers to a sheet, {prefix[:40]}, that the workbook does not have")
        return self._on_sheet(sheet, cells)

    def _through_sheets(self, span: str, area_on: Callable[[str], Expression]) -> Expression:
        """The likes of North:South!B2, which is that cell of every sheet from one to the other."""
        order, ends = list(self.sheets), span.lower().split(":")
        if not all(end in order for end in ends):
            return Unreadable("refers to a sheet that the workbook does not have")
        places = sorted(map(order.index, ends))
        return Call(",", tuple(area_on(self.sheets[name]) for name in order[places[0] : places[-1] + 1]))

    def _on_sheet(self, sheet: str, cells: str) -> Expression:
        if (corners := _corners(cells)) is None:
            return self._name(sheet, cells.lower())
        (top, top_fixed, left, left_fixed), (bottom, bottom_fixed, right, right_fixed) = corners
        if self.down or self.along:
            top = top if top_fixed else top + self.down
            bottom = bottom if bottom_fixed else bottom + self.down
            left = left if left_fixed else left + self.along
            right = right if right_fixed else right + self.along
        if top > bottom:
            top, bottom = bottom, top
        if left > right:
            left, right = right, left
        return Area(sheet, top, left, bottom, right, top_fixed and left_fixed)

    def _name(self, sheet: str, name: str) -> Expression:
        names = self.book.names
        if (text := names.get((sheet, name), names.get((None, name)))) is None:
            if name in self.book.tables:
                return self._in_table(f"{name}[]")
            return Unreadable(f"uses a name, {name[:40]}, that the workbook does not define")
        self.expanded += 1
        if name in self.names or len(self.names) > 5 or self.expanded > _MOST_NAMES:
            return Unreadable(f"uses a name, {name[:40]}, that is circular or too deeply nested")
        moved = self.down, self.along
        self.down, self.along = self.cell.row - 1, self.cell.column - 1  # A name is saved as seen from A1.
        self.names.append(name)
        expression = self.text(text.removeprefix("="))
        self.names.pop()
        self.down, self.along = moved
        return expression

    def _in_table(self, text: str) -> Expression:
        """The likes of Flows[Cost], Flows[[#This Row],[Cost]] and Flows[[#Totals],[Cost]:[Tax]]."""
        name, _, inside = text.lower().partition("[")
        if (table := self.book.tables.get(name)) is None:
            return Unreadable("refers to a table that the workbook does not have")
        written = re.findall(r"(?:'.|[^\[\]])+", inside)
        parts = [re.sub("'(.)", r"\1", part) for part in written if part.strip() not in (",", ":", "")]
        if parts and parts[0].startswith("@"):
            parts[:1] = ["#this row", *filter(None, [parts[0][1:]])]
        columns = [table.columns.index(part) for part in parts if part in table.columns]
        rows = [self._rows_of(table, part) for part in parts if part not in table.columns]
        if None in rows:
            return Unreadable("refers to a column that its table does not have")
        ends = [end for span in rows for end in span or ()] or [table.body.top, table.body.bottom]
        first, last = min(columns, default=0), max(columns, default=len(table.columns) - 1)
        return Area(table.sheet, min(ends), table.body.left + first, max(ends), table.body.left + last)

    def _rows_of(self, table: NamedTable, part: str) -> tuple[int, int] | None:
        top, bottom, row = table.body.top, table.body.bottom, self.cell.row
        spans = {"#this row": (row, row), "#headers": (top - 1, top - 1), "#totals": (bottom + 1, bottom + 1)}
        return (spans | {"#data": (top, bottom), "#all": (top - 1, bottom)}).get(part)
