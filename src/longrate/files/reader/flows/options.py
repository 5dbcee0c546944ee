"""Files, sheets and tables as options."""

from dataclasses import replace

import numpy as np

from longrate.core.notes import answer, note, question
from longrate.files.cells.books import Book
from longrate.files.cells.grid import NUMBER, TEXT
from longrate.files.flow_lines import OptionLayout, Reason
from longrate.files.hints import Hints
from longrate.files.layout import Layout, LayoutError, require_columns
from longrate.files.reader.flows.blocks import Block, blocks_of
from longrate.files.reader.flows.labels import label_of
from longrate.files.reader.flows.merged_tables import is_drawn_together, merged, options_on_sheet, side_of
from longrate.files.reader.flows.option_layouts import finished
from longrate.files.reader.flows.sheets import parts_of_one_option, without_workings
from longrate.files.reader.flows.workings import says_discounted
from longrate.files.reader.tables.inference import infer
from longrate.files.reader.tables.left_out import also_ignoring, is_ignored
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
    return finished([_ask_if_discounted(block, hints) for block in blocks], hints, alone, remarks)


def _ask_if_discounted(block: Block, hints: Hints) -> Block:
    """Ask about amounts that say that they are present values, which would be discounted twice."""
    cells = _says_discounted_at(block)
    if not cells or is_ignored(block.table.grid, cells, hints):
        return block
    fact = f"The amounts of {block.option} say that they are already discounted, and are discounted again."
    answers = [answer("They are not discounted", also_ignoring([cells], hints))]
    doubt = question(
        "discounted", fact, answers, "If they are, give plain flows.", place=block.table.grid.name
    )
    return replace(block, doubts=(*block.doubts, doubt))


def _says_discounted_at(block: Block) -> str:
    """The cells whose words say that a table holds present values, if any do."""
    table = block.table
    if block.discounted:
        return table.name_cells(table.lines[:1]) or table.time_cells
    if not (title := _discounted_title(block)):
        return ""
    texts = np.argwhere(table.grid.kinds == TEXT).tolist()
    cells = (
        table.grid.ranges([row], column) for row, column in texts if table.grid.text(row, column) == title
    )
    return next(cells, table.time_cells)  # A title may be put together from several cells.


def _discounted_title(block: Block) -> str:
    """The title that says that a table is discounted, if any.

    "Discounted cash flow model" only names a method, as does any title over a table's own present values.
    """
    table = block.table
    before = table.grid.kinds[: table.axis.rows[0], table.lines[0].column]
    if table.outside is not None and NUMBER in before:
        return ""  # Another table comes first, and the title may be its own.
    titles = [*table.titles[:3], *(table.axis.corner[-1:] if table.grid.across else [])]
    reasons = {finding.reason for finding in block.tally.findings.values() if finding.role == "ignore"}
    if reasons & {Reason.FACTOR, Reason.PRESENT_VALUE}:
        return ""
    return next((x for x in titles if says_discounted(x) and not label_of(x).says("method")), "")


def _blocks_in(tables: list[Layout], hints: Hints, remarks: Remarks) -> list[Block]:
    """The blocks of one file's tables, less any that only repeat or feed the others."""
    several = len({table.grid.sheet for table in tables}) > 1
    blocks, noticed = [], {table: Remarks() for table in tables}
    for table, table_remarks in noticed.items():
        table_remarks.absorb(table.remarks)
        table_blocks = blocks_of(table, hints, table_remarks)
        if not table_blocks and hints.columns:
            table_remarks.set_aside(
                f"the table with {table.description}", "none of the chosen columns", doubtful=True
            )
        blocks += table_blocks
    kept = without_workings(blocks, remarks)
    dropped = {block.table for block in blocks} - {block.table for block in kept}
    for table in (table for table in tables if table not in dropped):
        remarks.absorb(noticed[table], f"sheet {table.grid.sheet}" if several else "")
    return kept


def _as_options(book: Book, blocks: list[Block], by_sheet: bool, remarks: Remarks) -> list[Block]:
    """Each sheet gives one option or more, but sheets of costs and sheets of benefits make one."""
    sheets: dict[str, list[Block]] = {}
    for block in blocks:
        sheets.setdefault(block.table.grid.sheet or "", []).append(block)
    sheets = {sheet: options_on_sheet(sheet_blocks, remarks) for sheet, sheet_blocks in sheets.items()}
    if parts := parts_of_one_option(
        {sheet: sheet_blocks[0] for sheet, sheet_blocks in sheets.items() if len(sheet_blocks) == 1}
    ):
        whole = _joined([(sheet, sheets.pop(sheet)[0]) for sheet in parts], remarks)
        sheets = {book.stem: [whole], **sheets}
    options = []
    for sheet, sheet_blocks in sheets.items():
        for block in sheet_blocks:
            if len(sheets) > 1:
                name = f"{sheet}: {block.option}" if len(sheet_blocks) > 1 else sheet
            else:
                name = block.option or (sheet if option_in(sheet) or by_sheet else "")
            if len({entry.table.grid.sheet for entry in block.entries}) > 1:
                part = book.stem if len(sheets) > 1 else ""
            else:
                part = block.option if len(sheet_blocks) > 1 else ""
            options.append(replace(block, option=name or book.stem, part=part))
    return options


def _joined(sheets: list[tuple[str, Block]], remarks: Remarks) -> Block:
    """Sheets as one option. That is a guess, unless their names say that they hold its two sides."""
    whole = merged(sheets)
    fact = f"The sheets {listed(quoted(sheet) for sheet, _ in sheets)} are read as one option."
    if {"cost", "benefit"} <= {side_of(sheet) for sheet, _ in sheets} or is_drawn_together(whole):
        remarks.notes.append(note("options", fact))
        return whole
    doubt = question(
        "options", fact, (), "Or say which they are in a project file.", place=whole.table.grid.file
    )
    return replace(whole, doubts=(*whole.doubts, doubt))
