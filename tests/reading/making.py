"""Made-up files for the reading tests, built in memory."""

import io
import textwrap

import openpyxl
import pytest

import longrate
from longrate.core.results import WARNING
from longrate.files.cells.sources import Upload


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


def lines(flows, option=0):
    """Each line's amounts, with money in positive."""
    return {line.name: line.signed.tolist() for line in flows.options[option].lines}


def net(flows, option=0):
    return pytest.approx(sum(line.signed for line in flows.options[option].lines).tolist())


def notes(result):
    return " ".join(result.notes)


def warnings(result):
    return " ".join(note for note in result.notes if note.startswith(WARNING))


def refusal(source, reader=read, **keywords):
    with pytest.raises(longrate.InputError) as caught:
        reader(text(source) if isinstance(source, str) else source, **keywords)
    assert "\n" not in str(caught.value)
    return str(caught.value)
