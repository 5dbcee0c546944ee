"""What a heading says of the cells under it: that they are times, or that they describe the rows."""

import re
from functools import lru_cache, partial
from typing import Literal, get_args

from longrate.files.period_words import PERIOD_END, day_of_year_end
from longrate.files.vocabularies import any_of, pooled
from longrate.files.words import plain_letters, without_brackets, words

_times = partial(pooled, "times")
_YEARS, YEAR_WORDS, DATE_WORDS = _times("times"), _times("years"), _times("dates")
VAGUE_TIMES = _times("vague_times")
"""These may also head amounts, such as the value of time saved."""
MONTHS, QUARTERS = _times("months"), _times("quarters")
SHORT_PERIODS = MONTHS | QUARTERS | _times("days")
RANGE_STARTS, RANGE_ENDS = _times("range_start"), _times("range_end")
_TIME_QUALIFIERS = _times("time_qualifiers")

Purpose = Literal["option", "country", "type", "unit", "item", "note", "code"]
_PURPOSES: dict[Purpose, frozenset[str]] = {name: pooled("purposes", name) for name in get_args(Purpose)}
_DESCRIBING = frozenset().union(*_PURPOSES.values())
_SDMX_COUNTRY = "ref_area"


def has_word(text: str, known: frozenset[str]) -> bool:
    return not known.isdisjoint(words(text))


@lru_cache(maxsize=8192)
def mentions(text: str, table: str, *keys: str) -> bool:
    """Whether a text holds a word or phrase from some lists of the vocabularies."""
    return bool(re.search(rf"\b{any_of(table, *keys)}\b", " ".join(words(text))))


def is_just(text: str, table: str, *keys: str) -> bool:
    """Whether a text is a word or phrase from some lists of the vocabularies, and nothing more."""
    return bool(re.fullmatch(any_of(table, *keys), " ".join(words(text))))


def is_time_heading(text: str) -> bool:
    """Whether a text heads times, as "Year" and "Year to 31 March" do.

    "Base year" names one year, and "Time savings" an amount.
    """
    if re.fullmatch(rf"{PERIOD_END}(?:\w+\.? )?\w+", plain_letters(text[:60])) and day_of_year_end(text):
        return True
    heading_words = words(without_brackets(text))
    times = [word for word in heading_words if word in _YEARS or word in SHORT_PERIODS]
    others = [word for word in heading_words if word not in times]
    return bool(times) and _TIME_QUALIFIERS.issuperset(others) and heading_words[0] not in _times("not_first")


def is_back_matter(title: str) -> bool:
    """Whether a sheet or a block is called the likes of "Cover", "Notes" or "Inputs and assumptions"."""
    stems = {word.removesuffix("s") for word in words(title) if not word.isdigit()}
    stems -= pooled("sheets", "fillers")
    return bool(stems) and stems <= pooled("sheets", "back_matter")


def purpose_of(heading: str) -> Purpose | None:
    """What a column that describes the rows is for, if its heading says."""
    heading_words = words(without_brackets(heading))
    if heading.strip() == "#" or is_unnamed(heading):
        return "code"
    if _offers_both_sides(set(heading_words)):
        return "type"
    if heading.strip().casefold() in (_SDMX_COUNTRY, *pooled("purposes", "lone_country")):
        return "country"
    if not heading_words or heading_words[-1] not in _DESCRIBING:
        return None
    purpose = next(name for name, known in _PURPOSES.items() if known.intersection(heading_words))
    if purpose in ("option", "country") and not _DESCRIBING.issuperset(heading_words):
        return None
    return "code" if purpose == "item" and heading_words[-1] in pooled("purposes", "item_code") else purpose


def is_unnamed(heading: str) -> bool:
    """Whether a heading is one that pandas gives to a column without any: "Unnamed: 0"."""
    return not pooled("purposes", "unnamed").isdisjoint(words(without_brackets(heading))[:1])


def _offers_both_sides(heading_words: set[str]) -> bool:
    """Whether a heading is like "Cost/benefit" or "Cost or benefit"."""
    cost, benefit, either = (pooled("sides", key) for key in ("cost", "benefit", "either"))
    return bool(heading_words & cost and heading_words & benefit) and heading_words <= cost | benefit | either


def only_describes(heading: str) -> bool:
    """Whether a heading such as "Option" or "Ref no." rules out amounts, though numbers stand under it."""
    heading_words = [word for word in words(heading) if not (word.isdigit() and is_unnamed(heading))]
    return purpose_of(heading) is not None and _DESCRIBING.issuperset(heading_words)


def sides_in_full(types: list[str]) -> list[str]:
    """A column of types, with C and B written in full where it holds nothing else."""
    sides = {letter: side for side in ("cost", "benefit") for letter in pooled("sides", f"{side}_letter")}
    if all(text.lower() in sides for text in types if text):
        return [sides.get(text.lower(), "") for text in types]
    return types
