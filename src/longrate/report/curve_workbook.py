"""Curves as a workbook: a factor column for each, and a column in which to type a cash flow."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from longrate.analysis.stepped_table import SteppedTable
from longrate.analysis.tabulation import CurveTables
from longrate.core.arrays import Floats
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.core.results import Result
from longrate.report.book import Formula, Rates, WorkbookWriter, cell

if TYPE_CHECKING:
    from longrate.analysis.proposal.result import Proposal

_TOTAL, _HEAD = 3, 4
_EVERY_YEAR_UP_TO = 1000


def of_tables(result: CurveTables, command: str | None) -> bytes:
    times = np.concatenate([each.t for each in result.curves])
    return _workbook(result, [each.curve for each in result.curves], times, command)


def of_steps(result: SteppedTable, command: str | None) -> bytes:
    return _workbook(result, [result.model.curve(), result.curve], result.years, command)


def of_proposal(result: "Proposal", command: str | None) -> bytes:
    risky = [each.model.curve() for each in result.by_beta if each.beta]
    return _workbook(result, [result.model.curve(), result.table.curve, *risky], result.table.years, command)


def _workbook(result: Result, curves: Sequence[Curve], times: Floats, command: str | None) -> bytes:
    book = WorkbookWriter(result)
    remark = "The cash flow is made up: 1 a year. Type your own over it. A curve stops at its horizon."
    sheet = book.front("Factors", remark)
    rates = Rates(book, curves)
    t = np.union1d(np.arange(min(times.max(), _EVERY_YEAR_UP_TO) // 1 + 1), times)
    names = [f"{titled(curve)} (nominal)" if curve.nominal else titled(curve) for curve in curves]
    sheet.head(
        _HEAD,
        ["Year", "Cash flow", *(f"Factor: {n}" for n in names), *(f"Annual spot rate: {n}" for n in names)],
    )
    sheet.put(_TOTAL, 0, "Present value", "bold")
    for row, year in enumerate(t.tolist(), start=_HEAD + 1):
        sheet.put_row(row, [(year, "text"), (1.0, "amount")])
    series = []
    for column, curve in enumerate(curves, start=2):
        years, spot = t[t <= curve.horizon], column + len(curves)
        factors, spots = curve.discount(years), curve.spot_rate(years, compounding="annual")
        for row, (factor, rate) in enumerate(
            zip(factors.tolist(), spots.tolist(), strict=True), start=_HEAD + 1
        ):
            sheet.put(row, column, rates.factor(curve, cell(row, 0), 0, factor, t[-1]), "factor")
            if row > _HEAD + 1 and 0 < factor < np.inf:
                sheet.put(row, spot, Formula(f"{cell(row, column)}^(-1/{cell(row, 0)})-1", rate), "percent")
        flow_range, factor_range = (sheet.range(_HEAD + 1, i, _HEAD + len(years)) for i in (1, column))
        sheet.put(
            _TOTAL, column, Formula(f"SUMPRODUCT({flow_range},{factor_range})", float(factors.sum())), "total"
        )
        series.append(
            [
                sheet.range(_HEAD, spot),
                *(sheet.range(_HEAD + 2, i, _HEAD + len(years)) for i in (0, spot)),
            ]
        )
    chart = book.chart(
        {"type": "scatter", "subtype": "straight"}, ["Spot rates", "Year", "Rate a year"], series
    )
    sheet.layout.insert_chart(_HEAD + 1, 3 + 2 * len(curves), chart)
    sheet.layout.set_column(0, 1 + 2 * len(curves), 17)
    sheet.height(_HEAD, 48)
    sheet.layout.freeze_panes(_HEAD + 1, 1)
    return book.finish(curves, command)
