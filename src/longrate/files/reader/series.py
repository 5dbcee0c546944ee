"""Which lines of some files are one country's series, and what to call them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from longrate.core.errors import InputError, nearest
from longrate.core.settings import Setting
from longrate.files.cells.books import Book
from longrate.files.cells.grid import NUMBER
from longrate.files.extract.amounts import percents
from longrate.files.hints import Hints
from longrate.files.layout import Layout, LayoutError, SeriesLine, chosen, require_columns
from longrate.files.reader.tables.finding import infer
from longrate.files.remarks import Remarks
from longrate.files.units import says_percent
from longrate.files.words import listed, unique, words


@dataclass(eq=False)
class SeriesFiles:
    """Files laid out once, from which each country's series can be taken."""

    books: Sequence[Book]
    hints: Hints
    remarks: Remarks = field(default_factory=Remarks)

    def __post_init__(self) -> None:
        self.origins: dict[Layout, str] = {}  # Each table's file or sheet, to tell namesakes apart.
        for book in self.books:
            own = Remarks()
            found = infer(book, self.hints, own)
            for table in found:
                own.absorb(table.remarks)
                self.origins[table] = table.grid.sheet or book.stem if len(found) > 1 else book.stem
                if table.rows_outside:
                    cells = table.grid.ranges(table.rows_outside, table.axis.column)
                    own.set_aside(f"the values at {cells}", "outside the cells given", doubtful=True)
            self.remarks.absorb(own, book.name if len(self.books) > 1 else "")
        self.where = listed(book.name for book in self.books)
        names = (line.countries[0] for table in self.origins for line in table.lines if line.countries)
        self.listed_countries = list({_key(name): name for name in names}.values())

    def countries(self) -> list[str]:
        """The countries that the files list. Where none does, each column is taken for a country."""
        names = (table.name_of(line) for table in self.origins for line in table.lines)
        return self.listed_countries or list({_key(name): name for name in names}.values())

    def lines(self, country: str | None) -> list[SeriesLine]:
        lines = self._of_country(country)
        if wanted := self.hints.columns:
            require_columns([line.cells for line in lines], wanted, self.where)
            picked = chosen([line.cells for line in lines], wanted)
            lines = [line for line in lines if line.cells in picked]
        counts = Counter(line.name.casefold() for line in lines)
        names = unique(self._full_name(x) if counts[x.name.casefold()] > 1 else x.name for x in lines)
        for line in lines:
            _refuse_spilt(line)
        return [replace(x, name=name, percent=_is_percent(x)) for name, x in zip(names, lines, strict=True)]

    def _of_country(self, country: str | None) -> list[SeriesLine]:
        """A country's lines in each panel, and all those of any table that is not a panel."""
        lines, found, known = [], False, {_key(name) for name in self.listed_countries}
        for table, origin in self.origins.items():
            own = [SeriesLine(table.name_of(cells), table, cells) for cells in table.lines]
            places = {line.cells.countries[:1] for line in own}
            if country is None:
                if len(places) > 1 and len(own) > len(places):
                    raise InputError(
                        f"{table.grid.name} holds {len(places)} countries. Choose one with "
                        f"{Setting('country')}: "
                        f"{listed((place[0] for place in sorted(places) if place), 20)}."
                    )
                if len(places) > 1:
                    own = [replace(x, name=(*x.cells.countries, x.name)[0]) for x in own]
            elif places != {()}:
                own = [x for x in own if _key(country) in map(_key, x.cells.countries)]
                found = found or bool(own)
                own = [x if x.cells.name else replace(x, name=origin) for x in own]
            elif any(_key(x.name) in (_key(country), *known) for x in own):  # A column for each country.
                own = [replace(x, name=origin) for x in own if _key(x.name) == _key(country)]
                found = found or bool(own)
            lines += own
        if country is not None and not found:
            raise InputError(
                f"There are no values for the country '{country}' in {self.where}. "
                f"{nearest(country, self.countries())}"
            )
        return lines

    def _full_name(self, line: SeriesLine) -> str:
        return (
            f"{line.cells.option or ' '.join(line.cells.sections) or self.origins[line.table]}: {line.name}"
        )


def _key(country: str) -> str:
    return "".join(words(country))


def _is_percent(line: SeriesLine) -> bool:
    cells, table = line.cells, line.table
    said = " ".join((cells.name, cells.unit, *cells.sections, *cells.aliases))
    return says_percent(said) or bool(percents(table.grid, table.rows(cells), cells.column).any())


def _refuse_spilt(line: SeriesLine) -> None:
    """An unquoted 1,200 spills into a column with no heading."""
    cells, table, grid = line.cells, line.table, line.table.grid
    spilt = not cells.name and grid.separator == "," and not grid.across and cells.column > table.axis.column
    if spilt and table.outside is None and any(other.name for other in table.lines):
        at = int(np.argmax(grid.kinds[table.rows(cells), cells.column] == NUMBER))
        raise LayoutError(
            f"{table.place(cells, at)}: this number has no heading. Name its column, or quote any number "
            "that holds a comma.",
            grid,
        )
