"""OpenDocument spreadsheets.

The XML is read directly, and not through a library. calamine turns an error cell into a blank, which would
then count as no flow.
"""

import io
import re
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from functools import partial
from itertools import product
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from longrate.files.cells.formulas import CellFormula, Formulas, Place, Workbook, from_open_formula
from longrate.files.cells.grid import Cell, Grid, Percent, Unsaved, sparse_grid
from longrate.files.cells.limits import TABLES
from longrate.files.cells.number_formats import PLAIN, Display, is_figure

_TABLE, _OFFICE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style", "datastyle")
)


def ods_sheets(file: str, content: bytes) -> list[tuple[str, bool, Callable[[], Grid]]]:
    """Each sheet's name, whether it is visible, and a function that reads it."""
    with ZipFile(io.BytesIO(content)) as archive:
        root, names = fromstring(archive.read("content.xml")), archive.namelist()
        shared = [fromstring(archive.read("styles.xml"))] if "styles.xml" in names else []
        settings = archive.read("settings.xml") if "settings.xml" in names else b""
    book = Workbook(_defined_names(root), manual=bool(re.search(rb'"AutoCalculate"[^>]*>false', settings)))
    origins = (each.get(f"{_TABLE}date-value") for each in root.iter(f"{_TABLE}null-date"))
    day_zero = date.fromisoformat(next(filter(None, origins), "1899-12-30")[:10])
    styles = _displays([*shared, *root.iterfind(f"{_OFFICE}automatic-styles")])
    hidden_styles = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    sheets: list[tuple[str, bool, Callable[[], Grid]]] = []
    for table in root.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table"):
        name, is_visible = (
            table.get(f"{_TABLE}name", ""),
            table.get(f"{_TABLE}style-name") not in hidden_styles,
        )
        sheets.append((name, is_visible, partial(_grid, file, name, table, styles, book, day_zero)))
    return sheets


def _grid(
    file: str, name: str, table: Element, styles: dict[str | None, Display], book: Workbook, day_zero: date
) -> Grid:
    cells, displays = defaultdict[int, dict[int, Cell]](dict), defaultdict[int, dict[int, Display]](dict)
    merged, hidden_rows, hidden_columns = [], set[int](), list[int]()
    formulas: dict[Place, CellFormula] = {}
    column_styles: dict[int, str | None] = {}
    top, left, size = 1, 1, 0
    for column in table.iter(f"{_TABLE}table-column"):
        columns = range(left, min(left + _count(column, "columns-repeated"), 16385))
        if _hidden(column):
            hidden_columns += columns
        column_styles.update(dict.fromkeys(columns, column.get(f"{_TABLE}default-cell-style-name")))
        left = columns.stop
    for row in table.iter(f"{_TABLE}table-row"):
        rows, left = range(top, top + _count(row, "rows-repeated")), 1
        for cell in row:
            columns = range(left, left + _count(cell, "columns-repeated"))
            if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) != "":
                TABLES.check_cells(file, size := size + len(rows) * len(columns))
                for number in rows:
                    cells[number].update(dict.fromkeys(columns, value))
                if cell.get(f"{_TABLE}formula"):
                    TABLES.check_cells(file, len(formulas) + _array_size(cell))
                    formulas.update(_formulas(cell, rows, columns))
                if styles and is_figure(value):
                    style = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
                    for down, along in product(rows, columns):
                        if display := styles.get(style or column_styles.get(along)):
                            displays[down][along] = display
                height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if height * width > 1:
                    merged.append((top, left, top + height - 1, left + width - 1))
                if _hidden(row):
                    hidden_rows.update(rows)
            left = columns.stop
        top = rows.stop
    sheet_formulas = Formulas({(r, c): x for (r, c), x in formulas.items() if c in cells.get(r, ())}, book)
    return sparse_grid(
        file, name, cells, merged, hidden_rows, hidden_columns, displays, sheet_formulas, day_zero=day_zero
    )


def _defined_names(root: Element) -> dict[tuple[str | None, str], str]:
    names: dict[tuple[str | None, str], str] = {}
    for owner in (*root.iter(f"{_OFFICE}spreadsheet"), *root.iter(f"{_TABLE}table")):
        for each in owner.iterfind(f"{_TABLE}named-expressions/*"):
            text = each.get(f"{_TABLE}expression") or f"[{each.get(f'{_TABLE}cell-range-address')}]"
            names[owner.get(f"{_TABLE}name"), each.get(f"{_TABLE}name", "").lower()] = from_open_formula(text)
    return names


def _array_size(cell: Element) -> int:
    return _count(cell, "matrix-rows-spanned") * _count(cell, "matrix-columns-spanned")


def _formulas(cell: Element, rows: range, columns: range) -> dict[Place, CellFormula]:
    """The formulas of a cell that is repeated over some rows and columns, or that starts an array."""
    text = from_open_formula(cell.attrib[f"{_TABLE}formula"])
    if not cell.get(f"{_TABLE}number-matrix-rows-spanned"):
        return {place: CellFormula(text, place) for place in product(rows, columns)}
    down = range(rows[0], rows[0] + _count(cell, "matrix-rows-spanned"))
    along = range(columns[0], columns[0] + _count(cell, "matrix-columns-spanned"))
    return dict.fromkeys(product(down, along), CellFormula(text, (rows[0], columns[0]), is_array=True))


def _displays(roots: list[Element]) -> dict[str | None, Display]:
    """What each cell style shows besides the digits, if anything."""
    styles: dict[str | None, Element] = {
        name: element for root in roots for element in root.iter() if (name := element.get(f"{_STYLE}name"))
    }

    def display(style: Element | None, depth: int = 0) -> Display:
        if style is None or depth > 20:
            return PLAIN
        if not style.tag.startswith(_NUMBER):
            source = style.get(f"{_STYLE}data-style-name") or style.get(f"{_STYLE}parent-style-name")
            return display(styles.get(source), depth + 1)
        if (first := style.find(f"{_STYLE}map")) is not None:  # The format of positive numbers.
            return display(styles.get(first.get(f"{_STYLE}apply-style-name")), depth + 1)
        divisor = max((float(part.get(f"{_NUMBER}display-factor", 1)) for part in style), default=1.0)
        return Display.of([part.text or " " for part in style], divisor)

    return {name: look for name, style in styles.items() if (look := display(style)) != PLAIN}


def _value(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    text = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if text.startswith(("#", "Err:")) and text.strip("#"):
        return text
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return Percent.of(number) if kind == "percentage" else number
    if kind == "date":
        return date.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10])
    if kind is None and not paragraphs and cell.get(f"{_TABLE}formula"):
        return Unsaved()
    return text or cell.get(f"{_OFFICE}string-value") or cell.get(f"{_OFFICE}boolean-value", "")


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")
