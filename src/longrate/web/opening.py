"""The check that every view makes of a file, before that file changes any work."""

import io
from contextlib import suppress

import numpy as np

from longrate.core.errors import InputError
from longrate.files.cells.archives import holds_project
from longrate.files.cells.grid import NUMBER, TIME
from longrate.files.cells.sources import NotGiven
from longrate.files.hints import Hints
from longrate.files.toml_files import parse_toml
from longrate.project.curve_specs import load_model
from longrate.web.exchange import Files, Keys, posted
from longrate.web.value.projects import cache_of


def _check(keys: Keys, files: Files) -> Keys:
    """Refuse a file that no setting could make readable. A project is checked as it is opened."""
    for name, content in files.items():
        if name.lower().endswith(".toml"):
            _check_model(name, content)
        elif not holds_project(io.BytesIO(content), name):
            _check_table(name, files)
    return {}


def _check_model(name: str, content: bytes) -> None:
    if "options" not in parse_toml(content, name):
        with suppress(NotGiven):  # The file of a part may be given next.
            load_model(name, strict=False)


def _check_table(name: str, files: Files) -> None:
    book = cache_of(files).open(name, Hints())
    if not (book.hidden or any(np.isin(grid.kinds, (NUMBER, TIME)).any() for grid in book.grids)):
        raise InputError(f"{name} holds no numbers. Choose a workbook or a CSV file with a table in it.")


ROUTES = [posted("/api/files/check", _check)]
