"""Daily, monthly or quarterly values as averages over calendar years."""

from dataclasses import replace

import numpy as np

from longrate.analysis.screening import missing_codes
from longrate.core.arrays import Floats
from longrate.core.notes import note, warning
from longrate.core.series import Series
from longrate.core.text import listed, quoted

_FLAGS = (
    (note, "Incomplete years are left out"),
    (warning, "Incomplete years are averaged over the values that they have"),
)


def averaged(series: Series, *, complete_only: bool) -> Series:
    """Each year's mean, without the codes for missing values."""
    columns, flagged = {}, dict[tuple, list[str]]()
    for name, written in series.columns.items():
        sound = written if name in series.as_written else np.where(missing_codes(written), np.nan, written)
        years, columns[name], incomplete, cut = annual_means(series.times, sound)
        cut = cut if complete_only else []
        columns[name][np.isin(years, cut)] = np.nan
        for flag, found in zip(_FLAGS, (cut, [x for x in incomplete if x not in cut]), strict=True):
            if found:
                flagged.setdefault((*flag, listed(map(str, found))), []).append(quoted(name))
    notes = [
        make("incomplete-years", f"{what}: {shown} in {listed(names, 3)}.")
        for (make, what, shown), names in flagged.items()
    ]
    return replace(
        series,
        times=np.unique(np.floor(series.times)),
        columns=columns,
        note_records=(*series.note_records, *notes),
        unaveraged=series,
    )


def annual_means(times: Floats, values: Floats) -> tuple[Floats, Floats, list[int], list[int]]:
    """Each year and its mean; the years that are incomplete; and those of them cut short by either end.

    `times` ascend. A year is complete if it has a value in every month, or in every quarter of quarterly
    data. Daily data must also reach the first and last days of the year, holidays apart.
    """
    known = ~np.isnan(values)
    every = np.unique(np.floor(times))
    means = np.full(len(every), np.nan)
    if not known.any():
        return every, means, [], []
    spacing = np.median(np.diff(times[known] if known.sum() > 2 else times)) if len(times) > 1 else 1.0
    times, values = times[known], values[known]
    years, index, counts = np.unique(np.floor(times), return_inverse=True, return_counts=True)
    with np.errstate(over="ignore"):
        means[every.searchsorted(years)] = np.bincount(index, values) / counts
    periods = next((n for n in (12, 4, 2) if spacing < 1.3 / n), 1)
    period = _months(times) * periods // 12
    seen = np.bincount(np.unique(index * 12 + period) // 12)
    margin = 10 / 365 if spacing < 0.03 else 1.0
    late, early = (
        period[0] > 0 or times[0] % 1 > margin,
        period[-1] < periods - 1 or times[-1] % 1 < 1 - margin,
    )
    cut = sorted({int(year) for year, short in ((years[0], late), (years[-1], early)) if short})
    return every, means, sorted({*years[seen < periods].astype(int).tolist(), *cut}), cut


def _months(times: Floats) -> np.ndarray:
    """The month of each decimal year, from 0."""
    years = np.floor(times)
    leap = (years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0))
    twelfths = times % 1 * 12
    if np.abs(twelfths - np.rint(twelfths)).max() < 0.01:  # Written as fractions, such as 1990.25.
        return np.minimum(np.rint(twelfths), 11).astype(int)
    days = times % 1 * (365 + leap) + 1e-6
    starts = np.cumsum([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])
    return np.searchsorted(starts, days - (leap & (days >= 59)), "right")
