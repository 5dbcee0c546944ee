"""Results and models to files."""

import os
from pathlib import Path

from longrate.core.documents import Chart
from longrate.core.errors import InputError
from longrate.core.results import Result
from longrate.files.model_files import model_text
from longrate.files.writing import write_file
from longrate.models.base import Model
from longrate.report.text import csv_text, document_text, json_text, note_text

EXTENSIONS = (".csv", ".json", ".txt", ".toml", ".xlsx", ".html", ".svg", ".png")


def save(item: Result | Model, path: str | os.PathLike[str], *, command: str | None = None) -> None:
    """Write a result or a model; the extension picks the kind. `command` is recorded in reports.

    An existing file is replaced only by a whole new one, and never if the result was read from it.
    """
    inputs = item.inputs if isinstance(item, Result) else ()
    write_file(Path(path), render(item, extension_of(path), command), inputs)


def extension_of(path: str | os.PathLike[str]) -> str:
    extension = Path(path).suffix.lower()
    if extension not in EXTENSIONS:
        raise InputError(f"Cannot tell what to write to {path}. End its name in {', '.join(EXTENSIONS)}.")
    return extension


def render(item: Result | Model, extension: str, command: str | None = None) -> bytes:
    """The content of the file that `save` would write."""
    if extension == ".toml":
        model = item if isinstance(item, Model) else getattr(item, "model", None)
        if not isinstance(model, Model):
            raise InputError("This result holds no single model to write as .toml. Use .csv, .json or .html.")
        return model_text(model).encode()
    if isinstance(item, Model):
        raise InputError("A model is saved as a model file. End its name in .toml.")
    match extension:
        case ".csv":
            return csv_text(item).encode()
        case ".json":
            return json_text(item).encode()
        case ".xlsx":
            from longrate.report.workbook import workbook

            return workbook(item, command)
        case ".html":
            from longrate.report.html import html_text

            return html_text(item, command).encode()
        case ".svg" | ".png":
            from longrate.report.charts import image

            return image(main_chart(item), "svg" if extension == ".svg" else "png")
        case _:
            notes = "".join(f"{note_text(note)}\n" for note in item.notes)
            return f"{document_text(item.document(), details=True)}\n{notes}".encode()


def main_chart(result: Result) -> Chart:
    if not (charts := result.document().charts):
        raise InputError("This result has no chart. Use .html, .csv or .json.")
    return charts[0]
