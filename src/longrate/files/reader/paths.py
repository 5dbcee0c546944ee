"""Where a table of simulated paths keeps its years, names, weights and values.

Programs write these tables, and every row or column is a path. So nothing is set aside for how it looks, as
it may be among cash flows: that would move the mean. A column whose heading does not explain it is refused.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.notes import note, question
from longrate.core.settings import Setting
from longrate.core.timing import decimal_years
from longrate.files.cells.books import Book
from longrate.files.cells.grid import BLANK, MARK, NUMBER, TEXT, TIME, Grid, Ints
from longrate.files.cells.numerals import DecimalMark
from longrate.files.extract.amounts import cell_values
from longrate.files.headings import YEAR_WORDS, is_time_heading
from longrate.files.hints import Hints
from longrate.files.layout import PathLayout, PathRole, TimeCells
from longrate.files.reader.tables.decimal_mark import decimal_mark
from longrate.files.reader.tables.time_labels import read_times
from longrate.files.remarks import Remarks
from longrate.files.vocabularies import any_of
from longrate.files.words import listed, quoted, words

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
}
_YEAR = re.compile(r"[xXyY]?(-?\d+(?:\.\d+)?)")  # R writes 2020 as X2020.
_CALENDAR = 1900, 3000


def means(heading: str, role: str) -> bool:
    return bool(re.fullmatch(HEADINGS.get(role) or _OTHER_HEADINGS[role], heading.strip().casefold()))


def named_for(role: str, names: Iterable[str]) -> str:
    """Growth rates are looked for under the name of consumption, unless some have their own."""
    return "consumption" if role == "growth" and not any(means(name, role) for name in names) else role


@dataclass(frozen=True, eq=False)
class _Table:
    """A header row, and the rows and columns that hold anything."""

    grid: Grid
    header: int
    rows: Ints
    headings: dict[int, str]

    def columns(self, role: str) -> list[int]:
        return [column for column, heading in self.headings.items() if means(heading, role)]

    def column(self, role: str) -> int | None:
        if len(found := self.columns(role)) > 1:
            raise InputError(
                f"{self.grid.name}: {self.shown(found)} could each be the {role}. Keep or rename one."
            )
        return found[0] if found else None

    def repeats(self, column: int) -> bool:
        written, plain = self.grid.cells[self.rows, column], self.grid.plain[self.rows, column]
        numeric = ~np.isnan(plain)
        return len(np.unique(plain[numeric])) + len(set(written[~numeric])) < len(self.rows)

    def shown(self, columns: list[int]) -> str:
        return listed(
            (quoted(self.headings[c]) if self.headings[c] else self.grid.column_name(c) for c in columns), 8
        )

    def down(self, column: int) -> TimeCells:
        return TimeCells(self.grid, column, self.rows, self.header)

    def across(self, columns: list[int]) -> TimeCells:
        return TimeCells(self.grid.turned(), self.header, np.array(columns, dtype=np.intp), None)


def arrays_named(role: str, names: list[str]) -> tuple[str | None, dict[str, str | None]]:
    """Among the names of some arrays: that of the values for `role`, and that for each of `HEADINGS`."""
    named = {
        key: next((name for name in names if means(name.removesuffix("s"), key) or means(name, key)), None)
        for key in (*HEADINGS, role)
    }
    rest = [name for name in names if name not in named.values()]
    return named[named_for(role, names)] or (rest[0] if len(rest) == 1 else None), named


def infer_paths(book: Book, role: PathRole, decimal: DecimalMark | None) -> PathLayout:
    """Long (path, year, value), or wide with the years across or down. Weights alone have no years."""
    remarks = Remarks()
    table = _table(_sheet(book, role, remarks), remarks)
    grid, weight = table.grid, table.column("weights")
    sector, pulse = table.column("sector"), table.column("emission year")
    rest = replace(
        table, headings={at: text for at, text in table.headings.items() if at not in (sector, pulse)}
    )
    times, names, columns = _shape(rest, named_for(role, rest.headings.values()), weight, remarks)
    numbers = [*columns, *([] if weight is None else [weight])]
    numbers += [times.column] if times and times.grid is grid else []
    mark = decimal_mark(grid, table.rows, numbers, decimal, remarks, by_program=True)
    if isinstance(mark, InputError):
        raise mark
    if mark == "comma" and not decimal:
        remarks.notes.append(note("decimal", "the comma is read as the decimal mark.").within(grid.name))
    years = np.zeros(1) if times is None else _years(times, mark, remarks)
    return replace(
        PathLayout(grid, table.header, table.rows, columns, times, years, names, weight, mark, remarks),
        sectors=None if sector is None else table.down(sector),
        emission_years=None if pulse is None else _years(table.down(pulse), mark, remarks),
        rates=role == "growth",
    )


def _shape(
    table: _Table, role: str, weight: int | None, remarks: Remarks
) -> tuple[TimeCells | None, TimeCells | None, list[int]]:
    """The times, the paths' names, and the columns of values."""
    grid, named, unnamed = table.grid, table.columns("path"), table.columns("index")
    path, year = next(iter(named + unnamed), None), _year_column(table)
    index = takewhile(unnamed.__contains__, table.headings)  # As pandas writes it, before all else.
    keys = {path, year, weight, *index}
    rest = [column for column in table.headings if column not in keys]
    names = None if path is None else table.down(path)
    if role == "weights":
        if weight is None:
            raise InputError(f"{grid.name} has no column named weight. Give it the columns path and weight.")
        return None, names, [weight]
    if year is not None:
        if named or (path is not None and table.repeats(path) and table.repeats(year)):
            return table.down(year), names, [_value_column(table, role, rest)]
        if weight is not None:
            raise InputError(
                f"{grid.name} has a weight for each year, not each path. Give them in a file of their own, "
                f"as {Setting('weights')}."
            )
        return table.down(year), table.across(rest), rest
    return _shape_without_year_column(table, role, path, rest, remarks)


def _shape_without_year_column(
    table: _Table, role: str, path: int | None, rest: list[int], remarks: Remarks
) -> tuple[TimeCells | None, TimeCells | None, list[int]]:
    """The years are the headings, or else stand in a first column that has no heading."""
    grid, names = table.grid, None if path is None else table.down(path)
    odd = [column for column in rest if not _is_year(grid, table.header, column)]
    dated = path is not None and not table.columns("path") and _calendar(grid.plain[table.rows, path])
    if dated and rest and odd == rest and table.column("weights") is None:
        return names, table.across(rest), rest
    if odd or not rest:
        fault = f"{table.shown(odd)} is no year" if odd else "there are no years"
        raise InputError(
            f"{grid.name}: {fault}. Use the columns path, year and {role}, or path and then each year."
        )
    if path is None:
        _refuse_short_header(table, len(rest))
    if dated and (grid.plain[table.header, rest] < _CALENDAR[0]).any():
        fact = "the headings are read as years, and the first column as the paths' names."
        advice = "Head that column 'path' if so, or 'year'."
        remarks.notes.append(question("times", fact, (), advice).within(grid.name))
    return table.across(rest), names, rest


def _refuse_short_header(table: _Table, width: int) -> None:
    """Where spaces part the columns, a header that lacks a name looks like a title over a row of years."""
    grid, row = table.grid, table.header - 1
    if (
        row >= 0
        and grid.separator == " "
        and len(re.findall(r'"[^"]*"|\S+', grid.text(row, 0))) == width - 1 > 0
    ):
        raise InputError(f"{grid.name}, {grid.row_name(row)}: a heading is missing. Name every column.")


def _sheet(book: Book, role: PathRole, remarks: Remarks) -> Grid:
    """The only sheet with numbers, or else the one that is named for the role."""
    found = [grid for grid in book.grids if NUMBER in grid.kinds] or book.grids[:1]
    name = named_for(role, (grid.sheet or "" for grid in found))
    chosen = [grid for grid in found if len(found) == 1 or means(grid.sheet or "", name)]
    if len(chosen) != 1:
        sheets = listed(quoted(grid.sheet) for grid in found)
        raise InputError(f"{book.name} has numbers on the sheets {sheets}. Name just one of them '{role}'.")
    for grid in found:
        if grid is not chosen[0] and not any(means(grid.sheet or "", other) for other in HEADINGS):
            remarks.set_aside(f"sheet {quoted(grid.sheet)}", "by its name")
    return chosen[0]


def _table(grid: Grid, remarks: Remarks) -> _Table:
    """The header is the first row that is more than half full, unless a later one heads paths and years."""
    filled = np.count_nonzero(grid.kinds[:100], axis=1)
    corner = (grid.kinds[:100, 0] == BLANK) & (filled > 0) & (filled == filled.max() - 1)
    full = np.flatnonzero((2 * filled > filled.max()) | corner).tolist() or [0]
    if not (grid.separator or grid.sheet):
        full = [0]  # A DataFrame.

    def heads(row: int, role: str) -> bool:
        return any(means(grid.text(row, at), role) for at in np.flatnonzero(grid.kinds[row] == TEXT)[:20])

    header = next((row for row in full if heads(row, "path") and heads(row, "year")), full[0])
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
    return _Table(grid, header, rows, {column: grid.text(header, column) for column in columns})


def _year_column(table: _Table) -> int | None:
    if (found := table.column("year")) is not None:
        return found
    texts = [column for column in list(table.headings)[:20] if table.grid.kinds[table.header, column] == TEXT]
    headed = (
        c for c in texts if is_time_heading(table.headings[c]) and YEAR_WORDS & set(words(table.headings[c]))
    )
    return next(headed, None)


def _value_column(table: _Table, role: str, rest: list[int]) -> int:
    if (found := table.column(role)) is not None:
        return found
    if len(rest) == 1 and not any(
        means(table.headings[rest[0]], other) for other in ("damages", "consumption")
    ):
        return rest[0]
    among = table.shown([column for column, heading in table.headings.items() if heading])
    rates = role == "consumption" and table.columns("growth")
    remedy = (
        f"For growth rates, give {Setting('consumption_is', 'growth')}." if rates else "Rename its column."
    )
    raise InputError(f"{table.grid.name} has no column named {role}, among {among}. {remedy}")


def _is_year(grid: Grid, row: int, column: int) -> bool:
    return grid.kinds[row, column] in (NUMBER, TIME) or bool(_YEAR.fullmatch(grid.text(row, column)))


def _calendar(values: Floats) -> bool:
    return bool(((values >= _CALENDAR[0]) & (values < _CALENDAR[1])).all())


def _years(times: TimeCells, mark: DecimalMark, remarks: Remarks) -> Floats:
    """A number is a year as it stands, though among cash flows 2020.1 might be a quarter."""
    grid, rows, column = times.grid, times.rows, times.column
    kinds = grid.kinds[rows, column]
    if grid.across:
        found = [_YEAR.fullmatch(grid.text(row, column)) for row in rows]
        if all(found):
            return np.array([float(match[1]) for match in found if match])
    if (kinds == NUMBER).all():
        return cell_values(grid, rows, column, mark, times.heading, flows=False)
    if (odd := rows[(kinds != NUMBER) & (kinds != TIME)]).size:
        place = grid.place(odd[0], column, times.heading)
        raise InputError(f"{place}: {quoted(grid.text(odd[0], column))} is not a year. Correct it.")
    labels, ends = read_times(times, Hints(), remarks)
    if ends is not None:
        raise InputError(f"{grid.name} has a range of years among its times. Give each year by itself.")
    return decimal_years(labels)
