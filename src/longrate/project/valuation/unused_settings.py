"""Settings of a valuation that are given, and change nothing."""

import math
from collections.abc import Callable, Sequence

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import has_calendar_years
from longrate.core.errors import InputError
from longrate.core.notes import Note, warning
from longrate.core.settings import Setting
from longrate.project.record import Project


def unused_settings(project: Project, result: Valuations) -> list[Note]:
    """Refuse a setting of this run that has no effect in the appraisal or in any of its sensitivities.

    One in a project file gets only a warning, since that file must still run when its workbook has changed.
    """
    notes, cases = [], [result, *result.sensitivities.values()]
    for key, (has_effect, reason) in _rules().items():
        is_given = getattr(project, key) is not None and (key != "beta" or project.beta != 0)
        if not is_given or any(has_effect(project, case) for case in cases):
            continue
        fact = f"{Setting(key)} has no effect, since {reason}."
        if not project.is_stored or key in project.provenance.replaced:
            raise InputError(fact).about(key)
        notes.append(warning("unused", fact))
    return notes


def _rules() -> dict[str, tuple[Callable[[Project, Valuations], bool], str]]:
    """For each key: the test of whether it has an effect, and the reason if it has none."""
    delay = Setting("delay", of_line=True)
    return {
        "timing": (
            _has_periods,
            f"each flow falls on its date, or when its workbook discounts it. A line's {delay} moves it",
        ),
        "year_start": (_has_calendar_years, "no flow is labelled with a calendar year"),
        "past": (_may_have_a_past, f"no flow comes before the base. Give a later {Setting('base')}"),
        "rank_by": (_has_several_options, "there is only one option"),
        "residual_at": (_has_assets, f"no line has a {Setting('life', of_line=True)}"),
        "extend": (_has_a_horizon, "no curve has a horizon"),
        "prices": (_has_unstated_prices, "the heading of every line says its prices"),
        "draws": (_has_uncertain_scales, "no line's scale is a distribution, so there is nothing to draw"),
        "beta": (_prices_risk, "no curve has a notion of risk. Choose one that has, such as gollier-climate"),
    }


def _has_periods(project: Project, case: Valuations) -> bool:
    return not all(map(case.basis.is_exact, case.cash.options))


def _has_calendar_years(project: Project, case: Valuations) -> bool:
    return _names_a_year((project.base, project.origin)) or any(map(has_calendar_years, case.cash.options))


def _names_a_year(times: Sequence[object]) -> bool:
    """Whether one of them is a year such as 2026 or 2026-27, and not a date."""
    return any(str(time).strip()[:4].isdigit() and str(time).count("-") < 2 for time in times)


def _may_have_a_past(project: Project, case: Valuations) -> bool:
    if project.base is not None:
        return True
    return any(each.flows.sunk.labels or (each.flows.since_base < 0).any() for each in case.compared)


def _has_several_options(project: Project, case: Valuations) -> bool:
    return len(case.by_option) > 1


def _has_assets(project: Project, case: Valuations) -> bool:
    return any(terms.life for terms in case.money_terms)


def _has_a_horizon(project: Project, case: Valuations) -> bool:
    curves = [curve for each in case.compared for curve in each.curves]
    was_extended = any(note.kind == "extended" for curve in curves for note in curve.note_records)
    return was_extended or any(curve.horizon < math.inf for curve in curves)


def _has_unstated_prices(project: Project, case: Valuations) -> bool:
    return not all(line.prices for option in case.cash.options for line in option.lines)


def _has_uncertain_scales(project: Project, case: Valuations) -> bool:
    return bool(case.at_risk)


def _prices_risk(project: Project, case: Valuations) -> bool:
    return any(each.betas for each in case.compared)
