"""Simulating the models in a file once, and keeping their curves in it."""

import tomllib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

import tomli_w
import tomlkit
from tomlkit import TOMLDocument
from tomlkit.items import AoT, Array, Table

from longrate.core.errors import InputError, LongrateError
from longrate.core.record import check_format
from longrate.files.cells.sources import read_bytes
from longrate.files.toml_files import parse_toml
from longrate.files.writing import check_writable, write_file
from longrate.models.base import FORMAT
from longrate.models.kinds import PART_KEYS, model_from
from longrate.models.simulated import SimulatedModel
from longrate.models.stored import StoredCurve
from longrate.project.curve_specs import anchored
from longrate.project.record import FORMAT as PROJECT_FORMAT

_Place = tuple[str | int, ...]
_SPEC_KEYS = {"curve", "curves", *(key for keys in PART_KEYS.values() for key in keys)}


@dataclass(frozen=True)
class ModelFile:
    """A model file or a project file, with those of its models that need a simulation."""

    path: Path
    content: bytes
    models: dict[_Place, SimulatedModel]


def unstored(paths: list[Path], *, again: bool) -> list[ModelFile]:
    """Among these files and the model files that they name. Every one is checked before any is changed."""
    files, waiting = {}, list(paths)
    for path in waiting:  # It grows as names are met.
        if path.suffix.lower() != ".toml":
            raise InputError(f"{path} is not a model file or a project file. Their names end in .toml.")
        content = read_bytes(path)[0]
        if path.resolve() in files:
            continue
        keys, models = parse_toml(content, str(path)), {}
        try:
            check_format(keys.get("format"), PROJECT_FORMAT if "options" in keys else FORMAT)
            for place, spec in _specs(keys):
                if isinstance(spec, dict) and (model := _to_simulate(spec, path, again)):
                    models[place] = model
                elif isinstance(spec, str) and spec.lower().endswith(".toml"):
                    waiting.append(Path(anchored(spec, path.parent)))
        except LongrateError as error:
            raise error.within(str(path)) from None
        if models:
            check_writable(path)
        files[path.resolve()] = ModelFile(path, content, models)
    return [file for file in files.values() if file.models]


def _specs(value: Any, place: _Place = (), *, is_spec: bool = True) -> Iterator[tuple[_Place, Any]]:
    """Each model table that has no parts, and each text that stands for a curve."""
    if isinstance(value, list):
        for n, each in enumerate(value):
            yield from _specs(each, (*place, n), is_spec=is_spec)
    elif is_spec and _is_leaf(value):
        yield place, value
    elif isinstance(value, dict):
        for key in value:
            if key != "fit":
                yield from _specs(value[key], (*place, key), is_spec=key in _SPEC_KEYS)


def _is_leaf(spec: Any) -> bool:
    return not isinstance(spec, dict) or ("model" in spec and str(spec["model"]) not in PART_KEYS)


def _to_simulate(keys: dict[str, Any], path: Path, again: bool) -> SimulatedModel | None:
    """None if its curve is exact, or is stored, whole and of these parameters."""
    name = path.stem if "format" in keys else None
    model = model_from({"name": name, **{key: x for key, x in keys.items() if key != "simulated"}})
    if not isinstance(model, SimulatedModel) or model._is_exact:
        return None
    if "simulated" in keys and not again:
        try:
            model_from(keys).curve()
        except LongrateError:
            return model
        return None
    return model


def store(file: ModelFile, simulate: Callable[[SimulatedModel], SimulatedModel]) -> list[SimulatedModel]:
    """The models as they were stored. The old file is kept, as NAME.toml.bak."""
    models = {place: simulate(model) for place, model in file.models.items()}
    curves = {place: model.simulated for place, model in models.items() if model.simulated}
    if read_bytes(file.path)[0] != file.content:
        raise InputError(f"{file.path} changed during the simulation, so it is left alone. Run this again.")
    write_file(file.path, _with_curves(file.content.decode("utf-8-sig"), curves).encode(), keep_old=True)
    return list(models.values())


def _with_curves(text: str, curves: dict[_Place, StoredCurve]) -> str:
    """The user's comments and layout stay, unless keeping them would change what the file says."""
    keys, document = tomllib.loads(text), tomlkit.parse(text.replace("\r\n", "\n"))
    for place, curve in curves.items():
        table = curve.model_dump(mode="json", exclude_none=True)
        reduce(getitem, place, keys)["simulated"] = table  # type: ignore[arg-type]
        holders: list[Any] = [reduce(getitem, place[:n], document) for n in range(len(place) + 1)]  # type: ignore[arg-type]
        has_headings = all(isinstance(x, TOMLDocument | Table | AoT) for x in holders)
        added = tomlkit.table() if has_headings else tomlkit.inline_table()
        for key, value in table.items():
            added[key] = _rows(value) if isinstance(value, list) else value
        holders[-1]["simulated"] = added
    edited = document.as_string().replace("\n", "\r\n" if "\r\n" in text else "\n")
    try:
        return edited if tomllib.loads(edited) == keys else tomli_w.dumps(keys)
    except ValueError:
        return tomli_w.dumps(keys)


def _rows(texts: list[str]) -> Array:
    rows = tomlkit.array()
    rows.extend(texts)
    return rows.multiline(bool(texts))
