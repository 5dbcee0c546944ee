"""The user's own workings: discount factors, present values, running totals, rates and quantities."""

import re

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.files.infer.flows.entries import Entry
from longrate.files.infer.sums import MOST_COMPARED, adds_up, last_place, varied
from longrate.files.layout import Layout, LineCells
from longrate.files.units import is_price, is_unit, measure_in, money_in, says_percent
from longrate.files.words import subject, without_brackets, words

FACTOR = re.compile(
    r"\b(disc(ount(ing)?)? factors?|pv factor|present value factor|df|(facteur|coefficient) d actualisation"
    r"|(abzinsungs|diskont(ierungs)?|barwert) ?faktor|factor de descuento)\b|^(factor|discount)$"
)
PRESENT_VALUE, CUMULATIVE = "already discounted", "a running total"
_QUANTITY = "it seems to be a quantity or a price"
_BY_NAME = {
    "a discount factor": FACTOR,
    "not money": re.compile(
        r"\b((discount|interest|inflation|growth|exchange|tax|spot|forward) rate( |$)(?!cost|saving)"
        r"|(deflator|bcr|irr|stpr|ratio|taux|zinssatz|tasa)\b|(index|factor)$)"
        r"|^(r|rate|inflation|cpi|rpi|check)$"
    ),
    _QUANTITY: re.compile(
        r"^(quantity|qty|volume|unit|price|population|headcount|probability|(carbon|unit) price)$"
        r"|^unit cost$|^(number|no) of "
        r"|\bper (unit|tonne|ton|head|capita|person|household|kwh|mwh|km|hectare)\b"
    ),
    "a stock, not a flow": re.compile(r"\b(opening|closing) balance\b|\bbalance (brought|carried) forward\b"),
    "part of another line": re.compile(r"^(of which|o w|thereof|dont|davon|darunter|de los cuales|memo)\b"),
    PRESENT_VALUE: re.compile(
        r"(?<!non )(?<!not )\b(present values?|discounted|npv|npsv|pv[bc]|pv of|dcf|barwerte?|kapitalwert"
        r"|abgezinste?r?|diskontierte?r?|actualisee?s?|valeur actuelle|valor (actual|presente)"
        r"|descontad[oa]s?)\b|^pv( at)?( \d+)*$"
    ),
    CUMULATIVE: re.compile(
        r"\b(cumul(ative|ated|ee?s?|atif)?|cum|running (total|sum|balance|net)|kumuliert\w*|acumulad[oa]s?)\b"
    ),
}


_ABOUT_RATES = re.compile(r"\b(at|pv|rate|social|stpr|green book|to date)\b")


def _plain_name(line: LineCells) -> str:
    """VAN is net present value in French and Spanish, but a van is a vehicle."""
    return " ".join(words(re.sub(r"\bVAN\b", "NPV", without_brackets(line.name))))


def working_by_name(line: LineCells, others_are_money: bool) -> str | None:
    """Why a line is not a flow, if its name or its unit says so."""
    name = _plain_name(line)
    if why := next((why for why, pattern in _BY_NAME.items() if pattern.search(name)), None):
        return why
    for text in (line.name, line.type, *line.sections[-1:]):
        for why in (PRESENT_VALUE, CUMULATIVE):
            if _BY_NAME[why].search(" ".join(words(text))):
                return why
    unit = line.unit or measure_in(line.name)
    if says_percent(unit) or is_price(unit):
        return "not money"
    return "not money" if unit and not money_in(unit) and (others_are_money or is_unit(unit)) else None


def in_doubt(table: Layout, line: LineCells, why: str) -> bool:
    """Whether a name may have misled, as "Discounted fares" or a "Discount" of 500 would."""
    if why == "a discount factor":
        return bool((np.abs(table.grid.plain[table.rows(line), line.column]) > 100).any())
    if why == "not money" and line.unit:  # An unknown unit may be a currency.
        return not (is_unit(line.unit) or is_price(line.unit) or says_percent(line.unit))
    if why not in (PRESENT_VALUE, CUMULATIVE):
        return why == _QUANTITY
    rest = _plain_name(line)
    if rest == "pv":  # It may be photovoltaic, unless factors stand beside it.
        return not any(FACTOR.search(" ".join(words(other.name))) for other in table.lines)
    for pattern in (_BY_NAME[PRESENT_VALUE], _BY_NAME[CUMULATIVE], _ABOUT_RATES):
        rest = pattern.sub("", rest)
    others = (text for other in table.lines if other is not line for text in (other.name, *other.sections))
    return bool(subject(rest).difference(*map(subject, others)))


def workings_by_arithmetic(entries: list[Entry], years: Floats, protected: list[Entry]) -> list[Entry]:
    """The entries left once those that only the numbers give away are set aside."""
    kept = list(entries)
    for entry in entries:
        if len(kept) > 1 and not entry.role and entry not in protected and _is_factor(entry.amounts, years):
            kept.remove(entry)
            entry.set_aside("its numbers are discount factors", doubtful=True)
    if not 1 < len(kept) <= MOST_COMPARED:
        return kept
    rows = np.array([entry.amounts for entry in kept])
    live = np.ones(len(kept), dtype=bool)
    flows = [entry for entry in kept if not _says_pv(entry)]
    net = sum((entry.signed for entry in flows), np.zeros(len(years)))
    for at, entry in reversed(list(enumerate(kept))):
        if entry in protected or (entry.role and not _says_pv(entry)):
            continue
        live[at] = False
        rest = net - entry.signed if entry in flows else net
        if found := _derivation(entry, [rest, *_likely_sources(entry, rows, live)], years):
            entry.set_aside(found, doubtful=bool(entry.cells.name) and not _says_pv(entry))
            net = rest
            continue
        live[at] = True
        if _says_pv(entry) and not subject(entry.name) - {"pv"}:
            entry.question("repeat", "is counted as a flow, though it may hold present values", "ignore")
    return [entry for entry, stays in zip(kept, live, strict=True) if stays]


def _says_pv(entry: Entry) -> bool:
    """Present value, or photovoltaic: the numbers must tell."""
    return "pv" in words(entry.name)


def _likely_sources(entry: Entry, rows: Floats, live: NDArray[np.bool_]) -> list[Floats]:
    """A quick sieve on a few early amounts, for the rows that `entry` could accumulate or discount."""
    values = entry.amounts
    at = np.flatnonzero(values[:2000])[:40]
    if not at.size:
        return list(rows[live])
    sizes, own = np.abs(rows[:, at]), np.abs(values[at])
    steps = np.abs(values[at] - np.where(at > 0, values[at - 1], 0))
    accumulates = (np.abs(sizes - steps) <= 3e-3 * np.abs(values).max()).all(axis=1)
    discounts = (own <= 1.01 * sizes + 1).all(axis=1) & (_says_pv(entry) | (own[0] >= 0.7 * sizes[:, 0]))
    return list(rows[live & (accumulates | discounts)])


def _derivation(entry: Entry, sources: list[Floats], years: Floats) -> str | None:
    if _says_pv(entry):
        return PRESENT_VALUE if any(_discounts(entry.amounts, source) for source in sources) else None
    if any(_accumulates(entry.amounts, source) for source in sources):
        return CUMULATIVE
    early = slice(500)
    discounted = any(_discounts(entry.amounts[early], source[early], years[early]) for source in sources)
    return "it is another line, discounted" if discounted else None


def _is_factor(values: Floats, years: Floats) -> bool:
    if len(values) < 4 or not 0.8 < values[0] <= 1 or not (values[-1] > 0 and (np.diff(values) < 0).all()):
        return False
    rates = -np.diff(np.log(values))[:10] / np.diff(years)[:10]
    return bool(last_place(values) < 0.01 and rates.max() < min(0.2, 1.25 * rates.min()))


def _accumulates(values: Floats, source: Floats) -> bool:
    if abs(abs(values[-1]) - abs(source.sum())) > 1e-3 * np.abs(values).max():
        return False
    running = np.cumsum(source)[None]
    return varied(source) and any(adds_up(sign * values, running, slack=1e-3) for sign in (1, -1))


def _discounts(values: Floats, source: Floats, years: Floats | None = None) -> bool:
    """Whether `values` are `source` times falling factors. Given `years`, they must fall at one rate."""
    large = np.abs(source) > max(1e-9, 20 * last_place(values))
    if large.sum() < 2 or np.abs(values[~large]).max(initial=0) > np.abs(source[~large]).max(initial=0):
        return False
    ratios = values[large] / source[large]
    ratios *= np.sign(ratios[0])
    noise = last_place(values) / np.abs(source[large]) + 1e-9
    falls = ratios[0] <= 1 + noise[0] and ratios[-1] < ratios[0] - noise[0] and (ratios >= 0).all()
    if not falls or (np.diff(ratios) > noise[1:] + noise[:-1]).any():
        return False
    if years is None:
        return True
    if len(np.unique(source[large])) < 4 or ratios[0] < 0.8 or ratios[-1] <= 0:
        return False
    times = years[large][:20] - years[large][0]
    expected = ratios[0] * (ratios[len(times) - 1] / ratios[0]) ** (times / times[-1])
    return bool((np.abs(ratios[:20] - expected) < noise[:20] + 1e-3).all())


def says_discounted(title: str) -> bool:
    return bool(_BY_NAME[PRESENT_VALUE].search(" ".join(words(title))))
