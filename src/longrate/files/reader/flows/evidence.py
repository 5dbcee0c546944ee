"""What the rules find about a line, and the one function that chooses among their findings."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import TypeVar

from longrate.core.cashflows import Signs
from longrate.files.flow_lines import Counts, Doubt, Reason

Line = TypeVar("Line", bound=Hashable)


class Rank(IntEnum):
    """How much a kind of evidence weighs, the lightest first."""

    GUESS = auto()
    NAME = auto()
    HEADING = auto()
    ARITHMETIC = auto()
    BOTTOM_LINE = auto()
    USER = auto()


@dataclass(frozen=True)
class Evidence:
    """One rule's finding about whether a line counts, or about its side."""

    rank: Rank
    role: Counts | None = None  # None says only that it counts.
    reason: Reason = Reason.NO_EVIDENCE
    detail: str = ""
    doubt: Doubt | None = None
    credit: bool = False
    signs: Signs | None = None  # Where arithmetic shows how the line is typed.


def strongest(*rules: Iterable[tuple[Line, Evidence]]) -> dict[Line, Evidence]:
    """For each line, the evidence of the highest rank. Within a rank, the earliest rule wins.

    The winner's doubt is the only one that stands, so stronger evidence settles what weaker evidence asks.
    """
    best: dict[Line, Evidence] = {}
    for rule in rules:
        for line, evidence in rule:
            if line not in best or evidence.rank > best[line].rank:
                best[line] = evidence
    return best
