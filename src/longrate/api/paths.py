"""Discounting along the user's own simulated paths."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from longrate import catalog
from longrate.analysis.paths.ensemble import Between, ensemble, require_same_names
from longrate.analysis.paths.result import PathResults, discounted
from longrate.analysis.paths.rules import EPA_2023, Ramsey
from longrate.core.arrays import Floats, as_floats, finite_number
from longrate.core.compounding import Compounding, checked, parse_percent
from longrate.core.curve import Curve
from longrate.core.errors import InputError, nearest
from longrate.files.path_files import read_paths, read_weights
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
) -> PathResults:
    """Discount each path of damages along its own path of consumption per head, then average.

    Paths are files, DataFrames, or (paths, years) arrays with `years`. A rule is an EPA preset (all three by
    default), "ramsey:0.5%,1.5", a mapping of `impatience` and `risk_aversion`, or any curve. `calibrate`
    adds the Ramsey rule that best matches that curve; `damages` may then be None.
    """
    if damages is None and (calibrate is None or rules is not None):
        raise InputError(
            "Give the damages to discount with --damages, or else only a curve to --calibrate to."
        )
    chosen = ([] if calibrate is not None else list(EPA_2023)) if rules is None else each_spec(rules)
    built = [_rule(rule, beta, extend) for rule in chosen]
    target = None if calibrate is None else curve_as_asked(calibrate, None, extend)
    growth = read_paths(consumption, "consumption", years)
    harm = None if damages is None else read_paths(damages, "damages", years)
    if len(growth.years) < 2:
        raise InputError(f"{growth.what} has only one year. Give paths over time.")
    shares: Floats | None
    if isinstance(weights, str | os.PathLike):
        table = read_weights(weights)
        require_same_names(table, growth)
        shares, growth = table.values[:, 0], replace(growth, inputs=growth.inputs + table.inputs)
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
