"""Between a project's keys and its record, and reading it with files that stay open in memory."""

import json
import tomllib
from functools import lru_cache
from pathlib import Path

from longrate.project.reading.cache import WorkbookCache
from longrate.project.reading.flows import ProjectFlows, read_project
from longrate.project.record import Project
from longrate.project.storage.loading import load_project
from longrate.project.storage.writing import project_text
from longrate.web.exchange import Files, Keys, digest

SAVED_AS = "project.toml"
_MOST_LAYOUTS = 200


def keys_of(project: Project) -> Keys:
    """The keys that its file would hold, with dates as text."""
    keys = tomllib.loads(project_text(project, Path(SAVED_AS)))
    del keys["format"]
    return json.loads(json.dumps(keys, default=str), parse_constant=str)


def flows_of(keys: Keys, files: Files) -> ProjectFlows:
    return read_project(load_project(keys), cache_of(files))


def cache_of(files: Files) -> WorkbookCache:
    workbooks = _caches(digest(files))
    return workbooks if len(workbooks.layouts) < _MOST_LAYOUTS else WorkbookCache(workbooks.books)


@lru_cache(maxsize=3)
def _caches(digests: object) -> WorkbookCache:
    return WorkbookCache()
