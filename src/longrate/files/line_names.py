"""Which side a line of some name is on, read from its head word: "revenue costs" are costs.

This is wider than `words.role_of`, which says only whether a text states a side, and it plays no part in
finding a table's layout. `vocabularies/README.md` explains the kinds of word.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any, Literal

from longrate.files.vocabularies import languages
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
    r"\b(?:(?:at|in) )?(?:(?:(?:constant|current|real|nominal|outturn|\d{4}(?:[/-]\d+)?) )+prices"
    r"|(?:prix|preise|precios)(?: de| von)? \d{4})\b",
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
        stems, found, at, unknown = [self.ending.sub("", word) for word in words], [], 0, 0
        while at < len(stems):
            ends = range(min(at + 4, len(stems)), at, -1)
            end = next((end for end in ends if "_".join(stems[at:end]) in self.known), at + 1)
            kind = self.known.get("_".join(stems[at:end]))
            found += [kind] if kind else self._parts(stems[at])
            at, unknown = end, unknown + (found[-1] == _UNKNOWN)
        return found, len(stems) - unknown

    def _parts(self, stem: str) -> list[str]:
        """A compound's longest known last part, after the parts of what is left."""
        for at in range(3, len(stem) - 2) if self.compounds and len(stem) < 60 else ():
            kind = self.known.get(stem[at:])
            if kind and kind not in _LINKS | _MODIFIERS and (len(stem) - at > 3 or stem[at:] == "bau"):
                rest = self.ending.sub("", stem[:at])
                return [*([self.known[rest]] if rest in self.known else self._parts(rest)), kind]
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
        found = [language.kinds(clause) for clause in clauses]
        score = sum(known for _, known in found) + 0.5 * bool(language.letters.intersection(name.lower()))
        scored.append((score, language, [kinds for kinds, _ in found]))
    best = max(score for score, *_ in scored)
    scored = scored[:1] if scored[0][0] == best else scored  # English comes first, and wins a tie.
    return [(language, kinds) for score, language, kinds in scored if score == best]


def kinds_in(name: str) -> set[str]:
    """The kinds of word in a name, other than neutral ones. An unknown word's is empty."""
    return {kind for _, clauses in _parsed(name) for kinds in clauses for kind in kinds} - {
        "neutral",
        "undertaking",
    }


def is_payout(name: str) -> bool:
    """Whether a name says payments out, as a pension scheme's."""
    kinds = kinds_in(name)
    return kinds == {"payment"} or ("payout" in kinds and not kinds & {*_LESS, "received", "income", "cost"})


@lru_cache(maxsize=65536)
def side_named(name: str) -> Side:
    """Where a name could be in several languages, they must agree."""
    sides = {_side(language, clauses) for language, clauses in _parsed(name)}
    return sides.pop() if len(sides) == 1 else "open" if sides == {"open", "cost"} else "doubtful"


def _side(language: _Language, clauses: list[list[str]]) -> Side:
    """Clauses, as in "Capex: land (phase 1)", must not contradict each other."""
    first, *others = [kinds for kinds in clauses if set(kinds) - {"neutral", "undertaking"}] or [[]]
    less = first[:1] == ["conjunction"] and len(first) > 1  # "Less repairs" may be fewer, or a deduction.
    if less or any("reversing" in kinds for kinds in clauses):
        return "doubtful"
    rest = []
    for kinds in others:
        if set(kinds) <= _LESS | _MORE | _MODIFIERS:  # As in "Repairs (avoided)".
            first = [*kinds, *first] if language.head_first else [*first, *kinds]
        elif kinds[0] not in _LINKS or _LESS.intersection(kinds):
            rest.append(kinds)
    read = [(_side_of_clause(language, kinds), set(kinds)) for kinds in (first, *rest)]
    sides = {side for side, _ in read} - {"open"}
    if len(sides) != 1:
        return "doubtful" if sides else "open"
    stated = any(side != "open" and kinds & {"cost", "harm", *_MONEY_IN, *_LESS} for side, kinds in read)
    rival = any(side == "open" and kinds & {"bad", "good", "either"} for side, kinds in read)
    return sides.pop() if stated or not rival else "open"


def _side_of_clause(language: _Language, kinds: list[str]) -> Side:
    every, phrases = set(kinds), list(language.heads(kinds))
    if not phrases:
        return "open"
    order = [kind for phrase in phrases for kind in phrase]
    head = order[0]
    if head == _UNKNOWN:  # As in "Costs Leeds".
        head = next((kind for kind in phrases[0] if kind), head)
        if head not in ("cost", "benefit", "turning") and "avoided" not in every:
            return "open"
    if kinds[0] in ("cost", "benefit") and head in ("bad", "good" if kinds[0] == "benefit" else "bad"):
        head = kinds[0]  # As in "Opex energy".
    thing = next((kind for kind in order if kind not in {*_LESS, *_MORE, "worth", _UNKNOWN}), _UNKNOWN)
    if head == "worth":
        head = next((kind for kind in order if kind != "worth"), head)
        if head == "spending" and not every & _LESS:
            return "open"
        if head == "good" and not every & {*_LESS, "loss"}:
            return "benefit"
    side = _SIDES.get(head, "open")
    if side == "doubtful":
        return side
    if side != "cost" and kinds[0 if language.head_first else -1] == "undertaking" and len(phrases) == 1:
        return "open"  # As in "Waste reduction programme".
    if side == "benefit":
        cut = next((kinds[:at] for at, kind in enumerate(kinds) if at and kind in _LINKS), kinds)
        lessened = "lower" in cut or ("avoided" in cut and not every & _UNWELCOME)
        lost = "loss" in every and not every & _LESS
        return "doubtful" if lessened or lost or "paid" in every or _joined(kinds, side) else side
    if head in _LESS or every & {"avoided", "lower"}:
        return _side_of_less(kinds, head, thing)
    if "loss" in every and side != "cost":
        if every & {*_MONEY_IN, *_LESS, "either"} and "harm" not in every:
            return "doubtful"
        side = "damage" if head in ("loss", "harm", "good", "bad") else "open"
    if side == "open":
        if head in _MORE or "higher" in every:
            if thing in ("cost", "harm", *_MONEY_IN):
                return _SIDES[thing]
            return "benefit" if thing == "good" else "open"
        return "benefit" if head in ("either", "payment") and "received" in every else "open"
    unclear = any(phrase[0] == "saving" for phrase in phrases[1:])  # As in "Cost of delay savings".
    unclear |= language.head_first and bool(_LESS.intersection(phrases[0]))
    if unclear or "received" in every or _joined(kinds, side):
        return "doubtful"
    return "open" if head == "spending" and every & {"higher", "source", "loss"} else side


def _side_of_less(kinds: list[str], head: str, thing: str) -> Side:
    """Less of something is a benefit only if it is unwelcome, as whatever is saved or avoided is."""
    every = set(kinds)
    if head in ("cost", "spending", "harm", "loss"):  # But not in "Cost of reduced speeds".
        link = next(
            (at for at, kind in enumerate(kinds) if kind in _LINKS and head in kinds[:at]), len(kinds)
        )
        own = {"avoided", "lower"}.intersection(kinds[:link]) or any(
            kind == "avoided" and after in _LINKS for kind, after in pairwise([*kinds, "preposition"])
        )
        placed = head == "spending" and _UNKNOWN in every and "avoided" not in every  # "Lower deck works".
        return "benefit" if own and not placed else "doubtful"
    if thing in _MONEY_IN or thing in ("turning", "payout") or (head == "saving" and "loss" in every):
        return "doubtful"
    if head == "saving" and "conjunction" in kinds[1:-1] and _joined(kinds, "cost"):  # "Costs and savings".
        return "doubtful"
    if "saving" in every and (head == "lowering" or kinds[0] == "lower"):
        return "doubtful"
    if every & {"avoided", "saving"}:
        return "benefit"
    return "benefit" if thing in _UNWELCOME and (head in _LESS or head == thing) else "doubtful"


def _joined(kinds: list[str], side: Side) -> bool:
    """Whether a word of the other side is joined to the head, as in "Costs and benefits"."""
    near = {
        kinds[at + step] for at in range(1, len(kinds) - 1) if kinds[at] == "conjunction" for step in (-1, 1)
    }
    return bool(near & ({"cost", "spending", "loss"} if side == "benefit" else {*_MONEY_IN, "saving"}))
