"""Results and models to files."""

import os
from pathlib import Path

from longrate.analysis.tabulation import tabulate
from longrate.core.curve import Curve
from longrate.core.errors import InputError
from longrate.core.results import Result
from longrate.files.model_files import model_text
from longrate.files.writing import extension_of, write_file
from longrate.models.base import Model
from longrate.project.record import Project
from longrate.report.document import Chart
from longrate.report.provisional import charts_of
from longrate.report.text import csv_text, for_excel, json_text, terminal_text
from longrate.report.views import view_of


def save(
    item: Result | Model | Curve | Project, path: str | os.PathLike[str], *, command: str | None = None
) -> None:
    """Write a result, a model, a curve or a project to a file.

    An existing file is replaced only by a whole new one, and never if the result was read from it.

    Parameters
    ----------
    item
        What to write. A curve is written as `tabulate` shows it. Its .csv and .toml have every year up
        to its horizon, or else to 400, and `load_curve` reads the factors back.
    path
        Its extension picks the kind: .csv, .json, .txt, .html, .docx, .svg, .png, .xlsx, .toml or .zip.
        A .toml file holds the item's model or its project. A .zip file freezes its project with every file
        that it names. A .toml or .zip file that it replaces is kept, with .bak after its name.
    command
        How the result was made, to be recorded in a report or workbook.

    Returns
    -------
    None
        The file is whole when the call returns.

    Examples
    --------
    >>> longrate.save(longrate.load_curve("uk-2026"), "uk.csv")
    >>> round(longrate.load_curve("uk.csv").discount(100), 4)
    0.0778
    """
    write(item, Path(path), command)


def write(item: Result | Model | Curve | Project, path: Path, command: str | None) -> Path | None:
    """Do what `save` does, and return the backup's path if a file was kept."""
    if isinstance(item, Curve):
        item = _tabulated(item, extension_of(path))
    inputs = item.inputs if isinstance(item, Result) else ()
    project = item if isinstance(item, Project) else None
    if project is None and extension_of(path) in (".toml", ".zip"):
        project = getattr(item, "project", None)
    if isinstance(project, Project) and extension_of(path) == ".toml":
        from longrate.project.storage.writing import project_text

        return write_file(path, project_text(project, path).encode(), inputs, keep_old=True)
    if isinstance(project, Project) and extension_of(path) == ".zip":
        from longrate.project.storage.frozen import frozen

        content, files = frozen(project, inputs)
        return write_file(path, content, (*inputs, *files), keep_old=True)
    if isinstance(item, Project):
        raise InputError("A project is saved as a project file, or frozen. End its name in .toml or .zip.")
    if isinstance(item, Result):
        item = item.saved_in(path.parent)
    extension = extension_of(path)
    return write_file(path, render(item, extension, command), inputs, keep_old=extension == ".toml")


def _tabulated(curve: Curve, extension: str) -> Result | Model:
    """A curve at the usual years. A CSV or model file has every year, so that it loads as the same curve."""
    from longrate.models.user_curves import as_table, saved_times

    if extension == ".toml":
        return as_table(curve)
    return tabulate([curve], saved_times(curve) if extension == ".csv" else None, "annual")


def render(item: Result | Model, extension: str, command: str | None = None) -> bytes:
    """The content of the file that `save` would write."""
    if extension == ".toml":
        model = item if isinstance(item, Model) else getattr(item, "model", None)
        if not isinstance(model, Model):
            raise InputError(
                "This result holds no project or single model to write as .toml. Use .csv, .json or .html."
            )
        return model_text(model).encode()
    if isinstance(item, Model):
        raise InputError("A model is saved as a model file. End its name in .toml.")
    match extension:
        case ".csv":
            return for_excel(csv_text(item)).encode()
        case ".json":
            return json_text(item).encode()
        case ".zip":
            raise InputError(
                "Only a valuation or a reading of cash flows is frozen. Use .csv, .json or .html."
            )
        case ".xlsx":
            return view_of(item, "workbook", command)
        case ".html":
            from longrate.report.html import html_text

            return html_text(item, command).encode()
        case ".docx":
            from longrate.report.word import word_file

            return word_file(item, command)
        case ".svg" | ".png":
            from longrate.report.charts import image

            return image(main_chart(item), "svg" if extension == ".svg" else "png")
        case _:
            return "\n".join(terminal_text(item, details=True)).encode()


def main_chart(result: Result) -> Chart:
    if not (charts := charts_of(result)):
        raise InputError("This result has no chart. Use .html, .csv or .json.")
    return charts[0]
