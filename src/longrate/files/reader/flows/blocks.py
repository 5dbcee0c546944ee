"""One table's lines for each option in it: which count, and which are totals or workings."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from longrate.core.errors import InputError
from longrate.core.notes import warning
from longrate.core.timing import Label
from longrate.files.cells.grid import NUMBER
from longrate.files.cells.limits import check_amounts
from longrate.files.extract.amounts import percents
from longrate.files.extract.flows import line_amounts
from longrate.files.flow_lines import Reason
from longrate.files.headings import is_time_heading
from longrate.files.hints import Hints
from longrate.files.layout import Layout, LayoutError, LineCells, chosen
from longrate.files.reader.flows.derivations import follow_formulas, follow_numbers
from longrate.files.reader.flows.entries import Block, Entry
from longrate.files.reader.flows.money import on_one_scale, read_units, without_nominal_twins
from longrate.files.reader.flows.roles import assign_roles
from longrate.files.reader.flows.totals import without_totals
from longrate.files.reader.flows.versions import set_aside_breakdowns, set_aside_versions
from longrate.files.reader.flows.workings import (
    in_doubt,
    set_aside_counts,
    set_aside_depreciation,
    set_aside_facts,
    working_by_name,
)
from longrate.files.reader.stale_values import stale_values
from longrate.files.reader.sums import MOST_COMPARED
from longrate.files.reader.tables.untimed_rows import sums_rows
from longrate.files.remarks import Remarks
from longrate.files.units import money_in
from longrate.files.words import listed, name_key, option_in, subject, tidy


def blocks_of(table: Layout, hints: Hints, remarks: Remarks) -> list[Block]:
    """Lines that the user chose, by name or by their cells, count whatever they look like."""
    pointed = table.outside is not None
    asked = set(chosen(table.lines, hints.columns) if hints.columns else table.lines * pointed)
    if hints.columns and not asked:
        return []
    lines = (
        sorted([*table.lines, *(table.outside or ())], key=lambda line: line.column)
        if pointed
        else table.lines
    )
    entries = [Entry(table, cells, table.name_of(cells)) for cells in lines]
    for entry in entries if asked else ():
        entry.outside = entry.cells not in asked
    discounted = _set_aside_by_name(entries, asked, hints)
    flows = [entry for entry in entries if not entry.omitted]
    options = {"": flows} if pointed else _by_option(flows)
    blocks, shared = [], [entry for entry in entries if entry.omitted]
    for option, own in options.items():
        found = Remarks()
        spare = [x for x in shared if len(options) == 1 or _option(x.cells) not in set(options) - {option}]
        if block := _block(option, own, spare, asked, hints, found):
            every = {*own, *spare}
            blocks.append(replace(block, entries=[x for x in entries if x in every], discounted=discounted))
        remarks.absorb(found, option if len(options) > 1 else "")
    for entry in () if blocks else shared:
        remarks.set_aside(entry.shown, entry.judged().why, doubtful=entry.doubt is not None)
    return blocks


def _set_aside_by_name(entries: list[Entry], asked: set[LineCells], hints: Hints) -> bool:
    """Returns whether the table holds nothing but present values, which then count."""
    table, counted = entries[0].table, set(map(name_key, hints.counted))
    money = any(money_in(entry.cells.unit or entry.cells.name) for entry in entries)
    reasons = {entry: _why_not(table, entry.cells, money) for entry in entries}
    barren = all(reasons.values()) and not asked
    discounted = barren and Reason.PRESENT_VALUE in reasons.values()
    for entry, why in reasons.items():
        if why and entry.cells not in asked and not (discounted and why == Reason.PRESENT_VALUE):
            doubtful = not asked and in_doubt(table, entry.cells, why)
            if not ((doubtful or barren) and name_key(entry.name) in counted):
                entry.set_aside(why, doubtful=doubtful)
    if all(entry.omitted for entry in entries) and Reason.RUNNING_TOTAL in reasons.values():
        raise LayoutError(
            f"{table.grid.name} holds only running totals. Give the flow of each year.", table.grid
        )
    return discounted


def _why_not(table: Layout, line: LineCells, others_are_money: bool) -> Reason | None:
    if why := working_by_name(line, others_are_money):
        return why
    if table.outside is not None and is_time_heading(line.name):
        return Reason.TIMES
    if not (signs := percents(table.grid, table.rows(line), line.column)).any():
        return None
    numbers = table.grid.kinds[table.rows(line), line.column] == NUMBER
    return Reason.PERCENTAGES if 2 * signs.sum() > numbers.sum() else None


def _option(line: LineCells) -> str:
    heading = next(filter(option_in, line.sections), "")
    if heading and not subject(heading.replace(option_in(heading), "")):
        heading = option_in(heading)
    declared = f"Option {line.option}" if line.option.isdigit() else line.option
    return tidy(f"{' '.join(line.countries[:1])} {declared or heading or option_in(line.name)}")


def _by_option(entries: list[Entry]) -> dict[str, list[Entry]]:
    names: dict[str, str] = {}
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        name = _option(entry.cells)
        groups.setdefault(names.setdefault(name.casefold(), name), []).append(entry)
    if len(groups) - ("" in groups) < 2:
        return {"" if "" in groups else next(iter(groups), ""): entries} if entries else {}
    for entry in groups.pop("", ()):
        assign_roles([entry])
        entry.set_aside(Reason.NO_OPTION, doubtful=True)
    return groups


def _block(
    option: str,
    entries: list[Entry],
    workings: list[Entry],
    asked: set[LineCells],
    hints: Hints,
    remarks: Remarks,
) -> Block | None:
    table, ignored = entries[0].table, set(map(name_key, hints.ignored))
    wanted = {x for x in entries if (not asked or x.cells in asked) and name_key(x.name) not in ignored}
    if asked and not any(entry.cells in asked for entry in entries):
        return None
    times, years = _read(entries, wanted)
    live = [entry for entry in entries if not entry.omitted]
    if table.grid.separator == "," and not table.grid.across:  # An unquoted 1,200 spills into a new column.
        after = (x for x in live if x in wanted and x.cells.column > table.axis.column)
        _refuse_unnamed(
            table, [x for x in after if not table.grid.block(table.rows(x.cells), [x.cells.column]).all()]
        )
    assign_roles(live)
    counted = set(map(name_key, hints.counted))
    kept = [entry for entry in live if name_key(entry.name) in counted]
    with np.errstate(all="ignore"):
        if asked:
            _take_as_asked(live, asked, times, kept)
            read_units(table, [entry for entry in live if not entry.omitted], wanted)
        else:
            read_units(table, live, wanted)
            live = without_nominal_twins(live)
            on_one_scale(live)
            _set_aside_repeats(live, _read_workings(workings, years), times, kept, remarks)
            set_aside_versions([x for x in live if x in wanted and not x.omitted], kept)
    live = [entry for entry in live if not entry.omitted]
    if any(entry.cells.name or entry.amounts.any() for entry in live):
        for entry in (x for x in live if not (x.cells.name or x.amounts.any())):
            entry.set_aside(Reason.NO_AMOUNTS)
    live = [entry for entry in live if not entry.omitted and entry in wanted]
    _refuse_unnamed(table, live)
    _check_lines(table, live, remarks)
    return Block(option, times, entries, table)


def _set_aside_repeats(
    lines: list[Entry], workings: list[Entry], times: list[Label], kept: list[Entry], remarks: Remarks
) -> None:
    """The surest evidence comes first. `workings` are set aside already, but other lines may come of them."""

    def live() -> list[Entry]:
        return [entry for entry in lines if not entry.omitted]

    if not lines:
        return
    every = sorted([*lines, *workings], key=lambda entry: entry.cells.column)
    set_aside_facts(lines, kept)
    follow_formulas(every, kept)
    follow_numbers(every, kept, sums=False)
    set_aside_breakdowns(live(), kept)
    without_totals(live(), times, kept, remarks)
    follow_numbers(every, kept, sums=True)
    set_aside_counts(live(), kept)
    set_aside_depreciation(live(), kept, [entry for entry in every if entry.parts])


def _read_workings(entries: list[Entry], years: np.ndarray) -> list[Entry]:
    """Those that can be read on these times, with their amounts. A fault in one does not matter."""
    read = []
    for entry in entries[:MOST_COMPARED]:
        own = entry.table.years[entry.cells.positions]
        with suppress(InputError):
            if np.isin(own, years).all():
                entry.amounts, entry.years = np.zeros(len(years)), years
                entry.amounts[years.searchsorted(own)] = np.nan_to_num(line_amounts(entry.table, entry.cells))
                read.append(entry)
    return read


def _read(entries: list[Entry], wanted: set[Entry]) -> tuple[list[Label], np.ndarray]:
    """Give the entries their amounts, on the times that any has. Only a wanted one's fault matters."""
    table = entries[0].table
    used = np.zeros(len(table.years), dtype=bool)
    for entry in entries:
        used[entry.cells.positions] = True
    years, first = np.unique(table.years[used], return_index=True)
    check_amounts(table.grid.name, len(entries), len(years))
    in_order = table.in_order and used.all()
    times = table.times if in_order else [table.times[at] for at in np.flatnonzero(used)[first].tolist()]
    slots = years.searchsorted(table.years)
    for entry in entries:
        entry.amounts, entry.years = np.zeros(len(years)), years
        try:
            values = line_amounts(table, entry.cells)
            entry.amounts += np.bincount(
                slots[entry.cells.positions], np.where(np.isnan(values), 0, values), len(years)
            )
        except InputError:
            if entry in wanted:
                raise
            entry.set_aside(Reason.NOT_CHOSEN)
    return times, years


def _take_as_asked(
    entries: list[Entry], asked: set[LineCells], times: list[Label], kept: list[Entry]
) -> None:
    """The totals among the other lines still say which side the chosen ones stand on."""
    without_totals(entries, times, kept, Remarks())
    for entry in entries:
        if entry.cells not in asked:
            entry.set_aside(entry.omitted or Reason.NOT_CHOSEN, entry.omitted_detail)
        elif entry.omitted or (entry.doubt and entry.doubt.kind != "role"):
            entry.omitted, entry.doubt = None, None
    copies = {replace(entry): entry for entry in entries if not entry.omitted}
    without_totals(list(copies), times, [], Remarks())
    for copy, entry in copies.items():
        if why := entry.table.outside is not None and working_by_name(entry.cells, False):
            entry.question("chosen", f"is counted, though it would be set aside: {why.text()}", "ignore")
        elif copy.omitted:
            entry.question(
                "chosen", "seems to be a total of the other lines chosen, which then count twice", "ignore"
            )


def _refuse_unnamed(table: Layout, entries: list[Entry]) -> None:
    grid = table.grid
    if table.outside is not None or not any(line.name for line in table.lines):
        return
    for line in (entry.cells for entry in entries if not entry.cells.name):
        numbers = grid.kinds[table.rows(line), line.column] == NUMBER
        commas = " Quote any number that holds a comma." if grid.separator == "," and not grid.across else ""
        raise LayoutError(
            f"{table.place(line, int(numbers.argmax()))}: this amount has no name, and is not a total of "
            f"its neighbours. Name its {'row' if grid.across else 'column'}, or remove it.{commas}",
            grid,
        )


def _check_lines(table: Layout, entries: list[Entry], remarks: Remarks) -> None:
    grid, axis = table.grid, table.axis
    remarks.notes += stale_values(table, [entry.cells for entry in entries])
    if len(table.lines) > 1 and not any(line.name for line in table.lines):
        fact = "The lines have no names, so none is known to be a cost."
        remarks.notes.append(warning("names", fact, "Name them."))
    whole = [entry for entry in entries if len(entry.cells.positions) == len(axis.rows)]
    for row in table.totals:
        wrong = [x for x in whole if not sums_rows(axis, row, table.totals, table, x.cells.column)]
        if names := [entry.shown for entry in wrong if grid.kinds[row, entry.cells.column] == NUMBER]:
            fact = f"The total in {grid.row_name(row)} does not add up for {listed(names)}."
            remarks.notes.append(warning("total", f"{fact} The years are counted, and it is not."))
    hidden = [entry.shown for entry in entries if entry.cells.column in grid.hidden_columns]
    hidden += map(grid.row_name, np.intersect1d(list(grid.hidden_rows), axis.rows, True).astype(int))
    if hidden:
        remarks.notes.append(warning("hidden", f"Hidden in the sheet, but counted: {listed(hidden)}."))
