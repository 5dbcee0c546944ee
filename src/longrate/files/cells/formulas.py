"""The formulas of a sheet, in A1 notation without the "=". Each is worked out only when it is asked for."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

Place = tuple[int, int]
"""A row and a column."""

_OPEN_FORMULA = r'"[^"]*"|;|\[((?:\'[^\']*\'|[^\]])*)\]'


def _unchanged(stored: str, place: Place) -> str:
    return stored


@dataclass(frozen=True, eq=False)
class Formulas(Mapping[Place, str]):
    """The keys are a grid's own indices. The references in a formula are the sheet's, turned or not."""

    stored: Mapping[Place, str] = field(default_factory=dict)  # By the sheet's numbers, as the file has them.
    in_a1: Callable[[str, Place], str] = _unchanged
    manual: bool = False  # The workbook calculates only when told to.
    pending: bool = False  # It asks to be calculated when it is next opened.
    row_numbers: Sequence[int] = ()
    column_numbers: Sequence[int] = ()
    across: bool = False

    def turned(self) -> "Formulas":
        return replace(self, across=not self.across)

    def __getitem__(self, key: Place) -> str:
        row, column = key[::-1] if self.across else key
        if not (0 <= row < len(self.row_numbers) and 0 <= column < len(self.column_numbers)):
            raise KeyError(key)
        place = self.row_numbers[row], self.column_numbers[column]
        return self.in_a1(self.stored[place], place)

    def __iter__(self) -> Iterator[Place]:
        rows, columns = (
            {number: index for index, number in enumerate(numbers)}
            for numbers in (self.row_numbers, self.column_numbers)
        )
        for row, column in self.stored:
            yield (columns[column], rows[row]) if self.across else (rows[row], columns[column])

    def __len__(self) -> int:
        return len(self.stored)


def from_open_formula(stored: str, place: Place) -> str:
    """OpenDocument's "of:=SUM([.B2:.B4];[$Costs.C1])" as "SUM(B2:B4,Costs!C1)"."""

    def converted(match: re.Match[str]) -> str:
        if match[1] is None:
            return "," if match[0] == ";" else match[0]
        ends = [end.rpartition(".") for end in match[1].split(":")]
        sheets = ":".join(dict.fromkeys(sheet.removeprefix("$") for sheet, _, _ in ends if sheet))
        return f"{sheets}{'!' * bool(sheets)}{':'.join(cell for _, _, cell in ends)}"

    return re.sub(_OPEN_FORMULA, converted, re.sub(r"^(\w+:)?=", "", stored))
