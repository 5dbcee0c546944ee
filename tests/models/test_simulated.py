"""Each model against its own equations, written out plainly."""

import numpy as np
import pytest

import longrate
from tests.models.fisher_cases import BOUNDED, UNBOUNDED, assert_agrees, plain_mean

YEARS, PATHS = 90, 100_000
EVERY_YEAR = np.arange(1, YEARS + 1)
COVARIANCE = 0.06**2 * np.array([[1, -1.6, 0.6], [-1.6, 3.2, -1.6], [0.6, -1.6, 1]])


def fisher_log_discounts(model):
    """The rates are linear in the normal numbers, so each number's effect can be traced on its own."""
    count = 2 + 2 * model.years
    normals = np.eye(count)[1:]  # Column 0 is the path with no shock at all.
    shocks = np.linalg.cholesky(model.shock_covariance) @ normals[1:].reshape(model.years, 2, count)
    intercept = model.intercept + model.intercept_error * normals[0]
    u, x, rates = np.zeros((2, count)), np.full(count, model.start_inflation), []
    for year in range(model.years):
        if year == 0 and model.start is not None:
            u[0] = model.start - intercept - (model.slope - 1) * x
        else:
            u = np.array(model.transition) @ u + shocks[year]
            x = x + u[1]
        rates.append(intercept + model.slope * x + u[0] - x)
    sums = np.cumsum(rates, axis=0)
    return -sums[:, 0] + ((sums[:, 1:] - sums[:, :1]) ** 2).sum(axis=1) / 2


@pytest.mark.parametrize("start", [None, 0.04])
@pytest.mark.parametrize(
    "transition",
    [[[0.92, -0.464], [0.034, 0.486]], [[0.7, 0.3], [0, 0.7]], [[1, 0], [0, 0]], [[0.5, -0.7], [0.7, 0.5]]],
    ids=["estimated", "equal roots", "unit root", "complex roots"],
)
def test_the_exact_fisher_curve(start, transition):
    model = UNBOUNDED.replace(
        start=start, transition=transition, slope=0.8, intercept_error=0.01, years=YEARS
    )
    curve = model.curve()
    np.testing.assert_allclose(
        curve.log_discount(EVERY_YEAR), fisher_log_discounts(model), rtol=1e-9, atol=1e-12
    )
    assert curve.standard_error(YEARS) == 0 and curve.horizon == YEARS


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bounds": None}, "slope_error needs bounds"),
        ({"bounds": None, "slope_error": 0}, "transition_covariance needs bounds"),
        ({"bounds": [0.1, -0.04]}, "first must be below"),
        ({"bounds": [-4.15, 10]}, "would mean"),
        ({"start": 0.2}, "outside the bounds"),
        ({"intercept_error": 1.336}, "would mean"),
        ({"shock_covariance": [[1e-4, 0], [1e-5, 1e-4]]}, "symmetric"),
        ({"shock_covariance": [[1e-12, 1e-11], [1e-11, 1e-12]]}, "correlations between"),
        ({"shock_covariance": [[-1e-4, 0], [0, 1e-4]]}, "variances of 0 or more"),
        ({"transition": [[0.9, 0, 0], [0, 0.5, 0]]}, "transition"),
        ({"years": 0}, "years"),
        ({"years": True}, "whole number"),
    ],
)
def test_fisher_parameters_that_make_no_model(changes, message):
    with pytest.raises(longrate.ModelError, match=message):
        BOUNDED.replace(**changes)


def test_an_exact_curve_that_overflows():
    with pytest.raises(longrate.ModelError, match="overflows at year"):
        UNBOUNDED.replace(transition=[[3, 0], [0, 0]]).curve()


def autoregression(coefficients, first, volatility, random):
    values = [np.broadcast_to(first, coefficients.shape[1])] * 3
    for _ in range(YEARS - 1):
        expected = sum(c * past for c, past in zip(coefficients, values[:-4:-1], strict=True))
        values.append(expected + volatility * random.standard_normal(len(expected)))
    return np.array(values[2:])


def test_newell_pizer_mean_reverting():
    covariance, random = COVARIANCE + 1e-4 * np.eye(3), np.random.default_rng(1)
    model = longrate.NewellPizer(
        form="mean-reverting",
        coefficients=(1.88, -1.3, 0.4),
        coefficient_covariance=covariance.tolist(),
        volatility=0.06,
        mean=0.03,
        log_mean_error=0.3,
        start=0.05,
        years=YEARS,
    )
    draws = random.multivariate_normal(model.coefficients, covariance, PATHS)
    companions = np.concatenate([draws[:, None], np.broadcast_to(np.eye(3)[:2], (PATHS, 2, 3))], axis=1)
    draws = draws[np.abs(np.linalg.eigvals(companions)).max(axis=1) < 1]
    means = np.log(0.03) + 0.3 * random.standard_normal(len(draws))
    rates = np.exp(means + autoregression(draws.T, np.log(0.05) - means, 0.06, random))
    curve = model.simulate()
    assert_agrees(curve, EVERY_YEAR, *plain_mean(rates))
    assert curve.share_kept == pytest.approx(len(draws) / PATHS, abs=0.01) and curve.share_kept < 0.9


def test_newell_pizer_random_walk_keeps_its_expected_rate():
    model = longrate.NewellPizer(
        form="random-walk", coefficients=(1.92, -1.34, 0.42), volatility=0.04, start=0.04, years=YEARS
    )
    logs = autoregression(np.repeat([model.coefficients], PATHS, axis=0).T, 0, 0.04, np.random.default_rng(2))
    rates = 0.04 * np.exp(logs) / np.exp(logs).mean(axis=1, keepdims=True)
    assert_agrees(model.simulate(), EVERY_YEAR, *plain_mean(rates))


def test_state_space():
    model = longrate.StateSpace(
        intercept=0.5,
        volatility=0.1,
        persistence_memory=0.98,
        persistence_volatility=0.03,
        start=0.04,
        start_persistence=0.7,
        years=YEARS,
    )
    random, z, persistence = np.random.default_rng(3), [np.full(PATHS, np.log(4))], 0.7
    for _ in range(YEARS - 1):
        persistence = 0.98 * persistence + 0.03 * random.standard_normal(PATHS)
        z.append(0.5 + persistence * z[-1] + 0.1 * random.standard_normal(PATHS))
    assert_agrees(model.simulate(), EVERY_YEAR, *plain_mean(np.exp(np.minimum(z, 50)) / 100))


@pytest.mark.parametrize(("stay", "first"), [((0.95, 0.8), 0.3), ((1, 0), 0)])
def test_regime_switching(stay, first):
    intercept, c1, c2, volatility = np.array([[0.02, 0.3], [1.6, 1.2], [-0.65, -0.35], [0.02, 0.15]])
    regimes = [
        {
            "intercept": intercept[i],
            "coefficients": (c1[i], c2[i]),
            "volatility": volatility[i],
            "stay_probability": stay[i],
        }
        for i in (0, 1)
    ]
    model = longrate.RegimeSwitching(regimes=regimes, start=0.04, start_probability=first, years=YEARS)
    random, z = np.random.default_rng(5), [np.full(PATHS, np.log(4))] * 2
    regime = (random.random(PATHS) >= first).astype(int)
    for _ in range(YEARS - 1):
        regime = np.where(random.random(PATHS) < np.array(stay)[regime], regime, 1 - regime)
        noise = volatility[regime] * random.standard_normal(PATHS)
        z.append(intercept[regime] + c1[regime] * z[-1] + c2[regime] * z[-2] + noise)
    assert_agrees(model.simulate(), EVERY_YEAR, *plain_mean(np.exp(z[1:]) / 100))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"start": -0.01}, "start: must be greater than 0"),
        ({"mean": 0.04}, "no mean"),
        ({"coefficients": (1.9, -1.3, 0.3)}, "sum to 1"),
        ({"coefficients": (2.5, -1.5, 0)}, "not stable"),
        ({"form": "mean-reverting"}, "'mean' is missing"),
        ({"form": "mean-reverting", "mean": 0.04}, "not stable"),
    ],
)
def test_newell_pizer_parameters_that_make_no_model(changes, message):
    with pytest.raises(longrate.ModelError, match=message):
        longrate.load_model("newell-pizer-random-walk").replace(**changes)
