"""Find a workbook's present values, run every check on them, and say what could not be checked."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from longrate.core.errors import InputError
from longrate.core.text import counted
from longrate.files.cells.books import Book
from longrate.files.cells.grid import TEXT, Unsaved
from longrate.files.checked import CheckedValue, CheckedWorkbook
from longrate.files.hints import Hints
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.formulas.graph import FormulaGraph, TooLarge
from longrate.files.reader.formulas.precedents import Precedents
from longrate.files.reader.formulas.recalculation import Recalculation
from longrate.files.reader.mistakes.blanks import skipped_blanks
from longrate.files.reader.mistakes.candidates import Candidate, found_cells, named_cells
from longrate.files.reader.mistakes.labels import LabelFinder
from longrate.files.reader.mistakes.missing_lines import MissingLines
from longrate.files.reader.mistakes.missing_years import MissingYears
from longrate.files.reader.mistakes.mistake import Mistake, number_in
from longrate.files.reader.mistakes.runs import RunCheck
from longrate.files.reader.mistakes.sums import range_sums
from longrate.files.reader.mistakes.value import Mended, ValueCheck
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown, NoPresentValue, Workings
from longrate.files.reader.workbooks import WorkbookReading
from longrate.files.remarks import Remarks

MOST_MISTAKES = 50
"""Of those in the formulas, since each takes a recalculation."""


def check_workbook(book: Book, cells: Sequence[str]) -> CheckedWorkbook:
    """Check the present values in some `cells`; or with none, all that the workbook has."""
    if not any(grid.formulas for grid in book.grids):
        raise InputError(
            f"{book.name} has no formulas that longrate can read, so there is no discounting to check. If it "
            "is an .xls or .xlsb file, save it as .xlsx."
        )
    reading = WorkbookReading(book, Hints(), True, Remarks())
    check = _WorkbookCheck(reading.graph)
    candidates = named_cells(reading, cells) if cells else found_cells(reading, check.finder, check.unchecked)
    values = check.values(candidates)
    return CheckedWorkbook(values, check.unchecked, _names_green_book(book))


def _names_green_book(book: Book) -> bool:
    texts = dict.fromkeys(str(text) for grid in book.grids for text in grid.cells[grid.kinds == TEXT])
    return captions.mentions(" ".join(texts)[:200_000], "green_book")


class _WorkbookCheck:
    def __init__(self, graph: FormulaGraph) -> None:
        self.graph, self.finder = graph, LabelFinder(graph)
        self.precedents = Precedents(graph, ())
        self.mended: list[Mended] = []
        self.unchecked: list[str] = []

    def values(self, candidates: Sequence[Candidate]) -> list[CheckedValue]:
        traced = {candidate: self._traced(candidate.cell) for candidate in candidates}
        self._check_formulas([value for value in traced.values() if isinstance(value, Breakdown)])
        stated = [
            x for x in traced.values() if isinstance(x, Breakdown) and not self.finder.ends_line(x.cell)
        ]
        values: list[CheckedValue] = []
        wholes: dict[Address | None, list[CheckedValue]] = {}  # By cell, the values so far that draw on it.
        for candidate, value in traced.items():
            checked = _without_variants(self._checked(candidate, value), stated)
            if candidate.is_part:
                checked = _without_repeats(checked, wholes.get(candidate.cell, []))
            values.append(checked)
            if isinstance(value, Breakdown) and checked.findings:
                for node in value.nodes:
                    wholes.setdefault(node.cell, []).append(checked)
        return values

    def _traced(self, cell: Address) -> Breakdown | str:
        """A present value taken apart, or the reason why it cannot be."""
        if isinstance(self.graph.sheet(cell.sheet).held(cell.row, cell.column), Unsaved):
            return "Its formula has no saved value. Open the workbook, recalculate it and save it."
        self.graph.start_count()
        try:
            value = Workings.of(self.graph).breakdown(cell)
            return value if value.lines else "Every flow behind it is 0."
        except (NoPresentValue, TooLarge) as error:
            return str(error).removeprefix(f"{self.graph.file}: ")

    def _check_formulas(self, values: Sequence[Breakdown]) -> None:
        self.graph.start_count()
        try:
            self.precedents = Precedents(self.graph, (value.cell for value in values))
            mistakes = list(self._in_formulas(values))
            for mistake in mistakes[:MOST_MISTAKES]:
                self.graph.start_count()
                self.mended.append((mistake, Recalculation(self.precedents, mistake.edits)))
        except TooLarge as error:
            self.unchecked.append(f"Not every formula was compared with its neighbours. {error}")
            return
        if rest := mistakes[MOST_MISTAKES:]:
            self.unchecked.append(
                f"{counted(len(rest), 'more place')} in its formulas may be wrong, from {rest[0].cells[0]} "
                f"on. Only the first {MOST_MISTAKES} are worked through, which is the limit."
            )

    def _in_formulas(self, values: Sequence[Breakdown]) -> Iterator[Mistake]:
        """A range that is short in one cell of a run is that run's mistake."""
        self.graph.start_count()
        in_runs = list(RunCheck(self.precedents, self.finder).mistakes())
        mended = {cell for mistake in in_runs for cell in mistake.edits}
        sums = [total for total in range_sums(self.precedents) if total.cell not in mended]
        self.graph.start_count()
        yield from MissingYears(self.precedents, self.finder, values).mistakes(sums)
        yield from MissingLines(self.precedents, self.finder).mistakes(sums)
        yield from skipped_blanks(sums, self.finder)
        yield from in_runs

    def _checked(self, candidate: Candidate, value: Breakdown | str) -> CheckedValue:
        record = CheckedValue(
            cell=str(candidate.cell),
            label=candidate.label,
            saved=number_in(self.graph, candidate.cell),
            is_headline=candidate.is_headline,
            is_part=candidate.is_part,
            option=candidate.option,
        )
        if isinstance(value, str):
            return replace(record, unchecked=[value])
        self.graph.start_count()
        try:
            return ValueCheck(value, self.precedents, self.finder).completed(record, self.mended)
        except InputError as error:  # It passes a limit on size.
            return replace(record, unchecked=[str(error)])


def _without_variants(value: CheckedValue, stated: Sequence[Breakdown]) -> CheckedValue:
    """A workbook may show a value with year 0 discounted beside one without. It then means both."""
    findings, conventions = [], list(value.conventions)
    for finding in value.findings:
        twins = [x.cell for x in stated if math.isclose(x.saved, finding.corrected or math.inf, rel_tol=1e-9)]
        if twins and finding.kind == "first-year-discounted":
            conventions.append(f"It discounts year 0 too, and {twins[0]} is the same value without that.")
        else:
            findings.append(finding)
    return replace(value, findings=findings, conventions=conventions)


def _without_repeats(part: CheckedValue, wholes: Sequence[CheckedValue]) -> CheckedValue:
    """A part of a result does not repeat that result's findings. It says where they stand."""
    own, elsewhere = [], []
    for finding in part.findings:
        holder = next((whole for whole in wholes if any(map(finding.is_same_mistake, whole.findings))), None)
        if holder is None:
            own.append(finding)
        else:
            elsewhere.append(holder.cell)
    return replace(part, findings=own, shares_findings_of=tuple(dict.fromkeys(elsewhere)))
