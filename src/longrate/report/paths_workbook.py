"""The workbook of `paths`: the tables, each path's value, and the certainty-equivalent curves."""

from collections.abc import Sequence

import numpy as np

from longrate.analysis.paths.result import PathResults
from longrate.core.arrays import Floats
from longrate.report.book import HEAD, Formula, WorkbookWriter
from longrate.report.paths import case_name

_MOST_CELLS = 2_500_000


def paths_workbook(result: PathResults, command: str | None) -> bytes:
    book, document = WorkbookWriter(result), result.document()
    front, main = book.front("Summary", "Fixed numbers."), document.tables[0]
    front.head(HEAD, [column.title for column in main.columns], sum(c.kind == "text" for c in main.columns))
    for row, cells in enumerate(main.rows, HEAD + 1):
        styles = ({"money": "money", "rate": "percent"}.get(column.kind, "text") for column in main.columns)
        front.put_row(row, zip(cells, styles, strict=True))
    front.put(HEAD + len(main.rows) + 2, 0, main.caption)
    front.widths(*(34 if column.kind == "text" else 16 for column in main.columns))
    if result.results:
        book.fixed_tables(
            "Tables", [table.without_empty_columns() for table in (*document.tables[1:], *document.appendix)]
        )
        _paths(book, "Paths", result, [(case_name(result, each), each.values) for each in result.results])
        by_sector = [
            (f"{case_name(result, each)}: {name}", values)
            for each in result.results
            for name, values in each.sector_values.items()
        ]
        if by_sector:
            _paths(book, "Paths by sector", result, by_sector)
    _curves(book, result)
    return book.finish([curve for curve in result.curves if curve.source], command)


def _paths(
    book: WorkbookWriter, name: str, result: PathResults, columns: Sequence[tuple[str, Floats]]
) -> None:
    """A row for each path, under a formula for the mean."""
    if result.count * (len(columns) + 2) > _MOST_CELLS:
        book.sheet(
            name, name, f"Left out: over {_MOST_CELLS:,} cells. Run fewer rules or emission years at once."
        )
        return
    sheet, first = book.sheet(name, "Each path's value", "As of its emission year."), HEAD + 2
    sheet.head(HEAD, ["Path", "Weight", *(title for title, _ in columns)], texts=1)
    sheet.put(HEAD + 1, 0, "Expected value", "bold")
    names = range(result.count) if result.path_names is None else result.path_names.tolist()
    for row, (path, weight) in enumerate(zip(names, result.weights.tolist(), strict=True), first):
        sheet.put_row(row, [(str(path), "text"), (weight, "input")])
    last = first + result.count - 1
    weights = sheet.range(first, 1, last)
    for at, (_, values) in enumerate(columns, 2):
        mean = f"SUMPRODUCT({weights},{sheet.range(first, at, last)})/SUM({weights})"
        sheet.put(HEAD + 1, at, Formula(mean, float(result.weights @ values)), "total")
        sheet.put_down(first, at, values, "money")
    sheet.widths(*[18] * (len(columns) + 2))
    sheet.layout.freeze_panes(first, 1)


def _curves(book: WorkbookWriter, result: PathResults) -> None:
    remark = "The mean factor over the paths, for sure payments. Year 0 is the emission year."
    sheet, each_year = book.sheet("Curves", "Certainty-equivalent discount factors", remark), []
    rule_count = len(result.curves) // len(result.emission_years)
    for year in result.emission_years:
        each_year += [result.years[result.years >= year] - year] * rule_count
    t = np.unique(np.concatenate(each_year))
    titles = [case_name(result, each) for each in result.results] or [curve.name for curve in result.curves]
    sheet.head(HEAD, ["Years ahead", *titles])
    sheet.put_down(HEAD + 1, 0, t)
    for at, (curve, times) in enumerate(zip(result.curves, each_year, strict=True), 1):
        sheet.put_down(HEAD + 1, at, curve.discount(t[t <= min(times[-1], curve.horizon)]), "factor")
    sheet.widths(*[18] * (len(titles) + 1))
    sheet.layout.freeze_panes(HEAD + 1, 1)
