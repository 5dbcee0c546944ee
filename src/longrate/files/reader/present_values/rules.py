"""What each function and operator does to discounted amounts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace

from longrate.files.reader.formulas.evaluating import SUMS, Evaluator
from longrate.files.reader.formulas.expressions import (
    Address,
    Area,
    Call,
    Expression,
    Unfollowable,
    walk,
)
from longrate.files.reader.formulas.functions import power
from longrate.files.reader.formulas.graph import STEPS_FOR_A_CELL, FormulaGraph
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
from longrate.files.reader.present_values.products import Product, annuity, flattened
from longrate.files.reader.present_values.terms import (
    NO_MARKS,
    Amount,
    Discounted,
    Factor,
    Mark,
    Part,
    Sign,
    Traced,
    gathered,
    one_mark,
    unfollowed_mark,
)

_MOST_AVERAGED = 4
"""An average of more values than this is a plain amount."""


class FormulaRules(ABC):
    """Traces within one formula. What the cells that it draws on come to is for a subclass to say."""

    graph: FormulaGraph
    _met_npv = _counts_empty_cells = False

    @abstractmethod
    def _referred(self, sheet: Evaluator, area: Area) -> Traced:
        """What one cell comes to."""

    @abstractmethod
    def _summed(self, sheet: Evaluator, argument: Expression) -> Traced:
        """What one argument of SUM comes to."""

    @abstractmethod
    def _discounts(self, rate: Rate, periods: float) -> bool:
        """Whether so many periods of a rate count as discounting."""

    def _formula(self, sheet: Evaluator, formula: Expression, saved: float) -> Traced:
        """NPV passes over blank cells, but Excel may count those that show "". The saved value says which."""
        self._met_npv = self._counts_empty_cells = False
        found = self._trace(sheet, formula)
        if self._met_npv and not math.isclose(found.value, saved, rel_tol=1e-7):
            self._counts_empty_cells = True
            other = self._trace(sheet, formula)
            return other if math.isclose(other.value, saved, rel_tol=1e-7) else found
        return found

    def _trace(self, sheet: Evaluator, expression: Expression) -> Traced:
        try:
            found = sheet.single(expression)
            if type(found) is Area:
                return self._referred(sheet, found)
            if type(found) is not Call:
                return Amount(sheet.number(found), found, sheet.cell)
            self.graph.spend(1)
            return _RULES.get(found.name, FormulaRules._other)(self, sheet, found)
        except Unfollowable as error:
            return Amount(math.nan, expression, sheet.cell, unfollowed_mark(sheet.cell, error))

    def _product(self, sheet: Evaluator, call: Call) -> Traced:
        written = flattened(sheet, sheet.operands(call) if call.name == "PRODUCT" else [call])
        operands = [(each, self._trace(sheet, each), divides) for each, divides in written]
        if call.name == "neg" and len(operands) == 2 and not operands[1][2]:
            argument, inner, _ = operands[1]
            part = self._as_part(sheet, argument, inner)
            if part.powers or isinstance(inner, Discounted):
                return Discounted.of([part._replace(weight=-part.weight)], is_annuity=_is_factor(inner))
        return Product(sheet, self._discounts).of(call, operands)

    def _sum(self, sheet: Evaluator, call: Call) -> Traced:
        if call.name == "SUM":
            addends = [(each, self._summed(sheet, each)) for each in call.arguments]
        else:
            items = [x for x in sheet.addends(call) if call.name == "+" or not is_text(sheet, x)]
            addends = [(each, self._trace(sheet, each)) for each in items]
        if call.name == "+" and (powers := _as_one_plus(sheet, addends)):
            return Factor(sum(found.value for _, found in addends), powers)
        return self._added(sheet, call, addends)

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
        within = [self._trace(sheet, cell) for cell in cells if not is_text(sheet, cell)]
        marks = [_marks_within(found, sheet.cell) for found in within]
        if any(type(part) is Call and part.name in ("NPV", "XNPV", "PV", "PMT") for part in walk(call)):
            marks.append(one_mark(Sign.FROM_PRESENT_VALUE, sheet.cell))
        try:
            return Amount(sheet.number(call), call, sheet.cell, gathered(marks))
        except Unfollowable as error:
            marks.append(unfollowed_mark(sheet.cell, error))
            return Amount(math.nan, call, sheet.cell, gathered(marks))


_RULES: dict[str, Callable[[FormulaRules, Evaluator, Call], Traced]] = {
    **dict.fromkeys(SUMS, FormulaRules._sum),
    **dict.fromkeys(("*", "neg", "inverse", "PRODUCT"), FormulaRules._product),
    **dict.fromkeys(("ROUND", "ROUNDUP", "ROUNDDOWN", "TRUNC"), FormulaRules._rounded),
    "^": FormulaRules._power,
    "EXP": FormulaRules._exp,
    "NPV": FormulaRules._npv,
    "XNPV": FormulaRules._xnpv,
    "PV": FormulaRules._pv,
    "ABS": FormulaRules._absolute,
    "AVERAGE": FormulaRules._average,
}


def _marks_within(found: Traced, cell: Address) -> frozenset[Mark]:
    if isinstance(found, Amount):
        return found.marks
    is_discounted = isinstance(found, Discounted) and found.last > 1
    return one_mark(Sign.FROM_PRESENT_VALUE, cell) if is_discounted else NO_MARKS


def _arguments(call: Call, least: int, most: int) -> tuple[Expression, ...]:
    if not least <= len(call.arguments) <= most:
        raise Unfollowable(f"gives {call.name} the wrong number of arguments")
    return call.arguments


def is_text(sheet: Evaluator, item: Expression) -> bool:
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
