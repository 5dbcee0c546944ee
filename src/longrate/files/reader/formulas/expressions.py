"""A formula as a tree. Operators are calls like any other: A1-B1/2 is +(A1, neg(*(B1, inverse(2))))."""

import re
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from longrate.files.cells.ranges import letters


class Address(NamedTuple):
    """One cell. Rows and columns are numbered from 1."""

    sheet: str
    row: int
    column: int

    @property
    def name(self) -> str:
        return f"{letters(self.column)}{self.row}"

    def __str__(self) -> str:
        return f"{self.sheet}!{self.name}"


class Area(NamedTuple):
    """A rectangle of cells, with both ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int
    is_fixed: bool = False  # It is written like $B$1, or by a name, so it is the same wherever it is copied.

    @classmethod
    def of(cls, cell: Address) -> "Area":
        return cls(cell.sheet, cell.row, cell.column, cell.row, cell.column)

    @property
    def first(self) -> Address:
        return Address(self.sheet, self.top, self.left)

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def is_cell(self) -> bool:
        return self.top == self.bottom and self.left == self.right

    def at(self, down: int, along: int) -> "Area":
        row, column = self.top + down, self.left + along
        return Area(self.sheet, row, column, row, column)


class Call(NamedTuple):
    name: str  # A function's in capitals, or an operator.
    arguments: tuple["Expression", ...]


class Matrix(NamedTuple):
    """A constant array, such as {1,2;3,4}."""

    rows: tuple[tuple["Expression", ...], ...]


class Unreadable(NamedTuple):
    """A part of a formula that stands for nothing in this workbook."""

    cause: str  # It follows the cell's address in a sentence: "links to another file".


Value: TypeAlias = float | str | bool | None
"""None is a blank cell, or an argument that is left out."""
Expression: TypeAlias = Value | Area | Call | Matrix | Unreadable

_ERROR = re.compile(r"#[A-Z/0_]+[!?]?|Err:\d+")


class Unfollowable(Exception):
    """A formula cannot be worked out here. The message follows its cell's address in a sentence."""


class OtherFunction(Unfollowable):
    """It uses one of the spreadsheet's own functions, which is not worked out here."""


class SheetError(Unfollowable):
    """The spreadsheet itself gives an error value here, which IFERROR would catch."""


def is_error(value: Value) -> bool:
    return isinstance(value, str) and bool(_ERROR.fullmatch(value))


def walk(expression: Expression) -> Iterator[Expression]:
    """An expression, and every part of it."""
    waiting = [expression]
    while waiting:
        yield (part := waiting.pop())
        if isinstance(part, Call):
            waiting += part.arguments
