"""How a file was understood, laid out for checking."""

from calendar import isleap
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.text import counted
from longrate.core.timing import decimal_year, label_text
from longrate.project.reading.flows import ProjectFlows
from longrate.project.reading.result import Reading
from longrate.report.document import Cell, Column, Document, Table
from longrate.report.reconciliation import reconciliation_lines

_MIXED_PRICES = "differ by line"


def document(reading: Reading) -> Document:
    content, span = reading.found, _span(reading.times)
    title, conventions = "How the file is read", _whereabouts(reading)
    if isinstance(content, ProjectFlows):
        table, title = _lines(content), content.request.project or title
        lines, options = counted(len(table.rows), "line"), counted(len(content.options), "option")
        answer = f"Cash flows: {lines} in {options}, {span}."
        conventions.append(f"Unit: {content.unit or 'not stated'}. Prices: {_prices(content)}.")
        conventions += reconciliation_lines(content)
    else:
        table = _columns(content)
        answer = f"Series: {counted(len(table.rows), 'column')}, {span}."
        conventions.append(
            "Values are averages over calendar years." if reading.annual else "Values are as written."
        )
    tables = [table]
    if reading.set_aside:
        columns = [Column("where", "Where"), Column("what", "What"), Column("why", "Why")]
        tables.append(Table("Set aside", columns, [(x.where, x.what, x.why) for x in reading.set_aside]))
    return Document(title, answer, conventions, tables, appendix=[rows(reading)])


def _prices(flows: ProjectFlows) -> str:
    stated = {line.prices for option in flows.options for line in option.lines}
    if len(stated) > 1:
        return _MIXED_PRICES
    return str(stated.pop() or "not stated")


def _whereabouts(reading: Reading) -> list[str]:
    """Which present values were followed, and where the other tables stand."""
    sentences, traced_tables = [], set()
    if isinstance(reading.found, ProjectFlows):
        for source in reading.found.sources:
            if present_value := source.option.present_value:
                traced_tables.update(source.option.tables)
                sentences.append(
                    f"{source.book.name}: the flows behind {present_value.cell}, at the times that its "
                    "factors imply."
                )
    sentences += [f"{x.grid.name}: {x.description}." for x in reading.tables if x not in traced_tables]
    return sentences


def rows(reading: Reading) -> Table:
    columns = [Column("time", "Time", "whole"), *(Column(name, name, "whole") for name in reading.columns)]
    return Table("Values", columns, np.column_stack([reading.times, *reading.columns.values()]).tolist())


def _lines(flows: ProjectFlows) -> Table:
    cells: list[Sequence[Cell]] = []
    has_mixed_prices = _prices(flows) == _MIXED_PRICES
    for option, amounts in zip(flows.options, flows.amounts, strict=True):
        for line, judged, stated in zip(option.every_line, amounts.lines, amounts.stated, strict=True):
            at = np.flatnonzero(stated)
            span = [label_text(option.times[each]) for each in at[[0, -1]]] if at.size else ["", ""]
            why = "assumed" if judged.doubt else judged.why
            name = option.name if len(flows.options) > 1 else ""
            prices = str(line.prices or "not stated") if has_mixed_prices else ""
            cells.append([name, line.name, line.role, why, *span, prices, line.signed.sum()])
    heads = [
        Column(title.lower(), title) for title in ("Option", "Line", "Role", "Why", "From", "To", "Prices")
    ]
    roles = ", ".join(str(Setting(key)) for key in ("costs", "benefits", "damages"))
    caption = f"Costs are negative in the sums. To change a role, give {roles} or {Setting('ignore')}."
    return Table("Lines", [*heads, Column("sum", "Undiscounted sum", "money")], cells, caption)


def _columns(series: Series) -> Table:
    cells: list[Sequence[Cell]] = []
    for name, values in series.columns.items():
        at = np.flatnonzero(~np.isnan(values))
        unit = "%" if name in series.percent else ""
        if at.size:
            span = [_time(time) for time in series.times[at[[0, -1]]]]
            cells.append(
                [name, unit, *span, at.size, int(at[-1] - at[0] + 1 - at.size), *values[at[[0, -1]]]]
            )
        else:
            cells.append([name, unit, "", "", 0, None, None, None])
    heads = [Column(title.lower(), title) for title in ("Column", "Unit", "From", "To")]
    heads += [Column(title.lower(), title, "whole") for title in ("Values", "Gaps")]
    heads += [Column(title.lower(), title, "number") for title in ("First", "Last")]
    return Table("Columns", heads, cells)


def _span(times: Floats) -> str:
    return f"at {counted(len(times), 'time')} from {_time(times[0])} to {_time(times[-1])}"


def _time(year: float) -> str:
    """A decimal year as the date that it stands for, if it is one."""
    if year % 1 and 1000 <= year < 9999:
        start = date(int(year), 1, 1)
        day = start + timedelta(round(year % 1 * (365 + isleap(start.year))))
        if abs(decimal_year(day) - year) < 1e-9:
            return day.isoformat()
    return label_text(year)
