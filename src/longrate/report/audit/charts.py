"""A workbook's discount factors, beside those of the schedules that it is set against."""

from collections.abc import Iterator

import numpy as np

from longrate import catalog
from longrate.report.document import Chart, Trace
from longrate.review.result import Audit, AuditedValue

_MOST_SETS = 3


def factors_chart(audit: Audit, value: AuditedValue) -> Chart:
    own = list(_own_factors(value))
    last = max(float(line.years.max()) for line in value.lines)
    curves = {name: audit.curve(name) for name in value.restated}
    if value.schedule:
        curves = {value.schedule: catalog.entry(value.schedule).curve(), **curves}
    traces = []
    for name, curve in curves.items():
        years = np.linspace(0, min(last, curve.horizon), 201)
        traces.append(Trace(name, years, curve.discount(years)))
    if not curves and value.rate is not None:
        years = np.linspace(0, last, 201)
        traces.append(Trace(f"{100 * value.rate:.4g}% a year", years, (1 + value.rate) ** -years))
    return Chart(f"The factors behind {value.cell}", "Years from year 0", "Discount factor", [*own, *traces])


def _own_factors(value: AuditedValue) -> Iterator[Trace]:
    """Lines that agree wherever both have a factor make one set of points."""
    sets: list[tuple[str, dict[float, float]]] = []
    for line in sorted(value.lines, key=lambda line: -len(line.years)):
        points = dict(zip(line.years.tolist(), line.factors.tolist(), strict=True))
        for _, known in sets:
            if all(abs(known.get(year, factor) - factor) < 1e-7 for year, factor in points.items()):
                known.update(points)
                break
        else:
            sets.append((f"The workbook: {line.name}" if sets else "The workbook", points))
    for label, points in sets[:_MOST_SETS]:
        years = sorted(points)
        yield Trace(label, years, [points[year] for year in years], "points")
