"""One present value taken apart, and proved against the value that the workbook saved for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from longrate.core.errors import InputError
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.factors import Rate
from longrate.files.reader.present_values.flows import Flow, outer_flows
from longrate.files.reader.present_values.lines import TracedLine, lines_of
from longrate.files.reader.present_values.rates import Discounting, discounting_in
from longrate.files.reader.present_values.terms import (
    Amount,
    Discounted,
    MarkKind,
    Marks,
    Term,
    from_the_top,
    marked,
    terms_of,
)
from longrate.files.reader.present_values.times import Timing, timing_of
from longrate.files.reader.present_values.tracer import Tracer
from longrate.files.reader.present_values.typed_factors import TypedFactors

_MOST_PERIODS = 100_000


class NoPresentValue(InputError):
    """A cell cannot be taken apart."""


@dataclass(frozen=True, eq=False)
class Breakdown:
    graph: FormulaGraph
    cell: Address
    saved: float
    terms: Sequence[Term]
    marks: Marks  # Of the discounted cells on the way to the terms.
    discounting: Discounting
    tracer: Tracer

    @cached_property
    def label(self) -> str:
        caption = captions.nearest(self.graph, self.cell)
        return caption.text if caption else ""

    @cached_property
    def outer(self) -> list[Flow]:
        """The cells that meet the factors, before any is split into lines."""
        return outer_flows(self.terms, self.graph, self._first_discounted)

    @cached_property
    def nodes(self) -> list[Discounted]:
        """The cells of discounted values that it rests on."""
        root = self.tracer.cell(self.cell)
        return [node for node in from_the_top(root) if node.cell] if isinstance(root, Discounted) else []

    @cached_property
    def _first_discounted(self) -> set[Address]:
        """The cells that come just before the first of a run of discounted values. They hold year 0."""
        cells = [node.cell for node in self.nodes if node.cell and 0 < node.last <= 1]
        return {x._replace(row=x.row - 1) for x in cells} | {x._replace(column=x.column - 1) for x in cells}

    @cached_property
    def lines(self) -> list[TracedLine]:
        return lines_of(self.outer, self.graph)

    @cached_property
    def flows(self) -> np.ndarray:
        """The flows of every line, other than zeros. There must be a line."""
        all_flows = np.concatenate([line.flows for line in self.lines])
        return all_flows[all_flows["value"] != 0]

    @cached_property
    def timing(self) -> Timing:
        return timing_of(self.outer, self.graph)

    @cached_property
    def has_both_sides(self) -> bool:
        amounts = self.flows["weight"] * self.flows["value"]
        return bool(amounts.min() < 0 < amounts.max())

    def years(self, periods: Any) -> Any:
        """A number of periods, or an array of them, in years."""
        return np.round(periods / (self.timing.periods_a_year or 1), 11)

    @cached_property
    def rate(self) -> float | None:
        """The annual rate that gives every factor, if one does."""
        years, factors = self.years(self.flows["periods"]), self.flows["factor"]
        far = np.abs(years).argmax()
        if not years[far] or factors[far] <= 0:
            return None
        force = -math.log(factors[far]) / years[far]
        fits = -0.5 < force < 5 and np.allclose(factors, np.exp(-force * years), rtol=1e-7, atol=0)
        return round(math.expm1(force), 10) if fits else None


class Workings:
    """The tracers of one workbook, which remember what they have expanded."""

    def __init__(self, graph: FormulaGraph, *, any_falling: bool = False) -> None:
        self.graph = graph
        self.survey = Tracer(graph, TypedFactors(graph, any_falling=any_falling))
        self._by_rates: dict[tuple[TypedFactors, frozenset[Rate]], Tracer] = {}
        self._breakdowns: dict[Address, Breakdown] = {}

    @classmethod
    def of(cls, graph: FormulaGraph) -> "Workings":
        return graph.remembered(cls, lambda: cls(graph))

    def breakdown(self, cell: Address) -> Breakdown:
        """Take a cell apart. Once its discount rates are known, it is traced again for those alone."""
        if cell not in self._breakdowns:
            survey = self.survey
            if not isinstance(survey.cell(cell), Discounted):
                survey = Tracer(self.graph, TypedFactors(self.graph, any_falling=True))
            terms, marks = terms_of(self._discounted(survey, cell), self.graph)
            discounting = discounting_in(terms, self.graph)
            tracer = self.tracer(discounting.rates, survey.typed)
            root = self._discounted(tracer, cell)
            terms, marks = terms_of(root, self.graph)
            if not (max(-root.first, root.last) <= _MOST_PERIODS and math.isfinite(root.size)):
                raise NoPresentValue(
                    f"{self.graph.file}: {cell} discounts by more than {_MOST_PERIODS:,} periods."
                )
            self._breakdowns[cell] = Breakdown(
                self.graph, cell, root.value, terms, marks, discounting, tracer
            )
        return self._breakdowns[cell]

    def tracer(self, rates: frozenset[Rate], typed: TypedFactors | None = None) -> Tracer:
        survey = self.survey
        typed = typed or survey.typed
        if (typed, rates) not in self._by_rates:
            self._by_rates[typed, rates] = Tracer(
                self.graph, typed, rates, survey if typed is survey.typed else None
            )
        return self._by_rates[typed, rates]

    def _discounted(self, tracer: Tracer, cell: Address) -> Discounted:
        traced = tracer.cell(cell)
        if not isinstance(traced, Discounted):
            raise NoPresentValue(f"{self.graph.file}: {self._why_not(cell, traced)}")
        return traced

    def _why_not(self, cell: Address, traced: object) -> str:
        if not isinstance(traced, Amount):
            return f"{cell} holds a factor, and no present value."
        if why := why_unfollowed(cell, traced):
            return why
        if not self.graph.has_formula(cell):
            return f"{cell} holds no formula."
        if any(mark.kind is MarkKind.FROM_PRESENT_VALUE for mark in traced.marks):
            return f"{cell} is worked out from present values, but is no sum of discounted flows itself."
        return f"no discounting was found in {cell}, or in the cells that it draws on."


def why_unfollowed(cell: Address, traced: Amount) -> str:
    """The formula that keeps a cell from being taken apart, if there is one. The cell's own comes first."""
    marks = sorted(marked(traced.marks, MarkKind.UNFOLLOWED), key=lambda mark: mark.cell != cell)
    if not marks:
        return ""
    what = "it" if marks[0].cell == cell else f"the present value in {cell}"
    return f"{marks[0].cell} {marks[0].cause}, so {what} cannot be taken apart."
