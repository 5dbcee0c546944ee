"""Questions about curves and paths, weighed by working the result out again under each answer."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from longrate.core.curve import Curve
from longrate.core.errors import LongrateError
from longrate.core.formatting import show
from longrate.core.notes import Answer, Note, distinct
from longrate.core.weighing import Outcome, refusal, weighed

Rerun = Callable[[Mapping[str, Any]], tuple[Outcome, Sequence[Note]]]
"""From more keywords for a call, to its outcome and its notes."""

_SHOWN_YEAR, _LAST_YEAR = 100, 400


def weigh_questions(now: Outcome, notes: Sequence[Note], trial: Rerun, *, strict: bool) -> dict[Note, Note]:
    """What each question among the notes becomes. If `strict`, one that stays open is refused."""
    asked = distinct(each for each in notes if each.unsettled)
    tried = cache(lambda *answers: trial({key: x for each in answers for key, x in each.keywords.items()}))

    def outcome_of(each: Answer) -> Outcome:
        outcome, later = tried(each)
        raised = {x.kind for x in later if x.unsettled} - {x.kind for x in asked}
        return replace(outcome, verdict=(outcome.verdict, raised)) if raised else outcome

    def with_effects(each: Note) -> Note:
        if not each.answers:
            return each
        with suppress(LongrateError):
            if each in tried(each.answers[0])[1]:  # It came with a model or a curve that was made already.
                advice = "Load that curve again, with the answer."
                return replace(each, answers=(), effect="", advice=advice, settings=())
        return weighed(each, now, outcome_of)

    def raised_by(answered: list[Note]) -> list[Note]:
        known_kinds = {each.kind for each in (*asked, *answered)}
        later = tried(*(each.answers[0] for each in answered))[1]
        return [each for each in later if each.unsettled and each.kind not in known_kinds]

    weighed_notes = {each: with_effects(each) for each in asked}
    if strict and (still_open := [each for each in weighed_notes.values() if each.unsettled]):
        raise refusal(still_open, raised_by)
    return weighed_notes


def with_weighed_notes(curve: Curve, weighed_notes: Mapping[Note, Note]) -> Curve:
    """The curve, with each of its questions replaced by the weighed one."""
    if not weighed_notes:
        return curve
    return curve.labelled(note_records=tuple(weighed_notes.get(each, each) for each in curve.note_records))


def settled_curves(
    build: Callable[[Mapping[str, Any]], Sequence[Curve]], at: Sequence[float] | None, *, strict: bool
) -> list[Curve]:
    """The curves that `build` makes with no more keywords. Their questions are weighed at the years `at`."""
    curves = build({})
    if not any(curve.unsettled for curve in curves):
        return list(curves)
    years = np.array(at) if at else np.arange(1.0, _LAST_YEAR + 1)
    headline_years = {
        number: max(at) if at else min(curve.horizon, _SHOWN_YEAR)
        for number, curve in enumerate(curves)
        if curve.unsettled
    }

    def outcome(tried: Sequence[Curve]) -> tuple[Outcome, list[Note]]:
        text = "; ".join(_headline(tried[n], t, named=len(tried) > 1) for n, t in headline_years.items())
        values = {
            tried[n].name: tried[n].discount(t) for n, t in headline_years.items() if t <= tried[n].horizon
        }
        watched = {
            f"{number}, {step}": factor
            for number, curve in enumerate(tried)
            for step, factor in enumerate(curve.discount(years[years <= curve.horizon]).tolist())
        }
        notes = [each for curve in tried for each in curve.note_records]
        return Outcome(text, values, [curve.nominal for curve in tried], watched), notes

    weighed_notes = weigh_questions(*outcome(curves), lambda more: outcome(build(more)), strict=strict)
    return [with_weighed_notes(curve, weighed_notes) for curve in curves]


def _headline(curve: Curve, t: float, *, named: bool) -> str:
    name = f"{curve.name} has " if named else ""
    if t > curve.horizon:
        return f"{name}no factor after year {curve.horizon:g}"
    return f"{name}a factor of {show(curve.discount(t), 'factor')} at year {t:g}"
