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
from longrate.core.errors import InputError
from longrate.core.notes import Note
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year
from longrate.project.reading.cache import WorkbookCache
from longrate.project.record import Project
from longrate.project.valuation.line_terms import ProjectTerms
from longrate.project.valuation.price_index import price_index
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
    stated_years = {prices for prices in lines.prices.values() if isinstance(prices, int)}
    base_year = _base_year(project, timeline, stated_years)
    index, files = price_index(project, base_year, workbooks)
    for file in files:
        lines.inputs += file.inputs
        notes += file.notes
    notes += bare_rate_questions(project)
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
    for (_, line), terms in lines.terms.items():
        _require_indexed(terms, line, index)
    return Basis(
        timeline=timeline,
        compounding=project.compounding,
        timing=project.timing,
        index=index,
        base_year=base_year,
        by_label=bool(stated_years or project.price_year or any(file.is_by_calendar_year for file in files)),
        price_year=project.price_year or base_year,
        nominal=questions.curves_are_nominal,
        stated_prices=lines.prices,
        sampling=Sampling(project.draws or Sampling.draws, project.seed or 0),
    )


def _base_year(project: Project, timeline: Timeline, stated_years: set[int]) -> int:
    """Where the flows count years from 0, year 0 is taken to be the year of the project's prices."""
    year = math.floor(decimal_year(timeline.base))
    if year >= FIRST_CALENDAR_YEAR:
        return year
    return project.price_year or max(stated_years, default=0)


def _require_indexed(terms: LineTerms, line: str, index: PriceIndex | None) -> None:
    """A cap or a floor needs a rise in prices to limit."""
    if not terms.is_limited:
        return
    key = "floor" if terms.cap is None else "cap"
    if index is None:
        remedy = f"there is no price index. Give {Setting('inflation')} or {Setting('deflator')}"
    elif terms.prices == "nominal":
        remedy = f"its amounts are fixed in cash. Remove the {key}, or give the line the year of its prices"
    else:
        return
    raise InputError(f"{quoted(line)} has a {key} on its rise with prices, but {remedy}.").about(
        "lines", line, key
    )
