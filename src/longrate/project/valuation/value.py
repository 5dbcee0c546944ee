"""Value a project's cash flows under its curves.

`value` turns the project's keys into betas, curves, each line's terms and a price basis, one module for each.
`analysis.appraisal` then does the arithmetic, and the result is searched for what is still in doubt.
"""

from dataclasses import replace

from longrate.analysis.appraisal.analyst_words import AnalystWords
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
from longrate.project.keys import LineKeys
from longrate.project.reading.cache import WorkbookCache
from longrate.project.reading.flows import ProjectFlows
from longrate.project.record import Project
from longrate.project.valuation.betas import LineBetas, betas_of
from longrate.project.valuation.curves import schemes_of
from longrate.project.valuation.health import health_notes
from longrate.project.valuation.line_terms import Place, terms_of
from longrate.project.valuation.price_basis import basis_of
from longrate.project.valuation.residual_questions import residual_questions
from longrate.project.valuation.time_questions import time_questions
from longrate.project.valuation.workbook_rate import (
    Traced,
    past_of,
    timing_notes,
    traced_options,
    workbook_schemes,
)


def value(project: Project, flows: CashFlows) -> Valuations:
    """The flows' values. If they were read from a project, pass the resolved one that came with them."""
    workbooks = flows.workbooks if isinstance(flows, ProjectFlows) else WorkbookCache()
    baseline = _option_named(project, "baseline", flows)
    traced = traced_options(flows)
    time_basis = _time_basis(project, flows, traced)
    notes = list(timing_notes(project, flows, traced))
    line_keys = _keys_by_line(project, flows)
    betas = betas_of(project, flows, line_keys, time_basis, workbooks)
    schemes = _schemes(project, line_keys, betas, time_basis, notes)
    lines = terms_of(flows, line_keys, workbooks, notes)
    basis = replace(
        basis_of(project, time_basis.timeline, schemes, lines, workbooks, notes),
        past=time_basis.past,
        traced=time_basis.traced,
        rank_by=project.rank_by if len(flows.options) > 1 else None,
        residual_at=project.residual_at,
        extend=project.extend,
    )
    names_curves = project.curves is not None
    workbook_rates = {} if names_curves else workbook_schemes(flows, traced, basis, lines.terms, baseline)
    result = appraise(
        flows,
        basis,
        lines.terms,
        schemes,
        baseline,
        notes,
        of_workbooks=workbook_rates,
        title=project.project or "",
        led=names_curves,
    )
    doubts = [*time_questions(project, result), *health_notes(result), *residual_questions(result)]
    return replace(
        result,
        words=_words(project, flows),
        note_records=distinct([*result.note_records, *doubts]),
        inputs=tuple(dict.fromkeys((*result.inputs, *lines.inputs, *betas.inputs))),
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
    project: Project, line_keys: dict[Place, LineKeys], betas: LineBetas, times: Basis, notes: list[Note]
) -> list[Scheme]:
    own_curves = {place: keys for place, keys in line_keys.items() if keys.curve is not None}
    schemes = schemes_of(project, own_curves, betas.by_line, notes, times.timeline)
    needs_earlier_rates = times.timeline.offset < 0 or times.past == "compound"
    if project.curves is None and needs_earlier_rates:
        left_out = [scheme.name for scheme in schemes if scheme.curve.rate_before_origin is None]
        schemes = [scheme for scheme in schemes if scheme.name not in left_out]
        notes.append(
            note("origin", f"Left out, since they have no rates before their origin: {', '.join(left_out)}.")
        )
    curves = (curve for scheme in schemes for curve in (scheme.curve, *scheme.by_line.values()))
    if any(parts_of(curve)[0].beta is not None for curve in curves):
        notes += betas.notes
    return schemes


def _option_named(project: Project, key: str, flows: CashFlows) -> str | None:
    if (name := getattr(project, key)) is None:
        return None
    with about(key):
        return matching(name, [option.name for option in flows.options], "option")[0]


def _words(project: Project, flows: CashFlows) -> AnalystWords:
    named = [(entry.name, entry) for entry in project.options if entry.name]
    return AnalystWords(
        preferred=_option_named(project, "preferred", flows),
        judgement=project.judgement,
        descriptions={name: entry.description for name, entry in named if entry.description},
        unmonetised={name: entry.unmonetised for name, entry in named if entry.unmonetised},
    )


def _keys_by_line(project: Project, flows: CashFlows) -> dict[Place, LineKeys]:
    """The project's keys for each line, where they bear on its value."""
    origins = flows.origins if isinstance(flows, ProjectFlows) else {}
    of_entries = [project.lines_for(entry) for entry in project.options]
    of_project = project.lines_for(None)
    by_line = {}
    for option in flows.options:
        for line in option.every_line:
            place = option.name, line.name
            if place in origins:
                entry, name_in_file = origins[place]
                keys = of_entries[entry].get(name_key(name_in_file))
            else:
                keys = of_project.get(name_key(line.name))
            if keys is not None and (keys.affects_value or line.role == "output"):
                by_line[place] = keys
    return by_line
