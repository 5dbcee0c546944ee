"""How a file was understood: the result of `longrate read`."""

from calendar import isleap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.documents import Cell, Column, Document, Table
from longrate.core.results import Result
from longrate.core.series import Series
from longrate.core.timing import decimal_year, label_text
from longrate.files.infer.flows.options import FlowReading
from longrate.files.infer.strips import Aside
from longrate.files.infer.tables import Table as Found
from longrate.files.infer.time_labels import decimal_years


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Reading(Result):
    """A file's columns as written, over ascending decimal years, with NaN where there is no value."""

    times: Floats
    columns: Mapping[str, Floats]
    roles: Mapping[str, str]  # Of cash-flow lines. Series have none.
    set_aside: tuple[Aside, ...]
    _answer: str
    _conventions: tuple[str, ...]
    _summary: Table

    def _fields(self) -> Mapping[str, Any]:
        return {
            "times": self.times,
            "columns": self.columns,
            "roles": self.roles,
            "set_aside": [{"what": str(aside), "why": aside.why} for aside in self.set_aside],
        }

    def _rows(self) -> Table:
        columns = [Column("time", "Time", "whole"), *(Column(name, name, "whole") for name in self.columns)]
        return Table("Values", columns, np.column_stack([self.times, *self.columns.values()]).tolist())

    def document(self) -> Document:
        columns = [Column("where", "Where"), Column("what", "What"), Column("why", "Why")]
        asides = Table(
            "Set aside", columns, [(aside.where, aside.what, aside.why) for aside in self.set_aside]
        )
        tables = [self._summary, asides] if self.set_aside else [self._summary]
        return Document(
            "How the file is read", self._answer, self._conventions, tables, appendix=[self._rows()]
        )


def of_flows(reading: FlowReading) -> Reading:
    flows, several = reading.flows, len(reading.blocks) > 1
    years = [decimal_years(option.times) for option in flows.options]
    times = np.unique(np.concatenate(years))
    columns, roles, rows = {}, {}, list[Sequence[Cell]]()
    for option, block, own in zip(flows.options, reading.blocks, years, strict=True):
        for line, entry in zip(option.lines, block.entries, strict=True):
            name = f"{option.name}: {line.name}" if several else line.name
            stated = np.flatnonzero(entry.given & ~entry.blank)
            columns[name], roles[name] = np.full(len(times), np.nan), line.role
            columns[name][times.searchsorted(own[stated])] = line.amounts[stated]
            span = [label_text(option.times[at]) for at in stated[[0, -1]]] if stated.size else ["", ""]
            rows.append([option.name * several, line.name, line.role, entry.reason, *span, line.signed.sum()])
    titles = {"option": "Option", "line": "Line", "role": "Role", "why": "Why", "from": "From", "to": "To"}
    heads = [*(Column(*each) for each in titles.items()), Column("sum", "Undiscounted sum", "money")]
    prices = {True: "nominal", False: "real", None: "not stated"}[flows.nominal]
    return Reading(
        times=times,
        columns=columns,
        roles=roles,
        set_aside=tuple(dict.fromkeys(reading.remarks.asides)),
        note_records=flows.note_records,
        inputs=flows.inputs,
        _answer=f"Cash flows: {_count(len(rows), 'line')} in {_count(len(years), 'option')}, {_span(times)}.",
        _conventions=(*_layouts(reading.tables), f"Unit: {flows.unit or 'not stated'}. Prices: {prices}."),
        _summary=Table(
            "Lines", heads, rows, "Costs are negative in the sums. --cost and --benefit change a role."
        ),
    )


def of_series(series: Series, tables: Sequence[Found], asides: Sequence[Aside], annual: bool) -> Reading:
    rows: list[Sequence[Cell]] = []
    for name, values in series.columns.items():
        at = np.flatnonzero(~np.isnan(values))
        unit = "%" if name in series.percent else ""
        if at.size:
            span = [_time(time) for time in series.times[at[[0, -1]]]]
            rows.append([name, unit, *span, at.size, int(at[-1] - at[0] + 1 - at.size), *values[at[[0, -1]]]])
        else:
            rows.append([name, unit, "", "", 0, None, None, None])
    heads = [Column(title.lower(), title) for title in ("Column", "Unit", "From", "To")]
    heads += [Column(title.lower(), title, "whole") for title in ("Values", "Gaps")]
    heads += [Column(title.lower(), title, "number") for title in ("First", "Last")]
    how = "Values are averages over calendar years." if annual else "Values are as written."
    return Reading(
        times=series.times,
        columns=series.columns,
        roles={},
        set_aside=tuple(dict.fromkeys(asides)),
        note_records=series.note_records,
        inputs=series.inputs,
        _answer=f"Series: {_count(len(rows), 'column')}, {_span(series.times)}.",
        _conventions=(*_layouts(tables), how),
        _summary=Table("Columns", heads, rows),
    )


def _layouts(tables: Sequence[Found]) -> list[str]:
    return [f"{table.grid.name}: {table.layout}." for table in tables]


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
