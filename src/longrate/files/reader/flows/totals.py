"""Totals, subtotals and net lines: the sums among a table's lines that no formula gives away."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.reader.flows import sum_search as search
from longrate.files.reader.flows.copies import is_money
from longrate.files.reader.flows.entries import Entry, Terms, on_same_side
from longrate.files.reader.flows.labels import label_of
from longrate.files.reader.flows.relations import (
    Kind,
    LineRelation,
    LineRelations,
    Trust,
    holds,
    is_total,
    sources,
)
from longrate.files.reader.sums import MOST_COMPARED, is_distinctive, is_varied

_BEYOND_CHANCE = 8
"""The bits by which a match's surprise must exceed its oddness, if no name says that the line is a sum."""


class _Match(NamedTuple):
    terms: Terms
    oddness: float


class TotalFinder:
    """Adds sums to `relations`. Each total takes the place of its parts, for the wider totals after it."""

    def __init__(self, lines: list[Entry], relations: LineRelations, computed: set[Entry]) -> None:
        """`computed` lines have formulas that do more than add, so any sum that they equal is chance."""
        self.lines, self.relations = [x for x in lines if x.peak and x.may_count], relations
        self.copies = [x for x in lines if is_money(x) and not x.may_count]
        self.order = {line: at for at, line in enumerate(lines)}
        self.summed = {part for relation in relations.values() for part in _replaced_by(relation)}
        general = [line for line in self.lines if line.label.is_general]
        few = set(next((x for x in (self.lines, general) if len(x) <= MOST_COMPARED), ()))
        self.targets = [x for x in self.lines if x.is_named_as_sum or (x in few and x not in computed)]

    @cached_property
    def sketches(self) -> Floats:
        return search.sketch(np.array([line.amounts for line in self.order]))

    def find(self) -> None:
        """Parts that follow their total come first, then those that go before it, then those anywhere."""
        for line in self._unexplained(self.targets[::-1]):
            if _may_lead(line):
                self._record(line, self._following(line))
        for line in self._unexplained(self.targets):
            self._record(
                line,
                self._best(
                    line, self._before(line, named_totals=line.is_named_as_sum or line.label.is_result)
                ),
            )
        for line in self._unexplained(sorted(self.targets, key=_breadth)):
            if line.is_named_as_sum:
                self._record(line, self._best(line, self.lines))
        bare = any(line.is_named_as_sum for line in self._unexplained(self.targets))
        for line in self._unexplained(self.targets):
            if line.label.is_result and not line.is_named_as_sum:
                self._record(line, self._best(line, self.lines))
            elif bare and not line.is_named_as_sum:
                self._record(line, self._best(line, self._before(line, named_totals=True)))
        if self.copies:  # "Net" may be the net of two present values.
            for line in self._unexplained(self.targets):
                self._record(line, self._best(line, self.copies))

    def find_broken(self) -> None:
        """The totals that do not add up, each with the lines that it was likeliest meant to sum."""
        for line in self._unexplained(sorted(self.targets, key=_breadth)):
            if relation := self._nearest(line):
                self._keep(relation)

    def _around(self, total: Entry) -> tuple[list[Entry], list[Entry]]:
        """The lines before a line, and those after it. Only the nearest, if nothing suggests a wide total."""
        at, label = self.lines.index(total), total.label
        wide = total.is_named_as_sum or total.has_both_signs or label.is_result or label.is_general
        reach = len(self.lines) if wide else search.NEAREST
        return self.lines[max(at - reach, 0) : at], self.lines[at + 1 : at + 1 + reach]

    def _before(self, total: Entry, *, named_totals: bool) -> list[Entry]:
        """The lines before a total that it may sum.

        A named total with no parts yet may stand over them. Its last part would then pass for a sum.
        """
        before, _ = self._around(total)
        if named_totals:
            return before
        return [x for x in before if not x.is_named_as_sum or x.label.subject or x in self.relations]

    def _unexplained(self, lines: list[Entry]) -> Iterator[Entry]:
        return (line for line in lines if line not in self.relations)

    def _record(self, line: Entry, match: _Match | None) -> None:
        if match:
            relation = LineRelation(Kind.SUM, line, match.terms)
            if not _has_twins(relation) and (trust := _trust(relation, match.oddness)):
                self._keep(replace(relation, kind=kind_of_sum(line, match.terms), trust=trust))

    def _keep(self, relation: LineRelation) -> None:
        self.relations[relation.line] = relation
        self.summed.update(_replaced_by(relation))

    def _pools(self, total: Entry, among: list[Entry]) -> Iterator[list[Entry]]:
        """The lines that no total has summed yet; those that are no totals; and those not named as totals."""
        made_from_it = total in self.summed or any(total in x.terms for x in self.relations.values())

        def may_be_part(line: Entry) -> bool:
            if line is total or (made_from_it and total in sources(line, self.relations)):
                return False
            is_unexplained_net = line.label.is_net and line not in self.relations
            return not is_unexplained_net or _may_take_net(total, line, self.order)

        usable = list(filter(may_be_part, among))
        unsummed = [line for line in usable if line not in self.summed]
        yield unsummed
        if not self.relations:
            return
        if (not_totals := [line for line in usable if not is_total(line, self.relations)]) != unsummed:
            yield not_totals
        unnamed = [x for x in usable if not is_total(x, self.relations) or self.relations[x].is_guess]
        if unnamed != not_totals:
            yield unnamed

    def _following(self, total: Entry) -> _Match | None:
        after = next(self._pools(total, self._around(total)[1]))
        pool = after[: search.NEAREST][::-1]
        match = self._verified(total, pool, search.runs(len(pool)))
        if match and all(_may_follow(total, part) for part in match.terms):
            return match._replace(terms=dict(reversed(match.terms.items())))
        return None

    def _best(self, total: Entry, among: list[Entry]) -> _Match | None:
        """The simplest sum that holds exactly, or else the simplest that holds within rounding."""
        rounded = None
        for pool in filter(None, self._pools(total, among)):
            for candidates in self._candidates(total, pool):
                match = self._verified(total, pool, candidates)
                if match and _is_exact(total, match.terms):
                    return match
                rounded = rounded or match
        return rounded

    def _candidates(self, total: Entry, pool: list[Entry]) -> Iterator[Floats]:
        """Runs and groups that names suggest, and then any signs at all."""
        expected = total.is_named_as_sum or total.label.is_result or total.has_both_signs
        near = pool[-search.NEAREST :]
        target, rows, room = self._rows([total])[0], self._rows(near), self._rounding(total, near)
        is_near = total.is_named_as_sum or search.spans(rows, target, room)
        members = [search.runs(len(pool))] if is_near else []
        # As "Total repairs", "Margin" and a bare "Costs" have.
        has_wide_name = total.is_named_as_sum or total.label.is_result or total.label.is_general
        if has_wide_name or (expected and is_near):
            members.append(np.array(list(search.groups(total, pool).values())))
        if members:
            yield search.with_named_signs(np.concatenate(members), pool)
        if not is_near:
            return
        if expected:
            halves = search.two_runs(len(pool))
            yield np.concatenate([halves, -halves])
        signs = search.any_signs(target, rows, room, 20_000 if expected else 500)
        yield np.pad(signs, ((0, 0), (len(pool) - len(near), 0))) if len(signs) else signs

    @staticmethod
    def _rounding(total: Entry, parts: list[Entry]) -> float:
        """How far rounding is likely to take a total from the sum of some lines."""
        rounding = (total.place + np.sqrt(len(parts)) * max(line.place for line in parts)) / 2
        return min(rounding, 0.03 * total.peak) + 1e-9 * total.peak

    def _rows(self, lines: list[Entry]) -> Floats:
        return self.sketches[[self.order[line] for line in lines]]

    def _verified(self, total: Entry, pool: list[Entry], candidates: Floats) -> _Match | None:
        """The least odd of the candidates that hold, with the exact ones first."""
        if not candidates.size:
            return None
        gaps = np.abs(candidates @ self._rows(pool) - self._rows([total])).max(axis=1)
        close = gaps <= 0.03 * total.peak
        if not close.any():
            return None
        candidates, oddness = candidates[close], search.oddness(candidates[close], pool)
        for at in np.lexsort((oddness, gaps[close] > 1e-9 * total.peak))[:30]:
            terms = _terms(pool, candidates[at])
            if _could_sum(total, terms) and holds(LineRelation(Kind.SUM, total, terms)):
                return _Match(terms, oddness[at])
        return None

    def _nearest(self, total: Entry) -> LineRelation | None:
        """The group that comes nearest to a line, if its name or that nearness says that it is a total."""
        pool = [x for x in next(self._pools(total, [*chain(*self._around(total))])) if x.aside is None]
        pool = [x for x in pool if x not in self.relations or self.relations[x].kind in _SUMS]
        before = sum(self.order[line] < self.order[total] for line in pool)
        if not pool or not (total.is_named_as_sum or _may_miss_a_run(total, pool[:before], pool[before:])):
            return None
        members = [np.pad(search.runs(before), ((0, 0), (0, len(pool) - before)))]
        after = search.runs(len(pool) - before)[:, ::-1]
        members.append(np.pad(after, ((0, 0), (before, 0))))
        groups = search.groups(total, pool) if total.is_named_as_sum else {}
        members += [each[None] for each in groups.values()]
        terms = self._closest(total, pool, np.concatenate(members))
        if len(terms) > 1 and _is_near(LineRelation(Kind.SUM, total, terms)):
            return LineRelation(
                Kind.SUM, total, terms, trust=Trust.BROKEN if total.is_named_as_sum else Trust.POSSIBLE
            )
        if total.cells.name and groups and (meant := _meant_group(total, pool, groups)) is not None:
            terms = self._closest(total, pool, meant[None])
            return LineRelation(Kind.SUM, total, terms, trust=Trust.BROKEN) if terms else None
        return None

    def _closest(self, total: Entry, pool: list[Entry], members: Floats) -> Terms:
        candidates = search.with_named_signs(members[members.any(axis=1)], pool)
        gaps = np.abs(candidates @ self._rows(pool) - self._rows([total])).sum(axis=1)
        each = (_terms(pool, candidates[at]) for at in gaps.argsort(kind="stable")[:30])
        return next((terms for terms in each if _could_sum(total, terms)), {})


_SUMS = (Kind.SUM, Kind.DIFFERENCE)


def kind_of_sum(line: Entry, terms: Terms) -> Kind:
    """Whether a sum is a total, or a line of its own, as "Energy savings" is as one cost less another."""
    if (
        sorted(terms.values()) != [-1, 1]
        or line.is_named_as_sum
        or line.label.side not in ("cost", "benefit")
    ):
        return Kind.SUM
    one, other = terms
    alike = one.side == other.side and (one.side or one.label.subject & other.label.subject)
    return Kind.DIFFERENCE if alike and one.total * other.total > 0 else Kind.SUM


def opposes_its_parts(relation: LineRelation) -> bool:
    """Whether a line meets its parts without being their total, as a grant or a loan may meet the costs."""
    line = relation.line
    if line.is_named_as_sum or relation.kind is not Kind.SUM or len(set(relation.terms.values())) > 1:
        return False
    sides = {part.side for part in relation.terms} - {None}
    side = line.side or line.stated
    if side:
        return bool(sides) and not any(on_same_side(side, each) for each in sides)
    return len(sides) == 1 and not line.label.is_result and bool(line.label.kinds & {"either", "turning"})


def _replaced_by(relation: LineRelation) -> Terms:
    """The lines that a wider total is likely to take through this one."""
    single = len(relation.terms) == 1 and relation.trust is Trust.POSSIBLE
    return relation.terms if relation.kind in _SUMS and not (single or opposes_its_parts(relation)) else {}


def _terms(pool: list[Entry], signs: Floats) -> Terms:
    return {pool[at]: int(signs[at]) for at in np.flatnonzero(signs)}


def _is_exact(total: Entry, terms: Terms) -> bool:
    gaps = LineRelation(Kind.SUM, total, terms).rows.sum(axis=0) - total.amounts
    return bool(np.abs(gaps).max() <= 1e-9 * total.peak)


def _has_twins(guess: LineRelation) -> bool:
    """Whether a line equals one of its terms, so that the others only cancel each other."""
    rows = guess.rows
    return guess.is_guess and len(rows) > 1 and bool((rows == guess.line.amounts).all(axis=1).any())


def _breadth(total: Entry) -> tuple[bool, bool, bool]:
    """A key that sorts narrow totals first, since one without parts is itself a part of wider ones."""
    return total.label.is_net, not total.label.subject, not total.label.stated


def _may_lead(line: Entry) -> bool:
    """Whether a line may be the total of those that follow it."""
    if line.label.is_result and not line.label.is_total:
        return False
    return line.label.is_total or (bool(line.cells.name) and line.side is not None)


def _may_follow(total: Entry, part: Entry) -> bool:
    """Whether a part may follow its total. In "Revenue, Costs, Margin" the first is a sum, but no total."""
    if part.label.is_net or (part.label.names_a_case and not total.is_named_as_sum):
        return False
    result = part.has_both_signs or part.is_named_as_sum or part.label.is_result
    return total.is_named_as_sum or (not result and on_same_side(part.side or total.side, total.side))


def _may_take_net(total: Entry, net: Entry, order: dict[Entry, int]) -> bool:
    """Whether a total may take in a net line with no known parts.

    Such a line may stand over the table, so only a later result can sum it.
    """
    wider = total.label.is_result or not total.label.stated
    return bool(net.label.subject) or (wider and order[net] < order[total])


def _could_sum(total: Entry, terms: Terms) -> bool:
    """Whether the names allow a sum: "Total benefits" are not the sum of the costs that they equal."""
    if not terms:
        return False
    if len(terms) == 1 and not _could_repeat(total, next(iter(terms))):
        return False
    side = total.label.stated
    if not side or total.label.is_net or not total.is_named_as_sum:
        return True
    sides = [line.stated for line, sign in terms.items() if sign * line.total * total.total > 0]
    opposed = [other for other in sides if other and not on_same_side(other, side)]
    return not opposed or side in sides or 2 * len(opposed) < len(sides)


def _could_repeat(total: Entry, line: Entry) -> bool:
    """Whether a line that equals one other may be its total. Two ordinary lines may simply be equal."""
    about = total.label.subject
    if total.label.is_result and total.label.words == line.label.words:
        return True
    if not total.is_named_as_sum:
        general = total.label.is_general and total.label.stated and line.label.subject
        return bool(general) and line.side in (None, total.side)
    if not about or about & label_of(" ".join((line.name, *line.cells.sections))).subject:
        return True
    return not line.is_named_as_sum and is_varied(total.amounts)


def _trust(relation: LineRelation, oddness: float) -> Trust | None:
    """How far a sum that holds can be trusted without a formula. None if it is likely to be chance."""
    line, terms = relation.line, relation.terms
    bits = search.surprise(line, relation.rows) - oddness
    if oddness > 6 and not (line.is_named_as_sum or line.has_both_signs or _is_exact(line, terms)):
        bits -= _BEYOND_CHANCE  # Among lines that grow smoothly, some odd mixture comes near to any other.
    if line.is_named_as_sum:
        return Trust.SURE if bits >= 0 or oddness <= 9 or not line.label.subject else None
    if len(terms) == 1:
        return Trust.SURE if line.label.is_result else Trust.POSSIBLE
    if oddness <= 6 and _names_bear_out(line, terms):
        return Trust.POSSIBLE if opposes_its_parts(relation) else Trust.SURE
    if bits >= _BEYOND_CHANCE:
        return _trust_beyond_chance(relation)
    plain_run = oddness <= 3 and set(terms.values()) == {1}
    return Trust.POSSIBLE if plain_run or bits >= _BEYOND_CHANCE / 2 else None


def _trust_beyond_chance(relation: LineRelation) -> Trust:
    """A real line may be set to meet others, as a grant is. It is seldom one thing less another."""
    line, terms = relation.line, relation.terms
    if len({sign * part.total > 0 for part, sign in terms.items()}) == 2:
        return Trust.SURE
    among_benefits = all(part.side == "benefit" for part in terms)
    if opposes_its_parts(relation) or (line.label.side == "benefit" and not among_benefits):
        return Trust.POSSIBLE
    return Trust.SURE if line.side or all(part.side for part in terms) else Trust.LIKELY


def _names_bear_out(line: Entry, terms: Terms) -> bool:
    """Whether something besides the numbers says that a line is made of these."""
    headings = [label_of(heading) for part in terms for heading in part.cells.sections[-1:]]
    if any(heading.name == line.name or heading.says("of_which", "comprising") for heading in headings):
        return True
    if line.label.is_result and is_varied(line.amounts):
        return True
    return line.label.is_general or line.label.says("including", "increment")


def _may_miss_a_run(line: Entry, before: list[Entry], after: list[Entry]) -> bool:
    """Whether a line with no total's name is about the size of a run beside it, and too uneven for chance."""
    sums = (np.cumsum([x.total for x in run[: search.NEAREST]])[1:] for run in (before[::-1], after))
    is_about_a_sum = any((np.abs(each - line.total) < 0.15 * abs(line.total)).any() for each in sums)
    return is_about_a_sum and is_distinctive(line.amounts)


def _is_near(relation: LineRelation) -> bool:
    """Whether a sum misses by little, or only at a few times."""
    values, near = relation.line.amounts, relation.rows.sum(axis=0)
    used = (values != 0) | (near != 0)
    mostly = 2 * np.isclose(near, values, rtol=1e-3)[used].sum() > used.sum()
    if relation.line.is_named_as_sum:
        return bool(mostly or np.abs(near - values).sum() < 0.1 * np.abs(values).sum())
    sizes = np.abs(relation.rows).sum(axis=1)
    each_matters = (sizes > 0.06 * np.abs(values).sum()).sum() > 1
    return bool(each_matters and (mostly or (np.abs(near - values) <= 0.03 * np.abs(values)).all()))


def _meant_group(total: Entry, pool: list[Entry], groups: dict[str, Floats]) -> Floats | None:
    """The lines that a total's name claims, however far off it is."""
    label = total.label
    if label.is_net:
        both_sides = len({line.side == "cost" for line in pool}) == 2
        return groups["all"] if both_sides and not label.subject else None
    if label.subject:
        return groups["subject"] if groups["subject"].sum() > 1 else None
    if groups["section"].any():
        return groups["section"]
    if not total.side:
        return groups["all"]
    return groups["side"] * [line.stated == total.side or not line.is_named_as_sum for line in pool]
