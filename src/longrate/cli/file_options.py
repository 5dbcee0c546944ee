"""The flags that say how to read a file, for when it does not say so itself."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from cyclopts import Parameter


@Parameter(name="*", group="Reading the file")
@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """The flags that every command with an input table shares.

    Parameters
    ----------
    sheet
        Read only this sheet of a workbook.
    column
        Read only this column (or row, where years run across); repeatable.
    time
        The heading of the years or dates.
    decimal
        The decimal mark, where 1.200 or 1,200 could be read two ways.
    dates
        The order of day and month, where 01/02/2030 could be read two ways.
    """

    sheet: str | None = None
    column: Annotated[tuple[str, ...], Parameter(show_default=False)] = ()
    time: str | None = None
    decimal: Literal["point", "comma"] | None = None
    dates: Literal["day-first", "month-first"] | None = None

    def keywords(self) -> dict[str, Any]:
        """The keyword arguments of `read_cashflows`, `read_series` and `read_panel`."""
        return {
            "sheet": self.sheet,
            "columns": self.column,
            "time": self.time,
            "decimal": self.decimal,
            "dates": self.dates,
        }


AS_FOUND = FileOptions()
"""The default for a command's file options."""
