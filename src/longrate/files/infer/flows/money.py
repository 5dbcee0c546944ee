"""Each line's unit of money, and whether its prices are real or nominal."""

import numpy as np

from longrate.core.errors import InputError
from longrate.files.cells.grid import NUMBER, TEXT
from longrate.files.extract.amounts import currencies
from longrate.files.infer.flows.entries import Entry
from longrate.files.layout import Layout
from longrate.files.units import (
    currency_sign,
    is_price,
    money_in,
    says_nominal,
    without_prices,
)
from longrate.files.words import words


def read_units(table: Layout, entries: list[Entry], wanted: set[Entry]) -> None:
    """Give each entry the unit and the prices that its own headings declare, or else the table's."""
    grid, axis = table.grid, table.axis
    corner = [grid.text(row, axis.column) for row in range(axis.rows[0])] if grid.across else [axis.heading]
    around = [*corner[-8:], *table.titles, *_footnotes(table), grid.sheet or ""]
    for entry in entries:
        line = entry.cells
        own = [line.unit, line.name, *reversed(line.sections)]
        if len({money_in(unit) for unit in line.unit.split("; ")}) > 1 and entry in wanted:
            raise InputError(f"{grid.name}: {entry.shown} is in {line.unit}. Give each line one unit.")
        signs = set(map(currency_sign, currencies(grid, table.rows(line), line.column)))
        if len(signs) > 1 and entry in wanted:
            raise InputError(
                f"{grid.name}: {entry.shown} mixes {' and '.join(sorted(signs))}. Convert to one."
            )
        entry.money = next(filter(None, map(money_in, own)), None)
        entry.currency = max(signs, default=entry.money.currency if entry.money else "")
        entry.nominal = next(
            (said for said in map(says_nominal, [*own, line.type]) if said is not None), None
        )
    units = {entry.money.scale: entry.money for entry in entries if entry.money}
    stated = [unit for text in around if not is_price(text) and (unit := money_in(text))]
    shared = max(stated, key=lambda unit: unit.scale > 1, default=None)
    if shared and shared.scale > 1 and set(units) == {1.0}:  # "Cost (£)" under "All figures in thousands".
        for entry in entries:
            entry.money = None
    elif len(units) == 1 and not (shared and shared.scale > 1 and shared in map(money_in, corner)):
        shared = next(iter(units.values()))
    prices = {said for said in map(says_nominal, around) if said is not None}
    nearest = next((said for said in map(says_nominal, table.titles[:1]) if said is not None), None)
    for entry in entries:
        entry.money, entry.own_unit = entry.money or shared, entry.money is not None
        entry.currency = entry.currency or (entry.money.currency if entry.money else "")
        if entry.nominal is None:
            entry.nominal = next(iter(prices)) if len(prices) == 1 else nearest


def without_nominal_twins(entries: list[Entry]) -> list[Entry]:
    """Where a line is given in both real and nominal prices, keep the real one."""

    def key(entry: Entry) -> tuple[str, ...]:
        return tuple(w for w in words(without_prices(entry.cells.name)) if w not in ("terms", "price", "in"))

    others = {key(entry) for entry in entries if not entry.nominal}
    twins = [entry for entry in entries if entry.nominal and key(entry) in others]
    for entry in twins:
        entry.set_aside("the same line in nominal prices")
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
