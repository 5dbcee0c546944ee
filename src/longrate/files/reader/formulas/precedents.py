"""The formulas that some cells rest on, in an order in which they can be worked out."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property

from longrate.files.reader.formulas.evaluator import Evaluator
from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, Unfollowable, walk
from longrate.files.reader.formulas.graph import FormulaGraph

_MOVING = ("OFFSET", "INDIRECT", "ANCHORARRAY", ":")
"""These functions reach cells that their formula does not name."""


def holds_cell(area: Area, cell: Address) -> bool:
    return (
        area.sheet == cell.sheet
        and area.top <= cell.row <= area.bottom
        and area.left <= cell.column <= area.right
    )


class Precedents:
    """Every formula behind some `roots`. In `formulas`, each comes after those that it draws on."""

    def __init__(self, graph: FormulaGraph, roots: Iterable[Address]) -> None:
        self.graph = graph
        self.formulas: dict[Address, Expression] = {}
        self.areas: dict[Address, list[Area]] = {}  # What each formula refers to.
        self.circular: set[Address] = set()
        self._in_ranges: dict[tuple[object, ...], list[Address]] = {}
        for root in roots:
            if root not in self.areas and graph.has_formula(root):
                self._add(root)

    def draw_on(self, cell: Address) -> bool:
        """Whether any of the formulas refers to a cell."""
        cells, ranges = self._references
        return cell in cells or any(holds_cell(area, cell) for area in ranges)

    @cached_property
    def _references(self) -> tuple[set[Address], set[Area]]:
        areas = {area for of_formula in self.areas.values() for area in of_formula}
        return {area.first for area in areas if area.is_cell}, {area for area in areas if not area.is_cell}

    def _add(self, root: Address) -> None:
        """The work is kept on a list, since a chain of cells may be deeper than Python's stack."""
        path = [self._opened(root)]
        while path:
            cell, formula, drawn_on = path[-1]
            for other in drawn_on:
                if other not in self.areas:
                    path.append(self._opened(other))
                    break
                if other not in self.formulas:
                    self.circular.add(other)
            else:
                self.formulas[cell] = formula
                path.pop()

    def _opened(self, cell: Address) -> tuple[Address, Expression, Iterator[Address]]:
        self.graph.spend(2)
        formula = self.graph.formula(cell)
        areas = self.areas[cell] = self._areas_in(formula, cell)
        return cell, formula, (other for area in areas for other in self._formulas_in(area))

    def _areas_in(self, formula: Expression, cell: Address) -> list[Area]:
        areas = []
        for part in walk(formula):
            if type(part) is Area:
                areas.append(part)
            elif type(part) is Call and part.name in _MOVING:
                with suppress(Unfollowable):
                    areas.append(Evaluator(self.graph, cell).area(part))
        return areas

    def _formulas_in(self, area: Area) -> list[Address]:
        if area.is_cell:
            return [area.first] if self.graph.has_formula(area.first) else []
        if area[:5] not in self._in_ranges:
            self._in_ranges[area[:5]] = list(filter(self.graph.has_formula, self.graph.filled(area)))
        return self._in_ranges[area[:5]]
