"""A table that knows the market quotes behind it, so that it can be built again with some of them raised."""

import re
from collections.abc import Collection
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from longrate.core.arrays import Floats
from longrate.core.compounding import BASIS_POINT, Compounding, from_continuous, to_continuous
from longrate.core.curve import Curve, Quote
from longrate.core.piecewise import TableCurve
from longrate.core.record import Record
from longrate.numerics.bootstrap import bootstrap, par_rates

MOST_QUOTES = 300
"""A longer table samples a curve. No market quotes that many maturities."""


class Quoted(Record):
    """How a table's rates were quoted: as spot rates that compound, or as par rates that pay coupons."""

    kind: Literal["spot", "par"]
    compounding: Compounding | None = None  # Of spot rates. By default, annual.
    frequency: Annotated[int, Field(ge=1, le=13, strict=True)] | None = None  # Of coupons. By default, 1.

    def rates(self, t: Floats, logs: Floats) -> Floats:
        """The quotes at the maturities `t`, from ln D there."""
        if self.kind == "par":
            return par_rates(t, logs, self.frequency or 1)
        return np.asarray(from_continuous(-logs / t, self.compounding or "annual"))

    def logs(self, t: Floats, rates: Floats) -> Floats:
        """ln D at the maturities `t`, from the quotes."""
        if self.kind == "par":
            return bootstrap(t, rates, self.frequency or 1)
        return -t * to_continuous(rates, self.compounding or "annual")


def quoted_by_caveat(caveat: str) -> Quoted | None:
    """The earliest model files say how a table was quoted only in its caveat."""
    if par := re.search(r"is read as par rates [^.]*?with (\d+) coupon", caveat):
        return Quoted(kind="par", frequency=int(par[1]))
    if spot := re.search(r"is read as spot rates [^.]*?with (annual|continuous) compounding", caveat):
        return Quoted(kind="spot", compounding=spot[1])
    return None


class QuotedCurve(TableCurve):
    def __init__(self, table: TableCurve, quoted: Quoted, name: str) -> None:
        super().__init__(table.times, table.logs)
        self.quoted, self.rates = quoted, quoted.rates(self.times[1:], self.logs[1:])
        pairs = zip(self.times[1:].tolist(), self.rates.tolist(), strict=True)
        self.quotes = tuple(Quote(name, quoted.kind, t, rate) for t, rate in pairs)

    def _raised(self, quotes: Collection[Quote]) -> Curve:
        rises = BASIS_POINT * np.array([quote in quotes for quote in self.quotes])
        return TableCurve(self.times, np.append(0, self.quoted.logs(self.times[1:], self.rates + rises)))
