"""Amounts that no table takes in, and that the user may have meant to count."""

from longrate.core.notes import assumption
from longrate.core.settings import Setting
from longrate.files.hints import Hints
from longrate.files.layout import Layout
from longrate.files.reader.tables.given_cells import covered
from longrate.files.words import listed


def ask_about_left_out(tables: list[Layout], hints: Hints) -> None:
    """One question for a sheet, about the omissions with cells that the user has not answered for."""
    grid, unanswered = tables[0].grid, []
    for omissions in (table.remarks.omissions for table in tables):
        for at, each in enumerate(omissions):
            if each.cells:
                omissions[at] = each._replace(doubtful=False)
                if not (
                    hints.ignore_cells and covered(grid, hints.ignore_cells)[covered(grid, each.cells)].all()
                ):
                    unanswered.append(each)
    if unanswered:
        fact = f"Left out of {grid.name}, for want of a year: {listed(each.what for each in unanswered)}."
        cells = ",".join(filter(None, (hints.ignore_cells, *(each.cells for each in unanswered))))
        advice = "To leave that out, give {}; to count it, put it in the table with its year."
        tables[0].remarks.notes.append(
            assumption("left-out", fact, advice, Setting("ignore_cells", cells), place=grid.name)
        )
