"""An answer's edit, made to a project. Every front end and every trial of an answer comes through here.

An edit is a list of settings. One that names no option, line or sensitivity is a key of the project, just as
a flag gives it. The others are made to the resolved project, where each option has an entry:

    any key of an option    That key, in each of the options named.
    any key of a line       That key, for the line. Its `role` may also be "credit".
    confirm                 The options' mark `assumed` no longer stands for this kind of doubt.
    take_sheet, take_part, take_cell
                            A new option, from the file of the option named.
    drop                    The options are left out.
    was, gone               A line of the saved project has this new name, or is no more.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from longrate.core.cashflows import CashFlows
from longrate.core.record import non_default_fields
from longrate.core.settings import Setting
from longrate.files.hints import TWO_WAYS
from longrate.files.words import name_key, unique
from longrate.project.keys import NAMING_AN_OPTION, LineKeys, OptionKeys
from longrate.project.reading.flows import ProjectFlows, read_project
from longrate.project.reading.renames import with_line_gone, with_line_renamed
from longrate.project.record import Project

_TAKES = {"take_sheet": "sheet", "take_part": "part", "take_cell": "cell"}


def is_project_key(setting: Setting) -> bool:
    return not (setting.options or setting.of_line or setting.sensitivity)


def edited(request: Project, resolved: Project, flows: CashFlows, edit: Sequence[Setting]) -> Project:
    project = resolved if any(each.options or each.of_line for each in edit) else request
    for setting in dict.fromkeys(edit):
        if setting.sensitivity:
            project = _in_sensitivity(project, setting)
        elif setting.name in ("was", "gone"):
            change = with_line_renamed if setting.name == "was" else with_line_gone
            project = change(project, setting)
        elif setting.of_line:
            project = _in_line(project, setting, flows)
        elif setting.name in _TAKES and isinstance(flows, ProjectFlows):
            project = _with_option_taken(project, setting, flows)
        elif setting.name == "drop":
            project = _without_options(project, resolved, setting.options)
        elif setting.options:
            project = _in_options(project, setting)
        else:
            project = project.replace(**{setting.name: _added(getattr(project, setting.name, ()), setting)})
    return project


def _added(before: Any, setting: Setting) -> Any:
    if setting.name in ("ignore_cells", "name_cells") and setting.options and before:
        return ",".join(dict.fromkeys(f"{before},{setting.value}".split(",")))
    if isinstance(setting.value, tuple):
        return tuple(dict.fromkeys((*(before or ()), *setting.value)))
    return setting.value


def _in_sensitivity(project: Project, setting: Setting) -> Project:
    def changed(keys: dict[str, Any]) -> dict[str, Any]:
        settled = {key: x for key, x in keys.items() if key != "assumed" or setting.name != "replaces"}
        return settled | {setting.name: setting.value}

    every = [changed(x) if x["name"] == setting.sensitivity else x for x in project.sensitivities]
    return project.replace(sensitivities=every)


def _in_options(project: Project, setting: Setting) -> Project:
    def changed(entry: OptionKeys) -> OptionKeys:
        if setting.name == "confirm":
            return entry.confirming(str(setting.value))
        return OptionKeys(
            **non_default_fields(entry) | {setting.name: _added(getattr(entry, setting.name), setting)}
        )

    options = [changed(entry) if entry.name in setting.options else entry for entry in project.options]
    renamed = _keys_naming(project, setting.options) if setting.name == "name" else []
    return project.replace(options=options, **dict.fromkeys(renamed, setting.value))


def _keys_naming(project: Project, options: Sequence[str]) -> list[str]:
    return [key for key in NAMING_AN_OPTION if getattr(project, key) in options]


def _in_line(project: Project, setting: Setting, flows: CashFlows) -> Project:
    change = LineKeys(**_line_keys(setting))
    if not isinstance(flows, ProjectFlows):
        return project.replace(lines=_with_line(project.lines, str(setting.line), change))
    options = list(project.options)
    for number, name in _places(setting, flows):
        entry = options[number]
        options[number] = entry.model_copy(update={"lines": _with_line(entry.lines, name, change)})
    return project.replace(options=options)


def _line_keys(setting: Setting) -> dict[str, Any]:
    if setting.name != "role":
        return {setting.name: setting.value}
    role = {"role": "cost", "credit": True} if setting.value == "credit" else {"role": setting.value}
    return role | {"assumed": False}


def _places(setting: Setting, flows: ProjectFlows) -> Iterator[tuple[int, str]]:
    """The entries that hold a line, each with the line's name there."""
    key = name_key(str(setting.line))
    for number, source in enumerate(flows.sources):
        option = source.option.name
        if setting.options and option not in setting.options:
            continue
        if origin := flows.origins.get((option, str(setting.line))):
            if origin[0] == number:
                yield origin
        elif any(name_key(line.name) == key for line in source.option.lines):
            yield number, str(setting.line)


def _with_line(lines: dict[str, LineKeys], name: str, change: LineKeys) -> dict[str, LineKeys]:
    name = next((each for each in lines if name_key(each) == name_key(name)), name)
    return lines | {name: lines.get(name, LineKeys()).overridden_by(change)}


def _with_option_taken(project: Project, setting: Setting, flows: ProjectFlows) -> Project:
    """The new option is read alone and resolved, so that none of its lines is new to the project."""
    like = next(entry for entry in project.options if entry.name in setting.options)
    entry = {"file": like.file, _TAKES[setting.name]: setting.value}
    entry |= {key: getattr(like, key) for key in TWO_WAYS if not like.assumes(key)}
    if setting.name == "take_part":
        entry["sheet"] = like.sheet
    alone = read_project(Project(options=[entry]), flows.workbooks).project
    known = {name_key(name) for name, keys in project.lines.items() if keys.role}
    options = list(project.options)
    for each in alone.options:
        lines = {
            name: keys for name, keys in (alone.lines | each.lines).items() if name_key(name) not in known
        }
        name = unique([*dict.fromkeys(str(x.name) for x in options), str(each.name)])[-1]
        options.append(each.model_copy(update={"name": name, "lines": lines}))
    left_out = [name for name in project.leave_out if name_key(name) != name_key(str(setting.value))]
    return project.replace(options=options, leave_out=left_out)


def _without_options(project: Project, resolved: Project, names: Sequence[str]) -> Project:
    kept = [entry for entry in project.options if entry.name not in names]
    taken = {where for entry in kept for where in (entry.sheet, entry.part)}
    gone = (entry.part or entry.sheet for entry in resolved.options if entry.name in names)
    left_out = [*project.leave_out, *(where for where in gone if where and where not in taken)]
    in_use = {name_key(name) for entry in kept if entry.when_saved for name in entry.when_saved.totals}
    return project.replace(
        options=kept,
        leave_out=left_out,
        lines={name: keys for name, keys in project.lines.items() if name_key(name) in in_use},
        **dict.fromkeys(_keys_naming(project, names)),
    )
