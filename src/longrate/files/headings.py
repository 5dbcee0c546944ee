"""What a heading says of the cells under it: that they are times, or that they describe the rows."""

from functools import partial
from typing import Literal, get_args

from longrate.files.vocabularies import pooled
from longrate.files.words import without_brackets, words

_times = partial(pooled, "times")
_YEARS, YEAR_WORDS = _times("times"), _times("years")
VAGUE_TIMES = _times("vague_times")
"""These may also head amounts, such as the value of time saved."""
MONTHS, QUARTERS = _times("months"), _times("quarters")
SHORT_PERIODS = MONTHS | QUARTERS | _times("days")
_TIME_QUALIFIERS = _times("time_qualifiers")

Purpose = Literal["option", "country", "type", "unit", "item", "note", "code"]
_PURPOSES: dict[Purpose, frozenset[str]] = {name: pooled("purposes", name) for name in get_args(Purpose)}
_DESCRIBING = frozenset().union(*_PURPOSES.values())


def is_time_heading(text: str) -> bool:
    found = words(without_brackets(text))
    times = [word for word in found if word in _YEARS or word in SHORT_PERIODS]
    others = [word for word in found if word not in times]
    return bool(times) and _TIME_QUALIFIERS.issuperset(others) and found[0] not in ("base", "start", "number")


def purpose_of(heading: str) -> Purpose | None:
    """What a column that describes the rows is for, if its heading says."""
    found = words(without_brackets(heading))
    purposes = [name for name, known in _PURPOSES.items() if known.intersection(found)]
    if heading.strip() == "#" or found[:1] == ("unnamed",):
        return "code"
    if {"cost", "benefit"} <= set(found) <= {"cost", "or", "benefit"}:
        return "type"
    if heading.strip().casefold() in ("land", "ref_area"):
        return "country"
    if not purposes or (len(found) > 1 and not any(found[-1] in _PURPOSES[name] for name in purposes)):
        return None
    if purposes[0] in ("option", "country") and not _DESCRIBING.issuperset(found):
        return None
    return "code" if found[-1] in ("code", "id") and purposes[0] == "item" else purposes[0]


def only_describes(heading: str) -> bool:
    """Whether a heading such as "Option" or "Ref no." rules out amounts, though numbers stand under it."""
    return purpose_of(heading) is not None and _DESCRIBING.issuperset(
        word for word in words(heading) if not (word.isdigit() and "unnamed" in heading.casefold())
    )


def sides_spelt_out(types: list[str]) -> list[str]:
    """A column of types, with C and B written in full where it holds nothing else."""
    sides = {"c": "cost", "b": "benefit", "": ""}
    return (
        [sides[text.lower()] for text in types] if {text.lower() for text in types} <= set(sides) else types
    )
