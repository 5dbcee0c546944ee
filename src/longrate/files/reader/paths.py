"""Where a table of simulated paths keeps its years, names, weights and values.

Programs write these tables, and every row or column is a path. So nothing is set aside for how it looks, as
it may be among cash flows: that would move the mean. A column whose heading does not explain it is refused.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from longrate.analysis.paths.tables import plain_name
from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import note, question
from longrate.core.settings import Setting
from longrate.core.timing import decimal_years
from longrate.files.cells.books import Book
from longrate.files.cells.grid import BLANK, MARK, NUMBER, TEXT, TIME, Grid, Ints
from longrate.files.cells.numerals import DecimalMark
from longrate.files.extract.amounts import cell_values
from longrate.files.headings import YEAR_WORDS, has_word, is_time_heading
from longrate.files.hints import Hints
from longrate.files.layout import PathLayout, PathRole, TimeCells
from longrate.files.path_columns import PathColumns, column_setting
from longrate.files.reader.tables.decimal_mark import decimal_mark
from longrate.files.reader.tables.header_search import HeaderSearch
from longrate.files.reader.tables.time_labels import read_times
from longrate.files.remarks import Remarks
from longrate.files.vocabularies import any_of
from longrate.files.words import listed, quoted

_word = partial(any_of, "paths", gap="[ _.-]?")
HEADINGS = {
    "path": f"{_word('path')}(?:[ _]?{_word('numbering')})?|{_word('id')}",
    "index": f"{any_of('purposes', 'unnamed')}.*|",
    "year": _word("year"),
    "weights": _word("weights"),
    "damages": f".*{_word('damages_within')}.*|{_word('damages')}",
    "consumption": f".*{_word('consumption_within')}.*|{_word('consumption')}",
}
_OTHER_HEADINGS = {
    "growth": f".*{_word('growth_within')}.*|{_word('growth')}",
    "sector": _word("sector"),
    "emission year": _word("emission_year"),
    "stacked": _word("stacked"),
    "value": _word("value"),
}
_QUANTITY = re.compile(  # A heading that is no path's name, as "High damages" or "c" might be.
    rf"{_word('damages_within', 'consumption_within')}[a-z]*|(?=..){_word('damages', 'consumption')}",
    re.IGNORECASE,
)
_YEAR = re.compile(r"[xXyY]?(-?\d+(?:\.\d+)?)")  # R writes 2020 as X2020.
_CALENDAR = 1900, 3000
_VALUE_KEYS = {"damages_column", "consumption_column"}  # Two files may head their values alike.


def names_role(heading: str, role: str) -> bool:
    """Whether a heading, or the name of a sheet or an array, stands for a role such as "damages"."""
    return bool(re.fullmatch(HEADINGS.get(role) or _OTHER_HEADINGS[role], heading.strip().casefold()))


def _is_named(heading: str, setting: Setting) -> bool:
    return plain_name(heading).casefold() == plain_name(setting.value).casefold()


def role_to_find(role: str, names: Iterable[str]) -> str:
    """The role under which to look for some values: growth goes by consumption's name if it has none."""
    return "consumption" if role == "growth" and not any(names_role(name, role) for name in names) else role


@dataclass(frozen=True, eq=False)
class _PathTable:
    """A header row, and the rows and columns that hold anything."""

    grid: Grid
    header: int
    rows: Ints
    headings: dict[int, str]
    names: PathColumns
    serves_both: bool = False  # Its file was given as the damages and as the consumption.

    @cached_property
    def named(self) -> dict[int, Setting]:
        """The columns that the user named, each with the setting that names it."""
        found: dict[int, Setting] = {}
        for setting in self.names.settings:
            for column in (at for at, heading in self.headings.items() if _is_named(heading, setting)):
                other = found.setdefault(column, setting)
                if other.name != setting.name and not {other.name, setting.name} <= _VALUE_KEYS:
                    raise InputError(f"{other} and {setting} name the same column. Correct one.")
        return found

    def named_for(self, role: str) -> list[int]:
        settings = self.names.of(role)
        return [at for at in self.named if any(_is_named(self.headings[at], each) for each in settings)]

    def columns(self, role: str) -> list[int]:
        """Those that the user named for a role, or else those whose headings stand for it."""
        return self.named_for(role) or [
            column
            for column, heading in self.headings.items()
            if column not in self.named and names_role(heading, role)
        ]

    def column(self, role: str) -> int | None:
        if len(columns := self.columns(role)) > 1:
            remedy = "Keep or rename one." if role == "weights" else f"Name one with {column_setting(role)}."
            raise InputError(f"{self.grid.name}: {self.list_of(columns)} could each be the {role}. {remedy}")
        return columns[0] if columns else None

    def repeats(self, column: int) -> bool:
        """Whether a column holds any value twice."""
        written, floats = self.grid.cells[self.rows, column], self.grid.floats[self.rows, column]
        numeric = ~np.isnan(floats)
        return len(np.unique(floats[numeric])) + len(set(written[~numeric])) < len(self.rows)

    def list_of(self, columns: list[int]) -> str:
        return listed(
            (quoted(self.headings[c]) if self.headings[c] else self.grid.column_name(c) for c in columns), 8
        )

    def down(self, column: int) -> TimeCells:
        return TimeCells(self.grid, column, self.rows, self.header)

    def across(self, columns: list[int]) -> TimeCells:
        return TimeCells(self.grid.turned(), self.header, np.array(columns, dtype=np.intp), None)


class _Shape(NamedTuple):
    """Where a table keeps its years, its paths' names and its values."""

    times: TimeCells | None
    names: TimeCells | None
    value_columns: list[int]
    are_columns: bool = False  # As in `Paths`.


def arrays_named(role: str, names: list[str]) -> tuple[str | None, dict[str, str | None]]:
    """Pick, from some arrays' names, the one with the values for `role` and one for each of `HEADINGS`."""
    named = {
        key: next(
            (name for name in names if names_role(name.removesuffix("s"), key) or names_role(name, key)), None
        )
        for key in (*HEADINGS, role)
    }
    rest = [name for name in names if name not in named.values()]
    return named[role_to_find(role, names)] or (rest[0] if len(rest) == 1 else None), named


def infer_paths(
    book: Book, role: PathRole, decimal: DecimalMark | None, named: PathColumns, *, serves_both: bool
) -> PathLayout:
    """Lay out a long table (path, year, value), or a wide one with its years across or down.

    A table of weights alone has no years.
    """
    remarks = Remarks()
    table = replace(_table(_sheet(book, role, remarks), named, remarks), serves_both=serves_both)
    if named.of(role) and not table.named_for(role):
        raise InputError(
            f"{table.grid.name} has no column {quoted(named.of(role)[0].value)}, among "
            f"{table.list_of(list(table.headings))}. Correct {column_setting(role)}, or repeat it for "
            "this file."
        )
    grid, weight = table.grid, table.column("weights")
    sector, emission_year = table.column("sector"), table.column("emission year")
    headings = {at: text for at, text in table.headings.items() if at not in (sector, emission_year)}
    times, names, columns, are_columns = _shape(
        replace(table, headings=headings), role_to_find(role, headings.values()), weight, remarks
    )
    numeric_columns = list(columns)
    if weight is not None:
        numeric_columns.append(weight)
    if times and times.grid is grid:
        numeric_columns.append(times.column)
    mark = decimal_mark(grid, table.rows, numeric_columns, decimal, remarks, by_program=True)
    if isinstance(mark, InputError):
        raise mark
    if mark == "comma" and not decimal:
        remarks.notes.append(note("decimal", "the comma is read as the decimal mark.").within(grid.name))
    years = np.zeros(1) if times is None else _years(times, mark, remarks)
    return replace(
        PathLayout(grid, table.header, table.rows, columns, times, years, names, weight, mark, remarks),
        sectors=None if sector is None else table.down(sector),
        emission_years=None if emission_year is None else _years(table.down(emission_year), mark, remarks),
        rates=role == "growth",
        has_path_column=bool(table.columns("path")),
        are_columns=are_columns,
        named_columns=frozenset(
            each
            for each in named.settings
            if (each.name not in _VALUE_KEYS or each in named.of(role))
            and any(_is_named(table.headings[column], each) for column in table.named)
        ),
    )


def _shape(table: _PathTable, role: str, weight: int | None, remarks: Remarks) -> _Shape:
    grid, path_columns, index_columns = table.grid, table.columns("path"), table.columns("index")
    path, year = next(iter(path_columns + index_columns), None), _year_column(table)
    leading_index = takewhile(lambda column: column in index_columns, table.headings)  # As pandas writes it.
    keys = {path, year, weight, *leading_index}
    others = [column for column in table.headings if column not in keys]
    names = None if path is None else table.down(path)
    if role == "weights":
        if weight is None:
            raise InputError(f"{grid.name} has no column named weight. Give it the columns path and weight.")
        return _Shape(None, names, [weight])
    if year is None:
        return _shape_without_year_column(table, role, path, others, remarks)
    is_long = bool(path_columns) or (path is not None and table.repeats(path) and table.repeats(year))
    if is_long:
        return _Shape(table.down(year), names, [_value_column(table, role, others)])
    if weight is not None:
        raise InputError(
            f"{grid.name} has a weight for each year, not each path. Give them in a file of their own, "
            f"as {Setting('weights')}."
        )
    if (columns := _quantity_columns(table, role, others)) is None:
        return _Shape(table.down(year), table.across(others), others, are_columns=True)
    known = [*columns, *table.columns("damages"), *table.columns("consumption"), *table.columns("growth")]
    if unused := [column for column in others if column not in known]:
        remarks.set_aside(table.list_of(unused), f"in {grid.name}, read neither as paths nor as {role}")
    return _Shape(table.down(year), table.across(columns), columns)


def _quantity_columns(table: _PathTable, role: str, others: list[int]) -> list[int] | None:
    """The columns for a role, in a table such as year, damages, consumption. None if every one is a path."""
    damages, consumption = table.columns("damages"), table.columns("consumption") + table.columns("growth")
    has_both = table.serves_both and bool(damages and consumption) and set(damages).isdisjoint(consumption)
    has_quantity = any(_QUANTITY.fullmatch(table.headings[column].strip()) for column in others)
    has_named = any(column in table.named for column in others)
    if not (has_named or has_both or has_quantity):
        return None
    return table.columns(role) or [_value_column(table, role, others)]


def _shape_without_year_column(
    table: _PathTable, role: str, first: int | None, others: list[int], remarks: Remarks
) -> _Shape:
    """The years are the headings, or else stand in a `first` column that has no heading."""
    grid = table.grid
    first_cells = None if first is None else table.down(first)
    not_years = [column for column in others if not _is_year(grid, table.header, column)]
    is_unheaded = first is not None and not table.columns("path")
    first_holds_years = is_unheaded and _are_calendar_years(grid.floats[table.rows, first])
    headings_are_names = bool(others) and not_years == others
    if first_holds_years and headings_are_names and table.column("weights") is None:
        return _Shape(first_cells, table.across(others), others, are_columns=True)
    if not_years or not others:
        fault = f"{table.list_of(not_years)} is no year" if not_years else "there are no years"
        raise InputError(
            f"{grid.name}: {fault}. Use the columns path, year and {role}, or path and then each year. "
            f"For other headings, give {column_setting('path')}, {column_setting('year')} or "
            f"{column_setting(role)}."
        )
    if first is None:
        _refuse_short_header(table, len(others))
    if first_holds_years and (grid.floats[table.header, others] < _CALENDAR[0]).any():
        fact = "the headings are read as years, and the first column as the paths' names."
        advice = "Head that column 'path' if so, or 'year'."
        remarks.notes.append(question("times", fact, (), advice).within(grid.name))
    return _Shape(table.across(others), first_cells, others)


def _refuse_short_header(table: _PathTable, width: int) -> None:
    """Where spaces part the columns, a header that lacks a name looks like a title over a row of years."""
    grid, row = table.grid, table.header - 1
    if row < 0 or grid.separator != " " or width < 2:
        return
    words_above = re.findall(r'"[^"]*"|\S+', grid.text(row, 0))
    if len(words_above) == width - 1:
        raise InputError(f"{grid.name}, {grid.row_name(row)}: a heading is missing. Name every column.")


def _sheet(book: Book, role: PathRole, remarks: Remarks) -> Grid:
    """The only sheet with numbers, or else the one that is named for the role."""
    with_numbers = [grid for grid in book.grids if NUMBER in grid.kinds] or book.grids[:1]
    name = role_to_find(role, (grid.sheet or "" for grid in with_numbers))
    chosen = [grid for grid in with_numbers if len(with_numbers) == 1 or names_role(grid.sheet or "", name)]
    if len(chosen) != 1:
        sheets = listed(quoted(grid.sheet) for grid in with_numbers)
        raise InputError(f"{book.name} has numbers on the sheets {sheets}. Name just one of them '{role}'.")
    for grid in with_numbers:
        if grid is not chosen[0] and not any(names_role(grid.sheet or "", other) for other in HEADINGS):
            remarks.set_aside(f"sheet {quoted(grid.sheet)}", "by its name")
    return chosen[0]


def _header_row(grid: Grid, named: PathColumns) -> int:
    """The row that heads both the paths and their years or weights, or else the first that spans the table.

    The headings of a wide table may all be years, so a header need not be words.
    """
    if not (grid.separator or grid.sheet):
        return 0  # A DataFrame has no titles.

    def heads(row: int, role: str) -> bool:
        texts = (grid.text(row, at) for at in np.flatnonzero(grid.kinds[row] == TEXT)[:20])
        return any(
            names_role(text, role) or any(_is_named(text, x) for x in named.of(role)) for text in texts
        )

    search = HeaderSearch(grid)
    beside = "year", "stacked", "weights"
    header = search.header(lambda row: heads(row, "path") and any(heads(row, role) for role in beside))
    return min(search.spanning_rows, default=0) if header is None else header


def _table(grid: Grid, named: PathColumns, remarks: Remarks) -> _PathTable:
    """Everything under the header, but for any text that an empty row parts from the last numbers."""
    header = _header_row(grid, named)
    kinds = grid.kinds[header + 1 :]
    used = (kinds != BLANK) & (kinds != MARK)
    rows = header + 1 + np.flatnonzero(used.any(axis=1))
    numbered = np.flatnonzero((kinds == NUMBER).any(axis=1))
    if not numbered.size:
        raise InputError(f"{grid.name} holds no paths. Give a header row, and rows of numbers below it.")
    below = rows[rows > header + 1 + numbered[-1]]
    if below.size and not grid.kinds[below[0] - 1].any():
        remarks.set_aside(f"the text from {grid.row_name(below[0])} on", f"below the table in {grid.name}")
        rows = rows[: -below.size]
    columns = np.flatnonzero(used[: rows[-1] - header].any(axis=0) | (grid.kinds[header] != BLANK)).tolist()
    return _PathTable(grid, header, rows, {column: grid.text(header, column) for column in columns}, named)


def _year_column(table: _PathTable) -> int | None:
    """The column headed "year", or else the first with a heading such as "Calendar year".

    Julia's `stack` and pandas' `melt` head the years "variable". Such a column must hold calendar years.
    """
    if (column := table.column("year")) is not None:
        return column
    for column, heading in list(table.headings.items())[:20]:
        is_free_text = table.grid.kinds[table.header, column] == TEXT and column not in table.named
        if is_free_text and is_time_heading(heading) and has_word(heading, YEAR_WORDS):
            return column
    stacked = table.columns("stacked") if table.columns("path") else []
    return next((at for at in stacked if _are_calendar_years(table.grid.floats[table.rows, at])), None)


def _value_column(table: _PathTable, role: str, others: list[int]) -> int:
    """The column that is named for the role. If none is named for either, the only one, or else "value"."""
    if (column := table.column(role)) is not None:
        return column
    headings = [table.headings[column] for column in others]
    if not any(names_role(heading, "damages") or names_role(heading, "consumption") for heading in headings):
        if len(others) == 1:
            return others[0]
        if len(values := table.columns("value")) == 1:
            return values[0]
    among = table.list_of([column for column, heading in table.headings.items() if heading])
    remedy = f"Name its column with {column_setting(role)}."
    if role == "consumption" and table.columns("growth"):
        remedy = f"For growth rates, give {Setting('consumption_is', 'growth')}."
    raise InputError(f"{table.grid.name} has no column named {role}, among {among}. {remedy}")


def _is_year(grid: Grid, row: int, column: int) -> bool:
    return grid.kinds[row, column] in (NUMBER, TIME) or bool(_YEAR.fullmatch(grid.text(row, column)))


def _are_calendar_years(values: Floats) -> bool:
    return bool(((values >= _CALENDAR[0]) & (values < _CALENDAR[1])).all())


def _years(times: TimeCells, mark: DecimalMark, remarks: Remarks) -> Floats:
    """Read the years. A number is a year as it stands, though among cash flows 2020.1 might be a quarter."""
    grid, rows, column = times.grid, times.rows, times.column
    kinds = grid.kinds[rows, column]
    if grid.across:
        matches = [_YEAR.fullmatch(grid.text(row, column)) for row in rows]
        if all(matches):
            return np.array([float(match[1]) for match in matches if match])
    if (kinds == NUMBER).all():
        return cell_values(grid, rows, column, mark, times.heading, flows=False)
    if (not_years := rows[(kinds != NUMBER) & (kinds != TIME)]).size:
        place = grid.place(not_years[0], column, times.heading)
        raise InputError(f"{place}: {quoted(grid.text(not_years[0], column))} is not a year. Correct it.")
    labels, ends = read_times(times, Hints(), remarks)
    if ends is not None:
        raise InputError(f"{grid.name} has a range of years among its times. Give each year by itself.")
    return decimal_years(labels)
