"""Rows beside a table that are worked out from it, whatever they are called.

Each rule needs evidence that a flow with no year could hardly give by chance.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.files.cells.grid import NUMBER, Ints
from longrate.files.cells.numerals import DecimalMark
from longrate.files.extract.amounts import cell_values, percents
from longrate.files.layout import Layout
from longrate.files.words import role_of

_ROUND_RATES = np.arange(0.005, 0.1501, 0.005)
_MOST_CHANCE = 0.01
"""A match is evidence only if a number of as many digits would match less often than this."""
_LEAST_DIGITS = 3
"""Round amounts are often the sum or the mean of others by chance: 200 under 100 and 100."""
_MOST_COLUMNS = 50


@dataclass(frozen=True)
class Footer:
    """The numbers in a row that has no time, and the amounts that stand over each."""

    table: Layout
    columns: list[int]
    figures: Floats
    amounts: Floats  # By time and then by column.

    @classmethod
    def at(cls, table: Layout, row: int) -> "Footer | None":
        """The footer in a row, or None if its cells cannot all be read. Percentages are left out."""
        grid, rows = table.grid, np.array([row])
        columns = [line.column for line in table.lines if grid.kinds[row, line.column] == NUMBER]
        if not columns:
            return None
        columns = [column for column in columns[:_MOST_COLUMNS] if not percents(grid, rows, column)[0]]
        marks: list[DecimalMark | InputError] = [table.decimal, "comma"]  # Whole amounts show no mark.
        for mark in marks:
            with suppress(InputError):
                figures = _numbers(replace(table, decimal=mark), rows, columns)[0]
                return cls(table, columns, figures, _numbers(table, table.axis.rows, columns))
        return None

    @property
    def is_total(self) -> bool:
        """Whether the figures are the columns' sums.

        Under a column with one amount, the same amount again may be its residual value, so that proves
        nothing.
        """
        several = np.count_nonzero(self.amounts, axis=0) > 1
        return bool(several.any() and self._digits >= _LEAST_DIGITS and self._fits(self.amounts.sum(axis=0)))

    def is_summary(self, earlier: list["Footer"]) -> bool:
        """Whether the figures are a ratio, a mean, a present value, or a multiple of an `earlier` footer."""
        if not self.columns or self._is_ratio():
            return True
        with np.errstate(all="ignore"):
            return self._is_average() or self._is_present_value() or any(map(self._is_multiple_of, earlier))

    def _is_ratio(self) -> bool:
        """Whether the row is like a lone 1.17 under amounts in the hundreds."""
        sizes = np.abs(self.amounts[self.amounts != 0])
        if len(self.figures) != 1 or self.figures[0] % 1 == 0 or not sizes.size:
            return False
        return bool(abs(self.figures[0]) < min(10, sizes.min() / 10, sizes.max() / 100))

    def _is_average(self) -> bool:
        """Whether the figures are the columns' means.

        That of a level line is only one more of its amounts.
        """
        means = self.amounts.mean(axis=0)
        is_new = ~(self.amounts == self.figures).any(axis=0)
        return bool(is_new.any() and self._digits >= _LEAST_DIGITS and self._fits(means))

    def _is_present_value(self) -> bool:
        """Whether the figures are the columns' present values at one round rate.

        The first year may be discounted or not, and a lone figure may be that of the net flow.
        """
        years = self.table.years - self.table.years.min()
        factors = np.concatenate([(1 + _ROUND_RATES[:, None]) ** -(years + delay) for delay in (0, 1)])
        values = factors @ self.amounts
        if len(self.columns) == 1:
            values = np.concatenate([values, factors @ _net(self.table)[:, None]])
        is_new = ~(self.amounts == self.figures).any(axis=0)
        return bool(is_new.any() and self._fits(values) and self._chance(len(values)) < _MOST_CHANCE)

    def _is_multiple_of(self, other: "Footer") -> bool:
        """Whether the figures are another footer's times a constant, as equivalent annual values are."""
        if other.columns != self.columns or len(np.unique(np.abs(other.figures[other.figures != 0]))) < 2:
            return False
        largest = np.abs(other.figures).argmax()
        multiple = self.figures[largest] / other.figures[largest]
        slack = 2 * self._rounding + 2 * abs(multiple) * other._rounding
        chance = self._chance(1) * abs(self.figures[largest]) / (2 * self._rounding)  # That one fits any.
        return bool(
            (np.abs(multiple * other.figures - self.figures) <= slack).all() and chance < _MOST_CHANCE
        )

    @property
    def _digits(self) -> int:
        """How many significant digits the different figures have between them."""
        return sum(
            len(f"{size:e}".partition("e")[0].replace(".", "").rstrip("0")) for size in set(abs(self.figures))
        )

    @property
    def _rounding(self) -> float:
        """Half of the last decimal place that the figures use."""
        places = next((n for n in range(6) if np.allclose(self.figures, self.figures.round(n), 0, 1e-9)), 6)
        return 0.5 * 10.0**-places

    def _fits(self, candidates: Floats) -> bool:
        """Whether the figures are any row of `candidates`, rounded."""
        gaps = np.abs(np.atleast_2d(candidates) - self.figures)
        return bool((gaps <= self._rounding + 1e-9 * np.abs(self.figures)).all(axis=1).any())

    def _chance(self, tries: int) -> float:
        """About how often figures of as many digits would fit one of some unrelated candidates."""
        sizes = np.unique(np.abs(self.figures[self.figures != 0]))
        return tries * float(np.minimum(2 * self._rounding / sizes, 1).prod())


def _numbers(table: Layout, rows: Ints, columns: list[int]) -> Floats:
    values = [cell_values(table.grid, rows, column, table.decimal, flows=False) for column in columns]
    return np.nan_to_num(np.reshape(values, (len(columns), len(rows))).T)


def _net(table: Layout) -> Floats:
    """All the lines added up, with those named as costs taken off."""
    lines = table.lines[:_MOST_COLUMNS]
    with suppress(InputError):
        amounts = _numbers(table, table.axis.rows, [line.column for line in lines])
        costs = np.array([role_of(line.name) == "cost" for line in lines])
        return np.where(costs, -np.abs(amounts), amounts).sum(axis=1)
    return np.zeros(len(table.years))
