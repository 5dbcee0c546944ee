"""One present value, with every check run on its flows and factors."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from longrate.files.checked import CheckedValue, DiscountedLine, Finding
from longrate.files.reader.formulas.precedents import Precedents
from longrate.files.reader.formulas.recalculation import Recalculation
from longrate.files.reader.mistakes import rates, repeats, timing
from longrate.files.reader.mistakes.conventions import calendar_of, conventions_of
from longrate.files.reader.mistakes.delays import with_delays
from longrate.files.reader.mistakes.excerpts import excerpts_of
from longrate.files.reader.mistakes.factor_runs import factor_runs
from longrate.files.reader.mistakes.inflation import PriceCheck
from longrate.files.reader.mistakes.labels import LabelFinder
from longrate.files.reader.mistakes.mistake import Mistake, place_of
from longrate.files.reader.mistakes.timelines import Factors, timelines_of
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.columns import columns_of
from longrate.files.reader.present_values.doubts import odd_times, queries_about
from longrate.files.reader.present_values.money import money_of
from longrate.files.reader.present_values.options import is_burden

_NEGLIGIBLE = 1e-9

Mended = tuple[Mistake, Recalculation]
"""A mistake in the formulas, and the workbook with that alone put right."""


class ValueCheck:
    def __init__(self, value: Breakdown, precedents: Precedents, finder: LabelFinder) -> None:
        self.value, self.precedents, self.finder = value, precedents, finder
        self.timelines = with_delays(value, timelines_of(value, finder))
        self.groups = rates.rate_groups(value, self.timelines)
        self.prices = PriceCheck(value, self.timelines, precedents)

    def completed(self, record: CheckedValue, mended: Sequence[Mended]) -> CheckedValue:
        """The value's `record`, with what it does and what is wrong with it."""
        value = self.value
        in_formulas = list(filter(self._matters, self._moving_it(mended)))
        disturbing = next((mistake for mistake in in_formulas if mistake.moves_times), None)
        in_flows = [] if disturbing else list(self._in_times())
        if cancelling := next((mistake for mistake in in_flows if mistake.moves_times), None):
            disturbing, in_flows = cancelling, [cancelling]
        else:
            in_flows += self._in_flows()
        mistakes = [*in_formulas, *filter(self._matters, in_flows)]
        lines, money = _lines_of(value), money_of(value)
        year_zero, calendar_years = calendar_of(value, self.timelines)
        return replace(
            record,
            is_cost=is_burden(value),
            unit=money.unit.text if money.unit else "",
            lines=lines,
            recomputed=sum(line.value for line in lines),
            rate=self._annual_rate(),
            factor_rounding=max((group.factors.rounding for group in self.groups), default=0.0),
            year_zero=year_zero,
            calendar_years=calendar_years,
            inflation=self.prices.inflation or ("its labels say so" if money.nominal else ""),
            conventions=list(conventions_of(value, self.timelines, self.groups)),
            findings=list(map(self._finding, mistakes)),
            unchecked=list(self._unchecked(disturbing, has_findings=bool(mistakes))),
            factor_runs=[] if record.is_part else list(factor_runs(value, self.groups, self.finder)),
            if_superseded=self._if_superseded(),
        )

    def _moving_it(self, mended: Sequence[Mended]) -> Iterator[Mistake]:
        for mistake, recalculation in mended:
            is_behind_it = mistake.moves_times and any(
                flow.cell in mistake.edits for flow in self.value.outer
            )
            if is_behind_it or recalculation.reaches(self.value.cell):
                corrected = recalculation.number(self.value.cell)
                yield replace(mistake, change=None if corrected is None else corrected - self.value.saved)

    def _matters(self, mistake: Mistake) -> bool:
        """A flow that would bring the value to just 0 is its price, which is left out on purpose."""
        would_mislead_later = mistake.moves_times and mistake.kind == "typed-over"  # At any other rate.
        if mistake.change is None or would_mislead_later:
            return True
        is_price = mistake.kind == "short-range" and math.isclose(
            mistake.change, -self.value.saved, rel_tol=1e-5
        )
        return abs(mistake.change) > _NEGLIGIBLE * abs(self.value.saved) and not is_price

    def _in_times(self) -> Iterator[Mistake]:
        """A line that is discounted twice also seems to have another rate and base, so that comes first."""
        value, timelines, groups = self.value, self.timelines, self.groups
        if not groups:
            return
        yield from timing.not_discounted(value, timelines)
        if twice := list(timing.discounted_twice(value, timelines)):
            yield from twice
        elif stray := list(rates.stray_factor(value, groups)):
            yield from stray
        else:
            yield from rates.spot_for_forward(value, groups)
            yield from rates.mixed_rates(value, groups, self.precedents)
            yield from rates.mixed_bases(value, timelines)

    def _in_flows(self) -> Iterator[Mistake]:
        yield from repeats.counted_twice(self.value, self.precedents)
        yield from timing.first_year_discounted(self.value, self.timelines, self.finder)
        yield from self.prices.mistakes()

    def _unchecked(self, disturbing: Mistake | None, *, has_findings: bool) -> Iterator[str]:
        """A finding is the likely cause of any flow that is out of step with its label."""
        explained = list(odd_times(self.value)) if has_findings else []
        yield from (query.fact for query in queries_about(self.value) if query not in explained)
        if disturbing:
            yield (
                f"{place_of(disturbing.cells)} throws out the times that the factors imply, so those were "
                "not checked in full. Mend that, and audit the workbook again."
            )

    def _annual_rate(self) -> float | None:
        """Rounded factors give their rate too."""
        value = self.value
        if value.rate is not None or len(self.groups) != 1:
            return value.rate
        rate = Factors(flow for flow in value.outer if flow.value).flat_rate
        return None if rate is None else round((1 + rate) ** (value.timing.periods_a_year or 1) - 1, 10)

    def _finding(self, mistake: Mistake) -> Finding:
        cells = list(dict.fromkeys(mistake.cells))
        corrected = None if mistake.change is None else float(self.value.saved + mistake.change)
        excerpts = self.value.graph.remembered((excerpts_of, *cells), lambda: excerpts_of(cells, self.finder))
        return Finding(
            mistake.kind, tuple(map(str, cells)), mistake.text, corrected, place_of(cells), excerpts
        )

    def _if_superseded(self) -> Finding:
        cells = [cell for group in self.groups for cell in rates.factor_cells(self.value, group.flows)]
        cells = cells or [group.cell for group in self.groups if group.cell] or [self.value.cell]
        return self._finding(Mistake("superseded", cells, ""))


def _lines_of(value: Breakdown) -> list[DiscountedLine]:
    years, columns = columns_of(value)
    lines = []
    for column in columns:
        filled = np.nan_to_num(column.amounts) != 0
        if filled.any():
            lines.append(
                DiscountedLine(column.name, years[filled], column.amounts[filled], column.factors[filled])
            )
    return lines
