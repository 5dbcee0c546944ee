"""Which tables of damages belong to which emission year."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from longrate.analysis.paths.tables import Paths, require_same_names
from longrate.core.errors import InputError
from longrate.core.notes import Note, assumption, note, warning
from longrate.core.settings import Setting

_TOTAL = re.compile(
    r"(grand[ _])?totals?([ _]damages?)?|all([ _]sectors)?|sum|combined|aggregate", re.IGNORECASE
)
_ROUNDING = 1e-3  # Of the largest damage on a path.


@dataclass(frozen=True, eq=False)
class Damages:
    """Tables that add up to the damages, and the ascending years as of which they are valued."""

    sectors: tuple[Paths, ...]
    emission_years: tuple[float, ...]


def listed_years(years: Sequence[float]) -> str:
    return ", ".join(f"{year:g}" for year in years)


def by_emission_year(
    tables: Sequence[Paths], consumption: Paths, asked: Sequence[float], notes: list[Note]
) -> tuple[Damages, ...]:
    """One set of damages for all the years asked for, or a set for each year that the tables name."""
    tables = [_matched(table, consumption) for table in tables]
    own = sorted({table.emission_year for table in tables if table.emission_year is not None})
    if not own:
        sets = [Damages(_sectors(tables, notes), tuple(asked) or (float(consumption.years[0]),))]
        if tables:
            notes += _doubts(tables, consumption, asked)
    else:
        if bare := next((table for table in tables if table.emission_year is None), None):
            raise InputError(f"{bare.what} has no emission year, though other damages do. Give it one.")
        if lacking := sorted({*asked} - {*own}):
            raise InputError(
                f"There are no damages for emissions in {listed_years(lacking)}. "
                f"Choose {Setting('emission_year')} among {listed_years(own)}."
            )
        if asked and (unused := sorted({*own} - {*asked})):
            fact = f"The damages of emissions in {listed_years(unused)} were not asked for, and are left out."
            notes.append(note("emission-year", fact))
        sets = [
            Damages(_sectors([table for table in tables if table.emission_year == year], notes), (year,))
            for year in asked or own
        ]
    first = {table.sector for table in sets[0].sectors}
    for each in sets:
        if odd := first ^ {table.sector for table in each.sectors}:
            raise InputError(
                f"Of the emission years {sets[0].emission_years[0]:g} and {each.emission_years[0]:g}, "
                f"only one has the sector '{min(filter(None, odd))}'. Give every year the same sectors."
            )
    if late := [table for each in sets for table in each.sectors if table.years[0] > each.emission_years[0]]:
        more = f", and {len(late) - 1} more tables start late too" * (len(late) > 1)
        fact = f"{late[0].what} starts in {late[0].years[0]:g}{more}. Earlier damages count as 0."
        notes.append(note("late-start", fact))
    return tuple(sets)


def _matched(table: Paths, consumption: Paths) -> Paths:
    """A table whose years are the last of the consumption's. It may be blank before its own emission year."""
    require_same_names(table, consumption)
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


def _sectors(tables: Sequence[Paths], notes: list[Note]) -> tuple[Paths, ...]:
    """The tables that add up. A total among them is checked against the rest, and not counted again."""
    names = [table.sector for table in tables]
    for at, table in enumerate(tables):
        if table.sector in names[:at] or (table.sector is None and len(tables) > 1):
            other = tables[0 if at else 1] if table.sector is None else tables[names.index(table.sector)]
            raise InputError(
                f"{other.what} and {table.what} may hold the same damages. "
                "Give each a sector or an emission year of its own."
            )
    parts = [table for table in tables if not _TOTAL.fullmatch(table.sector or "")] or tables[:1]
    for total in (table for table in tables if table not in parts):
        years = min((table.years for table in tables), key=lambda each: each[0])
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
        fact = f"The sector '{total.sector}' is the sum of the others, so it is not counted again."
        notes.append(note("total", fact))
    for table in parts if len(parts) > 1 else ():
        if "total" in str(table.sector).casefold():
            fact = f"'{table.sector}' is added to the other sectors."
            notes.append(warning("total", fact, "If it sums some of them, remove it."))
    return tuple(parts)


def _doubts(tables: Sequence[Paths], consumption: Paths, asked: Sequence[float]) -> list[Note]:
    """What is open where the damages do not say which year's emissions they come from."""
    if len(asked) > 1:
        fact = (
            "One set of damages serves every emission year: each value is what remains of those same damages "
            "from that year on. That is not the cost of a new pulse, whose damages would build up afresh."
        )
        advice = "For that, give each year its own damages, as with a column emission_year."
        return [warning("shared-damages", fact, advice)]
    first, start = consumption.years[0], min(table.years[0] for table in tables)
    advice, setting = "Say which year the emissions are in, with {}.", Setting("emission_year")
    if not asked and start > first:
        fact = f"The damages start in {start:g}, but are valued as of {first:g}, when the consumption starts."
        return [assumption("emission-year", fact, advice, setting)]
    if not asked and len(consumption.years) > 5 and not any(table.values[:, :5].any() for table in tables):
        fact = f"The damages are 0 until after {consumption.years[4]:g}, but are valued as of {first:g}."
        return [warning("emission-year", fact, advice, setting)]
    return []
