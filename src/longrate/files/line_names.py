"""Which side a line of some name is on, read from its head word: "revenue costs" are costs.

This is wider than `words.role_of`, which says only whether a text states a side, and it plays no part in
finding a table's layout. `vocabularies/README.md` explains the kinds of word.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any, Literal

from longrate.files.vocabularies import any_of, languages, pooled
from longrate.files.words import plain_letters

Side = Literal["cost", "benefit", "damage", "open", "doubtful"]
"""An "open" name says nothing. A "doubtful" one may mean the opposite of the side that it mentions."""

_UNKNOWN = ""
_SIDES: dict[str, Side] = {
    "cost": "cost",
    "spending": "cost",
    "benefit": "benefit",
    "income": "benefit",
    "harm": "damage",
    "loss": "damage",
    "turning": "doubtful",
    "payout": "doubtful",
}
_UNWELCOME, _MONEY_IN = {"cost", "spending", "harm", "loss", "bad"}, {"benefit", "income"}
_LESS, _MORE = {"avoided", "saving", "lower", "lowering"}, {"higher", "raising"}
_NEUTRAL = {"neutral", "undertaking"}
_LINKS = {"preposition", "source", "baseline"}
_MODIFIERS = {
    "neutral",
    "undertaking",
    "remaining",
    "conjunction",
    "avoided",
    "lower",
    "higher",
    "received",
    "paid",
}
_PRICE_BASIS = re.compile(  # It says nothing of the side.
    rf"\b(?:{any_of('lines', 'in_prices')} )?"
    rf"(?:(?:(?:{any_of('lines', 'price_kind')}|\d{{4}}(?:[/-]\d+)?) )+{any_of('lines', 'prices')}"
    rf"|{any_of('lines', 'prices')} \d{{4}})\b",
    re.IGNORECASE,
)
_BREAK = re.compile(r"[:;()\[\]|–—]| - ")
_WORD = re.compile(r"\b(?:[a-z]|ff)&[a-z]\b|co2e?|&|[^\W\d_]+")


class _Language:
    def __init__(self, data: dict[str, Any]) -> None:
        self.lists, self.letters = data["names"], set(data.get("letters", ""))
        self.head_first, self.compounds = data["head"] == "first", data.get("compounds", False)
        self.ending = re.compile(rf"(?<=[a-z]{{3}})(?:{data['ending']})(?![a-z])")

    @cached_property
    def known(self) -> dict[str, str]:
        return {word: kind for kind, text in self.lists.items() for word in self.ending.sub("", text).split()}

    def kinds(self, words: Sequence[str]) -> tuple[list[str], int]:
        """The kind of each phrase or word, and how many of the words are known."""
        stems, kinds = [self.ending.sub("", word) for word in words], []
        at = unknown = 0
        while at < len(stems):
            ends = range(min(at + 4, len(stems)), at, -1)
            end = next((end for end in ends if "_".join(stems[at:end]) in self.known), at + 1)
            kind = self.known.get("_".join(stems[at:end]))
            kinds += [kind] if kind else self._parts(stems[at])
            if kinds[-1] == _UNKNOWN:
                unknown += 1
            at = end
        return kinds, len(stems) - unknown

    def _parts(self, stem: str) -> list[str]:
        """A compound's longest known last part, after the parts of what is left."""
        if not self.compounds or len(stem) >= 60:
            return [_UNKNOWN]
        for at in range(3, len(stem) - 2):
            last, rest = stem[at:], self.ending.sub("", stem[:at])
            kind = self.known.get(last)
            if not kind or (kind in _LINKS | _MODIFIERS and last not in pooled("lines", "compound_part")):
                continue
            if len(last) > 3 or last in pooled("lines", "short_part"):
                first = [self.known[rest]] if rest in self.known else self._parts(rest)
                if first[-1] == _UNKNOWN and _may_be_longer(stem[:at], last):
                    break
                return [*first, kind]
        return [_UNKNOWN]

    def heads(self, kinds: list[str]) -> Iterator[list[str]]:
        """The words that could head each phrase between prepositions, the likeliest first."""
        phrase: list[str] = []
        for kind in (*kinds, "preposition"):
            if kind not in _LINKS | _MODIFIERS:
                phrase.append(kind)
            elif kind in _LINKS and phrase:
                yield phrase if self.head_first else phrase[::-1]
                phrase = []


def _may_be_longer(start: str, last: str) -> bool:
    """Whether a known last part may be the tail of another word, as "Ertrag" is of "Übertrag"."""
    splits = ((prefix[:at], prefix[at:]) for prefix in pooled("lines", "verb_prefix") for at in range(1, 5))
    return any(start.endswith(before) and last.startswith(after) for before, after in splits)


@cache
def _languages() -> list[_Language]:
    return [_Language(data) for data in languages()]


@lru_cache(maxsize=65536)
def _parsed(name: str) -> list[tuple[_Language, list[list[str]]]]:
    """The kinds of word in each clause of a name, in the languages that know it best."""
    if (unnumbered := re.sub(r" \d+\b", " ", _PRICE_BASIS.sub("", name[:300]))) != name:
        return _parsed(unnumbered)  # Thousands of lines may differ only in a number.
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]{2})", " ", name)
    text = re.sub(r"\bo ?& ?m\b", "o&m", plain_letters(spaced)).replace("œ", "oe").replace("/", " & ")
    text = re.sub(r"['’]s\b", "", text)
    clauses, scored = [_WORD.findall(clause) for clause in _BREAK.split(text)], []
    for language in _languages():
        by_clause = [language.kinds(clause) for clause in clauses]
        score: float = sum(known for _, known in by_clause)
        if language.letters.intersection(name.lower()):  # An ß or an ñ breaks a tie.
            score += 0.5
        scored.append((score, language, [kinds for kinds, _ in by_clause]))
    best = max(score for score, *_ in scored)
    if scored[0][0] == best:  # English comes first, and wins a tie.
        scored = scored[:1]
    return [(language, kinds) for score, language, kinds in scored if score == best]


def kinds_in(name: str) -> set[str]:
    """The kinds of word in a name, other than neutral ones. An unknown word's is empty."""
    return {kind for _, clauses in _parsed(name) for kinds in clauses for kind in kinds} - _NEUTRAL


def is_partly_foreign(name: str) -> bool:
    """Whether a name may be in a language that we lack, which shares a word with one that we have.

    "Vermeden kosten" is Dutch for costs avoided. Its one known word is German for costs.
    """
    language = _parsed(name)[0][0]
    if language is _languages()[0] or language.letters.intersection(name.lower()):
        return False
    first_clause = _WORD.findall(_BREAK.split(plain_letters(name).replace("œ", "oe"))[0])
    _, known = language.kinds(first_clause)
    return known == 1 and len(first_clause) > 1


def in_one_language(name: str, other: str) -> bool:
    return _parsed(name)[0][0] is _parsed(other)[0][0]


def has_unknown_head(name: str) -> bool:
    """Whether the word that would head a name is unknown, as in "Cost centre" and "Costs Leeds"."""
    language, clauses = _parsed(name)[0]
    return next(language.heads(clauses[0]), ["none"])[0] == _UNKNOWN


def is_payout(name: str) -> bool:
    """Whether a name says payments out, as a pension scheme's."""
    kinds = kinds_in(name)
    return kinds == {"payment"} or ("payout" in kinds and not kinds & {*_LESS, "received", "income", "cost"})


@lru_cache(maxsize=65536)
def side_named(name: str) -> Side:
    """The side that a name implies. Where the name could be in several languages, they must agree."""
    sides = {_side(language, clauses) for language, clauses in _parsed(name)}
    if len(sides) == 1:
        return sides.pop()
    return "open" if sides == {"open", "cost"} else "doubtful"


def _side(language: _Language, clauses: list[list[str]]) -> Side:
    """The side of a name in one language.

    Its clauses, as in "Capex: land (phase 1)", must not contradict each other.
    """
    first, *others = [kinds for kinds in clauses if set(kinds) - _NEUTRAL] or [[]]
    starts_with_less = (
        first[:1] == ["conjunction"] and len(first) > 1
    )  # "Less repairs" may be fewer, or a deduction.
    if starts_with_less or any("reversing" in kinds for kinds in clauses):
        return "doubtful"
    sides_and_kinds = [
        (_side_of_clause(language, kinds), set(kinds)) for kinds in _regrouped(language, first, others)
    ]
    sides = {side for side, _ in sides_and_kinds} - {"open"}
    if len(sides) != 1:
        return "doubtful" if sides else "open"
    stated = any(
        side != "open" and kinds & {"cost", "harm", *_MONEY_IN, *_LESS} for side, kinds in sides_and_kinds
    )
    rival = any(side == "open" and kinds & {"bad", "good", "either"} for side, kinds in sides_and_kinds)
    return sides.pop() if stated or not rival else "open"


def _regrouped(language: _Language, first: list[str], others: list[list[str]]) -> list[list[str]]:
    """The clauses that may have a side. One like "(avoided)" only modifies the first."""
    rest = []
    for kinds in others:
        if set(kinds) <= _LESS | _MORE | _MODIFIERS:
            first = [*kinds, *first] if language.head_first else [*first, *kinds]
        elif kinds[0] not in _LINKS or _LESS.intersection(kinds):
            rest.append(kinds)
    return [first, *rest]


def _side_of_clause(language: _Language, kinds: list[str]) -> Side:
    present, phrases = set(kinds), list(language.heads(kinds))
    head = _head(kinds, phrases)
    order = [kind for phrase in phrases for kind in phrase]
    if head == "worth":  # As in "Value of time savings".
        head = next((kind for kind in order if kind != "worth"), head)
        if head == "spending" and not present & _LESS:
            return "open"
        if head == "good" and not present & {*_LESS, "loss"}:
            return "benefit"
    side = _SIDES.get(head, "open")
    if side == "doubtful":
        return side
    names_a_scheme = len(phrases) == 1 and kinds[0 if language.head_first else -1] == "undertaking"
    if head == _UNKNOWN or (side != "cost" and names_a_scheme):  # As in "Waste reduction programme".
        return "open"
    if side == "benefit":
        return _side_of_benefit(kinds)
    thing = _kind_that_changes(order)
    if head in _LESS or present & {"avoided", "lower"}:
        return _side_of_less(kinds, head, thing)
    return _side_of_rest(language, kinds, head, thing)


def _kind_that_changes(order: list[str]) -> str:
    """The kind of the thing that there is more or less of: "harm" in "Reduced flood damage"."""
    return next((kind for kind in order if kind not in {*_LESS, *_MORE, "worth", _UNKNOWN}), _UNKNOWN)


def _head(kinds: list[str], phrases: list[list[str]]) -> str:
    """The kind of the word that decides a clause's side."""
    if not phrases:
        return _UNKNOWN
    head = phrases[0][0]
    if head == _UNKNOWN:  # As in "Costs Leeds".
        head = next((kind for kind in phrases[0] if kind), "unnamed thing")
        if head not in ("cost", "benefit", "turning") and "avoided" not in kinds:
            return _UNKNOWN
    if (kinds[0], head) in (("cost", "bad"), ("benefit", "bad"), ("benefit", "good")):
        return kinds[0]  # As in "Opex energy".
    return head


def _side_of_benefit(kinds: list[str]) -> Side:
    """The side of a clause that names a benefit. One that is lessened, lost or paid may be money out."""
    present = set(kinds)
    first = next((kinds[:at] for at, kind in enumerate(kinds) if at and kind in _LINKS), kinds)
    lessened = "lower" in first or ("avoided" in first and not present & _UNWELCOME)
    lost = "loss" in present and not present & _LESS
    return (
        "doubtful"
        if lessened or lost or "paid" in present or _is_joined_to_other_side(kinds, "benefit")
        else "benefit"
    )


def _side_of_rest(language: _Language, kinds: list[str], head: str, thing: str) -> Side:
    """The side of a clause that names neither a benefit nor less of something."""
    present, side = set(kinds), _SIDES.get(head, "open")
    if "loss" in present and side != "cost":
        if present & {*_MONEY_IN, *_LESS, "either"} and "harm" not in present:
            return "doubtful"
        side = "damage" if head in ("loss", "harm", "good", "bad") else "open"
    if side == "open":
        return _side_of_open(present, head, thing)
    first, *later = language.heads(kinds)
    unclear = any(phrase[0] == "saving" for phrase in later)  # As in "Cost of delay savings".
    if language.head_first and _LESS.intersection(first):
        unclear = True
    if unclear or "received" in present or _is_joined_to_other_side(kinds, side):
        return "doubtful"
    return "open" if head == "spending" and present & {"higher", "source", "loss"} else side


def _side_of_open(present: set[str], head: str, thing: str) -> Side:
    """A head with no side gains one if there is more of it, or if it is received."""
    if head in _MORE or "higher" in present:
        if thing in ("cost", "harm", *_MONEY_IN):
            return _SIDES[thing]
        return "benefit" if thing == "good" else "open"
    return "benefit" if head in ("either", "payment") and "received" in present else "open"


def _side_of_less(kinds: list[str], head: str, thing: str) -> Side:
    """Less of something is a benefit only if it is unwelcome, as whatever is saved or avoided is."""
    present = set(kinds)
    if head in ("cost", "spending", "harm", "loss"):
        return "benefit" if _is_lessened(kinds, head) else "doubtful"
    if thing in _MONEY_IN or thing in ("turning", "payout") or (head == "saving" and "loss" in present):
        return "doubtful"
    if (
        head == "saving" and "conjunction" in kinds[1:-1] and _is_joined_to_other_side(kinds, "cost")
    ):  # "Costs and savings".
        return "doubtful"
    if "saving" in present and (head == "lowering" or kinds[0] == "lower"):
        return "doubtful"
    if present & {"avoided", "saving"}:
        return "benefit"
    return "benefit" if thing in _UNWELCOME and (head in _LESS or head == thing) else "doubtful"


def _is_lessened(kinds: list[str], head: str) -> bool:
    """Whether the head itself is less, as it is not in "Cost of reduced speeds" or "Lower deck works"."""
    if head == "spending" and _UNKNOWN in kinds and "avoided" not in kinds:
        return False
    link = next((at for at, kind in enumerate(kinds) if kind in _LINKS and head in kinds[:at]), len(kinds))
    ends_a_phrase = (
        kind == "avoided" and after in _LINKS for kind, after in pairwise([*kinds, "preposition"])
    )
    return bool({"avoided", "lower"}.intersection(kinds[:link])) or any(ends_a_phrase)


def _is_joined_to_other_side(kinds: list[str], side: Side) -> bool:
    """Whether a word of the other side is joined to the head, as in "Costs and benefits"."""
    near = {
        kinds[at + step] for at in range(1, len(kinds) - 1) if kinds[at] == "conjunction" for step in (-1, 1)
    }
    return bool(near & ({"cost", "spending", "loss"} if side == "benefit" else {*_MONEY_IN, "saving"}))
