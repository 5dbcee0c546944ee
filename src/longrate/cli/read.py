"""`longrate read`."""

from typing import Annotated

from cyclopts import Parameter

from longrate.api import reading
from longrate.cli.file_options import AS_FOUND, FileOptions
from longrate.cli.output import TERMINAL, Output


def read(
    *files: Annotated[str, Parameter(name="FILE", required=True)],
    annual: bool = False,
    country: str | None = None,
    cost: Annotated[tuple[str, ...], Parameter(show_default=False)] = (),
    benefit: Annotated[tuple[str, ...], Parameter(show_default=False)] = (),
    interpolate: bool = False,
    options: FileOptions = AS_FOUND,
    output: Output = TERMINAL,
) -> None:
    """How a file is understood, and what is set aside.

    Parameters
    ----------
    files
        Cash flows or economic series: CSV, text, .xlsx, .xls or .ods. A dash reads standard input.
    annual
        Average daily, monthly or quarterly series over calendar years.
    country
        The country to take from a panel.
    cost
        Count this line as a cost; repeatable.
    benefit
        Count this line as written; repeatable.
    interpolate
        Fill missing years of cash flows on straight lines.
    """
    output.emit(
        reading.read(
            files,
            annual=annual,
            country=country,
            costs=cost,
            benefits=benefit,
            interpolate=interpolate,
            **options.keywords(),
        )
    )
