"""A table of inflation rates, read as a curve. Its factor is 1 over the rise in prices up to that time."""

from dataclasses import replace

from longrate.core.compounding import Compounding
from longrate.core.errors import InputError
from longrate.core.notes import answer, question
from longrate.core.settings import Setting
from longrate.core.timing import is_calendar
from longrate.files.cells.books import Book
from longrate.files.headings import mentions
from longrate.files.layout import CurveKind, CurveLayout, Layout, LineCells
from longrate.files.reader.curve_times import tables_in
from longrate.files.reader.curves import infer_curve
from longrate.files.reader.dated_curves import dated_curves_in


def infer_inflation(
    book: Book, kind: CurveKind | None, *, whatever_its_name: bool = False
) -> CurveLayout | None:
    """The table's one column of inflation, if it has one.

    The column holds each year's own rate, which is a forward rate, or the average rate until then, which is a
    spot rate. Its heading says which, or else `kind`. Inflation compounds annually unless the table says not.
    """
    column = _only_column(book, whatever_its_name)
    if column is None:
        return None
    table, line = column
    heading = _heading(table, line)
    evident = _kind_in(heading) or (kind if kind in ("spot", "forward") else None)
    if evident is None and is_calendar(table.times[0]):
        evident = "forward"
    compounding: Compounding = "continuous" if mentions(heading, "curves", "continuous") else "annual"
    layout = infer_curve(book, evident or "spot", None, compounding, line.name or None)
    years = layout.years_by_heading or "up-to"
    layout = replace(layout, years_by_heading=years, notes=(), nominal=False, of_inflation=True)
    if evident:
        return layout
    fact = f"{layout.place} is taken to hold spot rates, though it may hold each year's own inflation."
    answers = [
        answer("Spot rates: the average from now to each time", Setting("curve_kind", "spot")),
        answer("Each year's own inflation", Setting("curve_kind", "forward")),
    ]
    return replace(layout, notes=(question("inflation-curve", fact, answers),))


def holds_inflation_curve(book: Book, kind: CurveKind | None, *, whatever_its_name: bool) -> bool:
    """Whether its rates count from a valuation's date: they are by maturity, or are spot rates."""
    column = _only_column(book, whatever_its_name)
    if column is None:
        return False
    return not is_calendar(column[0].times[0]) or (_kind_in(_heading(*column)) or kind) == "spot"


def _heading(table: Layout, line: LineCells) -> str:
    return " ".join((line.name, *line.sections, line.unit, *table.titles))


def _only_column(book: Book, whatever_its_name: bool) -> tuple[Layout, LineCells] | None:
    if dated_curves_in(book):
        return None
    try:
        columns = [(table, line) for table in tables_in(book) for line in table.lines]
    except InputError:
        return None
    columns = [each for each in columns if not mentions(each[1].name, "curves", "index", "factor")]
    named = [each for each in columns if mentions(each[1].name, "present_values", "inflation")]
    candidates = named or (columns if whatever_its_name else [])
    return candidates[0] if len(candidates) == 1 else None


def _kind_in(heading: str) -> CurveKind | None:
    """An inflation swap pays once, at its end, so its rate is a spot rate. So is a bond's breakeven."""
    if mentions(heading, "curves", "forward", "year_on_year"):
        return "forward"
    return "spot" if mentions(heading, "curves", "spot", "breakeven") else None
