"""A project's curves, built once for each beta that its lines have."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from longrate import catalog
from longrate.analysis.appraisal.beta_by_year import BetaByYear
from longrate.analysis.appraisal.timeline import Timeline
from longrate.analysis.appraisal.valuation import Scheme
from longrate.core.curve import Curve
from longrate.core.errors import about
from longrate.core.notes import Note, note
from longrate.core.timing import Origin
from longrate.project.curve_specs import curve_as_asked, source_of
from longrate.project.record import LineKeys, Project
from longrate.project.valuation.betas import Beta, YearlyBetas
from longrate.project.valuation.line_terms import Place

Lines = Mapping[Place, LineKeys]
"""What is said of each line that has a curve of its own."""


def schemes_of(
    project: Project, lines: Lines, own_betas: Mapping[Place, Beta], notes: list[Note], timeline: Timeline
) -> list[Scheme]:
    is_stated = (project.base, project.origin, project.year_start) != (None, None, None)
    origin = Origin(timeline.origin, stated=is_stated)
    betas = {place: own_betas.get(place, project.beta) for place in (*lines, *own_betas)}
    own: dict[tuple[str, str], _Builder] = {}
    builders: dict[tuple[str, str], _Builder] = {}
    for (option, line), keys in lines.items():
        if keys.curve not in (None, ""):  # In a sensitivity, "" takes a line's own curve away.
            if (key := (line, repr(keys.curve))) not in builders:
                with about("lines", line, "curve"):
                    builders[key] = _Builder(keys.curve, project, origin, [betas[option, line]])
            own[option, line] = builders[key]
    for (line, _), builder in builders.items():
        options = [option for option, name in own if name == line and own[option, name] is builder]
        where = "every row" if line in project.lines and project.lines[line].curve else ", ".join(options)
        notes.append(
            note("line-curve", f"'{line}' is discounted with {builder.curve(None).name} in {where}.")
        )
    schemes: dict[str, Scheme] = {}
    loaded = []  # All of them first, so that a misspelt one is refused before another is simulated.
    for number, spec in enumerate(project.curves or catalog.STANDARD_SET):
        with about("curves", number):
            loaded.append(_Builder(spec, project, origin, [project.beta, *betas.values()]))
    for number, builder in enumerate(loaded):
        with about("curves", number):
            by_line = {place: own.get(place, builder).curve(beta) for place, beta in betas.items()}
            curve = builder.curve(project.beta)
        scheme = Scheme(curve.name or "curve", curve, by_line)
        if scheme.name in schemes:
            scheme = replace(scheme, name=f"{scheme.name} ({len(schemes) + 1})")
        schemes[scheme.name] = scheme
    return list(schemes.values())


class _Builder:
    """The curves of one spec, each built once, so that lines with the same beta share one."""

    def __init__(self, spec: Any, project: Project, origin: Origin, betas: Iterable[Beta | None]) -> None:
        self.source = source_of(spec, project, origin)
        self.extend = bool(project.extend)
        self.ignores_beta = not isinstance(self.source, Curve) and not self.source.prices_risk
        self.any_beta, self._built = next(filter(None, betas), None), cache(self._build)
        if isinstance(self.any_beta, YearlyBetas):
            self.any_beta = 1.0  # Any but 0 makes a curve say that it ignores beta.

    def curve(self, beta: Beta | None) -> Curve:
        return self._built(self.any_beta if self.ignores_beta else beta)

    def _build(self, beta: Beta | None) -> Curve:
        if isinstance(beta, YearlyBetas):
            return BetaByYear(beta.times, list(map(self._built, beta.complete())), beta.base)
        return curve_as_asked(self.source, beta, self.extend)
