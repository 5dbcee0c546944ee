"""Files, sheets and tables as options."""

from dataclasses import replace

from longrate.core.notes import note, warning
from longrate.files.cells.books import Book
from longrate.files.flow_lines import OptionLayout
from longrate.files.hints import Hints
from longrate.files.layout import Layout, LayoutError, require_columns
from longrate.files.reader.flows.blocks import blocks_of
from longrate.files.reader.flows.entries import Block
from longrate.files.reader.flows.finishing import finished
from longrate.files.reader.flows.merging import merged, options_on_sheet, side_of
from longrate.files.reader.flows.sheets import without_workings
from longrate.files.reader.tables.finding import infer
from longrate.files.remarks import Remarks
from longrate.files.words import listed, option_in, quoted


def infer_flows(book: Book, hints: Hints, alone: bool, remarks: Remarks) -> list[OptionLayout]:
    """The options in a book, with each line's role and unit, and the evidence for them.

    If the book is read `alone`, a sheet that the user picks gives its name to its option.
    """
    tables = infer(book, hints, remarks)
    blocks = _as_options(book, _blocks_in(tables, hints, remarks), alone and hints.sheet is not None, remarks)
    if not blocks:
        require_columns([line for table in tables for line in table.lines], hints.columns, book.name)
        what = listed(f"{omission.what} ({omission.why})" for omission in remarks.omissions)
        raise LayoutError(f"{book.name} has no cash flows, only {what}. Add the amounts.")
    if any(block.discounted for block in blocks):
        fact = "The amounts say that they are already discounted."
        remarks.notes.append(warning("discounted", fact, "Give plain flows."))
    return finished(blocks, alone)


def _blocks_in(tables: list[Layout], hints: Hints, remarks: Remarks) -> list[Block]:
    """The blocks of one file's tables, less any that only repeat or feed the others."""
    several = len({table.grid.sheet for table in tables}) > 1
    blocks, noticed = [], {table: Remarks() for table in tables}
    for table, own in noticed.items():
        own.absorb(table.remarks)
        found = blocks_of(table, hints, own)
        if not found and hints.columns:
            own.set_aside(f"the table with {table.description}", "none of the chosen columns", doubtful=True)
        blocks += found
    kept = without_workings(blocks, hints, remarks)
    dropped = {block.table for block in blocks} - {block.table for block in kept}
    for table in (table for table in tables if table not in dropped):
        remarks.absorb(noticed[table], f"sheet {table.grid.sheet}" if several else "")
    return kept


def _as_options(book: Book, blocks: list[Block], by_sheet: bool, remarks: Remarks) -> list[Block]:
    """Each sheet gives one option or more, but a sheet of costs and a sheet of benefits make one."""
    sheets: dict[str, list[Block]] = {}
    for block in blocks:
        sheets.setdefault(block.table.grid.sheet or "", []).append(block)
    sheets = {sheet: options_on_sheet(own, remarks) for sheet, own in sheets.items()}
    sides = [sheet for sheet, own in sheets.items() if len(own) == 1 and side_of(sheet)]
    if len({side_of(sheet) for sheet in sides}) == 2:
        whole = merged([(sheet, sheets.pop(sheet)[0]) for sheet in sides])
        remarks.notes.append(
            note("options", f"The sheets {listed(map(quoted, sides))} are read as one option.")
        )
        sheets = {book.stem: [whole], **sheets}
    options = []
    for sheet, own in sheets.items():
        for block in own:
            if len(sheets) > 1:
                name = f"{sheet}: {block.option}" if len(own) > 1 else sheet
            else:
                name = block.option or (sheet if option_in(sheet) or by_sheet else "")
            spans = len({entry.table.grid.sheet for entry in block.entries}) > 1
            part = book.stem * (len(sheets) > 1) if spans else block.option * (len(own) > 1)
            options.append(replace(block, option=name or book.stem, part=part))
    return options
