"""Gollier (2012), from the expectations that define each rate."""

import mpmath as mp
import numpy as np
import statsmodels.api as sm

from tests.papers.independent.recording import exact, sampled

INSTANT, FOR_EVER = mp.mpf("1e-12"), mp.mpf("1e12")


def rate(moment, impatience, gamma, beta, t):
    """`moment(a, t)` is the expectation of (C_t / C_0)^a."""
    return impatience + mp.log(moment(mp.mpf(beta), t) / moment(mp.mpf(beta) - gamma, t)) / t


def lognormal(a, mean, variance):
    return mp.exp(a * mean + a * a * variance / 2)


def walk(trends):
    return lambda a, t: sum(p * lognormal(a, mu * t, mp.mpf(0.04) ** 2 * t) for mu, p in trends)


def cycle(state):
    """(37), a month at a time. For ever, only each shock's whole effect counts."""

    def moment(a, t):
        phi, months = mp.mpf("0.979"), 12 * t
        if t == FOR_EVER:
            carried, squares = 0, months / (1 - phi) ** 2
        else:
            powers = [phi**j for j in range(round(months))]
            carried, squares = phi * sum(powers), sum(np.cumsum(powers) ** 2)
        variance = 0.0078**2 * months + 0.00034**2 * squares
        return sum(lognormal(a, mu * months + state * carried, variance) for mu in (0.0005, 0.0025)) / 2

    return moment


def disasters(a, t):
    normal, disaster = lognormal(a, 0.025, 0.02**2), lognormal(a, -0.39, 0.25**2)
    return sum((normal + p * (disaster - normal)) ** t for p in (0.012, 0.022)) / 2


def outcomes(output, theta1):
    """The logs of consumption and of the benefit in (64), less their constants."""
    damage = theta1 * (0.45 * output) ** 1.5
    return np.log(output) - damage, np.log(damage) - damage


def regressions(most_damage):
    rng = np.random.default_rng(1)
    for _ in range(200):
        output = rng.lognormal(50 * 0.015, 0.04 * 50**0.5, 50_000)
        consumption, benefit = outcomes(output, rng.uniform(0, most_damage, 50_000))
        fit = sm.OLS(benefit, sm.add_constant(consumption)).fit(cov_type="HC1")
        yield fit.params[1], fit.bse[1]


@mp.workdps(50)
def formulas():
    skewed, t = walk([(0, mp.mpf("0.9")), (0.04, mp.mpf("0.1"))]), mp.mpf("0.001")
    second, third = (0.9 * (-0.004) ** n + 0.1 * 0.036**n for n in (2, 3))
    premium = rate(skewed, 0, 2, 1, t) - rate(skewed, 0, 2, 0, t)
    slopes = [mp.diff(lambda t: rate(skewed, 0, 2, 0, t), year) for year in (1, 30, 100, 300)]
    mean_output = np.exp(50 * (0.015 + 0.04**2 / 2))
    consumption, benefit = np.diff(outcomes(mean_output * np.array([1 - 1e-6, 1 + 1e-6]), 0.025)).ravel()

    def rare(beta, t):
        return rate(disasters, 0.03, 4, beta, t)

    alpha = mp.findroot(lambda a: mp.log(lognormal(a, 0.025, 0.02**2) / lognormal(a, -0.39, 0.25**2)), 15)
    return {
        "(17), at the same values": exact(rate(walk([(0.02, 1)]), 0.01, 2, 1.5, 50)),
        # Rounding of 1e-16 in the premium is divided by 5e-12.
        "(24): the skewness coefficient at beta 1, gamma 2": exact(
            (premium - 2 * (0.04**2 + second * t)) / (third * t**2), within=1e-4
        ),
        "Remark after (22): positive skew": exact(max(slopes), within=1e-10),
        "Section 4: half-life in months": exact(mp.findroot(lambda n: mp.mpf("0.979") ** n - 0.5, 30)),
        "(40), first line: the effect of delta = 1%": exact(
            rate(cycle(0), 0.01, 2, 0, 10) - rate(cycle(0), 0, 2, 0, 10)
        ),
        "Remark after (41): beta 1 with symmetric beliefs": exact(
            [rate(cycle(-0.001), 0, 2, 1, t) for t in (mp.mpf(1) / 12, FOR_EVER)]
        ),
        "Conclusion: rate past 100 years, in recession": exact(rate(cycle(-0.001), 0, 2, 1.32, 100)),
        "Section 5: alpha, by its formula": exact(-alpha),
        "Figure 4: short premium": exact(rare(1, INSTANT) - rare(0, INSTANT)),
        "Section 5: betas above 2.92": exact((rare(12, 2 * INSTANT) - rare(12, INSTANT)) / INSTANT, 1e-10),
        "Table 1: beta 0, t = 10": exact(rare(0, 10)),
        "Table 1: beta 5, t = 100": exact(rare(5, 100)),
        "(66), at Table 2's means": exact(benefit / consumption),
    }


def checks(data):
    yield "The defining expectation, at 50 digits in mpmath. The tolerance is for rounding.", formulas()
    (betas, errors), (wider, _) = (np.array(list(regressions(most))).T for most in (0.05, 0.1))
    yield (
        "The mean of 200 separate runs of 50,000 draws, by statsmodels; within 4 standard deviations "
        "of a run.",
        {
            "Section 7: climate beta": sampled(betas),
            "Section 7: its standard error": sampled(errors),
            "Footnote 13: beta, printed with a stray % sign": sampled(wider),
        },
    )
