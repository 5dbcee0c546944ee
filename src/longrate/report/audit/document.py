"""An audit, laid out for reading: one workbook in full, or one table for many."""

from collections import Counter
from collections.abc import Iterator, Sequence

from longrate.core.formatting import Cell
from longrate.core.text import counted
from longrate.report.audit import sentences
from longrate.report.audit.charts import factors_chart
from longrate.report.document import Column, Document, Entry, Lazy, Section, Table
from longrate.review.result import Audit, AuditedValue, AuditedWorkbook

_MOST_DESCRIBED = 6
_MOST_UNCHECKED = 12
_MOST_FINDINGS = 200
_AS_IT_STANDS = "Each curve is applied to the workbook's own amounts and timing, with its findings left in."


def document(audit: Audit) -> Document:
    return _of_one(audit, audit.workbooks[0]) if len(audit.workbooks) == 1 else _of_many(audit)


def _of_one(audit: Audit, workbook: AuditedWorkbook) -> Document:
    values = workbook.present_values
    described = [value for value in values if value.is_headline or not value.is_part]
    described = described[: max(_MOST_DESCRIBED, len(workbook.headlines))]
    entries = [Entry("", sentences.description(value)) for value in described]
    if rest := len(values) - len(described):
        entries.append(Entry("", f"The table of all its present values has {rest:,} more."))
    sections = [
        Section("What the workbook does", entries),
        Section("Findings", list(_findings(workbook, ""))),
        Section("Not checked", _first_few(list(sentences.not_checked(workbook)))),
    ]
    with_flows = [value for value in workbook.headlines if value.lines]
    return Document(
        title=f"Audit of {workbook.file}",
        answer=sentences.answer_for(workbook),
        conventions=[],
        sections=[section for section in sections if section.entries],
        tables=list(_restated(workbook, described)),
        charts=Lazy(lambda: [factors_chart(audit, value) for value in with_flows[:1]]),
        appendix=[values_table(audit, "All its present values", every=True)] if values else [],
        defaults=[
            "The amounts are taken as the workbook last saved them. The workbook itself is not changed."
        ],
    )


def _first_few(texts: Sequence[str]) -> list[Entry]:
    entries = [Entry("", text) for text in texts[:_MOST_UNCHECKED]]
    if (rest := len(texts) - _MOST_UNCHECKED) > 0:
        entries.append(Entry("", f"JSON output has {rest:,} more."))
    return entries


def _findings(workbook: AuditedWorkbook, prefix: str) -> Iterator[Entry]:
    for number, fault in enumerate(workbook.faults, 1):
        finding = fault.finding
        heading = f"{prefix}{number}. {sentences.TITLES[finding.kind]} ({finding.kind}), in {finding.place}"
        yield Entry(heading, sentences.fault_text(fault), finding.excerpts)


def _restated(workbook: AuditedWorkbook, values: Sequence[AuditedValue]) -> Iterator[Table]:
    """The results under each curve, and then each headline's lines."""
    names = workbook.curve_names
    if not names:
        return
    rankings = [workbook.ranking(name) for name in (None, *names)]
    columns = [Column("cell", "Present value")]
    for name, ranking in zip(("As saved", *names), rankings, strict=True):
        columns += [
            Column(name, name, "money"),
            *([Column(f"{name} rank", "Rank", "whole")] if ranking else []),
        ]
    rows = []
    for value in (value for value in values if value.restated):
        row: list[Cell] = [value.option or value.cell]
        for figure, ranking in zip((value.saved, *map(value.values.get, names)), rankings, strict=True):
            row.append(figure)
            if ranking:
                row.append(ranking.index(value.option) + 1 if value.option in ranking else None)
        rows.append(row)
    remarks = dict.fromkeys(remark for value in values for remark in value.remarks)
    yield Table("Under other curves", columns, rows, " ".join([_AS_IT_STANDS, *remarks]))
    yield from (_lines_table(value) for value in workbook.headlines[:_MOST_DESCRIBED] if len(value.lines) > 1)


def _lines_table(value: AuditedValue) -> Table:
    restated = {name: each.lines for name, each in value.restated.items() if each.lines}
    columns = [Column("line", "Line"), *(Column(name, name, "money") for name in ("As saved", *restated))]
    rows: list[list[Cell]] = [
        [line.name, line.value, *(lines[at] for lines in restated.values())]
        for at, line in enumerate(value.lines)
    ]
    return Table(f"The lines of {value.option or value.cell}", columns, rows)


def _of_many(audit: Audit) -> Document:
    findings = (entry for workbook in audit.workbooks for entry in _findings(workbook, f"{workbook.file}, "))
    shown = [entry for entry, _ in zip(findings, range(_MOST_FINDINGS), strict=False)]
    if (rest := len(audit.findings) - len(shown)) > 0:
        shown.append(Entry("", f"The results workbook and JSON output have {rest:,} more."))
    return Document(
        title=f"Audit of {len(audit.workbooks):,} workbooks",
        answer=sentences.answer_for_many(audit.workbooks),
        conventions=[_AS_IT_STANDS] if audit.curve_names else [],
        tables=[values_table(audit, "Headline values")],
        later_sections=[Section("Findings", shown)] if shown else [],
    )


def rows(audit: Audit) -> Table:
    return values_table(audit, "Present values", every=len(audit.workbooks) == 1)


def values_table(audit: Audit, title: str, *, every: bool = False) -> Table:
    """A row for each headline, for any other value with its own finding, and for each file without one."""
    names = audit.curve_names
    columns = [
        Column("file", "File"),
        Column("cell", "Cell"),
        Column("label", "Label"),
        Column("saved", "As saved", "money"),
        Column("rate", "Rate", "rate"),
        Column("schedule", "Schedule"),
        *(Column(name, name, "money") for name in names),
        Column("findings", "Findings"),
        Column("not_checked", "Not checked"),
    ]
    table_rows: list[list[Cell]] = []
    for workbook in audit.workbooks:
        firsts = [fault.moved[0][0] for fault in workbook.faults]
        values = [
            x
            for x in workbook.present_values
            if every or x.is_headline or any(x is first for first in firsts)
        ]
        for value in values:
            figures = value.saved, value.rate, value.schedule, *map(value.values.get, names)
            table_rows.append(
                [workbook.file, value.cell, value.label[:40], *figures, _kinds(value), _gaps(workbook, value)]
            )
        if not values:
            reason = workbook.error or "No present value was found."
            table_rows.append([workbook.file, *[None] * (len(columns) - 2), reason])
    return Table(title, columns, table_rows)


def _kinds(value: AuditedValue) -> str:
    counts = Counter(finding.kind for finding in value.findings)
    kinds = [kind if count == 1 else f"{kind} ({count})" for kind, count in counts.items()]
    return ", ".join([*kinds, *(f"see {cell}" for cell in value.shares_findings_of[:1])])


def _gaps(workbook: AuditedWorkbook, value: AuditedValue) -> str:
    if value.recomputed is None:
        return value.unchecked[0]
    without_value = [name for name, figure in value.values.items() if figure is None]
    count = len(list(sentences.not_checked(workbook))) if value.is_headline else len(value.unchecked)
    gaps = [counted(count, "thing")] if count else []
    return "; ".join([*gaps, *(value.restated[name].remarks[0] for name in without_value[:1])])
