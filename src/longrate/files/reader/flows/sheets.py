"""Which tables are options, and which only repeat the others or feed them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.notes import assumption
from longrate.core.settings import Setting
from longrate.files.hints import Hints
from longrate.files.layout import Layout
from longrate.files.line_names import side_named
from longrate.files.reader.flows.entries import Block, Entry, Terms
from longrate.files.reader.flows.merging import side_of, title_of
from longrate.files.reader.flows.references import formulas_of, lines_in
from longrate.files.reader.flows.roles import AGAINST
from longrate.files.reader.flows.workings import says_discounted
from longrate.files.reader.sums import MOST_COMPARED, accumulates, adds_up, discounts, unit_ratio, varied
from longrate.files.remarks import Remarks
from longrate.files.words import listed, name_key, option_in, quoted, vocabulary, words

_SUMMARIES = vocabulary(
    "summary overview dashboard result results comparison consolidated total synthese recapitulatif "
    "resultats zusammenfassung ubersicht ergebnis ergebnisse vergleich resumen resultados comparacion"
)
_INPUTS = vocabulary(
    "price prices tariff tariffs index indices indexes deflator deflators inflation rates factors volume "
    "volumes quantities traffic demand population drivers prix tarifs trafic preise mengen nachfrage precios "
    "demanda"
)
_MOST_TABLES = 30


class _Match(NamedTuple):
    terms: Terms
    plain: bool  # Neither accumulated nor discounted.
    by_formula: bool


def without_workings(blocks: list[Block], hints: Hints, remarks: Remarks) -> list[Block]:
    """The blocks that are options, or parts of one."""
    if len({block.table for block in blocks}) < 2:
        return blocks
    sheets = _Sheets(blocks, hints, remarks)
    if len(blocks) <= _MOST_TABLES and sum(len(x.entries) for x in blocks) <= 5 * MOST_COMPARED:
        for block in sorted(blocks, key=lambda block: (not _is_summary(block), len(block.counted))):
            sheets.check_repeats(block)
        for block in blocks:
            sheets.check_feeds(block)
    present = [x for x in sheets.kept if x.discounted or says_discounted(_heading(x))]
    for block in present if len(present) < len(sheets.kept) else ():
        beside = any(x.table is not block.table and x.table.grid is block.table.grid for x in blocks)
        sheets.drop(block, "already discounted", sure=beside)
    for table, report in sheets.reports:
        if not any(x.table is table for x in sheets.kept):  # A table of several options goes whole, or stays.
            report()
    staying = {block.table for block in sheets.kept}
    return [sheets.asked.get(block, block) for block in blocks if block.table in staying]


class _Sheets:
    def __init__(self, blocks: list[Block], hints: Hints, remarks: Remarks) -> None:
        self.kept, self.hints, self.remarks = list(blocks), hints, remarks
        self.owner = {entry: block for block in blocks for entry in block.entries}
        self.asked: dict[Block, Block] = {}
        self.tables = {block.table for block in blocks}
        self.reports: list[tuple[Layout, Callable[[], None]]] = []

    def check_repeats(self, block: Block) -> None:
        """Of a table that sums up others, and those others, only one side can stay."""
        others = [x for x in self.kept if x.table is not block.table and x.counted]
        lines, matches = [entry for entry in block.counted if entry.amounts.any()], []
        if block not in self.kept or not (others and lines) or option_in(_heading(block)):
            return
        present = block.discounted or says_discounted(_heading(block))
        for entry in lines:
            if not (match := _match(entry, others, any_rate=present)):
                return
            matches.append(match)
        used = {leaf for match in matches for line in match.terms for leaf in (line, *line.leaves)}
        sources = [x for x in others if used.intersection(x.entries)]
        covered = all(line in used or not line.amounts.any() for x in sources for line in x.counted)
        linked, plain = all(x.by_formula for x in matches), all(x.plain for x in matches)
        reworked = any(len(x.terms) > 1 or not x.plain for x in matches) and any(
            varied(x.amounts) for x in lines
        )
        sure = _is_summary(block) or (covered and linked) or (not plain and present)
        if not (sure or (covered and reworked)):
            return
        sides = {side_of(_sheet(x)) or side_of(title_of(x)) for x in sources}
        together = {"cost", "benefit"} <= sides and None not in sides
        whole = together or any(_stands_alone(x) or x.table.grid is block.table.grid for x in sources)
        if plain and covered and not whole and _has_both_sides(block, *sources):
            for source in sources:
                self.drop(source, f"it is summed up in {quoted(_sheet(block))}", sure=sure)
        else:
            what = listed(
                dict.fromkeys(quoted(_sheet(x)) for x in sources if x.table.grid is not block.table.grid)
            )
            self.drop(block, f"it repeats {what or 'the other tables'}", sure=sure and (whole or not plain))

    def check_feeds(self, block: Block) -> None:
        """A sheet with one side only, beside whole options, may hold their inputs."""
        options = [x for x in self.kept if x.table.grid is not block.table.grid and _stands_alone(x)]
        if block not in self.kept or _stands_alone(block) or not block.counted or self._shares_sheet(block):
            return None
        sided, sheet = any(_side(entry, block) for entry in block.counted), _sheet(block)
        if _INPUTS.intersection(words(sheet)[-1:]) and not side_of(sheet):
            return self.drop(block, "it holds inputs, by its name", sure=not sided)
        used = {
            leaf
            for entry in (entry for option in options for entry in option.counted)
            for formula in formulas_of(entry)
            for line in lines_in(entry, formula, block.entries)
            for leaf in (line, *line.leaves)
        }
        names = {name_key(entry.name) for option in options for entry in option.counted}
        alike = all(name_key(entry.name) in names for entry in block.counted)  # As another option's would be.
        if used and not alike and (not sided or used.issuperset(block.counted)):
            self.drop(block, "other sheets are worked out from it", sure=True)
        elif options and (
            used or not (sided or side_of(sheet) or any(x.amounts.min() < 0 for x in block.counted))
        ):
            fact = f"The sheet {quoted(sheet)} is taken as an option, though it may hold the others' inputs."
            advice = "To keep it, name it as an option in a project file; to leave it out, give {}."
            doubt = assumption("options", fact, advice, Setting("leave_out", sheet))
            self.asked[block] = replace(block, doubts=(doubt,))
        return None

    def _shares_sheet(self, block: Block) -> bool:
        return any(x.table is not block.table and x.table.grid is block.table.grid for x in self.kept)

    def drop(self, block: Block, why: str, *, sure: bool) -> None:
        """A role for a line that no other table has keeps its table."""
        elsewhere = {name_key(x.name) for x, owner in self.owner.items() if owner is not block}
        wanted = set(map(name_key, self.hints.counted)) - elsewhere
        if len(self.kept) < 2 or any(name_key(entry.name) in wanted for entry in block.counted):
            return
        table, sheet = block.table, _sheet(block)
        if not any(other is not table and other.grid is table.grid for other in self.tables):
            report = partial(self.remarks.set_aside_sheet, sheet, why, doubtful=not sure)
        elif sure:
            what = f"the table with {table.description}" + f" of sheet {sheet}" * bool(sheet)
            report = partial(self.remarks.set_aside, what, why)
        else:
            return  # Tables that share a sheet are asked about together.
        self.kept.remove(block)
        self.reports.append((table, report))


def _sheet(block: Block) -> str:
    return block.table.grid.sheet or ""


def _heading(block: Block) -> str:
    return f"{title_of(block)}; {_sheet(block)}"


def _is_summary(block: Block) -> bool:
    return bool(_SUMMARIES.intersection(words(_heading(block))))


def _side(entry: Entry, block: Block) -> str | None:
    """As far as it is known before the tables are joined."""
    named = side_named(entry.cells.name)
    stated = entry.role or side_of(_sheet(block)) or side_of(title_of(block))
    return stated or (named if named in (*AGAINST, "benefit") else None)


def _is_cost(entry: Entry, block: Block) -> bool:
    return _side(entry, block) in AGAINST


def _has_both_sides(*blocks: Block) -> bool:
    return len({_is_cost(x, block) or x.amounts.sum() < 0 for block in blocks for x in block.counted}) == 2


def _stands_alone(block: Block) -> bool:
    named = (
        block.option
        or option_in(_heading(block))
        or {"baseline", "counterfactual"} & set(words(_sheet(block)))
    )
    return bool(named) or (_has_both_sides(block) and not side_of(_sheet(block)))


def _match(entry: Entry, others: list[Block], *, any_rate: bool) -> _Match | None:
    """The lines of other tables that a line repeats, at its own times and in any unit."""
    lines = [line for block in others for line in block.entries if line.years.size]
    linked = [terms for formula in formulas_of(entry) if (terms := lines_in(entry, formula, lines))]
    values = entry.amounts[:500]
    for terms in (*linked, *_likely_sums(others)):
        rows = np.array([sign * _at(line, entry.years[:500]) for line, sign in terms.items()])
        if not (source := rows.sum(axis=0)).any():
            continue
        scale = unit_ratio(values, source)
        plain = any(adds_up(sign * values, scale * rows, slack=0.02) for sign in (1, -1))
        if (
            plain
            or accumulates(values, source)
            or discounts(values, source, None if any_rate else entry.years[:500])
        ):
            return _Match(terms, plain, terms in linked)
    return None


def _likely_sums(blocks: list[Block]) -> Iterator[Terms]:
    """Of all the tables together, and of each: the net, and each side. Then each line alone."""
    for group in (blocks, *([block] for block in blocks)):
        costs = {x for block in group for x in block.counted if _is_cost(x, block)}
        net = {
            x: -1 if x in costs and not x.role and x.amounts.sum() > 0 else x.direction
            for block in group
            for x in block.counted
        }
        sides = ({x: sign for x, sign in net.items() if (x in costs) == side} for side in (True, False))
        yield from filter(None, (net, *sides))
    for block in blocks:
        yield from ({x: 1} for x in block.entries if x.years.size and (x.parts or not x.omitted))


def _at(line: Entry, years: Floats) -> Floats:
    at = line.years.searchsorted(years).clip(max=len(line.years) - 1)
    return np.where(line.years[at] == years, line.amounts[at], 0.0)
