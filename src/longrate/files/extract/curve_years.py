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
    layout: CurveLayout, labels: list[Label], value: float, origin: Origin | None
) -> tuple[Label | None, list[Note]]:
    """What calendar years or dates count from, and any doubt about it. `value` is that of the first row."""
    if not is_calendar(first := labels[0]):
        return None, []
    origin = origin if origin and is_calendar(origin.label) else None
    opens = layout.ends is not None or layout.years_said in ("from", "after")
    if np.isnan(value) or (layout.kind == "factor" and abs(value - 1) < 1e-9):
        return first, _if_elsewhere(layout, first, origin)
    lead, dated = years_from(origin.label, first) if origin else 0.0, isinstance(first, date)
    if origin and lead >= 0 and (origin.stated or (lead > 0 and (dated or layout.kind == "factor"))):
        return origin.label, []
    if lead <= 0 and (opens or not dated):  # A table by calendar year, which starts with the valuation's.
        return first, _if_elsewhere(layout, first, origin)
    starts = [origin.label] if origin and lead > 0 else _step_before(labels)
    answers = [answer(f"It starts {_when(each)}", _start(each)) for each in (*starts, first)]
    fact = f"{layout.place}: the curve is taken to start {_when(first)}, so that row's rate is unused."
    advice = "For another start, give it as {}."
    place = layout.table.grid.name
    return first, [question("curve-origin", fact, answers, advice, Setting("curve_start"), place=place)]


def _if_elsewhere(layout: CurveLayout, zero: Label, origin: Origin | None) -> list[Note]:
    """A table by the calendar, whose year 0 is not the valuation's, would be moved along it."""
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


def _step_before(labels: list[Label]) -> list[Label]:
    """The date as long before the first as the second is after it, in whole months."""
    first, second = labels[0], labels[min(1, len(labels) - 1)]
    if not isinstance(first, date):
        return [first - 1]
    step = round(12 * years_from(first, second)) or 12
    year, month = divmod(12 * first.year + first.month - 1 - step, 12)
    return [date(year, month + 1, min(first.day, monthrange(year, month + 1)[1]))]


def _start(label: Label) -> Setting:
    return Setting("curve_start", label_text(label))


def _when(label: Label) -> str:
    return f"{'on' if isinstance(label, date) else 'in'} {label_text(label)}"


def years_covered(layout: CurveLayout, t: Floats, rates: Floats) -> tuple[CurveYears, list[Note]]:
    """Whether each time ends its rate's years, is the first of them or comes just before; and any doubt."""
    said, known = layout.years_said, ~np.isnan(rates)
    t, rates = t[known], rates[known]
    if said in ("up-to", "after") or not t.size:
        return said or "up-to", []
    has_gaps = bool((np.diff(t) > 1 + 1e-6).any())
    like_first_years = has_gaps and t[0] in (0, 1) and bool((t[1:] % 5 == 1).all())  # As 0, 31, 76 are.
    if said == "from":
        if like_first_years or t[0] == 1:
            return "from", []
        if (t % 1).any() or t.size == 1 or isinstance(layout.table.times[0], date):
            return "after", []
        return "after", [_asked(layout, t, rates, "after", ("after", "from"))]
    if like_first_years:
        return "up-to", [_asked(layout, t, rates, "up-to", ("from", "up-to"))]
    if layout.kind == "forward" and t.size > 1 and t[0] == 0 and rates[0] not in (0, rates[1]):
        readings: tuple[CurveYears, ...] = ("after", "from", "up-to") if has_gaps else ("up-to", "after")
        return "up-to", [_asked(layout, t, rates, "up-to", readings)]
    return "up-to", []


def band_ends(t: Floats, years: CurveYears) -> Floats:
    """Of bands that are given by their starts. The last is open, unless every band is one year or less."""
    steps = np.diff(t)
    last = t[-1] + steps[-1] if steps.size and steps.max() < 1 + 1e-6 else np.inf
    return np.append(t[1:], last) - (1 if years == "from" else 0)


def _asked(
    layout: CurveLayout, t: Floats, rates: Floats, taken: CurveYears, readings: tuple[CurveYears, ...]
) -> Note:
    def label(years: CurveYears) -> str:
        return f"{years.replace('-', ' ')} year {t[1]:g}"

    fact = (
        f"{layout.place} does not say which years each rate covers. {percent(rates[1])} is taken to hold "
        f"{label(taken)}."
    )
    answers = [answer(label(each).capitalize(), Setting("curve_years", each)) for each in readings]
    return question("curve-years", fact, answers, place=layout.table.grid.name)
