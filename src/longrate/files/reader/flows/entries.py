"""A table's lines as rows of amounts on one time axis, while it is being judged how each counts."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.cashflows import Role, Signs, sign_of
from longrate.core.notes import Note
from longrate.core.timing import Label
from longrate.files.flow_lines import Counts, Doubt, FlowLine, Reason
from longrate.files.layout import Layout, LineCells
from longrate.files.units import Money
from longrate.files.words import quoted

Terms = dict["Entry", int]
"""Lines, each with the sign that its amounts take in a sum."""


@dataclass(eq=False)
class Entry:
    table: Layout
    cells: LineCells
    name: str
    amounts: Floats = field(default_factory=lambda: np.zeros(0))  # On its own table's times. A blank is 0.
    years: Floats = field(default_factory=lambda: np.zeros(0))  # Those times.
    role: Role | None = None  # None until something says.
    reason: Reason = Reason.NO_EVIDENCE
    detail: str = ""
    signs: Signs | None = None
    credit: bool = False  # It stands among costs, with the opposite sign: money in.
    omitted: Reason | None = None  # Why it is set aside, if it is.
    omitted_detail: str = ""
    doubt: Doubt | None = None
    money: Money | None = None
    own_unit: bool = False
    unit_doubt: Doubt | None = None
    currency: str = ""
    nominal: bool | None = None
    outside: bool = False
    continued: tuple["Entry", ...] = ()  # The same line under later headers.
    parts: Terms = field(default_factory=dict)  # The lines that it is made from, if it repeats them.
    adds_up: bool = True  # False for a total that its parts miss.
    computed: bool = False  # Its formulas do more than add, so any sum that it equals is chance.

    @property
    def shown(self) -> str:
        return quoted(self.name) if self.cells.name else self.name.lower()[0] + self.name[1:]

    @property
    def sided(self) -> bool:
        """Whether something has shown its side. A word such as "grant" only suggests one."""
        return self.role is not None and self.reason is not Reason.NO_EVIDENCE

    @property
    def signed(self) -> Floats:
        return -self.amounts if self.direction < 0 else self.amounts

    @property
    def direction(self) -> int:
        """The sign that turns its amounts into money in."""
        return sign_of(self.role or "benefit", self.amounts, Signs.of_costs(self.amounts.sum()), self.credit)

    @property
    def leaves(self) -> Terms:
        """Its parts, with any that is itself made from others replaced by those, less any that cancel."""
        if not self.parts:
            return {}
        signs: Terms = {}
        waiting = [(line, sign, {self}) for line, sign in self.parts.items()]
        for _ in range(10_000):  # Formulas may nest without end.
            if not waiting:
                break
            line, sign, path = waiting.pop()
            if line.parts and line not in path:
                waiting += [(part, sign * its, path | {line}) for part, its in line.parts.items()]
            else:
                signs[line] = signs.get(line, 0) + sign
        return {line: sign for line, sign in reversed(signs.items()) if sign}

    def question(self, kind: str, because: str, otherwise: Counts | Literal["credit"]) -> None:
        """Record a doubt. `because` follows the line's name in a sentence that says what is assumed."""
        self.doubt = Doubt(kind, f"{self.shown} {because}.", otherwise)

    def give(self, role: Role | None, reason: Reason, detail: str = "") -> None:
        self.role, self.reason, self.detail = role, reason, detail

    def set_aside(self, why: Reason, detail: str = "", *, doubtful: bool = False) -> None:
        self.omitted, self.omitted_detail, self.doubt = why, detail, None
        if doubtful:
            self.question("set-aside", f"is set aside: {why.text(detail)}", self.role or "benefit")

    def judged(self) -> FlowLine:
        return FlowLine(
            self.name,
            tuple((each.table, each.cells) for each in (self, *self.continued)),
            "ignore" if self.omitted else self.role or "benefit",
            self.omitted or self.reason,
            self.credit and not self.omitted,
            self.money,
            self.own_unit,
            self.currency,
            self.nominal,
            self.doubt,
            self.unit_doubt,
            outside=self.outside,
            detail=self.omitted_detail if self.omitted else self.detail,
            signs=self.signs,
        )


@dataclass(eq=False)
class Block:
    """Lines on one ascending time axis."""

    option: str  # As the table names it; empty if it does not.
    times: list[Label]
    entries: list[Entry]
    table: Layout
    discounted: bool = False  # It holds nothing but present values.
    part: str = ""
    doubts: tuple[Note, ...] = ()

    @property
    def counted(self) -> list[Entry]:
        return [entry for entry in self.entries if not entry.omitted]
