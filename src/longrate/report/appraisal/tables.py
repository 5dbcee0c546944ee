"""An appraisal's tables: one compact one, and those behind it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from longrate.analysis.appraisal.beta_by_year import BetaByYear
from longrate.analysis.appraisal.comparison import Increment, increments
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import PERIOD_ENDS, Valuation
from longrate.core.formatting import Cell
from longrate.report.appraisal.measure import Measure
from longrate.report.document import Column, Lazy, Table

_OPTION, _CURVE, _BETA = (
    Column("option", "Option"),
    Column("curve", "Curve"),
    Column("beta", "Beta", "number"),
)
_MOST_ACROSS, _MOST_DOWN = 5, 12
_CUT = "* Cut at the curve's horizon: not comparable with a whole value."


def main_table(measure: Measure) -> Table:
    """Curves down and options across, or the other way if that shows more. One of either makes a list."""
    appraisal = measure.appraisal
    curves, count = len(appraisal.by_curve), len(measure.options)
    options_down = curves == 1 or curves <= _MOST_ACROSS < count
    if options_down:  # In a grid, an interval takes two more rows.
        intervals = curves > 1 and any(figure.draws for figure in measure.figures.values())
        shown = measure.options[: _MOST_ACROSS if intervals else _MOST_DOWN]
    else:  # Of many options, one fewer leaves room for their longer names.
        best = measure.options[: _MOST_ACROSS - (count > _MOST_ACROSS)]
        shown = [option for option in appraisal.by_option if option in best]
    by_option = {option: appraisal.by_option[option] for option in shown}
    if curves == 1 or len(appraisal.by_option) == 1:
        own = list(appraisal.of_workbooks.values()) if len(appraisal.by_option) == 1 else []
        table = _list(measure, [*own, *(result for results in by_option.values() for result in results)])
    else:
        table = _grid(measure, by_option, options_down)
    title = f"{measure.title} {f'under {appraisal.results[0].curve}' if curves == 1 else 'by curve'}"
    return replace(table, title=title + f": the best {len(shown)} of {count} options" * (len(shown) < count))


def own_rate_tables(appraisal: Valuations) -> list[Table]:
    """Several options at their workbooks' rates, which may differ. A lone option's is in the main table."""
    if len(appraisal.by_option) == 1 or not appraisal.of_workbooks:
        return []
    own = Measure(appraisal)
    table = _list(own, list(appraisal.of_workbooks.values()))
    return [replace(table, title=f"{own.title} as the workbook discounts it")]


def supporting_tables(measure: Measure) -> list[Table]:
    """Each runs through the curves in their order, so a leading curve comes first."""
    appraisal = measure.appraisal
    own, several = Measure(appraisal), len(appraisal.by_option) > 1
    results = [result for rivals in appraisal.by_curve.values() for result in rivals]
    tables = [_list(measure, list(measure.figures))] if measure.baseline or measure.annual else []
    tables += [_list(own, appraisal.compared)] if several else []
    tables += [] if appraisal.burden else [_costs_and_benefits(own)]
    implied = _implied([result for result in results if len(result.curves) > 1])
    tables += [_lines(own, results), *(table for table in (implied, _periods(own, results)) if table.rows)]
    return tables + ([_ranking(own)] if several else [])


def _option(appraisal: Valuations, result: Valuation) -> str | None:
    return result.option if len(appraisal.by_option) > 1 else None


def _betas(measure: Measure, *results: Valuation) -> str | None:
    betas = sorted({beta for result in results for beta in result.betas})
    if not betas:
        return "n/a" if measure.has_betas else None
    return betas_text(betas)


def betas_text(betas: Sequence[float]) -> str:
    """Some ascending betas, or the range of many."""
    return (
        f"{betas[0]:g} to {betas[-1]:g}" if len(betas) > _MOST_ACROSS else ", ".join(f"{x:g}" for x in betas)
    )


def _rounded(error: float) -> float | None:
    return float(f"{error:.2g}") or None


def _caption(measure: Measure, results: Sequence[Valuation], remark: str, if_cut: str = "") -> str:
    cut = None if all(map(measure.is_whole, measure.figures)) else _CUT + if_cut
    is_unexplained = measure.has_betas and not all(result.betas for result in results)
    beta = "Beta n/a: the curve ignores risk." if is_unexplained else None
    return " ".join(filter(None, (cut, beta, remark)))


def _grid(measure: Measure, by_option: Mapping[str, Sequence[Valuation]], options_down: bool) -> Table:
    appraisal = measure.appraisal
    by_curve = {measure.curve_of(*results): results for results in zip(*by_option.values(), strict=True)}
    down, across = (by_option, by_curve) if options_down else (by_curve, by_option)
    rows: list[Sequence[Cell]] = []
    for name, results in down.items():
        figures = [measure.figures[result] for result in results]
        best: Cell
        if options_down:
            best = f"{sum(appraisal.rank[result] == 1 for result in results)} of {len(results)}"
        else:
            first = [
                each.option for each in appraisal.by_curve[results[0].curve] if appraisal.rank[each] == 1
            ]
            best = first[0] if len(first) == 1 else f"{len(first)} tie"
        error = _rounded(max(figure.standard_error for figure in figures))
        rows.append((name, _betas(measure, *results), *(figure.value for figure in figures), error, best))
        if any(figure.draws for figure in figures):
            ends = zip(("5%", "95%"), zip(*(figure.interval for figure in figures), strict=True), strict=True)
            rows += [(f"  {end} point", None, *values, None, None) for end, values in ends]
    columns = [
        _OPTION if options_down else _CURVE,
        _BETA,
        *(Column(f"value {at}", name, "money", measure.places) for at, name in enumerate(across)),
        Column("error", "Std error", "number"),
        Column("best", "Best under" if options_down else "Best"),
    ]
    errors = "Std error: the largest in the row." * any(row[-2] for row in rows)
    shown = [result for results in down.values() for result in results]
    return Table(
        "", columns, rows, _caption(measure, shown, errors, " The full table has the flows left out.")
    )


def _list(measure: Measure, results: Sequence[Valuation]) -> Table:
    """A row for each valuation."""
    appraisal = measure.appraisal

    def gain_of(result: Valuation) -> Increment | None:
        return appraisal.over_baseline(result) if measure.baseline else None

    def row(result: Valuation) -> Sequence[Cell]:
        figure = measure.figure(result)
        if measure.annual:
            more: Sequence[Cell] = (result.npv, None, None, None, None)
        elif gain := gain_of(result):
            more = (result.npv, None, None, None, gain.ratio)
        else:
            change = None if appraisal.lead in (None, result.curve) else appraisal.change(result)
            more = (None, change, result.equivalent_rate, result.bcr if result.pv_benefits else None, None)
        return (
            *(_option(appraisal, result), measure.curve_of(result), _betas(measure, result)),
            *(figure.value, _rounded(figure.standard_error), *figure.interval, *more),
            _option(appraisal, result) and appraisal.rank.get(result),
            None if result.complete else result.beyond_horizon,
        )

    columns = [
        *(_OPTION, _CURVE, _BETA),
        Column("value", measure.heading, "money"),
        Column("standard_error", "Std error", "number"),
        Column("low", "5%", "money"),
        Column("high", "95%", "money"),
        Column("npv", f"Own {Measure(appraisal).heading}", "money"),
        Column("change", "vs first", "change"),
        Column("equivalent_rate", "Flat rate", "rate"),
        Column("bcr", "BCR", "ratio"),
        Column("bcr_over_baseline", "BCR on baseline", "ratio"),
        Column("rank", "Rank", "whole"),
        Column("beyond_horizon", "Past horizon", "money"),
    ]
    if measure.annual:
        remark = (
            "Annual value: the level yearly amount, over the option's own years, with the same present value."
        )
    elif any(result.equivalent_rate is not None for result in results if not gain_of(result)):
        remark = "Flat rate: the one rate that gives the same value, if just one does."
    else:
        remark = ""
    rows = Lazy(lambda: map(row, results))
    return Table(f"{measure.title}, in full", columns, rows, _caption(measure, results, remark))


def _costs_and_benefits(own: Measure) -> Table:
    appraisal = own.appraisal
    columns = [
        *(_CURVE, _OPTION),
        Column("pv_costs", "PV costs", "money"),
        Column("pv_benefits", f"PV {benefits_of(appraisal)}", "money"),
        Column("bcr", "BCR", "ratio"),
        Column("incremental_bcr", "Incremental", "ratio"),
        Column("incremental_over", "over"),
        Column("equivalent_annual_value", "Annual value", "money"),
        Column("irr", "Internal rates", "rate"),
    ]

    def rows() -> Iterator[Sequence[Cell]]:
        for rivals in appraisal.by_curve.values():
            steps = increments(rivals)
            for result in sorted(rivals, key=lambda result: (result.pv_costs, -result.pv_benefits)):
                step = steps.get(result.option)
                yield (
                    *(own.curve_of(result), _option(appraisal, result)),
                    *(result.pv_costs, result.pv_benefits, result.bcr if result.pv_benefits else None),
                    *((step.ratio, step.over) if step else (None, None)),
                    *(result.equivalent_annual_value, result.irr),
                )

    caption = "Options are in cost order. " * (len(appraisal.by_option) > 1)
    caption += "Annual value: the level yearly amount, over the same years, with the same NPV."
    return Table("Costs and benefits", columns, Lazy(rows), caption)


def benefits_of(appraisal: Valuations) -> str:
    """What `pv_benefits` holds."""
    damaged = any("damage" in result.flows.roles for result in appraisal.results)
    return appraisal.burden or ("benefits less damages" if damaged else "benefits")


def _lines(own: Measure, results: Sequence[Valuation]) -> Table:
    appraisal = own.appraisal
    columns = [
        *(_CURVE, _OPTION),
        Column("line", "Line"),
        Column("role", "Role"),
        Column("own_curve", "Own curve"),
        Column("beta", "Beta", "whole"),
        Column("undiscounted", "Undiscounted", "money"),
        Column("present_value", "Present value", "money"),
        Column("switching_value", "Switching value", "change"),
    ]

    def switching(result: Valuation) -> Mapping[str, float | None]:
        two_sided = min(result.lines.values()) < 0 < max(result.lines.values())
        contested = result.option != appraisal.baseline and (two_sided or appraisal.baseline)
        return appraisal.switching_values(result) if contested else {}

    def rows() -> Iterator[Sequence[Cell]]:
        for result in results:
            flows, changes = result.flows, switching(result)
            labels, totals = (own.curve_of(result), _option(appraisal, result)), flows.amounts.sum(axis=1)
            lines = zip(flows.names, flows.roles, result.line_curves, totals.tolist(), strict=True)
            for name, role, curve, total in lines:
                other = curve.name if curve.name != result.scheme.curve.name else None
                beta = "by year" if isinstance(curve, BetaByYear) else curve.beta
                numbers = beta, total, result.lines[name], changes.get(name)
                yield *labels, name, appraisal.burden or role, other, *numbers

    target = "to the baseline's" if appraisal.baseline else "to zero"
    ranked = Measure(appraisal, annual=appraisal.ranks_by_annual_value)
    caption = f"Switching value: the change in that line alone that takes the {ranked.heading} {target}."
    caption *= any(change is not None for result in results for change in switching(result).values())
    return Table("Lines", columns, Lazy(rows), caption)


def _implied(results: Sequence[Valuation]) -> Table:
    """For projects whose lines differ in beta or curve: the factors are averaged, not the rates."""
    horizons = [1, 10, 30, 50, 100, 200, 400]
    rows = []
    for result in results:
        known = np.flatnonzero(~np.isnan(result.implied_rates))
        t = result.flows.since_base[known]
        for i in sorted({int(np.abs(t - horizon).argmin()) for horizon in horizons} if t.size else ()):
            rows.append((result.option, result.curve, round(t[i], 2), result.implied_rates[known[i]]))
    columns = [_OPTION, _CURVE, Column("t", "Year", "whole"), Column("spot_rate", "Spot rate", "rate")]
    caption = "The rate that turns that year's net flow into its present value."
    return Table("The rate that the whole project implies", columns, rows, caption)


def _periods(own: Measure, results: Sequence[Valuation]) -> Table:
    starts = (0, *(end + 1 for end in PERIOD_ENDS))
    names = [f"{start}-{end}" for start, end in zip(starts, PERIOD_ENDS, strict=False)] + [f"{starts[-1]}+"]
    rows, benefits = [], benefits_of(own.appraisal)
    for result in results:
        for role in ("cost", "benefit"):
            values = result.by_period(role)
            if values.sum():
                shares: list[Cell] = [*(values / values.sum()), *[None] * (len(names) - len(values))]
                labels = (own.curve_of(result), _option(own.appraisal, result))
                rows.append(
                    (*labels, "costs" if role == "cost" else benefits, result.duration(role), *shares)
                )
    columns = [_CURVE, _OPTION, Column("side", ""), Column("duration", "Duration", "ratio")]
    columns += [Column(name, name, "share") for name in names]
    caption = "Shares of present value by years from the base. Duration is their value-weighted average time."
    return Table("When the value comes", columns, rows, caption)


def _ranking(own: Measure) -> Table:
    rows = []
    for rivals in own.appraisal.by_curve.values():
        places: dict[int, list[str]] = {}
        for result in rivals:
            places.setdefault(own.appraisal.rank[result], []).append(result.option)
        rows.append((own.curve_of(*rivals), ", then ".join(" = ".join(places[n]) for n in sorted(places))))
    return Table("Ranking", [_CURVE, Column("ranking", "From best to worst")], rows)
