"""A Fisher fit: the five estimators, and the tests of Freeman et al. (2015)."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from longrate.analysis.fitting.persistence import Persistence
from longrate.analysis.fitting.simulated import SimulatedFit
from longrate.core.arrays import Floats
from longrate.core.curve import Curve
from longrate.models.fisher import Fisher
from longrate.numerics.econometrics.cointegration import CointegratingRelation
from longrate.numerics.econometrics.diagnostics import HypothesisTest
from longrate.numerics.econometrics.estimator_accuracy import Accuracy
from longrate.numerics.econometrics.stability import NAMES, Stability
from longrate.numerics.econometrics.triangular import FittedTriangular

LABELS = {"dols": "DOLS", "fmls": "FMLS", "ccr": "CCR", "aadl": "AADL", "johansen": "Johansen"}
ENTRIES = ("transition_11", "transition_12", "transition_21", "transition_22")


@dataclass(frozen=True, eq=False)
class EstimatorComparison:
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


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FisherFit(SimulatedFit):
    """`estimators` holds all five relations, and `systems` their VARs. The model is that of `estimator`.

    With `all_curves`, `models` holds the model of each estimator that could be simulated.
    """

    model: Fisher
    nominal_rates: Floats
    inflation: Floats
    maturity: int
    estimator: str
    estimators: Mapping[str, CointegratingRelation]
    systems: Mapping[str, FittedTriangular]
    persistence: Persistence
    cointegration: HypothesisTest
    stability: Stability
    comparison: EstimatorComparison | None
    models: Mapping[str, Fisher]

    @cached_property
    def curves(self) -> dict[str, Curve]:
        return {name: model.curve() for name, model in self.models.items()}

    @property
    def tests(self) -> dict[str, HypothesisTest]:
        hansen = zip(NAMES, self.stability.statistics, self.stability.p_values, strict=True)
        return {
            "engle_granger": self.cointegration,
            **{
                name.lower(): HypothesisTest(value, p, self.stability.specification)
                for name, value, p in hansen
            },
            "jarque_bera": self.systems[self.estimator].jarque_bera(),
        }

    def _curve_fields(self, estimator: str) -> dict[str, Any] | None:
        if (curve := self.curves.get(estimator)) is None:
            return None
        return {"compounding": "continuous", **self.at_milestones(curve)}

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
                "curve": self._curve_fields(name),
            }
            for name, relation in self.estimators.items()
        }
        return {
            **super()._fields(),
            "estimator": self.estimator,
            "estimators": estimators,
            "diagnostics": {
                **self.persistence.fields(),
                **{key: asdict(each) for key, each in self.tests.items()},
            },
            "comparison": None if self.comparison is None else self.comparison.fields(),
        }
