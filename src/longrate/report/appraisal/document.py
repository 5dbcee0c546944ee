"""An appraisal's document: the answer, one table, and the rest as an appendix."""

from longrate.analysis.appraisal.result import Valuations
from longrate.core.curve_notes import on_parameters
from longrate.core.notes import Note
from longrate.report.appraisal import sensitivities
from longrate.report.appraisal.adjustments import adjustments_table, basis_sentences, is_adjusted
from longrate.report.appraisal.answer_sentences import answer
from longrate.report.appraisal.charts import charts
from longrate.report.appraisal.further_measures import by_sensitivity, further_tables
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.appraisal.risk_tables import brief_risk, rate_risk_tables, risk_tables
from longrate.report.appraisal.summary_page import summary
from longrate.report.appraisal.summary_table import summary_tables
from longrate.report.appraisal.tables import main_table, supporting_tables, workbook_rate_tables
from longrate.report.document import Column, Document, Lazy, Table
from longrate.report.reconciliation import reconciliation_lines


def document(appraisal: Valuations) -> Document:
    measure = Measure.leading(appraisal)
    source = _source(appraisal)
    conventions, defaults = _conventions(appraisal), basis_sentences(appraisal, defaults=True)
    parameters = on_parameters(curve for result in appraisal.compared for curve in result.curves)
    background: list[Note] = []
    if appraisal.lead:
        conventions += parameters
    else:  # The user named no curve, so what is said of the standard ones stays out of the terminal.
        defaults += parameters
        for result in appraisal.by_option[appraisal.ranking[0]]:
            background += result.scheme.curve.note_records
    tables, appendix = _tables(measure)
    return Document(
        appraisal.title or f"Present value of {source}",
        answer(measure),
        conventions,
        tables,
        Lazy(lambda: charts(measure)),
        appendix,
        background=background,
        defaults=defaults,
        overview=Lazy(lambda: summary_tables(measure)),
        summary=lambda: summary(measure, appraisal.title or f"Appraisal of {source}"),
    )


def _tables(measure: Measure) -> tuple[list[Table], list[Table]]:
    """The tables that are always shown, and those of the appendix."""
    appraisal = measure.appraisal
    tables, appendix = [main_table(measure), *workbook_rate_tables(appraisal), *further_tables(measure)], []
    if appraisal.sensitivities:
        brief = sensitivities.value_table(measure, sensitivities.MOST_ACROSS)
        tables += [brief, *by_sensitivity(measure, sensitivities.MOST_ACROSS)]
        if (full := sensitivities.value_table(measure)) != brief:
            appendix.append(full)
        appendix.append(sensitivities.definitions(measure))
    if is_adjusted(appraisal):
        appendix.append(adjustments_table(appraisal))
    tables += brief_risk(measure)
    appendix += [*supporting_tables(measure), *risk_tables(measure), *rate_risk_tables(appraisal)]
    return tables, appendix


def rows(appraisal: Valuations) -> Table:
    records = [appraisal.summary(result) for result in appraisal.results]
    for record, result in zip(records, appraisal.results, strict=True):
        if len(result.betas) > 1:
            record["beta"] = tuple(result.betas)
        record |= {f"unit_cost: {x}": appraisal.measures[result].unit_cost(x) for x in appraisal.output_units}
    return Table("", [Column(key, key) for key in records[0]], [list(each.values()) for each in records])


def _source(appraisal: Valuations) -> str:
    project = getattr(appraisal, "project", None)
    files = {str(option.file) for option in project.options} if project else set()
    if len(files) > 1 and len(appraisal.ranking) > 1:
        return f"{len(appraisal.ranking)} options"
    return appraisal.inputs[0].name if appraisal.inputs else "the cash flows"


def _conventions(appraisal: Valuations) -> list[str]:
    curves = [curve for result in appraisal.compared for curve in result.curves]
    nominal = sorted({curve.name for curve in curves if curve.nominal})
    if all(curve.nominal for curve in curves):
        prices = "Curves are nominal."
    elif nominal:
        prices = f"Curves are real, except {', '.join(nominal)} (nominal)."
    else:
        prices = "Curves are real."
    unit = f" Amounts are in {appraisal.unit}." if appraisal.unit else ""
    lines = [
        appraisal.timeline.description,
        f"{prices} Rates have {appraisal.compounding} compounding.{unit}",
    ]
    choices = basis_sentences(appraisal, defaults=False)
    if appraisal.ranks_by_annual_value:
        choices.append("Options are ranked by annual value, each over its own years.")
    if choices:
        lines.append(" ".join(choices))
    return lines + reconciliation_lines(appraisal.cash)
