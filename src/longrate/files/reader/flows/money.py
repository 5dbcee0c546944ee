"""Each line's unit of money, and whether its prices are real or nominal."""

import re
from itertools import takewhile

import numpy as np

from longrate.core.errors import InputError
from longrate.files.cells.grid import BLANK, NUMBER, TEXT, Grid
from longrate.files.extract.amounts import currencies
from longrate.files.flow_lines import Doubt, Reason
from longrate.files.layout import Layout
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.flows.units_by_totals import is_total, settle_by_totals
from longrate.files.units import (
    Money,
    currency_sign,
    is_price,
    is_unit,
    money_in,
    odd_scale,
    says_nominal,
    scale_of,
    units_in,
    without_prices,
)
from longrate.files.words import listed, option_in, quoted, words

_UNLESS = r"(?i)\b(unless|except|sauf|sofern|soweit|wenn nicht|falls nicht|salvo|excepto)\b"
_GENERAL = (
    r"(?i)\b(all|figures|amounts|values|units?|tou(te)?s|montants|alle|angaben|beträge"
    r"|tod[ao]s|cifras|importes)\b"
)


def read_units(table: Layout, entries: list[Entry], wanted: set[Entry]) -> None:
    """Give each entry the unit and the prices that it declares, or else the table's. Doubt any guess."""
    around = _around(table)
    stated = [unit for text in around if not is_price(text) for unit in units_in(text)]
    shared = max(stated, key=lambda unit: unit.scale > 1, default=None)
    for entry in entries:
        _read_headings(entry, entry in wanted)
    if any("MM" in entry.money.text for entry in entries if entry.money):  # Beside it, M may be a thousand.
        for entry in (x for x in entries if x.money and re.search("(?<![A-Z])M(?![A-Za-z])", x.money.text)):
            _assume_odd(entry, "M", entry.money)
    if shared and shared.scale > 1:
        _weigh_bare_currencies(entries, shared, any(re.search(_UNLESS, text) for text in around))
    rival = next((x for x in stated if shared and x.scale not in (1, shared.scale)), None)
    odd = next(filter(None, map(odd_scale, around)), "")
    for entry in (entry for entry in entries if not entry.own_unit):
        if shared and shared.scale > 1:
            _assume(
                entry, shared, f"The titles name both {shared.text} and {rival.text}" if rival else "", rival
            )
        elif odd:
            _assume_odd(entry, odd, shared)
    divided = {entry: shown for entry in entries if (shown := _read_format(entry, entry in wanted))}
    if divided:
        _weigh_undivided([entry for entry in entries if entry not in divided], *next(iter(divided.items())))
    _fill_in(entries, shared)
    settle_by_totals(entries)
    prices = {said for said in map(says_nominal, around) if said is not None}
    nearest = next((said for said in map(says_nominal, table.titles[:1]) if said is not None), None)
    for entry in entries:
        entry.unit_doubt = entry.unit_doubt if entry.amounts.any() else None
        entry.own_unit = entry.own_unit and not entry.unit_doubt
        entry.currency = entry.currency or (entry.money.currency if entry.money else "")
        if entry.nominal is None:
            entry.nominal = next(iter(prices)) if len(prices) == 1 else nearest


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
    sheet = grid.turned() if grid.across else grid  # Its head may speak for every table below.
    rows = range(len(sheet.kinds))
    head, foot = (_texts_until_numbers(sheet, end[:10]) for end in (rows, rows[::-1]))
    over_options = takewhile(lambda text: not option_in(text), head if any(map(option_in, head)) else ())
    said = [*over_options, *filter(is_unit, head), *(x for x in (*head, *foot) if re.search(_GENERAL, x))]
    return around + [text for text in said if units_in(text)]


def _texts_until_numbers(sheet: Grid, rows: range) -> list[str]:
    """The titles and notes in some rows: texts that stand alone, or name options."""
    clear = takewhile(lambda row: NUMBER not in sheet.kinds[row], rows)
    firsts = ((row, sheet.text(row, int((sheet.kinds[row] != BLANK).argmax()))) for row in clear)
    return [text for row, text in firsts if np.count_nonzero(sheet.kinds[row]) == 1 or option_in(text)]


def _assume(entry: Entry, unit: Money | None, because: str = "", otherwise: Money | None = None) -> None:
    entry.money = unit
    if otherwise:
        taken = f"in {unit.text}" if unit else "as written"
        entry.unit_doubt = Doubt("unit", f"{because}. The amounts are taken {taken}.", otherwise)


def _assume_odd(entry: Entry, word: str, unit: Money | None) -> None:
    scales = {"m": (1e6, 1.0 if word == "m" else 1e3), "b": (1e9, 1e12)}.get(word[0].lower(), (1.0, 1e6))
    likely, other = (Money.of(unit.currency if unit else "", scale) for scale in scales)
    _assume(entry, likely, f"It is not clear what scale {quoted(word)} means", other)


def _read_headings(entry: Entry, wanted: bool) -> None:
    line, grid = entry.cells, entry.table.grid
    own = [line.unit, line.name, *reversed(line.sections)]
    if len({money_in(unit) for unit in line.unit.split("; ")}) > 1 and wanted:
        raise InputError(f"{grid.name}: {entry.shown} is in {line.unit}. Give each line one unit.")
    signs = set(map(currency_sign, currencies(grid, entry.table.rows(line), line.column)))
    if len(signs) > 1 and wanted:
        raise InputError(f"{grid.name}: {entry.shown} mixes {' and '.join(sorted(signs))}. Convert to one.")
    entry.money = unit = next(filter(None, map(money_in, own)), None)
    named = (each for text in own[:2] if not is_price(text) for each in units_in(text))
    if unit and (rival := next((x for x in named if x.scale not in (1, unit.scale)), None)):
        _assume(entry, unit, f"{entry.shown} is headed both {unit.text} and {rival.text}", rival)
    elif (not unit or unit.scale == 1) and (odd := next(filter(None, map(odd_scale, own)), "")):
        _assume_odd(entry, odd, unit)
    entry.own_unit = entry.money is not None
    entry.currency = max(signs, default=unit.currency if unit else "")
    entry.nominal = next((said for said in map(says_nominal, [*own, line.type]) if said is not None), None)


def _weigh_bare_currencies(entries: list[Entry], shared: Money, unless: bool) -> None:
    """In a table of thousands, "Cost (£)" may give a unit of its own, or only the currency."""
    bare = {x: x.money for x in entries if x.money and x.money.scale == 1 and not x.unit_doubt}
    only_currency = not shared.currency and all(entry in bare for entry in entries if entry.money)
    for entry, own in bare.items():
        because = f"The table is in {shared.text}, but some headings say only {own.text}"
        if len(bare) == len(entries) or (only_currency and not unless):
            entry.own_unit = False
            _assume(entry, shared, because, None if only_currency else own)
        elif not unless:
            _assume(entry, own, because, shared)


def _read_format(entry: Entry, wanted: bool) -> Money | None:
    """Weigh a line's number formats against its headings. Both name the unit of what a cell shows.

    Returns that unit, if the cells hold their amounts in a smaller one.
    """
    grid, rows, column = entry.table.grid, entry.table.rows(entry.cells), entry.cells.column
    if grid.displays is None:
        return None
    rows = rows[grid.plain[rows, column] != 0] if entry.amounts.any() else rows[:1]
    displays = sorted(set(grid.displays[rows, column].tolist()) - {None})
    if displays and all(is_price(x.text) or (is_unit(x.text) and not money_in(x.text)) for x in displays):
        entry.question("money", f"is counted, though its cells are formatted as {displays[0].text}", "ignore")
        return None
    shown = {each: money_in(each.text) or Money.of("", scale_of(each.text)) for each in displays}
    signs = sorted({unit.currency for unit in shown.values()} - {""})
    said = entry.money
    currency = entry.currency or (said.currency if said else "") or "".join(signs[:1])
    held = {}
    for display, unit in shown.items():
        label = unit.scale if unit.scale > 1 else said.scale if said else 1.0
        if unit.scale > 1 or (said and display.divisor > 1):
            held[max(label / display.divisor, 1.0)] = label, display.divisor
    if len(held) > 1 and wanted:
        raise InputError(
            f"{grid.name}: the number formats of {entry.shown} show several units. Give each line one unit."
        )
    entry.currency = currency
    for scale, (label, divisor) in held.items():
        unit = Money.of(currency, scale)
        if said and entry.own_unit and said.scale not in (label, scale):
            because = (
                f"{entry.shown} is headed {said.text}, but formatted as {Money.of(currency, label).text}"
            )
            _assume(entry, *((said, because, unit) if said.scale > 1 else (unit, because, said)))
        elif not said or said.scale != scale:
            entry.money, entry.own_unit, entry.unit_doubt = unit, True, None
        if 1 < label < divisor:
            _assume(entry, said, f"The format of {entry.shown} divides by more than its unit", unit)
    if other := next((sign for sign in signs if sign != currency), None):
        scale = entry.money.scale if entry.money else 1.0
        because = f"{entry.shown} has cells formatted as {other}"
        _assume(entry, Money.of(currency, scale), because, Money.of(other, scale))
    return next((Money.of(currency, label) for scale, (label, _) in held.items() if label > scale), None)


def _weigh_undivided(entries: list[Entry], divided: Entry, shown: Money) -> None:
    """Beside a line that only displays millions, a plain number may be in millions or in ones."""
    because = f"{divided.shown} is only displayed in {shown.text}, and other lines are not formatted so"
    for entry in entries:
        grid, rows = entry.table.grid, entry.table.rows(entry.cells)
        own = (
            set(grid.displays[rows, entry.cells.column].tolist()) - {None}
            if grid.displays is not None
            else ()
        )
        if entry.own_unit or any(each.divisor > 1 or (each.text and not entry.money) for each in own):
            continue
        if not entry.money:
            _assume(entry, divided.money, because, shown)
        elif entry.money.scale > 1:
            _assume(entry, entry.money, because, divided.money)


def _fill_in(entries: list[Entry], shared: Money | None) -> None:
    """Lines with no unit take the table's. One that they can only borrow from other lines is a guess."""
    own = {entry.money.scale: entry.money for entry in entries if entry.money}
    bare = [entry for entry in entries if not entry.money]
    names = listed([entry.shown for entry in bare if not is_total(entry)] or [x.shown for x in bare])
    for entry in bare:
        if len(own) != 1:
            entry.money = shared
        elif (unit := next(iter(own.values()))).scale == 1:
            entry.money = unit
        else:
            because = f"Some lines are in {unit.text}, but no scale is stated for {names}"
            _assume(entry, unit, because, Money.of(unit.currency, 1.0))


def without_nominal_twins(entries: list[Entry]) -> list[Entry]:
    """Where a line is given in both real and nominal prices, keep the real one."""

    def key(entry: Entry) -> tuple[str, ...]:
        return tuple(w for w in words(without_prices(entry.cells.name)) if w not in ("terms", "price", "in"))

    others = {key(entry) for entry in entries if not entry.nominal}
    twins = [entry for entry in entries if entry.nominal and key(entry) in others]
    for entry in twins:
        entry.set_aside(Reason.NOMINAL_COPY)
    return [entry for entry in entries if entry not in twins]


def on_one_scale(entries: list[Entry]) -> None:
    """Bring the amounts to the smallest of their units, so that totals can be checked."""
    least = min((entry.money.scale for entry in entries if entry.money), default=1.0)
    for entry in entries:
        if entry.money and entry.money.scale > least:
            entry.amounts = entry.amounts * (entry.money.scale / least)


def _footnotes(table: Layout) -> list[str]:
    """The text after the last time, or after the last line where times run across."""
    grid = table.grid.turned() if table.grid.across else table.grid
    last = max(line.column for line in table.lines) if table.grid.across else table.axis.rows[-1]
    if NUMBER in grid.kinds[last + 3 :]:  # Another table follows, and the text may be its own.
        return []
    places = np.argwhere(grid.kinds[last + 1 :] == TEXT)[:20].tolist()
    return [grid.text(last + 1 + row, column) for row, column in places]
