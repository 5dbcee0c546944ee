"""Totals, subtotals and net lines: found by name and by arithmetic, and never counted beside their parts."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from itertools import product

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.notes import warning
from longrate.core.timing import Label, label_text
from longrate.files.flow_lines import Reason
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.flows.groups import Groups, sketch
from longrate.files.reader.flows.roles import make_costs
from longrate.files.reader.flows.versions import INCLUDING, is_breakdown
from longrate.files.reader.sums import MOST_COMPARED, adds_up, varied
from longrate.files.remarks import Remarks
from longrate.files.words import (
    is_net,
    is_total,
    listed,
    names_result,
    role_of,
    subject,
    without_brackets,
    words,
)


def learn_sides(total: Entry) -> None:
    """Give lines the sides that they take in a total: what a net line subtracts is a cost."""
    lines = {line: sign for line, sign in total.leaves.items() if line.amounts.any()}
    if not lines or any(line.omitted for line in lines):
        return None
    side, ways = role_of(total.name), {sign * line.amounts.sum() > 0 for line, sign in lines.items()}
    if side and not is_net(total.name) and set(lines.values()) == {1} and (side == "cost" or len(ways) == 1):
        return _take_side(total, list(lines))
    known = {sign * line.direction for line, sign in lines.items() if line.sided}
    if len(known) > 1 or (len(ways) == 1 and not names_result(total.name)):
        return None
    way = known.pop() if known else -1 if side == "cost" else 1
    for line, sign in lines.items():
        if not line.sided and way * sign < 0:
            line.give("cost", Reason.SUBTRACTED, total.shown)
            line.credit = bool(line.amounts.sum() < 0)
        elif line.reason == Reason.NO_EVIDENCE and len(ways) == 2:
            line.give(line.role, Reason.ADDED, total.shown)
    return None


def _take_side(total: Entry, parts: list[Entry]) -> None:
    """A total that is a cost only by its heading says nothing of lines that stand elsewhere."""
    side = role_of(total.name)
    together = all(part.cells.sections[:1] == total.cells.sections[:1] for part in parts)
    if total.role == "cost" and (side == "cost" or together) and total.cells.name and parts:
        make_costs(parts, Reason.IN_TOTAL, total.shown, confirmed=True)
    for part in (part for part in parts if side == "benefit" and not part.sided):
        part.give("benefit", Reason.IN_TOTAL, total.shown)


def without_totals(
    entries: list[Entry], times: list[Label], protected: list[Entry], remarks: Remarks
) -> list[Entry]:
    """The entries that count. `protected` ones are never set aside on arithmetic alone."""
    ledger = _Ledger(entries, times, protected, remarks)
    ledger.drop_unannounced()
    for total in sorted(ledger.announced, key=_breadth):
        ledger.settle(total)
    if len(ledger.lines) > len(entries) - len(ledger.announced):
        ledger.drop_unannounced()
    return ledger.lines


def is_general(name: str) -> bool:
    """Whether a name is as wide as "Costs", and not one line among others, as "Land" or "Cost 3" is."""
    marks = re.findall(r"\d+|\b[^\W\d]\b", without_brackets(name).lower().replace("_", " "))
    return not subject(name) and set(marks) <= {"m", "k", "000"}


def _sets_off(total: Entry, parts: list[Entry]) -> bool:
    """Whether a total sets its parts against costs, which shows that each is on the side where it stands."""
    if not any(part.role == "cost" and part.amounts.any() for part in parts):
        return False
    rows = np.array([part.signed for part in parts])
    return any(adds_up(sign * total.amounts, rows) for sign in (1, -1))


def _sums_up(entry: Entry, parts: list[Entry]) -> bool:
    """Whether the names bear out that a line which equals the sum of `parts` is their total."""
    broken_down = all(part.cells.sections and is_breakdown(part.cells.sections[-1]) for part in parts)
    named = names_result(entry.name) and varied(entry.amounts)
    return broken_down or named or bool(INCLUDING.intersection(words(entry.name)))


def _breadth(total: Entry) -> tuple[bool, bool, bool]:
    """Narrow totals are settled first, since one without parts is itself a part of the wider ones."""
    return not subject(total.name), is_net(total.name), not role_of(total.name)


class _Ledger:
    def __init__(
        self, entries: list[Entry], times: list[Label], protected: list[Entry], remarks: Remarks
    ) -> None:
        self.times, self.protected, self.remarks = times, protected, remarks
        self.order = {entry: at for at, entry in enumerate(entries)}
        self.announced = [entry for entry in entries if is_total(entry.name) or is_net(entry.name)]
        self.lines = [entry for entry in entries if entry not in self.announced]
        self.sample = np.unique(np.linspace(0, len(times) - 1, 12).astype(int))
        self.headings_carry_sums = False

    def drop_unannounced(self) -> None:
        """Set aside lines that are the sum of their neighbours, though their names do not say so."""
        twins = []
        general = {entry for entry in self.lines if not subject(entry.name)}
        few = len(general) <= MOST_COMPARED  # Hundreds of "Cost 1", "Cost 2"... are ordinary lines.
        for entry in sorted(self.lines, key=lambda entry: bool(entry.cells.name)):
            if len(self.lines) > MOST_COMPARED and entry.cells.name and not (few and entry in general):
                continue
            if (
                entry in self.protected
                or entry in self.announced
                or entry.computed
                or not entry.amounts.any()
            ):
                continue
            for parts in self._groups.matches(entry, slack=1e-3 if entry.cells.name else 0.01):
                active = [part for part in parts if part.amounts.any()]
                if not entry.cells.name:
                    self._drop(entry, parts, Reason.TOTAL)
                elif not self._could_sum(entry, active):
                    continue
                elif len(active) > 1:
                    self._judge(entry, parts)
                elif entry.role and is_general(entry.name) and len(parts) == 1 and subject(parts[0].name):
                    twins.append((entry, parts))
                else:
                    continue
                break
        for entry, parts in twins:  # "Benefits" over one line is a total only where "Costs" is one too.
            if self.headings_carry_sums:
                self._drop(entry, parts, Reason.TOTAL)
            else:
                self._doubt(entry, parts)

    def _judge(self, entry: Entry, parts: list[Entry]) -> None:
        """A line with a name equals the sum of several others. Few distinct amounts can do so by chance."""
        heads = any(entry.name in part.cells.sections for part in parts)
        if is_general(entry.name) or heads or _sums_up(entry, parts):
            self.headings_carry_sums |= entry.role is not None
            self._drop(entry, parts, Reason.TOTAL)
        elif varied(entry.amounts) and entry.role != "benefit":
            self._drop(entry, parts, Reason.SUM, doubtful=True)
        else:
            self._doubt(entry, parts)

    def _doubt(self, entry: Entry, parts: list[Entry]) -> None:
        same = f"adds up to the same as {listed(part.shown for part in parts)}, and is counted too"
        entry.question("repeat", same, "ignore")

    def settle(self, total: Entry) -> None:
        """Set aside a line whose name says total or net, unless nothing is there for it to sum."""
        why = Reason.NET if is_net(total.name) else Reason.TOTAL
        for parts in self._groups.matches(total, any_run=True):
            if self._could_sum(total, parts) and not self._by_chance(total, parts):
                return self._drop(total, parts, why)
        before = [line for line in self.lines if self.order[line] < self.order[total]]
        if is_net(total.name) and any(self._learn_costs(total, lines) for lines in (self.lines, before)):
            return self._drop(total, [], why)
        parts, near = self._supposed_parts(total)
        if not parts:
            self.lines = sorted([*self.lines, total], key=self.order.__getitem__)
            return self._changed()
        gaps = np.abs(near - total.amounts)
        at = int(gaps.argmax())
        fact = (
            f"{total.shown} does not add up: in {label_text(self.times[at])} it is "
            f"{total.amounts[at]:,.10g}, but {listed(part.shown for part in parts)} give {near[at]:,.10g}. "
            "The lines are counted, and it is not."
        )
        self.remarks.notes.append(warning("total", fact))
        total.adds_up = False
        return self._drop(total, parts, why)

    def _drop(self, total: Entry, parts: list[Entry], why: Reason, *, doubtful: bool = False) -> None:
        self.lines = [line for line in self.lines if line is not total]
        total.set_aside(why, listed(part.shown for part in parts) if doubtful else "", doubtful=doubtful)
        as_written = bool(parts) and adds_up(total.amounts, np.array([part.amounts for part in parts]))
        total.parts = total.parts or {part: 1 if as_written else part.direction for part in parts}
        if not is_net(total.name):
            _take_side(total, parts)
        if _sets_off(total, parts):
            for part in (part for part in parts if part.reason == Reason.NO_EVIDENCE):
                part.give(part.role, Reason.ADDED, total.shown)
        self._changed(parts)  # Their sides may have.

    @cached_property
    def _sketches(self) -> Floats:
        return np.array([sketch(entry, self.sample) for entry in self.order])

    @cached_property
    def _groups(self) -> Groups:
        return Groups(self.lines, self.order, self._sketches)

    def _changed(self, sided: Sequence[Entry] = ()) -> None:
        """To be called when the lines that count have changed, or the sides of some."""
        for line in sided:
            self._sketches[self.order[line]] = sketch(line, self.sample)
        vars(self).pop("_groups", None)

    def _could_sum(self, total: Entry, parts: list[Entry]) -> bool:
        """A grant that matches the costs is not their total."""
        if is_net(total.name) or total.role is None or (total in self.announced and not role_of(total.name)):
            return True
        sides = [part.role for part in parts if part.amounts.any()]
        opposed = [side for side in sides if side not in (None, total.role)]
        return not opposed or (
            total in self.announced and (total.role in sides or 2 * len(opposed) < len(sides))
        )

    def _by_chance(self, total: Entry, parts: list[Entry]) -> bool:
        """Whether a narrow total merely equals one line that has nothing to do with it."""
        about = subject(total.name)
        if (
            len(parts) > 1
            or not about
            or about & subject(" ".join((parts[0].name, *parts[0].cells.sections)))
        ):
            return False
        return parts[0] in self.announced or not varied(total.amounts)

    def _learn_costs(self, net: Entry, among: list[Entry]) -> bool:
        """Where a net line subtracts lines whose names take no side, they are costs."""
        lines = [line for line in among if line.amounts.any()]
        unknown = [line for line in lines if not line.sided]
        if not 0 < len(unknown) <= 10 or len(lines) < 2:
            return False
        flips = np.array(list(product((1, -1), repeat=len(unknown))))
        known = [line.signed for line in lines if line.sided]
        rows = np.array([line.amounts for line in unknown])
        target = (-1 if net.role == "cost" else 1) * net.amounts
        weights = 1 + np.arange(len(target)) * 0.618034 % 1
        gaps = np.abs(flips @ (rows @ weights) + (sum(known) - target) @ weights)
        best = [flips[at] for at in np.argsort(gaps)[:2]]
        fits = [signs for signs in best if adds_up(target, np.array([*known, *(signs[:, None] * rows)]))]
        costs = (
            [line for line, sign in zip(unknown, fits[0], strict=True) if sign < 0] if len(fits) == 1 else []
        )
        if not costs or any(line.amounts.sum() < 0 for line in costs):
            return False
        for line in costs:
            line.give("cost", Reason.SUBTRACTED, net.shown)
        self._changed(costs)
        for line in (line for line in unknown if line not in costs):
            line.give(line.role, Reason.ADDED, net.shown)
        net.parts = {line: line.direction for line in lines}
        return True

    def _supposed_parts(self, total: Entry) -> tuple[list[Entry], Floats]:
        """The lines that a total which does not add up was meant to sum, and their sum. Or none."""
        lines, net, about = self.lines, is_net(total.name), subject(total.name)
        at = bisect_left(lines, self.order[total], key=self.order.__getitem__)
        _, named, sectioned, *sided = self._groups.natural(total)
        runs = [lines[start:at] for start in range(max(at - 30, 0), at)]
        tried = [
            (parts, sign * np.sum([part.signed if signed else part.amounts for part in parts], axis=0))
            for parts in (lines, named, sectioned, *sided, *runs)
            if parts and self._could_sum(total, parts) and not self._by_chance(total, parts)
            for signed in (False, True)
            for sign in (1, -1)
        ]
        tried.sort(key=lambda each: np.abs(each[1] - total.amounts).sum())
        sides = {line.role == "cost" for line in lines}
        if net:
            certain = lines if not about and len(sides) == 2 else []
        elif about:
            certain = named if len(named) > 1 else []
        else:
            certain = sectioned or (sided[0] if total.role else lines)
        for parts, near in tried[:1]:
            used = (total.amounts != 0) | (near != 0)
            agree = np.isclose(near, total.amounts, rtol=1e-3)[used]
            close = np.abs(near - total.amounts).sum() < 0.1 * np.abs(total.amounts).sum()
            if certain or (len(parts) > 1 and (close or 2 * agree.sum() > len(agree))):
                return next((each for each in tried if each[0] == certain and not close), (parts, near))
        rivals = [
            line for line in lines[:at] if self._could_sum(total, [line]) and line not in self.announced
        ]
        rivals = [line for line in rivals if net or total.role in (None, "cost", line.role) or not about]
        if rivals and (not net or not about):
            own = "is not the sum of the lines before it, so it is counted as a line of its own"
            total.question("repeat", own, "ignore")
        return [], total.amounts
