"""What a workbook would hold if a few of its cells were changed.

Only the formulas that rest on those cells are worked out again. Each must first give its own saved value, so
a function that is worked out differently here yields no figure, and never a wrong one.
"""

import math
from collections.abc import Iterator, Mapping

from longrate.files.reader.formulas.evaluator import Evaluator
from longrate.files.reader.formulas.expressions import Address, Area, Expression, Unfollowable, Value
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.formulas.precedents import Precedents, holds_cell

Edits = Mapping[Address, Expression]


class Recalculation(FormulaGraph):
    """A workbook with some `edits`. Asking for a cell that could not be worked out raises `Unfollowable`."""

    def __init__(self, precedents: Precedents, edits: Edits) -> None:
        original = precedents.graph
        super().__init__(original.book, original.file)
        self.original, self._sheets, self._parsed = original, original._sheets, original._parsed
        self._values: dict[Address, Value] = {}
        self._unknown: set[Address] = set()
        self._changed: dict[str, list[Address]] = {}  # Those of both kinds, by sheet.
        self._were_blank = sorted(cell for cell in edits if original.saved(cell) is None)
        for cell, expression in edits.items():
            if cell not in precedents.formulas:
                self._work_out(cell, expression)
        for cell in precedents.formulas:
            if cell in edits:
                self._work_out(cell, edits[cell])
            elif not any(map(self._has_changed, precedents.areas[cell])):
                continue
            elif cell in precedents.circular or not _gives_saved_value(original, cell):
                self._give_up(cell)
            else:
                self._work_out(cell, Evaluator(original, cell).formula())

    def _has_changed(self, area: Area) -> bool:
        if area.top == area.bottom and area.left == area.right:
            return area[:3] in self._values or area[:3] in self._unknown
        return any(holds_cell(area, cell) for cell in reversed(self._changed.get(area.sheet, ())))

    def _work_out(self, cell: Address, expression: Expression) -> None:
        try:
            value = Evaluator(self, cell).value(expression)
            saved = self.original.saved(cell)
        except Unfollowable:
            self._give_up(cell)
            return
        is_number = isinstance(value, float) and isinstance(saved, float)
        if not (is_number and math.isclose(value, saved, rel_tol=1e-13)):  # type: ignore[arg-type]
            self._values[cell] = 0.0 if value is None else value
            self._changed.setdefault(cell.sheet, []).append(cell)

    def _give_up(self, cell: Address) -> None:
        self._unknown.add(cell)
        self._changed.setdefault(cell.sheet, []).append(cell)

    def reaches(self, cell: Address) -> bool:
        return cell in self._values or cell in self._unknown

    def number(self, cell: Address) -> float | None:
        """A cell's new number, if it has one that is known."""
        value = None if cell in self._unknown else self.saved(cell)
        return value if isinstance(value, float) and math.isfinite(value) else None

    def saved(self, cell: Address) -> Value:
        if cell in self._values:
            return self._values[cell]
        if cell in self._unknown:
            raise Unfollowable(f"needs {cell}, which cannot be worked out again")
        return super().saved(cell)

    def filled(self, area: Area) -> Iterator[Address]:
        added = [cell for cell in self._were_blank if holds_cell(area, cell)]
        return iter(sorted([*super().filled(area), *added])) if added else super().filled(area)


def _gives_saved_value(graph: FormulaGraph, cell: Address) -> bool:
    def test() -> bool:
        evaluator = Evaluator(graph, cell)
        try:
            value, saved = evaluator.value(evaluator.formula()), graph.saved(cell)
        except Unfollowable:
            return False
        if isinstance(saved, float) and (value is None or isinstance(value, float)):
            return math.isclose(value or 0.0, saved, rel_tol=1e-7, abs_tol=1e-7)
        return (value or None) == (saved or None)

    return graph.remembered((_gives_saved_value, cell), test)
