"""Blanks and missing years: asked about where they may hold flows, and on request filled."""

from calendar import isleap
from datetime import date
from itertools import pairwise

import numpy as np

from longrate.core.errors import InputError
from longrate.core.notes import Note, answer, note, question
from longrate.core.settings import Setting
from longrate.core.timing import Label, decimal_years, label_text
from longrate.files.cells.grid import Ints
from longrate.files.cells.limits import check_amounts
from longrate.files.extract.flows import Amounts, figures_of
from longrate.files.flow_lines import FlowLine, OptionLayout, Reason
from longrate.files.headings import SHORT_PERIODS, has_word
from longrate.files.paces import Pace, pace_of, runs_through_gaps
from longrate.files.remarks import Remarks
from longrate.files.words import listed, quoted

_MOST_YEARS = 100_000
STRAIGHT_LINES = answer("Fill in the years between on straight lines", Setting("interpolate", True))
HELD = answer("Hold each amount for the years that it stands for", Setting("hold", True))
_NO_FLOWS = answer("The years between have no flows", Setting("interpolate", False))


def with_gaps_settled(
    amounts: Amounts, layout: OptionLayout, interpolate: bool | None, hold: bool, remarks: Remarks
) -> Amounts:
    """Fill the years that the file skips as the user says, or else ask about them if they may hold flows."""
    if interpolate and hold:
        raise InputError(
            f"{Setting('interpolate', True)} and {Setting('hold', True)} fill the same years in two ways. "
            "Give one of them."
        ).about("hold")
    if interpolate or hold:
        amounts = _filled(amounts, layout, hold, remarks)
    elif interpolate is None and (doubt := _question(amounts, layout)):
        remarks.notes.append(doubt)
        return amounts
    _note_gaps(amounts, remarks)
    return amounts


def _question(amounts: Amounts, layout: OptionLayout) -> Note | None:
    """Ask whether amounts stand for more years than their own, unless a workbook's formulas settle that."""
    if layout.present_value or any(table.has_dots for table in layout.tables):
        return None
    if (line := _line_of_lengths(layout)) and max(figures_of(line).values()) > 1:
        fact = f"{line.shown} gives periods of several years, but each amount is counted in one year only."
        return question("periods", fact, [HELD, STRAIGHT_LINES, _NO_FLOWS])
    years, any_stated = _whole_years(amounts.times), amounts.stated.any(axis=0)
    if years is None or (np.diff(years[any_stated]) == 1).all():
        return None
    is_summed = _sums_its_rows(layout)
    running = []
    for line, values, given in zip(amounts.lines, amounts.values, amounts.given, strict=True):
        pace = pace_of(line)
        known = given & any_stated if pace is Pace.YEARLY else given
        if (pace is Pace.YEARLY or not is_summed) and runs_through_gaps(pace, years[known], values[known]):
            running.append(line.shown)
    if not running:
        return None
    fact = (
        f"{listed(running)} may go on between the years that are listed, but those count as no flow: "
        f"{_skipped(years[any_stated])}."
    )
    return question("missing-years", fact, [STRAIGHT_LINES, HELD, _NO_FLOWS])


def _sums_its_rows(layout: OptionLayout) -> bool:
    """Whether a file takes its amounts as they stand, as it does if it adds them up or discounts them."""
    discounts = any(line.reason in (Reason.FACTOR, Reason.PRESENT_VALUE) for line in layout.lines)
    return discounts or any(table.totals for table in layout.tables)


def _line_of_lengths(layout: OptionLayout) -> FlowLine | None:
    """The line that says how many years each time stands for."""
    lines = (line for line in layout.lines if line.reason is Reason.PERIOD_LENGTH)
    return next((x for x in lines if not (has_word(x.name, SHORT_PERIODS) or _counts_years(x))), None)


def _counts_years(line: FlowLine) -> bool:
    """Whether a line such as "Number of years" is a count from some start: from 0, or up by one each year."""
    figures = figures_of(line)
    counts, steps = np.array(list(figures.values())), np.diff(decimal_years(list(figures)))
    rises_yearly = len(steps) > 1 and (steps == 1).all() and (np.diff(counts) == 1).all()
    return bool(counts.min() == 0 or rises_yearly)


def _skipped(years: Ints) -> str:
    spans = [(years[at] + 1, years[at + 1] - 1) for at in np.flatnonzero(np.diff(years) > 1)[:5]]
    text = ", ".join(f"{first}" if first == last else f"{first} to {last}" for first, last in spans[:4])
    return f"{text} and more" if len(spans) > 4 else text


def _note_gaps(amounts: Amounts, remarks: Remarks) -> None:
    blanks = []
    for line, stated in zip(amounts.lines, amounts.stated, strict=True):
        if not stated.all() and (filled := np.flatnonzero(stated)).size:
            inside = filled[0] + np.flatnonzero(~stated[filled[0] : filled[-1]])
            if inside.size:
                blanks.append(
                    f"{quoted(line.name)} in {listed((label_text(amounts.times[at]) for at in inside), 3)}"
                )
    if blanks:
        more = "; and more" if len(blanks) > 6 else ""
        fact = f"Blanks count as no flow: {'; '.join(blanks[:6])}{more}."
        remarks.notes.append(note("blanks", fact))
    years = _whole_years(amounts.times)
    if years is not None and (skipped := _skipped(years)):
        remarks.notes.append(note("missing-years", f"Missing years count as no flow: {skipped}."))


def _filled(amounts: Amounts, layout: OptionLayout, hold: bool, remarks: Remarks) -> Amounts:
    """Fill each year that the file skips or leaves wholly blank, by holding or on a straight line."""
    where, setting = layout.tables[0].grid.name, Setting("hold" if hold else "interpolate", True)
    years, any_stated = _whole_years(amounts.times), amounts.stated.any(axis=0)
    periods = None if years is None or not hold else _periods(amounts.times, years, layout, where)
    span = years if periods is None else periods
    if years is None or span is None or span.max() - span.min() > _MOST_YEARS:
        raise InputError(
            f"{where}: {setting} needs times that are whole years apart, over at most {_MOST_YEARS:,} "
            "years. Leave it out, or give yearly amounts."
        ).about(setting.name)
    all_years = np.arange(span.min(), span.max() + 1)
    check_amounts(where, len(amounts.lines), len(all_years))
    label_of_year, places = dict(zip(years.tolist(), amounts.times, strict=True)), years - all_years[0]
    times = [label_of_year.get(year, _in_year(amounts.times[0], year)) for year in all_years.tolist()]
    values = np.zeros((len(amounts.lines), len(all_years)))
    stated, given = np.zeros(values.shape, dtype=bool), np.zeros(values.shape, dtype=bool)
    values[:, places], stated[:, places], given[:, places] = amounts.values, amounts.stated, amounts.given
    one_offs, filled = _one_offs(amounts), []
    for row, line in enumerate(amounts.lines):
        known = amounts.given[row] & any_stated
        if line in one_offs:
            between = {}
            stated[row] |= ~given[row]  # The years between are no blanks of its own.
        elif periods is not None:
            between = _within(places[known], periods[:, known] - all_years[0])
        else:
            between = _between(places[known], hold)
        for at, (before, after) in between.items():
            start, end = values[row, before], values[row, after]
            values[row, at] = start + (end - start) * (at - before) / ((after - before) or 1)
            stated[row, at] = given[row, at] = True
        filled.append(between)
    how = "Held from the years that are listed" if hold else "Interpolated on straight lines"
    fact = f"{how}: {len(set().union(*filled))} of {len(all_years)} years."
    if one_offs and any(filled):
        fact += f" Left in their own years, as one-off amounts: {listed(line.shown for line in one_offs)}."
    remarks.notes.append(note("interpolated", fact))
    return Amounts(amounts.lines, times, values, stated, given, filled)


def _one_offs(amounts: Amounts) -> list[FlowLine]:
    """The lines such as "Investment" that are not filled in: they have gaps, or stand beside yearly lines."""
    paces = list(map(pace_of, amounts.lines))
    any_stated = amounts.stated.any(axis=0)
    lines = [
        line
        for line, pace, values in zip(amounts.lines, paces, amounts.values, strict=True)
        if pace is Pace.ONE_OFF and (Pace.YEARLY in paces or not values[any_stated].all())
    ]
    return lines if len(lines) < len(amounts.lines) else []


def _between(places: Ints, hold: bool) -> dict[int, tuple[int, int]]:
    """For each place between two listed ones, the two that its amount comes from."""
    pairs = pairwise(places.tolist())
    return {
        at: (before, before if hold else after) for before, after in pairs for at in range(before + 1, after)
    }


def _within(places: Ints, periods: Ints) -> dict[int, tuple[int, int]]:
    """For each other place in a listed one's period, that one twice, since its amount is held."""
    spans = zip(places.tolist(), *periods.tolist(), strict=True)
    return {
        at: (place, place) for place, first, last in spans for at in range(first, last + 1) if at != place
    }


def _periods(times: list[Label], years: Ints, layout: OptionLayout, where: str) -> Ints | None:
    """The first years and the last of the periods, if the file gives their lengths.

    Each starts in its own year, unless the lengths are the steps that lead up to those years.
    """
    if not (line := _line_of_lengths(layout)):
        return None
    figures, steps = figures_of(line), np.diff(years)
    lengths = np.array([figures.get(time, 1) for time in times])
    if not (lengths % 1).any() and 1 <= lengths.min() <= lengths.max() <= _MOST_YEARS:
        extra_years = lengths.astype(int) - 1
        if np.array_equal(lengths[1:], steps) and not np.array_equal(lengths[:-1], steps):
            return np.array([years - extra_years, years])
        if (lengths[:-1] <= steps).all():
            return np.array([years, years + extra_years])
    raise InputError(
        f"{where}: the periods of {line.shown} overlap, or are not whole years. Write each as a range, such "
        "as 2028-2032."
    ).about("hold")


def _whole_years(times: list[Label]) -> Ints | None:
    """Each time's year, if all are whole years or share a day of the year."""
    if isinstance(first := times[0], date):
        dates = [time for time in times if isinstance(time, date)]
        same = all(time in (_in_year(first, time.year), _in_year(first, time.year, 29)) for time in dates)
        return np.array([time.year for time in dates]) if same else None
    years = np.array(times, dtype=float)
    return years.astype(int) if (years % 1 == 0).all() else None


def _in_year(like: Label, year: int, february_ends: int = 28) -> Label:
    if not isinstance(like, date):
        return float(year)
    if like.month == 2 and like.day >= 28:
        return date(year, 2, 29 if february_ends == 29 and isleap(year) else 28)
    return like.replace(year=year)
