"""The Ornstein-Uhlenbeck fit and the drifting trend's posterior, against their papers' procedures."""

import tempfile

import numpy as np
import pandas
from measure import best_times, peak_megabytes, report
from statsmodels.tsa.statespace.structural import UnobservedComponents

import longrate
from longrate.analysis.fitting.ou_estimation import maximum_likelihood
from longrate.analysis.fitting.trend import estimates_of
from longrate.numerics.econometrics.trend_cycle import PAPERS_PRIOR, posterior

ITERATIONS = 3000


def daily_simulation(years=113, count=1000):
    """Appendix C: one set of daily histories for the bias, and another for the intervals."""
    rng, step = np.random.default_rng(0), 1 / 365
    for _ in range(2):
        rates, sampled = np.full(count, 0.0084), np.empty((years, count))
        for year in range(years):
            for shocks in rng.standard_normal((365, count)):
                rates += 0.82 * step * (0.0084 - rates) + 0.089 * step**0.5 * shocks
            sampled[year] = rates
        maximum_likelihood(np.arange(years, dtype=float), sampled)


def gibbs(rates):
    """Bauer and Rudebusch's sampler, on rates in percent: the posterior means, in the order of the fit's."""
    model, rng = UnobservedComponents(rates, "random walk", autoregressive=1), np.random.default_rng(0)
    model.ssm.initialize_known(np.array([2.0, 0.0]), 100 * np.eye(2))
    smoother, shocks = model.simulation_smoother(simulation_output=1), len(rates) - 1
    drift, noise, persistence, draws = 0.04, 1.0, 0.5, []
    for _ in range(ITERATIONS):
        model.update([drift, noise, persistence])
        smoother.simulate()
        trend, cycle = smoother.simulated_state
        precision = 1 + cycle[:-1] @ cycle[:-1] / noise
        while (
            abs(persistence := rng.normal(cycle[:-1] @ cycle[1:] / noise / precision, precision**-0.5)) >= 1
        ):
            pass
        noise = (2 + np.sum((cycle[1:] - persistence * cycle[:-1]) ** 2) / 2) / rng.gamma(3 + shocks / 2)
        drift = (1.96 + np.sum(np.diff(trend) ** 2) / 2) / rng.gamma(50 + shocks / 2)
        draws.append([trend[-1] / 100, drift**0.5 / 100, noise**0.5 / 100, persistence])
    return np.mean(draws[100:], axis=0)


def trend(path):
    rates = longrate.fit_trend(path, floor="none").rates[-66:]  # As many years as the paper has.
    theirs, ours = best_times(
        lambda: gibbs(100 * rates),
        lambda: estimates_of(posterior(rates, points=PAPERS_PRIOR.fine_points)),
        repeat=3,
    )
    report("100,000 Gibbs iterations / the trend's posterior", theirs * 100_000 / ITERATIONS / ours)
    estimates = estimates_of(posterior(rates, points=PAPERS_PRIOR.fine_points)).values()
    apart = [abs(e.value - x) / (e.high - e.low) for e, x in zip(estimates, gibbs(100 * rates), strict=True)]
    report("their means' largest gap, as a share of the interval", max(apart), unit="")
    report(
        "fit trend, peak memory",
        peak_megabytes("-m", "longrate", "fit", "trend", path, "--no-trend-only"),
        unit=" MB",
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = longrate.write_example("history", folder)
        pandas.read_csv(path, skiprows=1)[:114].to_csv(path, index=False)
        theirs, ours = best_times(daily_simulation, lambda: longrate.fit_ou(path).to_dict(), repeat=5)
        report("daily simulation / fit_ou from the file, 1,000 replications", theirs / ours)
        report("fit ou, peak memory", peak_megabytes("-m", "longrate", "fit", "ou", path), unit=" MB")
        trend(path)
