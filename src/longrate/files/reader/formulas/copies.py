"""A formula as it would be if it were copied to another cell."""

import re

from longrate.files.cells.ranges import column_number, letters
from longrate.files.reader.formulas.expressions import Address, Expression
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.formulas.parser import parse

_REFERENCE = re.compile(r""""[^"]*"|'[^']*'|(?<![\w.$])(\$?)([A-Z]{1,3})(\$?)(\d{1,7})(?![\w(!.])""")
"""A cell's name in a formula; or a text or a sheet's name, in which there is none."""
_LONGEST_SHOWN = 120


def copied_to(graph: FormulaGraph, source: Address, target: Address) -> Expression:
    return parse(graph.sheet(source.sheet).formulas[source[1:]], target, graph.book, graph.sheet_names)


def pattern_of(graph: FormulaGraph, cell: Address) -> str:
    """A text that is the same for a formula and its copies. A moving reference is an offset in brackets."""
    stored = graph.sheet(cell.sheet).formulas[cell[1:]]
    row, column = stored.anchor

    def offset(match: re.Match[str]) -> str:
        if match[2] is None:
            return match[0]
        along = match[2] if match[1] else f"[{column_number(match[2]) - column}]"
        return f"{along}:{match[4] if match[3] else f'[{int(match[4]) - row}]'}"

    return graph.remembered(stored, lambda: _REFERENCE.sub(offset, stored.text).replace(" ", "").lstrip("+"))


def formula_text(graph: FormulaGraph, cell: Address) -> str:
    """A cell's formula as the spreadsheet shows it, cut short if it is long."""
    stored = graph.sheet(cell.sheet).formulas[cell[1:]]
    down, along = (0, 0) if stored.is_array else (cell.row - stored.anchor[0], cell.column - stored.anchor[1])

    def moved(match: re.Match[str]) -> str:
        if match[2] is None:
            return match[0]
        column = match[2] if match[1] else letters(column_number(match[2]) + along)
        return f"{match[1]}{column}{match[3]}{match[4] if match[3] else int(match[4]) + down}"

    text = _REFERENCE.sub(moved, stored.text)
    return f"={text}" if len(text) <= _LONGEST_SHOWN else f"={text[:_LONGEST_SHOWN]}..."
