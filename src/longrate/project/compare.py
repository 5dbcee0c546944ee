"""Two projects, run so that they can be set side by side."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from longrate.analysis.movement.causes import movements
from longrate.analysis.movement.experience import Paid
from longrate.analysis.movement.result import Movements
from longrate.core.cashflows import CashFlows
from longrate.core.errors import InputError, LongrateError
from longrate.core.notes import Answer, Note, UnsettledError, note, question
from longrate.core.results import InputFile
from longrate.core.settings import Setting
from longrate.core.text import joined
from longrate.files.cells.sources import is_file, read_bytes
from longrate.files.hints import names_given
from longrate.files.units import unit_named, without_prices
from longrate.project.questions.grouping import accepted, as_it_stands
from longrate.project.questions.trials import require_answers_used
from longrate.project.record import Project
from longrate.project.run import Appraisal, Valuer, appraisal_of
from longrate.project.storage.digests import overwritten

_MOMENT = 2  # Seconds. Files that are copied together are this close in age.


@dataclass(frozen=True)
class Side:
    name: str
    project: Project
    flows: CashFlows | None = None  # If they are read already.
    valued: Appraisal | None = None  # If it is valued already.

    @staticmethod
    @contextmanager
    def named(name: str) -> Iterator[None]:
        try:
            yield
        except LongrateError as error:
            error.args = (f"In the {name} valuation: {error}",)
            raise


@dataclass(frozen=True)
class _ValuedSide:
    result: Appraisal
    unused_keys: Sequence[str]  # Those that answer none of its questions.
    likeliest: Sequence[Answer] = ()


def compared(
    old: Side, new: Side, keys: Sequence[str], *, strict: bool, paid: Paid | None = None
) -> Movements:
    """A comparison has no flags for its sides, so every answer goes by one of `keys`."""
    keys = names_given(keys)
    before, after = _valued(old, keys, strict), _valued(new, keys, strict)
    old_scale, on_units = _conversion(before.result.unit, after.result.unit)
    doubts = [*_old_files_gone(old, new, before.result, after.result), *on_units]
    result = movements(before.result, after.result, _without_price_words, doubts, old_scale, paid)
    acceptances = _acceptances(result, before.result, after.result)
    own_keys = {each.key for each in acceptances.values()}
    require_answers_used([x for x in before.unused_keys if x in after.unused_keys and x not in own_keys])
    notes = (_with_acceptance(each, acceptances.get(each), keys) for each in result.note_records)
    result = replace(result, note_records=tuple(notes))
    if strict and result.unsettled:
        likeliest = [*before.likeliest, *after.likeliest, *acceptances.values()]
        raise _refusal(result.unsettled, [each for each in likeliest if each.key not in keys])
    return result


def _acceptances(result: Movements, before: Appraisal, after: Appraisal) -> dict[Note, Answer]:
    """For each question about the comparison itself, and not about a side, the answer that accepts it."""
    of_sides = {each.gist for each in (*before.unsettled, *after.unsettled)}
    own = (each for each in result.unsettled if each.gist not in of_sides)
    return {each: answer for each in own if (answer := as_it_stands(replace(each, answers=())))}


def _with_acceptance(note: Note, acceptance: Answer | None, keys: Sequence[str]) -> Note:
    if acceptance is None:
        return note
    return accepted(note) if acceptance.key in keys else replace(note, answers=(acceptance,))


def _refusal(questions: Sequence[Note], likeliest: Sequence[Answer]) -> UnsettledError:
    if gone := [each for each in questions if each.kind == "gone"]:  # The rest follow from it.
        return UnsettledError(gone)
    can_settle = all(each.answers for each in questions)
    return UnsettledError(questions, likeliest if can_settle else ())


def _valued(side: Side, keys: Sequence[str], strict: bool) -> _ValuedSide:
    has_questions_to_ask = side.valued and side.valued.unsettled and (strict or keys)
    if side.valued and not has_questions_to_ask:
        valued = _ValuedSide(side.valued, keys)
    else:
        with Side.named(side.name), _saying_if_overwritten(side):
            valued = _run(side.project.replace(answers=keys), side.flows, strict)
    if valued.result.lead is None:
        raise InputError(
            f"The {side.name} valuation names no curve, so it has no one value. Give its project "
            f"{Setting('curves')}, or give {Setting(f'{side.name}_curve', 'uk-2026')}."
        )
    return valued


def _run(project: Project, flows: CashFlows | None, strict: bool) -> _ValuedSide:
    valuer = Valuer(project, flows)
    valuer.flags = frozenset()
    trial = valuer.with_effects(valuer.run(project))
    likeliest = valuer.refusal(project, trial).likeliest if strict and trial.questions else ()
    return _ValuedSide(appraisal_of(project, trial), trial.unused_keys, likeliest)


@contextmanager
def _saying_if_overwritten(side: Side) -> Iterator[None]:
    """An old project may well be refused on a new workbook, and then that is the cause to name."""
    try:
        yield
    except LongrateError as error:
        paths = {entry.file for entry in side.project.options if isinstance(entry.file, Path)}
        files = (read_bytes(path)[1] for path in paths if side.name == "old" and is_file(path))
        if changed := next(overwritten(side.project, files), None):
            error.args = (f"The old workbook is gone: {changed.fact} {error}",)
        raise


def _old_files_gone(old: Side, new: Side, before: Appraisal, after: Appraisal) -> Iterator[Note]:
    """A project names its files, and does not hold them. One project under two curves needs no old files."""
    path = old.project.provenance.path
    if path and path == new.project.provenance.path and old.project.curves != new.project.curves:
        return
    digests = {file.sha256 for file in after.inputs}
    shared = [file for file in before.inputs if file.sha256 in digests]
    changed = {each.place for each in before.note_records if each.kind == "overwritten"}
    advice = "Put the old copy back. To keep each valuation with its files, save it as a .zip."
    if names := [file.name for file in shared if file.name in changed]:
        fact = f"The old workbook is gone: {joined(names)} has changed since the old project was saved."
        yield question("gone", f"{fact} Both sides would value the new one.", (), advice)
    elif path and not old.project.files_when_saved and (names := _newer_than(path, shared)):
        fact = f"The old workbook may be gone: {joined(names)} is newer than {path.name}."
        yield question("maybe-gone", fact, (), advice)


def _newer_than(project: Path, files: Sequence[InputFile]) -> list[str]:
    if not project.is_file():
        return []
    paths = (file.path for file in files if file.path and file.path.is_file())
    return [each.name for each in paths if each.stat().st_mtime > project.stat().st_mtime + _MOMENT]


def _without_price_words(name: str) -> str:
    """Next year's "Works (2025 prices)" is the same line as this year's "Works (2024 prices)"."""
    return " ".join(re.findall(r"\w+", without_prices(name))) or name


def _conversion(old: str, new: str) -> tuple[float, list[Note]]:
    """What turns the old valuation's unit into the new one's, and what there is to say of that."""
    if old and new:
        before, after = unit_named(old), unit_named(new)
        if not before._replace(scale=after.scale).agrees_with(after):
            raise InputError(
                f"The two valuations are in different currencies: the old in {old}, and the new in {new}. "
                "Restate the amounts of one in the other's currency."
            )
        converted = note("unit", f"The old valuation is converted from {old} to {new}.")
        return before.scale / after.scale, [] if before.scale == after.scale else [converted]
    if not old and not new:
        return 1.0, []
    fact = f"The {'new' if old else 'old'} valuation states no unit, and is taken to be in {old or new} too."
    return 1.0, [question("unit", fact, (), "If it is not, give it its own {}.", Setting("unit"))]
