"""The options that a project's files hold, as inference finds them."""

import os
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from longrate.core.cashflows import matching
from longrate.core.errors import InputError, about
from longrate.core.text import listed, quoted
from longrate.files.cells.books import Book, open_book
from longrate.files.flow_lines import OptionLayout
from longrate.files.hints import Hints
from longrate.files.layout import require_columns
from longrate.files.reader.flows.options import infer_flows
from longrate.files.reader.likely_cells import offering_cells
from longrate.files.remarks import Remarks
from longrate.files.words import unique
from longrate.project.record import Labelled, LineKeys, OptionKeys, Project


@dataclass(frozen=True, eq=False)
class Source:
    """One option's lines from one entry of a project."""

    index: int  # The entry's.
    keys: OptionKeys
    lines: dict[str, LineKeys]  # What the project says of its lines, by `name_key`.
    book: Book
    option: OptionLayout
    rivals: tuple[str, ...]  # The parts that the entry could have chosen.


@dataclass
class Shelf:
    """Files are opened once, and laid out once, however many entries or runs ask for them."""

    books: dict[tuple[object, ...], Book] = field(default_factory=dict)
    layouts: dict[tuple[object, ...], tuple[list[OptionLayout], Remarks]] = field(default_factory=dict)
    prices: dict[tuple[Book, bool], Any] = field(default_factory=dict)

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
                self.layouts[key] = infer_flows(book, hints, by_sheet, remarks := Remarks()), remarks
        return self.layouts[key]


def find_sources(project: Project, shelf: Shelf, remarks: Remarks) -> list[Source]:
    sources, noticed = [], {}
    for index, keys in enumerate(project.options):
        if project.ignore_cells and not keys.ignore_cells:
            keys = keys.model_copy(update={"ignore_cells": project.ignore_cells})
        lines = project.lines_for(keys)
        roles = {name: each.role for name, each in lines.items() if each.role and not each.assumed}
        hints = Hints(
            **project.reading_keys(keys),
            purpose="flows",
            counted=[name for name, role in roles.items() if role != "ignore"]
            + [x for x in lines if lines[x].price is not None],
            left_out=project.leave_out,
            ignored=[name for name, role in roles.items() if role == "ignore"],
        )
        with about("options", index):
            book = shelf.open(keys.file, hints)
            options, noticed[book] = shelf.infer(book, hints, len(project.options) == 1)
            parts = tuple(option.part or option.name for option in options)
            sources += [
                Source(index, keys, lines, book, each, parts) for each in _chosen(options, parts, keys, book)
            ]
    _require_sheets(project, sources)
    several = len({book.name for book in noticed}) > 1
    for book, found in noticed.items():
        sheet = (
            f"sheet {book.grids[0].sheet}" if len(noticed) > 1 and len(book.grids) < len(book.visible) else ""
        )
        remarks.absorb(found, ", ".join(filter(None, (book.name * several, sheet))))
    _require_columns(project, sources)
    return _named_apart(sources)


def _chosen(
    options: list[OptionLayout], parts: tuple[str, ...], keys: OptionKeys, book: Book
) -> list[OptionLayout]:
    if keys.part is None and (keys.name is None or len(options) == 1):
        return [replace(option, name=keys.name or option.name) for option in options]
    try:
        (part, *_) = matching(keys.part or keys.name or "", parts, f"option in {book.name}")
    except InputError as error:
        if keys.part is not None:
            raise error.about("part") from None
        raise InputError(
            f"{book.name} holds the options {listed(map(quoted, parts))}, and none is named "
            f"'{keys.name}'. Say "
            "which is meant with `sheet` or `part`, or leave out `name` to take them all."
        ).about("name") from None
    option = options[parts.index(part)]
    return [replace(option, name=keys.name or option.name)]


def _require_sheets(project: Project, sources: list[Source]) -> None:
    """A stored project may name a sheet that has since gone."""
    sheets = [name for source in sources for name in (*source.book.visible, *source.book.hidden)]
    for name in () if project._provenance.stored or project.ask_about_changes else project.leave_out:
        with about("leave_out"):
            matching(name, sheets, "sheet")


def _require_columns(project: Project, sources: list[Source]) -> None:
    """A chosen column may be missing from one file, but not from all."""
    lines = [line for source in sources for table in source.option.tables for line in table.lines]
    where = listed(dict.fromkeys(source.book.name for source in sources))
    for index, keys in enumerate(project.options):
        with about("options", index):
            require_columns(lines, project.reading_keys(keys).get("columns", ()), where)


def _named_apart(sources: list[Source]) -> list[Source]:
    """Options that share a name by chance take their file's as well, or else a number."""
    counts = Counter(source.option.name.casefold() for source in sources)
    named = {x.keys.name.casefold(): x.keys.name for x in reversed(sources) if x.keys.name}
    wanted = [
        f"{x.book.stem}: {x.option.name}"
        if counts[x.option.name.casefold()] > 1 and x.option.name != x.book.stem
        else x.option.name
        for x in sources
        if not x.keys.name
    ]
    fresh = iter(unique([*named.values(), *wanted])[len(named) :])
    names = [named[x.keys.name.casefold()] if x.keys.name else next(fresh) for x in sources]
    return [replace(x, option=replace(x.option, name=name)) for x, name in zip(sources, names, strict=True)]
