"""A project from its file, from a frozen valuation or from a mapping."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from longrate.core.errors import InputError
from longrate.core.record import check_format
from longrate.files.cells.archives import PROJECT, archive_around, is_frozen, unpacked
from longrate.files.cells.sources import reaches_disk, read_bytes
from longrate.files.toml_files import parse_toml
from longrate.project.curve_specs import anchored
from longrate.project.record import FORMAT, Project, Provenance
from longrate.project.storage.error_lines import Key, located
from longrate.project.storage.frozen import require_inside
from longrate.project.storage.migration import migrated
from longrate.project.storage.writing import names_a_model, names_a_table

_LARGEST = 5_000_000


def is_project_file(source: object) -> bool:
    """Whether it is the path of a project file, or of a frozen valuation."""
    if not isinstance(source, str | os.PathLike):
        return False
    return Path(source).suffix.lower() == ".toml" or (reaches_disk() and is_frozen(Path(source)))


def load_project(source: str | os.PathLike[str] | Mapping[str, Any] | Project) -> Project:
    """The project in a file, or in a mapping with the same keys.

    Parameters
    ----------
    source
        The path of a project file or a frozen valuation (.zip), or its keys. Paths in a file are relative
        to that file.

    Returns
    -------
    Project
        Checked for its keys. Its files are opened when it is run.

    Examples
    --------
    >>> longrate.save(longrate.read(longrate.write_example()).project, "project.toml")
    >>> [option.name for option in longrate.load_project("project.toml").options]
    ['Do minimum', 'Sea wall', 'Wall and wetland']
    """
    if isinstance(source, Project):
        return source
    if isinstance(source, Mapping):
        return _project({"format": FORMAT, **source}, Provenance())
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A {type(source).__name__} is not a project. Give a project file's path, or a mapping."
        )
    path = Path(source)
    if not reaches_disk():
        return _project_in(path)
    if path.suffix.lower() == ".zip" or is_frozen(path):
        return _frozen_project(path, path / PROJECT)
    archive = archive_around(path)
    return _frozen_project(archive, path) if archive else _project_in(path)


def _frozen_project(archive: Path, path: Path) -> Project:
    members = unpacked(read_bytes(archive)[0], archive.name)
    project = _project_in(path)
    require_inside(project, archive.absolute(), members)
    return project


def _project_in(path: Path) -> Project:
    content = read_bytes(path)[0]
    if len(content) > _LARGEST:
        raise InputError(
            f"{path} holds more than {_LARGEST // 10**6} MB, which no project file does. Check its name."
        )
    keys = parse_toml(content, str(path))
    if "model" in keys and "options" not in keys:
        raise InputError(
            f"{path} is a model file, not a project. Give it as a curve, beside a file of cash flows."
        )
    return _project(_anchored(keys, path.absolute().parent), Provenance(path.absolute(), content))


def _project(keys: dict[str, Any], provenance: Provenance) -> Project:
    with located(provenance):
        version: Any = keys.pop("format", None)
        check_format(version, FORMAT)
        project = Project(
            **migrated({str(key): value for key, value in keys.items()}, version) | {"is_stored": True}
        )
        if not project.options:
            raise InputError(
                'The project has no options. Add [[options]], and under it file = "scheme.xlsx".'
            )
        project.check_sensitivities()
    return project.with_provenance(replace(provenance, format=version))


def _anchored(value: Any, folder: Path, key: Key = ()) -> Any:
    """A file's keys, with each name of a file joined to its folder. Nothing in a name is expanded."""
    if isinstance(value, list):
        return [_anchored(item, folder, key) for item in value]
    of_line = key[-1] if key[-3:-2] == ("lines",) else None
    if key == ("curves",) or (key[:1] == ("curve_for",) and len(key) == 2) or of_line == "curve":
        return anchored(value, folder)
    if isinstance(value, dict):
        key = () if key == ("sensitivities",) else key
        return {k: _anchored(v, folder, (*key, k)) for k, v in value.items()}
    if not isinstance(value, str):
        return value
    name = value.replace("\\", "/")
    is_beta = of_line == "beta" or key[:1] == ("betas",)
    is_table = key in (("options", "file"), ("deflator",)) or of_line == "price"
    may_be_file = is_beta or key == ("inflation",)
    names_a_file = is_table or (may_be_file and (names_a_table(name) or names_a_model(name)))
    return folder / name if names_a_file else value
