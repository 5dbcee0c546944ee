"""An option's lines as the reader hands them over: each with its role, its reason and a name of its own."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from longrate.core.notes import note, warning
from longrate.core.settings import Setting
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout, Reason
from longrate.files.hints import Hints
from longrate.files.layout import Layout
from longrate.files.reader.flows.blocks import Block
from longrate.files.reader.flows.entries import Entry, Terms, typed_signs
from longrate.files.reader.flows.evidence import Evidence, Rank
from longrate.files.reader.flows.roles import OptionSet, Sides, sides_of
from longrate.files.reader.flows.stated import broken_totals, stated_figures
from longrate.files.remarks import Remarks
from longrate.files.units import money_in
from longrate.files.words import listed, quoted, role_of, unique

_BY_ARITHMETIC = (Reason.ADDED, Reason.SUBTRACTED, Reason.IN_TOTAL)
_SHOWN_BY_ITS_CELLS = (Reason.NAME, Reason.TYPE, Reason.ASKED)


def finished(blocks: list[Block], hints: Hints, alone: bool, remarks: Remarks) -> list[OptionLayout]:
    """The options of one file. If it is not read `alone`, they have rivals elsewhere."""
    option_set, options = OptionSet.of([block.tally for block in blocks], alone), []
    for block in blocks:
        titles = [*block.table.titles[:1], block.table.grid.sheet or "", block.option]
        sides = sides_of(block.tally, option_set, titles)
        stated = stated_figures(block, sides)
        remarks.absorb(
            Remarks(list(broken_totals(block, stated, hints))), block.option if len(blocks) > 1 else ""
        )
        lines = named_apart(_judged(block, sides))
        options.append(OptionLayout(block.option, block.times, lines, block.part, block.doubts, stated))
    return options


def _judged(block: Block, sides: Sides) -> list[FlowLine]:
    usual = next((entry.money for entry in block.counted if not entry.own_unit), None)
    costs: dict[Layout, Terms] = {}
    for entry, side in sides.items():
        if side.role == "cost" and not side.credit:
            costs.setdefault(entry.table, {})[entry] = 1
    signs = {table: typed_signs(terms) for table, terms in costs.items()}
    lines = []
    for entry in block.entries:
        counting = block.tally.findings.get(entry, Evidence(Rank.GUESS))
        line = _flow_line(entry, sides.get(entry, counting), counting.doubt)
        line = replace(line, signs=line.signs or signs.get(entry.table))
        if entry not in sides and not entry.money:  # The unit that it has if the user restores it.
            in_heading = money_in(entry.cells.unit or entry.name)
            line = replace(line, unit=in_heading or usual, own_unit=in_heading is not None)
        lines.append(line)
    return lines


def _flow_line(entry: Entry, evidence: Evidence, doubt: Doubt | None) -> FlowLine:
    """The finished line. A `doubt` whether it counts comes before one about its side."""
    return FlowLine(
        entry.name,
        tuple((part.table, part.cells) for part in (entry, *entry.continued)),
        evidence.role or "benefit",
        evidence.reason,
        evidence.credit,
        entry.money,
        entry.own_unit,
        entry.currency,
        entry.nominal,
        doubt or evidence.doubt,
        entry.unit_doubt,
        outside=entry.outside,
        detail=evidence.detail,
        signs=evidence.signs,
    )


def explain_roles(option: OptionLayout, remarks: Remarks) -> None:
    """Say what is set aside, and which lines are costs for a reason that their own cells do not show."""
    inherited: dict[str, list[str]] = {}
    for line in option.lines:
        if line.role == "ignore":
            remarks.set_aside(line.shown, line.why)
        elif line.reason is Reason.OUTPUT:
            fact = f"{line.shown} is taken as the output, so the cost is also given for each unit of it."
            remarks.notes.append(note("role", fact))
        elif line.credit:
            remarks.notes.append(note("role", f"{line.shown} is a credit, so it lowers the costs."))
        elif line.role == "cost" and line.reason not in _SHOWN_BY_ITS_CELLS and not line.doubt:
            inherited.setdefault(line.why, []).append(line.shown)
    _explain_damages(option.counted, remarks)
    for why, lines in inherited.items():
        remarks.notes.append(note("role", f"Counted as costs, being {why}: {listed(lines, 12)}."))
    apart = len({line.parts[0][1].column for line in option.counted}) > 1
    only_costs = all(line.role == "cost" and line.reason is not Reason.ASKED for line in option.counted)
    if inherited and apart and only_costs:
        advice = "For any that is not, give {}."
        remarks.notes.append(warning("role", "Every line counts as a cost.", advice, Setting("benefits")))


def _explain_damages(lines: list[FlowLine], remarks: Remarks) -> None:
    damages = [line.shown for line in lines if line.role == "damage" and line.reason is Reason.NAME]
    if damages and any(line.role != "damage" for line in lines):
        fact = f"Counted against the option, as damages: {listed(damages, 12)}."
        remarks.notes.append(note("role", fact, "For damage that is avoided, give {}.", Setting("benefits")))


def named_apart(lines: Sequence[FlowLine]) -> tuple[FlowLine, ...]:
    """Lines that count and share a name take the heading that tells them apart, or else a number."""
    namesakes: dict[str, list[FlowLine]] = {}
    for line in (line for line in lines if line.role != "ignore"):
        namesakes.setdefault(line.name.casefold(), []).append(line)
    names, doubtful = {line: line.name for line in lines if line.role != "ignore"}, set()
    for group in (group for group in namesakes.values() if len(group) > 1):
        for line, heading in zip(group, _distinct_headings(group), strict=True):
            if heading:
                names[line] = f"{heading}: {line.name}"
            if not role_of(heading) and line is not group[0] and line.reason not in _BY_ARITHMETIC:
                doubtful.add(line)
    names = dict(zip(names, unique(names.values()), strict=True))

    def renamed(line: FlowLine) -> FlowLine:
        if names.get(line, line.name) == line.name:
            return line
        fact = f"{quoted(names[line])} is counted too, though lines that share a name may repeat each other."
        return replace(
            line, name=names[line], doubt=Doubt("repeat", fact, "ignore") if line in doubtful else line.doubt
        )

    return tuple(map(renamed, lines))


def _distinct_headings(lines: list[FlowLine]) -> list[str]:
    """For each line, the nearest heading that none of the others has. It is empty if there is none."""
    cells = [line.parts[0][1] for line in lines]
    contexts = [
        tuple(filter(None, (line_cells.type, *reversed(line_cells.sections)))) for line_cells in cells
    ]
    counts = Counter(text for context in contexts for text in set(context))
    return [next((text for text in context if counts[text] == 1), "") for context in contexts]
