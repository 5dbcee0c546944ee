"""What every fit is told about its data: the years, the country and the columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding
from longrate.core.errors import InputError
from longrate.core.series import Series
from longrate.core.settings import Setting

Units = Literal["percent", "fraction"]
PricesAre = Literal["index", "inflation"]

FEWEST_OBSERVATIONS = 30
_LONGEST_HISTORY = 100_000


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The data that a fit uses. Each fit offers some of these as keywords, described as they are here.

    Parameters
    ----------
    start
        The first year to fit.
    end
        The last year to fit. Later prices are still used for a bond's inflation.
    exclude
        Years to leave out, such as 1923 or 1914-1919; one or several.
    keep_hyperinflation
        Keep the years in which prices rose by more than 50%. By default they are left out.
    run
        Which unbroken run of years to fit, where a gap leaves several.
    country
        The country to take from a panel. For a fit or a backtest, "all" takes each.
    short
        The short rate's column, if its name does not say. To fit it alone, give "none" as the long rate.
    long
        The long bond's column, if its name does not say.
    prices
        The column of prices or inflation, if its name does not say.
    consumption
        The column of consumption or GDP per head, if its name does not say.
    population
        The column to divide it by, if it is a total.
    units
        How the rates are written, if their size does not say.
    rates_are
        How the interest rates in the file compound. Yields as quoted are annual.
    prices_are
        What the prices column holds, if its name and values do not say.
    real
        The rates are real already, so no inflation is taken off.
    as_written
        A column whose values are right, though they look like codes, slips or changes of unit; or several.
    read_as
        A column's form, as NAME=FORM; or several. The forms are missing-codes, one-unit, level, chained,
        ln, log10, percent, fraction, real and per-head.
    strict
        Stop at an open question. Without it, the result is provisional.
    command
        The command that remakes the fit, to record in the model file.
    reading
        The keywords of `read_series` that say how to read the files.
    given
        The names of all the keywords that the user gave.
    """

    start: int | None = None
    end: int | None = None
    exclude: Iterable[int | str] | int | str = ()
    keep_hyperinflation: bool = False
    run: Literal["longest", "latest"] | None = None
    country: str | None = None
    short: str | None = None
    long: str | None = None
    prices: str | None = None
    consumption: str | None = None
    population: str | None = None
    units: Units | None = None
    rates_are: Compounding = "annual"
    prices_are: PricesAre | None = None
    real: bool = False
    as_written: Sequence[str] = ()
    read_as: Sequence[str] = ()
    strict: bool = True
    command: str | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)
    given: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        if self.rates_are not in ("annual", "continuous"):
            raise InputError(f"rates_are must be 'annual' or 'continuous', not {self.rates_are!r}.")
        if self.run not in (None, "longest", "latest"):
            raise InputError(f"run must be 'longest' or 'latest', not {self.run!r}.")
        if self.real:
            self.refuse("prices", "prices_are", because="the rates are real already")
        if self.start is not None and self.end is not None and self.start > self.end:
            raise InputError(
                f"{Setting('start', self.start)} comes after {Setting('end', self.end)}. Swap them."
            )
        object.__setattr__(self, "exclude", self.excluded)  # An iterator could be read only once.

    @cached_property
    def excluded(self) -> tuple[int, ...]:
        """Each year of `exclude`, which holds years or text such as "1914-1919,1923"."""
        given = [self.exclude] if isinstance(self.exclude, int | str) else self.exclude
        years: set[int] = set()
        for part in ",".join(map(str, given)).split(","):
            match = re.fullmatch(r"\s*(\d{1,4})(?:\s*[-:]\s*(\d{1,4}))?\s*", part)
            if match and int(match[2] or match[1]) >= int(match[1]):
                years.update(range(int(match[1]), int(match[2] or match[1]) + 1))
            elif part:
                raise InputError(
                    f"{Setting('exclude')} takes years or ranges, such as 1923 or 1914-1919, not '{part}'."
                )
        return tuple(sorted(years))

    @property
    def every_country(self) -> bool:
        return (self.country or "").casefold() == "all"

    def refuse(self, *names: str, because: str) -> None:
        """A setting that has no effect is an error."""
        if unused := [name for name in names if name in self.given]:
            raise InputError(f"{Setting(unused[0])} has no effect, since {because}. Leave it out.")

    def within(self, years: Floats) -> np.ndarray:
        return (years >= (self.start or -np.inf)) & (years <= (self.end or np.inf))

    def without_excluded(self, years: Floats, values: Floats) -> Floats:
        return np.where(np.isin(years, self.excluded), np.nan, values)

    def select(self, years: Floats, values: Floats) -> Floats:
        """`values`, with NaN in the years that are not used."""
        return np.where(self.within(years), self.without_excluded(years, values), np.nan)

    def gaps(self, years: Floats, values: Floats) -> Floats:
        """The years missing between the first and the last value, apart from those excluded."""
        known = years[~np.isnan(values)]
        inside = (years > known.min(initial=np.inf)) & (years < known.max(initial=-np.inf))
        return years[inside & np.isnan(values) & ~np.isin(years, self.excluded)]


def every_year(series: Series) -> Series:
    """An annual series with a row for each year, so that a missing row is a missing value."""
    if series.times[-1] - series.times[0] > _LONGEST_HISTORY:
        raise InputError(
            f"The times run from {series.times[0]:g} to {series.times[-1]:g}, and a history may span "
            f"{_LONGEST_HISTORY:,} years. Correct the one that is wrong."
        )
    rows = np.rint(series.times - series.times[0]).astype(int)
    columns = {name: np.full(rows[-1] + 1, np.nan) for name in series.columns}
    for name, values in series.columns.items():
        columns[name][rows] = values
    return replace(series, times=series.times[0] + np.arange(rows[-1] + 1.0), columns=columns)


def require_enough(values: Floats, what: str) -> int:
    """The number of observations, if there are enough to fit."""
    count = int(np.count_nonzero(~np.isnan(values)))
    if count < FEWEST_OBSERVATIONS:
        raise InputError(
            f"There are only {count} yearly observations of {what}, and a fit needs {FEWEST_OBSERVATIONS}. "
            f"Widen {Setting('start')} and {Setting('end')}, or bring a longer history."
        )
    return count


def spans(years: Sequence[float] | Floats) -> str:
    """Years as text such as "1914-1919, 1923"."""
    runs = np.split(np.asarray(years), np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(
        f"{run[0]:g}" if len(run) == 1 else f"{run[0]:g}-{run[-1]:g}" for run in runs if len(run)
    )
