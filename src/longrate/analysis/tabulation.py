"""Curves as tables of factors and rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, from_continuous
from longrate.core.curve import Curve
from longrate.core.curve_notes import rising_warning, spot_trace, titled
from longrate.core.documents import Chart, Column, Document, Table, Trace, show
from longrate.core.errors import DivergenceError
from longrate.core.results import Result

_USUAL_TIMES = np.array([1.0, 10, 30, 50, 75, 100, 125, 200, 300, 400])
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


@dataclass(frozen=True, eq=False)
class Tabulation:
    curve: Curve
    columns: Mapping[str, Floats | None]  # By the keys of `_COLUMNS`. NaN is unknown.
    long_rate: float | None

    @property
    def t(self) -> Floats:
        return np.asarray(self.columns["t"])

    def rows(self) -> list[list[float | None]]:
        values = [self.columns[column.key] for column in _COLUMNS]
        return [[None if v is None else float(v[i]) for v in values] for i in range(len(self.t))]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CurveTables(Result):
    curves: tuple[Tabulation, ...]
    compounding: Compounding

    def _fields(self) -> Mapping[str, Any]:
        curves = [
            {
                "curve": each.curve.name,
                **{key: getattr(each.curve, key) for key in ("beta", "nominal", "horizon")},
                **each.columns,
                "long_rate": each.long_rate,
            }
            for each in self.curves
        ]
        return {"compounding": self.compounding, "curves": curves}

    def _rows(self) -> Table:
        rows = [(each.curve.name, each.curve.beta, *row) for each in self.curves for row in each.rows()]
        return Table("", [Column("curve", "Curve"), Column("beta", "Beta", "whole"), *_COLUMNS], rows)

    def document(self) -> Document:
        first = self.curves[0]
        last = int(np.argmax(first.t))
        _, factor, spot, *_ = first.rows()[last]
        ends = [max(each.t.max(), min(1, each.curve.horizon)) for each in self.curves]
        spots = [
            spot_trace(each.curve, end, self.compounding) for each, end in zip(self.curves, ends, strict=True)
        ]
        factors = [
            Trace(spot.label, spot.x, each.curve.discount(np.asarray(spot.x)))
            for each, spot in zip(self.curves, spots, strict=True)
        ]
        return Document(
            "Discount factors and rates",
            f"Under {titled(first.curve)}, 1 in year {first.t[last]:g} is worth "
            f"{show(factor, 'factor')} today: "
            f"a spot rate of {show(spot, 'rate')}.",
            [f"Rates have {self.compounding} compounding. A forward rate is for the year that ends then."],
            [self._table(each) for each in self.curves],
            [
                Chart(
                    "Spot rates",
                    "Years ahead",
                    f"Spot rate (% a year, {self.compounding})",
                    spots,
                    percent=True,
                ),
                Chart("Discount factors", "Years ahead", "Value today of 1 (log scale)", factors, log_y=True),
            ],
        )

    def _table(self, each: Tabulation) -> Table:
        curve, rows = each.curve, each.rows()
        for row in rows:
            row[4] = float(f"{row[4]:.2g}") if curve.replicates else None
        remarks = [f"Horizon: year {curve.horizon:g}."] if curve.horizon < np.inf else []
        remarks += [] if each.long_rate is None else [f"Long rate: {show(each.long_rate, 'rate')}."]
        remarks += ["The standard error is that of the log factor."] if curve.replicates else []
        title = f"{titled(curve)} ({'nominal' if curve.nominal else 'real'})"
        return Table(title, _COLUMNS, rows, " ".join(remarks))


def tabulate(curves: Sequence[Curve], at: Floats | None, compounding: Compounding) -> CurveTables:
    """With no times given, each curve is shown at the usual ones, up to its horizon."""
    tables, notes = [], list[str]()
    for curve in curves:
        t = np.unique(np.minimum(_USUAL_TIMES, curve.horizon)) if at is None else at
        tables.append(
            Tabulation(curve, _columns(curve, t, compounding), _long_rate(curve, compounding, notes))
        )
        notes += [*curve.note_records, *rising_warning(curve, t.max())]
    inputs = tuple(dict.fromkeys(file for curve in curves for file in curve.inputs))
    return CurveTables(
        curves=tuple(tables), compounding=compounding, note_records=tuple(dict.fromkeys(notes)), inputs=inputs
    )


def _columns(curve: Curve, t: Floats, compounding: Compounding) -> dict[str, Floats | None]:
    factors, later, forward = curve.discount(t), t > 0, np.full(len(t), np.nan)
    forward[later] = curve.forward_rate(np.maximum(t[later] - 1, 0), t[later], compounding=compounding)
    band: list[Floats | None] = [None] * 4
    if ends := curve.interval(t):
        with np.errstate(all="ignore"):
            band = [*np.exp(ends), *(from_continuous(-end / t, compounding) for end in ends[::-1])]
    values = [
        t,
        factors,
        curve.spot_rate(t, compounding=compounding),
        forward,
        curve.standard_error(t),
        *band,
    ]
    return {column.key: value for column, value in zip(_COLUMNS, values, strict=True)}


def _long_rate(curve: Curve, compounding: Compounding, notes: list[str]) -> float | None:
    try:
        return curve.long_rate(compounding=compounding)
    except DivergenceError as error:
        notes.append(str(error))
        return None
