"""What each answer to a question would make of the result, and whether that is worth asking."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from longrate.core.errors import LongrateError
from longrate.core.notes import Answer, Note, UnsettledError

NEGLIGIBLE = 0.001
"""A doubt that moves no value by this share of it, and no ranking, is a note."""
MOST_ROUNDS = 8
"""Of questions that only an earlier answer raises."""


@dataclass(frozen=True)
class Outcome:
    """A result, as far as a question bears on it."""

    text: str  # Its headline, such as "55.85".
    values: Mapping[str, float]
    verdict: object = None  # Whatever else must stay the same: a ranking, a unit, the other open questions.
    watched: Mapping[str, float] = field(default_factory=dict)  # More numbers, which are not shown.

    def is_near(self, other: "Outcome") -> bool:
        own, theirs = ({**each.values, **each.watched} for each in (self, other))
        if self.verdict != other.verdict or own.keys() != theirs.keys():
            return False
        pairs = ((value, theirs[name]) for name, value in own.items())
        return all(one == two or abs(one - two) < NEGLIGIBLE * abs(two) for one, two in pairs)


def weighed(asked: Note, now: Outcome, outcome_of: Callable[[Answer], Outcome]) -> Note:
    """The question with each answer's effect; or a note, if every answer leaves the result as it is `now`.

    `outcome_of` must apply the answer just as the user's giving it would. A question with fewer than two
    answers stays one, since its other reading has not been tried.
    """
    answers, negligible = [], len(asked.answers) > 1
    for each in asked.answers:
        try:
            outcome = outcome_of(each)
        except LongrateError as error:
            answers.append(replace(each, effect=f"more is needed ({str(error).rstrip('.')})"))
            negligible = False
        else:
            answers.append(replace(each, effect=outcome.text, values=outcome.values))
            negligible = negligible and outcome.is_near(now)
    if negligible:
        effect = "No answer moves a value by 0.1%, or changes a ranking."
        return replace(asked, level="note", unsettled=False, answers=tuple(answers), effect=effect)
    return replace(asked, level="warning", unsettled=True, answers=tuple(answers), effect=_effects(answers))


def refusal(questions: Sequence[Note], raised_by: Callable[[list[Note]], Sequence[Note]]) -> UnsettledError:
    """The error for open questions. It offers the likeliest answers, if they work and leave nothing open.

    `raised_by` gives some questions their likeliest answers, and returns the further questions that arise.
    """
    answered = list(questions)
    with suppress(LongrateError):
        for _ in range(MOST_ROUNDS):
            if not all(each.answers for each in answered):
                break
            if not (raised := raised_by(answered)):
                likeliest = [each.answers[0] for each in answered]
                return UnsettledError(questions, likeliest, answered[len(questions) :])
            answered += raised
    return UnsettledError(questions, ())


def _effects(answers: Iterable[Answer]) -> str:
    return " ".join(f"{each.label}: {each.effect}." for each in answers)
