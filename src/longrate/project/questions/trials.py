"""A project's questions: the user's answers are applied, and every other answer is tried, by running it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from longrate.core.cashflows import CashFlows
from longrate.core.errors import InputError, LongrateError
from longrate.core.notes import Answer, Note, UnsettledError
from longrate.core.settings import Setting
from longrate.core.weighing import MOST_ROUNDS, Outcome, weighed
from longrate.files.hints import ReadingKeys
from longrate.project.keys import FlowKeys
from longrate.project.questions.edits import edited
from longrate.project.questions.grouping import as_it_stands, key_of, offered
from longrate.project.reading.flows import WHICH_FLOWS, ProjectFlows
from longrate.project.record import FOR_VALUING, ROLE_KEYS, Project

_MOST_TRIALS, _FEWEST_TRIALS = 100, 6
_CELLS_IN_ALL_TRIALS, _LEAST_CELLS = 2_000_000, 2000
_EVERY_FLAG = FOR_VALUING.union(ReadingKeys.model_fields, FlowKeys.model_fields, ROLE_KEYS, ("cell",))


@dataclass(frozen=True)
class Trial:
    """One run of a project, with its questions left open."""

    request: Project
    flows: CashFlows
    resolved: Project  # The request, with every guess written down.
    notes: tuple[Note, ...] = ()
    unused_keys: tuple[str, ...] = ()  # Those in the request's `answers` that answer no question.
    result: object = None

    @property
    def questions(self) -> list[Note]:
        return [each for each in self.notes if each.unsettled]

    def with_edit(self, edit: Sequence[Setting]) -> Project:
        return edited(self.request, self.resolved, self.flows, edit)


class _Round(NamedTuple):
    """One round of taking the likeliest answers."""

    answered: list[Note]
    answers: list[Answer]  # Those of all the rounds so far.
    trial: Trial  # With those answers given.


class Runner(ABC):
    """Runs a project again and again, with one answer or another. A subclass says what a run is."""

    flags = _EVERY_FLAG  # The keys that the user can add to this call. Any other answer goes by its key.

    @abstractmethod
    def read(self, project: Project) -> tuple[CashFlows, Project]:
        """The project's cash flows, and the project with every guess written down."""

    @abstractmethod
    def evaluate(self, resolved: Project, flows: CashFlows) -> tuple[object, Sequence[Note]]:
        """The result, and all its notes."""

    @abstractmethod
    def outcome(self, trial: Trial, question: Note) -> Outcome:
        """The figures by which the answers to a question are compared."""

    def settle(self, project: Project, *, strict: bool) -> Trial:
        """Apply the user's answers, try the others, and if `strict`, stop at any question that is left."""
        trial = self.run(project)
        require_answers_used(trial.unused_keys)
        trial = self.with_effects(trial)
        if strict and trial.questions:
            raise self.refusal(project, trial)
        return trial

    def run(self, project: Project) -> Trial:
        """Run a project with its `answers` applied. Those about the reading come first."""
        keys, flags = project.answers, self.flags
        if keys:
            project = project.replace(answers=())
        changes: list[Note] = []  # An edit records the files afresh, so only the first reading lists these.
        while True:
            flows, resolved = self.read(project)
            changes = changes or [each for each in flows.note_records if each.kind == "changes"]
            trial = Trial(project, flows, resolved)
            chosen = _chosen(offered(flows.note_records, project, flags), keys) if keys else {}
            if not chosen:
                result, notes = self.evaluate(resolved, flows)
                trial = replace(trial, notes=offered([*changes, *notes], project, flags), result=result)
                chosen = _chosen(trial.notes, keys)
            if not chosen:
                return replace(trial, unused_keys=keys)
            project = trial.with_edit([setting for answer in chosen.values() for setting in answer.edit])
            keys = tuple(key for key in keys if key not in chosen)
            flags &= FOR_VALUING  # A flag would come before these edits, and could change what they answer.

    def with_effects(self, trial: Trial) -> Trial:
        """Give each answer its effect. A doubt that hardly matters becomes a note."""
        trials_left, notes = _trials_allowed(trial), []
        for note in trial.notes:
            if note.unsettled and 0 < len(note.answers) <= trials_left:
                trials_left -= len(note.answers)
                notes.append(self._weighed(note, trial))
            elif note.unsettled and (acceptance := as_it_stands(note)):
                notes.append(replace(note, answers=(*note.answers, acceptance)))
            else:
                notes.append(note)
        return replace(trial, notes=tuple(notes))

    def _weighed(self, question: Note, now: Trial) -> Note:
        open_kinds, before = {each.kind for each in now.questions}, self.outcome(now, question)

        def outcome_of(answer: Answer) -> Outcome:
            trial = self.run(now.with_edit(answer.edit))
            if question in trial.questions:
                raise InputError(
                    "This does not reach it. If a curve is loaded already, load it again with this."
                )
            outcome = self.outcome(trial, question)
            if raised := [each for each in trial.questions if each.kind not in open_kinds]:
                return replace(outcome, text=f"{outcome.text}, with another question open", verdict=raised)
            return outcome

        with_effects = weighed(question, before, outcome_of)
        acceptance = as_it_stands(question)
        first_confirms_the_guess = with_effects.answers[0].values == before.values
        if acceptance is None or first_confirms_the_guess:
            return with_effects
        return weighed(replace(question, answers=(*question.answers, acceptance)), before, outcome_of)

    def refusal(self, project: Project, first: Trial) -> UnsettledError:
        """The error for a trial's open questions. It offers the likeliest answers, if they settle all."""
        latest = _Round([], [], first)
        raised: list[Note] = []
        for _ in range(MOST_ROUNDS):
            if (following := self._next_round(project, latest)) is None:
                break
            latest = following
            known_kinds = {each.kind for each in (*first.questions, *raised)}
            raised += (each for each in latest.answered if each.kind not in known_kinds)
            if not latest.trial.questions:
                return UnsettledError(first.questions, latest.answers, raised)
        return UnsettledError(first.questions, ())

    def _next_round(self, project: Project, latest: _Round) -> _Round | None:
        """Answer all the open questions as the user would; or the first alone, if they clash."""
        questions = [_without_failing_answers(each) for each in latest.trial.questions]
        questions = [each for each in questions if each.kind in WHICH_FLOWS] or questions
        if not all(each.answers for each in questions):
            return None
        for answered in (questions, questions[:1]):
            answers = [*latest.answers, *(each.answers[0] for each in answered)]
            settings = [setting for answer in answers for setting in answer.settings]
            try:
                trial = self.run(edited(project, project, latest.trial.flows, settings))
            except LongrateError:
                continue
            if set(trial.unused_keys) <= set(latest.trial.unused_keys):
                return _Round(answered, answers, self.with_effects(trial))
        return None


def require_answers_used(unused_keys: Sequence[str]) -> None:
    if unused_keys:
        raise InputError(
            f"{Setting('answers', (unused_keys[0],))} answers no question of this run. Either it is "
            "mistyped, or the files or the other settings have changed. Leave it out, to see the questions "
            "as they are."
        )


def _without_failing_answers(question: Note) -> Note:
    """An answer that was tried, and gave an error in place of values, is not the likeliest."""
    return replace(question, answers=tuple(x for x in question.answers if x.values or not x.effect))


def _chosen(notes: Sequence[Note], keys: Sequence[str]) -> dict[str, Answer]:
    """The answers that some keys stand for, at most one for each question."""
    if not keys:
        return {}
    chosen = {}
    for question in (each for each in notes if each.unsettled):
        answers = {key_of(each): each for each in (*question.answers, as_it_stands(question)) if each}
        if key := next((key for key in keys if key in answers), None):
            chosen[key] = answers[key]
    return chosen


def _trials_allowed(trial: Trial) -> int:
    """Each trial may read the files again and runs every sensitivity, so a large project has fewer."""
    sources = trial.flows.sources if isinstance(trial.flows, ProjectFlows) else []
    cells = sum(grid.kinds.size for book in {source.book for source in sources} for grid in book.grids)
    work = max(cells, _LEAST_CELLS) * (1 + len(trial.request.sensitivities))
    return max(_FEWEST_TRIALS, min(_MOST_TRIALS, _CELLS_IN_ALL_TRIALS // work))
