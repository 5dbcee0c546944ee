"""Warnings as a model file of format 1 holds them: as text, which starts with "Warning: "."""

from collections.abc import Iterable

from longrate.core.notes import Note

_MARK = "Warning: "
UNSETTLED = " To confirm it as it stands, delete this warning from the model file."


def encoded(notes: Iterable[Note]) -> tuple[str, ...]:
    """The warnings among `notes`."""
    return tuple(_MARK + each.text for each in notes if each.level == "warning")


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
