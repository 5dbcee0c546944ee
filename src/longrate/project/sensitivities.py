"""A project's values with some of its keys changed."""

from collections.abc import Mapping
from typing import Any

from longrate.analysis.appraisal.result import Valuations
from longrate.core.cashflows import CashFlows, matching
from longrate.core.errors import InputError, about
from longrate.core.settings import Setting
from longrate.files.words import name_key
from longrate.project.reading import ProjectFlows, read_project
from longrate.project.record import Project, reads_again
from longrate.project.valuing import value


def variant(project: Project, flows: CashFlows, keys: Mapping[str, Any]) -> Valuations:
    """The values with some keys laid over the project. Its files are read again only if that could matter."""
    changed, lines = project.laid_over(keys), keys.get("lines", {})
    if not reads_again(project, changed):
        known = [*flows.line_names, *project.lines, *(name for x in project.options for name in x.lines)]
        for name in lines:
            with about("lines", name):
                matching(name, known, "line")
                if not any(name_key(name) == name_key(each) for each in flows.line_names):
                    raise InputError(f"'{name}' is set aside, so nothing would change. Give it a role too.")
        return value(changed, flows)
    if not isinstance(flows, ProjectFlows):
        raise InputError(
            f"These cash flows come from no file, so {Setting('lines')} cannot change how they are read."
        )
    again = read_project(changed.replace(strict=False), flows.shelf)
    return value(again.project, again)
