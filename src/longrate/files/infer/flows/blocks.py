"""One table's lines that count, for each option in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from longrate.core.errors import InputError
from longrate.core.results import WARNING
from longrate.core.timing import Label
from longrate.files.cells.grid import NUMBER, as_slice
from longrate.files.infer.flows.entries import Entry
from longrate.files.infer.flows.money import read_units, to_one_unit, without_nominal_twins
from longrate.files.infer.flows.roles import assign_roles
from longrate.files.infer.flows.totals import without_totals
from longrate.files.infer.flows.workings import (
    CUMULATIVE,
    PRESENT_VALUE,
    in_doubt,
    working_by_name,
    workings_by_arithmetic,
)
from longrate.files.infer.strips import Remarks, Strip, chosen
from longrate.files.infer.tables import Table
from longrate.files.infer.untimed_rows import sums_rows
from longrate.files.units import money_in
from longrate.files.words import listed, option_in, quoted, same_name, subject, tidy


@dataclass(eq=False)
class Block:
    """Lines on one ascending time axis."""

    option: str  # As the table names it; empty if it does not.
    times: list[Label]
    entries: list[Entry]
    table: Table
    discounted: bool = False  # It holds nothing but present values.


def blocks_of(
    table: Table, columns: Sequence[str], protected: Sequence[str], remarks: Remarks
) -> list[Block]:
    """`columns` choose the lines outright. `protected` lines are real, whatever they add up to."""
    asked = chosen(table.strips, columns)
    if columns and not asked:
        return []
    money = any(money_in(strip.unit or strip.name) for strip in table.strips)
    reasons = {strip: _why_not(table, strip, money) for strip in table.strips}
    spare = {why for why in reasons.values() if why}
    discounted = not columns and all(reasons.values()) and PRESENT_VALUE in spare
    if all(reasons.values()) and CUMULATIVE in spare and not columns and not discounted:
        raise InputError(f"{table.grid.name} holds only running totals. Give the flow of each year.")
    flows = []
    for strip, why in reasons.items():
        if strip in asked or not why or (discounted and why == PRESENT_VALUE):
            flows.append(strip)
        elif not columns:
            remarks.set_aside(quoted(table.name_of(strip)), why, doubtful=in_doubt(table, strip, why))
    blocks = []
    options = _by_option(flows, remarks)
    for option, strips in options.items():
        own = Remarks()
        if block := _block(table, option, strips, asked, protected, own):
            blocks.append(replace(block, discounted=discounted))
        remarks.absorb(own, option if len(options) > 1 else "")
    remarks.notes += table.amounts.style[1] if blocks else []
    return blocks


def _why_not(table: Table, strip: Strip, others_are_money: bool) -> str | None:
    if why := working_by_name(strip, others_are_money):
        return why
    if not (percents := table.percents(strip)).any():
        return None
    numbers = table.grid.kinds[table.rows(strip), strip.column] == NUMBER
    return "percentages" if 2 * percents.sum() > numbers.sum() else None


def _by_option(strips: list[Strip], remarks: Remarks) -> dict[str, list[Strip]]:
    def option(strip: Strip) -> str:
        heading = next(filter(option_in, strip.sections), "")
        if heading and not subject(heading.replace(option_in(heading), "")):
            heading = option_in(heading)
        declared = f"Option {strip.option}" if strip.option.isdigit() else strip.option
        return tidy(f"{' '.join(strip.countries[:1])} {declared or heading or option_in(strip.name)}")

    names: dict[str, str] = {}
    groups: dict[str, list[Strip]] = {}
    for strip in strips:
        name = option(strip)
        groups.setdefault(names.setdefault(name.casefold(), name), []).append(strip)
    if len(groups) - ("" in groups) < 2:
        return {"" if "" in groups else next(iter(groups), ""): strips} if strips else {}
    for strip in groups.pop("", ()):
        remarks.set_aside(quoted(strip.name), "it belongs to none of the options", doubtful=True)
    return groups


def _block(
    table: Table,
    option: str,
    strips: list[Strip],
    asked: list[Strip],
    protected: Sequence[str],
    remarks: Remarks,
) -> Block | None:
    wanted = [strip for strip in strips if strip in asked] if asked else strips
    if not wanted:
        return None
    used = np.zeros(len(table.years), dtype=bool)
    for strip in strips:
        used[strip.positions] = True
    years, first = np.unique(table.years[used], return_index=True)
    in_order = table.in_order and used.all()
    times = table.times if in_order else [table.times[at] for at in np.flatnonzero(used)[first].tolist()]
    slots = np.arange(len(years)) if in_order else years.searchsorted(table.years)
    entries = []
    for strip in strips:
        try:
            entries.append(_entry(table, strip, slots[strip.positions], len(years)))
        except InputError:
            if strip in wanted:
                raise
    if table.grid.separator == "," and not table.grid.across:  # An unquoted 1,200 spills into a new column.
        _refuse_unnamed(
            table,
            [entry for entry in entries if entry.blank.any() and entry.strip.column > table.axis.column],
        )
    assign_roles(entries)
    kept = [entry for entry in entries if any(same_name(entry.name, name) for name in protected)]
    with np.errstate(all="ignore"):
        if asked:
            # The totals among the other lines still say which side the chosen ones stand on.
            without_totals(entries, times, kept, Remarks())
            entries = [entry for entry in entries if entry.strip in asked]
            _warn_of_overlap(entries, times, remarks)
            read_units(table, entries)
        else:
            read_units(table, entries)
            entries = without_nominal_twins(entries, remarks)
            to_one_unit(entries, table.grid.name, remarks)
            entries = workings_by_arithmetic(entries, years, kept, remarks)
            entries = without_totals(entries, times, kept, remarks)
    entries = [entry for entry in entries if entry.strip.name or entry.amounts.any()] or entries
    _refuse_unnamed(table, entries)
    _check_lines(table, entries, remarks)
    return Block(option, times, entries, table)


def _entry(table: Table, strip: Strip, slots: np.ndarray, size: int) -> Entry:
    values = table.read(strip, flows=True)
    if (percents := table.percents(strip)).any():
        raise InputError(
            f"{table.place(strip, int(percents.argmax()))} is a percentage. Give an amount of money."
        )
    if (huge := np.abs(values) > 1e100).any():
        raise InputError(
            f"{table.place(strip, int(huge.argmax()))} is too large to be an amount. Correct it."
        )
    for top, left, bottom, _ in table.grid.merged:
        if left == strip.column and bottom > top:
            rows = table.rows(strip)
            if top in rows and bottom in rows and np.nan_to_num(values[rows == top][0]):
                raise InputError(
                    f"{table.grid.place(top, left)} is merged over several years. Give each its own amount."
                )
    amounts, blank, given = np.zeros(size), np.zeros(size, dtype=bool), np.zeros(size, dtype=bool)
    empty = np.isnan(values)
    values[empty] = 0
    at = as_slice(slots) if table.in_order else slots
    amounts[at], blank[at], given[at] = values, empty, True
    return Entry(strip, table.name_of(strip), amounts, blank, given)


def _warn_of_overlap(entries: list[Entry], times: list[Label], remarks: Remarks) -> None:
    copies = [replace(entry) for entry in entries]
    left = without_totals(copies, times, [], Remarks())
    if totals := [entry.shown for entry in copies if entry not in left]:
        remarks.notes.append(
            f"{WARNING}{listed(totals)} seems to be a total of the other lines chosen, which then "
            "count twice."
        )


def _refuse_unnamed(table: Table, entries: list[Entry]) -> None:
    grid = table.grid
    if not any(strip.name for strip in table.strips):
        return
    for strip in (entry.strip for entry in entries if not entry.strip.name):
        numbers = grid.kinds[table.rows(strip), strip.column] == NUMBER
        commas = " Quote any number that holds a comma." if grid.separator == "," and not grid.across else ""
        raise InputError(
            f"{table.place(strip, int(numbers.argmax()))}: this amount has no name, and is not a total of "
            f"its neighbours. Name its {'row' if grid.across else 'column'}, or remove it.{commas}"
        )


def _check_lines(table: Table, entries: list[Entry], remarks: Remarks) -> None:
    grid, axis = table.grid, table.axis
    if len(table.strips) > 1 and not any(strip.name for strip in table.strips):
        remarks.notes.append(f"{WARNING}The lines have no names, so none is known to be a cost. Name them.")
    whole = [entry for entry in entries if len(entry.strip.positions) == len(axis.rows)]
    for row in table.totals:
        wrong = [e for e in whole if not sums_rows(axis, row, table.totals, table.amounts, e.strip.column)]
        if wrong := [entry for entry in wrong if grid.kinds[row, entry.strip.column] == NUMBER]:
            remarks.notes.append(
                f"{WARNING}The total in {grid.row_name(row)} does not add up for "
                f"{listed(entry.shown for entry in wrong)}. The years are counted, and it is not."
            )
    hidden = [entry.shown for entry in entries if entry.strip.column in grid.hidden_columns]
    hidden += [
        grid.row_name(row) for row in np.intersect1d(list(grid.hidden_rows), axis.rows, True).astype(int)
    ]
    if hidden:
        remarks.notes.append(f"{WARNING}Hidden in the sheet, but counted: {listed(hidden)}.")
