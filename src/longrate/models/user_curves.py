"""A user's own curve: from a function, as a part of another, and as a table that a file can hold."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import filterfalse
from typing import Any

import numpy as np
from pydantic import InstanceOf

from longrate.core.arrays import Floats, finite_number
from longrate.core.curve import Curve
from longrate.core.errors import InputError, ModelError
from longrate.core.notes import Note
from longrate.models.base import FitRecord, Model, beta_ignored, price_keys
from longrate.models.schedules import Tabulated
from longrate.models.stored_warnings import is_prices_guess, notes_to_texts

_LAST_YEAR, _MOST_YEARS = 400, 10_000
_INSTANT = 1e-4


def curve_from(
    function: Callable[[Any], Any],
    horizon: float = math.inf,
    name: str = "own curve",
    *,
    nominal: bool = False,
) -> Curve:
    """A curve from any function of years to discount factors.

    Parameters
    ----------
    function
        It is given an array of years if it takes one, and otherwise one year at a time. Its factors must be
        positive, and start from 1.
    horizon
        The last year for which it holds. By default there is none.
    name
        What results call it.
    nominal
        Whether it is for nominal amounts.

    Returns
    -------
    Curve
        For use wherever a curve is taken, and as a part of another. `save` writes it as a table.

    Examples
    --------
    >>> curve = longrate.curve_from(lambda t: 1 / (1 + 0.04 * t), horizon=300, name="Hyperbolic")
    >>> round(longrate.present_value([100], [100], curve), 2)
    20.0
    """
    if not callable(function):
        raise InputError(f"{function!r:.60} is not a function. Give one from years to discount factors.")
    if horizon != math.inf and finite_number(horizon, "The horizon") <= 0:
        raise InputError(f"The horizon must be above 0, not {horizon:g}. Give the curve's last year.")
    curve = _FunctionCurve(function).labelled(horizon=float(horizon), name=str(name), nominal=bool(nominal))
    if abs((first := curve.discount(min(1e-12, horizon))) - 1) > 1e-5:
        raise InputError(
            f"{name} starts from {first:g}, and a discount factor starts from 1. Return factors, not rates."
        )
    return curve


class _FunctionCurve(Curve):
    def __init__(self, function: Callable[[Any], Any]) -> None:
        self.function = function

    def _log_discount(self, t: Floats) -> Floats:
        factors, later = np.ones(len(t)), t > 0  # Many formulas are 0 / 0 at the origin.
        if later.any():
            factors[later] = self._factors(t[later])
        valid = (factors > 0) & np.isfinite(factors)
        if not valid.all():
            at = valid.argmin()
            raise ModelError(
                f"{self._title} gives {factors[at]:g} at year {t[at]:g}, and a discount factor must be a "
                "positive number. Correct its function, or give it an earlier horizon."
            )
        return np.log(factors)

    def _factors(self, t: Floats) -> Floats:
        if len(t) > 1:
            with suppress(Exception):  # Any true fault comes again, one year at a time.
                factors = np.asarray(self.function(t.copy()))
                if factors.shape == t.shape and np.isrealobj(factors):
                    return factors.astype(float)
        return np.array([self._factor(year) for year in t.tolist()])

    def _factor(self, year: float) -> float:
        try:
            try:
                factor = self.function(year)
            except (TypeError, AttributeError):  # It takes only arrays.
                factor = self.function(np.array([year]))
            return float(np.asarray(factor).item())
        except Exception as error:
            raise ModelError(
                f"{self._title} gives no discount factor at year {year:g}: {error!r}. Correct its function."
            ) from error

    def _short_rate(self) -> float:
        step = min(_INSTANT, self.horizon / 2)
        first, second = self._log_discount(np.array([step, 2 * step]))
        return float(second - 4 * first) / (2 * step)


class BuiltCurve(Model):
    """A curve that is built already, standing where a model is needed."""

    kind = "curve"

    built: InstanceOf[Curve]

    @property
    def prices_risk(self) -> bool:
        return self.built.beta is not None

    @property
    def _parameters(self) -> str | None:
        return self.built.parameters

    @property
    def _has_open_question(self) -> bool:
        return bool(self.built.unsettled)

    def _prices_doubts(self) -> list[Note]:
        if self.prices_stated:
            return []
        return [note for note in self.built.note_records if note.kind == "curve-prices"]

    def _curve(self, beta: float) -> Curve:
        return self.built

    def curve(self, beta: float | None = None) -> Curve:
        curve, name = self.built, self.name or self.kind
        if self.prices_risk and beta not in (None, curve.beta):
            raise InputError(f"The curve {name} is built, so its beta is fixed. Pass its model or its name.")
        notes = [*self._prices_doubts(), *filterfalse(is_prices_guess, curve.note_records)]
        if beta and not self.prices_risk:
            notes.append(beta_ignored(name))
        provenance = curve.provenance
        if not provenance and (curve.draws or curve.replicates):
            provenance = curve
        return curve.labelled(
            name=name, note_records=tuple(notes), provenance=provenance, **self._price_labels
        )

    def to_dict(self) -> dict[str, Any]:
        return as_table(self.curve()).to_dict()


def saved_times(curve: Curve) -> Floats:
    """Every year and every corner, up to the horizon, or else to year 400."""
    end = curve.horizon if math.isfinite(curve.horizon) else _LAST_YEAR
    return np.union1d(np.arange(min(end, _MOST_YEARS)), [end, *(t for t in curve._corners() if t < end)])


def as_table(curve: Curve) -> Tabulated:
    """The curve's factors as a model, whose caveat says what that loses."""
    t = saved_times(curve)
    logs = curve.log_discount(t)
    if np.abs(logs).max() > 700:
        raise ModelError(f"The factors of {curve.name} leave the range of numbers, so no table holds them.")
    error = np.abs(np.expm1((logs[1:] + logs[:-1]) / 2 - curve.log_discount((t[1:] + t[:-1]) / 2))).max()
    caveat = f"It is a table of a curve up to year {t[-1]:g}"
    if curve.beta is not None:
        caveat += f", at beta {curve.beta:g}"
    if curve.draws or curve.replicates:
        caveat += ", without its interval or standard error"
    caveat += "."
    if error > 1e-9:
        caveat += f" Midway between its times it is off by up to {100 * error:.2g}%."
    texts = notes_to_texts(curve.note_records)
    notes = [text.removesuffix(f" ({curve.name})") for text in texts]  # Loading adds the name.
    return Tabulated(
        t=t.tolist(),
        discount=np.exp(logs).tolist(),
        name=curve.name or None,
        source=curve.source or None,
        **price_keys(curve),
        caveat=caveat,
        fit=FitRecord(warnings=notes) if notes else None,
    )
