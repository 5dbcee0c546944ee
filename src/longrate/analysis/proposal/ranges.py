"""How far the method's own choices can move each band, and so where the data do not decide it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from longrate.analysis.proposal.variations import Variation
from longrate.core.text import joined
from longrate.models.schedules import Steps

RANGE_CHOICES = {"prior": "the priors", "floor": "the floor", "window": "the years of data"}
"""The choices that belong to the method, in words. Weights, preferences and the start are the user's."""
_UNDECIDED = 0.005


@dataclass(frozen=True)
class BandRange:
    """A band's lowest and highest rate under each of `RANGE_CHOICES`, and under any of them."""

    until: int
    rate: float
    low: float
    high: float
    by_choice: Mapping[str, tuple[float, float]]

    @property
    def is_decided(self) -> bool:
        return round(max(self.rate - self.low, self.high - self.rate), 9) <= _UNDECIDED

    @property
    def widest_choice(self) -> str:
        return max(self.by_choice, key=lambda choice: np.ptp(self.by_choice[choice]))


def ranges(table: Steps, variations: Sequence[Variation]) -> tuple[BandRange, ...]:
    found = []
    for number, band in enumerate(table.bands):
        by_choice = {}
        for choice in RANGE_CHOICES:
            if rates := [each.rates[number] for each in variations if each.choice == choice and each.rates]:
                by_choice[choice] = min(band.rate, *rates), max(band.rate, *rates)
        ends = [band.rate, *(rate for pair in by_choice.values() for rate in pair)]
        found.append(BandRange(int(band.until or 0), band.rate, min(ends), max(ends), by_choice))
    return tuple(found)


def band_years(table: Steps) -> list[str]:
    ends = [band.until or 0 for band in table.bands]
    return [f"{start + 1:g}-{end:g}" for start, end in zip([0, *ends], ends, strict=False)]


def range_verdict(table: Steps, found: Sequence[BandRange]) -> str:
    """Where the data decide the table, and where they do not."""
    if not any(each.by_choice for each in found):
        return "The table rests on what was stated, and on no fit to data."
    undecided = {x: each for x, each in zip(band_years(table), found, strict=True) if not each.is_decided}
    if not undecided:
        return "No other prior, floor or window of years that was tried moves a band by over half a point."
    years, widest = max(undecided.items(), key=lambda band: band[1].high - band[1].low)
    which = "any band" if len(undecided) == len(found) else f"years {joined(list(undecided))}"
    rate = "Their rate" if len(undecided) == 1 else f"The rate for years {years}"
    return (
        f"The data do not decide {which} to within half a point. {rate} could be from "
        f"{widest.low:z.2%} to {widest.high:z.2%}, mostly by the choice of "
        f"{RANGE_CHOICES[widest.widest_choice]}."
    )
