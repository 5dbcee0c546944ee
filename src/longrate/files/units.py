"""What headings say of money: the currency, the scale, and whether prices are real or nominal."""

import re
from functools import lru_cache
from typing import NamedTuple

from longrate.files.cells.numerals import CURRENCY, numeral
from longrate.files.words import plain_letters

_WORDS = {  # The largest come first, since "mil millones" starts with "mil".
    1e12: r"trillions?|billionen|billones",
    1e9: r"billions?|milliards?|milliarden|mrd|mil(?:es de)? millones|millardos",
    1e7: r"crores?",
    1e6: r"millions?|millionen|millones|mio",
    1e5: r"lakhs?",
    1e3: r"thousands?|milliers?|tsd|tausend",
}
_SHORT = {  # These mean a scale only beside a currency.
    1e12: r"tr?n",
    1e9: r"bl?n|b|mds?|mia",
    1e6: r"ml?n|mm|mill|m",
    1e3: r"['’‘]?000['’]?s?|(?:x ?|× ?)?1[.,' ]?000['’]?s?|k|ths|thous?|miles|t",
}
_WORD, _ABBREVIATION = ("|".join(scales.values()) for scales in (_WORDS, _SHORT))
_SCALE = f"{_WORD}|{_ABBREVIATION}"
_MONEY = rf"(?-i:{CURRENCY})|gbp|eur|usd|euros?|dollars?|d[oó]lares|pounds?|libras"
_OF = r"\.?[ _]?(?:of |d['’]|de )?"
_NO_SCALE = r"b |(?-i:t )|(?<=[a-z] )(?<!en )miles (?!de )"  # "Option B £", "Vehicle miles £".
_BEFORE = rf"(?<![^\W_])(?<!['’&])(?!{_NO_SCALE})(?P<before>{_SCALE}){_OF}"  # Not the M of "O&M £".
_AFTER = rf"(?: 20\d\d )?[ ,_]*(?:[ie]n )?(?!t\b)(?P<after>{_SCALE})(?!&)"
_WITH_CURRENCY = (
    rf"(?:{_BEFORE}|(?<![a-z])|(?=[^a-z]))(?P<money>{_MONEY})(?:{_AFTER}|(?! ?\d{{1,3}}(?!\d)))(?![a-z\d])"
    r"(?:(?<=mio|mrd|tsd)\.)?"
)
_LAST_WORD = r"(?<=[a-z]{2}[ _])(?=[a-z]+\.?(?:[)\]]|$))"
_SCALE_ALONE = (
    rf"(?:\b[ie]n |[(\[]|^|(?<=, )|{_LAST_WORD})"
    rf"(?P<alone>{_WORD}|(?<=en )miles|['’]?000['’]?s|['’]000|(?<=\()000(?=\)))\b"
    rf"(?!{_OF}(?:{_MONEY})| de millones)|\((?P<short>(?-i:k|bn|mn|MM))\)"
)
_UNIT = f"(?i){_WITH_CURRENCY}|{_SCALE_ALONE}"  # Compiled on first use, to keep start-up quick.
_HINT = re.compile(
    r"[$£€¥₹₩]|[A-Z]{3}|000|\((?:k|.n|MM)\)"
    r"|(?i:gbp|eur|usd|d[oó]l|pound|libra|[tu]s[ae]nd|ill|mi[lo]|mrd|tsd|lakh|cror)"
)
_AMOUNT = r"(?i)(?<!option )(?<!phase )(?<!table )(?<![\w/-])(?:\d{1,3}[.,]?)?\d{1,3}[ .,]?$(?<!\d{4} )"
_ODD_SCALE = (
    r"(?i)[$£€¥₹₩](?!(?:s|p|pa|pm|ht|ttc|real|net|cash)\b)([a-z]{1,4})\b|\((m)\)|\b[ie]n (mil|hundreds)\b"
    r"|(?:[$£€¥₹₩]|\b(?:gbp|eur|usd)) ?((?:[mb]il+s?|bio|hundreds?|cr|lacs?|[a-z]+illi?on[a-z]*))\b"
    r"|\b([mb]il+s?|bio|hundreds?|[a-z]+illi?on[a-z]*)\.? ?(?:of |de )?(?:[$£€¥₹₩]|gbp|eur|usd)"
)
_SUFFIXES = {1.0: "", 1e3: "k", 1e6: "m", 1e9: "bn", 1e12: "tn"}
_NAMES = {1.0: "ones", 1e3: "thousands", 1e6: "millions", 1e9: "billions", 1e12: "trillions"}
_PHYSICAL = re.compile(
    r"%|percent|per cent|[kmg]?t ?co[2₂]e?|[kmgt]wh?|tonnes?|tons?|km2?|ha|hectares?|hours?|m[23²³]"
    r"|number|no\.?|count|index|ratio|factor|fte|people|persons|units|years",
    re.IGNORECASE,
)
_CODES = {"gbp": "£", "pound": "£", "eur": "€", "euro": "€", "usd": "$", "us$": "$", "dollar": "$"}
_CODES |= {"libra": "£", "dólare": "$", "dolare": "$"}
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

    @classmethod
    def of(cls, currency: str, scale: float) -> "Money":
        """A unit that no file spells out, written so that `unit_named` reads it back."""
        if not currency:
            return cls(_NAMES.get(scale, f"{scale:g}"), "", scale)
        suffix = _SUFFIXES.get(scale, f" × {scale:g}")
        return cls(f"{currency}{' ' * currency.isalpha()}{suffix}".strip(), currency, scale)

    def agrees_with(self, other: "Money") -> bool:
        return self.scale == other.scale and len({self.currency, other.currency} - {""}) < 2


def unit_named(text: str) -> Money:
    """The unit that a user gives. One that is not known, such as "kr", is a currency of its own."""
    return (money_in(text) or Money(text, "" if text in ("1", "ones") else text, 1.0))._replace(text=text)


def money_in(text: str) -> Money | None:
    """The unit of money that a heading names, such as "£m" or "thousands of euros"."""
    return max(units_in(text), key=lambda unit: unit.scale > 1, default=None)


@lru_cache(maxsize=8192)
def units_in(text: str) -> tuple[Money, ...]:
    """Every unit that a text names. An amount, such as "5 million euros", gives only its currency."""
    found = []
    for match in re.finditer(_UNIT, text[:400]) if _HINT.search(text) else ():
        currency = currency_sign(match["money"] or "")
        scale = scale_of(match["after"] or match["before"] or match["alone"] or match["short"] or "")
        if _is_amount(match):
            found.append(Money.of(currency, 1.0))
        else:
            found.append(
                Money.of("", scale) if match["short"] else Money(match[0].strip("(["), currency, scale)
            )
    named = max((unit.currency for unit in found), default="")
    return tuple(unit._replace(currency=unit.currency or named) for unit in found)


def _is_amount(match: re.Match[str]) -> bool:
    start = match.string[: match.start()]
    if re.fullmatch(r"1.?000", match["after"] or match["before"] or ""):  # "in 1.000 €", but "over £1,000".
        return not re.search(r"(?i)(^|[(\[×]|\b([ie]n|x)) ?$", start)
    return bool(match["before"] and not match["after"] and re.search(_AMOUNT, start))


def scale_of(word: str) -> float:
    scales = (*_WORDS.items(), *_SHORT.items())
    return next((size for size, pattern in scales if re.fullmatch(pattern, word.lower())), 1.0)


@lru_cache(maxsize=8192)
def odd_scale(text: str) -> str:
    """A word that stands where a scale would, but is unknown or has two meanings: "mil", "Bio."."""
    match = re.search(_ODD_SCALE, text[:400])
    if not match or any(unit.scale > 1 for unit in units_in(text)):
        return ""
    return "" if re.search(r"\d ?$", text[: match.start()]) else "".join(match.groups(""))


def currency_sign(text: str) -> str:
    return _CODES.get(text.lower().removesuffix("s"), text)


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit and nothing more."""
    bare = text.strip("()[] ")
    money = (
        _HINT.search(bare)
        and re.fullmatch(_UNIT, re.sub("^[ie]n (?!miles$)", "", bare).rstrip("."))
        and not numeral(bare)
    )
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
