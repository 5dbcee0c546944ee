"""Between a project's keys and its record, and reading it with files that stay open in memory."""

import json
import tomllib
from functools import lru_cache
from pathlib import Path

from longrate.project.loading import load_project
from longrate.project.reading import ProjectFlows, read_project
from longrate.project.record import Project
from longrate.project.sources import Shelf
from longrate.project.writing import project_text
from longrate.web.exchange import Files, Keys, digest

SAVED_AS = "project.toml"
_MOST_LAYOUTS = 200


def keys_of(project: Project) -> Keys:
    """The keys that its file would hold, with dates as text."""
    keys = tomllib.loads(project_text(project, Path(SAVED_AS)))
    del keys["format"]
    return json.loads(json.dumps(keys, default=str), parse_constant=str)


def flows_of(keys: Keys, files: Files) -> ProjectFlows:
    return read_project(load_project(keys), shelf_of(files))


def shelf_of(files: Files) -> Shelf:
    shelf = _shelves(digest(files))
    return shelf if len(shelf.layouts) < _MOST_LAYOUTS else Shelf(shelf.books)


@lru_cache(maxsize=3)
def _shelves(digests: object) -> Shelf:
    return Shelf()
