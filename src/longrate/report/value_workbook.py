"""An appraisal as a workbook that a reviewer can follow and change: inputs, factors, sums."""

import math
from collections.abc import Sequence
from datetime import date

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.report.appraisal_charts import marked
from longrate.report.book import Book, Formula, Rates, Sheet, cell

_HEAD = 3  # The header's row on every sheet.
_FIRST_LINE = 3  # The column of an option's first line.


def value_workbook(appraisal: Valuations, command: str | None) -> bytes:
    book = Book()
    remark = "Values follow the other sheets by formula. Errors and intervals are as first computed."
    summary = book.sheet("Summary", appraisal.document().title, remark)
    lines = book.sheet(
        "Lines", "Present value of each line", "Amounts times factors, summed. Costs are negative."
    )
    curves = list(dict.fromkeys(curve for result in appraisal.results for curve in result.curves))
    rates = Rates(book, curves)
    options = {
        name: _OptionSheet(book, rates, results, appraisal.inflation)
        for name, results in appraisal.by_option.items()
    }

    titles = [
        "Option",
        "Curve",
        "Beta",
        "NPV",
        "PV costs",
        "PV benefits",
        "BCR",
        "Past horizon, undiscounted",
    ]
    summary.head(_HEAD, [*titles, "Std error", "5%", "95%"], texts=3)
    lines.head(
        _HEAD, ["Option", "Curve", "Line", "Role", "Present value", "Past horizon, undiscounted"], texts=4
    )
    first = _HEAD + 1
    for row, result in enumerate(appraisal.results, start=_HEAD + 1):
        options[result.option].value_lines(lines, first, result)
        _summarise(
            summary, row, result, [lines.range(first, i, first + len(result.lines) - 1) for i in (3, 4, 5)]
        )
        first += len(result.lines)
    end = _HEAD + len(appraisal.results)
    if not all(result.complete for result in appraisal.results):
        summary.put(end + 1, 0, "* Cut at the curve's horizon: not comparable with a whole value.")
    count = len(appraisal.by_curve)
    series = [
        [summary.range(row, 0), *(summary.range(row, column, row + count - 1) for column in (1, 3))]
        for row in range(_HEAD + 1, end + 1, count)
    ]
    axes = ["Value by curve", "Curve", f"Net present value ({appraisal.unit or 'units of the file'})"]
    summary.raw.insert_chart(end + 3, 0, book.chart({"type": "column"}, axes, series))
    for sheet, texts in ((summary, 2), (lines, 3)):
        sheet.raw.set_column(0, texts - 1, 28)
        sheet.raw.set_column(texts, 10, 15)
        sheet.raw.set_row(_HEAD, 32)
    return book.finish(appraisal, curves, command)


def _summarise(summary: Sheet, row: int, result: Valuation, ranges: Sequence[str]) -> None:
    roles, values, beyond = ranges
    costs, benefits = cell(row, 4), cell(row, 5)
    summary.put_row(
        row,
        [
            (result.option, "text"),
            (marked(result), "text"),
            (", ".join(f"{beta:g}" for beta in result.betas) or "n/a", "text"),
            (Formula(f"{benefits}-{costs}", result.npv), "total"),
            (Formula(f'-SUMIF({roles},"cost",{values})', result.pv_costs), "money"),
            (Formula(f'SUMIF({roles},"benefit",{values})', result.pv_benefits), "money"),
            (
                Formula(
                    f'IF({costs}>0,{benefits}/{costs},"n/a")', "n/a" if result.bcr is None else result.bcr
                ),
                "ratio",
            ),
            (Formula(f"SUM({beyond})", result.beyond_horizon), "money"),
            *((number, "money") for number in (result.standard_error or None, result.low, result.high)),
        ],
    )


class _OptionSheet:
    """Times, lines, their net, the deflator if there is one, then a column of factors for each curve."""

    def __init__(
        self, book: Book, rates: Rates, results: Sequence[Valuation], inflation: float | None
    ) -> None:
        self.flows = flows = results[0].flows
        self.rates = rates
        remark = "Costs are negative. A factor of 0 means that the time is past the curve's horizon."
        self.sheet = sheet = book.sheet(flows.name, flows.name, remark)
        self.last = _HEAD + max(len(flows.labels), 1)
        net = _FIRST_LINE + len(flows.names)
        self.deflator = None if inflation is None else net + 1
        curves = {curve: result.factors(curve) for result in results for curve in result.curves}
        self.columns: dict[Curve, int] = {
            curve: i for i, curve in enumerate(curves, (self.deflator or net) + 1)
        }
        titles = ["Time", "Years from base", "Years from origin", *flows.names, "Net"]
        sheet.head(
            _HEAD, [*titles, *["Deflator"] * bool(self.deflator), *(f"Factor: {titled(c)}" for c in curves)]
        )
        if self.deflator:
            sheet.put(_HEAD - 1, self.deflator - 1, "Inflation", "bold")
            sheet.put(_HEAD - 1, self.deflator, inflation, "rate")
        for i, label in enumerate(flows.labels):
            row, amounts = _HEAD + 1 + i, flows.written[:, i]
            total = Formula(f"SUM({cell(row, _FIRST_LINE)}:{cell(row, net - 1)})", float(amounts.sum()))
            dated = isinstance(label, date) and label.year > 1900  # Spreadsheets have no earlier dates.
            cells = [(label, "date") if dated else (str(label) if isinstance(label, date) else label, "text")]
            years = [(flows.since_base[i], "text"), (flows.since_origin[i], "text")]
            sheet.put_row(
                row, [*cells, *years, *((x + 0, "amount") for x in amounts.tolist()), (total, "money")]
            )
            if self.deflator:
                text = f"1/(1+{sheet.range(_HEAD - 1, self.deflator)})^{cell(row, 1)}"
                sheet.put(row, self.deflator, Formula(text, flows.deflator[i]), "factor")
            for curve, factors in curves.items():
                sheet.put(
                    row,
                    self.columns[curve],
                    rates.factor(curve, cell(row, 2), flows.offset, factors[i]),
                    "factor",
                )
        sheet.raw.set_column(0, max(self.columns.values()), 15)
        sheet.raw.set_row(_HEAD, 48)
        sheet.raw.freeze_panes(_HEAD + 1, 1)

    def value_lines(self, lines: Sheet, first: int, result: Valuation) -> None:
        flows = self.flows
        for i, curve in enumerate(result.line_curves):
            amounts = self._column(_FIRST_LINE + i) + (
                f",{self._column(self.deflator)}" if self.deflator else ""
            )
            value = Formula(
                f"SUMPRODUCT({amounts},{self._column(self.columns[curve])})", result.lines[flows.names[i]]
            )
            late = f"SUMPRODUCT({amounts},--({self._column(2)}>{self.rates.horizon(curve)}))"
            beyond = Formula(late, float(flows.amounts[i, ~result.within[i]].sum()))
            texts = (result.option, marked(result), flows.names[i], flows.roles[i])
            numbers = (value, beyond if math.isfinite(curve.horizon) else 0.0)
            lines.put_row(first + i, [*((text, "text") for text in texts), *((n, "money") for n in numbers)])

    def _column(self, column: int) -> str:
        return self.sheet.range(_HEAD + 1, column, self.last)
