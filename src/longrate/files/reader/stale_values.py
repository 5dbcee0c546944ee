"""Whether the values saved for a workbook's formulas can be trusted."""

from collections.abc import Iterable, Iterator, Sequence

from longrate.core.formatting import show
from longrate.core.notes import Note, question, warning
from longrate.files.cells.grid import NUMBER, Grid
from longrate.files.layout import Layout, LineCells
from longrate.files.reader.formulas.evaluator import Evaluator
from longrate.files.reader.formulas.expressions import Address, Area, Unfollowable, walk
from longrate.files.reader.formulas.graph import FormulaGraph, TooLarge, address_in, graph_of
from longrate.files.words import listed

RECALCULATE = "Open the workbook, recalculate and save it."


def stale_values(table: Layout, lines: Sequence[LineCells]) -> Iterator[Note]:
    """What may be out of date among the cells of some lines."""
    grid = table.grid
    cells = (
        address_in(grid, row, line.column)
        for line in lines
        for row in table.rows(line)[grid.kinds[table.rows(line), line.column] == NUMBER].tolist()
    )
    return stale_cells(grid, cells) if grid.formulas else iter(())


def stale_cells(grid: Grid, cells: Iterable[Address]) -> Iterator[Note]:
    """Notes on cells whose saved values may be out of date.

    A workbook may have been saved with calculation off, or by a program that saves 0 for each formula.
    """
    book = grid.formulas.workbook
    if not (book.manual or book.pending):
        return
    graph, cells = graph_of(grid), list(cells)
    graph.start_count()
    if book.pending:
        zeros, confirmed = (cell for cell in cells if graph.saved(cell) == 0), set[Address]()
        doubtful = [cell for cell in zeros if not _is_true_zero(graph, cell, confirmed)]
        if names := [cell.name if cell.sheet == grid.sheet else str(cell) for cell in doubtful]:
            fact = f"{grid.name} holds 0 for formulas that may never have been calculated: {listed(names)}."
            yield question("formulas", f"{fact} They are read as 0.", (), RECALCULATE)
            return
    if book.manual:
        graph.start_count()
        yield from _recalculated(graph, cells, f"{grid.name} is set to calculate manually")
        graph.start_count()


def _recalculated(graph: FormulaGraph, waiting: list[Address], preamble: str) -> Iterator[Note]:
    """Hold each formula behind some cells against its saved value. If all agree, there is nothing to say."""
    seen, unchecked = set[Address](), list[Address]()
    while waiting:
        cell = waiting.pop()
        if cell in seen or not graph.has_formula(cell):
            continue
        seen.add(cell)
        try:
            waiting += (
                x for part in graph.parts_of(cell) if isinstance(part, Area) for x in graph.filled(part)
            )
            evaluator, saved = Evaluator(graph, cell), graph.saved(cell)
            if isinstance(saved, float) and is_stale(saved, result := evaluator.number(evaluator.formula())):
                fact = f"{cell} holds {show(saved, 'money')}, but its formula gives {show(result, 'money')}."
                yield question("formulas", f"{preamble}. {fact} The saved values are read.", (), RECALCULATE)
                return
        except Unfollowable:
            unchecked.append(cell)
        except TooLarge:
            unchecked += [cell, *waiting]
            break
    if unchecked:
        fact = f"{preamble}, and these saved values could not be checked: {listed(map(str, unchecked), 3)}."
        yield warning("formulas", fact, RECALCULATE)


def is_stale(saved: float, worked_out: float) -> bool:
    return abs(worked_out - saved) > 1e-6 * max(abs(saved), 1)


def _is_true_zero(graph: FormulaGraph, start: Address, confirmed: set[Address]) -> bool:
    """Whether a cell's formula gives 0, and so does every formula with a saved 0 that it rests on."""
    waiting, seen = [start], set[Address]()
    try:
        while waiting:
            cell = waiting.pop()
            if cell in seen or cell in confirmed or not graph.has_formula(cell) or graph.saved(cell) != 0:
                continue
            seen.add(cell)
            evaluator = Evaluator(graph, cell)
            formula = evaluator.formula()
            if abs(evaluator.number(formula)) > 1e-9:
                return False
            drawn_on = [x for part in walk(formula) if isinstance(part, Area) for x in graph.filled(part)]
            if start in drawn_on:
                return False
            waiting += drawn_on
    except (Unfollowable, TooLarge):
        return False
    confirmed |= seen
    return True
