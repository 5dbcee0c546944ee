"""From a present value's flows to its lines: a net flow is split into the lines that it adds and subtracts.

One cell's formula proposes the split for its whole row, and the saved numbers show for which cells it holds.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.reader.formulas.expressions import Address, Area
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.flows import Flow, as_flows, by_line, directions_of, line_of
from longrate.files.reader.present_values.pieces import Piece, Sums

_MOST_LEVELS = 30
"""Of subtotals. Below them, a line stays whole."""
_SAMPLED = 7
"""So many of a line's cells decide whether it is a total."""

FLOWS = np.dtype([(name, float) for name in ("at", "value", "weight", "periods", "factor", "ways")])
"""The fields of a `Flow`. `at` is its column where time runs across, and otherwise its row."""


@dataclass(frozen=True, eq=False)
class Strand:
    """Flows that stand in one row, or in one column."""

    sheet: str
    across: bool
    place: int  # That row or column.
    flows: np.ndarray
    is_whole: bool = True  # Otherwise each is only a part of its cell's formula.

    def cell(self, index: int) -> Address:
        at = int(self.flows["at"][index])
        return Address(self.sheet, self.place, at) if self.across else Address(self.sheet, at, self.place)

    def flow(self, index: int) -> Flow:
        _, value, weight, periods, factor, ways = self.flows[index].tolist()
        return Flow(self.cell(index), value, weight, periods, factor, int(ways), self.is_whole)

    def only(self, chosen: np.ndarray) -> "Strand":
        return replace(self, flows=self.flows[chosen])

    @property
    def is_one_cell(self) -> bool:
        return bool((self.flows["at"] == self.flows["at"][0]).all())


@dataclass(eq=False)
class TracedLine:
    name: str  # Empty if it has none.
    unit: str
    strands: list[Strand] = field(default_factory=list)

    @cached_property
    def flows(self) -> np.ndarray:
        return np.concatenate([strand.flows for strand in self.strands])

    @property
    def total(self) -> float:
        """What it adds to the present value, before discounting."""
        return float(self.flows["weight"] @ self.flows["value"])


def lines_of(flows: Sequence[Flow], graph: FormulaGraph) -> list[TracedLine]:
    """The lines, in the workbook's order. Those with no amounts, and those that cancel, are left out."""
    splitter, finished = _LineSplitter(graph), list[Strand]()
    strands = _merged(_as_strands(flows, {}, graph))
    for _ in range(_MOST_LEVELS):
        deeper: list[Strand] = []
        for strand in strands:
            if strand.is_whole and splitter.is_total(strand):
                deeper += splitter.parts(strand)
            else:
                finished.append(strand)
        if not (strands := _merged(deeper)):
            break
    kept = (strand.only(np.abs(strand.flows["weight"]) > 1e-12) for strand in _merged([*finished, *strands]))
    return _named([strand for strand in kept if strand.flows["value"].any()], graph)


def _as_strands(flows: Sequence[Flow], known: dict[Address, bool], graph: FormulaGraph) -> Iterator[Strand]:
    directions = directions_of(flows, known, graph)
    for is_whole in (True, False):
        for line in by_line((x for x in flows if x.is_whole_cell == is_whole), directions).values():
            (sheet, row, column), across = line[0].cell, directions[line[0].cell]
            fields = [(flow.cell.column if across else flow.cell.row, *flow[1:6]) for flow in line]
            yield Strand(sheet, across, row if across else column, np.array(fields, FLOWS), is_whole)


def _merged(strands: Iterable[Strand]) -> list[Strand]:
    """One strand for each row or column, in which the ways to one cell at one time are added up."""
    groups = defaultdict[object, list[Strand]](list)
    for strand in strands:
        groups[strand.sheet, strand.across, strand.place, strand.is_whole].append(strand)
    return [
        replace(group[0], flows=_added(np.concatenate([x.flows for x in group]))) for group in groups.values()
    ]


def _added(flows: np.ndarray) -> np.ndarray:
    if (np.diff(flows["at"]) > 0).all():
        return flows
    keys = np.column_stack([flows["at"], flows["periods"], flows["factor"].round(14), flows["value"]])
    _, firsts, groups = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    added = flows[firsts]
    added["weight"], added["ways"] = (np.bincount(groups.ravel(), flows[key]) for key in ("weight", "ways"))
    return added


def _named(strands: Sequence[Strand], graph: FormulaGraph) -> list[TracedLine]:
    """Cells with one caption make a line, so two tables that share a column stay apart."""
    order = {name: at for at, name in enumerate(graph.sheet_names.values())}
    lines: dict[object, TracedLine] = {}

    def reading_order(strand: Strand) -> tuple[int, int, int, float]:
        row = strand.place if strand.across else 0  # Columns come before rows.
        return order[strand.sheet], row, strand.place, strand.flows["at"][0]

    for strand in sorted(strands, key=reading_order):
        for caption, part in _by_caption(strand, graph):
            key = caption.cell if caption else line_of(strand.cell(0), strand.across)
            fresh = TracedLine(caption.text, caption.unit) if caption else TracedLine("", "")
            lines.setdefault(key, fresh).strands.append(part)
    return [line for line in lines.values() if line.flows["value"].any()]


def _by_caption(strand: Strand, graph: FormulaGraph) -> list[tuple[captions.Caption | None, Strand]]:
    find = captions.of_row if strand.across else captions.above
    first, left = find(graph, strand.cell(0)), captions.beside(graph, strand.cell(0))
    if strand.is_one_cell and left and (first is None or left.cell.column == strand.cell(0).column - 1):
        return [(captions.of_row(graph, strand.cell(0)), strand)]  # It stands alone, beside its name.
    if first == find(graph, strand.cell(-1)):
        return [(first, strand)]
    by_cell = [find(graph, strand.cell(index)) for index in range(len(strand.flows))]
    return [
        (caption, strand.only(np.array([x == caption for x in by_cell])))
        for caption in dict.fromkeys(by_cell)
    ]


class _LineSplitter:
    def __init__(self, graph: FormulaGraph) -> None:
        self.graph, self.sums = graph, Sums(graph)

    def is_total(self, strand: Strand) -> bool:
        """Whether most of its cells are sums of other lines. One year's formula makes no total."""
        filled = np.flatnonzero(strand.flows["value"])

        def sums_among(indices: np.ndarray) -> list[bool]:
            cells = dict.fromkeys(map(strand.cell, indices))
            return [self.graph.has_formula(cell) and self._is_sum(cell, strand) for cell in cells]

        sums = sums_among(filled[[len(filled) // 2, -1]]) if filled.size else []
        if len(set(sums)) > 1:  # The middle cell and the last disagree.
            sums = sums_among(filled[:: len(filled) // _SAMPLED + 1])
        return 0 < len(sums) <= 2 * sum(sums)

    def parts(self, strand: Strand) -> Iterator[Strand]:
        """The strands that a total adds up. A cell that is no sum stays in the line, unless it is a copy."""
        odd: list[Flow] = []
        waiting = strand
        while len(waiting.flows):
            flow = waiting.flow(0)
            source, pieces = self.sums.of(flow.cell)
            holds = np.arange(len(waiting.flows)) == 0
            if self._is_sum(flow.cell, strand):
                if together := self._for_all(waiting, pieces):
                    holds, parts = together
                    yield from parts
                else:
                    odd += as_flows(flow, pieces)
            elif line_of(source, strand.across) != line_of(flow.cell, strand.across):
                odd += as_flows(flow._replace(cell=source), pieces)
            else:
                odd.append(flow._replace(is_whole_cell=False))
            waiting = waiting.only(~holds)
        yield from _as_strands(odd, dict.fromkeys((flow.cell for flow in odd), strand.across), self.graph)

    def _for_all(self, strand: Strand, pieces: list[Piece]) -> tuple[np.ndarray, list[Strand]] | None:
        """The cells for which the first one's sum holds, moved along with them, and their parts."""
        steps = (strand.flows["at"] - strand.flows["at"][0]).astype(np.intp)
        areas = [piece.area for piece in pieces if piece.area]
        if len(areas) < len(pieces) or not steps.any():
            return None
        self.graph.spend(len(pieces) * (1 + len(steps) // 50))
        moved = [self._moved(area, strand.across, steps) for area in areas]
        terms = np.array([piece.weight * values for piece, (_, values) in zip(pieces, moved, strict=True)])
        holds = np.abs(terms.sum(axis=0) - strand.flows["value"]) <= 1e-9 * np.abs(terms).sum(axis=0)
        if not holds[0] or not terms[:, holds][:, 1:].any():
            return None
        parts = []
        for piece, area, (places, values) in zip(pieces, areas, moved, strict=True):
            flows = strand.flows[holds]
            flows["at"], flows["value"] = places[holds], values[holds]
            flows["weight"] *= piece.weight
            parts.append(Strand(area.sheet, strand.across, area.top if strand.across else area.left, flows))
        return holds, parts

    def _moved(self, area: Area, across: bool, steps: np.ndarray) -> tuple[np.ndarray, Floats]:
        """Where a reference points as its formula is copied along a line, and the numbers there."""
        places = (area.left if across else area.top) + (np.zeros_like(steps) if area.is_fixed else steps)
        rows, columns = (np.array([area.top]), places) if across else (places, np.array([area.left]))
        return places, self.graph.sheet(area.sheet).numbers(rows, columns)

    def _is_sum(self, cell: Address, strand: Strand) -> bool:
        source, pieces = self.sums.of(cell)
        areas, across = [piece.area for piece in pieces if piece.area], strand.across
        if len(areas) < 2 or (all(area.is_fixed for area in areas) and not strand.is_one_cell):
            return False  # A sum of assumptions, the same each year, is one line.
        if source.sheet != cell.sheet or strand.is_one_cell:
            across = self._direction_of_sum(source, areas, across)
        lines = {line_of(area.first, across) for area in areas}
        return len(lines) > 1 and line_of(source, across) not in lines

    def _direction_of_sum(self, source: Address, areas: list[Area], across: bool) -> bool:
        """Whether time runs across where a sum stands. Lines have names, and times have none."""
        if across and all(area.top == source.row for area in areas):
            return len({captions.above(self.graph, area.first) for area in areas} - {None}) < len(areas)
        if not across and all(area.left == source.column for area in areas):
            return len({captions.beside(self.graph, area.first) for area in areas} - {None}) == len(areas)
        return across
