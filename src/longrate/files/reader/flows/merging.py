"""Several tables as one option or as several, by what their titles say."""

from dataclasses import replace
from datetime import date

from longrate.core.notes import assumption, note
from longrate.core.timing import Label, decimal_year
from longrate.files.flow_lines import Reason
from longrate.files.layout import LayoutError
from longrate.files.reader.flows.entries import Block, Entry
from longrate.files.reader.flows.roles import make_costs
from longrate.files.reader.flows.workings import says_discounted
from longrate.files.reader.tables.cases import names_a_case
from longrate.files.remarks import Remarks
from longrate.files.words import listed, option_in, quoted, role_of, same_name, subject, unique


def title_of(block: Block) -> str:
    """The words nearest to the head of a block's table."""
    axis = block.table.axis
    corner = axis.corner if axis.grid.across else []
    telling = (text for text in corner if role_of(text) or option_in(text) or says_discounted(text))
    return next(telling, block.table.titles[0] if block.table.titles else "")


def side_of(title: str) -> str | None:
    return role_of(title) if len(subject(title)) <= 1 and not option_in(title) else None


def options_on_sheet(blocks: list[Block], remarks: Remarks) -> list[Block]:
    """Several tables are parts of one option, unless their titles or repeated lines set them apart."""
    for entry in (entry for block in blocks for entry in block.counted):
        _question_heading(entry)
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
    names = unique(name or title_of(parts[0][1]) or "Table" for name, parts in groups.items())
    options = [
        replace(merged(parts), option=name if len(groups) == 1 else own)
        for own, (name, parts) in zip(names, groups.items(), strict=True)
    ]
    grid = blocks[0].table.grid
    evident = all(names_a_case(x.option) for x in options) or all(
        side_of(t) for parts in groups.values() for t, _ in parts
    )
    how = "one option" if len(options) == 1 else f"the options {listed(quoted(x.option) for x in options)}"
    fact = f"The {len(blocks)} tables in {grid.name} are read as {how}."
    if evident:
        remarks.notes.append(note("options", fact))
        return options
    doubt = assumption("options", fact, "Say which they are in a project file.", place=grid.name)
    return [replace(option, doubts=(doubt,)) for option in options]


def _question_heading(entry: Entry) -> None:
    if (above := entry.cells.empty_above) and (entry.reason in (Reason.NO_EVIDENCE, Reason.HEADING)):
        side = entry.role or "benefit"
        because = f"is counted as a {side}, since {quoted(above)} is read as an empty line, and not a heading"
        entry.question("role", because, "benefit" if side == "cost" else "cost")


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
    sides = [{entry.role == "cost" for entry in each.counted} for each in (block, parts[-1][1])]
    return not title or max(map(len, sides)) == 1


def merged(parts: list[tuple[str, Block]]) -> Block:
    """Blocks as one, each with the title that may say which side it is on."""
    blocks = [block for _, block in parts]
    entries: list[Entry] = []
    for title, block in parts:
        if side_of(title) == "cost":
            open_to_it = [
                entry for entry in block.counted if entry.reason in (Reason.NO_EVIDENCE, Reason.NAME)
            ]
            make_costs(open_to_it, Reason.HEADING, quoted(title), confirmed=False)
        for entry in block.counted if side_of(title) == "benefit" else ():
            if entry.reason is Reason.NO_EVIDENCE:
                entry.give(entry.role, Reason.HEADING, quoted(title))
        earlier = [entry for entry in entries if not entry.omitted]
        for entry in block.entries:
            if not entry.omitted and (start := next((x for x in earlier if _goes_on(x, entry)), None)):
                start.continued += (entry,)
            else:
                sections = (title, *entry.cells.sections) if title else entry.cells.sections
                entry.cells = replace(entry.cells, sections=sections)
                entries.append(entry)
    times = joined_times([block.times for block in blocks], blocks[0].table.grid.file)
    return replace(blocks[0], times=times, entries=entries)


def _goes_on(start: Entry, entry: Entry) -> bool:
    """Whether `entry` is the same line at other times."""
    if (start.name, start.role, start.money) != (entry.name, entry.role, entry.money):
        return False
    times = entry.table.times_of(entry.cells)
    return all(times.isdisjoint(each.table.times_of(each.cells)) for each in (start, *start.continued))


def joined_times(axes: list[list[Label]], where: str) -> list[Label]:
    if len({(isinstance(times[0], date), decimal_year(times[-1]) >= 1000) for times in axes}) > 1:
        raise LayoutError(
            f"{where}: its tables count time in different ways. Give them all calendar years, years from "
            "the base, or dates."
        )
    return sorted({time for times in axes for time in times})
