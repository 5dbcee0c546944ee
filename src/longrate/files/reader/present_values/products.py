"""A product, sorted into its factor, its amount and whatever was discounted already."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from longrate.files.reader.formulas.evaluator import Evaluator
from longrate.files.reader.formulas.expressions import Address, Area, Call, Expression, SheetError
from longrate.files.reader.formulas.graph import STEPS_FOR_A_CELL, FormulaGraph
from longrate.files.reader.present_values.factors import (
    Powers,
    Rate,
    as_base,
    joined,
    raised,
    value_of,
)
from longrate.files.reader.present_values.terms import (
    NO_MARKS,
    Amount,
    Discounted,
    Factor,
    Mark,
    MarkKind,
    Marks,
    Part,
    Traced,
    gathered,
    terms_of,
)

MOST_PERIODS = 12_000
"""Of an annuity."""

_NOWHERE = Address("", 0, 0)

Operand = tuple[Expression, Traced, bool]
"""As written, what it comes to, and whether it divides."""
Discounts = Callable[[Rate, float], bool]
"""Whether so many periods of a rate count as discounting."""


def flattened(
    evaluator: Evaluator, operands: Iterable[Expression], divides: bool = False
) -> Iterator[tuple[Expression, bool]]:
    """Each operand of a product of products, and whether it divides."""
    for operand in operands:
        if type(operand) is not Call or operand.name not in ("*", "inverse", "neg"):
            yield operand, divides
            continue
        if operand.name == "neg":
            yield -1.0, False
        yield from flattened(evaluator, operand.arguments, divides != (operand.name == "inverse"))


def split_powers(powers: Powers, discounts: Discounts) -> tuple[Powers, Powers]:
    """The powers that discount, and those that only make an amount grow or shrink."""
    discounting = tuple(power for power in powers if discounts(*power))
    return discounting, tuple(power for power in powers if not discounts(*power))


def annuity(evaluator: Evaluator, period: Powers, count: float, first: float) -> Discounted:
    """The sum of `count` factors. `period` is one period's growth, and `first` that of the first payment."""
    if not 1 <= count <= MOST_PERIODS or abs(count - round(count)) > 1e-9:
        raise SheetError(f"holds an annuity whose periods are not a whole number from 1 to {MOST_PERIODS:,}")
    evaluator.graph.spend(STEPS_FOR_A_CELL * round(count))
    one = Amount(1.0, 1.0, evaluator.cell)
    each_period = (raised(period, -(first + at)) for at in range(round(count)))
    return Discounted.of(
        [Part(one, 1.0, value_of(powers), powers) for powers in each_period], is_annuity=True
    )


@dataclass
class Product:
    evaluator: Evaluator
    discounts: Discounts
    undiscounted: list[Operand] = field(default_factory=list)
    factors: list[Factor] = field(default_factory=list)
    inner: list[tuple[Expression, Discounted]] = field(default_factory=list)
    marks: list[Marks] = field(default_factory=list)

    def of(self, whole: Expression, operands: Sequence[Operand]) -> Traced:
        for operand in operands:
            self._sort(operand, operands)
        self._sum_annuity()
        self._defer()
        powers = joined(factor.powers for factor in self.factors)
        value = math.prod(factor.value for factor in self.factors)
        if self.factors and not self.inner and all(traced.value == 1 for _, traced, _ in self.undiscounted):
            return Factor(value, powers, self._unit())
        discounting, growing = split_powers(powers, self.discounts)
        inner = self._followed(discounting)
        amount = self._amount()
        if not (inner or discounting):
            return Amount(amount.value * value, whole, self.evaluator.cell, amount.marks)
        growth = value_of(growing)
        if not growth:
            return Amount(0.0, whole, self.evaluator.cell)
        if inner is None:
            return Discounted.of([Part(amount, growth, value / growth, discounting)])
        if all(type(written) is float for written, _, _ in self.undiscounted):
            part = Part(inner, growth * amount.value, value / growth, discounting)
            return Discounted.of([part], is_annuity=inner.is_annuity)
        return Discounted.of([Part(inner, growth, value / growth, discounting, amount)])

    def _sort(self, operand: Operand, all_operands: Sequence[Operand]) -> None:
        written, traced, divides = operand
        if divides and not traced.value:
            raise SheetError("divides by zero")
        if type(traced) is Amount and _is_base(operand, all_operands):
            traced = Factor(traced.value, as_base(self.evaluator, written))
        if type(traced) is Factor:
            self.factors.append(Factor(1 / traced.value, raised(traced.powers, -1)) if divides else traced)
        elif type(traced) is Discounted and not divides:
            self.inner.append((written, traced))
        elif type(traced) is Discounted:
            self._make_plain(written, traced, divides=True)
        else:
            self.undiscounted.append(operand)
            self.marks.append(traced.marks)  # type: ignore[union-attr]
            if divides and 0 < traced.value < 0.5:
                self._mark_capitalised(written)

    def _mark_capitalised(self, divisor: Expression) -> None:
        """A perpetuity is divided by the rate, or by the rate less growth."""
        rate = divisor.arguments[0] if type(divisor) is Call and divisor.name == "+" else divisor
        self.marks.append(
            frozenset({Mark(MarkKind.CAPITALISED, self.evaluator.cell, number=self.evaluator.number(rate))})
        )

    def _make_plain(self, written: Expression, traced: Discounted, *, divides: bool = False) -> None:
        if traced.is_one_time:
            marks = frozenset(
                Mark(MarkKind.INNER_RATE, rate.cell or _NOWHERE, rate=rate)
                for rate, _ in traced.outer_powers[:1]
            )
        else:
            marks = frozenset({Mark(MarkKind.FROM_PRESENT_VALUE, self.evaluator.cell)})
        self.undiscounted.append((written, Amount(traced.value, written, self.evaluator.cell), divides))
        self.marks.append(marks)

    def _defer(self) -> None:
        """An annuity of an amount that is itself discounted at the same rate starts so much later."""
        rates = {rate for _, x in self.inner if not x.is_one_time for rate, _ in x.outer_powers}
        if not rates:
            return
        for written, traced in [(text, node) for text, node in self.inner if node.is_one_time]:
            terms, _ = terms_of(traced, self.evaluator.graph)
            powers, factor = terms[0].powers, terms[0].factor
            if powers and factor and all(term.powers == powers for term in terms) and powers[0][0] in rates:
                self.inner.remove((written, traced))
                self.factors.append(Factor(factor, powers))
                amount = traced.value / factor
                is_cell = type(flow := terms[0].amount.expression) is Area and terms[0].amount.value == amount
                self.undiscounted.append(
                    (
                        flow if is_cell else Call("+", (amount,)),
                        Amount(amount, None, self.evaluator.cell),
                        False,
                    )
                )

    def _followed(self, outer: Powers) -> Discounted | None:
        """The one operand whose own discounting counts. The others become part of the amount."""
        spread = [traced for _, traced in self.inner if not traced.is_one_time]
        is_derived = any(mark.kind is MarkKind.FROM_PRESENT_VALUE for marks in self.marks for mark in marks)
        if spread:
            is_ratio = len(spread) > 1 or (is_derived and not spread[0].is_annuity)
            chosen = None if is_ratio else spread[0]
        else:
            chosen = next((traced for _, traced in self.inner[::-1] if _adds_to(traced, outer)), None)
        for written, traced in self.inner:
            if traced is not chosen:
                self._make_plain(written, traced)
        return chosen

    def _amount(self) -> Amount:
        if len(self.undiscounted) == 1 and not self.undiscounted[0][2] and len(self.marks) == 1:
            traced = self.undiscounted[0][1]
            return Amount(traced.value, self.undiscounted[0][0], self.evaluator.cell, self.marks[0])
        value = math.prod(
            1 / traced.value if divides else traced.value for _, traced, divides in self.undiscounted
        )
        operands = tuple(
            Call("inverse", (written,)) if divides else written for written, _, divides in self.undiscounted
        )
        return Amount(
            value, Call("*", operands), self.evaluator.cell, gathered(self.marks) if self.marks else NO_MARKS
        )

    def _unit(self) -> Amount | None:
        cells = [
            traced
            for written, traced, _ in self.undiscounted
            if type(written) is Area and type(traced) is Amount
        ]
        return cells[0] if cells else None

    def _sum_annuity(self) -> None:
        """(1 - (1 + r)^-n) / r is a sum of n factors, and so is ((1 + r)^n - 1) / (r (1 + r)^n)."""
        for written, traced, (rate, periods) in self._powers_less_one():
            for _, divisor, divides in self.undiscounted:
                if not divides or (step := _period_of(divisor.value, rate)) is None:
                    continue
                count = abs(periods) / step
                summed = annuity(self.evaluator, ((rate, -step),), count, 1 if periods > 0 else 1 - count)
                part = Part(summed, traced.value / divisor.value / summed.value)
                self.inner = [(text, node) for text, node in self.inner if node is not traced]
                self.inner.append((written, Discounted.of([part], is_annuity=True)))
                self.undiscounted = [
                    operand for operand in self.undiscounted if operand[1] not in (traced, divisor)
                ]
                self.marks = [x.marks for _, x, _ in self.undiscounted if isinstance(x, Amount)]
                return

    def _powers_less_one(self) -> Iterator[tuple[Expression, Traced, tuple[Rate, float]]]:
        """A power that grows counts only where the product is discounted at its rate too."""
        for written, inner in self.inner:
            if len(powers := _one_less_factor(inner, self.evaluator.graph)) == 1:
                yield written, inner, powers[0]
        rates = {rate for factor in self.factors for rate, periods in factor.powers if periods > 0}
        for written, traced, divides in self.undiscounted:
            powers = traced.less_one if isinstance(traced, Amount) and not divides else ()
            if len(powers) == 1 and powers[0][0] in rates:
                yield written, traced, powers[0]


def _is_base(operand: Operand, all_operands: Sequence[Operand]) -> bool:
    """Whether a number such as 1.035 is one plus a rate, as in a chain of factors: =C5/1.035 or =C5*$B$1."""
    written, traced, divides = operand
    if not 1 < traced.value < 1.5:
        return False
    is_literal = type(written) is float
    others = [item[1] for item in all_operands if item is not operand]
    in_chain = all(type(other) is Factor or other.value == 1 for other in others)
    if divides:
        return is_literal or in_chain
    return in_chain and (is_literal or (type(written) is Area and written.is_fixed))


def _adds_to(inner: Discounted, outer: Powers) -> bool:
    """Whether discounting inside an amount adds to that around it, and is not a change of prices."""
    if not outer:
        return True
    is_bare = len(outer) == 1 and outer[0][1] == 1  # Such as 1 + VAT, which must not hide the real factor.
    shares_rate = any(rate == other for rate, _ in inner.outer_powers[:1] for other, _ in outer)
    return inner.first > 0 and (is_bare or shares_rate)


def _one_less_factor(traced: Discounted, graph: FormulaGraph) -> Powers:
    """The powers of the factor, in 1 less a factor or a factor less 1."""
    are_single = all(isinstance(part.of, Amount) or part.of.is_one_time for part in traced.parts[:2])
    if not (traced.is_annuity and len(traced.parts) == 2 and are_single):
        return ()
    terms, _ = terms_of(traced, graph)
    sizes = sorted(term.weight * term.amount.value for term in terms)
    is_one_and_factor = sizes == [-1, 1] and sum(bool(term.powers) for term in terms) == 1
    return joined(term.powers for term in terms) if is_one_and_factor else ()


def _period_of(number: float, rate: Rate) -> float | None:
    """The period whose rate a number is: a year, a half, a quarter or a month."""
    steps = (1, 1 / 2, 1 / 4, 1 / 12)
    return next((step for step in steps if math.isclose(rate.base**step - 1, number, rel_tol=1e-9)), None)
