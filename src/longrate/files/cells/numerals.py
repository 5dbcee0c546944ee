"""Numbers as people write them.

No library is used, because each parses a number under one locale, which a file does not state. Here each text
is read under both decimal marks, and the whole table then chooses.
"""

import math
import re
import unicodedata
from typing import Literal, NamedTuple

from longrate.files.vocabularies import pooled

DecimalMark = Literal["point", "comma"]

DASHES = pooled("numbers", "nil") | {"-", "--", "–", "—", "−", "‒"}
MISSING = pooled("numbers", "missing") | {".", "..", "...", "…", ":"}
CURRENCY_SIGN = "[$£¥฿₠-₿]"
CURRENCY = (
    rf"(?:US|AU?|CA?|NZ|HK|R)?\$|{CURRENCY_SIGN}|"
    r"(?:GBP|EUR|USD|CHF|CAD|AUD|NZD|JPY|CNY|INR|SEK|NOK|DKK|PLN|ZAR)"
)

_CURRENCY = re.compile(CURRENCY)
_SIGNS = str.maketrans("−–—‒‐’", "-----'", "\u200b\u200e\u200f\ufeff")
_NUMBER = re.compile(r"([-+]?) ?([\d.,](?:[\d.,' ]*[\d.,])?)([eE][-+]?\d+)? ?(%?)(-?)", re.ASCII)
_DECIMAL_COMMA = re.compile(r"-?[0-9]+,(?:[0-9]{1,2}|[0-9]{4,})")  # The commonest case, tried first.
_STYLES = [
    re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+"
        rf"|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}})"  # Lakhs and crores.
        rf"(?:{point}(\d*))?"
    )
    for point, group in ((r"\.", ","), (",", r"\."))
]


class Numeral(NamedTuple):
    """What a text means under each decimal mark: NaN where it cannot be read so."""

    point: float
    comma: float
    percent: bool
    currency: str

    def under(self, mark: DecimalMark) -> float:
        return self.point if mark == "point" else self.comma


def numeral(text: str) -> Numeral | None:
    """The number in a text such as "(£1,200.50)" or "3,5 %", if it is one."""
    if len(text) > 60:
        return None
    if _DECIMAL_COMMA.fullmatch(text):
        return Numeral(math.nan, float(text.replace(",", ".")), False, "")
    text, currency = _without_currency(text)
    bracketed = text.startswith("(") and text.endswith(")")
    match = _NUMBER.fullmatch(text[1:-1].strip() if bracketed else text)
    if not match:
        return None
    leading_sign, digits, exponent, percent_sign, trailing_sign = match.groups("")
    sign = leading_sign + trailing_sign
    if bracketed:
        sign += "-"
    if len(sign) > 1:  # As in "(-5)".
        return None
    if currency and digits == "000":  # "£000" is a unit.
        return None
    point, comma = (_value(style, sign, digits, exponent) for style in _STYLES)
    if math.isnan(point) and math.isnan(comma):
        return None
    return Numeral(point, comma, bool(percent_sign), currency)


def is_dash(text: str) -> bool:
    return text.strip().lower() in DASHES or (len(text) < 30 and _without_currency(text)[0] == "-")


def is_missing(text: str) -> bool:
    return text.strip().lower() in MISSING


def _without_currency(text: str) -> tuple[str, str]:
    if not text.isascii():
        text = "".join(c if c in "¹²³⁴⁵⁶⁷⁸⁹⁰" else unicodedata.normalize("NFKC", c) for c in text)
        text = text.translate(_SIGNS)
    text = text.strip().removeprefix("'")
    if (match := _CURRENCY.search(text)) is None:
        return text, ""
    before, after = text[: match.start()], text[match.end() :]
    if before.strip("-+( ") and after.strip("-) "):  # The sign stands between digits.
        return text, ""
    return before.strip() + after.strip(), match[0]


def _value(style: re.Pattern[str], sign: str, digits: str, exponent: str) -> float:
    match = style.fullmatch(digits)
    if not match or not (match[1] or match[2]):
        return math.nan
    whole = match[1] if match[1].isdigit() else re.sub(r"\D", "", match[1])
    value = float(f"{sign}0{whole}.{match[2] or 0}{exponent}")
    return value if math.isfinite(value) else math.nan
