"""Which side each line stands on.

What a table states comes first: types, headings, and names that say cost or benefit. Totals and net lines
then add their evidence. What a name only implies comes last, and whatever is left open is asked about.
"""

from collections.abc import Sequence

from longrate.core.cashflows import Burden
from longrate.files.flow_lines import FlowLine, Reason
from longrate.files.line_names import is_payout, kinds_in, side_named
from longrate.files.reader.flows.entries import Block, Entry
from longrate.files.words import is_total, names_result, quoted, role_of, words

AGAINST = ("cost", "damage")
_SAVINGS = {"avoided", "saving", "lower", "lowering"}


def assign_roles(entries: list[Entry]) -> None:
    """The sides that a table states."""
    under: dict[str, list[Entry]] = {}
    for entry in entries:
        line, side = entry.cells, side_named(entry.cells.name)
        if stated := role_of(line.name):
            entry.role = side if side in ("cost", "benefit") else stated
            entry.reason = Reason.NAME if entry.role in (side, "cost") else Reason.NO_EVIDENCE
        heading = next((section for section in reversed(line.sections) if role_of(section)), None)
        if typed := "damage" if side_named(line.type) == "damage" else role_of(line.type):
            entry.role, entry.reason = typed, Reason.TYPE
        elif heading and role_of(heading) == "cost":
            under.setdefault(heading, []).append(entry)
        elif heading:
            rival = side in AGAINST and entry.amounts.sum() > 0 and not kinds_in(heading) & _SAVINGS
            if rival or entry.role == "cost":
                because = f"stands under {quoted(heading)}, so it counts as written"
                entry.question("role", because, "damage" if side == "damage" else "cost")
            entry.give("benefit", Reason.HEADING, quoted(heading))
    for heading, group in under.items():
        make_costs(group, Reason.HEADING, quoted(heading), confirmed=False)


def make_costs(group: list[Entry], reason: Reason, detail: str, *, confirmed: bool) -> None:
    """Put a group on the cost side. A line whose sign runs against the group's is a credit.

    Unless a total has `confirmed` the group, a line whose own name says benefit is asked about.
    """
    lines = [x for x in group if not (is_total(x.name) or names_result(x.name))]  # A net line may follow.
    plain = [x for x in lines if _side(x) == "cost" and x.amounts.any()]
    positive = sum(entry.amounts.sum() for entry in plain or lines or group) >= 0
    for entry in group:
        total, side = entry.amounts.sum(), side_named(entry.cells.name)
        says_cost = role_of(entry.cells.name) == "cost"
        if total and (total > 0) != positive and not (says_cost and not confirmed):
            entry.give("cost", reason, detail)
            entry.credit = True
        elif (entry.role == "benefit" or side == "benefit") and not confirmed:
            entry.role, entry.reason = "benefit", Reason.NAME
            entry.question(
                "role",
                f"stands {reason.text(detail)}, but is named as a benefit, so it counts as written",
                "cost",
            )
        elif entry.role != "cost" or side == "open" or (side == "doubtful" and confirmed):
            entry.give("cost", reason, detail)
            entry.doubt = None


def imply_roles(blocks: list[Block], alone: bool) -> None:
    """The sides that names imply, where nothing better is known. `alone`: the run has no other file."""
    lines = [entry for block in blocks for entry in block.counted]
    if all(_pays_out(block.counted) for block in blocks):
        for entry in lines:
            entry.role, entry.reason = "benefit", Reason.PAYMENTS_OUT
        return
    rivals = len(blocks) > 1 or not alone
    for block in blocks:
        if _only_damages(block):
            for entry in block.counted:
                entry.role, entry.reason = (
                    "damage",
                    Reason.NAME if _side(entry) == "damage" else Reason.AMONG_DAMAGES,
                )
        elif rivals or len(lines) > 1:
            _imply(block)
    bare = any(all(entry.role == "damage" for entry in block.counted) for block in blocks)
    for block in blocks:
        _question_damages(block.counted, rivals, bare)


def _side(entry: Entry) -> str:
    return side_named(entry.cells.name)


def _under_damages(entry: Entry) -> bool:
    return "damage" in map(side_named, entry.cells.sections[-1:])


def _pays_out(entries: list[Entry]) -> bool:
    """Whether all the lines are payments out, typed positive, and nothing but their names says more."""
    others = [entry for entry in entries if not is_payout(entry.cells.name)]
    return (
        len(others) < len(entries)
        and all(kinds_in(entry.cells.name) == {"member"} for entry in others)
        and all(x.reason in (Reason.NO_EVIDENCE, Reason.NAME) and x.role != "cost" for x in entries)
        and all(entry.amounts.sum() >= 0 for entry in entries)
    )


def _only_damages(block: Block) -> bool:
    """Whether each line is a damage, by its name, by its heading, or as a part of the total damages."""
    entries = block.counted
    whole = sum(entry.amounts.sum() for entry in entries)
    summed = any(
        x.omitted and is_total(x.name) and _side(x) == "damage" and abs(x.amounts.sum() - whole) < whole / 100
        for x in block.entries
    )

    def is_damage(entry: Entry) -> bool:
        implied = _side(entry) == "damage" or (_side(entry) == "open" and (summed or _under_damages(entry)))
        return implied and entry.reason == Reason.NO_EVIDENCE

    return all(map(is_damage, entries))


def _imply(block: Block) -> None:
    """A name turns a positive line against its option only if the rest of the table does not object."""
    entries = block.counted
    costs = [
        x.amounts.sum() for x in entries if x.role == "cost" and not x.credit and role_of(x.name) != "benefit"
    ]
    negatives = [x for x in entries if x.amounts.sum() < 0 and not x.credit and _side(x) != "benefit"]
    signs_say = bool(negatives) and not any(total > 0 for total in costs)
    titles = [*block.table.titles[:1], block.table.grid.sheet or "", block.option]
    titles *= not any(_side(entry) == "benefit" for entry in entries)
    for entry in entries:
        side = side_named(entry.cells.name)
        if entry.reason == Reason.NAME and entry.role == "cost" and role_of(entry.cells.name) == "cost":
            if side != "cost" and entry.amounts.sum() > 0 and not entry.doubt:
                entry.question("role", "is counted as a cost, though its name may mean money in", "benefit")
            elif entry.amounts.sum() < 0 and (not signs_say or (side == "doubtful" and len(negatives) < 2)):
                entry.question("role", "counts against the option, but may be a fall in costs", "credit")
        elif (
            entry.reason == Reason.NO_EVIDENCE and side == "open" and not signs_say and _under_damages(entry)
        ):
            entry.give("damage", Reason.HEADING, quoted(entry.cells.sections[-1]))
            entry.question("role", f"stands under {entry.detail}, so it counts against the option", "benefit")
        elif entry.reason not in (Reason.NO_EVIDENCE, Reason.NAME) or side in ("open", "doubtful"):
            continue
        elif side == "benefit":
            entry.role, entry.reason = side, Reason.NAME
        elif entry.amounts.sum() > 0 and (objection := _objection(entry, signs_say, titles)):
            entry.give("benefit", Reason.AGAINST_NAME, objection)
            entry.question("role", f"is named as a {side}, but counts as written, since {objection}", side)
        else:
            entry.role, entry.reason = side, Reason.NAME


def _objection(entry: Entry, signs_say: bool, titles: list[str]) -> str:
    """Why a line typed positive may be money in, though it is named as a cost or a damage."""
    if signs_say:
        return "money out is typed negative here"
    if (entry.amounts < 0).any():
        return "it has both signs"
    over = [x for x in (entry.cells.type, *entry.cells.sections) if side_named(x) in ("benefit", "doubtful")]
    over += [title for title in titles if role_of(title) == "benefit"]
    return f"it stands under {quoted(over[0])}" if over else ""


def _question_damages(entries: list[Entry], rivals: bool, bare: bool) -> None:
    """Damages typed positive may be those that an option avoids. `bare`: some option has nothing else."""
    damages = [x for x in entries if x.role == "damage" and x.reason == Reason.NAME and x.amounts.sum() > 0]
    gains = [entry for entry in entries if entry.role not in AGAINST and entry.amounts.sum() > 0]
    costs = [entry for entry in entries if entry.role == "cost"]
    abating = any({"abatement", "mitigation"}.intersection(words(entry.name)) for entry in costs)
    avoided = next((x for x in gains if "harm" in kinds_in(x.name) and kinds_in(x.name) & _SAVINGS), None)
    without = [x for x in damages if any("baseline" in kinds_in(t) for t in (x.name, *x.cells.sections))]
    for entry in damages:
        kinds = kinds_in(entry.name)
        if avoided and (entry in without or "remaining" in kinds or kinds <= kinds_in(avoided.name)):
            because = f"counts against the option, though {avoided.shown} may already allow for it"
            entry.question("repeat", because, "ignore")
        elif entry in without and (len(without) < len(damages) or (costs and not rivals)):
            _as_avoided(entry, "they are those of doing nothing")
        elif costs and not gains and not bare and not without and "remaining" not in kinds:
            vague = abating or kinds <= {"harm", "loss", "policy"}
            if vague and not rivals:
                _as_avoided(entry, "nothing else stands against the costs")
            elif vague or not rivals:
                entry.question(
                    "role", "counts against the option, though it may be what is avoided", "benefit"
                )


def _as_avoided(entry: Entry, because: str) -> None:
    entry.role, entry.reason = "benefit", Reason.DAMAGES_AVOIDED
    entry.question("role", f"counts as written, as damages avoided, since {because}", "damage")


def burden_of(lines: Sequence[FlowLine], sums: Sequence[float]) -> Burden | None:
    """What the lines are, if all are amounts to be borne, typed positive. They then count as written."""
    if all(line.reason == Reason.PAYMENTS_OUT and line.role == "benefit" for line in lines):
        return "payments"
    positive = max(sums) > 0 or min(sums) == 0
    return "damages" if positive and all(line.role == "damage" for line in lines) else None
