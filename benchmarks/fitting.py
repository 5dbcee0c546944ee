"""The whole Ornstein-Uhlenbeck fit, against the daily simulation of Farmer et al. in vectorised NumPy."""

import tempfile

import numpy as np
import pandas
from measure import best_times, peak_megabytes, report

import longrate
from longrate.analysis.fitting.ou_estimation import maximum_likelihood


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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = longrate.write_example("history", folder)
        pandas.read_csv(path, skiprows=1)[:114].to_csv(path, index=False)
        theirs, ours = best_times(daily_simulation, lambda: longrate.fit_ou(path).to_dict(), repeat=5)
        report("daily simulation / fit_ou from the file, 1,000 replications", theirs / ours, at_least=50)
        report(
            "fit ou, peak memory",
            peak_megabytes("-m", "longrate", "fit", "ou", path),
            at_most=300,
            unit=" MB",
        )
