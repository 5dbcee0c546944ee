"""One unit of money for all the lines, and one basis of prices."""

import numpy as np

from longrate.core.errors import InputError
from longrate.core.results import WARNING
from longrate.files.infer.flows.entries import Entry
from longrate.files.infer.strips import Remarks
from longrate.files.infer.tables import Table
from longrate.files.units import (
    Money,
    currency_sign,
    is_price,
    money_in,
    says_nominal,
    without_prices,
)
from longrate.files.words import listed, quoted, words


def read_units(table: Table, entries: list[Entry]) -> None:
    """Give each entry the unit and the prices that its own headings declare, or else the table's."""
    grid, axis = table.grid, table.axis
    corner = [grid.text(row, axis.column) for row in range(axis.rows[0])] if grid.across else [axis.heading]
    around = [*corner[-8:], *table.titles, *table.footnotes, grid.sheet or ""]
    for entry in entries:
        strip = entry.strip
        own = [strip.unit, strip.name, *reversed(strip.sections)]
        if len({money_in(unit) for unit in strip.unit.split("; ")}) > 1:
            raise InputError(f"{grid.name}: {entry.shown} is in {strip.unit}. Give each line one unit.")
        signs = set(map(currency_sign, table.amounts.currencies(table.rows(strip), strip.column)))
        if len(signs) > 1:
            raise InputError(
                f"{grid.name}: {entry.shown} mixes {' and '.join(sorted(signs))}. Convert to one."
            )
        entry.money = next(filter(None, map(money_in, own)), None)
        entry.currency = max(signs, default=entry.money.currency if entry.money else "")
        entry.nominal = next(
            (said for said in map(says_nominal, [*own, strip.type]) if said is not None), None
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
        entry.money = entry.money or shared
        entry.currency = entry.currency or (entry.money.currency if entry.money else "")
        if entry.nominal is None:
            entry.nominal = next(iter(prices)) if len(prices) == 1 else nearest


def without_nominal_twins(entries: list[Entry], remarks: Remarks) -> list[Entry]:
    """Where a line is given in both real and nominal prices, keep the real one."""

    def key(entry: Entry) -> tuple[str, ...]:
        return tuple(w for w in words(without_prices(entry.strip.name)) if w not in ("terms", "price", "in"))

    others = {key(entry) for entry in entries if not entry.nominal}
    twins = [entry for entry in entries if entry.nominal and key(entry) in others]
    for entry in twins:
        remarks.set_aside(entry.shown, "the same line in nominal prices")
    return [entry for entry in entries if entry not in twins]


def to_one_unit(entries: list[Entry], where: str, remarks: Remarks) -> Money | None:
    """Bring lines in thousands and in millions to the smaller unit. Two currencies are refused."""
    currencies = {entry.currency: entry for entry in entries if entry.currency}
    if len(currencies) > 1:
        (one, first), (other, second), *_ = currencies.items()
        raise InputError(
            f"{where}: {first.shown} is in {one} and {second.shown} is in {other}. Convert them to one "
            "currency, or choose the lines with --column."
        )
    units = sorted((entry.money for entry in entries if entry.money), key=lambda unit: unit.scale)
    if not units:
        return next((Money(sign, sign, 1.0) for sign in currencies), None)
    larger = [entry for entry in entries if entry.money and entry.money.scale > units[0].scale]
    if larger and (bare := next((entry for entry in entries if not entry.money), None)):
        raise InputError(
            f"{where}: lines are in {units[0].text} and in {units[-1].text}, and {bare.shown} has no unit. "
            "Put its unit in its name."
        )
    for entry in larger:
        if entry.money:
            entry.amounts = np.multiply(entry.amounts, entry.money.scale / units[0].scale)
        entry.money = units[0]
    if larger:
        names = listed(dict.fromkeys(entry.shown for entry in larger))
        remarks.notes.append(f"{WARNING}The units differ. Converted to {quoted(units[0].text)}: {names}.")
    return units[0]


def price_basis(entries: list[Entry], remarks: Remarks) -> bool | None:
    said = {entry.nominal: entry for entry in entries if entry.nominal is not None}
    if len(said) > 1:
        remarks.notes.append(
            f"{WARNING}{said[True].shown} is in nominal prices and {said[False].shown} is in real prices. "
            "One curve cannot be right for both."
        )
    return next(iter(said)) if len(said) == 1 else None
