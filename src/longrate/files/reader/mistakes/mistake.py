"""A mistake as a check reports it, and how its cells are named."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from longrate.core.text import listed, quoted
from longrate.files.cells.ranges import ranges_text
from longrate.files.checked import FindingKind
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.formulas.recalculation import Edits
from longrate.files.reader.present_values import captions


@dataclass(frozen=True)
class Mistake:
    """It has either the `edits` that mend it, or the `change` that mending it makes to one present value."""

    kind: FindingKind
    cells: Sequence[Address]
    text: str
    edits: Edits = field(default_factory=dict)
    change: float | None = None
    moves_times: bool = False  # It also throws out the times that the factors imply.


def place_of(cells: Iterable[Address]) -> str:
    """Cells as ranges, such as "Plan!C5:G5, B9"."""
    places = []
    for sheet, group in groupby(sorted(set(cells)), lambda cell: cell.sheet):
        on_sheet = list(group)
        rows, columns = {cell.row for cell in on_sheet}, {cell.column for cell in on_sheet}
        if len(rows) <= len(columns):
            lines = [
                ranges_text((x.column for x in on_sheet if x.row == row), row, across=True)
                for row in sorted(rows)
            ]
        else:
            lines = [
                ranges_text((x.row for x in on_sheet if x.column == column), column, across=False)
                for column in sorted(columns)
            ]
        places.append(f"{sheet}!{listed(','.join(lines).split(','), 4)}")
    return "; ".join(places)


def name_of_line(graph: FormulaGraph, cell: Address, across: bool) -> str:
    caption = captions.of_row(graph, cell) if across else captions.above(graph, cell)
    return caption.text if caption else ""


def described(graph: FormulaGraph, cells: Sequence[Address], across: bool) -> str:
    """Some cells with the names of their lines, such as "'Upkeep' (Plan!C5:G5)"."""
    firsts = {(cell.sheet, cell.row if across else cell.column): cell for cell in cells}.values()
    names = dict.fromkeys(filter(None, (name_of_line(graph, cell, across) for cell in firsts)))
    return f"{listed(map(quoted, names), 3)} ({place_of(cells)})" if names else place_of(cells)


def moved(cell: Address, across: bool, steps: int) -> Address:
    """The cell so many places along a row, or down a column."""
    return cell._replace(column=cell.column + steps) if across else cell._replace(row=cell.row + steps)


def place_along(cell: Address, across: bool) -> int:
    return cell.column if across else cell.row


def number_in(graph: FormulaGraph, cell: Address) -> float | None:
    """A cell's number. A date is none."""
    if isinstance(graph.sheet(cell.sheet).held(cell.row, cell.column), float):
        return graph.saved(cell)  # type: ignore[return-value]
    return None


def rate_text(rate: float) -> str:
    return f"{100 * rate:.4g}%"
