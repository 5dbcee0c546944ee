"""What a reader should know about a result, as records."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from string import ascii_lowercase
from typing import Any, Literal, Self

from longrate.core.errors import InputError
from longrate.core.settings import Setting

Level = Literal["note", "warning"]
_MOST_LISTED = 8


@dataclass(frozen=True)
class Answer:
    """One way to settle a question.

    Attributes
    ----------
    label
        The answer in words, such as "Cost".
    keywords
        What to add to the call, to give this answer.
    effect
        The result under this answer, in words. Empty if it was not worked out.
    values
        The numbers behind `effect`, by name.
    """

    label: str
    edit: tuple[Setting, ...]  # A setting that repeats has a tuple as its value, and adds to those given.
    key: str = ""  # What stands for an edit that no flag or keyword can make.
    effect: str = ""
    values: Mapping[str, float] = field(default_factory=dict, compare=False)

    @property
    def settings(self) -> tuple[Setting, ...]:
        """What the user gives."""
        return (Setting("answers", (self.key,)),) if self.key else self.edit

    @property
    def keywords(self) -> dict[str, Any]:
        return {each.name: each.value for each in self.settings}

    @property
    def remedy(self) -> str:
        return " ".join(map(str, self.settings))

    @property
    def text(self) -> str:
        effect = f": {self.effect}" if self.effect else ""
        return f"{self.label}{effect} [{self.remedy}]"


def answer(label: str, *edit: Setting) -> Answer:
    return Answer(label, edit)


@dataclass(frozen=True)
class Note:
    """One remark on a result, or one question about it.

    Attributes
    ----------
    kind
        What it is about, as a short name that stays the same from run to run, such as "horizon".
    level
        "warning" if the numbers could mislead, and otherwise "note".
    text
        The remark, with its remedy.
    place
        The file, sheet, option or curve that it is about; empty if it is about the whole result.
    answers
        For a question, the ways to settle it, the likeliest first. Each has a `label`, its `effect` in words,
        its `values`, and the `keywords` that give it.

    Examples
    --------
    >>> result = longrate.appraise(longrate.write_example("decommissioning"), "uk-2026")
    >>> [(note.kind, note.level) for note in result.note_records if note.kind == "horizon"]
    [('horizon', 'warning')]
    """

    kind: str
    level: Level
    fact: str
    advice: str = ""  # Our own words, never the user's, with a {} for each of `settings`.
    settings: tuple[Setting, ...] = ()
    place: str = ""
    unsettled: bool = False  # It is a guess that moves a number, so the result is provisional.
    option: str | None = None
    line: str | None = None
    lines: tuple[str, ...] = ()  # Every line that it is about, where it may be several. `line` is the first.
    answers: tuple[Answer, ...] = ()
    effect: str = ""  # How far the result would move if the guess is wrong.
    sensitivity: str | None = None  # The one in which it arose.
    bare_fact: str = ""  # The fact without its place, once `within` has added one.

    @property
    def gist(self) -> str:
        """What stays the same, however the files and options are arranged."""
        return self.bare_fact or self.fact

    @property
    def remedy(self) -> str:
        ways = "; ".join(f"{each.label}: {each.remedy}" for each in self.answers)
        advice = self.advice.format(*self.settings)
        return f"{ways}. {advice}".rstrip() if ways else advice

    @property
    def text(self) -> str:
        if not (self.unsettled and self.answers):
            return " ".join(filter(None, (self.fact, self.effect or self.remedy)))
        ways = "; ".join(each.text for each in self.answers)
        return f"{self.fact} {ways}. {self.advice.format(*self.settings)}".rstrip()

    def __str__(self) -> str:
        return f"Warning: {self.text}" if self.level == "warning" else self.text

    def within(self, place: str) -> "Note":
        """The same note, saying which of several files, sheets, options or countries it is about."""
        if not place:
            return self
        places = ", ".join(filter(None, (place, self.place)))
        return replace(self, fact=f"{place}: {self.fact}", bare_fact=self.gist, place=places)


def note(kind: str, fact: str, advice: str = "", *settings: Setting, place: str = "") -> Note:
    return Note(kind, "note", fact, advice, settings, place)


def warning(kind: str, fact: str, advice: str = "", *settings: Setting, place: str = "") -> Note:
    return Note(kind, "warning", fact, advice, settings, place)


def question(
    kind: str,
    fact: str,
    answers: Iterable[Answer] = (),
    advice: str = "",
    *settings: Setting,
    place: str = "",
    line: str | None = None,
) -> Note:
    """A guess that nothing settles. The likeliest answer comes first, and `advice` gives any other remedy."""
    return Note(
        kind, "warning", fact, advice, settings, place, unsettled=True, line=line, answers=tuple(answers)
    )


class UnsettledError(InputError):
    """A question is open, so there is no answer yet.

    Attributes
    ----------
    unsettled
        The questions, each a `Note` with its `answers`.
    likeliest
        The likeliest answer to each, and to any that those answers raise. Empty if a file must be mended.
    keywords
        What to add to the call, to give those answers.
    """

    def __init__(
        self,
        unsettled: Sequence[Note],
        likeliest: Sequence[Answer] | None = None,
        raised: Sequence[Note] = (),
    ) -> None:
        if likeliest is None and all(each.answers for each in unsettled):
            likeliest = [each.answers[0] for each in unsettled]
        self.unsettled, self.likeliest = tuple(unsettled), tuple(likeliest or ())
        self.raised = tuple(raised)  # The further questions that `likeliest` answers.
        ending = f"For a provisional answer, give {Setting('strict', False)}."
        super().__init__("\n".join([*questions_text(unsettled), ending]))

    @property
    def keywords(self) -> dict[str, Any]:
        keywords: dict[str, Any] = {}
        for each in (setting for given in self.likeliest for setting in given.settings):
            repeats = isinstance(each.value, tuple)
            keywords[each.name] = [*keywords.get(each.name, ()), *each.values] if repeats else each.value
        return keywords

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.unsettled,), vars(self)


def questions_text(questions: Sequence[Note]) -> list[str]:
    """The lines of a message that lists the first few questions."""
    count = len(questions)
    lines = ["1 question is open." if count == 1 else f"{count:,} questions are open."]
    for number, each in enumerate(questions[:_MOST_LISTED], 1):
        fact, *rest = question_text(each)
        lines += [f"{number}. {fact}", *rest]
    if count > _MOST_LISTED:
        lines.append(f"There are {count - _MOST_LISTED:,} more.")
    return lines


def question_text(asked: Note) -> list[str]:
    """The lines of one question: its fact, each answer under its letter, and any other remedy."""
    lines = [asked.fact]
    lines += (
        f"   {letter}) {each.text}" for letter, each in zip(ascii_lowercase, asked.answers, strict=False)
    )
    if asked.advice:
        lines.append(f"   {asked.advice.format(*asked.settings)}")
    return lines


def distinct(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(dict.fromkeys(notes))


class Noted:
    """Anything that carries notes."""

    note_records: tuple[Note, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes as text. A warning starts with "Warning: "."""
        return tuple(map(str, self.note_records))

    @property
    def unsettled(self) -> tuple[Note, ...]:
        """The guesses that move a number, and that nothing has settled."""
        return tuple(each for each in self.note_records if each.unsettled)

    def require_settled(self) -> Self:
        """Refuse to be provisional."""
        if self.unsettled:
            raise UnsettledError(self.unsettled)
        return self
