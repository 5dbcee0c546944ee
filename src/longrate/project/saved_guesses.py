"""A saved project's roles and units were guesses about a sheet, which may have changed since."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from longrate.core.text import quoted
from longrate.files.extract.flows import line_amounts
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout, Reason
from longrate.files.units import Money, unit_named
from longrate.files.words import name_key
from longrate.project.record import AsRead, LineKeys, OptionKeys, Project, Way

_WEAK = {
    *(Reason.NAME, Reason.AMONG_DAMAGES, Reason.PAYMENTS_OUT, Reason.DAMAGES_AVOIDED, Reason.AGAINST_NAME),
    *(Reason.SIGN, Reason.NO_EVIDENCE, Reason.NOT_CHOSEN, Reason.NO_AMOUNTS, Reason.ASKED),
}
"""Reasons that rest on no arithmetic, heading or unit."""
_DIRECTIONS = {"cost": "out", "damage": "out", "benefit": "in", "credit": "in", "ignore": "neither"}


def way_of(line: FlowLine | LineKeys) -> Way:
    return "credit" if line.credit else line.role or "ignore"


def guesses_in(project: Project, option: OptionKeys) -> frozenset[str]:
    """The lines whose roles were saved for the user, and not chosen by the user, by `name_key`.

    A saved project with no `as_read` does not tell the two apart, so all its roles may be guesses.
    """
    unmarked = {key: x for key, x in project.lines_for(option).items() if x.role and x.assumed is None}
    if option.as_read is None:
        return frozenset(unmarked if project.ask_about_changes else ())
    recorded = option.as_read.ways
    return frozenset(key for key, keys in unmarked.items() if recorded.get(key) == way_of(keys))


def contradictions(
    unaided: OptionLayout, option: OptionKeys, lines: dict[str, LineKeys], guesses: frozenset[str]
) -> Iterator[tuple[str, Doubt]]:
    """The guesses that the sheet, read with no help from them, does not bear out."""
    for key, line in by_name(unaided).items():
        if key in guesses and lines[key].price is None and _contradicts(line, way_of(lines[key]), option):
            yield key, _doubt(line, way_of(lines[key]), yields=option.as_read is not None)


def by_name(option: OptionLayout) -> dict[str, FlowLine]:
    """By `name_key`. Of lines that share a name, the one that counts."""
    return {name_key(line.name): line for line in (*option.lines, *option.counted)}


def _contradicts(line: FlowLine, saved: Way, option: OptionKeys) -> bool:
    if line.outside:
        return False
    if line.credit and saved == "cost" and _has_both_signs(line):  # It follows its table either way.
        return False
    doubt = line.doubt if line.doubt and line.doubt.kind != "chosen" else None
    was_sure = option.as_read is not None  # Otherwise the saved role may be the user's answer to this doubt.
    if _DIRECTIONS[way_of(line)] != _DIRECTIONS[saved]:
        return (line.reason not in _WEAK and doubt is None) or (was_sure and doubt is not None)
    return doubt is not None and was_sure and line.reason is not Reason.NO_EVIDENCE


def _has_both_signs(line: FlowLine) -> bool:
    amounts = np.concatenate([line_amounts(*part) for part in line.parts])
    return bool((amounts > 0).any() and (amounts < 0).any())


def _doubt(line: FlowLine, saved: Way, yields: bool) -> Doubt:
    if line.doubt and _DIRECTIONS[way_of(line)] == _DIRECTIONS[saved]:
        return replace(line.doubt, kind="changed")
    name, now = quoted(line.name), f"{_counted(way_of(line))} ({line.reason.text(line.detail)})"
    if yields:
        return Doubt(
            "changed", f"{name} was {_counted(saved)} when the project was saved, but is now {now}.", saved
        )
    fact = f"{name} is {_counted(saved)}, as the project says, but by its sheet it would be {now}."
    return Doubt("changed", fact, way_of(line))


def _counted(way: Way) -> str:
    return "set aside" if way == "ignore" else f"counted as a {way}"


def rests_on_stated_unit(project: Project, option: OptionKeys) -> bool:
    """Whether an entry's thousands or millions were, or may have been, copied from its sheet."""
    if option.unit is None or option.assumed or unit_named(option.unit).scale == 1:
        return False
    return project.ask_about_changes if option.as_read is None else option.as_read.unit == option.unit


def unit_gone(name: str, unit: Money) -> Doubt:
    fact = f"The project says that {name} is in {unit.text}, but its file states no unit."
    ones = Money(unit.currency or "ones", unit.currency, 1.0)
    return Doubt("unit-gone", f"{fact} The project is followed.", ones, disputed=True)


def as_read(guessed: list[FlowLine], unit: str | None) -> AsRead:
    names: dict[str, list[str]] = {}
    for line in guessed:
        names.setdefault(way_of(line), []).append(line.name)
    return AsRead(unit=unit, **names)
