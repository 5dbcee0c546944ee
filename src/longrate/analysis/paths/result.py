"""The result of discounting along paths."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, ClassVar

import numpy as np

from longrate.analysis.appraisal.schedule_rules import rules_of
from longrate.analysis.paths.calibration import (
    EPA_TARGET,
    NEAR_TERM,
    Calibration,
    calibrated,
    calibration_notes,
)
from longrate.analysis.paths.damages import listed_years
from longrate.analysis.paths.ensemble import Ensemble
from longrate.analysis.paths.rules import EPA_2023, EPA_CENTRAL, EpaRule, Ramsey
from longrate.analysis.paths.values import LAST_YEARS, Horizon, PathValue, value_paths
from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, from_continuous, percent
from longrate.core.curve import Curve
from longrate.core.curve_notes import rising_warning, titled
from longrate.core.errors import InputError, nearest
from longrate.core.formatting import show
from longrate.core.notes import Note, answer, distinct, note, question, warning
from longrate.core.results import Result
from longrate.core.settings import Setting
from longrate.core.text import joined, quoted
from longrate.models.schedules import Tabulated
from longrate.models.user_curves import as_table

RATE_GAP = "near-term-gap"
"""The kind of the warning that the paths do not give an EPA rule the rate in its name."""
_WIDEST_GAP = 0.005  # The step from one of the EPA's rules to the next.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PathResults(Result):
    """What `discount_paths` found. Look up one of its `results` as `found[rule, emission_year]`.

    The year may be left out if there is only one.
    """

    results: tuple[PathValue, ...]  # By emission year, then by rule.
    calibration: Calibration | None
    curves: tuple[Curve, ...]  # The results'; with no damages, the calibrated rule's.
    emission_years: tuple[float, ...]
    path_names: np.ndarray | None  # In the order of each result's `values`, like the weights.
    weights: Floats
    years: Floats
    compounding: Compounding
    rules: tuple[Ramsey | Curve, ...]

    __iter__: ClassVar[None] = None  # Or Python would take `__getitem__` for that of a list.

    def __getitem__(self, key: str | tuple[str, float]) -> PathValue:
        rule, year = key if isinstance(key, tuple) and len(key) == 2 else (key, None)
        if not self.results:
            raise InputError("No damages were given, so there are no values to look up.")
        if not (found := [each for each in self.results if each.rule == rule]):
            names = (each.rule for each in self.results)
            raise InputError(f"There is no result for the rule {quoted(rule)}. {nearest(str(rule), names)}")
        if year is None and len(self.emission_years) == 1:
            year = self.emission_years[0]
        if year not in self.emission_years:
            raise InputError(
                f"Give one of the emission years, {listed_years(self.emission_years)}, after the rule: "
                f"[{rule!r}, {self.emission_years[0]:g}]."
            )
        first, *others = (each for each in found if each.emission_year == year)
        if others:
            raise InputError(f"Several rules are named {quoted(rule)}. Give each a name of its own.")
        return first

    @property
    def lead(self) -> PathValue | None:
        """The result that reports lead with, in the first emission year. None if there are no damages."""
        return _lead(self.results) if self.results else None

    @property
    def count(self) -> int:
        return len(self.weights)

    @property
    def model(self) -> Tabulated:
        """The certainty-equivalent curve, as a table to save."""
        if len(self.curves) > 1:
            raise InputError(
                f"A model file holds one curve, and there are {len(self.curves)}. Give one rule and one "
                "emission year, or write .xlsx, which holds them all."
            )
        return as_table(self.curves[0])

    def _fields(self) -> Mapping[str, Any]:
        calibration = None
        if self.calibration:
            calibration = {**asdict(self.calibration), "worst_error": self.calibration.worst_error}
        return {
            "paths": self.count,
            "emission_year": self.emission_years[0],
            "emission_years": self.emission_years,
            "compounding": self.compounding,
            "lead": self.lead.rule if self.lead else None,
            "results": [_json_fields(each) for each in self.results],
            "calibration": calibration,
        }


def _lead(values: Sequence[PathValue]) -> PathValue:
    """That of the first rule. Among the EPA's rules, the central one goes first."""
    if values[0].rule in EPA_2023:
        return next((each for each in values if each.rule == EPA_CENTRAL), values[0])
    return values[0]


def _json_fields(value: PathValue) -> dict[str, Any]:
    left_out = ["values", "sector_values", "curve"]
    if not value.sectors:
        left_out += ["sectors", "sector_errors"]
        left_out += ["sector_certainty_equivalents", "sector_certainty_equivalent_errors"]
    keys = {key: item for key, item in vars(value).items() if key not in left_out}
    return keys | {"horizons": [asdict(each) for each in value.horizons]}


def discounted(
    paths: Ensemble,
    rules: Sequence[Ramsey | Curve],
    target: Curve | None,
    near_term: float | None,
    compounding: Compounding,
    *,
    may_cut: bool = False,
    nominal_damages: bool = False,
) -> PathResults:
    """With `may_cut`, the user has said that damages past a curve's horizon are left out."""
    _check_prices(rules, target, nominal_damages)
    notes, calibration = list(paths.note_records), None
    curves = [rule for rule in (*rules, target) if isinstance(rule, Curve)]
    if target:
        calibration = calibrated(paths, target, near_term)
        rules = [*rules, calibration.rule]
        notes += calibration_notes(calibration, paths)
    every = value_paths(paths, rules)
    values = every if paths.damages[0].sectors else []
    if values:
        notes[:0] = _rate_gap_warning(rules, values[: len(rules)], compounding, offer=target is None)
    for curve in curves:
        notes += _curve_notes(curve, nominal_damages)
        if curve.name != EPA_TARGET:
            notes += rising_warning(curve, paths.t[-1])
        if curve.beta is not None:
            notes.append(note("beta", f"The curve is {titled(curve)}.", place=curve.name))
    for first in range(len(rules)):
        notes += _warnings_of_rule(values[first :: len(rules)], len(paths.weights), may_cut)
    names, as_given = paths.consumption.names, paths.consumption.as_given
    return PathResults(
        results=tuple(
            replace(v, horizons=tuple(_compounded(h, compounding) for h in v.horizons)) for v in values
        ),
        calibration=calibration,
        curves=tuple(each.curve for each in every),
        emission_years=tuple(each.emission_year for each in every[:: len(rules)]),
        path_names=None if names is None else names[as_given],
        weights=paths.weights[as_given],
        years=paths.years,
        compounding=compounding,
        rules=tuple(rules),
        note_records=distinct(notes),
        inputs=tuple(dict.fromkeys([*paths.inputs, *(file for curve in curves for file in curve.inputs)])),
    )


def _rate_gap_warning(
    rules: Sequence[Ramsey | Curve], values: Sequence[PathValue], compounding: Compounding, *, offer: bool
) -> list[Note]:
    """The EPA's rules are named for the rates that they give on its own paths. Other growth gives others."""
    far = [
        (rule, value)
        for rule, value in zip(rules, values, strict=True)
        if isinstance(rule, EpaRule)
        and value.curve.horizon >= NEAR_TERM
        and abs(value.curve.spot_rate(NEAR_TERM, compounding="continuous") - rule.near_term) > _WIDEST_GAP
    ]
    if not far:
        return []
    lead = _lead(values)
    far.sort(key=lambda pair: pair[1] is not lead)
    first, *others = (
        f"{value.curve.spot_rate(NEAR_TERM, compounding=compounding):.1%} under {value.rule}"
        for _, value in far
    )
    rule = far[0][0]
    named = percent(rule.near_term)
    fact = f"These paths give a {NEAR_TERM}-year rate of {first}, not the {named} in its name."
    if others:
        fact += f" They give {joined(others)}."
    if not offer:
        return [warning(RATE_GAP, fact, place=rule.title)]
    advice = "To fit the rule to them, give {}."
    return [warning(RATE_GAP, fact, advice, Setting("calibrate", rule.title), place=rule.title)]


def _check_prices(rules: Sequence[Ramsey | Curve], target: Curve | None, nominal_damages: bool) -> None:
    if target and target.nominal:
        raise InputError(f"{target.name} is nominal, and a Ramsey rule is real. Calibrate to a real curve.")
    if nominal_damages and (target or not all(isinstance(rule, Curve) and rule.nominal for rule in rules)):
        raise InputError(
            f"With {Setting('nominal_damages', True)}, every rule must be a nominal curve. For a rate or a "
            f"table, give {Setting('curve_nominal', True)}. A Ramsey rule needs real damages."
        )


def _curve_notes(curve: Curve, nominal_damages: bool) -> Iterator[Note]:
    """A curve's notes. Paths are real unless the user says otherwise, and a market's curve seldom is."""
    for each in curve.note_records:
        is_open = each.kind == "curve-prices" and curve.likely_nominal
        yield replace(each, level="warning", unsettled=True) if is_open else each
    if curve.nominal and not nominal_damages:
        fact = f"{curve.name} is nominal, but the damages are taken to be real."
        advice = "Make the curve real first, with `longrate make converted`. For nominal damages, give {}."
        yield question("nominal", fact, (), advice, Setting("nominal_damages", True), place=curve.name)


def _compounded(horizon: Horizon, compounding: Compounding) -> Horizon:
    changes = {}
    for key in ("safe_rate", "risky_rate"):
        rate, error = getattr(horizon, key), getattr(horizon, f"{key}_error")
        changes[key] = from_continuous(rate, compounding)
        changes[f"{key}_error"] = error * (1 + changes[key] if compounding == "annual" else 1)
    return replace(horizon, **changes)


def _warnings_of_rule(values: Sequence[PathValue], count: int, may_cut: bool) -> Iterator[Note]:
    """One rule's warnings. Each is given for the first emission year that has it, and names the others."""
    by_kind: dict[str, list[tuple[float, Note]]] = {}
    for value in values:
        for each in _warnings(value, count, may_cut):
            by_kind.setdefault(each.kind, []).append((value.emission_year, each))
    for (year, first), *rest in by_kind.values():
        fact = first.fact
        if rest:
            others = listed_years([year for year, _ in rest])
            fact += f" That is for emissions in {year:g}, and likewise in {others}."
        elif len(values) > 1:
            fact += f" That is for emissions in {year:g}."
        yield replace(first, fact=fact)


def _warnings(value: PathValue, count: int, may_cut: bool) -> Iterator[Note]:
    rule = value.rule
    too_few = min(100, count / 10) if count >= 100 else 0
    if value.effective_paths < too_few:
        fact = (
            f"Under {rule}, a few paths carry the mean: the top ten hold "
            f"{show(value.top_ten_share, 'share')} of it, and the standard error is itself unreliable."
        )
        yield warning("few-paths", fact, place=rule)
    elif (effective := value.mean(value.statistic).effective_paths) < too_few:
        fact = (
            f"Under {rule}, a few paths carry the certainty equivalent: the {count:,} count as "
            f"{effective:.1f} of equal size, and the standard error is itself unreliable."
        )
        yield warning("few-paths", fact, place=rule)
    if value.beyond_horizon:
        fact = f"{rule} ends before the paths do. Later damages are not in the value."
        extend = Setting("extend", True)
        if may_cut or rules_of(value.curve).cut_at == value.curve.horizon:
            yield warning("horizon", fact, "{} discounts them.", extend, place=rule)
        else:
            answers = [
                answer("Continue its last forward rate", extend),
                answer("Leave them out", Setting("extend", False)),
            ]
            yield question("horizon", fact, answers, place=rule)
    elif (value.last_decades_share or 0) > 0.25 and value.horizons[-1].t >= 4 * LAST_YEARS:
        fact = (
            f"Under {rule}, the last {LAST_YEARS} years hold {show(value.last_decades_share, 'share')} of "
            "the value, so it depends on where the paths stop."
        )
        yield warning("late-value", fact, place=rule)
