"""Excel workbooks.

The XML is read directly, and not through a library. calamine turns an error cell into a blank, which would
then count as no flow, and openpyxl fails on files that this reads. Nor does either give values, unsaved
formulas, merged cells and hidden rows in one pass.
"""

import io
import posixpath
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from string import digits
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from defusedxml import ElementTree as guarded
from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601
from openpyxl.utils.escape import unescape

from longrate.files.cells.formulas import CellFormula, Formulas, NamedTable, Place, Workbook
from longrate.files.cells.grid import Cell, Grid, Percent, Span, Unsaved, as_cell, sparse_grid
from longrate.files.cells.limits import TABLES
from longrate.files.cells.number_formats import PLAIN, Display, display_of, is_figure
from longrate.files.cells.ranges import Range

_TRUE = ("1", "true")
_LAST_COLUMN = 16_384
BUILT_IN_FORMATS = {number: code.replace('"$"', "") for number, code in BUILTIN_FORMATS.items()}
"""The built-in currency formats show the currency of whoever opens the file, so they name none."""


def xlsx_sheets(file: str, content: bytes) -> list[tuple[str, bool, Callable[[], Grid]]]:
    """Each sheet's name, whether it is visible, and a function that reads it."""
    book = _Package(content)
    return [(name, visible, partial(_grid, file, book, name, part)) for name, visible, part in book.sheets]


class _Package:
    """What the sheets share. Strict Open XML differs, in all that is read here, only by its namespaces."""

    def __init__(self, content: bytes) -> None:
        self._archive = ZipFile(io.BytesIO(content))
        self._names = {name.lower().replace("\\", "/"): name for name in self._archive.namelist()}
        main = dict(self._links("").values()).get("officeDocument", "xl/workbook.xml")
        root, links = self._root(main), self._links(main)
        self.namespace = root.tag.removesuffix("workbook")
        if root.find("{*}sheets") is None:
            raise ValueError(f"{main} is no workbook")
        self.sheets = [
            (sheet.attrib["name"], sheet.get("state", "visible") == "visible", links[link][1])
            for sheet in root.iterfind("{*}sheets/{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link and links[link][0] != "chartsheet"
        ]
        settings = {
            key: x
            for tag in ("workbookPr", "calcPr")
            for each in root.iterfind("{*}" + tag)
            for key, x in each.items()
        }
        self.epoch = MAC_EPOCH if settings.get("date1904") in _TRUE else WINDOWS_EPOCH
        self.shared = Workbook(
            _defined_names(root),
            dict(self._tables()),
            manual=settings.get("calcMode") == "manual",
            pending=settings.get("fullCalcOnLoad") in _TRUE,
        )
        parts = {"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml", **dict(links.values())}
        self.strings: list[str] = []
        if self._has(parts["sharedStrings"]):
            self.strings = [self.text_in(each) for each in self.elements(parts["sharedStrings"], "si")]
        styles = self._root(parts["styles"])
        codes = BUILT_IN_FORMATS | {
            int(each.attrib["numFmtId"]): each.get("formatCode", "")
            for each in styles.iterfind("{*}numFmts/*")
        }
        # Some programs wrap a style in a choice of versions.
        cell_styles = [next(each.iter(f"{self.namespace}xf")) for each in styles.iterfind("{*}cellXfs/*")]
        self.formats = [codes.get(int(each.get("numFmtId", 0)), "") for each in cell_styles]

    def elements(self, part: str, *tags: str) -> Iterator[Element]:
        """The elements of a part that have these tags. Each is cleared once it has been used."""
        name, wanted = self._names[part.lower()], {self.namespace + tag for tag in tags}
        # Entities can be declared only before the root, so the slow parser that refuses them stops there.
        next(guarded.iterparse(self._archive.open(name), ["start"]))
        for _, element in iterparse(self._archive.open(name)):
            if element.tag in wanted:
                yield element
                element.clear()

    def text_in(self, string: Element) -> str:
        """A string's plain text and its formatted runs, without any guide to pronunciation."""
        runs = (string, *string.findall(f"{self.namespace}r"))
        return _unescaped("".join(run.findtext(f"{self.namespace}t", "") for run in runs))

    def _tables(self) -> Iterator[tuple[str, NamedTable]]:
        for sheet, _, part in self.sheets:
            for kind, target in self._links(part).values():
                if kind == "table" and (table := self._root(target)).get("ref"):
                    left, top, right, bottom = range_boundaries(table.attrib["ref"])
                    top += int(table.get("headerRowCount", 1))
                    bottom -= int(table.get("totalsRowCount", 0))
                    names = [_unescaped(each.get("name", "")) for each in table.iterfind("{*}tableColumns/*")]
                    named = NamedTable(sheet, Range(top, left, bottom, right), [x.lower() for x in names])
                    yield table.get("displayName", "").lower(), named

    def _has(self, part: str) -> bool:
        return part.lower() in self._names

    def _root(self, part: str) -> Element:
        """The root element of a part. A part that is missing is read as empty."""
        return guarded.fromstring(
            self._archive.read(self._names[part.lower()]) if self._has(part) else "<a/>"
        )

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        links = {}
        for link in self._root(posixpath.join(folder, "_rels", f"{name}.rels")):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"].replace("\\", "/")))
            links[link.attrib["Id"]] = posixpath.basename(link.attrib["Type"]), target.lstrip("/")
        return links


def _defined_names(root: Element) -> dict[tuple[str | None, str], str]:
    sheets = {str(at): sheet.get("name") for at, sheet in enumerate(root.iterfind("{*}sheets/{*}sheet"))}
    return {
        (sheets.get(defined.get("localSheetId", "")), defined.get("name", "").lower()): defined.text or ""
        for defined in root.iterfind("{*}definedNames/*")
    }


def _grid(file: str, book: _Package, name: str, part: str) -> Grid:
    sheet = _Cells(book)
    merged: list[Span] = []
    hidden_rows: list[int] = []
    hidden_spans: dict[int, int] = {}  # The last column of each hidden run, by its first.
    number = size = 0
    for element in book.elements(part, "row", "col", "mergeCell"):
        hidden = element.get("hidden") in _TRUE
        if element.tag.endswith("row"):
            number = int(float(element.get("r", number + 1)))
            sheet.read_row(element, number)
            if hidden:
                hidden_rows.append(number)
            TABLES.check_cells(file, size := size + len(sheet.cells[number]))
        elif element.tag.endswith("mergeCell"):
            left, top, right, bottom = range_boundaries(element.attrib["ref"])
            merged.append((top, left, bottom, right))
        elif hidden:
            hidden_spans[max(int(element.attrib["min"]), 1)] = min(int(element.attrib["max"]), _LAST_COLUMN)
    cells, columns = sheet.cells, {n for first, last in hidden_spans.items() for n in range(first, last + 1)}
    formulas = Formulas(sheet.every_formula(), book.shared)
    if book.shared.pending and all(cells[row][column] == 0 for row, column in formulas.cells):
        for row, column in formulas.cells:  # Some programs store 0 until Excel calculates.
            cells[row][column] = Unsaved()
    return sparse_grid(
        file, name, cells, merged, hidden_rows, columns, sheet.displays, formulas, day_zero=book.epoch.date()
    )


class _Cells:
    """A sheet's filled cells, as its rows are read."""

    def __init__(self, book: _Package) -> None:
        self.book, self.look = book, cache(self._look)
        self.cells = defaultdict[int, dict[int, Cell]](dict)
        self.displays = defaultdict[int, dict[int, Display]](dict)
        self.columns: dict[str, int] = {}  # The number of each that has been met, by its letters.
        self.formulas: dict[Place, CellFormula] = {}
        self.shared: dict[
            str | None, CellFormula
        ] = {}  # Those that are copied to other cells, by their keys.
        self.arrays: list[tuple[str, CellFormula]] = []  # Those that fill a range, with that range.

    def read_row(self, element: Element, number: int) -> None:
        value_tag, formula_tag = f"{self.book.namespace}v", f"{self.book.namespace}f"
        suffix, column = str(number), 0
        for cell in element:
            if known := self.columns.get(cell.get("r", "").removesuffix(suffix)):
                row, column = number, known
            else:
                row, column = self._place(cell.get("r")) or (number, column + 1)
            kind, saved = cell.get("t", "n"), cell.findtext(value_tag)
            formula = None if saved and len(cell) == 1 else cell.find(formula_tag)
            if saved and kind == "n":
                is_date, display = self.look(cell.get("s", "0"))
                if is_date:
                    self.cells[row][column] = self._date(float(saved))
                elif display:
                    self.cells[row][column] = Percent.of(float(saved)) if display.percent else float(saved)
                    self.displays[row][column] = display
                else:
                    self.cells[row][column] = float(saved)
            elif (value := self._other_value(cell, kind, saved)) or (value is None and formula is not None):
                self.cells[row][column] = value or Unsaved()
                if is_figure(value) and (display := self.look(cell.get("s", "0"))[1]):
                    self.displays[row][column] = display
            if formula is not None:
                self._keep(formula, row, column)

    def _place(self, address: str | None) -> Place | None:
        if not address:
            return None
        letters = address.rstrip(digits)
        self.columns[letters] = column_index_from_string(letters)
        return int(address[len(letters) :]), self.columns[letters]

    def _keep(self, formula: Element, row: int, column: int) -> None:
        kind = formula.get("t")
        parsed = CellFormula((formula.text or "").removeprefix("="), (row, column), kind == "array")
        if kind == "shared":
            first = self.shared.setdefault(formula.get("si"), parsed)
            parsed = parsed if parsed.text else first
        elif kind == "array" and ":" in formula.get("ref", ""):
            self.arrays.append((formula.attrib["ref"], parsed))
        if column in self.cells[row] and kind != "dataTable":
            self.formulas[row, column] = parsed

    def every_formula(self) -> dict[Place, CellFormula]:
        """The formula of each cell.

        An array formula is saved in its first cell, but belongs to all it fills.
        """
        size = 0
        for cells, formula in self.arrays:
            left, top, right, bottom = range_boundaries(cells)
            size += (bottom - top + 1) * (right - left + 1)
            TABLES.check_cells("An array formula", size)
            for row, column in product(range(top, bottom + 1), range(left, right + 1)):
                if column in self.cells.get(row, ()):
                    self.formulas[row, column] = formula
        return self.formulas

    def _look(self, style: str) -> tuple[bool, Display | None]:
        """Whether a style is for dates, and what it shows besides the digits."""
        code = (self.book.formats or [""])[int(style or 0)]
        return is_date_format(code), None if (display := display_of(code)) == PLAIN else display

    def _date(self, number: float) -> Cell:
        try:
            return as_cell(from_excel(number, self.book.epoch))
        except (OverflowError, ValueError):
            return "#VALUE!"

    def _other_value(self, cell: Element, kind: str, saved: str | None) -> Cell | None:
        """The value of a cell that is no number, or None if it has none. A formula's may be an empty text."""
        if kind == "inlineStr":
            string = cell.find(f"{self.book.namespace}is")
            return None if string is None else self.book.text_in(string)
        if not saved:
            return saved if kind == "str" else None
        match kind:
            case "s":
                return self.book.strings[int(saved)]
            case "b":
                return str(bool(int(saved)))
            case "d":
                return as_cell(from_ISO8601(saved))
        return _unescaped(saved)


def _unescaped(text: str) -> str:
    """Decode the likes of _x000D_, which is how a line break is saved."""
    return unescape(text).encode(errors="replace").decode() if "_x" in text else text
