"""Discounting by decree: one rate, bands of rates, or a table of factors."""

import math
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from longrate.core.compounding import Compounding, percent, to_continuous
from longrate.core.curve import Curve
from longrate.core.errors import ParameterError
from longrate.core.piecewise import StepCurve, TableCurve, flat_curve
from longrate.core.record import Number, Positive, Rate, Record
from longrate.models.base import Model
from longrate.models.quotes import MOST_QUOTES, Quoted, QuotedCurve, quoted_by_caveat


def _continuous(rate: float, compounding: Compounding) -> float:
    if compounding == "annual" and rate <= -1:
        raise ParameterError(f"An annual rate must be above -100%, and this one is {percent(rate)}.")
    return to_continuous(rate, compounding)


class Flat(Model):
    """One rate for ever.

    r = rate + beta x risk_premium
    D(t) = (1 + r)^-t, or exp(-r t) if the compounding is continuous
    """

    kind = "flat"

    rate: Rate
    compounding: Compounding = "annual"
    risk_premium: Rate | None = None

    @property
    def prices_risk(self) -> bool:
        return self.risk_premium is not None

    def _curve(self, beta: float) -> Curve:
        rate = self.rate
        if self.risk_premium is not None:
            rate += beta * self.risk_premium
        return flat_curve(_continuous(rate, self.compounding))


class Band(Record):
    until: Positive | None = None
    rate: Rate


class Steps(Model):
    """Rates in bands, as official schedules give them. With annual compounding:

        forward: D(t) = D(s) (1 + rate)^-(t - s), in the band that starts at year s
        spot:    D(t) = (1 + rate)^-t

    The band that ends at year 30 covers the step from year 29 to year 30. A last band without `until` is
    open.

    References
    ----------
    HM Treasury (October 2026), "Discounting: Green Book supplementary guidance", paragraph 3.9, for bands of
    forward rates. Each catalog entry names its own source.
    """

    kind = "steps"

    bands: Annotated[tuple[Band, ...], Field(min_length=1)]
    basis: Literal["forward", "spot"] = "forward"
    compounding: Compounding = "annual"

    @property
    def _ends(self) -> list[float]:
        return [band.until or math.inf for band in self.bands]

    @property
    def _years(self) -> list[float]:
        return [band.until for band in self.bands if band.until]

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        for number, (end, following) in enumerate(pairwise(self._ends), start=1):
            if math.isinf(end):
                raise ValueError(f"bands[{number}] needs 'until': only the last band may be open")
            if following <= end:
                raise ValueError(f"bands[{number + 1}].until must come after {end:g}. Put the bands in order")
        return self

    def _curve(self, beta: float) -> Curve:
        rates = [_continuous(band.rate, self.compounding) for band in self.bands]
        return StepCurve(self._ends, rates, spot=self.basis == "spot")


class Tabulated(Model):
    """Discount factors at given times, log-linear in between. The last time is the horizon.

    `quoted` says how a market quoted the rates behind the factors, which gives the risk by quote.
    """

    kind = "table"

    t: tuple[Annotated[Number, Field(ge=0)], ...]
    discount: tuple[Positive, ...]
    quoted: Quoted | None = None

    @property
    def _years(self) -> tuple[float, ...]:
        return self.t

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if len(self.t) != len(self.discount):
            raise ValueError(f"t has {len(self.t)} values and discount has {len(self.discount)}. Match them")
        if not any(self.t):
            raise ValueError("t needs at least one time after 0")
        for time, following in pairwise(self.t):
            if following <= time:
                raise ValueError(f"t must rise, but {following:g} follows {time:g}. Put the times in order")
        if self.t[0] == 0 and self.discount[0] != 1:
            raise ValueError(f"discount must be 1 at t = 0, not {self.discount[0]:g}. Divide through by it")
        return self

    def _curve(self, beta: float) -> Curve:
        start = [0.0] if self.t[0] > 0 else []
        table = TableCurve([*start, *self.t], [*start, *np.log(self.discount)])
        if self._quoted is None or len(table.times) - 1 > MOST_QUOTES:
            return table
        return QuotedCurve(table, self._quoted, self.name or self.kind)

    @property
    def _quoted(self) -> Quoted | None:
        return self.quoted or quoted_by_caveat(self.caveat or "")

    def _as_market(self) -> Self:
        """This table as a market's. Bare factors stand for their annual spot rates."""
        return self.model_copy(update={"quoted": self._quoted or Quoted(kind="spot")})
