"""The payments of one line on one side of a comparison, and their value at each stage between the sides."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

import numpy as np

from longrate.analysis.appraisal.beta_by_year import BetaByYear
from longrate.analysis.appraisal.line_steps import deflators_of, limits_of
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
    deflators: Floats  # With any cap and floor.

    @classmethod
    def of(cls, valuation: Valuation, unit: float = 1.0) -> list[Self]:
        """One for each line of the option, with its money multiplied by `unit`."""
        flows, lines = valuation.flows, []
        in_years = all(not isinstance(x, date) and x >= FIRST_CALENDAR_YEAR for x in flows.labels)
        for row, steps in zip(flows.line_rows, flows.steps, strict=True):
            name, curve = flows.names[row], valuation.line_curves[row]
            terms, times, due = steps.terms, steps.times, steps.due
            row_count = 1 if terms.uplift is None else 2
            labels = np.array(times.labels, float) if in_years else np.full(len(due), np.nan)
            stated_prices = flows.basis.stated_prices.get((flows.name, name))
            line = cls(
                name=name,
                value=unit * float(valuation.discounted[row : row + row_count].sum()),
                curve=curve,
                basis=flows.basis,
                terms=terms,
                prices=terms.prices if flows.basis.index else stated_prices,
                times=times.since_origin[due],
                late=times.late[due],
                years=times.index_years[due],
                labels=labels[due],
                within=times.since_origin[due] <= curve.horizon,
                figures=unit * steps.priced[due],
                growths=steps.growths[due],
                deflators=steps.limits[due] * steps.deflators[due],
            )
            lines.append(line)
        return lines

    @classmethod
    def on_timeline(cls, valuation: Valuation, option: Option, timeline: Timeline) -> list[Self]:
        """The new side's lines, with their times counted as the old side counts them."""
        _, since_origin = timeline.place(option)
        return [
            replace(line, times=since_origin[steps.due] + line.terms.delay + line.late)
            for line, steps in zip(cls.of(valuation), valuation.flows.steps, strict=True)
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
        return float(line.amounts(curve) @ factors(curve, line.times, base))

    def amounts(self, curve: Curve) -> Floats:
        """The flows in the money that a curve discounts."""
        scale = self.terms.mean_scale * (1 + (self.terms.uplift or 0))
        return scale * self.figures * self.growths * self.restating(curve)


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
    prices = _written_in(old, new, basis)
    limits = limits_of(old.terms, prices, years[changed], basis)
    deflators[changed] = limits * deflators_of(prices, years[changed], basis)
    return replace(old, basis=basis, years=years, deflators=deflators)


def _written_in(old: Payments, new: Payments | None, basis: Basis) -> Prices:
    prices = old.prices
    if prices is None:  # It is taken to be like its successor, unless it may have been indexed since.
        successor = new.prices if new else None
        if successor and (successor == "nominal" or basis.base_year == old.basis.base_year):
            return successor
        prices = "nominal" if old.curve.nominal else "real"
    dated = min(old.basis.price_year, basis.price_year) >= FIRST_CALENDAR_YEAR
    return int(old.basis.price_year) if prices == "real" and dated else prices
