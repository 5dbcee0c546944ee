"""Each line's unit of money, and whether its prices are real or nominal."""

import re
from dataclasses import replace
from itertools import takewhile

import numpy as np

from longrate.core.errors import InputError
from longrate.files.cells.grid import BLANK, NUMBER, TEXT, Grid
from longrate.files.extract.amounts import currencies
from longrate.files.layout import Layout
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.flows.labels import label_of
from longrate.files.reader.flows.unit_formats import read_formats
from longrate.files.reader.flows.units_by_totals import settle_by_totals
from longrate.files.units import (
    Money,
    currency_sign,
    is_price,
    is_unit,
    money_in,
    odd_scale,
    says_nominal,
    units_in,
    without_prices,
)
from longrate.files.vocabularies import pooled
from longrate.files.words import listed, option_in, quoted, words


def read_units(table: Layout, entries: list[Entry]) -> None:
    """Give each entry the unit and the prices that it declares, or else the table's. Doubt any guess."""
    around = _around(table)
    stated = [unit for text in around if not is_price(text) for unit in units_in(text)]
    shared = max(stated, key=lambda unit: unit.scale > 1, default=None)
    for entry in entries:
        _read_headings(entry)
    _weigh_m_beside_mm(entries)
    if shared and shared.scale > 1:
        _weigh_bare_currencies(entries, shared, any(label_of(text).says("unless") for text in around))
        _give_shared_scale(entries, shared, stated)
    elif odd := next(filter(None, map(odd_scale, around)), ""):
        for entry in (entry for entry in entries if not entry.own_unit):
            _assume_odd(entry, odd, shared)
    read_formats(entries)
    _fill_in(entries, shared)
    settle_by_totals(entries)
    _finish(entries, _nominal(table, around))


def _weigh_m_beside_mm(entries: list[Entry]) -> None:
    """Beside MM for a million, M may be a thousand."""
    if any("MM" in entry.money.text for entry in entries if entry.money):
        for entry in (x for x in entries if x.money and re.search("(?<![A-Z])M(?![A-Za-z])", x.money.text)):
            _assume_odd(entry, "M", entry.money)


def _give_shared_scale(entries: list[Entry], shared: Money, stated: list[Money]) -> None:
    rival = next((unit for unit in stated if unit.scale not in (1, shared.scale)), None)
    because = f"The titles name both {shared.text} and {rival.text}" if rival else ""
    for entry in (entry for entry in entries if not entry.own_unit):
        entry.assume_unit(shared, because, rival)


def _nominal(table: Layout, around: list[str]) -> bool | None:
    """What the texts around a table say of its prices. If they disagree, the nearest title decides."""
    stated = set(map(says_nominal, around)) - {None}
    return stated.pop() if len(stated) == 1 else next(map(says_nominal, table.titles), None)


def _finish(entries: list[Entry], nominal: bool | None) -> None:
    for entry in entries:
        if not entry.amounts.any():
            entry.unit_doubt = None
        if entry.unit_doubt:
            entry.own_unit = False
        entry.currency = entry.currency or (entry.money.currency if entry.money else "")
        if entry.nominal is None:
            entry.nominal = nominal


def _around(table: Layout) -> list[str]:
    """The texts that speak for a whole table, nearest first."""
    grid, axis = table.grid, table.axis
    corner = axis.corner if grid.across else [axis.heading]
    alone = [line for line in table.lines if line.unit]
    if len(alone) == 1 and not grid.across:  # A unit that stands by itself above the names.
        above = (grid.text(row, alone[0].column) for row in range(alone[0].name_row or 0))
        corner += {alone[0].unit}.intersection(above)
    around = [*corner[-8:], *table.titles, *_footnotes(table), grid.sheet or ""]
    if any(map(units_in, around)):
        return around
    sheet = grid.upright()  # Its head may speak for every table below.
    rows = range(len(sheet.kinds))
    head, foot = (_texts_until_numbers(sheet, end[:10]) for end in (rows, rows[::-1]))
    over_options: list[str] = []
    if any(map(option_in, head)):
        over_options = list(takewhile(lambda text: not option_in(text), head))
    sheet_wide = [
        *over_options,
        *filter(is_unit, head),
        *(x for x in (*head, *foot) if label_of(x).says("every_amount")),
    ]
    return around + [text for text in sheet_wide if units_in(text)]


def _texts_until_numbers(sheet: Grid, rows: range) -> list[str]:
    """The titles and notes in some rows: texts that stand alone, or name options."""
    clear = takewhile(lambda row: NUMBER not in sheet.kinds[row], rows)
    firsts = ((row, sheet.text(row, int((sheet.kinds[row] != BLANK).argmax()))) for row in clear)
    return [text for row, text in firsts if np.count_nonzero(sheet.kinds[row]) == 1 or option_in(text)]


def _assume_odd(entry: Entry, word: str, unit: Money | None) -> None:
    scales = {"m": (1e6, 1.0 if word == "m" else 1e3), "b": (1e9, 1e12)}.get(word[0].lower(), (1.0, 1e6))
    likely, other = (Money.of(unit.currency if unit else "", scale) for scale in scales)
    entry.assume_unit(likely, f"It is not clear what scale {quoted(word)} means", other)


def _currency_signs(entry: Entry) -> set[str]:
    grid = entry.table.grid
    signs = set(map(currency_sign, currencies(grid, entry.table.rows(entry.cells), entry.cells.column)))
    if len(signs) > 1 and entry.wanted:
        raise InputError(f"{grid.name}: {entry.shown} mixes {' and '.join(sorted(signs))}. Convert to one.")
    return signs


def _read_headings(entry: Entry) -> None:
    line, grid = entry.cells, entry.table.grid
    headings = [line.unit, line.name, *reversed(line.sections)]
    signs = _currency_signs(entry)
    if len({money_in(unit) for unit in line.unit.split("; ")}) > 1 and entry.wanted:
        raise InputError(f"{grid.name}: {entry.shown} is in {line.unit}. Give each line one unit.")
    entry.money = unit = next(filter(None, map(money_in, headings)), None)
    named = (each for text in headings[:2] if not is_price(text) for each in units_in(text))
    if unit and (rival := next((x for x in named if x.scale not in (1, unit.scale)), None)):
        entry.assume_unit(unit, f"{entry.shown} is headed both {unit.text} and {rival.text}", rival)
    elif (not unit or unit.scale == 1) and (odd := next(filter(None, map(odd_scale, headings)), "")):
        _assume_odd(entry, odd, unit)
    entry.own_unit = entry.money is not None
    entry.currency = max(signs, default=unit.currency if unit else "")
    entry.nominal = next(
        (stated for stated in map(says_nominal, [*headings, line.type]) if stated is not None), None
    )


def _weigh_bare_currencies(entries: list[Entry], shared: Money, unless: bool) -> None:
    """In a table of thousands, "Cost (£)" may give a unit of its own, or only the currency."""
    bare = {x: x.money for x in entries if x.money and x.money.scale == 1 and not x.unit_doubt}
    only_currency = not shared.currency and all(entry in bare for entry in entries if entry.money)
    for entry, currency in bare.items():
        because = f"The table is in {shared.text}, but some headings say only {currency.text}"
        if len(bare) == len(entries) or (only_currency and not unless):
            entry.own_unit = False
            entry.assume_unit(shared, because, None if only_currency else currency)
        elif not unless:
            entry.assume_unit(currency, because, shared)


def _fill_in(entries: list[Entry], shared: Money | None) -> None:
    """Lines with no unit take the table's. One that they can only borrow from other lines is a guess."""
    by_scale = {entry.money.scale: entry.money for entry in entries if entry.money}
    bare = [entry for entry in entries if not entry.money]
    names = listed([entry.shown for entry in bare if not entry.is_named_as_sum] or [x.shown for x in bare])
    for entry in bare:
        if len(by_scale) != 1:
            entry.money = shared
        elif (unit := next(iter(by_scale.values()))).scale == 1:
            entry.money = unit
        else:
            because = f"Some lines are in {unit.text}, but no scale is stated for {names}"
            entry.assume_unit(unit, because, Money.of(unit.currency, 1.0))


def nominal_copies(entries: list[Entry]) -> list[Entry]:
    """The lines in nominal prices that are also given in real ones."""

    def key(entry: Entry) -> tuple[str, ...]:
        return tuple(
            x for x in words(without_prices(entry.cells.name)) if x not in pooled("lines", "price_fillers")
        )

    if not any(entry.nominal for entry in entries):
        return []
    others = {key(entry) for entry in entries if not entry.nominal}
    return [entry for entry in entries if entry.nominal and key(entry) in others]


def on_one_scale(entries: list[Entry]) -> list[Entry]:
    """Copies, with their amounts in the smallest of their units, so that sums can be checked."""
    least = min((entry.money.scale for entry in entries if entry.money), default=1.0)

    def scaled(entry: Entry) -> Entry:
        ratio = (entry.scale or entry.money.scale) / least if entry.money else 1.0
        return replace(entry, amounts=entry.amounts if ratio == 1 else entry.amounts * ratio, scale=least)

    return list(map(scaled, entries))


def _footnotes(table: Layout) -> list[str]:
    """The text after the last time, or after the last line where times run across."""
    grid = table.grid.upright()
    last = max(line.column for line in table.lines) if table.grid.across else table.axis.rows[-1]
    if NUMBER in grid.kinds[last + 3 :]:  # Another table follows, and the text may be its own.
        return []
    places = np.argwhere(grid.kinds[last + 1 :] == TEXT)[:20].tolist()
    return [grid.text(last + 1 + row, column) for row, column in places]
