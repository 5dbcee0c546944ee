"""The rules on whether a line counts. Each gives evidence, and changes nothing."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from longrate.files.flow_lines import Reason
from longrate.files.line_names import is_payout
from longrate.files.reader.flows import lookalikes, versions
from longrate.files.reader.flows.arithmetic import find_relations
from longrate.files.reader.flows.entries import Entry, Findings, on_same_side
from longrate.files.reader.flows.evidence import Evidence, Rank, strongest
from longrate.files.reader.flows.net_lines import NetLine, bottom_line, financing, net_lines, related
from longrate.files.reader.flows.relations import COPIES, Kind, LineRelation, Trust, is_total, leaves, sources
from longrate.files.words import listed


class Tally:
    """A table's own arithmetic, and what the rules make of it."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries = entries
        with np.errstate(all="ignore"):
            self.relations = find_relations(entries)
            self.nets = net_lines(self.relations)
            # The lines that may count, and are made from no others.
            self.base_lines = [x for x in entries if x.may_count and x.peak and not self._is_made(x)]
            self.bottom = bottom_line(self.nets, self.base_lines)
            self.inferred = self._inferred()

    def _is_made(self, line: Entry) -> bool:
        relation = self.relations.get(line)
        return relation is not None and relation.kind in (Kind.SUM, *COPIES) and relation.trust in _SETTLED

    def _inferred(self) -> dict[Entry, Evidence]:
        lines = [line for line in self.base_lines if line.aside is None]
        return strongest(
            _in_bottom_line(self),
            _outside_bottom_line(self),
            _made_from_others(self),
            _in_totals(self),
            _discounted_as_money(self),
            ((entry, entry.aside) for entry in self.entries if entry.aside),
            _unnamed_and_empty(self.entries),
            lookalikes.single_figures(lines),
            lookalikes.discount_factors(lines),
            versions.breakdowns(lines),
            lookalikes.memos(lines),
            lookalikes.counts(lines),
            lookalikes.valued_savings(lines),
            lookalikes.depreciation(lines),
            versions.allowances(lines),
            versions.cases(lines),
            _rival_nets(self),
            _beside_totals(self),
            _totals_of_nothing(self),
            lookalikes.present_values(lines),
            lookalikes.rates(lines),
            lookalikes.hidden(lines),
        )

    @cached_property
    def findings(self) -> dict[Entry, Evidence]:
        """The evidence on each line, with the user's choices. A line that has none counts."""
        return strongest(_as_asked(self), self.inferred.items())

    @cached_property
    def counted(self) -> list[Entry]:
        return [x for x in self.entries if x not in self.findings or self.findings[x].role != "ignore"]

    @cached_property
    def totals(self) -> list[LineRelation]:
        """The sums that stand for their parts, the narrowest first."""
        totals = [self.relations[line] for line in self.entries if is_total(line, self.relations)]
        return sorted(totals, key=lambda total: len(leaves(total.terms, self.relations)))


_SETTLED = (Trust.SURE, Trust.BROKEN)


def _as_asked(tally: Tally) -> Findings:
    """Chosen lines count, whatever they look like, but for the totals that a range of cells takes in."""
    for line in tally.entries:
        inferred = tally.inferred.get(line, Evidence(Rank.GUESS))
        aside = inferred.role == "ignore"
        if line.outside:
            explained = aside and not inferred.doubt
            yield line, inferred if explained else line.set_aside(Rank.USER, Reason.NOT_CHOSEN)
        elif line.chosen:
            yield line, _chosen(line, inferred, tally)
        elif line.kept and aside and inferred.doubt and line.amounts.size:
            yield line, Evidence(Rank.USER)


def _chosen(line: Entry, inferred: Evidence, tally: Tally) -> Evidence:
    pointed = line.table.outside is not None
    if inferred.role != "ignore":
        return Evidence(Rank.USER)
    relation = tally.relations.get(line)
    if relation and relation.kind in (Kind.SUM, *COPIES):
        parts = sources(line, tally.relations)
        if pointed and all(part.chosen for part in leaves(relation.terms, tally.relations)):
            return replace(inferred, rank=Rank.USER)
        if any(part.chosen for part in parts):
            because = "seems to be made from the other lines chosen, which then count twice"
            return line.counted_in_doubt(Rank.USER, "chosen", because)
        if relation.kind is Kind.SUM:
            return Evidence(Rank.USER)
    if not pointed:
        return Evidence(Rank.USER)
    because = f"is counted, though it would be set aside: {inferred.reason.text(inferred.detail)}"
    return line.counted_in_doubt(Rank.USER, "chosen", because)


def _in_bottom_line(tally: Tally) -> Findings:
    """What the bottom line takes is money, and counts. Only depreciation and a loan are still asked about."""
    if not (bottom := tally.bottom):
        return
    for line in financing(bottom, tally.nets):
        because = f"is counted, as in {bottom.line.shown}, though it may only finance the project"
        yield line, line.counted_in_doubt(Rank.BOTTOM_LINE, "money", because)
    yield from _cash_in(bottom, Rank.BOTTOM_LINE)


def _cash_in(net: NetLine, rank: Rank) -> Findings:
    charges = {line: sign * line.total for line, sign in net.parts.items() if line.label.says("not_cash")}
    added_back = not sum(charges.values())
    return ((line, Evidence(rank)) for line in net.parts if added_back or line not in charges)


def _outside_bottom_line(tally: Tally) -> Findings:
    """What the bottom line leaves out does not count, whatever it is called."""
    if not (bottom := tally.bottom):
        return
    for line in tally.base_lines:
        if line not in bottom.parts:
            sure = not _may_be_missed(line, bottom, tally)
            yield line, line.set_aside(Rank.BOTTOM_LINE, Reason.LEFT_OUT, bottom.line.shown, sure=sure)


def _may_be_missed(line: Entry, bottom: NetLine, tally: Tally) -> bool:
    """Whether a line looks so like a flow that the bottom line may have missed it, or may not be the last."""
    if line.aside or lookalikes.is_memo(line) or line.label.says("not_cash"):
        return False
    if related(line, bottom, tally.relations):
        return False
    if others := [net for net in tally.nets if line in net.parts]:
        # Interest belongs to the profit, another account. But a wider net line may be the true bottom line.
        return not bottom.discounted and any(bottom.parts.keys() <= net.parts.keys() for net in others)
    return line.is_named_as_sum or line.amounts.min() < 0 or _looks_like_flow(line, bottom)


def _looks_like_flow(line: Entry, bottom: NetLine) -> bool:
    if lookalikes.looks_like_count(line) or line.label.names_a_case:
        return False
    same_section = line.cells.sections == bottom.line.cells.sections
    follows = line.cells.column > bottom.line.cells.column
    if follows and same_section:  # A heading ends at the net line.
        line = replace(line, heading=None)
    if line.side is not None:
        return True
    if line.is_lump and not line.amounts[-2:].all() and (follows or line.peak > bottom.outlay):
        return True  # It may be a residual value, or a purchase.
    return _may_be_interim(bottom) and (line.label.names_money or line.label.has_unknown_head)


def _may_be_interim(net: NetLine) -> bool:
    """Whether a net line may not be the last: it is before tax, or lacks an investment or a return."""
    returns = any(sign * line.total > 0 and not line.is_early_lump for line, sign in net.parts.items())
    whole = net.is_named_net or (net.outlay > 0 and returns)
    return not net.discounted and (net.line.label.says("excluding") or not whole)


def _made_from_others(tally: Tally) -> Findings:
    for line, relation in tally.relations.items():
        sure = relation.trust in _SETTLED
        rank = Rank.ARITHMETIC if sure else Rank.HEADING
        if not line.may_count:
            continue
        if relation.trust is Trust.POSSIBLE:
            yield line, line.counted_in_doubt(rank, "repeat", _likeness(relation))
        elif relation.kind in (Kind.DIFFERENCE, Kind.PRODUCT):
            why = Reason.BEHIND_PRODUCT if relation.kind is Kind.PRODUCT else Reason.BEHIND_SAVING
            yield from (
                (term, term.set_aside(rank, why, line.shown, sure=sure))
                for term in relation.terms
                if term.may_count
            )
        elif relation.kind in COPIES:
            yield line, line.set_aside(rank, COPIES[relation.kind], sure=sure)
        elif sure:
            yield line, line.set_aside(rank, Reason.NET if line.label.is_net else Reason.TOTAL)
        else:
            yield line, line.set_aside(rank, Reason.SUM, listed(x.shown for x in relation.terms), sure=False)


def _likeness(relation: LineRelation) -> str:
    what = {Kind.RUNNING_TOTAL: "running total", Kind.DISCOUNTED: "present value"}.get(relation.kind, "sum")
    return f"is counted too, though it seems to be the {what} of {listed(x.shown for x in relation.terms)}"


def _in_totals(tally: Tally) -> Findings:
    """What a net line or the total of a side takes is money. A working that it takes may be misnamed."""
    for net in tally.nets:
        yield from _cash_in(net, Rank.ARITHMETIC)
    for total in tally.totals:
        parts = leaves(total.terms, tally.relations)
        if total.trust is Trust.SURE and total.line.side and total.line.aside is None:
            yield from ((x, Evidence(Rank.ARITHMETIC)) for x in parts if _is_cash(x, tally))
        for line in parts:
            if line.aside and line.aside.reason in _MISNAMED and any(x.aside is None for x in parts):
                yield line, line.set_aside(Rank.ARITHMETIC, line.aside.reason, sure=False)


_MISNAMED = (Reason.NOT_MONEY, Reason.PART)


def _discounted_as_money(tally: Tally) -> Findings:
    """A line is money if "Present value of benefits" is that line discounted."""
    for copy in tally.relations.values():
        if copy.kind is Kind.DISCOUNTED and copy.line.aside and copy.line.label.stated:
            yield from ((x, Evidence(Rank.HEADING)) for x in copy.terms if _is_cash(x, tally))


def _is_cash(line: Entry, tally: Tally) -> bool:
    copied = line in tally.relations and tally.relations[line].kind in COPIES
    return line.aside is None and not copied and not line.label.says("not_cash")


def _rival_nets(tally: Tally) -> Findings:
    """Net lines with no line in common may be sites that add up, or cases that do not."""
    if tally.bottom or not tally.nets:
        return
    first, *others = tally.nets
    for net in (net for net in others if not net.parts.keys() & first.parts.keys()):
        because = f"is counted beside {first.line.shown}, though it may be another case of it"
        yield from ((line, line.counted_in_doubt(Rank.BOTTOM_LINE, "repeat", because)) for line in net.parts)


def _beside_totals(tally: Tally) -> Findings:
    """A line that "Total benefits" leaves out may be a memo. Capital often stands outside "Total costs"."""
    totals = [x for x in tally.totals if x.trust is Trust.SURE and x.line.label.stated]
    summed = {line for total in tally.totals for line in total.terms}
    for total in (x.line for x in totals if x.line.label.is_general and not x.line.label.is_net):
        for line in tally.base_lines:
            if line.side == "damage" and total.side == "cost":  # A scheme's costs seldom take in its damages.
                continue
            if line.side and on_same_side(line.side, total.side) and not (line in summed or line.is_lump):
                because = f"is counted, though {total.shown} leaves it out"
                yield line, line.counted_in_doubt(Rank.NAME, "money", because)


def _totals_of_nothing(tally: Tally) -> Findings:
    """A line that is named as a total or a result, and sums no lines, may still stand for those before it."""
    before: list[Entry] = []
    for line in (line for line in tally.base_lines if line.aside is None):
        label = line.label
        if label.is_total or label.is_result:
            rivals = [x for x in before if not x.is_named_as_sum and _may_be_part(x, line)]
            if rivals and not _is_a_flow_of_its_own(line):
                because = "is not the sum of the lines before it, so it is counted as a line of its own"
                yield line, line.counted_in_doubt(Rank.NAME, "repeat", because)
        before.append(line)


def _is_a_flow_of_its_own(line: Entry) -> bool:
    """Whether a result is named like "Rental income cash flow", and not like "Free cash flow"."""
    label = line.label
    if not (label.is_result and label.subject):
        return False
    return line.side is not None or (is_payout(label.name) and not (label.is_total or label.is_net))


def _may_be_part(line: Entry, total: Entry) -> bool:
    if total.label.is_result or not total.label.stated:
        return True
    if total.label.subject and total.side == "benefit":
        return line.stated == "benefit"
    return line.stated in (None, total.side)


def _unnamed_and_empty(entries: list[Entry]) -> Findings:
    if any(line.aside is None and (line.cells.name or line.peak) for line in entries):
        for line in entries:
            if not (line.cells.name or line.peak):
                yield line, line.set_aside(Rank.NAME, Reason.NO_AMOUNTS)
