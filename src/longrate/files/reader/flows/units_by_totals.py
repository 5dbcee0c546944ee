"""What a total that adds up says about the units of its parts."""

from collections.abc import Iterator

import numpy as np

from longrate.core.arrays import Floats
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.sums import MOST_COMPARED, adds_up
from longrate.files.units import Money

_USUAL_SCALES = (1.0, 1e3, 1e6, 1e9)


def settle_by_totals(entries: list[Entry]) -> None:
    """Lines in doubt are in the one scale with which a total adds up, if it also holds a sure line."""
    if len(entries) > MOST_COMPARED or not any(x.money and x.money.scale > 1 for x in entries):
        return
    if all(entry.money and not entry.unit_doubt for entry in entries):
        return
    totals = [
        entry for entry in entries if entry.amounts.any() and entry.cells.name and entry.is_named_as_sum
    ]
    for total in totals * 2:  # One total may settle a part of another.
        for parts, signs in _possible_parts(total, entries, totals):
            _settle([total, *parts], signs)


def _settle(group: list[Entry], signs: list[int]) -> None:
    """Give one scale to the unsure lines of a `group`, which is a total and then its possible parts."""
    unsure = [entry for entry in group if entry.unit_doubt or not entry.money]
    if not 0 < len(unsure) < len(group):
        return
    known = np.array([np.nan if x in unsure or not x.money else x.money.scale for x in group])
    amounts = np.array([entry.amounts for entry in group]) * np.r_[1, signs][:, None]
    fitting = [x for x in _USUAL_SCALES if _needs_every_part(amounts, np.nan_to_num(known, nan=x))]
    if len(fitting) == 1:
        for entry in unsure:
            entry.money = _unit_of_scale(fitting[0], [entry, *group])
            entry.own_unit, entry.unit_doubt = False, None


def _unit_of_scale(scale: float, lines: list[Entry]) -> Money:
    """The unit of a scale, as one of some lines writes it if any does."""
    units = [line.money for line in lines if line.money]
    return next((x for x in units if x.scale == scale), Money.of(max(x.currency for x in units), scale))


def _possible_parts(
    total: Entry, entries: list[Entry], totals: list[Entry]
) -> Iterator[tuple[list[Entry], list[int]]]:
    """The runs of lines just before a total or just after it, added as written or with costs taken off."""
    at = entries.index(total)
    for side in (entries[:at][::-1], entries[at + 1 :]):
        lines = [entry for entry in side if entry not in totals and entry.amounts.any()]
        counts = [count for count in range(1, len(lines) + 1) if count <= 20 or count == len(lines)]
        for parts in (lines[:count] for count in counts):
            yield parts, [1] * len(parts)
            if any(part.side == "cost" for part in parts):
                yield parts, [-1 if part.side == "cost" else 1 for part in parts]


def _needs_every_part(amounts: Floats, scales: Floats) -> bool:
    """Whether the first row is the sum of the others, and would not be without any one of them."""
    total, parts = amounts[0], amounts[1:] * (scales[1:] / scales[0])[:, None]
    fewer = (np.delete(parts, at, axis=0) for at in range(len(parts)) if len(parts) > 1)
    return adds_up(total, parts) and not any(adds_up(total, each) for each in fewer)
