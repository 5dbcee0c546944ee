"""A stepped table, with the error that the steps bring. `band_edges` has the method."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from longrate.analysis.band_edges import RateRules, band_rates, best_edges, improved_edges
from longrate.core.arrays import Floats, whole_number
from longrate.core.compounding import percent
from longrate.core.curve import Curve
from longrate.core.curve_notes import rising_warning, titled
from longrate.core.errors import InputError
from longrate.core.formatting import show
from longrate.core.notes import Note, note, warning
from longrate.core.piecewise import TableCurve
from longrate.core.record import written_rate
from longrate.core.results import Result
from longrate.core.settings import Setting
from longrate.models.base import DataFile, FitRecord, price_keys
from longrate.models.schedules import Steps
from longrate.models.stored_warnings import notes_to_texts

_USUAL_END, _LATEST_END = 400, 1000
_NOTHING, _LARGE = 1e-9, 0.25  # As errors in a factor.


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SteppedTable(Result):
    """Errors are the table's value over the curve's, less 1, at whole years.

    Where a floor raises any forward rate, they are against `floored`, which the table was fitted to.
    """

    model: Steps
    curve: Curve
    floored: Curve | None
    years: Floats
    factor_errors: Floats
    annuity_errors: Floats  # For 1 a year from year 1 to each year.
    floor_effect: float  # The floored curve against the curve in the last year, where they differ most.
    worst_error_unfloored: float

    @property
    def worst_error(self) -> float:
        return _worst(self.factor_errors)

    @property
    def worst_error_year(self) -> float:
        return float(self.years[np.abs(self.factor_errors).argmax()])

    @property
    def worst_annuity_error(self) -> float:
        return _worst(self.annuity_errors)

    def _fields(self) -> Mapping[str, Any]:
        return {
            "model": self.model.to_dict(),
            "worst_error": self.worst_error,
            "worst_error_year": self.worst_error_year,
            "worst_annuity_error": self.worst_annuity_error,
            "floor_effect": self.floor_effect,
            "worst_error_unfloored": self.worst_error_unfloored,
        }


def last_year(
    bands: int | None, edges: Sequence[int] | None, until: int | None, horizon: float = math.inf
) -> int:
    """Where a table ends. It refuses settings that make none, and can do so before a curve is simulated."""
    if until is None:
        until = math.floor(min(horizon, max([_USUAL_END, *(edges or ())])))
    until = whole_number(until, str(Setting("until")), 1, _LATEST_END)
    if bands is not None and edges is not None:
        raise InputError(
            f"{Setting('edges')} sets the number of bands, so give either that or {Setting('bands')}."
        )
    if bands is not None:
        whole_number(bands, str(Setting("bands")), 1, min(until, 50))
    for edge in edges or ():
        whole_number(edge, "An edge", 1, until)
    return until


def stepped(
    curve: Curve, bands: int | None, edges: Sequence[int] | None, until: int | None, rules: RateRules
) -> SteppedTable:
    until = last_year(bands, edges, until, curve.horizon)
    years = np.arange(until + 1.0)
    logs = curve.log_discount(years)
    floored = rules.floored(logs)
    target = rules.levelled(floored)
    if edges is None:
        bands = int(bands or min(4, until))
        ends = best_edges(target, bands)
        if rules.round_to:
            ends = improved_edges(target, ends, bands, rules)
    else:
        ends = sorted({until, *map(int, edges)})
    rates = band_rates(target, ends, rules)
    kept = list(range(len(ends)))
    if not edges:  # Neighbours with the same rate are one band, unless the user chose their edges.
        kept = [i for i in kept if i == len(ends) - 1 or rates[i] != rates[i + 1]]
    model = Steps(
        name=f"{curve.name}-steps",
        description=f"{titled(curve)}, as forward bands up to year {until}",
        source=curve.source or None,
        **price_keys(curve),
        compounding=rules.compounding,
        bands=[{"until": ends[i], "rate": written_rate(rates[i])} for i in kept],  # type: ignore[misc]
    )
    table_logs, floor_binds = model.curve().log_discount(years), (logs - floored).max() > _NOTHING
    with np.errstate(over="ignore"):
        annuity_errors = np.expm1(
            np.logaddexp.accumulate(table_logs[1:]) - np.logaddexp.accumulate(floored[1:])
        )
    table = SteppedTable(
        model=model,
        curve=curve,
        floored=TableCurve(years, floored) if floor_binds else None,
        years=years[1:],
        factor_errors=_errors(table_logs, floored),
        annuity_errors=annuity_errors,
        floor_effect=float(_errors(floored, logs)[-1]),
        worst_error_unfloored=_worst(_errors(table_logs, logs)),
        inputs=curve.inputs,
    )
    lasting = [*curve.note_records, *rising_warning(curve, until)]
    lasting += _cautions(table, rules, _worst(_errors(target, floored)))
    notes = list(lasting)
    if len(kept) < (bands or 0):
        fact = f"{bands} bands were allowed, but no better table was found than this one of {len(kept)}."
        notes.append(note("fewer-bands", fact))
    if curve.horizon > until:
        fact = f"The table ends at year {until}, its horizon."
        notes.append(note("horizon", fact, "{} moves that.", Setting("until")))
    return replace(table, model=_documented(table, rules, lasting), note_records=tuple(notes))


def _errors(logs: Floats, reference: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.expm1(logs - reference)[1:]


def _worst(errors: Floats) -> float:
    return float(np.abs(errors).max())


def _cautions(table: SteppedTable, rules: RateRules, levelling: float) -> Iterator[Note]:
    """What the rules cost, apart from the steps. `levelling` is the error that declining rates force."""
    if floored := table.floored:
        years, name = table.years, titled(table.curve)
        raised = np.diff(table.curve.log_discount(years) - floored.log_discount(years), prepend=0) > 1e-12
        yield note(
            "floor",
            f"The floor of {percent(rules.floor or 0)} raises the forward rate in {raised.sum()} of the "
            f"{len(years)} years, first in year {years[raised][0]:g}. That alone lowers the factor at year "
            f"{years[-1]:g} by {show(-table.floor_effect, 'share')}. Against {name} with no floor, the "
            f"table is off by up to {show(table.worst_error_unfloored, 'share')}.",
        )
    if levelling > _NOTHING:
        yield note(
            "levelled",
            "The curve's forward rates rise in places, which a declining table cannot follow. They are "
            f"levelled to their mean, and that alone lowers a factor by up to {levelling:.2%}.",
        )
    if table.worst_error > _LARGE:
        advice = "Let the rates rise." if levelling > _LARGE else "Allow more bands or finer rates."
        yield warning("step-error", f"The table is off by up to {show(table.worst_error, 'share')}.", advice)


def _documented(table: SteppedTable, rules: RateRules, notes: Sequence[Note]) -> Steps:
    """The model, with its error and the notes that must go wherever it is used."""
    against = titled(table.curve)
    if table.floored:
        against += f", floored at {percent(rules.floor or 0)}"
    return table.model.replace(
        caveat=f"a stepped table of {against}. As made, its worst error against that curve was "
        f"{table.worst_error:.2%} in a factor, and {table.worst_annuity_error:.2%} in a level annuity.",
        fit=FitRecord(
            data=tuple(DataFile(name=each.name, sha256=each.sha256) for each in table.inputs),
            settings={key: value for key, value in asdict(rules).items() if value is not None},
            warnings=notes_to_texts(each for each in notes if each.kind != "unstored"),
        ),
    )
