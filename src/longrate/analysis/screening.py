"""Values in a history that are probably not what they seem: codes, slips and changes of unit.

Each test sets a value against its neighbours, so a hyperinflation or a slide to zero, which build up, pass.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.notes import Answer, Note, answer, question
from longrate.core.series import Series
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted

Holds = Literal["rates", "prices", "output", "unknown"]

_NINES = [round(10**digits - last, 3) for digits in range(2, 10) for last in (1, 0.1, 0.01, 0.001)]
_CODES = np.sort([*_NINES, *np.negative(_NINES), -9.99, -88, -888, -8888, 8888, 0])
_FEWEST = 6  # Values, from which to tell what is usual.
_USUAL_PERCENT = 4
_CALM = 0.15  # The largest ordinary change in the log of an index, in a year.


@dataclass(frozen=True)
class Flaw:
    note: Note
    years: tuple[int, ...]  # Those whose values it spoils.


def read_as(name: str, form: str) -> Setting:
    """The setting by which the user states a column's form."""
    return Setting("read_as", (f"{name}={form}",))


def missing_codes(values: Floats) -> np.ndarray:
    """Which values stand for a missing one: the likes of 999.9, -99 and 0, far from those around them."""
    codes = np.zeros(len(values), dtype=bool)
    suspect = _CODES.take(_CODES.searchsorted(values), mode="clip") == values
    sound = np.flatnonzero(~suspect & ~np.isnan(values)) if suspect.any() else np.empty(0, dtype=int)
    if len(sound) < 3:
        return codes
    at, good = np.flatnonzero(suspect), values[sound]
    value, after = values[at], sound.searchsorted(at)
    around = good[np.clip(after[:, None] + np.arange(-4, 4), 0, len(good) - 1)]
    steps = np.abs(np.diff(around))
    steps[:, 3] = 0  # The step across the suspects, which may be many.
    distance = np.abs(around[:, 3:5] - value[:, None]).min(axis=1)
    between = (around[:, 3] < value) != (around[:, 4] < value)
    far = ~between & (distance > 5 * steps.max(axis=1))
    # A rate may be cut to zero and held there, and a count may often be zero.
    sizes, zero, last = np.abs(good), value == 0, after == len(good)
    abrupt = (distance > 0.5) | ((sizes.max() < 0.5) & (distance > 0.005))
    measured = len(np.unique(good)) >= _FEWEST and (zero & ~last).sum() < len(good)
    ending = last & ((zero & last).sum() > 1) & ~(zero & ~last).any()
    codes[at] = np.where(zero, measured & abrupt & (far | ending), far & (distance > 0.05 * np.abs(value)))
    return codes


def flaws_in(series: Series, name: str, holds: Holds) -> Iterator[Flaw]:
    """The flaws of a column, before any averaging. Prices and output are levels."""
    if name in series.as_written:
        return
    series = series.unaveraged or series
    times, values = series.times, series.columns[name]
    keep = answer("The values are right", Setting("as_written", (name,)))

    def flaw(
        kind: str,
        when: Floats,
        suspects: Floats,
        fact: str,
        correction: Answer,
        affected_years: tuple[int, ...],
    ) -> Flaw:
        cells = [f"{value:g} ({series.cell(name, t)})" for t, value in zip(when[:3], suspects, strict=False)]
        examples = ", ".join(cells)
        if len(when) > 3:
            examples += f" and {len(when) - 3:,} more, up to {series.cell(name, when[-1])}"
        fact = f"{quoted(name)} holds {examples}. {fact}"
        return Flaw(
            question(kind, fact, [correction, keep], "Or correct the file.", line=name), affected_years
        )

    if (codes := missing_codes(values)).any():
        fact = "That is taken for a code for a missing value, which yearly averages and fits leave out."
        correction = answer("Missing", read_as(name, "missing-codes"))
        yield flaw("missing-code", times[codes], values[codes], fact, correction, _years(times[codes]))
    known = ~codes & ~np.isnan(values)
    times, values = times[known], values[known]
    if len(values) < _FEWEST or (holds == "unknown" and not _like_a_yield(values)):
        return
    is_index = holds in ("prices", "output") and bool(values.min() > 0)
    if (slips := _slips(values, is_index)).size:
        fact = "That is far out of line, as if a decimal point had slipped, but is taken as written."
        affected_years = _years(times[slips])
        if is_index:  # A slip in a level also spoils the change to the next year.
            affected_years = _years(np.append(times[slips], times[slips] + 1))
        yield flaw(
            "decimal-slip", times[slips], values[slips], fact, _excluding(affected_years), affected_years
        )
        times, values = np.delete(times, slips), np.delete(values, slips)
    if is_index and (jumps := _rebasings(times, values, holds == "prices")).size:
        when = times[jumps]
        fact = (
            f"The index may have been rebased: it jumps in {listed(map(str, _years(when)))}, at first from "
            f"{values[jumps[0] - 1]:g}. It is taken as written."
        )
        affected_years = _years(
            np.append(when, np.ceil(when - 1e-6))
        )  # A jump within a year moves two averages.
        yield flaw("rebased", when, values[jumps], fact, _excluding(affected_years), affected_years)
    elif not is_index and (jumps := _unit_changes(values)).size:
        fact = (
            f"Its unit seems to change there, after {values[jumps[0] - 1]:g}, as between percent and "
            "fractions. It is taken as written."
        )
        correction = answer("Put it in one unit", read_as(name, "one-unit"))
        # The unit is judged from the whole column, so leaving some years out mends nothing.
        yield flaw("unit-change", times[jumps], values[jumps], fact, correction, _years(times))


def in_one_unit(values: Floats) -> Floats:
    """A column whose unit changes by powers of ten, in the unit of the stretch that is most like percent."""
    rows = np.flatnonzero(~np.isnan(values) & ~missing_codes(values))
    sound = np.delete(rows, _slips(values[rows], index=False)) if len(rows) >= _FEWEST else rows[:0]
    if not (jumps := _unit_changes(values[sound])).size:
        return values
    parts = np.split(np.abs(values[sound]), jumps)
    steps = [np.median(after[:3]) / np.median(before[-3:]) for before, after in pairwise(parts)]
    powers = np.append(0, np.rint(np.log10(steps)).cumsum())
    usual = np.argmin([abs(np.log(part.mean() / _USUAL_PERCENT)) for part in parts])
    corrected = values.copy()
    corrected[rows] *= 10 ** (powers[usual] - powers)[sound[jumps].searchsorted(rows, "right")]
    return corrected


def _like_a_yield(values: Floats) -> bool:
    """Whether values stay near one size, as a yield does. Returns, balances and growing sums do not."""
    steps, sizes = np.abs(np.diff(values)), np.abs(values)
    smooth = np.mean(steps < 0.25 * sizes[1:]) > 0.8
    return bool(smooth and np.mean(sizes < 50) > 0.95 and np.mean(values[1:] > values[:-1]) < 0.65)


def _years(times: Floats) -> tuple[int, ...]:
    return tuple(np.unique(np.floor(times)).astype(int).tolist())


def _excluding(years: tuple[int, ...]) -> Answer:
    return answer("Leave it out", Setting("exclude", (",".join(map(str, years)),)))


def _around(values: Floats, at: np.ndarray, offsets: list[int] | range) -> Floats:
    """A row of neighbours for each position, reflected at the ends."""
    last = len(values) - 1
    return values[np.clip(last - np.abs(last - np.abs(at[:, None] + np.array(offsets))), 0, last)]


def _leaps(sizes: Floats, factor: float) -> np.ndarray:
    """Whether each value after the first is `factor` times the one before, or as many times smaller."""
    return (sizes[1:] / factor > sizes[:-1]) | (sizes[:-1] / factor > sizes[1:])


def _slips(values: Floats, index: bool) -> np.ndarray:
    """Lone values that are several times their neighbours, or a small part of them."""
    leaps = _leaps(np.abs(values), 2 if index else 3)
    at = np.flatnonzero(np.append(True, leaps) & np.append(leaps, True))
    if not at.size:
        return at
    near = _around(values, at, [-4, -3, -2, -1, 1, 2, 3, 4])
    value, usual = values[at], near[:, 3:5].mean(axis=1)
    with np.errstate(all="ignore"):
        power = np.log10(value / usual)
        tenfold = (np.rint(power) != 0) & (np.abs(power - np.rint(power)) < (0.1 if index else 0.35))
        if index:
            inner = (at > 0) & (at < len(values) - 1)
            return at[(np.abs(np.log(near[:, 3] / near[:, 4])) < 2 * _CALM) & inner | tenfold]
        stray = np.abs(value - usual) > 4 * np.sort(np.abs(np.diff(near)))[:, -2]
        large = np.abs(value - usual) > np.median(np.abs(values)) / 2
        # A series that swings through zero has no size of its own to be a tenth of.
        steady = (near / usual[:, None]).min(axis=1) > 1 / 3
        beyond = np.abs(value) > 3 * np.quantile(np.abs(values), 0.95)
    return at[stray & large & ((tenfold & steady) | beyond) & (np.ptp(near, axis=1) > 0)]


def _rebasings(times: Floats, values: Floats, prices: bool) -> np.ndarray:
    """Where an index jumps between calm times, or falls as none does. Output falls far in a war."""
    changes = np.diff(np.log(values))
    sizes, gaps = np.abs(changes), np.diff(times)
    at = np.flatnonzero((sizes > 0.06) & (gaps < 1.5))
    if not at.size:
        return at
    near = _around(sizes, at, [-3, -2, -1, 1, 2, 3])
    size, calm = sizes[at], near[:, 2:4].max(axis=1) < _CALM
    alone = size > 5 * near.max(axis=1)
    restarts = np.abs(values[at + 1] / 100 - 1) < 0.005 + np.median(near, axis=1) * 2
    least = np.where(restarts & (changes[at] < 0), 0.1, np.where(gaps[at] < 0.5, 0.15, 0.3))
    jumps = calm & ((alone & (size > least)) | (size > (0.3 if prices else 1.2)))
    return at[jumps | (changes[at] < (-0.5 if prices else -1.5))] + 1


def _unit_changes(values: Floats) -> np.ndarray:
    """Where the values become ten or a hundred times larger or smaller at one step, and stay so."""
    sizes = np.abs(values)
    at = np.flatnonzero(_leaps(sizes, 6) & (np.maximum(sizes[1:], sizes[:-1]) > 0.3)) + 1
    if not at.size:
        return at
    last = len(sizes) - 1
    before, after = (sizes[np.clip(at[:, None] + way, 0, last)] for way in (-1 - np.arange(7), np.arange(7)))
    falls = (before[:, :1] > after[:, :1]).repeat(7, axis=1)
    large, small = np.where(falls, before, after), np.where(falls, after, before)
    apart = (np.median(large, axis=1) > 30 * np.median(small, axis=1)) & (np.median(small, axis=1) > 0)
    sudden = np.median(large[:, :3], axis=1) > 20 * small[:, :3].max(axis=1)
    builds = (large[:, 2] > 4 * large[:, 1]) | (large[:, 1] > 10 * large[:, 0])  # As a hyperinflation does.
    fits = np.median(large, axis=1) < 2000 * np.median(small, axis=1)
    level = (np.ptp(large[:, :2], axis=1) < 0.3 * large[:, 0]) & (
        np.ptp(small[:, :3], axis=1) < 0.3 * small[:, 0]
    )
    tenfold = (
        level & (small[:, 0] > 0.25) & (large[:, 0] < 16 * small[:, 0]) & (large[:, 2] < 1.5 * large[:, 0])
    )
    tenfold &= ~falls[:, 0]  # Rates have been cut to a tenth at once, but not raised tenfold.
    changes = at[(tenfold | (apart & fits & sudden & ~builds)) & (at > 1) & (at < last)]
    return changes if len(changes) <= 4 else changes[:0]  # What often collapses does so by nature.
