"""The doubts about whole options and tables, with answers that say which options they change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from longrate.core.notes import Answer, Note, answer, question
from longrate.core.record import non_default_fields
from longrate.core.settings import Setting
from longrate.files.hints import TWO_WAYS, ReadingKeys, either_way
from longrate.files.words import name_key
from longrate.project.reading.sources import OptionSource
from longrate.project.record import Project

_MOST_LEFT_OUT = 3
_MOST_CELLS = 8


def option_doubts(sources: Sequence[OptionSource]) -> Iterator[Note]:
    """An entry that names its option settles what that option is, unless it is marked as assumed."""
    for source in sources:
        keys, name = source.keys, source.option.name
        named = keys.name is not None and not keys.assumes("options")
        doubts = [
            replace(each, unsettled=False, advice="") if named and each.kind == "options" else each
            for each in source.option.doubts
        ]
        for key, (what, *_) in TWO_WAYS.items():
            if keys.assumes(key) and (value := getattr(keys, key)):
                fact = f"The {what} of {name} can be read two ways."
                doubts.append(replace(either_way(Setting(key, value), fact, ""), option=name))
        marked = any(each.kind != "formulas" for each in doubts)
        if keys.assumes("options") and not marked and not any(x.unit_doubt for x in source.option.lines):
            doubts.append(replace(question("options", f"{name} is an option, as assumed."), option=name))
        yield from doubts


def with_answers(asked: Note, project: Project, sources: Sequence[OptionSource]) -> Note:
    """The reader knows one file at a time, so its answers name no options."""
    if not asked.unsettled:
        return asked
    about = [source for source in sources if source.option.name == asked.option or source.raised(asked)]
    if asked.kind == "options":
        return replace(asked, answers=tuple(_about_options(asked, about, project, sources)), advice="")
    if asked.kind == "cell":
        answers = tuple(_about_present_values(asked, about, sources))
        advice = "For any other, give its cell." if len(answers) > _MOST_CELLS else ""
        return replace(asked, answers=answers[:_MOST_CELLS], advice=advice)
    if asked.kind == "new-option":
        return replace(asked, answers=tuple(_about_sheet(str(asked.settings[0].value), sources)), advice="")
    if asked.kind in TWO_WAYS:  # One file is written in one way.
        files = {source.book.name for source in about}
        about = [x for x in sources if x in about or (x.book.name in files and x.doubts_about(asked.kind))]
    is_about_all = len(about) in (0, len(sources))
    if is_about_all and _can_be_keys_of_the_project(asked, project):
        return asked
    return replace(asked, answers=tuple(_for_options(each, about or sources) for each in asked.answers))


def _can_be_keys_of_the_project(asked: Note, project: Project) -> bool:
    """An entry's own key would be lost under the project's, and its mark `assumed` would stay."""
    keys = {setting.name for each in asked.answers for setting in each.edit}
    return not any(entry.assumed or keys & non_default_fields(entry).keys() for entry in project.options)


def _names(sources: Sequence[OptionSource]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(source.option.name for source in sources))


def _for_options(offer: Answer, sources: Sequence[OptionSource]) -> Answer:
    names, edit = _names(sources), []
    for each in offer.edit:
        is_reading_key = each.name in ReadingKeys.model_fields and not each.options
        edit.append(replace(each, options=names) if is_reading_key else each)
        if each.name in TWO_WAYS:
            edit.append(Setting("confirm", each.name, options=names))
    return replace(offer, edit=tuple(edit))


def _about_options(
    asked: Note, about: Sequence[OptionSource], project: Project, sources: Sequence[OptionSource]
) -> Iterator[Answer]:
    names = _names(about)
    confirmed = Setting("confirm", "options", options=names)
    yield answer("That is right", confirmed)
    lines = [name_key(line.name) for source in about for line in source.option.counted]
    if len(names) > 1 and len(set(lines)) == len(lines):
        joined = Setting("name", " + ".join(sorted(names)), options=names)
        yield answer("They are parts of one option", confirmed, joined)
    sheets = dict.fromkeys(table.grid.sheet for source in about for table in source.option.tables)
    if len(about) == 1 and len(sheets) > 1:
        apart = (Setting("take_sheet", sheet, options=names) for sheet in sheets)
        yield answer("Each sheet is an option", *apart, Setting("drop", True, options=names))
    if len(names) > _MOST_LEFT_OUT or len(_names(sources)) == 1:
        return
    for name in names:
        if asked.settings and not project.is_stored:
            yield answer(f"Leave out {name}", Setting("leave_out", (str(asked.settings[0].value),)))
        else:
            yield answer(f"Leave out {name}", confirmed, Setting("drop", True, options=(name,)))


def _about_present_values(
    asked: Note, about: Sequence[OptionSource], sources: Sequence[OptionSource]
) -> Iterator[Answer]:
    """Each cell that may be meant, in place of the options that were taken."""
    names = _names(about)
    one_file = len(about) == len(sources) and len({source.book.name for source in sources}) == 1
    if len(names) > 1:
        yield answer("Keep these", Setting("confirm", "cell", options=names))
    for cell in (str(each.value) for each in asked.settings if each.name == "cell" and each.value):
        if one_file:
            yield answer(cell, Setting("cell", (cell,)))
        else:
            yield answer(
                cell, Setting("take_cell", cell, options=names), Setting("drop", True, options=names)
            )


def _about_sheet(name: str, sources: Sequence[OptionSource]) -> Iterator[Answer]:
    """A sheet that no option takes, or one of several options on a sheet."""
    yield answer("Leave it out", Setting("leave_out", (name,)))
    used = {(x.book.name, table.grid.sheet) for x in sources for table in x.option.tables}
    for source in sources:
        is_sheet = name in source.book.visible and (source.book.name, name) not in used
        if is_sheet or name in source.parts_available:
            taken = Setting("take_sheet" if is_sheet else "take_part", name, options=(source.option.name,))
            yield answer("Add it as an option", taken)
            return
