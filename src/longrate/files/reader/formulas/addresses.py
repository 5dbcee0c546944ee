"""A cell as the user names it: Summary!B3, or 'Cash flow'!$B$3 as Excel writes it."""

from collections.abc import Sequence

from longrate.core.cashflows import matching
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.files.cells.ranges import parse_ranges
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import FormulaGraph


def address_of(text: str, graph: FormulaGraph, visible: Sequence[str]) -> Address:
    """The cell that a text names. The sheet may be left out if only one is `visible`."""
    sheets = list(graph.book.sheets)
    if not any(graph.sheet(name).formulas for name in sheets):
        raise InputError(
            f"{graph.file} has no formulas that longrate can read, so {Setting('cell')} has none to follow. "
            "Save the workbook as .xlsx, or read its table."
        )
    sheet, _, cell = text.removeprefix("=").rpartition("!")
    if sheet.startswith("'") and sheet.endswith("'"):
        sheet = sheet[1:-1].replace("''", "'")
    if not sheet and len(visible) != 1:
        raise InputError(f"{text!r} names no sheet. Write it like {sheets[0]}!B3.")
    if sheet not in sheets:
        sheet = matching(sheet or visible[0], sheets, f"sheet in {graph.file}")[0]
    (top, left, bottom, right), *others = parse_ranges(cell)
    if others or (top, left) != (bottom, right):
        raise InputError(f"{text!r} is more than one cell. Give the one that holds the present value.")
    return Address(sheet, top, left)
