"""Results as plain text, CSV and JSON. No user's text can act as a control code or a formula."""

import csv
import io
import json
import math
import textwrap
import unicodedata
from collections.abc import Container
from itertools import zip_longest
from typing import Any

from longrate.core.formatting import Cell
from longrate.core.notes import Note
from longrate.core.results import Result
from longrate.core.settings import Setting
from longrate.core.text import printable
from longrate.report.document import Section, Table
from longrate.report.provisional import other_notes, provisional

_WIDTH, _NARROW = 110, 14
_DETAILS = Setting("details", True)


def terminal_text(result: Result, *, details: bool = False) -> tuple[str, str]:
    """The answer, the conventions and the tables; and the notes. Numbers are never cut to fit."""
    document = result.document()
    hidden = {each for each in document.background if each.level == "note" and not details}
    parts = [provisional_text(result, details=details), _wrapped(document.answer)]
    parts.append("\n".join(_wrapped(text) for text in (document.title, *document.conventions)))
    parts += map(_section_text, document.sections)
    parts += map(table_text, document.tables)
    appendix = [*document.overview, *document.appendix]
    more = [each.title for each in document.later_sections] + [table.title for table in appendix]
    if hidden:
        more.append("Notes on the curves")
    if details:
        parts += map(_section_text, document.later_sections)
        parts += map(table_text, appendix)
    elif more:
        parts.append(_wrapped(f"{_DETAILS} adds: {'; '.join(more)}."))
    return "\n\n".join(part for part in parts if part) + "\n", notes_text(result, hidden)


def _section_text(section: Section) -> str:
    lines = [section.title]
    for entry in section.entries:
        if entry.heading:
            lines += [_wrapped(entry.heading), _wrapped(entry.text, "   ")]
        else:
            lines.append(_wrapped(entry.text, "- "))
    return "\n".join(lines)


def provisional_text(result: Result, *, details: bool = False) -> str:
    opening, *entries = provisional(result, None if details else str(_DETAILS)) or [""]
    return "\n".join([opening, *(_wrapped(entry, "- ") for entry in entries)])


def notes_text(result: Result, hidden: Container[Note] = ()) -> str:
    """A line for each note, besides those that open a provisional answer."""
    notes = (each for each in other_notes(result) if each not in hidden)
    return "".join(f"{each.level.title()}: {printable(each.text)}\n" for each in notes)


def table_text(table: Table) -> str:
    table = table.without_empty_columns()
    head = [[printable(column.title) for column in table.columns]]
    body = [[printable(text) for text in row] for row in table.texts()]
    if sum(width + 2 for width in _widths(head + body)) - 2 > _WIDTH:  # Long headings fold upwards.
        folded = (_wrapped(title, width=_NARROW).split("\n")[::-1] for title in head[0])
        head = [list(row) for row in zip_longest(*folded, fillvalue="")][::-1]
    widths = _widths(head + body)
    rows = [*head, ["-" * min(width, _WIDTH) for width in widths], *body]
    lines = [printable(table.title)] if table.title else []
    for row in rows:
        cells = []
        for text, width, column in zip(row, widths, table.columns, strict=True):
            gap = " " * (width - _width(text))
            cells.append(text + gap if column.kind == "text" else gap + text)
        lines.append("  ".join(cells).rstrip())
    return "\n".join([*lines, _wrapped(table.caption)]).rstrip()


def csv_text(result: Result) -> str:
    """The main table at full precision, with rates as fractions."""
    table, out = result._rows(), io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(_csv_cell(column.key) for column in table.columns)
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    return out.getvalue()


def for_excel(csv_text: str) -> str:
    """Excel reads a CSV file as UTF-8 only if it starts with this mark. Plain ASCII needs none."""
    return csv_text if csv_text.isascii() else f"\N{BYTE ORDER MARK}{csv_text}"


def json_text(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n"


def _csv_cell(cell: Cell) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, tuple) and len(cell) == 1:
        cell = cell[0]
    elif isinstance(cell, tuple):
        cell = " and ".join(map(_csv_cell, cell)) or "none"
    if not isinstance(cell, str):
        return str(cell)
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _wrapped(text: str, bullet: str = "", width: int = _WIDTH) -> str:
    indents: dict[str, Any] = {"initial_indent": bullet, "subsequent_indent": " " * len(bullet)}
    return textwrap.fill(printable(text), width, break_long_words=False, break_on_hyphens=False, **indents)


def _widths(rows: list[list[str]]) -> list[int]:
    return [max(map(_width, cells)) for cells in zip(*rows, strict=True)]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    letters = (letter for letter in text if not unicodedata.combining(letter))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
