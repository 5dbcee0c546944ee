"""Several tables as one option or as several, by what their titles say."""

from dataclasses import replace
from datetime import date

import numpy as np

from longrate.core.errors import InputError
from longrate.core.results import WARNING
from longrate.core.timing import decimal_year
from longrate.files.infer.flows.blocks import Block
from longrate.files.infer.flows.entries import Entry
from longrate.files.infer.flows.roles import make_costs
from longrate.files.infer.flows.workings import says_discounted
from longrate.files.infer.strips import Remarks
from longrate.files.words import listed, option_in, quoted, role_of, same_name, subject, unique


def title_of(block: Block) -> str:
    """The words nearest to the head of a block's table."""
    axis = block.table.axis
    corner = [axis.grid.text(row, axis.column) for row in range(axis.rows[0])] if axis.grid.across else []
    telling = (text for text in corner if role_of(text) or option_in(text) or says_discounted(text))
    return next(telling, block.table.titles[0] if block.table.titles else "")


def side_of(title: str) -> str | None:
    return role_of(title) if len(subject(title)) <= 1 and not option_in(title) else None


def options_on_sheet(blocks: list[Block], remarks: Remarks) -> list[Block]:
    """Several tables are parts of one option, unless their titles or repeated lines set them apart."""
    if len({block.table for block in blocks}) == 1:
        if len(blocks) == 1 and side_of(title := title_of(blocks[0])) and not subject(title):
            return [merged([(title, blocks[0])])]
        return blocks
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
    options = []
    for name, parts in groups.items():
        first = name or title_of(parts[0][1]) or "Table"
        options.append(replace(merged(parts), option=name if len(groups) == 1 else first))
    grid = blocks[0].table.grid
    evident = all(map(option_in, groups)) or all(side_of(t) for parts in groups.values() for t, _ in parts)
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
    if side_of(title):
        return not any(same_name(title, other) for other, _ in parts)
    if shared:
        return not title and not any(set(other.times) & set(block.times) for other in shared)
    sides = [{entry.role == "cost" for entry in each.entries} for each in (block, parts[-1][1])]
    return not title or max(map(len, sides)) == 1


def merged(parts: list[tuple[str, Block]]) -> Block:
    """Blocks on one time axis, each with the title that may say which side it is on."""
    blocks = [block for _, block in parts]
    if len({(isinstance(x.times[0], date), decimal_year(x.times[-1]) >= 1000) for x in blocks}) > 1:
        raise InputError(
            f"{blocks[0].table.grid.file}: its tables count time in different ways. Give them all calendar "
            "years, years from the base, or dates."
        )
    times = sorted({time for block in blocks for time in block.times})
    slot = {time: at for at, time in enumerate(times)}
    entries: list[Entry] = []
    for title, block in parts:
        open_to_it = [entry for entry in block.entries if entry.reason in ("as written", "its name")]
        if side_of(title) == "cost":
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
