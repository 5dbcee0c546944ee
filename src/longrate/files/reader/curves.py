"""Which column of a file is a curve, and whether it holds factors, or spot, forward or par rates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding
from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, note, question
from longrate.core.settings import Setting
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
from longrate.files.reader.curve_times import ends_bands, tables_in, years_said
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

_Column = tuple[Layout, LineCells]


def infer_curve(
    book: Book,
    kind: CurveKind | None,
    unit: CurveUnit | None,
    compounding: Compounding | None,
    column: str | None = None,
    frequency: int | None = None,
) -> CurveLayout:
    """The arguments say what the headers do not, and factors win over rates."""
    layout = _choose(tables_in(book), kind, column, book.name)
    table, cells, where = layout.table, layout.cells, layout.place
    heading = " ".join((*cells.sections, cells.name, cells.unit))
    values = line_values(table, cells, flows=False)
    known = ~np.isnan(values)
    values, signs = values[known], percents(table.grid, table.rows(cells), cells.column)[known]
    if signs.any() and (not signs[values != 0].all() or unit == "fraction"):
        raise InputError(
            f"{where}: give all its values a % sign, or none, and no {Setting('curve_unit', 'fraction')}."
        )
    unit = "percent" if signs.any() else unit or _unit(heading)
    about = " ".join((heading, *table.titles, book.stem))
    layout = replace(
        layout,
        ends=table.ends,
        years_said=years_said(table.axis.heading),
        nominal=says_nominal(" ".join((heading, *table.titles, *_marks(layout)))),
        quoted_by_a_market=layout.kind == "par" or mentions(about, "curve_sources", "market"),
        notes=(*layout.notes, *_if_par(layout, told=bool(kind))),
    )
    if layout.kind == "factor":
        return replace(layout, unit="percent") if unit == "percent" and values.max(initial=0) > 2 else layout
    if layout.kind == "par":
        layout = _with_coupons(layout, frequency, compounding, [heading, *table.titles])
    else:
        layout = replace(layout, compounding=compounding or _compounding([heading, *table.titles], where))
    return replace(layout, unit=unit or _evident_unit(values, where, _largest(table) if column else 0))


def columns_in(book: Book) -> list[str]:
    """The names that could be given as the curve's column."""
    try:
        tables = tables_in(book)
    except InputError:
        return []
    return list(dict.fromkeys(table.name_of(line) for table in tables for line in table.lines))


def _marks(layout: CurveLayout) -> list[str]:
    """The word of a column that says "nominal" or "real" beside every value of the curve."""
    grid, rows = layout.table.grid, layout.table.rows(layout.cells)
    worded = np.flatnonzero((grid.kinds[rows] == TEXT).all(axis=0)).tolist()
    said = ({grid.text(row, column).lower() for row in rows} for column in worded)
    marks = pooled("curves", "nominal") | pooled("curves", "real")
    return [each.pop() for each in said if len(each) == 1 and each <= marks]


def _if_par(layout: CurveLayout, *, told: bool) -> list[Note]:
    """Rates whose heading says par or swap, and which are being read as something else."""
    cells = layout.cells
    headings = (cells.name, cells.unit, *cells.sections, *(() if _kind(cells) else layout.table.titles))
    text = " ".join(headings)
    if layout.kind in ("par", "factor") or not _says_par(text) or mentions(text, "curves", "zero"):
        return []
    fact = f"{layout.place} is headed as par or swap rates, but is read as {layout.kind} rates."
    if told:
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
    of_coupons = [text for text in texts if text is texts[0] or re.search(_word("coupons"), text.lower())]
    said = (n for text in of_coupons for key, n in _FREQUENCIES.items() if mentions(text, "curves", key))
    if frequency := frequency or (1 if compounding else next(said, None)):
        return replace(layout, frequency=frequency)
    fact = f"{layout.place} does not say how often its coupons are paid, and they are taken to be annual."
    answers = [
        answer("Annual", Setting("curve_frequency", 1)),
        answer("Half-yearly", Setting("curve_frequency", 2)),
    ]
    if mentions(" ".join(texts), "curve_sources", "half_yearly"):
        answers.reverse()
    return replace(layout, notes=(*layout.notes, question("curve-frequency", fact, answers)))


def _choose(tables: list[Layout], kind: CurveKind | None, column: str | None, file: str) -> CurveLayout:
    columns = _columns(tables, column, file)
    for wanted in [kind] if kind else _KINDS:
        rivals = [each for each in columns if _kind(each[1]) == wanted]
        if rivals:
            return _only_one(rivals, rivals, wanted, file)
    if not kind:
        raise _kind_not_stated(columns, file)
    rivals = [each for each in columns if column or _open_to(kind, each[1])]
    if not rivals:
        raise InputError(
            f"{file} has no {kind} column, only {_names(columns)}. Leave out {Setting('curve_kind')}, or "
            f"give {Setting('curve_column')}."
        )
    rates = [each for each in rivals if re.search(f"{_word('rates')}|%", each[1].name.lower())]
    return _only_one(rates or rivals, rivals, kind, file)


def _columns(tables: list[Layout], name: str | None, file: str) -> list[_Column]:
    """Those that could be the curve: all but other times, or those of the user's `name`."""
    columns = [(table, line) for table in tables for line in table.lines if not ends_bands(line.name)]
    if name is None:
        return [each for each in columns if not is_time_heading(each[1].name)] or columns
    require_columns(lines := [line for _, line in columns], [name], file)
    named = chosen(lines, [name])
    return [(table, line) for table, line in columns if line in named]


def _names(columns: list[_Column]) -> str:
    return listed(quoted(table.name_of(line)) for table, line in columns)


def _only_one(likeliest: list[_Column], rivals: list[_Column], kind: CurveKind, file: str) -> CurveLayout:
    if len(likeliest) > 1:
        settings = str(Setting("curve_column"))
        if len({table.grid.sheet for table, _ in likeliest}) > 1:
            settings += f" and {Setting('curve_sheet')}"
        raise InputError(
            f"{file} has several columns that could be the curve: {_names(likeliest)}. Keep only one, or "
            f"choose with {settings}."
        )
    layout = CurveLayout(*likeliest[0], kind)
    if not (others := [each for each in rivals if each is not likeliest[0]]):
        return layout
    fact = f"{layout.place} is taken to be the curve, and not {_names(others)}."
    names = dict.fromkeys(line.name for _, line in (likeliest[0], *others[:5]) if line.name)
    answers = [answer(quoted(name), Setting("curve_column", name)) for name in names]
    return replace(layout, notes=(question("curve-column", fact, answers),))


def _kind_not_stated(columns: list[_Column], file: str) -> InputError:
    message = (
        f"{file} does not say whether {_names(columns)} holds factors, spot rates or forward rates. Give "
        f"{Setting('curve_kind')}: factor, spot, forward or par; for rates, also "
        f"{Setting('curve_compounding')}."
    )
    if len(columns) > 1:
        message += f" Choose the column with {Setting('curve_column')}."
    return InputError(message)


def _open_to(kind: CurveKind, line: LineCells) -> bool:
    """Whether the user's word for the kind can stand against its heading."""
    return _kind(line) in (None, "par") or (kind == "par" and _says_par(line.name))


def _says_par(text: str) -> bool:
    return bool(re.search(_KINDS["par"], " ".join(words(text))))


def _kind(line: LineCells) -> CurveKind | None:
    """Swaps are also the source of curves of every other kind, so any other word wins."""
    texts = [" ".join(words(text)) for text in (line.name, *reversed(line.sections))]
    said = [kind for text in texts for kind, pattern in _KINDS.items() if re.search(pattern, text)]
    return min(said, key=lambda kind: kind == "par", default=None)


def _unit(heading: str) -> CurveUnit | None:
    if mentions(heading, "curves", "basis_points"):
        return "bp"
    if says_percent(heading):
        return "percent"
    return "fraction" if mentions(heading, "curves", "fraction") else None


def _largest(table: Layout) -> float:
    """Of all its columns: if one is plainly in percent, a column of low rates may be so too."""
    return max(np.nan_to_num(np.abs(table.grid.plain[table.rows(x), x.column])).max() for x in table.lines)


def _evident_unit(rates: Floats, where: str, largest: float) -> CurveUnit:
    """Bare rates are settled only where the other reading is absurd: 100% a year, or never 0.1%."""
    size = np.abs(rates).max(initial=0)
    if 0.1 <= size < 1 or size < 1 <= largest:
        raise InputError(
            f"{where}: {size:g} could be {size:g}% or {size * 100:g}%. Give {Setting('curve_unit')}: percent "
            "or fraction."
        )
    return "percent" if size >= 1 else "fraction"


def _compounding(texts: Sequence[str], where: str) -> Compounding:
    """The first text is the column's heading. A title counts only if it speaks of compounding."""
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
