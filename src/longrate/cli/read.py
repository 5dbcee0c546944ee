"""`longrate read`."""

from typing import Annotated

from cyclopts import Parameter

from longrate.cli.flag_groups import NO_READING_FLAGS, ReadingFlags
from longrate.cli.flows import NO_FLOW_FLAGS, NO_ROLE_FLAGS, Cells, FlowFlags, RoleFlags, worded_for
from longrate.cli.output import TERMINAL, Output
from longrate.files.cells.sources import require_found


def read(
    *files: Annotated[str, Parameter(name="FILE", required=True)],
    annual: bool = False,
    country: str | None = None,
    as_written: Annotated[tuple[str, ...], Parameter(show_default=False)] = (),
    read_as: Annotated[tuple[str, ...], Parameter(show_default=False)] = (),
    cell: Cells = (),
    roles: RoleFlags = NO_ROLE_FLAGS,
    flows: FlowFlags = NO_FLOW_FLAGS,
    options: ReadingFlags = NO_READING_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """How a file is understood, and what is set aside. --out project.toml writes that down.

    Parameters
    ----------
    files
        Cash flows or economic series: CSV, text, .xlsx, .xls or .ods. A dash reads standard input. Or one
        project file.
    annual
        Average daily, monthly or quarterly series over calendar years.
    country
        The country to take from a panel.
    as_written
        A series whose values are right, though they look like codes, slips or changes of unit; repeatable.
    read_as
        A series and its form, such as cpi=ln or cpi=missing-codes; repeatable.
    cell
        A present value in the workbook, such as Summary!B3, whose flows are an option; repeatable.
    """
    require_found(files)
    from longrate.api import reading

    keys = {"cell": cell, **roles.keywords(), **flows.keywords(), **options.keywords()}
    with worded_for(files):
        for_project = output.saves_project and not annual and country is None
        source = reading.project_of(files) if for_project else files
        result = reading.read(
            source, annual=annual, country=country, as_written=as_written, read_as=read_as, **keys
        )
        output.emit(result)
