"""A table's line as a row of amounts on one time axis, with what its words say."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.cashflows import Role, Signs
from longrate.files.flow_lines import Counts, Doubt, Reason
from longrate.files.layout import Layout, LineCells
from longrate.files.reader.flows.evidence import Evidence, Rank
from longrate.files.reader.flows.labels import Label, label_of
from longrate.files.reader.sums import last_place
from longrate.files.units import Money
from longrate.files.words import quoted

AGAINST = ("cost", "damage")
Terms = dict["Entry", int]
"""Lines, each with the sign that its amounts take in a sum."""
Findings = Iterator[tuple["Entry", Evidence]]
"""What a rule gives."""


@dataclass(eq=False)
class Entry:
    """One line of a table, as the rules see it.

    Its amounts and units are filled in as it is read. The rules that judge it then change nothing.
    """

    table: Layout
    cells: LineCells
    name: str
    heading: Label | None  # The nearest over it that states a side.
    amounts: Floats = field(default_factory=lambda: np.zeros(0))  # At `years`. A blank is 0.
    years: Floats = field(default_factory=lambda: np.zeros(0))
    scale: float | None = None  # That of `amounts`, once they have been brought to their table's.
    aside: Evidence | None = None  # Why it is no flow, where that is known before any arithmetic.
    chosen: bool = False  # The user chose it, by name or by its cells.
    outside: bool = False  # The user chose others.
    kept: bool = False  # The user gives it a role that counts.
    ignored: bool = False  # The user leaves it out.
    money: Money | None = None
    own_unit: bool = False
    unit_doubt: Doubt | None = None
    shown_as: str = ""  # What its number format says that it is, if not money.
    currency: str = ""
    nominal: bool | None = None
    continued: tuple["Entry", ...] = ()  # The same line under later headers.

    @cached_property
    def label(self) -> Label:
        return label_of(self.cells.name)

    @property
    def shown(self) -> str:
        return quoted(self.name) if self.cells.name else self.name.lower()[0] + self.name[1:]

    @cached_property
    def typed(self) -> Role | None:
        """The side that a column of types gives it."""
        kind = label_of(self.cells.type)
        return "damage" if kind.side == "damage" else kind.stated

    @cached_property
    def stated(self) -> Role | None:
        """The side that its type, its heading or its name states outright."""
        return self.typed or (self.heading.stated if self.heading else self.label.stated)

    @cached_property
    def side(self) -> Role | None:
        """The side that any of its words state or imply."""
        if self.typed or self.heading:
            return self.stated
        side = self.label.side
        return None if side in ("open", "doubtful") else side

    @cached_property
    def is_named_as_sum(self) -> bool:
        """Whether its name, or its lack of one, says that it sums other lines."""
        return self.label.is_total or self.label.is_net or not self.cells.name

    @property
    def wanted(self) -> bool:
        """Whether a fault in its cells matters."""
        return (self.aside is None or self.chosen) and not (self.outside or self.ignored)

    @property
    def may_count(self) -> bool:
        """Whether it is not set aside, or only on a doubt that arithmetic may yet settle."""
        return self.aside is None or (self.aside.doubt is not None and bool(self.amounts.size))

    @cached_property
    def total(self) -> float:
        return float(self.amounts.sum())

    @cached_property
    def peak(self) -> float:
        return float(np.abs(self.amounts).max(initial=0))

    @cached_property
    def has_both_signs(self) -> bool:
        return bool(self.amounts.min(initial=0) < 0 < self.amounts.max(initial=0))

    @cached_property
    def place(self) -> float:
        """The unit of the last decimal place that its amounts use."""
        return last_place(self.amounts[:500])

    @cached_property
    def is_lump(self) -> bool:
        """Whether it falls mostly at a few times, as capital spending or a residual value does."""
        sizes = np.sort(np.abs(self.amounts))
        return bool(self.peak > 2.5 * sizes[(len(sizes) - 1) // 2])

    @property
    def is_early_lump(self) -> bool:
        return self.is_lump and 2 * int(np.abs(self.amounts).argmax()) < len(self.amounts)

    def doubt(self, kind: str, because: str, otherwise: Counts | Literal["credit"]) -> Doubt:
        """A doubt about this line. `because` follows its name in a sentence that says what is assumed."""
        return Doubt(kind, f"{self.shown} {because}.", otherwise)

    def assume_unit(self, unit: Money | None, because: str = "", otherwise: Money | None = None) -> None:
        self.money = unit
        if otherwise:
            taken = f"in {unit.text}" if unit else "as written"
            self.unit_doubt = Doubt("unit", f"{because}. The amounts are taken {taken}.", otherwise)

    def set_aside(self, rank: Rank, why: Reason, detail: str = "", *, sure: bool = True) -> Evidence:
        """Evidence that it does not count."""
        because = f"is set aside: {why.text(detail)}"
        doubt = None if sure else self.doubt("set-aside", because, self.side or self.stated or "benefit")
        return Evidence(rank, "ignore", why, detail, doubt)

    def counted_in_doubt(self, rank: Rank, kind: str, because: str) -> Evidence:
        """Evidence that it counts, though perhaps it should not."""
        return Evidence(rank, doubt=self.doubt(kind, because, "ignore"))


def typed_signs(costs: Terms) -> Signs:
    """How a table types some costs. The earliest show it: later ones may be falls that outweigh them."""
    together = sum((sign * line.amounts for line, sign in costs.items()), np.zeros(1))
    return Signs.of_costs(together[np.argmax(together != 0)])


def on_same_side(one: Role | None, other: Role | None) -> bool:
    return (one in AGAINST) == (other in AGAINST)
