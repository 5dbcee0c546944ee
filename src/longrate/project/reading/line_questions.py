"""The doubts about lines, as questions with their answers. Lines in like doubt are one question."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from longrate.core.notes import Answer, Note, answer, question
from longrate.core.settings import Setting
from longrate.core.text import listed
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout
from longrate.files.units import Money
from longrate.files.words import name_key, role_of
from longrate.project.reading.saved_guesses import treatment_of
from longrate.project.reading.sources import OptionSource
from longrate.project.record import ROLE_KEYS, Project

Origins = Mapping[tuple[str, str], tuple[int, str]]
"""For an option and a line: the number of its source, and its name there."""

_ROLE_KEY: dict[str, str] = {role: key for key, role in ROLE_KEYS.items()}
_MOST_NAMED = 20
_USUAL_TREATMENTS = ("cost", "benefit", "ignore")
_LABELS = {  # For one line, and for several.
    "cost": ("Cost", "Costs"),
    "benefit": ("Benefit", "Benefits"),
    "damage": ("Damage", "Damages"),
    "payment": ("Payment", "Payments"),
    "output": ("Output", "Outputs"),
    "credit": ("Credit against costs", "Credits against costs"),
    "ignore": ("Leave it out", "Leave them out"),
}


@dataclass(frozen=True)
class _Doubted:
    option: OptionLayout
    line: FlowLine
    doubt: Doubt


def is_open(doubt: Doubt, project: Project) -> bool:
    """A line that the user points at for this very run counts, whatever it looks like."""
    return doubt.kind != "chosen" or project.is_stored


def first_cell(line: FlowLine) -> str:
    table, cells = line.parts[0]
    return table.grid.ranges(table.axis.rows[:1].tolist(), cells.column)


@dataclass(frozen=True)
class LineDoubts:
    project: Project
    sources: Sequence[OptionSource]
    options: Sequence[OptionLayout]
    origins: Origins

    def questions(self) -> list[Note]:
        of_roles: dict[object, list[_Doubted]] = {}
        of_units: dict[object, list[_Doubted]] = {}
        renames = [(x.option.name, each) for x in self.sources for each in x.renames if each.is_likely]
        awaiting_role = {(option, each.candidates[0]) for option, each in renames if each.candidates}
        for option in self.options:
            for line in option.lines:
                if (doubt := line.doubt) and (option.name, line.name) not in awaiting_role:
                    each = _Doubted(option, line, doubt)
                    of_roles.setdefault(_likeness(each), []).append(each)
                if (doubt := line.unit_doubt) and line.role != "ignore":
                    alike = option, doubt.kind, doubt.otherwise, doubt.disputed, line.unit
                    of_units.setdefault(alike, []).append(_Doubted(option, line, doubt))
        return [
            *map(self._about_roles, of_roles.values()),
            *(self._about_units(lines, alone=len(of_units) == 1) for lines in of_units.values()),
        ]

    def _about_roles(self, lines: list[_Doubted]) -> Note:
        doubt = lines[0].doubt
        names = tuple(dict.fromkeys(each.line.name for each in lines))
        options = list(dict.fromkeys(each.option.name for each in lines))
        advice, settings = "", []
        if any(each.line.outside and not each.line.named for each in lines):
            advice, settings = "To count a line with no name, add its cell to {}.", [Setting("name_cells")]
        made = replace(
            question(doubt.kind, _fact(lines), self._role_answers(lines), advice, *settings, line=names[0]),
            lines=names,
            option=options[0] if len(options) == 1 else None,
            unsettled=is_open(doubt, self.project),
        )
        return made.within(listed(options)) if len(self.options) > 1 else made

    def _role_answers(self, lines: list[_Doubted]) -> list[Answer]:
        """Each answers for all the lines."""
        if any(each.line.outside for each in lines):
            kept = [
                (each, treatment_of(each.line)) for each in lines if each.line.named or not each.line.outside
            ]
            label = "Leave it out" if len(lines) == 1 else "Keep the reading"
            return [
                *self._taking_in(lines),
                answer(label, *self._counting(kept), *self._unnamed_left_out(lines)),
            ]
        as_read = [(each, str(treatment_of(each.line))) for each in lines]
        otherwise = [(each, str(each.doubt.otherwise)) for each in lines]
        if len({(treatment_of(each.line), each.doubt.otherwise) for each in lines}) > 1:
            return [
                answer("Follow the file", *self._counting(otherwise)),
                answer("Keep the reading", *self._counting(as_read)),
            ]
        treatments = [as_read[0][1], otherwise[0][1]]
        if lines[0].doubt.disputed or lines[0].doubt.kind == "reconciliation":  # The file knows better.
            treatments.reverse()
        several = len({each.line.name for each in lines}) > 1
        treatments += _USUAL_TREATMENTS
        if self._may_be_a_provision(lines):
            treatments.append("payment")
        return [
            answer(_LABELS[treatment][several], *self._counting([(each, treatment) for each in lines]))
            for treatment in dict.fromkeys(treatments)
        ]

    def _may_be_a_provision(self, lines: list[_Doubted]) -> bool:
        """Whether there is one option, and the side of every line that it counts is in doubt."""
        in_doubt = {each.line for each in lines if each.doubt.kind == "role"}
        return len(self.options) == 1 and in_doubt == set(self.options[0].counted)

    def _taking_in(self, lines: list[_Doubted]) -> Iterator[Answer]:
        """The ways to count lines that lie outside those chosen."""
        if not all(each.line.named for each in lines):
            return
        chosen = [_choosing(each) for each in lines if each.line.outside]
        if lines[0].doubt.kind == "reconciliation":
            treatments = {"Follow the file": [(each, str(each.doubt.otherwise)) for each in lines]}
        else:
            sides = dict.fromkeys((role_of(lines[0].line.name) or "benefit", "cost", "benefit"))
            treatments = {_LABELS[side][len(lines) > 1]: [(each, side) for each in lines] for side in sides}
        for label, own in treatments.items():
            yield answer(label, *chosen, *_by_option(own))

    def _counting(self, treatments: Sequence[tuple[_Doubted, str]]) -> list[Setting]:
        """As flags, if those would reach these lines and change no others; or else option by option."""
        if self._names_suffice(treatments):
            names: dict[str, dict[str, None]] = {}
            for each, treatment in treatments:
                names.setdefault(_ROLE_KEY[treatment], {})[each.line.name] = None
            return [Setting(key, tuple(own)) for key, own in names.items()]
        return _by_option(treatments)

    def _names_suffice(self, treatments: Sequence[tuple[_Doubted, str]]) -> bool:
        wanted = {name_key(each.line.name): treatment for each, treatment in treatments}
        if len(wanted) > _MOST_NAMED or any(
            wanted[name_key(x.line.name)] != treatment for x, treatment in treatments
        ):
            return False
        if "credit" in wanted.values() or any(self._name_in_source(x) != x.line.name for x, _ in treatments):
            return False
        asked = {each.line for each, _ in treatments}
        namesakes = [x for option in self.options for x in option.lines if name_key(x.name) in wanted]
        if any(
            line.doubt or treatment_of(line) != wanted[name_key(line.name)] for line in set(namesakes) - asked
        ):
            return False
        # A flag restores no line that counts in another option.
        counted = {name_key(line.name) for line in namesakes if line.role != "ignore"}
        return not any(line.role == "ignore" and name_key(line.name) in counted for line in asked)

    def _name_in_source(self, each: _Doubted) -> str:
        return self.origins.get((each.option.name, each.line.name), (0, each.line.name))[1]

    def _unnamed_left_out(self, lines: list[_Doubted]) -> Iterator[Setting]:
        """A line with no name is left out by its first cell."""
        for each in lines:
            if each.line.outside and not each.line.named:
                yield Setting("ignore_cells", first_cell(each.line), options=(each.option.name,))

    def _about_units(self, lines: list[_Doubted], *, alone: bool) -> Note:
        doubt, name, taken = lines[0].doubt, lines[0].option.name, lines[0].line.unit
        units = [unit for unit in (taken, doubt.otherwise) if isinstance(unit, Money)]
        if doubt.kind == "unit" and doubt.disputed:  # The sheet is newer than the project.
            units.reverse()
        answers = [answer(f"In {unit.text}", *self._in_unit(lines, unit, alone)) for unit in units]
        made = question(doubt.kind, _fact(lines), answers, place=name if len(self.options) > 1 else "")
        return replace(made, option=name)

    def _in_unit(self, lines: list[_Doubted], unit: Money, alone: bool) -> Iterable[Setting]:
        option, against_sheet = lines[0].option, lines[0].doubt.disputed and unit is lines[0].line.unit
        if alone and not self.project.is_stored and self.project.unit is None:
            return [Setting("unit", unit.text)]
        here = (option.name,)
        confirmed = Setting("confirm", "unit", options=here)
        if len(lines) == len(option.counted) and not against_sheet:
            return [Setting("unit", unit.text, options=here), confirmed]
        by_line = [Setting("unit", unit.text, of_line=True, line=x.line.name, options=here) for x in lines]
        return [*by_line, confirmed]


def _by_option(treatments: Sequence[tuple[_Doubted, str]]) -> list[Setting]:
    return [
        Setting("role", treatment, of_line=True, line=each.line.name, options=(each.option.name,))
        for each, treatment in treatments
    ]


def _choosing(each: _Doubted) -> Setting:
    """What adds a line to those that the user chose, by their names or by their cells."""
    (table, cells), here = each.line.parts[0], (each.option.name,)
    if table.outside is None:
        return Setting("columns", (each.line.name,), options=here)
    return Setting("name_cells", table.name_cells([cells]), options=here)


def _likeness(each: _Doubted) -> tuple[object, ...]:
    """What is equal for the lines that one answer would settle."""
    line, doubt = each.line, each.doubt
    if doubt.kind == "reconciliation":
        return doubt.kind, each.option
    return doubt.kind, line.reason, line.detail, line.role, line.credit, doubt.otherwise


def _fact(lines: list[_Doubted]) -> str:
    first = lines[0]
    others = (x.line for x in lines if x.doubt.fact != first.doubt.fact and x.line.name != first.line.name)
    if names := list(dict.fromkeys(line.shown for line in others)):
        return f"{first.doubt.fact} The same doubt holds for {listed(names, _MOST_NAMED)}."
    return first.doubt.fact
