"""Which tables are options, which are parts of one, and which only repeat the others or feed them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from longrate.core.cashflows import Role
from longrate.core.notes import question
from longrate.core.settings import Setting
from longrate.files.layout import Layout
from longrate.files.reader.flows.blocks import Block
from longrate.files.reader.flows.entries import AGAINST, Entry, Terms
from longrate.files.reader.flows.formula_terms import formula_terms
from longrate.files.reader.flows.labels import label_of
from longrate.files.reader.flows.merged_tables import side_of, title_of
from longrate.files.reader.flows.relations import Kind, LineRelation, holds, sources
from longrate.files.reader.flows.workings import says_discounted
from longrate.files.reader.sums import MOST_COMPARED, is_varied
from longrate.files.remarks import Remarks
from longrate.files.vocabularies import pooled
from longrate.files.words import listed, name_key, option_in, quoted, words

_MOST_TABLES = 30


def without_workings(blocks: list[Block], remarks: Remarks) -> list[Block]:
    """The blocks that are options, or parts of one."""
    if len({block.table for block in blocks}) < 2:
        return blocks
    sheets = _Sheets(blocks, remarks)
    if len(blocks) <= _MOST_TABLES and sum(len(x.entries) for x in blocks) <= 5 * MOST_COMPARED:
        for block in sorted(blocks, key=lambda block: (not _is_summary(block), len(block.counted))):
            sheets.check_repeats(block)
        for block in blocks:
            sheets.check_steps(block)
            sheets.check_feeds(block)
    sheets.check_present_values()
    staying = {block.table for block in sheets.kept}
    for table, report in sheets.reports:
        if table not in staying:  # A table of several options goes whole, or stays.
            report()
    return [sheets.asked.get(block, block) for block in blocks if block.table in staying]


def parts_of_one_option(sheets: dict[str, Block]) -> list[str]:
    """The sheets that each hold one side of one option, as "Capital", "Upkeep" and "Benefits" do."""
    named = [sheet for sheet in sheets if side_of(sheet)]
    halves = [sheet for sheet, block in sheets.items() if sheet in named or not _stands_alone(block)]
    names = [name_key(line.name) for sheet in halves for line in sheets[sheet].counted]
    distinct = len(set(names)) == len(names)  # Rival options would share names, such as "Construction".
    if len({side_of(sheet) for sheet in named}) == 2:
        return halves if distinct else named
    blocks = [sheets[sheet] for sheet in halves]
    return halves if distinct and len(halves) > 1 and _complete_each_other(blocks) else []


def _complete_each_other(blocks: list[Block]) -> bool:
    """Whether sheets of one side each have both between them, or are all named like lines and not options."""
    has_benefits = any(_side(line, block) == "benefit" for block in blocks for line in block.counted)
    named = all(label_of(_sheet(block)).side != "open" for block in blocks)
    return named or (has_benefits and _has_both_sides(*blocks))


class _Sheets:
    def __init__(self, blocks: list[Block], remarks: Remarks) -> None:
        self.blocks, self.kept, self.remarks = blocks, list(blocks), remarks
        self.relations = {line: x for block in blocks for line, x in block.tally.relations.items()}
        self.asked: dict[Block, Block] = {}
        self.reports: list[tuple[Layout, Callable[[], None]]] = []

    def check_repeats(self, block: Block) -> None:
        """Drop either a table that sums up others, or those others."""
        others = [x for x in self.kept if x.table is not block.table and x.counted]
        if block not in self.kept or option_in(_heading(block)) or not (copies := _copies(block, others)):
            return
        origins, covered = self._origins(copies, others)
        only_sums = all(copy.kind is Kind.SUM for copy in copies)
        linked = covered and all(copy.by_formula for copy in copies)
        sure = _is_summary(block) or linked or (not only_sums and _is_discounted(block))
        if sure or (covered and _are_reworked(copies)):
            self._keep_one_side(block, origins, sure=sure, only_sums=only_sums, covered=covered)

    def _origins(self, copies: list[LineRelation], others: list[Block]) -> tuple[list[Block], bool]:
        """The tables that some lines are made from, and whether the lines take in the whole of those."""
        used = self._with_sources([term for copy in copies for term in copy.terms])
        origins = [x for x in others if used.intersection(x.entries)]
        return origins, all(line in used or not line.peak for x in origins for line in x.counted)

    def _keep_one_side(
        self, summary: Block, origins: list[Block], *, sure: bool, only_sums: bool, covered: bool
    ) -> None:
        """The summary counts only if the tables behind it do not make whole options by themselves."""
        elsewhere = [x for x in origins if x.table.grid is not summary.table.grid]
        sides = {side_of(_sheet(x)) or side_of(title_of(x)) for x in origins}
        whole = sides == {"cost", "benefit"} or elsewhere != origins or any(map(_stands_alone, origins))
        if only_sums and covered and not whole and _has_both_sides(summary, *origins):
            for origin in origins:
                self.drop(origin, f"it is summed up in {quoted(_sheet(summary))}", sure=sure)
        else:
            what = listed(dict.fromkeys(quoted(_sheet(x)) for x in elsewhere)) or "the other tables"
            self.drop(summary, f"it repeats {what}", sure=sure and (whole or not only_sums))

    def check_steps(self, block: Block) -> None:
        """A profit and loss account, or a build-up of revenue, may only lead to another's bottom line."""
        if block not in self.kept or _is_named_as_option(block) or any(x.outlay for x in block.tally.nets):
            return
        bottoms = (other.tally.bottom for other in self.kept if other.table is not block.table)
        parts = [part for bottom in bottoms if bottom and bottom.outlay for part in bottom.parts]
        taken = [line for line in block.entries if _is_among(line, parts)]
        cash = [line for line in block.counted if line.peak and not line.label.says("not_cash")]
        is_account = any(line.label.says("not_cash") for line in block.entries)
        if taken and (is_account or not self.relations.keys().isdisjoint(taken)):
            whole = self._with_sources(taken).issuperset(cash)
            self.drop(block, "it is a step towards another table's bottom line", sure=whole)

    def check_feeds(self, block: Block) -> None:
        """A sheet with one side only, beside whole options, may hold their inputs."""
        if block not in self.kept or not block.counted:
            return
        if _stands_alone(block) or _shares_sheet(block, self.kept):
            return
        options = [x for x in self.kept if x.table.grid is not block.table.grid and _stands_alone(x)]
        sided, sheet = any(_side(entry, block) for entry in block.counted), _sheet(block)
        if pooled("lines", "input_sheet").intersection(words(sheet)[-1:]) and not side_of(sheet):
            self.drop(block, "it holds inputs, by its name", sure=not sided)
        elif options:
            self._check_formulas(block, [line for option in options for line in option.counted], sided)

    def _check_formulas(self, block: Block, lines: list[Entry], sided: bool) -> None:
        """Drop a sheet that only feeds the `lines` of the whole options. A rival would share their names."""
        used = self._with_sources(
            [x for line in lines for terms, _ in formula_terms(line, block.entries) for x in terms]
        )
        alike = {name_key(x.name) for x in block.counted} <= {name_key(line.name) for line in lines}
        sheet = _sheet(block)
        if used and not alike and (not sided or used.issuperset(block.counted)):
            self.drop(block, "other sheets are worked out from it", sure=True)
        elif used or not (sided or any(x.amounts.min() < 0 for x in block.counted)):
            fact = f"The sheet {quoted(sheet)} is taken as an option, though it may hold the others' inputs."
            doubt = question("options", fact, (), "", Setting("leave_out", sheet))
            self.asked[block] = replace(block, doubts=(doubt,))

    def check_present_values(self) -> None:
        present = list(filter(_is_discounted, self.kept))
        if len(present) < len(self.kept):
            for block in present:
                self.drop(block, "already discounted", sure=_shares_sheet(block, self.blocks))

    def _with_sources(self, lines: list[Entry]) -> set[Entry]:
        return {each for line in lines for each in (line, *sources(line, self.relations))}

    def drop(self, block: Block, why: str, *, sure: bool) -> None:
        """Leave a table out, unless the user gives a role to a line that no other table has."""
        elsewhere = {name_key(x.name) for other in self.blocks if other is not block for x in other.entries}
        if len(self.kept) < 2 or any(x.kept and name_key(x.name) not in elsewhere for x in block.counted):
            return
        table, sheet = block.table, _sheet(block)
        if not _shares_sheet(block, self.blocks):
            report = partial(self.remarks.set_aside_sheet, sheet, why, doubtful=not sure)
        elif sure:
            where = f" of sheet {sheet}" if sheet else ""
            report = partial(self.remarks.set_aside, f"the table with {table.description}{where}", why)
        else:
            return  # Tables that share a sheet are asked about together.
        self.kept.remove(block)
        self.reports.append((table, report))


def _shares_sheet(block: Block, among: list[Block]) -> bool:
    return any(x.table is not block.table and x.table.grid is block.table.grid for x in among)


def _sheet(block: Block) -> str:
    return block.table.grid.sheet or ""


def _heading(block: Block) -> str:
    return f"{title_of(block)}; {_sheet(block)}"


def _is_summary(block: Block) -> bool:
    return label_of(_heading(block)).says("summary_sheet")


def _is_discounted(block: Block) -> bool:
    return block.discounted or says_discounted(_heading(block))


def _side(entry: Entry, block: Block) -> Role | None:
    """A line's side, as far as it is known before the tables are joined."""
    nets = block.tally.nets
    if nets and entry in nets[0].parts:
        return "cost" if nets[0].parts[entry] < 0 else entry.side or "benefit"
    return entry.stated or side_of(_sheet(block)) or side_of(title_of(block)) or entry.side


def _has_both_sides(*blocks: Block) -> bool:
    return len({_side(x, block) in AGAINST or x.total < 0 for block in blocks for x in block.counted}) == 2


def _is_named_as_option(block: Block) -> bool:
    return bool(block.option or option_in(_heading(block))) or label_of(_sheet(block)).says("reference_sheet")


def _stands_alone(block: Block) -> bool:
    return _is_named_as_option(block) or (_has_both_sides(block) and not side_of(_sheet(block)))


def _is_among(line: Entry, others: list[Entry]) -> bool:
    """Whether a line of another table copies it, with either sign."""
    alike = (other for other in others if abs(abs(other.total) - abs(line.total)) < 0.01 * abs(line.total))
    return any(holds(LineRelation(Kind.SUM, other, {line: sign})) for other in alike for sign in (1, -1))


def _are_reworked(copies: list[LineRelation]) -> bool:
    """Whether lines do more than equal others, as those that two options share would."""
    worked = any(len(copy.terms) > 1 or copy.kind is not Kind.SUM for copy in copies)
    return worked and any(is_varied(copy.line.amounts) for copy in copies)


def _copies(block: Block, others: list[Block]) -> list[LineRelation]:
    """How each of a table's lines repeats other tables. Empty, unless all do."""
    likely, copies = list(_likely_sums(others)), []
    lines = [line for other in others for line in other.entries if line.amounts.size]
    for line in (line for line in block.counted if line.peak):
        linked = [terms for terms, _ in formula_terms(line, lines) if terms]
        proposals = (
            LineRelation(
                kind,
                line,
                {x: way * sign for x, sign in terms.items()},
                terms in linked,
                None,
                _is_discounted(block),
            )
            for terms in (*linked, *likely)
            for kind, way in ((Kind.SUM, 1), (Kind.SUM, -1), (Kind.RUNNING_TOTAL, 1), (Kind.DISCOUNTED, 1))
        )
        if not (copy := next((proposal for proposal in proposals if holds(proposal, any_unit=True)), None)):
            return []
        copies.append(copy)
    return copies


def _likely_sums(blocks: list[Block]) -> Iterator[Terms]:
    """Sums that a summary may hold: the net and each side, of all tables and of each; then single lines."""
    for group in (blocks, *([block] for block in blocks)):
        costs = {x for block in group for x in block.counted if _side(x, block) in AGAINST}
        net = {x: -1 if x in costs and x.total > 0 else 1 for block in group for x in block.counted}
        sides = ({x: sign for x, sign in net.items() if (x in costs) == side} for side in (True, False))
        yield from filter(None, (net, *sides))
    for block in blocks:
        yield from (
            {x: 1} for x in block.entries if x.peak and (x.aside is None or x in block.tally.relations)
        )
