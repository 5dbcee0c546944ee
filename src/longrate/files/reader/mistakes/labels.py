"""The years, dates or counts that stand over a cell, known by their form alone and in any language."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date
from typing import Any

from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import FormulaGraph
from longrate.files.reader.mistakes.mistake import moved, place_along
from longrate.files.reader.present_values.times import time_in

_SHORTEST = 3
_FIRST_YEAR, _LAST_YEAR = 1900, 2600
_LARGEST_START = 12
"""A count that starts higher than this may be of anything, such as ages."""
_FARTHEST, _TOP = 400, 15
"""Labels are looked for in so many rows over a cell, and in so many at the top of its sheet."""


@dataclass(frozen=True, eq=False)
class Labels:
    """An unbroken run of times."""

    first: Address
    across: bool
    times: dict[int, float]  # By column, or by row. Between dates a year is 365 days, as in XNPV().
    is_count: bool  # They are 0, 1, 2 and so on, and no years or dates.

    def at(self, cell: Address) -> float | None:
        return self.times.get(place_along(cell, self.across))

    def cell_over(self, cell: Address) -> Address:
        return moved(
            self.first, self.across, place_along(cell, self.across) - place_along(self.first, self.across)
        )

    @property
    def line(self) -> int:
        return place_along(self.first, not self.across)


class LabelFinder:
    def __init__(self, graph: FormulaGraph) -> None:
        self.graph = graph
        self._runs: dict[tuple[Address, bool], Labels | None] = {}
        self._over: dict[tuple[Address, bool], list[Labels]] = {}

    def over(self, cell: Address, across: bool) -> list[Labels]:
        """The labels of a cell's table: the nearest run over it, and any that stand close by that one."""
        if (cell, across) not in self._over:
            self._over[cell, across] = self._search(cell, across)
        return self._over[cell, across]

    def _search(self, cell: Address, across: bool) -> list[Labels]:
        sheet, line = self.graph.sheet(cell.sheet), place_along(cell, not across)
        lines = sheet.rows if across else sheet.columns
        before = lines[: bisect_left(lines, line)]
        runs: list[Labels] = []
        for other in dict.fromkeys([*before[::-1][:_FARTHEST], *before[:_TOP][::-1]]):
            if runs and runs[0].line - other > 12:
                break
            if run := self.through(moved(cell, not across, other - line), across):
                runs.append(run)
        return runs

    def ends_line(self, cell: Address) -> bool:
        """Whether a cell comes just after the last year of its row or column, as a total does."""
        return any(
            self.over(moved(cell, across, -1), across) and not self.over(cell, across)
            for across in (True, False)
        )

    def through(self, cell: Address, across: bool) -> Labels | None:
        """The run of labels that a cell is one of."""
        if (cell, across) not in self._runs:
            cells = [*self._onward(cell, across, -1)[::-1], cell, *self._onward(cell, across, 1)]
            run = self._labels(cells, across) if len(cells) >= _SHORTEST else None
            self._runs |= {(each, across): run for each in cells}
        return self._runs[cell, across]

    def _labels(self, cells: list[Address], across: bool) -> Labels | None:
        times = {place_along(cell, across): self._time(cell) or 0.0 for cell in cells}
        first = min(times.values())
        if isinstance(start := self._held(cells[0]), date):
            days = (self._held(cell) for cell in cells)
            times = {place: first + (day - start).days / 365 for place, day in zip(times, days, strict=True)}
        if _FIRST_YEAR <= first < _LAST_YEAR:
            return Labels(cells[0], across, times, is_count=False)
        is_count = first % 0.5 == 0 and -100 <= first <= _LARGEST_START
        return Labels(cells[0], across, times, is_count=True) if is_count else None

    def _onward(self, cell: Address, across: bool, step: int) -> list[Address]:
        cells = []
        while self._follows(*sorted((cell, following := moved(cell, across, step)))):
            cells.append(cell := following)
        return cells

    def _follows(self, earlier: Address, later: Address) -> bool:
        first, second = self._time(earlier), self._time(later)
        if first is None or second is None:
            return False
        are_dates = [isinstance(self._held(cell), date) for cell in (earlier, later)]
        if any(are_dates):
            return all(are_dates) and 0 < second - first < 1.1
        return abs(second - first - 1) < 1e-9

    def _held(self, cell: Address) -> Any:
        return self.graph.sheet(cell.sheet).held(cell.row, cell.column)

    def _time(self, cell: Address) -> float | None:
        return time_in(self._held(cell))
