"""Whether the values are whole, and whether they can be set against each other."""

from collections.abc import Iterator, Sequence

import numpy as np

from longrate.analysis.appraisal.comparison import ranks, ranks_of
from longrate.analysis.appraisal.schedule_rules import rules_of
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.curve import Curve
from longrate.core.notes import Note, answer, question, warning
from longrate.core.settings import Setting
from longrate.core.text import listed

_EXTEND = Setting("extend", True)
_FEWEST_FLOWS = 3  # Options that are each one outlay and one return have no lives to compare.


def on_horizons(results: Sequence[Valuation], led: bool) -> Iterator[Note]:
    """Dropping flows is a question, unless the user or the schedule orders it, or no one chose the curve."""
    for result in results:
        for curve in _cutting(result):
            ends = f"{curve.name} ends at year {curve.horizon:g}."
            is_ordered = result.flows.basis.extend is False or rules_of(curve).cut_at == curve.horizon
            is_standard = not led and curve.name == result.scheme.curve.name
            if is_ordered or is_standard:
                fact = f"{ends} Flows after that are left out of its values, and shown apart, undiscounted."
                yield warning("horizon", fact, "{} continues its last rate.", _EXTEND, place=curve.name)
            else:
                answers = (
                    answer("Continue its last forward rate", _EXTEND),
                    answer("Leave them out", Setting("extend", False)),
                )
                fact = f"{ends} Some flows come later, and are left out."
                yield question("horizon", fact, answers, place=curve.name)


def _cutting(result: Valuation) -> list[Curve]:
    is_cut = ((result.flows.amounts != 0) & ~result.within).any(axis=1)
    return [curve for curve, cut in zip(result.line_curves, is_cut, strict=True) if cut]


def on_past_flows(results: Sequence[Valuation]) -> Iterator[Note]:
    """Where past flows are carried forward under a schedule that says to leave them out."""
    for result in results:
        past_amounts = result.flows.amounts[:, result.flows.since_base < 0]
        for curve, amounts in zip(result.line_curves, past_amounts, strict=True):
            if amounts.any() and rules_of(curve).leaves_out_past:
                fact = (
                    f"Past flows are carried forward, though the guidance behind {curve.name} forbids that."
                )
                yield warning(
                    "past", fact, "To follow it, give {}.", Setting("past", "sunk"), place=curve.name
                )


def on_lives(by_curve: Sequence[Sequence[Valuation]]) -> Iterator[Note]:
    """Options of unequal length, whose order by annual value is not their order by present value."""
    options = [result.flows for result in by_curve[0] if result.flows.written.any()]
    if len(options) < 2 or options[0].basis.rank_by is not None:
        return
    lives = {flows.name: flows.life[1] - flows.life[0] for flows in options}
    delay = max(abs(terms.delay) for flows in options for terms in flows.terms)  # It lengthens no life.
    are_unequal = max(lives.values()) - min(lives.values()) >= 1 + delay
    have_lives = any(np.count_nonzero(flows.written.any(axis=0)) >= _FEWEST_FLOWS for flows in options)
    if are_unequal and have_lives and any(map(_order_differs, by_curve)):
        lengths = listed((f"{years:.4g} for {name}" for name, years in lives.items()), 4)
        fact = (
            f"The options last for different numbers of years ({lengths}). They are ranked by present value, "
            "and year for year their order is different."
        )
        answers = (
            answer("Each would be renewed: rank by annual value", Setting("rank_by", "annual-value")),
            answer("Each happens once: rank by present value", Setting("rank_by", "npv")),
        )
        yield question("lives", fact, answers)


def _order_differs(rivals: Sequence[Valuation]) -> bool:
    if any(each.npv and not each.annuity for each in rivals):
        return False
    sense, yearly = rivals[0].flows.sense, [each.equivalent_annual_value or 0.0 for each in rivals]
    return ranks_of([sense * value for value in yearly]) != ranks(rivals)
