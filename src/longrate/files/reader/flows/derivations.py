"""Lines that are made from other lines, whatever their names.

Such a line is a signed sum of others: as it stands, accumulated, or discounted. Its formula says which
others, if it has one; if not, the likely ones are tried. Either way, the numbers must agree.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations, islice, product
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.flow_lines import Reason
from longrate.files.line_names import side_named
from longrate.files.reader.flows.entries import Entry, Terms
from longrate.files.reader.flows.references import formulas_of, lines_in
from longrate.files.reader.flows.totals import learn_sides
from longrate.files.reader.flows.workings import FACTOR
from longrate.files.reader.sums import (
    MOST_COMPARED,
    accumulates,
    adds_up,
    discounts,
    ends_at,
    is_factor,
    is_product,
    last_place,
    may_discount,
    may_multiply,
    telling,
    uneven,
    varied,
)
from longrate.files.words import (
    CANCELS,
    is_net,
    is_total,
    listed,
    names_result,
    role_of,
    subject,
    vocabulary,
    words,
)

_MOST_MIXED = 8
"""How many of the lines before it are tried with every choice of signs."""
_MOST_NETTED = 40
"""Among more lines than this, only one with no subject of its own is compared with their net."""
_EARLY = slice(500)
_FIRST = 8
"""So many times are enough to tell most pairs of lines apart."""
_REPEATS = (Reason.TOTAL, Reason.NET, Reason.PRESENT_VALUE, Reason.RUNNING_TOTAL)
_ABOUT_TIME = vocabulary("pv at to date so far today")
_OTHER_SENSES = vocabulary("solar rooftop roof panels interest loan tax vat contingency")
_AT_RATE = re.compile(r"(?:@|\b(?:at|à|zu|al|bei)\b) ?\d[\d.,]* ?%", re.IGNORECASE)


class Derivation(NamedTuple):
    how: Reason
    terms: Terms
    exact: bool = False  # The table holds the very factors that were used.


def follow_formulas(entries: list[Entry], protected: list[Entry]) -> None:
    """Set aside the lines whose formulas only repeat others. `entries` includes those already set aside."""
    if not entries[0].table.grid.formulas or len(entries) > MOST_COMPARED:
        return
    sums = []
    for entry in (entry for entry in entries if not entry.omitted and entry not in protected):
        for formula in formulas_of(entry):
            terms = lines_in(entry, formula, entries)
            entry.computed = entry.computed or (bool(formula.references) and not formula.adds)
            total = len(terms) > 1 or is_total(entry.name) or is_net(entry.name)
            if terms and total and entry.amounts.any() and adds_up(entry.amounts, _rows(terms)):
                sums.append((entry, terms))
                break
            factors = [line.amounts for line in terms if _discounts(line)]
            money = {line: sign for line, sign in terms.items() if _is_money(line) and not _falls(line)}
            if money and (found := _transformed(entry, [money], factors, any_rate=not role_of(entry.name))):
                _judge(entry, found, by_formula=sum(map(_falls, terms)) == len(factors))
                break
            _set_aside_factors(entry, list(terms), protected, doubtful=False)
    for entry, terms in sums:
        entry.parts = terms
    for entry, terms in sorted(sums, key=lambda each: len(each[0].leaves)):
        reasons = {line.omitted for line in entry.leaves}
        if reasons <= {None}:  # There are none if its parts cancel.
            _judge(entry, Derivation(Reason.TOTAL, terms), by_formula=True)
        elif reasons <= {Reason.PRESENT_VALUE, Reason.RUNNING_TOTAL}:
            entry.set_aside(Reason.RUNNING_TOTAL if Reason.RUNNING_TOTAL in reasons else Reason.PRESENT_VALUE)
        else:
            entry.parts = {}


def follow_numbers(entries: list[Entry], protected: list[Entry], *, sums: bool) -> None:
    """Set aside the lines that only their numbers give away: with `sums` the plain sums, else the rest."""
    for entry in () if sums else (x for x in entries if not (x.omitted or x.role or x in protected)):
        if is_factor(entry.amounts, entry.years) and sum(not x.omitted for x in entries) > 1:
            entry.set_aside(Reason.FACTOR_BY_NUMBERS, doubtful=True)
    if not 1 < len(entries) <= MOST_COMPARED:
        return
    sources = None if sums else _Sources(entries)
    for at, entry in reversed(list(enumerate(entries))):
        if entry.omitted or entry in protected or not entry.amounts.any():
            continue
        if sources is None:
            before = (
                x for x in entries[max(at - 20, 0) : at][::-1] if _is_money(x) and entry not in x.leaves
            )
            found = None if entry.computed else _signed_sum(entry, [*islice(before, _MOST_MIXED)][::-1])
        else:
            _set_aside_factors(entry, entries[max(at - 3, 0) : at], protected, doubtful=True)
            any_rate = _says_discounted(entry)
            found = _transformed(entry, sources.of(at, any_rate), sources.factors, any_rate=any_rate)
        if found:
            _judge(entry, found, by_formula=False)
        elif not sums and _says_discounted(entry) and not subject(entry.name) - _ABOUT_TIME:
            entry.question("repeat", "is counted as a flow, though it may hold present values", "ignore")


def _judge(entry: Entry, found: Derivation, *, by_formula: bool) -> None:
    """A line with a side and a subject of its own may be real, as a grant that meets the costs is."""
    terms, name = found.terms, entry.name
    side, about = role_of(name), subject(name) - _ABOUT_TIME
    alike = side is None or all(line.role in (None, side) for line in terms)
    akin = not about.difference(*(subject(line.name) for line in terms))
    announced = not entry.cells.name or is_total(name) or names_result(name)
    sources = listed(line.shown for line in terms)
    if found.how != Reason.TOTAL:
        timed = _says_discounted(entry) or about != subject(name) or (not about and uneven(entry.amounts))
        sure = (
            announced
            or found.exact
            or (by_formula and not side)
            or (akin and alike and timed and (bool(side) or _says_discounted(entry)))
        )
        # Any steady line is the present value of one that grows, so that alone shows nothing.
        steady = entry.role or side_named(name) != "open" or not varied(entry.amounts)
        if sure or _says_discounted(entry) or not (side or (steady and not uneven(entry.amounts))):
            entry.parts = terms
            entry.set_aside(found.how, doubtful=not sure)
        elif alike and (by_formula or akin or uneven(entry.amounts)):
            how = "running total" if found.how == Reason.RUNNING_TOTAL else "present value"
            entry.question(
                "repeat", f"is counted too, though it seems to be the {how} of {sources}", "ignore"
            )
        return
    if _is_saving(entry, terms) and (by_formula or CANCELS.intersection(words(name))):
        entry.parts = {}
        for line in terms:
            line.set_aside(Reason.BEHIND_SAVING, entry.shown, doubtful=not by_formula)
    elif announced or not side or (by_formula and alike) or (by_formula and not about):
        entry.parts = terms
        why = Reason.NET if is_net(name) else Reason.TOTAL
        sure = announced or by_formula
        entry.set_aside(why if sure else Reason.SUM, sources, doubtful=not sure)
        learn_sides(entry)
    else:
        entry.parts = {}
        entry.question("repeat", f"is counted too, though it is made up of {sources}", "ignore")


def _is_saving(entry: Entry, terms: Terms) -> bool:
    """Whether a benefit is one case less another, as "Damage avoided" is."""
    if role_of(entry.name) != "benefit" or is_net(entry.name) or sorted(terms.values()) != [-1, 1]:
        return False
    one, other = terms
    cases = (one.role == other.role and one.role in ("cost", "damage")) or (
        one.role == other.role is None and bool(subject(one.name) & subject(other.name))
    )
    return cases and not (one.omitted or other.omitted) and one.amounts.sum() * other.amounts.sum() > 0


def _set_aside_factors(entry: Entry, among: list[Entry], protected: list[Entry], *, doubtful: bool) -> None:
    """A quantity times a price is money, and they are not."""
    factors = [
        x for x in among if x.omitted == Reason.QUANTITY or not (x.omitted or role_of(x.name) or _falls(x))
    ]
    for one, other in combinations(factors[:3], 2):
        if is_product(entry.amounts, one.amounts, other.amounts) and (varied(entry.amounts) or not doubtful):
            if any(np.abs(line.amounts).max() <= 3 for line in (one, other)):  # An index, or a share.
                continue
            for line in (line for line in (one, other) if line not in protected):
                line.set_aside(Reason.BEHIND_PRODUCT, entry.shown, doubtful=doubtful)


def _says_discounted(entry: Entry) -> bool:
    """PV may also be photovoltaic: the numbers must tell."""
    found = words(entry.name)
    return ("pv" in found or bool(_AT_RATE.search(entry.name))) and not _OTHER_SENSES.intersection(found)


def _falls(entry: Entry) -> bool:
    values = entry.amounts
    return bool(0.5 < values[0] <= 1 and 0 < values[-1] < values[0] and (np.diff(values) <= 0).all())


def _discounts(entry: Entry) -> bool:
    """Whether a line holds discount factors, and not those for wear or decay."""
    named = FACTOR.search(" ".join(words(entry.name))) or subject(entry.name) <= {"factor", *_ABOUT_TIME}
    return bool(named) and _falls(entry)


def _is_money(entry: Entry) -> bool:
    return (not entry.omitted or entry.omitted in _REPEATS or bool(entry.parts)) and bool(entry.amounts.any())


def _rows(terms: Terms) -> Floats:
    return np.array([sign * line.amounts for line, sign in terms.items()])


class _Sources:
    """What a line might be the running total or the present value of: the net, a side, or another line."""

    def __init__(self, entries: list[Entry]) -> None:
        self.entries, self.amounts = entries, np.column_stack([entry.amounts for entry in entries])
        self.totals, self.ceilings = self.amounts.sum(axis=0), 1.01 * np.abs(self.amounts[:100]) + 1
        self.places = np.array([[last_place(entry.amounts[_EARLY])] for entry in entries])
        self.factors = [entry.amounts for entry in entries if entry.omitted and _discounts(entry)]
        flows = [
            not (x.omitted or _says_discounted(x) or is_total(x.name) or is_net(x.name)) for x in entries
        ]
        self.net = np.array([entry.direction for entry in entries], dtype=float) * flows
        self.costs = np.array([entry.role == "cost" for entry in entries])
        values, sources = self.amounts[:, :, None], self.amounts[:, None, :]
        self.near = ends_at(values, self.totals)  # For each line, the others that are worth a closer look.
        self.near |= may_discount(values[:_FIRST], sources[:_FIRST], self.places, any_rate=True)
        for factors in self.factors:
            self.near |= may_multiply(values, sources * factors[:, None, None], _FIRST)
        np.fill_diagonal(self.near, False)

    def of(self, at: int, any_rate: bool) -> Iterator[Terms]:
        """Those that pass the quick sieves. A source is a row of signs, with one for each line."""
        entries, entry = self.entries, self.entries[at]
        values, sums, alone = entry.amounts[:, None], np.zeros((0, len(entries))), self.near[at].nonzero()[0]
        if np.count_nonzero(self.net) <= _MOST_NETTED or not subject(entry.name) - _ABOUT_TIME:
            net = self.net * [line is not entry and not line.omitted for line in entries]
            sums = np.array([net, net * self.costs, net * ~self.costs])
            sums = sums[np.abs(sums).sum(axis=1) > 1]
        if len(alone):
            larger = (np.abs(values[:100]) <= self.ceilings[:, alone]).all(axis=0)
            alone = alone[larger | ends_at(values, self.totals[alone])]
        if not len(sums) + len(alone):
            return
        sources = np.concatenate([sums @ self.amounts.T, self.amounts.T[alone]]).T
        passed = ends_at(values, sources.sum(axis=0))
        passed |= may_discount(values[_EARLY], sources[_EARLY], self.places[at], any_rate=any_rate)
        for factors in self.factors:
            passed |= may_multiply(values, sources * factors[:, None])
        for signs in sums[passed[: len(sums)]]:
            yield {line: int(sign) for line, sign in zip(entries, signs, strict=True) if sign}
        for line in map(entries.__getitem__, alone[passed[len(sums) :]]):
            if _is_money(line) and entry not in line.leaves:
                yield {line: 1}


def _transformed(
    entry: Entry, sources: Iterable[Terms], factors: list[Floats], *, any_rate: bool
) -> Derivation | None:
    values = entry.amounts
    for terms in sources:
        source = _rows(terms).sum(axis=0)
        if accumulates(values, source):
            return Derivation(Reason.RUNNING_TOTAL, terms)
        if np.abs(values[_EARLY]).sum() >= np.abs(source[_EARLY]).sum() or not source.any():
            continue
        if varied(values) and any(is_product(np.abs(values), np.abs(source), each) for each in factors):
            return Derivation(Reason.PRESENT_VALUE, terms, exact=True)
        if discounts(values[_EARLY], source[_EARLY], None if any_rate else entry.years[_EARLY]):
            return Derivation(Reason.PRESENT_VALUE, terms)
    return None


def _signed_sum(entry: Entry, lines: list[Entry]) -> Derivation | None:
    """The fewest of `lines` that make up `entry`. Among so many choices, round amounts match by chance."""
    values = entry.amounts
    if len(lines) < 2:
        return None
    choices, room = _choices(len(lines)), 1e-3 * np.abs(values).max()
    for at in {step * (len(values) - 1) // 5 for step in range(6)}:
        gaps = np.abs(choices @ [line.amounts[at] for line in lines] - values[at])
        if not len(choices := choices[np.flatnonzero(gaps <= room)]):
            return None
    if not (varied(values) if names_result(entry.name) else telling(values)):
        return None
    for signs in choices[:20]:
        terms = {line: int(sign) for line, sign in zip(lines, signs, strict=True) if sign}
        if adds_up(values, _rows(terms), slack=1e-3):
            return Derivation(Reason.TOTAL, terms) if len(terms) > 1 else None
    return None


@cache
def _choices(count: int) -> Floats:
    signs = np.array(list(product((0.0, 1.0, -1.0), repeat=count)))
    return signs[np.abs(signs).sum(axis=1).argsort(kind="stable")][1:]
