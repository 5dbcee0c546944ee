"""The last touches to an option's lines: their names, and the doubts that only the whole option raises."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from longrate.core.cashflows import Signs
from longrate.core.notes import note, warning
from longrate.core.settings import Setting
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout, Reason
from longrate.files.line_names import kinds_in, side_named
from longrate.files.reader.flows.entries import Block, Entry
from longrate.files.reader.flows.roles import AGAINST, imply_roles
from longrate.files.reader.flows.stated import stated_figures
from longrate.files.reader.flows.totals import is_general
from longrate.files.remarks import Remarks
from longrate.files.units import money_in
from longrate.files.words import listed, quoted, role_of, unique, words

_CASES = re.compile(
    r"\b(low|high|baseline|counterfactual|do nothing|do minimum|without project"
    r"|optimistic|pessimistic|p[19]0)\b"
)
_OFTEN_PAID = {"either", "spending", "bad", "loss", "member"}


def finished(blocks: list[Block], alone: bool) -> list[OptionLayout]:
    """The options of one file. If it is not read `alone`, they have rivals elsewhere."""
    imply_roles(blocks, alone)
    sides = {entry.role in AGAINST for block in blocks for entry in block.counted}
    lone_lines = len(sides) == 1 and all(len(block.counted) < 2 for block in blocks)
    for block in blocks:
        # The side of a lone line only turns its sign, unless that decides a ranking.
        ranked = (len(blocks) > 1 or not alone) and any(map(_may_be_paid, block.counted))
        if ranked or not lone_lines:
            _question_roles(block.counted)
    return [_finished(block) for block in blocks]


def _may_be_paid(entry: Entry) -> bool:
    """Whether a name, as "Fees" and unlike "Amount", gives reason to think of money out."""
    return side_named(entry.name) == "doubtful" or bool(kinds_in(entry.name) & _OFTEN_PAID)


def _finished(block: Block) -> OptionLayout:
    entries = block.counted
    cases = [entry for entry in entries if _CASES.search(" ".join(words(entry.name)))]
    for entry in cases if len(cases) > 1 or len(entries) == 2 else ():
        entry.question(
            "repeat", "is added to the other lines, though they may be alternative cases", "ignore"
        )
    usual = next((entry.money for entry in entries if not entry.own_unit), None)
    for entry in (
        entry for entry in block.entries if entry.omitted and not entry.money
    ):  # If it is restored.
        own = money_in(entry.cells.unit or entry.name)
        entry.money, entry.own_unit = own or usual, own is not None
    for table in dict.fromkeys(entry.table for entry in entries):
        together = [entry for entry in block.entries if entry.table is table]
        costs = [x.amounts.sum() for x in together if x.role == "cost" and not (x.omitted or x.credit)]
        for entry in together:
            entry.signs = Signs.of_costs(sum(costs)) if costs else None
    lines = named_apart([entry.judged() for entry in block.entries])
    return OptionLayout(block.option, block.times, lines, block.part, block.doubts, stated_figures(block))


def _question_roles(entries: list[Entry]) -> None:
    """A line of unknown side counts as written. That is safe only where the signs say the sides."""
    costs = [entry.amounts.sum() for entry in entries if entry.role in AGAINST and not entry.credit]
    unknown = [x for x in entries if x.reason == Reason.NO_EVIDENCE and x.amounts.any() and not x.doubt]
    negative = any(total < 0 for total in (*costs, *(entry.amounts.sum() for entry in unknown)))
    if not any(entry.role == "cost" for entry in entries):  # One that is only named so may yet be a cost.
        costs += [
            entry.amounts.sum() for entry in entries if side_named(entry.name) == "cost" and entry.doubt
        ]
    has_damages = any(entry.role == "damage" for entry in entries)
    signed = negative and not any(total > 0 for total in costs)
    for entry in unknown:
        loss = "loss" in kinds_in(entry.name)
        if (signed and not loss) or (entry.amounts <= 0).all():
            entry.reason = Reason.SIGN
        elif side_named(entry.name) == "doubtful" or not (entry.cells.name and is_general(entry.name)):
            because = "is counted as a benefit, though nothing says which side it is on"
            harmful = loss or (kinds_in(entry.name) & {"bad", "harm"} and has_damages)
            entry.question("role", because, "damage" if harmful else "cost")


def explain_roles(option: OptionLayout, remarks: Remarks) -> None:
    """Say what is set aside, and which lines are costs for a reason that their own cells do not show."""
    inherited: dict[str, list[str]] = {}
    for line in option.lines:
        if line.role == "ignore":
            remarks.set_aside(line.shown, line.why)
        elif line.credit:
            remarks.notes.append(note("role", f"{line.shown} is a credit, so it lowers the costs."))
        elif (
            line.role == "cost"
            and line.reason not in (Reason.NAME, Reason.TYPE, Reason.ASKED)
            and not line.doubt
        ):
            inherited.setdefault(line.why, []).append(line.shown)
    damages = [line.shown for line in option.counted if line.role == "damage" and line.reason == Reason.NAME]
    if damages and any(line.role != "damage" for line in option.counted):
        fact = f"Counted against the option, as damages: {listed(damages, 12)}."
        remarks.notes.append(note("role", fact, "For damage that is avoided, give {}.", Setting("benefits")))
    for why, lines in inherited.items():
        remarks.notes.append(note("role", f"Counted as costs, being {why}: {listed(lines, 12)}."))
    apart = len({line.parts[0][1].column for line in option.counted}) > 1
    if (
        inherited
        and apart
        and all(line.role == "cost" and line.reason != Reason.ASKED for line in option.counted)
    ):
        advice = "For any that is not, give {}."
        remarks.notes.append(warning("role", "Every line counts as a cost.", advice, Setting("benefits")))


def named_apart(lines: Sequence[FlowLine]) -> tuple[FlowLine, ...]:
    """Lines that count and share a name take the heading that tells them apart, or else a number."""
    namesakes: dict[str, list[FlowLine]] = {}
    for line in (line for line in lines if line.role != "ignore"):
        namesakes.setdefault(line.name.casefold(), []).append(line)
    names, doubtful = {line: line.name for line in lines if line.role != "ignore"}, set()
    for group in (group for group in namesakes.values() if len(group) > 1):
        cells = [line.parts[0][1] for line in group]
        contexts = [tuple(filter(None, (each.type, *reversed(each.sections)))) for each in cells]
        counts = Counter(text for context in contexts for text in set(context))
        for line, context in zip(group, contexts, strict=True):
            if heading := next((text for text in context if counts[text] == 1), None):
                names[line] = f"{heading}: {line.name}"
            if not (heading and role_of(heading)) and line is not group[0]:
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
