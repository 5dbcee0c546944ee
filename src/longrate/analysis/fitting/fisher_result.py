"""A Fisher fit, laid out like the tables of Freeman et al. (2015)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from longrate.analysis.fitting.persistence import Persistence
from longrate.analysis.fitting.sample import spans
from longrate.analysis.fitting.simulated import RATE_AXIS, SimulatedFit
from longrate.core.arrays import Floats
from longrate.core.documents import Cell, Chart, Column, Document, Table, Trace, show
from longrate.models.fisher import Fisher
from longrate.numerics.econometrics.cointegration import Relation
from longrate.numerics.econometrics.diagnostics import Verdict
from longrate.numerics.econometrics.estimator_accuracy import Accuracy
from longrate.numerics.econometrics.stability import NAMES, Stability
from longrate.numerics.econometrics.triangular import FittedTriangular

LABELS = {"dols": "DOLS", "fmls": "FMLS", "ccr": "CCR", "aadl": "AADL", "johansen": "Johansen"}
ENTRIES = ("transition_11", "transition_12", "transition_21", "transition_22")

_BY_ESTIMATOR = [Column(name, label, "number") for name, label in LABELS.items()]


@dataclass(frozen=True, eq=False)
class Contests:
    """The estimators compared, on made-up samples and by their forecasts."""

    samples: int
    accuracy: Mapping[str, Accuracy]
    forecasts: Mapping[tuple[str, int], Mapping[str, float]]

    def fields(self) -> dict[str, Any]:
        return {
            "samples": self.samples,
            "accuracy": {name: asdict(each) for name, each in self.accuracy.items()},
            "mean_squared_forecast_errors": [
                {"scheme": scheme, "forecasts": count, **row}
                for (scheme, count), row in self.forecasts.items()
            ],
        }

    def tables(self) -> list[Table]:
        found = self.accuracy.values()
        accuracy = [
            ("Median bias", *(f"{each.median_bias:.3f}" for each in found)),
            ("Median absolute error", *(f"{each.median_error:.3f}" for each in found)),
            ("True slope rejected at 5%", *(show(each.false_rejections, "share") for each in found)),
        ]
        forecasts = [
            (f"{scheme.title()}, last {count} years", *(show(error**0.5, "rate") for error in row.values()))
            for (scheme, count), row in self.forecasts.items()
        ]
        columns = [Column("measure", ""), *_BY_ESTIMATOR]
        made_up = f"{self.samples} histories as long as the sample, drawn from the fitted model."
        refitted = "Root mean squared error, one year ahead. The relation and the VAR are refitted each year."
        tables = [
            Table("The slope's accuracy in made-up samples", columns, accuracy, made_up),
            Table("Forecasts of the nominal rate", columns, forecasts, refitted),
        ]
        return [table for table in tables if table.rows]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FisherFit(SimulatedFit):
    """`estimators` holds all five relations, and `systems` their VARs. The model is that of `estimator`."""

    model: Fisher
    nominal_rates: Floats
    inflation: Floats
    maturity: int
    estimator: str
    estimators: Mapping[str, Relation]
    systems: Mapping[str, FittedTriangular]
    persistence: Persistence
    cointegration: Verdict
    stability: Stability
    contests: Contests | None

    @property
    def _tests(self) -> dict[str, Verdict]:
        hansen = zip(NAMES, self.stability.statistics, self.stability.p_values, strict=True)
        return {
            "engle_granger": self.cointegration,
            **{name.lower(): Verdict(value, p, self.stability.specification) for name, value, p in hansen},
            "jarque_bera": self.systems[self.estimator].jarque_bera(),
        }

    def _fields(self) -> Mapping[str, Any]:
        estimators = {
            name: {
                "intercept": relation.coefficients[0],
                "intercept_error": relation.errors[0],
                "slope": relation.coefficients[1],
                "slope_error": relation.errors[1],
                "specification": relation.specification,
                "transition": self.systems[name].transition,
                "shock_covariance": self.systems[name].shock_covariance,
            }
            for name, relation in self.estimators.items()
        }
        return {
            **super()._fields(),
            "estimator": self.estimator,
            "estimators": estimators,
            "diagnostics": {
                **self.persistence.fields(),
                **{key: asdict(each) for key, each in self._tests.items()},
            },
            "comparison": self.contests and self.contests.fields(),
        }

    def document(self) -> Document:
        slope, (low, high) = self.estimates["slope"], self.model.bounds or (None, None)
        inflation = (
            "the same year's" if self.maturity == 1 else f"the average over the next {self.maturity} years"
        )
        return Document(
            "The Fisher-effect model (Freeman et al. 2015)",
            f"{self._answer()} By {LABELS[self.estimator]}, a point of inflation adds {slope.value:.2f} to "
            f"the nominal rate (90% interval {slope.low:.2f} to {slope.high:.2f}).",
            [
                f"Rates are continuously compounded. Sample: {spans(self.years)}; inflation is {inflation}.",
                f"The curve uses {LABELS[self.estimator]}, averages over the uncertainty of its "
                f"estimates, and keeps paths whose real rate stays from {show(low, 'rate')} to "
                f"{show(high, 'rate')}.",
            ],
            [
                self._estimators_table(),
                self._var_table(),
                self.persistence.unit_root_table(),
                self.persistence.table(),
                self._tests_table(),
                *(self.contests.tables() if self.contests else ()),
                self._curve_table(),
            ],
            [self._curve_chart(), *self._data_charts(), *self.persistence.charts()],
        )

    def _estimators_table(self) -> Table:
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
            for name, each in self.estimators.items()
        ]
        chosen = (f"{LABELS[name]}: {each.specification}." for name, each in self.estimators.items())
        return Table(
            "Nominal rate = intercept + slope x inflation", columns, rows, f"Lags by AIC. {' '.join(chosen)}"
        )

    def _var_table(self) -> Table:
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
        rows = list(zip(labels, *map(cells, self.systems.values()), strict=True))
        caption = (
            "u = A u(-1) + shocks, where u1 is the relation's error and u2 the change in inflation. Least "
            "squares with no constant; standard errors in brackets."
        )
        return Table("The VAR of the errors", [Column("entry", ""), *_BY_ESTIMATOR], rows, caption)

    def _tests_table(self) -> Table:
        tests = self._tests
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
            f"Engle-Granger: {self.cointegration.specification}. Hansen: {self.stability.specification}. "
            f"Jarque-Bera: {tests['jarque_bera'].specification}."
        )
        return Table("Tests of the relation", columns, rows, caption)

    def _data_charts(self) -> list[Chart]:
        years, y, x = self.years, self.nominal_rates, self.inflation
        relation = [
            Trace("Nominal rate", years, y),
            Trace("Inflation", years, x),
            Trace(
                "Intercept + slope x inflation", years, self.model.intercept + self.model.slope * x, "dashed"
            ),
        ]
        edges = zip(("Lower bound", "Upper bound"), self.model.bounds or (), strict=False)
        real = [Trace("Real rate", years, y - x)]
        real += [Trace(label, years[[0, -1]], [bound, bound], "dashed") for label, bound in edges]
        return [
            Chart("Data against model: the long-run relation", "Year", RATE_AXIS, relation, percent=True),
            Chart("The real rate, and the bounds on simulated paths", "Year", RATE_AXIS, real, percent=True),
        ]
