"""`longrate curve`, `list` and `steps`."""

from typing import Annotated, Any

from cyclopts import Parameter

from longrate.api import curves
from longrate.cli.arguments import NO_CURVE_FLAGS, CurveFlags, years
from longrate.cli.flag_groups import Strict, flags_of
from longrate.cli.output import TERMINAL, Output
from longrate.core.compounding import Compounding
from longrate.core.errors import InputError


def curve(
    *specs: Annotated[str, Parameter(required=True)],
    at: str | None = None,
    beta: Annotated[tuple[float, ...], Parameter(show_default=False)] = (),
    compounding: Compounding = "annual",
    extend: bool = False,
    strict: Strict = True,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """Discount factors, spot rates and forward rates. --out model.toml writes the model, to edit.

    Parameters
    ----------
    specs
        Catalog names, rates such as 3.5%, model files or tables.
    at
        Years from the origin, such as 1,10,100 or 0-125.
    beta
        The beta of the flows; repeatable, for one curve at each. By default, the model's own.
    compounding
        How the rates shown compound. A rate given as a curve is always annual.
    extend
        Continue a curve's last forward rate past its horizon.
    strict
        Stop at an open question, which is the default. --no-strict gives a provisional result.
    """
    if len(specs) > 1 and any(path.suffix.lower() == ".toml" for path in output.out):
        raise InputError(
            f"A model file holds one model, and {len(specs)} were named. Name one, or join them with "
            "`longrate make mixture`."
        )
    times = None if at is None else years(at, "--at")
    keys = {"compounding": compounding, "beta": beta or None, "extend": extend, **curve_flags.keywords()}
    output.emit(curves.tabulate(specs, times, strict=strict, **keys))


def list_(*, output: Output = TERMINAL) -> None:
    """The catalog of curves, with sources and status."""
    output.emit(curves.list_catalog())


StepsFlags: Any = flags_of(curves.StepsRequest, types={"edges": str})
_NO_STEPS_FLAGS = StepsFlags()


def steps(
    spec: str,
    /,
    *,
    flags: StepsFlags = _NO_STEPS_FLAGS,
    curve_flags: CurveFlags = NO_CURVE_FLAGS,
    output: Output = TERMINAL,
) -> None:
    """A curve as a few forward bands, as governments publish them. --out table.toml writes its model file.

    Parameters
    ----------
    spec
        A catalog name, a model file or a table.
    """
    keywords = flags.keywords()
    if flags.edges is not None:
        edges = years(flags.edges, "--edges")
        if any(edge % 1 for edge in edges):
            raise InputError(f"--edges takes whole years, such as 30,75,125, not '{flags.edges}'.")
        keywords["edges"] = [int(edge) for edge in edges]
    output.emit(curves.steps(spec, **keywords, **curve_flags.keywords()))
