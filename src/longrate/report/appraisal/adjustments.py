"""What was done to the amounts before they were discounted: prices, timing, and each line's terms."""

import calendar
from collections.abc import Sequence

from longrate.analysis.appraisal.prices import PriceIndex, YearlyValues
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.terms import LineTerms
from longrate.analysis.appraisal.timeline import ends_periods, has_calendar_years
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.compounding import percent
from longrate.core.formatting import Cell
from longrate.core.text import listed
from longrate.core.timing import label_text
from longrate.models.distributions import Distribution
from longrate.report.document import Column, Table

_PAST = {"sunk": "are sunk, and left out", "compound": "are carried forward"}


def basis_sentences(appraisal: Valuations, *, defaults: bool) -> list[str]:
    """Sentences on prices and timing: those that state a default, or else those that state a choice."""
    basis = appraisal.basis
    if basis.index:
        prices = f"Values are in {appraisal.price_year or 'base-year'} prices, by {_index_name(basis.index)}."
    else:
        year = f", in {appraisal.price_year} prices" if appraisal.price_year else ""
        prices = f"Amounts are taken as they stand{year}: no price index is applied."
    timing = f"A flow labelled with a year falls at its {basis.timing or 'start'}."
    is_default = {prices: basis.index is None}
    options = [option for option in appraisal.cash.options if option.name not in basis.traced]
    if not all(map(ends_periods, options)):
        is_default[timing] = basis.timing in (None, "start")
    if any(map(ends_periods, options)):
        is_default[f"Each date ends a period, whose flows fall at its {basis.timing or 'end'}."] = False
    if (start := basis.timeline.year_start) and any(map(has_calendar_years, options)):
        year = " of the year before its label" if start.years_back else ""
        is_default[f"A year starts on {start.day} {calendar.month_name[start.month]}{year}."] = False
    if basis.traced:
        is_default["The flows behind a workbook's present value fall when its own factors say."] = True
    is_default[f"Flows before the base {_PAST[basis.past or 'sunk']}."] = basis.past != "compound"
    return [sentence for sentence, usual in is_default.items() if usual == defaults]


def _index_name(index: PriceIndex) -> str:
    parts = []
    if index.table:
        parts.append(index.table.name)
    if index.inflation is not None:
        parts.append(f"{percent(index.inflation)} inflation a year")
    return ", then ".join(parts)


def is_adjusted(appraisal: Valuations) -> bool:
    """Whether any amount was changed between its file and the discounting."""
    return appraisal.basis.index is not None or any(map(_changes_amounts, appraisal.terms.values()))


def _changes_amounts(terms: LineTerms) -> bool:
    adjustments = terms.price, terms.uplift, terms.scale, terms.delay, terms.growth or 0, terms.life
    return adjustments != (None, None, 1, 0, 0, None)


def adjustments_table(appraisal: Valuations) -> Table:
    """Every line, from the file to the amount that is discounted."""
    firsts = [results[0] for results in appraisal.by_option.values()]
    every = [each for first in firsts for each in (first, first.of_outputs) if each]
    rows = [row for result in every for row in _rows(result, named=len(firsts) > 1)]
    columns = [
        *(Column("option", "Option"), Column("line", "Line"), Column("written", "As written", "money")),
        *(Column("delay", "Delay (years)", "whole"), Column("price", "Times price")),
        Column("growth", "Growth a year", "rate"),
        *(Column("floor", "Floor a year", "rate"), Column("cap", "Cap a year", "rate")),
        *(Column("scale", "Times scale"), Column("prices", "From prices")),
        Column("index", "Times index", "number"),
        *(Column("uplift", "Plus uplift", "share"), Column("adjusted", "Adjusted", "money")),
        Column("life", "Life (years)", "whole"),
    ]
    caption = (
        "Undiscounted sums, adjusted from left to right. A line with a price is written as a quantity. "
        "An index that differs by year is averaged over the line's amounts."
    )
    if endings := _endings(firsts):
        caption += (
            f" A residual value is what is left of its asset, on a straight line, in {listed(endings)}."
        )
    return Table("Adjustments", columns, rows, caption)


def _endings(results: Sequence[Valuation]) -> list[str]:
    """When the options that have residual values end."""
    residuals = (each for result in results for each in result.flows.residuals.values())
    return list(dict.fromkeys(label_text(each.steps.times.labels[each.ending.row]) for each in residuals))


def _rows(result: Valuation, *, named: bool) -> list[Sequence[Cell]]:
    flows, rows = result.flows, list[Sequence[Cell]]()
    totals = flows.with_uplifts(flows.amounts.sum(axis=1))
    for row, steps in zip(flows.line_rows, flows.steps, strict=True):
        terms, sizes = steps.terms, abs(steps.grown[steps.due])
        prices = mean_deflator = None
        if flows.basis.index:
            prices = "the project's" if terms.prices == "real" else str(terms.prices)
            if sizes.any():
                mean_deflator = sizes @ (steps.limits * steps.deflators)[steps.due] / sizes.sum()
        rows.append(
            (
                result.option if named else "",
                flows.names[row],
                flows.written[row].sum(),
                terms.delay or None,
                _price(terms),
                terms.growth or None,
                terms.floor,
                terms.cap,
                _scale(terms),
                prices,
                mean_deflator,
                terms.uplift,
                totals[row],
                terms.life,
            )
        )
    return rows


def _price(terms: LineTerms) -> str | None:
    if terms.price is None:
        return None
    price = terms.price.name if isinstance(terms.price, YearlyValues) else f"{terms.price:,.10g}"
    return price if terms.price_scale == 1 else f"{price} × {terms.price_scale:g}"


def _scale(terms: LineTerms) -> str | None:
    if isinstance(terms.scale, Distribution):
        return f"{terms.mean_scale:.4g} on average"
    return None if terms.scale == 1 else f"{terms.scale:.10g}"
