"""Patterns such as *.xlsx, which the shells of Windows pass on as they stand."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from longrate.core.errors import InputError


def expanded(names: Iterable[str]) -> list[str]:
    return [file for name in names for file in _files(name)]


def _files(name: str) -> list[str]:
    """Only * and ? are special, as on Windows. Excel's ~$ markers of open workbooks are left out."""
    if not ("*" in name or "?" in name) or os.path.lexists(name):
        return [name]
    found = glob.glob(name.replace("[", "[[]"))  # noqa: PTH207
    if files := sorted(file for file in found if not Path(file).name.startswith("~$")):
        return files
    raise InputError(f"No file matches {name}. Check the folder, and the ending of the names.")
