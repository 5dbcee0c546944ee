"""A project's curves, built once for each beta that its lines have."""

from collections.abc import Iterable, Iterator, Mapping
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
from longrate.project.keys import LineKeys
from longrate.project.record import Project
from longrate.project.valuation.betas import Beta, YearlyBetas
from longrate.project.valuation.line_terms import Place

Lines = Mapping[Place, LineKeys]
"""The keys of each line that has a curve of its own."""


def schemes_of(
    project: Project, lines: Lines, line_betas: Mapping[Place, Beta], notes: list[Note], timeline: Timeline
) -> list[Scheme]:
    """A scheme for each of the project's curves: that curve, and the curves of the lines that differ."""
    is_stated = (project.base, project.origin, project.year_start) != (None, None, None)
    origin = Origin(timeline.origin, stated=is_stated)
    betas = {place: line_betas.get(place, project.beta) for place in (*lines, *line_betas)}
    of_lines = _line_builders(project, lines, betas, origin)
    notes += _line_curve_notes(project, of_lines)
    builders = []  # All are loaded first, so that a misspelt one is refused before another is simulated.
    for number, spec in enumerate(project.curves or catalog.STANDARD_SET):
        with about("curves", number):
            builders.append(_Builder(spec, project, origin, [project.beta, *betas.values()]))
    schemes: dict[str, Scheme] = {}
    for number, builder in enumerate(builders):
        with about("curves", number):
            by_line = {place: of_lines.get(place, builder).curve(beta) for place, beta in betas.items()}
            curve = builder.curve(project.beta)
        name = curve.name or "curve"
        if name in schemes:
            name = f"{name} ({len(schemes) + 1})"
        schemes[name] = Scheme(name, curve, by_line)
    return list(schemes.values())


def _line_builders(
    project: Project, lines: Lines, betas: Mapping[Place, Beta | None], origin: Origin
) -> dict[Place, "_Builder"]:
    """Lines with one name and one curve share a builder across the options."""
    shared: dict[tuple[str, str], _Builder] = {}
    builders = {}
    for (option, line), keys in lines.items():
        if keys.curve in (None, ""):  # In a sensitivity, "" takes a line's own curve away.
            continue
        key = line, repr(keys.curve)
        if key not in shared:
            with about("lines", line, "curve"):
                shared[key] = _Builder(keys.curve, project, origin, [betas[option, line]])
        builders[option, line] = shared[key]
    return builders


def _line_curve_notes(project: Project, builders: Mapping[Place, "_Builder"]) -> Iterator[Note]:
    options_using: dict[tuple[str, _Builder], list[str]] = {}
    for (option, line), builder in builders.items():
        options_using.setdefault((line, builder), []).append(option)
    for (line, builder), options in options_using.items():
        is_for_all = line in project.lines and project.lines[line].curve
        where = "every row" if is_for_all else ", ".join(options)
        yield note("line-curve", f"'{line}' is discounted with {builder.curve(None).name} in {where}.")


class _Builder:
    """The curves of one spec, each built once, so that lines with the same beta share one."""

    def __init__(self, spec: Any, project: Project, origin: Origin, betas: Iterable[Beta | None]) -> None:
        self.source = source_of(spec, project, origin)
        self.extend = bool(project.extend)
        self.ignores_beta = not isinstance(self.source, Curve) and not self.source.prices_risk
        self._built = cache(self._build)
        self.any_beta = next(filter(None, betas), None)
        if isinstance(self.any_beta, YearlyBetas):
            self.any_beta = 1.0  # Any but 0 makes a curve say that it ignores beta.

    def curve(self, beta: Beta | None) -> Curve:
        return self._built(self.any_beta if self.ignores_beta else beta)

    def _build(self, beta: Beta | None) -> Curve:
        if isinstance(beta, YearlyBetas):
            return BetaByYear(beta.times, list(map(self._built, beta.complete())), beta.base)
        return curve_as_asked(self.source, beta, self.extend)
