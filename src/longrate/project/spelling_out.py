"""A project with every guess written down, each with its reason."""

import os
from collections.abc import Sequence
from typing import Any

from longrate.core.notes import Note
from longrate.core.settings import Setting
from longrate.files.flow_lines import FlowLine, Reason
from longrate.files.hints import ReadingKeys
from longrate.files.words import name_key
from longrate.project import changes
from longrate.project.record import Labelled, LineKeys, Project, Provenance, given
from longrate.project.sources import Source

Key = tuple[str | int, ...]


def spelt_out(project: Project, sources: list[Source], unsettled: Sequence[Note]) -> Project:
    """One entry for each source, and a role for each line. Running it gives the same result."""
    reasons: dict[Key, str] = {}
    found: dict[Key, str] = {}
    lines = [_lines(source, project) for source in sources]
    shared = _shared(lines)
    options = []
    for number, (source, own) in enumerate(zip(sources, lines, strict=True)):
        keys, notes, cells = _entry(source, project, sources)
        keys["lines"] = {name: said for key, (name, said, _) in own.items() if key not in shared}
        reasons |= {("options", number, key): text for key, text in notes.items()}
        reasons |= {("options", number, "lines", name): why for name, _, why in own.values()}
        found |= {("options", number, key): text for key, text in cells.items()}
        options.append(keys)
    reasons |= {("lines", name): why for name, _, why in shared.values()}
    rest = {
        key: value for key, value in given(project).items() if key not in {*ReadingKeys.model_fields, "unit"}
    }
    doubted = {setting for each in unsettled if each.kind == "new-option" for setting in each.settings}
    waiting = [
        name
        for name in changes.unused(sources)
        if (
            name in project.leave_out
            if project.ask_about_changes
            else Setting("leave_out", name) not in doubted
        )
    ]
    rest |= {"options": options, "lines": {name: said for name, said, _ in shared.values()}}
    spelt = Project(**rest | {"ask_about_changes": True, "leave_out": waiting})
    return spelt.with_provenance(Provenance(stored=True, reasons=reasons, found=found))


Said = tuple[str, LineKeys, str]
"""A line's name, its keys, and the reason for them."""


def _lines(source: Source, project: Project) -> dict[str, Said]:
    lines, usual = {}, _usual_unit(source)
    for line in (*(x for x in source.option.lines if x.role == "ignore" and x.named), *source.option.counted):
        asked = given(source.lines.get(name_key(line.name), LineKeys()))
        keys = {key: value for key, value in asked.items() if key not in ("role", "credit", "assumed")}
        if line.role != "ignore" and line.unit and not line.own_unit and line.unit.text != usual:
            keys["unit"] = line.unit.text
        doubt = (
            line.doubt if line.doubt and (line.doubt.kind != "chosen" or project._provenance.stored) else None
        )
        role = None if line.reason is Reason.PAYMENTS_OUT and not doubt else line.role  # No role says that.
        said = LineKeys(role=role, credit=line.credit, assumed=doubt is not None, **keys)
        lines[name_key(line.name)] = line.name, said, doubt.fact if doubt else line.why
    return lines


def _shared(lines: list[dict[str, Said]]) -> dict[str, Said]:
    """The lines of which the same is said in every option that has them."""
    seen: dict[str, list[Said]] = {}
    for own in lines:
        for key, said in own.items():
            seen.setdefault(key, []).append(said)
    return {key: every[0] for key, every in seen.items() if all(said[1] == every[0][1] for said in every)}


def _usual_unit(source: Source) -> str | None:
    """The unit of the lines that have none of their own."""
    return next((line.unit.text for line in source.option.counted if line.unit and not line.own_unit), None)


def _entry(
    source: Source, project: Project, sources: list[Source]
) -> tuple[dict[str, Any], dict[str, str], dict[str, str]]:
    """An entry's keys, the reasons for them, and the cells that were found and will be looked for again."""
    option, file = source.option, source.keys.file
    file = file.source if isinstance(file, Labelled) and not option.part else file
    is_path = isinstance(file, os.PathLike) or (isinstance(file, str) and source.book.inputs[0].path)
    keys = {"name": option.name, "file": source.book.inputs[0].path if is_path else file}
    keys |= project.reading_keys(source.keys)
    tables = list(dict.fromkeys(table for line in option.counted for table, _ in line.parts))
    if len(sheets := {table.grid.sheet for table in tables}) == 1:
        keys["sheet"] = sheets.pop()
    keys |= {
        "part": option.part or None,
        "unit": _usual_unit(source),
        "ignore_cells": _ignored(source, project, sources),
    }
    reasons = {"part": "Which of the options there"}
    doubts = [each.fact for each in option.doubts if source.keys.name is None]
    doubts += dict.fromkeys(line.unit_doubt.fact for line in option.counted if line.unit_doubt)
    for guess in (
        each for table in tables for each in table.remarks.notes if each.unsettled and each.settings
    ):
        if guess.settings[0].name != "ignore_cells":  # That would be an answer, and not what was assumed.
            keys[guess.settings[0].name] = guess.settings[0].value
            doubts.append(guess.fact)
    if doubts or source.keys.assumed:
        keys["assumed"], reasons["assumed"] = True, " ".join(doubts)
    cells = {}
    if len(tables) == 1 and (names := tables[0].name_cells([line.parts[0][1] for line in option.counted])):
        cells = {"time_cells": tables[0].time_cells, "name_cells": names}
    return keys, reasons, cells


def _ignored(source: Source, project: Project, sources: list[Source]) -> str | None:
    """What the user's own cells leave out on purpose, and no name can stand for."""
    cells = [project.reading_keys(source.keys).get("ignore_cells")]
    if not project._provenance.stored:
        for table in source.option.tables:
            cells.append(table.grid.ranges(changes.rows_left_out(source, table, sources), table.axis.column))
        cells += [_first_cell(line) for line in source.option.lines if line.outside and not line.named]
    return ",".join(filter(None, cells)) or None


def _first_cell(line: FlowLine) -> str:
    table, cells = line.parts[0]
    return table.grid.ranges(table.axis.rows[:1].tolist(), cells.column)
