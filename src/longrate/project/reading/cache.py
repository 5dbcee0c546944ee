"""The files that a run has opened, and what was found in them."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

from longrate.files.cells.books import Book, open_book
from longrate.files.flow_lines import OptionLayout
from longrate.files.hints import Hints
from longrate.files.layout import CurveLayout
from longrate.files.reader import offering_cells, read_options
from longrate.files.remarks import Remarks
from longrate.project.keys import Labelled


@dataclass
class WorkbookCache:
    """Files are opened once, and laid out once, however many entries or runs ask for them."""

    books: dict[tuple[object, ...], Book] = field(default_factory=dict)
    layouts: dict[tuple[object, ...], tuple[list[OptionLayout], Remarks]] = field(default_factory=dict)
    series: dict[Book, Any] = field(default_factory=dict)
    prices: dict[tuple[Book, str | None], Any] = field(default_factory=dict)  # By column; None for an index.
    inflation_curves: dict[tuple[object, ...], CurveLayout | None] = field(default_factory=dict)

    def open(self, file: object, hints: Hints) -> Book:
        name, source = file if isinstance(file, Labelled) else (None, file)
        which = (source if isinstance(source, str | os.PathLike) else id(source), name, hints.decimal)
        key, whole = (*which, hints.sheet), self.books.get((*which, None))
        if key not in self.books and whole and (own := [x for x in whole.grids if x.sheet == hints.sheet]):
            self.books[key] = replace(whole, grids=own, hidden=[])
        elif key not in self.books:
            self.books[key] = open_book(source, hints.sheet, hints.decimal, name=name)
        return self.books[key]

    def infer(self, book: Book, hints: Hints, by_sheet: bool) -> tuple[list[OptionLayout], Remarks]:
        if (key := (book, hints, by_sheet)) not in self.layouts:
            with offering_cells([book]):
                self.layouts[key] = read_options(book, hints, by_sheet, remarks := Remarks()), remarks
        return self.layouts[key]
