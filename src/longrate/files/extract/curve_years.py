"""Where a curve's table has its year 0, and which years each of its rates covers."""

from calendar import monthrange
from datetime import date

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.compounding import percent
from longrate.core.notes import Note, answer, question
from longrate.core.settings import Setting
from longrate.core.timing import Label, Origin, is_calendar, label_text, years_from
from longrate.files.layout import CurveLayout, CurveYears

_MONTH = 1 / 12 + 0.01


def year_zero(
    layout: CurveLayout, labels: list[Label], first_value: float, origin: Origin | None
) -> tuple[Label | None, list[Note]]:
    """What a table's calendar years or dates count from, and any doubt about it."""
    first = labels[0]
    if not is_calendar(first):
        return None, []
    if origin and not is_calendar(origin.label):
        origin = None
    is_opening_row = np.isnan(first_value) or (layout.kind == "factor" and abs(first_value - 1) < 1e-9)
    if is_opening_row:
        return first, _ask_if_moved(layout, first, origin)
    if origin and _counts_from_valuation(layout, first, origin):
        return origin.label, []
    if origin and years_from(origin.label, first) > 0:
        return first, [_ask_for_start(layout, first, origin.label)]
    if _rows_start_periods(layout, first):
        return first, _ask_if_moved(layout, first, origin)
    return first, [_ask_for_start(layout, first, _step_before(labels))]


def _counts_from_valuation(layout: CurveLayout, first: Label, origin: Origin) -> bool:
    """Whether a table counts from the valuation's origin, which must not be later than its first row.

    It does if the user stated that origin. It also does if the first row is a later date or a later
    year's factor, such as "2027 | 0.966" in a valuation of 2026.
    """
    years_ahead = years_from(origin.label, first)
    if origin.stated:
        return years_ahead >= 0
    return years_ahead > 0 and (isinstance(first, date) or layout.kind == "factor")


def _rows_start_periods(layout: CurveLayout, first: Label) -> bool:
    """Whether the first time opens the curve: a calendar year does, and so does a date under "From"."""
    if layout.of_inflation:
        return False
    return (
        not isinstance(first, date) or layout.ends is not None or layout.years_by_heading in ("from", "after")
    )


def _ask_for_start(layout: CurveLayout, first: Label, earlier: Label) -> Note:
    answers = [answer(f"It starts {_when(start)}", _start(start)) for start in (earlier, first)]
    fact = f"{layout.place}: the curve is taken to start {_when(first)}, so that row's rate is unused."
    advice = "For another start, give it as {}."
    return question(
        "curve-origin", fact, answers, advice, Setting("curve_start"), place=layout.table.grid.name
    )


def _ask_if_moved(layout: CurveLayout, zero: Label, origin: Origin | None) -> list[Note]:
    """Ask about a table by the calendar whose year 0 is not the valuation's, since it is moved to match."""
    if origin is None:
        return []
    near = _MONTH if isinstance(zero, date) and isinstance(origin.label, date) else 1
    if abs(years_from(origin.label, zero)) < near:
        return []
    fact = (
        f"{layout.place} starts {_when(zero)}, and the valuation {_when(origin.label)}. The table is moved "
        "to start then too."
    )
    answers = [
        answer("Each row keeps its own date", Setting("origin", label_text(zero))),
        answer("Move the table", _start(zero)),
    ]
    if not origin.stated:
        answers.insert(0, answer(f"Value as of {label_text(zero)}", Setting("base", label_text(zero))))
    return [question("curve-origin", fact, answers, place=layout.table.grid.name)]


def _step_before(labels: list[Label]) -> Label:
    """The date as long before the first as the second is after it, in whole months."""
    first, second = labels[0], labels[min(1, len(labels) - 1)]
    if not isinstance(first, date):
        return first - 1
    step = round(12 * years_from(first, second)) or 12
    year, month = divmod(12 * first.year + first.month - 1 - step, 12)
    return date(year, month + 1, min(first.day, monthrange(year, month + 1)[1]))


def _start(label: Label) -> Setting:
    return Setting("curve_start", label_text(label))


def _when(label: Label) -> str:
    return f"{'on' if isinstance(label, date) else 'in'} {label_text(label)}"


def years_covered(layout: CurveLayout, t: Floats, rates: Floats) -> tuple[CurveYears, list[Note]]:
    """Whether each time ends its rate's years, is the first of them or comes just before; and any doubt."""
    by_heading, known = layout.years_by_heading, ~np.isnan(rates)
    t, rates = t[known], rates[known]
    if by_heading in ("up-to", "after") or not t.size:
        return by_heading or "up-to", []
    has_gaps = bool((np.diff(t) > 1 + 1e-6).any())
    like_first_years = has_gaps and t[0] in (0, 1) and bool((t[1:] % 5 == 1).all())  # As 0, 31, 76 are.
    if by_heading == "from":
        if like_first_years or t[0] == 1:
            return "from", []
        if (t % 1).any() or t.size == 1 or isinstance(layout.table.times[0], date):
            return "after", []
        return "after", [_ask_for_years(layout, t, rates, "after", ("after", "from"))]
    if like_first_years:
        return "up-to", [_ask_for_years(layout, t, rates, "up-to", ("from", "up-to"))]
    has_own_rate_at_zero = t.size > 1 and t[0] == 0 and rates[0] not in (0, rates[1])
    if layout.kind == "forward" and has_own_rate_at_zero:
        readings: tuple[CurveYears, ...] = ("after", "from", "up-to") if has_gaps else ("up-to", "after")
        return "up-to", [_ask_for_years(layout, t, rates, "up-to", readings)]
    return "up-to", []


def band_ends(t: Floats, years: CurveYears) -> Floats:
    """The ends of bands that are given by their starts.

    The last is open, unless every band is one year or less.
    """
    steps = np.diff(t)
    last = t[-1] + steps[-1] if steps.size and steps.max() < 1 + 1e-6 else np.inf
    return np.append(t[1:], last) - (1 if years == "from" else 0)


def _ask_for_years(
    layout: CurveLayout, t: Floats, rates: Floats, taken: CurveYears, readings: tuple[CurveYears, ...]
) -> Note:
    def label(years: CurveYears) -> str:
        return f"{years.replace('-', ' ')} year {t[1]:g}"

    fact = (
        f"{layout.place} does not say which years each rate covers. {percent(rates[1])} is taken to hold "
        f"{label(taken)}."
    )
    answers = [answer(label(reading).capitalize(), Setting("curve_years", reading)) for reading in readings]
    return question("curve-years", fact, answers, place=layout.table.grid.name)
