"""Price indices and price paths: from the prices in which a line is written to those of the project."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import BASIS_POINT
from longrate.core.errors import InputError
from longrate.core.settings import Setting


@dataclass(frozen=True, eq=False)
class YearlyValues:
    """Numbers by calendar year, from a file: a price index, or the price of a unit."""

    name: str
    years: Floats  # Ascending.
    values: Floats
    places: Sequence[str] = ()  # Where each value stands in its file.

    def covers(self, years: Floats) -> np.ndarray:
        """A date in the last year counts as within it."""
        return (years >= self.years[0]) & (years < self.years[-1] + 1)

    def at(self, years: Floats) -> Floats:
        """The values on straight lines between the years. They are NaN outside the table."""
        return np.where(self.covers(years), np.interp(years, self.years, self.values), np.nan)

    def require(self, years: Floats, remedy: str) -> None:
        if (outside := ~self.covers(years)).any():
            raise InputError(
                f"{self.name} runs from {self.years[0]:g} to {self.years[-1]:g}, and "
                f"{np.floor(years[outside][0]):g} is needed. {remedy}"
            )


@dataclass(frozen=True, eq=False)
class PriceIndex:
    """A table, log-linear within its years and continued at `inflation` past either end; or a rate alone."""

    table: YearlyValues | None
    inflation: float | None
    ends_with_file: bool = False  # The key `inflation` holds the table, so it cannot also hold a rate.

    def limited(self, floor: float | None, cap: float | None) -> "PriceIndex":
        """The index whose yearly rise is that of this one, kept between `floor` and `cap`."""
        lowest, highest = -np.inf if floor is None else floor, np.inf if cap is None else cap
        rate = None if self.inflation is None else min(max(self.inflation, lowest), highest)
        if self.table is None:
            return replace(self, inflation=rate)
        levels = self.table.values
        rises = np.clip(levels[1:] / levels[:-1], 1 + lowest, 1 + highest)
        return replace(
            self, table=replace(self.table, values=np.cumprod([levels[0], *rises])), inflation=rate
        )

    def raised_after(self, year: float, earliest: float) -> "PriceIndex":
        """With a basis point more inflation in every year after `year`. It holds from the year `earliest`."""
        known = np.empty(0) if self.table is None else self.table.years
        if self.inflation is None:
            years = known
        else:
            years = np.arange(np.floor(min(earliest, year, *known[:1])), max([year, *known[-1:]]) + 1)
        rises = np.exp(np.diff(self.log_level(years))) + BASIS_POINT * (years[1:] > year)
        table = YearlyValues("The price index", years, np.cumprod([1, *rises]))
        return PriceIndex(table, None if self.inflation is None else self.inflation + BASIS_POINT)

    def log_level(self, years: Floats) -> Floats:
        """It is NaN for a year outside a table that no rate continues."""
        rate = np.log1p(self.inflation or 0)
        if self.table is None:
            return rate * years
        within = years.clip(self.table.years[0], self.table.years[-1])
        logs = np.interp(within, self.table.years, np.log(self.table.values)) + rate * (years - within)
        if self.inflation is None:
            return np.where(self.table.covers(years), logs, np.nan)
        return logs

    def level(self, years: Floats | float) -> Floats:
        with np.errstate(over="ignore"):
            return np.exp(self.log_level(np.asarray(years, float)))

    def ratio(self, to: Floats | float, source: Floats | float, *, strict: bool = True) -> Floats:
        """What turns an amount in the prices of `source` into those of `to`. Equal years need no index.

        A year that the index lacks is refused, and so is an overflow. Unless `strict`, they give NaN and inf.
        """
        to, source = np.broadcast_arrays(np.atleast_1d(np.asarray(to, float)), np.asarray(source, float))
        differ, ratios = to != source, np.ones(to.shape)
        with np.errstate(over="ignore"):
            ratios[differ] = np.exp(self.log_level(to[differ]) - self.log_level(source[differ]))
        if strict and not np.isfinite(ratios).all():
            self._require(np.append(to[differ], source[differ]))
            message = f"With that {Setting('inflation')} the amounts are too large to hold. Check the rate."
            raise InputError(message).about("inflation")
        return ratios

    def _require(self, years: Floats) -> None:
        if self.table is None or self.inflation is not None:
            return
        remedy = f"Add that year, or continue the index with {Setting('inflation', '2%')}."
        if self.ends_with_file:
            remedy = (
                f"Add that year. Or give the file as {Setting('deflator')}, and continue it with "
                f"{Setting('inflation', '2%')}."
            )
        try:
            self.table.require(years, remedy)
        except InputError as error:
            raise error.about("inflation" if self.ends_with_file else "deflator") from None
