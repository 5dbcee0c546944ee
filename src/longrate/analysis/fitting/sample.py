"""The years that a fit uses."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.errors import InputError
from longrate.core.series import Series

FEWEST_OBSERVATIONS = 30


@dataclass(frozen=True)
class Sample:
    """The years from `start` to `end`, less those in `exclude`."""

    start: int | None = None
    end: int | None = None
    exclude: tuple[int, ...] = ()

    @classmethod
    def of(
        cls, start: int | None, end: int | None, exclude: Iterable[int | str] | int | str = ()
    ) -> "Sample":
        """`exclude` holds years, or text such as "1914-1919,1923"."""
        if start is not None and end is not None and start > end:
            raise InputError(f"--from {start} comes after --to {end}. Swap them.")
        years: set[int] = set()
        for part in ",".join(map(str, [exclude] if isinstance(exclude, int | str) else exclude)).split(","):
            match = re.fullmatch(r"\s*(\d{1,4})(?:\s*[-:]\s*(\d{1,4}))?\s*", part)
            if match and int(match[2] or match[1]) >= int(match[1]):
                years.update(range(int(match[1]), int(match[2] or match[1]) + 1))
            elif part:
                raise InputError(f"--exclude takes years or ranges, such as 1923 or 1914-1919, not '{part}'.")
        return cls(start, end, tuple(sorted(years)))

    def within(self, years: Floats) -> np.ndarray:
        return (years >= (self.start or -np.inf)) & (years <= (self.end or np.inf))

    def without_excluded(self, years: Floats, values: Floats) -> Floats:
        return np.where(np.isin(years, self.exclude), np.nan, values)

    def select(self, years: Floats, values: Floats) -> Floats:
        """`values`, with NaN in the years that are not used."""
        return np.where(self.within(years), self.without_excluded(years, values), np.nan)

    def gaps(self, years: Floats, values: Floats) -> Floats:
        """The years missing between the first and the last value, apart from those excluded."""
        known = years[~np.isnan(values)]
        inside = (years > known.min(initial=np.inf)) & (years < known.max(initial=-np.inf))
        return years[inside & np.isnan(values) & ~np.isin(years, self.exclude)]


def every_year(series: Series) -> Series:
    """An annual series with a row for each year, so that a missing row is a missing value."""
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
            "Widen --from and --to, or bring a longer history."
        )
    return count


def spans(years: Sequence[float] | Floats) -> str:
    """Years as text such as "1914-1919, 1923"."""
    runs = np.split(np.asarray(years), np.flatnonzero(np.diff(years) > 1) + 1)
    return ", ".join(
        f"{run[0]:g}" if len(run) == 1 else f"{run[0]:g}-{run[-1]:g}" for run in runs if len(run)
    )
