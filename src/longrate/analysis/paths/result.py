"""The result of discounting along paths."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from longrate.analysis.paths.ensemble import Ensemble
from longrate.analysis.paths.rules import LARGEST_CALIBRATED, Ramsey, calibrated, growth_rates
from longrate.analysis.paths.values import LAST_YEARS, Horizon, PathValue, value_paths
from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, from_continuous
from longrate.core.curve import Curve
from longrate.core.curve_notes import rising_warning, titled
from longrate.core.documents import Cell, Chart, Column, Document, Style, Table, Trace, show
from longrate.core.results import WARNING, Result

_VALUE_COLUMNS = (
    Column("rule", "Rule"),
    Column("value", "Expected value", "money"),
    Column("standard_error", "Std error", "number"),
    Column("certainty_equivalent", "Certainty equivalent", "money"),
    Column("covariance", "Due to covariance", "money"),
    Column("beyond_horizon", "Past horizon", "money"),
)
_STYLES: dict[str, Style] = {"safe": "line", "risky": "dashed"}
_SPREAD_COLUMNS = (
    Column("effective_paths", "Effective paths", "number"),
    Column("top_ten_share", "Top 10 paths", "share"),
    Column("last_decades_share", f"Last {LAST_YEARS} years", "share"),
)


@dataclass(frozen=True, eq=False)
class Calibration:
    impatience: float
    risk_aversion: float
    target: str
    t: Floats
    rates: Floats  # Continuous safe spot rates, from the paths.
    target_rates: Floats

    @property
    def worst_error(self) -> float:
        return float(np.abs(self.rates - self.target_rates).max())


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PathResults(Result):
    results: tuple[PathValue, ...]
    calibration: Calibration | None
    count: int
    years: Floats
    compounding: Compounding

    def _fields(self) -> Mapping[str, Any]:
        return {
            "paths": self.count,
            "emission_year": self.years[0],
            "compounding": self.compounding,
            "results": [asdict(each) for each in self.results],
            "calibration": self.calibration
            and {**asdict(self.calibration), "worst_error": self.calibration.worst_error},
        }

    def _rows(self) -> Table:
        if not self.results:
            return super()._rows()
        columns = [*_VALUE_COLUMNS, *_SPREAD_COLUMNS]
        return Table(
            "", columns, [[getattr(each, column.key) for column in columns] for each in self.results]
        )

    def document(self) -> Document:
        answers, tables, charts = [], [], []
        if self.results:
            first = self.results[0]
            answers.append(
                f"Under {_marked(first)}, the expected value is {show(first.value, 'money')}"
                f"{f', with a standard error of {first.standard_error:.2g}' if first.standard_error else ''}."
            )
            tables, charts = [self._values(), self._spread(), self._horizons()], self._charts()
        if found := self.calibration:
            answers.append(
                f"Impatience of {show(found.impatience, 'rate')} and risk aversion of "
                f"{found.risk_aversion:.4f} "
                f"match {found.target} to within {found.worst_error * 100:.3f} percentage points."
            )
            columns = [
                Column("impatience", "Impatience", "rate"),
                Column("risk_aversion", "Risk aversion", "number"),
            ]
            tables.append(
                Table(f"Calibrated to {found.target}", columns, [(found.impatience, found.risk_aversion)])
            )
            traces = [
                Trace("From the paths", found.t, found.rates),
                Trace(found.target, found.t, found.target_rates, "dashed"),
            ]
            charts.append(
                Chart(
                    "The calibration", "Years ahead", "Safe rate (% a year, continuous)", traces, percent=True
                )
            )
        conventions = [
            f"{self.count:,} paths, {self.years[0]:g}-{self.years[-1]:g}. "
            f"Values are as of {self.years[0]:g}, the emission year.",
            f"Rates are real, with {self.compounding} compounding. Impatience is always continuous.",
        ]
        return Document("Discounting path by path", " ".join(answers), conventions, tables, charts)

    def _values(self) -> Table:
        rows = [
            (
                _marked(r),
                r.value,
                r.standard_error,
                r.certainty_equivalent,
                r.covariance,
                r.beyond_horizon or None,
            )
            for r in self.results
        ]
        caption = "The certainty equivalent weights each path by its marginal utility in the emission year."
        cut = "* Cut at the curve's horizon: not comparable with a whole value. " * any(
            row[-1] for row in rows
        )
        return Table("Value by rule", _VALUE_COLUMNS, rows, cut + caption)

    def _spread(self) -> Table:
        columns = [
            _VALUE_COLUMNS[0],
            *(Column(str(q), f"{q:.0%}", "money") for q in self.results[0].quantiles),
        ]
        rows: list[tuple[Cell, ...]] = [
            (_marked(r), *r.quantiles.values(), *(getattr(r, column.key) for column in _SPREAD_COLUMNS))
            for r in self.results
        ]
        return Table("The spread over paths, and what carries the value", [*columns, *_SPREAD_COLUMNS], rows)

    def _horizons(self) -> Table:
        columns = [_VALUE_COLUMNS[0], Column("t", "Year", "whole")]
        for key, title in (("safe_rate", "Safe rate"), ("risky_rate", "Risky rate")):
            columns += [Column(key, title, "rate"), Column(f"{key}_error", "+/-", "rate")]
        columns += [Column("beta", "Beta", "ratio"), Column("beta_error", "+/-", "ratio")]
        rows = [(r.rule, *asdict(horizon).values()) for r in self.results for horizon in r.horizons]
        caption = (
            "The safe rate discounts a sure payment, and the risky rate the expected damage. +/-: "
            "standard error."
        )
        return Table("What the paths imply, by horizon", columns, rows, caption)

    def _charts(self) -> list[Chart]:
        values, errors = (
            np.array([getattr(r, key) for r in self.results], float) for key in ("value", "standard_error")
        )
        bars = Trace(
            "Value",
            [_marked(r) for r in self.results],
            values,
            "bars",
            values - 2 * errors,
            values + 2 * errors,
        )
        rates = [
            Trace(
                f"{r.rule}, {side}",
                [h.t for h in r.horizons],
                [getattr(h, f"{side}_rate") for h in r.horizons],
                style,
            )
            for r in self.results[:3]
            for side, style in _STYLES.items()
        ]
        by_year = [Trace(_marked(r), self.years, r.by_year) for r in self.results]
        unit = "units of the damages"
        return [
            Chart("Value by rule, with two standard errors", "", f"Expected value ({unit})", [bars]),
            Chart("Expected discounted damage", "Year", f"Present value ({unit})", by_year),
            Chart(
                "The rates that the paths imply", "Years ahead", "Spot rate (% a year)", rates, percent=True
            ),
        ]


def _marked(value: PathValue) -> str:
    return f"{value.rule} *" if value.beyond_horizon else value.rule


def discounted(
    paths: Ensemble, rules: Sequence[Ramsey | Curve], target: Curve | None, compounding: Compounding
) -> PathResults:
    notes, calibration = list(paths.notes), None
    curves = [rule for rule in (*rules, target) if isinstance(rule, Curve)]
    if target:
        tastes, used = calibrated(paths, target), paths.t[1:] <= target.horizon
        t, rates = paths.t[1:][used], tastes.impatience + growth_rates(paths, tastes.risk_aversion)[used]
        wanted = target.spot_rate(t, compounding="continuous")
        calibration = Calibration(tastes.impatience, tastes.risk_aversion, target.name, t, rates, wanted)
        rules = [*rules, tastes]
        if not used.all():
            notes.append(
                f"The calibration uses the years up to the horizon of {target.name}, {target.horizon:g}."
            )
        if tastes.impatience == 0 or tastes.risk_aversion in (0, LARGEST_CALIBRATED):
            notes.append(
                f"{WARNING}The calibration stops at a bound: impatience of 0, or risk aversion of 0 or 10."
            )
    values = value_paths(paths, rules) if paths.damages else []
    for curve in curves:
        notes += [*curve.note_records, *rising_warning(curve, paths.t[-1])]
        notes += [f"The curve is {titled(curve)}."] if curve.beta is not None else []
    notes += [warning for value in values for warning in _warnings(value, len(paths.weights))]
    files = [
        file for source in (paths.damages, paths.consumption, *curves) if source for file in source.inputs
    ]
    return PathResults(
        results=tuple(
            replace(v, horizons=tuple(_compounded(h, compounding) for h in v.horizons)) for v in values
        ),
        calibration=calibration,
        count=len(paths.weights),
        years=paths.t + paths.emission_year,
        compounding=compounding,
        note_records=tuple(dict.fromkeys(notes)),
        inputs=tuple(dict.fromkeys(files)),
    )


def _compounded(horizon: Horizon, compounding: Compounding) -> Horizon:
    changes = {}
    for key in ("safe_rate", "risky_rate"):
        rate, error = getattr(horizon, key), getattr(horizon, f"{key}_error")
        changes[key] = from_continuous(rate, compounding)
        changes[f"{key}_error"] = error * (1 + changes[key] if compounding == "annual" else 1)
    return replace(horizon, **changes)


def _warnings(value: PathValue, count: int) -> list[str]:
    warnings = []
    if count >= 100 and value.effective_paths < min(100, count / 10):
        warnings.append(
            f"Under {value.rule}, a few paths carry the mean: "
            f"the top ten hold {show(value.top_ten_share, 'share')} "
            "of it, and the standard error is itself unreliable."
        )
    if value.beyond_horizon:
        warnings.append(
            f"{value.rule} ends before the paths do. Later damages are shown apart; --extend discounts them."
        )
    elif (value.last_decades_share or 0) > 0.25 and value.horizons[-1].t >= 4 * LAST_YEARS:
        warnings.append(
            f"Under {value.rule}, the last {LAST_YEARS} years hold "
            f"{show(value.last_decades_share, 'share')} of the "
            "value, so it depends on where the paths stop."
        )
    return [WARNING + text for text in warnings]
