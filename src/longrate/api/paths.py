"""Discounting along the user's own simulated paths."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from longrate import catalog
from longrate.analysis.curve_questions import weigh_questions, with_weighed_notes
from longrate.analysis.paths.calibration import EPA_TARGET, epa_target
from longrate.analysis.paths.consumption import ConsumptionIs, Units
from longrate.analysis.paths.damages import Subtotals
from longrate.analysis.paths.ensemble import Between, ensemble
from longrate.analysis.paths.result import PathResults, discounted
from longrate.analysis.paths.rules import EPA_2023, Ramsey, epa_rule
from longrate.analysis.paths.tables import in_order_of
from longrate.api.keywords import seen_as, takes
from longrate.core.arrays import Floats, as_floats, finite_number
from longrate.core.compounding import Compounding, as_rate, checked, parse_percent, percent
from longrate.core.curve import Curve
from longrate.core.errors import InputError, nearest
from longrate.core.formatting import show
from longrate.core.notes import Note
from longrate.core.request import Unchecked
from longrate.core.settings import Setting
from longrate.core.text import listed
from longrate.core.weighing import Outcome
from longrate.files.cells.numerals import DecimalMark
from longrate.files.path_columns import PathColumns
from longrate.files.path_sources import DamageSources, PathKeys, only_table, read_ensemble
from longrate.files.paths import PathSource, read_paths
from longrate.project.curve_specs import (
    CurveKeys,
    Spec,
    curve_as_asked,
    each_spec,
    keys_for,
    keys_from,
    source_of,
)

Rule: TypeAlias = Ramsey | Spec | Curve


class PathsRequest(PathColumns):
    """The request of `discount_paths`, apart from its paths and rules.

    Parameters
    ----------
    years
        The year of each column, for arrays.
    weights
        A file with the columns path and weight, or in Python a weight for each path.
    emission_year
        The year that values refer to, or several. By default, those that the damages name, or else the first.
    emission_years
        Another name for several.
    remaining
        Value what remains, from the emission year on, of damages that start before it.
    subtotals
        Whether to count or leave out the sectors with names such as Subtotal.
    shared_consumption
        The one path of consumption serves all the damages, though the paths' names suggest otherwise.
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
        falling curve from the near-term rate.
    near_term
        In calibrating, hold the 10-year continuous safe rate at this, such as 2%.
    beta
        The beta for rules that are curves.
    extend
        Continue a curve's last forward rate past its horizon; or, as its opposite, leave out later damages.
    compounding
        How the implied rates compound.
    decimal
        The files' decimal mark, "point" or "comma", where 1.200 or 1,200 could be read two ways.
    strict
        Stop at an open question. Without it, the result is provisional.
    """

    years: Unchecked[ArrayLike | None] = None
    weights: Unchecked[ArrayLike | str | os.PathLike[str] | None] = None
    emission_year: Unchecked[float | Iterable[float] | None] = None
    emission_years: Unchecked[Iterable[float] | None] = None
    remaining: bool = False
    subtotals: Subtotals | None = None
    shared_consumption: bool = False
    nominal_damages: bool = False
    between: Between | None = None
    consumption_is: ConsumptionIs | None = None
    units: Units | None = None
    calibrate: Unchecked[Spec | Curve | None] = None
    near_term: Unchecked[float | str | None] = None
    beta: Unchecked[float | None] = None
    extend: bool | None = None
    compounding: Compounding = "annual"
    decimal: DecimalMark | None = None
    strict: bool = True


class _DiscountPaths(Protocol):
    def __call__(
        self,
        damages: DamageSources | None = None,
        consumption: PathSource | None = None,
        rules: Rule | Iterable[Rule] | None = None,
        **keywords: Any,
    ) -> PathResults: ...


@seen_as(_DiscountPaths)
@takes(PathsRequest)
def discount_paths(
    damages: DamageSources | None = None,
    consumption: PathSource | None = None,
    rules: Rule | Iterable[Rule] | None = None,
    *,
    request: PathsRequest,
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
        A single path serves every path of damages.
    rules
        One or several of: an EPA preset such as "epa-2023-2", "ramsey:0.5%,1.5" (with ",annual" for an
        impatience that compounds yearly), a `Ramsey` or a mapping of its keys, or any curve. By default, the
        three presets.
    request
        The fields of `PathsRequest`.
    **keys
        What a curve's table holds, by the flags' names: `curve_kind`, `curve_compounding` and so on.

    Returns
    -------
    PathResults
        In `results`, for each `emission_year` and `rule`: the expected `value`, its `standard_error`,
        `quantiles` and `sectors`, the `certainty_equivalent`, the implied rates at several `horizons`, each
        path's `values` and `sector_values`, and the certainty-equivalent `curve` from that year. Look one
        up as `found[rule, emission_year]`.

    Examples
    --------
    Two made-up paths. Where consumption doubles, the damage of 100 counts half: (100 + 50) / 2.

    >>> damages, consumption = [[0, 100], [0, 100]], [[1, 1], [1, 2]]
    >>> found = longrate.discount_paths(damages, consumption, "ramsey:0%,1", years=[2030, 2031])
    >>> result = found["ramsey:0%,1", 2030]
    >>> round(result.value, 6)
    75.0
    >>> result.values.round(6).tolist(), round(result.curve.discount(1), 6)
    ([100.0, 50.0], 0.75)
    """
    if consumption is None:
        raise InputError(f"Give the paths of consumption per head, as {Setting('consumption')}.")
    only_calibrates = request.calibrate is not None and rules is None
    if damages is None and not only_calibrates:
        raise InputError(f"Give the damages to discount, or else only a curve for {Setting('calibrate')}.")
    if rules is None:
        rules_given: list[Rule] = [] if only_calibrates else list(EPA_2023)
    else:
        rules_given = [rules] if isinstance(rules, Ramsey) else each_spec(rules)
    rules_given = [_ramsey(rule) or rule for rule in rules_given]
    curves = _curves_among(rules_given, request)
    starts = _emission_years(request.emission_year, request.emission_years)
    call = _Call(damages, consumption, rules_given, starts, request, keys_for(curves, keys))
    result = call.result()
    if not result.unsettled:
        return result
    if request.emission_year is None and starts:
        result = replace(result, note_records=tuple(map(_in_the_plural, result.note_records)))
    weighed = weigh_questions(
        *_outcome(result), lambda answer: _outcome(call.with_answer(answer).result()), strict=request.strict
    )
    return replace(
        result,
        note_records=tuple(weighed.get(each, each) for each in result.note_records),
        results=tuple(
            replace(each, curve=with_weighed_notes(each.curve, weighed)) for each in result.results
        ),
        curves=tuple(with_weighed_notes(curve, weighed) for curve in result.curves),
    )


def _curves_among(rules: list[Rule], request: PathsRequest) -> list[Rule]:
    """The rules that are curves, and any curve to calibrate to. A setting that needs one is refused."""
    curves: list[Rule] = [rule for rule in rules if not isinstance(rule, Ramsey)]
    if request.beta is not None and not curves:
        raise InputError(f"{Setting('beta')} has no effect, since no rule is a curve.")
    if request.calibrate is not None and _text(request.calibrate) not in (EPA_TARGET, *EPA_2023):
        curves.append(request.calibrate)
    if request.extend is not None and not curves:
        raise InputError(f"{Setting('extend', request.extend)} has no effect, since no rule is a curve.")
    return curves


@dataclass(frozen=True)
class _Call:
    """A call's arguments, so that it can be made again with an answer."""

    damages: DamageSources | None
    consumption: PathSource
    rules: list[Rule]
    emission_years: list[float]
    request: PathsRequest
    curve_keys: CurveKeys

    def with_answer(self, keywords: Mapping[str, Any]) -> "_Call":
        for_curves = {key: value for key, value in keywords.items() if key in CurveKeys.model_fields}
        others = {key: value for key, value in keywords.items() if key not in for_curves}
        starts = _emission_years(others.pop("emission_year", None), others.pop("emission_years", None))
        return replace(
            self,
            emission_years=starts or self.emission_years,
            request=self.request.replace(**others),
            curve_keys=keys_from(for_curves, self.curve_keys),
        )

    def result(self) -> PathResults:
        request, starts = self.request, self.emission_years
        extend = bool(request.extend)
        rules = [
            rule
            if isinstance(rule, Ramsey)
            else curve_as_asked(source_of(rule, self.curve_keys), request.beta, extend)
            for rule in self.rules
        ]
        target, near_term = _target(request.calibrate, request.near_term, extend, self.curve_keys)
        keys = request.part(PathKeys)
        growth, damages = read_ensemble(self.consumption, self.damages, request.years, starts, keys)
        tables = [growth, *damages]
        weights: Floats | None = None
        if isinstance(request.weights, str | os.PathLike):
            table = only_table(read_paths(request.weights, "weights", decimal=keys.decimal, columns=keys)[0])
            table = in_order_of(table, growth)
            tables.append(table)
            weights, notes = table.values[:, 0], growth.note_records + table.note_records
            growth = replace(growth, note_records=notes, inputs=growth.inputs + table.inputs)
        elif request.weights is not None:
            weights = _in_order(as_floats(request.weights, "The weights"), growth.names)
        keys.require_found(tables)
        return discounted(
            ensemble(growth, damages, weights, starts, request.between, request.remaining, request.subtotals),
            rules,
            target,
            near_term,
            request.compounding,
            may_cut=request.extend is False,
            nominal_damages=request.nominal_damages,
        )


def _outcome(result: PathResults) -> tuple[Outcome, tuple[Note, ...]]:
    """Each result's leading statistic. The other one is watched too."""
    watched: dict[str, float] = {}
    values, phrases, last = {}, [], result.emission_years[-1]
    for each in result.results:
        case = f"{each.rule}, {each.emission_year:g}"
        values[case] = each.mean(each.statistic).total
        watched |= {f"{case}, mean": each.value, f"{case}, equivalent": each.certainty_equivalent}
        if each.emission_year == last:
            phrases.append(f"{show(values[case], 'money')} under {each.rule}")
    if result.calibration:
        values |= {key: getattr(result.calibration, key) for key in ("impatience", "risk_aversion")}
        phrases.append(result.calibration.rule.title)
    return Outcome(f"as of {last:g}, {listed(phrases, 3)}", values, watched=watched), result.note_records


def _in_the_plural(asked: Note) -> Note:
    """Make a question's answers name `emission_years`, for a call that gave that keyword."""

    def renamed(setting: Setting) -> Setting:
        return replace(setting, name="emission_years") if setting.name == "emission_year" else setting

    return replace(asked, answers=tuple(replace(x, edit=tuple(map(renamed, x.edit))) for x in asked.answers))


def _emission_years(one: Any, several: Any) -> list[float]:
    if one is not None and several is not None:
        raise InputError("Give emission_year or emission_years, not both.")
    years = several if one is None else one
    if years is None:
        return []
    if isinstance(years, np.ndarray):
        years = years.tolist()
    if isinstance(years, str) or not isinstance(years, Iterable):
        years = [years]
    return sorted({finite_number(year, "The emission year") for year in years})


def _target(
    spec: Spec | Curve | None, near_term: Any, extend: bool, keys: CurveKeys
) -> tuple[Curve | None, float | None]:
    """The curve to calibrate to, and the near-term rate to hold. An EPA rule's name gives both."""
    held = None if near_term is None else as_rate(near_term, "The near-term rate")
    text = _text(spec)
    if text in EPA_2023 and held is None:
        held = epa_rule(text).near_term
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
    if spec is None:
        return None, None
    return curve_as_asked(source_of(spec, keys), None, extend), held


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


def _ramsey(rule: Rule) -> Ramsey | None:
    """None for a rule that is a curve."""
    text = _text(rule)
    if text in EPA_2023:
        return epa_rule(text)
    if isinstance(rule, Ramsey):
        return rule
    if isinstance(rule, Mapping) and not rule.keys() & {"model", "file"}:
        return Ramsey(**rule)
    if text.startswith(("epa", "ramsey")) and not os.path.isfile(text) and text not in catalog.names():  # noqa: PTH113
        if text.startswith("epa"):
            raise InputError(f"There is no rule named '{text}'. {nearest(text, EPA_2023)}")
        return _written_ramsey(text)
    return None


def _written_ramsey(text: str) -> Ramsey:
    try:
        impatience, risk_aversion, *rest = map(str.strip, text.partition(":")[2].split(","))
        power = float(risk_aversion)
        compounding = checked(",".join(rest)) if rest else "continuous"
    except (ValueError, InputError):
        raise InputError(
            "Write Ramsey's rule with its impatience and risk aversion, as ramsey:0.5%,1.5. If impatience "
            "compounds yearly, write ramsey:0.5%,1.5,annual."
        ) from None
    return Ramsey(
        impatience=parse_percent(impatience, "Impatience"), risk_aversion=power, compounding=compounding
    )
