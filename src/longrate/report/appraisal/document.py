"""An appraisal's document: the answer, one table, and the rest as an appendix."""

from longrate.analysis.appraisal.result import Valuations
from longrate.core.curve_notes import on_parameters
from longrate.report.appraisal import sensitivities
from longrate.report.appraisal.adjustments import adjustments_table, basis_sentences
from longrate.report.appraisal.answer import answer
from longrate.report.appraisal.charts import charts
from longrate.report.appraisal.measure import Measure
from longrate.report.appraisal.risk import brief_risk, rate_risk_tables, risk_tables
from longrate.report.appraisal.summary import summary
from longrate.report.appraisal.tables import main_table, own_rate_tables, supporting_tables
from longrate.report.document import Column, Document, Lazy, Table
from longrate.report.reconciliation import reconciliation_lines


def document(appraisal: Valuations) -> Document:
    measure = Measure.leading(appraisal)
    source = _source(appraisal)
    standard = [] if appraisal.lead else appraisal.by_option[appraisal.ranking[0]]
    conventions = _conventions(appraisal)
    parameters = on_parameters(curve for result in appraisal.compared for curve in result.curves)
    conventions += parameters if appraisal.lead else []
    tables, adjustments = [main_table(measure), *own_rate_tables(appraisal)], adjustments_table(appraisal)
    appendix = [adjustments] * bool(adjustments.rows) + supporting_tables(measure)
    if appraisal.sensitivities:
        tables.append(sensitivities.value_table(measure, sensitivities.MOST_ACROSS))
        whole = sensitivities.value_table(measure)
        appendix[:0] = [whole] * (whole != tables[-1]) + [sensitivities.definitions(measure)]
    return Document(
        appraisal.title or f"Present value of {source}",
        answer(measure),
        conventions,
        tables + brief_risk(measure),
        Lazy(lambda: charts(measure)),
        appendix + risk_tables(measure) + rate_risk_tables(appraisal),
        background=[each for result in standard for each in result.scheme.curve.note_records],
        defaults=[*basis_sentences(appraisal, defaults=True), *([] if appraisal.lead else parameters)],
        summary=lambda: summary(measure, appraisal.title or f"Appraisal of {source}"),
    )


def rows(appraisal: Valuations) -> Table:
    found = [appraisal.summary(result) for result in appraisal.results]
    for row, result in zip(found, appraisal.results, strict=True):
        row["beta"] = tuple(result.betas) if len(result.betas) > 1 else row["beta"]
    return Table("", [Column(key, key) for key in found[0]], [list(row.values()) for row in found])


def _source(appraisal: Valuations) -> str:
    project = getattr(appraisal, "project", None)
    if project and len({str(option.file) for option in project.options}) > 1 < len(appraisal.ranking):
        return f"{len(appraisal.ranking)} options"
    return appraisal.inputs[0].name if appraisal.inputs else "the cash flows"


def _conventions(appraisal: Valuations) -> list[str]:
    curves = [curve for result in appraisal.compared for curve in result.curves]
    nominal = sorted({curve.name for curve in curves if curve.nominal})
    prices = f"Curves are real, except {', '.join(nominal)} (nominal)." if nominal else "Curves are real."
    prices = "Curves are nominal." if all(curve.nominal for curve in curves) else prices
    unit = f" Amounts are in {appraisal.unit}." if appraisal.unit else ""
    lines = [
        appraisal.timeline.description,
        f"{prices} Rates have {appraisal.compounding} compounding.{unit}",
    ]
    said = basis_sentences(appraisal, defaults=False)
    if appraisal.ranks_by_annual_value:
        said.append("Options are ranked by annual value, each over its own years.")
    if said:
        lines.append(" ".join(said))
    return lines + reconciliation_lines(appraisal.cash)
