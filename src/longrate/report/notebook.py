"""A result as a notebook or the Python prompt shows it."""

from html import escape

from longrate.core.results import Result


def summary(result: Result) -> str:
    return f"<{type(result).__name__}: {result.document().answer}>"


def fragment(result: Result) -> str:
    document = result.document()
    parts = [f"<p><b>{escape(document.answer)}</b></p>"]
    for table in (table.without_empty_columns() for table in document.tables):
        head = "".join(f"<th>{escape(column.title)}</th>" for column in table.columns)
        rows = ("".join(f"<td>{escape(text)}</td>" for text in row) for row in table.texts())
        body = "".join(f"<tr>{row}</tr>" for row in (head, *rows))
        parts.append(f"<table><caption>{escape(table.title)}</caption>{body}</table>")
    remarks = "".join(f"<li>{escape(text)}</li>" for text in (*document.conventions, *result.notes))
    return f"{''.join(parts)}<ul>{remarks}</ul>"
