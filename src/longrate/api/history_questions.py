"""The questions about a history, each with the effect of its answers, before any long work starts."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

from longrate.analysis.fitting.panel import by_country
from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.statements import as_stated
from longrate.core.errors import InputError, LongrateError
from longrate.core.notes import Answer, Note, distinct
from longrate.core.request import RequestKeys
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.weighing import Outcome, refusal, weighed
from longrate.files.hints import names_given

Panel = Mapping[Any, Series]
"""Series as they are written, by country. A history that is not from a panel may stand under None."""
Weighed = Mapping[Note, Note]
"""Each question as it was found, and as it stands once its answers have been tried."""


@dataclass(frozen=True)
class HistoryQuestions:
    """A command on histories. `doubts` and `outcome` are quick, and take the settings, sample and series."""

    read: Callable[..., Panel]  # Takes the keywords that say how to read the files.
    doubts: Callable[[Any, Sample, Series], Iterable[Note]]
    outcome: Callable[[Any, Sample, Series], Outcome]
    settings: Any
    sample: Sample
    panels: dict[str, Panel] = field(default_factory=dict)  # So that each reading is made once.

    @property
    def written(self) -> Panel:
        if (key := repr(self.sample.reading)) not in self.panels:
            self.panels[key] = self.read(**self.sample.reading)
        return self.panels[key]

    def series(self, country: str | None) -> Series:
        return as_stated(self.written[country], self.sample.as_written, self.sample.read_as)

    def ask(self, *others: Note) -> dict[Any, Weighed]:
        """Each country's questions, with the effects of their answers.

        If the sample is strict, an open question stops the command, as does one among `others`.
        """
        self._check_excluded()
        weighed_questions: dict[str | None, Weighed] = {
            country: {each: self._weighed(each, country) for each in self._questions(country)}
            for country in self.written
        }
        notes = (
            *by_country(
                {
                    country: list(questions_there.values())
                    for country, questions_there in weighed_questions.items()
                }
            ),
            *others,
        )
        if self.sample.strict and (questions := [each for each in notes if each.unsettled]):
            raise refusal(questions, self._raised_by)
        return weighed_questions

    def _check_excluded(self) -> None:
        known = {int(time // 1) for series in self.written.values() for time in series.times}
        if self.sample.excluded and known.isdisjoint(self.sample.excluded):
            raise InputError(
                f"{Setting('exclude')} has no effect: the data run from {min(known)} to {max(known)}, and "
                "hold none of those years. Correct it, or leave it out."
            )

    def _questions(self, country: str | None) -> list[Note]:
        """A country's open questions. An unusable history has none, and the command then says why."""
        with suppress(LongrateError):
            notes = self.doubts(self.settings, self.sample, self.series(country))
            return [each for each in distinct(notes) if each.unsettled]
        return []

    def _outcome(self, country: str | None) -> Outcome:
        return self.outcome(self.settings, self.sample, self.series(country))

    def _weighed(self, question: Note, country: str | None) -> Note:
        if not question.answers:
            return question
        try:
            current = self._outcome(country)
        except LongrateError:
            current = Outcome("", {})
        return weighed(question, current, lambda given: self._answered([given])._outcome(country))

    def _answered(self, answers: Iterable[Answer]) -> Self:
        sample, settings = self.sample, self.settings
        for setting in (setting for each in answers for setting in each.settings):
            name, value = setting.name, setting.value
            if name in Sample.model_fields:
                sample = sample.replace(**_changed(name, getattr(sample, name), value))
            elif isinstance(settings, RequestKeys) and name in type(settings).model_fields:
                settings = settings.replace(**{name: value})
            else:
                reading = _changed(name, sample.reading.get(name), value)
                sample = sample.replace(reading={**sample.reading, **reading})
        return replace(self, settings=settings, sample=sample)

    def _raised_by(self, questions: list[Note]) -> list[Note]:
        """The questions that are open once these have their likeliest answers."""
        answered = self._answered(each.answers[0] for each in questions)
        return by_country({country: answered._questions(country) for country in answered.written})


def _changed(name: str, before: Any, value: Any) -> dict[str, Any]:
    """The change that an answer makes. A repeatable setting adds to those given; any other replaces."""
    if isinstance(value, tuple):
        return {name: (*names_given(before or ()), *value)}
    return {name: value}
