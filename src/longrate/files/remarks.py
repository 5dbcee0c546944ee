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
        """One that is `doubtful` may be an option, so the answer is provisional."""
        self.set_aside(f"sheet {quoted(sheet)}", why)
        if doubtful:
            fact = f"The sheet {quoted(sheet)} is left out, though it may be an option: {why}."
            self.notes.append(question("new-option", fact, (), "", Setting("leave_out", sheet)))

    def absorb(self, other: "Remarks", where: str = "") -> None:
        """Take over another's remarks, saying `where` they arose."""
        self.notes += [each.within(where) for each in other.notes]
        self.omissions += [
            each._replace(where=", ".join(filter(None, (where, each.where)))) for each in other.omissions
        ]

    def as_notes(self) -> tuple[Note, ...]:
        """The notes, after one that lists what was set aside, and a warning for each doubtful case."""
        sure: dict[str, dict[str, None]] = {}
        doubtful: dict[str, dict[str, None]] = {}
        for each in self.omissions:
            group, name = (doubtful, str(each)) if each.doubtful else (sure, each.what)
            group.setdefault(each.why, {})[name] = None
        summary = "; ".join(f"{listed(names, 12)} ({why})" for why, names in sure.items())
        warnings = [warning("set-aside", f"Set aside {listed(x)}: {why}.") for why, x in doubtful.items()]
        return distinct([*[note("set-aside", f"Set aside: {summary}.")] * bool(sure), *warnings, *self.notes])
