"""One printed number beside ours. The verdict comes from comparing them, never from a list."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from longrate.papers.expectations import expectations
from longrate.report.document import Chart

ItemVerdict = Literal["agrees", "misprint", "differs", "needs data", "unexplained"]


@dataclass(frozen=True)
class Item:
    item: str  # Where it is in the paper, and what it is.
    printed: str  # As the paper has it.
    computed: str  # Ours, in the same unit; empty if it needs data.
    verdict: ItemVerdict
    reason: str = ""
    value: float | None = None  # Ours at full precision, with percentages as fractions.
    held_to: str = ""  # What ours must match, or be unexplained.
    checked_by: str = ""  # The independent calculation that gave it, if it is not the printed value.

    def __post_init__(self) -> None:
        if self.verdict in ("misprint", "differs") and not (self.reason and self.held_to and self.checked_by):
            raise ValueError(f"{self.item}: a reason counts only beside an independent value.")


@dataclass(frozen=True)
class Findings:
    """What one paper's module returns from `findings(data)`."""

    items: Sequence[Item]
    figures: Sequence[Chart]


def compare(item: str, printed: str, value: float, *, misprint: str = "", differs: str = "") -> Item:
    """`value` agrees if it rounds to `printed` (such as "2.5%"). If not, a reason may explain it."""
    match = re.fullmatch(r"([+-]?[\d.]+)(%?)", printed)
    if not match:
        raise ValueError(f"{printed!r} is not a number as a paper prints it.")
    places, scale = -int(Decimal(match[1]).as_tuple().exponent), 100 if match[2] else 1
    agrees = abs(value * scale - float(match[1])) < 0.5 * 10**-places * (1 - 1e-9)  # A tie does not.
    show = f"{{:z.{places + 2}{match[2] or 'f'}}}".format
    compared = disputed(item, printed, [value], show, agrees, misprint=misprint, differs=differs)
    return replace(compared, value=float(value))


def claim(item: str, printed: str, computed: str, holds: bool) -> Item:
    """A statement, formula or figure that must hold, as computed by the caller."""
    return Item(item, printed, computed, "agrees" if holds else "unexplained", held_to="as printed")


def disputed(
    item: str,
    printed: str,
    numbers: Iterable[float],
    show: Callable[..., str],
    holds: bool,
    *,
    misprint: str = "",
    differs: str = "",
) -> Item:
    """A statement that rests on `numbers`, which `show` takes as its arguments.

    If there is a reason why it may not hold, the numbers must meet their expectation whether it holds or
    not: a fault that brings back a misprint is a fault still.
    """
    ours, expected = [float(number) for number in numbers], expectations().get(item)
    reason = misprint or differs
    if expected is None:
        if reason:
            return Item(item, printed, show(*ours), "unexplained", held_to="a value that is not on record")
        return claim(item, printed, show(*ours), holds)
    verdict: ItemVerdict = "misprint" if misprint else "differs"
    fails_without_reason = not holds and not reason
    if fails_without_reason or not expected.met_by(ours):
        verdict, reason = "unexplained", ""
    elif holds:
        verdict, reason = "agrees", ""
    held_to = show(*expected.values)
    if within := max(expected.within, default=0):
        held_to += " ± at most " if min(expected.within) < within else " ± "
        held_to += f"{100 * within:.2g}%" if "%" in held_to else f"{within:.2g}"
    return Item(item, printed, show(*ours), verdict, reason, held_to=held_to, checked_by=expected.method)


def needs_data(item: str, printed: str, reason: str) -> Item:
    """`reason` says which data: a file in the folder `data`, or something that was never published."""
    return Item(item, printed, "", "needs data", reason)
