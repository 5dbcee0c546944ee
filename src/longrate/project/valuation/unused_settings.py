"""Settings that are given, and change nothing."""

import math
from collections.abc import Iterator

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import has_calendar_years
from longrate.core.errors import InputError
from longrate.core.notes import Note, warning
from longrate.core.settings import Setting
from longrate.project.record import Project


def unused_settings(project: Project, result: Valuations) -> list[Note]:
    """One that is given for this run is an error.

    One in a project file is a warning, since that file must still run when its workbook has changed.
    """
    notes, source = [], project.provenance
    for key, reason in _without_effect(project, [result, *result.sensitivities.values()]):
        fact = f"{Setting(key)} has no effect, since {reason}."
        if not project.is_stored or key in source.replaced:
            raise InputError(fact).about(key)
        notes.append(warning("unused", fact))
    return notes


def _without_effect(project: Project, cases: list[Valuations]) -> Iterator[tuple[str, str]]:
    """Each key, and the reason. It has an effect if it has one in any sensitivity."""
    options = [(case, option) for case in cases for option in case.cash.options]
    results = [result for case in cases for result in case.compared]
    if project.timing and all(case.basis.is_exact(option) for case, option in options):
        delay = Setting("delay", of_line=True)
        yield (
            "timing",
            f"each flow falls on its date, or when its workbook discounts it. A line's {delay} moves it",
        )
    bases = (project.base, project.origin)
    has_year = any(str(each).strip()[:4].isdigit() and str(each).count("-") < 2 for each in bases)
    if project.year_start and not (has_year or any(has_calendar_years(option) for _, option in options)):
        yield "year_start", "no flow is labelled with a calendar year"
    has_past = any(x.flows.sunk.labels or (x.flows.since_base < 0).any() for x in results)
    if project.past and project.base is None and not has_past:
        yield "past", f"no flow comes before the base. Give a later {Setting('base')}"
    if project.rank_by and all(len(case.by_option) == 1 for case in cases):
        yield "rank_by", "there is only one option"
    curves = [curve for result in results for curve in result.curves]
    was_extended = any(each.kind == "extended" for curve in curves for each in curve.note_records)
    if project.extend is not None and not (was_extended or any(curve.horizon < math.inf for curve in curves)):
        yield "extend", "no curve has a horizon"
    if project.prices and all(line.prices for _, option in options for line in option.lines):
        yield "prices", "the heading of every line says its prices"
    if project.draws and not any(case.at_risk for case in cases):
        yield "draws", "no line's scale is a distribution, so there is nothing to draw"
    if project.beta and not any(result.betas for result in results):
        yield "beta", "no curve has a notion of risk. Choose one that has, such as gollier-climate"
