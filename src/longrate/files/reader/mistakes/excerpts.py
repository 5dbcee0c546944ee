"""The cells of a finding, with enough of their sheet around them to be recognised."""

from collections.abc import Sequence
from datetime import date

from longrate.core.formatting import show
from longrate.files.cells.grid import Percent
from longrate.files.checked import Excerpt, ShownCell
from longrate.files.reader.formulas.copies import formula_text
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.mistakes.labels import LabelFinder
from longrate.files.reader.present_values import captions

_MOST_SHEETS = 3
_MOST_ROWS, _MOST_COLUMNS = 12, 8
_LONGEST_TEXT = 60


def excerpts_of(cells: Sequence[Address], finder: LabelFinder) -> tuple[Excerpt, ...]:
    by_sheet: dict[str, list[Address]] = {}
    for cell in cells:
        by_sheet.setdefault(cell.sheet, []).append(cell)
    return tuple(_excerpt(on_sheet, finder) for on_sheet in list(by_sheet.values())[:_MOST_SHEETS])


def _excerpt(cells: Sequence[Address], finder: LabelFinder) -> Excerpt:
    graph, sheet = finder.graph, cells[0].sheet
    rows = _around([cell.row for cell in cells], _MOST_ROWS)
    columns = _around([cell.column for cell in cells], _MOST_COLUMNS)
    for cell in (cells[0], cells[len(cells) // 2]):
        rows |= {labels.line for labels in finder.over(cell, True)[:1]}
        columns |= {labels.line for labels in finder.over(cell, False)[:1]}
        if beside := captions.of_row(graph, cell):
            columns.add(beside.cell.column)
        if finder.over(cell, False) and (above := captions.above(graph, cell)):
            rows.add(above.cell.row)
    marked = set(cells)
    left_out = sum(cell.row not in rows or cell.column not in columns for cell in marked)
    shown = [
        [_shown(finder, cell := Address(sheet, row, column), cell in marked) for column in sorted(columns)]
        for row in sorted(rows)
    ]
    return Excerpt(sheet, sorted(rows), sorted(columns), shown, left_out)


def _around(places: Sequence[int], most: int) -> set[int]:
    """The first few rows or columns of some cells, each with its neighbours."""
    distinct = list(dict.fromkeys(places))
    reach = 2 if len(distinct) < 3 else 1
    chosen: set[int] = set()
    for place in distinct:
        if len(chosen) >= most - 1:
            break
        chosen.update(range(max(place - reach, 1), place + reach + 1))
    return chosen


def _shown(finder: LabelFinder, cell: Address, is_marked: bool) -> ShownCell:
    graph = finder.graph
    return ShownCell(
        cell_text(finder, cell), formula_text(graph, cell) if graph.has_formula(cell) else "", is_marked
    )


def cell_text(finder: LabelFinder, cell: Address) -> str:
    graph = finder.graph
    held = graph.sheet(cell.sheet).held(cell.row, cell.column)
    if isinstance(held, Percent):
        return f"{held:.4g}%"
    if isinstance(held, float):
        if finder.through(cell, True) or finder.through(cell, False):
            return f"{held:.6g}"
        return f"{held:,.0f}" if held % 1 == 0 and abs(held) < 1e15 else show(held, "money")
    return held.isoformat() if isinstance(held, date) else captions.text_in(graph, cell)[:_LONGEST_TEXT]
