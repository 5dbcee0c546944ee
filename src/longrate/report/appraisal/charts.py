"""The charts that explain an appraisal."""

import math
from dataclasses import replace

import numpy as np

from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.arrays import Floats
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.appraisal.sensitivities import tornado
from longrate.report.document import Chart, Trace
from longrate.report.traces import spot_trace

_MOST_POINTS, _MOST_TRACES = 600, 12


def charts(measure: Measure) -> list[Chart]:
    appraisal, results = measure.appraisal, measure.appraisal.by_option[measure.options[0]]
    has_flows = len(results[0].flows.since_base) > 0
    every = []
    if len(appraisal.results) > 1 or not has_flows:
        every.append(_values(measure))
    if has_flows:
        until = max(max(result.flows.since_origin.max(initial=0) for result in appraisal.results), 1)
        curves = list(dict.fromkeys(curve for result in results for curve in result.curves))
        traces = [spot_trace(curve, until, appraisal.compounding) for curve in curves[:_MOST_TRACES]]
        rates = Chart(
            "The curves used", "Years from the origin", "Spot rate (% a year)", traces, percent=True
        )
        every += [_flows(measure, results), rates]
    if by_sensitivity := tornado(measure):
        every.insert(0, by_sensitivity)
    if appraisal.title:
        every[0] = replace(every[0], title=f"{appraisal.title}. {every[0].title}")
    return every


def _values(measure: Measure) -> Chart:
    appraisal, best = measure.appraisal, measure.options[:_MOST_TRACES]
    groups = {option: results for option, results in appraisal.by_option.items() if option in best}
    names = [measure.curve_of(*results) for results in zip(*groups.values(), strict=True)]
    title = f"{measure.title} by curve"
    if len(names) == 1:
        title = f"{measure.title} under {names[0]}"
        groups, names = {names[0]: [groups[option][0] for option in best]}, best
    elif len(groups) == 1 and len(appraisal.by_option) > 1:
        title = f"{best[0]}: {measure.name} by curve"
    bars = []
    for label, results in groups.items():
        figures = [measure.figures[result] for result in results]
        low, high = np.array([figure.interval for figure in figures], float).T
        bars.append(Trace(label, names, [figure.value for figure in figures], "bars", low, high))
    if len(best) < len(measure.options):
        title += f", for the best {len(best)} options"
    if not all(map(measure.is_whole, measure.figures)):
        title += " (* cut at its horizon)"
    return Chart(title, "", f"{measure.title} ({measure.unit})", bars)


def _flows(measure: Measure, results: list[Valuation]) -> Chart:
    """One option's net flow, and its present value under the leading curve, or else its range over all."""
    appraisal, first = measure.appraisal, results[0]
    led = measure.has_leading_curve
    t, net, _ = by_time(measure, first)
    values = np.array([by_time(measure, result)[2] for result in (results[:1] if led else results)])
    step = math.ceil(len(t) / _MOST_POINTS)  # A very long series is summed in blocks.
    starts, base = np.arange(0, len(t), step), decimal_year(appraisal.timeline.base)
    x, values = t[starts] + base, np.add.reduceat(values, starts, axis=1)
    traces = [Trace("Undiscounted", x, np.add.reduceat(net, starts), "bars")]
    if led:
        traces.append(Trace("Present value", x, values[0], "bars"))
    else:
        traces.append(Trace("Highest present value", x, values.max(axis=0)))
        traces.append(Trace("Lowest present value", x, values.min(axis=0)))
    subject = f"{first.option} against {measure.baseline}" if measure.baseline else first.option
    under = f"under {measure.curve_of(first)}" if led else "across the curves"
    axis = f"Net {'gain' if measure.baseline else 'amount'} ({measure.unit})"
    if step > 1:
        axis += f", summed over {step} dates"
    return Chart(
        f"{subject}: cash flow and its present value {under}",
        "Year" if base >= FIRST_CALENDAR_YEAR else "Years from the base",
        axis,
        traces,
    )


def by_time(measure: Measure, result: Valuation) -> tuple[Floats, Floats, Floats]:
    """Years from the base, and at each the measure's net amount and its present value."""
    t, net, value = measure.appraisal.measures[result].by_time
    sense = result.flows.sense if measure.baseline else 1
    return t, sense * net, sense * value
