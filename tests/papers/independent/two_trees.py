"""The two trees, by integrating over the risky dividend."""

import mpmath as mp

from tests.papers.independent.recording import exact

INSTANT, FOR_EVER = mp.mpf("1e-12"), mp.mpf("1e10")


def log_moment(a, mu, sigma, z, t):
    """ln E (1 - z + z exp(Y))^a. The peak is at 0, at a x sd, or where the two dividends are equal."""
    sd = sigma * mp.sqrt(t)

    def log_term(x):
        return a * mp.log(1 - z + z * mp.exp(mu * t + sd * x)) - x * x / 2

    peaks = [(0, 1), (a * sd, 1)]
    if z < 1 and sd > 1:
        peaks.append(((mp.log((1 - z) / z) - mu * t) / sd, 1 / sd))
    top = max(log_term(centre) for centre, _ in peaks)
    cuts = sorted({centre + k * width for centre, width in peaks for k in (-300, -12, -3, 0, 3, 12, 300)})
    return top + mp.log(mp.quad(lambda x: mp.exp(log_term(x) - top), cuts) / mp.sqrt(2 * mp.pi))


def rate(rho, gamma, mu, sigma, z, t):
    return rho - log_moment(-gamma, mu, sigma, mp.mpf(z), mp.mpf(t)) / t


def residual():
    """The left side of (6) as printed, at Figure 3's values, z = 0.7 and 10 years."""
    z, t, h = mp.mpf("0.7"), mp.mpf(10), mp.mpf("1e-6")

    def price(z, t):
        return mp.exp(-t * rate(0.01, 2, 0.04, 0.2, z, t))

    below, at, above = price(z - h, t), price(z, t), price(z + h, t)
    return (
        (price(z, t - h) - price(z, t + h)) / (2 * h)
        + (0.2 * z * (1 - z)) ** 2 / 2 * (above - 2 * at + below) / h**2
        + (2 * 0.06 * z * (1 - z) - 3 * 0.04 * z**2 * (1 - z)) * (above - below) / (2 * h)
        - rate(0.01, 2, 0.04, 0.2, z, INSTANT) * at
    )


@mp.workdps(30)
def formulas():
    utility = mp.quad(
        lambda t: mp.exp(-0.03 * t - 2 * 0.02 * t + (2 * 0.15) ** 2 * t / 2) / -2, [0, 100, mp.inf]
    )
    price = exact(mp.exp(log_moment(-1, 0.08, 0.2, 0.5, 10)))
    return {
        "Proposition 2(ii): w(1) = -1/x, at gamma 3, rho 3%, mu 2%, sigma 15%": exact(utility),
        "Section 3.2: one tree, gamma 30, sigma 1%": exact(rate(0.01, 30, 0.01, 0.01, 1, 1)),
        "Section 3.2: one tree, gamma 30, sigma 4%": exact(rate(0.01, 30, 0.01, 0.04, 1, 1)),
        "Section 3.2: the same 'regardless of gamma', at gamma 2": exact(
            rate(0.01, 2, 0.01, 0.04, 0.5, FOR_EVER)
        ),
        "(13), for that example with mu = -3.5%": exact(rate(0.01, 2.5, -0.035, 0.2, 1 / 3, FOR_EVER)),
        "Corollary 3(i), at mu 9%, sigma 20%, gamma 2, z = 0.99": exact(
            [rate(0.01, 2, 0.09, 0.2, 0.99, t) for t in (INSTANT, FOR_EVER)]
        ),
        "(6), (17): residual on the true price": exact(residual()),
        "(12), at m = 2, sigma 20%, 10 years": price,
        "(10), with Erfc as the paper defines it": price,
    }


def checks(data):
    yield (
        "The defining expectation, integrated at 30 digits in mpmath. The tolerance is for rounding.",
        formulas(),
    )
