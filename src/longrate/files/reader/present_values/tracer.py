"""A cell's formula as discounted amounts. Each cell is expanded once, after the cells that it draws on."""

import math
from collections.abc import Iterator

from longrate.files.reader.formulas.evaluator import Evaluator
from longrate.files.reader.formulas.expressions import (
    Address,
    Area,
    Call,
    Expression,
    Unfollowable,
)
from longrate.files.reader.formulas.graph import STEPS_FOR_A_CELL, FormulaGraph, TooLarge
from longrate.files.reader.present_values.factors import (
    Rate,
)
from longrate.files.reader.present_values.plain_lines import PlainLines
from longrate.files.reader.present_values.rules import FormulaRules, is_text
from longrate.files.reader.present_values.saved_values import as_saved
from longrate.files.reader.present_values.terms import (
    CIRCULAR,
    Amount,
    Factor,
    Mark,
    MarkKind,
    Traced,
    unfollowed_mark,
)
from longrate.files.reader.present_values.typed_factors import TypedFactors

DEEPEST = 100_000
"""How many formulas may each wait on the next."""


class Tracer(FormulaRules):
    """Traces cells for the `rates` that discount.

    Until those are known, any rate whose power divides does.
    """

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
        self._met_power = False
        self.plain_lines: PlainLines = survey.plain_lines if survey else PlainLines(graph, typed)

    def _known(self, cell: Address) -> Traced | None:
        traced = self._powerless.get(cell)
        if traced is None and (traced := self._done.get(cell)) is not None:
            self._met_power = True
        return traced

    def _keep(self, cell: Address, traced: Traced, has_power: bool) -> None:
        if has_power:
            self._done[cell] = traced
        else:
            self._powerless[cell] = traced

    def cell(self, start: Address) -> Traced:
        """Trace a cell.

        The work is kept on a list, since a chain of cells may be deeper than Python's stack.
        """
        todo = [start]
        while todo:
            cell = todo[-1]
            if self._known(cell) is not None:
                todo.pop()
                continue
            self._needed, self._met_power = [], False
            try:
                traced = self._tried(cell)
            except TooLarge:
                self._waiting.clear()  # Or a later trace would take these cells for a loop.
                raise
            if self._needed:
                todo += reversed(self._needed)
            else:
                self._keep(cell, traced, self._met_power or not isinstance(traced, Amount))
                self._waiting.pop(cell, None)
            if len(self._waiting) > DEEPEST:
                self._waiting.clear()
                raise TooLarge(
                    f"{self.graph.file}: {start} rests on a chain of more than {DEEPEST:,} formulas, the "
                    "limit. Copy the values of its cash flows to a new file."
                )
        return self._powerless.get(start) or self._done[start]

    def factors(self) -> Iterator[tuple[Address, Factor]]:
        """The cells met so far that hold nothing but a factor."""
        return ((cell, traced) for cell, traced in self._done.items() if isinstance(traced, Factor))

    def _discounts(self, rate: Rate, periods: float) -> bool:
        self._met_power = True
        return periods > 0 if self.rates is None else rate in self.rates

    def _tried(self, cell: Address) -> Traced:
        evaluator, area = Evaluator(self.graph, cell), Area.of(cell)
        self.graph.spend(STEPS_FOR_A_CELL)
        try:
            saved = evaluator.value(area)
            if not isinstance(saved, float):
                return Amount(0.0, area, cell)
        except Unfollowable as error:
            return Amount(math.nan, area, cell, unfollowed_mark(cell, error))
        if not self.graph.has_formula(cell):
            return self._typed(cell, saved)
        try:
            if cell not in self._waiting:
                self._waiting[cell] = evaluator.formula()
            traced = self._formula(evaluator, self._waiting[cell], saved)
        except Unfollowable as error:
            return Amount(saved, area, cell, unfollowed_mark(cell, error))
        return as_saved(traced, cell, saved)

    def _typed(self, cell: Address, saved: float) -> Traced:
        if powers := self.typed.powers(cell, saved):
            return Factor(saved, powers)
        return Amount(saved, Area.of(cell), cell)

    def _referred(self, evaluator: Evaluator, area: Area) -> Traced:
        cell = area.first
        saved = evaluator.number(area)
        if (traced := self._known(cell)) is not None:
            return (
                traced if traced.value == saved or type(traced) is not Amount else Amount(saved, area, cell)
            )
        if not self.graph.has_formula(cell):
            traced = self._typed(cell, saved)
            self._keep(cell, traced, isinstance(traced, Factor))
            self._met_power |= isinstance(traced, Factor)
            return traced
        if self.plain_lines.holds(cell):
            traced = self._powerless[cell] = Amount(saved, Area.of(cell), cell)
            return traced
        if cell in self._waiting:
            marks = frozenset(Mark(MarkKind.UNFOLLOWED, each, CIRCULAR) for each in (cell, evaluator.cell))
            return Amount(saved, area, cell, marks)
        self._needed.append(cell)
        return Amount(saved, area, cell)

    def _summed(self, evaluator: Evaluator, argument: Expression) -> Traced:
        """Trace an argument of SUM.

        A running total's range is the last one's and a cell more, so is reused.
        """
        if type(argument) is not Area or argument.is_cell:
            items = [x for x in evaluator.items(argument) if not is_text(evaluator, x)]
            return self._added(
                evaluator, Call("SUM", (argument,)), [(x, self._trace(evaluator, x)) for x in items]
            )
        if known := self._range(argument):
            return known
        shorter, rest = _less_last(argument)
        earlier = self._range(shorter)
        items = [x for x in evaluator.items(rest if earlier else argument) if not is_text(evaluator, x)]
        addends = [(x, self._trace(evaluator, x)) for x in items]
        if earlier:
            addends.insert(0, (Call("SUM", (shorter,)), earlier))
        traced = self._added(evaluator, Call("SUM", (argument,)), addends)
        if not self._needed:
            self._ranges[argument[:5]] = traced, self._met_power
        return traced

    def _range(self, area: Area) -> Traced | None:
        traced, has_power = self._ranges.get(area[:5], (None, False))
        self._met_power |= has_power
        return traced


def _less_last(area: Area) -> tuple[Area, Area]:
    """An area without its last cell, or its last row, and what that leaves out."""
    if area.top == area.bottom:
        return area._replace(right=area.right - 1), area._replace(left=area.right)
    return area._replace(bottom=area.bottom - 1), area._replace(top=area.bottom)
