"""An appraisal as a reader meets it: the answer, then the tables behind it."""

from collections.abc import Sequence

import numpy as np

from longrate.analysis.appraisal.comparison import increments
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import PERIOD_ENDS, Valuation
from longrate.core.compounding import percent
from longrate.core.documents import Cell, Column, Document, LazyCharts, Table, show
from longrate.report.appraisal_charts import appraisal_charts, marked

_OPTION, _CURVE = Column("option", "Option"), Column("curve", "Curve")


def document(appraisal: Valuations) -> Document:
    first, *others = appraisal.by_curve.values()
    mixed = [result for result in appraisal.results if len(result.curves) > 1]
    tables = [_values(appraisal), _options(appraisal, first), _lines(appraisal, first), _implied(mixed)]
    appendix = [_periods(first), _ranking(appraisal)]
    for results in others:
        appendix += [_options(appraisal, results)] if len(results) > 1 else []
    appendix += [_lines_by_curve(appraisal)] if others else []
    return Document(
        appraisal.title
        or f"Present value of {', '.join(file.name for file in appraisal.inputs[:1]) or 'the cash flows'}",
        _answer(appraisal),
        _conventions(appraisal),
        [table for table in tables if table.rows],
        LazyCharts(lambda: appraisal_charts(appraisal)),
        [table for table in appendix if table.rows],
    )


def rows(appraisal: Valuations) -> Table:
    rows = [appraisal.summary(result) for result in appraisal.results]
    for row, result in zip(rows, appraisal.results, strict=True):
        row["beta"] = tuple(result.betas) if len(result.betas) > 1 else row["beta"]
    return Table("", [Column(key, key) for key in rows[0]], [list(row.values()) for row in rows])


def _conventions(appraisal: Valuations) -> list[str]:
    nominal = sorted({c.name for result in appraisal.results for c in result.curves if c.nominal})
    prices = f"Curves are real, except {', '.join(nominal)} (nominal)." if nominal else "Curves are real."
    unit = f" Amounts are in {appraisal.unit}." if appraisal.unit else ""
    lines = [
        appraisal.timeline.description,
        f"{prices} Rates have {appraisal.compounding} compounding.{unit}",
    ]
    if appraisal.inflation is not None:
        lines.append(
            f"Amounts are put in the base's prices at {percent(appraisal.inflation)} inflation a year."
        )
    return lines


def _answer(appraisal: Valuations) -> str:
    first = next(iter(appraisal.by_curve.values()))
    best = max(first, key=lambda result: result.npv)
    subject = (
        f"{best.option} has the highest net present value," if len(first) > 1 else "The net present value is"
    )
    answer = (
        f"{subject} {show(best.npv, 'money')}{f' ({appraisal.unit})' * bool(appraisal.unit)} under "
        f"{best.curve}"
    )
    if best.low is not None:
        answer += f" (90% interval {show(best.low, 'money')} to {show(best.high, 'money')})"
    if not best.complete:
        answer += f", without {show(best.beyond_horizon, 'money')} of undiscounted flows past its horizon"
    whole = sorted((r for r in appraisal.by_option[best.option] if r.complete), key=lambda r: r.npv)
    if len(whole) > 1:
        ends = (f"{show(result.npv, 'money')} ({result.curve})" for result in (whole[0], whole[-1]))
        answer += f". Across curves it runs from {' to '.join(ends)}"
    if len(first) > 1 and len(appraisal.by_curve) > 1:
        leaders = {
            name: max(results, key=lambda r: r.npv).option for name, results in appraisal.by_curve.items()
        }
        rivals = sorted(set(leaders.values()) - {best.option})
        count = sum(leader != best.option for leader in leaders.values())
        others = f"Under {count} of the {len(leaders)} curves, {' or '.join(rivals)} comes first instead"
        answer += f". {others if rivals else 'It comes first under every curve'}"
    return answer + "."


def _option_cell(appraisal: Valuations, result: Valuation) -> str | None:
    return result.option if len(appraisal.by_option) > 1 else None


def _values(appraisal: Valuations) -> Table:
    columns = [
        _OPTION,
        _CURVE,
        Column("beta", "Beta", "number"),
        Column("npv", "NPV", "money"),
        Column("standard_error", "Std error", "number"),
        Column("low", "5%", "money"),
        Column("high", "95%", "money"),
        Column("change", "vs first", "change"),
        Column("equivalent_rate", "Flat rate", "rate"),
        Column("bcr", "BCR", "ratio"),
        Column("rank", "Rank", "whole"),
        Column("beyond_horizon", "Past horizon", "money"),
    ]
    rows = [
        (
            _option_cell(appraisal, result),
            marked(result),
            ", ".join(f"{beta:g}" for beta in result.betas) or "n/a",
            result.npv,
            float(f"{result.standard_error:.2g}") or None,
            result.low,
            result.high,
            None if result is appraisal.by_option[result.option][0] else appraisal.change(result),
            result.equivalent_rate,
            result.bcr if result.pv_benefits else None,
            _option_cell(appraisal, result) and appraisal.rank[result],
            None if result.complete else result.beyond_horizon,
        )
        for result in appraisal.results
    ]
    caption = (
        "Flat rate: the one rate that gives the same value, if just one does. Beta n/a: "
        "the curve ignores risk."
    )
    if not all(result.complete for result in appraisal.results):
        caption = f"* Cut at the curve's horizon: not comparable with a whole value. {caption}"
    return Table("Net present value by curve", columns, rows, caption)


def _options(appraisal: Valuations, results: Sequence[Valuation]) -> Table:
    steps = increments(results)
    columns = [
        _OPTION,
        Column("pv_costs", "PV costs", "money"),
        Column("pv_benefits", "PV benefits", "money"),
        Column("bcr", "BCR", "ratio"),
        Column("incremental_bcr", "Incremental", "ratio"),
        Column("incremental_over", "over"),
        Column("npv_over_baseline", "NPV - baseline", "money"),
        Column("bcr_over_baseline", "BCR on baseline", "ratio"),
        Column("equivalent_annual_value", "Annual value", "money"),
        Column("irr", "Internal rates", "rate"),
    ]
    rows = []
    for result in sorted(results, key=lambda result: (result.pv_costs, -result.pv_benefits)):
        step, gain = steps.get(result.option), appraisal.over_baseline(result)
        rows.append(
            (
                _option_cell(appraisal, result),
                *(result.pv_costs, result.pv_benefits, result.bcr if result.pv_benefits else None),
                *((step.ratio, step.over) if step else (None, None)),
                *((gain.npv, gain.ratio) if gain else (None, None)),
                *(result.equivalent_annual_value, result.irr),
            )
        )
    title = f"Costs and benefits under {_under(results)}{', in cost order' * (len(results) > 1)}"
    caption = "Annual value: the level yearly amount, over the same years, with the same NPV."
    return Table(
        title, columns, rows, caption + f" Baseline: {appraisal.baseline}." * bool(appraisal.baseline)
    )


def _lines(appraisal: Valuations, results: Sequence[Valuation]) -> Table:
    columns = [
        _OPTION,
        Column("line", "Line"),
        Column("role", "Role"),
        _CURVE,
        Column("beta", "Beta", "whole"),
        Column("undiscounted", "Undiscounted", "money"),
        Column("present_value", "Present value", "money"),
        Column("switching_value", "Switching value", "change"),
    ]
    rows = []
    for result in results:
        flows, switching = result.flows, appraisal.switching_values(result)
        two_sided = min(result.lines.values()) < 0 < max(result.lines.values())
        contested = result.option != appraisal.baseline and (two_sided or appraisal.baseline)
        for name, role, curve, total in zip(
            flows.names, flows.roles, result.line_curves, flows.amounts.sum(axis=1).tolist(), strict=True
        ):
            own = curve.name if curve.name != result.scheme.curve.name else None
            change = switching[name] if contested else None
            rows.append(
                (
                    _option_cell(appraisal, result),
                    name,
                    role,
                    own,
                    curve.beta,
                    total,
                    result.lines[name],
                    change,
                )
            )
    target = "to the baseline's" if appraisal.baseline else "to zero"
    caption = f"Switching value: the change in that line alone that takes the NPV {target}."
    return Table(
        f"Lines under {_under(results)}", columns, rows, caption * any(row[-1] is not None for row in rows)
    )


def _lines_by_curve(appraisal: Valuations) -> Table:
    rows = [
        (
            _option_cell(appraisal, result),
            marked(result),
            name,
            value,
            appraisal.switching_values(result)[name],
        )
        for result in appraisal.results
        if len(result.lines) <= 50
        for name, value in result.lines.items()
    ]
    columns = [
        Column("present_value", "Present value", "money"),
        Column("switching", "Switching value", "change"),
    ]
    return Table("Lines under every curve", [_OPTION, _CURVE, Column("line", "Line"), *columns], rows)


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


def _periods(results: Sequence[Valuation]) -> Table:
    starts = (0, *(end + 1 for end in PERIOD_ENDS))
    names = [f"{start}-{end}" for start, end in zip(starts, PERIOD_ENDS, strict=False)] + [f"{starts[-1]}+"]
    rows = []
    for result in results:
        for role in ("cost", "benefit"):
            values = result.by_period(role)
            if values.sum():
                shares: list[Cell] = [*(values / values.sum()), *[None] * (len(names) - len(values))]
                rows.append((result.option, f"{role}s", result.duration(role), *shares))
    columns = [_OPTION, Column("side", ""), Column("duration", "Duration", "ratio")]
    columns += [Column(name, name, "share") for name in names]
    caption = "Shares of present value by years from the base. Duration is their value-weighted average time."
    return Table(f"When the value comes, under {_under(results)}", columns, rows, caption)


def _ranking(appraisal: Valuations) -> Table:
    rows = [
        (_under(results), " > ".join(result.option for result in sorted(results, key=lambda r: -r.npv)))
        for results in appraisal.by_curve.values()
        if len(results) > 1
    ]
    return Table("Ranking under each curve", [_CURVE, Column("ranking", "From best to worst")], rows)


def _under(results: Sequence[Valuation]) -> str:
    return marked(min(results, key=lambda result: result.complete))
