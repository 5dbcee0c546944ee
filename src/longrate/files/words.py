"""What headings mean, in English, French, German and Spanish. Words are matched without case or accents."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache, partial

from longrate.core.cashflows import Role
from longrate.core.text import listed as listed
from longrate.core.text import quoted as quoted
from longrate.core.text import tidy as tidy
from longrate.files.vocabularies import any_of, pooled

_headings = partial(pooled, "headings")
COSTS, CANCELS, BENEFITS = _headings("costs"), _headings("cancels"), _headings("benefits")
TOTALS, NETS, FILLERS = _headings("totals"), _headings("nets"), _headings("fillers")
_COMPOUNDED = re.compile(
    f"({any_of('lines', 'compound_part')}|^{any_of('lines', 'compound_start')}(?=[a-z]{{4}}))"
)
_YEARS = pooled("times", "times")
_OPTION = re.compile(
    rf"\b(?:{any_of('purposes', 'option')}|{any_of('lines', 'accented_option')})[ _-]*"
    r"(?:\d+[a-z]?|(?<=[ _-])[a-z]|(?<= )[ivx]+)(?![a-z\d])"
    rf"|\b{any_of('lines', 'named_option', gap='[ _-]')}",
    re.IGNORECASE,
)


@cache
def phrases(*keys: str) -> re.Pattern[str]:
    """A pattern that finds any entry of some lists of `[lines]`, in words that are parted by spaces."""
    return re.compile(rf"\b{any_of('lines', *keys)}\b")


def plain_letters(text: str) -> str:
    """Lower case, without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


@lru_cache(maxsize=8192)
def words(text: str) -> tuple[str, ...]:
    """The words of a heading, with camelCase and German compounds split, and plurals of known words cut."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})", " ", text[:300])
    pieces = re.findall(r"\bo ?& ?m\b|[^\W_]+", _COMPOUNDED.sub(r" \1 ", plain_letters(spaced)))
    return tuple(_singular(word.replace(" ", "")) for word in pieces)


def _singular(word: str) -> str:
    stem = word.rstrip("0123456789")
    stem = stem if len(stem) > 3 and stem not in _YEARS else word  # As in "cost2".
    return next((known for known in (word, stem, stem.removesuffix("s")) if known in _KNOWN), word)


@lru_cache(maxsize=8192)
def without_brackets(text: str) -> str:
    return tidy(re.sub(r"\([^()]*\)|\[[^\[\]]*\]", " ", text))


@lru_cache(maxsize=8192)
def name_key(name: str) -> str:
    """The form in which names are compared, whatever their case and spacing."""
    return tidy(name.casefold())


def same_name(one: str, other: str) -> bool:
    return name_key(one) == name_key(other)


@lru_cache(maxsize=8192)
def role_of(text: str) -> Role | None:
    """The side that a text states outright, as a heading does. For a line, see `line_names.side_named`."""
    deciding = words(text)
    if CANCELS.intersection(deciding):
        return "benefit"
    phrase = " ".join(words(without_brackets(text)))
    if COSTS.intersection(deciding) and BENEFITS.intersection(deciding):
        if phrases("both_sides").search(phrase) or " & " in text:
            return None
        head = re.split(f" {any_of('lines', 'after_head')} ", phrase)[0]
        deciding = tuple(word for word in head.split() if word in COSTS or word in BENEFITS)[-1:]
    if COSTS.intersection(deciding):
        return "cost"
    return "benefit" if BENEFITS.intersection(deciding) else None


@lru_cache(maxsize=8192)
def subject(text: str) -> frozenset[str]:
    """What a name is about, besides being a total, a cost or a benefit: "Total capital costs" is capital."""
    return frozenset(w for w in words(without_brackets(text)) if len(w) > 1 and w.isalpha()) - _GENERAL


def is_total(text: str) -> bool:
    """Whether a name says total or sum. A "lump sum" is an amount of its own."""
    if TOTALS.isdisjoint(words(text)):
        return False
    return not TOTALS.isdisjoint(phrases("lump_sum").sub("", " ".join(words(text))).split())


def is_net(name: str) -> bool:
    """Whether a name says net, or is like "Benefits less costs"."""
    if NETS.intersection(words(name)):
        return True
    last = words(without_brackets(name))[-3:]
    kinds = ("money_in", "less", "money_out")
    return len(last) == 3 and all(
        word in pooled("lines", kind) for word, kind in zip(last, kinds, strict=True)
    )


def option_in(text: str) -> str:
    """The option that a heading such as "Option B costs" names, if any."""
    match = _OPTION.search(text)
    return match[0] if match else ""


def unique(names: Iterable[str]) -> list[str]:
    """The names, with a number after any that repeats an earlier one."""
    taken: dict[str, int] = {}
    result = []
    for name in names:
        fresh = name
        while fresh.casefold() in taken:
            taken[name.casefold()] += 1
            fresh = f"{name} ({taken[name.casefold()]})"
        taken[fresh.casefold()] = 1
        result.append(fresh)
    return result


_GENERAL = TOTALS | NETS | FILLERS | _headings("general")
_KNOWN = _GENERAL.union(
    COSTS,
    CANCELS,
    BENEFITS,
    _YEARS,
    *(pooled("times", key) for key in ("months", "quarters", "days")),
    *(pooled("purposes", key) for key in ("option", "country", "type", "unit", "item", "note", "code")),
)
