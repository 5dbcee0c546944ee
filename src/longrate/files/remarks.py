"""What a reader noticed on the way, and what it left out."""

from dataclasses import dataclass, field
from typing import NamedTuple

from longrate.core.notes import Note, distinct, note, question, warning
from longrate.core.settings import Setting
from longrate.files.words import listed, quoted


class Omission(NamedTuple):
    """Something in a file that was not used."""

    what: str
    why: str
    doubtful: bool = False  # It may hold amounts that the user meant to count.
    where: str = ""  # Its file, sheet or option, if there are several.
    cells: str = ""  # Where it stands, if it looks so like cash flows that the user should be asked.

    def __str__(self) -> str:
        return f"{self.what} in {self.where}" if self.where else self.what


@dataclass
class Remarks:
    notes: list[Note] = field(default_factory=list)
    omissions: list[Omission] = field(default_factory=list)

    def set_aside(self, what: str, why: str, *, doubtful: bool = False, cells: str = "") -> None:
        self.omissions.append(Omission(what, why, doubtful, cells=cells))

    def set_aside_sheet(self, sheet: str, why: str, *, doubtful: bool = False) -> None:
        """Set a sheet aside. One that is `doubtful` may be an option, so it raises a question."""
        self.set_aside(f"sheet {quoted(sheet)}", why)
        if doubtful:
            fact = f"The sheet {quoted(sheet)} is left out, though it may be an option: {why}."
            self.notes.append(question("new-option", fact, (), "", Setting("leave_out", sheet)))

    def absorb(self, other: "Remarks", where: str = "") -> None:
        """Take over another's remarks, saying `where` they arose."""
        self.notes += [remark.within(where) for remark in other.notes]
        self.omissions += [
            remark._replace(where=", ".join(filter(None, (where, remark.where))))
            for remark in other.omissions
        ]

    def as_notes(self) -> tuple[Note, ...]:
        """The notes, after one that lists what was set aside, and a warning for each doubtful case."""
        sure: dict[str, dict[str, None]] = {}  # For each reason, the names in order and without repeats.
        doubtful: dict[str, dict[str, None]] = {}
        for omission in self.omissions:
            if omission.doubtful:
                doubtful.setdefault(omission.why, {})[str(omission)] = None
            else:
                sure.setdefault(omission.why, {})[omission.what] = None
        notes = []
        if sure:
            summary = "; ".join(f"{listed(names, 12)} ({why})" for why, names in sure.items())
            notes.append(note("set-aside", f"Set aside: {summary}."))
        notes += [
            warning("set-aside", f"Set aside {listed(names)}: {why}.") for why, names in doubtful.items()
        ]
        return distinct([*notes, *self.notes])
