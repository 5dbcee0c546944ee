"""Discounting along the user's own simulated paths."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longrate import catalog
from longrate.analysis.paths.ensemble import Between, Paths, ensemble, require_same_names
from longrate.analysis.paths.result import PathResults, discounted
from longrate.analysis.paths.rules import EPA_2023, Ramsey
from longrate.core.arrays import Floats, as_floats, finite_number
from longrate.core.compounding import Compounding, checked, parse_percent
from longrate.core.curve import Curve
from longrate.core.errors import InputError, nearest
from longrate.core.settings import Setting
from longrate.files.cells.numerals import DecimalMark
from longrate.files.hints import ReadingKeys
from longrate.files.paths import read_paths
from longrate.project.specs import CommandSpec, Spec, curve_as_asked, each_spec


def discount_paths(
    damages: Any,
    consumption: Any,
    rules: Any = None,
    *,
    years: ArrayLike | None = None,
    weights: ArrayLike | str | os.PathLike[str] | None = None,
    emission_year: float | None = None,
    between: Between | None = None,
    calibrate: Spec | Curve | None = None,
    beta: float | None = None,
    extend: bool = False,
    compounding: Compounding = "annual",
    decimal: DecimalMark | None = None,
) -> PathResults:
    """Discount each path of damages along its own path of consumption per head, then average.

    Parameters
    ----------
    damages
        A file (CSV, a workbook, Parquet or .npz), a DataFrame, or an array of paths by years. None, if a
        rule is only to be calibrated.
    consumption
        The same paths' consumption per head, in any of those forms. It may be the same file.
    rules
        One or several of: an EPA preset such as "epa-2023-2", "ramsey:0.5%,1.5", a mapping of `impatience`
        and `risk_aversion`, or any curve. By default, the three presets.
    years
        The year of each column, for arrays.
    weights
        A weight for each path, or a file with the columns path and weight.
    emission_year
        The year that values refer to. By default, the first.
    between
        For steps other than one year: "interpolate" yearly flows, or count the values as periods' "totals".
    calibrate
        Add the Ramsey rule whose safe rates on these paths best match this curve.
    beta
        The beta for rules that are curves.
    extend
        Continue a curve's last forward rate past its horizon.
    compounding
        How the implied rates compound.
    decimal
        The files' decimal mark, "point" or "comma", where 1.200 or 1,200 could be read two ways.

    Returns
    -------
    PathResults
        In `results`, for each rule: the expected `value`, its `standard_error` and `quantiles`, the
        `certainty_equivalent`, and the implied rates at several `horizons`.

    Examples
    --------
    Two made-up paths. Where consumption doubles, the damage of 100 counts half: (100 + 50) / 2.

    >>> damages, consumption = [[0, 100], [0, 100]], [[1, 1], [1, 2]]
    >>> found = longrate.discount_paths(damages, consumption, "ramsey:0%,1", years=[2030, 2031])
    >>> round(found.results[0].value, 6)
    75.0
    """
    if damages is None and (calibrate is None or rules is not None):
        raise InputError(f"Give the damages to discount, or else only a curve for {Setting('calibrate')}.")
    chosen = ([] if calibrate is not None else list(EPA_2023)) if rules is None else each_spec(rules)
    built = [_rule(rule, beta, extend) for rule in chosen]
    target = None if calibrate is None else curve_as_asked(calibrate, None, extend)
    read = partial(read_paths, years=years, decimal=ReadingKeys(decimal=decimal).decimal)
    harm: Paths | None
    if damages is consumption or (
        isinstance(damages, str) and isinstance(consumption, str) and damages == consumption
    ):
        growth, harm = read(consumption, "consumption", "damages")
    else:
        [growth], harm = (
            read(consumption, "consumption"),
            None if damages is None else read(damages, "damages")[0],
        )
    if len(growth.years) < 2:
        raise InputError(f"{growth.what} has only one year. Give paths over time.")
    shares: Floats | None
    if isinstance(weights, str | os.PathLike):
        [table] = read(weights, "weights")
        require_same_names(table, growth)
        shares, notes = table.values[:, 0], growth.note_records + table.note_records
        growth = replace(growth, note_records=notes, inputs=growth.inputs + table.inputs)
    else:
        shares = None if weights is None else _in_order(as_floats(weights, "The weights"), growth.names)
    start = None if emission_year is None else finite_number(emission_year, "The emission year")
    return discounted(ensemble(growth, harm, shares, start, between), built, target, checked(compounding))


def _in_order(weights: Floats, names: np.ndarray | None) -> Floats:
    """Weights listed by position, for paths that are unnamed or simply numbered from 0 or 1."""
    if names is None or weights.shape != names.shape:
        return weights
    for first in (0, 1):
        if set(names) == {str(first + i) for i in range(len(names))}:
            return weights[names.astype(int) - first]
    raise InputError("These paths have names, so give their weights by name: as a column, or as a file.")


def _rule(rule: Any, beta: float | None, extend: bool) -> Ramsey | Curve:
    text = rule.spec if isinstance(rule, CommandSpec) else rule if isinstance(rule, str) else ""
    if text in EPA_2023:
        return Ramsey(impatience=EPA_2023[text][0], risk_aversion=EPA_2023[text][1], name=text)
    if isinstance(rule, Mapping) and "model" not in rule:
        return Ramsey(**rule)
    if text.startswith(("epa", "ramsey")) and not os.path.isfile(text) and text not in catalog.names():  # noqa: PTH113
        if text.startswith("epa"):
            raise InputError(f"There is no rule named '{text}'. {nearest(text, EPA_2023)}")
        impatience, _, risk_aversion = text.partition(":")[2].partition(",")
        try:
            power = float(risk_aversion)
        except ValueError:
            raise InputError(
                "Write Ramsey's rule with its impatience and risk aversion, as ramsey:0.5%,1.5"
            ) from None
        return Ramsey(impatience=parse_percent(impatience, "Impatience"), risk_aversion=power)
    return curve_as_asked(rule, beta, extend)
