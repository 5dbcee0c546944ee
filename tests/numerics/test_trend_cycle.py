"""The trend and cycle's filter and posterior, against statsmodels, simulation and brute force."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax
from statsmodels.tsa.statespace.structural import UnobservedComponents

from longrate.numerics.econometrics.trend_cycle import (
    LoosePrior,
    Posterior,
    kalman,
    mean_rate_ahead,
    posterior,
)


def history(rng, years, persistence=0.6, cycle=0.012, trend=0.002):
    rates, state = 0.02 + np.cumsum(rng.normal(0, trend, years)), 0.0
    for year in range(years):
        state = persistence * state + rng.normal(0, cycle)
        rates[year] += state
    return rates


def in_statsmodels(rates):
    """In percent."""
    model = UnobservedComponents(100 * rates, "random walk", autoregressive=1, loglikelihood_burn=0)
    model.ssm.initialize_known(np.array([2.0, 0.0]), 100 * np.eye(2))
    model.ssm.tolerance = 0  # It would otherwise stop updating the variances once they settle.
    return model


@pytest.mark.parametrize("persistence", [-0.5, 0.0, 0.7, 0.999])
@pytest.mark.parametrize("gaps", [[], [1, 20, 21, 22, 50]])
def test_the_filter_matches_statsmodels(persistence, gaps):
    rates = history(np.random.default_rng(1), 60)
    rates[gaps] = np.nan
    found = in_statsmodels(rates).filter([0.05, 1.3, persistence])
    likelihood, trend, variance = kalman(rates, np.array([persistence]), 1.3e-4, 0.05e-4)
    assert likelihood - (60 - len(gaps)) * np.log(100) == pytest.approx(found.llf_obs.sum(), abs=1e-8)
    assert 100 * trend == pytest.approx(found.filtered_state[0, -1], rel=1e-8)
    assert 1e4 * variance == pytest.approx(found.filtered_state_cov[0, 0, -1], rel=1e-8)


@pytest.mark.parametrize(("persistence", "cycle"), [(0.6, 0.012), (0.97, 0.005), (-0.3, 0.25)])
def test_the_grid_covers_the_posterior_at_any_scale(persistence, cycle):
    """Against a far wider and finer grid, even in the parameters, with SciPy's densities as the priors."""
    rates = history(np.random.default_rng(2), 40, persistence, cycle)
    phi, noise, drift = np.ix_(
        np.arange(-199.5, 200) / 200, np.linspace(0.1, 6, 60) * cycle**2, np.linspace(1e-6, 1e-5, 19)
    )
    log, trend, _ = kalman(rates, phi, noise, drift)
    log += stats.norm.logpdf(phi) + stats.invgamma.logpdf(1e4 * noise, 3, scale=2)
    log += stats.invgamma.logpdf(1e4 * drift, 50, scale=1.96)
    weights = np.exp(log - log.max()) / np.exp(log - log.max()).sum()
    found = posterior(rates)
    ours = (found.persistence, found.cycle_variance, found.trend_variance, found.trend)
    for mine, theirs in zip(ours, (phi, noise, drift, trend), strict=True):
        assert found.weights @ mine == pytest.approx((weights * theirs).sum(), rel=2e-3)


@pytest.mark.parametrize(("drift", "cycle"), [(0.0, 0.004), (0.005, 0.01)])
def test_the_learnt_posterior_is_the_likelihood_of_statsmodels_times_the_priors(drift, cycle):
    """Against importance sampling, with draws from SciPy's distributions."""
    rates = history(np.random.default_rng(5), 50, 0.3, cycle, drift)
    rates[[7, 8]] = np.nan
    points = stats.qmc.Sobol(3, seed=0).random(2**18).T
    drifts = stats.halfnorm.ppf(points[0], scale=0.002)
    cycles = stats.loguniform.ppf(points[1], 1e-4, 0.05)
    persistences = stats.truncnorm.ppf(points[2], -1, 1)
    likelihoods, trends, _ = kalman(rates, persistences, cycles**2, drifts**2)
    model, weights = in_statsmodels(rates), softmax(likelihoods)
    for row in np.random.default_rng(0).choice(len(weights), 20, p=weights):
        theirs = model.loglikeobs([1e4 * drifts[row] ** 2, 1e4 * cycles[row] ** 2, persistences[row]]).sum()
        assert likelihoods[row] - 48 * np.log(100) == pytest.approx(theirs, abs=1e-7)

    found = posterior(rates, LoosePrior())
    ours = (np.sqrt(found.trend_variance), np.sqrt(found.cycle_variance), found.trend)
    for mine, drawn in zip(ours, (drifts, cycles, trends), strict=True):
        assert found.weights @ mine == pytest.approx(weights @ drawn, rel=0.02)
    median = np.sqrt(found.at_median_drift().trend_variance[0])
    assert weights[drifts < median].sum() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("missing", [0, 3])
def test_the_mean_rate_ahead_matches_simulation(missing):
    rng, count, years = np.random.default_rng(3), 200_000, 8
    found = Posterior(*np.array([[1.0], [0.8], [0.02**2], [0.01**2], [0.01], [0.015**2]]))
    trend = rng.normal(0.01, 0.015, count)
    cycle, paths = 0.06 - trend, []
    for _ in range(missing + years):
        trend, cycle = trend + rng.normal(0, 0.01, count), 0.8 * cycle + rng.normal(0, 0.02, count)
        paths.append(trend + cycle)
    means = np.mean(paths[missing:], axis=0)
    mean, sd = mean_rate_ahead(found, np.array([0.03, 0.06, *[np.nan] * missing]), years)
    assert mean == pytest.approx(means.mean(), abs=3 * means.std() / count**0.5)
    assert sd == pytest.approx(means.std(), rel=3 / (2 * count) ** 0.5)


def test_the_past_trend_matches_the_smoother_of_statsmodels():
    rates = history(np.random.default_rng(4), 50)
    rates[[10, 11, 30]] = np.nan
    found = Posterior(*np.array([[1.0], [0.7], [1.3e-4], [0.05e-4], [0], [0]]))
    theirs = in_statsmodels(rates).smooth([0.05, 1.3, 0.7]).smoothed_state[0]
    assert 100 * found.past_trend(rates) == pytest.approx(theirs[~np.isnan(rates)], rel=1e-7)
