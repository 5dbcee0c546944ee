"""Users' files as cash flows or as economic series."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from longrate.core.cashflows import CashFlows
from longrate.core.errors import InputError
from longrate.core.notes import warning
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.files.cells.numerals import DecimalMark
from longrate.files.cells.sources import Source, Sources, each_source
from longrate.files.cells.time_text import DateOrder
from longrate.files.hints import Hints, ReadingKeys
from longrate.files.reader import offering_cells
from longrate.files.remarks import Remarks
from longrate.project.keys import Labelled
from longrate.project.reading.cache import WorkbookCache
from longrate.project.reading.sources import find_sources
from longrate.project.record import Project
from longrate.project.storage.loading import is_project_file, load_project

if TYPE_CHECKING:
    from longrate.files.reader import SeriesFiles
    from longrate.project.reading.flows import ProjectFlows
    from longrate.project.reading.result import Reading


def read_cashflows(
    source: Sources | Project,
    *,
    cell: str | Sequence[str] | None = None,
    sheet: str | None = None,
    columns: Sequence[str] = (),
    costs: Sequence[str] = (),
    benefits: Sequence[str] = (),
    interpolate: bool | None = None,
    time: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
    **keys: Any,
) -> CashFlows:
    """The cash flows in files, DataFrames or a project. Files, sheets and an option column each give options.

    Parameters
    ----------
    source
        A path, a DataFrame, a list of them, a mapping from names to them, or a project or its file.
    cell
        A present value in the workbook, such as "Summary!B3", whose flows are the option; or several.
    sheet
        The one sheet to read.
    columns
        The lines to take, whatever they look like.
    costs, benefits
        Lines that have these roles, whatever their names say.
    interpolate
        Fill missing years on straight lines.
    time
        The heading of the years or dates.
    decimal, dates
        "point" or "comma", and "day-first" or "month-first", where the file leaves them open.
    **keys
        Any other keys of a project, such as `time_cells`, `name_cells`, `damages`, `ignore` or `strict`.

    Returns
    -------
    CashFlows
        For `appraise`. Its `notes` list the totals, discount factors and the like that were set aside.

    Examples
    --------
    >>> flows = longrate.read_cashflows(longrate.write_example(), sheet="Sea wall")
    >>> [(line.name, line.role) for line in flows.options[0].lines]
    [('Capital cost', 'cost'), ('Maintenance', 'cost'), ('Damage avoided', 'benefit')]
    """
    keys |= {"sheet": sheet, "columns": columns, "time": time, "decimal": decimal, "dates": dates}
    keys |= {"cell": cell, "costs": costs, "benefits": benefits, "interpolate": interpolate}
    return _flows(project_of(source), drop_unset(keys), WorkbookCache())


def read_series(
    source: Sources,
    *,
    annual: bool = False,
    complete_only: bool = False,
    country: str | None = None,
    as_written: Sequence[str] = (),
    read_as: Sequence[str] = (),
    sheet: str | None = None,
    columns: Sequence[str] = (),
    time: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
    strict: bool = True,
    **keys: Any,
) -> Series:
    """The economic series in one or more files, joined on time.

    Parameters
    ----------
    source
        A path, a DataFrame, a list of them, or a mapping from names to them.
    annual
        Average over calendar years, and flag those that are incomplete.
    complete_only
        With `annual`, make a year missing if a column starts late or ends early in it.
    country
        The country to take from a panel.
    as_written
        Columns whose values are right, though they look like missing-value codes, slips or changes of unit.
    read_as
        The forms of columns, such as "cpi=ln" or "cpi=missing-codes", as a question about them offers.
    sheet, columns, time, decimal, dates
        As in `read_cashflows`.
    strict
        If false, an open question gives a provisional result, and no `UnsettledError`.
    **keys
        `time_cells` and `name_cells`, to point at the table.

    Returns
    -------
    Series
        With `times` as decimal years, and `columns` by name, with NaN where a value is missing.

    Examples
    --------
    >>> series = longrate.read_series(longrate.write_example("history"), columns=["cpi"])
    >>> list(series.columns), float(series.times[0])
    (['cpi'], 1876.0)
    """
    keys |= {"sheet": sheet, "columns": columns, "time": time, "decimal": decimal, "dates": dates}
    series = _screened(written_series(source, country, **keys), as_written, read_as, annual, complete_only)
    return series.require_settled() if strict else series


def written_series(source: Sources, country: str | None, **keys: Any) -> Series:
    """The series in files, neither averaged nor screened."""
    return _series(_series_files(source, keys, WorkbookCache()), country)


def read_panel(source: Sources, **keys: Any) -> dict[str, Series]:
    """Every country's series. One that cannot be read is left out, with a warning on the others."""
    return _panel(_series_files(source, keys, WorkbookCache()))


def one_or_every_country(source: Sources, country: str | None, **keys: Any) -> Mapping[Any, Series]:
    """The series by country. Files that list several give them all, unless one is named."""
    files = _series_files(source, keys, WorkbookCache())
    every = len(files.listed_countries) > 1 if country is None else country.casefold() == "all"
    return _panel(files) if every else {country: _series(files, country)}


def _panel(files: "SeriesFiles") -> dict[str, Series]:
    panel, failures = {}, {}
    for country in files.countries():
        try:
            panel[country] = _series(files, country)
        except InputError as error:
            failures[country] = error
    if not panel:
        raise next(iter(failures.values()))
    left = tuple(
        warning("country", f"{name} is left out. {why}", place=name) for name, why in failures.items()
    )
    return {name: replace(series, note_records=series.note_records + left) for name, series in panel.items()}


def read(
    source: Sources | Project,
    *,
    annual: bool = False,
    country: str | None = None,
    as_written: Sequence[str] = (),
    read_as: Sequence[str] = (),
    cell: str | Sequence[str] | None = None,
    sheet: str | None = None,
    columns: Sequence[str] = (),
    costs: Sequence[str] = (),
    benefits: Sequence[str] = (),
    interpolate: bool | None = None,
    time: str | None = None,
    decimal: DecimalMark | None = None,
    dates: DateOrder | None = None,
    **keys: Any,
) -> "Reading":
    """How a file is understood: its times and columns, each line's role, and what is set aside.

    A panel, or a history that names no cost or benefit, is read as series, unless its workbook works out a
    present value. Anything else is cash flows.

    Parameters
    ----------
    source, cell, sheet, columns, costs, benefits, interpolate, time, decimal, dates, **keys
        As in `read_cashflows`.
    annual, country, as_written, read_as
        As in `read_series`.

    Returns
    -------
    Result
        With `times`, `columns` and `roles`. For cash flows, `project` records every guess.

    Examples
    --------
    >>> longrate.read(longrate.write_example("decommissioning")).roles["Care and maintenance"]
    'cost'
    """
    from longrate.project.reading.result import Reading, is_history

    keys |= {"sheet": sheet, "columns": columns, "time": time, "decimal": decimal, "dates": dates}
    keys = drop_unset(keys | {"cell": cell, "costs": costs, "benefits": benefits, "interpolate": interpolate})
    project, workbooks = project_of(source), WorkbookCache()
    reading = {key: value for key, value in keys.items() if key in ReadingKeys.model_fields}
    as_series = annual or country is not None or bool(as_written or read_as)
    as_flows = project is source or project.is_stored or bool(keys.keys() - {*reading, "strict"})
    if as_series and as_flows:
        raise InputError(
            f"{Setting('annual')}, {Setting('country')} and {Setting('as_written')} are for series; a "
            f"project, roles and {Setting('interpolate')} are for cash flows. Give settings of one kind."
        )
    try:
        files = None if as_flows else _series_files(source, reading, workbooks)  # type: ignore[arg-type]
    except InputError:
        if as_series:
            raise
        files = None
    if files and not as_series:
        as_series = is_history(files) and not _has_present_value(project.replace(**keys), workbooks)
    if files and as_series:
        result = Reading.of_series(
            _screened(_series(files, country), as_written, read_as, annual, False), files, annual
        )
        return result.require_settled() if keys.get("strict", True) else result
    return Reading.of_flows(_flows(project, keys, workbooks))


def _flows(project: Project, keys: dict[str, Any], workbooks: WorkbookCache) -> "ProjectFlows":
    from longrate.project.run import read_flows

    request = project.replace(**{key: value for key, value in keys.items() if key != "strict"})
    return read_flows(request, workbooks, strict=is_strict(project, keys.get("strict")))


def is_strict(project: Project, keyword: bool | None) -> bool:
    """Whether a call is strict. Its keyword is not put in the project, which may be saved."""
    return project.strict if keyword is None else Project(strict=keyword).strict


def _has_present_value(project: Project, workbooks: WorkbookCache) -> bool:
    """Whether a workbook's own formulas discount what it holds."""
    if not any(grid.formulas for book in workbooks.books.values() for grid in book.grids):
        return False
    try:
        return any(source.option.present_value for source in find_sources(project, workbooks, Remarks()))
    except InputError:
        return False


def project_of(source: Sources | Project) -> Project:
    """The project that a caller gives, or else a plain one with these files as its options."""
    if isinstance(source, Project):
        return source
    files = _files(source)
    if not any(map(is_project_file, files)):
        return Project(options=[{"file": file} for file in files])
    if len(files) > 1 or not isinstance(files[0], str | os.PathLike):
        raise InputError("A project file names its own files, so give it alone.")
    return load_project(files[0])


def drop_unset(keys: dict[str, Any]) -> dict[str, Any]:
    """The keywords that were given, and so override a project's."""
    return {key: value for key, value in keys.items() if not _is_unset(value)}


def _is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, tuple | list | dict) and not value)


def _files(source: Sources) -> list[Source | Labelled]:
    if isinstance(source, Mapping):
        return list(map(Labelled, map(str, source), each_source(list(source.values()))))
    return list(each_source(source))


def _series_files(source: Sources, keys: dict[str, Any], workbooks: WorkbookCache) -> "SeriesFiles":
    from longrate.files.reader import SeriesFiles

    hints = Hints(**dict(ReadingKeys(**keys)), purpose="series")
    books = [workbooks.open(file, hints) for file in _files(source)]
    with offering_cells(books, flows=False):
        return SeriesFiles(books, hints)


def _series(files: "SeriesFiles", country: str | None) -> Series:
    from longrate.files.extract.series import extract_series

    inputs = tuple(file for book in files.books for file in book.inputs)
    with offering_cells(files.books, flows=False):
        return extract_series(files.lines(country), files.remarks, inputs)


def _screened(
    series: Series, as_written: Sequence[str], read_as: Sequence[str], annual: bool, complete_only: bool
) -> Series:
    from longrate.analysis.fitting.levels import screened
    from longrate.analysis.fitting.statements import as_stated
    from longrate.files.extract.annual import averaged

    series = as_stated(series, as_written, read_as)
    series = averaged(series, complete_only=complete_only) if annual else series
    return replace(series, note_records=(*series.note_records, *screened(series)))
