"""Results as plain text, CSV and JSON. Users' words stay words: nothing in them takes effect."""

import csv
import io
import json
import math
import re
import textwrap
import unicodedata

from longrate.core.documents import Cell, Document, Table
from longrate.core.results import WARNING, Result

_WIDTH = 110
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Text with escape codes and other control characters spelt out, on one line."""
    return _CONTROL.sub(lambda match: " " if match[0] in "\t\r\n" else ascii(match[0])[1:-1], text)


def note_text(note: str) -> str:
    return printable(note if note.startswith(WARNING) else f"Note: {note}")


def document_text(document: Document, *, details: bool = False) -> str:
    """The conventions, the tables and the answer, for a terminal. Numbers are never cut to fit."""
    tables = [*document.tables, *(document.appendix if details else ())]
    parts = ["\n".join(_wrapped(text) for text in (document.title, *document.conventions))]
    parts += [table_text(table) for table in tables]
    parts.append(_wrapped(document.answer))
    if document.appendix and not details:
        parts.append(_wrapped(f"--details adds: {'; '.join(table.title for table in document.appendix)}."))
    return "\n\n".join(part for part in parts if part) + "\n"


def table_text(table: Table) -> str:
    table = table.without_empty_columns()
    rows = [[printable(text) for text in row] for row in ([c.title for c in table.columns], *table.texts())]
    widths = [max(map(_width, cells)) for cells in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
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


def json_text(result: Result) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n"


def _csv_cell(cell: Cell) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    if isinstance(cell, tuple):
        cell = cell[0] if len(cell) == 1 else " and ".join(map(_csv_cell, cell)) or "none"
    if not isinstance(cell, str):
        return str(cell)
    text = printable(cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text), _WIDTH, break_long_words=False, break_on_hyphens=False)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))
