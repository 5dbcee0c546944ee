"""What a workbook holds besides its values: formulas, number formats and settings. All files are made up."""

import io
from zipfile import ZipFile

import pytest

from longrate.files.cells.books import open_book
from longrate.files.cells.sources import Upload
from tests.files.making import workbook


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
    assert dict(grid.formulas) == {(2, 0): "B3*$B$3", (2, 1): "C3*$B$3", (3, 0): "SUM(B3:B6)"}
    assert dict(grid.turned().formulas) == {(0, 2): "B3*$B$3", (1, 2): "C3*$B$3", (0, 3): "SUM(B3:B6)"}
    assert grid.formulas.get((0, 0)) is None
    assert (9, 9) not in grid.formulas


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
    assert dict(grid.formulas) == {(0, 1): formula}
