"""Changes to a project that need to know its options and lines. The page makes the simpler ones itself."""

from collections.abc import Container
from contextlib import suppress
from typing import Any, Literal

from pydantic import Field

from longrate.core.errors import InputError, LongrateError
from longrate.core.record import Record
from longrate.core.settings import Setting
from longrate.files.words import name_key, unique
from longrate.project.keys import NAMING_AN_OPTION, OPTION_WORDS
from longrate.project.questions.edits import edited
from longrate.project.reading.flows import ProjectFlows, read_project
from longrate.project.record import Project
from longrate.web.exchange import Files, Keys
from longrate.web.value.projects import cache_of, flows_of, keys_of

_WHERE = ("sheet", "time_cells", "name_cells")
_NOTATION = ("decimal", "dates", "short_years", "year_ranges", "unit")


class SetKeys(Record):
    """Give keys to the project, an option or a line. A key that is None is taken away."""

    do: Literal["say"] = "say"
    keys: dict[str, Any]
    options: tuple[str, ...] | None = None  # With none, it holds for all, in place of their own.
    line: str | None = None

    def applied(self, project: Keys, files: Files) -> Keys:
        if self.options is None:
            self._set_on(project, self.keys)
            for entry in project["options"]:
                self._set_on(entry, dict.fromkeys(self.keys))
            return project
        try:
            project = keys_of(flows_of(project, files).project)
        except LongrateError:  # The edit may be correcting the very key that is refused.
            if not {entry.get("name") for entry in project["options"]}.issuperset(self.options):
                raise
        for entry in (entry for entry in project["options"] if entry.get("name") in self.options):
            if "name" in self.keys:
                _rename(project, entry["name"], self.keys["name"])
            self._set_on(entry, self.keys)
        return project

    def _set_on(self, holder: Keys, keys: Keys) -> None:
        if self.line is None:
            return _update(holder, keys)
        lines = holder.setdefault("lines", {})
        name = next((each for each in lines if name_key(each) == name_key(self.line)), self.line)
        fresh = {"assumed": None, "credit": None} if "role" in keys else {}
        _update(lines.setdefault(name, {}), fresh | keys)
        _update(lines, {name: lines[name] or None})
        return _update(holder, {"lines": lines or None})


class ReadSource(Record):
    """Read a file, a sheet, some cells or a present value: as new options, or in place of old ones."""

    do: Literal["take"] = "take"
    file: str
    where: dict[str, str] = Field(default_factory=dict)
    instead_of: tuple[str, ...] = ()

    def applied(self, project: Keys, files: Files) -> Keys:
        for_all: Keys = {}
        try:
            flows = flows_of(project, files)
            project, for_all = _with_separate_options(flows), _chosen_for_all(flows)
            old = [x for x in project["options"] if x["name"] in self.instead_of and self._covers(x)]
        except LongrateError:
            old = [x for x in project["options"] if self._covers(x)]
            project = {key: value for key, value in project.items() if key not in _WHERE}
        new = self._new_entries(project, old, files)
        kept = [x for x in project["options"] if not any(x is each for each in old)]
        _inherit_or_name(new, old, kept, project, for_all)
        at = project["options"].index(old[0]) if old else len(kept)
        parts = [x["part"] for x in old if "part" in x]  # Cells that were pointed at stand for them now.
        project["leave_out"] = list(dict.fromkeys([*project.get("leave_out", ()), *parts]))
        return _with_options(project, [*kept[:at], *new, *kept[at:]], new)

    def _new_entries(self, project: Keys, old: list[Keys], files: Files) -> list[Keys]:
        settled = (x for x in (project, *old) if not x.get("assumed"))
        entry: Keys = {"file": self.file, **self.where}
        entry |= {key: x[key] for x in settled for key in _NOTATION if key in x}
        if len(old) > 1 and "unit" not in project:  # Each has its own.
            entry.pop("unit", None)
        flows = read_project(Project(options=[entry]), cache_of(files))
        if len(flows.sources) > 1:  # The user has seen only one sheet, so what the cells miss is asked about.
            flows = flows_of({"options": [entry], "tables_first": False}, files)
        return _entries(flows)

    def _covers(self, entry: Keys) -> bool:
        sheets = {entry.get("sheet"), self.where.get("sheet")}
        return entry["file"] == self.file and (None in sheets or len(sheets) == 1)


class LeaveOut(Record):
    """An option, or a whole sheet, does not count."""

    do: Literal["leave out"] = "leave out"
    what: Literal["name", "sheet"]
    name: str

    def applied(self, project: Keys, files: Files) -> Keys:
        with suppress(LongrateError):  # The sheet may be the very reason.
            project = _with_separate_options(flows_of(project, files))
        gone = [x for x in project["options"] if x.get(self.what) == self.name]
        if len(gone) == len(project["options"]):
            raise InputError(
                f"Without {self.name} there would be nothing to value. Use another sheet as an option first."
            )
        names = [self.name] if self.what == "sheet" else [x.get("part") or x.get("sheet") for x in gone]
        _update(project, dict.fromkeys(_keys_naming(project, [x.get("name", "") for x in gone])))
        left = list(dict.fromkeys(filter(None, (*project.get("leave_out", ()), *names))))
        return project | {"options": [x for x in project["options"] if x not in gone], "leave_out": left}


class BringBack(Record):
    """An option that was left out counts again, as it did in an `earlier` state of the project.

    A line that it then shared with the other options takes any choices that have been made for them since.
    """

    do: Literal["bring back"] = "bring back"
    name: str
    earlier: dict[str, Any]

    def applied(self, project: Keys, files: Files) -> Keys:
        then, now = flows_of(self.earlier, files), flows_of(project, files)
        project = _with_separate_options(now)
        shared_then = set(map(name_key, then.project.lines))
        shared_now = {name_key(name): keys for name, keys in keys_of(now.project)["lines"].items()}
        name = unique([*dict.fromkeys(x["name"] for x in project["options"]), self.name])[-1]
        entries = _entries(then)
        back: list[Keys] = [entry | {"name": name} for entry in entries if entry["name"] == self.name]
        if not back:
            raise InputError(f"{self.name} is no longer in the file. Use its sheet as an option.")
        for lines in (entry["lines"] for entry in back):
            lines |= {
                x: shared_now[key] for x in lines if (key := name_key(x)) in shared_then & shared_now.keys()
            }
        project = dict.fromkeys(_keys_naming(self.earlier, [self.name]), name) | project
        at = [entry["name"] for entry in entries].index(self.name)
        return _with_options(project, [*project["options"][:at], *back, *project["options"][at:]], back)


class ApplyAnswer(Record):
    """An answer to a question, as its edit."""

    do: Literal["answer"] = "answer"
    settings: tuple[Setting, ...]

    def applied(self, project: Keys, files: Files) -> Keys:
        flows = flows_of(project, files)
        return keys_of(edited(flows.request, flows.project, flows, self.settings))


Edit = SetKeys | ReadSource | LeaveOut | BringBack | ApplyAnswer


def _inherit_or_name(
    new: list[Keys], old: list[Keys], kept: list[Keys], project: Keys, for_all: Keys
) -> None:
    """Each new entry takes over the keys of the one that it replaces.

    If it replaces none, it gets a name of its own, and the keys that the user has chosen `for_all` options.
    """
    for each in new:
        before = old if len(old) == len(new) == 1 else [x for x in old if x.get("name") == each["name"]]
        before = [x for x in before if x.get("cell") == each.get("cell")]  # Another cell has other lines.
        _inherit(each, before[0] if before else {"lines": for_all}, project)
        if not before:
            each["name"] = unique([*dict.fromkeys(x.get("name", "") for x in kept), each["name"]])[-1]


def _with_options(project: Keys, options: list[Keys], new: list[Keys]) -> Keys:
    taken = {name_key(x[key]) for x in new for key in ("sheet", "part") if key in x}
    left = [name for name in project.get("leave_out", ()) if name_key(name) not in taken]
    changed = project | {"options": options, "leave_out": left, "ask_about_changes": True}
    changed.pop("tables_first", None)  # Each entry says itself whether it is a table.
    gone = {x.get("name", "") for x in project["options"]} - {x.get("name") for x in options}
    _update(changed, dict.fromkeys(_keys_naming(project, gone)))
    return changed


def _keys_naming(project: Keys, options: Container[str]) -> list[str]:
    return [key for key in NAMING_AN_OPTION if key in project and project[key] in options]


def _rename(project: Keys, old: str, new: str) -> None:
    """Every key that names an option follows it, in the sensitivities too."""
    for holder in (project, *project.get("sensitivities", ())):
        holder |= {key: new for key in (*NAMING_AN_OPTION, "option") if holder.get(key) == old}


def _update(table: Keys, keys: Keys) -> None:
    table.update(keys)
    for key in (key for key, value in keys.items() if value is None):
        del table[key]


def _chosen_for_all(flows: ProjectFlows) -> Keys:
    """The keys that the options share for each line, less those that were read from their sheets.

    A line that lies outside the cells picked on one sheet may well count on another.
    """
    lines = {}
    for name, keys in keys_of(flows.project)["lines"].items():
        key = name_key(name)
        is_outside = any(
            x.outside and name_key(x.name) == key for source in flows.sources for x in source.option.lines
        )
        is_chosen = not is_outside and any(source.has_user_role(key) for source in flows.sources)
        as_read = ("unit",) if is_chosen else ("unit", "role", "credit", "assumed")
        lines[name] = {each: value for each, value in keys.items() if each not in as_read}
    return lines


def _with_separate_options(flows: ProjectFlows) -> Keys:
    """The project with each option holding all its lines' keys, so that it can be replaced alone."""
    return keys_of(flows.project) | {"options": _entries(flows), "lines": {}}


def _entries(flows: ProjectFlows) -> list[Keys]:
    keys = keys_of(flows.project)
    for entry, source in zip(keys["options"], flows.sources, strict=True):
        names = {name_key(line.name) for line in source.option.lines if line.named or line.role != "ignore"}
        shared = {name: line_keys for name, line_keys in keys["lines"].items() if name_key(name) in names}
        entry["lines"] = shared | entry.get("lines", {})
    return keys["options"]


def _inherit(entry: Keys, old: Keys, project: Keys) -> None:
    """Give a new entry the name and the lines' keys of the one that it replaces.

    Where cells of names are picked, those alone say which lines count.
    """
    names_are_picked = "name_cells" in entry or "name_cells" in old
    earlier_keys = {name_key(name): keys for x in (project, old) for name, keys in x.get("lines", {}).items()}
    for name, keys in entry["lines"].items():
        before = earlier_keys.get(name_key(name), {})
        if names_are_picked and "ignore" in (keys.get("role"), before.get("role")):
            continue
        role_was_chosen = "role" in before and not before.get("assumed")
        entry["lines"][name] = before if role_was_chosen else before | keys
    entry |= {key: old[key] for key in ("name", *OPTION_WORDS) if key in old}
