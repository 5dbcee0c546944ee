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
    return [_shown(each) for each in unsettled[:_MOST]]


def _shown(asked: Note) -> Keys:
    fields = [each.name for each in asked.settings if each.value is None]
    advice = asked.advice.format(*asked.settings)
    if asked.kind in _BEYOND_A_CLICK:
        advice = _BEYOND_A_CLICK[asked.kind]
    elif "name_cells" in fields and asked.lines:
        advice = _BEYOND_A_CLICK["outside"]
    elif len(asked.lines) > 1:
        advice = "To answer for one line at a time, go to “Lines”."
    return {
        "fact": without_editing(asked.fact),
        "advice": without_editing(advice),
        "fields": fields,
        "line": asked.line,
        "choices": [
            {
                "label": each.label,
                "effect": each.effect,
                "edits": [{"do": "answer", "settings": list(map(asdict, each.edit))}],
            }
            for each in asked.answers
        ],
    }
