"""A result as a notebook or the Python prompt shows it."""

from collections.abc import Iterable
from html import escape

from longrate.core.results import Result
from longrate.report.provisional import other_notes, provisional


def summary(result: Result) -> str:
    sentences = (*provisional(result, "`unsettled`"), result.document().answer)
    return f"<{type(result).__name__}: {' '.join(sentences)}>"


def fragment(result: Result) -> str:
    document = result.document()
    opening, *assumptions = provisional(result, "`unsettled`") or [""]
    parts = [f"<p><b>{opening}</b></p>{_bullets(assumptions)}"] if opening else []
    parts.append(f"<p><b>{escape(document.answer)}</b></p><p>{escape(document.title)}</p>")
    for table in (table.without_empty_columns() for table in document.tables):
        head = "".join(f"<th>{escape(column.title)}</th>" for column in table.columns)
        rows = ("".join(f"<td>{escape(text)}</td>" for text in row) for row in table.texts())
        body = "".join(f"<tr>{row}</tr>" for row in (head, *rows))
        parts.append(f"<table><caption>{escape(table.title)}</caption>{body}</table>")
    return "".join(parts) + _bullets((*document.conventions, *map(str, other_notes(result))))


def _bullets(texts: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>"
