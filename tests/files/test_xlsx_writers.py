"""The .xlsx reader against openpyxl's, on one made-up workbook as different programs write it."""

import io
import re
import shutil
import subprocess
from datetime import date, datetime, time
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest
import xlsxwriter
from openpyxl.utils.escape import unescape

from longrate.files.cells.books import open_book
from longrate.files.cells.grid import Percent, Unsaved
from longrate.files.cells.sources import Upload
from tests.files.making import refusal

SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
PUBLISHED = Path(__file__).parents[3] / "shared" / "data" / "history" / "JSTdatasetR6.xlsx"


def written(**options):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, options) as book:
        sheet, bold = book.add_worksheet("Café & <co>"), book.add_format({"bold": True})
        sheet.merge_range(0, 0, 0, 2, " A title\r\nin two lines ")
        sheet.write_row(1, 0, [1, -2.5, 1e-300, 1.2345678901234e200, 0, True, "007", "£ <&> 日本"])
        sheet.set_row(2, None, None, {"hidden": True})
        codes = ["0.0%", 10, 14, "mmm-yy", '"£"0.0,,"m"', '0 "days"', "[Red]0", "yyyy"]
        for column, code in enumerate(codes):
            sheet.write_number(2, column, 46_000.25, book.add_format({"num_format": code}))
        sheet.write_rich_string(3, 0, "Some ", bold, "bold", " words")
        sheet.write_blank(3, 1, None, bold)
        formulas = {"A2+B2": -1.5, "1/0": "#DIV/0!", '"a"&"b"': "ab", "1=1": True}
        for column, (formula, value) in enumerate(formulas.items(), 2):
            sheet.write_formula(3, column, formula, None, value)
        sheet.write_number(3, 6, 0.5, book.add_format({"num_format": "hh:mm"}))
        sheet.set_column(1, 2, None, None, {"hidden": True})
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Far!$A$1:$A$2"})
        book.add_chartsheet().set_chart(chart)
        book.add_worksheet("Far").write_row(1200, 700, [7, "far"])
    return content.getvalue()


def edited(content, change):
    """`change` takes the name and the text of each part."""
    copy = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as old, ZipFile(copy, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name).decode()))
    return copy.getvalue()


def saved_by_openpyxl(**settings):
    book, content = openpyxl.load_workbook(io.BytesIO(written()), data_only=True), io.BytesIO()
    vars(book).update(settings)
    book.save(content)
    return content.getvalue()


def with_prefixes(name, xml):
    if not re.search(r'xmlns="[^"]*spreadsheetml/2006/main"', xml):
        return xml
    return re.sub(r"<(/?)(\w+)(?=[ />])", r"<\1x:\2", xml).replace('xmlns="', 'xmlns:x="')


def in_sheet(pattern, replacement):
    return lambda: edited(written(), lambda name, x: re.sub(pattern, replacement, x) if name == SHEET else x)


WRITERS = {
    "xlsxwriter": written,
    "inline strings": lambda: written(constant_memory=True),
    "from 1904": lambda: written(date_1904=True),
    "openpyxl": saved_by_openpyxl,
    "ISO dates": lambda: saved_by_openpyxl(iso_dates=True),
    "prefixes": lambda: edited(written(), with_prefixes),
    "no addresses": in_sheet(r'<(c|row) r="\w+"', r"<\1"),
    "indented": in_sheet(r"<(c|v|f|row|/c)\b", r"\n  <\1"),
    "UTF-16": lambda: edited(written(), lambda _, xml: xml.replace("UTF-8", "UTF-16").encode("utf-16")),
    "pronunciation": lambda: edited(
        written(), lambda _, xml: xml.replace("</si>", '<rPh sb="0" eb="1"><t>ニホン</t></rPh></si>')
    ),
}


def expected(cell):
    value = cell.value
    if isinstance(value, bool | time | str):
        return unescape(str(value))
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return pytest.approx(100 * value, rel=1e-14) if "%" in cell.number_format else value


def check(content):
    grids = open_book(Upload("made.xlsx", content)).grids
    sheets = openpyxl.load_workbook(io.BytesIO(content), data_only=True).worksheets
    assert [grid.sheet for grid in grids] == [sheet.title for sheet in sheets]
    for grid, sheet in zip(grids, sheets, strict=True):
        rows, columns = grid.row_numbers, grid.column_numbers
        ours = {(rows[r], columns[c]): grid.cells[r, c] for r, c in np.argwhere(grid.cells != "")}
        assert ours == {at: expected(x) for at, x in sheet._cells.items() if x.value not in (None, "")}
    return grids[0]


def check_made_up(content):
    grid = check(content)
    assert (grid.merged, grid.hidden_rows, grid.hidden_columns) == ([(0, 0, 0, 2)], {2}, {1, 2})
    assert type(grid.cells[2, 0]) is Percent
    assert grid.displays[2, 4] == ("£ m", 1e6, False)


@pytest.mark.parametrize("writer", WRITERS)
def test_cells_are_those_that_openpyxl_finds(writer):
    check_made_up(WRITERS[writer]())


@pytest.mark.study
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_as_libreoffice_saves_it(tmp_path):
    (tmp_path / "made.xlsx").write_bytes(written())
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", "made.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    check_made_up((tmp_path / "saved" / "made.xlsx").read_bytes())


@pytest.mark.study
@pytest.mark.skipif(not PUBLISHED.exists(), reason="The publishers' data is absent")
def test_a_published_workbook():
    check(PUBLISHED.read_bytes())


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("<c><f>1+1</f></c>", Unsaved()),
        ("<c><f>1+1</f><v/></c>", Unsaved()),
        ('<c t="str"><f>1+1</f></c>', Unsaved()),
        ('<c t="str"><f>""</f><v/></c>', ""),
        ("<c><f>1-1</f><v>0</v></c>", 0),
    ],
)
def test_a_formula_with_no_value_is_neither_blank_nor_zero(cell, value):
    content = in_sheet(r'<c r="B4"[^>]*/>', cell)()
    assert open_book(Upload("made.xlsx", content)).grids[0].cells[3, 1] == value


def test_a_style_in_a_choice_of_versions_keeps_its_format():
    wrapped = r'<c:AlternateContent xmlns:c="urn:choice"><c:Choice>\g<0></c:Choice></c:AlternateContent>'
    content = edited(written(), lambda _, xml: re.sub(r'<xf numFmtId="10"[^>]*/>', wrapped, xml))
    assert b"<c:Choice>" in content
    assert type(open_book(Upload("made.xlsx", content)).grids[0].cells[2, 1]) is Percent


@pytest.mark.parametrize("part", [SHEET, STRINGS, "xl/styles.xml", "xl/workbook.xml", "_rels/.rels"])
@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16"])
def test_entities_are_refused_wherever_they_are_declared(part, encoding):
    def declared(name, xml):
        prolog = f'{encoding}"?><!--{" " * 100_000}--><!DOCTYPE a [<!ENTITY word "text">]>'
        return re.sub(r"UTF-8.*?\?>", prolog, xml, count=1).encode(encoding) if name == part else xml

    assert "cannot be opened as a workbook" in refusal(Upload("made.xlsx", edited(written(), declared)))
