"""Settling a reading's guesses one by one, at a terminal."""

import sys
from collections.abc import Callable
from typing import Any

from longrate.core.notes import Note
from longrate.core.settings import Setting
from longrate.core.text import printable, quoted
from longrate.files.flow_lines import Counts
from longrate.files.hints import ReadingKeys
from longrate.files.words import same_name
from longrate.project.doubts import Question
from longrate.project.reading import ProjectFlows, read_project
from longrate.project.record import ROLE_KEYS, LineKeys, OptionKeys, Project, given

_ONE_ROLE = "a [c]ost, [b]enefit or [d]amage, or one to [i]gnore"
_ROLES: dict[str, Counts] = {role[0]: role for role in ROLE_KEYS.values()}


def can_ask() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def answered(flows: ProjectFlows) -> Project:
    """The project, with the user's answers. Whatever gets none stays assumed."""
    if _ask("Some things had to be assumed. Go through them now? Enter alone skips one. [Y/n]", "yn") == "n":
        return flows.request
    for guess in [each for each in flows.unsettled if each.kind == "cell"]:
        flows = _with_cell_chosen(guess, flows)
    for guess in filter(_is_choice, flows.unsettled):  # These may change what the other questions are.
        reply = _ask(f"{guess.fact} Is that right? [y/n]", "yn")
        if reply:
            chosen = guess.settings[reply == "n"]
            flows = read_project(flows.request.replace(**{chosen.name: chosen.value}), flows.shelf)
    project = flows.project
    for guess in flows.unsettled:
        if guess.lines:
            for line, role in _roles(guess, flows.questions[guess]).items():
                project = _with_role(project, line, role)
        elif waiver := _waiver(guess):
            if _ask(f"{guess.fact} Is that as it should be? [y/n]", "yn") == "y":
                project = _waived(project, waiver, guess, flows)
        elif guess.kind in ("unit", "unit-gone") and (unit := _ask(f"{guess.fact} What is its unit?")):
            project = _changed(project, {guess.option}, lambda _, unit=unit: {"unit": unit, "assumed": False})
        elif (names := _resting_only_on(guess, flows)) and _ask(f"{guess.fact} Right? [y/n]", "yn") == "y":
            project = _changed(project, names, lambda _: {"assumed": False})
    return project


def _with_cell_chosen(guess: Note, flows: ProjectFlows) -> ProjectFlows:
    cells = [str(each.value) for each in guess.settings if each.name == "cell" and each.value]
    numbered = {str(number): cell for number, cell in enumerate(cells, 1)}
    offer = ", ".join(f"[{number}] {cell}" for number, cell in numbered.items())
    while (reply := _ask(f"{guess.fact} Which is meant? {offer}")) and reply not in numbered:
        continue
    entries = list(flows.request.options)
    index = next((source.index for source in flows.sources if guess in source.option.doubts), None)
    if not reply or index is None:
        return flows
    old, cell = entries[index], numbered[reply]
    if old.cell == cell:
        entries[index] = old.with_cell_confirmed()
        return read_project(flows.request.replace(options=entries), flows.shelf)
    entries[index] = OptionKeys(file=old.file, cell=cell)
    project = flows.request.replace(sheet=None) if flows.request.sheet else flows.request
    return read_project(project.with_other_options(entries), flows.shelf)


def _roles(guess: Note, question: Question) -> dict[str, Counts]:
    """One answer may hold for every line of a question. A line outside the cells given can only stay out."""
    if any(each.line.outside for each in question):
        kept = _ask(f"{guess.fact} Is that as it should be? [y/n]", "yn") == "y"
        return {each.line.name: each.line.role for each in question} if kept else {}
    if len(guess.lines) == 1:
        reply = _ask(f"{guess.fact} Is it {_ONE_ROLE}?", "cbdi")
    else:
        reply = _ask(
            f"{guess.fact} Are they all [c]osts, [b]enefits, [d]amages or to [i]gnore, or [e]ach its own?",
            "cbdie",
        )
    if reply == "e":
        replies = {line: _ask(f"Is {quoted(line)} {_ONE_ROLE}?", "cbdi") for line in guess.lines}
    else:
        replies = dict.fromkeys(guess.lines, reply)
    return {line: _ROLES[letter] for line, letter in replies.items() if letter}


def _waiver(guess: Note) -> Setting | None:
    """The setting that accepts a file's own figure, its formulas or its periods as they are read."""
    if guess.kind == "periods":
        return guess.settings[0]
    if guess.kind not in ("reconciliation", "formulas"):
        return None
    return next((x for x in guess.settings if x.name in ("differs_from", "ignore_cells") and x.value), None)


def _waived(project: Project, waiver: Setting, guess: Note, flows: ProjectFlows) -> Project:
    if waiver.name == "differs_from":
        return project.replace(differs_from=(*project.differs_from, *waiver.values))
    names: set[str | None] = {source.option.name for source in flows.sources if source.raised(guess)}
    if waiver.name != "ignore_cells":
        return _changed(project, names, lambda _: {waiver.name: waiver.value})
    return _changed(
        project,
        names,
        lambda x: {"ignore_cells": ",".join(filter(None, (x.ignore_cells, str(waiver.value))))},
    )


def _is_choice(guess: Note) -> bool:
    """Whether a guess is between two values of one key for reading, of which the first was taken."""
    names = [each.name for each in guess.settings if each.value is not None]
    return len(names) == 2 and names[0] == names[1] and names[0] in ReadingKeys.model_fields


def _resting_only_on(guess: Note, flows: ProjectFlows) -> set[str | None]:
    """The options whose mark of `assumed` stands for this guess and no other."""
    if guess.kind in ("cell", "formulas"):
        return set()
    others = any(each.kind != guess.kind and not each.line for each in flows.unsettled)
    return set() if others else {x.option.name for x in flows.sources if guess in x.option.doubts}


def _with_role(project: Project, line: str, role: Counts) -> Project:
    def settled(lines: dict[str, LineKeys]) -> dict[str, LineKeys]:
        return {
            n: x.under(LineKeys(role=role)) if x.assumed and same_name(n, line) else x
            for n, x in lines.items()
        }

    every = {option.name for option in project.options}
    return _changed(project, every, lambda x: {"lines": settled(x.lines)}).replace(
        lines=settled(project.lines)
    )


def _changed(project: Project, names: set[str | None], change: Callable[..., dict[str, Any]]) -> Project:
    return project.replace(options=[given(x) | change(x) if x.name in names else x for x in project.options])


def _ask(question: str, letters: str = "") -> str:
    """The reply, or its first letter if it must be one of `letters`."""
    while True:
        print(printable(question), end=" ", file=sys.stderr, flush=True)
        reply = sys.stdin.readline().strip()
        if not letters or reply[:1].lower() in letters:
            return reply[:1].lower() if letters else reply
