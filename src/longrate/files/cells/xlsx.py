"""Excel workbooks, through openpyxl.

Its streaming parser is used directly, because that alone gives values, unsaved formulas, merged cells and
hidden rows in one pass, and never fills in a huge but empty range.
"""

import io
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import Translator, TranslatorError
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from longrate.files.cells.formulas import Formulas, Place
from longrate.files.cells.grid import (
    Cell,
    Grid,
    Percent,
    Unsaved,
    as_cell,
    sparse_grid,
)
from longrate.files.cells.limits import TABLES
from longrate.files.cells.number_formats import PLAIN, Display, display_of

_STRICT = rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/"


def xlsx_sheets(file: str, content: bytes) -> list[tuple[str, bool, Callable[[], Grid]]]:
    """Each sheet's name, whether it is visible, and a function that reads it."""
    with ZipFile(io.BytesIO(content)) as archive:
        settings = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml"))
        content = _transitional(archive) if re.search(_STRICT, settings) else content
    with warnings.catch_warnings(action="ignore"):  # About features that hold no values.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    pending = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
    calculation = Formulas(manual=b'calcMode="manual"' in settings, pending=pending)
    return [
        (sheet.title, sheet.sheet_state == "visible", partial(_grid, file, sheet, calculation))
        for sheet in book.worksheets
    ]


def _transitional(archive: ZipFile) -> bytes:
    """Strict Open XML differs from the usual kind, in all that is read here, only by its namespaces."""
    content = io.BytesIO()
    with ZipFile(content, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(
                name, re.sub(_STRICT, rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            )
    return content.getvalue()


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


def _grid(file: str, sheet: Any, calculation: Formulas) -> Grid:
    @cache
    def display(style: int) -> Display:
        return display_of(ReadOnlyCell(sheet, 1, 1, None, style_id=style).number_format)

    book = sheet.parent
    cells: dict[tuple[int, int], Cell] = {}
    displays: dict[Place, Display] = {}
    with sheet._get_source() as source, warnings.catch_warnings(action="ignore"):
        parser = _Parser(source, sheet._shared_strings, True, book.epoch, book._date_formats)
        for _, row in parser.parse():
            for cell in filter(None, row):
                place, value = (cell["row"], cell["column"]), cell["value"]
                if type(value) in (int, float):
                    shown = display(cell["style_id"])
                    cells[place] = Percent.of(value) if shown.percent else float(value)
                    if shown != PLAIN:
                        displays[place] = shown
                elif type(value) is str and "_x" in value:  # A line break is saved as _x000D_.
                    cells[place] = unescape(value).encode(errors="replace").decode()
                elif value not in (None, ""):
                    cells[place] = value if isinstance(value, Unsaved) else as_cell(value)
            TABLES.check_cells(file, len(cells))
    formulas = replace(calculation, stored=parser.formulas, in_a1=_in_a1(parser.shared_formulae))
    if formulas.pending and all(cells[place] == 0 for place in formulas.stored):
        cells.update(
            dict.fromkeys(formulas.stored, Unsaved())
        )  # Some programs store 0 until Excel calculates.
    ranges = parser.merged_cells.mergeCell if parser.merged_cells else ()
    rows = [int(number) for number, row in parser.row_dimensions.items() if _hidden(row)]
    spans = [span for span in parser.column_dimensions.values() if _hidden(span)]
    columns = [n for span in spans for n in range(int(span["min"]), min(int(span["max"]), 16384) + 1)]
    merged = [(span.min_row, span.min_col, span.max_row, span.max_col) for span in ranges]
    return sparse_grid(
        file, sheet.title, cells, merged, rows, columns, displays, formulas, day_zero=book.epoch.date()
    )


def _hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")
