"""The rules on lines that only look like money: counts, codes, facts, factors and depreciation."""

import numpy as np

from longrate.files.cells.grid import NUMBER
from longrate.files.flow_lines import Reason
from longrate.files.headings import mentions
from longrate.files.reader.flows.entries import Entry, Findings
from longrate.files.reader.flows.evidence import Rank
from longrate.files.reader.flows.labels import MONEY_WORDS, label_of
from longrate.files.reader.sums import is_factor
from longrate.files.words import CANCELS, phrases

_OUT_OF_SCALE = 30
"""A saving that is so many times the size of all the other lines is likelier to be in tonnes or in hours."""
_HIGHEST_RATE = 30  # In percent.


def counts(lines: list[Entry]) -> Findings:
    """Lines that are named for things, where no unit or total shows that they are money."""
    among_money = any(line.side for line in lines if not looks_like_count(line))
    size = sum(abs(line.total) for line in lines)
    for line in lines:
        if line.shown_as:
            because = f"is counted, though its cells are formatted as {line.shown_as}"
            yield line, line.counted_in_doubt(Rank.HEADING, "money", because)
        elif line.own_unit or len(lines) < 2:
            continue
        elif among_money and _is_likely_count(line):
            yield line, line.set_aside(Rank.NAME, Reason.QUANTITY, sure=False)
        elif (looks_like_count(line) and among_money) or _is_outsize_saving(line, size):
            because = "is counted as money, though it may be a quantity"
            yield line, line.counted_in_doubt(Rank.NAME, "money", because)
        elif line.label.says("average") and not line.label.says("period", "yearly"):
            because = "is counted as a flow, though it may be an amount per unit"
            yield line, line.counted_in_doubt(Rank.NAME, "money", because)


def _is_likely_count(line: Entry) -> bool:
    """Whether a line looks like a count, and is not negative, an early lump or like "Reduced noise"."""
    names_a_change = line.label.kinds & {"lower", "lowering", "higher", "raising"}
    if line.amounts.min() < 0 or line.is_early_lump or names_a_change:
        return False
    return looks_like_count(line)


def looks_like_count(line: Entry) -> bool:
    """Whether a line may count things. Under "Benefits", "Homes protected" may, but "Users" may not."""
    label = line.label
    if line.own_unit or line.unit_doubt or not line.cells.name:
        return False
    if label.has_odd_unit and line.amounts.min() >= 0:
        return True
    if line.typed or line.heading:
        return label.has_participle and (label.is_count or label.may_be_count) and label.side != "cost"
    if label.is_count:
        return True
    return label.side != "open" and line.amounts.min() >= 0 and (label.may_be_count or _is_code(line))


def _is_code(line: Entry) -> bool:
    """Whether a line is like "Cost centre": whole numbers, under a name that is only partly known."""
    return line.label.has_unknown_head and line.place >= 1 and not line.is_early_lump


def _is_outsize_saving(line: Entry, size: float) -> bool:
    of_things = "saving" in line.label.kinds and "cost" not in line.label.kinds
    return of_things and line.total > _OUT_OF_SCALE * (size - line.total) > 0


def valued_savings(lines: list[Entry]) -> Findings:
    """Beside "Value of time savings", "Time savings" may be the hours."""
    valued = [x for x in lines if x.side != "cost" and x.label.kinds & {"cost", "benefit", "worth"}]
    for line in lines:
        if "saving" in line.label.kinds and not (line.own_unit or line.label.kinds & MONEY_WORDS):
            thing = line.label.subject - CANCELS
            if other := next((x for x in valued if thing and thing == x.label.subject - CANCELS), None):
                because = f"is counted as money, though it may be the quantity behind {other.shown}"
                yield line, line.counted_in_doubt(Rank.NAME, "money", because)


def is_memo(line: Entry) -> bool:
    return any(
        label_of(text).says("memo") for text in (line.cells.name, line.cells.type, *line.cells.sections)
    )


def memos(lines: list[Entry]) -> Findings:
    memo_lines = list(filter(is_memo, lines))
    if len(memo_lines) < len(lines):
        yield from ((line, line.set_aside(Rank.HEADING, Reason.MEMO, sure=False)) for line in memo_lines)


def discount_factors(lines: list[Entry]) -> Findings:
    for line in lines:
        if len(lines) > 1 and not line.stated and line.peak <= 1 and is_factor(line.amounts, line.years):
            yield line, line.set_aside(Rank.HEADING, Reason.FACTOR_BY_NUMBERS, sure=False)


def rates(lines: list[Entry]) -> Findings:
    """A table of rates or of discount factors, given in place of one of cash flows."""
    for line in lines:
        if line.own_unit or line.stated or line.label.is_result or line.peak > _HIGHEST_RATE:
            continue
        is_named = mentions(line.label.bare_text, "curves", "rates", "spot", "forward", "par")
        is_by_maturity = mentions(line.table.axis.heading, "curves", "terms") and not line.label.names_money
        if len(lines) == 1 and line.peak <= 1 and is_factor(line.amounts, line.years):
            because = "is counted, though it may be discount factors"
            yield line, line.counted_in_doubt(Rank.NAME, "money", because)
        elif (is_named and not line.label.names_money) or is_by_maturity:
            because = "is counted as money, though it may be rates"
            yield line, line.counted_in_doubt(Rank.NAME, "money", because)


def hidden(lines: list[Entry]) -> Findings:
    """A line may be hidden because it no longer counts. A sum that takes it in outranks this."""
    for line in lines:
        if line.cells.column in line.table.grid.hidden_columns:
            because = "is counted, though it is hidden in the sheet"
            yield line, line.counted_in_doubt(Rank.NAME, "hidden", because)


def present_values(lines: list[Entry]) -> Findings:
    for line in lines:
        if not line.label.topic and line.label.may_say_discounted:
            because = "is counted as a flow, though it may hold present values"
            yield line, line.counted_in_doubt(Rank.NAME, "repeat", because)


def depreciation(lines: list[Entry]) -> Findings:
    """Depreciation spreads capital spending over the years, so the two must not both count."""
    charges = [line for line in lines if phrases("not_cash").search(line.label.bare_text)]
    if not 0 < len(charges) < len(lines):
        return
    beside_capital = any(line.label.says("capital") for line in lines if line not in charges)
    for line in charges:
        if beside_capital:
            yield line, line.set_aside(Rank.NAME, Reason.NOT_CASH, sure=False)
        else:
            yield line, line.counted_in_doubt(Rank.NAME, "money", "is counted, though it is not a cash flow")


def single_figures(lines: list[Entry]) -> Findings:
    """Facts listed under a table whose years run across, such as an asset's life."""
    for line in lines:
        if line.table.grid.across and not line.amounts[1:].any() and _stands_among_facts(line, lines):
            if line.label.stated:
                because = "is counted in the first year, though it stands among facts"
                yield line, line.counted_in_doubt(Rank.HEADING, "money", because)
            else:
                yield line, line.set_aside(Rank.HEADING, Reason.SINGLE_FIGURE, sure=False)


def _stands_among_facts(line: Entry, lines: list[Entry]) -> bool:
    """Whether an empty row parts it from the table, in a group that has nothing after the first year."""
    grid, rows = line.table.grid, line.table.axis.rows
    columns = [each.column for each in line.table.lines]
    gaps = np.flatnonzero(~grid.kinds.any(axis=0))
    at = gaps.searchsorted(line.cells.column)
    follows_gap_in_table = at > 0 and gaps[at - 1] >= min(columns)
    is_given_a_side = line.typed or line.heading  # As "Land" is under "Costs".
    if len(rows) < 3 or not follows_gap_in_table or is_given_a_side:
        return False
    start, stop = gaps[at - 1], gaps[at] if at < len(gaps) else max(columns) + 1
    later = grid.kinds[rows[1:]] == NUMBER
    figures = (grid.kinds[rows[0], start:stop] == NUMBER).sum()
    sided = sum(bool(x.label.stated) for x in lines if start <= x.cells.column < stop)
    return not later[:, start:stop].any() and later[:, min(columns) : start].any() and sided != figures
