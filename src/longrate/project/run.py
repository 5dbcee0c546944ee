"""Running a project. Every front end comes through `run`, or through `read_flows` if it only reads.

1. `reading/` turns the project's files into cash flows, and writes down each guess that it made.
2. `valuation/` discounts those under the project's curves, and again for each sensitivity.
3. `questions/` applies the user's answers to what steps 1 and 2 left open, and tries the other answers by
   repeating those steps. If a question remains, the run stops there.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, cast

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.risk import check_work
from longrate.core.cashflows import CashFlows
from longrate.core.notes import Note, answer, question
from longrate.core.results import InputFile
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.core.weighing import Outcome
from longrate.files.cells.archives import shown_name
from longrate.project.questions import outcomes
from longrate.project.questions.grouping import accepting
from longrate.project.questions.trials import Runner, Trial
from longrate.project.reading.cache import WorkbookCache
from longrate.project.reading.flows import ProjectFlows, read_project
from longrate.project.record import FOR_VALUING, Project, reads_again
from longrate.project.storage.digests import overwritten, with_files_recorded
from longrate.project.storage.error_lines import located
from longrate.project.valuation.sensitivities import with_sensitivities
from longrate.project.valuation.unused_curve_keys import with_curve_keys_checked
from longrate.project.valuation.unused_settings import unused_settings
from longrate.project.valuation.value import value


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Appraisal(Valuations):
    """Every option under every curve: what `appraise` returns.

    Attributes
    ----------
    results
        One valuation for each option and curve, option by option. With no curves given, an option traced
        from a workbook's present value has one more, at the workbook's own rate.
    sensitivities
        By name, each with its own `results`.
    risk
        By result, its spread over the draws of the uncertain scales. Empty if there are none.
    project
        What was asked, with every guess written down. `save` writes it as a project file.
    unsettled
        The open questions. There are none unless `strict` is false, and then the answer is provisional.

    Examples
    --------
    >>> result = longrate.appraise(longrate.write_example(), "uk-2026")
    >>> max(result.results, key=lambda each: each.npv).option, result.project.curves, result.unsettled
    ('Wall and wetland', ('uk-2026',), ())
    """

    project: Project

    def _fields(self) -> Mapping[str, Any]:
        checks = self.cash.reconciliation if isinstance(self.cash, ProjectFlows) else []
        return {**super()._fields(), "reconciliation": [each.to_dict() for each in checks]}


def run(
    project: Project, flows: CashFlows | None = None, *, strict: bool, workbooks: WorkbookCache | None = None
) -> Appraisal:
    """`flows` stand in for the project's files, if they are read already."""
    with located(project.provenance):
        project.check_sensitivities()
        project = with_curve_keys_checked(project)
    return appraisal_of(project, Valuer(project, flows, workbooks).settle(project, strict=strict))


def read_flows(project: Project, workbooks: WorkbookCache, *, strict: bool) -> ProjectFlows:
    trial = _Reader(workbooks).settle(project, strict=strict)
    return replace(cast(ProjectFlows, trial.flows), note_records=trial.notes)


class _Reader(Runner):
    """Runs that read a project, and value nothing."""

    def __init__(self, workbooks: WorkbookCache) -> None:
        self.workbooks = workbooks

    def read(self, project: Project) -> tuple[CashFlows, Project]:
        flows = read_project(project, self.workbooks)
        return flows, flows.project

    def evaluate(self, resolved: Project, flows: CashFlows) -> tuple[object, Sequence[Note]]:
        return flows, flows.note_records

    def outcome(self, trial: Trial, question: Note) -> Outcome:
        return outcomes.of_reading(trial.flows, question)


class Valuer(_Reader):
    """Values a project. `flows` stand in for its files, unless an answer changes how those are read."""

    def __init__(
        self, project: Project, flows: CashFlows | None = None, workbooks: WorkbookCache | None = None
    ) -> None:
        if isinstance(flows, ProjectFlows):  # Their questions are weighed afresh, under the real curves.
            flows, workbooks = replace(flows, note_records=flows.remarks), flows.workbooks
        super().__init__(workbooks or WorkbookCache())
        self.project, self.flows = project, flows
        if flows is not None:
            self.flags = FOR_VALUING

    def read(self, project: Project) -> tuple[CashFlows, Project]:
        is_stale = isinstance(self.flows, ProjectFlows) and reads_again(self.project, project)
        if self.flows is None or is_stale:
            return super().read(project)
        return self.flows, project

    def evaluate(self, resolved: Project, flows: CashFlows) -> tuple[Valuations, Sequence[Note]]:
        with located(self.project.provenance):
            result = with_sensitivities(value(resolved, flows), resolved, flows)
        return result, [*result.note_records, *_prices_set_aside(resolved)]

    def outcome(self, trial: Trial, question: Note) -> Outcome:
        return outcomes.of_valuation(cast(Valuations, trial.result), question)


def appraisal_of(project: Project, trial: Trial) -> Appraisal:
    result, notes = cast(Valuations, trial.result), list(trial.notes)
    at_risk = [rivals for each in (result, *result.sensitivities.values()) for rivals in each.at_risk]
    with located(project.provenance):
        check_work(at_risk)
        notes += unused_settings(project, result)
    notes += overwritten(project, result.inputs)
    resolved, inputs = with_files_recorded(trial.resolved, result.inputs), result.inputs
    if path := project.provenance.path:
        inputs = (*inputs, InputFile.of(shown_name(path), project.provenance.content, path))
    result = replace(result, note_records=tuple(notes), inputs=inputs)
    return Appraisal(**{each.name: getattr(result, each.name) for each in fields(result)}, project=resolved)


def _prices_set_aside(project: Project) -> Iterator[Note]:
    """A saved project sets a quantity aside, and that is easy to overlook when giving it a price."""
    for name, keys in project.every_line:
        if keys.role == "ignore" and keys.price is not None:
            asked = question("price", f"{quoted(name)} has a price, yet is set aside.", line=name)
            counted = (answer(x.title(), Setting("role", x, of_line=True)) for x in ("cost", "benefit"))
            yield replace(asked, answers=(*counted, accepting(asked, "Leave it out")))
