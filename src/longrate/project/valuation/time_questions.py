"""Where the labels leave open when the flows fall, or the time to which they are discounted."""

import calendar
import re
from collections.abc import Iterator
from datetime import date, timedelta
from typing import cast

import numpy as np

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import YearStart, ends_periods, has_calendar_years
from longrate.analysis.appraisal.valuation import Flows
from longrate.core.cashflows import CashFlows, Option
from longrate.core.formatting import show
from longrate.core.notes import Answer, Note, answer, note, question, warning
from longrate.core.settings import Setting
from longrate.core.text import listed
from longrate.core.timing import Label, decimal_year, is_calendar, is_month_end, label_text, step_before
from longrate.files.headings import mentions
from longrate.files.layout import Layout
from longrate.project.reading.flows import layouts_of
from longrate.project.record import Project

_FAR_AHEAD = 5  # Years. A scheme may be appraised as of a start that is nearer than this.
_A_DAY = 1.001 / 365  # In years. A base on the last day of a year leaves none of it.
_USUAL_STARTS = [(4, 1), (7, 1), (10, 1)]
_SUNK = answer("They are spent: leave them out", Setting("past", "sunk"))
_CARRIED = answer("They count: carry them forward", Setting("past", "compound"))


def time_questions(project: Project, result: Valuations) -> Iterator[Note]:
    year_start = _year_start_questions(project, result)
    yield from year_start
    yield from _base_notes(project, result)
    for option in result.cash.options:
        flows = result.by_option[option.name][0].flows
        if flows.sunk.amounts.any():
            yield _sunk_note(project, option, flows, may_move=bool(year_start)).within(option.name)


def _base_notes(project: Project, result: Valuations) -> Iterator[Note]:
    base, today = result.timeline.base, date.today()
    ahead = decimal_year(base) - decimal_year(today)
    opening = _options_that_set_the_base(result) if project.base is None else []
    unanchored = [] if any(map(_marks_a_start, opening)) else opening
    if dated := [option for option in unanchored if isinstance(option.times[0], date)]:
        yield _date_question(cast(list[date], dated[0].times), today)
    elif unanchored and ahead > _FAR_AHEAD:
        fact = f"No base is given, so values are as of {label_text(base)}, the year of the first flow."
        yield _base_question(
            fact, {"This year": today.year, "That year": decimal_year(unanchored[0].times[0])}
        )
    elif ahead > 0:
        fact = f"The base, {label_text(base)}, lies in the future, so these are values as of then."
        yield warning("future-base", fact, "For today's, use {}.", Setting("base", today.year))


def _options_that_set_the_base(result: Valuations) -> list[Option]:
    """The options whose first label was taken for the base. A workbook's present value has its own."""
    options = result.cash.options
    first = [x for x in options if is_calendar(x.times[0]) and result.timeline.place(x)[0][0] == 0]
    return [] if any(option.name in result.basis.traced for option in first) else first


def _marks_a_start(option: Option) -> bool:
    """Whether the first time is plainly the base: it is empty, or opens an investment or a loan."""
    amounts = np.array([line.signed for line in option.lines])
    first, later = amounts[:, 0].sum(), amounts[:, 1:].sum(axis=0)
    is_investment = first < 0 and (later > 0).any()
    is_loan = first > 0 and later.any() and (later <= 0).all()
    return bool(not amounts[:, 0].any() or is_investment or is_loan)


def _date_question(days: list[date], today: date) -> Note:
    earlier = step_before(days)[0]
    bases: dict[str, Label] = {"Today": today} if today < earlier else {}
    bases |= {"One period before it": earlier, "That day": days[0]}
    fact = f"No valuation date is given, so values are as of {days[0]}, the date of the first flow."
    return _base_question(fact, bases)


def _base_question(fact: str, bases: dict[str, Label]) -> Note:
    answers = (answer(words, Setting("base", label_text(base))) for words, base in bases.items())
    return question("base", fact, answers, "For any other time, give it as {}.", Setting("base"))


def _year_start_questions(project: Project, result: Valuations) -> list[Note]:
    """Fiscal years need a place on the calendar only where they meet a date."""
    options, base, start = result.cash.options, result.timeline.base, result.timeline.year_start
    tables = _first_tables(result.cash)
    fiscal = [
        option.name
        for option in options
        if has_calendar_years(option)
        and option.name not in result.basis.traced
        and _is_fiscal(option, tables)
    ]
    labels = (project.base, project.origin, *(option.times[0] for option in options))
    if not (fiscal and isinstance(base, date) and any(map(_is_date, labels))):
        return []
    has_one_year = any(_names_one_year(tables[name]) for name in fiscal if name in tables)
    if start is None:
        fact = f"The years of {listed(fiscal, 3)} are fiscal, yet each is taken to start on 1 January."
        answers = [x for each in _likely_starts(base) for x in _start_answers(each, has_one_year)]
        advice = "For any other day, give its month and day as {}."
        return [question("year-start", fact, answers[:4], advice, Setting("year_start"))]
    if has_one_year and start.years_back is None and start[:2] != (1, 1):
        fact = f"Each fiscal year of {listed(fiscal, 3)} is taken to start in the year that its label names."
        return [question("year-start", fact, _start_answers(start, has_one_year))]
    return []


def _is_date(label: object) -> bool:
    return isinstance(label, date) or bool(re.fullmatch(r"\d{4}-\d\d?-\d\d?", str(label).strip()))


def _first_tables(flows: CashFlows) -> dict[str, Layout]:
    return {layout.name: layout.counted[0].parts[0][0] for layout in layouts_of(flows)}


def _is_fiscal(option: Option, tables: dict[str, Layout]) -> bool:
    table = tables.get(option.name)
    return option.fiscal or bool(table and mentions(table.axis.heading, "fiscal_years", "headings"))


def _names_one_year(table: Layout) -> bool:
    """FY2026 may start or end in 2026, where 2025/26 names both years."""
    return not re.search(r"\d ?[-/–_] ?\d", table.grid.text(table.axis.rows[0], table.axis.column))


def _likely_starts(base: date) -> list[YearStart]:
    """A valuation is most often made at the turn of a year."""
    turn = min(base, date.max - timedelta(1)) + timedelta(1) if is_month_end(base) else base
    starts = list(_USUAL_STARTS)
    if turn.day == 1 and turn.month > 1:
        starts.insert(0, (turn.month, 1))
    return [YearStart(*each) for each in dict.fromkeys(starts)]


def _start_answers(start: YearStart, has_one_year: bool) -> list[Answer]:
    day, key = f"On {start.day} {calendar.month_name[start.month]}", f"{start.month:02}-{start.day:02}"
    if not has_one_year:
        return [answer(day, Setting("year_start", key))]
    return [
        answer(f"{day} of the year before its label", Setting("year_start", f"previous-{key}")),
        answer(f"{day} of its label's year", Setting("year_start", f"same-{key}")),
    ]


def _sunk_note(project: Project, option: Option, flows: Flows, *, may_move: bool) -> Note:
    """`may_move` while the start of the years is in question, and with it which of them are past."""
    sunk = flows.sunk
    labels = [sunk.labels[at] for at in np.flatnonzero(sunk.amounts.any(axis=0)).tolist()]
    span = " to ".join(dict.fromkeys(map(label_text, (labels[0], labels[-1]))))
    fact = (
        f"the flows of {span} come before the base, so they are sunk and left out. They add up to "
        f"{show(sunk.amounts.sum(), 'money')}."
    )
    if project.past is not None:
        return note("sunk", fact)
    if may_move:
        return warning("sunk", fact)
    is_before_year_0 = decimal_year(labels[0]) < 0
    if project.base is None or is_before_year_0 or _is_outlay_to_come(flows, labels[-1]):
        return question("sunk", fact, (_CARRIED, _SUNK))
    if _straddles(option, flows):
        fact += f" Yet the period labelled {label_text(labels[-1])} runs past the base."
        return question("straddle", fact, (_SUNK, _CARRIED))
    return warning("sunk", fact)


def _is_outlay_to_come(flows: Flows, last: Label) -> bool:
    """As where the base is the year of opening: the works are left out, and their benefits are kept."""
    is_to_come = decimal_year(last) >= date.today().year + 1
    return bool(is_to_come and flows.sunk.amounts.sum() < 0 < flows.written.sum())


def _straddles(option: Option, flows: Flows) -> bool:
    if flows.basis.is_exact(option):
        return False
    ends = flows.sunk.since_base + (0 if ends_periods(option) else 1)
    return bool(flows.sunk.amounts[:, ends > _A_DAY].any())
