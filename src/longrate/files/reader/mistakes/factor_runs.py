"""Where a present value's factors stand, so that new ones can be laid out in the same cells."""

from collections.abc import Iterator, Sequence

import numpy as np

from longrate.files.checked import FactorRun
from longrate.files.reader.formulas.expressions import Address
from longrate.files.reader.mistakes.excerpts import cell_text
from longrate.files.reader.mistakes.labels import LabelFinder
from longrate.files.reader.mistakes.mistake import moved, name_of_line, number_in, place_along
from longrate.files.reader.mistakes.rates import RateGroup, factor_cells
from longrate.files.reader.present_values.breakdown import Breakdown
from longrate.files.reader.present_values.factors import periods_of
from longrate.files.reader.present_values.terms import Factor


def factor_runs(value: Breakdown, groups: Sequence[RateGroup], finder: LabelFinder) -> Iterator[FactorRun]:
    """For each set of factors, its row or column. If it has none, that of the flows that it discounts."""
    for group in groups:
        if run := _of_factors(value, group, finder) or _of_flows(value, group, finder):
            yield run


def _of_factors(value: Breakdown, group: RateGroup, finder: LabelFinder) -> FactorRun | None:
    cells = factor_cells(value, group.flows)
    lines: dict[tuple[str, bool, int], list[Address]] = {}
    for cell in cells:
        for across in (True, False):
            lines.setdefault((cell.sheet, across, place_along(cell, not across)), []).append(cell)
    if not lines:
        return None
    (_, across, _), run = max(lines.items(), key=lambda pair: len(pair[1]))
    if len(run) < 2:
        return None
    while isinstance(value.tracer.cell(following := moved(run[-1], across, 1)), Factor):
        run.append(following)  # The row may go on past the years that are added up.
    traced = [value.tracer.cell(cell) for cell in run]
    periods = [periods_of(each.powers) if isinstance(each, Factor) else 0.0 for each in traced]
    are_divisors = sum(periods) < 0
    before = moved(run[0], across, -1)
    if number_in(value.graph, before) == 1:
        run, periods = [before, *run], [0.0, *periods]
    periods = [-each for each in periods] if are_divisors else periods
    factors = [number_in(value.graph, cell) or 0.0 for cell in run]
    return _run(value, run, across, finder, periods, factors)._replace(
        holds="divisors" if are_divisors else "factors"
    )


def _of_flows(value: Breakdown, group: RateGroup, finder: LabelFinder) -> FactorRun | None:
    line = group.lines[0]
    flows = {flow.cell: flow for flow in line.flows}
    if len(flows) < len(line.flows) / 2 or len(flows) < 2:
        return None
    periods, factors = zip(*((flow.periods, flow.factor) for flow in flows.values()), strict=True)
    return _run(value, list(flows), line.across, finder, periods, factors)


def _run(
    value: Breakdown,
    cells: Sequence[Address],
    across: bool,
    finder: LabelFinder,
    periods: Sequence[float],
    factors: Sequence[float],
) -> FactorRun:
    labels = sorted(finder.over(cells[-1], across), key=lambda each: each.is_count)
    texts = [cell_text(finder, labels[0].cell_over(cell)) if labels else "" for cell in cells]
    return FactorRun(
        cells[0].sheet,
        across,
        place_along(cells[0], not across),
        [place_along(cell, across) for cell in cells],
        name_of_line(value.graph, cells[-1], across),
        texts,
        value.years(np.array(periods)),
        np.array(factors),
        "flows",
    )
