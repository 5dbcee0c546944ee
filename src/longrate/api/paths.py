"""Discounting along the user's own simulated paths."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from longrate import catalog
from longrate.analysis.paths.calibration import EPA_TARGET, epa_target
from longrate.analysis.paths.consumption import ConsumptionIs, Units
from longrate.analysis.paths.damages import Subtotals
from longrate.analysis.paths.ensemble import Between, ensemble
from longrate.analysis.paths.result import PathResults, discounted
from longrate.analysis.paths.rules import EPA_2023, Ramsey
from longrate.analysis.paths.tables import require_same_names
from longrate.analysis.settling import reworded, weighings
from longrate.core.arrays import Floats, as_floats, finite_number
from longrate.core.compounding import Compounding, as_rate, checked, parse_percent, percent
from longrate.core.curve import Curve
from longrate.core.errors import InputError, nearest
from longrate.core.formatting import show
from longrate.core.notes import Note
from longrate.core.settings import Setting
from longrate.core.text import listed
from longrate.core.weighing import Outcome
from longrate.files.cells.numerals import DecimalMark
from longrate.files.path_sources import PathKeys, only_table, read_ensemble
from longrate.files.paths import read_paths
from longrate.project.curve_specs import (
    CurveKeys,
    Spec,
    curve_as_asked,
    each_spec,
    keys_for,
    keys_from,
    source_of,
)


def discount_paths(
    damages: Any = None,
    consumption: Any = None,
    rules: Any = None,
    *,
    years: ArrayLike | None = None,
    weights: ArrayLike | str | os.PathLike[str] | None = None,
    emission_year: float | Iterable[float] | None = None,
    emission_years: Iterable[float] | None = None,
    remaining: bool = False,
    subtotals: Subtotals | None = None,
    nominal_damages: bool = False,
    between: Between | None = None,
    consumption_is: ConsumptionIs | None = None,
    units: Units | None = None,
    calibrate: Spec | Curve | None = None,
    near_term: float | str | None = None,
    beta: float | None = None,
    extend: bool | None = None,
    compounding: Compounding = "annual",
    decimal: DecimalMark | None = None,
    strict: bool = True,
    **keys: Any,
) -> PathResults:
    """Discount each path of damages along its own path of consumption per head, then average.

    Parameters
    ----------
    damages
        A file (CSV, a workbook, Parquet or .npz), a DataFrame, or an array of paths by years. Or a mapping of
        those by sector (text), by emission year (a number), or by both, nested. A table may have the columns
        `sector` and `emission_year` instead. Not needed if a rule is only to be calibrated.
    consumption
        The same paths' consumption per head, as a file, a DataFrame or an array. It may be the same file.
    rules
        One or several of: an EPA preset such as "epa-2023-2", "ramsey:0.5%,1.5", a mapping of `impatience`
        and `risk_aversion`, or any curve. By default, the three presets.
    years
        The year of each column, for arrays.
    weights
        A weight for each path, or a file with the columns path and weight.
    emission_year, emission_years
        The year that values refer to, or several. By default, those that the damages name, or else the first.
    remaining
        Value what remains, from the emission year on, of damages that start before it.
    subtotals
        Whether to "count" or "leave-out" the sectors with names such as "Subtotal".
    nominal_damages
        The damages are nominal, and so is every rule.
    between
        For steps other than one year: "interpolate" yearly flows, or count the values as periods' "totals".
    consumption_is
        "levels" (the default); "growth", each year's level over the last, less 1; or "log-growth".
    units
        Of growth rates without a % sign: "fraction" (the default) or "percent".
    calibrate
        Add the Ramsey rule whose safe rates on these paths best match this curve. "epa-2023" is the EPA's
        falling curve from the `near_term` rate.
    near_term
        In calibrating, hold the 10-year continuous safe rate at this, such as "2%".
    beta
        The beta for rules that are curves.
    extend
        Continue a curve's last forward rate past its horizon. False leaves out the damages after it.
    compounding
        How the implied rates compound.
    decimal
        The files' decimal mark, "point" or "comma", where 1.200 or 1,200 could be read two ways.
    strict
        Raise `UnsettledError` if a question is open. With False, the result is provisional.
    **keys
        What a curve's table holds, by the flags' names: `curve_kind`, `curve_compounding` and so on.

    Returns
    -------
    PathResults
        In `results`, for each `emission_year` and `rule`: the expected `value`, its `standard_error`,
        `quantiles` and `sectors`, the `certainty_equivalent`, the implied rates at several `horizons`, each
        path's `values` and `sector_values`, and the certainty-equivalent `curve` from that year.

    Examples
    --------
    Two made-up paths. Where consumption doubles, the damage of 100 counts half: (100 + 50) / 2.

    >>> damages, consumption = [[0, 100], [0, 100]], [[1, 1], [1, 2]]
    >>> found = longrate.discount_paths(damages, consumption, "ramsey:0%,1", years=[2030, 2031])
    >>> round(found.results[0].value, 6)
    75.0
    >>> found.results[0].values.round(6).tolist(), round(found.results[0].curve.discount(1), 6)
    ([100.0, 50.0], 0.75)
    """
    if consumption is None:
        raise InputError(f"Give the paths of consumption per head, as {Setting('consumption')}.")
    if damages is None and (calibrate is None or rules is not None):
        raise InputError(f"Give the damages to discount, or else only a curve for {Setting('calibrate')}.")
    chosen = ([] if calibrate is not None else list(EPA_2023)) if rules is None else each_spec(rules)
    if subtotals not in (None, *get_args(Subtotals)):
        raise InputError(f"subtotals must be 'count' or 'leave-out', not {subtotals!r}.")
    curves = [rule for rule in chosen if _ramsey(rule) is None]
    if beta is not None and not curves:
        raise InputError(f"{Setting('beta')} has no effect, since no rule is a curve.")
    if calibrate is not None and _text(calibrate) not in (EPA_TARGET, *EPA_2023):
        curves.append(calibrate)
    if extend is not None and not curves:
        raise InputError(f"{Setting('extend', extend)} has no effect, since no rule is a curve.")
    request = _Request(
        damages=damages,
        consumption=consumption,
        rules=chosen,
        years=years,
        weights=weights,
        emission_years=_emission_years(emission_year, emission_years),
        remaining=remaining,
        subtotals=subtotals,
        nominal_damages=nominal_damages,
        between=between,
        consumption_is=consumption_is,
        units=units,
        calibrate=calibrate,
        near_term=near_term,
        beta=beta,
        extend=extend,
        compounding=checked(compounding),
        decimal=decimal,
        curve_keys=keys_for(curves, keys),
    )
    result = request.result()
    if not result.unsettled:
        return result
    if emission_year is None and request.emission_years:
        result = replace(result, note_records=tuple(map(_in_the_plural, result.note_records)))
    found = weighings(*_outcome(result), lambda more: _outcome(request.told(more).result()), strict=strict)
    return replace(
        result,
        note_records=tuple(found.get(each, each) for each in result.note_records),
        results=tuple(replace(each, curve=reworded(each.curve, found)) for each in result.results),
        curves=tuple(reworded(curve, found) for curve in result.curves),
    )


@dataclass(frozen=True, kw_only=True)
class _Request:
    """A call's keywords, so that it can be made again with an answer."""

    damages: Any
    consumption: Any
    rules: list[Any]
    years: ArrayLike | None
    weights: ArrayLike | str | os.PathLike[str] | None
    emission_years: list[float]
    remaining: bool
    subtotals: Subtotals | None
    nominal_damages: bool
    between: Between | None
    consumption_is: ConsumptionIs | None
    units: Units | None
    calibrate: Spec | Curve | None
    near_term: float | str | None
    beta: float | None
    extend: bool | None
    compounding: Compounding
    decimal: DecimalMark | None
    curve_keys: CurveKeys

    def told(self, keywords: Mapping[str, Any]) -> "_Request":
        own = {key: value for key, value in keywords.items() if key not in CurveKeys.model_fields}
        of_curves = keys_from({key: keywords[key] for key in keywords.keys() - own}, self.curve_keys)
        if years := _emission_years(own.pop("emission_year", None), own.pop("emission_years", None)):
            own["emission_years"] = years
        return replace(self, curve_keys=of_curves, **own)

    def result(self) -> PathResults:
        extend, starts = bool(self.extend), self.emission_years
        rules = [
            _ramsey(rule) or curve_as_asked(source_of(rule, self.curve_keys), self.beta, extend)
            for rule in self.rules
        ]
        target, held = _target(self.calibrate, self.near_term, extend, self.curve_keys)
        keys = PathKeys(consumption_is=self.consumption_is, units=self.units, decimal=self.decimal)
        growth, harms = read_ensemble(self.consumption, self.damages, self.years, starts, keys)
        shares: Floats | None = None
        if isinstance(self.weights, str | os.PathLike):
            table = only_table(read_paths(self.weights, "weights", decimal=keys.decimal)[0])
            require_same_names(table, growth)
            shares, notes = table.values[:, 0], growth.note_records + table.note_records
            growth = replace(growth, note_records=notes, inputs=growth.inputs + table.inputs)
        elif self.weights is not None:
            shares = _in_order(as_floats(self.weights, "The weights"), growth.names)
        return discounted(
            ensemble(growth, harms, shares, starts, self.between, self.remaining, self.subtotals),
            rules,
            target,
            held,
            self.compounding,
            may_cut=self.extend is False,
            nominal_damages=self.nominal_damages,
        )


def _outcome(result: PathResults) -> tuple[Outcome, tuple[Note, ...]]:
    values = {f"{each.rule}, {each.emission_year:g}": each.value for each in result.results}
    last = result.emission_years[-1]
    shown = [f"{show(x.value, 'money')} under {x.rule}" for x in result.results if x.emission_year == last]
    if result.calibration:
        values |= {key: getattr(result.calibration, key) for key in ("impatience", "risk_aversion")}
        shown.append(result.calibration.rule.title)
    return Outcome(f"as of {last:g}, {listed(shown, 3)}", values), result.note_records


def _in_the_plural(asked: Note) -> Note:
    """For a call that gave `emission_years`, which an answer must then replace."""

    def renamed(setting: Setting) -> Setting:
        return replace(setting, name="emission_years") if setting.name == "emission_year" else setting

    return replace(asked, answers=tuple(replace(x, edit=tuple(map(renamed, x.edit))) for x in asked.answers))


def _emission_years(one: Any, several: Any) -> list[float]:
    if one is not None and several is not None:
        raise InputError("Give emission_year or emission_years, not both.")
    given = several if one is None else one
    given = given.tolist() if isinstance(given, np.ndarray) else given
    years = (
        ()
        if given is None
        else given
        if isinstance(given, Iterable) and not isinstance(given, str)
        else [given]
    )
    return sorted({finite_number(year, "The emission year") for year in years})


def _target(
    spec: Spec | Curve | None, near_term: Any, extend: bool, keys: CurveKeys
) -> tuple[Curve | None, float | None]:
    """The curve to calibrate to, and the near-term rate to hold. An EPA rule's name gives both."""
    held, text = None if near_term is None else as_rate(near_term, "The near-term rate"), _text(spec)
    if text in EPA_2023 and held is None:
        held = parse_percent(f"{text.rpartition('-')[2]}%")
        return epa_target(held), held
    if text == EPA_TARGET and held is not None:
        if held <= 0:
            raise InputError(f"The EPA's target has no rate below 0. Give a positive {Setting('near_term')}.")
        return epa_target(held), held
    if text in (EPA_TARGET, *EPA_2023) or (spec is None and held is not None):
        raise InputError(
            f"To calibrate as the EPA does, give {Setting('calibrate', EPA_TARGET)} with a rate, such as "
            f"{Setting('near_term', percent(held or 0.02))}. Any other curve can be the target too."
        )
    return None if spec is None else curve_as_asked(source_of(spec, keys), None, extend), held


def _text(spec: Any) -> str:
    return spec if isinstance(spec, str) else ""


def _in_order(weights: Floats, names: np.ndarray | None) -> Floats:
    """Weights listed by position, for paths that are unnamed or simply numbered from 0 or 1."""
    if names is None or weights.shape != names.shape:
        return weights
    for first in (0, 1):
        if set(names) == {str(first + i) for i in range(len(names))}:
            return weights[names.astype(int) - first]
    raise InputError("These paths have names, so give their weights by name: as a column, or as a file.")


def _ramsey(rule: Any) -> Ramsey | None:
    """None for a rule that is a curve."""
    text = _text(rule)
    if text in EPA_2023:
        return Ramsey(impatience=EPA_2023[text][0], risk_aversion=EPA_2023[text][1], name=text)
    if isinstance(rule, Mapping) and not rule.keys() & {"model", "file"}:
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
    return None
