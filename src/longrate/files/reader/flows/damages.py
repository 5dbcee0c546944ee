"""The rules on damages, which may be those that an option suffers or those that it avoids."""

from dataclasses import replace

from longrate.files.flow_lines import Reason
from longrate.files.reader.flows.entries import Entry, Findings
from longrate.files.reader.flows.evidence import Evidence, Rank
from longrate.files.reader.flows.labels import LESS_WORDS, label_of
from longrate.files.reader.flows.relations import LineRelation
from longrate.files.words import quoted


def stands_under_damages(line: Entry) -> bool:
    return any(label_of(heading).side == "damage" for heading in line.cells.sections[-1:])


def by_heading(line: Entry) -> Evidence:
    heading = quoted(line.cells.sections[-1])
    doubt = line.doubt("role", f"stands under {heading}, so it counts against the option", "benefit")
    return Evidence(Rank.NAME, "damage", Reason.HEADING, heading, doubt)


def are_all_damages(lines: list[Entry], totals: list[LineRelation]) -> bool:
    """Whether each line is a damage, by its name, by its heading, or as a part of the total damages."""
    whole = sum(line.total for line in lines)
    summed = any(x.line.label.side == "damage" and abs(x.line.total - whole) < whole / 100 for x in totals)

    def is_damage(line: Entry) -> bool:
        if line.stated:
            return False
        return line.side == "damage" or (line.label.side == "open" and (summed or stands_under_damages(line)))

    return all(map(is_damage, lines))


def as_burden(lines: list[Entry]) -> Findings:
    """The evidence for the lines of an option that has nothing but damages."""
    sides = {
        line: Evidence(Rank.NAME, "damage", Reason.NAME if line.side else Reason.AMONG_DAMAGES)
        for line in lines
    }
    yield from (sides | dict(perhaps_avoided(sides, rivals=True, bare=True))).items()


def perhaps_avoided(sides: dict[Entry, Evidence], rivals: bool, bare: bool) -> Findings:
    """Doubt damages typed positive, which may be those that an option avoids.

    `bare` says that some option has nothing but damages.
    """
    damages = [x for x in _with_role(sides, "damage") if sides[x].reason is Reason.NAME and x.total > 0]
    gains = [line for line in _with_role(sides, "benefit") if line.total > 0]
    costs = _with_role(sides, "cost")
    without = list(filter(_of_doing_nothing, damages))
    for line in damages:
        if avoided := _allowed_for_by(line, gains):
            because = f"counts against the option, though {avoided.shown} may already allow for it"
            yield line, replace(sides[line], doubt=line.doubt("repeat", because, "ignore"))
        elif line in without and (len(without) < len(damages) or (costs and not rivals)):
            yield line, _as_avoided(line, "they are those of doing nothing")
        elif costs and not (gains or bare or without):
            yield from _beside_only_costs(line, sides[line], costs, rivals)


def _with_role(sides: dict[Entry, Evidence], role: str) -> list[Entry]:
    return [line for line, side in sides.items() if side.role == role]


def _of_doing_nothing(line: Entry) -> bool:
    return any("baseline" in label_of(text).kinds for text in (line.name, *line.cells.sections))


def _allowed_for_by(damage: Entry, gains: list[Entry]) -> Entry | None:
    """The line of damage avoided that may be worked out from this damage."""
    kinds = damage.label.kinds
    avoided = next((x for x in gains if "harm" in x.label.kinds and x.label.kinds & LESS_WORDS), None)
    if avoided and (_of_doing_nothing(damage) or "remaining" in kinds or kinds <= avoided.label.kinds):
        return avoided
    return None


def _beside_only_costs(line: Entry, side: Evidence, costs: list[Entry], rivals: bool) -> Findings:
    if "remaining" in line.label.kinds:
        return
    vague = line.label.kinds <= {"harm", "loss", "policy"} or any(x.label.says("abatement") for x in costs)
    if vague and not rivals:
        yield line, _as_avoided(line, "nothing else stands against the costs")
    elif vague or not rivals:
        because = "counts against the option, though it may be what is avoided"
        yield line, replace(side, doubt=line.doubt("role", because, "benefit"))


def _as_avoided(line: Entry, because: str) -> Evidence:
    doubt = line.doubt("role", f"counts as written, as damages avoided, since {because}", "damage")
    return Evidence(Rank.NAME, "benefit", Reason.DAMAGES_AVOIDED, doubt=doubt)
