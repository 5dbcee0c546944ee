"""The options in a workbook with formulas: from its own present values, or else from its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from longrate.core.errors import InputError
from longrate.core.notes import Note, note, question, warning
from longrate.core.settings import Setting
from longrate.files.cells.books import Book
from longrate.files.flow_lines import OptionLayout
from longrate.files.hints import Hints
from longrate.files.reader.formulas.addresses import address_of
from longrate.files.reader.formulas.expressions import Area
from longrate.files.reader.formulas.graph import TooLarge, graph_of
from longrate.files.reader.present_values import captions
from longrate.files.reader.present_values.breakdown import Breakdown, NoPresentValue, Workings
from longrate.files.reader.present_values.doubts import Query, notes_of
from longrate.files.reader.present_values.options import options_of
from longrate.files.reader.present_values.survey import PresentValueCell, Survey, are_comparable, survey
from longrate.files.reader.workbook_tables import TableReading
from longrate.files.remarks import Remarks
from longrate.files.words import listed, name_key, option_in

_MOST_LISTED = 20


class WorkbookReading:
    def __init__(self, book: Book, hints: Hints, alone: bool, remarks: Remarks) -> None:
        self.book, self.hints, self.alone, self.remarks = book, hints, alone, remarks
        self.graph = graph_of(book.grids[0])
        self.graph.start_count()
        self.workings = Workings.of(self.graph)

    def of_cell(self, text: str) -> list[OptionLayout]:
        cell = address_of(text, self.graph, self.book.visible)
        try:
            value = self.workings.breakdown(cell)
        except NoPresentValue as error:
            if candidates := [*self.survey.results, *self.survey.others]:
                raise InputError(f"{error} Its present values are {_listed(candidates)}.") from None
            raise InputError(f"{error} Leave out {Setting('cell')} to read its tables.") from None
        name = f"{value.label} ({cell})" if value.label else str(cell)
        return self._options_of({self.book.stem if self.alone else name: value})

    def options(self) -> list[OptionLayout]:
        if stopped := self.survey.stopped:
            fact = f"Not every present value was looked for. {stopped}"
            self.remarks.notes.append(warning("formulas", fact, "Or give {} to follow one.", Setting("cell")))
        if self.hints.points_at_table or not self._choices:
            return self._from_tables()
        if self.hints.tables_first and self._tables.options:
            return self._from_tables()
        if not stopped and (named := self._headline() or self.results_by_option()):
            return self._from_tables() if self._tables_hold_more(self._values) else self._traced(named)
        if self._tables_are_proved():
            return self._from_tables()
        (option,) = self._traced({self.book.stem: self._choices[0]})
        return [replace(option, doubts=(self._ask_which_result(), *option.doubts))]

    @cached_property
    def _tables(self) -> TableReading:
        return TableReading(self.book, self.hints, self.alone, self.workings)

    @cached_property
    def survey(self) -> Survey:
        names = (grid.sheet or "" for grid in self.book.grids if grid.formulas)
        sheets = [name for name in names if not self.hints.leaves_out(name)]
        try:
            return self.graph.remembered((survey, *sheets), lambda: survey(self.workings, sheets))
        except TooLarge as error:
            return Survey([], [], {}, str(error))
        finally:
            self.graph.start_count()

    @property
    def _values(self) -> list[Breakdown]:
        """The workbook's results, taken apart. None of them, if they are too many to compare."""
        results = self.survey.results
        return [self.workings.breakdown(x.cell) for x in results] if are_comparable(results) else []

    @property
    def _choices(self) -> list[PresentValueCell]:
        results, others = self.survey.results, self.survey.others
        return [*results, *(result for result in others if result.is_named_net or not results)]

    def _headline(self) -> dict[str, PresentValueCell]:
        """The workbook's one result, by the name of its option. Nothing if that is unclear."""
        if len(self.survey.results) != 1:
            return {}
        (result,), (value,) = self.survey.results, self._values
        if self._may_go_on(result) or not (value.has_both_sides or self._is_all_there_is(value)):
            return {}
        is_by_sheet = (self.alone and self.hints.sheet is not None) or option_in(result.cell.sheet)
        return {result.cell.sheet if is_by_sheet else self.book.stem: result}

    def _may_go_on(self, result: PresentValueCell) -> bool:
        """Whether a formula that cannot be followed draws on a present value, and so may be the result."""
        parts = (part for cell in self.survey.unfollowed for part in self.graph.parts_of(cell))
        return any(isinstance(part, Area) and part.first == result.cell for part in parts)

    def _is_all_there_is(self, value: Breakdown) -> bool:
        """Whether a present value with one side is the result.

        No formula may be unfollowed, and its table must have no other side.
        """
        if self.survey.unfollowed:
            return False
        option = self._tables.option_holding(value)
        return option is None or len({line.role for line in option.counted}) == 1

    def results_by_option(self) -> dict[str, PresentValueCell]:
        """Each result by the name of its option, if their labels, sheets or tables give each its own."""
        if len(self._values) < 2:
            return {}
        order = list(self.graph.book.sheets)
        results = sorted(
            self.survey.results, key=lambda result: (order.index(result.cell.sheet), result.cell)
        )
        for naming in (_by_labels, self._by_sheets, self._by_tables):
            names = naming(results)
            if len(set(map(name_key, names)) - {""}) == len(results):
                return dict(zip(names, results, strict=True))
        return {}

    def _by_sheets(self, results: Sequence[PresentValueCell]) -> list[str]:
        """The results' sheets, if they are named as options or each has a net result under one label."""
        sheets = [result.cell.sheet for result in results]
        if all(map(option_in, sheets)):
            return sheets
        are_alike = len({name_key(result.label) or result.cell[1:] for result in results}) == 1
        are_net = all(x.is_named_net or self.workings.breakdown(x.cell).has_both_sides for x in results)
        return sheets if are_alike and are_net else []

    def _by_tables(self, results: Sequence[PresentValueCell]) -> list[str]:
        values = [self.workings.breakdown(result.cell) for result in results]
        if not all(value.has_both_sides for value in values):
            return []
        options = map(self._tables.option_holding, values)
        is_one_each = self._tables.is_settled and len(self._tables.options) == len(results)
        return [option.name for option in options if option] if is_one_each else []

    def _tables_hold_more(self, values: Sequence[Breakdown]) -> bool:
        """Whether the tables have a line that the user names, or a like option without a present value."""
        names = {name_key(line.name) for value in values for line in value.lines}
        if wanted := set(map(name_key, (*self.hints.counted, *self.hints.ignored))) - names:
            return any(name_key(x.name) in wanted for option in self._tables.options for x in option.lines)
        first = values[0].lines[0].name
        traced = sum(line.name == first for value in values for line in value.lines)
        written = sum(captions.count_of(self.graph, grid.sheet or "", first) for grid in self.book.grids)
        sheets = [name for name in self.book.visible if option_in(name) and not self.hints.leaves_out(name)]
        if written <= traced and len(sheets) <= len(values):
            return False
        tables = self._tables
        are_more = tables.is_settled and len(tables.options) > len(values)
        return are_more and all(any(tables.proofs(value)) for value in values)

    def _tables_are_proved(self) -> bool:
        """Whether each result is of one side of an option's table, and each option has one."""
        if not are_comparable(self.survey.results) or not self._tables.is_settled:
            return False
        proofs = [self._tables.proofs(value) for value in self._values]
        return all(map(any, proofs)) and all(map(any, zip(*proofs, strict=True)))

    def _options_of(self, values: dict[str, Breakdown]) -> list[OptionLayout]:
        is_ranked = len(values) > 1 or not self.alone
        return options_of(values, self.hints.ignore_cells, self.remarks, is_ranked=is_ranked)

    def _traced(self, named: dict[str, PresentValueCell]) -> list[OptionLayout]:
        options = self._options_of({name: self.workings.breakdown(x.cell) for name, x in named.items()})
        if len(self.survey.results) == len(named) and self.survey.others:
            fact = f"The flows are those behind {_listed(list(named.values()))}."
            self.remarks.notes.append(
                note("cell", fact, "For another present value, give {}.", Setting("cell"))
            )
        self.remarks.notes += self._unfollowed("")
        return options

    def _from_tables(self) -> list[OptionLayout]:
        """The options by the tables.

        If they stand in for a present value that cannot be followed, that is a question.
        """
        if refusal := self._tables.refusal:
            why = next(iter(self.survey.unfollowed.values()), self.survey.stopped)
            refusal.args = (f"{why} {refusal}".strip(),)
            raise refusal
        self.remarks.absorb(self._tables.remarks)
        is_chosen = self.hints.points_at_table or self.hints.tables_first
        self.remarks.notes += self._unfollowed("" if is_chosen else "The tables are read instead.")
        return self._tables.checked_against(self._values)

    def _unfollowed(self, remedy: str) -> Iterator[Note]:
        first = list(self.survey.unfollowed.items())[:3]
        return notes_of([Query(cell, why, remedy) for cell, why in first], self.hints.ignore_cells)

    def _ask_which_result(self) -> Note:
        """Ask which of the workbook's present values is its result."""
        candidates, name = self._choices, self.book.name
        choices = [Setting("cell", str(result.cell)) for result in candidates[:_MOST_LISTED]]
        fact = f"{name} has {len(candidates)} present values: {_listed(candidates)}. The first is taken."
        if len(candidates) == 1:
            fact = f"{candidates[0]} is taken as the result of {name}, though it may be only a part of it."
        elif len(candidates) > _MOST_LISTED and len({result.cell.sheet for result in candidates}) > 1:
            fact += f" {Setting('sheet')} lists those of one sheet."
        return question("cell", fact, (), "", *choices)


def _by_labels(results: Sequence[PresentValueCell]) -> list[str]:
    return [option_in(result.label) for result in results]


def _listed(values: Sequence[PresentValueCell]) -> str:
    return listed(map(str, values), _MOST_LISTED)
