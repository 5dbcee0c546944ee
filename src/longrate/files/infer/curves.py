"""Which column of a file is a curve, and whether it holds factors, spot rates or forward rates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding, checked
from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.files.cells.books import Book
from longrate.files.cells.grid import TEXT
from longrate.files.extract.amounts import line_values, percents
from longrate.files.hints import Hints
from longrate.files.infer.flows.workings import FACTOR
from longrate.files.infer.tables import infer
from longrate.files.layout import CurveKind, CurveLayout, CurveUnit, Layout, LineCells
from longrate.files.remarks import Remarks
from longrate.files.units import says_nominal, says_percent
from longrate.files.words import listed, quoted, words

_KINDS: dict[CurveKind, re.Pattern[str]] = {
    "factor": re.compile(rf"{FACTOR.pattern}|\bfactors?\b"),
    "forward": re.compile(r"\b(forwards?|fwd)\b"),
    "spot": re.compile(r"\b(spot|zero)\b"),
}
_COMPOUNDINGS: dict[Compounding, re.Pattern[str]] = {
    "continuous": re.compile(r"\bcontinuous(ly)?\b"),
    "annual": re.compile(r"(?<!semi )\b(annual|annually)\b"),
}
_FROM = re.compile(r"(years? )?(from|start|first|von|ab|de|desde)( (year|maturity|jahr|annee|ano)s?)?")
_TO = re.compile(r"(years? )?(to|until|up to|end|last|bis|a|hasta)( (year|maturity|jahr|annee|ano)s?)?")
_BASIS_POINTS = re.compile(r"\b(bps?|pb|basis ?(points?|punkte?n?)|points de base|puntos basicos)\b")


def infer_curve(
    book: Book, kind: CurveKind | None, unit: CurveUnit | None, compounding: Compounding | None
) -> CurveLayout:
    """The arguments say what the headers do not, and factors win over rates."""
    if kind not in (None, *_KINDS) or unit not in (None, *get_args(CurveUnit)):
        raise InputError(
            "kind must be 'factor', 'spot' or 'forward', and unit 'percent', 'fraction' or 'bp'."
        )
    start = _start_heading(book)
    tables = infer(book, Hints(time=start), Remarks())
    layout = CurveLayout(*_choose(tables, kind, book.name))
    layout = replace(layout, ends=_band_ends(layout.table) if start else layout.table.ends)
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
    layout = replace(layout, nominal=bool(says_nominal(" ".join((heading, *table.titles)))))
    if layout.kind == "factor":
        return replace(layout, unit="percent") if unit == "percent" and values.max(initial=0) > 2 else layout
    compounding = checked(compounding) if compounding else _compounding([heading, *table.titles], where)
    return replace(layout, compounding=compounding, unit=unit or _evident_unit(values, where))


def _start_heading(book: Book) -> str | None:
    """The heading "From" of a table of bands, if "To" follows it."""
    for grid in (side for each in book.grids for side in (each, each.turned())):
        for row, column in np.argwhere(grid.kinds[:30, :-1][:, :30] == TEXT).tolist():
            if _says(_FROM, grid.text(row, column)) and _says(_TO, grid.text(row, column + 1)):
                return grid.text(row, column)
    return None


def _band_ends(table: Layout) -> Floats:
    """The column after the times. The last band is open if its end is no number."""
    grid, rows, column = table.grid, table.axis.rows, table.axis.column + 1
    ends = grid.plain[rows, column].copy()
    for at in np.flatnonzero(np.isnan(ends)).tolist():
        if table.years[at] < table.years.max() or any(map(str.isdigit, grid.text(rows[at], column))):
            raise InputError(f"{grid.place(rows[at], column)}: give the band's last year as a number.")
    return np.nan_to_num(ends, nan=np.inf)


def _says(pattern: re.Pattern[str], heading: str) -> bool:
    return bool(pattern.fullmatch(" ".join(words(heading))))


def _choose(tables: list[Layout], kind: CurveKind | None, file: str) -> tuple[Layout, LineCells, CurveKind]:
    columns = [(table, line, _kind(line)) for table in tables for line in table.lines]
    columns = [each for each in columns if not _says(_TO, each[1].name)]
    for wanted in [kind] if kind else _KINDS:
        found = [(table, line) for table, line, said in columns if said == wanted]
        if kind and not found:
            found = [(table, line) for table, line, said in columns if said is None]
            found = [each for each in found if re.search("rate|yield|%", each[1].name.lower())] or found
        if len(found) > 1:
            names = listed(quoted(table.name_of(line)) for table, line in found)
            raise InputError(f"{file} has several columns that could be the curve: {names}. Keep only one.")
        if found:
            return *found[0], wanted
    names = listed(quoted(table.name_of(line)) for table, line, _ in columns)
    if kind:
        raise InputError(f"{file} has no {kind} column, only {names}. Leave out {Setting('curve_kind')}.")
    raise InputError(
        f"{file} does not say whether {names} holds factors, spot rates or forward rates. Give "
        f"{Setting('curve_kind')}: factor, spot or forward."
    )


def _kind(line: LineCells) -> CurveKind | None:
    texts = (" ".join(words(text)) for text in (line.name, *reversed(line.sections)))
    return next((kind for text in texts for kind, pattern in _KINDS.items() if pattern.search(text)), None)


def _unit(heading: str) -> CurveUnit | None:
    if _BASIS_POINTS.search(" ".join(words(heading))):
        return "bp"
    if says_percent(heading):
        return "percent"
    return "fraction" if {"fraction", "decimal"}.intersection(words(heading)) else None


def _evident_unit(rates: Floats, where: str) -> CurveUnit:
    """Bare rates are settled only where the other reading is absurd: 100% a year, or never 0.1%."""
    size = np.abs(rates).max(initial=0)
    if 0.1 <= size < 1:
        raise InputError(
            f"{where}: {size:g} could be {size:g}% or {size * 100:g}%. Give {Setting('curve_unit')}: percent "
            "or fraction."
        )
    return "percent" if size >= 1 else "fraction"


def _compounding(texts: Sequence[str], where: str) -> Compounding:
    for text in texts:
        for compounding, pattern in _COMPOUNDINGS.items():
            if pattern.search(" ".join(words(text))) and (text is texts[0] or "compound" in text.lower()):
                return compounding
    raise InputError(
        f"{where}: the file does not say how its rates compound. Give {Setting('curve_compounding')}: "
        "annual or continuous."
    )
