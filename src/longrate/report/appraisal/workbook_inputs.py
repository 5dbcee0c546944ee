"""The sheets of an appraisal's workbook that hold inputs, each with its source."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from longrate.analysis.appraisal.prices import PriceIndex, YearlyValues
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.terms import TIMINGS, LineTerms
from longrate.analysis.appraisal.timeline import ends_periods
from longrate.core.cashflows import Line, Option
from longrate.core.timing import FIRST_CALENDAR_YEAR, Label, decimal_year, label_text
from longrate.models.distributions import Distribution
from longrate.project.reading.flows import ProjectFlows
from longrate.project.reading.source_cells import Cells, LineSource, key_source, line_key_source
from longrate.project.valuation.line_terms import Place
from longrate.report.book import HEAD, ROW, Formula, Sheet, WorkbookWriter, cell, column_name

_MOST_TERMS = 300  # Of a sum that is written out. A formula holds 8,192 characters.
_FIXED = "Fixed: run longrate again to change it"


@dataclass(frozen=True)
class YearTable:
    """References to a price index or a price path: its years, its values, and its step to the next year."""

    years: str
    values: str
    steps: str
    first: str
    last: str

    def outside(self, year: str) -> str:
        return f"OR({year}<{self.first},{year}>={self.last}+1)"

    def at(self, year: str) -> tuple[str, str, str]:
        """The value at the last entry up to `year`, the step from it, and the years since."""
        value, step, start = (
            f"LOOKUP({year},{self.years},{x})" for x in (self.values, self.steps, self.years)
        )
        return value, step, f"({year}-{start})"


@dataclass(frozen=True, eq=False)
class IndexCells:
    """A price index, with the references to its table, if it has one, and to the rate that continues that."""

    name: str
    index: PriceIndex
    table: YearTable | None
    rate: str


@dataclass(frozen=True)
class LineSettings:
    """The cells that hold a line's settings. One that does not apply is None."""

    multiplier: Formula  # Its sign, times any change of unit.
    price: Formula | YearTable | None
    price_scale: Formula | None
    growth: Formula | None
    limited_index: "IndexCells | None"  # The price index under its cap and floor.
    scale: Formula | None
    uplift: Formula | None
    delay: Formula | None
    life: Formula | None
    weight: Formula | None
    public: Formula | None  # 1 or 0.


class Settings:
    """One row for each setting of the project and of its lines; and a sheet for each table of prices."""

    def __init__(self, book: WorkbookWriter, appraisal: Valuations) -> None:
        remark = "Blue cells are live. The base, the origin, and which steps a line goes through are fixed."
        self.book, self.cash, self.basis = book, appraisal.cash, appraisal.basis
        self.sheet, self._row = book.sheet("Settings", "Settings and their sources", remark), HEAD
        self.sheet.head(HEAD, ["Option", "Line", "Setting", "Value"], texts=3)
        self.sheet.put(HEAD, 4, "Source", "head source")
        self.sheet.widths(22, 30, 32, 13, 90)
        self.sheet.layout.freeze_panes(HEAD + 1, 0)
        self._tables: dict[YearlyValues, YearTable] = {}
        self._keyed: dict[tuple[str | None, float], Formula] = {}
        cash, basis = self.cash, self.basis
        self.project = cash.request if isinstance(cash, ProjectFlows) else getattr(appraisal, "project", None)
        self._add("Base", label_text(basis.timeline.base), "right", _FIXED)
        self._add("Origin of the curves", label_text(basis.timeline.origin), "right", _FIXED)
        self.late = self._choice("Timing", "timing", basis.timing, TIMINGS, "Years after the label")
        self.late_in_period = self.late
        if basis.timing is None and any(map(ends_periods, cash.options)):
            name = "Timing in periods that end on their date"
            self.late_in_period = self._choice(name, "timing", "end", TIMINGS, "Share of the period gone")
        if basis.timeline.year_start:
            self._add("Years start on", "{:02}-{:02}".format(*basis.timeline.year_start), "right", _FIXED)
        self.carried = self._choice("Past flows", "past", basis.past, {"sunk": 0, "compound": 1}, "Weight")
        self.index: YearTable | None = None
        if basis.index:
            self.inflation = self._key("Inflation", "inflation", basis.index.inflation, "rate")
            if basis.by_label or decimal_year(basis.timeline.base) % 1 == 0:
                self.price_year = self._key("Price year", "price_year", basis.price_year, "input")
            else:  # To state one would also change the years at which the index is read.
                self.price_year = self._add("Price year", basis.price_year, "text", _FIXED)
        if basis.index and decimal_year(basis.timeline.base) < FIRST_CALENDAR_YEAR:
            self.base_year = self._add(
                "Year of the base", self.price_year, "text", "Year 0 is the price year"
            )
        elif basis.index or any(isinstance(x.price, YearlyValues) for x in appraisal.terms.values()):
            self.base_year = self._add("Year of the base", basis.base_year, "text", _FIXED)
        if basis.index and basis.index.table:
            self.index = self._table(basis.index.table, self.inflation)

    def _add(
        self, name: str, value: Any, style: str, source: str, place: Sequence[str] = ("", "")
    ) -> Formula:
        self._row += 1
        texts = ((text, "text") for text in (*place, name))
        self.sheet.put_row(self._row, [*texts, (value, style), (source, "source")])
        return Formula(self.sheet.range(self._row, 3), value.value if isinstance(value, Formula) else value)

    def _key(self, name: str, key: str, value: Any, style: str) -> Formula:
        return self._add(name, value, style, key_source(self.project, key))

    def _choice(
        self, name: str, key: str, chosen: str | None, numbers: dict[Any, float], means: str
    ) -> Formula:
        """A word from a list, and under it the number that it stands for. The first is the default."""
        word = self._key(name, key, chosen or next(iter(numbers)), "input")
        self.sheet.layout.data_validation(
            self._row, 3, self._row, 3, {"validate": "list", "source": [*numbers]}
        )
        text = "NA()"
        for choice, number in reversed(numbers.items()):
            text = f'IF({cell(self._row, 3)}="{choice}",{number:g},{text})'
        key = ", ".join(f"{number:g} for {choice}" for choice, number in numbers.items())
        return self._add(f"{name}: {means.lower()}", Formula(text, numbers[word.value]), "text", key)

    def line(self, option: Option, line: Line, terms: LineTerms, source: LineSource) -> LineSettings:
        place = option.name, line.name

        def keyed(name: str, key: str, value: Any, style: str = "input") -> Formula | None:
            return None if value is None else self._line_key(place, name, key, value, style)

        multiplier = self._multiplier(place, line, source)
        price, price_scale = self._price(place, terms)
        if self.basis.index:
            why = self._source_of(place, "prices") or "As its file says, or assumed"
            self._add("Prices", str(terms.prices), "right", f"{why}. {_FIXED}", place)
        scale, uplift = self._scale(place, terms), self._uplift(place, terms)
        delay = keyed("Delay in years", "delay", terms.delay or None)
        growth = keyed("Real growth a year", "growth", terms.growth, "rate")
        life = keyed("Life in years", "life", terms.life)
        weight = keyed("Distributional weight", "weight", terms.weight)
        public = keyed("Public sector (1 if so)", "public", 1 if terms.public else None)
        floor = keyed("Floor on its yearly rise", "floor", terms.floor, "rate")
        cap = keyed("Cap on its yearly rise", "cap", terms.cap, "rate")
        limited = self._limited_index(line.name, floor, cap) if terms.is_limited else None
        return LineSettings(
            multiplier, price, price_scale, growth, limited, scale, uplift, delay, life, weight, public
        )

    def _source_of(self, place: Place, key: str) -> str | None:
        return line_key_source(self.project, self.cash, place, key)

    def _line_key(
        self, place: Place, name: str, key: str, value: Any, style: str = "input", remark: str = ""
    ) -> Formula:
        """The cell of a key. One key is one cell, however many options use it."""
        origin = self._source_of(place, key)
        if first := self._keyed.get((origin, value)):
            echo_style = "percent" if style == "rate" else "text"
            return self._add(name, first, echo_style, f"As above: {origin}", place)
        reference = self._add(name, value, style, (origin or "The default") + remark, place)
        if origin:
            self._keyed[origin, value] = reference
        return reference

    def _multiplier(self, place: Place, line: Line, source: LineSource) -> Formula:
        why = self._source_of(place, "role") or source.reason
        role = "An output" if line.role == "output" else f"A {line.role}"
        sign = self._add("Sign", line.sign, "input", f"{role}: {why}", place)
        if not source.unit:
            return sign
        remark = f"From {source.unit} to {self.cash.unit}"
        unit = self._add("Unit factor", source.unit_factor, "input", remark, place)
        product = Formula(f"{sign.text}*{unit.text}", line.sign * source.unit_factor)
        return self._add("Sign times unit factor", product, "text", "", place)

    def _price(self, place: Place, terms: LineTerms) -> tuple[Formula | YearTable | None, Formula | None]:
        """The price of a unit, and the factor from its money to the project's."""
        price: Formula | YearTable | None = None
        if isinstance(terms.price, YearlyValues):
            price = self._table(terms.price, None)
            self._add("Price", "by year", "right", f"{terms.price.name}: see its sheet", place)
        elif terms.price is not None:
            price = self._line_key(place, "Price", "price", terms.price)
        if terms.price_scale == 1:
            return price, None
        remark = f"From the price's unit of money to {self.cash.unit or 'ones'}"
        return price, self._add("Price's unit factor", terms.price_scale, "input", remark, place)

    def _scale(self, place: Place, terms: LineTerms) -> Formula | None:
        if terms.price is not None or terms.uplift is not None or self._source_of(place, "scale"):
            mean = " (the mean of its distribution)" if isinstance(terms.scale, Distribution) else ""
            return self._line_key(place, "Scale", "scale", terms.mean_scale, remark=mean)
        if terms.mean_scale != 1:
            return self._add("Scale", terms.mean_scale, "input", "Given for this run", place)
        return None

    def _uplift(self, place: Place, terms: LineTerms) -> Formula | None:
        if terms.uplift is None:
            return None
        is_included = self._source_of(place, "includes_uplift") and not terms.uplift
        remark = " (already included)" if is_included else ""
        return self._line_key(place, "Uplift", "uplift", terms.uplift, "rate", remark)

    def _limited_index(self, line: str, floor: Formula | None, cap: Formula | None) -> IndexCells:
        """The formulas of `PriceIndex.limited`."""
        assert self.basis.index

        def within_limits(rate: str) -> str:
            rate = f"MAX({rate},{floor.text})" if floor else rate
            return f"MIN({rate},{cap.text})" if cap else rate

        name, rate = f"{line}: limited index", within_limits(f"N({self.inflation.text})")
        index = self.basis.index.limited(floor.value if floor else None, cap.value if cap else None)
        if index.table is None or self.index is None:
            return IndexCells(name, index, None, rate)
        sheet = self.book.sheet(
            "Limited index", name, "The price index, with each year's rise kept within limits."
        )
        sheet.head(HEAD, ["Year", "Index", "Ratio to next year"])
        sheet.widths(10, 14, 18)
        years, levels = index.table.years.tolist(), index.table.values.tolist()
        ratios = [*np.divide(levels[1:], levels[:-1]).tolist(), 1 + (index.inflation or 0)]
        for i, row in enumerate(range(HEAD + 1, HEAD + 1 + len(years))):
            level = f"{cell(row - 1, 1)}*{cell(row - 1, 2)}" if i else f"INDEX({self.index.values},1)"
            ratio = "1+" + within_limits(f"INDEX({self.index.steps},{i + 1})-1")
            if i == len(years) - 1:
                ratio = f"IF(ISBLANK({self.inflation.text}),1,{ratio})"
            cells = (Formula(level, levels[i]), "ratio"), (Formula(ratio, ratios[i]), "factor")
            sheet.put_row(row, [(years[i], "text"), *cells])
        return IndexCells(name, index, _year_table(sheet, len(years)), rate)

    def _table(self, table: YearlyValues, inflation: Formula | None) -> YearTable:
        """An index grows by a ratio between its years, and last at `inflation`. A price moves in a line."""
        if table in self._tables:
            return self._tables[table]
        name, step = ("Deflator", "Ratio to next year") if inflation else ("Price", "Change a year")
        remark = (
            "Past either end it goes on at the inflation rate, if any."
            if inflation
            else "Straight lines join the years."
        )
        sheet = self.book.sheet(name, f"{name}: {table.name}", remark)
        sheet.head(HEAD, ["Year", "Index" if inflation else "Price", step])
        sheet.put(HEAD, 3, "Source", "head source")
        sheet.widths(10, 14, 18, 70)
        years, values, last = table.years.tolist(), table.values.tolist(), HEAD + len(table.years)
        for i, row in enumerate(range(HEAD + 1, last + 1)):
            (year, later), (value, following) = ((cell(row, x), cell(row + 1, x)) for x in (0, 1))
            if row == last:
                onward = Formula(f"1+{inflation.text}", 1 + (inflation.value or 0)) if inflation else 0
            elif inflation:
                onward = Formula(f"{following}/{value}", values[i + 1] / values[i])
            else:
                rise = (values[i + 1] - values[i]) / (years[i + 1] - years[i])
                onward = Formula(f"({following}-{value})/({later}-{year})", rise)
            cells = (years[i], "text"), (values[i], "input"), (onward, "factor"), (table.places[i], "source")
            sheet.put_row(row, cells)
        self._tables[table] = _year_table(sheet, len(years))
        return self._tables[table]


def _year_table(sheet: Sheet, count: int) -> YearTable:
    columns = [sheet.range(HEAD + 1, column, HEAD + count) for column in range(3)]
    ends = [sheet.range(row, 0) for row in (HEAD + 1, HEAD + count)]
    return YearTable(*columns, *ends)


def put_times(sheet: Sheet, labels: Sequence[Label]) -> None:
    for row, label in enumerate(labels, HEAD + 1):
        if isinstance(label, date) and label.year > 1900:  # Spreadsheets have no earlier dates.
            sheet.put(row, 0, label, "date")
        else:
            sheet.put(row, 0, str(label) if isinstance(label, date) else label)


def amounts_sheet(
    book: WorkbookWriter,
    option: Option,
    years: Sequence[np.ndarray],
    sources: Sequence[LineSource],
    traced: bool,
) -> list[Formula]:
    """An option's amounts as its files have them, each beside its cell. Returns its columns of numbers.

    `years` are those from the base and from the origin to each label, and come first in the result.
    """
    remark = "Amounts as the file has them, each beside the cell that it came from."
    if traced:
        remark = (
            "Amounts as they enter the file's present value, with any factor that its formulas put on them."
        )
    sheet = book.sheet(f"Inputs {option.name}", f"Inputs: {option.name}", remark)
    titles = [title for line in option.every_line for title in (line.name, "Source cell")]
    sheet.head(HEAD, ["Time", "Years from base to label", "Years from origin to label", *titles])
    put_times(sheet, option.times)
    columns = []
    for column, numbers in enumerate(years, 1):
        sheet.put_down(HEAD + 1, column, numbers)
        columns.append(Formula(f"'{sheet.layout.name}'!{column_name(column)}{ROW}", numbers))
    for column, line, source in zip(range(3, 2**20, 2), option.every_line, sources, strict=False):
        sheet.put_across(HEAD - 1, column, column + 1, source.file, "file")
        values = line.amounts / source.unit_factor
        sheet.put_down(HEAD + 1, column, source.numbers + 0, "amount")  # No zero has a sign.
        sheet.put_texts(HEAD + 1, column + 1, source.addresses, "cell")
        for at, cells in source.cells.items():
            _put_amount(sheet, HEAD + 1 + at, column, cells, at)
        for at, (before, after) in source.between.items():
            start, end = (cell(HEAD + 1 + each, column) for each in (before, after))
            text = start if before == after else f"{start}+({end}-{start})*{at - before}/{after - before}"
            sheet.put(HEAD + 1 + at, column, Formula(text, values[at]), "money")
            sheet.put(HEAD + 1 + at, column + 1, "held" if before == after else "interpolated", "cell")
        columns.append(Formula(f"'{sheet.layout.name}'!{column_name(column)}{ROW}", values))
    sheet.layout.set_column(0, 2 + len(titles), 13)
    sheet.height(HEAD - 1, 30)
    sheet.height(HEAD, 62)
    sheet.layout.freeze_panes(HEAD + 1, 1)
    return columns


def _put_amount(sheet: Sheet, row: int, column: int, cells: Cells, at: int) -> None:
    amount: Formula | float = math.fsum(cells.numbers) / cells.spread
    if at != cells.first:  # A later year of a range follows its first.
        amount = Formula(cell(HEAD + 1 + cells.first, column), amount)
    elif cells.spread > 1 or 1 < len(cells.numbers) <= _MOST_TERMS:
        text = "+".join(repr(number).upper().removesuffix(".0") for number in cells.numbers)
        if cells.spread > 1:
            text += f"/{cells.spread}"
        amount = Formula(text, amount)
    sheet.put(row, column, amount, "amount" if at == cells.first else "money")
    sheet.put(
        row,
        column + 1,
        f"{cells.address} over {cells.spread} years" if cells.spread > 1 else cells.address,
        "cell",
    )
