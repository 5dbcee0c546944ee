"""What number formats say of a line's unit. Like headings, they name the unit of what a cell shows."""

from longrate.core.errors import InputError
from longrate.files.reader.flows.entries import Entry
from longrate.files.units import Money, is_price, is_unit, money_in, scale_of


def read_formats(entries: list[Entry]) -> None:
    divided = {entry: displayed for entry in entries if (displayed := _read_format(entry))}
    if divided:
        _weigh_undivided([entry for entry in entries if entry not in divided], *next(iter(divided.items())))


def _read_format(entry: Entry) -> Money | None:
    """Weigh a line's formats against its headings. Returns the unit shown, if cells hold a smaller."""
    grid, rows, column = entry.table.grid, entry.table.rows(entry.cells), entry.cells.column
    if grid.displays is None:
        return None
    rows = rows[grid.floats[rows, column] != 0] if entry.amounts.any() else rows[:1]
    displays = sorted(set(grid.displays[rows, column].tolist()) - {None})
    if displays and all(_is_measure(display.text) for display in displays):
        entry.shown_as = displays[0].text
        return None
    displayed = [(money_in(x.text) or Money.of("", scale_of(x.text)), x.divisor) for x in displays]
    signs = sorted({unit.currency for unit, _ in displayed} - {""})
    entry.currency = entry.currency or (entry.money.currency if entry.money else "") or "".join(signs[:1])
    divided = _weigh_scales(entry, displayed)
    if other := next((sign for sign in signs if sign != entry.currency), None):
        scale = entry.money.scale if entry.money else 1.0
        because = f"{entry.shown} has cells formatted as {other}"
        entry.assume_unit(Money.of(entry.currency, scale), because, Money.of(other, scale))
    return divided


def _is_measure(text: str) -> bool:
    return is_price(text) or (is_unit(text) and not money_in(text))


def _weigh_scales(entry: Entry, displayed: list[tuple[Money, float]]) -> Money | None:
    """Settle a line's scale. `displayed` has each format's unit, and what the format divides by."""
    headed, held = entry.money, {}
    for unit, divisor in displayed:
        label = headed.scale if headed and unit.scale == 1 else unit.scale
        if unit.scale > 1 or (headed and divisor > 1):
            held[max(label / divisor, 1.0)] = label, divisor
    if len(held) > 1 and entry.wanted:
        where = entry.table.grid.name
        raise InputError(
            f"{where}: the number formats of {entry.shown} show several units. Give each line one unit."
        )
    for scale, (label, divisor) in held.items():
        unit = Money.of(entry.currency, scale)
        _weigh_against_heading(entry, headed, unit, Money.of(entry.currency, label))
        if 1 < label < divisor:
            entry.assume_unit(headed, f"The format of {entry.shown} divides by more than its unit", unit)
    return next((Money.of(entry.currency, x) for scale, (x, _) in held.items() if x > scale), None)


def _weigh_against_heading(entry: Entry, headed: Money | None, held: Money, displayed: Money) -> None:
    if headed and entry.own_unit and headed.scale not in (displayed.scale, held.scale):
        because = f"{entry.shown} is headed {headed.text}, but formatted as {displayed.text}"
        taken, other = (headed, held) if headed.scale > 1 else (held, headed)
        entry.assume_unit(taken, because, other)
    elif not headed or headed.scale != held.scale:
        entry.money, entry.own_unit, entry.unit_doubt = held, True, None


def _weigh_undivided(entries: list[Entry], divided: Entry, displayed: Money) -> None:
    """Beside a line that only displays millions, a plain number may be in millions or in ones."""
    because = f"{divided.shown} is only displayed in {displayed.text}, and other lines are not formatted so"
    for entry in entries:
        grid, rows = entry.table.grid, entry.table.rows(entry.cells)
        displays = set()
        if grid.displays is not None:
            displays = set(grid.displays[rows, entry.cells.column].tolist()) - {None}
        if entry.own_unit or any(
            display.divisor > 1 or (display.text and not entry.money) for display in displays
        ):
            continue
        if not entry.money:
            entry.assume_unit(divided.money, because, displayed)
        elif entry.money.scale > 1:
            entry.assume_unit(entry.money, because, divided.money)
