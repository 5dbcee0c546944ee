"""Made-up files for the reading tests, built in memory."""

import io
import textwrap

import openpyxl
import pytest

import longrate
from longrate.core.settings import worded
from longrate.files.cells.books import open_book
from longrate.files.cells.sources import Upload
from longrate.files.extract.curves import extract_curve
from longrate.files.reader.curves import infer_curve
from longrate.flags import as_flag


def text(content, name="project.csv"):
    return Upload(name, textwrap.dedent(content).lstrip("\n").encode())


def workbook(sheets, change=None, name="project.xlsx"):
    """An .xlsx file from lists of rows. `change` may then edit the openpyxl workbook."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    content = io.BytesIO()
    book.save(content)
    return Upload(name, content.getvalue())


def read(source, **keywords):
    return longrate.read_cashflows(text(source) if isinstance(source, str) else source, **keywords)


def provisional(source, **keywords):
    """The reading, beside any questions about it."""
    return read(source, strict=False, **keywords)


def read_curve_table(source, kind=None, unit=None, compounding=None):
    book = open_book(source)
    return extract_curve(infer_curve(book, kind, unit, compounding), book.stem)


def lines(flows, option=0):
    """Each line's amounts, with money in positive."""
    return {line.name: line.signed.tolist() for line in flows.options[option].lines}


def net(flows, option=0):
    return pytest.approx(sum(line.signed for line in flows.options[option].lines).tolist())


def notes(result):
    with worded(as_flag):
        return " ".join(result.notes)


def warnings(result):
    with worded(as_flag):
        return " ".join(note.text for note in result.note_records if note.level == "warning")


def refusal(source, reader=read, **keywords):
    with pytest.raises(longrate.InputError) as caught, worded(as_flag):
        reader(text(source) if isinstance(source, str) else source, **keywords)
    assert "\n" not in str(caught.value)
    return str(caught.value)
