"""The section headings of a table whose years run across: rows with a name and no amounts."""

from longrate.files.headings import is_just, is_time_heading, mentions
from longrate.files.remarks import Remarks
from longrate.files.vocabularies import pooled
from longrate.files.words import is_total, option_in, plain_letters, quoted, role_of, subject


class Outline:
    """The section headings in force. A row with a name and no amounts is a heading, or an empty line."""

    def __init__(self, remarks: Remarks) -> None:
        self.remarks = remarks
        self.option = ""
        self.after_capital = False
        self.unclosed = ""  # An empty line that may start the other side, with no heading or total after it.
        self.since_unclosed = 0  # How many lines have followed it.
        self.open_costs = ""  # An empty line named as a cost, under no heading, until a line takes a side.
        self.current: list[str] = []
        self.pending: list[str] = []

    def meet(self, name: str, *, set_off: bool) -> None:
        """Take in a row without amounts. It is `set_off` by a gap or a total above it, or by its indent."""
        side = next(filter(None, map(role_of, reversed(self.current))), None)
        changes_side = side is not None and _names_a_side(name)
        is_subheading = bool(self.pending) and not role_of(name)
        if set_off or _is_styled_as_heading(name) or changes_side or is_subheading:
            self.pending.append(name.rstrip(": "))
        else:
            self.open_costs = name if role_of(name) == "cost" and side is None else ""
            if side and side != (role_of(name) or "benefit"):
                self.unclosed, self.since_unclosed = name, 0
            self.remarks.set_aside(quoted(name), "no amounts")

    def meet_header(self, name: str) -> None:
        """Take in a row that gives the years again. Its name heads what follows, unless it is "Year"."""
        if name and not is_time_heading(name):
            self.pending.append(name.rstrip(": "))

    def over(self, name: str) -> tuple[str, ...]:
        """The headings over the next line."""
        if self.pending or is_total(name):
            self.unclosed, self.since_unclosed = "", 0
        if self.unclosed:
            self.since_unclosed += 1
        if self.pending or is_total(name) or role_of(name):
            self.open_costs = ""
        for heading in [heading for heading in self.pending if option_in(heading)]:
            self.option, self.current = heading, []
            self.pending.remove(heading)
        if self.pending:
            self._open_sections()
        sections = tuple(filter(None, (self.option, *self.current)))
        if is_total(name) and self.current:
            outer = len(self.current) == 1 or (role_of(name) and not subject(name))
            self.current = [] if outer else [self.current[0], ""]
        return sections

    def _open_sections(self) -> None:
        """Open the pending headings. A lone one replaces the innermost, unless it starts another side."""
        first, among_costs = self.pending[0], len(self.current) > 1 and role_of(self.current[0]) == "cost"
        if among_costs and self.after_capital and is_just(first, "sides", "revenue"):
            first += " " + min(pooled("sides", "revenue_costs"))  # Public accounts divide their costs so.
        same_side = role_of(first) is None or (among_costs and role_of(first) == "cost")
        outer = self.current[:-1] if len(self.pending) == 1 and same_side else []
        self.current = [*outer, first, *self.pending[1:]]
        self.after_capital = mentions(self.current[-1], "sides", "capital")
        self.pending = []


def _is_styled_as_heading(name: str) -> bool:
    """Whether a name is like "Works:", "RUNNING COSTS", a bare "Costs" or "Option B"."""
    capitals = name.isupper() and len(name) > 5
    return name.endswith(":") or capitals or not subject(name) or bool(option_in(name))


def _names_a_side(name: str) -> bool:
    """Whether a name is like "Savings" or "User benefits". "Revenue" may head costs, so it is not."""
    *others, last = plain_letters(name).split(" ")
    return last in pooled("sides", "section_endings" if others else "income_sections")
