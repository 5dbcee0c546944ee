"""A reading against the totals and present values that its file works out itself."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.cashflows import Signs, sign_of
from longrate.core.errors import InputError
from longrate.core.timing import decimal_years
from longrate.files.extract.flows import Amounts, line_amounts, table_signs
from longrate.files.flow_lines import Counts, FlowLine, OptionLayout, StatedFigure

Way = Counts | Literal["credit"]
Weights = Mapping[FlowLine, int]
"""For each line, what its amounts are multiplied by in a sum of money in: 1, -1, or 0 if it is left out."""

_PRECISION = 1e-7  # Of the sum of the amounts' sizes. A workbook's own arithmetic is far closer.


@dataclass(frozen=True, eq=False)
class Check:
    """One of a file's own figures, beside what the reading gives for it."""

    option: str
    figure: StatedFigure
    computed: float
    agrees: bool
    # The lines that the figure counts otherwise than the reading, each with the way that it counts them.
    suspects: Mapping[FlowLine, Way] = field(default_factory=dict)
    unexplained: bool = False  # A gap is left with those put right, and every line in its file's unit.


def reconcile(option: OptionLayout, as_found: OptionLayout) -> list[Check]:
    """Check an option against each of its file's own figures.

    `as_found` has the same lines in the same order, before the user's overrides.
    """
    if not option.stated:
        return []
    lines = _Lines(option, as_found)
    return [_Sum(figure, lines).check() for figure in option.stated]


class _Lines:
    """An option's lines as written, on its times."""

    def __init__(self, option: OptionLayout, as_found: OptionLayout) -> None:
        self.option, self.originals = option, dict(zip(option.lines, as_found.lines, strict=True))
        self._years = decimal_years(option.times)
        money = [line for line in option.counted if not line.quantity]
        self._written = {line: self._on_times(line) for line in money}
        values = np.array(list(self._written.values())).reshape(len(money), len(self._years))
        signs = table_signs(Amounts(money, option.times, values, values != 0, values != 0))
        self._signs = dict(zip(money, signs, strict=True))
        self.weights = {line: self.weight(line, "credit" if line.credit else line.role) for line in money}

    def _on_times(self, line: FlowLine) -> Floats:
        written = np.zeros(len(self._years))
        for table, cells in line.parts:
            years = table.years[cells.positions]
            known = np.isin(years, self._years)
            amounts = np.nan_to_num(line_amounts(table, cells))
            np.add.at(written, self._years.searchsorted(years[known]), amounts[known])
        return written

    def written(self, line: FlowLine) -> Floats:
        """A line's amounts as written.

        One that is set aside and cannot be read is all zeros, and explains no gap.
        """
        if line not in self._written:
            self._written[line] = np.zeros(len(self._years))
            with suppress(InputError):
                self._written[line] = self._on_times(line)
        return self._written[line]

    def weight(self, line: FlowLine, way: Way) -> int:
        if way == "ignore" or way == "output":
            return 0
        signs = self._signs.get(line) or line.signs or Signs.COSTS_POSITIVE
        return sign_of("cost" if way == "credit" else way, self.written(line), signs, way == "credit")

    def way(self, line: FlowLine, weight: int, among_costs: bool) -> Way:
        """The role that gives a line this weight."""
        if weight == 0:
            return "ignore"
        money_in = weight * self.written(line).sum() > 0
        ways: list[Way] = ["benefit", "credit"] if money_in and not among_costs else ["cost", "credit"]
        return next((way for way in ways if self.weight(line, way) == weight), "benefit")

    def is_cost(self, line: FlowLine) -> bool:
        """Whether a line is among the costs.

        If the user's role leaves its money as it was, as for a benefit typed negative, it keeps the reader's
        side.
        """
        original = self.originals[line]
        is_same_money = (
            self.weight(line, "credit" if original.credit else original.role) == self.weights[line]
        )
        return (original if is_same_money else line).role == "cost"

    def is_in_play(self, line: FlowLine) -> bool:
        """Whether the user had a say in a line, or the reader a doubt about it."""
        original = self.originals[line]
        changed = (line.role, line.credit) != (original.role, original.credit)
        return changed or line.outside or line.quantity or line.doubt is not None


@dataclass(frozen=True)
class _Sum:
    """One figure as a sum of lines. Its terms are by time, and discounted if it is a present value."""

    figure: StatedFigure
    lines: _Lines

    def check(self) -> Check:
        figure, name = self.figure, self.lines.option.name
        ours = {line: weight for line, weight in self.lines.weights.items() if self._covers(line)}
        terms = self._terms(ours)
        computed = figure.sign * float(sum(term.sum() for term in terms))
        if self._agrees(terms):
            return Check(name, figure, computed, agrees=True)
        theirs = self._by_parts() if figure.parts else self._by_amounts(ours)
        suspects = {
            line: self.lines.way(line, theirs.get(line, 0), figure.covers == "cost")
            for line in self.lines.option.lines
            if theirs.get(line, 0) != ours.get(line, 0) and self.lines.written(line).any()
        }
        unexplained = not self._agrees(self._terms(theirs, as_found=True))
        return Check(name, figure, computed, False, suspects, unexplained)

    def _covers(self, line: FlowLine) -> bool:
        if self.figure.covers == "net" or line.parts[0][1] in self.figure.parts:
            return True
        return self.lines.is_cost(line) == (self.figure.covers == "cost")

    @property
    def _is_traced(self) -> bool:
        """Whether it is the present value that the option was traced from."""
        source = self.lines.option.present_value
        return source is not None and source.cell == self.figure.place

    def _factors(self, line: FlowLine | None = None) -> Floats:
        source = self.lines.option.present_value
        if line and source and self._is_traced and line.name in source.factors:
            return np.nan_to_num(source.factors[line.name])
        if self.figure.factors is None:
            return np.ones(len(self.figure.flows))
        return np.nan_to_num(self.figure.factors)

    def _term(self, line: FlowLine, as_found: bool) -> Floats:
        unit = (self.lines.originals[line] if as_found else line).unit
        scale = unit.scale / self.figure.unit.scale if unit and self.figure.unit else 1.0
        return scale * self.lines.written(line) * self._factors(line)

    def _terms(self, weights: Weights, as_found: bool = False) -> list[Floats]:
        return [weight * self._term(line, as_found) for line, weight in weights.items() if weight]

    def _agrees(self, terms: list[Floats]) -> bool:
        """Whether terms give the figure: a row of totals at each time, or a present value as a whole."""
        figure = self.figure
        stacked = np.array(terms).reshape(len(terms), len(figure.flows))
        slack = figure.rounding * abs(self._factors()) + _PRECISION * abs(stacked).sum(axis=0)
        if figure.factors is None and not self._is_traced:
            return bool((abs(stacked.sum(axis=0) - figure.flows) <= slack).all())
        return bool(abs(figure.sign * stacked.sum() - figure.stated) <= slack.sum())

    def _by_parts(self) -> Weights:
        return {line: self.figure.parts.get(line.parts[0][1], 0) for line in self.lines.option.lines}

    def _by_amounts(self, ours: Weights) -> Weights:
        """The weights that close the gap by changing the lines in play, or else any one line; or ours."""
        all_lines = self.lines.option.lines
        in_play = list(filter(self.lines.is_in_play, all_lines))
        as_found = replace(self.lines.option, lines=tuple(self.lines.originals.values()))
        with suppress(InputError):  # The user may have set a line aside because it cannot be read.
            unedited = _Sum(self.figure, _Lines(as_found, as_found))
            undone = {
                line: unedited.lines.weights[original]
                for line, original in self.lines.originals.items()
                if original in unedited.lines.weights and unedited._covers(original)
            }
            if self._agrees(self._terms(undone, as_found=True)):
                return undone
        gap = self.figure.flows * self._factors() - sum(self._terms(ours, as_found=True))
        groups = [*([line] for line in in_play), in_play, *([line] for line in all_lines)]
        for lines in filter(None, groups):
            if mended := self._closing(gap, lines, ours):
                return mended
        return ours

    def _closing(self, gap: Floats, lines: list[FlowLine], ours: Weights) -> Weights:
        """Our weights with those of `lines` changed to close the gap. Empty if no change does."""
        columns = np.column_stack([self._term(line, as_found=True) for line in lines])
        steps = np.linalg.lstsq(columns, gap)[0].round()
        mended = {**ours, **{x: ours.get(x, 0) + int(step) for x, step in zip(lines, steps, strict=True)}}
        if not steps.any() or max(map(abs, mended.values())) > 1:
            return {}
        return mended if self._agrees(self._terms(mended, as_found=True)) else {}
