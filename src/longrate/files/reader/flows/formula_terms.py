"""The lines that a line's formulas refer to. They propose its sources; the numbers must bear them out."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from longrate.files.cells.grid import BLANK
from longrate.files.reader.flows.entries import Entry, Terms
from longrate.files.reader.formulas.references import Reference, signed_references


def formula_terms(entry: Entry, lines: list[Entry]) -> Iterator[tuple[Terms, bool]]:
    """For a few of a line's formulas: those of `lines` that it takes, and whether it does more than add.

    They are the formulas of its last, middle and second cells. The first is often unlike the rest.
    """
    table, column = entry.table, entry.cells.column
    if not table.grid.formulas:
        return
    rows = table.rows(entry.cells)
    rows = rows[table.grid.kinds[rows, column] != BLANK]
    for row in dict.fromkeys(int(x) for at in (-1, len(rows) // 2, 1) for x in rows[at:][:1]):
        if parsed := signed_references(table.grid, row, column):
            references, adds = parsed
            terms = _lines_at(table.years[table.axis.rows.searchsorted(row)], references, lines)
            terms.pop(entry, None)
            yield terms, bool(references) and not adds


def _lines_at(year: float, references: list[Reference], lines: list[Entry]) -> Terms:
    """The lines whose cell for a year is referred to, each with the sign that it has."""
    terms: Terms = {}
    for table, table_lines in groupby(lines, attrgetter("table")):
        grid, (down, along) = table.grid, table.grid.numbering
        spans: dict[int, list[tuple[int, int, int]]] = {}  # The rows referred to, by the grid's column.
        for _, (top, left, bottom, right), sign in (x for x in references if x.sheet == grid.sheet):
            if grid.across:
                top, left, bottom, right = left, top, right, bottom
            for column in range(*along.searchsorted((left, right + 1))):
                spans.setdefault(column, []).append((top, bottom, sign))
        for line in [line for line in table_lines if line.cells.column in spans]:
            rows = table.rows(line.cells)[table.years[line.cells.positions] == year]
            for top, bottom, sign in spans[line.cells.column]:
                if len(rows) and top <= down[rows[0]] <= bottom:
                    terms[line] = terms.get(line, 0) + sign
    return {line: sign for line, sign in terms.items() if sign}
