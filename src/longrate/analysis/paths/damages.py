"""Which tables of damages belong to which emission year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from longrate.analysis.paths.tables import Paths, in_order_of
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import Answer, Note, answer, note, question
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted

Subtotals = Literal["count", "leave-out"]
_TOTAL = re.compile(
    r"(grand[ _])?totals?([ _]damages?)?|all([ _]sectors)?|sum|combined|aggregate", re.IGNORECASE
)
_ROUNDING = 1e-3  # Of the largest damage on a path.
_NOISE = 1e-6  # Of the largest damage.
_QUIET_YEARS = 5  # For so long, a pulse may do no damage.


@dataclass(frozen=True, eq=False)
class Damages:
    """Tables that add up to the damages, and the ascending years as of which they are valued."""

    sectors: tuple[Paths, ...]
    emission_years: tuple[float, ...]


def listed_years(years: Sequence[float]) -> str:
    return ", ".join(f"{year:g}" for year in years)


def by_emission_year(
    tables: Sequence[Paths],
    consumption: Paths,
    asked: Sequence[float],
    remaining: bool,
    subtotals: Subtotals | None,
    notes: list[Note],
) -> tuple[Damages, ...]:
    """One set of damages for all the years asked for, or a set for each year that the tables name."""
    tables = [_matched(table, consumption) for table in tables]
    labelled = sorted({table.emission_year for table in tables if table.emission_year is not None})
    if remaining and not (labelled or asked):
        raise InputError(f"{Setting('remaining', True)} has no effect without {Setting('emission_year')}.")
    if subtotals and not any(map(_may_be_subtotal, tables)):
        raise InputError(f"{Setting('subtotals')} has no effect, since no sector is named as one.")
    if labelled:
        sets = []
        for year in _years_to_value(tables, labelled, asked, notes):
            of_year = [table for table in tables if table.emission_year == year]
            sets.append(Damages(_sectors(of_year, subtotals, notes), (year,)))
    else:
        sets = [Damages(_sectors(tables, subtotals, notes), tuple(asked) or (float(consumption.years[0]),))]
        if tables and not asked:
            notes += _late_onset_question(tables, consumption)
    notes += _earlier_pulse_notes(sets, consumption, labelled=bool(labelled), remaining=remaining)
    _require_same_sectors(sets)
    notes += _late_start_notes(sets)
    return tuple(sets)


def _years_to_value(
    tables: Sequence[Paths], labelled: Sequence[float], asked: Sequence[float], notes: list[Note]
) -> Sequence[float]:
    """The emission years that were asked for, or else all those with which the tables are `labelled`."""
    for table in tables:
        if table.emission_year is None:
            raise InputError(f"{table.what} has no emission year, though other damages do. Give it one.")
    if not asked:
        return labelled
    if lacking := sorted({*asked} - {*labelled}):
        raise InputError(
            f"There are no damages for emissions in {listed_years(lacking)}. "
            f"Choose {Setting('emission_year')} among {listed_years(labelled)}."
        )
    if unused := sorted({*labelled} - {*asked}):
        fact = f"The damages of emissions in {listed_years(unused)} were not asked for, and are left out."
        notes.append(note("emission-year", fact))
    return asked


def _require_same_sectors(sets: Sequence[Damages]) -> None:
    first = {table.sector for table in sets[0].sectors}
    for each in sets:
        if odd := first ^ {table.sector for table in each.sectors}:
            raise InputError(
                f"Of the emission years {sets[0].emission_years[0]:g} and {each.emission_years[0]:g}, "
                f"only one has the sector '{min(filter(None, odd))}'. Give every year the same sectors."
            )


def _late_start_notes(sets: Sequence[Damages]) -> list[Note]:
    late = [table for each in sets for table in each.sectors if table.years[0] > each.emission_years[0]]
    if not late:
        return []
    fact = f"{late[0].what} starts in {late[0].years[0]:g}"
    if len(late) > 1:
        fact += f", and {len(late) - 1} more tables start late too"
    return [note("late-start", f"{fact}. Earlier damages count as 0.")]


def _matched(table: Paths, consumption: Paths) -> Paths:
    """A table whose years are the last of the consumption's. It may be blank before its own emission year."""
    table = in_order_of(table, consumption)
    if table.emission_year is not None:
        early = min(int(table.years.searchsorted(table.emission_year)), len(table.years) - 1)
        if np.isnan(table.values[:, :early]).all():
            table = replace(table, values=table.values[:, early:], years=table.years[early:])
    if (odd := np.setxor1d(table.years, consumption.years[consumption.years >= table.years[0]])).size:
        raise InputError(
            f"The year {odd[0]:g} is in only one of {table.what} and {consumption.what}. Match their years: "
            "the damages may start later, but that is all."
        )
    table.check(positive=False)
    return table


def _sectors(tables: Sequence[Paths], subtotals: Subtotals | None, notes: list[Note]) -> tuple[Paths, ...]:
    """The tables that add up. A total among them is checked against the rest, and not counted again."""
    _require_distinct_sectors(tables)
    parts = [table for table in tables if not _TOTAL.fullmatch(table.sector or "")] or tables[:1]
    years = min((table.years for table in tables), key=lambda each: each[0], default=np.empty(0))
    for total in (table for table in tables if table not in parts):
        _require_sum(total, parts, years)
        fact = f"The sector '{total.sector}' is the sum of the others, so it is not counted again."
        notes.append(note("total", fact))
    return _without_subtotals(parts, subtotals, notes)


def _require_distinct_sectors(tables: Sequence[Paths]) -> None:
    names = [table.sector for table in tables]
    for at, table in enumerate(tables):
        if table.sector is None and len(tables) > 1:
            other = tables[1] if at == 0 else tables[0]
        elif table.sector in names[:at]:
            other = tables[names.index(table.sector)]
        else:
            continue
        raise InputError(
            f"{other.what} and {table.what} may hold the same damages. "
            "Give each a sector or an emission year of its own."
        )


def _require_sum(total: Paths, parts: Sequence[Paths], years: Floats) -> None:
    """`years` are those of the table that starts first. All of them end in the same year."""
    gap, size = np.zeros((len(total.values), len(years))), np.zeros(len(total.values))
    for table in (total, *parts):
        gap[:, -len(table.years) :] += table.values * (-1.0 if table is total else 1.0)
        size = np.maximum(size, np.abs(table.values).max(axis=1))
    if (wrong := np.abs(gap) > _ROUNDING * size[:, None]).any():
        row, column = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(
            f"{total.what} is not the sum of the other sectors: in {total.name(int(row))}, it differs by "
            f"{-gap[row, column]:.4g} in {years[column]:g}. Add the sector that is missing, or remove it."
        )


def _without_subtotals(
    parts: Sequence[Paths], subtotals: Subtotals | None, notes: list[Note]
) -> tuple[Paths, ...]:
    """A sector named like a subtotal is left out only if the user says so. Until then it is a question."""
    doubtful = [table for table in parts if _may_be_subtotal(table)]
    if not 0 < len(doubtful) < len(parts) or subtotals == "count":
        return tuple(parts)
    names = listed(quoted(table.sector) for table in doubtful)
    if subtotals == "leave-out":
        notes.append(note("total", f"Left out as sums of other sectors: {names}."))
        return tuple(table for table in parts if table not in doubtful)
    answers = [
        answer("A sum of others: leave it out", Setting("subtotals", "leave-out")),
        answer("A sector of its own", Setting("subtotals", "count")),
    ]
    notes.append(question("total", f"Added to the other sectors, though named as a sum: {names}.", answers))
    return tuple(parts)


def _may_be_subtotal(table: Paths) -> bool:
    return "total" in (sector := table.sector or "").casefold() and not _TOTAL.fullmatch(sector)


def _onset(tables: Sequence[Paths]) -> float:
    """The first year with a damage that is more than rounding, or inf."""

    def of(table: Paths) -> float:
        sizes: Floats = np.maximum(table.values.max(axis=0), -table.values.min(axis=0))
        return float(table.years[sizes > _NOISE * sizes.max()].min(initial=np.inf))

    return min(map(of, tables), default=np.inf)


def _pulse_years(onset: float, consumption: Paths) -> list[float]:
    """The years whose emissions could first do damage in the year `onset`. A round one is likelier."""
    years = consumption.years[:-1]
    if years[0] % 5 == 0 and onset - years[0] < _QUIET_YEARS:
        return [float(years[0])]
    return sorted(years[years <= onset][:-3:-1].tolist(), key=lambda year: year % 5 != 0)


def _late_onset_question(tables: Sequence[Paths], consumption: Paths) -> list[Note]:
    """Damages that start well after the consumption, where nothing gives the year of the emissions."""
    first, start, onset = consumption.years[0], min(table.years[0] for table in tables), _onset(tables)
    is_quiet = np.isfinite(onset) and np.searchsorted(consumption.years, onset) >= _QUIET_YEARS
    if not (start > first or is_quiet):
        return []
    begins = onset if is_quiet else start
    fact = f"The damages start in {begins:g}, but are valued as of {first:g}, when the consumption starts."
    years = dict.fromkeys([*_pulse_years(begins, consumption), float(first)])
    return [question("emission-year", fact, map(_emitted_in, years))]


def _earlier_pulse_notes(
    sets: Sequence[Damages], consumption: Paths, *, labelled: bool, remaining: bool
) -> list[Note]:
    """Damages before an emission year are those of an earlier pulse."""
    for each in sets:
        if each.emission_years[-1] == consumption.years[0]:
            continue
        onset = _onset(each.sectors)
        if not (later := [year for year in each.emission_years if year > onset]):
            continue
        fact = (
            f"The damages start in {onset:g}, so they are not those of emissions in {listed_years(later)}. "
            "The value is only what then remains of an earlier pulse."
        )
        if remaining:
            return [note("earlier-pulse", fact)]
        whole = [] if labelled else [_emitted_in(year) for year in _pulse_years(onset, consumption)[:1]]
        answers = [*whole, answer("What remains is wanted", Setting("remaining", True))]
        advice = "For the cost of a new pulse, give that pulse's own damages."
        return [question("earlier-pulse", fact, answers, advice)]
    return []


def _emitted_in(year: float) -> Answer:
    return answer(f"The emissions are in {year:g}", Setting("emission_year", year if year % 1 else int(year)))
