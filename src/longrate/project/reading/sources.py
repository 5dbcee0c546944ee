"""The options that a project's files hold, as inference finds them."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from longrate.core.cashflows import matching
from longrate.core.errors import InputError, about
from longrate.core.notes import Note, answer, question
from longrate.core.record import non_default_fields
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.files.cells.books import Book
from longrate.files.flow_lines import NOT_MONEY, Doubt, FlowLine, OptionLayout
from longrate.files.hints import Hints
from longrate.files.layout import require_columns
from longrate.files.reader import refuse_idle_keys
from longrate.files.remarks import Remarks
from longrate.files.words import same_name, unique
from longrate.project.keys import LineKeys, OptionKeys
from longrate.project.reading import saved_guesses
from longrate.project.reading.cache import WorkbookCache
from longrate.project.reading.since_saved import likeness
from longrate.project.record import Project

_MOST_SUCCESSORS = 3


class Rename(NamedTuple):
    """A line of the project that its file no longer has."""

    old: str
    candidates: tuple[str, ...]  # The new lines that it may have become, the likeliest first.
    is_likely: bool  # That it became the first, and not that it is gone.


@dataclass(frozen=True, eq=False)
class OptionSource:
    """One option's lines from one entry of a project."""

    index: int  # The entry's.
    keys: OptionKeys
    lines: dict[str, LineKeys]  # What the project says of its lines, by `name_key`.
    book: Book
    option: OptionLayout
    parts_available: tuple[str, ...]  # The parts that the entry could have chosen.
    as_found: OptionLayout  # The option before the project's keys override it.
    guesses: frozenset[
        str
    ]  # The lines whose roles in `lines` were only saved, and are not the user's choice.
    changed: dict[str, Doubt]  # Those of them that the sheet does not bear out.
    unit_gone: bool  # The entry's unit came from its sheet, which states none.
    renames: tuple[Rename, ...] = ()
    is_successor: bool = False  # The entry's sheet or cell is gone, and this seems to have taken its place.

    def with_lines(self, lines: Iterable[FlowLine]) -> "OptionSource":
        return replace(self, option=replace(self.option, lines=tuple(lines)))

    def raised(self, guess: Note) -> bool:
        """Whether a guess came from this option or from one of its tables."""
        return any((each.kind, each.gist) == (guess.kind, guess.gist) for each in self._doubts)

    def doubts_about(self, kind: str) -> bool:
        return self.keys.assumes(kind) or any(each.kind == kind for each in self._doubts)

    @property
    def _doubts(self) -> list[Note]:
        of_tables = (each for table in self.option.tables for each in table.remarks.notes)
        return [each for each in (*self.option.doubts, *of_tables) if each.unsettled]

    def has_user_role(self, key: str) -> bool:
        """Whether the user chose how a line counts."""
        keys = self.lines.get(key, LineKeys())
        return keys.price is not None or (keys.role is not None and not (keys.assumed or key in self.guesses))


def find_sources(project: Project, workbooks: WorkbookCache, remarks: Remarks) -> list[OptionSource]:
    sources: list[OptionSource] = []
    noticed = {}
    guesses = [saved_guesses.guesses_in(project, keys) for keys in project.options]
    any_guess = frozenset[str]().union(*guesses)
    for index, keys in enumerate(project.options):
        if project.ignore_cells and not keys.ignore_cells:
            keys = keys.model_copy(update={"ignore_cells": project.ignore_cells})
        with about("options", index):
            try:
                own, found = _Entry(project, workbooks, index, keys, guesses[index]).sources(any_guess)
            except InputError as error:
                if not (successor := _successor(project, workbooks, index, keys, sources, error)):
                    raise
                own, found = successor
        noticed[own[0].book, keys.cell] = found
        sources += own
    _require_sheets(project, sources)
    _require_effect(project, sources)
    has_several_files = len({book.name for book, _ in noticed}) > 1
    for (book, _), found in noticed.items():
        where = [book.name] if has_several_files else []
        if len(noticed) > 1 and len(book.grids) < len(book.visible):
            where.append(f"sheet {book.grids[0].sheet}")
        remarks.absorb(found, ", ".join(where))
    _require_columns(project, sources)
    return _named_apart(sources)


def _successor(
    project: Project,
    workbooks: WorkbookCache,
    index: int,
    keys: OptionKeys,
    earlier: list[OptionSource],
    error: InputError,
) -> tuple[list[OptionSource], Remarks] | None:
    """What has taken the place of a saved entry's sheet or cell, judged by its lines and their totals."""
    if keys.as_read is None or keys.name is None:
        return None
    key, found = "cell" if keys.cell else "sheet", []
    taken = {each.option.present_value.cell for each in earlier if each.option.present_value}
    taken |= {str(table.grid.sheet) for each in earlier for table in each.option.tables if not keys.cell}
    for place in _other_places(project, workbooks, keys):
        with suppress(InputError):
            moved = keys.model_copy(update={key: place})
            guesses = saved_guesses.guesses_in(project, keys)
            (source,), remarks = _Entry(project, workbooks, index, moved, guesses).sources(guesses)
            if place not in taken and (score := likeness(keys, source.option)):
                found.append((score, place, source, remarks))
    if not found:
        return None
    found.sort(key=lambda each: each[0], reverse=True)
    (_, best, source, remarks), here = found[0], (keys.name,)
    answers = [
        answer(f"It is now {quoted(place)}", Setting(key, place, options=here))
        for _, place, _, _ in found[:_MOST_SUCCESSORS]
    ]
    if len(project.options) > 1:
        answers.append(answer(f"Leave out {keys.name}", Setting("drop", True, options=here)))
    cause = str(error) if keys.cell else f"{source.book.name} no longer has the sheet {quoted(keys.sheet)}."
    fact = f"{cause} {keys.name} is read from {quoted(best)}, which has like lines."
    doubt = replace(question("moved-option", fact, answers), option=keys.name)
    option = replace(source.option, doubts=(doubt, *source.option.doubts))
    return [replace(source, keys=keys, option=option, is_successor=True)], remarks


def _other_places(project: Project, workbooks: WorkbookCache, keys: OptionKeys) -> list[str]:
    """The sheets, or the present values, that the project does not name."""
    hints = Hints(**project.reading_keys(keys) | {"sheet": None}, purpose="flows")
    named = {*project.leave_out, *(place for each in project.options for place in (each.sheet, each.cell))}
    try:
        book = workbooks.open(keys.file, hints)
        if keys.cell:
            places = [x.present_value.cell for x in workbooks.infer(book, hints, True)[0] if x.present_value]
        else:
            is_there = any(same_name(keys.sheet or name, name) for name in (*book.visible, *book.hidden))
            places = [] if is_there else book.visible
    except InputError:
        return []
    return [place for place in places if place not in named]


class _Found(NamedTuple):
    options: list[OptionLayout]  # Those that the entry takes.
    parts: tuple[str, ...]  # Of all that are there.
    remarks: Remarks


class _Entry:
    """One entry of a project, with its file open."""

    def __init__(
        self,
        project: Project,
        workbooks: WorkbookCache,
        index: int,
        keys: OptionKeys,
        guesses: frozenset[str],
    ) -> None:
        self.project, self.workbooks = project, workbooks
        self.index, self.keys, self.guesses = index, keys, guesses
        self.lines = project.lines_for(keys)
        self.book = workbooks.open(keys.file, self._hints({}))

    def sources(self, any_guess: frozenset[str]) -> tuple[list[OptionSource], Remarks]:
        """`any_guess` names the lines whose roles are only saved guesses in some entry."""
        lines, changed = dict(self.lines), dict[str, Doubt]()
        found = self._without_guesses(any_guess)
        if found:
            for option in found.options:
                changed.update(saved_guesses.contradictions(option, self.keys, lines, self.guesses))
        if self.keys.as_read is not None:
            lines |= {key: lines[key].model_copy(update={"role": None, "credit": False}) for key in changed}
        if found is None or not all(_needs_no_hints(option, lines) for option in found.options):
            found = self._find(lines)
        sources = [
            OptionSource(
                index=self.index,
                keys=self.keys,
                lines=lines,
                book=self.book,
                option=self._with_open_choice(option),
                parts_available=found.parts,
                as_found=option,
                guesses=self.guesses,
                changed=changed,
                unit_gone=self._unit_is_gone(option),
            )
            for option in found.options
        ]
        return sources, found.remarks

    def _hints(self, lines: dict[str, LineKeys]) -> Hints:
        roles = {name: each.role for name, each in lines.items() if each.role and not each.assumed}
        priced = [name for name, each in lines.items() if each.price is not None]
        return Hints(
            **self.project.reading_keys(self.keys),
            purpose="flows",
            cell=self.keys.cell,
            tables_first=self.keys.cell is None and self.project.reads_tables_first(self.keys),
            counted=[name for name, role in roles.items() if role not in NOT_MONEY] + priced,
            left_out=self.project.leave_out,
            interpolate=self.project.interpolate is not None or self.project.hold,
            ignored=[name for name, role in roles.items() if role in NOT_MONEY],
        )

    def _find(self, lines: dict[str, LineKeys]) -> _Found:
        options, remarks = self.workbooks.infer(self.book, self._hints(lines), len(self.project.options) == 1)
        parts = tuple(option.part or option.name for option in options)
        return _Found(_chosen(options, parts, self.keys, self.book), parts, remarks)

    def _without_guesses(self, any_guess: frozenset[str]) -> _Found | None:
        """What the file says with no help from saved guesses. None if there are none, or if it needs them."""
        if not self.guesses:
            return None
        try:
            return self._find(
                {k: x for k, x in self.lines.items() if k not in any_guess or x.price is not None}
            )
        except InputError:
            return None

    def _in_whole_book(self) -> list[OptionLayout]:
        """The options that are found if the entry names no sheet and no cell."""
        hints = self._hints({}).model_copy(update={"sheet": None, "cell": None})
        try:
            return self.workbooks.infer(self.workbooks.open(self.keys.file, hints), hints, True)[0]
        except InputError:
            return []

    def _unit_is_gone(self, option: OptionLayout) -> bool:
        """A unit may be stated on another sheet than the table's."""
        if not saved_guesses.rests_on_stated_unit(self.project, self.keys) or _states_unit(option):
            return False
        sheets = {table.grid.sheet for table in option.tables}
        same = (x for x in self._in_whole_book() if sheets & {table.grid.sheet for table in x.tables})
        return not any(map(_states_unit, same))

    def _with_open_choice(self, option: OptionLayout) -> OptionLayout:
        """A `cell` that was saved as a guess is still one among the workbook's present values."""
        if not (self.keys.cell and self.keys.assumes("cell")):
            return option
        same = (
            x for x in self._in_whole_book() if x.present_value and x.present_value.cell == self.keys.cell
        )
        choices = [each for x in same for each in x.doubts if each.kind == "cell"]
        return replace(option, doubts=(*choices, *option.doubts))


def _states_unit(option: OptionLayout) -> bool:
    return any(line.unit for line in option.counted)


def _needs_no_hints(option: OptionLayout, lines: dict[str, LineKeys]) -> bool:
    """Whether every line that has a role is counted, or set aside, just as that role would have it."""
    found = saved_guesses.by_name(option)
    with_roles = (key for key in found.keys() & lines.keys() if lines[key].role and not lines[key].assumed)
    return all((found[key].role == "ignore") == (lines[key].role in NOT_MONEY) for key in with_roles)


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
        message = (
            f"{book.name} holds the options {listed(map(quoted, parts))}, and none is named "
            f"'{keys.name}'. Say which is meant with `sheet` or `part`, or leave out `name` to take them all."
        )
        raise InputError(message).among(parts, keys.name or "").about("name") from None
    option = options[parts.index(part)]
    return [replace(option, name=keys.name or option.name)]


def _require_sheets(project: Project, sources: list[OptionSource]) -> None:
    """A stored project may name a sheet that has since gone."""
    if project.is_stored or project.ask_about_changes:
        return
    sheets = [name for source in sources for name in (*source.book.visible, *source.book.hidden)]
    for name in project.leave_out:
        with about("leave_out"):
            matching(name, sheets, "sheet")


def _require_effect(project: Project, sources: list[OptionSource]) -> None:
    """A key for reading must suit a file that it is given for. A stored one may outlive its cause."""

    def check(keys: Iterable[str], own: list[OptionSource]) -> None:
        tables = [table for source in own for table in source.option.tables]
        refuse_idle_keys(keys, [source.book for source in own], tables)

    if project.is_stored or project.ask_about_changes:
        check(non_default_fields(project).keys() & project.provenance.replaced, sources)
        return
    check(non_default_fields(project), sources)
    for index, keys in enumerate(project.options):
        with about("options", index):
            check(non_default_fields(keys), [source for source in sources if source.index == index])


def _require_columns(project: Project, sources: list[OptionSource]) -> None:
    """A chosen column may be missing from one file, but not from all."""
    lines = [line for source in sources for table in source.option.tables for line in table.lines]
    where = listed(dict.fromkeys(source.book.name for source in sources))
    for index, keys in enumerate(project.options):
        with about("options", index):
            require_columns(lines, project.reading_keys(keys).get("columns", ()), where)


def _named_apart(sources: list[OptionSource]) -> list[OptionSource]:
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
