"""A table's content: named strips of cells, each with a time for every cell."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from longrate.core.errors import InputError, nearest
from longrate.core.results import WARNING
from longrate.files.cells.grid import Ints
from longrate.files.words import listed, same_name, without_brackets


@dataclass(eq=False)
class Strip:
    """A column of a table, a row where years run across, or one item's rows in a long table."""

    name: str  # Empty if it has none.
    column: int
    positions: Ints  # Its cells, as positions along the time axis.
    sections: tuple[str, ...] = ()  # The headings over it, outermost first.
    aliases: tuple[str, ...] = ()  # Whatever else the file says of it.
    type: str = ""
    unit: str = ""
    option: str = ""
    countries: tuple[str, ...] = ()  # One country's name and codes.

    def answers_to(self, name: str) -> bool:
        known = (
            without_brackets(self.name),
            *self.aliases,
            *self.countries,
            " ".join((*self.sections[-1:], self.name)),
        )
        return any(same_name(name, other) for other in known if other)


def chosen(strips: Sequence[Strip], names: Sequence[str]) -> list[Strip]:
    """The strips that a user's names mean: by their own names if any fits, or else by their aliases."""
    found = set()
    for name in names:
        exact = [strip for strip in strips if same_name(strip.name, name)]
        found.update(exact or [strip for strip in strips if strip.answers_to(name)])
    return [strip for strip in strips if strip in found]


def require_columns(strips: Sequence[Strip], names: Sequence[str], where: str) -> None:
    for name in names:
        if not chosen(strips, [name]):
            known = dict.fromkeys(strip.name for strip in strips if strip.name)
            raise InputError(
                f"There is no column of numbers named '{name}' in {where}. {nearest(name, known)}"
            )


class Aside(NamedTuple):
    """Something in a file that was not used."""

    what: str
    why: str
    doubtful: bool = False  # It may hold amounts that the user meant to count.
    where: str = ""  # Its file, sheet or option, if there are several.

    def __str__(self) -> str:
        return f"{self.what} in {self.where}" if self.where else self.what


@dataclass
class Remarks:
    """What a reader noticed on the way."""

    notes: list[str] = field(default_factory=list)
    asides: list[Aside] = field(default_factory=list)

    def set_aside(self, what: str, why: str, *, doubtful: bool = False) -> None:
        self.asides.append(Aside(what, why, doubtful))

    def absorb(self, other: "Remarks", where: str = "") -> None:
        """Take over another's remarks, saying `where` they arose."""
        for note in other.notes:
            start = WARNING if note.startswith(WARNING) else ""
            self.notes.append(f"{start}{where}: {note.removeprefix(start)}" if where else note)
        self.asides += [a._replace(where=", ".join(filter(None, (where, a.where)))) for a in other.asides]

    def as_notes(self) -> tuple[str, ...]:
        """The notes, after one that lists what was set aside, and a warning for each doubtful case."""
        reasons: dict[tuple[str, bool], dict[str, None]] = {}
        for aside in self.asides:
            reasons.setdefault((aside.why, aside.doubtful), {})[
                str(aside) if aside.doubtful else aside.what
            ] = None
        sure = [f"{listed(names, 12)} ({why})" for (why, doubtful), names in reasons.items() if not doubtful]
        warnings = [
            f"{WARNING}Set aside {listed(names)}: {why}." for (why, doubt), names in reasons.items() if doubt
        ]
        summary = [f"Set aside: {'; '.join(sure)}."] if sure else []
        return tuple(dict.fromkeys([*summary, *warnings, *self.notes]))
