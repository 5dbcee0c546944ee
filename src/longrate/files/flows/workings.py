"""The user's own workings: discount factors, present values, running totals, rates and quantities."""

import re

import numpy as np

from longrate.arrays import Floats
from longrate.files.flows.entries import Entry
from longrate.files.tables.strips import Remarks, Strip
from longrate.files.tables.sums import adds_up, last_place
from longrate.files.tables.units import is_price, is_unit, measure_in, money_in, says_percent
from longrate.files.tables.words import role_of, subject, without_brackets, words
from longrate.results import WARNING

FACTOR = re.compile(
    r"\b(disc(ount(ing)?)? factors?|pv factor|present value factor|df|(facteur|coefficient) d actualisation"
    r"|(abzinsungs|diskont(ierungs)?|barwert) ?faktor|factor de descuento)\b|^(factor|discount)$"
)
PRESENT_VALUE, CUMULATIVE = "already discounted", "a running total"
_BY_NAME = {
    "a discount factor": FACTOR,
    "not money": re.compile(
        r"\b((discount|interest|inflation|growth|exchange|tax|spot|forward) rate( |$)(?!cost|saving)"
        r"|deflator|bcr|irr|stpr|ratio|taux|zinssatz|tasa)|\b(index|factor)$|^(r|rate|inflation|cpi|rpi|check)$"
    ),
    "part of another line": re.compile(r"^(of which|o w|thereof|dont|davon|darunter|de los cuales|memo)\b"),
    PRESENT_VALUE: re.compile(
        r"(?<!non )(?<!not )\b(present values?|discounted|npv|npsv|pv[bc]|pv of|dcf|barwerte?|kapitalwert"
        r"|abgezinste?r?|diskontierte?r?|actualisee?s?|valeur actuelle|valor (actual|presente)|descontad[oa]s?)\b"
        r"|^(pv|van)( at)?( \d+)*$"
    ),
    CUMULATIVE: re.compile(
        r"\b(cumul(ative|ated|ee?s?|atif)?|cum|running (total|sum|balance|net)|kumuliert\w*|acumulad[oa]s?)\b"
    ),
}


def working_by_name(strip: Strip, others_are_money: bool) -> str | None:
    """Why a strip is not a flow, if its name or its unit says so."""
    name = " ".join(words(without_brackets(strip.name)))
    if why := next((why for why, pattern in _BY_NAME.items() if pattern.search(name)), None):
        return why
    for text in (strip.name, strip.type, *strip.sections[-1:]):
        for why in (PRESENT_VALUE, CUMULATIVE):
            if _BY_NAME[why].search(" ".join(words(text))):
                return why
    unit = strip.unit or measure_in(strip.name)
    if says_percent(unit) or is_price(unit):
        return "not money"
    return "not money" if unit and not money_in(unit) and (others_are_money or is_unit(unit)) else None


def workings_by_arithmetic(
    entries: list[Entry], years: Floats, protected: list[Entry], remarks: Remarks
) -> list[Entry]:
    """The entries left once those that only the numbers give away are set aside."""
    kept = list(entries)
    for entry in entries:
        if len(kept) > 1 and not entry.role and entry not in protected and _is_factor(entry.amounts, years):
            kept.remove(entry)
            remarks.set_aside(entry.shown, "its numbers are discount factors", doubtful=True)
    if len(kept) > 200:
        return kept
    for entry in reversed(kept.copy()):
        others = [other for other in kept if other is not entry]
        if not others:
            break
        says_pv = "pv" in words(entry.name)
        if entry in protected or (entry.role and not says_pv):
            continue
        sources = [other.amounts for other in others]
        sources += [np.sum([e.signed for e in others if "pv" not in words(e.name)], axis=0)] * (
            len(others) > 1
        )
        if says_pv and any(_discounts(entry.amounts, source) for source in sources):
            remarks.set_aside(entry.shown, PRESENT_VALUE)
        elif not entry.role and any(_accumulates(entry.amounts, source) for source in sources):
            remarks.set_aside(entry.shown, CUMULATIVE, doubtful=bool(entry.strip.name))
        elif not entry.role and any(_discounts(entry.amounts, source, years) for source in sources):
            remarks.set_aside(entry.shown, "it is another line, discounted", doubtful=True)
        else:
            if says_pv and role_of(entry.name) and not subject(entry.name) - {"pv"}:
                remarks.notes.append(
                    f"{WARNING}{entry.shown} is counted as a flow. If it holds present values, choose the "
                    "lines with --column."
                )
            continue
        kept.remove(entry)
    return kept


def _is_factor(values: Floats, years: Floats) -> bool:
    if len(values) < 4 or not 0.8 < values[0] <= 1 or not (values[-1] > 0 and (np.diff(values) < 0).all()):
        return False
    rates = -np.diff(np.log(values))[:10] / np.diff(years)[:10]
    return bool(last_place(values) < 0.01 and rates.max() < min(0.2, 1.25 * rates.min()))


def _accumulates(values: Floats, source: Floats) -> bool:
    varied = len(np.unique(source[source != 0])) >= 3
    return varied and any(adds_up(sign * values, np.cumsum(source)[None], slack=1e-3) for sign in (1, -1))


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
