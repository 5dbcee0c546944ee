"""Lines that read as health effects, under a schedule that has a rule for their growth."""

import re
from collections.abc import Iterator
from functools import partial

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.schedule_rules import rules_of
from longrate.core.compounding import percent
from longrate.core.curve import Curve
from longrate.core.notes import Note, answer, question, warning
from longrate.core.text import quoted
from longrate.files.vocabularies import any_of
from longrate.files.words import plain_letters
from longrate.project.valuation.line_terms import for_options, line_key

_words = partial(any_of, "health", gap="[ -]")


def is_health_effect(name: str) -> bool:
    """ "QALYs gained in hospital" and "Injury and illness" are. "Health centre running costs" is not."""
    text = plain_letters(name)
    if re.search(rf"\b{_words('measures')}s?\b", text):
        return True
    return bool(
        re.search(rf"\b{_words('effects')}", text) and not re.search(rf"\b{_words('spending')}", text)
    )


def health_notes(result: Valuations) -> Iterator[Note]:
    asked: dict[Note, dict[str, None]] = {}  # The options that each question is about.
    for each in result.compared:
        flows = each.flows
        for row, (name, curve) in enumerate(zip(flows.names, each.line_curves, strict=True)):
            rules, growth = rules_of(curve), flows.terms[row].growth
            if flows.parents[row] is not None:
                continue
            if growth and rules.is_for_health:
                fact = f"{quoted(name)} is given growth, though the low rates of {curve.name} allow for that."
                yield warning("growth", fact, "To count it once, give it {}.", line_key(name, "growth", 0))
            elif growth is None and rules.health_growth and is_health_effect(name):
                fact = _fact(name, curve, rules.health_growth)
                if result.lead is None:
                    yield warning("health", fact)
                elif flows.written[row, flows.since_base != 0].any():
                    asked.setdefault(_question(name, fact, rules.health_growth), {})[each.option] = None
    yield from (for_options(each, list(options), result.cash) for each, options in asked.items())


def _fact(line: str, curve: Curve, rate: float) -> str:
    return (
        f"{quoted(line)} reads as a health effect. Under {curve.name} the value of those grows by "
        f"{percent(rate)} a year, and this one is taken as it stands."
    )


def _question(line: str, fact: str, rate: float) -> Note:
    answers = (
        answer(f"Grow it by {percent(rate)} a year", line_key(line, "growth", percent(rate))),
        answer("It has that growth already, or is no health effect", line_key(line, "growth", 0)),
    )
    return question("health", fact, answers, line=line)
