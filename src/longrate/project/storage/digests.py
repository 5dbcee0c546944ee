"""The digests by which a saved project knows whether its files have been overwritten."""

from collections.abc import Iterable, Iterator

from longrate.core.notes import Note, note
from longrate.core.results import InputFile
from longrate.project.record import Project

_DIGITS = 12  # Of a file's SHA-256.


def with_files_recorded(project: Project, inputs: Iterable[InputFile]) -> Project:
    """With a digest of each file as it is now. Files of one name share a key."""
    digests: dict[str, list[str]] = {}
    for file in dict.fromkeys(inputs):
        digests.setdefault(file.name, []).append(file.sha256[:_DIGITS])
    recorded = project.files_when_saved | {name: " ".join(own) for name, own in digests.items()}
    return project.model_copy(update={"files_when_saved": recorded})


def overwritten(project: Project, inputs: Iterable[InputFile]) -> Iterator[Note]:
    """A note on each file that is no longer the one with which a project was saved."""
    recorded = project.files_when_saved
    for file in inputs:
        if file.name in recorded and file.sha256[:_DIGITS] not in recorded[file.name]:
            yield note(
                "overwritten", f"{file.name} has changed since the project was saved.", place=file.name
            )
