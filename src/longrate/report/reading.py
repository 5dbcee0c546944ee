"""How a file was understood, laid out for checking."""

from calendar import isleap
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.timing import decimal_year, label_text
from longrate.files.flow_lines import Reason
from longrate.project.reading.flows import ProjectFlows
from longrate.project.reading.result import Reading
from longrate.report.document import Cell, Column, Document, Table
from longrate.report.reconciliation import reconciliation_lines


def document(reading: Reading) -> Document:
    found, span = reading.found, _span(reading.times)
    if isinstance(found, ProjectFlows):
        table = _lines(found)
        answer = (
            f"Cash flows: {_count(len(table.rows), 'line')} in "
            f"{_count(len(found.options), 'option')}, {span}."
        )
        said = {line.prices for option in found.options for line in option.lines}
        prices = "differ by line" if len(said) > 1 else said.pop() or "not stated"
        how = f"Unit: {found.unit or 'not stated'}. Prices: {prices}."
    else:
        table = _columns(found)
        answer = f"Series: {_count(len(table.rows), 'column')}, {span}."
        how = "Values are averages over calendar years." if reading.annual else "Values are as written."
    columns = [Column("where", "Where"), Column("what", "What"), Column("why", "Why")]
    set_aside = Table("Set aside", columns, [(each.where, each.what, each.why) for each in reading.set_aside])
    layouts, checked = (
        _whereabouts(reading),
        reconciliation_lines(found) if isinstance(found, ProjectFlows) else [],
    )
    title = isinstance(found, ProjectFlows) and found.request.project
    tables = [table, set_aside] if set_aside.rows else [table]
    return Document(
        title or "How the file is read", answer, (*layouts, how, *checked), tables, appendix=[rows(reading)]
    )


def _whereabouts(reading: Reading) -> list[str]:
    """Where the tables stand, and which present values were followed."""
    sources = reading.found.sources if isinstance(reading.found, ProjectFlows) else []
    traced = [
        f"{source.book.name}: the flows behind {own.cell}, at the times that its factors imply."
        for source in sources
        if (own := source.option.present_value)
    ]
    made_up = {table for source in sources if source.option.present_value for table in source.option.tables}
    tables = (each for each in reading.tables if each not in made_up)
    return [*traced, *(f"{each.grid.name}: {each.description}." for each in tables)]


def rows(reading: Reading) -> Table:
    columns = [Column("time", "Time", "whole"), *(Column(name, name, "whole") for name in reading.columns)]
    return Table("Values", columns, np.column_stack([reading.times, *reading.columns.values()]).tolist())


def _lines(flows: ProjectFlows) -> Table:
    found: list[Sequence[Cell]] = []
    mixed = len({line.prices for option in flows.options for line in option.lines}) > 1
    for option, amounts in zip(flows.options, flows.amounts, strict=True):
        for line, judged, stated in zip(option.lines, amounts.lines, amounts.stated, strict=True):
            at = np.flatnonzero(stated)
            span = [label_text(option.times[each]) for each in at[[0, -1]]] if at.size else ["", ""]
            why = "assumed" if judged.doubt else judged.why
            name, prices = option.name * (len(flows.options) > 1), str(line.prices or "not stated") * mixed
            role = "payment" if judged.reason is Reason.PAYMENTS_OUT else line.role
            found.append([name, line.name, role, why, *span, prices, line.signed.sum()])
    heads = [
        Column(title.lower(), title) for title in ("Option", "Line", "Role", "Why", "From", "To", "Prices")
    ]
    roles = ", ".join(str(Setting(key)) for key in ("costs", "benefits", "damages"))
    caption = f"Costs are negative in the sums. To change a role, give {roles} or {Setting('ignore')}."
    return Table("Lines", [*heads, Column("sum", "Undiscounted sum", "money")], found, caption)


def _columns(series: Series) -> Table:
    found: list[Sequence[Cell]] = []
    for name, values in series.columns.items():
        at = np.flatnonzero(~np.isnan(values))
        unit = "%" if name in series.percent else ""
        if at.size:
            span = [_time(time) for time in series.times[at[[0, -1]]]]
            found.append(
                [name, unit, *span, at.size, int(at[-1] - at[0] + 1 - at.size), *values[at[[0, -1]]]]
            )
        else:
            found.append([name, unit, "", "", 0, None, None, None])
    heads = [Column(title.lower(), title) for title in ("Column", "Unit", "From", "To")]
    heads += [Column(title.lower(), title, "whole") for title in ("Values", "Gaps")]
    heads += [Column(title.lower(), title, "number") for title in ("First", "Last")]
    return Table("Columns", heads, found)


def _span(times: Floats) -> str:
    return f"at {_count(len(times), 'time')} from {_time(times[0])} to {_time(times[-1])}"


def _time(year: float) -> str:
    """A decimal year as the date that it stands for, if it is one."""
    if year % 1 and 1000 <= year < 9999:
        start = date(int(year), 1, 1)
        day = start + timedelta(round(year % 1 * (365 + isleap(start.year))))
        if abs(decimal_year(day) - year) < 1e-9:
            return day.isoformat()
    return label_text(year)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
