"""The estimators and tests, against published results, other libraries, and data whose truth is known."""

import json

import numpy as np
import pytest
import statsmodels.api as sm
from arch.covariance.kernel import Bartlett, QuadraticSpectral
from arch.covariance.var import PreWhitenedRecolored
from arch.unitroot import ADF
from arch.unitroot.cointegration import CanonicalCointegratingReg, DynamicOLS, FullyModifiedOLS
from statsmodels.datasets import danish_data

import longrate
from longrate.numerics.econometrics import (
    cointegration,
    diagnostics,
    estimator_accuracy,
    likelihoods,
    log_rates,
    regression,
    stability,
)
from longrate.numerics.econometrics.long_run import Kernel, long_run_covariance
from longrate.numerics.econometrics.triangular import TriangularSystem, fit_triangular
from tests.models.fisher_cases import triangular_history

Y, X = triangular_history(200, seed=0)
SYSTEM = TriangularSystem(
    0.03, 0.8, np.array([[0.6, -0.3], [0.1, 0.4]]), np.array([[2e-5, -1e-5], [-1e-5, 2e-5]])
)


@pytest.fixture(scope="module")
def eviews(data):
    values = np.loadtxt(data / "published" / "arch_trivariate_SIMULATED.csv", delimiter=",", skiprows=1)
    return values[:, 0], values[:, 1:], json.loads((data / "published" / "eviews_results.json").read_text())


def assert_prints_as(relation, terms):
    """EViews prints seven figures, or six decimal places."""
    ours = np.column_stack([relation.coefficients, relation.errors])
    np.testing.assert_allclose(ours, np.array(terms)[:, :2], rtol=5e-7, atol=5e-7)


@pytest.mark.parametrize(
    ("name", "estimator"),
    [("fmols", cointegration.fully_modified_ols), ("ccr", cointegration.canonical_regression)],
)
def test_kernel_estimators_match_eviews(eviews, name, estimator):
    y, x, results = eviews
    case = next(case for case in results[name] if case["trend"] == case["x_trend"] == "c")
    assert_prints_as(estimator(y, x, Kernel("Bartlett", 6, 0)), [case["C"], case["Y2"], case["Y3"]])


def test_dynamic_ols_matches_eviews(eviews):
    y, x, results = eviews
    for case in results["dols"]:
        relation = cointegration.dynamic_ols(y, x, (case["lags"], case["leads"]), Kernel("Bartlett", 1, 0))
        assert_prints_as(relation, np.roll(case["terms"], 1, axis=0))


def test_johansen_matches_his_danish_results(data):
    beta = json.loads((data / "published" / "johansen_danish_results.json").read_text())["beta"]
    levels = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]].to_numpy()
    relation = cointegration.johansen(levels[:, 0], levels[:, 1:], order=2, seasons=4)
    np.testing.assert_allclose(relation.coefficients, -np.roll(beta[1:], 1), atol=1e-6)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (cointegration.fully_modified_ols, FullyModifiedOLS),
        (cointegration.canonical_regression, CanonicalCointegratingReg),
    ],
)
def test_kernel_estimators_match_arch_with_an_automatic_bandwidth(ours, theirs):
    expected = theirs(Y, X[:, None]).fit(kernel="quadratic-spectral", force_int=False, df_adjust=True)
    relation = ours(Y, X, Kernel(whitening=0))
    np.testing.assert_allclose(relation.coefficients, expected.params.iloc[::-1], rtol=1e-8)
    np.testing.assert_allclose(relation.errors, expected.std_errors.iloc[::-1], rtol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_lags_are_chosen_as_the_libraries_choose_them(seed):
    y, x = triangular_history(150, seed)
    expected = DynamicOLS(y, x[:, None], max_lag=5, max_lead=5, method="aic").fit(df_adjust=True)
    relation = cointegration.dynamic_ols(y, x)
    assert relation.specification.startswith(f"lags {expected.lags}, leads {expected.leads};")
    np.testing.assert_allclose(relation.errors, expected.std_errors.iloc[::-1], rtol=1e-8)
    levels = np.column_stack([y, x])
    assert regression.var_order(levels, 6, constant=True) == sm.tsa.VAR(levels).select_order(6).aic


@pytest.mark.parametrize("seed", range(3))
def test_bewleys_form_gives_the_long_run_multiplier_of_the_levels_regression(seed):
    y, x = triangular_history(200, seed, persistence=0.85)
    relation = cointegration.augmented_adl(y, x)
    y_lags, lags, leads = (int(part.split()[-1]) for part in relation.specification.split(";")[0].split(","))
    rows = np.arange(max(y_lags, lags), len(y) - leads)
    columns = [y[rows - lag] for lag in range(1, y_lags + 1)] + [
        x[rows - lag] for lag in range(-leads, lags + 1)
    ]
    fit = sm.OLS(y[rows], sm.add_constant(np.column_stack(columns))).fit()
    pull = 1 - fit.params[1 : y_lags + 1].sum()
    slope = fit.params[y_lags + 1 :].sum() / pull
    gradient = np.array([0, *[slope] * y_lags, *[1] * (lags + leads + 1)]) / pull
    assert relation.coefficients == pytest.approx([fit.params[0] / pull, slope])
    assert relation.errors[1] == pytest.approx(np.sqrt(gradient @ fit.cov_params() @ gradient))


@pytest.mark.parametrize("bandwidth", ["Newey-West", "Andrews", 0, 3.5])
@pytest.mark.parametrize(
    ("shape", "theirs"), [("Bartlett", Bartlett), ("quadratic-spectral", QuadraticSpectral)]
)
def test_kernels_and_bandwidths_match_arch(shape, theirs, bandwidth):
    rule = {"bandwidth_method" if isinstance(bandwidth, str) else "bandwidth": bandwidth}
    noise = np.random.default_rng(0).normal(size=(41, 2))
    for u in (np.column_stack([(Y - X)[1:], np.diff(X)]), Y[:, None], noise, np.diff(noise, axis=0)):
        weights = theirs(u, center=False, **rule).kernel_weights[: len(u)]
        expected = sum(weight * u[lag:].T @ u[: len(u) - lag] for lag, weight in enumerate(weights)) / len(u)
        np.testing.assert_allclose(long_run_covariance(u, Kernel(shape, bandwidth, 0)).one_sided, expected)


@pytest.mark.parametrize("order", [1, 2])
def test_prewhitening(order):
    u = np.column_stack([(Y - 0.03 - 0.8 * X)[1:], np.diff(X)])
    theirs = PreWhitenedRecolored(u, lags=order, kernel="quadratic-spectral", center=False, df_adjust=order)
    np.testing.assert_allclose(long_run_covariance(u, Kernel(whitening=order)).two_sided, theirs.cov.long_run)

    y, x = (values[0] for values in SYSTEM.sample(4000, 1, np.random.default_rng(1)))
    found = long_run_covariance(
        np.column_stack([(y - 0.03 - 0.8 * x)[1:], np.diff(x)]), Kernel(whitening=order)
    )
    truth = np.linalg.solve(np.eye(2) - SYSTEM.transition, found.short)  # The sum of A^j Var u.
    np.testing.assert_allclose(found.one_sided, truth, atol=0.06 * np.abs(truth).max())
    assert np.abs(truth - truth.T).max() > 0.18 * np.abs(truth).max()  # So a transpose would be caught.


def test_a_unit_root_in_the_filter_is_held_back():
    walks = np.random.default_rng(2).normal(size=(2000, 2)).cumsum(axis=0)
    found = long_run_covariance(walks, Kernel())
    assert "held to 0.97" in found.specification and (np.linalg.eigvalsh(found.two_sided) > 0).all()


@pytest.mark.study
@pytest.mark.parametrize("name", cointegration.ESTIMATORS)
def test_estimators_recover_the_truth_with_honest_errors(name):
    histories = [triangular_history(500, seed, slope=0.5) for seed in range(120)]
    relations = [cointegration.ESTIMATORS[name](y, x) for y, x in histories]
    misses = np.array([relation.coefficients for relation in relations]) - [0.03, 0.5]
    scores = misses / [relation.errors for relation in relations]
    plain = np.median([np.polyfit(x, y, 1)[0] for y, x in histories]) - 0.5
    assert abs(np.median(misses[:, 1])) < abs(plain) / 3
    assert (abs(scores.mean(axis=0)) < 0.5).all() and (abs(scores.std(axis=0) - 1) < 0.3).all()


def test_hansens_statistics_follow_their_definition():
    fit = cointegration.fully_modified_ols(Y, X, Kernel(bandwidth="Andrews", whitening=1))
    sums, moments = (
        fit.scores.cumsum(axis=0),
        np.einsum("ti,tj->tij", fit.regressors, fit.regressors).cumsum(0),
    )
    np.testing.assert_allclose(sums[-1], 0, atol=1e-12)
    whole, count = np.linalg.inv(moments[-1]), len(sums)
    middle = zip(sums[29:169], moments[29:169], strict=True)
    f = np.array([s @ np.linalg.solve(m - m @ whole @ m, s) for s, m in middle]) / fit.variance
    lc = np.einsum("ti,ij,tj", sums, whole, sums) / (count * fit.variance)
    assert stability.stability_tests(Y, X).statistics == pytest.approx([lc, f.mean(), f.max()])


def test_hansens_tests_have_their_size():
    p = np.array([stability.stability_tests(*triangular_history(400, seed)).p_values for seed in range(500)])
    for level, low, high in ((0.05, 0.02, 0.08), (0.2, 0.14, 0.26)):
        assert (low <= (p < level).mean(axis=0)).all() and ((p < level).mean(axis=0) <= high).all()


def test_hansens_tests_find_a_break():
    p = []
    for seed in range(60):
        y, x = triangular_history(400, seed, persistence=0.3)
        p.append(stability.stability_tests(y + np.where(np.arange(400) > 200, 0.008, 0), x).p_values)
    assert ((np.array(p) < 0.05).mean(axis=0) > 0.7).all()


@pytest.mark.parametrize("trend", [False, True])
def test_dickey_fuller_matches_arch(trend):
    ours = diagnostics.dickey_fuller(Y - X, trend=trend)
    theirs = ADF(Y - X, lags=3, trend="ct" if trend else "c")
    assert ours.statistic == pytest.approx(theirs.stat)
    assert ours.p_value == pytest.approx(theirs.pvalue, abs=1e-4)  # arch simulated MacKinnon's tables again.
    assert ours.persistence == pytest.approx(1 + theirs.regression.params.iloc[0])


def test_a_pegged_rate_has_no_unit_root_test():
    rates = np.concatenate([np.full(55, 0.05), Y[:20]])
    tests = diagnostics.rolling_dickey_fuller(rates, 50)
    assert len(tests) == 26 and tests[0] is None and tests[-1] is not None


@pytest.mark.parametrize("trend", [False, True])
@pytest.mark.parametrize(
    "values",
    [Y[:11], np.zeros(50), 0.01 * np.arange(50), 0.9 ** np.arange(50), np.append(np.full(49, 0.05), 0.06)],
    ids=["short", "zero", "a line", "no noise", "one change"],
)
def test_values_that_leave_no_error_have_no_unit_root_test(values, trend):
    assert diagnostics.dickey_fuller(values, trend=trend) is None


def test_cointegration_is_found_only_where_it_is():
    assert diagnostics.engle_granger(Y, X).p_value < 0.01
    assert diagnostics.engle_granger(triangular_history(200, seed=1)[0], X).p_value > 0.1


@pytest.mark.parametrize(
    ("y", "x", "message"),
    [
        (Y[:20], X[:20], "20 observations"),
        (Y, Y, "copy"),
        (0 * Y + 0.05, X, "constant"),
        (Y, 0 * X, "constant"),
    ],
)
def test_a_cointegration_test_refuses_what_it_cannot_judge(y, x, message):
    with pytest.raises(longrate.InputError, match=message):
        diagnostics.engle_granger(y, x)


def test_the_var_matches_statsmodels():
    ours = fit_triangular(Y, X, 0.03, 0.8)
    theirs = sm.tsa.VAR(ours.errors).fit(1, trend="n")
    np.testing.assert_allclose(ours.transition, theirs.coefs[0])
    np.testing.assert_allclose(ours.shock_covariance, theirs.sigma_u)
    by_row = [0, 2, 1, 3]
    np.testing.assert_allclose(ours.transition_covariance, theirs.cov_params()[np.ix_(by_row, by_row)])
    normality = theirs.test_normality()
    assert (ours.jarque_bera().statistic, ours.jarque_bera().p_value) == pytest.approx(
        (normality.test_statistic, normality.pvalue)
    )


def test_the_finite_sample_comparison_finds_nothing_wrong_in_an_easy_case():
    easy = TriangularSystem(0.03, 0.8, np.zeros((2, 2)), 1e-5 * np.eye(2))
    for accuracy in estimator_accuracy.finite_sample_accuracy(easy, 200, 150, seed=0).values():
        assert abs(accuracy.median_bias) < accuracy.median_error / 2 < 0.01
        assert 0.01 < accuracy.false_rejections < 0.14


def test_forecasts_are_as_good_as_the_shocks_allow_and_no_better():
    y, x = (values[0] for values in SYSTEM.sample(100, 1, np.random.default_rng(3)))
    u = np.column_stack([(y - 0.03 - 0.8 * x)[1:], np.diff(x)])
    surprises = (u[1:] - u[:-1] @ SYSTEM.transition.T) @ [1, 0.8]
    table = estimator_accuracy.forecast_errors(y, x)
    assert list(table) == [(scheme, count) for scheme in ("rolling", "recursive") for count in (30, 50)]
    for (_, count), errors in table.items():
        assert 0.9 < errors["fmls"] / np.mean(surprises[-count:] ** 2) < 1.4


def assert_recovers(fit, truth):
    assert (np.abs(fit.parameters - truth) < 4 * fit.errors).all(), (fit.parameters, fit.errors)
    assert (fit.errors < 0.12).all()


def test_the_autoregressions_recover_the_truth():
    shocks = 0.04 * np.random.default_rng(4).normal(size=3000)
    for estimator, truth in (
        (log_rates.mean_reverting, [1.3, 1.8, -1.25, 0.4]),
        (log_rates.random_walk, [1.9, -1.3, 0.4]),
    ):
        z = [0.0] * 3
        for shock in shocks:
            z.append(np.dot(truth[-3:], z[:-4:-1]) + shock)
        assert_recovers(fit := estimator(1.3 + np.array(z)), truth)
        assert fit.volatility == pytest.approx(0.04, rel=0.05)


def test_drifting_persistence_recovers_the_truth():
    random, z, persistence = np.random.default_rng(5), [1.0], [0.3]
    for _ in range(800):
        persistence.append(0.95 * persistence[-1] + 0.05 * random.normal())
        z.append(1.2 + persistence[-1] * z[-1] + 0.05 * random.normal())
    fit = likelihoods.drifting_persistence(np.array(z))
    assert_recovers(fit, [1.2, 0.95, 0.05, 0.05])
    assert np.corrcoef(fit.state, persistence[2:])[0, 1] > 0.9


def test_two_regimes_recovers_the_truth():
    truth = np.array([[0.1, 1.3, -0.4, 0.02, 0.95], [0.3, 0.7, 0.1, 0.1, 0.8]])
    random, z, regimes = np.random.default_rng(6), [1.0, 1.0], [0]
    for _ in range(700):
        regimes.append(regimes[-1] if random.random() < truth[regimes[-1], 4] else 1 - regimes[-1])
        z.append(truth[regimes[-1], :4] @ [1, z[-1], z[-2], random.normal()])
    fit = likelihoods.two_regimes(np.array(z))
    assert_recovers(fit, truth.ravel())
    assert np.mean((fit.state < 0.5) == regimes[1:]) > 0.85
