"""What had to be assumed, as questions whose answers are edits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from longrate import catalog
from longrate.core.notes import Note
from longrate.core.settings import Setting
from longrate.files.flow_lines import Doubt
from longrate.files.hints import TWO_WAYS
from longrate.files.units import Money
from longrate.files.words import name_key
from longrate.project.doubts import Question
from longrate.project.reading import ProjectFlows
from longrate.project.sources import Source
from longrate.web.exchange import Keys
from longrate.web.value.edits import Edit, LeaveOut, Say, Take
from longrate.web.wording import as_choice, without_editing

_MOST = 100
_ROLES = {"cost": "Cost", "benefit": "Benefit", "damage": "Damage", "ignore": "Leave it out"}
_BEYOND_A_CLICK = {
    "outside": "To count such amounts, pick their cells under “Sheet”.",
    "left-out": "To count them, put them in the table, each with its year.",
}
Choices = dict[str, list[Edit]]


@dataclass
class _Asked:
    """One question. It stands for several notes if one answer settles them all."""

    notes: list[Note] = field(default_factory=list)
    choices: Choices = field(default_factory=dict)


def questions(unsettled: Sequence[Note], flows: ProjectFlows) -> list[Keys]:
    asked: dict[object, _Asked] = {}
    marked = {each: _marked(_bare(each), flows) for each in unsettled[:_MOST]}
    for each, options in sorted(marked.items(), key=lambda pair: pair[0].kind != "options"):  # Widest first.
        about = flows.questions.get(_bare(each))
        same: object
        if options:
            together = _sharing(options, marked.values())
            rest = [x for x in marked if marked[x] & together and (x.kind, x.fact) != (each.kind, each.fact)]
            same, choices = together, _about_options(each, about, options, not rest, flows)
            if rest:
                choices = {"All of that is right": [_settle(together)], **choices}
        elif about:
            same, choices = about.doubt, _about_lines(about, flows)
        else:
            same, choices = (each.fact, each.settings), _about_settings(each, flows)
        question = asked.setdefault(same, _Asked())
        question.notes.append(each)
        for label, edits in choices.items():
            known = question.choices.setdefault(label, [])
            known += [edit for edit in edits if edit not in known]
    return [_keys(each, flows) for each in asked.values()]


def _keys(asked: _Asked, flows: ProjectFlows) -> Keys:
    doubts = [flows.questions.get(_bare(each)) for each in asked.notes]
    shared = len(doubts) > 1 and all(doubts) and len({x.doubt for x in doubts if x}) == 1
    facts = [x.doubt.fact for x in doubts if x] if shared else [each.fact for each in asked.notes]
    remedies = [_BEYOND_A_CLICK.get(x.kind) or x.remedy * (not asked.choices) for x in asked.notes]
    return {
        "facts": list(dict.fromkeys(map(without_editing, facts))),
        "effects": list(dict.fromkeys(filter(None, (each.effect for each in asked.notes)))),
        "remedy": " ".join(dict.fromkeys(remedies)).strip(),
        "fields": [] if doubts[0] else _open_fields(asked.notes[0]),
        "line": asked.notes[0].line,
        "choices": [
            {"label": label, "edits": [edit.model_dump() for edit in edits]}
            for label, edits in asked.choices.items()
        ],
    }


def _bare(note: Note) -> Note:
    return replace(note, effect="")


def _open_fields(note: Note) -> list[str]:
    """The settings that it asks for without saying their values, or with only an example."""
    return [x.name for x in note.settings if x.value is None or x.name == "inflation"]


def _marked(note: Note, flows: ProjectFlows) -> frozenset[str]:
    """The options whose mark of `assumed` stands for this guess, once the project is spelt out."""

    def is_about(source: Source) -> bool:
        own = (x for table in source.option.tables for x in table.remarks.notes if x.unsettled)
        return (
            note in source.option.doubts
            or note.option == source.option.name
            or any((x.kind, x.settings) == (note.kind, note.settings) and x.place in note.place for x in own)
        )

    if note.line or note.kind not in (*TWO_WAYS, "unit", "options"):
        return frozenset()
    return frozenset(source.option.name for source in flows.sources if is_about(source))


def _sharing(options: frozenset[str], others: Iterable[frozenset[str]]) -> frozenset[str]:
    wider = options.union(*(each for each in others if each & options))
    return options if wider == options else _sharing(wider, others)


def _settle(options: Iterable[str], **keys: object) -> Say:
    return Say(options=sorted(options), keys={"assumed": None, **keys})


def _about_options(
    note: Note, about: Question | None, options: frozenset[str], alone: bool, flows: ProjectFlows
) -> Choices:
    """One mark may stand for several guesses. It goes only when this one is `alone`."""
    done: list[Edit] = [_settle(options)] * alone
    if note.kind in TWO_WAYS:
        ways = [Setting(note.kind, value) for value in TWO_WAYS[note.kind][1:]]
        ways = [x for x in ways if alone or x != note.settings[0]]
        return {as_choice(x): [Say(options=sorted(options), keys={x.name: x.value}), *done] for x in ways}
    if about and isinstance(other := about.doubt.otherwise, Money) and (taken := about.lines[0].unit):
        stated = any(x.keys.unit for x in flows.sources if x.option.name in options)
        disputed = stated and about.doubt != Doubt.of_unit(about.option.name, taken)  # Her file says another.
        return {
            f"In {unit.text}": [*_in_unit(about, unit.text, by_line=unit is taken and disputed), *done]
            for unit in (taken, other)
        }
    choices: Choices = {"That is right": done} if alone else {}
    for name in options if len(options) == 1 < len(flows.options) else ():
        choices[f"Leave out {name}"] = [LeaveOut(what="name", name=name)]
    names = [name_key(x.name) for each in flows.layouts if each.name in options for x in each.counted]
    if alone and len(options) > 1 and len(set(names)) == len(names):
        choices["They are parts of one option"] = [_settle(options, name=" + ".join(sorted(options)))]
    return choices


def _in_unit(about: Question, unit: str, by_line: bool) -> Iterator[Edit]:
    whole = not by_line and len(about.lines) == len(about.option.counted)
    for line in [None] if whole else [line.name for line in about.lines]:
        yield Say(options=[about.option.name], line=line, keys={"unit": unit})


def _about_lines(about: Question, flows: ProjectFlows) -> Choices:
    (line,), option = about.lines, about.option.name

    def say(**keys: object) -> list[Edit]:
        name = flows.origins.get((option, line.name), (0, line.name))[1]
        return [Say(options=[option], line=name, keys=keys)]

    if line.outside:
        table, cells = line.parts[0]
        ignored = [x.keys.ignore_cells for x in flows.sources if x.option.name == option]
        cell = table.grid.ranges(table.axis.rows[:1].tolist(), cells.column)
        unnamed = Say(options=[option], keys={"ignore_cells": ",".join(filter(None, (*ignored, cell)))})
        return {_ROLES["ignore"]: say(role="ignore") if line.named else [unnamed]}
    choices = {label: say(role=role) for role, label in _ROLES.items()}
    if line.credit or about.doubt.otherwise == "credit":
        choices["Credit against costs"] = say(role="cost", credit=True)
    return choices


def _about_sheet(name: str, flows: ProjectFlows) -> Choices:
    """A sheet that no option takes, or one of several options on a sheet."""
    used = {(x.book.name, table.grid.sheet) for x in flows.sources for table in x.option.tables}
    takes = [
        Take(file=x.keys.file, where={"sheet": name})
        for x in flows.sources
        if name in x.book.visible and (x.book.name, name) not in used
    ] + [
        Take(file=x.keys.file, where={"part": name} | ({"sheet": x.keys.sheet} if x.keys.sheet else {}))
        for x in flows.sources
        if name in x.rivals
    ]
    return {"Leave it out": [LeaveOut(what="sheet", name=name)], "Add it as an option": [*takes[:1]]}


def _about_cells(note: Note, cells: str, flows: ProjectFlows) -> Choices:
    """Amounts outside a table. Those that were left out on purpose before stay so."""
    edits: list[Edit] = []
    for source in flows.sources:
        name, before = source.option.name, flows.request.reading_keys(source.keys).get("ignore_cells")
        if note.option in (None, name) and any(x.grid.name in note.place for x in source.option.tables):
            ranges = dict.fromkeys(filter(None, f"{before or ''},{cells}".split(",")))
            edits.append(Say(options=[name], keys={"ignore_cells": ",".join(ranges)}))
    return {"Leave them out": edits}


def _about_settings(note: Note, flows: ProjectFlows) -> Choices:
    offered = [each for each in note.settings if each.value is not None]
    if note.kind == "new-option" and note.otherwise:
        return _about_sheet(str(note.otherwise.value), flows)
    if offered and offered[0].name == "ignore_cells":
        return _about_cells(note, str(offered[0].value), flows)
    if not any(isinstance(x, str | float) and x not in catalog.names() for x in flows.request.curves or ()):
        offered = [x for x in offered if x.name != "curve_nominal"]  # It is only for her rates and tables.

    def say(setting: Setting) -> list[Edit]:
        where = {"line": note.line, "options": note.option and [note.option]} if setting.of_line else {}
        return [Say(keys={setting.name: setting.value}, **where)]

    choices = {as_choice(each): say(each) for each in offered}
    if note.kind == "uplift":
        choices["It includes the uplift"] = say(Setting("includes_uplift", True, of_line=True))
    return choices
