"""The keys with which the user says how to read a file. Whatever they leave open is inferred."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from longrate.core.notes import Answer, Note, answer, question
from longrate.core.record import Record
from longrate.core.settings import Setting
from longrate.files.cells.numerals import DecimalMark
from longrate.files.cells.ranges import parse_ranges
from longrate.files.cells.time_text import DateOrder
from longrate.files.words import same_name


def names_given(names: Any) -> Any:
    """A caller's names as a tuple. One name alone is not a list of letters."""
    if isinstance(names, str):
        return (names,)
    return tuple(map(str, names)) if isinstance(names, Iterable) else names


def _checked_ranges(text: str | None) -> str | None:
    if text is not None:
        parse_ranges(text)
    return text


Names = Annotated[tuple[str, ...], BeforeValidator(names_given)]
Periods = Literal["years", "half-years", "quarters", "months"]
PERIODS_A_YEAR: dict[Periods, int] = {"years": 1, "half-years": 2, "quarters": 4, "months": 12}
Ranges = Annotated[str | None, AfterValidator(_checked_ranges)]


class ReadingKeys(Record):
    """How to read a file, where it does not say so itself.

    Parameters
    ----------
    sheet
        Read only this sheet of a workbook.
    columns
        Read only this column (or row, where years run across); repeatable.
    time
        The heading of the years or dates.
    time_cells
        The cells that hold the years or dates, such as C4:DR4. Amounts are where they cross the names.
    name_cells
        The cells that name the lines, such as A6:A12,A15. A6:A runs to the last filled cell.
    ignore_cells
        Cells outside the table that are left out on purpose, so that nothing need be asked about them.
    decimal
        The decimal mark, where 1.200 or 1,200 could be read two ways.
    dates
        The order of day and month, where 01/02/2030 could be read two ways.
    short_years
        Whether the years 26, 27, 28 are 2026 to 2028, or count from the base.
    year_ranges
        Whether an amount for 2031-2040 falls in each of those years, or is their total.
    periods
        How long each period is, where the times only count 0, 1, 2.
    """

    sheet: str | None = None
    columns: Names = ()
    time: str | None = None
    time_cells: Ranges = None
    name_cells: Ranges = None
    ignore_cells: Ranges = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    short_years: Literal["from-base", "calendar"] | None = None
    year_ranges: Literal["per-year", "totals"] | None = None
    periods: Periods | None = None


TWO_WAYS = {
    "decimal": ("numbers", "point", "comma"),
    "dates": ("dates", "day-first", "month-first"),
    "short_years": ("years", "from-base", "calendar"),
    "year_ranges": ("ranges of years", "per-year", "totals"),
}
"""The keys that choose between two readings of a table: what each is about, and its values."""

_READINGS = {
    "point": "The decimal mark is a point",
    "comma": "The decimal mark is a comma",
    "day-first": "The day comes first",
    "month-first": "The month comes first",
    "from-base": "Years from the base",
    "calendar": "Calendar years",
    "per-year": "An amount for each year",
    "totals": "A total for the years",
}


def readings(taken: Setting) -> list[Answer]:
    """The answers to a guess at one of those keys: the reading that was `taken`, and then the other."""
    values = sorted(TWO_WAYS[taken.name][1:], key=lambda value: value != taken.value)
    return [answer(_READINGS[value], Setting(taken.name, value)) for value in values]


def either_way(taken: Setting, fact: str, place: str) -> Note:
    """The question to ask when one of the `TWO_WAYS` keys had to be guessed."""
    return question(taken.name, fact, readings(taken), "", taken, place=place)


class Hints(ReadingKeys):
    """The user's keys, with what the file is being read as."""

    purpose: Literal["flows", "series", "other"] = "other"
    counted: Names = ()  # Lines that the user counts, whatever they look like or add up to.
    ignored: Names = ()  # Lines that the user does not count, so that no fault in them matters.
    left_out: Names = ()  # Sheets that the user does not count.
    cell: str | None = None  # The present value whose flows are wanted, such as "Summary!B3".
    tables_first: bool = False  # With no `cell`, a present value is traced only if no table can be read.
    interpolate: bool = False  # The user has settled what the years that a table skips hold.

    def leaves_out(self, sheet: str) -> bool:
        return any(same_name(sheet, name) for name in self.left_out)

    @property
    def points_at_table(self) -> bool:
        return bool(self.columns or self.time or self.time_cells or self.name_cells)

    @property
    def flows(self) -> bool:
        return self.purpose == "flows"
