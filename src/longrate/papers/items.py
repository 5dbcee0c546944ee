"""One printed number beside ours. The verdict comes from comparing them, never from a list."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from longrate.report.document import Chart

Verdict = Literal["agrees", "misprint", "differs", "needs data", "unexplained"]


@dataclass(frozen=True)
class Item:
    item: str  # Where it is in the paper, and what it is.
    printed: str  # As the paper has it.
    computed: str  # Ours, in the same unit; empty if it needs data.
    verdict: Verdict
    reason: str = ""
    value: float | None = None  # Ours at full precision, with percentages as fractions.


@dataclass(frozen=True)
class Findings:
    """What one paper's module returns from `findings(data)`."""

    items: Sequence[Item]
    figures: Sequence[Chart]


def compare(item: str, printed: str, value: float, *, misprint: str = "", differs: str = "") -> Item:
    """`value` agrees if it rounds to `printed` (such as "2.5%"). If not, the reason given is the verdict."""
    match = re.fullmatch(r"([+-]?[\d.]+)(%?)", printed)
    if not match:
        raise ValueError(f"{printed!r} is not a number as a paper prints it.")
    places = -int(Decimal(match[1]).as_tuple().exponent)
    ours = float(value) * (100 if match[2] else 1)
    agrees = abs(ours - float(match[1])) < 0.5 * 10**-places * (1 - 1e-9)  # A tie does not.
    verdict, reason = _verdict(agrees, misprint, differs)
    return Item(item, printed, f"{ours:z.{places + 2}f}{match[2]}", verdict, reason, float(value))


def claim(
    item: str, printed: str, computed: str, holds: bool, *, misprint: str = "", differs: str = ""
) -> Item:
    """A statement, formula or figure, with `holds` computed by the caller."""
    return Item(item, printed, computed, *_verdict(holds, misprint, differs))


def needs_data(item: str, printed: str, reason: str) -> Item:
    """`reason` says which data: a file in the folder `data`, or something that was never published."""
    return Item(item, printed, "", "needs data", reason)


def _verdict(agrees: bool, misprint: str, differs: str) -> tuple[Verdict, str]:
    if agrees:
        return "agrees", ""
    if misprint:
        return "misprint", misprint
    return ("differs", differs) if differs else ("unexplained", "")
