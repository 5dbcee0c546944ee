"""One thing given twice: whole and broken down, or with and without an allowance."""

import re
from itertools import combinations, takewhile

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.flow_lines import Reason
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.sums import MOST_COMPARED, last_place, telling, varied
from longrate.files.words import listed, subject, vocabulary, words

INCLUDING = vocabulary(
    "incl including inc inclusive with after post adjusted uplifted plus ttc avec apres inkl "
    "inklusive mit nach con incluido"
)
_EXCLUDING = vocabulary(
    "excl excluding ex exc exclusive without before pre unadjusted ht hors sans avant exkl ohne vor sin antes"
)
_MARKS = INCLUDING | _EXCLUDING
_CASES = vocabulary("project scheme intervention projet projekt proyecto")
_BREAKDOWN = re.compile(r"(of which|o w|thereof|comprising|dont|davon|darunter|de l[oa]s cuales)$")
_ROUGHLY = 0.03


def is_breakdown(heading: str) -> bool:
    return bool(_BREAKDOWN.search(" ".join(words(heading))))


def set_aside_breakdowns(entries: list[Entry], protected: list[Entry]) -> None:
    """Lines that nearly sum to the one before them. Where they do so exactly, it is left to be a total."""
    for at, parent in enumerate(entries if len(entries) <= MOST_COMPARED else ()):
        after = entries[at + 1 : at + 13]
        if parent.omitted or not after or not parent.amounts.any():
            continue
        sections, size = after[0].cells.sections, np.abs(parent.amounts)
        headed = bool(sections) and sections != parent.cells.sections and is_breakdown(sections[-1])
        after = list(takewhile(lambda line: line.cells.sections == sections, after))  # noqa: B023
        sums = np.abs(np.cumsum([line.amounts[:200] for line in after], axis=0))
        gaps = np.abs(sums - size[:200])
        best = int(gaps.sum(axis=1).argmin())
        parts, near = after[: best + 1], (gaps[best] <= _ROUGHLY * size[:200]).all()
        if best and gaps[best].max() <= min(1e-3 * size.max(), last_place(parent.amounts)):
            continue
        if headed:
            within = after[: max(int((sums <= (1 + _ROUGHLY) * size[:200]).all(axis=1).sum()), 1)]
            for line in (line for line in (parts if near else within) if line not in protected):
                line.set_aside(Reason.BREAKDOWN, parent.shown, doubtful=not near)
        elif near and best and telling(size) and parent not in protected and _one_side(parent, parts):
            about = f"is counted too, though it is about the sum of {listed(x.shown for x in parts)}"
            parent.question("repeat", about, "ignore")


def _one_side(parent: Entry, parts: list[Entry]) -> bool:
    """Each part must matter, or any two lines of much the same size would pass."""
    least = 2 * _ROUGHLY * np.abs(parent.amounts).sum()
    sides = {line.role for line in (parent, *parts)} - {None}
    return len(sides) < 2 and sum(np.abs(line.amounts).sum() > least for line in parts) > 1


def set_aside_versions(entries: list[Entry], protected: list[Entry]) -> None:
    """Of a line and the same with an allowance, the one with it counts, until the user says."""
    names = {line: set(words(line.name)) for line in entries} if len(entries) <= MOST_COMPARED else {}
    for (one, its), (other, theirs) in combinations(names.items(), 2):
        if not (its < theirs or theirs < its or _MARKS & (its | theirs)):
            continue
        if (
            one.omitted
            or other.omitted
            or one.role != other.role
            or one.cells.sections != other.cells.sections
        ):
            continue
        plain, full = sorted((one, other), key=lambda line: (_allowance(line), len(words(line.name))))
        if plain in protected:
            continue
        marked = _allowance(plain) != _allowance(full)
        named = marked and _stem(plain) == _stem(full)
        akin = set(words(plain.name)) < set(words(full.name)) and bool(words(plain.name))
        akin = akin or (marked and bool(subject(plain.name) & subject(full.name) or not subject(full.name)))
        if named and not _CASES.intersection(words(f"{plain.name} {full.name}")):
            plain.set_aside(Reason.OTHER_VERSION, full.shown, doubtful=True)
        elif named or (akin and _is_uplift(full.amounts, plain.amounts, marked)):
            plain.question(
                "repeat", f"is counted too, though it may be another version of {full.shown}", "ignore"
            )


def _allowance(line: Entry) -> int:
    found = words(line.name)
    return -1 if _EXCLUDING.intersection(found) else int(bool(INCLUDING.intersection(found)))


def _stem(line: Entry) -> set[str]:
    """A name less what it includes or excludes: "Capex incl. risk" and "Risk-adjusted capex" are capex."""
    found = words(line.name)
    if adjusted := next((at for at, word in enumerate(found[:-1], 1) if word.endswith("adjusted")), 0):
        return set(found[adjusted:])
    return set(takewhile(lambda word: word not in _MARKS, found)) - {"base"} or set(found)


def _is_uplift(full: Floats, plain: Floats, marked: bool) -> bool:
    """Whether one line is the other times a constant. A small share of it would be a line of its own."""
    ratio = full.sum() / plain.sum()
    if not (0.7 <= ratio <= 3 and (marked or varied(plain))):
        return False
    return bool(np.abs(full - ratio * plain).max() <= 2e-3 * np.abs(full).max())
