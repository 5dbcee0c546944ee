"""Lines of a saved project that its sheet no longer has, matched to new ones by their place and numbers."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any

from longrate.core.notes import Note, answer, question
from longrate.core.record import non_default_fields
from longrate.core.settings import Setting
from longrate.core.text import joined, quoted
from longrate.files.flow_lines import FlowLine
from longrate.files.words import name_key
from longrate.models.distributions import Distribution
from longrate.project.keys import AsRead, LineKeys, OptionKeys
from longrate.project.reading.since_saved import total_of
from longrate.project.reading.sources import OptionSource, Rename
from longrate.project.record import Project

_MOST_CANDIDATES, _MOST_PAIRS = 3, 10_000
_NO_ROLE = {"role": None, "credit": False, "assumed": None}
_SAME_TOTAL, _NEAR_TOTAL, _SAME_PLACE, _SAME_NAME = 6.0, 2.0, 2.0, 4.0  # Points for a match.
_LIKELY = 3.0  # The same place alone is not enough, nor is a near total.


def with_renames(project: Project, sources: list[OptionSource]) -> list[OptionSource]:
    if not project.is_stored:
        return sources
    present = {name_key(line.name) for source in sources for line in source.option.lines}
    return [replace(x, renames=tuple(_renames(project, x, sources, present))) for x in sources]


def _renames(
    project: Project, source: OptionSource, sources: list[OptionSource], present: set[str]
) -> Iterator[Rename]:
    """`present` has the `name_key` of every line that any option still has."""
    keys = [name_key(line.name) for line in _listed_lines(source)]
    totals_before = _lines_before(project, source, sources, keys)
    keys_before = list(map(name_key, totals_before))
    new = _new_lines(source, keys_before)
    gone = [name for name in totals_before if name_key(name) not in keys and name_key(name) in source.lines]
    if len(new) * len(gone) > _MOST_PAIRS:
        new = []

    scores = {
        (old, line): _score(source, old, line, totals_before[old], keys_before, keys)
        for old in gone
        for line in new
    }
    matches = _best_matches(scores)
    unmatched = [line for line in new if line not in matches.values()]
    for old in gone:
        candidates = [matches[old]] if old in matches else []
        if _terms(project, source, old):  # Then even a poor match is worth offering.
            candidates += sorted(unmatched, key=lambda line: scores[old, line], reverse=True)
        is_only_change = len(new) == len(gone) == 1 and not _changes_side(source, old, new[0])
        if candidates or name_key(old) not in present:
            names = tuple(line.name for line in candidates[:_MOST_CANDIDATES])
            yield Rename(old, names, is_likely=old in matches or is_only_change)


def _new_lines(source: OptionSource, keys_before: list[str]) -> list[FlowLine]:
    """Where no lines were recorded, one that the project names is not new either."""
    known = set(keys_before) if source.keys.when_saved else {*keys_before, *source.lines}
    return [line for line in _listed_lines(source) if name_key(line.name) not in known]


def _score(
    source: OptionSource,
    old: str,
    line: FlowLine,
    total_before: float,
    keys_before: list[str],
    keys: list[str],
) -> float:
    """How likely it is that `line` was named `old`, by its name, numbers, place and side."""
    points = _likeness(old, total_before, line)
    if _after(name_key(old), keys_before, keys) == _after(name_key(line.name), keys, keys_before):
        points += _SAME_PLACE
    return points - _LIKELY if _changes_side(source, old, line) else points


def _listed_lines(source: OptionSource) -> list[FlowLine]:
    """The lines that a saved project lists: those that count, and those that have names."""
    return [line for line in source.option.lines if line.named or line.role != "ignore"]


def _best_matches(scores: dict[tuple[str, FlowLine], float]) -> dict[str, FlowLine]:
    """The likely pairs of an old name and a new line, the best first, with neither used twice."""
    matches: dict[str, FlowLine] = {}
    for old, line in sorted(scores, key=scores.__getitem__, reverse=True):
        if scores[old, line] >= _LIKELY and old not in matches and line not in matches.values():
            matches[old] = line
    return matches


def _lines_before(
    project: Project, source: OptionSource, sources: list[OptionSource], keys: list[str]
) -> dict[str, float]:
    """The lines that an entry had, in order, with their totals; or NaN where those were not recorded."""
    entry = source.keys
    if entry.when_saved:
        return entry.when_saved.totals
    names = [*entry.saved_lines, *entry.lines] if project.ask_about_changes else []
    if project.provenance.path:
        # Where options are alike but for one line, on which the project has terms, that may be its old name.
        for other in sources:
            theirs = [line.name for line in _listed_lines(other)]
            odd_one = _only_difference(theirs, keys)
            if odd_one and _terms(project, source, odd_one):
                names = [*theirs, *names]
    return dict.fromkeys(names, math.nan)


def _only_difference(names: list[str], keys: list[str]) -> str | None:
    if len(names) != len(keys) or len(keys) < 2:
        return None
    different = [name for name, key in zip(names, keys, strict=True) if name_key(name) != key]
    return different[0] if len(different) == 1 else None


def _after(key: str, among: list[str], others: list[str]) -> str | None:
    """The nearest line above it that both versions have."""
    return next((each for each in reversed(among[: among.index(key)]) if each in others), None)


def _likeness(old: str, total: float, line: FlowLine) -> float:
    """Points for a like name, and for a like total."""
    points = _SAME_NAME * SequenceMatcher(None, name_key(old), name_key(line.name)).ratio() ** 2
    now = abs(total_of(line))
    if now and math.isclose(abs(total), now):
        return points + _SAME_TOTAL
    if now and math.isclose(abs(total), now, rel_tol=0.25):
        return points + _NEAR_TOTAL
    return points


def _changes_side(source: OptionSource, old: str, line: FlowLine) -> bool:
    """Whether the sheet is sure that a new line counts otherwise than an old one did."""
    role = source.lines[name_key(old)].role
    return line.doubt is None and {role, line.role} == {"cost", "benefit"}


def _terms(project: Project, source: OptionSource, name: str) -> list[str]:
    """What a line would lose with its name, in words."""
    keys = source.lines.get(name_key(name), LineKeys())
    terms = [
        key
        for key in non_default_fields(keys)
        if key not in ("role", "credit", "unit", "assumed", "was", "driver")
    ]
    if isinstance(keys.scale, Distribution):
        terms[terms.index("scale")] = "range"
    if _is_tested(project, (name, *keys.was)):
        terms.append("sensitivities")
    if source.has_user_role(name_key(name)) and keys.role:
        terms.append("role")
    return [term.replace("_", " ") for term in terms]


def _is_tested(project: Project, names: Sequence[str]) -> bool:
    tested = {name_key(name) for each in project.sensitivities for name in each.get("lines", {})}
    return not tested.isdisjoint(map(name_key, names))


def rename_questions(project: Project, sources: Sequence[OptionSource]) -> Iterator[Note]:
    for source in sources:
        here = (source.option.name,)
        for old, names, is_likely in source.renames:
            terms = _terms(project, source, old)
            fact = f"{quoted(old)} is no longer in the file."
            if names:
                fact += f" It may have become {' or '.join(map(quoted, names))}."
            if terms:
                fact += f" Meanwhile no line has its {joined(terms)}."
            renamed = [
                answer(f"It is now {quoted(new)}", Setting("was", old, of_line=True, line=new, options=here))
                for new in names
            ]
            gone = answer("It is gone", Setting("gone", True, of_line=True, line=old, options=here))
            made = question("renamed", fact, [*renamed, gone] if is_likely else [gone, *renamed], line=old)
            made = replace(made, option=here[0])
            yield made.within(here[0]) if len(sources) > 1 else made


def with_line_renamed(project: Project, setting: Setting) -> Project:
    """The new name takes the old one's keys in a resolved project, and its sensitivities too."""
    old, new = str(setting.value), str(setting.line)

    def renamed(entry: OptionKeys) -> dict[str, Any]:
        line = project.lines_for(entry)[name_key(old)]
        carried: dict[str, Any] = {}
        if _is_tested(project, (old,)):
            carried["was"] = (*line.was, old)
        if isinstance(line.scale, Distribution):  # It goes on sharing its draws with the other options'.
            carried["driver"] = line.driver or old
        line = line.model_copy(update=carried)
        own = project.lines_for(entry).get(name_key(new))
        if own is not None:  # The user's keys for the new name stand.
            is_guess = own.assumed or (entry.as_read and name_key(new) in entry.as_read.treatments)
            line = line.overridden_by(own.model_copy(update=_NO_ROLE) if is_guess else own)
        return {"lines": _less(entry.lines, old, new) | {new: line}}

    return _with_entries(project, setting, old, new, renamed)


def with_line_gone(project: Project, setting: Setting) -> Project:
    old = str(setting.line)
    changed = _with_entries(project, setting, old, None, lambda entry: {"lines": _less(entry.lines, old)})
    if any(_has(entry, old) for entry in changed.options):
        return changed
    kept = []
    for keys in changed.sensitivities:
        lines = _less(keys.get("lines", {}), old)
        if lines == keys.get("lines", {}):
            kept.append(keys)
        elif lines or keys.keys() - {"name", "option", "lines", "replaces", "assumed"}:
            kept.append(keys | {"lines": lines})
    return changed.replace(sensitivities=kept)


def _with_entries(
    project: Project,
    setting: Setting,
    old: str,
    new: str | None,
    change: Callable[[OptionKeys], dict[str, Any]],
) -> Project:
    options = [
        entry.model_copy(update=change(entry) | _recorded(entry, old, new))
        if entry.name in setting.options and _has(entry, old)
        else entry
        for entry in project.options
    ]
    unused = [] if any(_has(entry, old) for entry in options) else [old]
    if new and not any(_has(entry, new) for entry in project.options):
        unused.append(new)
    return project.replace(options=options, lines=_less(project.lines, *unused))


def _recorded(entry: OptionKeys, old: str, new: str | None) -> dict[str, Any]:
    """What the entry records of its sheet, with a line under its new name, or without it."""
    assert entry.when_saved is not None and entry.as_read is not None
    totals = {new if name == old else name: total for name, total in entry.when_saved.totals.items()}
    treatments = {
        treatment: [new if name == old else name for name in names if name != new and (new or name != old)]
        for treatment, names in entry.as_read.by_treatment.items()
    }
    return {
        "when_saved": entry.when_saved.model_copy(update={"totals": {k: x for k, x in totals.items() if k}}),
        "as_read": AsRead(**non_default_fields(entry.as_read) | treatments),
    }


def _has(entry: OptionKeys, name: str) -> bool:
    return entry.when_saved is not None and name_key(name) in map(name_key, entry.when_saved.totals)


def _less(lines: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: keys for name, keys in lines.items() if name_key(name) not in map(name_key, names)}
