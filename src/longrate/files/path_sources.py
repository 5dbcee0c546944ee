"""The consumption and all the tables of damages for one run, from whatever holds them."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from longrate.analysis.paths.consumption import ConsumptionIs, Units, levels
from longrate.analysis.paths.sharing import shared
from longrate.analysis.paths.tables import Paths, arranged, titled
from longrate.core.arrays import as_floats, finite_number
from longrate.core.errors import InputError
from longrate.core.notes import note
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.files.cells.numerals import DecimalMark
from longrate.files.layout import PathRole
from longrate.files.path_columns import PathColumns
from longrate.files.paths import PathSource, read_paths
from longrate.files.reader import names_role

_YEAR = re.compile(r"(19|2\d)\d\d")


DamageSources: TypeAlias = PathSource | Mapping[Any, "DamageSources"]
"""One source, or several by sector (text), by emission year (a number) or by both."""


class PathKeys(PathColumns):
    shared_consumption: bool = False
    consumption_is: ConsumptionIs | None = None
    units: Units | None = None
    decimal: DecimalMark | None = None


def read_ensemble(
    consumption: PathSource,
    damages: DamageSources | None,
    years: ArrayLike | None,
    emission_years: Sequence[float],
    keys: PathKeys,
) -> tuple[Paths, list[Paths]]:
    """The levels of consumption, and a table of damages for each sector and emission year that has one."""
    role: PathRole = "consumption" if keys.consumption_is in (None, "levels") else "growth"
    consumption_tables: list[Paths] = []
    damage_tables: list[Paths] = []
    read = partial(read_paths, decimal=keys.decimal, columns=keys)
    sources = [] if damages is None else _labelled(damages, None, None)
    for source, sector, year in sources:
        if _is_same_source(source, consumption):
            consumption_tables, tables = read(source, role, "damages", years=years)
        elif isinstance(source, np.ndarray | list):
            start = year if year is not None else min(emission_years, default=None)
            tables = [arranged("damages", source, _years_of(source, years, start))]
        else:
            [tables] = read(source, "damages", years=years)
        damage_tables += [_named(table, sector, year) for table in tables]
    if not consumption_tables:
        if role == "growth" and isinstance(consumption, np.ndarray | list) and years is not None:
            second_year = max(as_floats(years, "The years").ravel()[:2], default=None)
            years = _years_of(consumption, years, second_year)  # `numpy.diff` leaves none for the first.
        [consumption_tables] = read(consumption, role, years=years)
    table = only_table(consumption_tables)
    if role == "consumption":
        table, *damage_tables = _from_first_values([table, *damage_tables])
    if len(table.values) == 1:
        for each in damage_tables:
            _require_like_columns(each)
    starts = [*emission_years, *(table.years[0] for table in damage_tables)]
    starts += [table.emission_year for table in damage_tables if table.emission_year is not None]
    start = min(starts, default=None)
    table = levels(table, keys.consumption_is, keys.units, start)
    return shared(table, damage_tables, confirmed=keys.shared_consumption)


def _from_first_values(tables: list[Paths]) -> list[Paths]:
    """The tables from the first year in which any has a value. Mimi saves blanks from its model's start."""

    def first_year(table: Paths) -> float:
        filled = (year for at, year in enumerate(table.years) if not np.isnan(table.values[:, at]).all())
        return float(next(filled, table.years[0]))

    start, trimmed = min(map(first_year, tables)), []
    for table in tables:
        if blank := int(table.years.searchsorted(start)):
            fact = f"The years {table.years[0]:g} to {table.years[blank - 1]:g} are blank on every path."
            table = replace(
                table,
                values=table.values[:, blank:],
                years=table.years[blank:],
                note_records=(*table.note_records, note("blank-years", f"{fact} They are left out.")),
            )
        trimmed.append(table)
    return trimmed


def _require_like_columns(damages: Paths) -> None:
    """Refuse to average columns that may be other quantities, where no paths of consumption confirm them."""
    if not damages.are_columns or damages.names is None or len(damages.names) == 1:
        return
    names = damages.names.tolist()
    of_damages = [name for name in names if names_role(name, "damages") or names_role(name, "value")]
    totals = [name for name in names if "total" in name.casefold()]
    if totals or 0 < len(of_damages) < len(names):
        raise InputError(
            f"{damages.what}: {quoted((totals or of_damages)[0])} is unlike the other columns, so they may "
            f"not all be paths. Name the column to value with {Setting('damages_column')}, and repeat that "
            "for each further path."
        )


def _is_same_source(source: Any, other: Any) -> bool:
    return source is other or (isinstance(source, str | os.PathLike) and str(source) == str(other))


def only_table(tables: Sequence[Paths]) -> Paths:
    """The one table of consumption or weights, which a file repeats for each sector and emission year."""
    longest = max(tables, key=lambda table: np.count_nonzero(~np.isnan(table.values)))
    for table in tables:
        if table is not longest and not _repeats_end_of(table, longest):
            raise InputError(
                f"{longest.what} and {table.what} differ in their paths, years, consumption or weights. "
                "Only the damages may differ: give the rest once, in a file of its own."
            )
    return longest


def _repeats_end_of(table: Paths, longest: Paths) -> bool:
    """Whether a table has the same paths as the longest, and any values that it has for its last years."""
    width = len(table.years)
    if not np.array_equal(np.asarray(table.names), np.asarray(longest.names)):
        return False
    end = longest.values[:, -width:]
    if not np.array_equal(table.years, longest.years[-width:]) or table.values.shape != end.shape:
        return False
    return bool(((table.values == end) | np.isnan(table.values)).all())


def _labelled(
    source: Any, sector: str | None, year: float | None
) -> Iterator[tuple[Any, str | None, float | None]]:
    """Each source in nested mappings. A key is a sector (text), a year (a number), or a pair of them."""
    if not isinstance(source, Mapping):
        yield source, sector, year
        return
    if not source:
        raise InputError("The mapping of damages is empty. Give at least one sector or emission year.")
    for key, item in source.items():
        parts = [part for part in (key if isinstance(key, tuple) else [key]) if part is not None]
        parts = [float(part) if isinstance(part, str) and _YEAR.fullmatch(part) else part for part in parts]
        sectors = [part for part in (sector, *parts) if isinstance(part, str) and part]
        years = [finite_number(part, "An emission year") for part in (year, *parts) if isinstance(part, Real)]
        are_labels = all(part != "" and isinstance(part, str | Real) for part in parts)
        if len(sectors) > 1 or len(years) > 1 or not are_labels:
            raise InputError(
                f"The damages have the key {key!r}. Give one sector (text) and one emission year (a number)."
            )
        yield from _labelled(item, next(iter(sectors), None), next(iter(years), None))


def _named(table: Paths, sector: str | None, year: float | None) -> Paths:
    """The table under the user's labels, which may not contradict its own."""
    for in_table, given in ((table.sector, sector), (table.emission_year, year)):
        if None not in (in_table, given) and in_table != given:
            raise InputError(
                f"{table.what} is also given as {titled('damages', sector, year)}. Keep one label."
            )
    return replace(
        table,
        what=titled(table.what, sector, year),
        sector=sector or table.sector,
        emission_year=table.emission_year if year is None else year,
    )


def _years_of(array: Any, years: ArrayLike | None, start: float | None) -> ArrayLike | None:
    """All the years, unless an array has just the columns for those from `start` on."""
    if years is None or start is None:
        return years
    times = as_floats(years, "The years")
    shape = array.shape if isinstance(array, np.ndarray) else as_floats(array, "The paths").shape
    return times[times >= start] if shape[-1:] == times[times >= start].shape else years
