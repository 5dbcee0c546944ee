"""Whether a file under a new name is a newer version of one that the project uses."""

from collections.abc import Set
from contextlib import suppress
from typing import Any

from longrate.core.errors import LongrateError
from longrate.core.record import Record
from longrate.files.cells.grid import TEXT
from longrate.files.hints import Hints
from longrate.files.words import name_key
from longrate.project.reading.flows import ProjectFlows
from longrate.web.exchange import Files, Keys, posted
from longrate.web.value.projects import cache_of, flows_of

# The share that two versions have in common. Any two files share some headings.
_OF_LINES, _OF_TEXTS = 0.5, 0.7


class _NewFile(Record):
    project: dict[str, Any]
    name: str


def _older_version(keys: Keys, files: Files) -> Keys:
    """The one file of the project that has mostly the same lines, or None."""
    request = _NewFile(**keys)
    sources = dict.fromkeys(entry["file"] for entry in request.project["options"])
    alike = [old for old in sources if old in files and _is_alike(request.project, old, request.name, files)]
    return {"file": alike[0] if len(alike) == 1 else None}


def _is_alike(project: Keys, old: str, new: str, files: Files) -> bool:
    """Where either cannot be read unaided, as before a workbook is mended, all their texts are compared."""
    entries = [entry for entry in project["options"] if entry["file"] == old]
    if not any("name_cells" in each or "time_cells" in each for each in (project, *entries)):
        with suppress(LongrateError):
            tables_first = project.get("tables_first") is not False and not any("cell" in x for x in entries)
            after = flows_of({"options": [{"file": new}], "tables_first": tables_first}, files)
            return _shared(_lines(flows_of(project, files), old), _lines(after, new)) > _OF_LINES
    try:
        return _shared(_texts(old, files), _texts(new, files)) > _OF_TEXTS
    except LongrateError:
        return False


def _lines(flows: ProjectFlows, file: str) -> set[str]:
    options = (source.option for source in flows.sources if source.keys.file == file)
    return {name_key(x.name) for option in options for x in option.lines if x.named or x.role != "ignore"}


def _texts(file: str, files: Files) -> set[str]:
    grids = cache_of(files).open(file, Hints()).grids
    return {name_key(str(cell)) for grid in grids for cell in grid.cells[grid.kinds == TEXT]}


def _shared(old: Set[str], new: Set[str]) -> float:
    return len(old & new) / max(len(old), len(new), 1)


ROUTES = [posted("/api/project/older_version", _older_version)]
