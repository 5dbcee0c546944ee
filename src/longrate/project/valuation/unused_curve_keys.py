"""Whether a project's keys for curves bear on any of its curves."""

from typing import Any

from longrate.core.errors import about
from longrate.project.curve_specs import CurveKeys, idle_keys, require_effect
from longrate.project.record import Project


def with_curve_keys_checked(project: Project) -> Project:
    """Refuse a key that bears on no curve, line or sensitivity.

    A file's key is dropped instead, if the file is of format 1 or this run has other curves than its own.
    """
    source = project.provenance
    is_excused = source.format == 1 or "curves" in source.replaced
    may_be_idle = CurveKeys.model_fields.keys() - source.replaced if is_excused else set()
    cases = [(keys, project.with_overrides(keys)) for keys in project.sensitivities]
    specs = [spec for each in (project, *(case for _, case in cases)) for spec in _specs(each)]
    if dropped := idle_keys(project, specs, among=may_be_idle):
        project = project.model_copy(update=dict.fromkeys(dropped))
    require_effect(project, specs)
    for number, (keys, case) in enumerate(cases):
        with about("sensitivities", number):
            require_effect(case, _specs(case), among=() if source.format == 1 else keys)
    return project


def _specs(project: Project) -> list[Any]:
    """With no curves it has the catalog's, on which no key bears."""
    return [*(project.curves or ()), *(keys.curve for _, keys in project.every_line if keys.curve)]
