"""Long tables, in which columns of words say which item, option or country each row belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.notes import assumption
from longrate.files.cells.grid import Ints
from longrate.files.headings import Purpose, purpose_of, sides_spelt_out
from longrate.files.layout import LineCells
from longrate.files.reader.tables.axes import Axis
from longrate.files.remarks import Remarks
from longrate.files.units import is_unit
from longrate.files.words import option_in, quoted, role_of, subject


@dataclass(eq=False)
class _Key:
    """A column that describes the rows."""

    name: str
    texts: list[str]

    @cached_property
    def purpose(self) -> Purpose | None:
        values, declared = set(self.texts) - {""}, purpose_of(self.name)
        if declared in ("option", "country", "unit") or len(values) > 200 or not values:
            return declared
        if all(role_of(value) and not subject(value) for value in values):
            return "type"
        if declared is None and all(map(is_unit, values)):
            return "unit"
        return "option" if all(option_in(value) == value for value in values) else declared

    @property
    def codes(self) -> Ints:
        seen: dict[str, int] = {}
        return np.array([seen.setdefault(text.casefold(), len(seen)) for text in self.texts], dtype=np.intp)

    def fill_down(self) -> None:
        for at in range(1, len(self.texts)):
            self.texts[at] = self.texts[at] or self.texts[at - 1]


def split_by_keys(
    axis: Axis,
    years: Floats,
    values: list[LineCells],
    described: list[LineCells],
    flows: bool,
    remarks: Remarks,
) -> list[LineCells]:
    """One line for each column of `values` and each item that the `described` columns tell apart."""
    keys = [_Key(line.name, _texts(axis, line.column)) for line in described]
    for key in keys:
        key.texts = sides_spelt_out(key.texts) if purpose_of(key.name) == "type" else key.texts
    for country in [key for key in keys if key.purpose == "country"][:1]:
        for key in keys:  # Codes that go one for one with the countries are other names for them.
            pairs = set(zip(key.texts, country.texts, strict=True))
            if key.purpose == "code" and len(pairs) == len(set(country.texts)) <= 2 * len(set(key.texts)):
                key.purpose = "country"
    used = _keys_needed(keys, years, flows and len(values) == 1, flows, remarks)
    for key, line in zip(keys, described, strict=True):
        if key not in used:
            remarks.set_aside(quoted(key.name) if key.name else axis.grid.column_name(line.column), "words")
    if not used:
        return values
    groups = _groups([key.codes for key in used if key.purpose != "unit"], len(years))
    order = np.argsort(groups, kind="stable")
    lines = []
    for positions in sorted(np.split(order, np.flatnonzero(np.diff(groups[order])) + 1), key=lambda p: p[0]):

        def said(*purposes: Purpose | None, positions: Ints = positions) -> list[str]:
            return [text for key in used if key.purpose in purposes if (text := key.texts[positions[0]])]

        units = {key.texts[at] for key in used if key.purpose == "unit" for at in positions} - {""}
        item = " ".join(said("item", None, "code") or said("type"))
        for line in values:
            alone = len(values) == 1 and item
            lines.append(
                replace(
                    line,
                    name=item if alone else f"{item} {line.name}".strip(),
                    positions=positions,
                    name_row=None,
                    sections=(*line.sections, line.name) if alone else line.sections,
                    aliases=(line.name, *said("item", None, "code"), *line.aliases),
                    type=" ".join(said("type")) if alone or not role_of(line.name) else "",
                    unit="; ".join(sorted(units)) or line.unit,
                    option=" ".join(said("option")),
                    countries=tuple(sorted(said("country"), key=lambda name: len(name) <= 3)),
                )
            )
    return lines


def _keys_needed(keys: list[_Key], years: Floats, ledger: bool, flows: bool, remarks: Remarks) -> list[_Key]:
    """The keys that always matter, and then as many others as it takes to leave no time repeated."""
    times = np.unique(years, return_inverse=True)[1]

    def repeats(chosen: Sequence[_Key]) -> int:
        groups = _groups([times, *(key.codes for key in chosen if key.purpose != "unit")], len(years))
        return len(years) - len(np.unique(groups))

    always = ("option", "country", "unit", "type") if flows else ("option", "country", "unit")
    used = [key for key in keys if key.purpose in always and (key.purpose != "type" or ledger)]
    for key in used:
        if key.purpose == "type" and not all(key.texts) and not repeats([]):
            fact = f"A blank under {quoted(key.name)} is read as the entry above it."
            remarks.notes.append(assumption("blanks", fact, "Fill in each blank."))
        if key.purpose != "unit" and purpose_of(key.name) != "code":
            key.fill_down()
    if ledger or (not flows and any(key.purpose == "country" for key in used)):
        # One column of amounts, whose rows are named: the names decide their sides, repeated times or not.
        named = [key for key in keys if key.purpose == "item" or (ledger and key.purpose is None)]
        named = [key for key in named if key.purpose or any(map(role_of, set(key.texts)))]
        for key in [key for key in named if all(key.texts) or not repeats(used)][:1]:
            used.append(key)
            if flows and not all(key.texts) and "cost" in map(role_of, set(key.texts)):
                fact = f"Amounts with a blank under {quoted(key.name)} count as written."
                remarks.notes.append(assumption("blanks", fact, "Name each of them."))
    for purpose in ("item", "type", None, "code"):
        for key in keys:
            if key.purpose == purpose and key not in used and key.texts[0] and (before := repeats(used)):
                key.fill_down()
                if repeats([*used, key]) < before and (
                    purpose in ("item", "type") or len(set(key.texts)) < len(years)
                ):
                    used.append(key)
    return [key for key in keys if key in used]


def _groups(codes: list[Ints], size: int) -> Ints:
    groups = np.zeros(size, dtype=np.intp)
    for each in codes:
        groups = np.unique(groups * (size + 1) + each, return_inverse=True)[1]
    return groups


def _texts(axis: Axis, column: int) -> list[str]:
    grid = axis.grid
    written, plain = grid.cells[axis.rows, column].tolist(), grid.plain[axis.rows, column].tolist()
    cells = [number if cell is None else cell for cell, number in zip(written, plain, strict=True)]
    rows = dict(zip(cells, axis.rows.tolist(), strict=True))
    shown = {cell: grid.text(row, column) for cell, row in rows.items()}
    return [shown[cell] for cell in cells]
