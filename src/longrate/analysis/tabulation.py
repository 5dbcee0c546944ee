"""Curves as tables of factors and rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, from_continuous
from longrate.core.curve import Curve
from longrate.core.curve_notes import rising_warning
from longrate.core.errors import DivergenceError
from longrate.core.notes import Note, distinct, note
from longrate.core.results import Result
from longrate.models.base import Model

_DESCRIBING = ("beta", "nominal", "prices_stated", "horizon", "parameters")
_USUAL_TIMES = np.array([1.0, 10, 30, 50, 75, 100, 125, 200, 300, 400])


@dataclass(frozen=True, eq=False)
class Tabulation:
    curve: Curve
    columns: Mapping[str, Floats | None]  # By their keys in JSON. NaN is unknown.
    long_rate: float | None

    @property
    def t(self) -> Floats:
        return np.asarray(self.columns["t"])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CurveTables(Result):
    curves: tuple[Tabulation, ...]
    compounding: Compounding
    model: Model | None = None  # Of the one curve, if it was made to be saved.

    def _fields(self) -> Mapping[str, Any]:
        curves = [
            {
                "curve": each.curve.name,
                **{key: getattr(each.curve, key) for key in _DESCRIBING},
                **each.columns,
                "long_rate": each.long_rate,
            }
            for each in self.curves
        ]
        return {"compounding": self.compounding, "curves": curves}


def tabulate(curves: Sequence[Curve], at: Floats | None, compounding: Compounding) -> CurveTables:
    """With no times given, each curve is shown at the usual ones, up to its horizon."""
    tables, notes = [], list[Note]()
    for curve in curves:
        t = np.unique(np.minimum(_USUAL_TIMES, curve.horizon)) if at is None else at
        tables.append(
            Tabulation(curve, _columns(curve, t, compounding), _long_rate(curve, compounding, notes))
        )
        notes += [*curve.note_records, *rising_warning(curve, t.max())]
    inputs = tuple(dict.fromkeys(file for curve in curves for file in curve.inputs))
    return CurveTables(
        curves=tuple(tables), compounding=compounding, note_records=distinct(notes), inputs=inputs
    )


def _columns(curve: Curve, t: Floats, compounding: Compounding) -> dict[str, Floats | None]:
    factors, later, forward = curve.discount(t), t > 0, np.full(len(t), np.nan)
    forward[later] = curve.forward_rate(np.maximum(t[later] - 1, 0), t[later], compounding=compounding)
    band: list[Floats | None] = [None] * 4
    if ends := curve.interval(t):
        with np.errstate(all="ignore"):
            band = [*np.exp(ends), *(from_continuous(-end / t, compounding) for end in ends[::-1])]
    return {
        "t": t,
        "discount": factors,
        "spot_rate": curve.spot_rate(t, compounding=compounding),
        "forward_rate": forward,
        "standard_error": curve.standard_error(t),
        **dict(zip(("low", "high", "spot_rate_low", "spot_rate_high"), band, strict=True)),
    }


def _long_rate(curve: Curve, compounding: Compounding, notes: list[Note]) -> float | None:
    try:
        return curve.long_rate(compounding=compounding)
    except DivergenceError as error:
        notes.append(note("no-long-rate", str(error), place=curve.name))
        return None
