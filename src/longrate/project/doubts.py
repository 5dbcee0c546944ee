"""The doubts about lines, as notes that say how to settle them. Lines in like doubt are one question."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from longrate.core.notes import Note, assumption
from longrate.core.settings import Setting
from longrate.core.text import listed
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout
from longrate.files.words import name_key
from longrate.project.record import ROLE_KEYS, Project

_KEYS: dict[str, str] = {role: key for key, role in ROLE_KEYS.items()}
_MOST_NAMED = 20
OF_SAVED_ROLES = ("changed", "reconciliation")
"""The kinds of doubt that a saved role may raise, so that only `assumed = false` confirms it."""


@dataclass(frozen=True)
class Doubted:
    option: OptionLayout
    line: FlowLine
    doubt: Doubt


Question = list[Doubted]
"""The lines that one note asks about."""


def is_open(doubt: Doubt, project: Project) -> bool:
    """A line that the user points at for this very run counts, whatever it looks like."""
    return doubt.kind != "chosen" or project._provenance.stored


def questions_about(options: Sequence[OptionLayout], project: Project) -> dict[Note, Question]:
    of_roles: dict[object, Question] = {}
    of_units: dict[object, Question] = {}
    for option in options:
        for line in option.lines:
            if doubt := line.doubt:
                each = Doubted(option, line, doubt)
                of_roles.setdefault(_likeness(each), []).append(each)
            if (doubt := line.unit_doubt) and line.role != "ignore":
                alike = option, doubt.kind, doubt.otherwise, doubt.disputed, line.unit
                of_units.setdefault(alike, []).append(Doubted(option, line, doubt))
    several = len(options) > 1
    asked = {_about_roles(each, project, several): each for each in of_roles.values()}
    return asked | {_about_units(each, several): each for each in of_units.values()}


def _likeness(each: Doubted) -> tuple[object, ...]:
    """What is equal for the lines that one answer would settle."""
    line, doubt = each.line, each.doubt
    if doubt.kind == "reconciliation":
        return doubt.kind, each.option
    return doubt.kind, line.reason, line.detail, line.role, line.credit, doubt.otherwise


def _fact(question: Question) -> str:
    first = question[0]
    others = (x.line for x in question if x.doubt.fact != first.doubt.fact and x.line.name != first.line.name)
    if names := list(dict.fromkeys(line.shown for line in others)):
        return f"{first.doubt.fact} The same doubt holds for {listed(names, _MOST_NAMED)}."
    return first.doubt.fact


def _about_roles(question: Question, project: Project, several: bool) -> Note:
    first = question[0]
    names = tuple(dict.fromkeys(each.line.name for each in question))
    options = list(dict.fromkeys(each.option.name for each in question))
    advice, settings = _remedy(question, "it" if len(names) == 1 else "them")
    if _is_marked(names, project):
        advice += f" Either way, remove {'its mark' if len(names) == 1 else 'their marks'} `assumed`."
    elif first.doubt.kind in OF_SAVED_ROLES and project.ask_about_changes:
        advice += " To keep a role that the project has already, put `assumed = false` beside it."
    made = replace(
        assumption(first.doubt.kind, _fact(question), advice, *settings, line=names[0]),
        lines=names,
        option=options[0] if len(options) == 1 else None,
        unsettled=is_open(first.doubt, project),
    )
    return made.within(listed(options)) if several else made


def _is_marked(names: Iterable[str], project: Project) -> bool:
    tables = [project.lines, *(keys.lines for keys in project.options)]
    marked = {name_key(name) for lines in tables for name, keys in lines.items() if keys.assumed}
    return not marked.isdisjoint(map(name_key, names))


def _remedy(question: Question, them: str) -> tuple[str, list[Setting]]:
    """How to confirm the reading, and how to have the other: our words, and the settings in them."""
    now = _by_way((each.line.role, each.line.name) for each in question)
    other = _by_way((x.doubt.otherwise, x.line.name) for x in question if not x.line.outside)
    keep = _to_count(next(iter(now)), them) if len(now) == 1 else "keep the reading"
    advice, settings = f"To {keep}, give {_places(now)}", _settings(now)
    credits = other.pop("credit", None)
    if other:
        change = _to_count(next(iter(other)), them) if len(other) == 1 else "follow the file"
        advice, settings = f"{advice}; to {change}, {_places(other)}", [*settings, *_settings(other)]
    if credits:
        advice += "; for a credit, make it a cost with {} in a project file"
        settings.append(Setting("credit", True, of_line=True))
    if outside := next((each.line for each in question if each.line.outside), None):
        advice += f"; to count {them}, add {them} to {{}}"
        settings.append(Setting("columns" if outside.parts[0][0].outside is None else "name_cells"))
    return f"{advice}.", settings


def _by_way(pairs: Iterable[tuple[object, str]]) -> dict[str, dict[str, None]]:
    names: dict[str, dict[str, None]] = {}
    for way, name in pairs:
        names.setdefault(str(way), {})[name] = None
    return names


def _to_count(role: str, them: str) -> str:
    if role == "ignore":
        return f"leave {them} out"
    return f"count it as a {role}" if them == "it" else f"count them as {role}s"


def _places(by_role: dict[str, dict[str, None]]) -> str:
    return " and ".join("{} for each" if len(names) > _MOST_NAMED else "{}" for names in by_role.values())


def _settings(by_role: dict[str, dict[str, None]]) -> list[Setting]:
    return [Setting(_KEYS[role], _as_value(tuple(names))) for role, names in by_role.items()]


def _as_value(names: tuple[str, ...]) -> str | tuple[str, ...] | None:
    if len(names) > _MOST_NAMED:
        return None
    return names[0] if len(names) == 1 else names


def _about_units(question: Question, several: bool) -> Note:
    doubt, name = question[0].doubt, question[0].option.name
    advice = "Put the unit on the sheet, or give {}."
    if doubt.kind == "unit-gone":
        advice = "Put the unit back on the sheet, or give {} for the whole project."
    elif doubt.disputed:
        advice = "Correct the sheet or the project's {}, so that they agree."
    made = assumption(doubt.kind, _fact(question), advice, Setting("unit"))
    return replace(made, option=name, place=name if several else "")
