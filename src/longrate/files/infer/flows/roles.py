"""Which side each line stands on: from its type, the heading over it, or its name."""

import re

from longrate.core.results import WARNING
from longrate.files.infer.flows.entries import Entry
from longrate.files.words import quoted, role_of, words

_COST_OF_SAVING = re.compile(
    r"\bcost (of|to|for) .*\b(saving|reduction)\b|\b(saving|reduction) (cost|capex)\b"
)


def assign_roles(entries: list[Entry]) -> None:
    under: dict[str, list[Entry]] = {}
    for entry in entries:
        strip = entry.strip
        if named := role_of(strip.name):
            entry.role, entry.reason = named, "its name"
        heading = next((section for section in reversed(strip.sections) if role_of(section)), None)
        if typed := role_of(strip.type):
            entry.role, entry.reason = typed, "its type"
        elif heading and role_of(heading) == "cost":
            under.setdefault(heading, []).append(entry)
        elif heading:
            if named == "cost":
                entry.doubt = (
                    f"{WARNING}{entry.shown} stands under {quoted(heading)}, so it counts as written. If it "
                    "is a cost, give --cost."
                )
            entry.role, entry.reason = "benefit", f"under {quoted(heading)}"
        elif _COST_OF_SAVING.search(" ".join(words(strip.name))):
            entry.doubt = (
                f"{WARNING}{entry.shown} names a saving, so it counts as written. If it is a cost, give "
                "--cost."
            )
    for heading, group in under.items():
        make_costs(group, f"under {quoted(heading)}", confirmed=False)


def make_costs(group: list[Entry], reason: str, *, confirmed: bool) -> None:
    """Put a group on the cost side. A line whose sign runs against the group's is a credit.

    Unless a total has `confirmed` the group, a line whose own name says benefit stays one.
    """
    positive = sum(entry.amounts.sum() for entry in group) >= 0
    for entry in group:
        total, says_cost = entry.amounts.sum(), role_of(entry.strip.name) == "cost"
        if total and (total > 0) != positive and not (says_cost and not confirmed):
            entry.role, entry.reason, entry.credit = "cost", reason, True
        elif entry.role == "benefit" and not confirmed:
            entry.doubt = (
                f"{WARNING}{entry.shown} stands {reason}, but its name says that it is a benefit, "
                "so it counts as written. If it is a cost, give --cost."
            )
        elif entry.role != "cost":
            entry.role, entry.reason, entry.doubt = "cost", reason, ""
