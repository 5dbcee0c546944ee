"""The numbers in a table's cells, under one number style for the whole table."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from longrate.arrays import Floats
from longrate.errors import InputError
from longrate.files.tables.grid import BLANK, BROKEN, MARK, NUMBER, Grid, Ints, Percent, Unsaved, as_slice
from longrate.files.tables.numerals import DecimalMark, Numeral, is_dash, numeral
from longrate.files.tables.words import quoted
from longrate.results import WARNING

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
        comma = next((text for text, found in self._numerals.items() if np.isnan(found.point)), None)
        point = next((text for text, found in self._numerals.items() if np.isnan(found.comma)), None)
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
            elif (found := numeral(text)) and np.isnan(found.comma):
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
        for at in np.flatnonzero(odd).tolist():
            cell, kind = grid.cells[rows[at], column], kinds[at]
            if kind == MARK and (not flows or is_dash(cell)):
                values[at] = 0.0 if flows else np.nan
                continue
            if kind == NUMBER and isinstance(cell, str):
                found = self._numerals.get(cell) or numeral(cell)
                values[at] = found.under(mark) if found else np.nan
            if np.isnan(values[at]):
                place = grid.place(rows[at], column, "" if grid.across else heading)
                raise InputError(place + fault(cell, kind, mark))
        return values

    def percents(self, rows: Ints, column: int) -> NDArray[np.bool_]:
        """Which cells show a percent sign."""
        if self.grid.separator and not self._numerals:
            return np.zeros(len(rows), dtype=bool)
        signed = {text for text, found in self._numerals.items() if found.percent}
        return np.array(
            [type(c) is Percent or c in signed for c in self.grid.cells[rows, column]], dtype=bool
        )

    def currencies(self, rows: Ints, column: int) -> set[str]:
        if not self._numerals:
            return set()
        found = map(self._numerals.get, self.grid.cells[rows, column])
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
