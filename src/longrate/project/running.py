"""The one function that runs a project."""

from dataclasses import dataclass, fields, replace

from longrate.analysis.appraisal.appraise import appraise
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import timeline_for
from longrate.core.cashflows import CashFlows, matching
from longrate.core.compounding import as_rate
from longrate.core.errors import InputError, about
from longrate.core.notes import Note, note
from longrate.core.results import InputFile
from longrate.files.words import name_key
from longrate.project.effects import with_effects
from longrate.project.loading import located
from longrate.project.reading import ProjectFlows, read_project
from longrate.project.record import Project
from longrate.project.schemes import Lines, schemes_of


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Appraisal(Valuations):
    """Every option under every curve: what `appraise` returns.

    Attributes
    ----------
    results
        One valuation for each option and curve, option by option.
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


def run(project: Project, flows: CashFlows | None = None) -> Appraisal:
    """`flows` stand in for the project's files, if they are read already."""
    spelt = project
    if flows is None:
        flows = read_project(project)
        spelt = flows.project
    elif project.strict:
        flows.require_settled()
    with located(project._provenance):
        valuations = _value(project, flows, _own_settings(spelt, flows))
    if isinstance(flows, ProjectFlows):
        valuations = with_effects(valuations, flows)
    if path := project._provenance.path:
        file = InputFile.of(path.name, project._provenance.content, path)
        valuations = replace(valuations, inputs=(*valuations.inputs, file))
    return Appraisal(
        **{each.name: getattr(valuations, each.name) for each in fields(valuations)}, project=spelt
    )


def _value(project: Project, flows: CashFlows, lines: Lines) -> Valuations:
    with about("base"):
        timeline_for(flows.options, project.base, None)
    with about("origin"):
        timeline = timeline_for(flows.options, project.base, project.origin)
    with about("baseline"):
        if project.baseline is not None:
            matching(project.baseline, [option.name for option in flows.options], "option")
    with about("inflation"):
        inflation = None if project.inflation is None else as_rate(project.inflation, "Inflation")
        if inflation is not None and inflation <= -1:
            raise InputError("Inflation must be above -100%.")
    notes: list[Note] = []
    schemes = schemes_of(project, lines, notes)
    if project.curves is None and timeline.offset < 0:
        left = [scheme.name for scheme in schemes if scheme.curve.rate_before_origin is None]
        schemes = [scheme for scheme in schemes if scheme.name not in left]
        notes.append(
            note("origin", f"Left out, since they have no rates before their origin: {', '.join(left)}.")
        )
    return appraise(
        flows,
        timeline,
        schemes,
        project.baseline,
        inflation,
        project.compounding,
        notes,
        title=project.project or "",
        led=project.curves is not None,
    )


def _own_settings(spelt: Project, flows: CashFlows) -> Lines:
    origins = flows.origins if isinstance(flows, ProjectFlows) else {}
    said = [*map(spelt.lines_for, spelt.options), spelt.lines_for(None)]
    lines = {}
    for place in ((option.name, line.name) for option in flows.options for line in option.lines):
        source, name = origins.get(place, (-1, place[1]))
        if (keys := said[source].get(name_key(name))) and (keys.beta is not None or keys.curve is not None):
            lines[place] = keys
    return lines
