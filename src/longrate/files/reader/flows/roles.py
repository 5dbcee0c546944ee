"""The rules on which side a line is on. Each gives evidence, and `sides_of` ranks it.

From the strongest: the bottom line, other sums, types and headings, names, and last the line's own sign.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from longrate.core.cashflows import Burden, Role, Signs
from longrate.files.flow_lines import Doubt, FlowLine, Reason
from longrate.files.line_names import in_one_language, is_payout
from longrate.files.reader.flows import damages
from longrate.files.reader.flows.entries import AGAINST, Entry, Findings, on_same_side, typed_signs
from longrate.files.reader.flows.evidence import Evidence, Rank, strongest
from longrate.files.reader.flows.labels import LESS_WORDS, label_of
from longrate.files.reader.flows.net_lines import NetLine
from longrate.files.reader.flows.relations import Trust, leaves
from longrate.files.reader.flows.tally import Tally
from longrate.files.words import quoted

Sides = dict[Entry, Evidence]
_OFTEN_PAID = {"either", "spending", "bad", "loss", "member"}


class OptionSet(NamedTuple):
    """What an option's rules need to know of the other options."""

    rivals: bool  # It is ranked against others.
    only_payments: bool  # Every line of every option is a payment out.
    bare_damages: bool  # Some option has nothing but damages.
    lone_lines: bool  # Each option has one line, and all are on one side.

    @classmethod
    def of(cls, options: list[Tally], alone: bool) -> "OptionSet":
        lines = [line for option in options for line in option.counted]
        one_side = len({line.side in AGAINST for line in lines}) == 1
        return cls(
            rivals=len(options) > 1 or not alone,
            only_payments=all(_pays_out(option) for option in options),
            bare_damages=any(damages.are_all_damages(option.counted, option.totals) for option in options),
            lone_lines=one_side and all(len(option.counted) < 2 for option in options),
        )


def sides_of(tally: Tally, option_set: OptionSet, titles: list[str]) -> Sides:
    """The side of each line that counts. `titles` are the words over the whole table."""
    lines = tally.counted
    if option_set.only_payments:
        return dict.fromkeys(lines, Evidence(Rank.NAME, "payment", Reason.PAYMENTS_OUT))
    if damages.are_all_damages(lines, tally.totals):
        return dict(damages.as_burden(lines))
    stated = strongest(_by_total(tally), _by_type(lines), _by_heading(lines))
    signed = _money_out_is_negative(lines, stated)
    rules = [_by_stated_name(lines, signed)]
    if option_set.rivals or len(lines) > 1:
        rules.append(_by_implied_name(lines, signed, titles))
    by_words = strongest(stated.items(), *rules, _by_sign(lines, signed, option_set))
    by_words = {line: by_words[line] for line in lines}
    return strongest(
        _by_net_lines(tally, by_words),
        _in_ledger(by_words),
        _under_empty_rows(by_words),
        damages.perhaps_avoided(by_words, option_set.rivals, option_set.bare_damages),
        by_words.items(),
    )


def burden_of(lines: Sequence[FlowLine], sums: Sequence[float]) -> Burden | None:
    """What the lines are, if all are amounts to be borne, typed positive. They then count as written."""
    if any(line.role == "payment" for line in lines):
        return "payments"
    positive = max(sums) > 0 or min(sums) == 0
    return "damages" if positive and all(line.role == "damage" for line in lines) else None


def _pays_out(tally: Tally) -> bool:
    """Whether all the lines are payments out, typed positive, and nothing but their names says more."""
    lines = tally.counted
    others = [line for line in lines if not is_payout(line.cells.name)]
    if len(others) == len(lines) or any(line.label.kinds != {"member"} for line in others):
        return False
    headed = any(line.typed or line.heading or line.stated == "cost" for line in lines)
    return not headed and not tally.nets and all(line.total >= 0 for line in lines)


def _by_net_lines(tally: Tally, by_words: Sides) -> Findings:
    """What a net line subtracts is money out, and what it adds is money in, in any language."""
    for net in tally.nets:
        rank = Rank.BOTTOM_LINE if net is tally.nets[0] else Rank.ARITHMETIC
        for line in (line for line in net.parts if line in by_words):
            evidence = replace(_as_it_enters(line, net, by_words[line]), rank=rank)
            if not net.way_is_sure:
                because = f"is counted as a {evidence.role}, though {net.line.shown} may be a net cost"
                other: Role = "benefit" if evidence.role in AGAINST else "cost"
                evidence = replace(evidence, doubt=line.doubt("role", because, other))
            yield line, evidence


def _as_it_enters(line: Entry, net: NetLine, by_words: Evidence) -> Evidence:
    """The role that gives a line the sign which a net line gives it. Its words choose among those that do."""
    sign = net.parts[line]
    role, comes_in = _role_with_sign(line, sign, by_words), sign * line.total > 0
    credit = role == "cost" and comes_in and not line.has_both_signs
    if role == "benefit":
        signs = Signs.LEDGER if sign < 0 else None
    else:
        signs = Signs.COSTS_POSITIVE if sign < 0 else Signs.COSTS_NEGATIVE
    if by_words.role == role and by_words.rank > Rank.GUESS and not by_words.doubt:
        return replace(by_words, credit=credit, signs=signs)
    reason = Reason.ADDED if sign * net.way > 0 else Reason.SUBTRACTED
    return Evidence(Rank.ARITHMETIC, role, reason, net.line.shown, None, credit, signs)


def _role_with_sign(line: Entry, sign: int, by_words: Evidence) -> Role:
    """What is added and positive is a benefit, unless it stands among costs as a credit."""
    side = line.side if by_words.rank is Rank.GUESS else by_words.role
    comes_in = sign * line.total > 0
    if side == "benefit" and (sign > 0 or comes_in):
        return "benefit"
    if sign > 0 and line.has_both_signs:
        return "cost" if side == "cost" else "benefit"
    if sign > 0 and comes_in:
        return "cost" if by_words.credit else "benefit"
    return "damage" if side == "damage" and not comes_in else "cost"


def _by_total(tally: Tally) -> Findings:
    """The parts of "Total costs" are costs. A bare "Subtotal" under "Costs" speaks for that section."""
    for total in tally.totals:
        line, parts = total.line, leaves(total.terms, tally.relations)
        together = all(part.cells.sections[:1] == line.cells.sections[:1] for part in parts)
        side = line.label.stated or (line.side if together else None)
        is_net = line.label.is_net or any(net.line is line for net in tally.nets)
        if is_net or line.aside or not line.cells.name:
            continue
        for part, sign in parts.items():
            evidence = Evidence(Rank.ARITHMETIC, side, Reason.IN_TOTAL, line.shown)
            if side == "cost":
                yield part, _in_total_of_costs(part, sign, parts, evidence)
            elif side == "benefit" and sign < 0 < part.total:
                yield part, replace(evidence, role="cost", reason=Reason.SUBTRACTED)
            elif side == "benefit" and (total.trust is Trust.SURE or part.side in (None, "benefit")):
                yield part, replace(evidence, reason=Reason.NAME) if part.label.side == side else evidence


def _in_total_of_costs(line: Entry, sign: int, parts: dict[Entry, int], evidence: Evidence) -> Evidence:
    """A part that runs against the others is a credit."""
    named = {part: part_sign for part, part_sign in parts.items() if part.label.side == "cost"}
    way = 1 if typed_signs(named or parts) is Signs.COSTS_POSITIVE else -1
    credit = way * sign * line.total < 0 and not line.has_both_signs
    evidence = replace(evidence, credit=credit, signs=Signs.of_costs(way * sign))
    if credit and way < 0 and line.label.side == "cost":
        because = "is counted as a credit, though the negative lines beside it may be the falls in cost"
        return replace(evidence, doubt=line.doubt("role", because, "cost"))
    named_so = line.label.stated == line.label.side == "cost" and not credit
    return replace(evidence, reason=Reason.NAME) if named_so else evidence


def _by_type(lines: list[Entry]) -> Findings:
    return ((line, Evidence(Rank.HEADING, line.typed, Reason.TYPE)) for line in lines if line.typed)


def _by_heading(lines: list[Entry]) -> Findings:
    sections: dict[str, list[Entry]] = {}
    for line in lines:
        if line.heading:
            sections.setdefault(line.heading.name, []).append(line)
    for heading, section in sections.items():
        if label_of(heading).stated == "cost":
            yield from _under_costs(section, quoted(heading))
        else:
            yield from ((line, _under_benefits(line, heading)) for line in section)


def _under_costs(section: list[Entry], heading: str) -> Findings:
    """A line whose sign runs against the section's is a credit. One that says cost is left to its name."""
    named = [line for line in section if line.label.side == "cost" and line.peak]
    positive = typed_signs(dict.fromkeys(named or section, 1)) is Signs.COSTS_POSITIVE
    cost = Evidence(Rank.HEADING, "cost", Reason.HEADING, heading)
    for line in section:
        label, opposed = line.label, line.total != 0 and (line.total > 0) != positive
        if label.stated == "cost" and (opposed or label.side != "open"):
            continue
        if opposed:
            yield line, replace(cost, credit=not line.has_both_signs)
        elif "benefit" in (label.stated, label.side):
            because = f"stands under {heading}, but is named as a benefit, so it counts as written"
            doubt = line.doubt("role", because, "cost")
            yield line, Evidence(Rank.HEADING, "benefit", Reason.NAME, doubt=doubt)
        else:
            yield line, cost


def _under_benefits(line: Entry, heading: str) -> Evidence:
    """Under "Savings", "Repairs" are those saved. Under "Benefits" they may be a cost."""
    label, doubt = line.label, None
    implied = label.side in AGAINST and line.total > 0 and not label_of(heading).kinds & LESS_WORDS
    if implied or (label.stated == "cost" and label.side != "benefit"):
        because = f"stands under {quoted(heading)}, so it counts as written"
        doubt = line.doubt("role", because, "damage" if label.side == "damage" else "cost")
    return Evidence(Rank.HEADING, "benefit", Reason.HEADING, quoted(heading), doubt)


def _money_out_is_negative(lines: list[Entry], stated: Sides) -> bool:
    """Whether the signs say the sides: some line is negative, and no sure cost is positive.

    A negative "Change in costs" shows nothing, since it may be a fall in them.
    """
    not_credits = [line for line in lines if not (line in stated and stated[line].credit)]
    costs = [
        x for x in not_credits if (stated[x].role == "cost" if x in stated else x.label.stated == "cost")
    ]
    negative = [x for x in not_credits if x.total < 0 and x.label.side != "benefit"]
    if all(x.label.stated == "cost" and x.label.side == "doubtful" for x in negative):
        return False
    return not any(line.total > 0 and line.label.side != "benefit" for line in costs)


def _by_stated_name(lines: list[Entry], signed: bool) -> Findings:
    for line in lines:
        label = line.label
        if label.stated and label.side == "benefit":
            yield line, _benefit_by_name(line)
        elif label.stated == "cost" or (label.stated and label.side == "cost"):
            yield line, Evidence(Rank.NAME, "cost", Reason.NAME, doubt=_doubt_of_cost(line, lines, signed))


def _benefit_by_name(line: Entry) -> Evidence:
    """A loan is money in for the borrower, but no benefit of the project."""
    doubt = None
    if line.label.says("financing") and not line.label.kinds & LESS_WORDS:
        doubt = line.doubt("money", "is counted, though it may only finance the project", "ignore")
    return Evidence(Rank.NAME, "benefit", Reason.NAME, doubt=doubt)


def _doubt_of_cost(line: Entry, lines: list[Entry], signed: bool) -> Doubt | None:
    if line.total < 0 and not signed:
        if line.has_both_signs:
            return line.doubt("role", "is counted as mostly a fall in costs, by its signs", "benefit")
        return line.doubt("role", "counts against the option, but may be a fall in costs", "credit")
    if line.total > 0 and (line.label.side != "cost" or _may_be_false_friend(line, lines)):
        return line.doubt("role", "is counted as a cost, though its name may mean money in", "benefit")
    return None


def _may_be_false_friend(line: Entry, lines: list[Entry]) -> bool:
    """Whether a name has one word of a language, and no benefit shows the table to be in that language."""
    benefits = (x for x in lines if x.label.side == "benefit")
    return line.label.is_partly_foreign and not any(in_one_language(line.name, x.name) for x in benefits)


def _by_implied_name(lines: list[Entry], signed: bool, titles: list[str]) -> Findings:
    """A name turns a positive line against its option only if the rest of the table does not object."""
    if any(line.label.side == "benefit" for line in lines):
        titles = []
    for line in lines:
        side = line.label.side
        if side == "benefit":
            yield line, _benefit_by_name(line)
        elif side in ("open", "doubtful"):
            if side == "open" and not signed and damages.stands_under_damages(line):
                yield line, damages.by_heading(line)
        elif line.total > 0 and (objection := _objection(line, signed, titles)):
            doubt = line.doubt(
                "role", f"is named as a {side}, but counts as written, since {objection}", side
            )
            yield line, Evidence(Rank.NAME, "benefit", Reason.AGAINST_NAME, objection, doubt)
        else:
            yield line, Evidence(Rank.NAME, side, Reason.NAME)


def _objection(line: Entry, signed: bool, titles: list[str]) -> str:
    """Why a line typed positive may be money in, though it is named as a cost or a damage."""
    if signed:
        return "money out is typed negative here"
    if line.has_both_signs:
        return "it has both signs"
    headings = (line.cells.type, *line.cells.sections)
    over = [heading for heading in headings if label_of(heading).side in ("benefit", "doubtful")]
    over += [title for title in titles if label_of(title).stated == "benefit"]
    return f"it stands under {quoted(over[0])}" if over else ""


def _by_sign(lines: list[Entry], signed: bool, option_set: OptionSet) -> Findings:
    """A line of unknown side counts as written. That is safe only where the signs say the sides."""
    signed = signed and not _has_positive_costs(lines)
    # Where no name is known, the one positive line must be what pays for the rest.
    sole_return = sum(line.total > 0 for line in lines) == 1 and not any(line.side for line in lines)
    has_damages = any(line.side == "damage" for line in lines)
    for line in lines:
        label, as_written = line.label, Evidence(Rank.GUESS, "benefit")
        loss = "loss" in label.kinds
        # The side of a lone line only turns its sign, unless that decides a ranking.
        decides_ranking = option_set.rivals and _may_be_paid(line)
        if not line.peak or (option_set.lone_lines and not decides_ranking):
            yield line, as_written
        elif line.amounts.max() <= 0 or (signed and not loss):
            doubt = None if sole_return else _doubt_of_money(line)
            yield line, replace(as_written, reason=Reason.SIGN, doubt=doubt)
        elif line.cells.name and label.is_general and label.side != "doubtful":
            yield line, as_written
        else:
            yield line, replace(as_written, doubt=_doubt_of_side(line, has_damages))


def _has_positive_costs(lines: list[Entry]) -> bool:
    return any(line.side in AGAINST and line.total > 0 for line in lines)


def _doubt_of_side(line: Entry, beside_damages: bool) -> Doubt:
    kinds = line.label.kinds
    harmful = "loss" in kinds or (beside_damages and bool(kinds & {"bad", "harm"}))
    because = "is counted as a benefit, though nothing says which side it is on"
    return line.doubt("role", because, "damage" if harmful else "cost")


def _may_be_paid(line: Entry) -> bool:
    """Whether a name, as "Fees" and unlike "Amount", gives reason to think of money out."""
    return line.label.side == "doubtful" or bool(line.label.kinds & _OFTEN_PAID)


def _doubt_of_money(line: Entry) -> Doubt | None:
    """A sign gives a side, but does not show that a line is money: "Gold produced" is positive too."""
    label = line.label
    if line.amounts.min() < 0 or line.own_unit or not label.subject:
        return None
    if label.names_money and not label.says("financing"):
        return None
    return line.doubt("money", "is counted as money, though it may be a quantity", "ignore")


def _in_ledger(by_words: Sides) -> Findings:
    """Beside positive costs, a benefit typed negative may be money in, as it is in a ledger.

    Under a heading or in a total of benefits it is a disbenefit, unless all the benefits are typed so.
    """
    if sum(line.total for line, side in by_words.items() if side.role == "cost" and not side.credit) <= 0:
        return
    benefits = [line for line, side in by_words.items() if side.role == "benefit" and line.peak]
    negative = [line for line in benefits if line.amounts.max() <= 0]
    because = "is typed negative beside positive costs, so it counts against the option, but may be money in"
    for line in negative:
        if negative == benefits or by_words[line].rank is Rank.NAME:
            yield line, replace(by_words[line], doubt=line.doubt("role", because, "credit"))


def _under_empty_rows(by_words: Sides) -> Findings:
    for line, side in by_words.items():
        if line.cells.empty_above and side.reason in (Reason.NO_EVIDENCE, Reason.HEADING, Reason.SIGN):
            above = quoted(line.cells.empty_above)
            because = (
                f"is counted as a {side.role}, since {above} is read as an empty line, and not a heading"
            )
            other: Role = "benefit" if on_same_side(line.stated, "cost") else "cost"
            yield line, replace(side, doubt=line.doubt("role", because, other))
