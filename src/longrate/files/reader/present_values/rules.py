"""What each function and operator does to discounted amounts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace

from longrate.files.reader.formulas.evaluator import SUMS, Evaluator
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
from longrate.files.reader.present_values.products import Product, annuity, flattened, split_powers
from longrate.files.reader.present_values.terms import (
    NO_MARKS,
    Amount,
    Discounted,
    Factor,
    Mark,
    MarkKind,
    Part,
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
    def _referred(self, evaluator: Evaluator, area: Area) -> Traced:
        """What one cell comes to."""

    @abstractmethod
    def _summed(self, evaluator: Evaluator, argument: Expression) -> Traced:
        """What one argument of SUM comes to."""

    @abstractmethod
    def _discounts(self, rate: Rate, periods: float) -> bool:
        """Whether so many periods of a rate count as discounting."""

    def _formula(self, evaluator: Evaluator, formula: Expression, saved: float) -> Traced:
        """Trace a whole formula.

        NPV passes over blank cells, but Excel may count those that show "". The saved value says which.
        """
        self._met_npv = self._counts_empty_cells = False
        traced = self._trace(evaluator, formula)
        if self._met_npv and not math.isclose(traced.value, saved, rel_tol=1e-7):
            self._counts_empty_cells = True
            other = self._trace(evaluator, formula)
            return other if math.isclose(other.value, saved, rel_tol=1e-7) else traced
        return traced

    def _trace(self, evaluator: Evaluator, expression: Expression) -> Traced:
        try:
            resolved = evaluator.single(expression)
            if type(resolved) is Area:
                return self._referred(evaluator, resolved)
            if type(resolved) is not Call:
                return Amount(evaluator.number(resolved), resolved, evaluator.cell)
            self.graph.spend(1)
            return _RULES.get(resolved.name, FormulaRules._other)(self, evaluator, resolved)
        except Unfollowable as error:
            return Amount(math.nan, expression, evaluator.cell, unfollowed_mark(evaluator.cell, error))

    def _product(self, evaluator: Evaluator, call: Call) -> Traced:
        written = flattened(evaluator, evaluator.operands(call) if call.name == "PRODUCT" else [call])
        operands = [(operand, self._trace(evaluator, operand), divides) for operand, divides in written]
        if call.name == "neg" and len(operands) == 2 and not operands[1][2]:
            argument, inner, _ = operands[1]
            part = self._as_part(evaluator, argument, inner)
            if part.powers or isinstance(inner, Discounted):
                return Discounted.of([part._replace(weight=-part.weight)], is_annuity=_is_factor(inner))
        return Product(evaluator, self._discounts).of(call, operands)

    def _sum(self, evaluator: Evaluator, call: Call) -> Traced:
        if call.name == "SUM":
            addends = [(addend, self._summed(evaluator, addend)) for addend in call.arguments]
        else:
            items = [x for x in evaluator.addends(call) if call.name == "+" or not is_text(evaluator, x)]
            addends = [(addend, self._trace(evaluator, addend)) for addend in items]
        if call.name == "+" and (powers := _as_one_plus(evaluator, addends)):
            return Factor(sum(traced.value for _, traced in addends), powers)
        return self._added(evaluator, call, addends)

    def _added(
        self, evaluator: Evaluator, whole: Call, addends: Sequence[tuple[Expression, Traced]]
    ) -> Traced:
        if len(addends) == 1 and type(addends[0][1]) is not Amount:
            return addends[0][1]
        parts = [self._as_part(evaluator, written, traced) for written, traced in addends]
        if not any(part.powers or type(part.of) is Discounted for part in parts):
            marks = gathered(part.of.marks for part in parts)
            total = sum(traced.value for _, traced in addends)
            return Amount(total, whole, evaluator.cell, marks, _power_less_one(addends))
        return Discounted.of(parts, is_annuity=all(_is_factor(traced) for _, traced in addends))

    def _as_part(self, evaluator: Evaluator, written: Expression, traced: Traced) -> Part:
        if not isinstance(traced, Factor):
            return Part(traced)
        discounting, growing = split_powers(traced.powers, self._discounts)
        growth = value_of(growing)
        if not (discounting and growth):
            return Part(Amount(traced.value, written, evaluator.cell))
        unit = traced.unit or Amount(1.0, 1.0, written.first if type(written) is Area else evaluator.cell)
        return Part(unit, growth, traced.value / growth, discounting)

    def _power(self, evaluator: Evaluator, call: Call) -> Traced:
        written, exponent = call.arguments[0], evaluator.number(call.arguments[1])
        base = self._trace(evaluator, written)
        if math.isnan(base.value):
            return base
        value = power(base.value, exponent)
        if isinstance(base, Factor):
            return Factor(value, raised(base.powers, exponent))
        if powers := _as_base(evaluator, written, base):
            return Factor(value, raised(powers, exponent))
        return Amount(value, call, evaluator.cell, _marks_within(base, evaluator.cell))

    def _exp(self, evaluator: Evaluator, call: Call) -> Traced:
        value = evaluator.number(call)
        powers = continuous(evaluator, call.arguments[0]) if call.arguments else ()
        return Factor(value, powers) if powers else Amount(value, call, evaluator.cell)

    def _npv(self, evaluator: Evaluator, call: Call) -> Traced:
        rate, *ranges = _arguments(call, 2, 255)
        cells = evaluator.elements if self._counts_empty_cells else evaluator.items
        items = [(item, evaluator.is_number(item)) for each in ranges for item in cells(each)]
        if not self._counts_empty_cells:
            items = [(item, is_number) for item, is_number in items if is_number]
        flows = [(item, period) for period, (item, is_number) in enumerate(items, 1) if is_number]
        self._met_npv = True
        return self._at_periods(evaluator, call, rate, flows)

    def _xnpv(self, evaluator: Evaluator, call: Call) -> Traced:
        rate, flows, dates = _arguments(call, 3, 3)
        amounts, days = (
            evaluator.elements(flows),
            [evaluator.whole(each) for each in evaluator.elements(dates)],
        )
        if len(amounts) != len(days):
            raise Unfollowable("gives XNPV ranges of different sizes")
        dated = [
            (amount, day)
            for amount, day in zip(amounts, days, strict=True)
            if day or evaluator.number(amount)
        ]
        return self._at_periods(
            evaluator, call, rate, [(amount, (day - days[0]) / 365) for amount, day in dated]
        )

    def _at_periods(
        self, evaluator: Evaluator, call: Call, rate: Expression, flows: Sequence[tuple[Expression, float]]
    ) -> Traced:
        base, addends = one_plus(evaluator, rate), []
        self.graph.spend(3 * STEPS_FOR_A_CELL * len(flows))
        for flow, count in flows:
            powers = raised(base, -count)
            operands = [
                (flow, self._trace(evaluator, flow), False),
                (None, Factor(value_of(powers), powers), False),
            ]
            addends.append((flow, Product(evaluator, self._discounts).of(flow, operands)))
        return self._added(evaluator, call, addends)

    def _pv(self, evaluator: Evaluator, call: Call) -> Traced:
        rate, count, payment, future, in_advance = (*_arguments(call, 3, 5), None, None)[:5]
        base, periods, addends = one_plus(evaluator, rate), evaluator.number(count), []
        if not self._discounts(base[0][0], 1.0):
            return Amount(evaluator.number(call), call, evaluator.cell)
        last = raised(base, -periods)
        factors: list[tuple[Expression, Traced]] = [(future, Factor(value_of(last), last))]
        if evaluator.number(payment) and periods:
            factors.append(
                (payment, annuity(evaluator, base, periods, 0 if evaluator.number(in_advance) else 1))
            )
        for amount, factor in factors:
            if evaluator.number(amount):
                written = flattened(evaluator, [Call("neg", (amount,))])
                operands = [
                    (operand, self._trace(evaluator, operand), divides) for operand, divides in written
                ]
                addends.append(
                    (call, Product(evaluator, self._discounts).of(call, [*operands, (None, factor, False)]))
                )
        return self._added(evaluator, call, addends)

    def _rounded(self, evaluator: Evaluator, call: Call) -> Traced:
        inner, *places = _arguments(call, 1, 2)
        traced = self._trace(evaluator, inner)
        if math.isnan(traced.value):
            return traced
        value = evaluator.number(Call(call.name, (traced.value, *places)))
        if isinstance(traced, Amount):
            return Amount(value, call, evaluator.cell, traced.marks)
        if isinstance(traced, Factor):
            return replace(traced, value=value)
        return replace(Discounted.of([Part(traced)], is_annuity=traced.is_annuity), value=value)

    def _absolute(self, evaluator: Evaluator, call: Call) -> Traced:
        traced = self._trace(evaluator, _arguments(call, 1, 1)[0])
        if isinstance(traced, Amount):
            return Amount(abs(traced.value), call, evaluator.cell, traced.marks)
        return (
            Discounted.of([Part(traced, -1.0)])
            if isinstance(traced, Discounted) and traced.value < 0
            else traced
        )

    def _average(self, evaluator: Evaluator, call: Call) -> Traced:
        items = tuple(
            item for each in call.arguments for item in evaluator.items(each) if evaluator.is_number(item)
        )
        if not 0 < len(items) <= _MOST_AVERAGED:
            return self._other(evaluator, call)
        return self._trace(evaluator, Call("*", (Call("+", items), 1 / len(items))))

    def _other(self, evaluator: Evaluator, call: Call) -> Traced:
        """Any other function gives a plain amount, though it may rest on discounted ones."""
        cells = (part for part in walk(call) if type(part) is Area and part.is_cell)
        within = [self._trace(evaluator, cell) for cell in cells if not is_text(evaluator, cell)]
        marks = [_marks_within(traced, evaluator.cell) for traced in within]
        if any(type(part) is Call and part.name in ("NPV", "XNPV", "PV", "PMT") for part in walk(call)):
            marks.append(one_mark(MarkKind.FROM_PRESENT_VALUE, evaluator.cell))
        try:
            return Amount(evaluator.number(call), call, evaluator.cell, gathered(marks))
        except Unfollowable as error:
            marks.append(unfollowed_mark(evaluator.cell, error))
            return Amount(math.nan, call, evaluator.cell, gathered(marks))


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


def _marks_within(traced: Traced, cell: Address) -> frozenset[Mark]:
    if isinstance(traced, Amount):
        return traced.marks
    is_discounted = isinstance(traced, Discounted) and traced.last > 1
    return one_mark(MarkKind.FROM_PRESENT_VALUE, cell) if is_discounted else NO_MARKS


def _arguments(call: Call, least: int, most: int) -> tuple[Expression, ...]:
    if not least <= len(call.arguments) <= most:
        raise Unfollowable(f"gives {call.name} the wrong number of arguments")
    return call.arguments


def is_text(evaluator: Evaluator, item: Expression) -> bool:
    """Whether an item is a cell of text or a truth value, which the functions that sum pass over."""
    return type(item) is Area and item.is_cell and isinstance(evaluator.value(item), str | bool)


def _is_factor(traced: Traced) -> bool:
    if isinstance(traced, Amount):
        return abs(traced.value) in (0, 1)
    return isinstance(traced, Factor) or traced.is_annuity


def _power_less_one(addends: Sequence[tuple[Expression, Traced]]) -> Powers:
    match addends:
        case [(_, Factor(powers=powers)), (_, Amount(value=-1))]:
            return powers
    return ()


def _as_one_plus(evaluator: Evaluator, addends: Sequence[tuple[Expression, Traced]]) -> Powers:
    """The powers of a sum such as 1+B1, if it is one plus a rate."""
    rest = [(written, traced) for written, traced in addends if type(written) is not float or written != 1]
    if len(rest) != len(addends) - 1 or not rest:
        return ()
    is_taken_off = any(type(written) is Call and written.name == "neg" for written, _ in rest)
    if is_taken_off or not -0.1 < sum(traced.value for _, traced in rest) < 1:
        return ()
    if any(not isinstance(traced, Amount) and traced.value > 0.5 for _, traced in rest):
        return ()  # 1 plus some factors.
    return one_plus(evaluator, rest[0][0] if len(rest) == 1 else Call("+", tuple(x for x, _ in rest)))


def _as_base(evaluator: Evaluator, written: Expression, base: Amount | Discounted) -> Powers:
    """The powers of a base. 1.035^t is of a rate, but 0.966^t may be wear unless the sheet names it."""
    if 1 < base.value < 2:
        return as_base(evaluator, written)
    if not 0.5 < base.value < 1:
        return ()
    cell = as_base(evaluator, written)[0][0].cell
    if cell is None or not captions.says(evaluator.graph, cell, "discounting"):
        return ()
    return ((Rate(1 / base.value, cell), 1.0),)
