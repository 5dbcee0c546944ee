"""One line, walked from its old value to its new one, a cause at a time."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np

from longrate.analysis.appraisal.beta_by_year import BetaByYear
from longrate.analysis.appraisal.placing import deflators_of
from longrate.analysis.appraisal.terms import Basis, LineTerms
from longrate.analysis.appraisal.timeline import Timeline
from longrate.analysis.appraisal.valuation import Valuation
from longrate.analysis.discounting import factors
from longrate.core.arrays import Floats
from longrate.core.cashflows import Option, Prices
from longrate.core.curve import Curve
from longrate.core.timing import FIRST_CALENDAR_YEAR

INSTANT = 1e-9
"""Years. Times that are closer than this are the same."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Payments:
    """A line's flows that are not zero, with its uplift, on one side."""

    name: str
    value: float
    curve: Curve
    basis: Basis
    terms: LineTerms
    prices: Prices | None  # None if nothing says, and nothing had to be assumed.
    times: Floats  # Since the old origin, on either side.
    late: Floats
    years: Floats  # On the calendar of this side's price index.
    labels: Floats  # NaN unless they are calendar years.
    within: np.ndarray  # Whether each is within its own curve's horizon.
    figures: Floats  # As written, or quantity times price.
    growths: Floats
    deflators: Floats

    @classmethod
    def of(cls, valuation: Valuation) -> list[Self]:
        flows, found = valuation.flows, []
        in_years = all(not isinstance(x, date) and x >= FIRST_CALENDAR_YEAR for x in flows.labels)
        labels = np.array(flows.labels if in_years else np.full(len(flows.labels), np.nan), float)
        for row, (name, terms) in enumerate(zip(flows.names, flows.terms, strict=True)):
            if flows.parents[row] is None:
                due, stated = flows.written[row] != 0, flows.basis.stated_prices.get((flows.name, name))
                line = cls(
                    name=name,
                    value=float(valuation.discounted[row : row + 1 + (terms.uplift is not None)].sum()),
                    curve=valuation.line_curves[row],
                    basis=flows.basis,
                    terms=terms,
                    prices=terms.prices if flows.basis.index else stated,
                    times=flows.since_origin[due],
                    late=flows.late[due],
                    years=flows.years[due],
                    labels=labels[due],
                    within=valuation.within[row, due],
                    figures=(flows.written[row] * flows.prices[row])[due],
                    growths=flows.growths[row, due],
                    deflators=flows.deflators[row, due],
                )
                found.append(line)
        return found

    @classmethod
    def on_clock(cls, valuation: Valuation, option: Option, clock: Timeline) -> list[Self]:
        """The new side's lines, with their times counted as the old side counts them."""
        flows, since_origin = valuation.flows, clock.place(option)[1]
        rows = [row for row, parent in enumerate(flows.parents) if parent is None]
        sources = (flows.sources[row, flows.written[row] != 0] for row in rows)
        return [
            replace(line, times=since_origin[at] + line.terms.delay + line.late)
            for line, at in zip(cls.of(valuation), sources, strict=True)
        ]

    def only(self, kept: np.ndarray) -> Self:
        arrays: dict[str, Any] = {key: x[kept] for key, x in vars(self).items() if isinstance(x, np.ndarray)}
        return replace(self, **arrays)

    def restating(self, curve: Curve) -> Floats:
        """What turns each figure into the money that a curve discounts: real, or that of its own year."""
        index, basis = self.basis.index, self.basis
        if index is None or curve.nominal == basis.nominal:
            return self.deflators
        return self.deflators * index.ratio(self.years, basis.base_year) ** (1 if curve.nominal else -1)

    def worth(self, curve: Curve, base: float) -> float:
        """The value at `base` years from the old origin. Flows past the horizon count for nothing."""
        line = self.only(self.times <= curve.horizon)
        if isinstance(curve, BetaByYear):
            curve = curve.seen_from(base)
        scale = self.terms.mean_scale * (1 + (self.terms.uplift or 0))
        return scale * float(
            line.figures * line.growths * line.restating(curve) @ factors(curve, line.times, base)
        )


def repriced(old: Payments, new: Payments | None, basis: Basis, base: float) -> Payments:
    """The old estimates in the new side's prices, by the new side's index.

    A figure that is the same on both sides was not estimated again, so it is taken just as the new side
    takes it. Any other is brought from the prices in which it was written.
    """
    years = (basis.base_year + old.times - old.late - base).round(9)
    years = np.where(basis.by_label & ~np.isnan(old.labels), old.labels, years)
    deflators, changed = np.ones(len(years)), np.ones(len(years), bool)
    if new is not None:
        before, after = ((line.times - line.late).round(9) for line in (old, new))
        _, here, there = np.intersect1d(before, after, return_indices=True)
        same = np.isclose(np.abs(old.figures[here]), np.abs(new.figures[there]), rtol=1e-12, atol=0)
        here, there = here[same], there[same]
        years[here], deflators[here], changed[here] = new.years[there], new.deflators[there], False
    terms = replace(old.terms, prices=_written_in(old, new, basis))
    deflators[changed] = deflators_of(terms, years[changed], basis)
    return replace(old, basis=basis, years=years, deflators=deflators)


def _written_in(old: Payments, new: Payments | None, basis: Basis) -> Prices:
    prices = old.prices
    if prices is None:  # It is taken to be like its successor, unless it may have been indexed since.
        successor = new and new.prices
        if successor and (successor == "nominal" or basis.base_year == old.basis.base_year):
            return successor
        prices = "nominal" if old.curve.nominal else "real"
    dated = min(old.basis.price_year, basis.price_year) >= FIRST_CALENDAR_YEAR
    return int(old.basis.price_year) if prices == "real" and dated else prices
