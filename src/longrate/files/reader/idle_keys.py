"""Keys for reading that nothing in the files answers to, and that so would have no effect."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date

import numpy as np

from longrate.core.errors import InputError
from longrate.core.settings import Setting
from longrate.files.cells.books import Book
from longrate.files.layout import Layout
from longrate.files.words import listed


def _has_short_years(table: Layout) -> bool:
    return bool(np.isin(table.grid.floats[table.axis.rows, table.axis.column], range(100)).all())


_NEEDS: dict[str, tuple[str, Callable[[Layout], bool]]] = {
    "dates": ("dates", lambda table: isinstance(table.times[0], date)),
    "short_years": ("years of two digits", _has_short_years),
    "year_ranges": ("ranges of years", lambda table: table.ends is not None),
    "periods": ("counted periods of unknown length", lambda table: table.periods_given),
}


def refuse_idle_keys(keys: Iterable[str], books: Sequence[Book], tables: Sequence[Layout]) -> None:
    """Refuse any of the `keys` that suits none of the `books`, and none of the `tables` found in them."""
    in_file = [table for table in tables if table.grid.origins is None]  # The rest were traced from formulas.
    for key in keys:
        if key == "sheet" and not any(grid.sheet for book in books for grid in book.grids):
            lacking = "sheets"
        elif key in _NEEDS and not any(map(_NEEDS[key][1], in_file)):
            lacking = _NEEDS[key][0]
        else:
            continue
        where = listed(dict.fromkeys(book.name for book in books))
        message = (
            f"{Setting(key)} has no effect, since what is read from {where} has no {lacking}. Leave it out."
        )
        raise InputError(message).about(key)
