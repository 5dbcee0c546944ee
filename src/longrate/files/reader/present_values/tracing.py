"""A cell's formula as discounted amounts. Each cell is expanded once, after the cells that it draws on."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from longrate.files.reader.formulas.evaluating import SUMS, Evaluator
from longrate.files.reader.formulas.expressions import (
    Address,
    Area,
    Call,
    Expression,
    OtherFunction,
    Unfollowable,
    walk,
)
from longrate.files.reader.formulas.functions import power
from longrate.files.reader.formulas.graph import STEPS_FOR_A_CELL, FormulaGraph, TooLarge
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.factors import (
    Powers,
    Rate,
    as_base,
    continuous,
    one_plus,
    raised,
    value_of,
)
from longrate.files.reader.present_values.plain_lines import PlainLines
from longrate.files.reader.present_values.products import Product, annuity, flattened
from longrate.files.reader.present_values.terms import (
    CIRCULAR,
    NO_MARKS,
    Amount,
    Discounted,
    Factor,
    Mark,
    Part,
    Sign,
    Traced,
    gathered,
)
from longrate.files.reader.present_values.typed_factors import TypedFactors

DEEPEST = 100_000
"""How many formulas may each wait on the next."""
_MOST_AVERAGED = 4
"""An average of more values than this is a plain amount."""


class Tracer:
    """`rates` are those that discount. Until they are known, any rate does whose power divides."""

    def __init__(
        self,
        graph: FormulaGraph,
        typed: TypedFactors,
        rates: frozenset[Rate] | None = None,
        survey: "Tracer | None" = None,
    ) -> None:
        """A cell in which the `survey` met no power is the same for any rates, so it is taken from there."""
        self.graph, self.typed, self.rates = graph, typed, rates
        self._powerless: dict[Address, Traced] = survey._powerless if survey else {}
        self._done: dict[Address, Traced] = {}  # The other cells.
        self._ranges: dict[tuple[object, ...], tuple[Traced, bool]] = {}
        self._waiting: dict[Address, Expression] = {}  # The formulas that were tried, and need others first.
        self._needed: list[Address] = []  # Those that the present try found wanting.
        self._met_power = self._met_npv = self._counts_empty_cells = False
        self.plain_lines: PlainLines = survey.plain_lines if survey else PlainLines(graph, typed)

    def _known(self, cell: Address) -> Traced | None:
        found = self._powerless.get(cell)
        if found is None and (found := self._done.get(cell)) is not None:
            self._met_power = True
        return found

    def _keep(self, cell: Address, found: Traced, has_power: bool) -> None:
        (self._done if has_power else self._powerless)[cell] = found

    def cell(self, start: Address) -> Traced:
        """The work is kept on a list, since a chain of cells may be far deeper than Python's own stack."""
        todo = [start]
        while todo:
            cell = todo[-1]
            if self._known(cell) is not None:
                todo.pop()
                continue
            self._needed, self._met_power = [], False
            try:
                found = self._tried(cell)
            except TooLarge:
                self._waiting.clear()  # Or a later trace would take these cells for a loop.
                raise
            if self._needed:
                todo += reversed(self._needed)
            else:
                self._keep(cell, found, self._met_power or not isinstance(found, Amount))
                self._waiting.pop(cell, None)
            if len(self._waiting) > DEEPEST:
                self._waiting.clear()
                raise TooLarge(
                    f"{self.graph.file}: {start} rests on a chain of more than {DEEPEST:,} formulas, the "
                    "limit. Copy the values of its cash flows to a new file."
                )
        return self._powerless.get(start) or self._done[start]

    def _discounts(self, rate: Rate, periods: float) -> bool:
        self._met_power = True
        return periods > 0 if self.rates is None else rate in self.rates

    def _tried(self, cell: Address) -> Traced:
        sheet, own = Evaluator(self.graph, cell), Area.of(cell)
        self.graph.spend(STEPS_FOR_A_CELL)
        try:
            saved = sheet.value(own)
            if not isinstance(saved, float):
                return Amount(0.0, own, cell)
        except Unfollowable as error:
            return Amount(math.nan, own, cell, _unfollowed(cell, error))
        if not self.graph.has_formula(cell):
            return self._typed(cell, saved)
        try:
            if cell not in self._waiting:
                self._waiting[cell] = sheet.formula()
            found = self._formula(sheet, self._waiting[cell], saved)
        except Unfollowable as error:
            return Amount(saved, own, cell, _unfollowed(cell, error))
        return _as_saved(found, cell, saved)

    def _formula(self, sheet: Evaluator, formula: Expression, saved: float) -> Traced:
        """NPV passes over blank cells, but Excel may count those that show "". The saved value says which."""
        self._met_npv = self._counts_empty_cells = False
        found = self._trace(sheet, formula)
        if self._met_npv and not self._needed and not math.isclose(found.value, saved, rel_tol=1e-7):
            self._counts_empty_cells = True
            other = self._trace(sheet, formula)
            return other if math.isclose(other.value, saved, rel_tol=1e-7) else found
        return found

    def _typed(self, cell: Address, saved: float) -> Traced:
        if powers := self.typed.powers(cell, saved):
            return Factor(saved, powers)
        return Amount(saved, Area.of(cell), cell)

    def _referred(self, sheet: Evaluator, area: Area) -> Traced:
        cell = area.first
        saved = sheet.number(area)
        if (found := self._known(cell)) is not None:
            return found if found.value == saved or type(found) is not Amount else Amount(saved, area, cell)
        if not self.graph.has_formula(cell):
            found = self._typed(cell, saved)
            self._keep(cell, found, isinstance(found, Factor))
            self._met_power |= isinstance(found, Factor)
            return found
        if self.plain_lines.holds(cell):
            found = self._powerless[cell] = Amount(saved, Area.of(cell), cell)
            return found
        if cell in self._waiting:
            marks = frozenset(Mark(Sign.UNFOLLOWED, each, CIRCULAR) for each in (cell, sheet.cell))
            return Amount(saved, area, cell, marks)
        self._needed.append(cell)
        return Amount(saved, area, cell)

    def _trace(self, sheet: Evaluator, expression: Expression) -> Traced:
        try:
            found = sheet.single(expression)
            if type(found) is Area:
                return self._referred(sheet, found)
            if type(found) is not Call:
                return Amount(sheet.number(found), found, sheet.cell)
            self.graph.spend(1)
            return _RULES.get(found.name, Tracer._other)(self, sheet, found)
        except Unfollowable as error:
            return Amount(math.nan, expression, sheet.cell, _unfollowed(sheet.cell, error))

    def _product(self, sheet: Evaluator, call: Call) -> Traced:
        written = flattened(sheet, sheet.operands(call) if call.name == "PRODUCT" else [call])
        operands = [(each, self._trace(sheet, each), divides) for each, divides in written]
        if call.name == "neg" and len(operands) == 2 and type(inner := operands[1][1]) is Discounted:
            return Discounted.of([Part(inner, -1.0)], is_annuity=inner.is_annuity)
        return Product(sheet, self._discounts).of(call, operands)

    def _sum(self, sheet: Evaluator, call: Call) -> Traced:
        if call.name == "SUM":
            addends = [(each, self._summed(sheet, each)) for each in call.arguments]
        else:
            items = [x for x in sheet.addends(call) if call.name == "+" or not _is_text(sheet, x)]
            addends = [(each, self._trace(sheet, each)) for each in items]
        if call.name == "+" and (powers := _as_one_plus(sheet, addends)):
            return Factor(sum(found.value for _, found in addends), powers)
        return self._added(sheet, call, addends)

    def _summed(self, sheet: Evaluator, argument: Expression) -> Traced:
        """A running total's range is the last one's and one cell more, so it need not be read again."""
        if type(argument) is not Area or argument.is_cell:
            items = [x for x in sheet.items(argument) if not _is_text(sheet, x)]
            return self._added(sheet, Call("SUM", (argument,)), [(x, self._trace(sheet, x)) for x in items])
        if known := self._range(argument):
            return known
        shorter, rest = _less_last(argument)
        earlier = self._range(shorter)
        items = [x for x in sheet.items(rest if earlier else argument) if not _is_text(sheet, x)]
        addends = [(x, self._trace(sheet, x)) for x in items]
        if earlier:
            addends.insert(0, (Call("SUM", (shorter,)), earlier))
        found = self._added(sheet, Call("SUM", (argument,)), addends)
        if not self._needed:
            self._ranges[argument[:5]] = found, self._met_power
        return found

    def _range(self, area: Area) -> Traced | None:
        found, has_power = self._ranges.get(area[:5], (None, False))
        self._met_power |= has_power
        return found

    def _added(self, sheet: Evaluator, whole: Call, addends: Sequence[tuple[Expression, Traced]]) -> Traced:
        if len(addends) == 1 and type(addends[0][1]) is not Amount:
            return addends[0][1]
        parts = [self._as_part(sheet, written, found) for written, found in addends]
        if not any(part.powers or type(part.of) is Discounted for part in parts):
            marks = gathered(part.of.marks for part in parts)
            total = sum(found.value for _, found in addends)
            return Amount(total, whole, sheet.cell, marks, _power_less_one(addends))
        return Discounted.of(parts, is_annuity=all(_is_factor(found) for _, found in addends))

    def _as_part(self, sheet: Evaluator, written: Expression, found: Traced) -> Part:
        if not isinstance(found, Factor):
            return Part(found)
        discounting = tuple(each for each in found.powers if self._discounts(*each))
        growth = value_of(tuple(each for each in found.powers if not self._discounts(*each)))
        if not (discounting and growth):
            return Part(Amount(found.value, written, sheet.cell))
        unit = found.unit or Amount(1.0, 1.0, written.first if type(written) is Area else sheet.cell)
        return Part(unit, growth, found.value / growth, discounting)

    def _power(self, sheet: Evaluator, call: Call) -> Traced:
        written, exponent = call.arguments[0], sheet.number(call.arguments[1])
        base = self._trace(sheet, written)
        if math.isnan(base.value):
            return base
        value = power(base.value, exponent)
        if isinstance(base, Factor):
            return Factor(value, raised(base.powers, exponent))
        if powers := _as_base(sheet, written, base):
            return Factor(value, raised(powers, exponent))
        return Amount(value, call, sheet.cell, _marks_within(base, sheet.cell))

    def _exp(self, sheet: Evaluator, call: Call) -> Traced:
        value = sheet.number(call)
        powers = continuous(sheet, call.arguments[0]) if call.arguments else ()
        return Factor(value, powers) if powers else Amount(value, call, sheet.cell)

    def _npv(self, sheet: Evaluator, call: Call) -> Traced:
        rate, *ranges = _arguments(call, 2, 255)
        cells = sheet.elements if self._counts_empty_cells else sheet.items
        every = [(item, sheet.is_number(item)) for each in ranges for item in cells(each)]
        numbered = enumerate(every if self._counts_empty_cells else (x for x in every if x[1]), 1)
        flows = [(item, period) for period, (item, is_number) in numbered if is_number]
        self._met_npv = True
        return self._at_periods(sheet, call, rate, flows)

    def _xnpv(self, sheet: Evaluator, call: Call) -> Traced:
        rate, flows, dates = _arguments(call, 3, 3)
        amounts, days = sheet.elements(flows), [sheet.whole(each) for each in sheet.elements(dates)]
        if len(amounts) != len(days):
            raise Unfollowable("gives XNPV ranges of different sizes")
        dated = [
            (amount, day) for amount, day in zip(amounts, days, strict=True) if day or sheet.number(amount)
        ]
        return self._at_periods(sheet, call, rate, [(amount, (day - days[0]) / 365) for amount, day in dated])

    def _at_periods(
        self, sheet: Evaluator, call: Call, rate: Expression, flows: Sequence[tuple[Expression, float]]
    ) -> Traced:
        base, addends = one_plus(sheet, rate), []
        self.graph.spend(3 * STEPS_FOR_A_CELL * len(flows))
        for flow, count in flows:
            powers = raised(base, -count)
            operands = [
                (flow, self._trace(sheet, flow), False),
                (None, Factor(value_of(powers), powers), False),
            ]
            addends.append((flow, Product(sheet, self._discounts).of(flow, operands)))
        return self._added(sheet, call, addends)

    def _pv(self, sheet: Evaluator, call: Call) -> Traced:
        rate, count, payment, future, in_advance = (*_arguments(call, 3, 5), None, None)[:5]
        base, periods, addends = one_plus(sheet, rate), sheet.number(count), []
        if not self._discounts(base[0][0], 1.0):
            return Amount(sheet.number(call), call, sheet.cell)
        last = raised(base, -periods)
        factors: list[tuple[Expression, Traced]] = [(future, Factor(value_of(last), last))]
        if sheet.number(payment) and periods:
            factors.append((payment, annuity(sheet, base, periods, 0 if sheet.number(in_advance) else 1)))
        for amount, factor in factors:
            if sheet.number(amount):
                written = flattened(sheet, [Call("neg", (amount,))])
                operands = [(each, self._trace(sheet, each), divides) for each, divides in written]
                addends.append(
                    (call, Product(sheet, self._discounts).of(call, [*operands, (None, factor, False)]))
                )
        return self._added(sheet, call, addends)

    def _rounded(self, sheet: Evaluator, call: Call) -> Traced:
        inner, *places = _arguments(call, 1, 2)
        found = self._trace(sheet, inner)
        if math.isnan(found.value):
            return found
        value = sheet.number(Call(call.name, (found.value, *places)))
        if isinstance(found, Amount):
            return Amount(value, call, sheet.cell, found.marks)
        if isinstance(found, Factor):
            return replace(found, value=value)
        return replace(Discounted.of([Part(found)], is_annuity=found.is_annuity), value=value)

    def _absolute(self, sheet: Evaluator, call: Call) -> Traced:
        found = self._trace(sheet, _arguments(call, 1, 1)[0])
        if isinstance(found, Amount):
            return Amount(abs(found.value), call, sheet.cell, found.marks)
        return (
            Discounted.of([Part(found, -1.0)]) if isinstance(found, Discounted) and found.value < 0 else found
        )

    def _average(self, sheet: Evaluator, call: Call) -> Traced:
        items = tuple(item for each in call.arguments for item in sheet.items(each) if sheet.is_number(item))
        if not 0 < len(items) <= _MOST_AVERAGED:
            return self._other(sheet, call)
        return self._trace(sheet, Call("*", (Call("+", items), 1 / len(items))))

    def _other(self, sheet: Evaluator, call: Call) -> Traced:
        """Any other function gives a plain amount, though it may rest on discounted ones."""
        cells = (part for part in walk(call) if type(part) is Area and part.is_cell)
        within = [self._trace(sheet, cell) for cell in cells if not _is_text(sheet, cell)]
        marks = [_marks_within(found, sheet.cell) for found in within]
        if any(type(part) is Call and part.name in ("NPV", "XNPV", "PV", "PMT") for part in walk(call)):
            marks.append(_marked(Sign.FROM_PRESENT_VALUE, sheet.cell))
        try:
            return Amount(sheet.number(call), call, sheet.cell, gathered(marks))
        except Unfollowable as error:
            marks.append(_unfollowed(sheet.cell, error))
            return Amount(math.nan, call, sheet.cell, gathered(marks))


_RULES: dict[str, Callable[[Tracer, Evaluator, Call], Traced]] = {
    **dict.fromkeys(SUMS, Tracer._sum),
    **dict.fromkeys(("*", "neg", "inverse", "PRODUCT"), Tracer._product),
    **dict.fromkeys(("ROUND", "ROUNDUP", "ROUNDDOWN", "TRUNC"), Tracer._rounded),
    "^": Tracer._power,
    "EXP": Tracer._exp,
    "NPV": Tracer._npv,
    "XNPV": Tracer._xnpv,
    "PV": Tracer._pv,
    "ABS": Tracer._absolute,
    "AVERAGE": Tracer._average,
}


def _marked(sign: Sign, cell: Address, cause: str = "", number: float = 0.0) -> frozenset[Mark]:
    return frozenset({Mark(sign, cell, cause, number)})


def _unfollowed(cell: Address, error: Unfollowable) -> frozenset[Mark]:
    return frozenset(
        {Mark(Sign.UNFOLLOWED, cell, str(error), is_own_function=isinstance(error, OtherFunction))}
    )


def _marks_within(found: Traced, cell: Address) -> frozenset[Mark]:
    if isinstance(found, Amount):
        return found.marks
    is_discounted = isinstance(found, Discounted) and found.last > 1
    return _marked(Sign.FROM_PRESENT_VALUE, cell) if is_discounted else NO_MARKS


def _arguments(call: Call, least: int, most: int) -> tuple[Expression, ...]:
    if not least <= len(call.arguments) <= most:
        raise Unfollowable(f"gives {call.name} the wrong number of arguments")
    return call.arguments


def _is_text(sheet: Evaluator, item: Expression) -> bool:
    """The functions that sum pass over cells of text and of truths."""
    return type(item) is Area and item.is_cell and isinstance(sheet.value(item), str | bool)


def _is_factor(found: Traced) -> bool:
    if isinstance(found, Amount):
        return abs(found.value) in (0, 1)
    return isinstance(found, Factor) or found.is_annuity


def _power_less_one(addends: Sequence[tuple[Expression, Traced]]) -> Powers:
    match addends:
        case [(_, Factor(powers=powers)), (_, Amount(value=-1))]:
            return powers
    return ()


def _less_last(area: Area) -> tuple[Area, Area]:
    """An area without its last cell, or its last row, and what that leaves out."""
    if area.top == area.bottom:
        return area._replace(right=area.right - 1), area._replace(left=area.right)
    return area._replace(bottom=area.bottom - 1), area._replace(top=area.bottom)


def _as_one_plus(sheet: Evaluator, addends: Sequence[tuple[Expression, Traced]]) -> Powers:
    """The powers of a sum such as 1+B1, if it is one plus a rate."""
    rest = [(written, found) for written, found in addends if type(written) is not float or written != 1]
    if len(rest) != len(addends) - 1 or not rest:
        return ()
    is_taken_off = any(type(written) is Call and written.name == "neg" for written, _ in rest)
    if is_taken_off or not -0.1 < sum(found.value for _, found in rest) < 1:
        return ()
    if any(not isinstance(found, Amount) and found.value > 0.5 for _, found in rest):
        return ()  # 1 plus some factors.
    return one_plus(sheet, rest[0][0] if len(rest) == 1 else Call("+", tuple(x for x, _ in rest)))


def _as_base(sheet: Evaluator, written: Expression, base: Amount | Discounted) -> Powers:
    """1.035^t is a power of a rate. 0.966^t is one only if the sheet says so, since it may be wear."""
    if 1 < base.value < 2:
        return as_base(sheet, written)
    if not 0.5 < base.value < 1:
        return ()
    cell = as_base(sheet, written)[0][0].cell
    if cell is None or not captions.says(sheet.graph, cell, "discounting"):
        return ()
    return ((Rate(1 / base.value, cell), 1.0),)


def _as_saved(found: Traced, cell: Address, saved: float) -> Traced:
    """What a whole cell comes to. Its saved value stands, and a formula that disagrees is marked."""
    if isinstance(found, Amount):
        differs = abs(found.value - saved) > 1e-6 * max(abs(saved), 1)
        cause = f"gives {found.value:.6g} here, and not its saved value"
        return Amount(
            saved, Area.of(cell), cell, _marked(Sign.UNFOLLOWED, cell, cause) if differs else found.marks
        )
    if isinstance(found, Factor):
        if math.isclose(found.value, saved, rel_tol=1e-7):
            return found
        return Amount(saved, Area.of(cell), cell, _marked(Sign.STALE, cell, number=found.value))
    if found.cell is not None:
        found = Discounted.of([Part(found)], is_annuity=found.is_annuity)
    parts = _with_unknown_filled(found, saved)
    if parts is None:
        return Amount(saved, Area.of(cell), cell, _unfollowed_in(found))
    size = found.size if math.isfinite(found.size) else abs(saved)
    is_stale = abs(found.value - saved) > 1e-7 * size + 1e-9
    marks = _marked(Sign.STALE, cell, number=found.value) if is_stale else NO_MARKS
    return Discounted(saved, parts, found.first, found.last, found.is_annuity, cell, marks, size)


def _with_unknown_filled(found: Discounted, saved: float) -> Sequence[Part] | None:
    """If just one amount of a formula could not be worked out, its saved value gives that. Otherwise None."""
    if math.isfinite(found.value):
        return found.parts
    unknown = [part for part in found.parts if not math.isfinite(part.value)]
    if len(unknown) != 1:
        return None
    (part,) = unknown
    multiple = part.multiple
    if not math.isfinite(multiple) or not multiple:
        return None
    value = (saved - sum(other.value for other in found.parts if other is not part)) / multiple
    if isinstance(part.of, Amount):
        filled: Amount | Discounted = Amount(value, value, part.of.home, part.of.marks)
    elif (inner := _with_unknown_filled(part.of, value)) is not None:
        filled = Discounted.of(inner)
    else:
        return None
    return [part._replace(of=filled) if other is part else other for other in found.parts]


def _unfollowed_in(found: Discounted) -> frozenset[Mark]:
    """The marks of the parts of one formula that could not be worked out."""
    marks = []
    for part in found.parts:
        marks.append(part.scale.marks if part.scale else NO_MARKS)
        if not math.isfinite(part.of.value):
            marks.append(part.of.marks if isinstance(part.of, Amount) else _unfollowed_in(part.of))
    return gathered(marks)
