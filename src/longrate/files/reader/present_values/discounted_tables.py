"""Tables whose amounts are discounted by their own formulas, and summed into no present value."""

from collections.abc import Sequence
from dataclasses import replace

from longrate.core.notes import Note, note, question
from longrate.core.settings import Setting
from longrate.files.cells.books import Book
from longrate.files.cells.grid import Grid
from longrate.files.flow_lines import FlowLine, OptionLayout
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.present_values.breakdown import Workings
from longrate.files.reader.present_values.factors import Rate
from longrate.files.reader.present_values.rates import discounting_in
from longrate.files.reader.present_values.stated import cells_of
from longrate.files.reader.present_values.terms import Discounted, Part, terms_of
from longrate.files.words import listed


def without_discounting(
    book: Book, options: Sequence[OptionLayout], workings: Workings
) -> tuple[Book, list[Note]]:
    """The book with plain amounts in place of any discounted ones that count, and what to say of that.

    A rate that is named as inflation does not discount. One that is not named at all is a question.
    """
    lines = [line for option in options for line in option.counted]
    nodes = {line: line_nodes for line in lines if _is_discounted(line_nodes := _nodes(line, workings))}
    if not nodes:
        return book, []
    whole = Discounted.of([Part(node) for line_nodes in nodes.values() for node in line_nodes])
    discounting = discounting_in(terms_of(whole, workings.graph)[0], workings.graph)
    if discounting.is_named_otherwise:
        return book, []
    names = listed(dict.fromkeys(line.shown for line in nodes))
    if not discounting.is_named:
        fact = f"The formulas of {names} divide by a power of a rate, so they may be discounted already."
        advice = (
            "Name that rate in the sheet, as a discount rate or as inflation, or give {} for a present value."
        )
        return book, [question("discounted", fact, (), advice, Setting("cell"))]
    cells = [cell for option in options for line in option.lines for cell in cells_of(line)]
    amounts = _undiscounted_amounts(cells, discounting.rates, workings)
    fact = f"The formulas of {names} discount them, so their amounts are taken from before that."
    return replace(book, grids=[_with_amounts(grid, amounts, workings) for grid in book.grids]), [
        note("discounted", fact)
    ]


def _nodes(line: FlowLine, workings: Workings) -> list[Discounted]:
    if not any(table.grid.formulas for table, _ in line.parts):
        return []
    formulas = filter(workings.graph.has_formula, cells_of(line))
    traced = (workings.survey.cell(cell) for cell in formulas if not workings.survey.plain_lines.holds(cell))
    return [node for node in traced if isinstance(node, Discounted) and node.is_one_time]


def _is_discounted(nodes: Sequence[Discounted]) -> bool:
    return len({node.first for node in nodes}) > 1


def _undiscounted_amounts(
    cells: Sequence[Address], rates: frozenset[Rate], workings: Workings
) -> dict[Address, float]:
    tracer, amounts = workings.tracer(rates), {}
    for cell in cells:
        if (
            workings.graph.has_formula(cell)
            and isinstance(node := tracer.cell(cell), Discounted)
            and node.is_one_time
        ):
            amounts[cell] = sum(term.weight * term.amount.value for term in terms_of(node, workings.graph)[0])
    return amounts


def _with_amounts(grid: Grid, amounts: dict[Address, float], workings: Workings) -> Grid:
    sheet, cells, floats = workings.graph.sheet(grid.sheet or ""), grid.cells.copy(), grid.floats.copy()
    for cell, amount in amounts.items():
        if cell.sheet == grid.sheet and (index := sheet.index(cell.row, cell.column)):
            cells[index] = floats[index] = amount
    return replace(grid, cells=cells, floats=floats)
