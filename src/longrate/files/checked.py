"""A workbook's present values as they were checked: plain records, which hold nothing of the open file."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from longrate.core.arrays import Floats
from longrate.files.cells.ranges import letters

FindingKind = Literal[
    "short-range",
    "typed-over",
    "spot-for-forward",
    "discounted-twice",
    "not-discounted",
    "counted-twice",
    "skipped-blank",
    "first-year-discounted",
    "mixed-rates",
    "price-basis",
    "superseded",
]


class ShownCell(NamedTuple):
    text: str
    formula: str  # With its "=", or empty.
    is_marked: bool


class Excerpt(NamedTuple):
    """A few rows and columns of a sheet, by the spreadsheet's own numbers."""

    sheet: str
    rows: Sequence[int]
    columns: Sequence[int]
    cells: Sequence[Sequence[ShownCell]]
    left_out: int = 0  # How many of the finding's cells on this sheet lie outside it.

    @property
    def column_names(self) -> list[str]:
        return list(map(letters, self.columns))


@dataclass(frozen=True)
class Finding:
    """One thing that looks wrong.

    Attributes
    ----------
    kind
        Such as "typed-over".
    cells
        The cells at fault, each like "Summary!B3".
    text
        Why it looks wrong.
    corrected
        The present value with this alone put right, or None if that cannot be worked out.
    """

    kind: FindingKind
    cells: tuple[str, ...]
    text: str
    corrected: float | None
    place: str = ""  # The cells as ranges.
    excerpts: tuple[Excerpt, ...] = ()

    def is_same_mistake(self, other: "Finding") -> bool:
        """Whether both come from the same cells, as where two present values share a row of factors."""
        return self.kind == other.kind and not set(self.cells).isdisjoint(other.cells)


class DiscountedLine(NamedTuple):
    """A line's flows other than zeros, each with the sign that the present value gives it."""

    name: str
    years: Floats  # From year 0, as the factors imply.
    amounts: Floats
    factors: Floats

    @property
    def value(self) -> float:
        return float(self.amounts @ self.factors)


class FactorRun(NamedTuple):
    """A row or a column of discount factors, or of the flows whose formulas do their own discounting."""

    sheet: str
    across: bool
    line: int  # Its row if it runs across, and otherwise its column.
    places: Sequence[int]  # The columns or rows of its cells.
    name: str
    labels: Sequence[str]  # The years or dates over it.
    years: Floats
    factors: Floats
    holds: Literal["factors", "divisors", "flows"]


@dataclass(frozen=True, kw_only=True)
class CheckedValue:
    """One present value. If it could not be taken apart it has no lines, and `unchecked` says why."""

    cell: str
    label: str
    saved: float | None
    is_headline: bool = False
    is_part: bool = False  # It is a part or a variant of one of the workbook's results.
    option: str = ""  # Its option's name, where the workbook ranks several.
    is_cost: bool = False  # It is a present value of costs, shown as positive, so the lowest is best.
    unit: str = ""
    lines: Sequence[DiscountedLine] = ()
    recomputed: float | None = None
    rate: float | None = None
    factor_rounding: float = 0.0  # The last decimal place of its factors, if they are rounded.
    year_zero: float | None = None  # The calendar year to which it discounts, if its labels say.
    calendar_years: tuple[int, int] | None = None  # Those of its first and last flows.
    inflation: str = ""  # What shows that its amounts are in cash terms, if anything does.
    conventions: Sequence[str] = ()
    findings: Sequence[Finding] = ()
    shares_findings_of: Sequence[str] = ()  # The cells under which a part's other findings are listed.
    unchecked: Sequence[str] = ()
    factor_runs: Sequence[FactorRun] = ()
    if_superseded: Finding | None = None  # The cells of its factors, ready for a finding that they are old.


class CheckedWorkbook(NamedTuple):
    values: Sequence[CheckedValue]  # The headlines first.
    unchecked: Sequence[str]
    names_green_book: bool  # It says that it follows the UK Treasury's guidance.
