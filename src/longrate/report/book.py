"""The parts of a workbook that every kind shares: formats, live discount factors, and the notes."""

import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name, xl_range_abs, xl_rowcol_to_cell

from longrate.core.curve import Curve
from longrate.core.curve_notes import titled
from longrate.core.errors import InputError
from longrate.core.piecewise import StepCurve
from longrate.core.results import Result
from longrate.core.text import printable
from longrate.report.document import COLOURS, Table
from longrate.report.provisional import flagged, other_notes, provisional
from longrate.version import __version__

HEAD = 3
"""The header's row on a sheet."""
ROW = "\0"
"""In a formula that is written down a column, the number of each row. No name in a workbook holds it."""

_LINE, _TALLEST_ROW = 115, 409  # Characters across the answer's cell, and Excel's limit in points.
_LONGEST = 32_000  # Characters in a cell.
_SAFE_YEARS = 1000  # Up to here no usual rate takes a power past the range of numbers.
_PAGE = 16  # Columns.
_DAY_ZERO = date(1899, 12, 30)
_OUT_OF_BOUNDS = -1  # What XlsxWriter returns for a cell past the edge of a sheet.
_INPUT, _SOURCE = {"font_color": "#0000FF"}, {"font_color": "#595959"}
_MONEY, _FACTOR = {"num_format": "#,##0.00;-#,##0.00"}, {"num_format": "0.000000"}
_HEAD = {"bold": True, "bottom": 2, "text_wrap": True, "valign": "bottom", "bg_color": "#EDF5FA"}
_STYLES: dict[str, dict[str, Any]] = {
    "text": {},
    "title": {"bold": True, "font_size": 14},
    "bold": {"bold": True},
    "head": _HEAD,
    "head right": {**_HEAD, "align": "right"},
    "head source": {**_HEAD, "align": "left", "indent": 1},
    "wrap": {"text_wrap": True, "valign": "top"},
    "label": {"align": "left", "indent": 1},
    "share": {"num_format": "0.0%"},
    "right": {"align": "right"},
    "input": {"align": "right", **_INPUT},
    "source": {**_SOURCE, "align": "left", "indent": 1},
    "cell": {**_SOURCE, "align": "right", "shrink": True},
    "file": {**_SOURCE, "align": "right", "text_wrap": True},
    "date": {"num_format": "yyyy-mm-dd"},
    "money": _MONEY,
    "total": {**_MONEY, "bold": True},
    "amount": {**_MONEY, **_INPUT},
    "factor": _FACTOR,
    "ratio": {"num_format": "0.00", "align": "right"},
    "price": {"num_format": "#,##0.00###", "align": "right"},
    "percent": {"num_format": "0.000%", "align": "right"},
    "rate": {"num_format": "0.000%", **_INPUT},
}
_KINDS = {"text": "label", "money": "money", "share": "share"}  # The style for a kind of column.


@dataclass(frozen=True)
class Formula:
    """A formula, with the value to save for readers that do not calculate.

    Only this class makes a formula: a user's text that starts with "=" is written as text.
    """

    text: str
    value: Any  # A number or a text; or with `ROW`, an array.


class Sheet:
    """A sheet whose cells take named styles. `layout` is XlsxWriter's worksheet."""

    def __init__(self, layout: Any, formats: Mapping[str, Any]) -> None:
        self.layout, self._formats = layout, formats
        layout.set_landscape()
        layout.fit_to_pages(1, 0)
        layout.hide_gridlines(2)

    def put(self, row: int, column: int, value: Any, style: str = "text") -> None:
        """Write one cell. An empty text, None and a number that is not finite all leave it blank."""
        cell_format = self._formats[style]
        if isinstance(value, Formula):
            status = self.layout.write_formula(row, column, value.text, cell_format, _saved(value.value))
        elif _is_blank(value):
            return
        elif isinstance(value, str):
            status = self.layout.write_string(row, column, printable(value)[:_LONGEST], cell_format)
        elif isinstance(value, date):
            status = self.layout.write_number(row, column, (value - _DAY_ZERO).days, cell_format)
        else:
            status = self.layout.write_number(row, column, value, cell_format)
        if status == _OUT_OF_BOUNDS:
            raise InputError("The result has more rows or columns than a workbook holds. Use .csv or .json.")

    def put_row(self, row: int, cells: Iterable[tuple[Any, str]]) -> None:
        for column, (value, style) in enumerate(cells):
            self.put(row, column, value, style)

    def put_down(self, first: int, column: int, values: Formula | np.ndarray, style: str = "text") -> None:
        """Write numbers down a column; or one formula, in a row for each of its values."""
        if isinstance(values, Formula):
            rows = range(first, first + len(values.value))
            texts = [values.text.replace(ROW, str(row + 1)) for row in rows]
            self.put_formulas(first, column, texts, values.value, style)
        else:
            for row, number in enumerate(values.tolist(), first):
                self.put(row, column, number, style)

    def put_formulas(
        self, first: int, column: int, texts: Sequence[str], values: np.ndarray, style: str
    ) -> None:
        """Write formulas down a column, each with the number to save for it."""
        for row, (text, value) in enumerate(zip(texts, values.tolist(), strict=True), first):
            self.put(row, column, Formula(text, value), style)

    def put_texts(self, first: int, column: int, texts: Sequence[str], style: str = "text") -> None:
        """Write texts down a column."""
        for row, text in enumerate(texts, first):
            self.put(row, column, text, style)

    def put_across(self, row: int, first: int, last: int, text: str, style: str) -> None:
        self.layout.merge_range(row, first, row, last, "")
        self.put(row, first, text, style)

    def height(self, row: int, points: float) -> None:
        self.layout.set_row(row, points)

    def widths(self, *widths: float) -> None:
        for column, width in enumerate(widths):
            self.layout.set_column(column, column, width)

    def head(self, row: int, titles: Sequence[str], texts: int = 0) -> None:
        """A header row. The first `texts` columns hold words, and the rest numbers."""
        self.layout.repeat_rows(row)
        if len(titles) > _PAGE:  # Too wide to read on one page.
            self.layout.set_print_scale(55)
            self.layout.repeat_columns(0)
        self.put_row(row, ((title, "head" if i < texts else "head right") for i, title in enumerate(titles)))

    def range(self, row: int, column: int, last_row: int | None = None) -> str:
        """An absolute reference that works from any sheet."""
        return (
            f"'{self.layout.name}'!{xl_range_abs(row, column, row if last_row is None else last_row, column)}"
        )


def _is_blank(value: Any) -> bool:
    if value is None or isinstance(value, str):
        return not value
    return not isinstance(value, date) and not math.isfinite(value)


def _saved(value: str | float) -> str | float:
    """A formula's value as the file can hold it. XlsxWriter escapes no control character in one."""
    if isinstance(value, str):
        return printable(value)
    return value if math.isfinite(value) else "n/a"


def cell(row: int, column: int) -> str:
    return xl_rowcol_to_cell(row, column)


def column_name(column: int) -> str:
    return xl_col_to_name(column)


def power(rate: str, years: str, most_years: float) -> str:
    """(1 + rate)^years. A power that is too small for a number is an error in a sheet, where EXP gives 0."""
    return f"(1+{rate})^{years}" if most_years <= _SAFE_YEARS else f"EXP({years}*LN(1+{rate}))"


class WorkbookWriter:
    def __init__(self, result: Result) -> None:
        self._result, self._document, self._content = result, result.document(), io.BytesIO()
        self._book = Workbook(self._content, {"in_memory": True})
        self._formats = {style: self._book.add_format(look) for style, look in _STYLES.items()}

    def sheet(self, wanted: str, title: str, remark: str) -> Sheet:
        """Excel limits a name's length in UTF-16, where an emoji counts twice."""
        name = re.sub(r"[\[\]:*?/\\'\"<>&]", " ", printable(wanted))
        name = name.encode("utf-16-le")[: 2 * 25].decode("utf-16-le", "ignore").strip() or "Sheet"
        taken = {sheet.name.casefold() for sheet in self._book.worksheets()}
        taken.add("history")  # Excel reserves this name.
        if name.casefold() in taken:
            name = next(f"{name} {n}" for n in range(2, 10**5) if f"{name} {n}".casefold() not in taken)
        sheet = Sheet(self._book.add_worksheet(name), self._formats)
        sheet.put(0, 0, title, "title")
        sheet.put(1, 0, remark)
        return sheet

    def front(self, name: str, remark: str) -> Sheet:
        """The first sheet. It opens with the title, the answer and anything that makes it provisional."""
        sheet = self.sheet(name, flagged(self._document.title, self._result), "")
        texts = [*provisional(self._result, "the sheet Notes"), f"As first computed: {self._document.answer}"]
        sheet.layout.merge_range(1, 0, 1, 6, "")
        lines = "\n".join(printable(text)[:4000] for text in texts)  # `put` would join them into one.
        sheet.layout.write_string(1, 0, lines[:_LONGEST], self._formats["wrap"])
        sheet.height(1, min(15 * sum(1 + len(text) // _LINE for text in texts) + 4, _TALLEST_ROW))
        sheet.put(2, 0, remark)
        return sheet

    def fixed_tables(self, name: str, tables: Iterable[Table]) -> None:
        """A sheet of plain values, one table under another."""
        sheet, row = self.sheet(name, name, "Fixed numbers: they do not follow the other sheets."), HEAD
        for table in tables:
            styles = [_KINDS.get(column.kind, "text") for column in table.columns]
            heads = ["head source" if column.kind == "text" else "head right" for column in table.columns]
            sheet.put(row, 0, table.title, "bold")
            sheet.put_row(row + 1, zip((column.title for column in table.columns), heads, strict=True))
            for at, cells in enumerate(table.rows, row + 2):
                sheet.put_row(at, zip(cells, styles, strict=True))
            row += len(table.rows) + 2
            if table.caption:
                sheet.put_across(row, 0, len(styles) - 1, table.caption, "wrap")
                sheet.height(row, 32)
            row += 2
            sheet.widths(*(36 if column.kind == "text" else 15 for column in table.columns))

    def chart(self, kind: dict[str, str], titles: Sequence[str], series: Iterable[Sequence[str]]) -> Any:
        """`titles` are the chart's and its two axes'. A series is the references of its name, x and y."""
        chart, plotted = self._book.add_chart(kind), list(islice(series, 50))
        for i, (name, x, y) in enumerate(plotted):
            colour = {"color": COLOURS[i % len(COLOURS)]}
            look = {"line": {**colour, "width": 1.75}} if kind["type"] == "scatter" else {"fill": colour}
            chart.add_series({"name": f"={name}", "categories": f"={x}", "values": f"={y}", **look})
        chart.set_title({"name": printable(flagged(titles[0], self._result)), "name_font": {"size": 12}})
        chart.set_x_axis({"name": titles[1], "label_position": "low"})
        chart.set_y_axis(
            {
                "name": titles[2],
                "num_format": "0.0%" if kind["type"] == "scatter" else "General",
                "major_gridlines": {"visible": True, "line": {"color": "#E3E3E3"}},
            }
        )
        chart.set_legend({"position": "bottom", "none": len(plotted) == 1})
        chart.set_size({"width": 860, "height": 420})
        return chart

    def finish(self, curves: Iterable[Curve], command: str | None) -> bytes:
        sheet = self.sheet("Notes", "Assumptions, sources and notes", f"Made with longrate {__version__}.")
        sources = {titled(curve): curve.source or "Given by the user" for curve in curves}
        entries = [
            *(("Unsettled assumption", note.text) for note in self._result.unsettled),
            *(("Convention", text) for text in self._document.conventions),
            ("Convention", "Blue cells are inputs: change one, and the formulas follow."),
            *((f"Source of {name}", source) for name, source in sources.items()),
            *((note.level.title(), note.text) for note in other_notes(self._result)),
            *((f"SHA-256 of {file.name}", file.sha256) for file in self._result.inputs),
        ]
        if command:
            entries.append(("Command", command))
        for row, entry in enumerate(entries, start=3):
            sheet.put_row(row, ((text, "wrap") for text in entry))
        sheet.layout.set_column(0, 0, 40)
        sheet.layout.set_column(1, 1, 120)
        self._book.close()
        return self._content.getvalue()


class Rates:
    """A sheet of the flat and stepped curves' bands, on which their factors depend by formula."""

    def __init__(self, book: WorkbookWriter, curves: Iterable[Curve]) -> None:
        remark = "Annual rates. The factors of a model's curve are fixed numbers, so it is not listed here."
        self.sheet, self._rows = book.sheet("Rates", "Rates by band", remark), {}
        self.sheet.head(3, ["Curve", "Kind", "After year", "Up to year", "Rate", "Factor at start"], texts=2)
        self.sheet.put(3, 6, "Source", "head source")
        self.sheet.layout.set_column(0, 0, 34)
        self.sheet.layout.set_column(1, 5, 15)
        self.sheet.layout.set_column(6, 6, 60)
        row = 4
        for curve in curves:
            if isinstance(curve, StepCurve):
                self._rows[curve] = (row, row + len(curve.rates) - 1)
                self._write(curve, row)
                self.sheet.put(
                    row, 6, "See the sheet Notes" if curve.source else "Given by the user", "source"
                )
                row += len(curve.rates) + 1

    def _write(self, curve: StepCurve, first: int) -> None:
        for row, (start, end, rate) in enumerate(
            zip(curve.starts, curve.ends, curve.rates, strict=True), first
        ):
            chained = f"{cell(row - 1, 5)}/(1+{cell(row - 1, 4)})^({cell(row, 2)}-{cell(row - 1, 2)})"
            factor = 1.0 if row == first else Formula(chained, curve.discount(start))
            self.sheet.put_row(
                row,
                [
                    (titled(curve), "text"),
                    ("spot" if curve.spot else "forward", "text"),
                    (start if row == first else Formula(cell(row - 1, 3), start), "text"),
                    (end, "text"),
                    (round(float(np.expm1(rate)), 15), "rate"),
                    (None if curve.spot else factor, "factor"),
                ],
            )

    def factor(self, curve: Curve, t: str, base: float, value: float, latest: float) -> Formula | float:
        """The factor at the cell `t`, over that at `base`: a formula if the curve has bands, else `value`."""
        return Formula(self.formula(curve, t, base, latest), value) if isinstance(curve, StepCurve) else value

    def formula(self, curve: StepCurve, t: str, base: float, latest: float) -> str:
        """`latest` is the greatest time that the cell `t` holds."""
        text = self._at(curve, t, latest)
        if base:
            text += f"/({self._at(curve, f'({base!r})', base)})"
        return text if math.isinf(curve.horizon) else f"IF({t}>{self.horizon(curve)},0,{text})"

    def horizon(self, curve: Curve) -> str:
        if isinstance(curve, StepCurve):
            return self.sheet.range(self._rows[curve][1], 3)
        return repr(curve.horizon)

    def _at(self, curve: StepCurve, t: str, latest: float) -> str:
        def discounted(amount: str, rate: str, years: str) -> str:
            if latest <= _SAFE_YEARS:
                return f"{amount}/(1+{rate})^{years}"
            return f"{amount}*{power(rate, f'-{years}', latest)}"

        first, last = self._rows[curve]
        starts, rates, factors = (self.sheet.range(first, column, last) for column in (2, 4, 5))
        if first == last:
            return discounted("1", rates, t)
        if curve.spot:
            return discounted("1", f"INDEX({rates},MAX(1,SUMPRODUCT(--({starts}<{t}))))", t)
        start, rate, factor = (f"LOOKUP(MAX({t},0),{starts},{column})" for column in (starts, rates, factors))
        return discounted(factor, rate, f"({t}-{start})")
