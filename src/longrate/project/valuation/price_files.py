"""Files of numbers by year: a project's deflator, and its lines' price paths."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from longrate.analysis.appraisal.prices import YearlyValues
from longrate.analysis.screening import flaws_in
from longrate.core.arrays import Floats
from longrate.core.cashflows import Prices
from longrate.core.errors import InputError
from longrate.core.notes import Note
from longrate.core.results import InputFile
from longrate.core.series import Series
from longrate.core.text import listed, quoted
from longrate.core.timing import FIRST_CALENDAR_YEAR
from longrate.files.cells.books import Book
from longrate.files.extract.annual import averaged
from longrate.files.extract.series import extract_series
from longrate.files.headings import mentions
from longrate.files.hints import Hints
from longrate.files.layout import SeriesLine
from longrate.files.reader import SeriesFiles, year_in
from longrate.files.units import Money, money_in, says_nominal
from longrate.project.reading.cache import WorkbookCache


class PriceFile(NamedTuple):
    values: YearlyValues
    inputs: tuple[InputFile, ...]
    money: Money | None  # As its heading says.
    prices: Prices | None
    gaps: list[str]  # The years inside it that have no value.
    doubts: list[Note]  # About an index's values.
    heading: str
    in_percent: bool
    says_rates: bool  # Its heading or its percent signs say that it holds changes.


def price_columns(source: Any, workbooks: WorkbookCache) -> list[str]:
    """The headings of a file's columns of prices."""
    book = workbooks.open(source, Hints())
    if not (names := [line.name for line in _series(book, workbooks)[1] if not line.percent]):
        raise InputError(f"{book.name} has only percentages. Give it a column of years, and one of prices.")
    return names


def price_path_in(source: Any, column: str, workbooks: WorkbookCache) -> PriceFile:
    """`column` is one of the `price_columns`."""
    book = workbooks.open(source, Hints())
    files, lines = _series(book, workbooks)
    if (book, column) not in workbooks.prices:
        line = next(line for line in lines if line.name == column)
        name = f"{book.name} ({column})" if len(price_columns(source, workbooks)) > 1 else book.name
        workbooks.prices[book, column] = _read(book, files, line, name, index=False)
    return workbooks.prices[book, column]


def price_index_in(source: Any, workbooks: WorkbookCache) -> PriceFile:
    """A file that holds a price index in some form."""
    book = workbooks.open(source, Hints())
    files, lines = _series(book, workbooks)
    if (book, None) not in workbooks.prices:
        workbooks.prices[book, None] = _read(
            book, files, _index_line(lines, book.name), book.name, index=True
        )
    return workbooks.prices[book, None]


def _series(book: Book, workbooks: WorkbookCache) -> tuple[SeriesFiles, list[SeriesLine]]:
    if book not in workbooks.series:
        files = SeriesFiles([book], Hints())
        workbooks.series[book] = files, files.lines(None)
    return workbooks.series[book]


def _read(book: Book, files: SeriesFiles, line: SeriesLine, name: str, *, index: bool) -> PriceFile:
    written = extract_series([line], files.remarks, book.inputs)
    says_rates = line.percent or _is_change(line)
    is_level = index and not says_rates and np.nanmin(written.columns[line.name]) > 0
    if not is_level:  # A price or a rate may jump, or be 0 or 99, and is not screened for that.
        written = replace(written, as_written=frozenset(written.columns))
    series = averaged(written, complete_only=True)
    values = series.columns[line.name]
    years = series.times[~np.isnan(values)]
    if not years.size or years[0] < FIRST_CALENDAR_YEAR or years[-1] > 10_000:
        raise InputError(f"{book.name} must have values by calendar year, such as 2026. Label them so.")
    headings = [line.cells.unit, line.name, *line.cells.sections, *line.table.titles]
    nominal: Prices | None = "nominal" if any(map(says_nominal, headings)) else None
    return PriceFile(
        values=YearlyValues(name, years, values[~np.isnan(values)], _places(written, years)),
        inputs=book.inputs,
        money=next(filter(None, map(money_in, headings)), None),
        prices=next(filter(None, map(year_in, headings)), nominal),
        gaps=[f"{year:g}" for year in np.setdiff1d(np.arange(years[0], years[-1]), years)],
        doubts=[
            replace(flaw.note, advice="Check it, and correct the file.", settings=(), answers=(), line=None)
            for flaw in flaws_in(series, line.name, "prices")
        ],
        heading=" ".join(headings),
        in_percent=line.percent,
        says_rates=says_rates,
    )


def _index_line(lines: Sequence[SeriesLine], file: str) -> SeriesLine:
    """Its levels are preferred to its changes, where a file has both."""
    candidates = [line for line in lines if not (line.percent or _is_change(line))] or list(lines)
    if len(candidates) != 1:
        held = listed(quoted(line.name) for line in candidates)
        raise InputError(f"{file} has {held}. Give it one column of years, and one with a price index.")
    return candidates[0]


def _places(written: Series, years: Floats) -> list[str]:
    """Each year's cell; or the first and last of those that are averaged."""
    ((name, values),) = written.columns.items()
    times, places = written.times[~np.isnan(values)], []
    for start, end in zip(times.searchsorted(years), times.searchsorted(years + 1), strict=True):
        first, last = (written.cell(name, times[at]) for at in (start, end - 1))
        places.append(first if end - start == 1 else f"The mean from {first} to {last}")
    return places


def _is_change(line: SeriesLine) -> bool:
    names_levels = mentions(line.name, "curves", "factor") or re.search(r"(?i)\bindex$", line.name)
    return mentions(line.name, "series", "changes") and not names_levels
