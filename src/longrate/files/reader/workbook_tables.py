"""A workbook with formulas, read by the layout of its tables and set beside its own present values."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, question
from longrate.core.settings import Setting
from longrate.files.cells.books import Book
from longrate.files.flow_lines import OptionLayout
from longrate.files.hints import Hints
from longrate.files.reader.present_values.breakdown import Breakdown, Workings
from longrate.files.reader.present_values.discounted_tables import without_discounting
from longrate.files.reader.present_values.stated import TableCells
from longrate.files.remarks import Remarks


class TableReading:
    """A workbook's options by its tables. If those cannot be read, there are none, and `refusal` says why."""

    def __init__(self, book: Book, hints: Hints, alone: bool, workings: Workings) -> None:
        from longrate.files.reader.flows.options import infer_flows  # A traced workbook seldom needs it.

        self.hints = hints
        self.options: list[OptionLayout] = []
        self.remarks, self.refusal = Remarks(), None
        try:
            options = infer_flows(book, hints, alone, self.remarks)
            workings.graph.start_count()
            undiscounted, notes = without_discounting(book, options, workings)
            if undiscounted is not book:
                self.remarks = Remarks()
                options = infer_flows(undiscounted, hints, alone, self.remarks)
        except InputError as error:
            self.refusal = error
        else:
            self.options = options
            self.remarks.notes += notes

    @cached_property
    def cells(self) -> list[TableCells]:
        return [TableCells(option) for option in self.options]

    @property
    def is_settled(self) -> bool:
        lines = [line for option in self.options for line in option.lines]
        has_doubts = any(x.doubts for x in self.options) or any(x.doubt or x.unit_doubt for x in lines)
        return bool(self.options) and not has_doubts and not any(x.unsettled for x in self.remarks.notes)

    def option_holding(self, value: Breakdown) -> OptionLayout | None:
        return next((cells.option for cells in self.cells if cells.holds(value)), None)

    def proofs(self, value: Breakdown) -> list[bool]:
        """For each option, whether a present value is of its flows, or of one side of them, at its times."""
        return [cells.stated(value) is not None and not cells.misplaces(value) for cells in self.cells]

    def checked_against(self, values: Sequence[Breakdown]) -> list[OptionLayout]:
        """The options, each with those of the present values that are of its tables."""
        options = []
        for cells in self.cells:
            option = cells.option
            stated = [figure for value in values if (figure := cells.stated(value))]
            doubts = [_misplaced(value, self.hints) for value in values if cells.misplaces(value)][:1]
            options.append(
                replace(option, stated=(*stated, *option.stated), doubts=(*option.doubts, *doubts))
            )
        return options


def _misplaced(value: Breakdown, hints: Hints) -> Note:
    """Ask about a table whose labels put its times further apart than a present value's factors do."""
    fact = f"The table's times are read as labelled, though the factors of {value.cell} put them closer."
    if hints.points_at_table:
        advice = "To take the times that its factors imply, give {} in place of the table's cells."
        return question("formulas", fact, (), advice, Setting("cell", str(value.cell)))
    tracing = answer("Take the times that its factors imply", Setting("cell", (str(value.cell),)))
    return question("formulas", fact, [tracing])
