"""What every output says first when its result rests on a guess."""

from dataclasses import replace

from longrate.core.notes import Note
from longrate.core.results import Result
from longrate.core.text import counted
from longrate.report.document import Chart

_FIRST_FEW = 5


def provisional(result: Result, rest: str | None = None) -> list[str]:
    """That the answer is provisional, then each assumption; nothing, if it is not.

    `rest` says where the others are, in an output that has room for only the first few.
    """
    if not (count := len(result.unsettled)):
        return []
    opening = f"Provisional: this answer rests on {counted(count, 'unsettled assumption')}."
    entries = [each.text for each in result.unsettled]
    if rest and count > _FIRST_FEW + 1:
        entries[_FIRST_FEW:] = [f"{count - _FIRST_FEW:,} more: see {rest}."]
    return [opening, *entries]


def other_notes(result: Result) -> list[Note]:
    """The notes that `provisional` does not give."""
    return [each for each in result.note_records if not each.unsettled]


def flagged(title: str, result: Result) -> str:
    return f"Provisional: {title}" if result.unsettled else title


def charts_of(result: Result) -> list[Chart]:
    """A result's charts. Each can be copied out alone, so each says if it is provisional."""
    return [replace(chart, title=flagged(chart.title, result)) for chart in result.document().charts]
