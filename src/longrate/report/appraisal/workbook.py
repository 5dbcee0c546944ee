"""An appraisal as a workbook that a reviewer can follow and change: inputs, factors, sums."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.report.appraisal.measure import Measure
from longrate.report.appraisal.tables import benefits_of
from longrate.report.book import Book, Formula, Rates, Sheet, cell

_HEAD = 3  # The header's row on every sheet.
_LEADING = 3  # The summary's column for the leading figure.
_FIRST_LINE = 3  # The column of an option's first line.


def value_workbook(appraisal: Valuations, command: str | None) -> bytes:
    book, measure = Book(appraisal), Measure.leading(appraisal)
    summary = book.front(
        "Summary", "Values below follow the other sheets by formula. Errors and intervals do not."
    )
    signs = "Every line counts as written." if appraisal.burden else "Costs and damages are negative."
    lines = book.sheet("Lines", "Present value of each line", f"Amounts times factors, summed. {signs}")
    curves = list(dict.fromkeys(curve for result in appraisal.results for curve in result.curves))
    rates = Rates(book, curves)
    options = {
        name: _OptionSheet(book, rates, results, None, signs) for name, results in appraisal.by_option.items()
    }
    lines.head(
        _HEAD, ["Option", "Curve", "Line", "Role", "Present value", "Past horizon, undiscounted"], texts=4
    )
    first, rows = _HEAD + 1, {result: row for row, result in enumerate(appraisal.results, start=_HEAD + 1)}
    for result, row in rows.items():
        options[result.option].value_lines(lines, first, result, Measure(appraisal).curve_of(result))
        ranges = [lines.range(first, i, first + len(result.lines) - 1) for i in (3, 4, 5)]
        cells = _summary(measure, result, rows, ranges)
        summary.put_row(row, ((value, style) for _, value, style in cells))
        first += len(result.lines)
    summary.head(_HEAD, [title for title, _, _ in cells], texts=3)
    end, count = _HEAD + len(rows), len(appraisal.by_curve)
    if not all(result.complete for result in rows):
        summary.put(end + 1, 0, "* Cut at the curve's horizon: not comparable with a whole value.")
    series = [
        [summary.range(row, 0), *(summary.range(row, column, row + count - 1) for column in (1, _LEADING))]
        for row in (
            rows[results[0]] for name, results in appraisal.by_option.items() if name != measure.baseline
        )
    ]
    axes = [
        f"{measure.title} by curve",
        "Curve",
        f"{measure.heading} ({appraisal.unit or 'units of the file'})",
    ]
    summary.raw.insert_chart(end + 3, 0, book.chart({"type": "column"}, axes, series))
    for sheet, texts in ((summary, 2), (lines, 3)):
        sheet.raw.set_column(0, texts - 1, 28)
        sheet.raw.set_column(texts, len(cells) - 1, 15)
        sheet.raw.set_row(_HEAD, 32)
    return book.finish(curves, command)


def _summary(
    measure: Measure, result: Valuation, rows: Mapping[Valuation, int], ranges: Sequence[str]
) -> list[tuple[str, Any, str]]:
    """The heading, content and style of each cell in a row of the summary."""
    appraisal, (roles, values, beyond) = measure.appraisal, ranges
    own, at = Measure(appraisal), _LEADING + bool(measure.baseline)
    npv, costs, benefits = (cell(rows[result], column) for column in range(at, at + 3))
    cells: list[tuple[str, Any, str]] = [
        ("Option", result.option, "text"),
        ("Curve", measure.curve_of(result), "text"),
        ("Beta", ", ".join(f"{beta:g}" for beta in result.betas) or "n/a", "text"),
    ]
    if measure.baseline:
        baseline = cell(rows[appraisal.baseline_of(result) or result], at)
        gain = f"{baseline}-{npv}" if appraisal.burden else f"{npv}-{baseline}"
        cells.append((measure.heading, Formula(gain, appraisal.gain(result).value), "total"))
    style = "money" if measure.baseline else "total"
    if appraisal.burden:
        cells.append((own.heading, Formula(f"SUM({values})", result.npv), style))
    else:
        cost, benefit, damage = (
            f'SUMIF({roles},"{role}",{values})' for role in ("cost", "benefit", "damage")
        )
        ratio = f'IF({costs}>0,{benefits}/{costs},"n/a")'
        cells += [
            (own.heading, Formula(f"{benefits}-{costs}", result.npv), style),
            ("PV costs", Formula(f"-{cost}", result.pv_costs), "money"),
            (f"PV {benefits_of(appraisal)}", Formula(f"{benefit}+{damage}", result.pv_benefits), "money"),
            ("BCR", Formula(ratio, "n/a" if result.bcr is None else result.bcr), "ratio"),
        ]
    cells.append(("Past horizon, undiscounted", Formula(f"SUM({beyond})", result.beyond_horizon), "money"))
    figures = {"": result.figure} | (
        {" of the difference": appraisal.gain(result)} if measure.baseline else {}
    )
    for of, figure in figures.items():
        numbers = zip(
            ("Std error", "5%", "95%"), (figure.standard_error or None, *figure.interval), strict=True
        )
        cells += [(title + of, number, "money") for title, number in numbers]
    return cells


class _OptionSheet:
    """Times, lines, their net, the deflator if there is one, then a column of factors for each curve."""

    def __init__(
        self, book: Book, rates: Rates, results: Sequence[Valuation], inflation: float | None, signs: str
    ) -> None:
        self.flows = flows = results[0].flows
        self.rates = rates
        remark = f"{signs} A factor of 0 means that the time is past the curve's horizon."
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
            row, amounts = _HEAD + 1 + i, flows.amounts[:, i]
            total = Formula(f"SUM({cell(row, _FIRST_LINE)}:{cell(row, net - 1)})", float(amounts.sum()))
            dated = isinstance(label, date) and label.year > 1900  # Spreadsheets have no earlier dates.
            cells = [(label, "date") if dated else (str(label) if isinstance(label, date) else label, "text")]
            years = [(flows.since_base[i], "text"), (flows.since_origin[i], "text")]
            sheet.put_row(
                row, [*cells, *years, *((x + 0, "amount") for x in amounts.tolist()), (total, "money")]
            )
            if self.deflator:
                text = f"1/(1+{sheet.range(_HEAD - 1, self.deflator)})^{cell(row, 1)}"
                sheet.put(row, self.deflator, Formula(text, flows.deflators[0, i]), "factor")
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

    def value_lines(self, lines: Sheet, first: int, result: Valuation, curve_name: str) -> None:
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
            texts = (result.option, curve_name, flows.names[i], flows.roles[i])
            numbers = (value, beyond if math.isfinite(curve.horizon) else 0.0)
            lines.put_row(first + i, [*((text, "text") for text in texts), *((n, "money") for n in numbers)])

    def _column(self, column: int) -> str:
        return self.sheet.range(_HEAD + 1, column, self.last)
