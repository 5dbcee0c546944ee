"""A project's cash flows under its curves, as it stands or with some keys changed."""

from dataclasses import replace

from longrate.analysis.appraisal.appraise import appraise
from longrate.analysis.appraisal.beta_by_year import parts_of
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.terms import Basis
from longrate.analysis.appraisal.timeline import YearStart, timeline_for
from longrate.analysis.appraisal.valuation import Scheme
from longrate.core.cashflows import CashFlows, matching
from longrate.core.errors import about
from longrate.core.notes import Note, distinct, note
from longrate.files.words import name_key
from longrate.project.reading.cache import WorkbookCache
from longrate.project.reading.flows import ProjectFlows
from longrate.project.record import LineKeys, Project
from longrate.project.valuation.betas import BetasFound, betas_of
from longrate.project.valuation.curves import schemes_of
from longrate.project.valuation.health import on_health
from longrate.project.valuation.line_terms import Place, terms_of
from longrate.project.valuation.price_basis import basis_of
from longrate.project.valuation.time_questions import on_time
from longrate.project.valuation.workbook_rate import (
    Traced,
    past_of,
    timing_notes,
    traced_options,
    workbook_schemes,
)


def value(project: Project, flows: CashFlows) -> Valuations:
    """`project` is spelt out, if `flows` were read from one."""
    baseline, traced = _baseline(project, flows), traced_options(flows)
    times, notes = _time_basis(project, flows, traced), list(timing_notes(project, flows, traced))
    said, workbooks = (
        _said(project, flows),
        flows.workbooks if isinstance(flows, ProjectFlows) else WorkbookCache(),
    )
    betas = betas_of(project, flows, said, times, workbooks)
    schemes = _schemes(project, said, betas, times, notes)
    found = terms_of(flows, said, workbooks, notes)
    basis = replace(
        basis_of(project, times.timeline, schemes, found, workbooks, notes),
        past=times.past,
        traced=times.traced,
        rank_by=project.rank_by if len(flows.options) > 1 else None,
        extend=project.extend,
    )
    led, title = project.curves is not None, project.project or ""
    own = {} if led else workbook_schemes(flows, traced, basis, found.terms, baseline)
    result = appraise(
        flows, basis, found.terms, schemes, baseline, notes, of_workbooks=own, title=title, led=led
    )
    return replace(
        result,
        note_records=distinct([*result.note_records, *on_time(project, result), *on_health(result)]),
        inputs=tuple(dict.fromkeys((*result.inputs, *found.inputs, *betas.inputs))),
    )


def _time_basis(project: Project, flows: CashFlows, traced: Traced) -> Basis:
    """As much of the basis as says when the flows fall."""
    year_start = None if project.year_start is None else YearStart.parsed(project.year_start)
    timeline = timeline_for(
        flows.options, project.base, project.origin, year_start, timed=bool(project.timing)
    )
    past = past_of(project, traced, timeline)
    return Basis(timeline=timeline, timing=project.timing, past=past, traced=frozenset(traced))


def _schemes(
    project: Project, said: dict[Place, LineKeys], betas: BetasFound, times: Basis, notes: list[Note]
) -> list[Scheme]:
    own_curves = {place: keys for place, keys in said.items() if keys.curve is not None}
    schemes = schemes_of(project, own_curves, betas.by_line, notes, times.timeline)
    if project.curves is None and (times.timeline.offset < 0 or times.past == "compound"):
        left = [scheme.name for scheme in schemes if scheme.curve.rate_before_origin is None]
        schemes = [scheme for scheme in schemes if scheme.name not in left]
        notes.append(
            note("origin", f"Left out, since they have no rates before their origin: {', '.join(left)}.")
        )
    curves = (curve for scheme in schemes for curve in (scheme.curve, *scheme.by_line.values()))
    if any(parts_of(curve)[0].beta is not None for curve in curves):
        notes += betas.notes
    return schemes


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
