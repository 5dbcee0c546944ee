"""What the reader makes of a file of cash flows: options, their lines, and the file's own figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, unique
from typing import Literal

from longrate.core.arrays import Floats
from longrate.core.cashflows import LineRole, Signs
from longrate.core.notes import Note
from longrate.core.timing import Label
from longrate.files.layout import Layout, LineCells
from longrate.files.units import Money
from longrate.files.words import quoted

Counts = Literal[LineRole, "ignore"]
NOT_MONEY = ("output", "ignore")
"""The roles that leave a line out of the value."""


@unique
class Reason(Enum):
    """Why a line counts as it does. Each value is text to show, with {} for a detail such as a heading."""

    ASKED = "as you asked"
    ADDED_IN_PRESENT_VALUE = "added in the present value {}"
    SUBTRACTED_IN_PRESENT_VALUE = "subtracted in the present value {}"
    ADDED = "added in {}"
    SUBTRACTED = "subtracted in {}"
    IN_TOTAL = "part of {}"
    TYPE = "its type"
    HEADING = "under {}"
    NAME = "its name"
    AMONG_DAMAGES = "among damages"
    PAYMENTS_OUT = "its name, and those of the other lines"
    DAMAGES_AVOIDED = "as written: taken as damages avoided"
    AGAINST_NAME = "as written: {}"
    SIGN = "as written: its sign says its side"
    NO_EVIDENCE = "as written"
    OUTPUT = "its name and its unit"

    # Why it is set aside.
    NOT_CHOSEN = "not among the lines chosen"
    TOTAL = "a total"
    NET = "a net line"
    SUM = "it is the sum of {}"
    PRESENT_VALUE = "already discounted"
    RUNNING_TOTAL = "a running total"
    LEFT_OUT = "left out of {}"
    BEHIND_SAVING = "{} is worked out from it"
    BEHIND_PRODUCT = "a quantity or a price behind {}"
    BREAKDOWN = "a part of {}"
    MEMO = "a memo item"
    PART = "part of another line"
    OTHER_VERSION = "it seems to be another version of {}"
    NOMINAL_COPY = "the same line in nominal prices"
    FACTOR = "a discount factor"
    FACTOR_BY_NUMBERS = "its numbers are discount factors"
    NOT_MONEY = "not money"
    QUANTITY = "it seems to be a quantity or a price"
    PERCENTAGES = "percentages"
    STOCK = "a stock, not a flow"
    NOT_CASH = "not a cash flow"
    SINGLE_FIGURE = "it is a single figure under the table"
    TIMES = "labels the times"
    PERIOD_LENGTH = "the length of each period"
    BETA = "betas, not money"
    NO_OPTION = "it belongs to none of the options"
    NO_AMOUNTS = "no amounts"

    def text(self, detail: str = "") -> str:
        return self.value.format(detail).strip()


@dataclass(frozen=True)
class Doubt:
    """Why a judgement about a line may be wrong."""

    kind: str  # That of the note which asks about it, such as "role", "repeat" or "unit".
    fact: str  # What was assumed, in a sentence that names the line.
    otherwise: Counts | Literal["credit"] | Money  # The likeliest other reading.
    disputed: bool = False  # The project says one thing and its file another. The project is followed.

    @classmethod
    def of_unit(cls, option: str, assumed: Money) -> "Doubt":
        fact = f"{option} states no unit, and is taken to be in {assumed.text} like the rest."
        return cls("unit", fact, Money(assumed.currency or "ones", assumed.currency, 1.0))


@dataclass(frozen=True, eq=False)
class FlowLine:
    """A line of cash flows, with the evidence for how it counts."""

    name: str
    parts: tuple[tuple[Layout, LineCells], ...]  # Several, where its table goes on under a second header.
    role: Counts
    reason: Reason
    credit: bool = False  # It stands among costs, with the opposite sign: money in.
    unit: Money | None = None
    own_unit: bool = False  # Its own heading gives the unit, and not its table's.
    currency: str = ""
    nominal: bool | None = None
    doubt: Doubt | None = None  # The reader's doubt about its role.
    unit_doubt: Doubt | None = None
    quantity: bool = False  # It becomes money only at the price that the user gives.
    outside: bool = False  # The user chose other lines of its table, by name or by their cells.
    detail: str = ""  # What `reason` points at, such as a heading or a total.
    signs: Signs | None = (
        None  # Its table's sign convention. None if only the roles that the user gives can tell.
    )

    @property
    def why(self) -> str:
        """The reason, to show."""
        text = self.reason.text(self.detail)
        return f"a credit, {text}" if self.credit and self.reason is not Reason.ASKED else text

    @property
    def named(self) -> bool:
        return bool(self.parts[0][1].name)

    @property
    def shown(self) -> str:
        """Its name as a message gives it: 'Capex' in quotes, or column C."""
        return quoted(self.name) if self.named else self.name[0].lower() + self.name[1:]


@dataclass(frozen=True, eq=False)
class StatedFigure:
    """A total or a present value that the file works out itself, and that a reading can be checked against.

    Amounts are in `unit`, with money in positive. The file's own figure is `sign * flows @ factors`.
    """

    name: str  # Its label, which may be empty.
    place: str  # Such as "Scheme!B9:H9", "Scheme!C2" or "line 6".
    covers: Literal["net", "cost", "benefit"]  # The whole option, or one side of it.
    stated: float  # As the file has it. A row of totals is summed over the times.
    flows: Floats  # What the figure is made of, at each of the option's times.
    sign: int = 1  # -1 if the file shows money out as positive here, as a total of costs often does.
    factors: Floats | None = None  # Of a present value, at the same times.
    unit: Money | None = None
    rounding: float = 0.0  # How far one of `flows` may be from the sum of its parts, for rounding alone.
    # The lines that the figure is made of, each with the sign that turns it into money in. Empty if unknown.
    parts: Mapping[LineCells, int] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class PresentValue:
    """A workbook's own present value, as the source of an option."""

    cell: str  # Such as "Summary!B3".
    label: str
    saved: float
    rate: float | None  # Its annual rate, if one flat rate gives every factor.
    years: Floats  # From the present value's own year 0 to each of the option's times.
    factors: Mapping[str, Floats]  # By line, at the same times. NaN where the line has no flow.


@dataclass(frozen=True, eq=False)
class OptionLayout:
    """The lines of one option, those set aside included, on one ascending time axis."""

    name: str
    times: list[Label]
    lines: tuple[FlowLine, ...]
    part: str = ""  # What tells it from the other options on its sheet, if there are any.
    doubts: tuple[Note, ...] = ()  # About whether it is an option at all.
    stated: tuple[StatedFigure, ...] = ()
    present_value: PresentValue | None = None  # If the lines were traced from one, and found in no table.

    @property
    def counted(self) -> list[FlowLine]:
        """The lines that count as money."""
        return [line for line in self.lines if line.role not in NOT_MONEY]

    @property
    def extracted(self) -> list[FlowLine]:
        """The lines whose amounts are taken: those that count, and then the outputs."""
        return [*self.counted, *(line for line in self.lines if line.role == "output")]

    @property
    def betas(self) -> list[FlowLine]:
        """The lines that give a beta for each time."""
        return [line for line in self.lines if line.reason is Reason.BETA]

    @property
    def tables(self) -> list[Layout]:
        return list(dict.fromkeys(table for line in self.lines for table, _ in line.parts))
