"""The doubts about an option's lines, as notes that say how to settle them."""

from dataclasses import replace
from typing import NamedTuple

from longrate.core.notes import Note, assumption
from longrate.core.settings import Setting
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout
from longrate.files.words import name_key
from longrate.project.record import ROLE_KEYS, Project

_KEYS = {role: key for key, role in ROLE_KEYS.items()}
_TO_READ: dict[object, str] = {role: f"count it as a {role}" for role in _KEYS} | {"ignore": "leave it out"}


class Question(NamedTuple):
    """The lines that one doubt is about."""

    option: OptionLayout
    lines: list[FlowLine]
    doubt: Doubt


def questions_about(option: OptionLayout, project: Project, place: str) -> dict[Note, Question]:
    """`place` is the option's name, if there are others."""
    questions: dict[Note, Question] = {}
    said = [project.lines, *(keys.lines for keys in project.options)]
    marked = {name_key(name) for lines in said for name, keys in lines.items() if keys.assumed}
    for line in option.lines:
        if doubt := line.doubt:
            settings = [
                Setting("credit", True, of_line=True) if role == "credit" else Setting(_KEYS[role], line.name)
                for role in (line.role, doubt.otherwise)
                if isinstance(role, str)
            ]
            now = _TO_READ[line.role]
            advice = f"To {now}, give {{}}; to {_TO_READ.get(doubt.otherwise)}, {{}}."
            if doubt.otherwise == "credit":
                advice = f"To {now}, give {{}}; for a credit, give that role with {{}} in a project file."
            if name_key(line.name) in marked and isinstance(doubt.otherwise, str):
                advice += " Either way, remove its mark `assumed`."
            if doubt.kind == "outside":
                chosen_by = "name_cells" if line.parts[0][0].outside is not None else "columns"
                settings[1:] = [Setting(chosen_by)]
                advice = f"To {now}, give {{}}; to count it, add it to {{}}."
            made = assumption(doubt.kind, doubt.fact, advice, *settings, line=line.name).within(place)
            if doubt.kind == "chosen" and not project._provenance.stored:  # She has only just pointed at it.
                made = replace(made, unsettled=False)
            questions[replace(made, option=option.name)] = Question(option, [line], doubt)
        if (doubt := line.unit_doubt) and line.role != "ignore":
            advice = "Put the unit on the sheet, or give {}."
            if doubt.disputed:
                advice = "Correct the sheet or the project's {}, so that they agree."
            made = assumption(doubt.kind, doubt.fact, advice, Setting("unit"))
            made = replace(made, option=option.name, place=place)
            questions.setdefault(made, Question(option, [], doubt)).lines.append(line)
    return questions
