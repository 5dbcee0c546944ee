"""One time label as people write it. What it means may depend on the rest of its column.

No library is used, because date parsers settle each label alone: they make November of the fiscal year
2010-11, guess whether the day or the month comes first, and know neither "Year 5" nor "2031-40".
"""

import math
import re
from datetime import date
from functools import partial
from typing import Any, Literal, NamedTuple

from longrate.files.period_words import MONTH_NUMBERS, PERIOD_END, day_of_year_end
from longrate.files.vocabularies import any_of
from longrate.files.words import plain_letters

DateOrder = Literal["day-first", "month-first"]

_word = partial(any_of, "time_labels")


class TimeParts(NamedTuple):
    """The parts of a label.

    A "pair" such as 2010-11 is a fiscal year or a month. In an "either" date, month and day may be swapped.
    """

    form: Literal["year", "pair", "date", "either", "range", "months"]
    year: int  # Or the count of months.
    month: int = 1
    day: int = 1
    short: bool = False  # The year has two digits.
    last: float = 0  # A range's last year. Infinite for the likes of "301+".
    months: int = 0  # In a date with no day, how many months it names: 1, or 3 for a quarter.


_YEAR, _NAME, _GAP = r"(?P<year>\d{4}|\d\d)", r"(?P<name>[a-z]{3,10})", rf"(?:[-/.,' ]*| {_word('of')} )"
_DAY = rf"(?P<day>\d\d?){_word('ordinals')}?"
_SHAPES = (  # Compiled on first use, which most files never reach.
    ("date", r"(?P<year>\d{4})([-/.])(?P<month>\d\d?)\2(?P<day>\d\d?)"),
    ("either", rf"(?P<day>\d\d?)([-/])(?P<month>\d\d?)\2{_YEAR}"),
    ("date", rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}"),
    ("pair", r"(?P<year>\d{4})[-/_](?P<month>\d\d?)"),
    ("year", rf"(?:{_word('before_year')} ?)?{_YEAR} ?[-/_] ?(?P<next>\d{{4}}|\d\d)"),
    ("year", rf"{_word('fiscal_year')} ?'?{_YEAR}"),
    ("year", rf"{_word('before_count')}[ ._=]*(?P<count>[-+]?\d{{1,6}})"),
    ("year", rf"(?P<count>\d{{1,4}})(?:\.?{_word('ordinals')}|\.)? ?{_word('after_count')}"),
    ("year", rf"{_word('relative_year')} ?(?P<count>[-+] ?\d{{1,3}})"),
    ("months", rf"(?:{_word('month')}|(?P<quarters>{_word('quarter')})) ?(?P<count>\d{{1,4}})"),
    ("year", r"x?(?P<year>(?:1[6-9]|2[0-4])\d\d)(?: ?[aefp])?"),
    ("date", rf"(?P<year>\d{{4}})[-: ]?{_word('quarter_marks')}(?P<quarter>[1-4])"),
    ("date", rf"{_word('quarter_marks')}(?P<quarter>[1-4])[-/' ]*{_YEAR}"),
    ("date", rf"(?P<quarter>[1-4])q[-/' ]*{_YEAR}"),
    ("date", r"(?P<year>\d{4})[- ]?m(?P<month>\d\d?)"),
    ("date", r"(?P<month>\d\d?)[-/](?P<year>\d{4})"),
    ("date", rf"{_NAME}{_GAP}{_YEAR}"),
    ("date", rf"(?P<year>\d{{4}}){_GAP}{_NAME}\.?(?:{_GAP}{_DAY})?"),
    ("date", rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YEAR}"),
    ("date", rf"{_NAME}{_GAP}{_DAY}[-/, ]+{_YEAR}"),
)
_TRIMMINGS = (
    rf"^{_word('weekdays')},? "  # A weekday.
    r"|[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d:?\d\d))?$"  # A time of day.
    r"| ?(?:\*+|\([^()]*\)|\[[^\[\]]*\])$"  # A footnote.
)
_YEARS, _END = rf"(?:{_word('around_range')} ?)?", r"(?:/\d\d|(?<=\d{4})-\d\d(?= ))?"
_RANGE = (
    rf"{_YEARS}(?P<first>\d{{1,4}}){_END} ?"
    rf"(?:(?:-|{_word('to')}) ?{_YEARS}(?P<last>\d{{1,4}})(?:[-/]\d\d(?<=\d{{4}}.\d\d))?"
    rf"|\+|{_word('onwards')}) ?{_YEARS}"
)
_MARKED = rf"(?<=\d\d) ?(?:[a-gi-jln-prsu-z]\)?|{_word('estimates')})$|(?<=\d{{4}}) \d[/)]$"
"""What may follow a year without changing it."""


def written_time(text: str) -> TimeParts | None:
    """The parts of a label such as "2026/27", "Q1 2030" or "31 mars 2026". A bare number is not one."""
    if len(text) > 50 or not any(map(str.isdigit, text)):
        return None
    text = " ".join(plain_letters(text).replace("–", "-").replace("−", "-").split())
    if end := re.match(PERIOD_END, text):
        is_heading = re.search(r"[£$€]|000\b", text) or (day_of_year_end(text) and " " in end[0].strip())
        return None if is_heading else written_time(text[end.end() :])
    text = _trimmed(text)
    for form, shape in _SHAPES:
        if (match := re.fullmatch(shape, text, re.ASCII)) and (parts := _parts(form, match.groupdict())):
            return parts
    span = year_range(text)
    if span is None or span.last >= 1e4:
        return None
    is_about_years = 1500 <= span.year < 3000 or text[0].isalpha()  # As "2028-30" and "Years 1-5" are.
    return span if is_about_years else None


def loose_time(text: str) -> TimeParts | None:
    """A label that is a time only among others, or under their heading: "0-30", "6M", "2029b", "Initial"."""
    if len(text) > 50:
        return None
    text = " ".join(plain_letters(re.sub("[⁰¹²³⁴-⁹†‡]+", "*", text)).replace("–", "-").split())
    text = _trimmed(text)
    if re.fullmatch(_word("outset", "relative_year"), text):
        return TimeParts("year", 0)
    if match := re.fullmatch(rf"m ?(\d{{1,4}})|(\d{{1,4}}) ?{_word('months')}", text):
        count = int(match[1] or match[2])
        return TimeParts("months", count) if count < 1500 else None
    return year_range(text) or written_time(re.sub(_MARKED, "", text) + "*")


def _trimmed(text: str) -> str:
    """Drop a weekday, a time of day or a footnote, unless that adds years: "2030 (and on to 2055)"."""
    if "(" in text and (remark := re.search(r"\(([^()]*)\)$", text)):
        span = year_range(remark[1])
        adds_years = re.search(rf"\b{_word('onwards')}|\b{_word('until')} \d{{4}}$", remark[1])
        if (span and span.last > span.year + 1) or (adds_years and not span):
            return text
    return re.sub(_TRIMMINGS, "", text)


def numbered(text: str) -> tuple[str, int] | None:
    """The words and the number of a label that is a time only in a run: "PY1", or "Budget 2026/27 £000"."""
    if len(text) > 50:
        return None
    if match := re.fullmatch(r"([^\W\d_][^\d+-]*?)[ ._]*(\d{1,3})", text.strip()):
        return match[1], int(match[2])
    years = [int(year) for year in re.findall(r"(?<![\d.,])(?:19|2[01])\d\d(?!\d)", text)]
    if not years or years[1:] not in ([], [years[0] + 1]):
        return None
    short = re.search(rf"{years[0]} ?[-/] ?(\d\d)(?!\d)", text)
    if short and int(short[1]) != (years[0] + 1) % 100:
        return None
    return re.sub(r"\d{4}(?: ?[-/] ?\d\d(?!\d))?", "", text).strip(), years[0]


def year_range(text: str) -> TimeParts | None:
    """The two ends of "2028-30", "Years 1 to 5", "2028/29-2030/31" or "301+"."""
    if not (match := re.fullmatch(_RANGE, plain_letters(text).replace("–", "-").strip(), re.ASCII)):
        return None
    first, end = int(match["first"]), match["last"]
    last = int(end) if end else math.inf
    if end and len(end) == 2 and first >= 1500:
        last = first + (int(end) - first) % 100
    names_one_year = first < 100 and 1900 < last < 2200  # "Year 0 - 2026".
    return TimeParts("range", first, last=last) if last > first and not names_one_year else None


def iso_date(text: str) -> date | None:
    """Read 2030-03-31, the commonest spelling, the quick way."""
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


def _parts(form: str, parts: dict[str, str]) -> TimeParts | None:
    if form == "months":
        return TimeParts("months", int(parts["count"]) * (3 if parts["quarters"] else 1))
    if "count" in parts:
        return TimeParts("year", int(parts["count"].replace(" ", "")))
    year, short = int(parts["year"]), len(parts["year"]) == 2
    if form == "year":
        follows = "next" not in parts or int(parts["next"]) == (year + 1) % 10 ** len(parts["next"])
        return TimeParts("year", year, short=short) if follows else None
    if "name" in parts:
        month = MONTH_NUMBERS.get(parts["name"], 0)
    elif "quarter" in parts:
        month = 3 * int(parts["quarter"]) - 2
    else:
        month = int(parts["month"])
    day = int(parts.get("day") or 1)
    if form == "pair":
        is_possible = 1 <= month <= 12 or month == (year + 1) % 100
        return TimeParts("pair", year, month, months=1) if is_possible else None
    if form == "either":
        return TimeParts("either", year, month, day, short)
    if not 1 <= month <= 12:
        return None
    if parts.get("day"):
        return TimeParts("date", year, month, day, short)
    return TimeParts("date", year, month, day, short, months=3 if "quarter" in parts else 1)
