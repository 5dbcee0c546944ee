"""A project's questions: the user's answers are applied, and every other answer is tried, by running it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from longrate.core.cashflows import CashFlows
from longrate.core.errors import InputError, LongrateError
from longrate.core.notes import Answer, Note, UnsettledError
from longrate.core.settings import Setting
from longrate.core.weighing import Outcome, weighed
from longrate.files.hints import ReadingKeys
from longrate.project.questions.edits import edited
from longrate.project.questions.grouping import as_it_stands, key_of, offered
from longrate.project.reading.flows import WHICH_FLOWS, ProjectFlows
from longrate.project.record import FOR_VALUING, ROLE_KEYS, FlowKeys, Project

_MOST_TRIALS, _FEWEST_TRIALS, _CELLS_IN_TRIALS = 100, 6, 2_000_000
_MOST_ROUNDS = 8
_EVERY_FLAG = FOR_VALUING.union(ReadingKeys.model_fields, FlowKeys.model_fields, ROLE_KEYS, ("cell",))


@dataclass(frozen=True)
class Attempt:
    """A project, as far as it has been run."""

    request: Project
    flows: CashFlows
    resolved: Project
    notes: tuple[Note, ...]
    unused: tuple[str, ...] = ()  # Keys in `answers` that answer no question.
    result: object = None

    @property
    def questions(self) -> list[Note]:
        return [each for each in self.notes if each.unsettled]

    def with_edit(self, edit: Sequence[Setting]) -> Project:
        return edited(self.request, self.resolved, self.flows, edit)


@dataclass(frozen=True)
class Asking:
    """`read` gives a project's flows and its spelt-out form, and `work` the result and all its notes."""

    read: Callable[[Project], tuple[CashFlows, Project]]
    work: Callable[[Project, CashFlows], tuple[object, Sequence[Note]]]
    outcome: Callable[[Attempt, Note], Outcome]
    flags: frozenset[str] = _EVERY_FLAG  # The keys that the user can add to this call.

    def answered(self, project: Project) -> Attempt:
        """With its `answers` applied. Answers about the reading come first, since the rest may need them."""
        keys, flags = project.answers, self.flags
        project = project.replace(answers=()) if keys else project
        changes: list[Note] = []
        while True:
            flows, resolved = self.read(project)
            changes = changes or [each for each in flows.note_records if each.kind == "changes"]
            attempt = Attempt(
                project, flows, resolved, offered(flows.note_records, project, flags) if keys else ()
            )
            if not (chosen := dict(_chosen(attempt, keys))):
                result, notes = self.work(resolved, flows)
                attempt = Attempt(
                    project, flows, resolved, offered([*changes, *notes], project, flags), keys, result
                )
                if not (chosen := dict(_chosen(attempt, keys))):
                    return attempt
            project = attempt.with_edit([setting for each in chosen.values() for setting in each.edit])
            keys = tuple(key for key in keys if key not in chosen)
            flags &= FOR_VALUING  # A flag would come before these edits, and could change what they answer.

    def weighed(self, attempt: Attempt) -> Attempt:
        """With each answer's effect. A doubt that hardly matters becomes a note."""
        trials, notes = _trials_allowed(attempt), []
        for each in attempt.notes:
            if each.unsettled and 0 < len(each.answers) <= trials:
                trials -= len(each.answers)
                each = self._weighed(each, attempt)
            elif each.unsettled and (as_it_is := as_it_stands(each)):
                each = replace(each, answers=(*each.answers, as_it_is))
            notes.append(each)
        return replace(attempt, notes=tuple(notes))

    def _weighed(self, asked: Note, now: Attempt) -> Note:
        kinds, before = {each.kind for each in now.questions}, self.outcome(now, asked)

        def outcome_of(given: Answer) -> Outcome:
            tried = self.answered(now.with_edit(given.edit))
            if asked in tried.questions:
                raise InputError(
                    "This does not reach it. If a curve is loaded already, load it again with this."
                )
            outcome = self.outcome(tried, asked)
            if raised := [each for each in tried.questions if each.kind not in kinds]:
                return replace(outcome, text=f"{outcome.text}, with another question open", verdict=raised)
            return outcome

        made = weighed(asked, before, outcome_of)
        accepting = as_it_stands(asked)
        if accepting is None or made.answers[0].values == before.values:
            return made
        return weighed(replace(asked, answers=(*asked.answers, accepting)), before, outcome_of)

    def refusal(self, project: Project, attempt: Attempt) -> UnsettledError:
        """The likeliest answers are tried together, as the user would give them, until none is needed."""
        likeliest: list[Answer] = []
        raised: list[Note] = []
        tried = attempt
        for _ in range(_MOST_ROUNDS):
            if not (step := self._step(project, tried, likeliest)):
                break
            taken, likeliest, tried = step
            known = {each.kind for each in (*attempt.questions, *raised)}
            raised += (each for each in taken if each.kind not in known)
            if not tried.questions:
                return UnsettledError(attempt.questions, likeliest, raised)
        return UnsettledError(attempt.questions, ())

    def _step(
        self, project: Project, now: Attempt, given: list[Answer]
    ) -> tuple[list[Note], list[Answer], Attempt] | None:
        """All the open questions at once; or the first alone, if its answer changes what the others are."""
        questions = [_with_any_answer(each) for each in now.questions]
        questions = [each for each in questions if each.kind in WHICH_FLOWS] or questions
        if not all(each.answers for each in questions):
            return None
        for taken in (questions, questions[:1]):
            answers = [*given, *(each.answers[0] for each in taken)]
            settings = [setting for each in answers for setting in each.settings]
            try:
                tried = self.answered(edited(project, project, now.flows, settings))
            except LongrateError:
                continue
            if set(tried.unused) <= set(now.unused):
                return taken, answers, self.weighed(tried)
        return None


def require_answers_used(unused: Sequence[str]) -> None:
    if unused:
        raise InputError(
            f"{Setting('answers', (unused[0],))} answers no question of this run. Either it is mistyped, or "
            "the files or the other settings have changed. Leave it out, to see the questions as they are."
        )


def _with_any_answer(asked: Note) -> Note:
    """An answer that cannot be applied as things are is not the likeliest."""
    return replace(asked, answers=tuple(each for each in asked.answers if each.values or not each.effect))


def _chosen(attempt: Attempt, keys: Sequence[str]) -> Iterator[tuple[str, Answer]]:
    for asked in attempt.questions if keys else ():
        answers = {key_of(each): each for each in (*asked.answers, as_it_stands(asked)) if each}
        if key := next((key for key in keys if key in answers), None):
            yield key, answers[key]


def _trials_allowed(attempt: Attempt) -> int:
    """Each trial may read the files again and runs every sensitivity, so a large project has fewer."""
    sources = attempt.flows.sources if isinstance(attempt.flows, ProjectFlows) else []
    cells = sum(grid.kinds.size for book in {source.book for source in sources} for grid in book.grids)
    work = max(cells, 2000) * (1 + len(attempt.request.sensitivities))
    return max(_FEWEST_TRIALS, min(_MOST_TRIALS, _CELLS_IN_TRIALS // work))
