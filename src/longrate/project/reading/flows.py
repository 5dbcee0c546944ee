"""From a project to its cash flows.

The reader finds each entry's options (`sources`). What the project says of their lines overrides that
(`overrides`), and is checked against today's files (`renames`, `additions`, `reconciliation`). Then the
amounts are extracted, and `resolve` writes every guess down.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from longrate.core.cashflows import CashFlows
from longrate.core.errors import InputError
from longrate.core.notes import Note
from longrate.core.text import listed
from longrate.files.extract.flows import Amounts, common_unit, extract_flows, price_basis
from longrate.files.extract.gaps import with_gaps_settled
from longrate.files.flow_lines import Doubt, FlowLine, OptionLayout
from longrate.files.reader import burden_of, cash_option, explain_roles, offering_cells, one_option
from longrate.files.remarks import Omission, Remarks
from longrate.files.units import Money
from longrate.files.words import name_key
from longrate.project.keys import WhenSaved
from longrate.project.reading import additions
from longrate.project.reading.cache import WorkbookCache
from longrate.project.reading.line_questions import LineDoubts, Origins
from longrate.project.reading.option_questions import option_doubts, with_answers
from longrate.project.reading.overrides import with_likely_output, with_user_overrides
from longrate.project.reading.provisions import with_payments_settled
from longrate.project.reading.reconciliation import Reconciled, reconciled
from longrate.project.reading.renames import rename_questions, with_renames
from longrate.project.reading.resolve import resolve
from longrate.project.reading.since_saved import changes_since_saved, snapshot
from longrate.project.reading.sources import OptionSource, find_sources
from longrate.project.record import Project
from longrate.project.storage.digests import with_files_recorded
from longrate.project.storage.error_lines import located

WHICH_FLOWS = ("cell", "moved-option", "renamed")
"""These kinds of question come first, since their answers change the rest."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ProjectFlows(CashFlows):
    """Cash flows, with how they were found. `layouts` and `amounts` follow the options."""

    request: Project
    sources: list[OptionSource]
    layouts: list[OptionLayout]
    amounts: list[Amounts]
    money: Money | None
    origins: Origins
    omissions: tuple[Omission, ...]
    remarks: tuple[Note, ...]  # The notes as the reading gave them, before any question was weighed.
    snapshots: list[WhenSaved]  # Of the sources.
    reconciliation: list[Reconciled]
    workbooks: WorkbookCache = field(repr=False)

    @cached_property
    def project(self) -> Project:
        """The request, with every guess written down."""
        unsettled = [each for each in self.remarks if each.unsettled]
        return with_files_recorded(
            resolve(self.request, self.sources, self.snapshots, unsettled), self.inputs
        )


def layouts_of(flows: CashFlows) -> Sequence[OptionLayout]:
    """How each option lies in its file. Flows that were made in Python have none."""
    return flows.layouts if isinstance(flows, ProjectFlows) else []


def read_project(project: Project, workbooks: WorkbookCache | None = None) -> ProjectFlows:
    """Its questions are left open, for the caller to ask."""
    with located(project.provenance):
        return _read(project, workbooks or WorkbookCache())


def _read(project: Project, workbooks: WorkbookCache) -> ProjectFlows:
    if not project.options:
        raise InputError("The project has no options. Give it at least one file.")
    remarks = Remarks()
    sources = with_renames(project, find_sources(project, workbooks, remarks))
    sources = with_user_overrides(project, sources, remarks)
    sources = with_payments_settled(with_likely_output(additions.with_line_doubts(project, sources)))
    books = list(dict.fromkeys(source.book for source in sources))
    counted = [line for source in sources for line in source.option.counted]
    unit = common_unit(counted, listed(dict.fromkeys(book.name for book in books)), remarks)
    if unit and unit.scale > 1:
        sources = [_with_unit_doubts(source, unit) for source in sources]
    sources, reconciliation = reconciled(project, sources, remarks.notes)
    remarks.notes += [*additions.table_doubts(project, sources), *option_doubts(sources)]
    nominal = price_basis(counted)
    layouts, origins = _joined(sources)
    line_questions = LineDoubts(project, sources, layouts, origins).questions()
    with offering_cells(books):
        amounts = _extracted(layouts, unit, project, remarks)
    totals = (zip(each.lines, each.values.sum(axis=1).tolist(), strict=True) for each in amounts)
    burden = burden_of(counted, [total for pairs in totals for line, total in pairs if line.role != "output"])
    options = {
        layout.name: cash_option(layout.name, each, bool(burden))
        for layout, each in zip(layouts, amounts, strict=True)
    }
    snapshots = [snapshot(source.as_found, options[source.option.name]) for source in sources]
    notes = _notes(project, sources, snapshots, line_questions, remarks)
    return ProjectFlows(
        options=tuple(options.values()),
        nominal=nominal,
        unit=unit.text if unit else "",
        note_records=notes,
        inputs=tuple(dict.fromkeys(file for book in books for file in book.inputs)),
        burden=burden,
        request=project,
        sources=sources,
        layouts=layouts,
        amounts=amounts,
        money=unit,
        origins=origins,
        omissions=tuple(dict.fromkeys(remarks.omissions)),
        remarks=notes,
        snapshots=snapshots,
        reconciliation=reconciliation,
        workbooks=workbooks,
    )


def _extracted(
    layouts: list[OptionLayout], unit: Money | None, project: Project, remarks: Remarks
) -> list[Amounts]:
    """Each option's amounts. A remark on roles that holds for several options is made once."""
    amounts = []
    options_of: dict[Note, list[str]] = {}
    for layout in layouts:
        place = layout.name if len(layouts) > 1 else ""
        on_amounts = Remarks()
        amounts.append(_amounts_of(layout, unit, project, on_amounts))
        on_roles = Remarks(omissions=on_amounts.omissions)
        explain_roles(layout, on_roles)
        for note in on_roles.notes:
            options_of.setdefault(note, []).append(place)
        remarks.absorb(on_amounts, place)
    remarks.notes += (note.within(listed(places)) for note, places in options_of.items())
    return amounts


def _notes(
    project: Project,
    sources: list[OptionSource],
    snapshots: list[WhenSaved],
    line_questions: list[Note],
    remarks: Remarks,
) -> tuple[Note, ...]:
    """All the reading's notes in the order in which they are shown, each question with its answers."""
    then_and_now = [
        (source.option.name, source.keys.when_saved, now)
        for source, now in zip(sources, snapshots, strict=True)
    ]
    notes = [
        *changes_since_saved(project, then_and_now),
        *rename_questions(project, sources),
        *line_questions,
        *(with_answers(each, project, sources) for each in remarks.notes),
    ]
    notes.sort(key=lambda each: each.kind not in WHICH_FLOWS)
    return replace(remarks, notes=notes).as_notes()


def _amounts_of(layout: OptionLayout, unit: Money | None, project: Project, remarks: Remarks) -> Amounts:
    if not layout.counted:
        raise InputError(
            f"Every line of {layout.name} is set aside, or is no money. Give one a role, or leave the "
            "option out."
        )
    return with_gaps_settled(extract_flows(layout, unit), layout, project.interpolate, project.hold, remarks)


def _with_unit_doubts(source: OptionSource, unit: Money) -> OptionSource:
    """One sheet's thousands or millions are never given to another without saying so."""
    some_state_one = any(line.unit for line in source.option.counted)

    def checked(line: FlowLine) -> FlowLine:
        if line.unit or line.quantity or line.role == "ignore":
            return line
        what = line.shown if some_state_one else source.option.name
        return replace(line, unit=unit, unit_doubt=Doubt.of_unit(what, unit))

    return source.with_lines(map(checked, source.option.lines))


def _joined(sources: list[OptionSource]) -> tuple[list[OptionLayout], dict[tuple[str, str], tuple[int, str]]]:
    """Sources with one name, as one option."""
    groups: dict[str, dict[int, OptionLayout]] = {}
    for number, source in enumerate(sources):
        groups.setdefault(source.option.name, {})[number] = source.option
    layouts, origins = [], {}
    for name, parts in groups.items():
        before = [(number, line) for number, part in parts.items() for line in part.lines]
        whole, lines = one_option(name, list(parts.values())), []
        for (number, old), new in zip(before, whole.lines, strict=True):
            if new.role != "ignore":
                origins[name, new.name] = number, old.name
            is_settled = sources[number].has_user_role(name_key(old.name)) and new.doubt != old.doubt
            lines.append(replace(new, doubt=old.doubt) if is_settled else new)
        layouts.append(replace(whole, lines=tuple(lines)))
    return layouts, origins
