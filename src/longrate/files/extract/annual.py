"""Daily, monthly or quarterly values as averages over calendar years."""

from dataclasses import replace

import numpy as np

from longrate.analysis.screening import missing_codes
from longrate.core.arrays import Floats
from longrate.core.notes import note, warning
from longrate.core.series import Series
from longrate.core.text import listed, quoted

_LEFT_OUT = "Incomplete years are left out"
_AVERAGED = "Incomplete years are averaged over the values that they have"


def averaged(series: Series, *, complete_only: bool) -> Series:
    """Each year's mean, without the codes for missing values."""
    columns = {}
    affected: dict[tuple[str, str], list[str]] = {}  # The columns, by what was done and to which years.
    for name, written in series.columns.items():
        values = written if name in series.as_written else np.where(missing_codes(written), np.nan, written)
        years, columns[name], incomplete, cut_short = annual_means(series.times, values)
        left_out = cut_short if complete_only else []
        columns[name][np.isin(years, left_out)] = np.nan
        kept = [year for year in incomplete if year not in left_out]
        for what, which_years in ((_LEFT_OUT, left_out), (_AVERAGED, kept)):
            if which_years:
                affected.setdefault((what, listed(map(str, which_years))), []).append(quoted(name))
    notes = []
    for (what, years_text), names in affected.items():
        make = note if what == _LEFT_OUT else warning
        notes.append(make("incomplete-years", f"{what}: {years_text} in {listed(names, 3)}."))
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
    all_years = np.unique(np.floor(times))
    means = np.full(len(all_years), np.nan)
    if not known.any():
        return all_years, means, [], []
    spacing = np.median(np.diff(times[known] if known.sum() > 2 else times)) if len(times) > 1 else 1.0
    times, values = times[known], values[known]
    years, index, counts = np.unique(np.floor(times), return_inverse=True, return_counts=True)
    with np.errstate(over="ignore"):
        means[all_years.searchsorted(years)] = np.bincount(index, values) / counts
    periods_a_year = next((n for n in (12, 4, 2) if spacing < 1.3 / n), 1)
    period = _months(times) * periods_a_year // 12
    periods_seen = np.bincount(np.unique(index * 12 + period) // 12)
    margin = 10 / 365 if spacing < 0.03 else 1.0
    cut_short = set()
    if period[0] > 0 or times[0] % 1 > margin:
        cut_short.add(int(years[0]))
    if period[-1] < periods_a_year - 1 or times[-1] % 1 < 1 - margin:
        cut_short.add(int(years[-1]))
    incomplete = cut_short.union(years[periods_seen < periods_a_year].astype(int).tolist())
    return all_years, means, sorted(incomplete), sorted(cut_short)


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
