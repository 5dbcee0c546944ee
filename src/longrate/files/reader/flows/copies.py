"""Lines that are others accumulated or discounted, and the quantities and prices behind a line."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from longrate.files.flow_lines import Reason
from longrate.files.reader.flows.entries import AGAINST, Entry, Terms
from longrate.files.reader.flows.relations import (
    COPIES,
    Kind,
    LineRelation,
    LineRelations,
    Trust,
    holds,
    is_total,
    sources,
)
from longrate.files.reader.sums import ends_at, is_uneven, is_varied, may_discount, may_multiply
from longrate.files.units import is_price, measure_in

_FIRST = 8
"""So many times are enough to tell most pairs of lines apart."""


def falls(line: Entry) -> bool:
    values = line.amounts
    return bool(0.5 < values[0] <= 1 and 0 < values[-1] < values[0] and (np.diff(values) <= 0).all())


def holds_discount_factors(line: Entry) -> bool:
    """Whether a line holds discount factors, and not those for wear or decay."""
    words_allowed = 1 if line.label.says("factor_alone") else 0  # "Factor", but not "Wear factor".
    bare = len(line.label.topic) == words_allowed
    return (line.label.working is Reason.FACTOR or bare) and falls(line)


def is_money(line: Entry) -> bool:
    copied = line.aside is not None and line.aside.reason in (Reason.PRESENT_VALUE, Reason.RUNNING_TOTAL)
    return bool(line.peak) and (line.aside is None or copied)


def copy_of(proposal: LineRelation, factors: Iterable[Entry]) -> LineRelation | None:
    """The running total or the discounted copy of a proposal's terms that its line is, if it is either."""
    proposals = [
        replace(proposal, kind=Kind.RUNNING_TOTAL),
        *(replace(proposal, kind=Kind.DISCOUNTED, factors=each) for each in factors),
        replace(proposal, kind=Kind.DISCOUNTED),
    ]
    relation = next(filter(holds, proposals), None)
    if relation is None or (trust := _trust(relation)) is None:
        return None
    return replace(relation, trust=trust)


def _trust(copy: LineRelation) -> Trust | None:
    """How far a copy can be trusted.

    Any steady line is the present value of one that grows, so the numbers alone may show nothing.
    """
    line, label = copy.line, copy.line.label
    alike = label.stated is None or all(term.stated in (None, label.stated) for term in copy.terms)
    akin = not label.topic.difference(*(term.label.subject for term in copy.terms))
    if _is_borne_out(copy) or (akin and alike and _says_copy(line)):
        return Trust.SURE
    plain_name = line.stated is None and label.side == "open" and is_varied(line.amounts)
    if label.may_say_discounted or plain_name or (not label.stated and is_uneven(line.amounts)):
        return Trust.LIKELY
    return Trust.POSSIBLE if alike and (copy.by_formula or akin or is_uneven(line.amounts)) else None


def _is_borne_out(copy: LineRelation) -> bool:
    """Whether its name, its formula or the table's own factors show that a line is worked out."""
    line, label = copy.line, copy.line.label
    if line.is_named_as_sum or label.is_result or copy.factors:
        return True
    if line.aside:
        return not (line.aside.doubt and label.topic)
    return copy.by_formula and not label.stated


def _says_copy(line: Entry) -> bool:
    """Whether a line is named like "Costs at 5%" or "Costs to date", or is a second, uneven "Costs"."""
    label = line.label
    timed = label.topic != label.subject or (not label.topic and is_uneven(line.amounts))
    return label.may_say_discounted or (timed and bool(label.stated))


def product_of(line: Entry, among: list[Entry], *, by_formula: bool) -> LineRelation | None:
    """The relation by which a line is a quantity times a price, if two lines `among` these give it."""
    for pair in combinations(list(filter(_may_be_factor, (x for x in among if x.peak)))[:3], 2):
        sure = by_formula or not all(factor.may_count for factor in pair)  # A unit shows one to be no money.
        product = LineRelation(Kind.PRODUCT, line, dict.fromkeys(pair, 1), by_formula)
        if _may_multiply(line, *pair) and holds(product) and (by_formula or is_varied(line.amounts)):
            return product if sure else replace(product, trust=Trust.LIKELY)
    return None


def _may_multiply(line: Entry, one: Entry, other: Entry) -> bool:
    """A quick sieve: at its last time the line is their product, in some power of a thousand."""
    value, product = abs(line.amounts[-1]), abs(one.amounts[-1] * other.amounts[-1])
    return any(abs(value - product * 1000.0**power) <= 0.01 * line.peak for power in range(-3, 4))


def _may_be_factor(line: Entry) -> bool:
    """Whether a line may be a quantity or a price. One under 3 is an index, unless named as a price."""
    if line.aside:
        priced = line.aside.reason is Reason.QUANTITY or is_price(line.cells.unit or measure_in(line.name))
        return priced or (line.aside.reason is Reason.NOT_MONEY and line.peak > 3)
    return line.peak > 3 and not (line.label.stated and line.label.kinds & {"cost", "benefit", "income"})


class CopyFinder:
    """Tries each line against the net, each side, and the other lines that pass a quick sieve."""

    def __init__(self, lines: list[Entry], relations: LineRelations) -> None:
        self.lines, self.relations = lines, relations
        self.factors = [line for line in lines if line.aside and holds_discount_factors(line)]
        early = np.column_stack([line.amounts[:_FIRST] for line in lines])
        places = np.array([[line.place] for line in lines])
        ends = np.array([[line.peak for line in lines], [line.amounts[-1] for line in lines]])
        self.near = ends_at(ends[:, :, None], np.array([line.total for line in lines]))
        smaller = (np.abs(early[:, :, None]) <= 1.01 * np.abs(early[:, None, :]) + places).all(axis=0)
        self.near |= smaller & may_discount(early[:, :, None], early[:, None, :], places, any_rate=True)
        for factors in self.factors:
            self.near |= may_multiply(early[:, :, None], (early * factors.amounts[:_FIRST, None])[:, None, :])
        np.fill_diagonal(self.near, False)

    def find(self) -> None:
        """Add the copies to `relations`. Later lines are tried first, since they are the likelier copies."""
        for at, line in reversed(list(enumerate(self.lines))):
            known = self.relations.get(line)
            if not is_money(line) or (known and known.trust is Trust.SURE):
                continue
            any_rate = line.aside is not None or line.label.may_say_discounted
            proposals = (
                LineRelation(Kind.SUM, line, terms, any_rate=any_rate) for terms in self._sources(at)
            )
            copy = next(filter(None, (copy_of(each, self.factors) for each in proposals)), None)
            copy = copy or product_of(line, self.lines[max(at - 3, 0) : at], by_formula=False)
            if copy and not (known and copy.trust is Trust.POSSIBLE):
                self.relations[line] = copy

    def _sources(self, at: int) -> Iterator[Terms]:
        """Single lines, the last total first; and then the net and each side, by the names of their lines."""
        line = self.lines[at]
        near = [self.lines[other] for other in self.near[at].nonzero()[0][::-1]]
        for other in sorted(near, key=lambda other: other not in self.relations):
            if is_money(other) and line not in sources(other, self.relations):
                yield {other: 1}
        one_of_many = line.label.topic or not (line.label.subject or line.label.is_general)  # As "Cost 7" is.
        if len(self.lines) > 40 and one_of_many:
            return
        net = {
            x: -1 if x.side in AGAINST and x.total > 0 else 1 for x in self.lines if self._is_flow(x, line)
        }
        costs = {x: sign for x, sign in net.items() if x.side == "cost"}
        rest = {x: sign for x, sign in net.items() if x not in costs}
        yield from (terms for terms in (net, costs, rest) if len(terms) > 1)

    def _is_flow(self, line: Entry, target: Entry) -> bool:
        copied = line in self.relations and self.relations[line].kind in COPIES
        if line is target or line.aside or copied or is_total(line, self.relations):
            return False
        return not line.label.may_say_discounted
