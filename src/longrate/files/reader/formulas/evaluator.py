"""The parts of one cell's formula, worked out from the values that the workbook saved.

No other cell is ever recalculated. So an area is followed one step at a time, and a loop cannot arise here.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache
from inspect import Parameter, signature
from itertools import product

from longrate.files.reader.formulas import functions
from longrate.files.reader.formulas.expressions import (
    Address,
    Area,
    Call,
    Expression,
    Matrix,
    OtherFunction,
    SheetError,
    Unfollowable,
    Unreadable,
    Value,
    is_error,
)
from longrate.files.reader.formulas.functions import COMPARISONS, OF_LISTS, OF_VALUES, as_number, in_order
from longrate.files.reader.formulas.graph import STEPS_FOR_A_CELL, FormulaGraph
from longrate.files.reader.formulas.lookups import PICKERS, place_in

SUMS = frozenset({"+", "SUM", "SUBTOTAL", "SUMIF", "SUMIFS", "SUMPRODUCT", "AGGREGATE", "MMULT"})
_FOR_EACH_CELL = {"+", "*", "^", "&", "neg", "inverse", "IF", "IFERROR", "ISNUMBER", *COMPARISONS, *OF_VALUES}
"""Given ranges, these give an array with a value for each of their cells."""
_SUMMING_SUBTOTALS = (9, 109)


@cache
def _counts_of_arguments(function: Callable[..., object]) -> range:
    """How many a function takes after its first, which is the evaluator."""
    taken = list(signature(function).parameters.values())[1:]
    least = sum(
        parameter.default is Parameter.empty and parameter.kind != Parameter.VAR_POSITIONAL
        for parameter in taken
    )
    return range(least, 256 if taken and taken[-1].kind == Parameter.VAR_POSITIONAL else len(taken) + 1)


class Evaluator:
    """Works out parts of the formula in `cell`. Whatever cannot be worked out raises `Unfollowable`."""

    def __init__(self, graph: FormulaGraph, cell: Address) -> None:
        self.graph, self.cell = graph, cell

    def formula(self) -> Expression:
        """The cell's formula. Of an array formula, the part that gives this cell its value."""
        stored = self.graph.sheet(self.cell.sheet).formulas[self.cell[1:]]
        whole = self.graph.formula(self.cell)
        if not stored.is_array:
            return whole
        return self._element(whole, self.cell.row - stored.anchor[0], self.cell.column - stored.anchor[1])

    def picked(self, expression: Expression) -> Expression:
        """What an expression stands for, once its IFs and look-ups have chosen."""
        while type(expression) is Call and expression.name in PICKERS:
            expression = self.call(PICKERS[expression.name], expression)
        if type(expression) is Unreadable:
            raise Unfollowable(expression.cause)
        return expression

    def single(self, expression: Expression) -> Expression:
        """As `picked`, where one value is wanted. A range then means its cell in this row or column."""
        resolved = self.picked(expression)
        if type(resolved) is not Area or resolved.is_cell:
            return resolved.rows[0][0] if type(resolved) is Matrix else resolved
        height, width = resolved.shape
        down = 0 if height == 1 else self.cell.row - resolved.top
        along = 0 if width == 1 else self.cell.column - resolved.left
        if not (0 <= down < height and 0 <= along < width):
            raise Unfollowable("uses a whole range where one value is needed")
        return resolved.at(down, along)

    def call(self, function: Callable[..., Expression], call: Call) -> Expression:
        if len(call.arguments) not in _counts_of_arguments(function):
            raise Unfollowable(f"gives {call.name} the wrong number of arguments")
        self.graph.spend(1)
        return function(self, *call.arguments)

    def area(self, expression: Expression) -> Area:
        if type(resolved := self.picked(expression)) is not Area:
            raise OtherFunction("looks something up in values that stand in no cells")
        return resolved

    def number(self, expression: Expression) -> float:
        return as_number(self.value(expression))

    def whole(self, expression: Expression) -> int:
        if not math.isfinite(number := self.number(expression)):
            raise SheetError("uses a number that is too large")
        return int(number + math.copysign(1e-9, number))

    def fails(self, expression: Expression) -> bool:
        """Whether the spreadsheet gives an error for it."""
        try:
            self.value(expression)
        except SheetError:
            return True
        return False

    def value(self, expression: Expression) -> Value:
        resolved = self.single(expression)
        if type(resolved) is Call:
            return self._of_call(resolved)
        value = self.graph.saved(resolved.first) if type(resolved) is Area else resolved
        if is_error(value):  # type: ignore[arg-type]
            raise SheetError(f"draws on an error, {value}")
        return value  # type: ignore[return-value]

    def _of_call(self, call: Call) -> Value:
        name, arguments = call
        self.graph.spend(1)
        if name in SUMS:
            return float(sum(self._number_among(each, name) for each in self.addends(call)))
        if name in ("*", "PRODUCT"):
            return math.prod(map(self.number, self.operands(call)))
        if name in COMPARISONS:
            one, other = map(self.value, arguments)
            return COMPARISONS[name](in_order(one, other), in_order(other, one))
        if name in _OTHERS:
            return self.call(_OTHERS[name], call)  # type: ignore[return-value]
        if name in OF_LISTS:
            return self._of_list(name, arguments)
        if name in OF_VALUES:
            return functions.worked_out(name, [self.value(each) for each in arguments])
        raise functions.unfollowed_function(name)

    def _number_among(self, item: Expression, name: str) -> float:
        """The functions that sum pass over text, where + would fail."""
        value = self.value(item)
        return as_number(value) if name == "+" or isinstance(value, float) else 0.0

    def _of_list(self, name: str, arguments: Sequence[Expression]) -> Value:
        def work_out() -> Value:
            is_array = self.graph.sheet(self.cell.sheet).formulas[self.cell[1:]].is_array
            arrays = (self.items(x) if is_array or _gives_cells(x) else [x] for x in arguments)
            values = [self.value(item) for items in arrays for item in items]
            kinds = (float, bool) if name in ("AND", "OR") else float
            numbers = [float(value) for value in values if isinstance(value, kinds)]
            if not numbers and name in ("AVERAGE", "MEDIAN"):
                raise SheetError("divides by zero")
            return OF_LISTS[name](numbers)

        if len(arguments) == 1 and type(arguments[0]) is Area:
            return self.graph.remembered((name, arguments[0]), work_out)
        return work_out()

    def operands(self, call: Call) -> Sequence[Expression]:
        """What a product multiplies."""
        if call.name == "*":
            return call.arguments
        return [item for item in self._items_of(call.arguments) if self.is_number(item)]

    def is_number(self, expression: Expression) -> bool:
        return isinstance(self.value(expression), float)

    def addends(self, call: Call) -> Sequence[Expression]:
        """What one of `SUMS` adds up, each a single value."""
        match call:
            case Call("+", arguments):
                return arguments
            case Call("SUM", arguments):
                return self._items_of(arguments)
            case Call("SUMPRODUCT", arguments):
                return self._products(arguments)
            case Call("SUMIF", (among, criterion, *summed)):
                return self.matching(summed[0] if summed else among, (among, criterion))
            case Call("SUMIFS", (first, *conditions)) if len(conditions) % 2 == 0:
                return self.matching(first, conditions)
            case Call("SUBTOTAL", (kind, *ranges)) if self.whole(kind) in _SUMMING_SUBTOTALS:
                return [item for item in self._items_of(ranges) if not self._is_subtotal(item)]
            case Call("AGGREGATE", (kind, _, *ranges)) if self.whole(kind) in _SUMMING_SUBTOTALS:
                return [item for item in self._items_of(ranges) if not self.fails(item)]
            case Call("MMULT", (_, _)):
                return self._row_by_column(call, 0, 0).arguments
        raise OtherFunction(f"uses a kind of {call.name} that longrate does not follow")

    def _items_of(self, arguments: Sequence[Expression]) -> list[Expression]:
        return [item for each in arguments for item in self.items(each)]

    def _is_subtotal(self, item: Expression) -> bool:
        formula = type(item) is Area and self.graph.sheet(item.sheet).formulas.get((item.top, item.left))
        return bool(formula) and "SUBTOTAL(" in formula.text.upper()  # type: ignore[union-attr]

    def items(self, expression: Expression) -> list[Expression]:
        """The single values in an argument that may be a range or an array. Blank cells are left out."""
        if type(expression) is Call and expression.name == ",":
            return self._items_of(expression.arguments)
        if self._shape(expression) == (1, 1) or type(expression) is not Call:
            expression = self.picked(expression)
        if type(expression) is Area:
            return [expression] if expression.is_cell else list(map(Area.of, self.graph.filled(expression)))
        return self.elements(expression)

    def elements(self, expression: Expression) -> list[Expression]:
        """As `items`, with the blank cells, so that arrays of one shape can be paired."""
        height, width = self._shape(expression)
        self.graph.spend(STEPS_FOR_A_CELL * height * width)
        if (height, width) == (1, 1):
            return [expression]
        return [self._element(expression, *place) for place in product(range(height), range(width))]

    def _products(self, arguments: Sequence[Expression]) -> list[Expression]:
        arrays = [self.elements(each) for each in arguments]
        if len({len(each) for each in arrays}) != 1:
            raise SheetError("multiplies ranges of different sizes")

        def has_text(cells: tuple[Expression, ...]) -> bool:
            return any(type(cell) is Area and isinstance(self.value(cell), str) for cell in cells)

        return [Call("*", cells) for cells in zip(*arrays, strict=True) if not has_text(cells)]

    def _row_by_column(self, call: Call, down: int, along: int) -> Call:
        """One value of a product of matrices."""
        left, right = call.arguments
        if (count := self._shape(left)[1]) != self._shape(right)[0]:
            raise SheetError("multiplies ranges of different sizes")
        self.graph.spend(STEPS_FOR_A_CELL * count)
        pairs = ((self._element(left, down, at), self._element(right, at, along)) for at in range(count))
        return Call("+", tuple(Call("*", pair) for pair in pairs))

    def _sequence(self, call: Call) -> tuple[int, int, float, float]:
        """The rows and columns of a SEQUENCE, its first number and its step."""
        rows, columns, first, step = (1.0 if x is None else x for x in (*call.arguments, *[None] * 4)[:4])
        return max(self.whole(rows), 1), max(self.whole(columns), 1), self.number(first), self.number(step)

    def matching(self, summed: Expression, conditions: Sequence[Expression]) -> list[Expression]:
        """The cells of `summed` whose fellows in each range of `conditions` meet the criterion after it."""
        places: set[tuple[int, int]] | None = None
        for among, criterion in zip(conditions[::2], conditions[1::2], strict=True):
            meeting = self._places_meeting(self.area(among), self.value(criterion))
            places = meeting if places is None else places & meeting
        area = self.area(summed)
        self.graph.spend(len(places or ()))
        return [area.at(*place) for place in sorted(places or ())]

    def _places_meeting(self, area: Area, criterion: Value) -> set[tuple[int, int]]:
        def find() -> set[tuple[int, int]]:
            test, cells = functions.meets(criterion), self.graph.filled(area)
            return {(x.row - area.top, x.column - area.left) for x in cells if test(self.graph.saved(x))}

        return self.graph.remembered((area[:5], type(criterion), criterion), find)

    def _shape(self, expression: Expression) -> tuple[int, int]:
        if type(expression) is Matrix:
            return len(expression.rows), len(expression.rows[0])
        if type(expression) is Area:
            return expression.shape
        if type(expression) is not Call:
            return 1, 1
        name, arguments = expression
        if name in _FOR_EACH_CELL and arguments:
            heights, widths = zip(*map(self._shape, arguments), strict=True)
            return max(heights), max(widths)
        if name == "MMULT" and len(arguments) == 2:
            return self._shape(arguments[0])[0], self._shape(arguments[1])[1]
        if name == "SEQUENCE":
            return self._sequence(expression)[:2]
        if name in ("TRANSPOSE", "ROW", "COLUMN") and arguments:
            height, width = self._shape(arguments[0])
            return {"TRANSPOSE": (width, height), "ROW": (height, 1), "COLUMN": (1, width)}[name]
        return self._shape(self.picked(expression)) if name in PICKERS else (1, 1)

    def _element(self, expression: Expression, down: int, along: int) -> Expression:
        """An array's value at one place, as an expression of single cells."""
        if type(expression) is Area or type(expression) is Matrix:
            height, width = self._shape(expression)
            down, along = (down if height > 1 else 0), (along if width > 1 else 0)
            if down >= height or along >= width:
                return "#N/A"
            if type(expression) is Matrix:
                return expression.rows[down][along] if along < len(expression.rows[down]) else "#N/A"
            return expression if expression.is_cell else expression.at(down, along)  # type: ignore[union-attr]
        if type(expression) is not Call:
            return expression
        name, arguments = expression
        self.graph.spend(1)
        if name == "TRANSPOSE" and arguments:
            return self._element(arguments[0], along, down)
        if name == "MMULT" and len(arguments) == 2:
            return self._row_by_column(expression, down, along)
        if name == "SEQUENCE":
            height, width, first, step = self._sequence(expression)
            return first + step * (down % height * width + along % width)
        if name in _FOR_EACH_CELL or name in ("ROW", "COLUMN"):
            return Call(name, tuple(self._element(each, down, along) for each in arguments))
        return self._element(self.picked(expression), down, along) if name in PICKERS else expression


def _gives_cells(argument: Expression) -> bool:
    """Outside an array formula, any other call gives one value, though it may draw on ranges."""
    return type(argument) is not Call or argument.name not in _FOR_EACH_CELL - {"IF", "IFERROR"}


def _inverse(evaluator: Evaluator, divisor: Expression) -> float:
    if not (number := evaluator.number(divisor)):
        raise SheetError("divides by zero")
    return 1 / number


def _match(evaluator: Evaluator, wanted: Expression, among: Expression, kind: Expression = 1.0) -> float:
    if evaluator.number(kind) < 0:
        raise OtherFunction("uses a kind of MATCH that longrate does not follow")
    return place_in(evaluator, wanted, evaluator.area(among), exact=not evaluator.number(kind)) + 1.0


def _count_if(evaluator: Evaluator, among: Expression, criterion: Expression, *more: Expression) -> float:
    if len(more) % 2:
        raise Unfollowable("gives COUNTIFS the wrong number of arguments")
    return float(len(evaluator.matching(among, (among, criterion, *more))))


def _npv(evaluator: Evaluator, rate: Expression, *flows: Expression) -> float:
    amounts = [
        evaluator.number(item)
        for each in flows
        for item in evaluator.items(each)
        if evaluator.is_number(item)
    ]
    base = 1 + evaluator.number(rate)
    return float(sum(amount * functions.power(base, -period) for period, amount in enumerate(amounts, 1)))


def _xnpv(evaluator: Evaluator, rate: Expression, flows: Expression, dates: Expression) -> float:
    amounts, days = evaluator.elements(flows), [evaluator.whole(each) for each in evaluator.elements(dates)]
    if len(amounts) != len(days):
        raise Unfollowable("gives XNPV ranges of different sizes")
    base = 1 + evaluator.number(rate)
    dated = [(evaluator.number(amount), day) for amount, day in zip(amounts, days, strict=True)]
    return float(
        sum(amount * functions.power(base, (days[0] - day) / 365) for amount, day in dated if amount)
    )


_OTHERS: dict[str, Callable[..., Value]] = {
    "neg": lambda evaluator, x: -evaluator.number(x),
    "inverse": _inverse,
    "^": lambda evaluator, base, exponent: functions.power(
        evaluator.number(base), evaluator.number(exponent)
    ),
    "&": lambda evaluator, x, y: (
        functions.as_text(evaluator.value(x)) + functions.as_text(evaluator.value(y))
    ),
    "ISNUMBER": lambda evaluator, x: not evaluator.fails(x) and evaluator.is_number(x),
    "ISTEXT": lambda evaluator, x: not evaluator.fails(x) and isinstance(evaluator.value(x), str),
    "ISBLANK": lambda evaluator, x: not evaluator.fails(x) and evaluator.value(x) is None,
    "ISERROR": lambda evaluator, x: evaluator.fails(x),
    "ISERR": lambda evaluator, x: evaluator.fails(x),
    "ISNA": lambda evaluator, x: evaluator.fails(x),
    "ROW": lambda evaluator, x=None: float(evaluator.cell.row if x is None else evaluator.area(x).top),
    "COLUMN": lambda evaluator, x=None: float(evaluator.cell.column if x is None else evaluator.area(x).left),
    "ROWS": lambda evaluator, x: float(evaluator.area(x).shape[0]),
    "COLUMNS": lambda evaluator, x: float(evaluator.area(x).shape[1]),
    "COUNTA": lambda evaluator, *ranges: float(sum(len(evaluator.items(each)) for each in ranges)),
    "COUNTIF": _count_if,
    "COUNTIFS": _count_if,
    "MATCH": _match,
    "NPV": _npv,
    "XNPV": _xnpv,
}
