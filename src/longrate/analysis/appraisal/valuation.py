"""One option under one curve."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from longrate.analysis.appraisal.beta_by_year import parts_of
from longrate.analysis.appraisal.line_steps import LineSteps
from longrate.analysis.appraisal.rate_risk import QuoteRisk, RateRisk, rate_risks
from longrate.analysis.appraisal.residuals import Residual
from longrate.analysis.appraisal.terms import Basis, LineTerms
from longrate.analysis.appraisal.uncertainty import Figure
from longrate.analysis.discounting import factors, factors_to_horizon, too_large
from longrate.core.arrays import Floats
from longrate.core.cashflows import Burden, LineRole, Role
from longrate.core.compounding import Compounding, from_continuous
from longrate.core.curve import Curve, Quote
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.core.timing import Label
from longrate.numerics.roots import internal_rates

PERIOD_ENDS = (30, 75, 125, 200, 300)
"""Years from the base that divide a value into periods: the edges of the UK's bands."""
ROUNDING = 1e-12
"""A sum that is smaller than this share of the sizes of its terms is only rounding."""
_LONGEST_ANNUITY = 10_000
_RECURRING = 4  # An option with flows at this many times is over when they stop.


class Sunk(NamedTuple):
    """An option's flows that fall before the base, and are left out."""

    labels: Sequence[Label]
    since_base: Floats  # To each label.
    amounts: Floats  # As in the file, but signed, with a row for each of its lines.


@dataclass(frozen=True, kw_only=True, eq=False)
class Flows:
    """An option's flows that count, with a row for each line and a column for each time.

    Costs and damages are negative, except in a `burden`, whose lines count as written. An uplift has a row of
    its own, after its parent's, and shares everything with it but its name. A residual value follows them.
    """

    name: str
    labels: Sequence[Label]  # After any delay.
    since_base: Floats  # To each flow, which may fall later than its label.
    since_origin: Floats
    sunk: Sunk
    years: Floats  # The labels on the calendar of the price index.
    basis: Basis
    names: Sequence[str]
    file_lines: Sequence[str]  # The name of the file's line that each row comes from.
    roles: Sequence[LineRole]
    terms: Sequence[LineTerms]
    parents: Sequence[int | None]  # For an uplift, the row of its line.
    written: Floats  # As in the file, but signed.
    converted: Floats  # At their unit price, with real growth, and in the project's prices.
    steps: Sequence[LineSteps]  # How each row but the uplifts got there, at the file's own times.
    residuals: Mapping[str, Residual]  # By the name of the asset's line.
    burden: Burden | None
    outputs: "Flows | None" = None  # Its quantities, which go through the same steps.
    on_basis: "Callable[[Basis], Flows] | None" = None  # Places the same option again, on another basis.

    @cached_property
    def with_more_inflation(self) -> "Flows | None":
        """With a basis point more inflation in every year after the base. None if there is no price index."""
        basis = self.basis
        if basis.index is None or self.on_basis is None:
            return None
        price_years = [each.prices for each in self.terms if isinstance(each.prices, int)]
        earliest = min([basis.price_year, *price_years, *self.years[:1]])
        return self.on_basis(replace(basis, index=basis.index.raised_after(basis.base_year, earliest)))

    @property
    def offset(self) -> float:
        """Years from the origin to the base."""
        return self.basis.timeline.offset

    @property
    def compounding(self) -> Compounding:
        return self.basis.compounding

    @cached_property
    def line_rows(self) -> list[int]:
        """The row of each of `steps`."""
        return [row for row, parent in enumerate(self.parents) if parent is None]

    @cached_property
    def unscaled(self) -> Floats:
        """The amounts at a scale of 1."""
        shares = np.array([terms.uplift or 0.0 for terms in self.terms])
        shares[self.line_rows] = 1
        with np.errstate(over="ignore", invalid="ignore"):  # A value that is too large is refused later.
            return self.converted * shares[:, None]

    def with_uplifts(self, by_row: Floats) -> Floats:
        """Each row's number, plus that of its uplift if it has one."""
        totals = by_row.copy()
        for row, parent in enumerate(self.parents):
            if parent is not None:
                totals[parent] += by_row[row]
        return totals

    def inflated_for(self, curve: Curve) -> Floats | float:
        """Where real amounts meet a nominal curve: the rise in prices from the base to each time."""
        if not curve.nominal or self.basis.nominal or self.basis.index is None:
            return 1.0
        years = np.where(self.written.any(axis=0), self.years, self.basis.base_year)
        return self.basis.index.ratio(years, self.basis.base_year)

    @property
    def sense(self) -> int:
        """1 if a higher value is better, and -1 if a lower one is."""
        return -1 if self.burden else 1

    @cached_property
    def amounts(self) -> Floats:
        return self.unscaled * np.array([each.mean_scale for each in self.terms])[:, None]

    @cached_property
    def is_cost(self) -> np.ndarray:
        return np.array([role == "cost" and not self.burden for role in self.roles])

    @cached_property
    def is_uplift(self) -> np.ndarray:
        return np.array([parent is not None for parent in self.parents])

    @cached_property
    def life(self) -> tuple[float, float]:
        """The years from the origin to the option's first time and its last. Empty years may follow that."""
        t = self.since_origin
        if not len(t):
            return 0.0, 0.0
        due = t[self.written.any(axis=0)]
        return t[0], due[-1] if len(due) >= _RECURRING else t[-1]

    @cached_property
    def irr(self) -> tuple[float, ...]:
        return internal_rates(_net(self.amounts), self.since_base, self.compounding)


@dataclass(frozen=True, eq=False)
class Scheme:
    """How one row of results discounts: a curve, and another for each line with its own beta or curve."""

    name: str
    curve: Curve
    by_line: Mapping[tuple[str, str], Curve]  # By the option's name and the line's.
    of_workbook: bool = False  # It is a workbook's own discounting, shown beside the curves compared.


@dataclass(frozen=True, eq=False, repr=False)
class Valuation:
    """Flows past a curve's horizon are in `beyond_horizon`, undiscounted, and in no other number."""

    flows: Flows
    scheme: Scheme

    def __repr__(self) -> str:
        return f"<{self.option} under {self.curve}: {self.npv:.10g}{'' if self.complete else ', cut'}>"

    @property
    def option(self) -> str:
        return self.flows.name

    @property
    def curve(self) -> str:
        return self.scheme.name

    @cached_property
    def line_curves(self) -> list[Curve]:
        return [self.scheme.by_line.get((self.option, x), self.scheme.curve) for x in self.flows.file_lines]

    @cached_property
    def curves(self) -> list[Curve]:
        return list(dict.fromkeys(self.line_curves))

    @cached_property
    def within(self) -> np.ndarray:
        return self.flows.since_origin <= np.array([curve.horizon for curve in self.line_curves])[:, None]

    @cached_property
    def discounted(self) -> Floats:
        return self._discounted(self.flows.amounts)

    @cached_property
    def unscaled_values(self) -> Floats:
        """Each line's present value at a scale of 1."""
        return self._discounted(self.flows.unscaled).sum(axis=1)

    def _discounted(self, amounts: Floats) -> Floats:
        by_curve = {curve: x * self.flows.inflated_for(curve) for curve, x in self._own_factors.items()}
        with np.errstate(over="ignore"):
            values = amounts * np.array([by_curve[curve] for curve in self.line_curves])
            if not math.isfinite(np.abs(values).sum()):
                raise too_large(self.scheme.curve)
        return values

    def factors(self, curve: Curve) -> Floats:
        """The factor at each time, and 0 past the horizon."""
        return factors_to_horizon(curve, self.flows.since_origin, self.flows.offset)

    @cached_property
    def line_values(self) -> Floats:
        return self.discounted.sum(axis=1)

    @cached_property
    def lines(self) -> dict[str, float]:
        return dict(zip(self.flows.names, self.line_values.tolist(), strict=True))

    @cached_property
    def whole_line_values(self) -> Floats:
        """`line_values`, where each line of the file includes its uplift and its residual value."""
        totals, rows = self.line_values.copy(), {name: row for row, name in enumerate(self.flows.names)}
        for row, (name, line) in enumerate(zip(self.flows.names, self.flows.file_lines, strict=True)):
            if name != line:
                totals[rows[line]] += self.line_values[row]
        return totals

    @cached_property
    def of_outputs(self) -> "Valuation | None":
        return Valuation(self.flows.outputs, self.scheme) if self.flows.outputs else None

    @property
    def outputs(self) -> dict[str, float]:
        """The discounted quantity of each output."""
        return self.of_outputs.lines if self.of_outputs else {}

    @property
    def npv(self) -> float:
        return self.pv_benefits - self.pv_costs

    @property
    def merit(self) -> float:
        """What options are ranked by: more is always better."""
        return self.flows.sense * self.npv * self.rank_factor

    @property
    def rank_factor(self) -> float:
        """What turns a present value into the figure that options are ranked by."""
        if self.flows.basis.rank_by != "annual-value":
            return 1.0
        if not self.annuity and self.npv:
            raise InputError(
                f"{self.option} runs for over {_LONGEST_ANNUITY:,} years, so it has no annual value. Give "
                f"{Setting('rank_by', 'npv')}."
            ).about("rank_by")
        return 1 / self.annuity if self.annuity else 0.0

    @cached_property
    def pv_costs(self) -> float:
        return 0.0 - float(self.discounted[self.flows.is_cost].sum())

    @cached_property
    def pv_benefits(self) -> float:
        return float(self.discounted[~self.flows.is_cost].sum())

    @cached_property
    def gross_costs(self) -> float:
        """The sizes of the cost lines, with no credit set against them."""
        return float(np.abs(self.line_values[self.flows.is_cost]).sum())

    @property
    def bcr(self) -> float | None:
        return ratio(self.pv_benefits, self.pv_costs, self.gross_costs)

    @property
    def irr(self) -> tuple[float, ...]:
        return self.flows.irr

    @cached_property
    def complete(self) -> bool:
        return not self.flows.amounts[~self.within].any()

    @property
    def beyond_horizon(self) -> float:
        return float(self.flows.amounts[~self.within].sum())

    @property
    def betas(self) -> list[float]:
        return sorted(
            {each.beta for curve in self.curves for each in parts_of(curve) if each.beta is not None}
        )

    @cached_property
    def figure(self) -> Figure:
        """The net present value, with its uncertainty."""
        return sum(map(self._uncertainty, self.curves), Figure(self.npv))

    @property
    def standard_error(self) -> float:
        return self.figure.standard_error

    @property
    def low(self) -> float | None:
        return self.figure.interval[0]

    @property
    def high(self) -> float | None:
        return self.figure.interval[1]

    def _uncertainty(self, curve: Curve) -> Figure:
        """How the lines on one curve change in value under each of its replicates and draws."""
        inside = self.flows.since_origin <= curve.horizon
        t = np.maximum(np.append(self.flows.since_origin[inside], self.flows.offset), 0)
        net = self.flows.amounts[[each is curve for each in self.line_curves]].sum(axis=0)
        net = (net * self.flows.inflated_for(curve))[inside]

        def shifts(others: Sequence[Curve]) -> Floats:
            # An extreme draw may overflow. It stays extreme, which is all that a quantile needs.
            logs = (other.log_discount(t) for other in others)
            values = np.array([net @ np.exp(np.minimum(each[:-1] - each[-1], 600)) for each in logs])
            return values - net @ self.factors(curve)[inside]

        draws = {curve.provenance or curve: shifts(curve.draws)} if curve.draws else {}
        return Figure(0.0, {source: shifts(each) for source, each in curve._simulations().items()}, draws)

    @cached_property
    def equivalent_rate(self) -> float | None:
        """The flat rate that gives the discounted flows the same value, if just one does."""
        net = _net(self.flows.amounts * self.within)
        later = self.flows.since_base != 0
        value = self.discounted[:, later].sum()
        times = np.append(0.0, self.flows.since_base[later])
        rates = internal_rates(np.append(-value, net[later]), times, self.flows.compounding)
        return rates[0] if len(rates) == 1 else None

    @property
    def annuity_curve(self) -> Curve:
        return self.curves[0] if len(self.curves) == 1 else self.scheme.curve

    @cached_property
    def annuity_times(self) -> Floats:
        """Each year of the option's life within the horizon, from the origin."""
        (first, last), horizon = self.flows.life, self.annuity_curve.horizon
        if last - first > _LONGEST_ANNUITY or not len(self.flows.labels):
            return np.empty(0)
        return np.arange(first, min(last, horizon) + 1e-9).clip(max=horizon)

    @cached_property
    def annuity_factors(self) -> Floats:
        return factors(self.annuity_curve, self.annuity_times, self.flows.offset)

    @cached_property
    def annuity(self) -> float:
        """The value of 1 in each of those years."""
        return float(self.annuity_factors.sum())

    @property
    def equivalent_annual_value(self) -> float | None:
        """The level amount with the same value, paid each year from the first flow to the last."""
        return self.npv / self.annuity if self.annuity else None

    def duration(self, role: Role | None = None) -> float | None:
        """Years from the base, averaged with the present values of the costs, the benefits or the net."""
        values = self._by_time(role)
        return float(values @ self.flows.since_base / values.sum()) if values.sum() else None

    @cached_property
    def rate_risk(self) -> RateRisk:
        """For a rise in the rates of every curve that its lines have."""
        (risk,) = rate_risks(_net(self.discounted)[None], self.flows.since_base)
        return self._with_market_risk(risk, slice(None))

    @cached_property
    def line_rate_risks(self) -> dict[str, RateRisk]:
        risks = enumerate(rate_risks(self.discounted, self.flows.since_base))
        return {
            self.flows.names[row]: self._with_market_risk(risk, slice(row, row + 1)) for row, risk in risks
        }

    def _with_market_risk(self, risk: RateRisk, rows: slice) -> RateRisk:
        if self._inflation_changes is not None:
            risk = replace(risk, inflation=float(self._inflation_changes[rows].sum()))
        if not self._quote_changes:
            return risk
        quotes = tuple(QuoteRisk(quote, float(x[rows].sum())) for quote, x in self._quote_changes.items())
        return replace(risk, quotes=quotes, all_quotes=float(self._all_quotes_change[rows].sum()))

    @cached_property
    def _inflation_changes(self) -> Floats | None:
        """What a rise in inflation does to each line. The curves stay as they are, real or nominal."""
        flows = self.flows.with_more_inflation
        if flows is None or self.scheme.of_workbook:
            return None
        changes = Valuation(flows, self.scheme).line_values - self.line_values
        return np.where(np.abs(changes) <= ROUNDING * np.abs(self.discounted).sum(axis=1), 0.0, changes)

    @cached_property
    def _quote_changes(self) -> dict[Quote, Floats]:
        """What each quote's rise does to each line. A quote moves every curve that is built from it."""
        changes: dict[Quote, Floats] = {}
        for curve in self.curves:
            for quote, raised in curve._each_quote_raised.items():
                changes[quote] = changes.get(quote, 0.0) + self._change_under(raised, in_place_of=curve)
        return changes

    @cached_property
    def _all_quotes_change(self) -> Floats:
        changes = [self._change_under(each._raised(each.quotes), in_place_of=each) for each in self.curves]
        return np.sum(changes, axis=0)

    def _change_under(self, other: Curve, in_place_of: Curve) -> Floats:
        """The change in each line's value."""
        rise = (self.factors(other) - self._own_factors[in_place_of]) * self.flows.inflated_for(in_place_of)
        return self.flows.amounts @ rise * [curve is in_place_of for curve in self.line_curves] + 0.0

    @cached_property
    def _own_factors(self) -> dict[Curve, Floats]:
        return {curve: self.factors(curve) for curve in self.curves}

    def by_period(self, role: Role | None = None) -> Floats:
        periods = np.searchsorted(PERIOD_ENDS, self.flows.since_base)
        return np.bincount(periods, self._by_time(role)).astype(float)

    @cached_property
    def implied_rates(self) -> Floats:
        """The spot rate that the lines together imply at each time. NaN where there is none."""
        with np.errstate(all="ignore"):
            ratio = self._by_time(None) / _net(self.flows.amounts * self.within)
            rates = from_continuous(-np.log(ratio) / self.flows.since_base, self.flows.compounding)
        return np.where(np.isfinite(rates) & (self.flows.since_base > 0) & np.isfinite(ratio), rates, np.nan)

    def _by_time(self, role: Role | None) -> Floats:
        rows = slice(None) if role is None else self.flows.is_cost == (role == "cost")
        return self.discounted[rows].sum(axis=0)


def ratio(benefit: float, cost: float, gross_costs: float) -> float | None:
    """None unless the cost is positive, and more than the rounding of the sums that it comes from."""
    return benefit / cost if cost > ROUNDING * gross_costs else None


def net_of(totals: ArrayLike, sizes: ArrayLike) -> Floats:
    """`totals`, with 0 for each that is only the rounding error of terms whose sizes add up to `sizes`."""
    return np.where(np.abs(totals) <= 1e-14 * np.asarray(sizes), 0.0, totals)


def _net(amounts: Floats) -> Floats:
    """The sum over lines."""
    return net_of(amounts.sum(axis=0), np.abs(amounts).sum(axis=0))
