"""How the EU's insurers extend a market curve from 2027."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from longrate.core.arrays import Floats
from longrate.core.compounding import percent
from longrate.core.curve import Curve
from longrate.core.errors import ParameterError
from longrate.core.notes import Note, note
from longrate.core.record import Fraction, Probability, Rate
from longrate.models.composite import HOUR, Combined, MarketExtension


class SolvencyII(MarketExtension):
    """A market curve up to its first smoothing point F, whose forward rate then tends to an ultimate one.

        L = w_F f(F - 1, F) + the sum over later maturities k of w_k f(F, k)
        f(F, F + h) = u + (L - u) (1 - exp(-alpha h)) / (alpha h)

    Here f(a, b) is the continuous forward rate from a to b, and u = ln(1 + `ultimate_rate`). `weights` maps
    each maturity k to w_k, and F is the first that has a weight. L, the last liquid forward rate, is the
    curve's attribute `last_liquid_forward`.

    References
    ----------
    EIOPA (May 2026), EIOPA-BoS-26/198, section 8. The tests reproduce its example.

    Examples
    --------
    >>> curve = longrate.SolvencyII(part="2%", ultimate_rate="3.3%", alpha=0.11, weights={20: 1}).curve()
    >>> curve.forward_rate([19, 149], [20, 150], compounding="annual").round(4).tolist()
    [0.02, 0.033]
    """

    kind = "solvency-ii"

    ultimate_rate: Annotated[Rate, Field(gt=-1)]
    alpha: Annotated[Fraction, Field(ge=0.001, le=1)]
    weights: dict[Annotated[float, Field(ge=1, le=1000)], Probability]

    @model_validator(mode="after")
    def _check_weights(self) -> Self:
        if abs((total := math.fsum(self.weights.values())) - 1) > 1e-6:
            raise ValueError(f"weights: they add up to {total:.7g}. Make them add up to 1")
        return self

    def _combined(self, *parts: Curve) -> Curve:
        (part,) = parts
        (first, first_weight), *later = sorted((t, weight) for t, weight in self.weights.items() if weight)
        for maturity in (first, *(t for t, _ in later)):
            _require_quoted(part, maturity)
        forward = first_weight * part.forward_rate(first - 1, first, compounding="continuous")
        forward += sum(weight * part.forward_rate(first, t, compounding="continuous") for t, weight in later)
        return _SolvencyCurve(part, first, forward, math.log1p(self.ultimate_rate), self.alpha)

    def _method_notes(self, curve: "_SolvencyCurve") -> list[Note]:
        fact = (
            f"It is {curve.parts[0].name} up to year {curve.first:g}. Its forward rate then goes from "
            f"{math.expm1(curve.last_liquid_forward):.3%} towards {percent(self.ultimate_rate)} by the "
            f"method of Solvency II from 2027, with alpha {percent(self.alpha)}."
        )
        return [note("solvency-ii", fact)]


def _require_quoted(part: Curve, maturity: float) -> None:
    """A weight stands for the trading at its maturity, so an interpolated rate cannot have one."""
    quoted = part._maturities
    if quoted is not None and np.abs(quoted - maturity).min() > HOUR:
        nearest = min(quoted[1:], key=lambda t: abs(t - maturity))
        raise ParameterError(
            f"weights: {part.name} has no quote at year {maturity:g}. Add that quote, or move the weight to "
            f"a maturity that it has, such as {nearest:g}."
        ).about("weights")
    if maturity > part.horizon:
        raise ParameterError(
            f"weights: {part.name} ends at its horizon, year {part.horizon:g}, so it has no rate at year "
            f"{maturity:g}. Move the weight to an earlier maturity."
        ).about("weights")


class _SolvencyCurve(Combined):
    def __init__(self, part: Curve, first: float, forward: float, ultimate: float, alpha: float) -> None:
        super().__init__(part)
        self.first, self.last_liquid_forward, self.ultimate, self.alpha = first, forward, ultimate, alpha
        self.horizon = math.inf

    def _log_discount(self, t: Floats) -> Floats:
        h = np.maximum(t - self.first, 0)
        excess = (self.last_liquid_forward - self.ultimate) * -np.expm1(-self.alpha * h) / self.alpha
        return self.parts[0]._log_discount(np.minimum(t, self.first)) - self.ultimate * h - excess

    def _short_rate(self) -> float:
        return self.parts[0]._short_rate()

    def _long_rate(self) -> float:
        return self.ultimate

    def _corners(self) -> set[float]:
        return {self.first, *(t for t in self.parts[0]._corners() if t < self.first)}
