"""Long tables, in which columns of words say which item, option or country each row belongs to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.notes import question
from longrate.files.cells.grid import Ints
from longrate.files.headings import Purpose, purpose_of, sides_in_full
from longrate.files.layout import LineCells
from longrate.files.reader.tables.axis import Axis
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
    keys = _keys(axis, described)
    used = _keys_needed(keys, years, remarks, ledger=flows and len(values) == 1, flows=flows)
    for key, line in zip(keys, described, strict=True):
        if key not in used:
            remarks.set_aside(quoted(key.name) if key.name else axis.grid.column_name(line.column), "words")
    if not used:
        return values
    groups = _groups([key.codes for key in used if key.purpose != "unit"], len(years))
    order = np.argsort(groups, kind="stable")
    items = sorted(np.split(order, np.flatnonzero(np.diff(groups[order])) + 1), key=lambda rows: rows[0])
    return [line for positions in items for line in _lines_of_item(values, used, positions)]


def _keys(axis: Axis, described: list[LineCells]) -> list[_Key]:
    keys = [_Key(line.name, _texts(axis, line.column)) for line in described]
    for key in keys:
        if purpose_of(key.name) == "type":
            key.texts = sides_in_full(key.texts)
    country = next((key for key in keys if key.purpose == "country"), None)
    for key in keys:
        if country and key.purpose == "code" and _are_other_names(key.texts, country.texts):
            key.purpose = "country"
    return keys


def _are_other_names(codes: list[str], countries: list[str]) -> bool:
    """Whether codes go one for one with the countries, as FRA does with France."""
    return len(set(zip(codes, countries, strict=True))) == len(set(countries)) <= 2 * len(set(codes))


def _lines_of_item(values: list[LineCells], keys: list[_Key], positions: Ints) -> Iterator[LineCells]:
    """The part of each column of values that lies in one item's rows."""

    def texts_for(*purposes: Purpose | None) -> list[str]:
        return [text for key in keys if key.purpose in purposes if (text := key.texts[positions[0]])]

    units = {key.texts[at] for key in keys if key.purpose == "unit" for at in positions} - {""}
    item = " ".join(texts_for("item", None, "code") or texts_for("type"))
    is_only_column = len(values) == 1 and item
    for line in values:
        yield replace(
            line,
            name=item if is_only_column else f"{item} {line.name}".strip(),
            positions=positions,
            name_row=None,
            sections=(*line.sections, line.name) if is_only_column else line.sections,
            aliases=(line.name, *texts_for("item", None, "code"), *line.aliases),
            type=" ".join(texts_for("type")) if is_only_column or not role_of(line.name) else "",
            unit="; ".join(sorted(units)) or line.unit,
            option=" ".join(texts_for("option")),
            countries=tuple(sorted(texts_for("country"), key=lambda name: len(name) <= 3)),
        )


def _keys_needed(
    keys: list[_Key], years: Floats, remarks: Remarks, *, ledger: bool, flows: bool
) -> list[_Key]:
    """The keys that always matter, and then as many others as it takes to leave no time repeated.

    A `ledger` has one column of amounts, whose rows' names decide their sides, repeated times or not.
    """
    times = np.unique(years, return_inverse=True)[1]
    always = ("option", "country", "unit", "type") if ledger else ("option", "country", "unit")
    used = [key for key in keys if key.purpose in always]
    for key in used:
        _fill_blanks(key, times, remarks)
    is_panel = not flows and any(key.purpose == "country" for key in used)
    if (ledger or is_panel) and (names := _names_of_rows(keys, ledger, _repeats(times, used) > 0)):
        used.append(names)
        if flows and not all(names.texts) and "cost" in map(role_of, set(names.texts)):
            fact = f"Amounts with a blank under {quoted(names.name)} count as written."
            remarks.notes.append(question("blanks", fact, (), "If that is wrong, name each of them."))
    _add_until_distinct(used, keys, times)
    return [key for key in keys if key in used]


def _fill_blanks(key: _Key, times: Ints, remarks: Remarks) -> None:
    if key.purpose == "type" and not all(key.texts) and not _repeats(times, []):
        fact = f"A blank under {quoted(key.name)} is read as the entry above it."
        remarks.notes.append(question("blanks", fact, (), "If that is wrong, fill in each blank."))
    if key.purpose != "unit" and purpose_of(key.name) != "code":
        key.fill_down()


def _names_of_rows(keys: list[_Key], ledger: bool, repeated: bool) -> _Key | None:
    """The column headed like "Item", or in a ledger any with names such as "Capital cost"."""
    for key in keys:
        names_sides = ledger and key.purpose is None and any(map(role_of, set(key.texts)))
        if (key.purpose == "item" or names_sides) and (all(key.texts) or not repeated):
            return key
    return None


def _add_until_distinct(used: list[_Key], keys: list[_Key], times: Ints) -> None:
    """Add to `used` each key that leaves fewer times repeated, the likeliest keys first."""
    for purpose in ("item", "type", None, "code"):
        for key in keys:
            if key.purpose != purpose or key in used or not key.texts[0]:
                continue
            repeats = _repeats(times, used)
            if not repeats:
                return
            key.fill_down()
            is_remark = purpose in (None, "code") and len(set(key.texts)) == len(times)  # Each differs.
            if not is_remark and _repeats(times, [*used, key]) < repeats:
                used.append(key)


def _repeats(times: Ints, keys: Sequence[_Key]) -> int:
    """How many rows have the same time and keys as an earlier one."""
    groups = _groups([times, *(key.codes for key in keys if key.purpose != "unit")], len(times))
    return len(times) - len(np.unique(groups))


def _groups(codes: list[Ints], size: int) -> Ints:
    """A number for each row, which is the same for rows that agree in all their codes."""
    groups = np.zeros(size, dtype=np.intp)
    for code in codes:
        groups = np.unique(groups * (size + 1) + code, return_inverse=True)[1]
    return groups


def _texts(axis: Axis, column: int) -> list[str]:
    grid = axis.grid
    written, floats = grid.cells[axis.rows, column].tolist(), grid.floats[axis.rows, column].tolist()
    cells = [number if cell is None else cell for cell, number in zip(written, floats, strict=True)]
    rows = dict(zip(cells, axis.rows.tolist(), strict=True))
    texts = {cell: grid.text(row, column) for cell, row in rows.items()}
    return [texts[cell] for cell in cells]
