"""What a workbook holds besides its values: formulas, number formats and settings. All files are made up."""

import io
from datetime import date
from zipfile import ZipFile

import pytest
import xlsxwriter

import longrate
from longrate.files.cells.books import open_book
from longrate.files.cells.limits import Limit
from longrate.files.cells.ranges import parse_ranges
from longrate.files.cells.sources import Upload
from longrate.files.reader.formulas.references import signed_references
from tests.files.making import lines, net, notes, provisional, read, refusal, warnings, workbook


def zipped(parts, name="project.zip"):
    content = io.BytesIO()
    with ZipFile(content, "w") as archive:
        for part, held in parts.items():
            archive.writestr(part, held)
    return Upload(name, content.getvalue())


def edited(upload, *changes):
    """A workbook with some of its XML replaced."""
    with ZipFile(io.BytesIO(upload.content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values()), old
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts, upload.name)


def ods(rows, styles=""):
    names = {name: f"{name}:1.0" for name in ("office", "table", "text", "style")} | {
        "number": "datastyle:1.0"
    }
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{end}"' for n, end in names.items())
    table = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles>"
        f'<office:body><office:spreadsheet><table:table table:name="Plan">{table}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped({"content.xml": content}, "project.ods")


def ods_cell(value, more=""):
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    return f'<table:table-cell office:value-type="float" office:value="{value}" {more}/>'


def test_formulas_follow_the_grid_and_shared_ones_move_with_their_cells():
    rows = [[], [], [None, 1, 2], [], [], [None, "=B3*$B$3", "=shared"], [None, "=SUM(B3:B6)"]]
    file = edited(
        workbook(rows),
        ("<f>B3*$B$3</f>", '<f t="shared" ref="B6:C6" si="0">B3*$B$3</f>'),
        ("<f>shared</f>", '<f t="shared" si="0"/>'),
    )
    [grid] = open_book(file).grids

    def drawn_on(grid, row, column):
        references, adds = signed_references(grid, row, column)
        return [each.cells for each in references], adds

    assert drawn_on(grid, 2, 0) == (parse_ranges("B3,B3"), False)
    assert drawn_on(grid, 2, 1) == drawn_on(grid.turned(), 1, 2) == (parse_ranges("C3,B3"), False)
    assert drawn_on(grid, 3, 0) == (parse_ranges("B3:B6"), True)
    assert signed_references(grid, 0, 0) is None


@pytest.mark.parametrize(
    ("stored", "formula"),
    [
        ("of:=SUM([.B2:.B4];[.$C$1])", "SUM(B2:B4,$C$1)"),
        ("of:=[$Costs.A1]-SUM([$'No. 2'.A1:.B2])", "Costs!A1-SUM('No. 2'!A1:B2)"),
        ("of:=IF([.A1]=&quot;[a;b]&quot;;1;0)", 'IF(A1="[a;b]",1,0)'),
    ],
)
def test_open_formulas_are_given_in_a1_notation(stored, formula):
    [grid] = open_book(ods([[ods_cell(1), ods_cell(2, f'table:formula="{stored}"')]])).grids
    assert grid.formulas.cells[1, 2].text == formula


ROWS = [["Year", "Cost", "Benefit"], [2026, 100, 0], [2027, 0, 60], [2028, 0, 70]]


def with_formulas(formulas, mode="auto"):
    """`ROWS`, with some cells replaced by a formula and the value that is saved for it."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        for cell, (formula, value) in ({"C3": ("=B2*0.6", 60)} | formulas).items():
            sheet.write_formula(cell, formula, None, value)
    return Upload("a.xlsx", content.getvalue())


@pytest.mark.parametrize(
    "formula", ["=C3*1.1", "=SUM(C2:C3)", "=B4*2", "=C4", "=Other!A1", "=IF(A4>=2028,5,0)", "=NPV(1,C3)"]
)
def test_a_zero_that_was_never_calculated_is_asked_about(formula):
    file = with_formulas({"C4": (formula, 0), "B4": ("=B2*10%", 0)})
    [doubt] = provisional(file).unsettled
    assert "B4" in doubt.text and "C4" in doubt.text and "recalculate" in doubt.text
    with pytest.raises(longrate.UnsettledError, match="C4"):
        longrate.read_series(file)


@pytest.mark.parametrize(
    "formula", ["=C3*B3", "=SUM(B3:B4)", "=IF($A4<>2028,5,0)", "=MAX(0,C3-B2)", "=Z99", "=C3-60*1.1^0"]
)
def test_a_true_zero_is_not(formula):
    flows = read(with_formulas({"C4": (formula, 0)}))
    assert net(flows) == [-100, 60, 0] and not warnings(flows)


def test_under_manual_calculation_the_formulas_are_checked():
    flows = read(with_formulas({}, "manual"))
    assert net(flows) == [-100, 60, 70] and not warnings(flows)
    behind = {"C3": ("=C4-10", 60), "C4": ("=B2*0.8", 70)}
    [doubt] = provisional(with_formulas(behind, "manual")).unsettled
    assert "C4 holds 70.0000, but its formula gives 80.0000" in doubt.fact
    unchecked = read(with_formulas({"C4": ("=MDETERM(B2:C3)", 70)}, "manual"))
    assert "could not be checked: Sheet1!C4" in warnings(unchecked)


def test_strict_open_xml():
    usual, strict = "http://schemas.openxmlformats.org/{}/2006/", "http://purl.oclc.org/ooxml/{}/"
    changes = [(usual.format(part), strict.format(part)) for part in ("spreadsheetml", "officeDocument")]
    assert net(read(edited(workbook(ROWS), *changes))) == [-100, 60, 70]


@pytest.mark.parametrize(("setting", "day"), [("", date(2026, 3, 31)), ('date1904="1"', date(2030, 4, 1))])
def test_day_numbers_follow_the_date_system(setting, day):
    file = edited(
        workbook([["Date", "Cost"], [46112, 1], [46477, 2]]),
        ("<workbookProtection", "<fileSharing"),
        ("<workbookPr", f"<workbookPr {setting} "),
    )
    assert read(file).options[0].times[0] == day


def test_escaped_line_breaks_leave_names():
    assert list(lines(read(workbook([["Year", "Capital_x000D_\ncost"], [2026, 1]])))) == ["Capital cost"]


def test_what_is_not_read_is_refused_by_its_name():
    assert "Unpack it" in refusal(zipped({"a.xlsx": workbook(ROWS).content}))
    assert "zip of CSV files" in refusal(zipped({"a.pdf": ""}))


def test_a_zip_of_data_and_metadata():
    data = (
        '"Data Source","Made-up Indicators",\n\n"Last Updated Date","2026-01-01",\n\n'
        '"Country Name","Country Code","Indicator Name","Indicator Code","2000","2001","2002",\n'
        '"Aland","ALA","Growth","G.1","1.5","2.5","3.5",\n"Bland","BLA","Growth","G.1","4","","6",\n'
    )
    about = '"Country Code","Region","SpecialNotes",\n"ALA","North","Rebased in 2010",\n'
    file = zipped({"Metadata_Country_API_G.csv": about, "API_G.csv": data, "__MACOSX/._API_G.csv": "\0"})
    series = longrate.read_series(file, country="ALA")
    assert [column.tolist() for column in series.columns.values()] == [[1.5, 2.5, 3.5]]
    assert "Metadata_Country" in notes(series) and not warnings(series)


def test_each_file_in_a_zip_is_a_sheet_and_limits_hold(monkeypatch):
    file = zipped({"Wall.csv": "Year,Cost\n2026,1\n2027,2\n", "plans/Dam.csv": "Year;Cost\n2026;3,5\n"})
    assert [option.name for option in read(file).options] == ["Wall", "Dam"]
    assert net(read(file, sheet="Dam")) == [-3.5]
    monkeypatch.setattr("longrate.files.cells.books.TABLES", Limit(10**6, 8, ""))
    assert "more than 8 cells" in refusal(file)
    monkeypatch.setattr("longrate.files.cells.books.TABLES", Limit(30, 100, ""))
    assert "once unpacked" in refusal(file)
