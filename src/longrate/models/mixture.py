"""Several curves, of which one is right: average their discount factors, not their rates."""

import math
from contextlib import suppress
from functools import cache, reduce
from typing import Annotated, Self, cast

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from longrate.core.arrays import Floats
from longrate.core.compounding import from_continuous
from longrate.core.curve import Curve
from longrate.core.errors import DivergenceError
from longrate.core.formatting import show
from longrate.core.notes import Note, note
from longrate.core.record import Fraction
from longrate.core.text import listed
from longrate.models.base import Model
from longrate.models.composite import Combined, Composite, Part

_FAR = 400


class Mixture(Composite):
    """Several curves, of which one is right. Their discount factors are averaged.

        D(t) = the sum of weight x D(t) over the parts

    The `weights` are equal by default, and are scaled to add up to 1. A part with no weight is left out.

    References
    ----------
    The argument is Weitzman's (1998): see `UncertainRate`, and equation (2) of Freeman et al. (2015).

    Examples
    --------
    >>> round(longrate.Mixture(parts=["1%", "7%"]).curve().spot_rate(200, compounding="annual"), 4)
    0.0135
    """

    kind = "mixture"

    parts: Annotated[tuple[Part, ...], Field(min_length=1)]
    weights: tuple[Annotated[Fraction, Field(ge=0)], ...] | None = None

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if self.weights is not None and len(self.weights) != len(self.parts):
            raise ValueError(
                f"weights: there are {len(self.weights)}, for {len(self.parts)} parts. Give one for each"
            )
        if self.weights is not None and not any(self.weights):
            raise ValueError("weights: they add up to zero. Make at least one positive")
        return self

    @property
    def _weights(self) -> tuple[float, ...]:
        return self.weights or (1.0,) * len(self.parts)

    @property
    def _rates(self) -> list[Model]:
        # The base class's checks call this before `_check_weights` has compared the lengths.
        return [part for part, weight in zip(self.parts, self._weights, strict=False) if weight > 0]

    def _combined(self, *parts: Curve) -> Curve:
        return _MixtureCurve(np.array([weight for weight in self._weights if weight > 0]), *parts)

    def _method_notes(self, curve: "_MixtureCurve") -> list[Note]:
        parts, end = curve.parts, min(curve.horizon, _FAR)
        weighted = (f"{part.name} ({100 * x:.3g}%)" for part, x in zip(parts, curve.weights, strict=True))
        facts = [f"It mixes {listed(weighted, 12)}."]
        with suppress(DivergenceError):
            shares = curve.shares(end)
            facts.append(
                f"At year {end:g}, {parts[shares.argmax()].name} gives {shares.max():.0%} of the factor."
            )
            if rates := curve._long_rates():
                names = listed(
                    dict.fromkeys(x.name for x, r in zip(parts, rates, strict=True) if r == min(rates))
                )
                lowest = show(from_continuous(min(rates), "annual"), "rate")
                facts.append(f"The lowest long rate rules the far end: {lowest}, that of {names}.")
        if math.isfinite(curve.horizon):
            first = min(parts, key=lambda part: part.horizon)
            facts.append(f"It ends where {first.name} does, at year {curve.horizon:g}.")
        return [note("mixture", " ".join(facts))]


class _MixtureCurve(Combined):
    def __init__(self, weights: Floats, *parts: Curve) -> None:
        super().__init__(*parts)
        self.weights = weights / weights.sum()

    def _terms(self, t: Floats) -> Floats:
        return np.log(self.weights)[:, None] + [part._log_discount(t) for part in self.parts]

    def _log_discount(self, t: Floats) -> Floats:
        return np.logaddexp.reduce(self._terms(t)) - np.logaddexp.reduce(np.log(self.weights))

    def _drawn_logs(self, t: ArrayLike) -> Floats:
        """Thousands of joint draws share a few hundred parts, so each part is worked out once."""
        logs, draws = cache(lambda part: part.log_discount(t)), cast("list[_MixtureCurve]", self.draws)
        columns = zip(np.log(self.weights), *(draw.parts for draw in draws), strict=True)
        return reduce(np.logaddexp, (weight + np.array(list(map(logs, parts))) for weight, *parts in columns))

    def shares(self, t: float) -> Floats:
        """Each part's share of the factor."""
        return np.exp(self._terms(np.array([t], float))[:, 0] - self.log_discount(t))

    def _short_rate(self) -> float:
        return float(self.weights @ [part._short_rate() for part in self.parts])

    def _long_rate(self) -> float | None:
        return min(rates) if (rates := self._long_rates()) else None
