"""What headings say of money: the currency, the scale, and whether prices are real or nominal."""

import re
from functools import lru_cache
from typing import NamedTuple

from longrate.files.cells.numerals import CURRENCY
from longrate.files.words import plain_letters

_SCALES = {
    1e3: r"['’]?000['’]?s?|k|thousands?|milliers|tsd|tausend|miles",
    1e6: r"mn?|mm|mio|mln|millions?|millionen|millones",
    1e9: r"bn?|billions?|mrd|mds?|milliards?|milliarden",
}
_SCALE = "|".join(_SCALES.values())
_MONEY = rf"(?-i:{CURRENCY})|(?<![a-z])(?:gbp|eur|usd|euros?|dollars?|pounds?)"
_UNIT = (  # Compiled on first use, to keep start-up quick.
    rf"(?i)(?:(?<![\w'’])(?P<before>{_SCALE})\.?[ _]?(?:of |d['’]|de )?)?(?P<money>{_MONEY})"
    rf"(?:[ ,_]*(?:in )?(?P<after>{_SCALE})|(?! ?\d{{1,3}}(?!\d)))(?![a-z\d])"
    rf"|(?:\bin |[(\[]|^)(?P<alone>thousands|millions|billions|['’]?000s|['’]000)\b"
)
_HINT = re.compile(r"[$£€¥₹₩]|[A-Z]{3}|000|(?i:gbp|eur|usd|dollar|pound|thousand|illion)")
_PHYSICAL = re.compile(
    r"%|percent|per cent|[kmg]?t ?co[2₂]e?|[kmgt]wh?|tonnes?|tons?|km2?|ha|hectares?|hours?|m[23²³]"
    r"|number|no\.?|count|index|ratio|factor|fte|people|persons|units|years",
    re.IGNORECASE,
)
_CODES = {"gbp": "£", "pound": "£", "eur": "€", "euro": "€", "usd": "$", "us$": "$", "dollar": "$"}
_NOMINAL = re.compile(
    r"\b(nominal(e|es)?|nominaux|current prices|cash (terms|prices)|outturn|money of the day"
    r"|(prix|euros) courants|jeweiligen? preisen?|precios corrientes)\b"
)
_REAL = re.compile(
    r"\b(real(?! estate| propert)|reale[sn]?|reel(le)?s?|constant (\d+ )?(prices|dollars|euros)"
    r"|\d{4}(.\d\d)? prices|(prix|euros) constants|konstanten? preisen?|precios constantes)\b"
)


class Money(NamedTuple):
    text: str  # As written: "£000".
    currency: str
    scale: float

    def agrees_with(self, other: "Money") -> bool:
        return self.scale == other.scale and len({self.currency, other.currency} - {""}) < 2


def unit_named(text: str) -> Money:
    """The unit that a user gives. One that is not known, such as "kr", is a currency of its own."""
    return (money_in(text) or Money(text, "" if text in ("1", "ones") else text, 1.0))._replace(text=text)


@lru_cache(maxsize=8192)
def money_in(text: str) -> Money | None:
    """The unit of money that a heading names, such as "£m" or "thousands of euros"."""
    if not _HINT.search(text):
        return None
    found = [
        Money(match[0].strip("(["), currency_sign(match["money"] or ""), _scale(match))
        for match in re.finditer(_UNIT, text[:400])
    ]
    if not found:
        return None
    scaled = max(found, key=lambda unit: unit.scale > 1)
    return scaled._replace(currency=scaled.currency or max(unit.currency for unit in found))


def currency_sign(text: str) -> str:
    return _CODES.get(text.lower().removesuffix("s"), text)


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit and nothing more."""
    bare = text.strip("()[] ")
    money = _HINT.search(bare) and re.fullmatch(_UNIT, bare.removeprefix("in "))
    return bool(money or _PHYSICAL.fullmatch(bare)) or bare == "000"


def measure_in(name: str) -> str:
    """The unit in a name's brackets, if it is not money: "Emissions (tCO2e)", or a price such as "£/t"."""
    inside = [text.strip() for text in re.findall(r"[(\[]([^()\[\]]*)[)\]]", name)]
    return next((text for text in inside if _PHYSICAL.fullmatch(text) or is_price(text)), "")


def is_price(unit: str) -> bool:
    per = re.search(r"(?:/| per )\s*([a-z]+)", unit, re.IGNORECASE)
    return bool(
        per and money_in(unit) and per[1].lower() not in ("year", "yr", "y", "a", "an", "annum", "jahr")
    )


def says_percent(text: str) -> bool:
    return bool(re.search(r"(?<![\d.])%|per ?cent(?!ile)|\bpct\b|prozent|pour ?cent|porcent", _spaced(text)))


@lru_cache(maxsize=8192)
def says_nominal(text: str) -> bool | None:
    """True for nominal prices and False for real ones. None if the text says neither, or both."""
    nominal, real = (bool(pattern.search(_spaced(text))) for pattern in (_NOMINAL, _REAL))
    return nominal if nominal != real else None


def without_prices(text: str) -> str:
    return _REAL.sub("", _NOMINAL.sub("", _spaced(text)))


def _spaced(text: str) -> str:
    return plain_letters(text).replace("_", " ")


def _scale(match: re.Match[str]) -> float:
    word = match["before"] or match["after"] or match["alone"] or ""
    return next((size for size, pattern in _SCALES.items() if re.fullmatch(pattern, word.lower())), 1.0)
