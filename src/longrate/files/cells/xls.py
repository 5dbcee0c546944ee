"""Excel 97-2003 workbooks, through xlrd, which tells error cells from blanks."""

import io
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

import xlrd

from longrate.files.cells.grid import Cell, Grid, Percent, sparse_grid
from longrate.files.cells.limits import TABLES
from longrate.files.cells.number_formats import PLAIN, Display, display_of, is_figure


def xls_sheets(file: str, content: bytes) -> list[tuple[str, bool, Callable[[], Grid]]]:
    """Each sheet's name, whether it is visible, and a function that reads it."""
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [(sheet.name, not sheet.visibility, partial(_grid, file, book, sheet)) for sheet in book.sheets()]


def _grid(file: str, book: Any, sheet: Any) -> Grid:
    formats = (book.format_map.get(style.format_key) for style in book.xf_list)
    style_displays = [display_of(code.format_str or "") if code else PLAIN for code in formats]
    cells, displays = defaultdict[int, dict[int, Cell]](dict), defaultdict[int, dict[int, Display]](dict)
    size = 0
    for row in range(1, sheet.nrows + 1):
        for column, cell in enumerate(sheet.row(row - 1), 1):
            if cell.value != "":
                cells[row][column] = _value(cell, book.datemode, style_displays[cell.xf_index].percent)
                if style_displays[cell.xf_index] != PLAIN and is_figure(cell.value):
                    displays[row][column] = style_displays[cell.xf_index]
        TABLES.check_cells(file, size := size + len(cells[row]))
    merged = [(top + 1, left + 1, bottom, right) for top, bottom, left, right in sheet.merged_cells]
    rows, columns = (
        [index + 1 for index, info in infos.items() if info.hidden]
        for infos in (sheet.rowinfo_map, sheet.colinfo_map)
    )
    day_zero = xlrd.xldate_as_datetime(100, book.datemode).date() - timedelta(100)
    return sparse_grid(file, sheet.name, cells, merged, rows, columns, displays, day_zero=day_zero)


def _value(cell: Any, datemode: int, percent: bool) -> Cell:
    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            return Percent.of(cell.value) if percent else cell.value
        case xlrd.XL_CELL_DATE:
            with suppress(OverflowError):  # Past the year 9999, it can only be a number.
                return xlrd.xldate_as_datetime(cell.value, datemode).date()
        case xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        case xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
    return cell.value
