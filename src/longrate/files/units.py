"""What headings say of money: the currency, the scale, and whether prices are real or nominal."""

import re
from functools import lru_cache, partial
from typing import NamedTuple

from longrate.files.cells.numerals import CURRENCY, CURRENCY_SIGN, numeral
from longrate.files.vocabularies import any_of, pooled
from longrate.files.words import plain_letters

_units, _prices = partial(any_of, "units"), partial(any_of, "prices")
_SIZES = {"trillion": 1e12, "billion": 1e9, "crore": 1e7, "million": 1e6, "lakh": 1e5, "thousand": 1e3}
_SIGNS = {"pound": "£", "euro": "€", "dollar": "$"}
_SUFFIXES = {1.0: "", 1e3: "k", 1e6: "m", 1e9: "bn", 1e12: "tn"}
_NAMES = {1.0: "ones", 1e3: "thousands", 1e6: "millions", 1e9: "billions", 1e12: "trillions"}

# Patterns are compiled on first use, to keep start-up quick.
_IN = _units("in")
_MILES, _EN = _units("also_a_distance"), _units("in_before_miles")  # "En miles" is in thousands.
_WORD, _CURRENCY_WORD = any_of("scales", *_SIZES), any_of("currencies", *_SIGNS)
_NOUGHTS = r"['’‘]?000['’]?s?|(?:x ?|× ?)?1[.,' ]?000['’]?s?"
_SCALE = f"{_WORD}|{any_of('short_scales', *_SIZES)}|{_NOUGHTS}"  # The last two only beside a currency.
_MONEY = rf"(?-i:{CURRENCY})|{_CURRENCY_WORD}"
_GARBLED = r"â‚¬|[œÛÕ¤Ł?\ufffd]"
"""What £ and € become in a file saved under another code page, such as that of DOS or of the Mac."""
_OTHER_MONEY = rf"(?-i:{_GARBLED}|{any_of('currencies', 'codes')})|{any_of('currencies', 'abbreviations')}"
"""These are currencies only beside a scale: TRY and MAD are words too."""
_OF = rf"\.?[ _]?(?:{_units('of')}(?:(?<=['’])| ))?"
_NO_SCALE = rf"b |(?-i:t )|(?<=[a-z] )(?<!{_EN} ){_MILES} (?!{_units('of')} )"  # "Option B £", "Car miles £".
_BEFORE = rf"(?<![^\W_])(?<!['’&])(?!{_NO_SCALE})(?P<before>{_SCALE}){_OF}"  # Not the M of "O&M £".
_AFTER = rf"(?: 20\d\d )?[ ,_]*(?:{_IN} )?(?!t\b)(?P<after>{_SCALE})(?!&)"
_BESIDE_SCALE = rf"(?(before)|(?<![^\W_])(?=\S{{1,3}}[ .]*(?:{_SCALE})\b))(?:{_OTHER_MONEY})"
_WITH_CURRENCY = (
    rf"(?:{_BEFORE}|(?<![a-z])|(?=[^a-z]))(?P<money>{_MONEY}|{_BESIDE_SCALE})"
    rf"(?:\.?{_AFTER}|(?! ?\d{{1,3}}(?!\d)))(?![a-z\d])(?:(?<={_units('with_a_stop')})\.)?"
)
_LAST_WORD = r"(?<=[a-z]{2}[ _])(?=[a-z]+\.?(?:[)\]]|$))"
_IN_THOUSANDS = rf"(?<={_EN} ){_MILES}"
_UNKNOWN = r"(?-i:[A-Z][A-Za-z]{0,3}\.?(?: |(?=['’]))|R|[^\x00-\x7f]{1,3} ?)"
"""What may be a currency that is not known: the R of R'000, or the Nu of "Nu bn"."""
_SCALE_ALONE = (
    rf"(?:\b{_IN} |[(\[]|^|(?<=, )|{_LAST_WORD})"
    rf"(?P<alone>{_WORD}|{_IN_THOUSANDS}|['’]?000['’]?s|['’]000|(?<=\()000(?=\)))\b"
    rf"(?!{_OF}(?:{_MONEY})| {_units('of')} {_WORD})|\((?P<short>(?-i:k|bn|mn|MM))\)"
    rf"|(?<![^ (\[]){_UNKNOWN}"
    r"(?P<beside>['’]000['’]?s?|(?:000s?|(?-i:k))(?=[)\]])|(?-i:bn|mn|mln))(?=[)\]]|$)"
)
_UNIT = f"(?i){_WITH_CURRENCY}|{_SCALE_ALONE}"
_HINT = (
    rf"{CURRENCY_SIGN}|[A-Z]{{3}}|000|(?i:{_CURRENCY_WORD}|{_WORD}|{_MILES}|(?:k|[bml]n|mm)\b)|{_OTHER_MONEY}"
)
"""Found in any text that names a unit, and much quicker to look for."""
_NOT_NUMBERED = "".join(f"(?<!{word} )" for word in sorted(pooled("units", "numbered")))  # "Phase 2 €m".
_AMOUNT = rf"(?i){_NOT_NUMBERED}(?<![\w/-])(?:\d{{1,3}}[.,]?)?\d{{1,3}}[ .,]?$(?<!\d{{4}} )"
_UNCLEAR = rf"{_units('unclear_scales')}|[a-z]+{_units('million_stems')}[a-z]*"
_ODD_SCALE = (
    rf"(?i){CURRENCY_SIGN}(?!{_units('after_currency')}\b)([a-z]{{1,4}})\b"
    rf"|\((?:{_UNKNOWN})?(m)\)|^(?-i:R(m))$|\((m) ?(?-i:[A-Z][A-Za-z]{{1,3}}|[^\x00-\x7f²³]{{1,3}})\)"
    rf"|\b{_IN} ({_units('unclear_alone')})\b"
    rf"|(?:{CURRENCY_SIGN}|\b{_CURRENCY_WORD}) ?({_UNCLEAR}|{_units('unclear_after_currency')})\b"
    rf"|\b({_UNCLEAR}){_OF}(?:{CURRENCY_SIGN}|{_CURRENCY_WORD})"
)
_PHYSICAL = rf"(?i)%|[kmg]?t ?co[2₂]e?|[kmgt]wh?|km2?|m[23²³]|{_units('physical')}"
_PERCENT = rf"(?<![\d.])%|(?!{_units('percentile')}){_units('percent')}|\b{_units('percent_abbreviations')}\b"
_NOMINAL = rf"\b{_prices('nominal')}\b"
_REAL = (
    rf"\b(?!{_prices('not_real')})(?:{_prices('real')}"
    rf"|{_prices('constant')} (?:\d+ )?{_prices('constant_money')}"
    rf"|\d{{4}}(?:.\d\d)? {_prices('after_year')})\b"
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
        gap = " " if currency.isalpha() else ""
        return cls(f"{currency}{gap}{suffix}".strip(), currency, scale)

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
    if not re.search(_HINT, text):
        return ()
    units = []
    for match in re.finditer(_UNIT, text[:400]):
        currency = currency_sign(match["money"] or "")
        scale = scale_of(next(filter(None, match.group("after", "before", "alone", "short", "beside")), ""))
        if _is_amount(match):
            units.append(Money.of(currency, 1.0))
        elif match["short"] or match["beside"]:
            units.append(Money.of("", scale))
        else:
            units.append(Money(match[0].strip("(["), currency, scale))
    named = max((unit.currency for unit in units), default="")
    return tuple(unit._replace(currency=unit.currency or named) for unit in units)


def _is_amount(match: re.Match[str]) -> bool:
    """Whether a match is an amount, as in "5 million euros", and not a unit."""
    start = match.string[: match.start()]
    if re.fullmatch(r"1.?000", match["after"] or match["before"] or ""):  # "in 1.000 €", but "over £1,000".
        return not re.search(rf"(?i)(^|[(\[×]|\b({_IN}|x)) ?$", start)
    return bool(match["before"] and not match["after"] and re.search(_AMOUNT, start))


def scale_of(word: str) -> float:
    entry = word.lower().replace(" ", "_")
    for name, size in _SIZES.items():
        if entry in pooled("scales", name) or entry in pooled("short_scales", name):
            return size
    return 1e3 if re.fullmatch(_NOUGHTS, word.lower()) else 1.0


@lru_cache(maxsize=8192)
def odd_scale(text: str) -> str:
    """A word that stands where a scale would, but is unknown or has two meanings: "mil", "Bio."."""
    match = re.search(_ODD_SCALE, text[:400])
    if not match or any(unit.scale > 1 for unit in units_in(text)):
        return ""
    return "" if re.search(r"\d ?$", text[: match.start()]) else "".join(match.groups(""))


def currency_sign(text: str) -> str:
    signs = (sign for name, sign in _SIGNS.items() if text.lower() in pooled("currencies", name))
    return next(signs, text)


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit and nothing more."""
    bare = text.strip("()[] ")
    if bare == "000" or re.fullmatch(_PHYSICAL, bare):
        return True
    if not re.search(_HINT, bare) or numeral(bare):
        return False
    return bool(re.fullmatch(_UNIT, re.sub(f"^{_IN} (?!{_MILES}$)", "", bare).rstrip(".")))


def measure_in(name: str) -> str:
    """The unit in a name's brackets, if it is not money: "Emissions (tCO2e)", or a price such as "£/t"."""
    inside = [text.strip() for text in re.findall(r"[(\[]([^()\[\]]*)[)\]]", name)]
    return next((text for text in inside if re.fullmatch(_PHYSICAL, text) or is_price(text)), "")


def is_price(unit: str) -> bool:
    """Whether a unit is that of a price, as "£/t" is and "£ per year" is not."""
    per = re.search(rf"(?:/| {_units('per')} )\s*([a-z]+)", unit, re.IGNORECASE)
    return bool(per and money_in(unit) and per[1].lower() not in pooled("units", "year"))


def says_percent(text: str) -> bool:
    return bool(re.search(_PERCENT, _spaced(text)))


@lru_cache(maxsize=8192)
def says_nominal(text: str) -> bool | None:
    """True for nominal prices and False for real ones. None if the text says neither, or both."""
    nominal, real = (bool(re.search(pattern, _spaced(text))) for pattern in (_NOMINAL, _REAL))
    return nominal if nominal != real else None


def without_prices(text: str) -> str:
    return re.sub(_REAL, "", re.sub(_NOMINAL, "", _spaced(text)))


def _spaced(text: str) -> str:
    return plain_letters(text).replace("_", " ")
