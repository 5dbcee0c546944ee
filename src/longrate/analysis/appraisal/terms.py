"""What is done to amounts between the file and the discounting."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np

from longrate.analysis.appraisal.prices import PriceIndex, YearlyValues
from longrate.analysis.appraisal.timeline import Timeline, ends_periods
from longrate.core.arrays import Floats
from longrate.core.cashflows import Option, Prices
from longrate.core.compounding import Compounding
from longrate.core.timing import FIRST_CALENDAR_YEAR
from longrate.models.distributions import Distribution

Timing = Literal["start", "middle", "end"]
Past = Literal["sunk", "compound"]
RankBy = Literal["npv", "annual-value"]
ResidualAt = Literal["last-year", "last-flow"]

TIMINGS: dict[Timing, float] = {"start": 0.0, "middle": 0.5, "end": 1.0}

ALLOWANCES = {
    "uk-standard-buildings": 0.24,
    "uk-non-standard-buildings": 0.51,
    "uk-standard-civil": 0.44,
    "uk-non-standard-civil": 0.66,
    "uk-equipment": 2.0,
    "uk-outsourcing": 0.41,
}
"""Upper bounds for optimism bias, from Table 1 of HM Treasury's supplementary Green Book guidance (after Mott
MacDonald, 2002). The last is for operating costs, and the others for capital costs."""


@dataclass(frozen=True)
class LineTerms:
    prices: Prices = "real"
    cap: float | None = None  # The most that its amounts rise with prices in a year.
    floor: float | None = None  # The least.
    price: float | YearlyValues | None = None  # The line is a quantity, worth this much a unit.
    price_scale: float = 1.0  # From the price's unit of money to the project's.
    uplift: float | None = None
    scale: float | Distribution = 1.0
    driver: str = ""  # Uncertain scales with one driver share their draws.
    delay: float = 0.0
    growth: float | None = None  # Real, a year, from the base. None if it was not given.
    life: float | None = None  # The years that its asset lasts.
    weight: float | None = None  # Distributional.
    public: bool = False  # It falls on the public sector.
    category: str = ""
    unit: str = ""  # Of an output.

    @property
    def is_limited(self) -> bool:
        return self.cap is not None or self.floor is not None

    @property
    def mean_scale(self) -> float:
        return self.scale.expectation if isinstance(self.scale, Distribution) else self.scale


@dataclass(frozen=True)
class Sampling:
    """How uncertain scales are drawn."""

    draws: int = 10_000
    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class Basis:
    """What every option of a run shares."""

    timeline: Timeline
    compounding: Compounding = "annual"  # Of the rates that are reported.
    timing: Timing | None = None  # None if it was not given, which means the start of the year.
    past: Past | None = None  # None if it was not given, which means "sunk".
    rank_by: RankBy | None = None  # None if it was not given, which means "npv".
    residual_at: ResidualAt | None = None  # None if it was not given, which means "last-year".
    extend: bool | None = None  # None if it was not given, which leaves out flows past a horizon.
    index: PriceIndex | None = None  # With none, every amount is taken as it stands.
    base_year: float = 0.0  # The year in which the base lies, on the index's calendar.
    by_label: bool = False  # A year's index is that of its label, whatever the day of the base.
    price_year: float = 0.0  # The prices in which values are stated.
    nominal: bool = False  # Every curve is nominal, so the amounts are kept in each year's own prices.
    stated_prices: Mapping[tuple[str, str], Prices | None] = field(default_factory=dict)  # By option, line.
    sampling: Sampling = Sampling()
    traced: frozenset[str] = frozenset()  # The options whose times are those at which a workbook discounts.

    def is_exact(self, option: Option) -> bool:
        """Whether an option's times say when each flow falls, and not only in which period."""
        return option.name in self.traced or (isinstance(option.times[0], date) and not option.period_ends)

    def reads_index_by_label(self, option: Option) -> bool:
        """Whether the price index is read in the year that labels a flow, and not by years from the base."""
        first = option.times[0]
        return self.by_label and not isinstance(first, date) and first >= FIRST_CALENDAR_YEAR

    def lateness(self, option: Option, timing: Timing | None) -> Floats:
        """The years from each label to its flow. A date that ends a period is not before its flow."""
        if self.is_exact(option):
            return np.zeros(len(option.times))
        if ends_periods(option):
            return (TIMINGS[timing or "end"] - 1) * self.timeline.period_lengths(option)
        return np.full(len(option.times), TIMINGS[timing or "start"])
