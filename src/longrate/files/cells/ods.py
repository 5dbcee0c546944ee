"""OpenDocument spreadsheets. The XML is read directly, since the quick libraries turn errors into blanks."""

import io
from collections.abc import Callable
from datetime import date
from functools import partial
from itertools import product
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from longrate.files.cells.formulas import Formulas, Place, from_open_formula
from longrate.files.cells.grid import Cell, Grid, Percent, Unsaved, sparse_grid
from longrate.files.cells.limits import TABLES

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text", "style")
)


def ods_sheets(file: str, content: bytes) -> list[tuple[str, bool, Callable[[], Grid]]]:
    """Each sheet's name, whether it is visible, and a function that reads it."""
    with ZipFile(io.BytesIO(content)) as archive:
        root = fromstring(archive.read("content.xml"))
    hidden = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_TABLE}display") == "false" for part in style)
    }
    return [
        (name, table.get(f"{_TABLE}style-name") not in hidden, partial(_grid, file, name, table))
        for table in root.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table")
        for name in [table.get(f"{_TABLE}name", "")]
    ]


def _grid(file: str, name: str, table: Element) -> Grid:
    cells: dict[tuple[int, int], Cell] = {}
    merged, hidden_rows, hidden_columns = [], set[int](), list[int]()
    formulas: dict[Place, str] = {}
    top = 1
    for row in table.iter(f"{_TABLE}table-row"):
        rows, left = range(top, top + _count(row, "rows-repeated")), 1
        for cell in row:
            columns = range(left, left + _count(cell, "columns-repeated"))
            if cell.tag == f"{_TABLE}table-cell" and (value := _value(cell)) != "":
                TABLES.check_cells(file, len(cells) + len(rows) * len(columns))
                cells.update(dict.fromkeys(product(rows, columns), value))
                if formula := cell.get(f"{_TABLE}formula"):
                    formulas.update(dict.fromkeys(product(rows, columns), formula))
                height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
                if height * width > 1:
                    merged.append((top, left, top + height - 1, left + width - 1))
                if _hidden(row):
                    hidden_rows.update(rows)
            left = columns.stop
        top = rows.stop
    left = 1
    for column in table.iter(f"{_TABLE}table-column"):
        columns = range(left, min(left + _count(column, "columns-repeated"), 16385))
        hidden_columns += columns if _hidden(column) else ()
        left = columns.stop
    return sparse_grid(
        file, name, cells, merged, hidden_rows, hidden_columns, Formulas(formulas, from_open_formula)
    )


def _value(cell: Element) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    shown = " ".join("".join(paragraph.itertext()) for paragraph in paragraphs)
    if shown.startswith(("#", "Err:")) and shown.strip("#"):
        return shown
    if kind in ("float", "currency", "percentage"):
        number = float(cell.attrib[f"{_OFFICE}value"])
        return Percent.of(number) if kind == "percentage" else number
    if kind == "date":
        return date.fromisoformat(cell.attrib[f"{_OFFICE}date-value"][:10])
    if kind is None and not paragraphs and cell.get(f"{_TABLE}formula"):
        return Unsaved()
    return shown or cell.get(f"{_OFFICE}string-value") or cell.get(f"{_OFFICE}boolean-value", "")


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility") in ("collapse", "filter")
