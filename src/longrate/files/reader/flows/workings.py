"""The user's own workings: discount factors, present values, running totals, rates and quantities."""

import re

import numpy as np

from longrate.files.cells.grid import NUMBER
from longrate.files.flow_lines import Reason
from longrate.files.layout import Layout, LineCells
from longrate.files.line_names import side_named
from longrate.files.reader.flows.entries import Entry
from longrate.files.units import is_price, is_unit, measure_in, money_in, says_percent
from longrate.files.words import BENEFITS, COSTS, FILLERS, role_of, subject, without_brackets, words

FACTOR = re.compile(
    r"\b(disc(ount(ing)?)? factors?|pv factor|present value factor|df|(facteur|coefficient) d actualisation"
    r"|(abzinsungs|diskont(ierungs)?|barwert) ?faktor|factor de descuento)\b|^(factor|discount)$"
)
_BY_NAME = {
    Reason.FACTOR: FACTOR,
    Reason.NOT_MONEY: re.compile(
        r"\b((discount|interest|inflation|growth|exchange|tax|spot|forward) rate( |$)(?!cost|saving)"
        r"|(deflator|bcr|irr|stpr|ratio|taux|zinssatz|tasa)\b|(index|factor)$)"
        r"|^(r|rate|inflation|cpi|rpi|check)$"
    ),
    Reason.QUANTITY: re.compile(
        r"^(quantity|qty|volume|unit|price|population|headcount|ftes?|probability|(carbon|unit) price)$"
        r"|^unit cost$|^(number|no) of |^(anzahl|nombre d|numero de)"
        r"|\bper (unit|tonne|ton|head|capita|person|household|kwh|mwh|km|hectare)\b"
    ),
    Reason.STOCK: re.compile(r"\b(opening|closing) balance\b|\bbalance (brought|carried) forward\b"),
    Reason.PART: re.compile(r"^(of which|o w|thereof|dont|davon|darunter|de los cuales|memo)\b"),
    Reason.PRESENT_VALUE: re.compile(
        r"(?<!non )(?<!not )\b(present values?|discounted|npv|npsv|pv[bc]|pv of|dcf|barwerte?|kapitalwert"
        r"|abgezinste?r?|diskontierte?r?|actualisee?s?|valeur actuelle|valor (actual|presente)"
        r"|descontad[oa]s?)\b|^pv( at)?( \d+)*$"
    ),
    Reason.RUNNING_TOTAL: re.compile(
        r"\b(cumul(ative|ated|ee?s?|atif)?|accumulat(ed|ive)|cum|running (total|sum|balance|net)"
        r"|kumuliert\w*|acumulad[oa]s?)\b"
    ),
}
_COUNTED = re.compile(
    r"\b(passengers|ridership|patronage|trips|journeys|visitors|visits|users|customers|patients|pupils"
    r"|students|jobs|employees|ftes?|people|persons|beneficiaries|tonnes|tons|hectares|hours|[kmg]wh"
    r"|[km]?tco2e?|qalys"
    r"|(households|homes|properties|dwellings) (?=\w+ed\b|at risk|built)|(staff|passenger|visitor) numbers"
    r"|voyageurs|passagers|emplois|habitants|menages|fahrgaste|arbeitsplatze|einwohner|haushalte"
    r"|pasajeros|viajeros|empleos|habitantes|hogares)\b"
)
_QUALIFIES = re.compile(r"\w+(ed|ees?|es|[ai]d[oa]s)|new|additional|extra|at|risk|built|co2e?|carbon")
_NOT_CASH = re.compile(
    r"\b(depreciation|amorti[sz]ation|abschreibung(en)?|afa|amortissements|depreciacion)\b|^d a$"
)
_CAPITAL = re.compile(r"\b(capex|capital|invest\w*|inversion\w*|construction|purchase|equipment)\b")
_ABOUT_RATES = re.compile(r"\b(at|pv|rate|social|stpr|green book|to date)\b")


def _plain_name(line: LineCells) -> str:
    """VAN is net present value in French and Spanish, but a van is a vehicle."""
    return " ".join(words(re.sub(r"\bVAN\b", "NPV", without_brackets(line.name))))


def working_by_name(line: LineCells, others_are_money: bool) -> Reason | None:
    """Why a line is not a flow, if its name or its unit says so."""
    name = _plain_name(line)
    if why := next((why for why, pattern in _BY_NAME.items() if pattern.search(name)), None):
        return why
    for text in (line.name, line.type, *line.sections[-1:]):
        for why in (Reason.PRESENT_VALUE, Reason.RUNNING_TOTAL):
            if _BY_NAME[why].search(" ".join(words(text))):
                return why
    unit = line.unit or measure_in(line.name)
    if says_percent(unit) or is_price(unit):
        return Reason.NOT_MONEY
    return Reason.NOT_MONEY if unit and not money_in(unit) and (others_are_money or is_unit(unit)) else None


def in_doubt(table: Layout, line: LineCells, why: Reason) -> bool:
    """Whether a name may have misled, as "Discounted fares" or a "Discount" of 500 would."""
    if why == Reason.FACTOR:
        return bool((np.abs(table.grid.plain[table.rows(line), line.column]) > 100).any())
    if why == Reason.NOT_MONEY and line.unit:  # An unknown unit may be a currency.
        return not (is_unit(line.unit) or is_price(line.unit) or says_percent(line.unit))
    if why not in (Reason.PRESENT_VALUE, Reason.RUNNING_TOTAL):
        return why == Reason.QUANTITY
    rest = _plain_name(line)
    if rest == "pv":  # It may be photovoltaic, unless factors stand beside it.
        return not any(FACTOR.search(" ".join(words(other.name))) for other in table.lines)
    for pattern in (_BY_NAME[Reason.PRESENT_VALUE], _BY_NAME[Reason.RUNNING_TOTAL], _ABOUT_RATES):
        rest = pattern.sub("", rest)
    others = (text for other in table.lines if other is not line for text in (other.name, *other.sections))
    return bool(subject(rest).difference(*map(subject, others)))


def set_aside_facts(entries: list[Entry], protected: list[Entry]) -> None:
    """Single figures listed under a table whose years run across, such as an asset's life."""
    table = entries[0].table
    grid, rows = table.grid, table.axis.rows
    if not grid.across or len(rows) < 3:
        return
    later, start = grid.kinds[rows[1:]] == NUMBER, min(line.column for line in table.lines)
    gaps = np.flatnonzero(~grid.kinds.any(axis=0))
    for entry in (x for x in entries if x not in protected and not later[:, x.cells.column].any()):
        at = gaps.searchsorted(entry.cells.column)
        if not at or gaps[at - 1] < start or any(map(role_of, (*entry.cells.sections, entry.cells.type))):
            continue
        group = slice(gaps[at - 1], gaps[at] if at < len(gaps) else max(x.column for x in table.lines) + 1)
        figures = (grid.kinds[rows[0], group] == NUMBER).sum()
        sided = sum(bool(role_of(x.name)) for x in entries if group.start <= x.cells.column < group.stop)
        if later[:, group].any() or not later[:, start : group.start].any() or sided == figures:
            continue
        if role_of(entry.name):
            entry.question("money", "is counted in the first year, though it stands among facts", "ignore")
        else:
            entry.set_aside(Reason.SINGLE_FIGURE, doubtful=True)


def set_aside_counts(entries: list[Entry], protected: list[Entry]) -> None:
    """Lines that are named for things, where no heading, unit or total shows that they are money."""
    for entry in (x for x in entries if x not in protected and not x.own_unit):
        name = _plain_name(entry.cells)
        headed = any(map(role_of, entry.cells.sections))
        if not _COUNTED.search(name) or not (entry.reason in (Reason.NO_EVIDENCE, Reason.NAME) or headed):
            continue
        rest = words(_COUNTED.sub("", name))
        if not all(word in FILLERS or _QUALIFIES.fullmatch(word) for word in rest):
            continue
        # Under "Benefits", "Users" are those who gain, but "Households protected" are a count.
        if (headed and not any(w.endswith("ed") for w in rest)) or any(w in COSTS | BENEFITS for w in rest):
            continue
        if entry.role or entry.amounts.min() < 0:
            entry.question("money", "is counted as money, though it may be a quantity", "ignore")
        elif any(other.role or side_named(other.cells.name) == "cost" for other in entries):
            entry.set_aside(Reason.QUANTITY, doubtful=True)


def set_aside_depreciation(entries: list[Entry], protected: list[Entry], totals: list[Entry]) -> None:
    """It spreads capital spending over the years, so the two must not both count."""
    charges = [x for x in entries if _NOT_CASH.search(_plain_name(x.cells)) and x not in protected]
    capital = [x for x in entries if x not in charges and _CAPITAL.search(_plain_name(x.cells))]
    for entry in charges if len(entries) > len(charges) else ():
        if capital:
            shown = any(set(total.leaves) == set(entries) - set(charges) for total in totals)
            entry.set_aside(Reason.NOT_CASH, doubtful=not shown)
        else:
            entry.question("money", "is counted, though it is not a cash flow", "ignore")


def says_discounted(title: str) -> bool:
    return bool(_BY_NAME[Reason.PRESENT_VALUE].search(" ".join(words(title))))
