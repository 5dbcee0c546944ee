"""The appraisal summary table: the options side by side, with their costs, benefits and measures.

The report and the workbook share these rows. `workbook_summary_table` gives each its formula.

References
----------
HM Treasury, The Green Book (October 2026), Table 12.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from longrate.analysis.appraisal.measures import DEFAULT_CATEGORIES, Category, Measures
from longrate.analysis.appraisal.result import Valuations
from longrate.core.formatting import Cell, Kind, money_places, show
from longrate.report.appraisal.further_measures import further_measures, incremental_cells
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.appraisal.tables import benefits_of
from longrate.report.document import CUT_FOOTNOTE, Column, Table

TITLE = "Appraisal summary table"
_MOST_IN_A_REPORT = 8


class Row(NamedTuple):
    key: str
    title: str
    kind: Kind
    value: Callable[[Measures], Cell]
    of: str | int = ""  # Which category, output or internal rate it is.


STRONG = ("costs", "benefits", "npv")
"""The keys of the rows that are set in bold."""


def has_summary_table(measure: Measure) -> bool:
    """It needs one curve, and costs to set against something."""
    appraisal = measure.appraisal
    has_categories = any(terms.category for terms in appraisal.money_terms)
    is_appraisal = not appraisal.is_provision or has_categories or bool(further_measures(appraisal))
    return measure.has_leading_curve and is_appraisal and not appraisal.burden


def side_by_side(measure: Measure, most: int) -> list[Measures]:
    """The best options, and the preferred one whatever its rank."""
    return [measure.appraisal.measures[measure.headline(option)[0]] for option in measure.shortlist(most)]


def basis_of(measure: Measure) -> str:
    """The heading of the first column."""
    appraisal = measure.appraisal
    basis = [f"against {measure.baseline}"] if measure.baseline else []
    basis.append(f"under {appraisal.results[0].curve}")
    if appraisal.unit:
        basis.append(f"in {appraisal.unit}")
    text = ", ".join(basis)
    return text[0].upper() + text[1:]


def rows_of(measure: Measure, options: list[Measures]) -> list[Row]:
    appraisal = measure.appraisal
    rows = [*_cost_rows(options), *_benefit_rows(appraisal, options)]
    rows.append(Row("npv", "Net present value", "money", lambda x: x.npv))
    rows.append(Row("bcr", "Benefit-cost ratio", "ratio", lambda x: x.bcr if x.benefits else None))
    for further in further_measures(appraisal):
        rows.append(Row(further.key, further.title, further.kind, further.value, further.output))
        if further.output and len(appraisal.by_option) > 1:
            value = partial(_incremental, appraisal=appraisal, output=further.output)
            rows.append(Row("incremental", "For each further unit", "price", value, further.output))
    for number in range(max(1, *(len(each.irr) for each in options))):
        title = "Another internal rate" if number else "Internal rate of return"
        rows.append(Row("irr", title, "rate", partial(_internal_rate, number=number), number))
    rows.append(Row("annual_value", "Annual value", "money", lambda x: x.annual_value))
    rows.append(Row("payback", "Discounted payback, in years", "number", _payback))
    return rows + list(_risk_rows(measure))


def _cost_rows(options: list[Measures]) -> Iterator[Row]:
    for name in _categories(options, is_cost=True):
        yield Row("cost_category", name, "money", partial(_in_category, category=Category(name, True)), name)
    yield Row("costs", "Present value of costs", "money", lambda x: x.costs)
    if any(each.uplifts for each in options):
        yield Row("uplifts", "Of which uplifts", "money", lambda x: x.uplifts)


def _benefit_rows(appraisal: Valuations, options: list[Measures]) -> Iterator[Row]:
    for name in _categories(options, is_cost=False):
        value = partial(_in_category, category=Category(name, False))
        yield Row("benefit_category", name, "money", value, name)
    benefits = "benefits" if options[0].other else benefits_of(appraisal)
    yield Row("benefits", f"Present value of {benefits}", "money", lambda x: x.benefits)


def _categories(options: list[Measures], *, is_cost: bool) -> list[str]:
    """Those of one side, the user's own first. One alone that the user did not name is only the total."""
    names = list(dict.fromkeys(x.name for each in options for x in each.categories if x.is_cost == is_cost))
    own = [name for name in names if name not in DEFAULT_CATEGORIES.values()]
    return own + [name for name in names if name not in own] if own or len(names) > 1 else []


def _in_category(measures: Measures, category: Category) -> float:
    value = measures.categories.get(category, 0.0)
    return 0.0 - value if category.is_cost else value


def _incremental(measures: Measures, appraisal: Valuations, output: str) -> Cell:
    return incremental_cells(appraisal, measures.option, output)[0]


def _internal_rate(measures: Measures, number: int) -> Cell:
    if number < len(measures.irr):
        return measures.irr[number]
    return None if number else "none"


def _payback(measures: Measures) -> Cell:
    return "never" if measures.payback is None else measures.payback


def _risk_rows(measure: Measure) -> Iterator[Row]:
    if not (risks := measure.appraisal.risk):
        return

    def point(measures: Measures, end: str) -> float:
        risk = risks[measures.option]
        return float(getattr(risk.over_baseline or risk, end))

    name = "Annual value" if measure.annual else "Net present value"
    yield Row("low", f"{name}, 5% point", "money", partial(point, end="low"))
    yield Row("high", f"{name}, 95% point", "money", partial(point, end="high"))
    yield Row("cost_p50", "Whole cost, P50", "money", lambda x: risks[x.option].cost_p50)
    yield Row("cost_p90", "Whole cost, P90", "money", lambda x: risks[x.option].cost_p90)


def caption_of(measure: Measure, options: list[Measures]) -> str:
    sentences = []
    if measure.baseline:
        sentences.append(
            f"Each figure is of the difference from {measure.baseline}, so a saving is a negative cost and "
            "damage avoided is a benefit."
        )
    if measure.appraisal.risk:
        sentences.append(
            "The present value of an option's own costs stays within P50 in half the draws, and within P90 "
            "in nine of ten."
        )
    else:
        sentences.append("No amount has a range, so the costs have no P50 or P90.")
    if len(options) < len(measure.options):
        sentences.append(f"These are {len(options)} of the {len(measure.options)} options.")
    if not all(measure.is_whole(each.option) for each in options):
        sentences.append(CUT_FOOTNOTE)
    return " ".join(sentences)


def heading_of(measure: Measure, result: Measures) -> str:
    option = result.option
    heading = option.option if measure.is_whole(option) else f"{option.option} *"
    return f"{heading} (preferred)" if option.option == measure.appraisal.words.preferred else heading


def summary_tables(measure: Measure) -> list[Table]:
    """The figures, and then the analyst's own words."""
    tables = [_figures(measure)] if has_summary_table(measure) else []
    words = words_table(measure.appraisal)
    return [*tables, words] if words.rows else tables


def _figures(measure: Measure) -> Table:
    options = side_by_side(measure, _MOST_IN_A_REPORT)
    rows = rows_of(measure, options)
    places = money_places([max(max(abs(each.costs), abs(each.benefits)) for each in options)])
    cells = [
        [row.title, *(show(row.value(x), row.kind, places if row.kind == "money" else None) for x in options)]
        for row in rows
    ]
    columns = [Column("measure", basis_of(measure))]
    columns += [Column(each.option.option, heading_of(measure, each), "money") for each in options]
    shown = [(row, texts) for row, texts in zip(rows, cells, strict=True) if any(texts[1:])]
    strong = frozenset(at for at, (row, _) in enumerate(shown) if row.key in STRONG)
    return Table(TITLE, columns, [x for _, x in shown], caption_of(measure, options), strong)


def words_table(appraisal: Valuations) -> Table:
    words = appraisal.words
    rows = []
    for option in appraisal.ranking:
        recommendation = (words.judgement or "Preferred") if option == words.preferred else None
        texts = words.descriptions.get(option), words.unmonetised.get(option), recommendation
        if any(texts):
            rows.append([option, *texts])
    if words.judgement and not words.preferred:
        rows.append(["All", None, None, words.judgement])
    titles = ("Option", "Description", "Effects that have no price", "Judgement")
    table = Table("In the analyst's words", [Column(title, title) for title in titles], rows)
    return table.without_empty_columns()
