"""What a line's formulas refer to. They name its sources; the numbers must then bear them out."""

from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from longrate.files.reader.flows.entries import Entry, Terms
from longrate.files.reader.formulas.references import Reference, signed_references


class Formula(NamedTuple):
    row: int  # Of its cell, in the grid.
    references: list[Reference]
    adds: bool  # It only copies, adds and subtracts.


def formulas_of(entry: Entry) -> list[Formula]:
    """Those in a line's last, middle and second cells. The first is often unlike the rest."""
    grid, found = entry.table.grid, []
    if not grid.formulas:
        return []
    rows = entry.table.rows(entry.cells)
    rows = rows[grid.kinds[rows, entry.cells.column] != 0]
    for row in dict.fromkeys(int(x) for at in (-1, len(rows) // 2, 1) for x in rows[at:][:1]):
        if drawn_on := signed_references(grid, row, entry.cells.column):
            found.append(Formula(row, *drawn_on))
    return found


def lines_in(entry: Entry, formula: Formula, lines: list[Entry]) -> Terms:
    """Those of `lines` whose cell for the same time a formula refers to, each with the sign that it has."""
    year = entry.table.years[entry.table.axis.rows.searchsorted(formula.row)]
    terms: Terms = {}
    for table, own in groupby(lines, attrgetter("table")):
        grid, (down, along) = table.grid, table.grid.numbering
        spans: dict[int, list[tuple[int, int, int]]] = {}  # The rows referred to, by the grid's column.
        for sheet, (top, left, bottom, right), sign in formula.references:
            if grid.across:
                top, left, bottom, right = left, top, right, bottom
            for column in range(*along.searchsorted((left, right + 1))) if sheet == grid.sheet else ():
                spans.setdefault(column, []).append((top, bottom, sign))
        for line in [line for line in own if line.cells.column in spans and line is not entry]:
            rows = table.rows(line.cells)[table.years[line.cells.positions] == year]
            for top, bottom, sign in spans[line.cells.column]:
                if len(rows) and top <= down[rows[0]] <= bottom:
                    terms.setdefault(line, sign)
    return terms
