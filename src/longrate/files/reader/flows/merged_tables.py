"""Several tables as one option or as several, by what their titles say."""

from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.cashflows import Role
from longrate.core.notes import note, question
from longrate.core.timing import Label, decimal_year, decimal_years
from longrate.files.layout import LayoutError
from longrate.files.reader.flows.blocks import Block
from longrate.files.reader.flows.entries import Entry
from longrate.files.reader.flows.labels import label_of
from longrate.files.reader.flows.money import on_one_scale
from longrate.files.reader.flows.relations import sources
from longrate.files.reader.flows.tally import Tally
from longrate.files.reader.flows.workings import says_discounted
from longrate.files.reader.tables.cases import names_a_case
from longrate.files.remarks import Remarks
from longrate.files.words import listed, option_in, quoted, role_of, same_name, subject, unique


def title_of(block: Block) -> str:
    """The words nearest to the head of a block's table."""
    axis = block.table.axis
    corner = axis.corner if axis.grid.across else []
    meaningful = (text for text in corner if role_of(text) or option_in(text) or says_discounted(text))
    return next(meaningful, block.table.titles[0] if block.table.titles else "")


def side_of(title: str) -> Role | None:
    return role_of(title) if len(subject(title)) <= 1 and not option_in(title) else None


def options_on_sheet(blocks: list[Block], remarks: Remarks) -> list[Block]:
    """Several tables are parts of one option, unless their titles or repeated lines set them apart."""
    if len({block.table for block in blocks}) == 1:
        if len(blocks) == 1 and side_of(title := title_of(blocks[0])) and not subject(title):
            return [merged([(title, blocks[0])])]
        return blocks
    groups = _by_option(blocks)
    names = unique(name or title_of(parts[0][1]) or "Table" for name, parts in groups.items())
    options = [
        replace(merged(parts), option=name if len(groups) == 1 else distinct_name)
        for distinct_name, (name, parts) in zip(names, groups.items(), strict=True)
    ]
    grid = blocks[0].table.grid
    how = "one option" if len(options) == 1 else f"the options {listed(quoted(x.option) for x in options)}"
    fact = f"The {len(blocks)} tables in {grid.name} are read as {how}."
    titles = [title for parts in groups.values() for title, _ in parts]
    if _are_evident(options, titles) or _are_one_table(blocks, options):
        remarks.notes.append(note("options", fact))
        return options
    doubt = question("options", fact, (), "Or say which they are in a project file.", place=grid.name)
    return [replace(option, doubts=(doubt,)) for option in options]


def _by_option(blocks: list[Block]) -> dict[str, list[tuple[str, Block]]]:
    """The tables of each option, with the titles that may say which side they are on."""
    groups: dict[str, list[tuple[str, Block]]] = {}
    name = ""
    for block in blocks:
        title = title_of(block)
        titled = next(filter(option_in, [title, *block.table.titles[:3]]), "")
        name = block.option or (option_in(titled) if role_of(titled) else titled) or name
        side = title.replace(option_in(title), "") if option_in(title) else title
        if not block.option and not titled and not _continues(groups.get(name, []), side, block):
            name = unique([*groups, title or "Table"])[-1]
        groups.setdefault(name, []).append((side, block))
    return groups


def _are_evident(options: list[Block], titles: list[str]) -> bool:
    """Whether titles show what the tables are, or a bottom line draws them all together."""
    if all(names_a_case(option.option) for option in options) or all(map(side_of, titles)):
        return True
    return len(options) == 1 and is_drawn_together(options[0])


def _are_one_table(blocks: list[Block], options: list[Block]) -> bool:
    """Whether each table takes up the same lines one step after the table before it ends."""
    if len(options) > 1 or any(len(line.continued) < len(blocks) - 1 for line in options[0].counted):
        return False
    years = [decimal_years(block.times) for block in blocks]
    step = np.diff(np.concatenate(years)).min(initial=np.inf)
    return all(0 < later[0] - earlier[-1] < 1.5 * step for earlier, later in pairwise(years))


def is_drawn_together(block: Block) -> bool:
    """Whether the bottom line of some merged tables is made from all of them."""
    if not (bottom := block.tally.bottom):
        return False
    used = {line.table for line in (bottom.line, *sources(bottom.line, block.tally.relations))}
    return len(used) > 1 and all(line.table in used for line in block.entries)


def _continues(parts: list[tuple[str, Block]], title: str, block: Block) -> bool:
    """Whether a table adds to those before it, and does not stand beside them as another option."""
    if not parts:
        return True
    names = {entry.name.casefold() for entry in block.counted}
    shared = [other for _, other in parts if names & {entry.name.casefold() for entry in other.counted}]
    if side_of(title):
        return not any(same_name(title, other) for other, _ in parts)
    if shared:
        return not title and not any(set(other.times) & set(block.times) for other in shared)
    sides = [{entry.stated == "cost" for entry in each.counted} for each in (block, parts[-1][1])]
    return not title or max(map(len, sides)) == 1


def merged(parts: list[tuple[str, Block]]) -> Block:
    """Blocks as one, each with the title that may say which side it is on. Their lines are judged afresh."""
    times = joined_times([block.times for _, block in parts], parts[0][1].table.grid.file)
    years = decimal_years(times)
    entries: list[Entry] = []
    for title, block in parts:
        earlier = range(len(entries))
        for entry in (_under(title, entry, years) for entry in block.entries):
            at = next((at for at in earlier if _goes_on(entries[at], entry)), None)
            if at is None:
                entries.append(entry)
            else:
                start = entries[at]
                amounts = start.amounts + entry.amounts
                entries[at] = replace(start, amounts=amounts, continued=(*start.continued, entry))
    return replace(parts[0][1], times=times, tally=Tally(on_one_scale(entries)))


def _under(title: str, entry: Entry, years: Floats) -> Entry:
    """A line under its table's title, at the years of all the tables."""
    amounts = np.zeros(len(years) if entry.amounts.size else 0)
    amounts[years.searchsorted(entry.years)] = entry.amounts
    cells = replace(entry.cells, sections=(title, *entry.cells.sections)) if title else entry.cells
    heading = entry.heading or (label_of(title) if side_of(title) else None)
    return replace(
        entry, cells=cells, heading=heading, amounts=amounts, years=years if amounts.size else amounts
    )


def _goes_on(start: Entry, entry: Entry) -> bool:
    """Whether `entry` is the same line at other times."""
    if (start.name, start.stated, start.money) != (entry.name, entry.stated, entry.money):
        return False
    times = entry.table.times_of(entry.cells)
    apart = all(times.isdisjoint(part.table.times_of(part.cells)) for part in (start, *start.continued))
    return apart and start.amounts.size == entry.amounts.size


def joined_times(axes: list[list[Label]], where: str) -> list[Label]:
    if len({(isinstance(times[0], date), decimal_year(times[-1]) >= 1000) for times in axes}) > 1:
        raise LayoutError(
            f"{where}: its tables count time in different ways. Give them all calendar years, years from "
            "the base, or dates."
        )
    return sorted({time for times in axes for time in times})
