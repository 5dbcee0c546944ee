"""What a printed report holds, whether it is a web page or a Word file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from longrate.core.results import InputFile, Result
from longrate.report.document import Chart, Document, Summary, Table, shortened
from longrate.report.provisional import charts_of, flagged, other_notes, provisional
from longrate.version import __version__

_MOST_NOTES = 100


@dataclass(frozen=True, kw_only=True)
class Report:
    """A document with its long tables and lists cut short, and with its result's notes."""

    document: Document
    summary: Summary | None
    overview: Sequence[Table]
    tables: Sequence[Table]
    appendix: Sequence[Table]
    charts: Sequence[Chart]
    provisional: Sequence[str]
    warnings: Sequence[str]
    notes: Sequence[str]
    inputs: Sequence[InputFile]
    command: str | None
    made: str


def report_of(result: Result, command: str | None, *, with_summary: bool = True) -> Report:
    document, notes = result.document(), other_notes(result)
    summary = None
    if with_summary and document.summary:
        summary = document.summary()
        chart = replace(summary.chart, title=flagged(summary.chart.title, result))
        summary = replace(summary, table=shortened(summary.table), chart=chart)
    return Report(
        document=document,
        summary=summary,
        overview=[shortened(table) for table in document.overview],
        tables=[shortened(table) for table in document.tables],
        appendix=[shortened(table) for table in document.appendix],
        charts=charts_of(result),
        provisional=_first(provisional(result)),
        warnings=_first([note.text for note in notes if note.level == "warning"]),
        notes=_first([note.text for note in notes if note.level == "note"]),
        inputs=result.inputs,
        command=command,
        made=f"Made with longrate {__version__} on {date.today().isoformat()}.",
    )


def _first(notes: list[str]) -> list[str]:
    rest = len(notes) - _MOST_NOTES
    return notes if rest <= 0 else [*notes[:_MOST_NOTES], f"{rest:,} more are in the JSON output."]
