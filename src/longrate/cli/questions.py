"""Settling a reading's guesses one by one, at a terminal."""

import sys
from collections.abc import Callable
from typing import Any

from longrate.core.notes import Note
from longrate.core.text import printable
from longrate.files.flow_lines import Counts
from longrate.files.hints import ReadingKeys
from longrate.files.words import same_name
from longrate.project.reading import ProjectFlows, read_project
from longrate.project.record import ROLE_KEYS, LineKeys, Project, given

_ROLES: dict[str, Counts] = {role[0]: role for role in ROLE_KEYS.values()}


def can_ask() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))


def answered(flows: ProjectFlows) -> Project:
    """The project, with the user's answers. Whatever gets none stays assumed."""
    if _ask("Some things had to be assumed. Go through them now? Enter alone skips one. [Y/n]", "yn") == "n":
        return flows.request
    for guess in filter(_is_choice, flows.unsettled):  # These may change what the other questions are.
        reply = _ask(f"{guess.fact} Is that right? [y/n]", "yn")
        if reply:
            chosen = guess.settings[reply == "n"]
            flows = read_project(flows.request.replace(**{chosen.name: chosen.value}), flows.shelf)
    project, asked = flows.project, set()
    for guess in flows.unsettled:
        if guess.line and guess.kind != "outside" and guess.line not in asked:
            asked.add(guess.line)
            if reply := _ask(
                f"{guess.fact} Is it a [c]ost, [b]enefit or [d]amage, or one to [i]gnore?", "cbdi"
            ):
                project = _with_role(project, guess.line, _ROLES[reply])
        elif guess.kind == "unit" and not guess.line and (unit := _ask(f"{guess.fact} What is its unit?")):
            project = _changed(project, {guess.option}, lambda _, unit=unit: {"unit": unit, "assumed": False})
        elif (names := _resting_only_on(guess, flows)) and _ask(f"{guess.fact} Right? [y/n]", "yn") == "y":
            project = _changed(project, names, lambda _: {"assumed": False})
    return project


def _is_choice(guess: Note) -> bool:
    """Whether a guess is between two values of one key for reading, of which the first was taken."""
    names = [each.name for each in guess.settings if each.value is not None]
    return len(names) == 2 and names[0] == names[1] and names[0] in ReadingKeys.model_fields


def _resting_only_on(guess: Note, flows: ProjectFlows) -> set[str | None]:
    """The options whose mark of `assumed` stands for this guess and no other."""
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
