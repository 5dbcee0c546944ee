"""One line's way from its file to the amounts that are discounted, with every step kept.

    as written -> at its unit price -> with real growth -> within its cap and floor -> in the project's prices
    -> scaled -> its uplift

Each array has an entry for each time in the line's own file, sunk or not. `placing` sets the lines of an
option side by side for discounting, and the exported workbook shows each step as a column.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from longrate.analysis.appraisal.prices import YearlyValues
from longrate.analysis.appraisal.terms import Basis, LineTerms
from longrate.analysis.discounting import factors_to_horizon
from longrate.core.arrays import Floats
from longrate.core.cashflows import Line, Prices
from longrate.core.curve import Curve
from longrate.core.errors import about
from longrate.core.timing import Label


@dataclass(frozen=True, kw_only=True, eq=False)
class LineTimes:
    """When the flows of a line fall, after its delay. Lines with the same delay share one of these."""

    basis: Basis
    labels: Sequence[Label]
    label_since_base: Floats  # Years from the base to the label.
    since_base: Floats  # Years from the base to the flow, which may fall later than its label.
    since_origin: Floats
    late: Floats  # How long after its label each flow falls.
    counts: np.ndarray  # False for a flow that is sunk.
    price_years: Floats  # The year at which a unit price is read.
    index_years: Floats  # The year at which the price index is read.

    def factors(self, curve: Curve) -> Floats:
        """The discount factor at each time. It is 0 if the flow is sunk or past the horizon."""
        values = np.zeros(len(self.counts))
        values[self.counts] = factors_to_horizon(
            curve, self.since_origin[self.counts], self.basis.timeline.offset
        )
        return values

    @property
    def price_rises(self) -> Floats:
        """The rise in prices from the base to each time. It is NaN where the index lacks the year."""
        assert self.basis.index
        return self.basis.index.ratio(self.index_years, self.basis.base_year, strict=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class LineSteps:
    """The multipliers of a line, and its amounts after each. A step that does not apply changes nothing.

    Only a flow that is `due` needs a price and an index, since their tables may lack the other years. So
    every multiplier is 1 at the other times.
    """

    terms: LineTerms
    times: LineTimes
    written: Floats  # As in the file, but signed.
    due: np.ndarray  # True for a flow that is neither zero nor sunk.
    prices: Floats  # Of a unit, for a quantity.
    growths: Floats  # Real growth, from the base to each label.
    limits: Floats  # Its rise with prices under its cap and floor, over the rise without them.
    deflators: Floats  # From the line's prices to the project's.

    @cached_property
    def priced(self) -> Floats:
        if self.terms.price is None:
            return self.written
        return self.multiplied(self.written, self.prices)

    @cached_property
    def grown(self) -> Floats:
        if self.terms.growth is None:
            return self.priced
        return self.multiplied(self.priced, self.growths)

    @cached_property
    def limited(self) -> Floats:
        if not self.terms.is_limited:
            return self.grown
        return self.multiplied(self.grown, self.limits)

    @cached_property
    def converted(self) -> Floats:
        if not self.changes_prices:
            return self.limited
        return self.multiplied(self.limited, self.deflators)

    @property
    def scaled(self) -> Floats:
        return self.converted * self.terms.mean_scale

    @property
    def uplift(self) -> Floats:
        return self.scaled * (self.terms.uplift or 0.0)

    @property
    def changes_prices(self) -> bool:
        basis = self.times.basis
        return basis.index is not None and (self.terms.prices != "real" or basis.nominal)

    def multiplied(self, amounts: Floats, multipliers: Floats) -> Floats:
        """The product for each flow that is due, and 0 for the others."""
        with np.errstate(over="ignore", invalid="ignore"):  # A value that is too large is refused later.
            return np.where(self.due, amounts * multipliers, 0.0)

    def deflators_at_every_time(self) -> Floats:
        """`deflators`, for the flows that are not due as well. It is NaN where the index lacks the year."""
        return deflators_of(self.terms.prices, self.times.index_years, self.times.basis, strict=False)


def line_steps(line: Line, terms: LineTerms, times: LineTimes) -> LineSteps:
    """Refuses a line whose price table or price index lacks a year that is needed."""
    written = line.signed
    due = times.counts & (written != 0)
    prices, growths, limits, deflators = np.ones((4, len(written)))
    if terms.price is not None:
        with about("lines", line.name, "price"):
            prices[due] = _unit_prices(terms.price, times.price_years[due]) * terms.price_scale
    if terms.growth:
        with np.errstate(over="ignore"):  # A value that is too large is refused later.
            growths[due] = (1 + terms.growth) ** times.label_since_base[due]
    if times.basis.index:
        limits[due] = limits_of(terms, terms.prices, times.index_years[due], times.basis)
        deflators[due] = deflators_of(terms.prices, times.index_years[due], times.basis)
    return LineSteps(
        terms=terms,
        times=times,
        written=written,
        due=due,
        prices=prices,
        growths=growths,
        limits=limits,
        deflators=deflators,
    )


def _unit_prices(price: float | YearlyValues, years: Floats) -> Floats | float:
    if not isinstance(price, YearlyValues):
        return price
    price.require(years, "Add a price for that year.")
    return price.at(years)


def limits_of(
    terms: LineTerms, prices: Prices, years: Floats, basis: Basis, *, strict: bool = True
) -> Floats:
    """What a cap and a floor do to amounts in `prices` that are paid in `years`.

    They hold for each year's rise on its own, from the year of those prices.
    A rise that is cut is never made up.
    """
    if basis.index is None or not terms.is_limited or prices == "nominal":
        return np.ones(1)
    source = basis.price_year if prices == "real" else float(prices)
    unlimited = basis.index.ratio(years, source, strict=strict)
    return basis.index.limited(terms.floor, terms.cap).ratio(years, source, strict=strict) / unlimited


def deflators_of(prices: Prices, years: Floats, basis: Basis, *, strict: bool = True) -> Floats:
    """The multipliers that take amounts in `prices`, paid in `years`, to the project's prices.

    Nominal curves discount each year's own prices. For them the multipliers lead to those instead, times the
    rise in prices from the base to the price year.
    """
    if basis.index is None:
        return np.ones(1)
    source: Floats | float
    if prices == "nominal":
        source = years
    elif prices == "real":
        source = basis.price_year
    else:
        source = float(prices)
    if not basis.nominal:
        return basis.index.ratio(basis.price_year, source, strict=strict)
    to_each_year = basis.index.ratio(years, source, strict=strict)
    return to_each_year * basis.index.ratio(basis.price_year, basis.base_year, strict=strict)
