"""The routes that open and make a frozen valuation."""

import base64
import io
from typing import Any

from longrate.core.record import Record
from longrate.files.cells.archives import PROJECT, holds_project, unpacked
from longrate.files.cells.sources import read_bytes
from longrate.files.toml_files import parse_toml
from longrate.project.storage.frozen import frozen
from longrate.project.storage.loading import load_project
from longrate.web.exchange import LARGEST_FILES, Files, Keys, posted, with_files
from longrate.web.value.projects import flows_of, keys_of


class _Zip(Record):
    name: str


class _ToFreeze(Record):
    project: dict[str, Any]


def _unpack(keys: Keys, files: Files) -> Keys:
    """Its project and its files. The project is None if it is some other zip, such as one of CSV files."""
    name = _Zip(**keys).name
    content = read_bytes(name)[0]
    if not holds_project(io.BytesIO(content), name):
        return {"project": None}
    members = unpacked(content, name, LARGEST_FILES)
    with with_files(members):
        load_project(PROJECT)  # Its refusals give the line.
        project = keys_of(load_project(parse_toml(members.pop(PROJECT), PROJECT)))
    return {"project": project, "files": {name: base64.b64encode(x).decode() for name, x in members.items()}}


def _freeze(keys: Keys, files: Files) -> bytes:
    project = _ToFreeze(**keys).project
    return frozen(flows_of(project, files).project)[0]


ROUTES = [posted("/api/project/unpack", _unpack), posted("/api/project/freeze", _freeze)]
