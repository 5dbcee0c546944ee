"""A stepped table beside the curve that it stands for."""

import numpy as np

from longrate.analysis.stepped_table import SteppedTable
from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.core.formatting import show
from longrate.report.document import Chart, Column, Document, Style, Table, Trace


def document(result: SteppedTable) -> Document:
    table, compounding = result.model.curve(), result.model.compounding
    ends = [band.until or 0.0 for band in result.model.bands]
    floored = [result.floored] if result.floored else []
    against = ", against the curve with its floor" * len(floored)
    columns = [
        Column("from", "From year", "whole"),
        Column("until", "To year", "whole"),
        Column("rate", "Rate", "rate"),
        Column("discount", "Factor at end", "factor"),
        Column("curve_discount", "The curve's", "factor"),
        *(Column("floored_discount", "With the floor", "factor") for _ in floored),
    ]
    rows = [
        (start + 1, end, band.rate, *(each.discount(end) for each in (table, result.curve, *floored)))
        for start, end, band in zip([0.0, *ends], ends, result.model.bands, strict=False)
    ]
    drawn: list[tuple[str, Curve, Style]] = [
        (titled(result.curve), result.curve, "line"),
        *(("With the floor", each, "dashed") for each in floored),
        ("The table", table, "steps"),
    ]
    forwards = [
        Trace(
            label,
            result.years,
            each.forward_rate(result.years - 1, result.years, compounding=compounding),
            style,
        )
        for label, each, style in drawn
    ]
    errors = [
        Trace("One payment in that year", result.years, result.factor_errors),
        Trace("A level annuity up to that year", result.years, result.annuity_errors, "dashed"),
    ]
    worst = result.years[np.abs(result.factor_errors).argmax()]
    prices = "Forward" if not table.prices_stated else "Nominal forward" if table.nominal else "Real forward"
    return Document(
        f"{titled(result.curve)} as a stepped table",
        f"With {len(rows)} band{'s' * (len(rows) > 1)}{against}, the worst error in a discount factor is "
        f"{result.worst_error:.2%}{f', at year {worst:g}' * (result.worst_error > 1e-9)}. "
        "In a level annuity of "
        f"any length it is {result.worst_annuity_error:.2%}."
        + f" The floor itself lowers the last factor by {show(-result.floor_effect, 'share')}."
        * len(floored),
        [f"{prices} rates, which chain, with {compounding} compounding."],
        [Table("The bands", columns, rows)],
        [
            Chart("The table against the curve", "Year", "Forward rate (% a year)", forwards, percent=True),
            Chart(
                f"The error that the steps bring{against}", "Year", "Error in value (%)", errors, percent=True
            ),
        ],
    )
