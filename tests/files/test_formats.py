"""Kinds of file, their limits, and what they cost to load."""

import io
import subprocess
import sys
import zipfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table
from odf.text import P

import longrate
from longrate.files.cells.limits import TABLES
from longrate.files.cells.sources import Upload
from tests.files.making import lines, net, notes, provisional, read, refusal, workbook

TABLE = "Année;Coûts €\n2026;1,5\n2027;2\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings(encoding, newline):
    upload = Upload("misnamed.xlsx", TABLE.replace("\n", newline).encode(encoding))
    assert lines(read(upload)) == {"Coûts €": [-1.5, -2]}


def test_lines_are_counted_as_an_editor_counts_them():
    assert "line 5," in refusal('sep=,\nYear,"Capital\ncost"\n2026,1\n2027,x\n')


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TABLE.encode())))
    flows = longrate.read_cashflows("-")
    assert net(flows) == [-1.5, -2] and flows.inputs[0].path is None


def test_an_uploads_name_is_never_a_path():
    flows = read(Upload(__file__, TABLE.encode()))
    assert net(flows) == [-1.5, -2] and flows.inputs[0].path is None


def test_sources_that_are_not_tables(tmp_path):
    assert "was not found" in refusal(tmp_path / "absent.csv")
    assert "is a folder" in refusal(tmp_path)
    assert "is not a table" in refusal(42)
    assert "No file" in refusal([])
    assert "is empty" in refusal(Upload("a.csv", b" \n"))
    assert "neither text nor a workbook" in refusal(Upload("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"))
    assert "web page" in refusal(Upload("a.xls", b"<html><table>"))
    assert "damaged" in refusal(Upload("a.xlsx", workbook([[1]]).content[:900]))
    assert "damaged" in refusal(Upload("a.xls", b"\xd0\xcf\x11\xe0" + bytes(600)))


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"year": [2026, 2027], "cost": [1, 2]}, index=[2000, 2001]),
        pd.DataFrame({"cost": [1.0, 2.0]}, index=pd.Index([2026, 2027], name="Year")),
        pd.DataFrame({"cost": pd.array([1, 2], dtype="Int64"), "more": [None, 0]}, index=[2026, 2027]),
        pd.DataFrame([[1, 2]], index=["cost"], columns=[2026, 2027]),
        pd.DataFrame({("Costs", "Land"): [1, 0], ("Costs", "Works"): [0, 2]}, index=[2026, 2027]),
        pd.DataFrame({"cost": [1, 2]}, index=pd.period_range("2026", periods=2, freq="Y")),
        pd.Series([1, 2], index=[2026, 2027], name="cost"),
    ],
)
def test_data_frames(frame):
    flows = read(frame)
    assert flows.options[0].times == [2026, 2027] and net(flows) == [-1, -2]


def test_data_frame_dates_and_faults():
    dated = pd.DataFrame({"fee": [1, 2]}, index=pd.to_datetime(["2026-03-31", "2027-03-31"]))
    assert read(dated).options[0].times == [date(2026, 3, 31), date(2027, 3, 31)]
    assert "no column of years" in refusal(pd.DataFrame({"cost": [1, 2, 3]}))
    assert "row 1, column fee" in refusal(pd.DataFrame({"year": [0, 1], "fee": [1, np.inf]}))
    assert "'True' is not a number" in refusal(pd.DataFrame({"year": [0, 1], "fee": [1.5, True]}))


def written_by_xlsxwriter(formulas):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["Year", 2026, 2027])
        sheet.write_column("B1", ["Cost"])
        for row, formula in enumerate(formulas, 1):
            sheet.write_formula(row, 1, "=1+1", None, *formula)
    return Upload("a.xlsx", content.getvalue())


def test_formulas():
    assert net(provisional(written_by_xlsxwriter([[2], [0]]))) == [-2, 0]
    assert "cell B2 is a formula with no saved value" in refusal(written_by_xlsxwriter([[], []]))
    assert "cell C1 is a formula" in refusal(workbook([["Item", 2026, "=B1+1"], ["Cost", 1, 2]]))


def test_cell_formats():
    def format_(book):
        for row in (2, 3):
            book.active.cell(row, 3).number_format = "0.0%"

    book = workbook(
        [["Date", "Fee", "Uplift"], [date(2026, 3, 31), 1, 0.035], [date(2027, 3, 31), 2, 0.07]], format_
    )
    assert list(lines(read(book))) == ["Fee"] and "'Uplift' (percentages)" in notes(read(book))
    series = longrate.read_series(book)
    assert series.columns["Uplift"].tolist() == [3.5, 7] and series.percent == {"Uplift"}


def test_a_huge_but_empty_range():
    def stretch(book):
        book.active["XFD1048576"].number_format = "0.0"
        book.active["ZZ900000"] = "end"

    assert net(read(workbook([["Year", "Cost"], [2026, 1]], stretch))) == [-1]


def old_excel(error):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Wall")
    for row, cells in enumerate([["Date", "Cost", "Share"], [date(2026, 3, 31), 1.5, 0.5]]):
        for column, (cell, style) in enumerate(zip(cells, ("DD/MM/YYYY", "General", "0%"), strict=True)):
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str=style))
    sheet.write(2, 0, "2027-03-31")
    sheet.row(2).set_cell_error(1, "#DIV/0!") if error else sheet.write(2, 1, 2)
    content = io.BytesIO()
    book.save(content)
    return Upload("a.xls", content.getvalue())


def open_document(error):
    def cell(shown, **attributes):
        made = table.TableCell(**attributes)
        made.addElement(P(text=shown))
        return made

    last = (
        cell("#DIV/0!", valuetype="string", stringvalue="")
        if error
        else cell("2", valuetype="float", value=2)
    )
    rows = [
        [cell(name, valuetype="string") for name in ("Date", "Cost", "Share")],
        [
            cell("31/03/26", valuetype="date", datevalue="2026-03-31"),
            cell("1,5", valuetype="float", value=1.5),
            cell("50%", valuetype="percentage", value=0.5),
        ],
        [cell("2027-03-31", valuetype="string"), last, table.TableCell(numbercolumnsrepeated=16000)],
    ]
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Wall")
    for cells in rows:
        sheet.addElement(row := table.TableRow())
        for each in cells:
            row.addElement(each)
    sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
    book.spreadsheet.addElement(sheet)
    content = io.BytesIO()
    book.write(content)
    return Upload("a.ods", content.getvalue())


@pytest.mark.parametrize("make", [old_excel, open_document])
def test_other_workbooks(make):
    flows = read(make(error=False))
    assert lines(flows) == {"Cost": [-1.5, -2]} and flows.options[0].times[0] == date(2026, 3, 31)
    assert "sheet Wall, cell B3 holds an error, #DIV/0!" in refusal(make(error=True))


def test_limits(monkeypatch):
    assert "more than 5,000,000 cells" in refusal(Upload("a.csv", b"1,2,3,4,5\n" * 1_000_001))
    monkeypatch.setitem(vars(TABLES), "most_cells", 5)
    assert "more than 5 cells" in refusal(workbook([[1, 2, 3]] * 2))
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("sheet.xml", "w") as part,
    ):
        for _ in range(TABLES.most_bytes // 10**6 + 1):
            part.write(bytes(10**6))
    assert "once unpacked" in refusal(Upload("a.xlsx", content.getvalue()))


def test_a_clean_csv_loads_nothing_heavy():
    code = "import sys, longrate; longrate.read_cashflows(sys.argv[1]); print(*sys.modules)"
    path = Path(__file__).parent / "samples" / "clean.csv"
    loaded = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True, check=True)
    assert not {"pandas", "scipy", "clevercsv", "openpyxl", "xlrd"} & set(loaded.stdout.split())
