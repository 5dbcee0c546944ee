"""Which column of a file is a curve, and whether it holds factors, or spot, forward or par rates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import product
from typing import NamedTuple, get_args

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, to_continuous
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, note, question
from longrate.core.settings import Setting
from longrate.core.timing import Label
from longrate.files.cells.books import Book
from longrate.files.cells.grid import TEXT
from longrate.files.extract.amounts import line_values, percents
from longrate.files.headings import is_time_heading, mentions
from longrate.files.layout import (
    CurveKind,
    CurveLayout,
    CurveUnit,
    Layout,
    LineCells,
    chosen,
    require_columns,
)
from longrate.files.reader.curve_times import ends_bands, tables_in, years_by_heading
from longrate.files.reader.dated_curves import DatedCurves, dated_curves_in
from longrate.files.units import says_nominal, says_percent
from longrate.files.vocabularies import any_of, pooled
from longrate.files.words import listed, quoted, words

_word = partial(any_of, "curves")
_KINDS: dict[CurveKind, str] = {
    "factor": rf"\b{_word('factor')}\b|^{_word('factor_alone')}$",
    "forward": rf"\b{_word('forward')}\b",
    "spot": rf"\b{_word('spot')}\b",
    "par": rf"\b(?!{_word('not_par')}\b){_word('par')}\b",
}
_FREQUENCIES = {"half_yearly": 2, "quarterly": 4, "annual": 1}


class _Candidate(NamedTuple):
    """A column that may be the curve."""

    table: Layout
    line: LineCells


def infer_curve(
    book: Book,
    kind: CurveKind | None,
    unit: CurveUnit | None,
    compounding: Compounding | None,
    column: str | None = None,
    frequency: int | None = None,
    valued_at: Label | None = None,
) -> CurveLayout:
    """Find a file's curve. The arguments give what its headings do not, and factors win over rates."""
    if dated := dated_curves_in(book):
        layout = _choose_date(dated, kind, column, valued_at if isinstance(valued_at, date) else None)
    else:
        layout = _choose(tables_in(book), kind, column, book.name)
    if not (kind or column) and (rates := _rates_behind_factors(layout)):
        layout, unit, compounding = rates, unit or rates.unit, compounding or rates.compounding
    texts = _texts_over(layout)
    if layout.kind == "forward" and mentions(" ".join(texts), "curves", "instantaneous"):
        raise InputError(
            f"{layout.place} holds instantaneous forward rates, which do not fix the rates between their "
            "maturities. Use the spot rates that are published with them."
        )
    values = line_values(layout.table, layout.cells, flows=False)
    unit = "percent" if _has_percent_signs(layout, values, unit) else unit or _unit_in_heading(texts[0])
    values = values[~np.isnan(values)]
    layout = _as_headed(layout, texts, book.stem, kind_is_given=bool(kind))
    if layout.kind == "factor":
        return replace(layout, unit="percent") if unit == "percent" and values.max(initial=0) > 2 else layout
    if layout.kind == "par":
        layout = _with_coupons(layout, frequency, compounding, texts)
    else:
        layout = replace(layout, compounding=compounding or _compounding(texts, layout.place))
    if unit is None:
        is_one_of_many = column or layout.is_dated
        unit = _evident_unit(values, layout.place, _largest_in(layout.table) if is_one_of_many else 0)
    return replace(layout, unit=unit)


def _texts_over(layout: CurveLayout) -> list[str]:
    """The curve's own heading, and then its table's titles."""
    cells = layout.cells
    return [" ".join((*cells.sections, cells.name, cells.unit)), *layout.table.titles]


def _as_headed(layout: CurveLayout, texts: Sequence[str], stem: str, *, kind_is_given: bool) -> CurveLayout:
    """With what the headings, and the `stem` of the file's name, say of its years, prices and source."""
    names_a_market = mentions(" ".join((*texts, stem)), "curve_sources", "market")
    return replace(
        layout,
        ends=layout.table.ends,
        years_by_heading="up-to" if layout.is_dated else years_by_heading(layout.table.axis.heading),
        nominal=says_nominal(" ".join((*texts, *_price_words(layout)))),
        quoted_by_a_market=layout.kind == "par" or names_a_market,
        notes=(*layout.notes, *_notes_if_headed_par(layout, kind_is_given=kind_is_given)),
    )


def _rates_behind_factors(layout: CurveLayout) -> CurveLayout | None:
    """In a table of bands, the forward rates that give its factors at the bands' ends, if a column does.

    That is how longrate writes a stepped table. The factors also settle how the rates compound.
    """
    table = layout.table
    if layout.kind != "factor" or table.ends is None or not np.isfinite(table.ends).all():
        return None
    factors, lengths = line_values(table, layout.cells, flows=False), np.diff(table.ends, prepend=0)
    for line, compounding in product(table.lines, get_args(Compounding)):
        rates = table.grid.floats[table.rows(line), line.column]
        if len(rates) != len(factors) or not (np.abs(rates) < 1).all():
            continue
        if np.allclose(np.exp(-np.cumsum(lengths * to_continuous(rates, compounding))), factors, 1e-9, 0):
            return replace(layout, cells=line, kind="forward", compounding=compounding)
    return None


def _has_percent_signs(layout: CurveLayout, values: Floats, unit: CurveUnit | None) -> bool:
    """Whether the values are written with % signs. Any but a zero that then lacks one is refused."""
    table, cells, known = layout.table, layout.cells, ~np.isnan(values)
    signs = percents(table.grid, table.rows(cells), cells.column)[known]
    if signs.any() and (not signs[values[known] != 0].all() or unit == "fraction"):
        raise InputError(
            f"{layout.place}: give all its values a % sign, or none, and no "
            f"{Setting('curve_unit', 'fraction')}."
        )
    return bool(signs.any())


def columns_in(book: Book) -> list[str]:
    """The names that could be given as the curve's column."""
    try:
        tables = [each.table for each in dated_curves_in(book)] or tables_in(book)
    except InputError:
        return []
    return list(dict.fromkeys(table.name_of(line) for table in tables for line in table.lines))


def _price_words(layout: CurveLayout) -> list[str]:
    """The word of any column that has "nominal" or "real" beside every value of the curve."""
    grid, rows = layout.table.grid, layout.table.rows(layout.cells)
    known = pooled("curves", "nominal") | pooled("curves", "real")
    price_words: list[str] = []
    for column in np.flatnonzero((grid.kinds[rows] == TEXT).all(axis=0)).tolist():
        texts = {grid.text(row, column).lower() for row in rows}
        if len(texts) == 1 and texts <= known:
            price_words += texts
    return price_words


def _notes_if_headed_par(layout: CurveLayout, *, kind_is_given: bool) -> list[Note]:
    """Point out rates whose heading says par or swap, if they are being read as something else."""
    cells = layout.cells
    headings = [cells.name, cells.unit, *cells.sections]
    if _kind_in_heading(cells) is None:
        headings += layout.table.titles
    text = " ".join(headings)
    if layout.kind in ("par", "factor") or not _says_par(text) or mentions(text, "curves", "zero"):
        return []
    fact = f"{layout.place} is headed as par or swap rates, but is read as {layout.kind} rates."
    if kind_is_given:
        return [note("curve-par", fact)]
    answers = [
        answer("Par rates, the coupons of swaps or bonds", Setting("curve_kind", "par")),
        answer(f"{layout.kind.capitalize()} rates", Setting("curve_kind", layout.kind)),
    ]
    return [question("curve-par", fact, answers)]


def _with_coupons(
    layout: CurveLayout, frequency: int | None, compounding: Compounding | None, texts: Sequence[str]
) -> CurveLayout:
    if compounding == "continuous" or layout.ends is not None:
        raise InputError(
            f"{layout.place}: a par rate is the coupon of one maturity, so it is neither continuous nor for "
            f"a band of years. Check {Setting('curve_kind')} and {Setting('curve_compounding')}."
        )
    if not frequency:
        frequency = 1 if compounding else _stated_frequency(texts)
    if frequency:
        return replace(layout, frequency=frequency)
    fact = f"{layout.place} does not say how often its coupons are paid, and they are taken to be annual."
    answers = [
        answer("Annual", Setting("curve_frequency", 1)),
        answer("Half-yearly", Setting("curve_frequency", 2)),
    ]
    if mentions(" ".join(texts), "curve_sources", "half_yearly"):
        answers.reverse()
    return replace(layout, notes=(*layout.notes, question("curve-frequency", fact, answers)))


def _stated_frequency(texts: Sequence[str]) -> int | None:
    """How often coupons are paid, by the heading, which comes first, or by a title about coupons."""
    heading, *titles = texts
    for text in (heading, *(title for title in titles if re.search(_word("coupons"), title.lower()))):
        for key, frequency in _FREQUENCIES.items():
            if mentions(text, "curves", key):
                return frequency
    return None


def _choose_date(
    sheets: list[DatedCurves], kind: CurveKind | None, column: str | None, valued_at: date | None
) -> CurveLayout:
    dated, file = sheets[0], sheets[0].table.grid.file
    if len(sheets) > 1:
        names = listed(quoted(each.table.grid.sheet) for each in sheets)
        raise InputError(
            f"{file} has curves on several sheets: {names}. Choose with {Setting('curve_sheet')}."
        )
    line, notes = dated.named(column) if column else dated.at(valued_at)
    stated = _kind_in_heading(line)
    if kind and not _may_be_read_as(kind, line):
        raise InputError(
            f"{dated.table.grid.name} is headed as a {stated} curve, not {kind}. Leave out "
            f"{Setting('curve_kind')}."
        )
    if not (kind := kind or stated):
        raise InputError(
            f"{file} has a curve for each date, but does not say what its numbers are. Give "
            f"{Setting('curve_kind')}: factor, spot, forward or par. The US Treasury's daily yields are "
            "par rates."
        )
    return CurveLayout(dated.table, line, kind, is_dated=True, notes=notes)


def _choose(tables: list[Layout], kind: CurveKind | None, column: str | None, file: str) -> CurveLayout:
    columns = _columns(tables, column, file)
    preferred_kinds = [kind] if kind else list(_KINDS)
    for wanted in preferred_kinds:
        rivals = [candidate for candidate in columns if _kind_in_heading(candidate.line) == wanted]
        if wanted == "factor":  # Those beside bands, as in longrate's own workbooks, are only workings.
            rivals = [candidate for candidate in rivals if not _is_in_bands(candidate.table)] or rivals
        if rivals:
            return _only_one(rivals, rivals, wanted, file)
    if not kind:
        raise _kind_not_stated(columns, file)
    rivals = [candidate for candidate in columns if column or _may_be_read_as(kind, candidate.line)]
    if not rivals:
        raise InputError(
            f"{file} has no {kind} column, only {_names(columns)}. Leave out {Setting('curve_kind')}, or "
            f"give {Setting('curve_column')}."
        )
    rates = [
        candidate for candidate in rivals if re.search(f"{_word('rates')}|%", candidate.line.name.lower())
    ]
    return _only_one(rates or rivals, rivals, kind, file)


def _is_in_bands(table: Layout) -> bool:
    return any(ends_bands(line.name) for line in table.lines)


def _columns(tables: list[Layout], name: str | None, file: str) -> list[_Candidate]:
    """The columns that could be the curve: those of the user's `name`, or else all but other times."""
    columns = [
        _Candidate(table, line) for table in tables for line in table.lines if not ends_bands(line.name)
    ]
    if name is None:
        return [candidate for candidate in columns if not is_time_heading(candidate.line.name)] or columns
    require_columns(lines := [line for _, line in columns], [name], file)
    named = chosen(lines, [name])
    return [candidate for candidate in columns if candidate.line in named]


def _names(columns: list[_Candidate]) -> str:
    return listed(quoted(table.name_of(line)) for table, line in columns)


def _only_one(
    likeliest: list[_Candidate], rivals: list[_Candidate], kind: CurveKind, file: str
) -> CurveLayout:
    """The one likeliest column, with a question if it has `rivals`. Several are refused."""
    if len(likeliest) > 1:
        settings = str(Setting("curve_column"))
        if len({table.grid.sheet for table, _ in likeliest}) > 1:
            settings += f" and {Setting('curve_sheet')}"
        raise InputError(
            f"{file} has several columns that could be the curve: {_names(likeliest)}. Keep only one, or "
            f"choose with {settings}."
        )
    layout = CurveLayout(*likeliest[0], kind)
    if not (others := [candidate for candidate in rivals if candidate is not likeliest[0]]):
        return layout
    fact = f"{layout.place} is taken to be the curve, and not {_names(others)}."
    names = dict.fromkeys(line.name for _, line in (likeliest[0], *others[:5]) if line.name)
    answers = [answer(quoted(name), Setting("curve_column", name)) for name in names]
    return replace(layout, notes=(question("curve-column", fact, answers),))


def _kind_not_stated(columns: list[_Candidate], file: str) -> InputError:
    message = (
        f"{file} does not say whether {_names(columns)} holds factors, spot rates or forward rates. Give "
        f"{Setting('curve_kind')}: factor, spot, forward or par; for rates, also "
        f"{Setting('curve_compounding')}."
    )
    if len(columns) > 1:
        message += f" Choose the column with {Setting('curve_column')}."
    return InputError(message)


def _may_be_read_as(kind: CurveKind, line: LineCells) -> bool:
    """Whether a column can be of the kind that the user gives, for all that its heading says."""
    return _kind_in_heading(line) in (None, "par") or (kind == "par" and _says_par(line.name))


def _says_par(text: str) -> bool:
    return bool(re.search(_KINDS["par"], " ".join(words(text))))


def _kind_in_heading(line: LineCells) -> CurveKind | None:
    """The kind that a column is headed as.

    Swaps are also the source of curves of every other kind, so "Swap spot rate" is a spot rate.
    """
    texts = [" ".join(words(text)) for text in (line.name, *reversed(line.sections))]
    kinds = [kind for text in texts for kind, pattern in _KINDS.items() if re.search(pattern, text)]
    return min(kinds, key=lambda kind: kind == "par", default=None)


def _unit_in_heading(heading: str) -> CurveUnit | None:
    if mentions(heading, "curves", "basis_points"):
        return "bp"
    if says_percent(heading):
        return "percent"
    return "fraction" if mentions(heading, "curves", "fraction") else None


def _largest_in(table: Layout) -> float:
    """The largest number in any column. If one column is plainly in percent, one of low rates may be too."""
    return max(np.nan_to_num(np.abs(table.grid.floats[table.rows(x), x.column])).max() for x in table.lines)


def _evident_unit(rates: Floats, where: str, largest: float) -> CurveUnit:
    """The unit of bare rates, which is settled only where the other is absurd: 100% a year, or never 0.1%."""
    size = np.abs(rates).max(initial=0)
    could_be_either = size < 1 and (size >= 0.1 or largest >= 1)
    if could_be_either:
        raise InputError(
            f"{where}: {size:g} could be {size:g}% or {size * 100:g}%. Give {Setting('curve_unit')}: percent "
            "or fraction."
        )
    return "percent" if size >= 1 else "fraction"


def _compounding(texts: Sequence[str], where: str) -> Compounding:
    """How the rates compound, by the heading, which comes first, or by a title about compounding."""
    titles = (text for text in texts[1:] if re.search(_word("compounding"), text.lower()))
    for text in (texts[0], *titles):
        if mentions(text, "curves", "continuous"):
            return "continuous"
        if mentions(text, "curves", "annual") and not mentions(text, "curves", "half_yearly"):
            return "annual"
    raise InputError(
        f"{where}: the file does not say how its rates compound. Give {Setting('curve_compounding')}: "
        "annual or continuous."
    )
