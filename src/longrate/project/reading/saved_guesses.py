"""A saved project's roles and units were guesses about a sheet, which may have changed since."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from longrate.core.cashflows import Signs, sign_of
from longrate.core.text import quoted
from longrate.files.extract.flows import line_amounts
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout, Reason
from longrate.files.units import Money, unit_named
from longrate.files.words import name_key
from longrate.project.keys import AsRead, LineKeys, OptionKeys, Treatment
from longrate.project.record import Project

_WEAK = {
    *(Reason.NAME, Reason.AMONG_DAMAGES, Reason.PAYMENTS_OUT, Reason.DAMAGES_AVOIDED, Reason.AGAINST_NAME),
    *(Reason.SIGN, Reason.NO_EVIDENCE, Reason.NOT_CHOSEN, Reason.NO_AMOUNTS, Reason.ASKED),
}
"""Reasons that rest on no arithmetic, heading or unit."""


def treatment_of(line: FlowLine | LineKeys) -> Treatment:
    return "credit" if line.credit else line.role or "ignore"


def guesses_in(project: Project, option: OptionKeys) -> frozenset[str]:
    """The lines whose roles were saved for the user, and not chosen by the user, by `name_key`.

    A saved project with no `as_read` does not tell the two apart, so all its roles may be guesses.
    """
    unmarked = {key: x for key, x in project.lines_for(option).items() if x.role and x.assumed is None}
    if option.as_read is None:
        return frozenset(unmarked if project.ask_about_changes else ())
    recorded = option.as_read.treatments
    return frozenset(key for key, keys in unmarked.items() if recorded.get(key) == treatment_of(keys))


def contradictions(
    unaided: OptionLayout, option: OptionKeys, lines: dict[str, LineKeys], guesses: frozenset[str]
) -> Iterator[tuple[str, Doubt]]:
    """The guesses that the sheet, read with no help from them, does not bear out."""
    recorded = option.as_read is not None
    for key, line in by_name(unaided).items():
        if (
            key in guesses
            and lines[key].price is None
            and _contradicts(line, treatment_of(lines[key]), recorded)
        ):
            yield key, _doubt(line, treatment_of(lines[key]), yields=recorded)


def by_name(option: OptionLayout) -> dict[str, FlowLine]:
    """By `name_key`. Of lines that share a name, the one that counts."""
    return {name_key(line.name): line for line in (*option.lines, *option.extracted)}


def _contradicts(line: FlowLine, saved: Treatment, was_sure: bool) -> bool:
    """Unless the reader `was_sure` of it, the saved role may be the user's answer to the line's doubt."""
    if line.outside:
        return False
    in_doubt = line.doubt is not None and line.doubt.kind != "chosen"
    if _counts_alike(line, saved):
        return in_doubt and was_sure and line.reason is not Reason.NO_EVIDENCE
    return was_sure if in_doubt else line.reason not in _WEAK


def _counts_alike(line: FlowLine, saved: Treatment) -> bool:
    """Whether the saved role and the sheet's make the same money of a line."""
    found = treatment_of(line)
    if found == saved or found == "ignore" or saved == "ignore":
        return found == saved
    amounts = np.nan_to_num(np.concatenate([line_amounts(*part) for part in line.parts]))
    signs = line.signs or Signs.of_costs(amounts.sum())
    one, other = (
        sign_of("cost" if x == "credit" else x, amounts, signs, x == "credit") for x in (found, saved)
    )
    return one == other or not amounts.any()


def _doubt(line: FlowLine, saved: Treatment, yields: bool) -> Doubt:
    if line.doubt and _counts_alike(line, saved):
        return replace(line.doubt, kind="changed")
    name, now = quoted(line.name), f"{_counted(treatment_of(line))} ({line.reason.text(line.detail)})"
    if yields:
        return Doubt(
            "changed", f"{name} was {_counted(saved)} when the project was saved, but is now {now}.", saved
        )
    fact = f"{name} is {_counted(saved)}, as the project says, but by its sheet it would be {now}."
    return Doubt("changed", fact, treatment_of(line), disputed=True)


def _counted(treatment: Treatment) -> str:
    return "set aside" if treatment == "ignore" else f"counted as a {treatment}"


def rests_on_stated_unit(project: Project, option: OptionKeys) -> bool:
    """Whether an entry's thousands or millions were, or may have been, copied from its sheet."""
    if option.unit is None or option.assumes("unit") or unit_named(option.unit).scale == 1:
        return False
    return project.ask_about_changes if option.as_read is None else option.as_read.unit == option.unit


def unit_gone(name: str, unit: Money) -> Doubt:
    fact = f"The project says that {name} is in {unit.text}, but its file states no unit."
    ones = Money(unit.currency or "ones", unit.currency, 1.0)
    return Doubt("unit-gone", f"{fact} The project is followed.", ones, disputed=True)


def as_read(guessed: Iterable[tuple[str, Treatment]], unit: str | None, in_doubt: Iterable[str]) -> AsRead:
    names: dict[str, list[str]] = {}
    for name, treatment in guessed:
        names.setdefault(treatment, []).append(name)
    return AsRead(unit=unit, in_doubt=in_doubt, **names)
