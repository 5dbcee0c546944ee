"""Curves as tables and charts."""

import numpy as np

from longrate.analysis.tabulation import CurveTables, Tabulation, tabulate
from longrate.core.curve_notes import PARAMETERS, titled
from longrate.core.formatting import show
from longrate.models.user_curves import saved_times
from longrate.report.document import Chart, Column, Document, Lazy, Table, Trace
from longrate.report.traces import spot_trace

_UNSTATED = "prices not stated"
_COLUMNS = (
    Column("t", "Year", "whole"),
    Column("discount", "Factor", "factor"),
    Column("spot_rate", "Spot rate", "rate"),
    Column("forward_rate", "Forward rate", "rate"),
    Column("standard_error", "Std error", "number"),
    Column("low", "Factor 5%", "factor"),
    Column("high", "Factor 95%", "factor"),
    Column("spot_rate_low", "Spot 5%", "rate"),
    Column("spot_rate_high", "Spot 95%", "rate"),
)


def rows(result: CurveTables) -> Table:
    curve, is_made = result.curves[0].curve, result.model is not None
    if is_made:  # The file may be read back as a curve, so it has every year and assumes no prices.
        result = tabulate([curve], saved_times(curve), result.compounding)
    prices = [_UNSTATED] if is_made and not curve.prices_stated else map(_prices, result.curves)
    rows = [
        (each.curve.name, each.curve.beta, *row, word)
        for each, word in zip(result.curves, prices, strict=True)
        for row in _cells(each)
    ]
    columns = [Column("curve", "Curve"), Column("beta", "Beta", "whole"), *_COLUMNS]
    return Table("", [*columns, Column("prices", "Prices")], rows)


def document(result: CurveTables) -> Document:
    first = result.curves[0]
    last = int(np.argmax(first.t))
    _, factor, spot, *_ = _cells(first)[last]
    return Document(
        "Discount factors and rates",
        f"Under {titled(first.curve)}, 1 in year {first.t[last]:g} is worth "
        f"{show(factor, 'factor')} today: "
        f"a spot rate of {show(spot, 'rate')}.",
        [f"Rates have {result.compounding} compounding. A forward rate is for the year that ends then."],
        [_table(each) for each in result.curves],
        Lazy(lambda: _charts(result)),
    )


def _charts(result: CurveTables) -> list[Chart]:
    ends = [max(each.t.max(), min(1, each.curve.horizon)) for each in result.curves]
    spots = [
        spot_trace(each.curve, end, result.compounding) for each, end in zip(result.curves, ends, strict=True)
    ]
    factors = [
        Trace(spot.label, spot.x, each.curve.discount(np.asarray(spot.x)))
        for each, spot in zip(result.curves, spots, strict=True)
    ]
    return [
        Chart(
            "Spot rates",
            "Years ahead",
            f"Spot rate (% a year, {result.compounding})",
            spots,
            percent=True,
        ),
        Chart("Discount factors", "Years ahead", "Value today of 1 (log scale)", factors, log_y=True),
    ]


def _table(each: Tabulation) -> Table:
    curve, rows = each.curve, _cells(each)
    for row in rows:
        row[4] = float(f"{row[4]:.2g}") if curve.replicates else None
    remarks = []
    if curve.horizon < np.inf:
        remarks.append(f"Horizon: year {curve.horizon:g}.")
    if curve.parameters:
        remarks.append(f"{PARAMETERS[curve.parameters]}.")
    if each.long_rate is not None:
        remarks.append(f"Long rate: {show(each.long_rate, 'rate')}.")
    if curve.replicates:
        remarks.append("The standard error is that of the log factor.")
    return Table(f"{titled(curve)} ({_prices(each)})", _COLUMNS, rows, " ".join(remarks))


def _prices(each: Tabulation) -> str:
    if any(note.kind == "curve-prices" and not note.unsettled for note in each.curve.note_records):
        return _UNSTATED
    return "nominal" if each.curve.nominal else "real"


def _cells(each: Tabulation) -> list[list[float | None]]:
    values = [each.columns[column.key] for column in _COLUMNS]
    return [[None if v is None else float(v[i]) for v in values] for i in range(len(each.t))]
