"""One basis of prices for lines that are written in several."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from longrate.analysis.appraisal.prices import PriceIndex
from longrate.analysis.appraisal.terms import Basis, LineTerms, Sampling
from longrate.analysis.appraisal.timeline import Timeline
from longrate.analysis.appraisal.valuation import Scheme
from longrate.core.cashflows import Prices
from longrate.core.compounding import as_rate
from longrate.core.errors import InputError, about
from longrate.core.notes import Note
from longrate.core.settings import Setting
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year
from longrate.project.reading.cache import WorkbookCache
from longrate.project.record import Project
from longrate.project.valuation.line_terms import ProjectTerms
from longrate.project.valuation.price_questions import PriceQuestions, bare_rate_questions


def basis_of(
    project: Project,
    timeline: Timeline,
    schemes: Sequence[Scheme],
    lines: ProjectTerms,
    workbooks: WorkbookCache,
    notes: list[Note],
) -> Basis:
    """The basis of a valuation. Where there is a price index, each of `lines` is given its prices too."""
    index = _index(project, lines, workbooks, notes)
    notes += bare_rate_questions(project)
    stated_years = {prices for prices in lines.prices.values() if isinstance(prices, int)}
    base_year = _base_year(project, timeline, stated_years, index)
    for place, prices in lines.prices.items():
        lines.prices[place] = prices or cast(Prices | None, project.prices)
    curves = {
        place: [scheme.by_line.get(place, scheme.curve) for scheme in schemes] for place in lines.prices
    }
    questions = PriceQuestions(project, lines.prices, curves)
    if index:
        for place, prices in lines.prices.items():
            terms = lines.terms.get(place, LineTerms())
            lines.terms[place] = replace(terms, prices=prices or questions.provisional_prices)
        notes += questions.with_an_index()
    else:
        notes += questions.with_no_index()
    return Basis(
        timeline=timeline,
        compounding=project.compounding,
        timing=project.timing,
        index=index,
        base_year=base_year,
        by_label=bool(stated_years or project.price_year or project.deflator),
        price_year=project.price_year or base_year,
        nominal=questions.curves_are_nominal,
        stated_prices=lines.prices,
        sampling=Sampling(project.draws or Sampling.draws, project.seed or 0),
    )


def _base_year(project: Project, timeline: Timeline, stated_years: set[int], index: PriceIndex | None) -> int:
    """Where the flows count years from 0, year 0 is taken to be the year of the project's prices."""
    year = math.floor(decimal_year(timeline.base))
    if year >= FIRST_CALENDAR_YEAR:
        return year
    year = project.price_year or max(stated_years, default=0)
    if index and index.table and not year:
        raise InputError(
            f"The flows count years from 0, so the deflator needs {Setting('base')} or "
            f"{Setting('price_year')}."
        ).about("deflator")
    return year


def _index(
    project: Project, lines: ProjectTerms, workbooks: WorkbookCache, notes: list[Note]
) -> PriceIndex | None:
    with about("inflation"):
        inflation = None if project.inflation is None else as_rate(project.inflation, "Inflation")
        if inflation is not None and inflation <= -1:
            raise InputError("Inflation must be above -100%.")
    if project.deflator is None and project.deflator_kind:
        message = f"{Setting('deflator_kind')} has no effect without {Setting('deflator')}. Leave it out."
        raise InputError(message).about("deflator_kind")
    if project.deflator is None:
        return None if inflation is None else PriceIndex(None, inflation)
    from longrate.project.valuation.deflators import deflator_in

    with about("deflator"):
        file = deflator_in(project.deflator, project.deflator_kind, workbooks)
    lines.inputs += file.inputs
    notes += file.doubts
    return PriceIndex(file.values, inflation)
