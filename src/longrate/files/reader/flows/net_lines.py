"""The sums that set money in against money out, and which of them is the table's bottom line."""

from dataclasses import dataclass

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.reader.flows.entries import AGAINST, Entry, Terms
from longrate.files.reader.flows.relations import (
    COPIES,
    Kind,
    LineRelation,
    LineRelations,
    Trust,
    holds,
    leaves,
    sources,
)


@dataclass(frozen=True, eq=False)
class NetLine:
    line: Entry
    parts: Terms  # Its leaves, each with the sign that turns it into money in.
    way: int  # -1 if the line itself shows money out as positive, as "Net cost" does.
    way_is_sure: bool
    discounted: bool  # The table goes on to discount it.

    @property
    def flows(self) -> Floats:
        return self.way * self.line.amounts

    @property
    def is_named_net(self) -> bool:
        """Whether it is called "Net benefit" or the like, and not "Gross profit" or "Net rent"."""
        return self.line.label.is_net and self.line.label.is_general

    @property
    def outlay(self) -> float:
        """The size of the investment with which it starts. That of an operating result is 0."""
        return _outlay(self.parts, self.flows)


def net_lines(relations: LineRelations) -> list[NetLine]:
    """The table's net lines, with the likeliest to be the bottom line first."""
    nets = []
    for relation in relations.values():
        if relation.kind is Kind.SUM and relation.trust is Trust.SURE and relation.line.may_count:
            parts = leaves(relation.terms, relations)
            if _sets_off(relation, parts) and _are_flows(parts, relations):
                nets.append(_oriented(relation.line, parts, relations))

    def finality(net: NetLine) -> tuple[bool, bool, bool, int, int]:
        in_cash = not sum(sign * x.total for x, sign in net.parts.items() if x.label.says("not_cash"))
        return net.discounted, net.outlay > 0, in_cash, len(net.parts), net.line.cells.column

    return sorted(nets, key=finality, reverse=True)


def bottom_line(nets: list[NetLine], lines: list[Entry]) -> NetLine | None:
    """The net line that the whole table comes to. `lines` are all that may count and are made from no others.

    "Net operating income" is not that while the capital cost stands outside it, and nor is the net line of
    one site among several.
    """
    if not nets:
        return None
    best = nets[0]
    if best.discounted:
        return best
    if any(not net.parts.keys() & best.parts.keys() for net in nets[1:]):
        return None
    outside = [line for line in lines if line not in best.parts and line.side != "benefit"]
    if best.outlay:
        return None if _is_net_of_costs(best, lines) else best
    beside_costs = not best.is_named_net and any(line.side in AGAINST for line in outside)
    return None if beside_costs or any(line.is_early_lump for line in outside) else best


def _is_net_of_costs(net: NetLine, lines: list[Entry]) -> bool:
    """Whether a net line is like "Net capital cost", which takes off a grant and leaves the benefits out."""
    narrow = net.line.label.stated == "cost" and not net.line.label.is_general and net.flows.max() <= 0
    return narrow and any(line.side and line not in net.parts for line in lines)


def financing(bottom: NetLine, nets: list[NetLine]) -> list[Entry]:
    """The lines between an earlier net line and the bottom line, if they lend first and take back later."""
    for inner in nets:
        if inner.outlay and inner.parts.keys() < bottom.parts.keys():
            extra = bottom.flows - inner.flows
            first = int(np.flatnonzero(inner.flows)[0])
            if extra[first] > 0.3 * -inner.flows[first] and extra.min() < 0:
                return [line for line in bottom.parts if line not in inner.parts]
    return []


def _are_flows(parts: Terms, relations: LineRelations) -> bool:
    """Whether a sum's parts are flows. One may look like a present value by chance, but not all."""
    copies = [relations[x] for x in parts if x in relations and relations[x].kind in COPIES]
    if not all(part.may_count for part in parts) or any(copy.trust is Trust.SURE for copy in copies):
        return False
    return sum(copy.trust is Trust.LIKELY for copy in copies) < len(parts)


def _sets_off(total: LineRelation, parts: Terms) -> bool:
    """Whether a sum is a net, and neither the total of one side with its credits nor a balance carried on."""
    line = total.line
    if any(abs(sign) > 1 for sign in parts.values()):
        return False
    if len({sign * part.total > 0 for part, sign in parts.items()}) < 2:
        return False
    if len(line.amounts) > 2 and any(np.allclose(x.amounts[1:], line.amounts[:-1]) for x in total.terms):
        return False
    if line.label.is_result:
        return True
    sides = {part.stated for part in parts if part.typed or part.heading}
    one_section = len(sides) == 1 and all(part.typed or part.heading for part in parts)
    totals_one_side = line.label.stated == "cost" or (line.label.stated and line.label.is_total)
    return not one_section and not totals_one_side


def _oriented(line: Entry, parts: Terms, relations: LineRelations) -> NetLine:
    """A sum shows which lines oppose each other. Its name, their names and its shape say which side is in.

    With nothing else to go on, what it subtracts is money out, but that is asked about.
    """
    votes = (
        0.5 + _vote_of_name(line) + _vote_of_parts(parts, against=True) + _vote_of_parts(parts, against=False)
    )
    negated = {part: -sign for part, sign in parts.items()}
    if _outlay(parts, line.amounts):
        votes += 1
    if _outlay(negated, -line.amounts):
        votes -= 1
    way = 1 if votes >= 0 else -1
    copies = [x for x in relations.values() if x.kind is Kind.DISCOUNTED and x.trust is not Trust.POSSIBLE]
    discounted = any(list(copy.terms) == [line] for copy in copies)
    return NetLine(line, parts if way > 0 else negated, way, abs(votes) >= 1, discounted)


def _vote_of_name(line: Entry) -> float:
    if line.label.stated:
        return -1.5 if line.label.stated == "cost" else 1.5
    return 1.0 if line.label.is_net or line.label.says("result") else 0.0


def _vote_of_parts(parts: Terms, *, against: bool) -> float:
    """1 if the parts that are named for one side enter as their names say, and -1 if the other way."""
    flows = [sign * x.total for x, sign in parts.items() if x.side and (x.side in AGAINST) == against]
    size = sum(map(abs, flows))
    if abs(sum(flows)) <= 0.6 * size:
        return 0.0
    return 1.0 if (sum(flows) < 0) == against else -1.0


def _outlay(parts: Terms, flows: Floats) -> float:
    if not flows.any() or flows[np.flatnonzero(flows)[0]] > 0:
        return 0.0
    return max((x.peak for x, sign in parts.items() if sign * x.total < 0 and x.is_early_lump), default=0.0)


def related(line: Entry, net: NetLine, relations: LineRelations) -> bool:
    """Whether a line outside a net line is a step towards its parts, a copy of one, or made from them."""
    if sources(line, relations) & {net.line, *net.parts}:
        return True
    if holds(LineRelation(Kind.DISCOUNTED, line, {net.line: 1}, any_rate=True)) and line.has_both_signs:
        return True
    if any(np.array_equal(np.abs(line.amounts), np.abs(part.amounts)) for part in net.parts):
        return True
    return any(line in sources(part, relations) for part in net.parts)
