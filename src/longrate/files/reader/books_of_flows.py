"""The options in a file: from its own present values where it has them, and otherwise from its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from longrate.core.cashflows import matching
from longrate.core.errors import InputError, about
from longrate.core.notes import Note, assumption, note, warning
from longrate.core.settings import Setting
from longrate.files.cells.books import Book
from longrate.files.cells.ranges import parse_ranges
from longrate.files.flow_lines import OptionLayout
from longrate.files.hints import Hints
from longrate.files.reader.flows.options import infer_flows
from longrate.files.reader.formulas.expressions import Address, Area, walk
from longrate.files.reader.formulas.graph import TooLarge, graph_of
from longrate.files.reader.present_values.breakdown import Breakdown, NoPresentValue, Workings
from longrate.files.reader.present_values.doubts import Query
from longrate.files.reader.present_values.finding import MOST_COMPARED, Found, Survey, survey
from longrate.files.reader.present_values.options import notes_of, option_of
from longrate.files.reader.present_values.stated import TableCells
from longrate.files.reader.present_values.undiscounting import without_discounting
from longrate.files.remarks import Remarks
from longrate.files.words import listed, name_key, option_in, unique

_MOST_LISTED = 12


def read_options(book: Book, hints: Hints, alone: bool, remarks: Remarks) -> list[OptionLayout]:
    """If the book is read `alone`, a sheet that the user picks gives its name to its option."""
    if hints.cell is not None:
        with about("cell"):
            return [_Reading(book, hints, alone, remarks).of_cell(hints.cell)]
    if not any(grid.formulas for grid in book.grids):
        return infer_flows(book, hints, alone, remarks)
    return _Reading(book, hints, alone, remarks).options()


class _Reading:
    def __init__(self, book: Book, hints: Hints, alone: bool, remarks: Remarks) -> None:
        self.book, self.hints, self.alone, self.remarks = book, hints, alone, remarks
        self.graph = graph_of(book.grids[0])
        self.graph.start_count()
        self.workings = Workings.of(self.graph)

    def of_cell(self, text: str) -> OptionLayout:
        cell = self._address(text)
        try:
            value = self.workings.breakdown(cell)
        except NoPresentValue as error:
            every = [*self._survey.results, *self._survey.others]
            remedy = (
                f"Its present values are {_listed(every)}."
                if every
                else f"Leave out {Setting('cell')} to read its tables."
            )
            raise InputError(f"{error} {remedy}") from None
        if not value.lines:
            raise InputError(
                f"{self.book.name}: every flow behind {cell} is 0. Fill in the workbook, and save it."
            )
        name = self.book.stem if self.alone else f"{value.label} ({cell})" if value.label else str(cell)
        return option_of(value, name, self.hints.ignore_cells, self.remarks)

    def _address(self, text: str) -> Address:
        sheets = list(self.graph.book.sheets)
        if not any(self.graph.sheet(name).formulas for name in sheets):
            raise InputError(
                f"{self.book.name} has no formulas that longrate can read, so {Setting('cell')} has none to "
                "follow. Save the workbook as .xlsx, or read its table."
            )
        sheet, _, cell = text.removeprefix("=").rpartition("!")
        if sheet.startswith("'") and sheet.endswith("'"):
            sheet = sheet[1:-1].replace("''", "'")
        if not sheet and len(self.book.grids) > 1:
            raise InputError(f"{text!r} names no sheet. Write it like {self.book.grids[0].sheet}!B3.")
        if sheet not in sheets:
            sheet = matching(sheet or self.book.grids[0].sheet or "", sheets, f"sheet in {self.book.name}")[0]
        (top, left, bottom, right), *others = parse_ranges(cell)
        if others or (top, left) != (bottom, right):
            raise InputError(f"{text!r} is more than one cell. Give the one that holds the present value.")
        return Address(sheet, top, left)

    def options(self) -> list[OptionLayout]:
        hints, results = self.hints, self._survey.results
        if stopped := self._survey.stopped:
            fact, advice = (
                f"Not every present value was looked for. {stopped}",
                "Or give {}, to follow just one.",
            )
            self.remarks.notes.append(warning("formulas", fact, advice, Setting("cell")))
        if self._is_pointed_at or not self._choices or (hints.tables_first and self._tables):
            return self._from_tables()
        if not stopped and (named := self._named_options(results)):
            traced = self._traced(named)
            return self._from_tables() if self._needs_tables(traced) else traced
        if self._tables_are_proved():
            return self._from_tables()
        (option,) = self._traced({self.book.stem: self._choices[0]})
        return [replace(option, doubts=(self._which(), *option.doubts))]

    @property
    def _is_pointed_at(self) -> bool:
        hints = self.hints
        return bool(hints.columns or hints.time or hints.time_cells or hints.name_cells)

    def _unfollowed(self, *, asking: bool) -> Iterator[Note]:
        """Where the tables stand in for a present value that cannot be followed, nothing proves them."""
        remedy = (
            "The tables are read instead. Mend that formula, or save its workbook again." if asking else ""
        )
        queries = [Query(cell, why, remedy) for cell, why in list(self._survey.unfollowed.items())[:3]]
        return notes_of(queries, self.hints.ignore_cells)

    @cached_property
    def _survey(self) -> Survey:
        sheets = [
            x.sheet for x in self.book.grids if x.sheet and x.formulas and not self.hints.leaves_out(x.sheet)
        ]
        try:
            return self.graph.remembered((survey, *sheets), lambda: survey(self.workings, sheets))
        except TooLarge as error:
            return Survey([], [], {}, str(error))
        finally:
            self.graph.start_count()

    def _named_options(self, results: Sequence[Found]) -> dict[str, Found]:
        """The headline, or each option's present value, by name. Nothing if it is unclear which is meant."""
        if len(results) == 1:
            (found,) = results
            value = self.workings.breakdown(found.cell)
            is_whole = value.has_both_sides or self._is_all_there_is(found)
            is_whole = is_whole and not self._goes_on(found)
            by_sheet = self.alone and self.hints.sheet is not None
            name = found.cell.sheet if by_sheet or option_in(found.cell.sheet) else self.book.stem
            return {name: found} if is_whole else {}
        if not 1 < len(results) <= MOST_COMPARED:
            return {}
        results = sorted(results, key=lambda x: (list(self.graph.book.sheets).index(x.cell.sheet), x.cell))
        for naming in (self._by_labels, self._by_sheets, self._by_tables):
            names = naming(results)
            if len(set(map(name_key, names)) - {""}) == len(results):
                return dict(zip(names, results, strict=True))
        return {}

    def _by_labels(self, results: Sequence[Found]) -> list[str]:
        return [option_in(found.label) for found in results]

    def _by_sheets(self, results: Sequence[Found]) -> list[str]:
        """Sheets are options if they are named so, or if each has its result under the same label."""
        are_alike = len({name_key(found.label) for found in results}) == 1
        are_whole = all(x.is_named_net or self.workings.breakdown(x.cell).has_both_sides for x in results)
        are_named = all(option_in(found.cell.sheet) for found in results)
        return [found.cell.sheet for found in results] if are_named or (are_alike and are_whole) else []

    def _by_tables(self, results: Sequence[Found]) -> list[str]:
        if not self._tables_are_settled or len(self._tables) != len(results):
            return []
        values = [self.workings.breakdown(found.cell) for found in results]
        return [
            next((x.option.name for x in self._cells if x.holds(value)), "")
            for value in values
            if value.has_both_sides
        ]

    def _goes_on(self, found: Found) -> bool:
        """Whether a formula that cannot be followed draws on a present value, and so may be the result."""
        parts = (part for cell in self._survey.unfollowed for part in walk(self.graph.formula(cell)))
        return any(isinstance(part, Area) and part.first == found.cell for part in parts)

    def _is_all_there_is(self, found: Found) -> bool:
        """For a present value with one side: nothing else may be the result, and its table has no other."""
        value = self.workings.breakdown(found.cell)
        if self._survey.unfollowed:
            return False
        return not any(
            x.holds(value) and len({line.role for line in x.option.counted}) > 1 for x in self._cells
        )

    def _needs_tables(self, traced: Sequence[OptionLayout]) -> bool:
        """Whether the tables hold an option that has no present value, or a line that the user names."""
        known = {name_key(line.name) for option in traced for line in option.lines}
        if wanted := set(map(name_key, (*self.hints.counted, *self.hints.ignored))) - known:
            return any(name_key(line.name) in wanted for option in self._tables for line in option.lines)
        named = [name for name in self.book.visible if option_in(name) and not self.hints.leaves_out(name)]
        return len(named) > len(traced) and len(self._tables) > len(traced) and self._tables_are_settled

    def _tables_are_proved(self) -> bool:
        """Whether each result is of one side of an option's table, and each option has one."""
        if not self._tables_are_settled or len(self._survey.results) > MOST_COMPARED:
            return False
        values = [self.workings.breakdown(found.cell) for found in self._survey.results]
        proofs = [
            [cells.stated(value) is not None and not cells.misplaces(value) for value in values]
            for cells in self._cells
        ]
        return not values or (all(map(any, proofs)) and all(map(any, zip(*proofs, strict=True))))

    def _traced(self, named: dict[str, Found]) -> list[OptionLayout]:
        values = [self.workings.breakdown(found.cell) for found in named.values()]
        calendar = len({value.timing.year_zero for value in values}) == 1
        options = []
        for name, value in zip(unique(named), values, strict=True):
            options.append(
                option_of(value, name, self.hints.ignore_cells, own := Remarks(), calendar=calendar)
            )
            self.remarks.absorb(own)
        fact = f"The flows are those behind {listed(map(str, named.values()), _MOST_LISTED)}."
        self.remarks.notes.append(note("cell", fact, "For another present value, give {}.", Setting("cell")))
        self.remarks.notes += self._unfollowed(asking=False)
        return options

    @property
    def _choices(self) -> list[Found]:
        results, others = self._survey.results, self._survey.others
        return [*results, *(found for found in others if found.is_named_net or not results)]

    def _which(self) -> Note:
        every = self._choices
        choices = [Setting("cell", str(found.cell)) for found in every[:_MOST_LISTED]]
        if len(every) == 1:
            fact = (
                f"{every[0]} is taken as the result of {self.book.name}, though it may be only a part of it."
            )
        else:
            fact = f"{self.book.name} has {len(every)} present values: {_listed(every)}. The first is taken."
        return assumption("cell", fact, "Say which is meant, as in {}.", *choices)

    @cached_property
    def _table_reading(self) -> tuple[list[OptionLayout], Remarks] | InputError:
        try:
            options = infer_flows(self.book, self.hints, self.alone, remarks := Remarks())
            if plain := without_discounting(self.book, options, self.workings):
                options = infer_flows(plain[0], self.hints, self.alone, remarks := Remarks())
                remarks.notes.append(plain[1])
        except InputError as error:
            return error
        return options, remarks

    @property
    def _tables(self) -> list[OptionLayout]:
        return [] if isinstance(self._table_reading, InputError) else self._table_reading[0]

    @cached_property
    def _cells(self) -> list[TableCells]:
        return [TableCells(option) for option in self._tables]

    @property
    def _tables_are_settled(self) -> bool:
        if isinstance(self._table_reading, InputError):
            return False
        options, remarks = self._table_reading
        lines = [line for option in options for line in option.lines]
        has_doubts = any(option.doubts for option in options) or any(x.doubt or x.unit_doubt for x in lines)
        return not has_doubts and not any(each.unsettled for each in remarks.notes)

    def _from_tables(self) -> list[OptionLayout]:
        if isinstance(error := self._table_reading, InputError):
            raise (
                error.within(next(iter(self._survey.unfollowed.values())).rstrip("."))
                if self._survey.unfollowed
                else error
            )
        self.remarks.absorb(error[1])
        self.remarks.notes += self._unfollowed(asking=not self._is_pointed_at and not self.hints.tables_first)
        values = [self.workings.breakdown(found.cell) for found in self._survey.results[:MOST_COMPARED]]
        options = []
        for cells in self._cells:
            stated = [figure for value in values if (figure := cells.stated(value))]
            doubts = [*cells.option.doubts, *map(_misplaced, filter(cells.misplaces, values[:1]))]
            options.append(
                replace(cells.option, stated=(*stated, *cells.option.stated), doubts=tuple(doubts))
            )
        return options


def _misplaced(value: Breakdown) -> Note:
    fact = f"The table's times are read as labelled, though the factors of {value.cell} put them closer."
    advice = "To take the times that its factors imply, give {} in place of the table's cells."
    return assumption("formulas", fact, advice, Setting("cell", str(value.cell)))


def _listed(values: Sequence[Found]) -> str:
    return listed(map(str, values), _MOST_LISTED)
