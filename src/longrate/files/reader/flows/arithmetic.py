"""All the relations among a table's lines: those that formulas propose, and then those that numbers do."""

from dataclasses import replace

from longrate.files.reader.flows.copies import (
    CopyFinder,
    copy_of,
    falls,
    holds_discount_factors,
    is_money,
    product_of,
)
from longrate.files.reader.flows.entries import Entry, Terms
from longrate.files.reader.flows.formula_terms import formula_terms
from longrate.files.reader.flows.relations import Kind, LineRelation, LineRelations, Trust, holds, sources
from longrate.files.reader.flows.totals import TotalFinder, kind_of_sum, opposes_its_parts
from longrate.files.reader.sums import MOST_COMPARED


def find_relations(entries: list[Entry]) -> LineRelations:
    lines = [entry for entry in entries if entry.amounts.size]
    relations: LineRelations = {}
    if len(lines) < 2:
        return relations
    computed = _follow_formulas(lines, relations) if len(lines) <= MOST_COMPARED else set()
    totals = TotalFinder(lines, relations, computed)
    totals.find()
    _settle_by_wider_totals(relations)
    _settle_headings(relations)
    if len(lines) <= MOST_COMPARED:
        CopyFinder(lines, relations).find()
    totals.find_broken()
    return relations


def _follow_formulas(lines: list[Entry], relations: LineRelations) -> set[Entry]:
    """Add the relations that formulas propose. Returns the lines whose formulas do more than add."""
    computed = set()
    for line in (line for line in lines if line.may_count or is_money(line)):
        for terms, does_more in formula_terms(line, lines):
            if does_more:
                computed.add(line)
            circular = any(line in sources(term, relations) for term in terms)
            if line.peak and not circular and (relation := _by_formula(line, terms)):
                relations[line] = relation
                break
    return computed


def _by_formula(line: Entry, terms: Terms) -> LineRelation | None:
    """The relation that a formula proposes, if the numbers bear it out.

    A bare link to one other line is a line of its own, unless it is named as a total or as that line.
    """
    proposal = LineRelation(kind_of_sum(line, terms), line, terms, by_formula=True)
    repeats = line.is_named_as_sum or any(term.label.words == line.label.words for term in terms)
    if terms and (len(terms) > 1 or repeats) and holds(proposal):
        return replace(proposal, trust=Trust.POSSIBLE) if opposes_its_parts(proposal) else proposal
    factors = [term for term in terms if holds_discount_factors(term)]
    if money := {term: sign for term, sign in terms.items() if is_money(term) and not falls(term)}:
        only_discounts = sum(map(falls, terms)) == len(factors)  # A factor for wear makes a line of its own.
        any_rate = not line.label.stated or line.aside is not None
        if copy := copy_of(LineRelation(Kind.SUM, line, money, only_discounts, any_rate=any_rate), factors):
            return copy
    return product_of(line, list(terms), by_formula=True)


def _settle_by_wider_totals(relations: LineRelations) -> None:
    """The lines that a sure total takes show which of them are subtotals."""
    for line in reversed(list(relations)):
        wider = relations.get(line)
        if wider and wider.kind is Kind.SUM and wider.trust is Trust.SURE:
            _turn_round(wider, relations)
            for term in wider.terms.keys() & relations.keys():
                _settle(relations[term], wider, relations)


def _settle(inner: LineRelation, wider: LineRelation, relations: LineRelations) -> None:
    """A line is a subtotal if the wider total takes it in place of its parts, and not if beside them."""
    if inner.kind not in (Kind.SUM, Kind.DIFFERENCE) or (inner.trust is Trust.SURE and not inner.is_guess):
        return
    if any(sign * wider.terms[inner.line] * wider.terms.get(x, 0) > 0 for x, sign in inner.terms.items()):
        del relations[inner.line]
    elif not (opposes_its_parts(inner) or inner.terms.keys() & wider.terms.keys()):
        relations[inner.line] = replace(inner, trust=Trust.SURE)


def _turn_round(wider: LineRelation, relations: LineRelations) -> None:
    """Mend a sum that was guessed the wrong way round.

    Rent equals the voids and takings under it. If a wider total takes only the last, that is the sum.
    """
    for inner in [x for x in relations.values() if x.kind is Kind.SUM and len(x.terms) > 1]:
        *others, last = inner.terms
        guessed = inner.is_guess and inner.line.cells.column < last.cells.column
        if guessed and last not in relations and wider.terms.keys() & {inner.line, *inner.terms} == {last}:
            del relations[inner.line]
            relations[last] = LineRelation(Kind.SUM, last, {inner.line: 1, **dict.fromkeys(others, -1)})


def _settle_headings(relations: LineRelations) -> None:
    """A "Benefits" row that equals the one line under it is a total, where a "Costs" row is one too."""
    sums = [x for x in relations.values() if x.kind is Kind.SUM and not x.line.is_named_as_sum]
    if any(x.trust is Trust.SURE and x.line.label.is_general for x in sums):
        relations.update({x.line: replace(x, trust=Trust.SURE) for x in sums if len(x.terms) == 1})
