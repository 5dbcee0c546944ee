"""The result of discounting along paths."""

from collections.abc import Iterator, Mapping, Sequence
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
from longrate.core.formatting import show
from longrate.core.notes import Note, distinct, note, warning
from longrate.core.results import Result
from longrate.core.settings import Setting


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


def discounted(
    paths: Ensemble, rules: Sequence[Ramsey | Curve], target: Curve | None, compounding: Compounding
) -> PathResults:
    notes, calibration = list(paths.note_records), None
    curves = [rule for rule in (*rules, target) if isinstance(rule, Curve)]
    if target:
        tastes, used = calibrated(paths, target), paths.t[1:] <= target.horizon
        t, rates = paths.t[1:][used], tastes.impatience + growth_rates(paths, tastes.risk_aversion)[used]
        wanted = target.spot_rate(t, compounding="continuous")
        calibration = Calibration(tastes.impatience, tastes.risk_aversion, target.name, t, rates, wanted)
        rules = [*rules, tastes]
        if not used.all():
            fact = f"The calibration uses the years up to the horizon of {target.name}, {target.horizon:g}."
            notes.append(note("calibration", fact, place=target.name))
        if tastes.impatience == 0 or tastes.risk_aversion in (0, LARGEST_CALIBRATED):
            fact = "The calibration stops at a bound: impatience of 0, or risk aversion of 0 or 10."
            notes.append(warning("calibration-bound", fact, place=target.name))
    values = value_paths(paths, rules) if paths.damages else []
    for curve in curves:
        notes += [*curve.note_records, *rising_warning(curve, paths.t[-1])]
        if curve.beta is not None:
            notes.append(note("beta", f"The curve is {titled(curve)}.", place=curve.name))
    notes += [each for value in values for each in _warnings(value, len(paths.weights))]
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
        note_records=distinct(notes),
        inputs=tuple(dict.fromkeys(files)),
    )


def _compounded(horizon: Horizon, compounding: Compounding) -> Horizon:
    changes = {}
    for key in ("safe_rate", "risky_rate"):
        rate, error = getattr(horizon, key), getattr(horizon, f"{key}_error")
        changes[key] = from_continuous(rate, compounding)
        changes[f"{key}_error"] = error * (1 + changes[key] if compounding == "annual" else 1)
    return replace(horizon, **changes)


def _warnings(value: PathValue, count: int) -> Iterator[Note]:
    rule = value.rule
    if count >= 100 and value.effective_paths < min(100, count / 10):
        fact = (
            f"Under {rule}, a few paths carry the mean: the top ten hold "
            f"{show(value.top_ten_share, 'share')} of it, and the standard error is itself unreliable."
        )
        yield warning("few-paths", fact, place=rule)
    if value.beyond_horizon:
        fact = f"{rule} ends before the paths do. Later damages are shown apart."
        yield warning("horizon", fact, "{} discounts them.", Setting("extend", True), place=rule)
    elif (value.last_decades_share or 0) > 0.25 and value.horizons[-1].t >= 4 * LAST_YEARS:
        fact = (
            f"Under {rule}, the last {LAST_YEARS} years hold {show(value.last_decades_share, 'share')} of "
            "the value, so it depends on where the paths stop."
        )
        yield warning("late-value", fact, place=rule)
