"""The data that a fit uses: the years, the country and the columns.

Each fit takes only the keys that apply to it, so they are in several records. `Sample` has them all.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from longrate.core.arrays import Floats
from longrate.core.compounding import Compounding
from longrate.core.errors import InputError
from longrate.core.request import RequestKeys
from longrate.core.series import Series
from longrate.core.settings import Setting

Units = Literal["percent", "fraction"]
PricesAre = Literal["index", "inflation"]

FEWEST_OBSERVATIONS = 30
_LONGEST_HISTORY = 100_000


def _texts(values: Any) -> tuple[str, ...]:
    is_several = isinstance(values, Iterable) and not isinstance(values, str)
    return tuple(map(str, values)) if is_several else (str(values),)


_Texts = Annotated[tuple[str, ...], BeforeValidator(_texts)]
"""One value or several, each as text."""


class HistoryKeys(RequestKeys):
    """The keys that apply to every history.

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
    country
        The country to take from a panel. For a fit or a backtest, "all" takes each.
    prices
        The column of prices or inflation, if its name does not say.
    prices_are
        What the prices column holds, if its name and values do not say.
    units
        How the rates are written, if their size does not say.
    as_written
        A column whose values are right, though they look like codes, slips or changes of unit; or several.
    read_as
        A column's form, as NAME=FORM; or several. The forms are missing-codes, one-unit, level, chained,
        ln, log10, percent, fraction, real, nominal and per-head.
    strict
        Stop at an open question. Without it, the result is provisional.
    command
        The command that remakes the fit, to record in the model file.
    """

    start: int | None = None
    end: int | None = None
    exclude: _Texts = ()
    keep_hyperinflation: bool = False
    country: str | None = None
    prices: str | None = None
    prices_are: PricesAre | None = None
    units: Units | None = None
    as_written: _Texts = ()
    read_as: _Texts = ()
    strict: bool = True
    command: str | None = None

    @model_validator(mode="after")
    def _check_years(self) -> Self:
        if self.start is not None and self.end is not None and self.start > self.end:
            raise InputError(
                f"{Setting('start', self.start)} comes after {Setting('end', self.end)}. Swap them."
            )
        _years_in(self.exclude)
        return self

    @property
    def excluded(self) -> tuple[int, ...]:
        """Each year of `exclude`, in order."""
        return _years_in(self.exclude)

    @property
    def every_country(self) -> bool:
        return (self.country or "").casefold() == "all"


@lru_cache(maxsize=64)
def _years_in(texts: tuple[str, ...]) -> tuple[int, ...]:
    """The years in texts such as "1914-1919,1923"."""
    years: set[int] = set()
    for part in ",".join(texts).split(","):
        match = re.fullmatch(r"\s*(\d{1,4})(?:\s*[-:]\s*(\d{1,4}))?\s*", part)
        if match and int(match[2] or match[1]) >= int(match[1]):
            years.update(range(int(match[1]), int(match[2] or match[1]) + 1))
        elif part:
            raise InputError(
                f"{Setting('exclude')} takes years or ranges, such as 1923 or 1914-1919, not '{part}'."
            )
    return tuple(sorted(years))


class BondKeys(HistoryKeys):
    """The keys of a fit to a long bond's nominal yield.

    Parameters
    ----------
    long
        The long bond's column, if its name does not say.
    rates_are
        How the interest rates in the file compound. Yields as quoted are annual.
    """

    long: str | None = None
    rates_are: Compounding = "annual"


class RealKeys(BondKeys):
    """The keys of a fit that can also take a real yield.

    Parameters
    ----------
    real
        The rates are real already, so no inflation is taken off.
    """

    real: bool = False


class RateKeys(RealKeys):
    """The keys of a fit that can also take a short rate.

    Parameters
    ----------
    short
        The short rate's column, if its name does not say. To fit it alone, give "none" as the long rate.
    """

    short: str | None = None


class RunKeys(HistoryKeys):
    """The keys of a fit that needs unbroken years.

    Parameters
    ----------
    run
        Which unbroken run of years to fit, where a gap leaves several.
    """

    run: Literal["longest", "latest"] | None = None


class ConsumptionKeys(HistoryKeys):
    """The keys of a fit to consumption.

    Parameters
    ----------
    consumption
        The column of consumption or GDP per head, if its name does not say. A proposal also takes "none".
    population
        The column to divide it by, if it is a total.
    """

    consumption: str | None = None
    population: str | None = None


class Sample(RateKeys, RunKeys, ConsumptionKeys):
    """The data that a fit uses. The fits fill in the columns that they find, by `replace`."""

    reading: Mapping[str, Any] = Field(default_factory=dict)  # The keywords that say how to read the files.
    request_names: frozenset[str] = frozenset()

    @property
    def given(self) -> frozenset[str]:
        """The names of all the keywords in the user's request, and none that a fit has filled in."""
        return self.request_names

    @model_validator(mode="after")
    def _check_real(self) -> Self:
        if self.real:
            self.refuse("prices", "prices_are", because="the rates are real already")
        return self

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
