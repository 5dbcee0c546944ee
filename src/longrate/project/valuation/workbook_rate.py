"""Valuing the options that were traced from a workbook's own present values."""

from collections.abc import Iterator, Mapping

import numpy as np

from longrate.analysis.appraisal.placing import TermsByLine
from longrate.analysis.appraisal.terms import Basis, Past
from longrate.analysis.appraisal.timeline import Timeline
from longrate.analysis.appraisal.valuation import Scheme
from longrate.analysis.discounting import ListedFactors
from longrate.core.cashflows import CashFlows, Option
from longrate.core.curve import Curve
from longrate.core.notes import Note, warning
from longrate.core.piecewise import flat_curve
from longrate.core.settings import Setting
from longrate.core.text import listed
from longrate.core.timing import decimal_year, is_calendar
from longrate.files.flow_lines import PresentValue
from longrate.project.reading.flows import layouts_of
from longrate.project.record import Project

Traced = Mapping[str, PresentValue]
"""By the name of its option."""


def traced_options(flows: CashFlows) -> Traced:
    return {layout.name: layout.present_value for layout in layouts_of(flows) if layout.present_value}


def past_of(project: Project, traced: Traced, timeline: Timeline) -> Past | None:
    """A workbook that compounds its early flows to year 0 counts them, so they are not sunk by default."""
    at_year_0 = is_calendar(timeline.base) or decimal_year(timeline.base) <= 0
    if project.past is None and at_year_0 and any(each.years.min() < 0 for each in traced.values()):
        return "compound"
    return project.past


def timing_notes(project: Project, flows: CashFlows, traced: Traced) -> Iterator[Note]:
    """Where the timing moves some options, and not others."""
    if 0 < len(traced) < len(flows.options) and project.timing not in (None, "start"):
        fact = (
            f"The timing does not move the flows of {listed(traced)}: they fall when the workbook's own "
            "factors say."
        )
        yield warning("timing", fact, "To move a line, give it a {}.", Setting("delay", of_line=True))


def workbook_schemes(
    flows: CashFlows, traced: Traced, basis: Basis, terms: TermsByLine, baseline: str | None
) -> dict[str, Scheme]:
    """By option, the workbook's own discounting. Amounts that an index has restated no longer suit it."""
    if basis.index:
        return {}
    schemes = {}
    flat: dict[float, Curve] = {}
    for option in flows.options:
        if option.name not in traced:
            continue
        present_value = traced[option.name]
        if present_value.rate is not None:
            curve = flat.setdefault(present_value.rate, _flat(present_value.rate, present_value.cell))
            schemes[option.name] = Scheme(curve.name, curve, {}, of_workbook=True)
        elif _keeps_its_times(option, present_value, basis.timeline, terms):
            schemes[option.name] = _listed(option, present_value, basis.timeline)
    return schemes if baseline is None or baseline in schemes else {}


def _flat(rate: float, cell: str) -> Curve:
    name = f"workbook ({100 * rate:.4g}%)"
    return flat_curve(float(np.log1p(rate))).labelled(name=name, source=f"The rate behind {cell}")


def _keeps_its_times(
    option: Option, present_value: PresentValue, timeline: Timeline, terms: TermsByLine
) -> bool:
    """Whether the workbook lists a factor for every flow, as it is placed for this run."""
    adds_times = any(each.delay or each.life for (name, _), each in terms.items() if name == option.name)
    since_base = timeline.place(option)[0]
    same_times = since_base.shape == present_value.years.shape and np.allclose(
        since_base, present_value.years, atol=1e-9
    )
    return same_times and not adds_times and all(line.name in present_value.factors for line in option.lines)


def _listed(option: Option, present_value: PresentValue, timeline: Timeline) -> Scheme:
    """Lines whose factors agree wherever both have one share a curve."""
    since_origin, name = timeline.place(option)[1], "workbook's factors"
    sets: list[np.ndarray] = []
    number_of = {}
    for line in option.lines:
        factors = present_value.factors[line.name]
        agreeing = (
            n for n, other in enumerate(sets) if not (abs(factors - other) > 1e-12 * abs(other)).any()
        )
        number_of[line.name] = number = next(agreeing, len(sets))
        if number == len(sets):
            sets.append(factors)
        sets[number] = np.where(np.isnan(sets[number]), factors, sets[number])
    curves = [
        ListedFactors(since_origin, np.nan_to_num(each)).labelled(
            name=f"{name} ({number})" if number > 1 else name,
            source=f"The factors behind {present_value.cell}",
        )
        for number, each in enumerate(sets, 1)
    ]
    by_line = {(option.name, line): curves[number] for line, number in number_of.items()}
    return Scheme(name, curves[0], by_line, of_workbook=True)
