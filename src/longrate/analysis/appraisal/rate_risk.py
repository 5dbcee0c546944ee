"""How a present value moves when continuous spot rates rise, and when the quotes behind a curve do.

A rise of h(t) in spot rates turns each present value v, due t years from the base, into v exp(-h(t) t).
Amounts stay as they are, so under a nominal curve it is the nominal rate that rises, and inflation does not.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import BASIS_POINT
from longrate.core.curve import Quote

KEY_MATURITIES = (1, 2, 5, 10, 20, 30, 50, 75, 100, 200, 300)
_CANCELLED = 1e-12  # A sum that is this share of its terms' sizes is rounding, and no use as a divisor.


class KeyRate(NamedTuple):
    t: int
    change: float


class QuoteRisk(NamedTuple):
    """The change in value when one quote rises by a basis point, and the curve is built again."""

    quote: Quote
    change: float

    @property
    def t(self) -> float:
        return self.quote.t

    def to_dict(self) -> dict[str, Any]:
        return {**self.quote._asdict(), "change": self.change}


@dataclass(frozen=True)
class RateRisk:
    """For a rise of one basis point. `change` and the key rates are to first order, so they add up."""

    duration: float | None  # -V'/V. None where the value is zero.
    convexity: float | None  # V''/V.
    change: float
    key_rates: tuple[KeyRate, ...]
    quotes: tuple[QuoteRisk, ...] = ()
    all_quotes: float | None = None  # The change when they all rise together.
    inflation: float | None = None  # The change when inflation rises. None if there is no price index.

    def to_dict(self) -> dict[str, Any]:
        return {
            **vars(self),
            "key_rates": [each._asdict() for each in self.key_rates],
            "quotes": [each.to_dict() for each in self.quotes],
        }


def rate_risks(values: Floats, t: Floats) -> list[RateRisk]:
    """One for each row of `values`, which are the present values of flows at the times `t`.

    A key rate's rise is whole at its maturity, and fades on straight lines to nothing at its neighbours. The
    first also covers all earlier times, and the last all later ones.
    """
    keys = KEY_MATURITIES[: np.searchsorted(KEY_MATURITIES, t.max(initial=0)) + 1]
    tents = np.array([np.interp(t, keys, peak) for peak in np.eye(len(keys))])
    slopes, totals = values * t, values.sum(axis=1)
    totals[np.abs(totals) <= _CANCELLED * np.abs(values).sum(axis=1)] = 0
    columns = totals, slopes.sum(axis=1), slopes @ t, 0.0 - BASIS_POINT * slopes @ tents.T
    return [
        RateRisk(
            duration=slope / total + 0.0 if total else None,
            convexity=bend / total + 0.0 if total else None,
            change=0.0 - BASIS_POINT * slope,
            key_rates=tuple(map(KeyRate, keys, changes)),
        )
        for total, slope, bend, changes in zip(*(each.tolist() for each in columns), strict=True)
    ]
