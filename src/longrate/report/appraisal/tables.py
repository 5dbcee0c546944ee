"""An appraisal's tables: one compact one, and those behind it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from longrate.analysis.appraisal.beta_by_year import BetaByYear
from longrate.analysis.appraisal.comparison import increments
from longrate.analysis.appraisal.measures import Measures
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import PERIOD_ENDS, Valuation
from longrate.core.formatting import Cell
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.document import CUT_FOOTNOTE, Column, Lazy, Table

_OPTION, _CURVE, _BETA = (
    Column("option", "Option"),
    Column("curve", "Curve"),
    Column("beta", "Beta", "number"),
)
_MOST_ACROSS, _MOST_DOWN = 5, 12


def main_table(measure: Measure) -> Table:
    """Curves down and options across, or the other way if that shows more. One of either makes a list."""
    appraisal = measure.appraisal
    curves, count = len(appraisal.by_curve), len(measure.options)
    is_crowded = count > _MOST_ACROSS
    options_down = curves == 1 or (is_crowded and curves <= _MOST_ACROSS)
    if options_down:  # In a grid, an interval takes two more rows.
        intervals = curves > 1 and any(figure.draws for figure in measure.figures.values())
        options = measure.options[: _MOST_ACROSS if intervals else _MOST_DOWN]
    else:  # Of many options, one fewer leaves room for their longer names.
        best = measure.options[: _MOST_ACROSS - 1] if is_crowded else measure.options
        options = [option for option in appraisal.by_option if option in best]
    by_option = {option: appraisal.by_option[option] for option in options}
    if len(appraisal.by_option) == 1:
        table = _list(measure, [*appraisal.of_workbooks.values(), *appraisal.compared])
    elif curves == 1:
        table = _list(measure, [result for results in by_option.values() for result in results])
    else:
        table = _grid(measure, by_option, options_down)
    title = (
        f"{measure.title} under {appraisal.results[0].curve}" if curves == 1 else f"{measure.title} by curve"
    )
    if len(options) < count:
        title += f": the best {len(options)} of {count} options"
    return replace(table, title=title)


def workbook_rate_tables(appraisal: Valuations) -> list[Table]:
    """Several options at their workbooks' rates, which may differ. A lone option's is in the main table."""
    if len(appraisal.by_option) == 1 or not appraisal.of_workbooks:
        return []
    own_value = Measure(appraisal)
    table = _list(own_value, list(appraisal.of_workbooks.values()))
    return [replace(table, title=f"{own_value.title} as the workbook discounts it")]


def supporting_tables(measure: Measure) -> list[Table]:
    """Each runs through the curves in their order, so a leading curve comes first."""
    appraisal = measure.appraisal
    own_value, several = Measure(appraisal), len(appraisal.by_option) > 1
    results = [result for rivals in appraisal.by_curve.values() for result in rivals]
    tables = []
    if measure.baseline or measure.annual:
        tables.append(_list(measure, list(measure.figures)))
    if several:
        tables.append(_list(own_value, appraisal.compared))
    if not appraisal.burden:
        tables.append(_costs_and_benefits(measure))
    if measure.baseline:
        tables.append(_lines_over_baseline(measure, [x for x in results if x.option != measure.baseline]))
    tables.append(_lines(own_value, results))
    implied = _implied_rates([result for result in results if len(result.curves) > 1])
    tables += [table for table in (implied, _periods(own_value, results)) if table.rows]
    if several:
        tables.append(_ranking(own_value))
    return tables


def _option(appraisal: Valuations, result: Valuation) -> str | None:
    return result.option if len(appraisal.by_option) > 1 else None


def _betas(measure: Measure, *results: Valuation) -> str | None:
    betas = sorted({beta for result in results for beta in result.betas})
    if not betas:
        return "n/a" if measure.has_betas else None
    return betas_text(betas)


def betas_text(betas: Sequence[float]) -> str:
    """Some ascending betas, or the range of many."""
    if len(betas) > _MOST_ACROSS:
        return f"{betas[0]:g} to {betas[-1]:g}"
    return ", ".join(f"{beta:g}" for beta in betas)


def _rounded(error: float) -> float | None:
    return float(f"{error:.2g}") or None


def _caption(measure: Measure, results: Sequence[Valuation], remark: str, if_cut: str = "") -> str:
    sentences = []
    if not all(map(measure.is_whole, measure.figures)):
        sentences.append(CUT_FOOTNOTE + if_cut)
    if measure.has_betas and not all(result.betas for result in results):
        sentences.append("Beta n/a: the curve ignores risk.")
    if remark:
        sentences.append(remark)
    return " ".join(sentences)


def _grid(measure: Measure, by_option: Mapping[str, Sequence[Valuation]], options_down: bool) -> Table:
    """A cell for each valuation: options down and curves across, or the other way."""
    by_curve = {measure.curve_of(*results): results for results in zip(*by_option.values(), strict=True)}
    down, across = (by_option, by_curve) if options_down else (by_curve, by_option)
    best_cell = _wins if options_down else _winner
    rows: list[Sequence[Cell]] = []
    for name, results in down.items():
        rows += _grid_rows(measure, name, results, best_cell(measure.appraisal, results))
    columns = [
        _OPTION if options_down else _CURVE,
        _BETA,
        *(Column(f"value {at}", name, "money", measure.places) for at, name in enumerate(across)),
        Column("error", "Std error", "number"),
        Column("best", "Best under" if options_down else "Best"),
    ]
    every = [result for results in down.values() for result in results]
    has_errors = any(measure.figures[result].standard_error for result in every)
    remark = "Std error: the largest in the row." if has_errors else ""
    return Table(
        "", columns, rows, _caption(measure, every, remark, " The full table has the flows left out.")
    )


def _grid_rows(measure: Measure, name: str, results: Sequence[Valuation], best: str) -> list[Sequence[Cell]]:
    """The row of values, and under it the ends of their intervals if they have any."""
    figures = [measure.figures[result] for result in results]
    error = _rounded(max(figure.standard_error for figure in figures))
    values = [figure.value for figure in figures]
    rows: list[Sequence[Cell]] = [(name, _betas(measure, *results), *values, error, best)]
    if any(figure.draws for figure in figures):
        lows, highs = zip(*(figure.interval for figure in figures), strict=True)
        rows += [("  5% point", None, *lows, None, None), ("  95% point", None, *highs, None, None)]
    return rows


def _wins(appraisal: Valuations, of_option: Sequence[Valuation]) -> str:
    """Under how many of the curves an option is best."""
    return f"{sum(appraisal.rank[result] == 1 for result in of_option)} of {len(of_option)}"


def _winner(appraisal: Valuations, of_curve: Sequence[Valuation]) -> str:
    """The best option under a curve, whether or not the table shows it."""
    best = [each.option for each in appraisal.by_curve[of_curve[0].curve] if appraisal.rank[each] == 1]
    return best[0] if len(best) == 1 else f"{len(best)} tie"


def _list(measure: Measure, results: Sequence[Valuation]) -> Table:
    """A row for each valuation."""
    appraisal = measure.appraisal

    def gain_of(result: Valuation) -> Measures | None:
        return appraisal.over_baseline(result) if measure.baseline else None

    def row(result: Valuation) -> Sequence[Cell]:
        figure, gain = measure.figure(result), gain_of(result)
        cells: dict[str, Cell] = {
            "option": _option(appraisal, result),
            "curve": measure.curve_of(result),
            "beta": _betas(measure, result),
            "value": figure.value,
            "standard_error": _rounded(figure.standard_error),
            "low": figure.interval[0],
            "high": figure.interval[1],
        }
        if measure.annual:
            cells["npv"] = result.npv
        elif gain:
            cells |= {"npv": result.npv, "bcr_over_baseline": gain.bcr}
        else:
            cells["equivalent_rate"] = result.equivalent_rate
            if appraisal.lead not in (None, result.curve):
                cells["change"] = appraisal.change(result)
            if result.pv_benefits and not appraisal.baseline:
                cells["bcr"] = result.bcr
        if len(appraisal.by_option) > 1:
            cells["rank"] = appraisal.rank.get(result)
        if not result.complete:
            cells["beyond_horizon"] = result.beyond_horizon
        return [cells.get(column.key) for column in columns]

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


def _costs_and_benefits(measure: Measure) -> Table:
    """With a baseline, each option's own costs and benefits are beside the measures of its difference."""
    appraisal = measure.appraisal
    own = "Own " if measure.baseline else ""
    columns = [
        *(_CURVE, _OPTION),
        Column("pv_costs", f"{own}PV costs", "money"),
        Column("pv_benefits", f"{own}PV {benefits_of(appraisal)}", "money"),
        Column("bcr", "BCR", "ratio"),
        Column("incremental_bcr", "Incremental", "ratio"),
        Column("incremental_over", "over"),
        Column("annual_value", "Annual value", "money"),
        Column("irr", "Internal rates", "rate"),
        Column("payback", "Payback (years)", "number"),
    ]

    def row(result: Valuation, step: Measures | None) -> Sequence[Cell]:
        measures = appraisal.measures[result]
        cells: dict[str, Cell] = {"curve": measure.curve_of(result), "option": _option(appraisal, result)}
        cells |= {"pv_costs": result.pv_costs, "pv_benefits": result.pv_benefits}
        if step and step.other:
            cells |= {"incremental_bcr": step.bcr, "incremental_over": step.other.option}
        if result.option != measure.baseline:
            cells["bcr"] = measures.bcr if measures.benefits else None
            cells |= {"annual_value": measures.annual_value, "irr": measures.irr, "payback": measures.payback}
        return [cells.get(column.key) for column in columns]

    def rows() -> Iterator[Sequence[Cell]]:
        for rivals in appraisal.by_curve.values():
            steps = increments(rivals)
            for result in sorted(rivals, key=lambda result: (result.pv_costs, -result.pv_benefits)):
                yield row(result, steps.get(result.option))

    caption = "Annual value: the level yearly amount, over the same years, with the same NPV."
    if measure.baseline:
        caption = (
            "The BCR, annual value, internal rates and payback are of the difference from "
            f"{measure.baseline}. {caption}"
        )
    if len(appraisal.by_option) > 1:
        caption = f"Options are in cost order. {caption}"
    return Table("Costs and benefits", columns, Lazy(rows), caption)


def benefits_of(appraisal: Valuations) -> str:
    """The words for what `pv_benefits` holds."""
    damaged = any("damage" in result.flows.roles for result in appraisal.results)
    return appraisal.burden or ("benefits less damages" if damaged else "benefits")


def _lines_over_baseline(measure: Measure, results: Sequence[Valuation]) -> Table:
    columns = [
        *(_CURVE, _OPTION),
        Column("line", "Line"),
        Column("undiscounted", "Undiscounted", "money"),
        Column("present_value", "Present value", "money"),
        Column("switching_value", "Switching value", "change"),
    ]

    def rows() -> Iterator[Sequence[Cell]]:
        for result in results:
            measures, sense = measure.appraisal.measures[result], result.flows.sense
            totals, changes = measures.undiscounted_lines, measures.switching_values
            for name, value in measures.lines.items():
                numbers = sense * totals[name], sense * value, changes[name]
                yield measure.curve_of(result), result.option, name, *numbers

    caption = (
        "A gain is positive. Switching value: the change in that line alone, in the option and the baseline "
        f"alike, that takes the {measure.heading} to zero."
    )
    return Table(f"Lines, against {measure.baseline}", columns, Lazy(rows), caption)


def _lines(own_value: Measure, results: Sequence[Valuation]) -> Table:
    appraisal = own_value.appraisal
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
        """An option has switching values against a baseline, or if its lines have both signs."""
        if result.option == appraisal.baseline:
            return {}
        has_both_signs = min(result.lines.values()) < 0 < max(result.lines.values())
        return appraisal.switching_values(result) if appraisal.baseline or has_both_signs else {}

    def rows() -> Iterator[Sequence[Cell]]:
        for result in results:
            flows, changes = result.flows, switching(result)
            labels, totals = (
                (own_value.curve_of(result), _option(appraisal, result)),
                flows.amounts.sum(axis=1),
            )
            lines = zip(flows.names, flows.roles, result.line_curves, totals.tolist(), strict=True)
            for name, role, curve, total in lines:
                other = curve.name if curve.name != result.scheme.curve.name else None
                beta = "by year" if isinstance(curve, BetaByYear) else curve.beta
                numbers = beta, total, result.lines[name], changes.get(name)
                yield *labels, name, appraisal.burden or role, other, *numbers

    target = "to the baseline's" if appraisal.baseline else "to zero"
    ranked = Measure(appraisal, annual=appraisal.ranks_by_annual_value)
    caption = ""
    if any(change is not None for result in results for change in switching(result).values()):
        caption = "Switching value: the change in that line of that option alone that takes the "
        caption += f"{ranked.heading} {target}."
    return Table("Lines", columns, Lazy(rows), caption)


def _implied_rates(results: Sequence[Valuation]) -> Table:
    """For projects whose lines differ in beta or curve: the factors are averaged, not the rates."""
    horizons = [1, 10, 30, 50, 100, 200, 400]
    rows = []
    for result in results:
        known = np.flatnonzero(~np.isnan(result.implied_rates))
        t = result.flows.since_base[known]
        if not t.size:
            continue
        for i in sorted({int(np.abs(t - horizon).argmin()) for horizon in horizons}):
            rows.append((result.option, result.curve, round(t[i], 2), result.implied_rates[known[i]]))
    columns = [_OPTION, _CURVE, Column("t", "Year", "whole"), Column("spot_rate", "Spot rate", "rate")]
    caption = "The rate that turns that year's net flow into its present value."
    return Table("The rate that the whole project implies", columns, rows, caption)


def _periods(own_value: Measure, results: Sequence[Valuation]) -> Table:
    starts = (0, *(end + 1 for end in PERIOD_ENDS))
    names = [f"{start}-{end}" for start, end in zip(starts, PERIOD_ENDS, strict=False)] + [f"{starts[-1]}+"]
    rows, benefits = [], benefits_of(own_value.appraisal)
    for result in results:
        for role in ("cost", "benefit"):
            values = result.by_period(role)
            if values.sum():
                shares: list[Cell] = [*(values / values.sum()), *[None] * (len(names) - len(values))]
                labels = (own_value.curve_of(result), _option(own_value.appraisal, result))
                rows.append(
                    (*labels, "costs" if role == "cost" else benefits, result.duration(role), *shares)
                )
    columns = [_CURVE, _OPTION, Column("side", ""), Column("duration", "Duration", "ratio")]
    columns += [Column(name, name, "share") for name in names]
    caption = "Shares of present value by years from the base. Duration is their value-weighted average time."
    return Table("When the value comes", columns, rows, caption)


def _ranking(own_value: Measure) -> Table:
    rows = []
    for rivals in own_value.appraisal.by_curve.values():
        places: dict[int, list[str]] = {}
        for result in rivals:
            places.setdefault(own_value.appraisal.rank[result], []).append(result.option)
        rows.append(
            (own_value.curve_of(*rivals), ", then ".join(" = ".join(places[n]) for n in sorted(places)))
        )
    return Table("Ranking", [_CURVE, Column("ranking", "From best to worst")], rows)
