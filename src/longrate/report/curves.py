"""Curves as tables and charts."""

from collections.abc import Sequence

import numpy as np

from longrate.analysis.tabulation import CurveTables, Tabulation, Welfare, risk_premium, tabulate
from longrate.core.curve_notes import PARAMETERS, titled
from longrate.core.formatting import show
from longrate.models.user_curves import saved_times
from longrate.report.document import Chart, Column, Document, Lazy, Table, Trace
from longrate.report.traces import forward_trace, spot_trace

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
_PREMIUM = Column("risk_premium", "Risk premium", "rate")


def rows(result: CurveTables) -> Table:
    curve, is_new = result.curves[0].curve, result.is_new
    if is_new:  # The file may be read back as a curve, so it has every year and assumes no prices.
        result = tabulate([curve], saved_times(curve), result.compounding)
    prices = [_UNSTATED] if is_new and not curve.prices_stated else map(_prices, result.curves)
    rows = [
        (each.curve.name, each.curve.beta, *cells, word, premium)
        for each, word in zip(result.curves, prices, strict=True)
        for *cells, premium in _cells(each, [*_COLUMNS, _PREMIUM])
    ]
    columns = [Column("curve", "Curve"), Column("beta", "Beta", "whole"), *_COLUMNS]
    return Table("", [*columns, Column("prices", "Prices"), _PREMIUM], rows)


def document(result: CurveTables) -> Document:
    answered = result.curves if _differ_only_in_beta(result) else result.curves[:1]
    conventions = [
        f"Rates have {result.compounding} compounding. A forward rate is for the year that ends then."
    ]
    if any(map(_shows_premium, result.curves)):
        conventions.append("The risk premium is the spot rate less the same model's at a beta of 0.")
    welfare = dict.fromkeys((each.curve.name, each.welfare) for each in result.curves if each.welfare)
    return Document(
        "Discount factors and rates",
        " ".join(map(_answer, answered)),
        conventions,
        [*map(_table, result.curves), *(_welfare_table(name, each) for name, each in welfare)],
        Lazy(lambda: _charts(result)),
    )


def _differ_only_in_beta(result: CurveTables) -> bool:
    return result.model is not None and len(result.curves) > 1


def _shows_premium(each: Tabulation) -> bool:
    return each.safe is not None and each.curve.beta != 0


def _answer(each: Tabulation) -> str:
    t, factor, spot = _cells(each, _COLUMNS[:3])[int(np.argmax(each.t))]
    return (
        f"Under {titled(each.curve)}, 1 in year {t:g} is worth {show(factor, 'factor')} today: "
        f"a spot rate of {show(spot, 'rate')}."
    )


def _charts(result: CurveTables) -> list[Chart]:
    compounding, by_beta = result.compounding, _differ_only_in_beta(result)
    spots, forwards, factors, premiums = [], [], [], []
    for each in result.curves:
        curve, end = each.curve, max(each.t.max(), min(1, each.curve.horizon))
        label = f"Beta {curve.beta:g}" if by_beta else titled(curve)
        spots.append(spot_trace(curve, end, compounding, label))
        forwards.append(forward_trace(curve, end, compounding, label))
        t = np.asarray(spots[-1].x)
        factors.append(Trace(label, t, curve.discount(t)))
        if each.safe:
            premiums.append(Trace(label, t, risk_premium(curve, each.safe, t, compounding)))
    under = f" under {result.curves[0].curve.name}" if by_beta else ""
    across, unit = "Years ahead", f"(% a year, {compounding})"
    charts = [
        Chart(f"Spot rates{under}", across, f"Spot rate {unit}", spots, percent=True),
        Chart(f"Forward rates{under}", across, f"Forward rate {unit}", forwards, percent=True),
        Chart(f"Discount factors{under}", across, "Value today of 1 (log scale)", factors, log_y=True),
    ]
    if any(map(_shows_premium, result.curves)):
        title = f"Risk premiums{under}" if len(premiums) > 1 else f"Risk premium under {premiums[0].label}"
        charts.append(Chart(title, across, f"Risk premium {unit}", premiums, percent=True))
    return charts


def _table(each: Tabulation) -> Table:
    curve, columns = each.curve, list(_COLUMNS)
    if _shows_premium(each):
        columns.append(_PREMIUM)
    rows = _cells(each, columns)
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
    return Table(f"{titled(curve)} ({_prices(each)})", columns, rows, " ".join(remarks))


def _welfare_table(name: str, welfare: Welfare) -> Table:
    figures = {
        "Welfare for ever": welfare.for_ever,
        f"Welfare to year {welfare.last_year:g}": welfare.to_last_year,
        "Break point": welfare.break_point,
    }
    rows = [(label, show(value, "number") or "see the note") for label, value in figures.items()]
    caption = (
        "Welfare is expected discounted utility, with consumption today at 1. The break point is the risk "
        "aversion from which the risky tree alone would make it infinitely negative."
    )
    return Table(
        f"Welfare under {name}", [Column("figure", ""), Column("value", "Value", "number")], rows, caption
    )


def _prices(each: Tabulation) -> str:
    if any(note.kind == "curve-prices" and not note.unsettled for note in each.curve.note_records):
        return _UNSTATED
    return "nominal" if each.curve.nominal else "real"


def _cells(each: Tabulation, columns: Sequence[Column]) -> list[list[float | None]]:
    values = [each.columns[column.key] for column in columns]
    return [[None if v is None else float(v[i]) for v in values] for i in range(len(each.t))]
