"""The insurance regulators' way to extend a market curve towards an ultimate forward rate."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from longrate.core.arrays import Floats
from longrate.core.compounding import BASIS_POINT, percent
from longrate.core.curve import Curve
from longrate.core.errors import ModelError, ParameterError
from longrate.core.notes import Note, note
from longrate.core.record import Number, Positive, Rate
from longrate.models.composite import HOUR, Combined, MarketExtension

_LEAST_ALPHA, _MOST_ALPHA = 0.05, 10
_MOST_MATURITIES = 1000


class SmithWilson(MarketExtension):
    """A market curve, extended towards an ultimate forward rate.

        D(t) = exp(-w t) (1 + the sum of q_j H(t, u_j))
        H(t, u) = alpha min(t, u) - exp(-alpha max(t, u)) sinh(alpha min(t, u))

    Here w = ln(1 + `ultimate_rate`). The q_j make D match `part` at each u_j up to `last_liquid`: a table's
    own maturities, and otherwise whole years. Give `alpha`, or else `convergence`: alpha is then the least,
    from 0.05, that brings the forward rate at that maturity within a basis point of w. The curve has the
    attribute `alpha`.

    References
    ----------
    Smith and Wilson's method, as EIOPA, the EU's insurance regulator, applies it to its risk-free curves. The
    tests refit EIOPA's published curves of August 2023.

    Examples
    --------
    >>> curve = longrate.SmithWilson(part="2%", last_liquid=20, ultimate_rate="3.3%", convergence=60).curve()
    >>> round(curve.alpha, 3), round(curve.forward_rate(149, 150, compounding="annual"), 4)
    (0.118, 0.033)
    """

    kind = "smith-wilson"

    last_liquid: Annotated[Number, Field(ge=0.01, le=_MOST_MATURITIES)]
    ultimate_rate: Annotated[Rate, Field(gt=-1)]
    alpha: Annotated[Number, Field(ge=0.001, le=_MOST_ALPHA)] | None = None
    convergence: Positive | None = None

    @model_validator(mode="after")
    def _check_speed(self) -> Self:
        if (self.alpha is None) == (self.convergence is None):
            raise ValueError(
                "Give either alpha or convergence, the maturity by which the forward rate is to reach the "
                "ultimate rate, such as 60"
            )
        if self.convergence is not None and self.convergence <= self.last_liquid:
            raise ValueError(
                f"convergence: it is a maturity, and must come after last_liquid. For a period of "
                f"{self.convergence:g} years, give {self.last_liquid + self.convergence:g}"
            )
        return self

    def _combined(self, *parts: Curve) -> Curve:
        (part,), last = parts, self.last_liquid
        if part.horizon < last:
            raise ParameterError(
                f"last_liquid is year {last:g}, but {part.name} ends at its horizon, year {part.horizon:g}. "
                "Give that year or an earlier one."
            )
        times = np.arange(last) if part._maturities is None else part._maturities
        times = np.concatenate([times[(times > HOUR) & (times < last)], [last, math.inf]])
        times = times[:-1][times[1:] - times[:-1] > HOUR]
        if len(times) > _MOST_MATURITIES:
            raise ParameterError(
                f"{part.name} has {len(times):,} liquid maturities, and the limit is {_MOST_MATURITIES:,}. "
                "Keep those that are quoted."
            )
        rate = math.log1p(self.ultimate_rate)
        curve = (
            _SmithWilsonCurve(part, times, rate, self.alpha)
            if self.alpha
            else self._converging(part, times, rate)
        )
        if not curve.limit > 0:
            raise ModelError(
                f"With alpha {curve.alpha:g} the discount factor turns negative after year {last:g}: the "
                f"last rates of {part.name} are too far above the ultimate rate. Use a larger alpha."
            )
        return curve

    def _converging(self, part: Curve, times: Floats, rate: float) -> "_SmithWilsonCurve":
        """Step alpha up until it is enough, and then halve the last step to six decimals."""

        def enough(alpha: float) -> bool:
            return _SmithWilsonCurve(part, times, rate, alpha).gap(self.convergence or 0) <= BASIS_POINT

        low = high = _LEAST_ALPHA
        while not enough(high):
            low, high = high, 1.1 * high
            if high > _MOST_ALPHA:
                raise ModelError(
                    f"No alpha up to {_MOST_ALPHA} reaches the ultimate rate by year {self.convergence:g}. "
                    "Give a later convergence."
                )
        while high - low > 1e-7:
            middle = (low + high) / 2
            low, high = (low, middle) if enough(middle) else (middle, high)
        return _SmithWilsonCurve(part, times, rate, high)

    def _recombined(self, curve: "_SmithWilsonCurve", *parts: Curve) -> Curve:
        """Alpha is kept. A new search answers so unevenly to one quote that the risks would not add up."""
        return _SmithWilsonCurve(parts[0], curve.times, curve.rate, curve.alpha)

    def _method_notes(self, curve: "_SmithWilsonCurve") -> list[Note]:
        reached = f", to come within a basis point by year {self.convergence:g}" if self.convergence else ""
        fact = (
            f"It matches {curve.parts[0].name} at {len(curve.times)} maturities up to year "
            f"{self.last_liquid:g}. Its forward rate then tends to {percent(self.ultimate_rate)} by "
            f"Smith-Wilson, with alpha {curve.alpha:.6g}{reached}."
        )
        return [note("smith-wilson", fact)]


class _SmithWilsonCurve(Combined):
    """Past the last of the `times`, D exp(w t) moves exponentially from its `last` value to its `limit`."""

    def __init__(self, part: Curve, times: Floats, rate: float, alpha: float) -> None:
        super().__init__(part)
        self.times, self.rate, self.alpha, self.horizon = times, rate, alpha, math.inf
        excess = np.expm1(part._log_discount(times) + rate * times)
        self.weights = np.linalg.solve(self._wilson(times), excess)
        self.last, self.limit = 1 + excess[-1], 1 + alpha * (times @ self.weights)

    def _wilson(self, t: Floats) -> Floats:
        """H, in a form that neither overflows nor cancels."""
        rows, columns = self.alpha * t[:, None], self.alpha * self.times
        least = np.minimum(rows, columns)
        return least + 0.5 * np.exp(-np.abs(rows - columns)) * np.expm1(-2 * least)

    def _log_discount(self, t: Floats) -> Floats:
        left = np.exp(np.minimum(self.alpha * (self.times[-1] - t), 0))
        # A draw's factor may turn negative. It stays extremely low, which is all that a quantile needs.
        logs = np.log(np.maximum(self.limit + (self.last - self.limit) * left, 1e-300))
        liquid = t < self.times[-1]
        excess = self._wilson(t[liquid]) @ self.weights
        if excess.min(initial=0) <= -1:
            raise ModelError(
                f"The Smith-Wilson factor is negative at year {t[liquid][excess.argmin()]:g}, since the "
                "market's rates swing too much around it. Check them."
            )
        logs[liquid] = np.log1p(excess)
        return logs - self.rate * t

    def gap(self, t: float) -> float:
        """How far the instantaneous forward rate is from the ultimate one, past the last of the times."""
        left = (self.last - self.limit) * math.exp(self.alpha * (self.times[-1] - t))
        return self.alpha * abs(left) / (self.limit + left) if self.limit > 0 else math.inf

    def _short_rate(self) -> float:
        return self.rate + self.alpha * float(np.expm1(-self.alpha * self.times) @ self.weights)

    def _long_rate(self) -> float:
        return self.rate

    def _corners(self) -> set[float]:
        return set(self.times.tolist())
