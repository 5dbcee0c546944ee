"""Whether the values saved for a workbook's formulas can be trusted."""

from collections.abc import Iterable, Iterator, Sequence

from longrate.core.notes import Note, question, warning
from longrate.files.cells.grid import Grid
from longrate.files.layout import Layout, LineCells
from longrate.files.reader.formulas.evaluating import Evaluator
from longrate.files.reader.formulas.expressions import Address, Area, Unfollowable, walk
from longrate.files.reader.formulas.graph import FormulaGraph, TooLarge, address_in, graph_of
from longrate.files.words import listed

RECALCULATE = "Open the workbook, recalculate and save it."


def stale_values(table: Layout, lines: Sequence[LineCells]) -> Iterator[Note]:
    """What may be out of date among the cells of some lines."""
    grid = table.grid
    zeros = (
        address_in(grid, row, line.column)
        for line in lines
        for row in table.rows(line)[grid.plain[table.rows(line), line.column] == 0].tolist()
    )
    return stale_cells(grid, zeros) if grid.formulas else iter(())


def stale_cells(grid: Grid, zeros: Iterable[Address]) -> Iterator[Note]:
    """Programs that write workbooks save 0 for each formula that they were given no value for."""
    book = grid.formulas.workbook
    if book.manual:
        fact = f"{grid.name} is set to calculate manually, so the values of its formulas may be out of date."
        yield warning("formulas", fact, RECALCULATE)
    if book.pending:
        graph, confirmed = graph_of(grid), set[Address]()
        graph.start_count()
        doubtful = [cell for cell in zeros if not _is_true_zero(graph, cell, confirmed)]
        if cells := [cell.name if cell.sheet == grid.sheet else str(cell) for cell in doubtful]:
            fact = f"{grid.name} holds 0 for formulas that may never have been calculated: {listed(cells)}."
            yield question("formulas", f"{fact} They are read as 0.", (), RECALCULATE)


def _is_true_zero(graph: FormulaGraph, start: Address, confirmed: set[Address]) -> bool:
    """Whether a cell's formula gives 0, and so does every formula with a saved 0 that it rests on."""
    waiting, seen = [start], set[Address]()
    try:
        while waiting:
            cell = waiting.pop()
            if cell in seen or cell in confirmed or not graph.has_formula(cell) or graph.saved(cell) != 0:
                continue
            seen.add(cell)
            sheet = Evaluator(graph, cell)
            formula = sheet.formula()
            if abs(sheet.number(formula)) > 1e-9:
                return False
            drawn_on = [x for part in walk(formula) if isinstance(part, Area) for x in graph.filled(part)]
            if start in drawn_on:
                return False
            waiting += drawn_on
    except (Unfollowable, TooLarge):
        return False
    confirmed |= seen
    return True
