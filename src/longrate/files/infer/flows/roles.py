"""Which side each line stands on: from its type, the heading over it, or its name."""

import re
from collections.abc import Sequence

from longrate.core.cashflows import Burden
from longrate.files.infer.flows.entries import Entry
from longrate.files.layout import FlowLine
from longrate.files.words import quoted, role_of, words

_COST_OF_SAVING = re.compile(
    r"\bcost (of|to|for) .*\b(saving|reduction)\b|\b(saving|reduction) (cost|capex)\b"
)


def assign_roles(entries: list[Entry]) -> None:
    under: dict[str, list[Entry]] = {}
    for entry in entries:
        line = entry.cells
        if named := role_of(line.name):
            entry.role, entry.reason = named, "its name"
        heading = next((section for section in reversed(line.sections) if role_of(section)), None)
        if typed := role_of(line.type):
            entry.role, entry.reason = typed, "its type"
        elif heading and role_of(heading) == "cost":
            under.setdefault(heading, []).append(entry)
        elif heading:
            if named == "cost":
                entry.question("role", f"stands under {quoted(heading)}, so it counts as written", "cost")
            entry.role, entry.reason = "benefit", f"under {quoted(heading)}"
        elif _COST_OF_SAVING.search(" ".join(words(line.name))):
            entry.question("role", "names a saving, so it counts as written", "cost")
    for heading, group in under.items():
        make_costs(group, f"under {quoted(heading)}", confirmed=False)


def burden_of(lines: Sequence[FlowLine], sums: Sequence[float]) -> Burden | None:
    """What the lines are, if all are amounts to be borne, typed positive. They then count as written."""
    return "damages" if all(line.role == "damage" for line in lines) and min(sums) >= 0 else None


def make_costs(group: list[Entry], reason: str, *, confirmed: bool) -> None:
    """Put a group on the cost side. A line whose sign runs against the group's is a credit.

    Unless a total has `confirmed` the group, a line whose own name says benefit stays one.
    """
    positive = sum(entry.amounts.sum() for entry in group) >= 0
    for entry in group:
        total, says_cost = entry.amounts.sum(), role_of(entry.cells.name) == "cost"
        if total and (total > 0) != positive and not (says_cost and not confirmed):
            entry.role, entry.reason, entry.credit = "cost", reason, True
        elif entry.role == "benefit" and not confirmed:
            entry.question(
                "role", f"stands {reason}, but is named as a benefit, so it counts as written", "cost"
            )
        elif entry.role != "cost":
            entry.role, entry.reason, entry.doubt = "cost", reason, None
