"""One time label as people write it. What it means may depend on the rest of its column."""

import re
from datetime import date
from typing import Any, Literal, NamedTuple

from longrate.files.words import plain_letters

DateOrder = Literal["day-first", "month-first"]

_MONTH_NAMES = (
    "jan january janv janvier januar janner ene enero",
    "feb february fev fevr fevrier februar febrero",
    "mar march mars marz mrz maerz marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juin juni junio",
    "jul july juil juill juillet juli julio",
    "aug august aou aout ago agosto",
    "sep sept september septembre septiembre",
    "oct october octobre okt oktober octubre",
    "nov november novembre noviembre",
    "dec december decembre dez dezember dic diciembre",
)
MONTH_NUMBERS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}


class Written(NamedTuple):
    """The parts of a label.

    A "pair" such as 2010-11 is a fiscal year or a month. In an "either" date, month and day may be swapped.
    """

    form: Literal["year", "pair", "date", "either"]
    year: int
    month: int = 1
    day: int = 1
    short: bool = False  # The year has two digits.


_YEAR, _NAME, _GAP = r"(?P<year>\d{4}|\d\d)", r"(?P<name>[a-z]{3,10})", r"(?:[-/.,' ]*| de )"
_DAY, _FISCAL = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?:fy|cy|year|yr) ?"
_SHAPES = (  # Compiled on first use, which most files never reach.
    ("date", r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)"),
    ("either", rf"(?P<day>\d\d?)([-/])(?P<month>\d\d?)\2{_YEAR}"),
    ("date", rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}"),
    ("pair", r"(?P<year>\d{4})[-/_](?P<month>\d\d?)"),
    ("year", rf"(?:{_FISCAL})?{_YEAR} ?[-/_] ?(?P<next>\d{{4}}|\d\d)"),
    ("year", rf"fy ?'?{_YEAR}"),
    ("year", r"(?:year|yr|y|t|cy|annee|an|jahr|ano)[ ._=]*(?P<count>[-+]?\d{1,6})"),
    ("year", r"(?P<count>\d{1,4}) ?(?:years?|yrs?|y|ans?|jahre?|anos?)"),
    ("year", r"x?(?P<year>(?:1[6-9]|2[0-4])\d\d)(?: ?[aefp])?"),
    ("date", r"(?P<year>\d{4})[-: ]?[qt](?P<quarter>[1-4])"),
    ("date", rf"[qt](?P<quarter>[1-4])[-/' ]*{_YEAR}"),
    ("date", rf"(?P<quarter>[1-4])q[-/' ]*{_YEAR}"),
    ("date", r"(?P<year>\d{4})[- ]?m(?P<month>\d\d?)"),
    ("date", r"(?P<month>\d\d?)[-/](?P<year>\d{4})"),
    ("date", rf"{_NAME}{_GAP}{_YEAR}"),
    ("date", rf"(?P<year>\d{{4}}){_GAP}{_NAME}\.?(?:{_GAP}{_DAY})?"),
    ("date", rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}"),
    ("date", rf"{_NAME}{_GAP}{_DAY}[-/, ]+{_YEAR}"),
)
_TRIMMINGS = (
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?,? "  # A weekday.
    r"|[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d:?\d\d))?$"  # A time of day.
    r"| ?(?:\*+|\([^()]*\)|\[[^\[\]]*\])$"  # A footnote.
)


def written_time(text: str) -> Written | None:
    """The parts of a label such as "2026/27", "Q1 2030" or "31 mars 2026". A bare number is not one."""
    if len(text) > 50 or not any(map(str.isdigit, text)):
        return None
    text = " ".join(plain_letters(text).replace("–", "-").replace("−", "-").split())
    text = re.sub(_TRIMMINGS, "", text)
    for form, shape in _SHAPES:
        if (match := re.fullmatch(shape, text, re.ASCII)) and (found := _parts(form, match.groupdict())):
            return found
    return None


def iso_date(text: str) -> date | None:
    """The quick way to read the commonest spelling."""
    try:
        return date.fromisoformat(text) if len(text) == 10 and text[7] == "-" else None
    except ValueError:
        return None


def iso_dates(cells: list[Any]) -> list[date] | None:
    """`iso_date` of every cell, if it reads them all."""
    try:
        dates = list(map(date.fromisoformat, cells))
    except (TypeError, ValueError):
        return None
    return dates if "".join(cells)[7::10] == "-" * len(cells) else None


def _parts(form: str, parts: dict[str, str]) -> Written | None:
    if "count" in parts:
        return Written("year", int(parts["count"]))
    year, short = int(parts["year"]), len(parts["year"]) == 2
    if form == "year":
        follows = "next" not in parts or int(parts["next"]) == (year + 1) % 10 ** len(parts["next"])
        return Written("year", year, short=short) if follows else None
    if "name" in parts:
        month = MONTH_NUMBERS.get(parts["name"], 0)
    else:
        month = 3 * int(parts["quarter"]) - 2 if "quarter" in parts else int(parts["month"])
    day = int(parts.get("day") or 1)
    if form == "pair":
        return Written("pair", year, month) if 1 <= month <= 12 or month == (year + 1) % 100 else None
    if form == "either":
        return Written("either", year, month, day, short)
    return Written("date", year, month, day, short) if 1 <= month <= 12 else None
