"""Naming the rows of a table whose years run across, from the labels to their left.

The grid is turned, so each of the user's rows is a column here, and each label column a row.
"""

from dataclasses import dataclass

import numpy as np

from longrate.files.cells.grid import BLANK, BROKEN, MARK, NUMBER, TEXT, Grid, Ints
from longrate.files.headings import Purpose, purpose_of, sides_spelt_out
from longrate.files.layout import LineCells
from longrate.files.reader.tables.axes import Axis
from longrate.files.reader.tables.cases import names_a_case
from longrate.files.remarks import Remarks
from longrate.files.units import is_unit
from longrate.files.words import (
    is_total,
    option_in,
    plain_letters,
    quoted,
    role_of,
    subject,
    vocabulary,
    words,
)

_SECTIONS = vocabulary("savings income receipts recettes economies einnahmen einsparungen ingresos ahorros")
"""Alone, these head a section. "Revenue" may head costs, and "Grant" may be an empty line among them."""


def row_lines(
    axis: Axis, columns: list[int], remarks: Remarks, names_at: int | None = None, within: range | None = None
) -> tuple[list[LineCells], list[int]]:
    """The lines of the table, and the label columns that describe them. `names_at` is the user's choice."""
    grid, positions = axis.grid, np.arange(len(axis.rows))
    kinds = grid.block(axis.rows, columns)
    valued = ((kinds == NUMBER) | (kinds == MARK) | (kinds == BROKEN)).sum(axis=0) > 0
    filled = (kinds != BLANK).sum(axis=0)
    with_values = [c for c, has in zip(columns, valued, strict=True) if has]
    labels = _Labels.of(axis, within or range(len(grid.kinds)), columns, with_values, names_at)
    if labels.item is None and within and within.start:  # It shares the names of the table on its left.
        labels = _Labels.of(axis, range(within.stop), columns, with_values, names_at)
    outline = _Outline(remarks)
    # A first row without amounts is a heading only in a table that shows other signs of sections.
    names = [labels.line(column, positions).name for column in columns]
    signs = [name for name, has in zip(names, valued, strict=True) if name and (not has or is_total(name))]
    lines, spaced = [], len(signs) > 1
    for column, has_values, count in zip(columns, valued.tolist(), filled.tolist(), strict=True):
        line = labels.line(column, positions)
        texts = [grid.text(row, column) for row in axis.rows[:3]] if count and not has_values else []
        # A row of words is a line if its name takes a side: its amounts are then refused, not skipped.
        if has_values or (count > 1 and role_of(line.name) and not any(map(is_unit, texts))):
            line.sections = (*outline.over(line.name), *line.sections)
            line.empty_above = outline.open_costs
            lines.append(line)
        elif line.countries:
            pass
        elif name := line.name or (max(texts, default="") if count == 1 else ""):
            outline.meet(name, set_off=spaced or labels.outdented(column))
        spaced = not grid.kinds[:, column].any() or (has_values and is_total(line.name))
    for line in lines[len(lines) - outline.since_unclosed :]:
        line.empty_above = outline.unclosed
    return lines, list(labels.purposes)


@dataclass(frozen=True)
class _Labels:
    grid: Grid
    purposes: dict[int, Purpose | None]
    item: int | None  # The label column that names the lines.
    texts: dict[int, dict[int, str]]

    @classmethod
    def of(
        cls, axis: Axis, within: range, columns: list[int], valued: list[int], names_at: int | None
    ) -> "_Labels":
        grid = axis.grid
        purposes: dict[int, Purpose | None] = {}
        texts, variety = {}, {}
        for row in (*range(within.start, axis.rows[0]), *range(axis.rows[-1] + 1, within.stop)):
            purpose, kinds = purpose_of(grid.text(row, axis.column)), grid.kinds[row, columns]
            wordy = (kinds == TEXT).sum() > (kinds == NUMBER).sum()
            before = row < axis.rows[0] or not purposes  # With none on the left, names may be on the right.
            if row != names_at and not ((purpose or wordy) and (before or purpose) and kinds.any()):
                continue
            texts[row] = {column: grid.text(row, column) for column in columns}
            if purpose == "type":
                texts[row] = dict(zip(columns, sides_spelt_out(list(texts[row].values())), strict=True))
            values = {texts[row][column] for column in valued} - {""}
            if purpose is None and values and 2 * sum(map(is_unit, values)) > len(values):
                purpose = "unit"
            if purpose is None and len(values) > 1 and all(option_in(v) == v for v in values):
                purpose = "option"
            purposes[row], variety[row] = purpose, len(values)
        for top, left, _, right in grid.merged:
            if top in texts:
                texts[top].update(
                    {c: grid.text(top, left) for c in range(left, right + 1) if c in texts[top]}
                )

        def fitness(row: int) -> tuple[bool, bool, bool, int, int]:
            coded = any(text[:1].isalpha() and text[1:2].isdigit() for text in texts[row].values())
            heads = len(valued) >= 2 * variety[row] > 2 and any(map(names_a_case, set(texts[row].values())))
            return purposes[row] == "item", not coded, not heads, variety[row], -row

        names = [
            row for row, purpose in purposes.items() if purpose in (None, "item", "type") and variety[row]
        ]
        item = names_at if names_at in texts else max(names, key=fitness, default=None)
        for row, purpose in purposes.items():  # A group is often named on its first row alone.
            if purpose in ("option", "country") or (purpose in (None, "type") and row < (item or 0)):
                group = ""
                for column in columns:
                    if texts[row][column] or not grid.kinds[:, column].any():
                        named = item is None or texts[item][column] or purpose in ("option", "country")
                        group = (
                            texts[row][column] if named or (purpose == "type" and texts[row][column]) else ""
                        )
                    elif column in valued:
                        texts[row][column] = group
        return cls(grid, purposes, item, texts)

    def outdented(self, column: int) -> bool:
        return self.item is not None and not self.texts[self.item][column]

    def line(self, column: int, positions: Ints) -> LineCells:
        def said(*purposes: Purpose | None) -> list[str]:
            rows = (row for row, purpose in self.purposes.items() if purpose in purposes and row != self.item)
            return [text for row in rows if (text := self.texts[row][column])]

        name = "" if self.item is None else self.texts[self.item][column]
        left = [
            self.texts[row][column] for row, p in self.purposes.items() if not p and row < (self.item or 0)
        ]
        sections = [text for text in left if text]
        if not name and (others := said(None, "item", "type")):
            name, sections = others[-1], sections[:-1]
        return LineCells(
            name,
            column,
            positions,
            tuple(sections),
            aliases=tuple(said(None, "item", "code")),
            type=" ".join(said("type")) or next((t for t in said(None) if role_of(t) and not subject(t)), ""),
            unit=" ".join(said("unit")),
            option=" ".join(said("option")),
            countries=tuple(said("country")),
            name_row=self.item,
        )


class _Outline:
    """The section headings in force. A row with a name and no amounts is a heading, or an empty line."""

    def __init__(self, remarks: Remarks) -> None:
        self.remarks = remarks
        self.option = ""
        self.after_capital = False
        self.unclosed = ""  # An empty line that may start the other side, with no heading or total after it.
        self.since_unclosed = 0  # How many lines have followed it.
        self.open_costs = ""  # An empty line named as a cost, under no heading, until a line takes a side.
        self.current: list[str] = []
        self.pending: list[str] = []

    def meet(self, name: str, *, set_off: bool) -> None:
        styled = name.endswith(":") or (name.isupper() and len(name) > 5) or not subject(name)
        side = next(filter(None, map(role_of, reversed(self.current))), None)
        sided = plain_letters(name) in _SECTIONS or name.lower().endswith((" costs", " benefits"))
        styled = styled or (side is not None and sided)
        if set_off or styled or option_in(name) or (self.pending and not role_of(name)):
            self.pending.append(name.rstrip(": "))
        else:
            self.open_costs = name if role_of(name) == "cost" and side is None else ""
            if side and side != (role_of(name) or "benefit"):
                self.unclosed, self.since_unclosed = name, 0
            self.remarks.set_aside(quoted(name), "no amounts")

    def over(self, name: str) -> tuple[str, ...]:
        """The headings over the next line."""
        if self.pending or is_total(name):
            self.unclosed, self.since_unclosed = "", 0
        self.since_unclosed += bool(self.unclosed)
        if self.pending or is_total(name) or role_of(name):
            self.open_costs = ""
        for heading in [heading for heading in self.pending if option_in(heading)]:
            self.option, self.current = heading, []
            self.pending.remove(heading)
        if self.pending:
            # A lone heading takes the place of the innermost one, unless it starts another side.
            first, among_costs = self.pending[0], len(self.current) > 1 and role_of(self.current[0]) == "cost"
            if among_costs and words(first) == ("revenue",) and self.after_capital:
                first += " costs"  # Public accounts divide their costs into capital and revenue.
            keeps = len(self.pending) == 1 and role_of(first) in (None, "cost" if among_costs else None)
            self.current = [*(self.current[:-1] if keeps else ()), first, *self.pending[1:]]
            self.after_capital = "capital" in words(self.current[-1])
            self.pending = []
        sections = tuple(filter(None, (self.option, *self.current)))
        if is_total(name) and self.current:
            outer = len(self.current) == 1 or (role_of(name) and not subject(name))
            self.current = [] if outer else [self.current[0], ""]
        return sections
