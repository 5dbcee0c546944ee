"""Find a workbook's present values, run every check on them, and say what could not be checked."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from longrate.core.errors import InputError
from longrate.core.text import counted
from longrate.files.cells.books import Book
from longrate.files.cells.grid import TEXT
from longrate.files.checked import CheckedValue, CheckedWorkbook, DiscountedLine, Finding
from longrate.files.hints import Hints
from longrate.files.reader.formulas.addresses import address_of
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import TooLarge
from longrate.files.reader.formulas.precedents import Precedents
from longrate.files.reader.formulas.recalculation import Recalculation
from longrate.files.reader.mistakes import rates, repeats, timing
from longrate.files.reader.mistakes.conventions import calendar_of, conventions_of
from longrate.files.reader.mistakes.excerpts import excerpts_of
from longrate.files.reader.mistakes.factor_runs import factor_runs
from longrate.files.reader.mistakes.inflation import PriceCheck
from longrate.files.reader.mistakes.labels import LabelFinder
from longrate.files.reader.mistakes.mistake import Mistake, number_in, place_of
from longrate.files.reader.mistakes.ranges import RangeCheck
from longrate.files.reader.mistakes.runs import RunCheck
from longrate.files.reader.mistakes.timelines import Factors, Timeline, timelines_of
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown, NoPresentValue, Workings
from longrate.files.reader.present_values.columns import columns_of
from longrate.files.reader.present_values.doubts import odd_times, queries_about
from longrate.files.reader.present_values.money import money_of
from longrate.files.reader.present_values.options import is_burden
from longrate.files.reader.present_values.survey import PresentValueCell, Survey, survey
from longrate.files.reader.workbooks import WorkbookReading
from longrate.files.remarks import Remarks

MOST_VALUES = 300
MOST_MISTAKES = 50
"""Of those in the formulas, since each takes a recalculation."""
_NEGLIGIBLE = 1e-9


class _Candidate(NamedTuple):
    """A cell that is meant as a present value."""

    cell: Address
    label: str
    is_headline: bool = False
    is_part: bool = False
    option: str = ""


def check_workbook(book: Book, cells: Sequence[str]) -> CheckedWorkbook:
    """Check the present values in some `cells`; or with none, all that the workbook has."""
    if not any(grid.formulas for grid in book.grids):
        raise InputError(
            f"{book.name} has no formulas that longrate can read, so there is no discounting to check. If it is "
            "an .xls or .xlsb file, save it as .xlsx."
        )
    check = _WorkbookCheck(book)
    values = check.values(check.named(cells) if cells else check.surveyed())
    return CheckedWorkbook(book.inputs, values, check.unchecked, check.names_green_book)


class _WorkbookCheck:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.reading = WorkbookReading(book, Hints(), True, Remarks())
        self.graph, self.workings = self.reading.graph, self.reading.workings
        self.finder = LabelFinder(self.graph)
        self.unchecked: list[str] = []
        self.precedents = Precedents(self.graph, ())
        self.in_formulas: list[tuple[Mistake, Recalculation]] = []

    @cached_property
    def names_green_book(self) -> bool:
        texts = (str(text) for grid in self.book.grids for text in grid.cells[grid.kinds == TEXT])
        return captions.mentions(" ".join(dict.fromkeys(texts))[:200_000], "green_book")

    def named(self, cells: Sequence[str]) -> list[_Candidate]:
        addresses = dict.fromkeys(address_of(text, self.graph, self.book.visible) for text in cells)
        values = [self.workings.breakdown(cell) for cell in addresses]
        are_options = len(values) > 1
        return [_Candidate(x.cell, x.label, True, option=str(x.cell) if are_options else "") for x in values]

    def surveyed(self) -> list[_Candidate]:
        """The headlines, the other results, those that cannot be followed, and then the parts."""
        found = self.reading.survey
        if not (found.results or found.others or found.stopped):
            found = self._with_any_typed_factors()
        if found.stopped:
            self.unchecked.append(f"Not every present value was looked for. {found.stopped}")
        if self.book.hidden:
            self.unchecked.append(
                f"No present values were looked for on {counted(len(self.book.hidden), 'hidden sheet')}."
            )
        options = {result: name for name, result in self.reading.results_by_option().items()}
        results, parts = self._without_row_totals(found.results, found.others)
        headlines = list(options) or [*results, *parts][:1]
        others = [result for result in (*results, *parts) if result not in headlines]
        candidates = [_Candidate(x.cell, x.label, True, option=options.get(x, "")) for x in headlines]
        candidates += (_Candidate(x.cell, x.label, is_part=x not in results) for x in others)
        if len(candidates) > MOST_VALUES:
            self.unchecked.append(
                f"Only the first {MOST_VALUES} of its {len(candidates):,} present values were checked, which is "
                "the limit. Name any other by its cell."
            )
        unfollowed = [_Candidate(cell, self._label(cell), not headlines) for cell in found.unfollowed]
        return [*candidates[:MOST_VALUES], *unfollowed[:MOST_VALUES]]

    def _without_row_totals(
        self, results: Sequence[PresentValueCell], parts: Sequence[PresentValueCell]
    ) -> tuple[list[PresentValueCell], list[PresentValueCell]]:
        """The total at the end of a row of years gives way to a cell that states the same figure on its own."""

        def ends_row(result: PresentValueCell) -> bool:
            return self.finder.ends_line(result.cell)

        alone = {round(x.value, 6): x for x in reversed([*results, *parts]) if not ends_row(x)}
        stand_in = {x: alone.get(round(x.value, 6), x) if ends_row(x) else x for x in (*results, *parts)}
        kept = sorted(
            dict.fromkeys(map(stand_in.__getitem__, results)), key=lambda x: ends_row(x) and not x.is_named
        )
        return kept, [x for x in dict.fromkeys(map(stand_in.__getitem__, parts)) if x not in kept]

    def _with_any_typed_factors(self) -> Survey:
        """Typed numbers that fall steadily from about 1 may be discount factors, though no round rate fits."""
        self.workings = Workings(self.graph, any_falling=True)
        result = survey(self.workings, [grid.sheet or "" for grid in self.book.grids if grid.formulas])
        if result.results or result.others:
            self.unchecked.append(
                "Its factors are typed, have no name that longrate knows, and fit no round rate. They are taken "
                "for discount factors, though they could be of wear or survival."
            )
            self.graph.remember(Workings, self.workings)
        return result

    def _label(self, cell: Address) -> str:
        caption = captions.nearest(self.graph, cell)
        return caption.text if caption else ""

    def values(self, candidates: Sequence[_Candidate]) -> list[CheckedValue]:
        traced = {candidate: self._traced(candidate.cell) for candidate in candidates}
        self._check_formulas([value for value in traced.values() if isinstance(value, Breakdown)])
        values: list[CheckedValue] = []
        parts_of: dict[str, set[Address | None]] = {}
        for candidate, value in traced.items():
            checked = (
                self._unfollowed(candidate, value)
                if isinstance(value, str)
                else self._checked(candidate, value)
            )
            wholes = [each for each in values if candidate.cell in parts_of.get(each.cell, ())]
            values.append(_without_repeats(checked, wholes))
            if isinstance(value, Breakdown) and checked.findings:
                parts_of[checked.cell] = {node.cell for node in value.nodes} & {
                    x.cell for x in candidates if x.is_part
                }
        return values

    def _traced(self, cell: Address) -> Breakdown | str:
        """A present value taken apart, or the reason why it cannot be."""
        self.graph.start_count()
        try:
            value = self.workings.breakdown(cell)
            return value if value.lines else "Every flow behind it is 0."
        except (NoPresentValue, TooLarge) as error:
            return str(error).removeprefix(f"{self.graph.file}: ")

    def _check_formulas(self, values: Sequence[Breakdown]) -> None:
        self.graph.start_count()
        try:
            self.precedents = Precedents(self.graph, (value.cell for value in values))
            in_runs = list(RunCheck(self.precedents, self.finder).mistakes())
            mended = {cell for mistake in in_runs for cell in mistake.edits}
            in_ranges = RangeCheck(self.precedents, self.finder, values).mistakes()
            mistakes = [*in_runs, *(each for each in in_ranges if mended.isdisjoint(each.edits))]
            for mistake in mistakes[:MOST_MISTAKES]:
                self.graph.start_count()
                self.in_formulas.append((mistake, Recalculation(self.precedents, mistake.edits)))
        except TooLarge as error:
            self.unchecked.append(f"Not every formula was compared with its neighbours. {error}")
            return
        if rest := [cell for mistake in mistakes[MOST_MISTAKES:] for cell in mistake.cells[:1]]:
            self.unchecked.append(f"{counted(len(rest), 'more cell')} break their runs, from {rest[0]} on.")

    def _unfollowed(self, candidate: _Candidate, why: str) -> CheckedValue:
        return CheckedValue(
            **candidate._asdict() | {"cell": str(candidate.cell)},
            saved=number_in(self.graph, candidate.cell),
            unchecked=[why],
        )

    def _checked(self, candidate: _Candidate, value: Breakdown) -> CheckedValue:
        self.graph.start_count()
        try:
            return self._with_findings(candidate, value)
        except InputError as error:  # It passes a limit on size.
            return self._unfollowed(candidate, str(error))

    def _with_findings(self, candidate: _Candidate, value: Breakdown) -> CheckedValue:
        timelines = timelines_of(value, self.finder)
        groups = rates.rate_groups(value, timelines)
        prices = PriceCheck(value, timelines, self.precedents)
        mistakes = list(self._in_formulas(value))
        disturbing = [mistake for mistake in mistakes if mistake.moves_times]
        unchecked = [query.fact for query in queries_about(value)]
        if disturbing:
            unchecked.append(
                f"{place_of(disturbing[0].cells)} throws out its times, so those were not checked in full. Mend "
                "that, and audit it again."
            )
        elif groups:
            mistakes += _in_times(value, timelines, groups)
        mistakes += repeats.counted_twice(value, self.precedents)
        mistakes += timing.first_year_discounted(value, timelines, self.finder)
        mistakes += prices.mistakes()
        if mistakes:  # They are the likely cause of any flow that is out of step with its label.
            explained = {query.fact for query in odd_times(value)}
            unchecked = [fact for fact in unchecked if fact not in explained]
        lines = _lines_of(value)
        money = money_of(value)
        year_zero, calendar_years = calendar_of(value, timelines)
        factors = Factors(flow for flow in value.outer if flow.value)
        return CheckedValue(
            **candidate._asdict() | {"cell": str(value.cell)},
            saved=value.saved,
            is_cost=is_burden(value),
            unit=money.unit.text if money.unit else "",
            lines=lines,
            recomputed=sum(line.value for line in lines),
            rate=_annual_rate(value, factors) if len(groups) == 1 else None,
            factor_rounding=max((group.factors.rounding for group in groups), default=0.0),
            year_zero=year_zero,
            calendar_years=calendar_years,
            inflation=prices.inflation or ("its labels say so" if money.nominal else ""),
            conventions=list(conventions_of(value, timelines, groups)),
            findings=[self._finding(mistake, value) for mistake in mistakes if _matters(mistake, value)],
            unchecked=unchecked,
            factor_runs=[] if candidate.is_part else list(factor_runs(value, groups, self.finder)),
            if_superseded=self._if_superseded(value, groups) if groups else None,
        )

    def _in_formulas(self, value: Breakdown) -> Iterator[Mistake]:
        for mistake, recalculation in self.in_formulas:
            if recalculation.reaches(value.cell):
                corrected = recalculation.number(value.cell)
                mistake = replace(mistake, change=None if corrected is None else corrected - value.saved)
                if _matters(mistake, value):
                    yield mistake

    def _finding(self, mistake: Mistake, value: Breakdown) -> Finding:
        cells = list(dict.fromkeys(mistake.cells))
        corrected = None if mistake.change is None else float(value.saved + mistake.change)
        excerpts = self.graph.remembered((excerpts_of, *cells), lambda: excerpts_of(cells, self.finder))
        return Finding(
            mistake.kind, tuple(map(str, cells)), mistake.text, corrected, place_of(cells), excerpts
        )

    def _if_superseded(self, value: Breakdown, groups: Sequence[rates.RateGroup]) -> Finding:
        cells = [cell for group in groups for cell in rates.factor_cells(value, group.flows)]
        cells = cells or [group.cell for group in groups if group.cell] or [value.cell]
        return self._finding(Mistake("superseded", cells, ""), value)


def _in_times(
    value: Breakdown, timelines: Sequence[Timeline], groups: Sequence[rates.RateGroup]
) -> Iterator[Mistake]:
    """A line that is discounted twice also seems to have another rate and base, so that is tried first."""
    yield from timing.not_discounted(value, timelines)
    if twice := list(timing.discounted_twice(value, timelines)):
        yield from twice
    elif stray := list(rates.stray_factor(value, groups)):
        yield from stray
    else:
        yield from rates.spot_for_forward(value, groups)
        yield from rates.mixed_rates(value, groups)
        yield from rates.mixed_bases(value, timelines)


def _matters(mistake: Mistake, value: Breakdown) -> bool:
    return mistake.change is None or abs(mistake.change) > _NEGLIGIBLE * abs(value.saved)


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


def _annual_rate(value: Breakdown, factors: Factors) -> float | None:
    """Rounded factors give their rate too."""
    if value.rate is not None or factors.flat_rate is None:
        return value.rate
    return round((1 + factors.flat_rate) ** (value.timing.periods_a_year or 1) - 1, 10)


def _without_repeats(part: CheckedValue, earlier: Sequence[CheckedValue]) -> CheckedValue:
    """A part of a result does not repeat that result's findings. It says where they stand."""
    own, elsewhere = [], []
    for finding in part.findings:
        holder = next((value for value in earlier if any(map(finding.is_same_mistake, value.findings))), None)
        if holder is None:
            own.append(finding)
        else:
            elsewhere.append(holder.cell)
    return replace(part, findings=own, shares_findings_of=tuple(dict.fromkeys(elsewhere)))
