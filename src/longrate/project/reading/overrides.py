"""The role and the unit that a project gives each line, in place of those that the reader inferred."""

from dataclasses import replace

from longrate.core.errors import InputError, nearest
from longrate.core.notes import warning
from longrate.core.settings import Setting
from longrate.core.text import listed, quoted
from longrate.files.flow_lines import NOT_MONEY, Counts, Doubt, FlowLine, Reason
from longrate.files.reader import reads_as_output
from longrate.files.remarks import Remarks
from longrate.files.units import Money, unit_named
from longrate.files.words import name_key, role_of
from longrate.project.keys import OPTION_WORDS, LineKeys
from longrate.project.reading.saved_guesses import by_name, unit_gone
from longrate.project.reading.sources import OptionSource
from longrate.project.record import Project


def with_user_overrides(
    project: Project, sources: list[OptionSource], remarks: Remarks
) -> list[OptionSource]:
    _require_lines(project, sources)
    _require_use_of_unit(project, sources)
    _require_one_option_for_words(project, sources)
    counted = {name_key(line.name) for source in sources for line in source.option.counted}
    result = []
    for source in sources:
        own, here = project.own_lines(source.keys), {name_key(line.name) for line in source.option.counted}
        lines, named = [], by_name(source.option)
        for line in source.option.lines:
            key = name_key(line.name)
            keys = source.lines.get(key, LineKeys())
            if line.role == "ignore" and key in here:
                keys = LineKeys()  # They are about the line of this name that counts.
            elif (
                line.role == "ignore"
                and key in counted
                and keys.role not in NOT_MONEY
                and not own.get(key, LineKeys()).role
            ):
                line, keys = _in_conflict(line, keys, project), LineKeys()  # They are about another option's.
            if keys.role == "output":
                lines.append(_as_output(line))
            elif keys.price is None:
                judged = _with_role(
                    line, keys, remarks, source.changed.get(key) if line is named[key] else None
                )
                lines.append(_with_unit(judged, keys, source, project))
            else:
                lines.append(_with_role(_as_quantity(line), keys, remarks))
        result.append(source.with_lines(lines))
    return result


def _require_lines(project: Project, sources: list[OptionSource]) -> None:
    def require(lines: dict[str, LineKeys], among: list[OptionSource], where: str, *key: str | int) -> None:
        names = {name_key(line.name): line.name for source in among for line in source.option.lines}
        saved = {name_key(name) for source in among for name in source.keys.saved_lines}
        saved |= {name_key(each.old) for source in among for each in source.renames}
        for name in lines:
            if name_key(name) in names or name_key(name) in saved:
                continue
            message = f"There is no line named '{name}'{where}. {nearest(name, names.values())}"
            if project.is_stored:
                message += " If it was renamed or removed, do the same here."
            raise InputError(message).among(names.values(), name).about(*key, "lines", name)

    require(project.lines, sources, "")
    for index, keys in enumerate(project.options):
        among = [x for x in sources if x.index == index or (keys.name and x.keys.name == keys.name)]
        require(keys.lines, among, f" in {among[0].option.name}", "options", index)


def _require_use_of_unit(project: Project, sources: list[OptionSource]) -> None:
    """A project's unit is for the lines that state none. It does not overrule those that do."""
    lines = [line for source in sources for line in source.option.counted]
    stated = [line.unit for line in lines if line.unit and not line.unit_doubt]
    if project.unit is None or "unit" not in project.provenance.replaced or len(stated) < len(lines):
        return
    if stated and not any(unit_named(project.unit).agrees_with(each) for each in stated):
        raise InputError(
            f"{Setting('unit', project.unit)} has no effect, since the file says that its amounts are in "
            f"{stated[0].text}. Leave it out, or correct the file."
        )


def _require_one_option_for_words(project: Project, sources: list[OptionSource]) -> None:
    for index, entry in enumerate(project.options):
        names = [source.option.name for source in sources if source.index == index]
        for key in OPTION_WORDS:
            if getattr(entry, key) and len(names) > 1:
                raise InputError(
                    f"{key} is about one option, but this entry gives {listed(names)}. Give each an entry of "
                    "its own, with its name."
                ).about("options", index, key)


def _in_conflict(line: FlowLine, keys: LineKeys, project: Project) -> FlowLine:
    if not keys.role or not project.is_stored:
        return line
    fact = f"{quoted(line.name)} counts in other options, but is set aside in this one: {line.why}."
    return replace(line, doubt=Doubt("set-aside", fact, keys.role))


def _as_output(line: FlowLine, reason: Reason = Reason.ASKED) -> FlowLine:
    line = replace(line, unit=None, currency="", nominal=None, unit_doubt=None, quantity=True)
    return replace(line, role="output", reason=reason, credit=False, doubt=None)


def with_likely_output(sources: list[OptionSource]) -> list[OptionSource]:
    """Options that bring in no money are compared by their output, if just one line reads as that."""
    roles = {line.role for source in sources for line in source.option.lines}
    if roles & {"benefit", "payment", "output"}:
        return sources
    likely = {
        line
        for source in sources
        for line in source.option.lines
        if line.role == "ignore"
        and source.lines.get(name_key(line.name), LineKeys()).role is None
        and reads_as_output(line)
    }
    if len({name_key(line.name) for line in likely}) != 1:
        return sources

    def changed(line: FlowLine) -> FlowLine:
        return _as_output(line, Reason.OUTPUT) if line in likely else line

    return [source.with_lines(map(changed, source.option.lines)) for source in sources]


def _as_quantity(line: FlowLine) -> FlowLine:
    """A line with a price counts, though it is not money, and takes no part in the choice of a unit."""
    line = replace(line, unit=None, currency="", unit_doubt=None, quantity=True)
    if line.role != "ignore" or line.outside:
        return line
    if role := role_of(line.name):
        return replace(line, role=role, reason=Reason.NAME, doubt=None)
    fact = f"{quoted(line.name)} is counted as a benefit, though nothing says which side it is on."
    return replace(line, role="benefit", doubt=Doubt("role", fact, "cost"))


def _with_role(line: FlowLine, keys: LineKeys, remarks: Remarks, change: Doubt | None = None) -> FlowLine:
    """`change` is the doubt about a saved role that the sheet does not bear out."""
    role, credit = (keys.role, keys.credit) if keys.role else (line.role, line.credit)
    same = (role, credit) == (line.role, line.credit)
    if change:
        return replace(line, role=role, credit=credit, doubt=change)
    if role != "ignore" and line.outside:
        fact = f"{quoted(line.name)} has a role, but is left out, since it is not among the lines chosen."
        return replace(line, doubt=Doubt("outside", fact, role))
    if keys.assumed:
        return replace(line, role=role, credit=credit, doubt=_as_assumed(line, role, same))
    if keys.role is None or (same and not line.doubt):
        return line
    if line.role == "ignore" and role != "ignore" and not line.doubt:
        fact = f"{quoted(line.name)} counts, as you asked, though it would be set aside: {line.why}."
        remarks.notes.append(warning("restored", fact))
    return replace(line, role=role, credit=credit, reason=Reason.ASKED, doubt=None)


def _as_assumed(line: FlowLine, role: Counts, same: bool) -> Doubt:
    """The doubt that a mark of `assumed` stands for. The sheet gives the `same` role, or another."""
    if same and line.doubt:
        return line.doubt
    how = "set aside" if role == "ignore" else f"counted as a {role}"
    opposite: Counts = "cost" if role in ("benefit", "ignore") else "benefit"
    return Doubt("role", f"{quoted(line.name)} is {how}, as assumed.", opposite if same else line.role)


def _with_unit(line: FlowLine, keys: LineKeys, source: OptionSource, project: Project) -> FlowLine:
    """A line's own unit comes first, then its heading's, its option's, its table's, and the project's."""
    stated = line.unit if line.unit_doubt is None else None
    if stated:
        text = keys.unit or (None if line.own_unit else source.keys.unit)
    elif source.unit_gone:
        text = keys.unit or project.unit or source.keys.unit
    else:
        text = keys.unit or source.keys.unit or project.unit
    if text is None:
        return line
    unit = unit_named(text)
    doubt = None if keys.unit else _unit_doubt(line, unit, stated, source, project)
    currency = unit.currency or line.currency
    return replace(line, unit=unit, own_unit=bool(keys.unit), currency=currency, unit_doubt=doubt)


def _unit_doubt(
    line: FlowLine, unit: Money, stated: Money | None, source: OptionSource, project: Project
) -> Doubt | None:
    """About the `unit` that an option or the project gives a line, whose file has `stated` one or none."""
    name = source.option.name
    if line.role == "ignore":
        return None
    if stated and not unit.agrees_with(stated):
        fact = f"The project says that {name} is in {unit.text}, but its file says {stated.text}."
        return Doubt("unit", f"{fact} The project is followed.", stated, disputed=True)
    if source.unit_gone and not project.unit:
        return unit_gone(name, unit)
    if not source.keys.assumes("unit"):
        return None
    if line.unit is None:
        return Doubt.of_unit(name, unit) if source.keys.unit else None
    return line.unit_doubt if source.keys.unit or unit.agrees_with(line.unit) else None
