"""An audit as a workbook: its findings, and new factors that stand in the same cells as the old."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from longrate.core.errors import LongrateError
from longrate.files.cells.ranges import ranges_text
from longrate.files.checked import FactorRun
from longrate.report.audit import sentences
from longrate.report.audit.document import values_table
from longrate.report.book import HEAD, Sheet, WorkbookWriter
from longrate.review.restating import has_health_rate, new_factors
from longrate.review.result import Audit, AuditedValue

_MOST_FACTOR_SHEETS = 40
_STYLES = {"Label": "right", "Years from year 0": "right"}


def audit_workbook(audit: Audit, command: str | None) -> bytes:
    book = WorkbookWriter(audit)
    _findings(book.front("Findings", "Fixed numbers, from the workbooks as they were saved."), audit)
    tables = [values_table(audit, "Present values", every=len(audit.workbooks) == 1)]
    book.fixed_tables(
        "Present values", [*tables, *(audit.document().tables if len(audit.workbooks) == 1 else [])]
    )
    for number, (file, value, run) in zip(
        range(1, _MOST_FACTOR_SHEETS + 1), _factor_runs(audit), strict=False
    ):
        _factors(book, f"New factors {number}", audit, file, value, run)
    return book.finish(map(audit.curve, audit.curve_names), command)


def _findings(sheet: Sheet, audit: Audit) -> None:
    titles = [
        "File",
        "Finding",
        "Cells",
        "Why it looks wrong",
        "Present value",
        "As saved",
        "Put right",
        "Change",
    ]
    sheet.head(HEAD, titles, texts=5)
    row = HEAD + 1
    for workbook in audit.workbooks:
        for value, finding in (pair for fault in workbook.faults for pair in fault.moved):
            texts = workbook.file, sentences.TITLES[finding.kind], finding.place, finding.text, value.cell
            figures = value.saved, finding.corrected, value.effect(finding)
            sheet.put_row(row, [*((text, "wrap") for text in texts), *((x, "money") for x in figures)])
            row += 1
        for reason in filter(None, (workbook.error, *sentences.not_checked(workbook))):
            sheet.put_row(row, ((text, "wrap") for text in (workbook.file, "Not checked", "", reason)))
            row += 1
    sheet.widths(22, 24, 26, 70, 22, 15, 15, 15)


def _factor_runs(audit: Audit) -> Iterator[tuple[str, AuditedValue, FactorRun]]:
    """Each run once, though several options may share it."""
    for workbook in audit.workbooks:
        seen = set()
        for value in (
            value for value in workbook.present_values if any(x is not None for x in value.values.values())
        ):
            for run in value.factor_runs:
                if (place := (run.sheet, run.across, run.line)) not in seen:
                    seen.add(place)
                    yield workbook.file, value, run


def _factors(
    book: WorkbookWriter, name: str, audit: Audit, file: str, value: AuditedValue, run: FactorRun
) -> None:
    """A row across keeps the columns of the old one, and a column down keeps its rows."""
    is_health = has_health_rate(run.years, run.factors ** (-1 if run.holds == "divisors" else 1), value)
    lines: dict[str, Sequence[object]] = {
        "Label": list(run.labels),
        "Years from year 0": run.years.tolist(),
        "In the workbook": run.factors.tolist(),
    }
    for curve in (curve for curve, figure in value.values.items() if figure is not None):
        try:
            factors = new_factors(audit.curve(curve), run.years, is_health=is_health)
        except LongrateError:  # It has no rates for years in which the workbook has no flows either.
            continue
        with np.errstate(divide="ignore"):
            lines[f"New, under {curve}"] = (1 / factors if run.holds == "divisors" else factors).tolist()
    texts = [f"New factors for {file}, behind {value.cell}", _how_to_paste(run), *value.remarks]
    sheet = book.sheet(name, "", "")
    if run.across:
        _put_across(sheet, run, texts, lines)
    else:
        _put_down(sheet, run, texts, lines)


def _put_across(
    sheet: Sheet, run: FactorRun, texts: Sequence[str], lines: Mapping[str, Sequence[object]]
) -> None:
    for row, text in enumerate(texts):
        sheet.put(row, 0, text, "text" if row else "title")
    title_column = 0 if run.places[0] > 1 else run.places[-1]
    for row, (title, cells) in enumerate(lines.items(), len(texts) + 1):
        sheet.put(row, title_column, title, "bold")
        for column, cell in zip(run.places, cells, strict=True):
            sheet.put(row, column - 1, cell, _STYLES.get(title, "factor"))
    sheet.layout.set_column(0, run.places[-1], 11)
    sheet.layout.set_column(title_column, title_column, 26)


def _put_down(
    sheet: Sheet, run: FactorRun, texts: Sequence[str], lines: Mapping[str, Sequence[object]]
) -> None:
    """The words stand to the right, since the top rows may be needed for factors."""
    for row, text in enumerate(texts):
        sheet.put(row, len(lines) + 1, text, "text" if row else "title")
    title_row = run.places[0] - 2 if run.places[0] > 1 else run.places[-1]
    for column, (title, cells) in enumerate(lines.items()):
        sheet.put(title_row, column, title, "head right")
        for row, cell in zip(run.places, cells, strict=True):
            sheet.put(row - 1, column, cell, _STYLES.get(title, "factor"))
    sheet.layout.set_column(0, len(lines) - 1, 22)


def _how_to_paste(run: FactorRun) -> str:
    cells = f"{run.sheet}!{ranges_text(run.places, run.line, across=run.across)}"
    new_line, same = ("row", "columns") if run.across else ("column", "rows")
    if run.holds == "flows":
        return (
            f"The workbook has no {new_line} of factors for the flows in {cells}. Paste a new {new_line} "
            f"from here into an empty one, in the same {same}, and use SUMPRODUCT of the two."
        )
    kind = "They divide, as the old ones do. " if run.holds == "divisors" else ""
    return (
        f"{kind}Copy a new {new_line} from here, and paste its values over {cells}. It stands in the same "
        f"{same}."
    )
