"""Which of the powers in a present value's terms are its discounting.

In `cost / (1 + VAT) / (1 + inflation)^t / (1 + r)^t`, all three look alike. The discounting is what runs
through the present value with a different power at each time.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.factors import Rate
from longrate.files.reader.present_values.terms import MarkKind, Term

_LEAST_IN_A_RUN = 4
"""So many rates in one row or one column are a rate for each year, and not a list of assumptions."""


@dataclass(eq=False)
class _Family:
    """One rate, or a run of them by year."""

    rates: list[Rate] = field(default_factory=list)
    periods: dict[int, float] = field(default_factory=dict)  # By the place of each term that it is in.
    is_named_so: bool = False
    is_named_otherwise: bool = False

    @property
    def varies(self) -> bool:
        return len(set(self.periods.values())) > 1

    @property
    def name(self) -> str:
        rate = self.rates[0]
        return (
            f"the {rate.base - 1:.4g} in {rate.cell}"
            if rate.cell and not rate.is_implied
            else str(rate.cell or f"{rate.base:.6g}")
        )


class Discounting(NamedTuple):
    rates: frozenset[Rate]
    doubts: list[str]  # Each is a sentence that says what was assumed.
    is_named: bool  # The sheet calls one of them a discount rate, or a discount factor.
    is_named_otherwise: bool  # It calls all of them something else, such as inflation.


def discounting_in(terms: Sequence[Term], graph: FormulaGraph) -> Discounting:
    families, doubts = _families(terms, graph), list[str]()
    if not families:
        return Discounting(frozenset(), [], False, False)
    main = max(families, key=_standing)
    inner = {x.rate for term in terms for x in term.amount.marks if x.kind is MarkKind.INNER_RATE}
    kept = [main]
    for family in (family for family in families if family is not main):
        if _is_other_than_discounting(family, main, inner) or _is_one_division(family, main):
            continue
        twin = next((other for other in kept if _runs_beside(family, other)), None)
        doubts += _doubts_about(family, main, twin)
        if twin is None:
            kept.append(family)
    return Discounting(
        frozenset(rate for family in kept for rate in family.rates),
        doubts,
        any(family.is_named_so for family in kept),
        all(family.is_named_otherwise for family in kept),
    )


def _is_stray(family: _Family, main: _Family) -> bool:
    """Whether it has one power wherever it stands, beside a rate whose power runs through the times."""
    return main.varies and not family.varies and not _is_like(family, main)


def _is_one_division(family: _Family, main: _Family) -> bool:
    """Whether a power is one division, as by 1 + VAT or by a change of prices that every term has.

    The first year's own rate is neither.
    """
    if not _is_stray(family, main):
        return False
    is_first_year = 1.0 not in main.periods.values() and family.periods.keys().isdisjoint(main.periods)
    is_once = set(family.periods.values()) == {1.0}
    return (is_once and not is_first_year) or len(family.periods) >= len(main.periods)


def _doubts_about(family: _Family, main: _Family, twin: _Family | None) -> list[str]:
    if twin and (_standing(family)[:3] == _standing(twin)[:3] or family.is_named_so):
        return [
            f"The flows are divided by powers of both {twin.name} and {family.name}. The first is taken as "
            "the discounting, and the second as a change of prices."
        ]
    if not twin and _is_stray(family, main) and not family.periods.keys() <= main.periods.keys():
        return [f"The power of {family.name} is taken as discounting, but may be a change of prices."]
    return []


def _standing(family: _Family) -> tuple[bool, bool, bool, int, float]:
    """A key by which the discounting sorts last. In a tie the higher rate wins, as inflation is lower."""
    named = family.is_named_so or not family.is_named_otherwise
    is_worked_out = not family.rates[0].is_implied
    distinct = len(set(family.periods.values()))
    return family.varies and named, family.is_named_so, is_worked_out, distinct, family.rates[0].base


def _is_other_than_discounting(family: _Family, main: _Family, inner: set[Rate | None]) -> bool:
    """Whether a rate is named otherwise, or elsewhere stands inside the amounts that are discounted."""
    if family.is_named_so:
        return False
    return (family.is_named_otherwise and not main.is_named_otherwise) or not inner.isdisjoint(family.rates)


def _runs_beside(family: _Family, other: _Family) -> bool:
    """Whether both rise through the same terms. Bands of a schedule do not: one ends as the next starts."""
    shared = {(periods, other.periods[at]) for at, periods in family.periods.items() if at in other.periods}
    return len({ours for ours, _ in shared}) > 1 and len({theirs for _, theirs in shared}) > 1


def _is_like(family: _Family, main: _Family) -> bool:
    return family.is_named_so or any(rate.base == family.rates[0].base for rate in main.rates)


def _families(terms: Sequence[Term], graph: FormulaGraph) -> list[_Family]:
    rates = list(dict.fromkeys(rate for term in terms for rate, _ in term.powers))
    cells = {rate.cell for rate in rates if rate.cell}
    rows, columns = Counter((x.sheet, x.row) for x in cells), Counter((x.sheet, x.column) for x in cells)
    families: dict[object, _Family] = {}
    by_rate = {}
    for rate in rates:
        cell, least = rate.cell, 2 if rate.is_implied else _LEAST_IN_A_RUN
        key: object
        if cell is None:
            key, caption = rate, None
        elif rows[cell.sheet, cell.row] >= max(least, columns[cell.sheet, cell.column]):
            key, caption = ("row", cell.sheet, cell.row), captions.beside(graph, cell)
        elif columns[cell.sheet, cell.column] >= least:
            key, caption = ("column", cell.sheet, cell.column), captions.above(graph, cell)
        else:
            key, caption = cell, captions.nearest(graph, cell)
        name = caption.text if caption else ""
        is_named = captions.mentions(name, "discounting")
        fresh = _Family([], {}, is_named, not is_named and captions.mentions(name, "not_discounting"))
        by_rate[rate] = families.setdefault(key, fresh)
        by_rate[rate].rates.append(rate)
    for at, term in enumerate(terms):
        for rate, periods in term.powers:
            by_term = by_rate[rate].periods
            by_term[at] = round(by_term.get(at, 0.0) + periods, 9)
    return list(families.values())
