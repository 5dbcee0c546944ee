"""Lines, years and sheets that a project's files have, and that the project does not account for."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from longrate.core.notes import Note, answer, question, warning
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.files.flow_lines import Doubt, FlowLine, Reason
from longrate.files.layout import Layout
from longrate.files.reader import covered, rival_times
from longrate.files.words import name_key
from longrate.project.reading.sources import OptionSource
from longrate.project.record import Project


def with_line_doubts(project: Project, sources: list[OptionSource]) -> list[OptionSource]:
    """The sources, with a doubt on each line that the project does not account for."""

    def checked(line: FlowLine, source: OptionSource, counted: set[str]) -> FlowLine:
        if line.outside and is_accounted_for(line, source, sources):
            return replace(line, doubt=None)
        is_known = _is_known(line, source, counted)
        if is_known and (line.named or not line.outside):
            return line
        may_be_renamed = any(line.name in each.candidates for each in source.renames)
        if project.ask_about_changes and not is_known and not may_be_renamed:
            return replace(line, doubt=_new_line_doubt(line))
        table, cells = line.parts[0]
        if project.is_stored and line.outside and line.reason is Reason.NOT_CHOSEN and table.outside:
            column = table.grid.column_name(cells.column)
            fact = f"{quoted(line.name)}, in {column}, has amounts but is left out."
            return replace(line, doubt=Doubt("outside", fact, "benefit"))
        return line

    result = []
    for source in sources:
        counted = {name_key(line.name) for line in source.option.counted}
        lines = tuple(checked(line, source, counted) for line in source.option.lines)
        result.append(source.with_lines(lines))
    return result


def _is_known(line: FlowLine, source: OptionSource, counted: set[str]) -> bool:
    """Whether the project lists a line; or could not, since it is set aside and has no name of its own."""
    if name_key(line.name) in source.lines:
        return True
    return line.role == "ignore" and (name_key(line.name) in counted or not line.named)


def _new_line_doubt(line: FlowLine) -> Doubt:
    opening = f"{quoted(line.name)} is new or renamed"
    if line.doubt:
        return Doubt("new-line", f"{opening}. {line.doubt.fact}", line.doubt.otherwise)
    if line.role == "ignore":
        return Doubt("new-line", f"{opening}, and is set aside ({line.why}).", "benefit")
    return Doubt("new-line", f"{opening}, and is counted as a {line.role}.", "ignore")


def is_accounted_for(line: FlowLine, source: OptionSource, sources: list[OptionSource]) -> bool:
    """Whether a line outside the entry's cells counts in another entry, or is left out on purpose."""
    table, cells = line.parts[0]
    others = (other.parts[0] for each in sources for other in each.option.counted)
    taken = any(x.column == cells.column and _side(its) == _side(table) for its, x in others)
    return taken or bool(_ignored(source, table)[:, cells.column].any())


def table_doubts(project: Project, sources: list[OptionSource]) -> Iterator[Note]:
    """Times that given cells leave out or miss, and sheets and options that the project does not name."""
    for source in sources:
        for table in source.option.tables:
            about_table = (
                *_times_left_out(project, source, table, sources),
                *_times_moved(project, source, table),
            )
            yield from (replace(x, option=source.option.name, place=table.grid.name) for x in about_table)
    if project.ask_about_changes:
        yield from _new_options(project, sources)


def _times_left_out(
    project: Project, source: OptionSource, table: Layout, sources: list[OptionSource]
) -> Iterator[Note]:
    if not (rows := rows_left_out(source, table, sources)):
        return
    cells = table.grid.ranges(rows, table.axis.column)
    fact = f"{table.grid.name} also has amounts at {cells}, which are left out."
    if project.is_stored:
        before = project.reading_keys(source.keys).get("ignore_cells")
        left_out = answer("Leave them out", Setting("ignore_cells", ",".join(filter(None, (before, cells)))))
        yield question("outside", fact, [left_out], "To count them, add them to {}.", Setting("time_cells"))
    else:
        yield warning("outside", fact, "Add them to {}.", Setting("time_cells"))


def _times_moved(project: Project, source: OptionSource, table: Layout) -> Iterator[Note]:
    if not (project.is_stored and project.reading_keys(source.keys).get("time_cells")):
        return
    if other := rival_times(table, {line.parts[0][1].column for line in source.option.counted}):
        taken = f"The times of {table.grid.name} are taken from {table.time_cells}"
        fact = f"{taken}, but {other} looks like them too."
        advice = "If rows or columns have moved, correct {} and {}. If not, head the times with 'Year'."
        yield question("moved", fact, (), advice, Setting("time_cells"), Setting("name_cells"))


def _new_options(project: Project, sources: list[OptionSource]) -> Iterator[Note]:
    known = set(map(name_key, project.leave_out))
    for name, what in unused(sources).items():
        if name_key(name) not in known:
            fact = f"{what} is not in the project, and is left out."
            yield question("new-option", fact, (), "", Setting("leave_out", name))


def rows_left_out(source: OptionSource, table: Layout, sources: list[OptionSource]) -> list[int]:
    """The rows with amounts that neither this entry nor another takes, and that are not ignored by name."""
    if not table.rows_outside:
        return []
    others = (each for x in sources for each in x.option.tables if _side(each) == _side(table))
    taken = {row for each in others for row in each.axis.rows.tolist()}
    ignored = _ignored(source, table)[:, table.axis.column]
    return [row for row in table.rows_outside if row not in taken and not ignored[row]]


def unused(sources: list[OptionSource]) -> dict[str, str]:
    """The sheets and the options in the project's files that no entry takes: each name, and what it is.

    A workbook's present value says itself which sheets count.
    """
    traced = {source.book.name for source in sources if source.option.present_value}
    sheets = {(x.book.name, table.grid.sheet) for x in sources for table in x.option.tables}
    parts = {(x.book, x.option.part) for x in sources}
    found = {}
    for source in (source for source in sources if source.book.name not in traced):
        book = source.book
        if source.option.part and len(book.grids) == 1:
            for name in (name for name in source.parts_available if (book, name) not in parts):
                found[name] = f"The option {quoted(name)} in {book.grids[0].name}"
        for name in book.visible:
            if (book.name, name) not in sheets:
                found[name] = f"The sheet {quoted(name)} of {book.name}"
    return found


def _side(table: Layout) -> tuple[str, bool, int]:
    return table.grid.name, table.grid.across, table.axis.column


def _ignored(source: OptionSource, table: Layout) -> np.ndarray:
    """The cells that the entry says do not count. A time stands for its row, any other cell for its line."""
    if source.keys.ignore_cells is None:
        return np.broadcast_to(False, table.grid.kinds.shape)
    return covered(table.grid, source.keys.ignore_cells)
