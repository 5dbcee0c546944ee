"""Economic series from tables: joined on time, by country, and on request by calendar year."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from longrate.core.errors import InputError, nearest
from longrate.core.results import WARNING
from longrate.core.series import Series
from longrate.files.cells.books import Book
from longrate.files.cells.grid import MARK
from longrate.files.cells.numerals import is_dash
from longrate.files.extract.annual import annual_means
from longrate.files.infer.strips import Remarks, Strip, chosen, require_columns
from longrate.files.infer.tables import Settings, Table, tables_in
from longrate.files.units import says_percent
from longrate.files.words import listed, quoted, unique, words


@dataclass(frozen=True, eq=False)
class _Column:
    origin: str  # Its file or sheet, to tell it from a namesake.
    table: Table
    strip: Strip
    name: str


@dataclass(eq=False)
class SeriesFiles:
    """Files read once, from which each country's series can be taken."""

    books: Sequence[Book]
    settings: Settings
    remarks: Remarks = field(default_factory=Remarks)

    def __post_init__(self) -> None:
        self.tables: list[tuple[str, Table]] = []
        for book in self.books:
            own = Remarks()
            found = tables_in(book, self.settings, own)
            for table in found:
                own.absorb(table.remarks)
                self.tables.append((table.grid.sheet or book.stem if len(found) > 1 else book.stem, table))
            self.remarks.absorb(own, book.name if len(self.books) > 1 else "")
        self.where = listed(book.name for book in self.books)
        names = (strip.countries[0] for _, table in self.tables for strip in table.strips if strip.countries)
        self.listed_countries = list({_key(name): name for name in names}.values())

    def countries(self) -> list[str]:
        """The countries that the files list. Where none does, each column is taken for a country."""
        names = (table.name_of(strip) for _, table in self.tables for strip in table.strips)
        return self.listed_countries or list({_key(name): name for name in names}.values())

    def series(self, country: str | None, *, annual: bool, complete_only: bool) -> Series:
        columns, remarks = self._columns(country), Remarks()
        remarks.absorb(self.remarks)
        if wanted := self.settings.columns:
            strips = [column.strip for column in columns]
            require_columns(strips, wanted, self.where)
            picked = chosen(strips, wanted)
            columns = [column for column in columns if column.strip in picked]
        counts = Counter(column.name.casefold() for column in columns)
        names = unique(_full_name(c) if counts[c.name.casefold()] > 1 else c.name for c in columns)
        parts, percent, flagged = {}, set(), dict[str, list[str]]()
        for name, column in zip(names, columns, strict=True):
            times, values = _read(column, remarks)
            if annual:
                times, values, incomplete, cut = annual_means(times, values)
                cut = cut if complete_only else []
                values[np.isin(times, cut)] = np.nan
                kept = [year for year in incomplete if year not in cut]
                for what, years in (("Incomplete years are left out", cut), (_PARTIAL, kept)):
                    if years:
                        flagged.setdefault(f"{what}: {listed(map(str, years))}", []).append(quoted(name))
            parts[name] = times, values
            strip = column.strip
            said = " ".join((strip.name, strip.unit, *strip.sections, *strip.aliases))
            if says_percent(said) or column.table.percents(strip).any():
                percent.add(name)
        remarks.notes += [f"{what} in {listed(names, 3)}." for what, names in flagged.items()]
        axes = {times.tobytes(): times for times, _ in parts.values()}
        every = np.unique(np.concatenate(list(axes.values())))
        joined = {name: np.full(len(every), np.nan) for name in parts}
        for name, (times, values) in parts.items():
            joined[name][slice(None) if len(times) == len(every) else every.searchsorted(times)] = values
        inputs = tuple(file for book in self.books for file in book.inputs)
        return Series(every, joined, frozenset(percent), remarks.as_notes(), inputs)

    def _columns(self, country: str | None) -> list[_Column]:
        """A country's columns in each panel, and all those of any table that is not a panel."""
        columns, found, known = [], False, {_key(name) for name in self.listed_countries}
        for origin, table in self.tables:
            own = [_Column(origin, table, strip, table.name_of(strip)) for strip in table.strips]
            places = {column.strip.countries[:1] for column in own}
            if country is None:
                if len(places) > 1 and len(own) > len(places):
                    raise InputError(
                        f"{table.grid.name} holds {len(places)} countries. Choose one with --country: "
                        f"{listed((place[0] for place in sorted(places) if place), 20)}."
                    )
                if len(places) > 1:
                    own = [
                        replace(c, name=c.strip.countries[0] if c.strip.countries else c.name) for c in own
                    ]
            elif places != {()}:
                own = [c for c in own if _key(country) in map(_key, c.strip.countries)]
                found = found or bool(own)
                own = [c if c.strip.name else replace(c, name=origin) for c in own]
            elif any(_key(c.name) in (_key(country), *known) for c in own):  # A column for each country.
                own = [replace(c, name=origin) for c in own if _key(c.name) == _key(country)]
                found = found or bool(own)
            columns += own
        if country is not None and not found:
            raise InputError(
                f"There are no values for the country '{country}' in {self.where}. "
                f"{nearest(country, self.countries())}"
            )
        return columns


_PARTIAL = f"{WARNING}Incomplete years are averaged over the values that they have"


def _key(country: str) -> str:
    return "".join(words(country))


def _full_name(column: _Column) -> str:
    strip = column.strip
    return f"{strip.option or ' '.join(strip.sections) or column.origin}: {column.name}"


def _read(column: _Column, remarks: Remarks) -> tuple[np.ndarray, np.ndarray]:
    """A column's ascending times, and its values."""
    table, strip = column.table, column.strip
    grid, rows = table.grid, table.rows(strip)
    values, times = table.read(strip, flows=False), table.years[strip.positions]
    spilt = not strip.name and grid.separator == "," and not grid.across and strip.column > table.axis.column
    if spilt and any(other.name for other in table.strips):
        raise InputError(
            f"{table.place(strip, int(np.isfinite(values).argmax()))}: this number has no heading. Name its "
            "column, or quote any number that holds a comma."
        )
    remarks.notes += table.amounts.style[1]
    empty = rows[np.isnan(values)]
    if any(map(is_dash, set(grid.cells[empty[grid.kinds[empty, strip.column] == MARK], strip.column]))):
        remarks.notes.append("A dash is read as a missing value. Write 0 where it means zero.")
    order = slice(None) if table.in_order else np.argsort(times, kind="stable")
    return times[order], values[order]
