"""Workbooks written from Python arithmetic, so that each formula comes with the value to save for it.

`1 / (1 + rate) ** year`, on two cells, has both the text `1/(1+$B$2)^C30` and that formula's value.
"""

import io
import operator
from dataclasses import dataclass, field

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

OPERATORS = {  # How tightly each binds, and what it does.
    "=": (0, operator.eq),
    "<=": (0, operator.le),
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "*": (2, operator.mul),
    "/": (2, operator.truediv),
    "^": (3, operator.pow),
}
TIGHTEST = 4  # A number, a reference, a call, or a leading minus, which a spreadsheet applies before a power.


def applying(symbol, reflected=False):
    return lambda self, other: combine(other, symbol, self) if reflected else combine(self, symbol, other)


@dataclass(frozen=True, eq=False)
class Expression:
    """Part of a formula. A range's value is an array."""

    text: str
    value: object
    binding: int = TIGHTEST

    __add__, __radd__ = applying("+"), applying("+", reflected=True)
    __sub__, __rsub__ = applying("-"), applying("-", reflected=True)
    __mul__, __rmul__ = applying("*"), applying("*", reflected=True)
    __truediv__, __rtruediv__ = applying("/"), applying("/", reflected=True)
    __pow__ = applying("^")

    def __neg__(self):
        return Expression(f"-{self.bracketed(TIGHTEST)}", -self.value)

    def bracketed(self, binding):
        return self.text if self.binding >= binding else f"({self.text})"


def expression(item):
    return item if isinstance(item, Expression) else Expression(repr(item), item)


def combine(left, symbol, right):
    left, right, (binding, function) = expression(left), expression(right), OPERATORS[symbol]
    text = left.bracketed(binding) + symbol + right.bracketed(binding + 1)
    return Expression(text, function(left.value, right.value), binding)


def discounted(rate, amounts, periods):
    return float(np.sum(amounts * (1 + rate) ** -np.asarray(periods, float)))


def annuity(rate, periods, payment, final=0, in_advance=0):
    return -discounted(rate, payment, np.arange(1, periods + 1) - in_advance) - final / (1 + rate) ** periods


FUNCTIONS = {
    "EXP": np.exp,
    "HLOOKUP": lambda key, table, row, _: table[row - 1, list(table[0]).index(key)],
    "IF": lambda condition, yes, no: yes if condition else no,
    "INDEX": lambda values, position: values[position - 1],
    "LN": np.log,
    "MATCH": lambda key, values, _: list(values).index(key) + 1,
    "NPV": lambda rate, amounts: discounted(rate, amounts, np.arange(1, len(amounts) + 1)),
    "POWER": operator.pow,
    "PV": annuity,
    "SUM": np.sum,
    "SUMPRODUCT": lambda *ranges: np.prod(ranges, axis=0).sum(),
    "VLOOKUP": lambda key, table, column, _: table[list(table[:, 0]).index(key), column - 1],
    "XNPV": lambda rate, amounts, days: discounted(rate, amounts, (days - days[0]) / 365),
}


def call(name, *arguments, value=None):
    """Give the value of a function that reads the sheet and not its arguments, as OFFSET does."""
    arguments = [expression(each) for each in arguments]
    if value is None:
        value = FUNCTIONS[name](*(each.value for each in arguments))
    return Expression(f"{name}({','.join(each.text for each in arguments)})", value)


@dataclass(frozen=True)
class Place:
    sheet: str
    row: int
    column: int

    def a1(self, fixed=False):
        return xl_rowcol_to_cell(self.row, self.column, fixed, fixed)

    def reference(self, fixed=False):
        return f"{quote_sheetname(self.sheet)}!{self.a1(fixed)}"

    def __str__(self):
        return f"{self.sheet}!{self.a1()}"


@dataclass(frozen=True, eq=False)
class Cell(Expression):
    """A reference to one cell."""

    place: Place | None = None

    @property
    def fixed(self):
        return Cell(self.place.reference(fixed=True), self.value, place=self.place)


def span(cells, fixed=False):
    """The range from the first of these cells to the last. A list of lists gives a block."""
    cells = np.array(cells, object)
    first, last = cells.flat[0].place, cells.flat[-1].place
    values = np.reshape([cell.value for cell in cells.flat], cells.shape)
    return Expression(f"{first.reference(fixed)}:{last.a1(fixed)}", values)


@dataclass(frozen=True)
class Content:
    """What a cell holds. The value of a formula is its saved one."""

    value: object
    formula: str | None = None
    number_format: str | None = None


@dataclass
class Book:
    cells: dict[Place, Content] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)

    def put(self, place, item, number_format=None):
        """Write a number, a text or an expression. None leaves the cell blank."""
        assert place not in self.cells, place
        if isinstance(item, Expression):
            formula = item.text.replace(f"{quote_sheetname(place.sheet)}!", "")
            self.cells[place] = Content(item.value, formula, number_format)
        elif item is not None:
            self.cells[place] = Content(item, None, number_format)
        value = self.cells[place].value if place in self.cells else 0
        return Cell(place.reference(), value, place=place)

    def name(self, name, target):
        self.names[name] = target.text
        return Expression(name, target.value)

    def xlsx(self):
        content = io.BytesIO()
        with Workbook(content, {"in_memory": True}) as book:
            sheets = dict.fromkeys(place.sheet for place in self.cells)
            sheets = {name: book.add_worksheet(name) for name in sheets}
            codes = {cell.number_format for cell in self.cells.values()} - {None}
            looks = {code: book.add_format({"num_format": code}) for code in sorted(codes)}
            for place, cell in self.cells.items():
                sheet, look = sheets[place.sheet], looks.get(cell.number_format)
                if cell.formula:
                    sheet.write_formula(place.row, place.column, f"={cell.formula}", look, cell.value)
                else:
                    sheet.write(place.row, place.column, cell.value, look)
            for name, target in self.names.items():
                book.define_name(name, f"={target}")
        return content.getvalue()


@dataclass
class Table:
    """Labelled lines, one after another from a corner. Each runs across a row, or down a column."""

    book: Book
    corner: Place
    across: bool = True
    count: int = 0

    def add(self, label, items, number_format=None):
        """The cells of a new line. An item may be a function of the cell before it."""
        self.book.put(self.place(0), label)
        cells = []
        for position, item in enumerate(items, 1):
            content = item(cells[-1]) if callable(item) else item
            cells.append(self.book.put(self.place(position), content, number_format))
        self.count += 1
        return cells

    def place(self, position):
        down, along = (self.count, position) if self.across else (position, self.count)
        return Place(self.corner.sheet, self.corner.row + down, self.corner.column + along)
