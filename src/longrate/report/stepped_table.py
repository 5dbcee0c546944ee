"""A stepped table beside the curve that it stands for."""

from longrate.analysis.stepped_table import SteppedTable
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.core.formatting import show
from longrate.core.text import counted
from longrate.report.document import Chart, Column, Document, Style, Table, Trace


def document(result: SteppedTable) -> Document:
    table = result.model.curve()
    if not table.prices_stated:
        kind = "Forward"
    elif table.nominal:
        kind = "Nominal forward"
    else:
        kind = "Real forward"
    return Document(
        f"{titled(result.curve)} as a stepped table",
        _answer(result),
        [f"{kind} rates, which chain, with {result.model.compounding} compounding."],
        [_bands(result)],
        [_forward_rates(result), _errors(result)],
    )


def _against(result: SteppedTable) -> str:
    return ", against the curve with its floor" if result.floored else ""


def _answer(result: SteppedTable) -> str:
    bands = counted(len(result.model.bands), "band")
    text = f"With {bands}{_against(result)}, the worst error in a discount factor is {result.worst_error:.2%}"
    if result.worst_error > 1e-9:
        text += f", at year {result.worst_error_year:g}"
    text += f". In a level annuity of any length it is {result.worst_annuity_error:.2%}."
    if result.floored:
        text += f" The floor itself lowers the last factor by {show(-result.floor_effect, 'share')}."
    return text


def _bands(result: SteppedTable) -> Table:
    curves = [result.model.curve(), result.curve]
    columns = [
        Column("from", "From year", "whole"),
        Column("until", "To year", "whole"),
        Column("rate", "Rate", "rate"),
        Column("discount", "Factor at end", "factor"),
        Column("curve_discount", "The curve's", "factor"),
    ]
    if result.floored:
        curves.append(result.floored)
        columns.append(Column("floored_discount", "With the floor", "factor"))
    ends = [band.until or 0.0 for band in result.model.bands]
    rows = [
        (start + 1, end, band.rate, *(curve.discount(end) for curve in curves))
        for start, end, band in zip([0.0, *ends], ends, result.model.bands, strict=False)
    ]
    return Table("The bands", columns, rows)


def _forward_rates(result: SteppedTable) -> Chart:
    def trace(label: str, curve: Curve, style: Style) -> Trace:
        rates = curve.forward_rate(result.years - 1, result.years, compounding=result.model.compounding)
        return Trace(label, result.years, rates, style)

    traces = [trace(titled(result.curve), result.curve, "line")]
    if result.floored:
        traces.append(trace("With the floor", result.floored, "dashed"))
    traces.append(trace("The table", result.model.curve(), "steps"))
    return Chart("The table against the curve", "Year", "Forward rate (% a year)", traces, percent=True)


def _errors(result: SteppedTable) -> Chart:
    traces = [
        Trace("One payment in that year", result.years, result.factor_errors),
        Trace("A level annuity up to that year", result.years, result.annuity_errors, "dashed"),
    ]
    title = f"The error that the steps bring{_against(result)}"
    return Chart(title, "Year", "Error in value (%)", traces, percent=True)
