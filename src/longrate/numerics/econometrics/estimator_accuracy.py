"""The two comparisons of estimators in section 5.3 of Freeman et al. (2015), in a design of our own."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from statistics import NormalDist

import numpy as np

from longrate.core.arrays import Floats
from longrate.core.progress import Progress
from longrate.numerics.econometrics.cointegration import ESTIMATORS
from longrate.numerics.econometrics.diagnostics import FEWEST_OBSERVATIONS
from longrate.numerics.econometrics.triangular import TriangularSystem, fit_triangular

HOLDOUTS = (30, 50, 70, 90)


@dataclass(frozen=True)
class Accuracy:
    """How well an estimator finds the slope, over simulated samples."""

    median_bias: float
    median_error: float  # Medians, since the ratios behind AADL and Johansen's estimator have no moments.
    false_rejections: float  # How often a 5% t-test rejects the true slope.


def finite_sample_accuracy(
    truth: TriangularSystem, observations: int, samples: int, seed: int, progress: Progress | None = None
) -> Mapping[str, Accuracy]:
    """Run every estimator on the same histories drawn from `truth`."""
    results = np.empty((samples, len(ESTIMATORS), 2))
    histories = zip(*truth.sample(observations, samples, np.random.default_rng(seed)), strict=True)
    for i, (y, x) in enumerate(histories):
        relations = (estimator(y, x) for estimator in ESTIMATORS.values())
        results[i] = [(relation.coefficients[1] - truth.slope, relation.errors[1]) for relation in relations]
        if progress:
            progress((i + 1) / samples)
    return {
        name: Accuracy(
            float(np.median(miss)),
            float(np.median(abs(miss))),
            float(np.mean(abs(miss) > NormalDist().inv_cdf(0.975) * error)),
        )
        for name, (miss, error) in zip(ESTIMATORS, results.transpose(1, 2, 0), strict=True)
    }


def forecast_errors(y: Floats, x: Floats) -> Mapping[tuple[str, int], Mapping[str, float]]:
    """Mean squared errors of one-year forecasts of y, by scheme and number of forecasts, then estimator.

    Each forecast comes from the relation and the VAR fitted to earlier years only: all of them in the
    recursive scheme, and a window of fixed length in the rolling one.
    """

    @cache
    def misses(first: int, end: int) -> list[float]:
        past = y[first:end], x[first:end]
        fits = (fit_triangular(*past, *estimator(*past).coefficients) for estimator in ESTIMATORS.values())
        return [y[end] - fit.next_y(x[end - 1]) for fit in fits]

    table = {}
    for scheme in ("rolling", "recursive"):
        for holdout in (count for count in HOLDOUTS if len(y) - count >= FEWEST_OBSERVATIONS):
            window = len(y) - holdout
            rows = [misses(end - window if scheme == "rolling" else 0, end) for end in range(window, len(y))]
            table[scheme, holdout] = dict(zip(ESTIMATORS, np.square(rows).mean(axis=0).tolist(), strict=True))
    return table
