"""Excel binary workbooks, through the records of pyxlsb2, which tell errors, formats and hidden sheets.

calamine turns an error cell into a blank, and pyxlsb knows no formats, so that 3.5% would pass for an amount.
None of them gives formulas as text, merged cells or hidden rows.
"""

import io
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from typing import Any
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring
from openpyxl.styles.numbers import is_date_format
from pyxlsb2 import recordtypes
from pyxlsb2.recordreader import RecordReader
from pyxlsb2.records import CellRecord, ErrorValue, SheetState
from xlrd import error_text_from_code

from longrate.core.errors import InputError
from longrate.files.cells.grid import Cell, Grid, Percent, sparse_grid
from longrate.files.cells.limits import TABLES
from longrate.files.cells.number_formats import PLAIN, Display, display_of, is_figure
from longrate.files.cells.xlsx import BUILT_IN_FORMATS

_UNREAD_CELLS = {*range(13, 19), 62}
"""Records of short cells and of rich text, which Excel does not write and the library would skip."""


def xlsb_sheets(file: str, content: bytes) -> list[tuple[str, bool, Callable[[], Grid]]]:
    """Each sheet's name, whether it is visible, and a function that reads it."""
    book = _BinaryWorkbook(file, ZipFile(io.BytesIO(content)))
    return [
        (sheet.name, sheet.state == SheetState.VISIBLE, partial(book.grid, sheet.name, book.parts[sheet.rId]))
        for sheet in book.sheets
        if sheet.rId in book.parts
    ]


class _BinaryWorkbook:
    def __init__(self, file: str, archive: ZipFile) -> None:
        self.file, self.archive = file, archive
        self.parts = {  # Those of the worksheets, as against charts and macros.
            link.attrib["Id"]: "xl/" + link.attrib["Target"].removeprefix("/xl/")
            for link in fromstring(archive.read("xl/_rels/workbook.bin.rels"))
            if link.attrib["Type"].endswith("/worksheet")
        }
        records = list(self._records("xl/workbook.bin"))
        self.sheets = [record for kind, record in records if kind == recordtypes.BUNDLE_SH]
        from_1904 = any(record.date1904 for kind, record in records if kind == recordtypes.WB_PROP)
        self.day_zero = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
        strings = self._records("xl/sharedStrings.bin", needed=False)
        self.strings = [record.t for kind, record in strings if kind == recordtypes.SST_ITEM]
        self.cell_styles = [(is_date_format(code), display_of(code)) for code in self._formats() or [""]]

    def _records(self, part: str, *, needed: bool = True) -> Iterator[tuple[int, Any]]:
        return RecordReader(self.archive.read(part) if needed or part in self.archive.namelist() else b"")

    def _formats(self) -> list[str]:
        """The number format of each style of cell."""
        codes, styles = dict(BUILT_IN_FORMATS), list[int]()
        for kind, record in self._records("xl/styles.bin", needed=False):
            if kind == recordtypes.FMT:
                codes[record.fmtId] = record.fmtCode
            elif kind == recordtypes.BEGIN_CELL_XFS:
                styles = []  # Those before it are named styles.
            elif kind == recordtypes.XF:
                styles.append(record.numFmtId)
        return [codes.get(number, "") for number in styles]

    def grid(self, name: str, part: str) -> Grid:
        cells, displays = defaultdict[int, dict[int, Cell]](dict), defaultdict[int, dict[int, Display]](dict)
        for size, (row, record) in enumerate(self._cells(name, part), 1):
            TABLES.check_cells(self.file, size)
            is_date, display = self.cell_styles[record.style & 0xFFFFFF]
            cells[row][record.c + 1] = value = self._value(record, is_date, display.percent)
            if display != PLAIN and is_figure(record.v if isinstance(value, Percent) else value):
                displays[row][record.c + 1] = display
        return sparse_grid(self.file, name, cells, (), (), (), displays, day_zero=self.day_zero)

    def _cells(self, name: str, part: str) -> Iterator[tuple[int, Any]]:
        """The record of each filled cell, with the number of its row."""
        row = 0
        for kind, record in self._records(part):
            if kind == recordtypes.END_SHEET_DATA:
                return
            if kind == recordtypes.ROW_HDR:
                row = record.r + 1
            elif kind in _UNREAD_CELLS:
                break
            elif isinstance(record, CellRecord) and kind != recordtypes.CELL_BLANK and record.v != "":
                yield row, record
        raise InputError(
            f"{self.file}, sheet {name}, cannot be read past row {row}. Open it, and save it as .xlsx."
        )

    def _value(self, record: Any, dated: bool, percent: bool) -> Cell:
        value = self.strings[record.v] if record.brt == recordtypes.CELL_ISST else record.v
        if isinstance(value, ErrorValue):
            return error_text_from_code.get(value.value, "#VALUE!")
        if isinstance(value, str | bool):
            return str(value)
        if dated:
            with suppress(OverflowError):  # Past the year 9999, it can only be a number.
                return self.day_zero + timedelta(int(value))
        return Percent.of(value) if percent else float(value)
