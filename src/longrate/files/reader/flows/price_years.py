"""The year whose prices a line is written in, and whether its years are fiscal ones."""

import re
from functools import lru_cache

import numpy as np

from longrate.core.cashflows import Prices
from longrate.files.cells.grid import TEXT, TIME
from longrate.files.flow_lines import FlowLine
from longrate.files.layout import Layout
from longrate.files.vocabularies import any_of
from longrate.files.words import plain_letters

_YEAR = r"((?:19|20)\d\d)(?:[-/]\d\d(?:\d\d)?)?"
_PRICE_YEAR_PATTERNS = (
    rf"{_YEAR}(?: q[1-4])? (?:{any_of('lines', 'real_price_kind')} )?{any_of('lines', 'after_price_year')}\b",
    rf"\b{any_of('lines', 'before_price_year')}[ :,(]*(?:q[1-4] )?{_YEAR}",
    rf"[$£€] ?{_YEAR}\)|\({_YEAR} ?[$£€]",
)


@lru_cache(maxsize=4096)
def year_in(text: str) -> int | None:
    """The price year that a heading such as "£m, 2022/23 prices" names."""
    if not re.search(r"\d{4}", text):
        return None
    matches = (
        re.search(pattern, plain_letters(text[:400]).replace("_", " ")) for pattern in _PRICE_YEAR_PATTERNS
    )
    return next((int(next(filter(None, match.groups()))) for match in matches if match), None)


def prices_of(line: FlowLine, of_tables: dict[Layout, int | None]) -> Prices | None:
    """A line's prices, from its own headings or else its table's, which `of_tables` remembers."""
    table, cells = line.parts[0]
    headings = (cells.unit, cells.name, *reversed(cells.sections), cells.type)
    if year := next(filter(None, map(year_in, headings)), None):
        return year
    if line.nominal:
        return "nominal"
    if table not in of_tables:
        of_tables[table] = _of_table(table)
    return of_tables[table] or (None if line.nominal is None else "real")


def _of_table(table: Layout) -> int | None:
    grid, axis = table.grid, table.axis
    corner = [grid.text(row, axis.column) for row in range(axis.rows[0])[-8:]]
    if year := next(filter(None, map(year_in, (*corner, *table.titles))), None):
        return year
    sheet = grid.upright()
    is_remark = (np.count_nonzero(sheet.kinds, axis=1) <= 3) & (sheet.kinds == TEXT).any(axis=1)
    rows = np.flatnonzero(is_remark)[:60].tolist()
    remarks = (
        " ".join(sheet.text(row, column) for column in np.flatnonzero(sheet.kinds[row]).tolist())
        for row in rows
    )
    of_lines = (text for line in table.lines for text in (line.name, line.unit, *line.sections))
    years = set(map(year_in, remarks)) - {None} - set(map(year_in, of_lines))
    return years.pop() if len(years) == 1 else None  # As in a footnote, or "Price base" beside a year.


def is_fiscal(table: Layout) -> bool:
    row, column = table.axis.rows[0], table.axis.column
    label = table.grid.text(row, column) if table.grid.kinds[row, column] == TIME else ""
    is_range = table.ends is not None and table.ends[0] > table.years[0]
    pair = r"\d/\d" if is_range else r"\d ?[-/–_] ?\d"
    return isinstance(table.times[0], float) and bool(
        re.search(rf"(?i){pair}|{any_of('lines', 'fiscal')}", label)
    )
