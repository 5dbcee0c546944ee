"""Binary workbooks, written here record by record after Microsoft's [MS-XLSB]."""

import io
import struct
import zipfile
from datetime import date

import pytest

from longrate.files.cells.sources import Upload
from tests.files.making import lines, net, notes, read, refusal

FORMATS = {"": 0, "percent": 10, "date": 14, "millions": 164}
LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"
DIVISION_BY_ZERO = b"\x07"


def record(kind, data=b""):
    def seven_bits_at_a_time(n):
        return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + seven_bits_at_a_time(n // 128)

    return seven_bits_at_a_time(kind) + seven_bits_at_a_time(len(data)) + data


def string(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def cell(column, value, strings):
    """A text, a number, or the bytes of an error; or a pair of a number and its format."""
    value, look = value if isinstance(value, tuple) else (value, "")
    start = struct.pack("<II", column, list(FORMATS).index(look))
    if isinstance(value, bytes):
        return record(11, start + value + bytes(10))  # As the result of a formula.
    if isinstance(value, str):
        strings.append(value)
        return record(7, start + struct.pack("<I", len(strings) - 1))
    if isinstance(value, int):
        return record(2, start + struct.pack("<i", value << 2 | 2))
    return record(5, start + struct.pack("<d", value))


def xlsb(sheets, hidden=(), from_1904=False, end=b"\x92\x01\x00"):
    parts, strings, links = {}, [], ""
    book = record(153, struct.pack("<II", from_1904, 0) + string(""))
    for number, (name, rows) in enumerate(sheets.items(), 1):
        book += record(156, struct.pack("<II", name in hidden, number) + string(f"r{number}") + string(name))
        links += f'<Relationship Id="r{number}" Type="{LINK}" Target="worksheets/{number}.bin"/>'
        body = record(145)
        for at, row in enumerate(rows):
            body += record(0, struct.pack("<I", at) + bytes(13))
            body += b"".join(cell(column, value, strings) for column, value in enumerate(row))
        parts[f"xl/worksheets/{number}.bin"] = body + end
    styles = record(44, struct.pack("<H", 164) + string('"£"0.0"m"')) + record(617, struct.pack("<I", 4))
    styles += b"".join(record(47, struct.pack("<HH", 0, n) + bytes(12)) for n in FORMATS.values())
    parts |= {
        "xl/workbook.bin": book,
        "xl/_rels/workbook.bin.rels": f"<Relationships>{links}</Relationships>",
        "xl/sharedStrings.bin": b"".join(record(19, b"\0" + string(text)) for text in strings),
        "xl/styles.bin": styles,
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return Upload("project.xlsb", content.getvalue())


ROWS = [["Year", "Coûts", "Revenue"], [2026, 900, 0], [2027, -5, 540.25]]


def test_texts_and_numbers():
    assert lines(read(xlsb({"Plan": ROWS}))) == {"Coûts": [-900, 5], "Revenue": [0, 540.25]}


def test_an_error_is_still_an_error():
    message = refusal(xlsb({"Plan": [*ROWS, [2028, DIVISION_BY_ZERO, 1]]}))
    assert "sheet Plan, cell B4 holds an error, #DIV/0!" in message


def test_a_hidden_sheet_is_passed_over():
    flows = read(xlsb({"Old": ROWS, "Plan": ROWS}, hidden=["Old"]))
    assert len(flows.options) == 1 and "'Old' (hidden)" in notes(flows)


def test_a_percentage_is_no_amount():
    rows = [["Year", "Revenue", "Other"], [2026, 5, (0.035, "percent")], [2027, 6, (0.04, "percent")]]
    assert net(read(xlsb({"Plan": rows}))) == [5, 6]


def test_a_format_gives_its_unit():
    flows = read(xlsb({"Plan": [["Year", "Revenue"], [2026, (1.5, "millions")], [2027, (2, "millions")]]}))
    assert flows.unit == "£m" and net(flows) == [1.5, 2]


@pytest.mark.parametrize(("from_1904", "day"), [(False, 47573), (True, 47573 - 1462)])
def test_dates(from_1904, day):
    rows = [["Date", "Revenue"], [(day, "date"), 5], [(day + 1, "date"), (3_500_000, "date")]]
    flows = read(xlsb({"Plan": rows}, from_1904=from_1904))
    assert list(flows.options[0].times) == [date(2030, 3, 31), date(2030, 4, 1)]
    assert net(flows) == [5, 3_500_000]


@pytest.mark.parametrize("end", [b"", record(16, bytes(12)) + record(146)])
def test_a_sheet_is_never_read_in_part(end):
    assert "cannot be read past row 3" in refusal(xlsb({"Plan": ROWS}, end=end))
