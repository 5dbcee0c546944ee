"""`longrate paths`."""

from typing import Literal

from longrate.api.paths import discount_paths
from longrate.cli.arguments import AS_STORED, Repeated, SpecOptions
from longrate.cli.output import TERMINAL, Output
from longrate.core.compounding import Compounding


def paths(
    *,
    consumption: str,
    damages: str | None = None,
    rule: Repeated = (),
    calibrate: str | None = None,
    weights: str | None = None,
    emission_year: float | None = None,
    between: Literal["interpolate", "totals"] | None = None,
    beta: float | None = None,
    extend: bool = False,
    compounding: Compounding = "annual",
    decimal: Literal["point", "comma"] | None = None,
    settings: SpecOptions = AS_STORED,
    output: Output = TERMINAL,
) -> None:
    """Discount simulated damages along their own consumption paths.

    Parameters
    ----------
    consumption
        Paths of consumption per head: a wide or long table (CSV, a workbook or Parquet), or .npz.
    damages
        The same paths' damages. It may be the same file.
    rule
        epa-2023-1.5, epa-2023-2 or epa-2023-2.5 (by default all three); ramsey:0.5%,1.5 for any impatience
        and risk aversion; or any curve. Repeatable.
    calibrate
        Add the Ramsey rule whose safe rates on these paths best match this curve.
    weights
        A table with the columns path and weight.
    emission_year
        The year that values refer to. By default, the first.
    between
        For steps other than one year: "interpolate" yearly flows, or count each value as its period's total.
    beta
        The beta for rules that are curves.
    extend
        Continue a curve's last forward rate past its horizon.
    compounding
        How the implied rates compound.
    decimal
        The decimal mark, where 1.200 or 1,200 could be read two ways.
    """
    result = discount_paths(
        damages,
        consumption,
        [settings.spec(text) for text in rule] or None,
        weights=weights,
        emission_year=emission_year,
        between=between,
        calibrate=None if calibrate is None else settings.spec(calibrate),
        beta=beta,
        extend=extend,
        compounding=compounding,
        decimal=decimal,
    )
    output.emit(result)
