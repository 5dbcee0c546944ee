"""The names of months, and the words that say when a period ends. Headings and labels both use them."""

import re
from functools import partial

from longrate.files.vocabularies import any_of, pooled
from longrate.files.words import plain_letters

_word = partial(any_of, "time_labels")
_MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {
    name: month for month, key in enumerate(_MONTHS.split(), 1) for name in pooled("month_names", key)
}
PERIOD_END = (
    rf"\b(?:(?:\d\d? )?{_word('period')}[ _(-]*{_word('ending')}|{_word('period_end', gap='[ /._]?')})"
    r"(?![a-z])[ .:]*"
)
"""What says that the date after it, or each under it, ends a period: "Year to", "12 months ended", "Y/E"."""
_DAY_OF_YEAR = (
    rf"{PERIOD_END}\(?(?:(?P<day>\d\d?){_word('ordinals')}?\.? )?(?P<name>[a-z]{{3,10}})\b\.?"
    rf"(?: (?P<last>3[01]){_word('ordinals')}?\b)?(?![ ,-]*\d)"
)


def day_of_year_end(text: str) -> tuple[int, int] | None:
    """The month and the day in the likes of "Years ended 31 March", which names no one year."""
    match = re.search(_DAY_OF_YEAR, plain_letters(text[:200]))
    if not match or match["name"] not in MONTH_NUMBERS or (match["day"] and match["last"]):
        return None
    return MONTH_NUMBERS[match["name"]], max(int(match["day"] or match["last"] or 31), 1)
