"""A result's report as a Word file, in Word's own styles, so that it takes on those of a business case."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Length, Mm, Pt, RGBColor

from longrate.core.results import Result
from longrate.core.text import printable
from longrate.files.checked import Excerpt
from longrate.report.charts import image
from longrate.report.document import Chart, Column, Section, Table
from longrate.report.layout import Report, report_of

_SHORT_SIDE, _LONG_SIDE, _MARGIN = Mm(210), Mm(297), Mm(18)  # A4.
_TALLEST_ON_FIRST_PAGE = Mm(62)
_LETTER = Mm(1.65)  # The width of a digit in a table.
_PADDING = Mm(4.2)
_SHORT_TEXT = 28  # Letters. A longer text may wrap.
_SOFT = RGBColor(0x55, 0x60, 0x6E)


def word_file(result: Result, command: str | None) -> bytes:
    report, writer = report_of(result, command), _Writer()
    document = report.document
    writer.file.core_properties.title = printable(document.title)[:255]
    if report.summary:
        _write_summary(writer, report)
        writer.heading("The workings", 1).paragraph_format.page_break_before = True
    else:
        writer.heading(document.title, 1)
    if report.provisional:
        writer.paragraph(report.provisional[0], "Finding")
        writer.bullets(report.provisional[1:])
    writer.paragraph(document.answer, "Finding")
    writer.bullets(f"Warning. {text}" for text in report.warnings)
    writer.sections(document.sections)
    writer.tables(report.overview)
    writer.charts(report.charts[:1])
    writer.tables(report.tables)
    writer.charts(report.charts[1:])
    writer.sections(document.later_sections)
    for title, texts in {
        "Conventions": [*document.conventions, *document.defaults],
        "Notes": report.notes,
    }.items():
        if texts:
            writer.heading(title, 2)
            writer.bullets(texts)
    if report.appendix:
        writer.turn_page()
        writer.heading("Supporting tables", 2)
        writer.tables(report.appendix)
    writer.heading("To remake this", 2)
    checksums = (f"{file.name}: SHA-256 {file.sha256}" for file in report.inputs)
    for text in filter(None, (report.command, *checksums, report.made)):
        writer.paragraph(text, "Small print")
    content = io.BytesIO()
    writer.file.save(content)
    return content.getvalue()


def _write_summary(writer: "_Writer", report: Report) -> None:
    summary = report.summary
    assert summary
    writer.heading(summary.title, 1)
    writer.paragraph(f"Provisional. {summary.finding}" if report.provisional else summary.finding, "Finding")
    if summary.recommendation:
        writer.paragraph(summary.recommendation, "Finding")
    if summary.table.rows:
        writer.tables([summary.table])
    if summary.caveats:
        writer.heading("What would change it", 2)
        writer.bullets(summary.caveats)
    writer.charts([summary.chart], _TALLEST_ON_FIRST_PAGE)
    writer.paragraph(summary.basis, "Small print")


class _Writer:
    def __init__(self) -> None:
        self.file = docx.Document()
        self.file.core_properties.author = self.file.core_properties.comments = ""
        self._lay_out(self.file.sections[0], _SHORT_SIDE, _LONG_SIDE)
        self._styles: dict[str, Any] = {style.name: style for style in self.file.styles}
        normal = self._styles["Normal"]
        normal.font.name, normal.font.size = "Calibri", Pt(10)
        normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(6), 1.0
        caption = self._styles["Caption"]
        caption.font.size, caption.paragraph_format.space_before = Pt(10), Pt(10)
        caption.paragraph_format.keep_with_next = True
        self._add_style("Finding", 12, 8)
        self._add_style("Small print", 8, 4).font.color.rgb = _SOFT
        self._styles["Small print"].paragraph_format.space_before = Pt(3)
        self._add_style("Table text", 8, 0)
        self._add_style("Table number", 8, 0).paragraph_format.alignment = WD_ALIGN_PARAGRAPH.RIGHT

    def _add_style(self, name: str, points: int, space_after: int) -> Any:
        style: Any = self.file.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size = self._styles["Normal"], Pt(points)
        style.paragraph_format.space_after = Pt(space_after)
        self._styles[name] = style
        return style

    def _lay_out(self, section: Any, width: Length, height: Length) -> None:
        section.page_width, section.page_height = width, height
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = _MARGIN
        self._width = width - 2 * _MARGIN

    def turn_page(self) -> None:
        """Go on with the page on its side, for wide tables."""
        section = self.file.add_section()
        section.orientation = WD_ORIENT.LANDSCAPE
        self._lay_out(section, _LONG_SIDE, _SHORT_SIDE)

    def heading(self, text: str, level: int) -> Any:
        return self.paragraph(text, f"Heading {level}")

    def paragraph(self, text: str, style: str = "Normal") -> Any:
        return self.file.add_paragraph(printable(text), self._styles[style])

    def bullets(self, texts: Iterable[str]) -> None:
        for text in texts:
            self.paragraph(text, "List Bullet")

    def sections(self, sections: Iterable[Section]) -> None:
        for section in sections:
            self.heading(section.title, 2)
            for entry in section.entries:
                if entry.heading:
                    self.heading(entry.heading, 3)
                self.paragraph(entry.text)
                self.tables(map(_as_table, entry.excerpts))

    def charts(self, charts: Iterable[Chart], tallest: Length | None = None) -> None:
        for chart in charts:
            picture = self.file.add_picture(io.BytesIO(image(chart, "png")), self._width)
            if tallest and picture.height > tallest:
                picture.width, picture.height = Length(picture.width * tallest // picture.height), tallest

    def tables(self, tables: Iterable[Table]) -> None:
        for table in tables:
            self.paragraph(table.title, "Caption")
            self._grid(table)
            self.paragraph(table.caption, "Small print")

    def _grid(self, table: Table) -> None:
        texts = [[column.title for column in table.columns], *table.texts()]
        grid = self.file.add_table(len(texts), len(table.columns), "Light List Accent 1")
        grid.autofit = False
        widths = _widths(table.columns, texts, self._width)
        for column, width in zip(grid.columns, widths, strict=True):
            column.width = width
        styles = [self._styles["Table text" if x.kind == "text" else "Table number"] for x in table.columns]
        is_short = len(texts) <= 30
        for at, (row, row_texts) in enumerate(zip(grid.rows, texts, strict=True)):
            for cell, text, width, style in zip(row.cells, row_texts, widths, styles, strict=True):
                cell.width, paragraph = width, cell.paragraphs[0]
                paragraph.style = style
                paragraph.add_run(printable(text)).bold = at == 0 or at - 1 in table.strong_rows
                if is_short:
                    paragraph.paragraph_format.keep_with_next = True


def _widths(columns: Sequence[Column], texts: Sequence[Sequence[str]], room: int) -> list[Length]:
    """Each column has room for its numbers and its longest word. Texts share what is left."""
    least, wanted = [], []
    for column, (title, *cells) in zip(columns, zip(*texts, strict=True), strict=True):
        unbroken = [*title.split(), *(word for cell in cells for word in cell.split())]
        letters = min(max(map(len, unbroken), default=1), _SHORT_TEXT)
        longest = max(map(len, cells if column.kind == "text" else [title[:14], *cells]), default=0)
        least.append(_PADDING + _LETTER * letters)
        wanted.append(_PADDING + _LETTER * max(letters, longest))
    if sum(wanted) <= room or sum(least) >= room:
        widths = wanted if sum(wanted) <= room else least
        return [Length(width * room // sum(widths)) for width in widths]
    share = (room - sum(least)) / (sum(wanted) - sum(least))
    return [Length(int(low + share * (high - low))) for low, high in zip(least, wanted, strict=True)]


def _as_table(excerpt: Excerpt) -> Table:
    """The cells that a finding is about are in square brackets."""
    columns = [Column("row", ""), *(Column(name, name, "number") for name in excerpt.column_names)]
    rows = [
        [str(number), *(f"[{cell.text or 'blank'}]" if cell.is_marked else cell.text for cell in cells)]
        for number, cells in zip(excerpt.rows, excerpt.cells, strict=True)
    ]
    caption = f"Cells of the finding that are not shown: {excerpt.left_out}." if excerpt.left_out else ""
    return Table(excerpt.sheet, columns, rows, caption)
