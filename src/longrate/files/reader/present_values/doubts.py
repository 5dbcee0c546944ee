"""What may be wrong with a traced present value, though it adds up to the saved one."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from longrate.core.formatting import show
from longrate.core.notes import Note, answer, note, question
from longrate.core.settings import Setting
from longrate.files.cells.ranges import parse_ranges
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.flows import Flow, directions_of, line_of
from longrate.files.reader.present_values.terms import (
    CIRCULAR,
    NOT_AS_SAVED,
    Amount,
    Discounted,
    Mark,
    MarkKind,
    Term,
    marked,
)
from longrate.files.reader.stale_values import RECALCULATE

_MEND = "If that is wrong, mend the workbook."


class Query(NamedTuple):
    cell: Address
    fact: str
    remedy: str = ""  # With none, it cannot hide a wrong number, and is only a note.


def queries_about(value: Breakdown) -> list[Query]:
    """What may be wrong with a present value, the most serious first."""
    marks = value.marks.union(*(term.amount.marks for term in value.terms))
    outside = {query.cell: query for query in _unfollowed_outside(value)}
    naming = "If that is wrong, name the discount rate in the sheet."
    return [
        *(_stale(mark, value) for mark in marked(marks, MarkKind.STALE)[:1]),
        *outside.values(),
        *_perpetuities(marked(marks, MarkKind.CAPITALISED), value),
        *odd_times(value),
        *(Query(value.cell, fact, naming) for fact in value.discounting.doubts),
        *_unknown_period(value),
        *_unfollowed_rates(value),
        *(_unfollowed_inside(mark, value) for mark in _worth_naming(marks) if mark.cell not in outside),
    ]


def notes_of(queries: Sequence[Query], confirmed: str | None) -> Iterator[Note]:
    """A question for each query with a remedy, unless its cell is `confirmed`; a note for the rest."""
    ranges = parse_ranges(confirmed) if confirmed else []
    for cell, fact, remedy in queries:
        is_confirmed = any(x.top <= cell.row <= x.bottom and x.left <= cell.column <= x.right for x in ranges)
        if remedy and not is_confirmed:
            cells = Setting("ignore_cells", ",".join(filter(None, (confirmed, cell.name))))
            yield question("formulas", fact, [answer("That is as it should be", cells)], remedy)
        else:
            yield note("formulas", fact)


def _stale(mark: Mark, value: Breakdown) -> Query:
    saved, gives = show(value.graph.saved(mark.cell), "money"), show(mark.number, "money")
    return Query(mark.cell, f"{mark.cell} holds {saved}, but its formula gives {gives}.", RECALCULATE)


def _unfollowed(marks: frozenset[Mark]) -> list[Mark]:
    return marked(marks, MarkKind.UNFOLLOWED) + marked(marks, MarkKind.FROM_PRESENT_VALUE)[:1]


def _worth_naming(marks: frozenset[Mark]) -> list[Mark]:
    """The first cells with each cause. A spreadsheet's own function inside a flow is no cause for a word."""
    named: dict[str, list[Mark]] = {}
    for mark in _unfollowed(marks):
        if not mark.is_own_function:
            named.setdefault(mark.cause, []).append(mark)
    causes = sorted(named.items(), key=lambda pair: not pair[0].endswith(NOT_AS_SAVED))  # Those are asked.
    return [mark for cause, same in causes[:3] for mark in same[: 3 if cause == CIRCULAR else 1]]


def _unfollowed_rates(value: Breakdown) -> Iterator[Query]:
    """A rate's formula may be all that says whether it is a year's."""
    cells = sorted(rate.cell for rate in value.discounting.rates if rate.cell)
    if cells:
        cell = cells[0]
        traced = value.tracer.cell(cell)
        marks = marked(traced.marks, MarkKind.UNFOLLOWED) if isinstance(traced, Amount) else []
        in_cell = [mark for mark in marks if mark.cell == cell]
        if in_cell and not value.timing.periods_a_year:
            fact = f"{_cause(in_cell[0])}, so its saved value is taken as a yearly rate."
            yield Query(cell, fact, "Put years, months or dates over the flows.")


def _cause(mark: Mark) -> str:
    if mark.kind is MarkKind.UNFOLLOWED:
        return f"{mark.cell} {mark.cause}"
    return f"{mark.cell} is worked out from a present value or an annuity"


def _unfollowed_outside(value: Breakdown) -> Iterator[Query]:
    """What is added beside the discounted flows, and cannot be followed, may be a present value itself."""
    directions = directions_of(value.outer, {}, value.graph)
    lines = {line_of(flow.cell, directions[flow.cell]) for flow in value.outer if flow.periods}

    def is_first_flow(term: Term) -> bool:
        home = term.amount.home
        is_in_line = line_of(home, True) in lines or line_of(home, False) in lines
        return is_in_line and not isinstance(value.tracer.cell(home), Discounted)

    for term in value.terms:
        amount = term.amount.value * term.weight
        if term.powers or not amount or is_first_flow(term):
            continue
        if marks := _unfollowed(term.amount.marks):
            mark = marks[0]
            fact = f"{_cause(mark)}, so {show(amount, 'money')} is counted in year 0, as it was saved."
            yield Query(mark.cell, fact, "If it is a present value itself, put its flows in the workbook.")


def _unfollowed_inside(mark: Mark, value: Breakdown) -> Query:
    """Under a factor, a saved value is as good as a typed one, unless it is stale or rests on the factor."""
    loops = mark.cause == CIRCULAR and isinstance(value.tracer.cell(mark.cell), Discounted)
    remedy = ""
    if mark.cause.endswith(NOT_AS_SAVED):
        remedy = RECALCULATE
    elif loops:
        remedy = _MEND
    return Query(mark.cell, f"{_cause(mark)}. Its saved value is used.", remedy)


def _perpetuities(marks: list[Mark], value: Breakdown) -> Iterator[Query]:
    rates = [rate.base - 1 for rate in value.discounting.rates if not rate.is_implied]
    for mark in marks:
        if any(math.isclose(mark.number, rate, rel_tol=1e-9) for rate in rates):
            fact = (
                f"{mark.cell} divides by the discount rate, as a terminal value does. It is counted as it "
                "was saved, though under another curve it would differ."
            )
            yield Query(mark.cell, fact, "To discount those years too, list their flows in the workbook.")
            return


def odd_times(value: Breakdown) -> Iterator[Query]:
    if value.timing.odd:
        flow, labelled = value.timing.odd
        fact = (
            f"{flow.cell} is counted in year {value.years(flow.periods):.4g}, as its factor implies, "
            f"though its label puts it in year {labelled:.4g}."
        )
        yield Query(flow.cell, fact, _MEND)
    elif typed := next(_typed_over(value), None):
        fact = f"{typed.cell} stands among discounted values, but has no factor, so it is counted in year 0."
        yield Query(typed.cell, fact, _MEND)


def _typed_over(value: Breakdown) -> Iterator[Flow]:
    """Flows without a factor that stand after one with a factor, in a row or a column of such."""
    times = {node.cell: node.first for node in value.nodes if node.is_one_time}
    for flow in value.outer:
        if flow.periods or not flow.value:
            continue
        sheet, row, column = flow.cell
        for down, along in ((0, 1), (1, 0)):
            around = [times.get(Address(sheet, row + n * down, column + n * along)) for n in (-2, -1, 1)]
            known = [time for time in around if time is not None]
            if around[1] is not None and len(known) > 1 and 0 <= known[0] < known[1]:
                yield flow


def _unknown_period(value: Breakdown) -> Iterator[Query]:
    periods = sorted({flow.periods for flow in value.outer})
    is_stepwise = len(periods) >= 12 and periods[-1] - periods[-2] == 1
    if value.timing.periods_a_year or not is_stepwise or value.rate is None:
        return
    if _may_be_for_less_than_a_year(value.rate, round(periods[-1] - periods[0]) + 1):
        fact = f"Each period of {value.cell} is taken as a year, though its {value.rate:.3%} may be for less."
        yield Query(value.cell, fact, "Put years, months or dates over its flows.")


def _may_be_for_less_than_a_year(rate: float, count: int) -> bool:
    """Whether a rate is like 0.8%, or 2% for 36 periods, or 2.4114%, which makes just 10% in four."""

    def is_round(number: float) -> bool:
        return abs(number * 400 - round(number * 400)) < 0.02

    is_whole_years = not {24, 36, 48}.isdisjoint((count, count - 1)) and rate < 0.021
    is_converted = not is_round(rate * 2.5) and any(is_round((1 + rate) ** n - 1) for n in (2, 4, 12))
    return 0 < rate < 0.0125 or (0 < rate < 0.03 and (is_whole_years or is_converted))
