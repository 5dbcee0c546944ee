"""`longrate paths`."""

import os
import re
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from longrate.analysis.paths.consumption import ConsumptionIs, Units
from longrate.analysis.paths.damages import Subtotals
from longrate.api.paths import discount_paths
from longrate.cli.arguments import AS_STORED, Repeated, SpecOptions
from longrate.cli.file_options import Strict, flag_for
from longrate.cli.output import TERMINAL, Output
from longrate.core.compounding import Compounding
from longrate.core.errors import InputError


def paths(
    *,
    consumption: str,
    damages: Repeated = (),
    rule: Repeated = (),
    calibrate: str | None = None,
    near_term: str | None = None,
    weights: str | None = None,
    emission_year: Annotated[tuple[float, ...], Parameter(show_default=False)] = (),
    remaining: bool = False,
    subtotals: Subtotals | None = None,
    nominal_damages: bool = False,
    between: Literal["interpolate", "totals"] | None = None,
    consumption_is: ConsumptionIs | None = None,
    units: Units | None = None,
    beta: float | None = None,
    extend: Annotated[bool | None, flag_for("extend", has_opposite=True)] = None,
    compounding: Compounding = "annual",
    decimal: Literal["point", "comma"] | None = None,
    strict: Strict = True,
    settings: SpecOptions = AS_STORED,
    output: Output = TERMINAL,
) -> None:
    """Discount simulated damages along their own consumption paths.

    Parameters
    ----------
    consumption
        Paths of consumption per head: a wide or long table (CSV, a workbook or Parquet), or .npz.
    damages
        The same paths' damages. It may be the same file, and may have the columns sector and
        emission_year. Or repeat it, as energy=FILE, 2030=FILE or 2030:energy=FILE.
    rule
        epa-2023-1.5, epa-2023-2 or epa-2023-2.5 (by default all three); ramsey:0.5%,1.5 for any impatience
        and risk aversion; or any curve. Repeatable.
    calibrate
        Add the Ramsey rule whose safe rates on these paths best match this curve. epa-2023 is the EPA's
        falling curve from the near-term rate.
    near_term
        In calibrating, hold the 10-year continuous safe rate at this, such as 2%.
    weights
        A table with the columns path and weight.
    emission_year
        The year that values refer to. Repeatable. By default, those that the damages name, or else the first.
    remaining
        Value what remains, from the emission year on, of damages that start before it.
    subtotals
        What to do with sectors that have names such as Subtotal.
    nominal_damages
        The damages are nominal, and so is every rule.
    between
        For steps other than one year: "interpolate" yearly flows, or count each value as its period's total.
    consumption_is
        Levels (the default); growth, each year's level over the last, less 1; or log-growth.
    units
        Of growth rates without a % sign. By default, fractions.
    beta
        The beta for rules that are curves.
    extend
        Continue a curve's last forward rate past its horizon. --no-extend leaves out the damages after it.
    compounding
        How the implied rates compound.
    decimal
        The decimal mark, where 1.200 or 1,200 could be read two ways.
    strict
        Stop at an open question, which is the default. --no-strict gives a provisional result.
    """
    result = discount_paths(
        _labelled(damages) or None,
        consumption,
        rule or None,
        weights=weights,
        emission_year=emission_year,
        remaining=remaining,
        subtotals=subtotals,
        nominal_damages=nominal_damages,
        consumption_is=consumption_is,
        units=units,
        near_term=near_term,
        between=between,
        calibrate=calibrate,
        beta=beta,
        extend=extend,
        compounding=compounding,
        decimal=decimal,
        strict=strict,
        **settings.keywords(),
    )
    output.emit(result)


def _labelled(items: tuple[str, ...]) -> dict[Any, str]:
    """Each file by its emission year and its sector, either of which may be None."""
    found: dict[Any, str] = {}
    for item in items:
        match = re.fullmatch(r"(?:(\d+(?:\.\d+)?)(?::|(?==)))?([^=]*)=(.+)", item)
        year, sector, file = match.groups() if match and not os.path.exists(item) else (None, None, item)  # noqa: PTH110
        if (key := (float(year) if year else None, sector or None)) in found:
            raise InputError(
                f"--damages has both {found[key]} and {file} for the same damages. Say which is which, as "
                "energy=FILE, 2030=FILE or 2030:energy=FILE."
            )
        found[key] = file
    return found
