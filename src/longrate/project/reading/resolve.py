"""A project with every guess written down, each with its reason."""

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from longrate.core.notes import Note
from longrate.core.record import non_default_fields
from longrate.core.settings import Setting
from longrate.files.flow_lines import OptionLayout, Reason
from longrate.files.hints import TWO_WAYS, ReadingKeys
from longrate.files.layout import Layout
from longrate.files.words import name_key
from longrate.project.keys import FOR_TABLES, OPTION_WORDS, AsRead, Labelled, LineKeys, WhenSaved
from longrate.project.reading import additions
from longrate.project.reading.line_questions import first_cell, is_open
from longrate.project.reading.saved_guesses import as_read, by_name, rests_on_stated_unit, treatment_of
from longrate.project.reading.sources import OptionSource
from longrate.project.record import Project, Provenance

Key = tuple[str | int, ...]
_AS_READ = "What the sheet said. Leave this be: a role that you change below is then your choice"
_WHEN_SAVED = "To tell what has changed since. Leave this be too"
_MOVED_TO_ENTRIES = {*ReadingKeys.model_fields, "unit", "tables_first"}


def resolve(
    project: Project, sources: list[OptionSource], snapshots: Sequence[WhenSaved], unsettled: Sequence[Note]
) -> Project:
    """One entry for each source, and a role for each line. Running it gives the same result."""
    reasons: dict[Key, str] = {}
    found: dict[Key, str] = {}
    lines = [_lines(source, project) for source in sources]
    shared = _shared(lines)
    options = []
    for number, (source, own) in enumerate(zip(sources, lines, strict=True)):
        keys, comments, cells = _entry(source, project)
        keys["ignore_cells"] = _ignored(source, project, sources, unsettled)
        keys["as_read"] = _as_read(source, project)
        keys["when_saved"] = _when_saved(source, snapshots[number])
        keys["lines"] = {line.name: line.keys for key, line in own.items() if key not in shared}
        comments |= {"as_read": _AS_READ, "when_saved": _WHEN_SAVED}
        reasons |= {("options", number, key): text for key, text in comments.items()}
        reasons |= {("options", number, "lines", line.name): line.reason for line in own.values()}
        found |= {("options", number, key): text for key, text in cells.items()}
        options.append(keys)
    reasons |= {("lines", line.name): line.reason for line in shared.values()}
    project_keys = {
        key: value for key, value in non_default_fields(project).items() if key not in _MOVED_TO_ENTRIES
    }
    project_keys |= {
        "options": options,
        "lines": {line.name: line.keys for line in shared.values()},
        "leave_out": _left_out(project, sources, unsettled),
        "is_stored": True,
        "ask_about_changes": True,
    }
    return Project(**project_keys).with_provenance(Provenance(reasons=reasons, found=found))


def _left_out(project: Project, sources: list[OptionSource], unsettled: Sequence[Note]) -> list[str]:
    """The sheets and parts that no option takes, except those that are still in question."""
    unused = additions.unused(sources)
    if project.ask_about_changes:
        return [name for name in unused if name in project.leave_out]
    doubted = {setting for each in unsettled if each.kind == "new-option" for setting in each.settings}
    return [name for name in unused if Setting("leave_out", name) not in doubted]


class _ListedLine(NamedTuple):
    name: str
    keys: LineKeys
    reason: str


def _lines(source: OptionSource, project: Project) -> dict[str, _ListedLine]:
    """The lines to list for a source, by `name_key`."""
    lines = {}
    usual_unit = _usual_unit(source)
    set_aside = [line for line in source.option.lines if line.role == "ignore" and line.named]
    for line in (*set_aside, *source.option.extracted):
        given = non_default_fields(source.lines.get(name_key(line.name), LineKeys()))
        keys = {key: value for key, value in given.items() if key not in ("role", "credit", "assumed")}
        takes_tables_unit = line.role != "ignore" and not line.own_unit
        if takes_tables_unit and line.unit and line.unit.text != usual_unit:
            keys["unit"] = line.unit.text
        reason = line.why
        if line.doubt and is_open(line.doubt, project):
            keys |= {"role": line.role, "assumed": True}
            reason = line.doubt.fact
        else:
            keys["role"] = line.role
        lines[name_key(line.name)] = _ListedLine(line.name, LineKeys(credit=line.credit, **keys), reason)
    for rename in source.renames:
        key = name_key(rename.old)
        lines[key] = _ListedLine(rename.old, source.lines[key], "It is no longer in the file")
    return lines


def _when_saved(source: OptionSource, now: WhenSaved) -> WhenSaved:
    """While it is not settled what became of a line or a sheet, the record keeps the old one."""
    if source.keys.when_saved and (source.renames or source.is_successor):
        return source.keys.when_saved
    old_names = {each.candidates[0]: each.old for each in source.renames if each.candidates}
    new = {name for each in source.renames for name in each.candidates} - old_names.keys()
    totals = {old_names.get(name, name): total for name, total in now.totals.items() if name not in new}
    totals |= {each.old: 0.0 for each in source.renames if each.old not in totals}
    return now.model_copy(update={"totals": totals})


def _as_read(source: OptionSource, project: Project) -> AsRead:
    """The roles and the unit that came from the sheet, and that it left in no doubt."""
    recorded = source.keys.as_read
    guessed = []
    for key, line in by_name(source.option).items():
        from_sheet = line.reason is not Reason.ASKED or recorded is not None
        listed = line.named or line.role != "ignore"
        is_guess = not (line.doubt or source.has_user_role(key) or line.role == "output")
        if from_sheet and listed and is_guess:
            guessed.append((line.name, treatment_of(line)))
    gone = (each.old for each in source.renames if name_key(each.old) in source.guesses)
    guessed += ((name, treatment_of(source.lines[name_key(name)])) for name in gone)
    unit = _usual_unit(source)
    stated = any(x.unit and x.unit.text == unit and not x.unit_doubt for x in source.as_found.counted)
    elsewhere = rests_on_stated_unit(project, source.keys) and not source.unit_gone
    return as_read(guessed, unit if stated or elsewhere else None, _in_doubt(source))


def _shared(lines: list[dict[str, _ListedLine]]) -> dict[str, _ListedLine]:
    """The lines that have the same keys in every option that has them."""
    by_key: dict[str, list[_ListedLine]] = {}
    for own in lines:
        for key, line in own.items():
            by_key.setdefault(key, []).append(line)
    return {
        key: first for key, (first, *others) in by_key.items() if all(x.keys == first.keys for x in others)
    }


def _usual_unit(source: OptionSource) -> str | None:
    """The unit of the lines that have none of their own."""
    return next((line.unit.text for line in source.option.counted if line.unit and not line.own_unit), None)


def _entry(source: OptionSource, project: Project) -> tuple[dict[str, Any], dict[str, str], dict[str, str]]:
    """An entry's keys, the reasons for them, and the cells that were found and will be looked for again."""
    option = source.option
    keys = {"name": option.name, "file": _file(source), **project.reading_keys(source.keys)}
    tables = list(dict.fromkeys(table for line in option.counted for table, _ in line.parts))
    reasons, cells = {"part": "Which of the options there"}, {}
    if traced := option.present_value:
        keys = {key: value for key, value in keys.items() if key not in FOR_TABLES} | {"cell": traced.cell}
        reasons["cell"] = traced.label
    else:
        keys |= {"sheet": _one_sheet(tables) or keys.get("sheet"), "part": option.part or None}
        cells = _cells_found(option, tables)
    keys["unit"] = _usual_unit(source)
    keys |= {key: getattr(source.keys, key) for key in OPTION_WORDS}
    if source.is_successor:
        keys |= {"sheet": source.keys.sheet, "cell": source.keys.cell}
    for guess in _guesses_at_keys(tables):
        keys[guess.settings[0].name] = guess.settings[0].value
    if doubts := _in_doubt(source):
        keys["assumed"], reasons["assumed"] = True, " ".join(filter(None, doubts.values()))
    return keys, reasons, cells


def _in_doubt(source: OptionSource) -> dict[str, str]:
    """The kinds of doubt that the entry's mark `assumed` must keep open, each with its fact if known."""
    option, keys = source.option, source.keys
    tables = list(dict.fromkeys(table for line in option.counted for table, _ in line.parts))
    doubts = {kind: "" for kind in TWO_WAYS if keys.assumes(kind) and getattr(keys, kind)}
    if of_units := [line.unit_doubt.fact for line in option.counted if line.unit_doubt]:
        doubts["unit"] = of_units[0]
    doubts |= {each.kind: each.fact for each in option.doubts if _is_marked(each, source)}
    doubts |= {each.kind: each.fact for each in _guesses_at_keys(tables)}
    lists_its_doubts = keys.as_read is not None and bool(keys.as_read.in_doubt)
    if keys.assumes("options") and (lists_its_doubts or not doubts):
        doubts.setdefault("options", "")
    return doubts


def _file(source: OptionSource) -> object:
    file = source.keys.file
    if isinstance(file, Labelled) and not source.option.part:
        file = file.source
    is_path = isinstance(file, os.PathLike) or (isinstance(file, str) and source.book.inputs[0].path)
    return source.book.inputs[0].path if is_path else file


def _guesses_at_keys(tables: list[Layout]) -> list[Note]:
    """Each one's first setting is what was assumed. Other guesses about a table are raised afresh."""
    return [
        each for table in tables for each in table.remarks.notes if each.unsettled and each.kind in TWO_WAYS
    ]


def _is_marked(doubt: Note, source: OptionSource) -> bool:
    """Whether `assumed` must keep a doubt open. One that no saved key settles is raised on each run."""
    if doubt.kind == "options":
        return source.keys.name is None or source.keys.assumes("options")
    return doubt.kind == "cell"


def _one_sheet(tables: list[Layout]) -> str | None:
    sheets = {table.grid.sheet for table in tables}
    return sheets.pop() if len(sheets) == 1 else None


def _cells_found(option: OptionLayout, tables: list[Layout]) -> dict[str, str]:
    if len(tables) == 1 and (names := tables[0].name_cells([line.parts[0][1] for line in option.extracted])):
        return {"time_cells": tables[0].time_cells, "name_cells": names}
    return {}


def _ignored(
    source: OptionSource, project: Project, sources: list[OptionSource], unsettled: Sequence[Note]
) -> str | None:
    """What the user's own cells leave out on purpose, and no name can stand for."""
    disputed = ("reconciliation", source.option.name, None) in {(x.kind, x.option, x.line) for x in unsettled}
    cells = [project.reading_keys(source.keys).get("ignore_cells")]
    if not (project.is_stored or disputed):
        for table in source.option.tables:
            cells.append(
                table.grid.ranges(additions.rows_left_out(source, table, sources), table.axis.column)
            )
        cells += [first_cell(line) for line in source.option.lines if line.outside and not line.named]
    return ",".join(filter(None, cells)) or None
