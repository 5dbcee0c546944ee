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


def price_path_in(source: Any, workbooks: WorkbookCache) -> PriceFile:
    return read_prices(source, workbooks, index=False)


def read_prices(source: Any, workbooks: WorkbookCache, *, index: bool) -> PriceFile:
    """A file that holds a price `index` in some form, or else a price."""
    book = workbooks.open(source, Hints())
    if (book, index) not in workbooks.prices:
        workbooks.prices[book, index] = _read(book, index)
    return workbooks.prices[book, index]


def _read(book: Book, index: bool) -> PriceFile:
    files = SeriesFiles([book], Hints())
    line = _only_line(files.lines(None), book.name, index)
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
        values=YearlyValues(book.name, years, values[~np.isnan(values)], _places(written, years)),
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


def _only_line(lines: Sequence[SeriesLine], file: str, index: bool) -> SeriesLine:
    """Of an index, its levels are preferred to its changes, where a file has both."""
    candidates = [line for line in lines if not line.percent]
    if index:
        candidates = [line for line in candidates if not _is_change(line)] or list(lines)
    if len(candidates) != 1:
        wanted = "a price index" if index else "a price"
        held = listed(quoted(line.name) for line in candidates) or "only percentages"
        raise InputError(f"{file} has {held}. Give it one column of years, and one with {wanted}.")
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
