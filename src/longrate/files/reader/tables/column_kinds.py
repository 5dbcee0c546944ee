"""Telling a table's numbers from the columns that describe them, count them or merely stand beside them."""

from contextlib import suppress
from itertools import permutations

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.files.cells.grid import BLANK, BROKEN, MARK, NUMBER, TEXT, TIME
from longrate.files.extract.amounts import cell_values
from longrate.files.headings import (
    VAGUE_TIMES,
    YEAR_WORDS,
    Purpose,
    is_time_heading,
    only_describes,
    purpose_of,
)
from longrate.files.hints import Hints
from longrate.files.layout import LayoutError, LineCells
from longrate.files.reader.tables.axes import Axis
from longrate.files.remarks import Remarks
from longrate.files.words import name_key, quoted, role_of, same_name, words


def values_and_labels(
    axis: Axis, years: Floats, lines: list[LineCells], hints: Hints, remarks: Remarks
) -> tuple[list[LineCells], list[LineCells]]:
    """The lines that hold values, and those that hold words about them."""
    grid, flows = axis.grid, hints.flows
    counted = {name_key(name) for name in hints.counted}
    kinds = grid.block(axis.rows, [line.column for line in lines])
    counts = {kind: (kinds == kind).sum(axis=0).tolist() for kind in (NUMBER, MARK, TIME, TEXT, BROKEN)}
    side = set() if grid.across or not flows else _side_notes(axis, lines, kinds)
    balances = _balances(axis, years, lines) if flows else set()
    named = any(line.name for line in lines)
    sdmx = not flows and any(line.name == "OBS_VALUE" for line in lines)
    values, described = [], []
    for at, line in enumerate(lines):
        numbers, marks, dates, texts, broken = (count[at] for count in counts.values())
        name = quoted(line.name) if line.name else grid.column_name(line.column)
        purpose = None if grid.across else purpose_of(line.name)
        restored = numbers > texts and name_key(line.name) in counted
        if restored or any(same_name(line.name, wanted) for wanted in hints.columns):
            values.append(line)
        elif not (numbers or marks or dates or texts or broken):
            if line.name:
                remarks.set_aside(name, "empty")
        elif sdmx and line.name != "OBS_VALUE":  # The other columns say what was observed, and how.
            described.append(line)
        elif line.column in side:
            remarks.set_aside(name, "beside the table", doubtful=numbers > 0 and bool(line.name))
        elif flows and _holds_years(axis, line):
            _refuse_periods(axis, years, line)
            remarks.set_aside(name, "years, not amounts")
        elif dates > numbers + texts or (named and _labels_times(axis, years, line, numbers)):
            remarks.set_aside(name, "labels the times")
        elif line.column in balances and not role_of(line.name):
            remarks.set_aside(name, "a running total")
        elif purpose and (texts > numbers or _numbers_label(axis, years, line, purpose, flows)):
            described.append(line)
        elif grid.across or broken or (numbers and (line.name or numbers > texts)) or not texts:
            values.append(line)
        elif flows and role_of(line.name) and not _names_items(axis, years, lines, at):
            values.append(line)  # All "tbc": refused, not skipped.
        elif any(_nearly_number(grid.text(row, line.column)) for row in axis.rows[:3]) and line.name:
            values.append(line)
        else:
            described.append(line)
    return values, described


def _balances(axis: Axis, years: Floats, lines: list[LineCells]) -> set[int]:
    """A ledger's running totals. They follow its rows, and so are lost once those of a date are joined."""
    if not axis.spelt or len(lines) > 12 or len(years) < 3 or len(np.unique(years)) == len(years):
        return set()
    grid, found = axis.grid, set()
    amounts = {}
    for line in lines:
        with suppress(InputError):
            amounts[line.column] = np.nan_to_num(
                cell_values(grid, axis.rows, line.column, "point", flows=False)
            )
    for column, balance in amounts.items():
        others = [0 * balance, *(values for other, values in amounts.items() if other != column)]
        moves = (a + sign * b for a, b in permutations(others, 2) for sign in (1, -1))
        steps = np.diff(balance)
        if len(set(steps.tolist()) - {0}) > 1 and any(
            np.allclose(steps, x[1:]) or np.allclose(-steps, x[:-1]) for x in moves
        ):
            found.add(column)
    return found


def _names_items(axis: Axis, years: Floats, lines: list[LineCells], at: int) -> bool:
    """Whether words under "Cost" say which cost each row is, in a long table."""
    texts = set(axis.grid.cells[axis.rows, lines[at].column]) - {""}
    others = [line.name for line in lines if line is not lines[at]]
    return len(texts) > 1 and (len(np.unique(years)) < len(years) or not any(map(role_of, others)))


def _numbers_label(axis: Axis, years: Floats, line: LineCells, purpose: Purpose, flows: bool) -> bool:
    """Whether the numbers under a heading such as "Option" are labels. Under "Economy" they may not be."""
    if not only_describes(line.name) or purpose == "unit":
        return False
    if purpose == "note":
        return True
    values = axis.grid.plain[axis.rows, line.column]
    if (values % 1 > 0).any():
        return False
    repeated = len(np.unique(years)) < len(years)
    if purpose == "code" and flows:
        return repeated or words(line.name) != ("reference",)
    return repeated and (flows or purpose != "code" or words(line.name) != ("index",))


def _nearly_number(text: str) -> bool:
    """Text such as "1.2m" or "450 kr", which was meant as an amount."""
    return len(text) < 20 and text.lstrip("£$€(-~<> ")[:1].isdigit() and sum(map(str.isalpha, text)) <= 4


def _holds_years(axis: Axis, line: LineCells) -> bool:
    """Whether a line such as "Price year" or "End year" holds calendar years."""
    if not YEAR_WORDS.intersection(words(line.name)) or role_of(line.name):
        return False
    values = axis.grid.plain[axis.rows, line.column]
    values = values[~np.isnan(values)]
    return bool(values.size and ((values >= 1900) & (values < 3000) & (values % 1 == 0)).all())


def _refuse_periods(axis: Axis, years: Floats, line: LineCells) -> None:
    ends = {"start", "first", "from", "end", "last", "to"}.intersection(words(f"{line.name} {axis.heading}"))
    if ends and axis.calendar and (np.abs(axis.grid.plain[axis.rows, line.column] - years) > 1).any():
        raise LayoutError(
            f"{axis.grid.name}: {quoted(line.name)} and {quoted(axis.heading)} give periods of several "
            "years. Give each year its own amount.",
            axis.grid,
        )


def _labels_times(axis: Axis, years: Floats, line: LineCells, numbers: int) -> bool:
    """Whether a line numbers the rows, or gives the times again from another start."""
    headed = is_time_heading(line.name)
    if not headed and (line.name or len(years) < 2):
        return False
    if headed and (not numbers or not VAGUE_TIMES.intersection(words(line.name))):
        return True
    values = axis.grid.plain[axis.rows, line.column]
    if not headed and values[0] not in (0, 1) and abs(values[0] - years[0]) > 1 and years[0] > 1:
        return False
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        return bool((steps == 1).all() or (np.abs(steps - np.diff(years)) < 0.05).all())


def _side_notes(axis: Axis, lines: list[LineCells], kinds: np.ndarray) -> set[int]:
    """Columns cut off by an empty one that hold labels and their values, or nothing with a name."""
    blocks: list[list[int]] = [[]]
    for at, line in enumerate(lines):
        if not line.name and (kinds[:, at] == BLANK).all():
            blocks.append([])
        else:
            blocks[-1].append(at)
    side = set()
    blocks = [block for block in blocks if block]
    main = max(blocks, key=lambda block: (kinds[:, block] == NUMBER).sum(), default=None)
    for block in blocks:
        columns = [lines[at].column for at in block]
        if block is main or columns[0] - 1 <= axis.column <= columns[-1] + 1:
            continue
        labelled = TEXT in kinds[:, block[0]] and NUMBER not in kinds[:, block[0]]
        names = [lines[at].name for at in block[labelled:]]
        if not any(names) or (labelled and not any(map(role_of, names))):
            side.update(columns)
    return side
