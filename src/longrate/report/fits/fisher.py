"""A Fisher fit, laid out like the tables of Freeman et al. (2015)."""

import numpy as np

from longrate.analysis.fitting.fisher_result import LABELS, EstimatorComparison, FisherFit
from longrate.analysis.fitting.sample import spans
from longrate.core.formatting import Cell, show
from longrate.numerics.econometrics.stability import NAMES
from longrate.numerics.econometrics.triangular import FittedTriangular
from longrate.report.document import Chart, Column, Document, Table, Trace
from longrate.report.fits.persistence import persistence_table, rolling_charts, unit_root_table
from longrate.report.fits.simulated import RATE_AXIS, answer, curve_chart, curve_table
from longrate.report.traces import forward_trace

_BY_ESTIMATOR = [Column(name, label, "number") for name, label in LABELS.items()]


def document(fit: FisherFit) -> Document:
    slope, (low, high) = fit.estimates["slope"], fit.model.bounds or (None, None)
    inflation = "the same year's" if fit.maturity == 1 else f"the average over the next {fit.maturity} years"
    return Document(
        "The Fisher-effect model (Freeman et al. 2015)",
        f"{answer(fit)} By {LABELS[fit.estimator]}, a point of inflation adds {slope.value:.2f} to "
        f"the nominal rate (90% interval {slope.low:.2f} to {slope.high:.2f}).",
        [
            f"Rates are continuously compounded. Sample: {spans(fit.years)}; inflation is {inflation}.",
            f"The curve uses {LABELS[fit.estimator]}, averages over the uncertainty of its "
            f"estimates, and keeps paths whose real rate stays from {show(low, 'rate')} to "
            f"{show(high, 'rate')}.",
        ],
        [
            _estimators_table(fit),
            _var_table(fit),
            unit_root_table(fit.persistence),
            persistence_table(fit.persistence),
            _tests_table(fit),
            *_comparison_tables(fit.comparison),
            curve_table(fit),
            *([_all_curves_table(fit)] if fit.curves else []),
        ],
        [
            *([_all_curves_chart(fit)] if fit.curves else []),
            curve_chart(fit),
            *_data_charts(fit),
            *rolling_charts(fit.persistence),
        ],
    )


def _estimators_table(fit: FisherFit) -> Table:
    columns = [
        Column("estimator", ""),
        Column("intercept", "Intercept", "rate"),
        Column("intercept_error", "s.e.", "rate"),
        Column("slope", "Slope", "number"),
        Column("slope_error", "s.e.", "number"),
    ]
    rows = [
        (
            LABELS[name],
            each.coefficients[0],
            each.errors[0],
            f"{each.coefficients[1]:.3f}",
            f"{each.errors[1]:.3f}",
        )
        for name, each in fit.estimators.items()
    ]
    chosen = (f"{LABELS[name]}: {each.specification}." for name, each in fit.estimators.items())
    return Table(
        "Nominal rate = intercept + slope x inflation", columns, rows, f"Lags by AIC. {' '.join(chosen)}"
    )


def _var_table(fit: FisherFit) -> Table:
    def cells(system: FittedTriangular) -> list[str]:
        errors, shocks = (
            np.sqrt(np.diag(system.transition_covariance)),
            np.sqrt(np.diag(system.shock_covariance)),
        )
        return [
            *(
                f"{value:.3f} ({error:.3f})"
                for value, error in zip(system.transition.ravel(), errors, strict=True)
            ),
            *(show(size, "rate") for size in shocks),
            f"{system.shock_covariance[0, 1] / shocks.prod():.3f}",
        ]

    labels = ("A11", "A12", "A21", "A22", "Shock 1, s.d.", "Shock 2, s.d.", "Correlation")
    rows = list(zip(labels, *map(cells, fit.systems.values()), strict=True))
    caption = (
        "u = A u(-1) + shocks, where u1 is the relation's error and u2 the change in inflation. Least "
        "squares with no constant; standard errors in brackets."
    )
    return Table("The VAR of the errors", [Column("entry", ""), *_BY_ESTIMATOR], rows, caption)


def _tests_table(fit: FisherFit) -> Table:
    tests = fit.tests
    labels = [
        ("Engle-Granger", "No cointegration"),
        *((f"Hansen's {name}", "The relation is constant") for name in NAMES),
        ("Jarque-Bera", "The shocks are normal"),
    ]
    rows: list[list[Cell]] = [
        [*label, f"{test.statistic:.3f}", f"{test.p_value:.3f}"]
        for label, test in zip(labels, tests.values(), strict=True)
    ]
    columns = [
        Column("test", ""),
        Column("null", "A small p rejects"),
        Column("statistic", "Statistic", "number"),
        Column("p_value", "p", "number"),
    ]
    caption = (
        f"Engle-Granger: {fit.cointegration.specification}. Hansen: {fit.stability.specification}. "
        f"Jarque-Bera: {tests['jarque_bera'].specification}."
    )
    return Table("Tests of the relation", columns, rows, caption)


def _all_curves_table(fit: FisherFit) -> Table:
    curves, last = fit.curves.values(), fit.model.years
    forwards = np.column_stack([fit.at_milestones(curve)["forward_rate"] for curve in curves])
    rows = [
        (f"Year {t:g}", *(show(rate, "rate") for rate in rates))
        for t, rates in zip(fit.milestones["t"], forwards, strict=True)
    ]
    rows.append(("Simulation error", *(show(curve.standard_error(last), "rate") for curve in curves)))
    kept = [model.simulated.share_kept for model in fit.models.values() if model.simulated]
    rows.append(("Paths kept", *(f"{100 * share:.3g}%" for share in kept)))
    columns = [Column("measure", ""), *(column for column in _BY_ESTIMATOR if column.key in fit.curves)]
    caption = (
        f"The curves share their start and their bounds. The error is that of the factor at year {last}. "
        "Where few paths are kept, the bounds shape the curve as much as the estimates do."
    )
    return Table("Forward rates by estimator", columns, rows, caption)


def _all_curves_chart(fit: FisherFit) -> Chart:
    """Figure 8."""
    traces = [
        forward_trace(curve, fit.model.years, "continuous", LABELS[name])
        for name, curve in fit.curves.items()
    ]
    return Chart("Forward rates by estimator", "Years ahead", RATE_AXIS, traces, percent=True)


def _data_charts(fit: FisherFit) -> list[Chart]:
    years, y, x = fit.years, fit.nominal_rates, fit.inflation
    relation = [
        Trace("Nominal rate", years, y),
        Trace("Inflation", years, x),
        Trace("Intercept + slope x inflation", years, fit.model.intercept + fit.model.slope * x, "dashed"),
    ]
    edges = zip(("Lower bound", "Upper bound"), fit.model.bounds or (), strict=False)
    real = [Trace("Real rate", years, y - x)]
    real += [Trace(label, years[[0, -1]], [bound, bound], "dashed") for label, bound in edges]
    return [
        Chart("Data against model: the long-run relation", "Year", RATE_AXIS, relation, percent=True),
        Chart("The real rate, and the bounds on simulated paths", "Year", RATE_AXIS, real, percent=True),
    ]


def _comparison_tables(comparison: EstimatorComparison | None) -> list[Table]:
    if comparison is None:
        return []
    by_estimator = comparison.accuracy.values()
    accuracy = [
        ("Median bias", *(f"{each.median_bias:.3f}" for each in by_estimator)),
        ("Median absolute error", *(f"{each.median_error:.3f}" for each in by_estimator)),
        ("True slope rejected at 5%", *(show(each.false_rejections, "share") for each in by_estimator)),
    ]
    forecasts = [
        (f"{scheme.title()}, last {count} years", *(show(error**0.5, "rate") for error in row.values()))
        for (scheme, count), row in comparison.forecasts.items()
    ]
    columns = [Column("measure", ""), *_BY_ESTIMATOR]
    made_up = f"{comparison.samples} histories as long as the sample, drawn from the fitted model."
    refitted = "Root mean squared error, one year ahead. The relation and the VAR are refitted each year."
    tables = [
        Table("The slope's accuracy in made-up samples", columns, accuracy, made_up),
        Table("Forecasts of the nominal rate", columns, forecasts, refitted),
    ]
    return [table for table in tables if table.rows]
