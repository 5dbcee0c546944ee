"""An appraisal as a workbook that a reviewer can follow and change: inputs, factors, sums."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from longrate.analysis.appraisal.measures import categories_of
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.cashflows import plain_name
from longrate.core.curve_notes import titled
from longrate.core.formatting import Cell
from longrate.project.reading.source_cells import line_sources
from longrate.report.appraisal import summary_table
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.appraisal.risk_tables import risk_tables
from longrate.report.appraisal.summary_table import has_summary_table
from longrate.report.appraisal.tables import benefits_of, betas_text
from longrate.report.appraisal.workbook_inputs import Settings
from longrate.report.appraisal.workbook_returns import ReturnsSheet
from longrate.report.appraisal.workbook_steps import FixedFactors, OptionSheet
from longrate.report.appraisal.workbook_summary_table import (
    MOST_OPTIONS,
    LineRanges,
    SummaryTableSheet,
    ratio_formula,
)
from longrate.report.book import HEAD, Formula, Rates, Sheet, WorkbookWriter, cell
from longrate.report.document import CUT_FOOTNOTE, Column, Table

_LEADING = 3  # The summary's column for the leading figure.
_WORDS_WIDTH = 55  # Letters.
_RANGES = (3, 4, 5, 7, 8, 9, 10)  # The columns of the sheet Lines that `LineRanges` has, in its order.


def value_workbook(appraisal: Valuations, command: str | None) -> bytes:
    book, measure = WorkbookWriter(appraisal), Measure.leading(appraisal)
    summary = book.front(
        "Summary", "Values below follow the other sheets by formula. Errors and intervals do not."
    )
    tabled = summary_table.side_by_side(measure, MOST_OPTIONS) if has_summary_table(measure) else []
    if tabled:
        remark = "Figures follow the other sheets by formula, unless they are marked as fixed."
        table_sheet = book.sheet("Summary table", summary_table.TITLE, remark)
    if (words := summary_table.words_table(appraisal)).rows:
        _write_words(book.sheet("In words", words.title, "As the project file gives them."), words)
    signs = "Every line counts as written." if appraisal.burden else "Costs and damages are negative."
    lines = book.sheet("Lines", "Present value of each line", f"Amounts times factors, summed. {signs}")
    valuations = [each for result in appraisal.results for each in (result, result.of_outputs) if each]
    curves = list(dict.fromkeys(curve for each in valuations for curve in each.curves))
    rates = Rates(book, curves)
    remark = (
        f"{signs} Each column is one step. A factor is 0 if the flow is sunk or past the curve's horizon."
    )
    sheets = [book.sheet(option.name, option.name, remark) for option in appraisal.cash.options]
    settings, fixed = Settings(book, appraisal), FixedFactors(book, curves, appraisal.timeline.offset)
    options, in_table = {}, {side for each in tabled for _, side in each.sides}
    for number, (option, sheet) in enumerate(zip(appraisal.cash.options, sheets, strict=True)):
        options[option.name] = OptionSheet(sheet, option, settings, rates, fixed)
        results = [result for result in appraisal.results if result.option == option.name]
        options[option.name].write(results, [*line_sources(appraisal.cash, number)], in_table)
    fixed.write()
    if appraisal.sensitivities:
        book.fixed_tables("Sensitivities", [_sensitivities(measure)])
    if appraisal.risk:
        book.fixed_tables("Risk", risk_tables(measure))
    line_ranges = _write_lines(lines, appraisal, options, with_keys=bool(tabled))
    if tabled:
        annuities = {result: x for each in options.values() for result, x in each.annuities.items()}
        returns_sheet = ReturnsSheet(book, options)
        returns = {each: returns_sheet.write(each) for each in tabled}
        SummaryTableSheet(table_sheet, measure, tabled, line_ranges, annuities, returns).write()
    width = _write_summary(book, summary, measure, line_ranges, options)
    for sheet, texts in ((summary, 2), (lines, 3)):
        sheet.layout.set_column(0, texts - 1, 28)
        sheet.layout.set_column(texts, width - 1, 15)
        sheet.height(HEAD, 32)
    lines.layout.set_column(6, 7, 28)
    return book.finish(curves, command)


def _write_lines(
    lines: Sheet, appraisal: Valuations, options: Mapping[str, OptionSheet], *, with_keys: bool
) -> dict[Valuation, LineRanges]:
    """Each result's lines of money, and under them its outputs."""
    titles = ["Option", "Curve", "Line", "Role", "Present value", "Past horizon, undiscounted"]
    lines.head(HEAD, titles, texts=4)
    lines.put(HEAD, 6, "Own curve", "head source")
    if with_keys:
        lines.put(HEAD, 7, "Category", "head")
        for column, title in enumerate(("Public sector", "Weight", "Uplift"), 8):
            lines.put(HEAD, column, title, "head right")
    first, ranges = HEAD + 1, {}
    for result in appraisal.results:
        sheet, curve_name = options[result.option], Measure(appraisal).curve_of(result)
        _put_lines(lines, first, result, curve_name, sheet)
        if with_keys:
            _put_keys(lines, first, result, sheet)
        last = first + len(result.flows.names) - 1
        if result.of_outputs:
            _put_lines(lines, last + 1, result.of_outputs, curve_name, sheet)
        outputs = {plain_name(name): lines.range(row, 4) for row, name in enumerate(result.outputs, last + 1)}
        ranges[result] = LineRanges._make([*(lines.range(first, x, last) for x in _RANGES), outputs])
        first = last + 1 + len(outputs)
    return ranges


def _write_summary(
    book: WorkbookWriter,
    summary: Sheet,
    measure: Measure,
    line_ranges: Mapping[Valuation, LineRanges],
    options: Mapping[str, OptionSheet],
) -> int:
    """A row for each result, and a chart under them. Returns the number of columns."""
    appraisal = measure.appraisal
    rows = {result: row for row, result in enumerate(appraisal.results, start=HEAD + 1)}
    for result, row in rows.items():
        cells = _summary_cells(replace(measure, annual=False), result, rows, line_ranges)
        if measure.annual:
            annuity = options[result.option].annuities[result]
            cells += _annual_cells(measure, result, rows, annuity, len(cells))
        summary.put_row(row, ((value, style) for _, value, style in cells))
    summary.head(HEAD, [title for title, _, _ in cells], texts=3)
    end = HEAD + len(rows)
    if not all(result.complete for result in rows):
        summary.put(end + 1, 0, CUT_FOOTNOTE)
    leading = len(cells) - 1 if measure.annual else _LEADING
    series = []
    for option, results in appraisal.by_option.items():
        if option != measure.baseline:
            first, last = rows[results[0]], rows[results[-1]]
            series.append([summary.range(first, 0), *(summary.range(first, x, last) for x in (1, leading))])
    axes = [f"{measure.title} by curve", "Curve", f"{measure.heading} ({measure.unit})"]
    summary.layout.insert_chart(end + 3, 0, book.chart({"type": "column"}, axes, series))
    return len(cells)


def _npv_column(measure: Measure) -> int:
    """An option's own value follows its gain over the baseline, if there is one."""
    return _LEADING + 1 if measure.baseline else _LEADING


def _summary_cells(
    measure: Measure, result: Valuation, rows: Mapping[Valuation, int], ranges: Mapping[Valuation, LineRanges]
) -> list[tuple[str, Any, str]]:
    """The heading, content and style of each cell in a row of the summary."""
    appraisal, (roles, values, beyond, *_) = measure.appraisal, ranges[result]
    own_value, at = Measure(appraisal), _npv_column(measure)
    npv, costs, benefits = (cell(rows[result], column) for column in range(at, at + 3))
    cells: list[tuple[str, Any, str]] = [
        ("Option", result.option, "text"),
        ("Curve", measure.curve_of(result), "text"),
        ("Beta", betas_text(result.betas) or "n/a", "text"),
    ]
    if measure.baseline:
        baseline = cell(rows[appraisal.baseline_of(result) or result], at)
        gain = f"{baseline}-{npv}" if appraisal.burden else f"{npv}-{baseline}"
        cells.append((measure.heading, Formula(gain, appraisal.gain(result).value), "total"))
    style = "money" if measure.baseline else "total"
    if appraisal.burden:
        cells.append((own_value.heading, Formula(f"SUM({values})", result.npv), style))
    else:
        cost, benefit, damage = (
            f'SUMIF({roles},"{role}",{values})' for role in ("cost", "benefit", "damage")
        )
        ratio = ratio_formula(benefits, costs, [ranges[result].gross_costs])
        cells += [
            (own_value.heading, Formula(f"{benefits}-{costs}", result.npv), style),
            ("PV costs", Formula(f"-{cost}", result.pv_costs), "money"),
            (f"PV {benefits_of(appraisal)}", Formula(f"{benefit}+{damage}", result.pv_benefits), "money"),
            ("BCR", Formula(ratio, "n/a" if result.bcr is None else result.bcr), "ratio"),
        ]
    cells.append(("Past horizon, undiscounted", Formula(f"SUM({beyond})", result.beyond_horizon), "money"))
    figures = {"": result.figure}
    if measure.baseline:
        figures[" of the difference"] = appraisal.gain(result)
    for of, figure in figures.items():
        numbers = zip(
            ("Std error", "5%", "95%"), (figure.standard_error or None, *figure.interval), strict=True
        )
        cells += [(title + of, number, "money") for title, number in numbers]
    if measure.baseline and not appraisal.burden:
        other = rows[appraisal.baseline_of(result) or result]
        more_costs, more_benefits = f"({costs}-{cell(other, at + 1)})", f"({benefits}-{cell(other, at + 2)})"
        measures = appraisal.measures[result]
        text = ratio_formula(more_benefits, more_costs, [ranges[x].gross_costs for _, x in measures.sides])
        saved = "n/a" if measures.bcr is None else measures.bcr
        cells.insert(at + 4, ("BCR on baseline", Formula(text, saved), "ratio"))
    return cells


def _annual_cells(
    measure: Measure, result: Valuation, rows: Mapping[Valuation, int], annuity: Formula, at: int
) -> list[tuple[str, Any, str]]:
    """More cells for that row, from the column `at`. The last is the figure that ranks the options."""
    appraisal, row = measure.appraisal, rows[result]
    own_value, npv = replace(measure, baseline=None), cell(row, _npv_column(measure))
    yearly = Formula(f"IF({cell(row, at)}=0,0,{npv}/{cell(row, at)})", own_value.figure(result).value)
    cells = [("Annuity factor", annuity, "ratio"), (own_value.heading, yearly, "total")]
    if measure.baseline:
        mine, other = (cell(rows[each], at + 1) for each in (result, appraisal.baseline_of(result) or result))
        gain = f"{other}-{mine}" if appraisal.burden else f"{mine}-{other}"
        cells.append((measure.heading, Formula(gain, measure.figure(result).value), "total"))
    return cells


def _put_lines(lines: Sheet, first: int, result: Valuation, curve_name: str, sheet: OptionSheet) -> None:
    flows, curves = result.flows, result.line_curves
    labels = [result.option] * len(curves), [curve_name] * len(curves), flows.names, flows.roles
    for column, texts in enumerate(labels):
        lines.put_texts(first, column, texts)
    values, late = zip(*sheet.products[result], strict=True)
    lines.put_formulas(first, 4, values, result.line_values, "money")
    lines.put_down(first, 5, np.zeros(len(curves)), "money")
    for i in (i for i, curve in enumerate(curves) if math.isfinite(curve.horizon)):
        lines.put(first + i, 5, Formula(late[i], float(flows.amounts[i, ~result.within[i]].sum())), "money")
    lines.put_texts(first, 6, ["" if x is result.scheme.curve else titled(x) for x in curves], "source")


def _put_keys(lines: Sheet, first: int, result: Valuation, sheet: OptionSheet) -> None:
    """The columns by which the summary table picks and weighs the lines."""
    flows = result.flows
    lines.put_texts(first, 7, [each.name for each in categories_of(flows)])
    for row, name in enumerate(flows.file_lines, first):
        lines.put(row, 8, sheet.line_settings[name].public or 0)
        lines.put(row, 9, sheet.line_settings[name].weight or 1)
    lines.put_down(first, 10, flows.is_uplift.astype(int))


def _write_words(sheet: Sheet, words: Table) -> None:
    titles = [column.title for column in words.columns]
    sheet.head(HEAD, titles, texts=len(titles))
    for row, cells in enumerate(words.rows, HEAD + 1):
        sheet.put_row(row, ((text, "wrap") for text in cells))
        longest = max(len(str(text or "")) for text in cells)
        sheet.height(row, min(15 * (1 + longest // (_WORDS_WIDTH - 5)), 400))
    sheet.widths(36, *[_WORDS_WIDTH] * (len(titles) - 1))


def _sensitivities(leading: Measure) -> Table:
    rows: list[list[Cell]] = []
    for name, case in [("As appraised", leading), *leading.sensitivities.items()]:
        remark = "" if leading.is_comparable_with(case) else f"Not comparable: the {case.description}"
        for result in case.appraisal.compared:
            yearly = result.equivalent_annual_value if case.annual else None
            gain = case.figure(result).value if case.baseline else None
            figures = result.npv, yearly, gain, case.appraisal.rank[result]
            rows.append([name, result.option, case.curve_of(result), *figures, remark])
    columns = [
        *(Column(title, title) for title in ("Sensitivity", "Option", "Curve")),
        Column("value", Measure(leading.appraisal).heading, "money"),
        Column("annual", "Annual value", "money"),
        Column("gain", leading.heading if leading.baseline else "Over baseline", "money"),
        Column("rank", "Rank", "whole"),
        Column("remark", "Remark"),
    ]
    return Table("Each option in each case", columns, rows).without_empty_columns()
