"""One table's lines for each option in it, with their amounts and units."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, question, warning
from longrate.core.timing import Label
from longrate.files.cells.grid import NUMBER
from longrate.files.cells.limits import check_amounts
from longrate.files.extract.flows import line_amounts
from longrate.files.flow_lines import Reason
from longrate.files.hints import Hints
from longrate.files.layout import Layout, LayoutError, LineCells, chosen
from longrate.files.reader.flows import labels
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.flows.evidence import Rank
from longrate.files.reader.flows.money import nominal_copies, on_one_scale, read_units
from longrate.files.reader.flows.tally import Tally
from longrate.files.reader.flows.workings import as_working
from longrate.files.reader.stale_values import stale_values
from longrate.files.reader.sums import MOST_COMPARED
from longrate.files.reader.tables.left_out import also_ignoring, is_ignored
from longrate.files.reader.tables.untimed_rows import sums_rows
from longrate.files.remarks import Remarks
from longrate.files.units import money_in
from longrate.files.words import listed, name_key, option_in, subject, tidy


@dataclass(frozen=True, eq=False)
class Block:
    """Lines on one ascending time axis."""

    option: str  # As the table names it; empty if it does not.
    times: list[Label]
    tally: Tally
    table: Layout
    discounted: bool = False  # It holds nothing but present values.
    part: str = ""
    doubts: tuple[Note, ...] = ()

    @property
    def entries(self) -> list[Entry]:
        return self.tally.entries

    @property
    def counted(self) -> list[Entry]:
        return self.tally.counted


def blocks_of(table: Layout, hints: Hints, remarks: Remarks) -> list[Block]:
    if not (entries := _entries(table, hints)):
        return []
    discounted = _set_aside_workings(entries)
    options = _by_option([entry for entry in entries if entry.aside is None or entry.chosen])
    blocks = []
    for option, members in options.items():
        others = set(options) - {option}
        shared = {x for x in entries if x.aside and not x.chosen and _option(x.cells) not in others}
        lines = [replace(entry) for entry in entries if entry in members or entry in shared]
        if not all(entry.outside for entry in lines):
            block_remarks = Remarks()
            blocks.append(replace(_block(option, lines, hints, block_remarks), discounted=discounted))
            remarks.absorb(block_remarks, option if len(options) > 1 else "")
    if not blocks:
        for entry, aside in ((entry, entry.aside) for entry in entries if entry.aside):
            remarks.set_aside(entry.shown, aside.reason.text(), doubtful=aside.doubt is not None)
    return blocks


def _entries(table: Layout, hints: Hints) -> list[Entry]:
    """The table's lines, with the user's choices for each. Empty if the user chose lines that it lacks."""
    pointed = table.outside is not None
    asked = set(table.lines) if pointed else set()
    if hints.columns and not (asked := set(chosen(table.lines, hints.columns))):
        return []
    lines = sorted([*table.lines, *table.outside], key=lambda x: x.column) if table.outside else table.lines
    kept, ignored = set(map(name_key, hints.counted)), set(map(name_key, hints.ignored))
    entries = [Entry(table, cells, table.name_of(cells), _side_heading(cells)) for cells in lines]
    for entry in entries:
        entry.chosen, entry.outside = entry.cells in asked, bool(asked) and entry.cells not in asked
        entry.kept, entry.ignored = name_key(entry.name) in kept, name_key(entry.name) in ignored
    return entries


def _side_heading(cells: LineCells) -> labels.Label | None:
    return next(
        (heading for heading in map(labels.label_of, reversed(cells.sections)) if heading.stated), None
    )


def _set_aside_workings(entries: list[Entry]) -> bool:
    """Set aside the lines whose words show them to be workings.

    Returns whether the table holds nothing but present values, which then count.
    """
    money = any(money_in(entry.cells.unit or entry.cells.name) for entry in entries)
    workings = {entry: evidence for entry in entries if (evidence := as_working(entry, money))}
    only_workings = len(workings) == len(entries) and not any(entry.chosen for entry in entries)
    for entry, evidence in workings.items():
        discounted = only_workings and evidence.reason is Reason.PRESENT_VALUE
        if not discounted and not (entry.kept and (only_workings or evidence.doubt)):
            entry.aside = evidence
    reasons = {evidence.reason for evidence in workings.values()}
    if only_workings and all(entry.aside for entry in entries) and Reason.RUNNING_TOTAL in reasons:
        grid = entries[0].table.grid
        raise LayoutError(f"{grid.name} holds only running totals. Give the flow of each year.", grid)
    return only_workings and Reason.PRESENT_VALUE in reasons


def _option(line: LineCells) -> str:
    heading = next(filter(option_in, line.sections), "")
    if heading and not subject(heading.replace(option_in(heading), "")):
        heading = option_in(heading)
    declared = f"Option {line.option}" if line.option.isdigit() else line.option
    return tidy(f"{' '.join(line.countries[:1])} {declared or heading or option_in(line.name)}")


def _by_option(entries: list[Entry]) -> dict[str, set[Entry]]:
    if entries and entries[0].table.outside is not None:
        return {"": set(entries)}
    names: dict[str, str] = {}
    groups: dict[str, set[Entry]] = {}
    for entry in entries:
        name = _option(entry.cells)
        groups.setdefault(names.setdefault(name.casefold(), name), set()).add(entry)
    if len(groups.keys() - {""}) < 2:
        return {"": set(entries)} if "" in groups else groups
    for entry in groups.pop("", ()):
        entry.aside = entry.set_aside(Rank.NAME, Reason.NO_OPTION, sure=False)
        entry.chosen = False
    return groups


def _block(option: str, entries: list[Entry], hints: Hints, remarks: Remarks) -> Block:
    table = entries[0].table
    flows = [entry for entry in entries if entry.aside is None or entry.chosen]
    times, years = _times_of(flows)
    workings = [x for x in entries if x.aside and not x.chosen and x.aside.reason is not Reason.NO_OPTION]
    for entry in (*flows, *workings[:MOST_COMPARED]):
        _read(entry, years)
    flows = [entry for entry in flows if entry.amounts.size]
    _refuse_spills(table, flows)
    with np.errstate(all="ignore"):
        read_units(table, flows)
    for entry in nominal_copies(flows):
        entry.aside = entry.set_aside(Rank.NAME, Reason.NOMINAL_COPY)
    tally = Tally(on_one_scale(entries))
    counted = [entry for entry in tally.counted if not entry.ignored]
    _refuse_unnamed(table, counted)
    remarks.notes += stale_values(table, [entry.cells for entry in counted])
    remarks.notes += _totals_over_time(table, counted, hints)
    remarks.notes += _hidden(table, counted)
    return Block(option, times, tally, table)


def _times_of(entries: list[Entry]) -> tuple[list[Label], np.ndarray]:
    """The times that any of some lines has, in order: as labels, and as years."""
    table = entries[0].table
    used = np.zeros(len(table.years), dtype=bool)
    for entry in entries:
        used[entry.cells.positions] = True
    years, first = np.unique(table.years[used], return_index=True)
    check_amounts(table.grid.name, len(entries), len(years))
    if table.in_order and used.all():
        return table.times, years
    return [table.times[at] for at in np.flatnonzero(used)[first].tolist()], years


def _read(entry: Entry, years: np.ndarray) -> None:
    """Give a line its amounts at some years. A fault matters only in a line that is wanted."""
    table, positions = entry.table, entry.cells.positions
    if entry.aside and not np.isin(table.years[positions], years).all():
        return
    try:
        values = line_amounts(table, entry.cells)
    except InputError:
        if entry.wanted:
            raise
        entry.aside = entry.aside or entry.set_aside(Rank.NAME, Reason.NOT_CHOSEN)
        entry.chosen = False
        return
    values = np.where(np.isnan(values), 0, values)
    if not (table.in_order and len(positions) == len(years)):
        values = np.bincount(years.searchsorted(table.years[positions]), values, len(years)).astype(float)
    entry.amounts, entry.years = values, years


def _refuse_spills(table: Layout, entries: list[Entry]) -> None:
    """Refuse a column with no name, into which an unquoted 1,200 may have spilt in a CSV file."""
    grid = table.grid
    if grid.separator == "," and not grid.across:
        after = (x for x in entries if x.wanted and x.cells.column > table.axis.column)
        _refuse_unnamed(
            table, [x for x in after if not grid.block(table.rows(x.cells), [x.cells.column]).all()]
        )


def _refuse_unnamed(table: Layout, entries: list[Entry]) -> None:
    grid = table.grid
    if table.outside is not None or not any(line.name for line in table.lines):
        return
    if line := next((entry.cells for entry in entries if not entry.cells.name), None):
        numbers = grid.kinds[table.rows(line), line.column] == NUMBER
        commas = " Quote any number that holds a comma." if grid.separator == "," and not grid.across else ""
        raise LayoutError(
            f"{table.place(line, int(numbers.argmax()))}: this amount has no name, and is not a total of "
            f"its neighbours. Name its {'row' if grid.across else 'column'}, or remove it.{commas}",
            grid,
        )


def _totals_over_time(table: Layout, entries: list[Entry], hints: Hints) -> Iterator[Note]:
    """Ask about a total that the years do not give. It may stand for missing years, or show a slip."""
    grid, axis = table.grid, table.axis
    whole = [entry for entry in entries if len(entry.cells.positions) == len(axis.rows)]
    wrong: dict[int, list[str]] = {}
    for row in table.totals:
        summed = (entry for entry in whole if grid.kinds[row, entry.cells.column] == NUMBER)
        names = [x.shown for x in summed if not sums_rows(axis, row, table.totals, table, x.cells.column)]
        if names and not is_ignored(grid, grid.ranges([row], axis.column), hints):
            wrong[row] = names
    if wrong:
        lines = listed(dict.fromkeys(name for names in wrong.values() for name in names))
        fact = (
            f"The total in {listed(map(grid.row_name, wrong))} does not add up for {lines}. "
            "The years are counted, and it is not."
        )
        answers = [
            answer("The years are right", also_ignoring([grid.ranges(list(wrong), axis.column)], hints))
        ]
        yield question("total", fact, answers, "If they are not, correct the file.", place=grid.name)


def _hidden(table: Layout, entries: list[Entry]) -> Iterator[Note]:
    grid = table.grid
    hidden = [entry.shown for entry in entries if entry.cells.column in grid.hidden_columns]
    hidden += map(grid.row_name, np.intersect1d(list(grid.hidden_rows), table.axis.rows, True).astype(int))
    if hidden:
        yield warning("hidden", f"Hidden in the sheet, but counted: {listed(hidden)}.")
