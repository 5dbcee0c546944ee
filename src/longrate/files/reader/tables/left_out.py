"""Amounts that no table takes in, and that the user may have meant to count."""

from contextlib import suppress

import numpy as np

from longrate.core.errors import InputError
from longrate.core.notes import answer, question
from longrate.core.settings import Setting
from longrate.files.cells.grid import NUMBER, TEXT, Grid
from longrate.files.cells.numerals import Numeral, numeral
from longrate.files.extract.amounts import cell_values
from longrate.files.headings import mentions
from longrate.files.hints import Hints
from longrate.files.layout import Layout
from longrate.files.reader.tables.given_cells import covered
from longrate.files.reader.tables.untimed_rows import is_summary
from longrate.files.words import listed, quoted, role_of

_MOST_LABELS = 500


def note_lone_flows(tables: list[Layout]) -> None:
    """Set aside the likes of "Initial investment | 1200" near the tables, unless they hold that amount."""
    grid, remarks = tables[0].grid, tables[0].remarks
    sheet = grid.upright()
    noted = {omission.cells for table in tables for omission in table.remarks.omissions}
    lacks_year_zero = all(table.years.min() == 1 for table in tables)
    for row, column in _lone_amounts(sheet, tables):
        label, cell = sheet.text(row, column), sheet.ranges([row], column)
        if cell in noted or not _names_lone_flow(label, lacks_year_zero):
            continue
        amount = numeral(sheet.text(row, column + 1))
        if amount and not amount.percent and not any(_is_held(table, amount) for table in tables):
            remarks.set_aside(quoted(label), "outside the table", cells=cell)


def _lone_amounts(sheet: Grid, tables: list[Layout]) -> list[list[int]]:
    """The places of texts that have a number on their right, and that name no line."""
    labels = (sheet.kinds[:, :-1] == TEXT) & (sheet.kinds[:, 1:] == NUMBER)
    for table in tables:
        columns = [line.column for line in table.lines]
        if table.grid.across:
            labels[columns, : table.axis.rows[-1]] = False
        else:
            labels[table.axis.rows, : max(columns)] = False
    return np.argwhere(labels)[:_MOST_LABELS].tolist()


def _names_lone_flow(label: str, lacks_year_zero: bool) -> bool:
    """Whether a label is like "Residual value" or "Upfront cost", or "Investment" with no year 0."""
    if mentions(label, "rows", "parameters", "durations") or is_summary(label):
        return False
    is_outlay = mentions(label, "rows", "outlays")
    if mentions(label, "rows", "at_outset"):
        return is_outlay or role_of(label) is not None
    return mentions(label, "rows", "remainders") or (is_outlay and lacks_year_zero)


def _is_held(table: Layout, amount: Numeral) -> bool:
    """Whether an amount is one of a table's, or a line's total, as it stands or in thousands or millions."""
    size = abs(amount.under("comma" if table.decimal == "comma" else "point"))
    if not size > 1:
        return True  # Nothing, or a share.
    for line in table.lines:
        with suppress(InputError):
            values = np.nan_to_num(
                cell_values(table.grid, table.rows(line), line.column, table.decimal, flows=False)
            )
            sizes = np.abs([*values, values.sum()])
            if np.isclose(sizes[:, None] * 1000.0 ** np.arange(-2, 3), size, rtol=0.005).any():
                return True
    return False


def ask_about_left_out(tables: list[Layout], hints: Hints) -> None:
    """One question for a sheet, about the omissions with cells that the user has not answered for."""
    grid, unanswered = tables[0].grid, []
    for omissions in (table.remarks.omissions for table in tables):
        for at, omission in enumerate(omissions):
            if omission.cells:
                omissions[at] = omission._replace(doubtful=False)
                if not is_ignored(grid, omission.cells, hints):
                    unanswered.append(omission)
    if unanswered:
        names = listed(omission.what for omission in unanswered)
        fact = f"Left out of {grid.name}, for want of a year: {names}."
        answers = [
            answer("Leave that out", also_ignoring([omission.cells for omission in unanswered], hints))
        ]
        advice = "To count it, put it in the table with its year."
        tables[0].remarks.notes.append(question("left-out", fact, answers, advice, place=grid.name))


def is_ignored(grid: Grid, cells: str, hints: Hints) -> bool:
    return bool(hints.ignore_cells and covered(grid, hints.ignore_cells)[covered(grid, cells)].all())


def also_ignoring(cells: list[str], hints: Hints) -> Setting:
    """The answer that leaves some cells out, with those that the user leaves out already."""
    return Setting("ignore_cells", ",".join(filter(None, (hints.ignore_cells, *cells))))
