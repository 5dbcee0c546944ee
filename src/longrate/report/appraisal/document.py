"""An appraisal's document: the answer, one table, and the rest as an appendix."""

from longrate.analysis.appraisal.result import Valuations
from longrate.core.compounding import percent
from longrate.report.appraisal.answer import answer
from longrate.report.appraisal.charts import charts
from longrate.report.appraisal.measure import Measure
from longrate.report.appraisal.tables import main_table, supporting_tables
from longrate.report.document import Column, Document, LazyCharts, Table


def document(appraisal: Valuations) -> Document:
    measure = Measure.leading(appraisal)
    source = appraisal.inputs[0].name if appraisal.inputs else "the cash flows"
    standard = [] if appraisal.lead else appraisal.by_option[appraisal.ranking[0]]
    return Document(
        appraisal.title or f"Present value of {source}",
        answer(measure),
        _conventions(appraisal),
        [main_table(measure)],
        LazyCharts(lambda: charts(measure)),
        [table for table in supporting_tables(measure) if table.rows],
        background=[each for result in standard for each in result.scheme.curve.note_records],
    )


def rows(appraisal: Valuations) -> Table:
    found = [appraisal.summary(result) for result in appraisal.results]
    for row, result in zip(found, appraisal.results, strict=True):
        row["beta"] = tuple(result.betas) if len(result.betas) > 1 else row["beta"]
    return Table("", [Column(key, key) for key in found[0]], [list(row.values()) for row in found])


def _conventions(appraisal: Valuations) -> list[str]:
    nominal = sorted({c.name for result in appraisal.results for c in result.curves if c.nominal})
    prices = f"Curves are real, except {', '.join(nominal)} (nominal)." if nominal else "Curves are real."
    unit = f" Amounts are in {appraisal.unit}." if appraisal.unit else ""
    lines = [
        appraisal.timeline.description,
        f"{prices} Rates have {appraisal.compounding} compounding.{unit}",
    ]
    basis, said = appraisal.basis, []
    if index := basis.index:
        rate = [] if index.inflation is None else [f"{percent(index.inflation)} inflation a year"]
        means = ", then ".join([*([index.table.name] if index.table else []), *rate])
        year = appraisal.price_year or "the base's"
        said.append(f"Values are in {year} prices, by {means}.")
    if basis.timing not in (None, "start"):
        said.append(f"A flow labelled with a year falls at its {basis.timing}.")
    if basis.past == "compound":
        said.append("Flows before the base are carried forward.")
    lines += [" ".join(said)] * bool(said)
    return lines
