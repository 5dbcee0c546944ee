"""The last touches to an option's lines, and what the user should know of them."""

import re
from collections import Counter

from longrate.core.results import WARNING
from longrate.files.extract import gaps
from longrate.files.infer.flows.blocks import Block
from longrate.files.infer.flows.entries import Entry
from longrate.files.infer.strips import Remarks
from longrate.files.words import listed, role_of, same_name, unique, words

_CASES = re.compile(
    r"\b(low|high|baseline|counterfactual|do nothing|do minimum|without project"
    r"|optimistic|pessimistic|p[19]0)\b"
)


def finish(block: Block, overridden: list[str], interpolate: bool, remarks: Remarks) -> None:
    """`overridden` names the lines whose roles the user gives."""
    _name_uniquely(block.entries, remarks)
    _explain_roles(block.entries, overridden, remarks)
    if len(cases := [e.shown for e in block.entries if _CASES.search(" ".join(words(e.name)))]) > 1 or (
        cases and len(block.entries) == 2
    ):
        remarks.notes.append(
            f"{WARNING}All the lines are added together, with {listed(cases)}. If they are "
            "alternative cases, choose one with --column."
        )
    if block.discounted:
        remarks.notes.append(f"{WARNING}The amounts say that they are already discounted. Give plain flows.")
    if interpolate:
        gaps.interpolate(block, remarks)
    gaps.note_gaps(block, remarks)


def _name_uniquely(entries: list[Entry], remarks: Remarks) -> None:
    """Lines that share a name take the heading that tells them apart, or else a number."""
    namesakes: dict[str, list[Entry]] = {}
    for entry in entries:
        namesakes.setdefault(entry.name.casefold(), []).append(entry)
    doubtful = []
    for group in (group for group in namesakes.values() if len(group) > 1):
        contexts = [
            tuple(filter(None, (entry.strip.type, *reversed(entry.strip.sections)))) for entry in group
        ]
        counts = Counter(text for context in contexts for text in set(context))
        for entry, context in zip(group, contexts, strict=True):
            if heading := next((text for text in context if counts[text] == 1), None):
                entry.name = f"{heading}: {entry.name}"
            if not (heading and role_of(heading)):
                doubtful.append(entry)
    for entry, name in zip(entries, unique(entry.name for entry in entries), strict=True):
        entry.name = name
    if doubtful:
        remarks.notes.append(
            f"{WARNING}Lines that share a name are all counted: {listed(e.shown for e in doubtful)}."
        )


def _explain_roles(entries: list[Entry], overridden: list[str], remarks: Remarks) -> None:
    inherited: dict[str, list[str]] = {}
    for entry in entries:
        if any(same_name(entry.name, name) for name in overridden):
            entry.reason = "as you asked"
        elif entry.credit:
            entry.reason = f"a credit, {entry.reason}"
            remarks.notes.append(f"{entry.shown} is {entry.reason}, so it lowers the costs.")
        elif entry.doubt:
            remarks.notes.append(entry.doubt)
        elif entry.role == "cost" and entry.reason not in ("its name", "its type"):
            inherited.setdefault(entry.reason, []).append(entry.shown)
    remarks.notes += [
        f"Counted as costs, being {why}: {listed(lines, 12)}." for why, lines in inherited.items()
    ]
    apart = len({entry.strip.column for entry in entries}) > 1
    if inherited and apart and not overridden and all(entry.role == "cost" for entry in entries):
        remarks.notes.append(f"{WARNING}Every line counts as a cost. For any that is not, give --benefit.")
