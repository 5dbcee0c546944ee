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


def encoded(notes: Iterable[Note]) -> tuple[str, ...]:
    """The warnings among `notes`."""
    return lasting_texts(each for each in notes if each.level == "warning")


def lasting_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    """All but the doubt of a curve's prices, which has a key of its own."""
    return tuple(_stored(each) for each in notes if each.unsettled or each.kind != "curve-prices")


def decoded(texts: Iterable[str], kind: str, name: str) -> list[Note]:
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
