"""Cash flows as a file gave them: options, each with lines of amounts over time."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

from longrate.core.arrays import Floats
from longrate.core.errors import InputError, nearest
from longrate.core.notes import Note, Noted
from longrate.core.results import InputFile
from longrate.core.timing import Label

Role = Literal["cost", "benefit", "damage"]
LineRole = Literal[Role, "payment", "output"]
"""A payment is a line of a provision, whose value is positive. An output is a quantity, and no money."""
Burden = Literal["damages", "payments"]
Prices = int | Literal["nominal", "real"]
"""A year's prices; each year's own; or the project's."""


class Signs(Enum):
    """How a table types its amounts."""

    COSTS_POSITIVE = auto()  # Costs and benefits are both positive, and the costs are taken off.
    COSTS_NEGATIVE = auto()  # Money in is positive and money out negative, so the lines add up.
    LEDGER = auto()  # Money out is positive and money in negative.

    @classmethod
    def of_costs(cls, total: float) -> "Signs":
        """The convention of a table whose costs, all together and as written, come to `total`."""
        return cls.COSTS_POSITIVE if total >= 0 else cls.COSTS_NEGATIVE


def sign_of(role: LineRole, amounts: Floats, signs: Signs, credit: bool = False) -> int:
    """What turns a line's amounts into money in.

    A cost or a damage with one sign counts against its option, whichever sign that is. One with both follows
    its table, so that it may fall by more than it rises. A credit is money in on the whole.
    """
    if role == "output":
        return 1
    if role == "payment":  # More of it is positive.
        return -1 if signs is Signs.COSTS_NEGATIVE else 1
    if role == "benefit":
        return -1 if signs is Signs.LEDGER else 1
    if credit:
        return 1 if amounts.sum() >= 0 else -1
    if amounts.min(initial=0) == 0:
        return -1
    if amounts.max() <= 0:
        return 1
    return 1 if signs is Signs.COSTS_NEGATIVE else -1


@dataclass(frozen=True, eq=False)
class Line:
    """One row or column of amounts, as written. A blank is 0."""

    name: str
    role: LineRole
    amounts: Floats
    credit: bool = False  # It stands among costs and runs against them, as a residual value does.
    as_written: bool = False  # Its role does not turn its sign, since it is part of a burden.
    prices: Prices | None = None  # What its headings say.
    signs: Signs = Signs.COSTS_POSITIVE  # Its table's.

    @property
    def sign(self) -> int:
        """What makes money in positive; or in a burden, money out."""
        if self.as_written and self.credit:
            return -sign_of(self.role, self.amounts, self.signs, self.credit)
        if self.as_written and self.role != "payment":
            return 1
        return sign_of(self.role, self.amounts, self.signs, self.credit)

    @property
    def signed(self) -> Floats:
        return -self.amounts if self.sign < 0 else self.amounts

    @property
    def has_credits(self) -> bool:
        return self.role == "cost" and not self.credit and bool((self.signed > 0).any())


@dataclass(frozen=True, eq=False)
class Option:
    """One course of action. `times` ascend, and are all numbers or all dates; line names are unique."""

    name: str
    times: Sequence[Label]
    lines: tuple[Line, ...]
    fiscal: bool = False  # Its years are labelled like 2026/27.
    period_ends: bool = False  # Each of its dates ends a period, as under the heading "Year to".
    outputs: tuple[Line, ...] = ()  # Quantities, such as megawatt-hours. `lines` holds only money.

    @property
    def every_line(self) -> tuple[Line, ...]:
        return (*self.lines, *self.outputs)


@dataclass(frozen=True, eq=False)
class CashFlows(Noted):
    """One or more options, with what the reader noticed on the way: what `read_cashflows` returns.

    Attributes
    ----------
    options
        Each has a `name`, `times` and `lines`. A line has a `name`, a `role`, and its `amounts` as written.
        Quantities with the role "output" are apart, in its `outputs`.
    unit
        Such as "£000"; empty if the files do not say.

    Examples
    --------
    >>> flows = longrate.read_cashflows(longrate.write_example())
    >>> flows.unit, [option.name for option in flows.options]
    ('£000', ['Do minimum', 'Sea wall', 'Wall and wetland'])
    """

    options: tuple[Option, ...]
    nominal: bool | None = None  # What the file says of its prices; None if it does not say.
    unit: str = ""
    note_records: tuple[Note, ...] = ()
    inputs: tuple[InputFile, ...] = ()
    burden: Burden | None = None  # Every line is of this kind and counts as written, so less is better.

    @property
    def line_names(self) -> list[str]:
        return list(dict.fromkeys(line.name for option in self.options for line in option.every_line))


def plain_name(name: str) -> tuple[str, ...]:
    """What is equal for names that differ only in case and spacing."""
    return tuple(name.casefold().split())


def matching(name: str, names: Sequence[str], what: str) -> list[str]:
    """Those of `names` that equal `name` apart from case and spacing. None is an error."""
    found = [other for other in names if plain_name(other) == plain_name(name)]
    if not found:
        raise InputError(f"There is no {what} named '{name}'. {nearest(name, names)}").among(names, name)
    return found
