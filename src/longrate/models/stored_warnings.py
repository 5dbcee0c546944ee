"""Warnings as a model file of format 1 holds them: as text, which starts with "Warning: "."""

from collections.abc import Iterable

from longrate.core.notes import Note

_MARK = "Warning: "
UNSETTLED = " To confirm it as it stands, delete this warning from the model file."
TAKEN_AS_REAL = "does not say that it is nominal, and is taken to be real."
"""How the earliest files hold what is now the key `likely_prices`."""


def _stored(note: Note) -> str:
    """A question loses its answers, since no setting can change the numbers that a file holds."""
    if note.unsettled and UNSETTLED not in note.fact:
        return _MARK + note.fact + UNSETTLED
    return str(note)


def is_prices_guess(note: Note) -> bool:
    """Whether a note only says that a curve's prices are a guess. The key `likely_prices` holds that."""
    return note.kind == "curve-prices" and not note.unsettled


def warnings_to_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    """The texts that a file holds for the warnings among `notes`."""
    return notes_to_texts(note for note in notes if note.level == "warning")


def notes_to_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    """The texts that a file holds for notes of any level."""
    return tuple(_stored(note) for note in notes if not is_prices_guess(note))


def notes_from_texts(texts: Iterable[str], kind: str, name: str) -> list[Note]:
    """The notes of the model `name`. The format keeps no kinds, so all are of `kind`."""
    return [
        Note(
            kind,
            "warning" if text.startswith(_MARK) else "note",
            f"{text.removeprefix(_MARK)} ({name})",
            place=name,
            unsettled=text.endswith(UNSETTLED),
        )
        for text in texts
    ]
