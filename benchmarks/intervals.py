"""How often the fits' 90% intervals hold the truth, on simulated histories. It takes some ten minutes."""

import sys
from contextlib import suppress
from pathlib import Path

import numpy as np

import longrate
from longrate.analysis.fitting import ou
from longrate.analysis.fitting.sample import Sample
from longrate.analysis.fitting.trend import estimates_of
from longrate.core.series import Series
from longrate.numerics.econometrics.trend_cycle import PAPERS_PRIOR, LoosePrior, posterior

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.analysis.fitting import test_ou, test_trend

HISTORIES = 500
DRIFTING = ((0.011, 0.75, 66), (0.02, 0.3, 35), (0.046, 0.63, 150), (0.012, 0.9, 100))


def mean_reverting(alpha, years, rng):
    """The short rate has a standard deviation of 1.5%, and the long yield 1% of noise that overlaps."""
    k = 0.015 * (2 * alpha) ** 0.5
    truth = {"mean_reversion": alpha, "long_rate": 0.02 + 0.1 * k / alpha - k**2 / (2 * alpha**2)}
    rows = []
    for seed in range(HISTORIES):
        rates = np.expm1(test_ou.simulate(rng, 0.02, k, alpha, 0.1, years, 0.01, 10))
        series = Series(times=1800.0 + np.arange(years), columns={"short": rates[0], "long": rates[1]})
        with suppress(longrate.ModelError):
            fit = ou.fit(ou.OUSettings(seed=seed), Sample(real=True, units="fraction"), series)
            covered = [fit.estimates[name].low < x < fit.estimates[name].high for name, x in truth.items()]
            rows.append([*covered, not any(note.kind == "cannot-pin" for note in fit.note_records)])
    reversion, rate, unwarned = np.transpose(rows)
    among = f"{rate[unwarned].mean():.0%} of {unwarned.sum()}" if unwarned.any() else ""
    return len(rows), f"{reversion.mean():.0%}", f"{rate.mean():.0%}", f"{1 - unwarned.mean():.0%}", among


def drifting(cycle, persistence, years, rng, *, learnt):
    """The trend's volatility is drawn from its prior."""
    covered, prior = [], LoosePrior() if learnt else PAPERS_PRIOR
    for _ in range(HISTORIES):
        drift = abs(rng.normal(0, 0.002)) if learnt else np.sqrt(1.96e-4 / rng.gamma(50))
        rates, trend = test_trend.simulate(rng, years, drift, cycle, persistence)
        estimates = estimates_of(posterior(rates, prior, prior.fine_points)).values()
        covered.append(
            [e.low < x < e.high for e, x in zip(estimates, (trend, drift, cycle, persistence), strict=True)]
        )
    return [f"{share:.0%}" for share in np.mean(covered, axis=0)]


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    print(
        "fit ou: reversion | years | fitted | covers reversion | the long rate | warned | long rate, unwarned"
    )
    for alpha in (0.02, 0.05, 0.1, 0.2, 0.7):
        for years in (40, 80, 150):
            print(alpha, years, *mean_reverting(alpha, years, rng), sep=" | ", flush=True)
    print(
        "fit trend: cycle | persistence | years | covers trend | its volatility | the cycle's | persistence"
    )
    for case in DRIFTING:
        print(*case, *drifting(*case, rng, learnt=False), sep=" | ", flush=True)
    print("The same, with --trend-volatility fitted")
    rng = np.random.default_rng(0)
    for case in DRIFTING:
        print(*case, *drifting(*case, rng, learnt=True), sep=" | ", flush=True)
