"""A stepped table, with the error that the steps bring."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from longrate.analysis.stepping import RateRules, band_rates, best_edges, improved_edges
from longrate.core.arrays import Floats, whole_number
from longrate.core.curve import Curve
from longrate.core.curve_notes import rising_warning, titled
from longrate.core.errors import InputError
from longrate.core.formatting import show
from longrate.core.notes import note, warning
from longrate.core.record import written_rate
from longrate.core.results import Result
from longrate.core.settings import Setting
from longrate.models.schedules import Steps

_USUAL_END, _LATEST_END = 400, 1000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SteppedTable(Result):
    """Errors are the table's value over the curve's, less 1, at whole years."""

    model: Steps
    curve: Curve
    years: Floats
    factor_errors: Floats
    annuity_errors: Floats  # For 1 a year from year 1 to each year.

    @property
    def worst_error(self) -> float:
        return float(np.abs(self.factor_errors).max())

    @property
    def worst_annuity_error(self) -> float:
        return float(np.abs(self.annuity_errors).max())

    def _fields(self) -> Mapping[str, Any]:
        return {
            "model": self.model.to_dict(),
            "worst_error": self.worst_error,
            "worst_error_year": self.years[np.abs(self.factor_errors).argmax()],
            "worst_annuity_error": self.worst_annuity_error,
        }


def stepped(
    curve: Curve, bands: int | None, edges: Sequence[int] | None, until: int | None, rules: RateRules
) -> SteppedTable:
    if until is None:
        until = math.floor(min(curve.horizon, max([_USUAL_END, *(edges or ())])))
    until = whole_number(until, str(Setting("until")), 1, _LATEST_END)
    logs = curve.log_discount(np.arange(until + 1.0))
    if edges is None:
        bands = whole_number(
            min(4, until) if bands is None else bands, str(Setting("bands")), 1, min(until, 50)
        )
        ends = best_edges(logs, bands)
        ends = improved_edges(logs, ends, rules) if rules.bind else ends
    elif bands is not None:
        raise InputError(
            f"{Setting('edges')} sets the number of bands, so give either that or {Setting('bands')}."
        )
    else:
        ends = sorted({until, *(whole_number(edge, "An edge", 1, until) for edge in edges)})
    rates = band_rates(logs, ends, rules)
    kept = [i for i in range(len(ends)) if i == len(ends) - 1 or rates[i] != rates[i + 1] or edges]
    model = Steps(
        name=f"{curve.name}-steps",
        description=f"{titled(curve)}, as forward bands up to year {until}",
        source=curve.source or None,
        caveat=None if curve.beta is None else f"made for a beta of {curve.beta:g}.",
        nominal=curve.nominal,
        compounding=rules.compounding,
        bands=[{"until": ends[i], "rate": written_rate(rates[i])} for i in kept],  # type: ignore[misc]
    )
    years = np.arange(1.0, until + 1)
    ours, theirs = model.curve().log_discount(years), logs[1:]
    with np.errstate(over="ignore"):
        factor_errors = np.expm1(ours - theirs)
        annuity_errors = np.expm1(np.logaddexp.accumulate(ours) - np.logaddexp.accumulate(theirs))
    notes = [*curve.note_records, *rising_warning(curve, until)]
    if len(kept) < (bands or 0):
        notes.append(note("fewer-bands", f"{bands} bands were allowed, but {len(kept)} do as well."))
    if curve.horizon > until:
        fact = f"The table ends at year {until}, its horizon."
        notes.append(note("horizon", fact, "{} moves that.", Setting("until")))
    if (worst := np.abs(factor_errors).max()) > 0.25:
        fact = f"The table is off by up to {show(worst, 'share')}."
        notes.append(warning("step-error", fact, "Allow more bands or finer rates."))
    return SteppedTable(
        model=model,
        curve=curve,
        years=years,
        factor_errors=factor_errors,
        annuity_errors=annuity_errors,
        note_records=tuple(notes),
        inputs=curve.inputs,
    )
