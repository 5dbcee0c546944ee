"""What a reader should know about a result, as records."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, Self

from longrate.core.errors import InputError
from longrate.core.settings import Setting

Level = Literal["note", "warning"]
_MOST_LISTED = 4


@dataclass(frozen=True)
class Note:
    """One remark on a result.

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
    effect: str = ""  # How far the result would move if the guess is wrong.
    otherwise: Setting | None = None  # What to change in the project, to work that out.

    @property
    def remedy(self) -> str:
        return self.advice.format(*self.settings)

    @property
    def text(self) -> str:
        return " ".join(filter(None, (self.fact, self.effect, self.remedy)))

    def __str__(self) -> str:
        return f"Warning: {self.text}" if self.level == "warning" else self.text

    def within(self, place: str) -> "Note":
        """The same note, saying which of several files, sheets, options or countries it is about."""
        if not place:
            return self
        return replace(self, fact=f"{place}: {self.fact}", place=", ".join(filter(None, (place, self.place))))


def note(kind: str, fact: str, advice: str = "", *settings: Setting, place: str = "") -> Note:
    return Note(kind, "note", fact, advice, settings, place)


def warning(kind: str, fact: str, advice: str = "", *settings: Setting, place: str = "") -> Note:
    return Note(kind, "warning", fact, advice, settings, place)


def assumption(
    kind: str,
    fact: str,
    advice: str,
    *settings: Setting,
    place: str = "",
    line: str | None = None,
    otherwise: Setting | None = None,
) -> Note:
    """A guess that nothing settles. `fact` says what was assumed, and `advice` how to settle it."""
    return Note(
        kind, "warning", fact, advice, settings, place, unsettled=True, line=line, otherwise=otherwise
    )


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
        if guesses := self.unsettled:
            more = f" There are {len(guesses) - _MOST_LISTED} more." * (len(guesses) > _MOST_LISTED)
            said = " ".join(each.text for each in guesses[:_MOST_LISTED])
            raise InputError(f"With {Setting('strict', True)}, nothing may be assumed. {said}{more}")
        return self
