"""The charts that explain an appraisal."""

import numpy as np

from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.curve_notes import spot_trace
from longrate.core.documents import Chart, Trace
from longrate.core.timing import FIRST_CALENDAR_YEAR, decimal_year

_MOST_POINTS, _MOST_OPTIONS = 600, 12


def marked(result: Valuation) -> str:
    """The curve's name, starred if flows past its horizon are left out."""
    return result.curve if result.complete else f"{result.curve} *"


def appraisal_charts(appraisal: Valuations) -> list[Chart]:
    unit = appraisal.unit or "units of the file"
    first = next(iter(appraisal.by_curve.values()))
    best = max(first, key=lambda result: result.npv)
    shown = {result.option for result in sorted(first, key=lambda result: -result.npv)[:_MOST_OPTIONS]}
    bars = [
        Trace(
            option,
            [marked(min(results, key=lambda r: r.complete)) for results in appraisal.by_curve.values()],
            [result.npv for result in results],
            "bars",
            *(np.array([getattr(result, end) for result in results], float) for end in ("low", "high")),
        )
        for option, results in appraisal.by_option.items()
        if option in shown
    ]
    cut = "" if all(result.complete for result in appraisal.results) else " (* cut at its horizon)"
    best_few = f", for the best {len(shown)} options" * (len(shown) < len(first))
    values = Chart(f"Value by curve{best_few}{cut}", "", f"Net present value ({unit})", bars)
    if not len(best.flows.since_base):
        return [values]
    flows = _flows(best, decimal_year(appraisal.timeline.base), unit)
    until = max(max(result.flows.since_origin.max(initial=0) for result in first), 1)
    curves = dict.fromkeys(curve for result in appraisal.by_option[best.option] for curve in result.curves)
    traces = [spot_trace(curve, until, appraisal.compounding) for curve in list(curves)[:12]]
    rates = Chart("The curves used", "Years from the origin", "Spot rate (% a year)", traces, percent=True)
    return [values, flows, rates] if len(appraisal.results) > 1 else [flows, rates]


def _flows(result: Valuation, base: float, unit: str) -> Chart:
    """The net flow and its present value. A very long series is summed in blocks."""
    t, step = result.flows.since_base + base, -(-len(result.flows.since_base) // _MOST_POINTS)
    starts = np.arange(0, len(t), step)
    net, value = (np.add.reduceat(x.sum(axis=0), starts) for x in (result.flows.amounts, result.discounted))
    return Chart(
        f"{result.option}: cash flow and its present value under {marked(result)}",
        "Year" if base >= FIRST_CALENDAR_YEAR else "Years from the base",
        f"Net amount ({unit})" + f", summed over {step} dates" * (step > 1),
        [Trace("Undiscounted", t[starts], net, "bars"), Trace("Present value", t[starts], value, "bars")],
    )
