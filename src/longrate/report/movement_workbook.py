"""A movement as a workbook, in which each line's causes add up to its option's by formula."""

from longrate.analysis.movement.result import Movements
from longrate.report.book import Formula, WorkbookWriter, cell
from longrate.report.movement import cells, headings

_HEAD = 4


def movement_workbook(result: Movements, command: str | None) -> bytes:
    titles = headings(result.movements[0])
    book, last = WorkbookWriter(result), len(titles) + 1
    unit = f" Amounts are in {result.unit}." if result.unit else ""
    sheet = book.front("Movement", f"Each line's causes are fixed numbers, and the totals formulas.{unit}")
    sheet.head(_HEAD, ["Option", "Line", *titles], texts=2)
    row = _HEAD + 1
    for movement in result.movements:
        first = row
        for name, each in (*movement.lines.items(), ("Total", movement)):
            style = "total" if each is movement else "money"
            figures: list[float | Formula] = [
                Formula(f"SUM({cell(first, at)}:{cell(row - 1, at)})", value) if each.lines else value
                for at, value in enumerate(cells(each)[:-1], 2)
            ]
            figures.append(Formula(f"SUM({cell(row, 2)}:{cell(row, last - 1)})", each.new))
            sheet.put_row(row, [(movement.option, "text"), (name, "text"), *((x, style) for x in figures)])
            row += 1
        row += 1
    sheet.layout.set_column(0, 1, 28)
    sheet.layout.set_column(2, last, 14)
    leading = (results[0] for side in (result.old, result.new) for results in side.by_option.values())
    return book.finish([curve for each in leading for curve in each.curves], command)
