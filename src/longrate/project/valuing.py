"""A project's cash flows under its curves, as it stands or with some keys changed."""

from dataclasses import replace

from longrate.analysis.appraisal.appraise import appraise
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.timeline import timeline_for
from longrate.core.cashflows import CashFlows, matching
from longrate.core.errors import about
from longrate.core.notes import note
from longrate.files.words import name_key
from longrate.project.line_terms import Place, terms_of
from longrate.project.price_basis import basis_of
from longrate.project.reading import ProjectFlows
from longrate.project.record import LineKeys, Project
from longrate.project.schemes import schemes_of
from longrate.project.sources import Shelf
from longrate.project.traced import past_of, timing_notes, traced_options, workbook_schemes


def value(project: Project, flows: CashFlows) -> Valuations:
    """`project` is spelt out, if `flows` were read from one."""
    timeline = timeline_for(flows.options, project.base, project.origin)
    baseline, traced = _baseline(project, flows), traced_options(flows)
    past, notes = past_of(project, traced, timeline), list(timing_notes(project, traced))
    said, shelf = _said(project, flows), flows.shelf if isinstance(flows, ProjectFlows) else Shelf()
    schemes = schemes_of(
        project,
        {x: keys for x, keys in said.items() if (keys.curve, keys.beta) != (None, None)},
        notes,
        timeline.origin,
    )
    if project.curves is None and (timeline.offset < 0 or past == "compound"):
        left = [scheme.name for scheme in schemes if scheme.curve.rate_before_origin is None]
        schemes = [scheme for scheme in schemes if scheme.name not in left]
        notes.append(
            note("origin", f"Left out, since they have no rates before their origin: {', '.join(left)}.")
        )
    found = terms_of(flows, said, shelf, notes)
    basis = basis_of(project, timeline, schemes, found, shelf, notes)
    basis = replace(basis, past=past, traced=frozenset(traced))
    led, title = project.curves is not None, project.project or ""
    own = {} if led else workbook_schemes(flows, traced, basis, found.terms, baseline)
    result = appraise(
        flows, basis, found.terms, schemes, baseline, notes, of_workbooks=own, title=title, led=led
    )
    return replace(result, inputs=tuple(dict.fromkeys((*result.inputs, *found.inputs))))


def _baseline(project: Project, flows: CashFlows) -> str | None:
    if project.baseline is None:
        return None
    with about("baseline"):
        return matching(project.baseline, [option.name for option in flows.options], "option")[0]


def _said(project: Project, flows: CashFlows) -> dict[Place, LineKeys]:
    """What the project says of how each line is valued, where it says anything."""
    origins = flows.origins if isinstance(flows, ProjectFlows) else {}
    by_source = [*map(project.lines_for, project.options), project.lines_for(None)]
    said = {}
    for place in ((option.name, line.name) for option in flows.options for line in option.lines):
        source, name = origins.get(place, (-1, place[1]))
        if (keys := by_source[source].get(name_key(name))) and keys.affects_value:
            said[place] = keys
    return said
