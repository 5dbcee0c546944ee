"""The numbers in a table's cells, under one number style for the whole table."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.results import WARNING
from longrate.files.cells.grid import BLANK, BROKEN, MARK, NUMBER, Grid, Ints, Percent, Unsaved, as_slice
from longrate.files.cells.numerals import DecimalMark, Numeral, is_dash, numeral
from longrate.files.words import quoted

_TWO_WAYS = re.compile(r"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*")
_ASK = "Give --decimal point or --decimal comma."


@dataclass(frozen=True, eq=False)
class Amounts:
    """Some rows and columns of a grid, read as numbers."""

    grid: Grid
    rows: Ints
    columns: list[int]
    given: DecimalMark | None

    @cached_property
    def _numerals(self) -> dict[str, Numeral]:
        """The texts that are numbers, but not as Python writes them."""
        if self.grid.typed:
            return {}
        block = np.ix_(self.rows, np.array(self.columns, dtype=np.intp))
        rows, columns = np.nonzero(((self.grid.kinds == NUMBER) & np.isnan(self.grid.plain))[block])
        texts = dict.fromkeys(self.grid.cells[self.rows[rows], np.array(self.columns, dtype=int)[columns]])
        return {text: found for text in texts if (found := numeral(text))}

    @cached_property
    def style(self) -> tuple[DecimalMark, list[str]]:
        """The decimal mark, and a warning if it had to be inferred."""
        if self.given or self.grid.typed:
            return self.given or "point", []
        comma = next((text for text, found in self._numerals.items() if math.isnan(found.point)), None)
        point = next((text for text, found in self._numerals.items() if math.isnan(found.comma)), None)
        doubtful = [text for text, found in self._numerals.items() if abs(found.point - found.comma) > 0]
        whole = False
        for text in (
            () if point else (cell for row in self.rows for cell in self.grid.cells[row, self.columns])
        ):
            if not isinstance(text, str) or text in self._numerals:
                continue
            if "." not in text:
                whole = whole or (len(text) < 5 and text.strip("-0 ").isdigit())
            elif _TWO_WAYS.fullmatch(text):
                doubtful.append(text)
            elif (found := numeral(text)) and math.isnan(found.comma):
                point = text
                break
        if comma and point:
            raise InputError(
                f"{self._place(comma)}: {quoted(comma)} has a decimal comma, but {quoted(point)} has a "
                "decimal point. Write all the numbers one way."
            )
        if comma or point or not doubtful:
            return "comma" if comma else "point", []
        return self._infer(doubtful, whole)

    def _infer(self, doubtful: list[str], whole: bool) -> tuple[DecimalMark, list[str]]:
        """Only the likes of 1,200 or 1.200 occur. Beside whole numbers, a last 0 suggests thousands."""
        example, separator = doubtful[0], self.grid.separator
        grouped = whole and any(re.search(r"0\D*$", text) for text in doubtful)
        currencies = {found.currency for found in self._numerals.values()}
        mark: DecimalMark
        if len({"," in text for text in doubtful}) > 1:
            raise InputError(f"{self._place(example)}: {quoted(example)} can be read two ways. {_ASK}")
        if currencies & {"£", "$"} or (separator != ";" and "." in example and not grouped):
            return "point", []
        if separator == "," and "," in example and (grouped or whole):
            return "point", []
        if separator == "," or (separator != ";" and "," in example and grouped):
            mark = "point"
        elif separator == ";" and "." in example and grouped:
            mark = "comma"
        else:
            raise InputError(f"{self._place(example)}: {quoted(example)} can be read two ways. {_ASK}")
        value = found.under(mark) if (found := numeral(example)) else np.nan
        other = "comma" if mark == "point" else "point"
        return mark, [f"{WARNING}{quoted(example)} is read as {value:g}. If not, give --decimal {other}."]

    def _place(self, text: str) -> str:
        row, column = np.argwhere(
            self.grid.cells[np.ix_(self.rows, np.array(self.columns, dtype=np.intp))] == text
        )[0]
        return self.grid.place(self.rows[row], self.columns[column])

    def read(self, rows: Ints, column: int, heading: str = "", *, flows: bool) -> Floats:
        """The numbers in some rows of a column, with NaN for a blank. Any other cell is an error.

        In `flows` a dash is 0 and a mark for a missing value is an error. Elsewhere both are NaN.
        """
        grid, mark = self.grid, self.style[0]
        values, kinds = grid.plain[as_slice(rows), column].copy(), grid.kinds[as_slice(rows), column]
        odd = (kinds != BLANK) if mark == "comma" else (kinds != BLANK) & np.isnan(values)
        at = np.flatnonzero(odd)
        cells = grid.cells[rows[at], column].tolist()
        values[at] = [
            self._value(cell, kind, flows) for cell, kind in zip(cells, kinds[at].tolist(), strict=True)
        ]
        if (bad := np.flatnonzero(np.isnan(values[at]) & (flows | (kinds[at] != MARK)))).size:
            first = at[bad[0]]
            place = grid.place(rows[first], column, "" if grid.across else heading)
            raise InputError(place + fault(cells[bad[0]], kinds[first], mark))
        return values

    def _value(self, cell: Any, kind: int, flows: bool) -> float:
        if kind != NUMBER:
            return 0.0 if kind == MARK and flows and is_dash(cell) else math.nan
        if not isinstance(cell, str):
            return cell
        found = self._numerals.get(cell) or numeral(cell)
        return found.under(self.style[0]) if found else math.nan

    @cached_property
    def _signed(self) -> dict[str, Numeral]:
        """The texts that carry a percent or currency sign."""
        return {text: found for text, found in self._numerals.items() if found.percent or found.currency}

    def percents(self, rows: Ints, column: int) -> NDArray[np.bool_]:
        """Which cells show a percent sign."""
        if self.grid.separator and not self._signed:
            return np.zeros(len(rows), dtype=bool)
        cells, signed = self.grid.cells[rows, column], self._signed
        return np.array(
            [type(c) is Percent or (c in signed and signed[c].percent) for c in cells], dtype=bool
        )

    def currencies(self, rows: Ints, column: int) -> set[str]:
        found = map(self._signed.get, self.grid.cells[rows, column]) if self._signed else ()
        return {each.currency for each in found if each and each.currency}


def fault(cell: object, kind: int, mark: DecimalMark = "point") -> str:
    """What is wrong with a cell, to follow its place in a message."""
    if isinstance(cell, Unsaved):
        return " is a formula with no saved value. Open the workbook, recalculate and save it."
    if isinstance(cell, str) and (kind == BROKEN or cell.startswith("#N")):
        return f" holds an error, {cell.strip()}. Correct it, and save the file again."
    if kind == NUMBER:
        return f": {quoted(cell)} is not a number with a decimal {mark}. Correct it, or change --decimal."
    if kind == MARK:
        return f": {quoted(cell)} is not a number. Give the amount, or 0 if there is no flow."
    return f": {quoted(cell)} is not a number. Correct it, or choose the amounts with --column."
