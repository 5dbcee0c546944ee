"""The one function that runs a project."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.risk import check_work
from longrate.core.cashflows import CashFlows
from longrate.core.errors import LongrateError, about
from longrate.core.notes import Note, distinct, note, warning
from longrate.core.results import InputFile
from longrate.core.settings import Setting
from longrate.core.text import quoted
from longrate.project.effects import with_effects
from longrate.project.loading import located
from longrate.project.reading import ProjectFlows, read_project
from longrate.project.record import Project
from longrate.project.sensitivities import variant
from longrate.project.valuing import value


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
        What was asked, with every guess spelt out. `save` writes it as a project file.
    unsettled
        The notes on what had to be assumed. While there are any, the answer is provisional.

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


def run(project: Project, flows: CashFlows | None = None) -> Appraisal:
    """`flows` stand in for the project's files, if they are read already."""
    spelt = project
    with located(project._provenance):
        project.check_sensitivities()
    if flows is None:
        flows = read_project(project.replace(strict=False))
        spelt = flows.project.replace(strict=project.strict)
    with located(project._provenance):
        result = value(spelt, flows)
        result = _with_sensitivities(with_effects(result, spelt, flows), spelt, flows)
        at_risk = [rivals for each in (result, *result.sensitivities.values()) for rivals in each.at_risk]
        check_work(at_risk)
    unused = _unused_prices(spelt)
    if project.draws and not at_risk:
        unused.append(note("draws", "No line's scale is a distribution, so there is nothing to draw."))
    result = replace(result, note_records=(*result.note_records, *unused))
    if path := project._provenance.path:
        result = replace(
            result, inputs=(*result.inputs, InputFile.of(path.name, project._provenance.content, path))
        )
    appraisal = Appraisal(**{each.name: getattr(result, each.name) for each in fields(result)}, project=spelt)
    return appraisal.require_settled() if project.strict else appraisal


def _unused_prices(project: Project) -> list[Note]:
    """A saved project sets a quantity aside, and that is easy to overlook when giving it a price."""
    advice, role = "To count it, give it another role, such as {}.", Setting("role", "cost", of_line=True)
    return [
        warning("price", f"{quoted(name)} has a price, yet is set aside.", advice, role)
        for name, keys in project.lines.items()
        if keys.role == "ignore" and keys.price is not None
    ]


def _with_sensitivities(result: Valuations, project: Project, flows: CashFlows) -> Valuations:
    found, notes, inputs = {}, list(result.note_records), list(result.inputs)
    known = set(map(_subject, notes))
    for number, sensitivity in enumerate(project.sensitivities):
        keys: dict[str, Any] = {key: x for key, x in sensitivity.items() if key != "name"}
        try:
            with about("sensitivities", number):
                found[name := sensitivity["name"]] = own = variant(project, flows, keys)
        except LongrateError as error:
            error.args = (f"In the sensitivity '{sensitivity['name']}': {error}",)
            raise
        fresh = (x for x in own.note_records if x.level == "warning" and _subject(x) not in known)
        notes += (each.within(name) for each in fresh)
        inputs += own.inputs
    return replace(
        result, sensitivities=found, note_records=distinct(notes), inputs=tuple(dict.fromkeys(inputs))
    )


def _subject(each: Note) -> tuple[str | None, ...]:
    """What makes two notes say the same, though their figures differ."""
    return each.kind, each.line, each.option or each.place
