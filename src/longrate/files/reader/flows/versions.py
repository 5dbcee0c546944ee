"""The rules on one thing given twice: whole and in parts, with and without an allowance, or in two cases."""

from itertools import combinations, takewhile

import numpy as np

from longrate.files.flow_lines import Reason
from longrate.files.reader.flows.entries import Entry, Findings
from longrate.files.reader.flows.evidence import Evidence, Rank
from longrate.files.reader.flows.labels import Label, label_of
from longrate.files.reader.sums import MOST_COMPARED, is_varied
from longrate.files.vocabularies import pooled
from longrate.files.words import NETS

_ROUGHLY = 0.03


def breakdowns(lines: list[Entry]) -> Findings:
    """The lines under "of which", as far as they fit in the line before them."""
    for at, parent in enumerate(lines[:-1]):
        sections = lines[at + 1].cells.sections
        if sections == parent.cells.sections or not sections:
            continue
        if label_of(sections[-1]).says("of_which", "comprising"):
            after = [line for line in lines[at + 1 : at + 13] if line.cells.sections == sections]
            size, sums = np.abs(parent.amounts), np.abs(np.cumsum([x.amounts for x in after], axis=0))
            count = max(int((sums <= (1 + _ROUGHLY) * size).all(axis=1).sum()), 1)
            whole = bool((np.abs(sums[count - 1] - size) <= _ROUGHLY * size).all())
            yield parent, Evidence(Rank.ARITHMETIC)
            for line in after[:count]:
                yield line, line.set_aside(Rank.HEADING, Reason.BREAKDOWN, parent.shown, sure=whole)


def allowances(lines: list[Entry]) -> Findings:
    """Set aside a line that is also given with an allowance, until the user says which counts."""
    if len(lines) > MOST_COMPARED:
        return
    names = {line: set(line.label.words) for line in lines if not line.ignored}
    marked = {line for line in names if _allowance(line.label) or line.label.names_a_case}
    for (one, one_words), (other, other_words) in combinations(names.items(), 2):
        if not (one_words < other_words or other_words < one_words or one in marked or other in marked):
            continue
        if one.stated == other.stated and one.cells.sections == other.cells.sections:
            base, full = sorted((one, other), key=lambda x: (_allowance(x.label), len(x.label.words)))
            if not base.kept and (evidence := _as_version(base, full)):
                yield base, evidence


def _as_version(base: Entry, full: Entry) -> Evidence | None:
    base_label, full_label = base.label, full.label
    marked = _allowance(base_label) != _allowance(full_label)
    named = marked and _stem(base_label) == _stem(full_label)
    if named and not (base_label.says("project") or full_label.says("project")):
        return base.set_aside(Rank.NAME, Reason.OTHER_VERSION, full.shown, sure=False)
    akin = bool(base_label.words) and set(base_label.words) < set(full_label.words)
    akin = akin or (marked and bool(base_label.subject & full_label.subject or not full_label.subject))
    if named or _are_cases(base_label, full_label) or (akin and _is_uplift(full, base, marked)):
        because = f"is counted too, though it may be another version of {full.shown}"
        return base.counted_in_doubt(Rank.NAME, "repeat", because)
    return None


def _are_cases(one: Label, other: Label) -> bool:
    """Whether names are like "Energy cost (baseline)" and "Energy cost (new boiler)".

    Damages have rules of their own.
    """
    if ("baseline" in one.kinds) == ("baseline" in other.kinds) or "damage" in (one.side, other.side):
        return False
    return one.side == other.side and (bool(one.subject & other.subject) or one.words[0] == other.words[0])


def _allowance(label: Label) -> int:
    """-1 for a name such as "Capex excl. risk", 1 for "Capex incl. risk" or "Net capex", and otherwise 0."""
    if label.says("excluding"):
        return -1
    if label.says("including") or (label.is_net and not label.is_general):
        return 1
    return 0


def _stem(label: Label) -> set[str]:
    """A name less what it includes or excludes: "Capex incl. risk" and "Risk-adjusted capex" are capex."""
    name_words, marks = label.words, pooled("lines", "including") | pooled("lines", "excluding")
    for at, word in enumerate(name_words[:-1], 1):
        if word in pooled("lines", "adjusted"):
            return set(name_words[at:])
    stem = set(takewhile(lambda word: word not in marks, name_words)) - pooled("lines", "base") - NETS
    return stem or set(name_words)


def _is_uplift(full: Entry, base: Entry, marked: bool) -> bool:
    """Whether one line is the other times a constant. A small share of it would be a line of its own."""
    ratio = full.amounts.sum() / base.amounts.sum()
    if not (0.7 <= ratio <= 3 and (marked or is_varied(base.amounts))):
        return False
    return bool(np.abs(full.amounts - ratio * base.amounts).max() <= 2e-3 * full.peak)


def cases(lines: list[Entry]) -> Findings:
    """Lines that are named like "Low" and "High" may be alternatives."""
    named = [line for line in lines if line.label.says("case")]
    if len(named) > 1 or len(lines) == 2:
        because = "is added to the other lines, though they may be alternative cases"
        yield from ((line, line.counted_in_doubt(Rank.NAME, "repeat", because)) for line in named)
