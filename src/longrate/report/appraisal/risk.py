"""Tables of a project's own risk, and of what a rise in rates does to its value."""

from collections.abc import Sequence
from dataclasses import replace

from longrate.analysis.appraisal.rate_risk import KEY_MATURITIES, RateRisk
from longrate.analysis.appraisal.result import Valuations
from longrate.analysis.appraisal.valuation import Valuation
from longrate.core.formatting import Cell, money_places
from longrate.report.appraisal.measure import Measure
from longrate.report.document import Column, Lazy, Table

_MOST_SHOWN = 5
_OPTION, _CURVE = Column("option", "Option"), Column("curve", "Curve")
_LABELS = _CURVE, _OPTION, Column("line", "Line")
_RateRows = Sequence[tuple[Sequence[Cell], float, RateRisk]]  # Labels, a present value, and its rate risk.
_PARALLEL = (
    "For a rise in every continuous spot rate; a basis point (bp) is 0.01%. Where flows in and out nearly "
    "cancel, duration and convexity are large or blank: read the change instead."
)
_BY_MATURITY = (
    "The change in value for +1 bp at each maturity, in years from the base, fading to nothing at the next "
    "on either side. A row adds up to its change for +1 bp in every rate."
)
NOT_BETA = (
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
    shown = [appraisal.by_option[option][0] for option in appraisal.ranking[:_MOST_SHOWN]]
    title = f"Risk under {measure.curve_of(*shown)}: {measure.name}"
    title += f", the best {len(shown)} of {len(appraisal.ranking)} options" * (
        len(shown) < len(appraisal.ranking)
    )
    return [_risk(measure, shown, title, full=False)]


def risk_tables(measure: Measure) -> list[Table]:
    """Every option under every curve: against the baseline if there is one, and on its own."""
    appraisal = measure.appraisal
    results = [result for rivals in appraisal.by_curve.values() for result in rivals]
    measures = dict.fromkeys((measure.baseline, None)) if appraisal.risk else ()
    return [
        _risk(
            each,
            results,
            f"Risk {f'against {each.baseline}' if each.baseline else 'of each option'}, in full",
            full=True,
        )
        for each in (replace(measure, baseline=baseline) for baseline in measures)
    ]


def _risk(measure: Measure, results: Sequence[Valuation], title: str, *, full: bool) -> Table:
    appraisal, several = measure.appraisal, len(measure.appraisal.by_option) > 1
    rows: list[list[Cell]] = []
    errors = [0.0]
    for result in results:
        risk = appraisal.risk[result]
        spread = risk.over_baseline if measure.baseline else risk
        figures: list[Cell] = [None] * 7
        if spread:
            error = float(f"{spread.standard_error:.2g}")
            figures = [
                spread.mean,
                error,
                spread.sd if full else None,
                spread.low,
                spread.median,
                spread.high,
            ]
            figures.append(spread.chance_negative if measure.baseline or not appraisal.burden else None)
        labels = [
            measure.curve_of(result) if full or not appraisal.lead else None,
            result.option if several and (full or appraisal.lead) else None,
        ]
        rows.append([*labels, *figures, risk.chance_best if several else None])
        errors += [risk.chance_best_error, spread.chance_negative_error if spread else 0.0]
    places = money_places([row[at] for row in rows for at in (2, 5, 7)])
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
    ]
    sampling = appraisal.basis.sampling
    caption = (
        f"{sampling.draws:,} draws of the uncertain scales (seed {sampling.seed}), with the curve held fixed."
    )
    caption += f" Std error of a chance: up to {max(errors) * 100:.2g} points." * any(errors)
    return Table(title, columns, rows, f"{caption} {NOT_BETA}").without_empty_columns()


def rate_risk_tables(appraisal: Valuations) -> list[Table]:
    """Options under every curve, and lines under the leading one if there is one."""
    own, several = Measure(appraisal), len(appraisal.by_option) > 1
    results = [result for rivals in appraisal.by_curve.values() for result in rivals]

    def labels(result: Valuation) -> tuple[Cell, ...]:
        return own.curve_of(result), result.option if several else None

    options = Lazy(lambda: [((*labels(x), None), x.npv, x.rate_risk) for x in results])
    lines = Lazy(
        lambda: [
            ((*labels(result), name), result.lines[name], risk)
            for result in results
            if appraisal.lead in (None, result.curve)
            for name, risk in result.line_rate_risks.items()
        ]
    )
    tables = [_parallel("Rate risk", options, _PARALLEL), _by_maturity("Key rates", options, _BY_MATURITY)]
    if any(len(result.flows.names) > 1 for result in results):
        tables += [_parallel("Rate risk by line", lines), _by_maturity("Key rates by line", lines)]
    return tables


def _parallel(title: str, found: _RateRows, caption: str = "") -> Table:
    columns = Lazy(
        lambda: [
            *_LABELS,
            Column("value", "Present value", "money"),
            Column("duration", "Duration", "ratio"),
            Column("convexity", "Convexity", "ratio"),
            Column("change", "Change for +1 bp", "money", _places(found)),
        ]
    )
    rows = Lazy(lambda: [(*names, value, x.duration, x.convexity, x.change) for names, value, x in found])
    return Table(title, columns, rows, caption)


def _by_maturity(title: str, found: _RateRows, caption: str = "") -> Table:
    def make_columns() -> list[Column]:
        keys, places = KEY_MATURITIES[: max(len(x.key_rates) for _, _, x in found)], _places(found)
        return [*_LABELS, *(Column(f"year {t}", str(t), "money", places) for t in keys)]

    def make_rows() -> list[list[Cell]]:
        rows: list[list[Cell]] = [[*names, *(key.change for key in x.key_rates)] for names, _, x in found]
        return [row + [0.0] * (len(columns) - len(row)) for row in rows]

    columns = Lazy(make_columns)
    return Table(title, columns, Lazy(make_rows), caption)


def _places(found: _RateRows) -> int:
    """Four figures of the largest change."""
    return max(money_places([max(abs(key.change) for _, _, x in found for key in x.key_rates)]) - 2, 0)
