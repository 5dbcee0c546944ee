"""Tables of a project's own risk, and of what a rise in rates does to its value."""

from collections.abc import Sequence
from dataclasses import replace

from longrate.analysis.appraisal.rate_risk import KEY_MATURITIES, RateRisk
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.risk import Risk, Spread
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.curve import Quote
from longrate.core.formatting import Cell, money_places
from longrate.report.appraisal.leading_measure import Measure
from longrate.report.document import Column, Lazy, Table

_MOST_SHOWN = 5
_OPTION, _CURVE = Column("option", "Option"), Column("curve", "Curve")
_LABELS = _CURVE, _OPTION, Column("line", "Line")
_RateRows = Sequence[tuple[Sequence[Cell], float, RateRisk]]  # Labels, a present value, and its rate risk.
_PARALLEL = (
    "For a rise in every continuous spot rate; a basis point (bp) is 0.01%. Where flows in and out nearly "
    "cancel, the duration is large or blank: read the change instead."
)
_BY_MATURITY = (
    "The change in value for +1 bp at each maturity, in years from the base, fading to nothing at the next "
    "on either side. A row adds up to its change for +1 bp in every rate."
)
_BY_QUOTE = (
    "The change in value when a quote rises by a basis point (bp), which is 0.01%, and the curve is built "
    "again from the quotes. Hedge with these."
)
_NOT_REBUILT = "This moves the finished curve, with any part of it that no market quotes."
_INFLATION = "Inflation rises in every year after the base, within any cap, and the curve stays as it is."
_NOT_BETA = (
    "A project's own risk is not its beta: only flows that move with the whole economy change the "
    "discount rate."
)


def brief_risk(measure: Measure) -> list[Table]:
    """The best options under the leading curve; or with none, the best option under each."""
    appraisal = measure.appraisal
    if not appraisal.risk:
        return []
    if appraisal.lead is None:
        option = measure.options[0]
        return [_risk(measure, appraisal.by_option[option], f"Risk of {option}: {measure.name}", full=False)]
    best = [appraisal.by_option[option][0] for option in appraisal.ranking[:_MOST_SHOWN]]
    title = f"Risk under {measure.curve_of(*best)}: {measure.name}"
    if len(best) < len(appraisal.ranking):
        title += f", the best {len(best)} of {len(appraisal.ranking)} options"
    return [_risk(measure, best, title, full=False)]


def risk_tables(measure: Measure) -> list[Table]:
    """Every option under every curve: against the baseline if there is one, and on its own."""
    appraisal = measure.appraisal
    if not appraisal.risk:
        return []
    results = [result for rivals in appraisal.by_curve.values() for result in rivals]
    tables = []
    if measure.baseline:
        tables.append(_risk(measure, results, f"Risk against {measure.baseline}, in full", full=True))
    tables.append(_risk(replace(measure, baseline=None), results, "Risk of each option, in full", full=True))
    return tables


def _risk_cells(measure: Measure, result: Valuation, *, full: bool) -> dict[str, Cell]:
    """A row by the keys of its columns."""
    appraisal, risk = measure.appraisal, measure.appraisal.risk[result]
    cells: dict[str, Cell] = {}
    if full or not appraisal.lead:
        cells["curve"] = measure.curve_of(result)
    if len(appraisal.by_option) > 1:
        cells["chance_best"] = risk.chance_best
        if full or appraisal.lead:
            cells["option"] = result.option
    if spread := _spread(measure, risk):
        cells |= {"mean": spread.mean, "low": spread.low, "median": spread.median, "high": spread.high}
        cells["standard_error"] = float(f"{spread.standard_error:.2g}")
        if full:
            cells["sd"] = spread.sd
        if full and not measure.baseline and risk.cost_p90:
            cells |= {"cost_p50": risk.cost_p50, "cost_p90": risk.cost_p90}
        if measure.baseline or not appraisal.burden:
            cells["chance_negative"] = spread.chance_negative
    return cells


def _spread(measure: Measure, risk: Risk) -> Spread | None:
    """The spread of the figure that is measured. The baseline has none against itself."""
    return risk.over_baseline if measure.baseline else risk


def _risk(measure: Measure, results: Sequence[Valuation], title: str, *, full: bool) -> Table:
    appraisal = measure.appraisal
    records = [_risk_cells(measure, result, full=full) for result in results]
    places = money_places([cells.get(key) for cells in records for key in ("mean", "low", "high")])
    columns = [
        *(_CURVE, _OPTION),
        Column("mean", "Mean", "money", places),
        Column("standard_error", "Std error", "number"),
        Column("sd", "Std deviation", "money", places),
        Column("low", "5%", "money", places),
        Column("median", "Median", "money", places),
        Column("high", "95%", "money", places),
        Column("chance_negative", "Chance worse" if measure.baseline else "Chance negative", "share"),
        Column("chance_best", "Chance best", "share"),
        Column("cost_p50", "Cost, P50", "money"),
        Column("cost_p90", "Cost, P90", "money"),
    ]
    sampling = appraisal.basis.sampling
    caption = (
        f"{sampling.draws:,} draws of the uncertain scales (seed {sampling.seed}), with the curve held fixed."
    )
    risks = [appraisal.risk[result] for result in results]
    errors = [risk.chance_best_error for risk in risks]
    errors += [spread.chance_negative_error for risk in risks if (spread := _spread(measure, risk))]
    if any(errors):
        caption += f" Std error of a chance: up to {max(errors) * 100:.2g} points."
    rows = [[cells.get(column.key) for column in columns] for cells in records]
    return Table(title, columns, rows, f"{caption} {_NOT_BETA}").without_empty_columns()


def rate_risk_tables(appraisal: Valuations) -> list[Table]:
    """Options under every curve. A provision adds its key rates, and its lines under any leading curve."""
    own_value, several = Measure(appraisal), len(appraisal.by_option) > 1
    results = [result for rivals in appraisal.by_curve.values() for result in rivals]

    def labels(result: Valuation) -> tuple[Cell, ...]:
        return own_value.curve_of(result), result.option if several else None

    options = Lazy(lambda: [((*labels(x), None), x.npv, x.rate_risk) for x in results])
    lines = Lazy(
        lambda: [
            ((*labels(result), name), result.lines[name], risk)
            for result in results
            if appraisal.lead in (None, result.curve)
            for name, risk in result.line_rate_risks.items()
        ]
    )
    quoted = any(curve.quotes for result in results for curve in result.curves)
    tables = [_by_quote(options)] if quoted else []
    parallel = f"{_PARALLEL} {_NOT_REBUILT}" if quoted else _PARALLEL
    if appraisal.basis.index:
        parallel += f" {_INFLATION}"
    if not appraisal.is_provision:
        return [*tables, _parallel("Rate risk", options, parallel, with_convexity=False)]
    tables += [_parallel("Rate risk", options, parallel), _by_maturity("Key rates", options, _BY_MATURITY)]
    if any(len(result.flows.names) > 1 for result in results):
        tables += [_parallel("Rate risk by line", lines), _by_maturity("Key rates by line", lines)]
    return tables


def _by_quote(rate_rows: _RateRows) -> Table:
    """A row for all of an option's quotes, and then one for each."""

    def make_columns() -> list[Column]:
        changes = [abs(each.change) for _, _, risk in rate_rows for each in risk.quotes]
        change = Column("change", "Change for +1 bp", "money", max(money_places([max(changes)]) - 2, 0))
        return [*_LABELS, Column("quote", "Quote"), Column("rate", "Rate", "rate"), change]

    def make_rows() -> list[list[Cell]]:
        rows: list[list[Cell]] = []
        for names, _, risk in rate_rows:
            several_tables = len({each.quote.table for each in risk.quotes}) > 1
            if risk.quotes:
                rows.append([*names, "All together", None, risk.all_quotes])
            for quote, change in risk.quotes:
                name = _quote_name(quote) + (f", {quote.table}" if several_tables else "")
                rows.append([*names, name, quote.rate, change])
        return rows

    return Table("Rate risk by market quote", Lazy(make_columns), Lazy(make_rows), _BY_QUOTE)


def _quote_name(quote: Quote) -> str:
    maturity = f"{quote.t:.4g}-year" if quote.t >= 1 else f"{12 * quote.t:.3g}-month"
    return f"{maturity} {quote.kind}"


def _parallel(title: str, rate_rows: _RateRows, caption: str = "", *, with_convexity: bool = True) -> Table:
    columns = Lazy(
        lambda: [
            *_LABELS,
            Column("value", "Present value", "money"),
            Column("duration", "Duration", "ratio"),
            Column("convexity", "Convexity", "ratio"),
            Column("change", "Change for +1 bp", "money", _places(rate_rows)),
            Column("inflation", "For +1 bp of inflation", "money", _places(rate_rows)),
        ]
    )
    rows = Lazy(
        lambda: [
            (*names, value, x.duration, x.convexity if with_convexity else None, x.change, x.inflation)
            for names, value, x in rate_rows
        ]
    )
    return Table(title, columns, rows, caption)


def _by_maturity(title: str, rate_rows: _RateRows, caption: str = "") -> Table:
    def make_columns() -> list[Column]:
        keys, places = KEY_MATURITIES[: max(len(x.key_rates) for _, _, x in rate_rows)], _places(rate_rows)
        return [*_LABELS, *(Column(f"year {t}", str(t), "money", places) for t in keys)]

    def make_rows() -> list[list[Cell]]:
        rows: list[list[Cell]] = [[*names, *(key.change for key in x.key_rates)] for names, _, x in rate_rows]
        return [row + [0.0] * (len(columns) - len(row)) for row in rows]

    columns = Lazy(make_columns)
    return Table(title, columns, Lazy(make_rows), caption)


def _places(rate_rows: _RateRows) -> int:
    """Four figures of the largest change."""
    return max(money_places([max(abs(key.change) for _, _, x in rate_rows for key in x.key_rates)]) - 2, 0)
