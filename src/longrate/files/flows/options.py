"""Files, sheets and tables as options."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from longrate.cashflows import CashFlows, Line, Option
from longrate.errors import InputError
from longrate.files.flows import gaps
from longrate.files.flows.blocks import Block, blocks_of
from longrate.files.flows.entries import Entry
from longrate.files.flows.money import price_basis, to_one_unit
from longrate.files.flows.roles import make_costs
from longrate.files.flows.workings import says_discounted
from longrate.files.tables.books import Book
from longrate.files.tables.strips import Remarks, require_columns
from longrate.files.tables.table import Settings, Table, tables_in
from longrate.files.tables.words import listed, option_in, quoted, role_of, same_name, subject, unique
from longrate.results import WARNING
from longrate.timing import decimal_year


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
        blocks = _options_in(
            book, found, settings.columns, named, bool(settings.sheet) and len(books) == 1, own
        )
        if not blocks and (len(books) > 1 or not settings.columns):
            require_columns([strip for table in found for strip in table.strips], settings.columns, book.name)
            what = listed(f"{what} ({why})" for what, why, _ in own.asides)
            raise InputError(f"{book.name} has no cash flows, only {what}. Choose the amounts with --column.")
        options += [(book, block) for block in blocks]
        remarks.absorb(own, book.name if len(books) > 1 else "")
    where = listed(book.name for book in books)
    require_columns([strip for table in tables for strip in table.strips], settings.columns, where)
    names = [block.option.casefold() for _, block in options]
    names = [
        f"{b.stem}: {x.option}"
        if names.count(x.option.casefold()) > 1 and x.option != b.stem and len(books) > 1
        else x.option
        for b, x in options
    ]
    blocks = [replace(block, option=name) for (_, block), name in zip(options, unique(names), strict=True)]
    entries = [entry for block in blocks for entry in block.entries]
    unit, nominal = to_one_unit(entries, where, remarks), price_basis(entries, remarks)
    for block in blocks:
        own = Remarks()
        _finish(block, named, interpolate, own)
        remarks.absorb(own, block.option if len(blocks) > 1 else "")
    flows = CashFlows(
        tuple(
            Option(x.option, x.times, tuple(Line(e.name, e.role or "benefit", e.amounts) for e in x.entries))
            for x in blocks
        ),
        nominal=nominal,
        unit=unit.text if unit else "",
        notes=remarks.as_notes(),
        inputs=tuple(file for book in books for file in book.inputs),
    )
    return FlowReading(flows.with_roles(**roles), blocks, tables, remarks)


def _options_in(
    book: Book,
    tables: list[Table],
    columns: Sequence[str],
    named: list[str],
    by_sheet: bool,
    remarks: Remarks,
) -> list[Block]:
    sheets: dict[str | None, list[Block]] = {}
    several = len({table.grid.sheet for table in tables}) > 1
    for table in tables:
        own = Remarks()
        own.absorb(table.remarks)
        blocks = blocks_of(table, columns, named, own)
        if not blocks and columns and len(tables) > 1:
            own.set_aside(
                f"the table with {table.layout}", "it has none of the chosen columns", doubtful=True
            )
        sheets.setdefault(table.grid.sheet, []).extend(blocks)
        remarks.absorb(own, f"sheet {table.grid.sheet}" if several else "")
    if any(not block.discounted for blocks in sheets.values() for block in blocks):
        for blocks in sheets.values():
            for block in [block for block in blocks if _only_present_values(block, sheets)]:
                remarks.set_aside(f"the table with {_where(block, several)}", "already discounted")
                blocks.remove(block)
    sheets = {sheet: _on_one_sheet(blocks, remarks) for sheet, blocks in sheets.items() if blocks}
    sides = [sheet for sheet, blocks in sheets.items() if len(blocks) == 1 and _side(sheet or "")]
    if len({_side(sheet or "") for sheet in sides}) == 2:  # A sheet of costs and a sheet of benefits.
        merged = _merged([(sheet or "", sheets.pop(sheet)[0]) for sheet in sides])
        remarks.notes.append(f"The sheets {listed(map(quoted, sides))} are read as one option.")
        sheets = {book.stem: [merged], **sheets}
    options = []
    for sheet, blocks in sheets.items():
        for block in blocks:
            if len(sheets) > 1:
                name = f"{sheet}: {block.option}" if len(blocks) > 1 else sheet
            else:
                name = block.option or (sheet if option_in(sheet or "") or by_sheet else book.stem)
            options.append(replace(block, option=name or book.stem))
    return options


def _where(block: Block, several_sheets: bool) -> str:
    return block.table.layout + (f" of sheet {block.table.grid.sheet}" if several_sheets else "")


def _only_present_values(block: Block, sheets: Mapping[str | None, list[Block]]) -> bool:
    alone = sum(map(len, sheets.values())) == 1
    titled = not alone and says_discounted(_title(block)) and not says_discounted(_title(_first(sheets)))
    return block.discounted or titled


def _first(sheets: Mapping[str | None, list[Block]]) -> Block:
    return next(block for blocks in sheets.values() for block in blocks)


def _title(block: Block) -> str:
    """The words nearest to the head of a block's table."""
    axis = block.table.axis
    corner = [axis.grid.text(row, axis.column) for row in range(axis.rows[0])] if axis.grid.across else []
    telling = (text for text in corner if role_of(text) or option_in(text) or says_discounted(text))
    return next(telling, block.table.titles[0] if block.table.titles else "")


def _side(title: str) -> str | None:
    return role_of(title) if len(subject(title)) <= 1 and not option_in(title) else None


def _on_one_sheet(blocks: list[Block], remarks: Remarks) -> list[Block]:
    """Several tables are parts of one option, unless their titles or repeated lines set them apart."""
    if len({block.table for block in blocks}) == 1:
        if len(blocks) == 1 and _side(title := _title(blocks[0])) and not subject(title):
            return [_merged([(title, blocks[0])])]
        return blocks
    groups: dict[str, list[tuple[str, Block]]] = {}
    name = ""
    for block in blocks:
        title = _title(block)
        titled = next(filter(option_in, [title, *block.table.titles[:3]]), "")
        name = block.option or (option_in(titled) if role_of(titled) else titled) or name
        side = title.replace(option_in(title), "") if option_in(title) else title
        if not block.option and not titled and not _continues(groups.get(name, []), side, block):
            name = unique([*groups, title or "Table"])[-1]
        groups.setdefault(name, []).append((side, block))
    options = []
    for name, parts in groups.items():
        first = name or _title(parts[0][1]) or "Table"
        options.append(replace(_merged(parts), option=name if len(groups) == 1 else first))
    grid = blocks[0].table.grid
    evident = all(map(option_in, groups)) or all(_side(t) for parts in groups.values() for t, _ in parts)
    how = "one option" if len(options) == 1 else f"the options {listed(quoted(x.option) for x in options)}"
    remarks.notes.append(
        f"{'' if evident else WARNING}The {len(blocks)} tables in {grid.name} are read as {how}."
    )
    return options


def _continues(parts: list[tuple[str, Block]], title: str, block: Block) -> bool:
    """Whether a table adds to those before it, and does not stand beside them as another option."""
    if not parts:
        return True
    names = {entry.name.casefold() for entry in block.entries}
    shared = [other for _, other in parts if names & {entry.name.casefold() for entry in other.entries}]
    if _side(title):
        return not any(same_name(title, other) for other, _ in parts)
    if shared:
        return not title and not any(set(other.times) & set(block.times) for other in shared)
    sides = [{entry.role == "cost" for entry in each.entries} for each in (block, parts[-1][1])]
    return not title or max(map(len, sides)) == 1


def _merged(parts: list[tuple[str, Block]]) -> Block:
    """Blocks on one time axis, each with the title that may say which side it is on."""
    blocks = [block for _, block in parts]
    if len({(isinstance(x.times[0], date), decimal_year(x.times[-1]) >= 1000) for x in blocks}) > 1:
        raise InputError(
            f"{blocks[0].table.grid.file}: the tables with {listed(_where(x, True) for x in blocks)} count "
            "time in different ways. Give them all calendar years, years from the base, or dates."
        )
    times = sorted({time for block in blocks for time in block.times})
    slot = {time: at for at, time in enumerate(times)}
    entries: list[Entry] = []
    for title, block in parts:
        open_to_it = [entry for entry in block.entries if entry.reason in ("as written", "its name")]
        if _side(title) == "cost":
            make_costs(open_to_it, f"under {quoted(title)}", confirmed=False)
        earlier = entries.copy()
        for entry in block.entries:
            at = [slot[time] for time in block.times]
            same = (
                e for e in earlier if (e.name, e.role) == (entry.name, entry.role) and not e.given[at].any()
            )
            if (whole := next(same, None)) is None:
                sections = (title, *entry.strip.sections) if title else entry.strip.sections
                whole = replace(
                    entry, strip=replace(entry.strip, sections=sections), amounts=np.zeros(len(times))
                )
                whole.blank, whole.given = np.zeros((2, len(times)), dtype=bool)
                entries.append(whole)
            whole.amounts[at], whole.blank[at], whole.given[at] = entry.amounts, entry.blank, entry.given
    return replace(blocks[0], times=times, entries=entries)


def _finish(block: Block, named: list[str], interpolate: bool, remarks: Remarks) -> None:
    """Give the lines their last names and signs, and say what the user should know of them."""
    names = [entry.name.casefold() for entry in block.entries]
    twice = [entry for entry in block.entries if names.count(entry.name.casefold()) > 1]
    for entry in twice:
        context = (entry.strip.type, *reversed(entry.strip.sections))
        others = [
            text
            for e in twice
            if e is not entry and e.strip.name == entry.strip.name
            for text in (e.strip.type, *e.strip.sections)
        ]
        if heading := next((text for text in context if text and text not in others), None):
            entry.name = f"{heading}: {entry.name}"
    for entry, name in zip(block.entries, unique(entry.name for entry in block.entries), strict=True):
        entry.name = name
    if doubtful := [e.shown for e in twice if not any(map(role_of, (e.strip.type, *e.strip.sections)))]:
        remarks.notes.append(f"{WARNING}Lines that share a name are all counted: {listed(doubtful)}.")
    inherited: dict[str, list[str]] = {}
    for entry in block.entries:
        if any(same_name(entry.name, name) for name in named):
            entry.reason = "as you asked"
        elif entry.credit:
            entry.amounts, entry.role, entry.reason = entry.signed, "benefit", f"a credit, {entry.reason}"
            remarks.notes.append(f"{entry.shown} is {entry.reason}, so it counts as money in.")
        elif entry.doubt:
            remarks.notes.append(entry.doubt)
        elif entry.role == "cost" and entry.reason not in ("its name", "its type"):
            inherited.setdefault(entry.reason, []).append(entry.shown)
    remarks.notes += [
        f"Counted as costs, being {why}: {listed(lines, 12)}." for why, lines in inherited.items()
    ]
    if inherited and all(entry.role == "cost" for entry in block.entries):
        remarks.notes.append(f"{WARNING}Every line counts as a cost. For any that is not, give --benefit.")
    if block.discounted:
        remarks.notes.append(
            f"{WARNING}The amounts say that they are already discounted. Give undiscounted flows instead."
        )
    if interpolate:
        gaps.interpolate(block, remarks)
    gaps.note_gaps(block, remarks)
