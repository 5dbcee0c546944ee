"""Curves as tables of factors and rates."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, from_continuous
from longrate.core.curve import Curve
from longrate.core.curve_notes import rising_warning, titled
from longrate.core.errors import DivergenceError, LongrateError, ModelError
from longrate.core.notes import Note, distinct, note
from longrate.core.results import Result
from longrate.models.base import Model
from longrate.models.two_trees import TwoTrees

_DESCRIBING = ("beta", "nominal", "prices_stated", "horizon", "parameters")
_USUAL_TIMES = np.array([1.0, 10, 30, 50, 75, 100, 125, 200, 300, 400])


@dataclass(frozen=True)
class Welfare:
    """Expected discounted utility in an economy of two trees. A figure that does not exist is None."""

    for_ever: float | None
    to_last_year: float | None
    last_year: float
    break_point: float | None


@dataclass(frozen=True, eq=False)
class Tabulation:
    curve: Curve
    columns: Mapping[str, Floats | None]  # By their keys in JSON. NaN is unknown.
    long_rate: float | None
    safe: Curve | None  # The same model's curve at a beta of 0, if it prices risk.
    welfare: Welfare | None

    @property
    def t(self) -> Floats:
        return np.asarray(self.columns["t"])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CurveTables(Result):
    """The factors and rates of some `curves`, from `tabulate`."""

    curves: tuple[Tabulation, ...]
    compounding: Compounding
    model: Model | None = None  # To be saved, if the curves all come from one.
    is_new: bool = False  # Whether that model was made just now, from other curves.

    def _fields(self) -> Mapping[str, Any]:
        curves = [
            {
                "curve": each.curve.name,
                **{key: getattr(each.curve, key) for key in _DESCRIBING},
                **each.columns,
                "long_rate": each.long_rate,
                "welfare": asdict(each.welfare) if each.welfare else None,
            }
            for each in self.curves
        ]
        return {"compounding": self.compounding, "curves": curves}


def tabulate(
    curves: Sequence[Curve],
    at: Floats | None,
    compounding: Compounding,
    models: Mapping[Curve, Model] | None = None,
) -> CurveTables:
    """With no times given, each curve is shown at the usual ones, up to its horizon.

    A risk premium and welfare are shown only for a curve whose model is among the `models`.
    """
    tables, notes = [], list[Note]()
    for curve in curves:
        t = np.unique(np.minimum(_USUAL_TIMES, curve.horizon)) if at is None else at
        model = models.get(curve) if models else None
        columns, safe = _columns(curve, t, compounding), _safe_curve(curve, model)
        columns["risk_premium"] = risk_premium(curve, safe, t, compounding) if safe else None
        long_rate = _long_rate(curve, compounding, notes)
        tables.append(Tabulation(curve, columns, long_rate, safe, _welfare(model, t.max(), notes)))
        notes += [*curve.note_records, *rising_warning(curve, t.max()), *_missing_premium(tables[-1])]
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


def _safe_curve(curve: Curve, model: Model | None) -> Curve | None:
    if model is None or curve.beta is None:
        return None
    if curve.beta == 0:
        return curve
    with suppress(LongrateError):  # A part that is built already has only its own beta.
        safe = model.curve(0.0)
        return safe.extended() if curve.horizon > safe.horizon else safe
    return None


def risk_premium(curve: Curve, safe: Curve, t: Floats, compounding: Compounding) -> Floats:
    """The spot rate less the safe one. It is NaN in the years for which there is no safe rate.

    With continuous compounding, this is equation (9) of Gollier (2012).
    """

    def safe_rate(year: float) -> float:
        with suppress(DivergenceError):
            return safe.spot_rate(year, compounding=compounding)
        return np.nan

    try:
        safe_rates = safe.spot_rate(t, compounding=compounding)
    except DivergenceError:
        safe_rates = np.array([safe_rate(year) for year in t])
    with np.errstate(invalid="ignore"):  # Both annual rates may overflow.
        return curve.spot_rate(t, compounding=compounding) - safe_rates


def _missing_premium(table: Tabulation) -> list[Note]:
    premium = table.columns["risk_premium"]
    if premium is None or not np.isnan(premium).any():
        return []
    year = table.t[np.isnan(premium)].min()
    fact = f"{titled(table.curve)} has no risk premium from year {year:g}, where the safe rate is not finite."
    return [note("no-risk-premium", fact, place=table.curve.name)]


def _welfare(model: Model | None, last_year: float, notes: list[Note]) -> Welfare | None:
    """Equations (1), (2) and (8) of "The Long-Term Discount Rate" (2009)."""
    if not isinstance(model, TwoTrees):
        return None
    name = model.name or model.kind

    def unless_undefined(figure: Callable[[], float]) -> float | None:
        try:
            return figure()
        except ModelError as error:
            notes.append(note("no-welfare", str(error)).within(name))
            return None

    return Welfare(
        for_ever=unless_undefined(model.welfare),
        to_last_year=unless_undefined(lambda: model.welfare(last_year)),
        last_year=float(last_year),
        break_point=unless_undefined(model.break_point),
    )
