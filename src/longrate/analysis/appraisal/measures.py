"""An option's measures of value, on its own or on its difference from another option.

References
----------
HM Treasury, The Green Book (October 2026), 6.92 and Table 10 for the four measures, and 7.11 for the weights.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from longrate.analysis.appraisal.valuation import ROUNDING, Flows, Valuation, net_of, ratio
from longrate.core.arrays import Floats
from longrate.core.cashflows import plain_name
from longrate.numerics.roots import internal_rates

_Group = TypeVar("_Group", bound=Hashable)
DEFAULT_CATEGORIES = {
    "cost": "Other costs",
    "benefit": "Other benefits",
    "damage": "Damages",
    "payment": "Payments",
}


class Category(NamedTuple):
    name: str
    is_cost: bool


def categories_of(flows: Flows) -> list[Category]:
    """One for each row."""
    return [
        Category(terms.category or DEFAULT_CATEGORIES[role], bool(is_cost))
        for terms, role, is_cost in zip(flows.terms, flows.roles, flows.is_cost, strict=True)
    ]


class ByTime(NamedTuple):
    since_base: Floats
    amounts: Floats
    discounted: Floats


@dataclass(frozen=True, eq=False)
class Measures:
    """With an `other`, each is a measure of the option's flows less the other's.

    Lines of one name in the two options are the same line, apart from case and spacing.
    """

    option: Valuation
    other: Valuation | None = None

    @property
    def sides(self) -> list[tuple[int, Valuation]]:
        """Each option, with the sign that it counts with."""
        return [(1, self.option), (-1, self.other)] if self.other else [(1, self.option)]

    @property
    def costs(self) -> float:
        return sum(sign * side.pv_costs for sign, side in self.sides)

    @property
    def benefits(self) -> float:
        return sum(sign * side.pv_benefits for sign, side in self.sides)

    @property
    def uplifts(self) -> float:
        """The part of the costs that uplifts add."""
        return sum(
            -sign * float(side.line_values[side.flows.is_cost & side.flows.is_uplift].sum())
            for sign, side in self.sides
        )

    @property
    def npv(self) -> float:
        return self.benefits - self.costs

    @property
    def net_cost(self) -> float:
        """The costs less any benefits; or the burden, where the lines are one."""
        return -self.option.flows.sense * self.npv

    @property
    def bcr(self) -> float | None:
        return ratio(self.benefits, self.costs, sum(side.gross_costs for _, side in self.sides))

    @cached_property
    def by_time(self) -> ByTime:
        """The net flow at every time that either option has."""
        every_time = np.concatenate([side.flows.since_base for _, side in self.sides])
        _, first, columns = np.unique(every_time.round(9), return_index=True, return_inverse=True)

        def net(table_of: Callable[[Valuation], Floats]) -> Floats:
            tables = [sign * table_of(side) for sign, side in self.sides]
            totals = np.concatenate([table.sum(axis=0) for table in tables])
            sizes = np.concatenate([np.abs(table).sum(axis=0) for table in tables])
            return net_of(np.bincount(columns, totals), np.bincount(columns, sizes))

        return ByTime(every_time[first], net(lambda x: x.flows.amounts), net(lambda x: x.discounted))

    @cached_property
    def irr(self) -> tuple[float, ...]:
        if self.other is None:
            return self.option.irr
        return internal_rates(self.by_time.amounts, self.by_time.since_base, self.option.flows.compounding)

    @property
    def annual_value(self) -> float | None:
        """The level amount with the same value, over the years of the option that lasts longer.

        Options that are ranked by annual value would each be renewed, so each has its own years.
        """
        annuities = [side.annuity for _, side in self.sides]
        if self.option.flows.basis.rank_by == "annual-value" and any(annuities):
            return sum(sign * side.npv * side.rank_factor for sign, side in self.sides)
        are_known = all(side.annuity or not side.npv for _, side in self.sides)
        return self.npv / max(annuities) if are_known and any(annuities) else None

    @cached_property
    def payback(self) -> float | None:
        """The years from the base after which the discounted running total stays above zero."""
        t, _, discounted = self.by_time
        is_above = self.option.flows.sense * discounted.cumsum() > ROUNDING * np.abs(discounted).sum()
        stays_above = np.logical_and.accumulate(is_above[::-1])[::-1]
        return float(t[stays_above][0]) if stays_above.any() else None

    def _summed(self, entries: Callable[[Valuation], Iterator[tuple[_Group, float]]]) -> dict[_Group, float]:
        """Each side's entries, added up by group. What cancels gives 0, and no rounding error."""
        groups: dict[_Group, list[float]] = {}
        for sign, side in self.sides:
            for group, value in entries(side):
                groups.setdefault(group, []).append(sign * value)
        return {group: float(net_of(sum(x), sum(map(abs, x)))) for group, x in groups.items()}

    @cached_property
    def _spellings(self) -> dict[tuple[str, ...], str]:
        names = [name for _, side in self.sides for name in (*side.lines, *side.outputs)]
        return {plain_name(name): name for name in reversed(names)}

    def _spelt(self, name: str) -> str:
        """A name as it first appears."""
        return self._spellings.get(plain_name(name), name)

    def _by_line(self, values: Callable[[Valuation], Floats]) -> dict[str, float]:
        return self._summed(lambda x: zip(map(self._spelt, x.flows.names), values(x).tolist(), strict=True))

    @cached_property
    def lines(self) -> dict[str, float]:
        return self._by_line(lambda x: x.line_values)

    @cached_property
    def undiscounted_lines(self) -> dict[str, float]:
        return self._by_line(lambda x: x.flows.amounts.sum(axis=1))

    @property
    def switching_values(self) -> dict[str, float | None]:
        """The change in each line, as a share of it and in both options, that leaves the figure at zero.

        A line's uplift and its residual value move with it.
        """
        margin = sum(sign * side.npv * side.rank_factor for sign, side in self.sides)
        values = self._by_line(lambda x: x.whole_line_values * x.rank_factor)
        return {name: -margin / value if value else None for name, value in values.items()}

    @cached_property
    def categories(self) -> dict[Category, float]:
        """Present values, with money in positive."""

        def entries(side: Valuation) -> Iterator[tuple[Category, float]]:
            return zip(categories_of(side.flows), side.line_values.tolist(), strict=True)

        return self._summed(entries)

    @property
    def weighted_npv(self) -> float:
        return sum(
            sign * float(side.line_values @ [terms.weight or 1.0 for terms in side.flows.terms])
            for sign, side in self.sides
        )

    @cached_property
    def _public_costs(self) -> Floats:
        """Of each line that falls on the public sector. A receipt is negative."""
        return np.concatenate(
            [
                -sign * side.flows.sense * side.line_values[[terms.public for terms in side.flows.terms]]
                for sign, side in self.sides
            ]
        )

    @property
    def public_cost(self) -> float:
        return float(self._public_costs.sum())

    @property
    def return_on_public_cost(self) -> float | None:
        """The benefits less the other costs, over the public sector's costs."""
        return ratio(self.public_cost - self.net_cost, self.public_cost, np.abs(self._public_costs).sum())

    @cached_property
    def outputs(self) -> dict[str, float]:
        """The discounted quantity of each output."""
        return self._summed(lambda x: ((self._spelt(name), value) for name, value in x.outputs.items()))

    def output(self, name: str) -> float:
        return self.outputs.get(self._spelt(name), 0.0)

    def unit_cost(self, name: str) -> float | None:
        return self.net_cost / self.output(name) if self.output(name) > 0 else None

    @property
    def unit_costs(self) -> dict[str, float | None]:
        return {name: self.unit_cost(name) for name in self.outputs}
