"""Telling a table's numbers from the columns that describe them, count them or merely stand beside them."""

from collections.abc import Sequence

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.files.cells.grid import BLANK, BROKEN, MARK, NUMBER, TEXT, TIME
from longrate.files.infer.axes import Axis
from longrate.files.infer.strips import Remarks, Strip
from longrate.files.words import (
    VAGUE_TIMES,
    YEAR_WORDS,
    Purpose,
    is_time_heading,
    only_describes,
    purpose_of,
    quoted,
    role_of,
    same_name,
    words,
)


def sort_columns(
    axis: Axis, years: Floats, strips: list[Strip], asked: Sequence[str], flows: bool, remarks: Remarks
) -> tuple[list[Strip], list[Strip]]:
    """The strips that hold values, and those that hold words about them."""
    grid = axis.grid
    kinds = grid.block(axis.rows, [strip.column for strip in strips])
    counts = {kind: (kinds == kind).sum(axis=0).tolist() for kind in (NUMBER, MARK, TIME, TEXT, BROKEN)}
    side = set() if grid.across or not flows else _side_notes(axis, strips, kinds)
    named = any(strip.name for strip in strips)
    values, described = [], []
    for at, strip in enumerate(strips):
        numbers, marks, dates, texts, broken = (count[at] for count in counts.values())
        name = quoted(strip.name) if strip.name else grid.column_name(strip.column)
        purpose = None if grid.across else purpose_of(strip.name)
        if any(same_name(strip.name, wanted) for wanted in asked):
            values.append(strip)
        elif not (numbers or marks or dates or texts or broken):
            if strip.name:
                remarks.set_aside(name, "empty")
        elif strip.column in side:
            remarks.set_aside(name, "beside the table", doubtful=numbers > 0 and bool(strip.name))
        elif flows and _holds_years(axis, strip):
            _refuse_periods(axis, years, strip)
            remarks.set_aside(name, "years, not amounts")
        elif dates > numbers + texts or (named and _labels_times(axis, years, strip, numbers)):
            remarks.set_aside(name, "labels the times")
        elif purpose and (texts > numbers or _numbers_label(axis, years, strip, purpose, flows)):
            described.append(strip)
        elif grid.across or broken or (numbers and (strip.name or numbers > texts)) or not texts:
            values.append(strip)
        elif flows and role_of(strip.name) and not _names_items(axis, years, strips, at):
            values.append(strip)  # All "tbc": refused, not skipped.
        elif any(_nearly_number(grid.text(row, strip.column)) for row in axis.rows[:3]) and strip.name:
            values.append(strip)
        else:
            described.append(strip)
    return values, described


def _names_items(axis: Axis, years: Floats, strips: list[Strip], at: int) -> bool:
    """Whether words under "Cost" say which cost each row is, in a long table."""
    texts = set(axis.grid.cells[axis.rows, strips[at].column]) - {""}
    others = [strip.name for strip in strips if strip is not strips[at]]
    return len(texts) > 1 and (len(np.unique(years)) < len(years) or not any(map(role_of, others)))


def _numbers_label(axis: Axis, years: Floats, strip: Strip, purpose: Purpose, flows: bool) -> bool:
    """Whether the numbers under a heading such as "Option" are labels. Under "Economy" they may not be."""
    if not only_describes(strip.name) or purpose == "unit":
        return False
    if purpose == "note":
        return True
    values = axis.grid.plain[axis.rows, strip.column]
    if (values % 1 > 0).any():
        return False
    repeated = len(np.unique(years)) < len(years)
    if purpose == "code" and flows:
        return repeated or words(strip.name) != ("reference",)
    return repeated and (flows or purpose != "code" or words(strip.name) != ("index",))


def _nearly_number(text: str) -> bool:
    """Text such as "1.2m" or "450 kr", which was meant as an amount."""
    return len(text) < 20 and text.lstrip("£$€(-~<> ")[:1].isdigit() and sum(map(str.isalpha, text)) <= 4


def _holds_years(axis: Axis, strip: Strip) -> bool:
    """Whether a strip such as "Price year" or "End year" holds calendar years."""
    if not YEAR_WORDS.intersection(words(strip.name)) or role_of(strip.name):
        return False
    values = axis.grid.plain[axis.rows, strip.column]
    values = values[~np.isnan(values)]
    return bool(values.size and ((values >= 1900) & (values < 3000) & (values % 1 == 0)).all())


def _refuse_periods(axis: Axis, years: Floats, strip: Strip) -> None:
    ends = {"start", "first", "from", "end", "last", "to"}.intersection(words(f"{strip.name} {axis.heading}"))
    if ends and axis.calendar and (np.abs(axis.grid.plain[axis.rows, strip.column] - years) > 1).any():
        raise InputError(
            f"{axis.grid.name}: {quoted(strip.name)} and {quoted(axis.heading)} give periods of several "
            "years. Give each year its own amount."
        )


def _labels_times(axis: Axis, years: Floats, strip: Strip, numbers: int) -> bool:
    """Whether a strip numbers the rows, or gives the times again from another start."""
    headed = is_time_heading(strip.name)
    if not headed and (strip.name or len(years) < 2):
        return False
    if headed and (not numbers or not VAGUE_TIMES.intersection(words(strip.name))):
        return True
    values = axis.grid.plain[axis.rows, strip.column]
    if not headed and values[0] not in (0, 1) and abs(values[0] - years[0]) > 1 and years[0] > 1:
        return False
    with np.errstate(all="ignore"):
        steps = np.diff(values)
        return bool((steps == 1).all() or (np.abs(steps - np.diff(years)) < 0.05).all())


def _side_notes(axis: Axis, strips: list[Strip], kinds: np.ndarray) -> set[int]:
    """Columns cut off by an empty one that hold labels and their values, or nothing with a name."""
    blocks: list[list[int]] = [[]]
    for at, strip in enumerate(strips):
        if not strip.name and (kinds[:, at] == BLANK).all():
            blocks.append([])
        else:
            blocks[-1].append(at)
    side = set()
    blocks = [block for block in blocks if block]
    main = max(blocks, key=lambda block: (kinds[:, block] == NUMBER).sum(), default=None)
    for block in blocks:
        columns = [strips[at].column for at in block]
        if block is main or columns[0] - 1 <= axis.column <= columns[-1] + 1:
            continue
        labelled = TEXT in kinds[:, block[0]] and NUMBER not in kinds[:, block[0]]
        names = [strips[at].name for at in block[labelled:]]
        if not any(names) or (labelled and not any(map(role_of, names))):
            side.update(columns)
    return side
