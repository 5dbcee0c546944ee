"""That a line is made from others. Formulas, numbers and names propose it, and `holds` verifies it."""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.flow_lines import Reason
from longrate.files.reader.flows.entries import Entry, Terms
from longrate.files.reader.sums import accumulates, adds_up, discounts, is_product, is_varied, unit_ratio

_EARLY = slice(500)


class Kind(Enum):
    SUM = auto()  # Of its terms, each with its sign.
    DIFFERENCE = auto()  # A sum of one case less another, which counts in place of the two.
    PRODUCT = auto()  # Of two terms: a quantity and a price.
    RUNNING_TOTAL = auto()  # Of the sum of its terms.
    DISCOUNTED = auto()  # The sum of its terms, times falling factors.


COPIES = {Kind.RUNNING_TOTAL: Reason.RUNNING_TOTAL, Kind.DISCOUNTED: Reason.PRESENT_VALUE}


class Trust(Enum):
    SURE = auto()
    LIKELY = auto()  # It is acted on, and asked about.
    POSSIBLE = auto()  # The numbers may agree by chance, so it is only asked about.
    BROKEN = auto()  # The line's name says that it should hold, and it does not.


@dataclass(frozen=True, eq=False)
class LineRelation:
    kind: Kind
    line: Entry
    terms: Terms
    by_formula: bool = False
    factors: Entry | None = None  # The table's own line of discount factors, if it was used.
    any_rate: bool = False  # The factors need not fall at one rate, since something else says discounted.
    trust: Trust = Trust.SURE

    @property
    def is_guess(self) -> bool:
        """Whether it rests on the numbers alone."""
        return not (self.by_formula or self.line.is_named_as_sum)

    @property
    def rows(self) -> Floats:
        """Its terms with their signs, at its line's times."""
        return np.array([sign * _at(term, self.line.years) for term, sign in self.terms.items()])


LineRelations = dict[Entry, LineRelation]
"""By the line that each explains."""


def holds(relation: LineRelation, *, any_unit: bool = False) -> bool:
    """Whether the numbers bear a relation out, within their rounding. Its terms may be on other sheets."""
    values, rows = relation.line.amounts, relation.rows
    if relation.kind is Kind.PRODUCT:
        return is_product(np.abs(values), *np.abs(rows))
    source = rows.sum(axis=0)
    if relation.kind is Kind.RUNNING_TOTAL:
        return accumulates(values, source)
    if relation.kind is not Kind.DISCOUNTED:
        scale = unit_ratio(values, source) if any_unit and source.any() else 1.0
        return adds_up(values, scale * rows, slack=0.03)
    if np.abs(values[_EARLY]).sum() >= np.abs(source[_EARLY]).sum():
        return False
    if relation.factors:
        return is_varied(values) and is_product(np.abs(values), np.abs(source), relation.factors.amounts)
    years = None if relation.any_rate else relation.line.years[_EARLY]
    return discounts(values[_EARLY], source[_EARLY], years)


def is_total(line: Entry, relations: LineRelations) -> bool:
    """Whether a line stands for the lines that it sums."""
    relation = relations.get(line)
    return relation is not None and relation.kind is Kind.SUM and relation.trust in (Trust.SURE, Trust.BROKEN)


def leaves(terms: Terms, relations: LineRelations) -> Terms:
    """Some terms with each total replaced by its parts, less any that cancel or have no amounts."""
    signs: Terms = {}
    waiting = list(terms.items())
    for _ in range(10_000):  # Formulas may nest without end.
        if not waiting:
            break
        line, sign = waiting.pop()
        if is_total(line, relations):
            waiting += [(part, sign * part_sign) for part, part_sign in relations[line].terms.items()]
        else:
            signs[line] = signs.get(line, 0) + sign
    return {line: sign for line, sign in reversed(signs.items()) if sign and line.peak}


def sources(line: Entry, relations: LineRelations) -> set[Entry]:
    """Every line that a line is made from, at any remove."""
    origins: set[Entry] = set()
    waiting = [line]
    while waiting:
        if relation := relations.get(waiting.pop()):
            waiting += relation.terms.keys() - origins
            origins.update(relation.terms)
    return origins


def _at(line: Entry, years: Floats) -> Floats:
    if line.years is years:
        return line.amounts
    at = line.years.searchsorted(years).clip(max=len(line.years) - 1)
    return np.where(line.years[at] == years, line.amounts[at], 0.0)
