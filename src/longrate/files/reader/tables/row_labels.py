"""Naming the rows of a table whose years run across, from the labels to their left.

The grid is turned, so each of the user's rows is a column here, and each label column a row.
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from longrate.files.cells.grid import BLANK, BROKEN, MARK, NUMBER, TEXT, Grid, Ints
from longrate.files.headings import Purpose, is_time_heading, mentions, purpose_of, sides_in_full
from longrate.files.layout import LineCells
from longrate.files.reader.tables.axis import Axis
from longrate.files.reader.tables.cases import names_a_case
from longrate.files.reader.tables.outline import Outline
from longrate.files.remarks import Remarks
from longrate.files.units import is_unit
from longrate.files.words import (
    is_total,
    option_in,
    role_of,
    subject,
)

_Texts = dict[int, str]
"""The cells of a column of labels, by the line that each describes."""


def row_lines(
    axis: Axis, columns: list[int], remarks: Remarks, names_at: int | None = None, within: range | None = None
) -> tuple[list[LineCells], list[int]]:
    """The lines of the table, and the label columns that describe them. `names_at` is the user's choice."""
    grid, positions = axis.grid, np.arange(len(axis.rows))
    kinds = grid.block(axis.rows, columns)
    valued = ((kinds == NUMBER) | (kinds == MARK) | (kinds == BROKEN)).sum(axis=0) > 0
    filled = (kinds != BLANK).sum(axis=0)
    headers = np.array([_repeats_times(axis, column) for column in columns], dtype=bool)
    valued &= ~headers
    with_values = [c for c, has in zip(columns, valued, strict=True) if has]
    labels = _LabelColumns.of(axis, within or range(len(grid.kinds)), columns, with_values, names_at)
    if labels.item is None and within and within.start:  # It shares the names of the table on its left.
        labels = _LabelColumns.of(axis, range(within.stop), columns, with_values, names_at)
    rows = [
        _Row(labels.line(column, positions), bool(has_values), int(count), bool(is_header))
        for column, has_values, count, is_header in zip(columns, valued, filled, headers, strict=True)
    ]
    return _under_headings(axis, rows, labels, Outline(remarks)), list(labels.purposes)


class _Row(NamedTuple):
    line: LineCells
    has_values: bool
    filled: int  # How many of its cells under the years hold anything.
    is_header: bool


def _under_headings(
    axis: Axis, rows: list[_Row], labels: "_LabelColumns", outline: Outline
) -> list[LineCells]:
    """The rows that are lines, each with the headings over it."""
    lines, spaced, at_top = [], _has_sections(rows), True
    for line, has_values, filled, is_header in rows:
        if is_header:
            outline.meet_header(line.name)
        elif has_values or _has_words_for_amounts(axis, line, filled):
            line.sections = (*outline.over(line.name), *line.sections)
            line.empty_above = outline.open_costs
            lines.append(line)
        elif name := _heading_in(axis, line, filled):
            outline.meet(name, set_off=spaced or labels.outdented(line.column))
        at_top = at_top and _continues_header(line.name, has_values)
        is_gap = not axis.grid.kinds[:, line.column].any() or (has_values and is_total(line.name))
        spaced = is_gap or is_header or (spaced and at_top)
    for line in lines[len(lines) - outline.since_unclosed :]:
        line.empty_above = outline.unclosed
    return lines


def _has_sections(rows: list[_Row]) -> bool:
    """Whether a table has two rows that are empty or totals. If not, an empty first row is no heading."""
    return sum(not row.has_values or is_total(row.line.name) for row in rows if row.line.name) > 1


def _repeats_times(axis: Axis, column: int) -> bool:
    """Whether a row gives the header's years again, after an empty row or beside a bare "Costs"."""
    grid, name = axis.grid, axis.grid.text(axis.rows[0] - 1, column)
    if any(grid.text(row, column) != grid.text(row, axis.column) for row in axis.rows):
        return False
    starts_section = not grid.kinds[axis.rows, column - 1].any() or (role_of(name) and not subject(name))
    return bool(axis.calendar and len(axis.rows) > 1 and starts_section)


def _continues_header(name: str, has_values: bool) -> bool:
    """Whether a row under the years is part of the header, as one of project years or of factors is."""
    if not name or is_time_heading(name):
        return True
    return has_values and mentions(name, "rows", "parameters", "durations") and not role_of(name)


def _first_texts(axis: Axis, line: LineCells) -> list[str]:
    return [axis.grid.text(row, line.column) for row in axis.rows[:3]]


def _has_words_for_amounts(axis: Axis, line: LineCells, filled: int) -> bool:
    """Whether a row is like "Capex | tbc | tbc", which is then refused, and not skipped."""
    return filled > 1 and bool(role_of(line.name)) and not any(map(is_unit, _first_texts(axis, line)))


def _heading_in(axis: Axis, line: LineCells, filled: int) -> str:
    """The name of a row without amounts, which may stand under the first years."""
    if line.countries:
        return ""
    return line.name or (max(_first_texts(axis, line)) if filled == 1 else "")


@dataclass(frozen=True)
class _LabelColumns:
    """The columns of words beside a table's years, and what each is for."""

    grid: Grid
    purposes: dict[int, Purpose | None]
    item: int | None  # The label column that names the lines.
    texts: dict[int, _Texts]

    @classmethod
    def of(
        cls, axis: Axis, within: range, columns: list[int], valued: list[int], names_at: int | None
    ) -> "_LabelColumns":
        """Read the label columns of the lines in `columns`, of which the `valued` have amounts."""
        grid = axis.grid
        purposes: dict[int, Purpose | None] = {}
        texts, variety = {}, {}
        for row in _label_rows(axis, within, columns, names_at):
            purpose = purpose_of(grid.text(row, axis.column))
            column_texts = [grid.text(row, column) for column in columns]
            if purpose == "type":
                column_texts = sides_in_full(column_texts)
            texts[row] = dict(zip(columns, column_texts, strict=True))
            values = {texts[row][column] for column in valued} - {""}
            purposes[row], variety[row] = purpose or _evident_purpose(values), len(values)
        for top, left, _, right in grid.merged:
            if top in texts:
                texts[top] |= {c: grid.text(top, left) for c in range(left, right + 1) if c in texts[top]}

        def fitness(row: int) -> tuple[bool, bool, bool, bool, int, int]:
            """A key by which the column that names the lines sorts last."""
            coded = any(text[:1].isalpha() and text[1:2].isdigit() for text in texts[row].values())
            heads = len(valued) >= 2 * variety[row] > 2 and any(map(names_a_case, set(texts[row].values())))
            return (
                not _are_letters(texts[row]),
                purposes[row] == "item",
                not coded,
                not heads,
                variety[row],
                -row,
            )

        names = [row for row in purposes if purposes[row] in (None, "item", "type") and variety[row]]
        item = names_at if names_at in texts else max(names, key=fitness, default=None)
        labels = cls(grid, purposes, item, texts)
        for row, purpose in purposes.items():
            if purpose in ("option", "country") or (purpose in (None, "type") and row < (item or 0)):
                labels._fill_groups(row, set(valued))
        return labels

    def _fill_groups(self, row: int, valued: set[int]) -> None:
        """Carry a group's name down from its first line, as far as the next empty line."""
        texts, group = self.texts[row], ""
        for column, text in texts.items():
            if text:
                is_heading = self.purposes[row] is None and self.outdented(column)
                group = "" if is_heading else text
            elif not self.grid.kinds[:, column].any():
                group = ""
            elif column in valued:
                texts[column] = group

    def outdented(self, column: int) -> bool:
        """Whether a row's name stands to the left of the column of names, as a heading's may."""
        return self.item is not None and not self.texts[self.item][column]

    def line(self, column: int, positions: Ints) -> LineCells:
        def texts_for(*purposes: Purpose | None) -> list[str]:
            rows = (row for row, purpose in self.purposes.items() if purpose in purposes and row != self.item)
            return [text for row in rows if (text := self.texts[row][column])]

        name = "" if self.item is None else self.texts[self.item][column]
        left = [
            self.texts[row][column] for row, p in self.purposes.items() if not p and row < (self.item or 0)
        ]
        sections = [text for text in left if text]
        if not name and (others := texts_for(None, "item", "type")):
            name, sections = others[-1], sections[:-1]
        return LineCells(
            name,
            column,
            positions,
            tuple(sections),
            aliases=tuple(texts_for(None, "item", "code")),
            type=" ".join(texts_for("type"))
            or next((t for t in texts_for(None) if role_of(t) and not subject(t)), ""),
            unit=" ".join(texts_for("unit")),
            option=" ".join(texts_for("option")),
            countries=tuple(texts_for("country")),
            name_row=self.item,
        )


def _label_rows(axis: Axis, within: range, columns: list[int], names_at: int | None) -> list[int]:
    """The columns beside the years that hold words. Names are on the right only if none are on the left."""
    grid, rows = axis.grid, list[int]()
    for row in (*range(within.start, axis.rows[0]), *range(axis.rows[-1] + 1, within.stop)):
        kinds = grid.kinds[row, columns]
        is_headed_as_labels = purpose_of(grid.text(row, axis.column)) is not None and kinds.any()
        is_mostly_words = (kinds == TEXT).sum() > (kinds == NUMBER).sum()
        may_hold_names = row < axis.rows[0] or not rows
        if row == names_at or is_headed_as_labels or (is_mostly_words and may_hold_names):
            rows.append(row)
    return rows


def _evident_purpose(texts: set[str]) -> Purpose | None:
    """What a column of labels with no heading is for: "£m", "£m", "MWh" are units."""
    if 2 * sum(map(is_unit, texts)) > len(texts):
        return "unit"
    return "option" if len(texts) > 1 and all(option_in(text) == text for text in texts) else None


def _are_letters(texts: _Texts) -> bool:
    """Whether most lines are only lettered in a column, as A, B and C = A + B."""
    lettered = [re.fullmatch(r"\(?[A-Za-z]\)?\.?( ?=.*)?", text) for text in texts.values() if text]
    return 2 * sum(map(bool, lettered)) > len(lettered)
