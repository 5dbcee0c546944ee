"""A valuation's open questions, as the page shows them. A button sends back its answer's edit."""

from collections.abc import Sequence
from dataclasses import asdict

from longrate.core.notes import Note
from longrate.web.exchange import Keys
from longrate.web.wording import without_editing

_MOST = 100
_BEYOND_A_CLICK = {
    "outside": "To count such amounts, pick their cells under “Sheet”.",
    "left-out": "To count them, put them in the table, each with its year.",
}


def questions(unsettled: Sequence[Note]) -> list[Keys]:
    return [_question_keys(each) for each in unsettled[:_MOST]]


def _question_keys(question: Note) -> Keys:
    fields = [each.name for each in question.settings if each.value is None]
    advice = question.advice.format(*question.settings)
    if question.kind in _BEYOND_A_CLICK:
        advice = _BEYOND_A_CLICK[question.kind]
    elif "name_cells" in fields and question.lines:
        advice = _BEYOND_A_CLICK["outside"]
    elif len(question.lines) > 1:
        advice = "To answer for one line at a time, go to “Lines”."
    return {
        "fact": without_editing(question.fact),
        "advice": without_editing(advice),
        "fields": fields,
        "line": question.line,
        "choices": [
            {
                "label": each.label,
                "effect": each.effect,
                "edits": [{"do": "answer", "settings": list(map(asdict, each.edit))}],
            }
            for each in question.answers
        ],
    }
