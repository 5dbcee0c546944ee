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
from longrate.files.reader.idle_keys import refuse_idle_keys
from longrate.files.reader.tables.inference import infer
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
            remarks = Remarks()
            tables = infer(book, self.hints, remarks)
            for table in tables:
                remarks.absorb(table.remarks)
                self.origins[table] = (table.grid.sheet or book.stem) if len(tables) > 1 else book.stem
                if table.rows_outside:
                    cells = table.grid.ranges(table.rows_outside, table.axis.column)
                    remarks.set_aside(f"the values at {cells}", "outside the cells given", doubtful=True)
            self.remarks.absorb(remarks, book.name if len(self.books) > 1 else "")
        given = self.hints.model_dump(exclude_none=True)
        refuse_idle_keys(given, self.books, list(self.origins))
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
        if country is None:
            return [line for table in self.origins for line in _named_by_country(table)]
        in_panels = {table: self._in_panel(table, country) for table in self.origins}
        if not any(in_panels.values()):
            raise InputError(
                f"There are no values for the country '{country}' in {self.where}. "
                f"{nearest(country, self.countries())}"
            )
        lines = []
        for table, in_panel in in_panels.items():
            lines += _lines_of(table) if in_panel is None else in_panel
        return lines

    def _in_panel(self, table: Layout, country: str) -> list[SeriesLine] | None:
        """A country's lines, or None if the table is not a panel."""
        lines, origin = _lines_of(table), self.origins[table]
        if any(line.cells.countries for line in lines):
            of_country = [line for line in lines if _key(country) in map(_key, line.cells.countries)]
            return [line if line.cells.name else replace(line, name=origin) for line in of_country]
        known = {_key(name) for name in (country, *self.listed_countries)}
        if any(_key(line.name) in known for line in lines):  # A column for each country.
            return [replace(line, name=origin) for line in lines if _key(line.name) == _key(country)]
        return None

    def _full_name(self, line: SeriesLine) -> str:
        prefix = line.cells.option or " ".join(line.cells.sections) or self.origins[line.table]
        return f"{prefix}: {line.name}"


def _lines_of(table: Layout) -> list[SeriesLine]:
    return [SeriesLine(table.name_of(cells), table, cells) for cells in table.lines]


def _named_by_country(table: Layout) -> list[SeriesLine]:
    """A table's lines when no country is chosen.

    A panel must then have one for each, which takes its name.
    """
    lines = _lines_of(table)
    places = {line.cells.countries[:1] for line in lines}
    if len(places) < 2:
        return lines
    if len(lines) > len(places):
        raise InputError(
            f"{table.grid.name} holds {len(places)} countries. Choose one with {Setting('country')}: "
            f"{listed((place[0] for place in sorted(places) if place), 20)}."
        )
    return [replace(line, name=next(iter(line.cells.countries), line.name)) for line in lines]


def _key(country: str) -> str:
    return "".join(words(country))


def _is_percent(line: SeriesLine) -> bool:
    cells, table = line.cells, line.table
    headings = " ".join((cells.name, cells.unit, *cells.sections, *cells.aliases))
    return says_percent(headings) or bool(percents(table.grid, table.rows(cells), cells.column).any())


def _refuse_spilt(line: SeriesLine) -> None:
    """Refuse a column with no heading, into which an unquoted 1,200 may have spilt."""
    cells, table, grid = line.cells, line.table, line.table.grid
    may_be_spill = grid.separator == "," and not grid.across and cells.column > table.axis.column
    lacks_name = not cells.name and any(other.name for other in table.lines)
    if may_be_spill and lacks_name and table.outside is None:
        at = int(np.argmax(grid.kinds[table.rows(cells), cells.column] == NUMBER))
        raise LayoutError(
            f"{table.place(cells, at)}: this number has no heading. Name its column, or quote any number "
            "that holds a comma.",
            grid,
        )
