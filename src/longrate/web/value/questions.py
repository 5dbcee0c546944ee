"""What had to be assumed, as questions whose answers are edits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from longrate import catalog
from longrate.core.notes import Note
from longrate.core.settings import Setting
from longrate.files.hints import TWO_WAYS
from longrate.files.units import Money
from longrate.files.words import name_key
from longrate.project.doubts import OF_SAVED_ROLES, Doubted, Question
from longrate.project.reading import ProjectFlows
from longrate.project.saved_guesses import way_of
from longrate.project.spelling_out import first_cell
from longrate.web.exchange import Keys
from longrate.web.value.edits import Edit, LeaveOut, Say, Take
from longrate.web.wording import as_choice, without_editing

_MOST = 100
_WIDEST = {"cell": 0, "options": 1}  # Their answers may change what the other questions are.
_ROLES = {"cost": "Cost", "benefit": "Benefit", "damage": "Damage", "ignore": "Leave it out"}
_ROLES_OF_SEVERAL = {"cost": "Costs", "benefit": "Benefits", "damage": "Damages", "ignore": "Leave them out"}
_BEYOND_A_CLICK = {
    "outside": "To count such amounts, pick their cells under “Sheet”.",
    "left-out": "To count them, put them in the table, each with its year.",
    "skipped-times": "To count them, write them out in the table, or fill in missing years.",
}
_ACCEPTING = {"formulas": "That is as it should be", "discounted": "They are not discounted"}
Choices = dict[str, list[Edit]]


@dataclass
class _Asked:
    """One question. It stands for several notes if one answer settles them all."""

    notes: list[Note] = field(default_factory=list)
    choices: Choices = field(default_factory=dict)


def questions(unsettled: Sequence[Note], flows: ProjectFlows) -> list[Keys]:
    asked: dict[object, _Asked] = {}
    marked = {each: _marked(_bare(each), flows) for each in unsettled[:_MOST]}
    for each, options in sorted(marked.items(), key=lambda pair: _WIDEST.get(pair[0].kind, len(_WIDEST))):
        about = flows.questions.get(_bare(each))
        same: object
        if any(setting.name == "cell" and setting.value for setting in each.settings):
            same, choices = (each.fact, each.settings), _about_present_values(each, flows)
        elif options:
            together = _sharing(options, marked.values())
            rest = [x for x in marked if marked[x] & together and (x.kind, x.fact) != (each.kind, each.fact)]
            same, choices = together, _about_options(each, about, options, not rest, flows)
            if rest:
                choices = {"All of that is right": [_settle(together)], **choices}
        elif about:
            same, choices = _bare(each), _about_lines(about, flows)
        else:
            same, choices = (each.fact, each.settings), _about_settings(each, flows)
        question = asked.setdefault(same, _Asked())
        question.notes.append(each)
        for label, edits in choices.items():
            known = question.choices.setdefault(label, [])
            known += [edit for edit in edits if edit not in known]
    return [_keys(each, flows) for each in asked.values()]


def _keys(asked: _Asked, flows: ProjectFlows) -> Keys:
    about, facts = flows.questions.get(_bare(asked.notes[0]), []), [each.fact for each in asked.notes]
    remedies = [_BEYOND_A_CLICK.get(x.kind) or x.remedy * (not asked.choices) for x in asked.notes]
    if any(each.line.outside for each in about):
        remedies.append(_BEYOND_A_CLICK["outside"])
    elif len(asked.notes[0].lines) > 1:
        remedies.append("To answer for one line at a time, go to “Lines”.")
    return {
        "facts": list(dict.fromkeys(map(without_editing, facts))),
        "effects": list(dict.fromkeys(filter(None, (each.effect for each in asked.notes)))),
        "remedy": " ".join(dict.fromkeys(remedies)).strip(),
        "fields": [] if about else _open_fields(asked.notes[0]),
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
    if note.line or note.kind not in (*TWO_WAYS, "unit", "unit-gone", "options"):
        return frozenset()
    return frozenset(x.option.name for x in flows.sources if x.raised(note) or note.option == x.option.name)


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
    if about and isinstance(other := about[0].doubt.otherwise, Money) and (taken := about[0].line.unit):
        disputed = about[0].doubt.disputed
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
    option = about[0].option
    whole = not by_line and len(about) == len(option.counted)
    for line in [None] if whole else [each.line.name for each in about]:
        yield Say(options=[option.name], line=line, keys={"unit": unit})


def _about_lines(about: Question, flows: ProjectFlows) -> Choices:
    """Each choice answers for all the lines."""

    def for_all(way: str) -> list[Edit]:
        return [_counting(each, way, flows) for each in about]

    if any(each.line.outside for each in about):
        kept = [_counting(x, way_of(x.line), flows) for x in about if x.line.named or not x.line.outside]
        label = "Leave it out" if len(about) == 1 else "Keep the reading"
        return {label: [*kept, *_unnamed_left_out(about, flows)]}
    if len({(way_of(each.line), each.doubt.otherwise) for each in about}) > 1:
        return {
            "Keep the reading": [_counting(each, way_of(each.line), flows) for each in about],
            "Follow the file": [_counting(each, str(each.doubt.otherwise), flows) for each in about],
        }
    labels = _ROLES if len({each.line.name for each in about}) == 1 else _ROLES_OF_SEVERAL
    choices = {label: for_all(role) for role, label in labels.items()}
    if about[0].line.credit or about[0].doubt.otherwise == "credit":
        choices["Credit against costs"] = for_all("credit")
    return choices


def _counting(each: Doubted, way: str, flows: ProjectFlows) -> Edit:
    option = each.option.name
    keys: Keys = {"role": "cost", "credit": True} if way == "credit" else {"role": way}
    if each.doubt.kind in OF_SAVED_ROLES:
        keys["assumed"] = False
    name = flows.origins.get((option, each.line.name), (0, each.line.name))[1]
    return Say(options=[option], line=name, keys=keys)


def _unnamed_left_out(about: Question, flows: ProjectFlows) -> list[Edit]:
    """A line with no name is left out by its first cell."""
    cells: dict[str, list[str]] = {}
    for each in (each for each in about if each.line.outside and not each.line.named):
        cells.setdefault(each.option.name, []).append(first_cell(each.line))
    for source in flows.sources:
        if source.option.name in cells and source.keys.ignore_cells:
            cells[source.option.name].insert(0, source.keys.ignore_cells)
    return [Say(options=[option], keys={"ignore_cells": ",".join(own)}) for option, own in cells.items()]


def _about_present_values(note: Note, flows: ProjectFlows) -> Choices:
    """Each cell that may be meant, in place of the options that were taken."""
    sources = [source for source in flows.sources if _bare(note) in source.option.doubts]
    file, names = sources[0].keys.file, [source.option.name for source in sources]
    cells = [str(each.value) for each in note.settings if each.name == "cell" and each.value]
    choices: Choices = {"Keep these": [_settle(names)]} if len(names) > 1 else {}
    return choices | {cell: [Take(file=file, where={"cell": cell}, instead_of=names)] for cell in cells}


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
        in_table = note.option in (None, name) and any(
            x.grid.name in note.place for x in source.option.tables
        )
        if in_table or _bare(note) in source.option.doubts:
            ranges = dict.fromkeys(filter(None, f"{before or ''},{cells}".split(",")))
            edits.append(Say(options=[name], keys={"ignore_cells": ",".join(ranges)}))
    return {_ACCEPTING.get(note.kind, "Leave them out"): edits}


def _about_settings(note: Note, flows: ProjectFlows) -> Choices:
    offered = [each for each in note.settings if each.value is not None]
    if note.kind == "new-option" and note.otherwise:
        return _about_sheet(str(note.otherwise.value), flows)
    if note.kind == "periods":
        names = [source.option.name for source in flows.sources if source.raised(note)]
        return {"They are years": [Say(options=names, keys={offered[0].name: offered[0].value})]}
    if offered and offered[0].name == "differs_from":
        waived = [*flows.request.differs_from, *offered[0].values]
        return {as_choice(offered[0]): [Say(keys={"differs_from": waived})]}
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
