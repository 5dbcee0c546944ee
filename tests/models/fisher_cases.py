"""Models and made-up data that several of these tests use."""

import json
from pathlib import Path

import numpy as np

import longrate

REFERENCE = json.loads((Path(__file__).parents[1] / "reference" / "fisher.json").read_text())
BOUNDED = longrate.load_model(REFERENCE["model"])
UNBOUNDED = BOUNDED.replace(
    bounds=None, slope=1, slope_error=0, transition_covariance=None, intercept_error=0
)


def assert_agrees(curve, years, expected, errors=0.0):
    """Within four standard errors of the difference, which must be small enough to mean something."""
    allowed = 4 * np.hypot(curve.standard_error(years), errors)
    assert (np.abs(curve.log_discount(years) - expected) <= allowed + 1e-6).all(), curve.log_discount(years)
    assert allowed.min() < 0.01


def plain_mean(rates):
    """ln D by year from 1, and its standard error, from an array of rates by year and path."""
    factors = np.exp(-np.cumsum(rates, axis=0))
    mean = factors.mean(axis=1)
    return np.log(mean), factors.std(axis=1) / mean / np.sqrt(factors.shape[1])


def triangular_history(count, seed, *, slope=0.8, persistence=0.6, correlation=-0.6):
    """y = 3% + slope x + u1, where x is a random walk whose steps are correlated with u1's shocks."""
    random = np.random.default_rng(seed)
    shocks = 0.004 * random.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], count + 50)
    u = np.zeros_like(shocks)
    for t in range(1, len(u)):
        u[t] = [persistence * u[t - 1, 0] - 0.2 * u[t - 1, 1], 0.3 * u[t - 1, 1]] + shocks[t]
    x = 0.02 + u[50:, 1].cumsum()
    return 0.03 + slope * x + u[50:, 0], x
