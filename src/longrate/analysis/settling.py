"""Questions about curves and paths, weighed by working the result out again under each answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from longrate.core.curve import Curve
from longrate.core.errors import LongrateError
from longrate.core.formatting import show
from longrate.core.notes import Answer, Note, UnsettledError, distinct
from longrate.core.weighing import Outcome, weighed

Trial = Callable[[Mapping[str, Any]], tuple[Outcome, Sequence[Note]]]
"""From more keywords for a call, to its outcome and its notes."""

_USUAL_YEARS = (1, 2, 5, 10, 20, 30, 50, 75, 100, 125, 200, 300, 400)


def weighings(now: Outcome, notes: Sequence[Note], trial: Trial, *, strict: bool) -> dict[Note, Note]:
    """What each question among the notes becomes. If `strict`, one that stays open is refused."""
    asked = distinct(each for each in notes if each.unsettled)
    tried = cache(lambda *answers: trial({key: x for each in answers for key, x in each.keywords.items()}))

    def outcome_of(each: Answer) -> Outcome:
        outcome, later = tried(each)
        raised = {x.kind for x in later if x.unsettled} - {x.kind for x in asked}
        return replace(outcome, verdict=(outcome.verdict, raised)) if raised else outcome

    found = {each: weighed(each, now, outcome_of) if each.answers else each for each in asked}
    if strict and (still := [each for each in found.values() if each.unsettled]):
        raise _refusal(still, {each.kind for each in asked}, tried)
    return found


def _refusal(
    still: Sequence[Note], kinds: set[str], tried: Callable[..., tuple[Outcome, Sequence[Note]]]
) -> UnsettledError:
    """With the likeliest answers, to these questions and to those of other `kinds` that they raise."""
    raised: list[Note] = []
    while all(each.answers for each in (*still, *raised)):
        likeliest = [each.answers[0] for each in (*still, *raised)]
        try:
            later = [each for each in tried(*likeliest)[1] if each.unsettled and each.kind not in kinds]
        except LongrateError:  # A command to paste must work.
            break
        if not later:
            return UnsettledError(still, likeliest, raised)
        raised, kinds = [*raised, *later], kinds | {each.kind for each in later}
    return UnsettledError(still, ())


def reworded(curve: Curve, found: Mapping[Note, Note]) -> Curve:
    if not found:
        return curve
    return curve.labelled(note_records=tuple(found.get(each, each) for each in curve.note_records))


def settled_curves(
    build: Callable[[Mapping[str, Any]], Sequence[Curve]], at: Sequence[float] | None, *, strict: bool
) -> list[Curve]:
    """The curves that `build` makes with no more keywords. Their questions are weighed at the years `at`."""
    curves = build({})
    if not any(curve.unsettled for curve in curves):
        return list(curves)
    in_doubt = [number for number, curve in enumerate(curves) if curve.unsettled]
    years = [_years(curve, at) for curve in curves]

    def outcome(found: Sequence[Curve]) -> tuple[Outcome, list[Note]]:
        factors = {
            f"{curve.name}, year {t:g}": float(curve.discount(t))
            for n, curve in enumerate(found)
            for t in years[n]
            if t <= curve.horizon
        }
        text = "; ".join(_headline(found[n], years[n][-1], named=len(found) > 1) for n in in_doubt)
        verdict = [(curve.nominal, at or curve.horizon) for curve in found]
        return Outcome(text, factors, verdict), [each for curve in found for each in curve.note_records]

    found = weighings(*outcome(curves), lambda more: outcome(build(more)), strict=strict)
    return [reworded(curve, found) for curve in curves]


def _years(curve: Curve, at: Sequence[float] | None) -> list[float]:
    if at:
        return sorted(at)[:: -max(1, len(at) // 500)][::-1]
    last = min(curve.horizon, 100)
    return [*(t for t in _USUAL_YEARS if t != last), last]


def _headline(curve: Curve, t: float, *, named: bool) -> str:
    name = f"{curve.name} has " if named else ""
    if t > curve.horizon:
        return f"{name}no factor after year {curve.horizon:g}"
    return f"{name}a factor of {show(curve.discount(t), 'factor')} at year {t:g}"
