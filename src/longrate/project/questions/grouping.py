"""A run's doubts as they are put to the user: like ones together, each answer with a way to give it."""

import hashlib
import re
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import replace

from longrate.core.notes import Answer, Note, answer, distinct
from longrate.core.record import non_default_fields
from longrate.core.settings import Setting
from longrate.core.text import listed
from longrate.files.words import plain_letters
from longrate.project.questions.edits import is_project_key
from longrate.project.record import Project

_ONLY_MENDING = ("formulas", "blanks", "gone", "bare-rate")  # These cannot be accepted as they are.
_MOST_FACTS = 3


def offered(notes: Iterable[Note], project: Project, flags: Container[str]) -> tuple[Note, ...]:
    """`project` is the request, to which the user can add those `flags`. Any other answer gets a key."""
    notes = [_for_its_option(_as_accepted(each, project)) for each in notes]
    asked = {each.kind for each in notes if each.unsettled}
    notes = [each for each in notes if each.unsettled or not (each.answers and each.kind in asked)]
    notes = _merged(_merged(notes, _same_edits), _same_words)
    return distinct(_with_keys(each, project, flags) for each in notes)


def key_of(offer: Answer) -> str:
    """What `answers` takes: the label's first words, and a digest of the edit."""
    words = re.findall(r"[a-z0-9]+", plain_letters(offer.label).lower())[:3]
    return "-".join([*words, _digest(repr(offer.edit))])


def as_it_stands(asked: Note) -> Answer | None:
    """The answer that confirms a guess for which no key of a project stands."""
    if len(asked.answers) > 1 or (asked.kind in _ONLY_MENDING and not asked.answers):
        return None
    return accepting(asked, "Accept it as it is")


def accepting(asked: Note, label: str) -> Answer:
    made = answer(label, Setting("accepted", (_fingerprint(asked),)))
    return replace(made, key=key_of(made))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:6]


def _fingerprint(asked: Note) -> str:
    return f"{asked.kind}-{_digest(asked.gist)}"


def _as_accepted(asked: Note, project: Project) -> Note:
    return accepted(asked) if asked.unsettled and _fingerprint(asked) in project.accepted else asked


def accepted(asked: Note) -> Note:
    return replace(asked, unsettled=False, level="note", answers=(), advice="You have accepted that.")


def _for_its_option(asked: Note) -> Note:
    """A line's key is given in the option that the question is about."""

    def placed(setting: Setting) -> Setting:
        if not setting.of_line:
            return setting
        options = setting.options or ((asked.option,) if asked.option else ())
        return replace(setting, line=setting.line or asked.line, options=options)

    return replace(asked, answers=tuple(replace(x, edit=tuple(map(placed, x.edit))) for x in asked.answers))


def _same_edits(asked: Note) -> object:
    return (asked.kind, *(each.edit for each in asked.answers)) if asked.answers else asked


def _same_words(asked: Note) -> object:
    return asked.kind, asked.gist, *(each.label for each in asked.answers)


def _merged(notes: Sequence[Note], likeness: Callable[[Note], object]) -> list[Note]:
    groups: dict[object, list[Note]] = {}
    for each in notes:
        groups.setdefault(likeness(each) if each.unsettled else each, []).append(each)
    return [_as_one(distinct(group)) for group in groups.values()]


def _as_one(notes: Sequence[Note]) -> Note:
    first, *rest = notes
    if not rest:
        return first
    answers = [
        replace(alike[0], edit=tuple(dict.fromkeys(setting for each in alike for setting in each.edit)))
        for alike in zip(*(each.answers for each in notes), strict=True)
    ]
    facts = list(dict.fromkeys(each.fact for each in notes))
    places = list(dict.fromkeys(each.place for each in rest if each.place))
    if len(facts) > 1 and places and (len(facts) > _MOST_FACTS or all(x.gist == first.gist for x in rest)):
        facts = [first.fact, f"The same doubt holds for {listed(places)}."]
    return replace(
        first,
        fact=" ".join(facts[:_MOST_FACTS]),
        bare_fact=first.gist,
        answers=tuple(answers),
        option=first.option if all(each.option == first.option for each in rest) else None,
    )


def _with_keys(asked: Note, project: Project, flags: Container[str]) -> Note:
    def keyed(offer: Answer) -> Answer:
        has_flags = all(each.name in flags and _is_flag(each, project) for each in offer.edit)
        return offer if has_flags else replace(offer, key=key_of(offer))

    return replace(asked, answers=tuple(map(keyed, asked.answers)))


def _is_flag(setting: Setting, project: Project) -> bool:
    """A flag that repeats takes the place of a project file's list, and so cannot add to it."""
    if not is_project_key(setting):
        return False
    adds_to_list = isinstance(setting.value, tuple) and setting.name in non_default_fields(project)
    return not adds_to_list or setting.name in project.provenance.replaced
