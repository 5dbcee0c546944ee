"""A result as one printable page that needs nothing from outside."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from longrate.core.results import Result
from longrate.core.text import printable
from longrate.report.charts import inline_svg
from longrate.report.layout import report_of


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
    report = report_of(result, command, with_summary=whole_page)
    template = templates().get_template("report.html" if whole_page else "result.html")
    return template.render(vars(report), svg=lambda chart: Markup(inline_svg(chart)))
