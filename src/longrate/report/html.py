"""A result as one printable page that needs nothing from outside."""

from dataclasses import replace
from datetime import date
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from longrate.core.results import Result
from longrate.core.text import printable
from longrate.report.charts import inline_svg
from longrate.report.document import shortened
from longrate.report.provisional import charts_of, flagged, other_notes, provisional
from longrate.version import __version__

_MOST_NOTES = 100


@cache
def templates() -> Environment:
    return Environment(
        loader=PackageLoader("longrate.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )


def html_text(result: Result, command: str | None, *, whole_page: bool = True) -> str:
    """The report, or with `whole_page` off just its body, for the local page."""
    document = result.document()
    notes = other_notes(result)
    summary = summary_chart = None
    if whole_page and document.summary:
        summary = document.summary()
        summary = replace(summary, table=shortened(summary.table))
        chart = replace(summary.chart, title=flagged(summary.chart.title, result))
        summary_chart = chart.title, Markup(inline_svg(chart))
    return (
        templates()
        .get_template("report.html" if whole_page else "result.html")
        .render(
            document=document,
            summary=summary,
            summary_chart=summary_chart,
            tables=[shortened(table) for table in document.tables],
            appendix=[shortened(table) for table in document.appendix],
            charts=[(chart.title, Markup(inline_svg(chart))) for chart in charts_of(result)],
            provisional=_first(provisional(result)),
            warnings=_first([note.text for note in notes if note.level == "warning"]),
            notes=_first([note.text for note in notes if note.level == "note"]),
            inputs=result.inputs,
            command=command,
            made=f"Made with longrate {__version__} on {date.today().isoformat()}.",
        )
    )


def _first(notes: list[str]) -> list[str]:
    rest = len(notes) - _MOST_NOTES
    return notes if rest <= 0 else [*notes[:_MOST_NOTES], f"{rest:,} more are in the JSON output."]
