"""Excel workbooks, through openpyxl.

Its streaming parser is used directly, because that alone gives values, unsaved formulas, merged cells and
hidden rows in one pass, and never fills in a huge but empty range.
"""

import io
import re
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from longrate.files.cells.formulas import Formulas, Place
from longrate.files.cells.grid import (
    Cell,
    Grid,
    Percent,
    Unsaved,
    as_cell,
    shows_percent,
    sparse_grid,
)
from longrate.files.cells.limits import TABLES


def xlsx_sheets(file: str, content: bytes) -> list[tuple[str, bool, Callable[[], Grid]]]:
    """Each sheet's name, whether it is visible, and a function that reads it."""
    with warnings.catch_warnings(action="ignore"):  # About features that hold no values.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    with ZipFile(io.BytesIO(content)) as archive:
        settings = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml"))
    uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
    return [
        (sheet.title, sheet.sheet_state == "visible", partial(_grid, file, sheet, uncalculated))
        for sheet in book.worksheets
    ]


class _Parser(WorkSheetParser):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.formulas: dict[Place, str] = {}  # A cell that shares another's formula holds the key to it.

    def parse_cell(self, element: Any) -> dict[str, Any] | None:
        if len(element) == 0:  # Formatted, but empty.
            self.col_counter += 1
            return None
        cell = super().parse_cell(element)
        if (formula := element.find(FORMULA_TAG)) is not None:
            place, text = (cell["row"], cell["column"]), formula.text or ""
            if formula.get("t") == "shared":
                self.shared_formulae.setdefault(key := f"#{formula.get('si')} ", (text, place))
                text = text or key
            if cell["value"] is None and (element.get("t") != "str" or element.find(VALUE_TAG) is None):
                cell["value"] = Unsaved()
            if cell["value"] not in (None, ""):
                self.formulas[place] = text
        return cell


def _in_a1(shared: dict[str, tuple[str, Place]]) -> Callable[[str, Place], str]:
    """What moves a shared formula's references from the cell that holds its text to one that shares it."""

    @cache
    def translator(text: str) -> Any:
        return Translator(f"={text}", "A1")

    def in_a1(stored: str, place: Place) -> str:
        if stored not in shared:
            return stored.removeprefix("=")
        text, (row, column) = shared[stored]
        try:
            return translator(text).translate_formula(None, place[0] - row, place[1] - column)[1:]
        except (TokenizerError, TranslatorError, IndexError):
            return "#REF!"

    return in_a1


def _grid(file: str, sheet: Any, uncalculated: bool) -> Grid:
    @cache
    def is_percent(style: int) -> bool:
        return shows_percent(ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format)

    book = sheet.parent
    cells: dict[tuple[int, int], Cell] = {}
    with sheet._get_source() as source, warnings.catch_warnings(action="ignore"):
        parser = _Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats)
        for _, row in parser.parse():
            for cell in filter(None, row):
                place, value = (cell["row"], cell["column"]), cell["value"]
                if type(value) in (int, float):
                    cells[place] = Percent.of(value) if is_percent(cell["style_id"]) else float(value)
                elif value not in (None, ""):
                    cells[place] = value if isinstance(value, Unsaved) else as_cell(value)
            TABLES.check_cells(file, len(cells))
    formulas = parser.formulas
    if uncalculated and all(cells.get(place) == 0 for place in formulas):
        cells.update(dict.fromkeys(formulas, Unsaved()))  # Some programs store 0 until Excel calculates.
    ranges = parser.merged_cells.mergeCell if parser.merged_cells else ()
    rows = [int(number) for number, row in parser.row_dimensions.items() if _hidden(row)]
    spans = [span for span in parser.column_dimensions.values() if _hidden(span)]
    columns = [n for span in spans for n in range(int(span["min"]), min(int(span["max"]), 16384) + 1)]
    merged = [(span.min_row, span.min_col, span.max_row, span.max_col) for span in ranges]
    return sparse_grid(
        file, sheet.title, cells, merged, rows, columns, Formulas(formulas, _in_a1(parser.shared_formulae))
    )


def _hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")
