"""Files, sheets and tables as options."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from longrate.core.cashflows import CashFlows, Option
from longrate.core.errors import InputError
from longrate.files.cells.books import Book
from longrate.files.infer.flows.blocks import Block, blocks_of
from longrate.files.infer.flows.finishing import finish
from longrate.files.infer.flows.merging import merged, options_on_sheet, side_of, title_of
from longrate.files.infer.flows.money import price_basis, to_one_unit
from longrate.files.infer.flows.workings import says_discounted
from longrate.files.infer.strips import Remarks, require_columns
from longrate.files.infer.tables import Settings, Table, tables_in
from longrate.files.words import listed, option_in, quoted, unique


@dataclass(frozen=True, eq=False)
class FlowReading:
    """Cash flows, with how they were found. `blocks` follow the options."""

    flows: CashFlows
    blocks: list[Block]
    tables: list[Table]
    remarks: Remarks


def read_flows(
    books: Sequence[Book], settings: Settings, roles: Mapping[str, Sequence[str]], interpolate: bool
) -> FlowReading:
    """`roles` holds the user's own `costs` and `benefits`."""
    remarks, named = Remarks(), [name for names in roles.values() for name in names]
    tables, options = [], []
    for book in books:
        own = Remarks()
        found = tables_in(book, settings, own)
        tables += found
        by_sheet = settings.sheet is not None and len(books) == 1
        blocks = _as_options(book, _blocks_in(found, settings.columns, named, own), by_sheet, own)
        if not blocks:
            require_columns([strip for table in found for strip in table.strips], settings.columns, book.name)
            what = listed(f"{aside.what} ({aside.why})" for aside in own.asides)
            raise InputError(f"{book.name} has no cash flows, only {what}. Choose the amounts with --column.")
        options += [(book, block) for block in blocks]
        remarks.absorb(own, book.name if len(books) > 1 else "")
    where = listed(book.name for book in books)
    require_columns([strip for table in tables for strip in table.strips], settings.columns, where)
    blocks = _named_apart(options)
    entries = [entry for block in blocks for entry in block.entries]
    unit, nominal = to_one_unit(entries, where, remarks), price_basis(entries, remarks)
    for block in blocks:
        own = Remarks()
        finish(block, named, interpolate, own)
        remarks.absorb(own, block.option if len(blocks) > 1 else "")
    flows = CashFlows(
        tuple(Option(x.option, x.times, tuple(e.line for e in x.entries)) for x in blocks),
        nominal=nominal,
        unit=unit.text if unit else "",
        note_records=remarks.as_notes(),
        inputs=tuple(file for book in books for file in book.inputs),
    )
    return FlowReading(flows.with_roles(**roles), blocks, tables, remarks)


def _named_apart(options: list[tuple[Book, Block]]) -> list[Block]:
    """Options that share a name take their file's as well, or else a number."""
    counts = Counter(block.option.casefold() for _, block in options)
    names = [
        f"{book.stem}: {block.option}"
        if counts[block.option.casefold()] > 1 and block.option != book.stem
        else block.option
        for book, block in options
    ]
    return [replace(block, option=name) for (_, block), name in zip(options, unique(names), strict=True)]


def _blocks_in(
    tables: list[Table], columns: Sequence[str], named: list[str], remarks: Remarks
) -> list[Block]:
    """The blocks of one file's tables, less any that repeat the others as present values."""
    several = len({table.grid.sheet for table in tables}) > 1
    blocks = []
    for table in tables:
        own = Remarks()
        own.absorb(table.remarks)
        found = blocks_of(table, columns, named, own)
        if not found and columns:
            own.set_aside(f"the table with {table.layout}", "none of the chosen columns", doubtful=True)
        blocks += found
        remarks.absorb(own, f"sheet {table.grid.sheet}" if several else "")
    present = [x for x in blocks if x.discounted or says_discounted(f"{title_of(x)}; {x.table.grid.sheet}")]
    if len(present) == len(blocks):
        return blocks
    for table in (block.table for block in present):
        where = f"{table.layout} of sheet {table.grid.sheet}" if several else table.layout
        remarks.set_aside(
            f"the table with {where}", "already discounted", doubtful=not _repeats(table, blocks)
        )
    return [block for block in blocks if block not in present]


def _repeats(table: Table, blocks: list[Block]) -> bool:
    """Whether a table is evidently the workings for another one on its sheet."""
    return any(block.table is not table and block.table.grid is table.grid for block in blocks)


def _as_options(book: Book, blocks: list[Block], by_sheet: bool, remarks: Remarks) -> list[Block]:
    """Each sheet gives one option or more, but a sheet of costs and a sheet of benefits make one."""
    sheets: dict[str, list[Block]] = {}
    for block in blocks:
        sheets.setdefault(block.table.grid.sheet or "", []).append(block)
    sheets = {sheet: options_on_sheet(own, remarks) for sheet, own in sheets.items()}
    sides = [sheet for sheet, own in sheets.items() if len(own) == 1 and side_of(sheet)]
    if len({side_of(sheet) for sheet in sides}) == 2:
        whole = merged([(sheet, sheets.pop(sheet)[0]) for sheet in sides])
        remarks.notes.append(f"The sheets {listed(map(quoted, sides))} are read as one option.")
        sheets = {book.stem: [whole], **sheets}
    options = []
    for sheet, own in sheets.items():
        for block in own:
            if len(sheets) > 1:
                name = f"{sheet}: {block.option}" if len(own) > 1 else sheet
            else:
                name = block.option or (sheet if option_in(sheet) or by_sheet else "")
            options.append(replace(block, option=name or book.stem))
    return options
