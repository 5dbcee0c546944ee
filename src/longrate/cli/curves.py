"""`longrate curve`, `list` and `steps`."""

from typing import Annotated

from cyclopts import Parameter

from longrate.api import curves
from longrate.cli.arguments import AS_STORED, SpecOptions, years
from longrate.cli.file_options import Strict
from longrate.cli.output import TERMINAL, Output
from longrate.core.compounding import Compounding
from longrate.core.errors import InputError


def curve(
    *specs: Annotated[str, Parameter(required=True)],
    at: str | None = None,
    beta: float | None = None,
    compounding: Compounding = "annual",
    extend: bool = False,
    strict: Strict = True,
    settings: SpecOptions = AS_STORED,
    output: Output = TERMINAL,
) -> None:
    """Discount factors, spot rates and forward rates.

    Parameters
    ----------
    specs
        Catalog names, rates such as 3.5%, model files or tables.
    at
        Years from the origin, such as 1,10,100 or 0-125.
    beta
        The beta of the flows. By default, the model's own.
    compounding
        How the rates shown compound. A rate given as a curve is always annual.
    extend
        Continue a curve's last forward rate past its horizon.
    strict
        Stop at an open question, which is the default. --no-strict gives a provisional result.
    """
    times = None if at is None else years(at, "--at")
    keys = {"compounding": compounding, "beta": beta, "extend": extend, **settings.keywords()}
    output.emit(curves.tabulate(specs, times, strict=strict, **keys))


def list_(*, output: Output = TERMINAL) -> None:
    """The catalog of curves, with sources and status."""
    output.emit(curves.list_catalog())


def steps(
    spec: str,
    /,
    *,
    bands: int | None = None,
    edges: str | None = None,
    until: int | None = None,
    round_to: Annotated[str | None, Parameter(name="--round")] = None,
    floor: str | None = None,
    declining: bool = False,
    beta: float | None = None,
    extend: bool = False,
    compounding: Compounding = "annual",
    strict: Strict = True,
    settings: SpecOptions = AS_STORED,
    output: Output = TERMINAL,
) -> None:
    """A curve as a few forward bands, as governments publish them. --out table.toml writes its model file.

    Parameters
    ----------
    spec
        A catalog name, a model file or a table.
    bands
        How many bands, with edges chosen to minimise the worst error. By default 4.
    edges
        The years at which bands end, such as 30,75,125, in place of --bands.
    until
        The last year of the table. By default 400, or the curve's horizon.
    round_to
        Round the rates to a multiple of this, such as 0.25%.
    floor
        The lowest rate allowed, such as 1%.
    declining
        Let no rate exceed the one before it.
    beta
        The beta of the flows. By default, the model's own.
    extend
        Continue the curve's last forward rate past its horizon.
    compounding
        How the table's rates compound.
    strict
        Stop at an open question, which is the default. --no-strict gives a provisional result.
    """
    ends = None if edges is None else years(edges, "--edges")
    if ends and any(end % 1 for end in ends):
        raise InputError(f"--edges takes whole years, such as 30,75,125, not '{edges}'.")
    table = curves.steps(
        spec,
        bands=bands,
        edges=None if ends is None else [int(end) for end in ends],
        until=until,
        round_to=round_to,
        floor=floor,
        declining=declining,
        beta=beta,
        extend=extend,
        compounding=compounding,
        strict=strict,
        **settings.keywords(),
    )
    output.emit(table)
