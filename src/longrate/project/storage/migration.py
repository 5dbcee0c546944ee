"""The keys of a project file of an earlier format, as the current format holds them."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from longrate.core.errors import LongrateError
from longrate.files.words import name_key
from longrate.project.keys import LineKeys
from longrate.project.record import Project
from longrate.project.scales import factor_named


def migrated(keys: dict[str, Any], format: int) -> dict[str, Any]:
    if format > 1 or not keys.get("sensitivities"):
        return keys
    project = Project(**keys)
    return keys | {"sensitivities": [_from_format_1(each, project) for each in project.sensitivities]}


def _from_format_1(sensitivity: dict[str, Any], project: Project) -> dict[str, Any]:
    """In format 1, its `scale` and `delay` took the place of the line's own. Now they multiply and add.

    Where that would change a value, it is marked as `assumed`, and so is asked about; unless its name states
    the change that its scale makes, or it can mean only one thing.
    """
    clashes = list(_clashes(sensitivity, project))
    if any(isinstance(own, Mapping) and isinstance(new, Mapping) for own, new in clashes):
        return sensitivity | {"replaces": True}
    named = factor_named(str(sensitivity.get("name")))
    if all(named and isinstance(new, float) and math.isclose(new, named) for _, new in clashes):
        return sensitivity
    return sensitivity | {"replaces": True, "assumed": True}


def _clashes(sensitivity: Mapping[str, Any], project: Project) -> Iterator[tuple[object, object]]:
    """Each scale or delay that a line has, with the one that the sensitivity gives it. A range is a table."""
    try:
        tested = Project(lines=sensitivity.get("lines", {})).lines
    except LongrateError:  # It is refused later, with its place in the file.
        return
    for lines in map(project.lines_for, project.options):
        for name, keys in tested.items():
            own = lines.get(name_key(name), LineKeys())
            if own.scale not in (None, 1) and keys.scale is not None:
                yield own.model_dump(include={"scale"})["scale"], keys.model_dump(include={"scale"})["scale"]
            if own.delay and keys.delay is not None:
                yield "delay", "delay"
