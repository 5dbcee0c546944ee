"""Users' files as cash flows or as economic series."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from longrate.core.cashflows import CashFlows
from longrate.core.errors import InputError
from longrate.core.results import WARNING, Result
from longrate.core.series import Series
from longrate.files.cells.books import Book, open_book
from longrate.files.cells.numerals import DecimalMark
from longrate.files.cells.sources import Source, each_source
from longrate.files.infer.flows.options import FlowReading, read_flows
from longrate.files.infer.tables import Settings, names_given
from longrate.files.infer.time_labels import DateOrder
from longrate.files.words import role_of, vocabulary, words

if TYPE_CHECKING:
    from longrate.files.series_files import SeriesFiles

Sources = Source | Sequence[Source] | Mapping[str, Source]
"""One table or several. A mapping gives each one its name."""

_STATISTICS = vocabulary("rate yield cpi inflation gdp consumption growth index")


def read_cashflows(
    source: Sources,
    *,
    sheet: str | None = None,
    columns: Sequence[str] = (),
    costs: Sequence[str] = (),
    benefits: Sequence[str] = (),
    interpolate: bool = False,
    time: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
) -> CashFlows:
    """The cash flows in a file or a DataFrame. Files, sheets and an option column each give options.

    Totals, discount factors and the like are set aside, and listed in `notes`. `columns` chooses the lines
    outright; `costs` and `benefits` override the roles that their names imply; `interpolate` fills missing
    years. `time` names the heading of the years; `decimal` and `dates` settle what a file leaves open.
    """
    settings = Settings(sheet=sheet, columns=columns, time=time, decimal=decimal, dates=dates)
    return _flows(_books(source, settings), settings, costs, benefits, interpolate).flows


def read_series(
    source: Sources,
    *,
    annual: bool = False,
    complete_only: bool = False,
    country: str | None = None,
    sheet: str | None = None,
    columns: Sequence[str] = (),
    time: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
) -> Series:
    """The economic series in one or more files, joined on time. `country` picks from a panel.

    `annual` averages over calendar years, and flags those that are incomplete. With `complete_only`, a year
    that a column starts late or ends early is missing instead. The other keywords are `read_cashflows`'s.
    """
    settings = Settings(sheet=sheet, columns=columns, time=time, decimal=decimal, dates=dates)
    files = _series_files(_books(source, settings), settings)
    return files.series(country, annual=annual, complete_only=complete_only)


def read_panel(
    source: Sources,
    *,
    annual: bool = False,
    complete_only: bool = False,
    sheet: str | None = None,
    columns: Sequence[str] = (),
    time: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
) -> dict[str, Series]:
    """`read_series` for every country. One that cannot be read is left out, with a warning on the others."""
    settings = Settings(sheet=sheet, columns=columns, time=time, decimal=decimal, dates=dates)
    files = _series_files(_books(source, settings), settings)
    panel, failures = {}, {}
    for country in files.countries():
        try:
            panel[country] = files.series(country, annual=annual, complete_only=complete_only)
        except InputError as error:
            failures[country] = error
    if not panel:
        raise next(iter(failures.values()))
    warnings = tuple(f"{WARNING}{country} is left out. {error}" for country, error in failures.items())
    return {
        country: replace(series, note_records=series.note_records + warnings)
        for country, series in panel.items()
    }


def read(
    source: Sources,
    *,
    annual: bool = False,
    country: str | None = None,
    sheet: str | None = None,
    columns: Sequence[str] = (),
    costs: Sequence[str] = (),
    benefits: Sequence[str] = (),
    interpolate: bool = False,
    time: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
) -> Result:
    """How a file is understood: its times and columns, each line's role, and what is set aside.

    A panel, or a history that names no cost or benefit, is read as series. Anything else is cash flows.
    """
    from longrate.files import understanding

    settings = Settings(sheet=sheet, columns=columns, time=time, decimal=decimal, dates=dates)
    books = _books(source, settings)
    as_series, as_flows = annual or country is not None, bool(costs or benefits or interpolate)
    if as_series and as_flows:
        raise InputError(
            "--annual and --country are for series; --cost, --benefit and --interpolate are for cash flows. "
            "Give flags of one kind."
        )
    if as_series or (not as_flows and _is_history(books, settings)):
        files = _series_files(books, settings)
        series = files.series(country, annual=annual, complete_only=False)
        return understanding.of_series(
            series, [table for _, table in files.tables], files.remarks.asides, annual
        )
    return understanding.of_flows(_flows(books, settings, costs, benefits, interpolate))


def _books(source: Sources, settings: Settings) -> list[Book]:
    if isinstance(source, Mapping):
        sources = zip(source, each_source(list(source.values())), strict=True)
        return [open_book(each, settings.sheet, settings.decimal, name=str(name)) for name, each in sources]
    return [open_book(each, settings.sheet, settings.decimal) for each in each_source(source)]


def _flows(
    books: list[Book], settings: Settings, costs: Sequence[str], benefits: Sequence[str], interpolate: bool
) -> FlowReading:
    roles = {"costs": names_given(costs), "benefits": names_given(benefits)}
    return read_flows(books, replace(settings, flows=True), roles, interpolate)


def _series_files(books: list[Book], settings: Settings) -> "SeriesFiles":
    from longrate.files.series_files import SeriesFiles

    return SeriesFiles(books, replace(settings, history=True))


def _is_history(books: list[Book], settings: Settings) -> bool:
    try:
        files = _series_files(books, settings)
    except InputError:
        return False
    tables = [table for _, table in files.tables]
    first, last = min(table.years.min() for table in tables), max(table.years.max() for table in tables)
    names = [text for table in tables for strip in table.strips for text in (strip.name, *strip.sections)]
    money = any(role_of(name) or re.search("flow|amount|damage|loss|net", name.lower()) for name in names)
    past = first >= 1000 and last < date.today().year + 2
    if past:
        return first < 1980 or not money or bool(files.listed_countries)
    return not money and any(_STATISTICS.intersection(words(name)) for name in names)
