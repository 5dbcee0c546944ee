"""The options in a file of cash flows."""

from longrate.core.errors import about
from longrate.files.cells.books import Book
from longrate.files.flow_lines import OptionLayout
from longrate.files.hints import Hints
from longrate.files.remarks import Remarks


def read_options(book: Book, hints: Hints, alone: bool, remarks: Remarks) -> list[OptionLayout]:
    """The options in a book, from its formulas if it has any, or else from its tables.

    If the book is read `alone`, a sheet that the user picks gives its name to its option.
    """
    if hints.cell is None and not any(grid.formulas for grid in book.grids):
        from longrate.files.reader.flows.options import infer_flows

        return infer_flows(book, hints, alone, remarks)
    from longrate.files.reader.workbooks import WorkbookReading

    reading = WorkbookReading(book, hints, alone, remarks)
    if hints.cell is None:
        return reading.options()
    with about("cell"):
        return reading.of_cell(hints.cell)
