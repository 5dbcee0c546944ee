"""Value each of a project's sensitivities, whose keys override the project's."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from longrate.analysis.appraisal.result import Valuations
from longrate.core.cashflows import CashFlows, matching
from longrate.core.errors import InputError, LongrateError, about
from longrate.core.notes import Note, answer, distinct, question
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.files.words import name_key
from longrate.project.reading.flows import ProjectFlows, read_project
from longrate.project.record import Project, reads_again
from longrate.project.scales import factor_named, is_change_alone
from longrate.project.valuation.value import value


def with_sensitivities(result: Valuations, project: Project, flows: CashFlows) -> Valuations:
    variants: dict[str, Valuations] = {}
    notes, inputs = list(result.note_records), list(result.inputs)
    known = {_subject(each) for each in notes if each.level == "warning"}
    for number, keys in enumerate(project.sensitivities):
        name = keys["name"]
        try:
            with about("sensitivities", number):
                variants[name] = variant = _variant(project, flows, keys)
        except LongrateError as error:
            error.args = (f"In the sensitivity '{name}': {error}",)
            raise
        new_warnings = [x for x in variant.note_records if x.level == "warning" and _subject(x) not in known]
        notes += (_in_sensitivity(each, keys) for each in (*_doubts(keys), *new_warnings))
        inputs += variant.inputs
    return replace(
        result, sensitivities=variants, note_records=distinct(notes), inputs=tuple(dict.fromkeys(inputs))
    )


def _subject(each: Note) -> tuple[str | None, ...]:
    """What makes two notes say the same, though their figures differ."""
    return each.kind, each.line, each.option or each.place


def _doubts(keys: Mapping[str, Any]) -> Iterator[Note]:
    if keys.get("assumed"):
        fact = "its scale or delay meets a line's own, and is taken to replace that, as it did in format 1."
        answers = [
            answer("It multiplies the line's scale, and adds to its delay", Setting("replaces", False)),
            answer("It replaces them", Setting("replaces", True)),
        ]
        yield question("sensitivity", fact, answers)


def _in_sensitivity(note: Note, keys: Mapping[str, Any]) -> Note:
    """An answer about a key that the sensitivity gives is given there."""

    def placed(setting: Setting) -> Setting:
        is_own = not setting.of_line and (setting.name in keys or setting.name == "replaces")
        return replace(setting, sensitivity=keys["name"]) if is_own else setting

    answers = tuple(replace(each, edit=tuple(map(placed, each.edit))) for each in note.answers)
    return replace(note.within(keys["name"]), answers=answers, sensitivity=keys["name"])


def _variant(project: Project, flows: CashFlows, keys: Mapping[str, Any]) -> Valuations:
    """The files are read again only if that could matter."""
    changed = project.with_overrides(keys)
    _check_scales(keys)
    if keys.get("option") is not None:
        _check_option(flows, keys)
    if not reads_again(project, changed):
        _check_lines(project, flows, keys)
        return value(changed, flows)
    if not isinstance(flows, ProjectFlows):
        raise InputError(
            f"These cash flows come from no file, so {Setting('lines')} cannot change how they are read."
        )
    again = read_project(changed, flows.workbooks)
    return value(again.project, again)


def _check_scales(keys: Mapping[str, Any]) -> None:
    for name, line in Project(lines=keys.get("lines", {})).lines.items():
        if is_change_alone(keys["name"], line.scale):
            raise InputError(
                f"A scale of {line.scale:g} would multiply {quoted(name)} by {line.scale:g}. For the change "
                f"that the name states, write {factor_named(keys['name']):g}."
            ).about("lines", name, "scale")


def _check_option(flows: CashFlows, keys: Mapping[str, Any]) -> None:
    """The sensitivity's one option must be in the project, and have each of its lines."""
    if not isinstance(flows, ProjectFlows):
        message = "These cash flows come from no file, so a line cannot be varied in one option alone."
        raise InputError(message).about("option")
    with about("option"):
        option = matching(keys["option"], [each.name for each in flows.options], "option")[0]
    sources = [source for source in flows.sources if source.option.name == option]
    names = [line.name for source in sources for line in source.option.lines]
    earlier = [each.old for source in sources for each in source.renames]
    earlier += (old for source in sources for line in source.lines.values() for old in line.was)
    for name in keys.get("lines", {}):
        with about("lines", name):
            matching(name, [*names, *earlier], f"line in {option}")


def _check_lines(project: Project, flows: CashFlows, keys: Mapping[str, Any]) -> None:
    named = [name for name, _ in project.every_line]
    earlier = [old for _, line in project.every_line for old in line.was]
    if isinstance(flows, ProjectFlows):
        earlier += (each.old for source in flows.sources for each in source.renames)
    counted = set(map(name_key, (*flows.line_names, *earlier)))
    for name in keys.get("lines", {}):
        with about("lines", name):
            matching(name, [*flows.line_names, *earlier, *named], "line")
            if name_key(name) not in counted:
                raise InputError(f"'{name}' is set aside, so nothing would change. Give it a role too.")
