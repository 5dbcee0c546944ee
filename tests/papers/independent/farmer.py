"""Farmer et al. (2017): QuantLib's Vasicek model, statsmodels' autoregression, and a plain simulation."""

import math

import numpy as np
import pandas as pd
import QuantLib as ql
import statsmodels.api as sm
from scipy.optimize import curve_fit
from scipy.stats import norm
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.stattools import acf

from tests.papers.independent.recording import exact, sampled

FILES = ("history/uk_annual.csv", "history/us_annual.csv")
TABLE_3 = {"UK": (0.0084, 0.089, 0.82, 0.13), "US": (0.0083, 0.058, 0.65, 0.2)}
NAMES = ("mean", "volatility", "mean reversion", "price of risk", "long rate")
STATISTICS = (
    "Table 4: short negative",
    "Table 4: long negative",
    "Section 3.4: inverted",
    "Section 3.4: correlation",
)


def from_table_3():
    found = {}
    for country, (m, k, alpha, q) in TABLE_3.items():
        model = ql.Vasicek(m, alpha, m, k, q)

        def log_price(t, start=m, model=model):
            return math.log(model.discountBond(0, t, start))

        sd = k / math.sqrt(2 * alpha)
        centre, higher = (-log_price(0.25, start) / 0.25 for start in (m, m + sd))
        found[f"Table 5 from Table 3 by (22), {country}"] = exact(log_price(200) - log_price(201))
        found[f"Table 4 from Table 3: 3-month rate negative, {country}"] = exact(
            norm.cdf(0, centre, higher - centre)
        )
    # The slope is taken over a millionth of a year, where rounding of 1e-16 is divided by 1e-8.
    found["After (20): ln D at short maturities"] = exact(log_price(1e-6) / 1e-6 / m, within=1e-6)
    return found


def bond_yield(t, r, m, k, alpha, q):
    """Vasicek's (1977) formula."""
    b, far = (1 - np.exp(-alpha * t)) / alpha, long_rate(m, k, alpha, q)
    return far + (r - far) * b / t + (k * b) ** 2 / (4 * alpha * t)


def long_rate(m, k, alpha, q):
    return m + q * k / alpha - (k / alpha) ** 2 / 2


def continuous(phi, variance):
    alpha = -np.log(np.where((phi > 0) & (phi < 1), phi, np.nan))
    return np.sqrt(variance * 2 * alpha / (1 - phi**2)), alpha


def likelihood(rates):
    fit = AutoReg(rates, 1).fit()
    k, alpha = continuous(fit.params[1], fit.sigma2)
    return fit.params[0] / (1 - fit.params[1]), k, alpha


def block(rates, alpha):
    """Footnote 11: the mean and volatility of a block, with mean reversion held."""
    phi = math.exp(-alpha)
    fit = sm.OLS(rates[1:] - phi * rates[:-1], np.ones(len(rates) - 1)).fit()
    return fit.params[0] / (1 - phi), continuous(phi, fit.ssr / fit.nobs)[0]


def decay(rates):
    """Footnote 11: (C.3) through the autocorrelations, up to a quarter of the sample. With its error."""
    lags = np.arange(1, np.count_nonzero(~np.isnan(rates)) // 4 + 1)
    seen = acf(rates, adjusted=True, nlags=lags[-1], fft=False, missing="conservative")[1:]
    (alpha,), ((variance,),) = curve_fit(
        lambda lag, alpha: np.exp(-alpha * lag),
        lags,
        seen,
        [0.5],
        jac=lambda lag, alpha: (-lag * np.exp(-alpha * lag))[:, None],
        ftol=1e-15,
        xtol=1e-15,
    )
    return alpha, math.sqrt(variance)


def table_2(short):
    """Each estimate, and the two ends of its range."""
    m, k, alpha = likelihood(short)
    means, volatilities = zip(*(block(rates, alpha) for rates in np.array_split(short, 4)), strict=True)
    centre, error = decay(short)
    return {
        "mean": {"estimate": m, "least block": min(means), "greatest block": max(means)},
        "volatility": {"estimate": k, "least block": min(volatilities), "greatest block": max(volatilities)},
        "mean reversion": {
            "estimate": alpha,
            "(C.3) less its error": centre - error,
            "(C.3) plus its error": centre + error,
        },
    }


def likelihoods(paths):
    """The same volatility and mean reversion, for each column."""
    x, y = (part - part.mean(axis=0) for part in (paths[:-1], paths[1:]))
    phi = (x * y).sum(axis=0) / (x * x).sum(axis=0)
    return continuous(phi, (y - phi * x).var(axis=0))


def parameters(k, alpha, short, long):
    """Footnote 13. The gap between the two average yields is linear in q, and does not depend on m."""
    gaps = [bond_yield(10, 0, 0, k, alpha, q) - bond_yield(0.25, 0, 0, k, alpha, q) for q in (0, 1)]
    q = (long.mean(axis=0) - short.mean(axis=0) - gaps[0]) / (gaps[1] - gaps[0])
    return short.mean(axis=0) - bond_yield(0.25, 0, 0, k, alpha, q), k, alpha, q


def simulate(model, years, rng):
    m, k, alpha, _ = model
    sd, phi = k / np.sqrt(2 * alpha), np.exp(-alpha)
    r = [rng.normal(m, sd, 1000)]
    for _ in range(years - 1):
        r.append(rng.normal(m + phi * (r[-1] - m), sd * np.sqrt(1 - phi**2)))
    return [bond_yield(t, np.array(r), *model) for t in (0.25, 10)]


def statistics(short, long):
    both = short[: len(long)]
    correlation = np.mean((both - both.mean(0)) * (long - long.mean(0)) / both.std(0) / long.std(0))
    return (short < 0).mean(), (long < 0).mean(), (long < both).mean(), correlation


def procedure(short, long, rng):
    """Appendix C and section 3.4. Each simulated history gets the data's correction, as a ratio."""
    raw = np.array(likelihood(short)[1:])
    trial = likelihoods(simulate(parameters(*raw, short, long), len(short), rng)[0])
    corrected = 2 * raw - np.nanmean(trial, axis=1)
    model = parameters(*corrected, short, long)
    shorts, longs = simulate(model, len(short), rng)
    explained = short.var() * longs.var() / shorts.var()
    longs = rng.normal(longs, math.sqrt(max(long.var() - explained, 0)))[: len(long)]
    draws = parameters(*(np.array(likelihoods(shorts)) * (corrected / raw)[:, None]), shorts, longs)
    ends = np.nanquantile([*draws, long_rate(*draws)], [0.05, 0.95], axis=1)
    return np.vstack([[*model, long_rate(*model)], ends]), statistics(shorts, longs)


def checks(data):
    yield "QuantLib's Vasicek model. The tolerance is for rounding.", from_table_3()
    certain, simulated, rng = {}, {}, np.random.default_rng(1)
    for country, start, file in zip(TABLE_3, (1900, 1920), FILES, strict=True):
        table = pd.read_csv(data / file, index_col="year")
        prices, quoted = np.log(table.cpi), np.log1p(table[["short_rate", "long_rate"]] / 100)
        short = (quoted.short_rate - prices.diff()).loc[start:2012].to_numpy()
        long = (quoted.long_rate - prices.diff(10).shift(-10) / 10).loc[start:2012].dropna().to_numpy()
        for name, parts in table_2(short).items():
            certain |= {f"Table 2: {name}, {country}, {part}": exact(x) for part, x in parts.items()}
        estimates, averages = map(
            np.array, zip(*(procedure(short, long, rng) for _ in range(200)), strict=True)
        )
        for i, name in enumerate(NAMES):
            for j, part in enumerate(("estimate", "5%", "95%")):
                where = f"Table {5 if name == 'long rate' else 3}: {name}, {country}, {part}"
                simulated[where] = sampled(estimates[:, j, i])
        for name, observed, runs in zip(STATISTICS, statistics(short, long), averages.T, strict=True):
            certain[f"{name}, {country}, data"] = exact(observed)
            simulated[f"{name}, {country}, model"] = sampled(runs)
    yield (
        "statsmodels, scipy's curve_fit and pandas, on the same public series. The tolerance is for "
        "rounding.",
        certain,
    )
    yield (
        "The mean of 200 runs of a separate simulation of the paper's procedure, each of 1,000 histories; "
        "within 4 standard deviations of a run.",
        simulated,
    )
