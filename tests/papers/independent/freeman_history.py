"""The estimates of Freeman et al. (2015), by arch, statsmodels and the textbook formulas.

What the paper leaves open is settled as docs/models/fisher.md says: lags by AIC up to the cube root of the
sample's length, and a pre-whitening filter whose roots are held to 0.97.
"""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import statsmodels.api as sm
from arch.covariance.kernel import CovarianceEstimate, QuadraticSpectral
from arch.unitroot import ADF
from arch.unitroot import cointegration as arch
from scipy.linalg import eigh
from statsmodels.tsa.adfvalues import mackinnonp
from statsmodels.tsa.ar_model import ar_select_order
from statsmodels.tsa.tsatools import lagmat

from tests.papers.independent.recording import exact

FILES = ("history/np2003_annual.csv", "history/us_annual.csv")


def most_lags(series):
    return int(np.cbrt(len(series)))


def residuals(y, x):
    return y - x @ np.linalg.lstsq(x, y)[0]


def prewhitened(u, order=None, rule="newey-west"):
    """Andrews and Monahan's long-run covariance, with Hansen's recolouring of its one-sided part."""
    if order is None:
        past, now = lagmat(u, most_lags(u), trim="both", original="sep")
        rests = [residuals(now, past[:, : 2 * p]) if p else now for p in range(most_lags(u) + 1)]
        order = np.argmin([np.linalg.slogdet(e.T @ e)[1] + 8 * p / len(e) for p, e in enumerate(rests)])
    if order == 0:
        return QuadraticSpectral(u, center=False, bandwidth_method=rule).cov
    fit = sm.tsa.VAR(u).fit(order, trend="n")
    shrink = min(1, 0.97 * abs(fit.roots).min())
    a = [each * shrink ** (i + 1) for i, each in enumerate(fit.coefs)]
    white = u[order:] - sum(u[order - i - 1 : -i - 1] @ a[i].T for i in range(order))
    inner = QuadraticSpectral(white, center=False, bandwidth_method=rule).cov
    d, now, short = np.linalg.inv(np.eye(2) - sum(a)), u[order - 1 :], u.T @ u / len(u)
    ahead = sum(d @ sum(a[k:]) @ u[order - 1 - k : len(u) - k].T @ now / len(now) for k in range(order))
    return CovarianceEstimate(
        short, d @ inner.one_sided @ d.T - ahead.T - short, long_run=d @ inner.long_run @ d.T
    )


def modified(estimator, y, x, *choices):
    """One of arch's two estimators, given that covariance in place of its own."""

    class Prewhitened(estimator):
        def _common_fit(self, *arguments):
            kernel, u, slopes = super()._common_fit(*arguments)
            kernel.cov = self.cov = prewhitened(u, *choices)
            return kernel, u, slopes

    model = Prewhitened(y, x[:, None], x_trend="n")
    return model.fit(df_adjust=True), model


def of_arch(fit):
    """The intercept and the slope, then their errors."""
    return fit.params.to_numpy()[[1, 0]], fit.std_errors.to_numpy()[[1, 0]]


def dols(y, x):
    model = arch.DynamicOLS(y, x[:, None], max_lag=most_lags(y), max_lead=most_lags(y), method="aic")
    return of_arch(model.fit(df_adjust=True))


def aadl(y, x):
    """Least squares in levels, and the long-run multipliers by the delta method: Bewley's numbers."""

    def terms(own, lags, leads, behind, ahead):
        t = np.arange(behind + 1, len(y) - ahead)
        return y[t], np.column_stack(
            [t**0, *(x[t - j] for j in range(-leads, lags + 2)), *(y[t - j] for j in range(1, own + 2))]
        )

    def aic(orders):
        target, design = terms(*orders, most, most)
        return np.log(np.mean(residuals(target, design) ** 2)) + 2 * design.shape[1] / len(target)

    most = most_lags(y)
    own, lags, leads = min(product(range(most + 1), repeat=3), key=aic)
    fit = sm.OLS(*terms(own, lags, leads, max(own, lags), leads)).fit()
    sums = np.repeat(np.eye(3), [1, leads + lags + 2, own + 1], axis=1)
    constant, of_x, of_y = sums @ fit.params
    values = np.array([constant, of_x]) / (1 - of_y)
    gradient = np.column_stack([np.eye(2), values]) @ sums / (1 - of_y)
    return values, np.sqrt(np.diag(gradient @ fit.cov_params() @ gradient.T))


def johansen(y, x):
    """The eigenproblem of Johansen (1991), with the constant inside the relation."""
    z = np.column_stack([y, x])
    order = max(sm.tsa.VAR(z).select_order(most_lags(y) + 1).aic, 1)
    changes = np.diff(z, axis=0)
    r0, r1 = changes[order - 1 :], np.column_stack([y, np.ones(len(y)), x])[order - 1 : -1]
    if order > 1:
        r0, r1 = (residuals(r, lagmat(changes, order - 1, trim="both")) for r in (r0, r1))
    beta = eigh(r1.T @ r0 @ np.linalg.solve(r0.T @ r0, r0.T @ r1), r1.T @ r1)[1][:, -1]
    beta /= beta[0]
    gap = r1 @ beta
    alpha = r0.T @ gap / (gap @ gap)
    shocks = r0 - np.outer(gap, alpha)
    information = alpha @ np.linalg.solve(shocks.T @ shocks / len(shocks), alpha) * r1[:, 1:].T @ r1[:, 1:]
    return -beta[1:], np.sqrt(np.diag(np.linalg.inv(information)))


ESTIMATORS = {
    "DOLS": dols,
    "FMLS": lambda y, x: of_arch(modified(arch.FullyModifiedOLS, y, x)[0]),
    "CCR": lambda y, x: of_arch(modified(arch.CanonicalCointegratingReg, y, x)[0]),
    "AADL": aadl,
    "Johansen": johansen,
}


def hansen(y, x):
    """Lc, MeanF and SupF, a matrix at a time."""
    fit, model = modified(arch.FullyModifiedOLS, y, x, 1, "andrews")
    omega, one_sided, z = model.cov.long_run, model.cov.one_sided, sm.add_constant(x[1:])
    ratio, n = omega[0, 1] / omega[1, 1], len(z)
    errors = y[1:] - ratio * np.diff(x) - z @ of_arch(fit)[0]
    sums = np.cumsum(z * errors[:, None] - [0, one_sided[0, 1] - ratio * one_sided[1, 1]], axis=0)
    variance, whole = (omega[0, 0] - ratio * omega[0, 1]) * n / (n - 2), np.linalg.inv(z.T @ z)
    f = []
    for t in range(round(0.15 * n), round(0.85 * n) + 1):
        m = z[:t].T @ z[:t]
        f.append(sums[t - 1] @ np.linalg.solve(m - m @ whole @ m, sums[t - 1]) / variance)
    return sum(s @ whole @ s for s in sums) / n / variance, np.mean(f), max(f)


def errors_var(y, x, intercept, slope):
    return sm.tsa.VAR(np.column_stack([(y - intercept - slope * x)[1:], np.diff(x)])).fit(1, trend="n")


def unit_root_p(series):
    """arch's statistic, with the p-value of MacKinnon (1994). arch's own comes from newer simulations."""
    return mackinnonp(ADF(series, lags=3).stat)


def tables_4_to_6(y, x):
    found = dict(zip(("Table 4: Lc", "Table 4: MeanF", "Table 4: SupF"), hansen(y, x), strict=True))
    for label, estimator in ESTIMATORS.items():
        values, errors = estimator(y, x)
        var = errors_var(y, x, *values)
        for table, *columns in (
            (5, ("r", "theta"), values, errors),
            (6, ("alpha11", "alpha12", "alpha21", "alpha22"), var.params.T.ravel(), var.stderr.T.ravel()),
        ):
            for name, value, error in zip(*columns, strict=True):
                found[f"Table {table}: {label}, {name}"] = value
                found[f"Table {table}: {label}, s.e. of {name}"] = error
    return found | {
        "Appendix: the lowest real rate": min(y - x),
        "Appendix: the highest real rate": max(y - x),
        "Section 5.2: nominal rate": unit_root_p(y),
        "Section 5.2: inflation": unit_root_p(x),
        "Section 5.2: the two series": mackinnonp(
            arch.engle_granger(y, x[:, None], max_lags=most_lags(y), method="aic").stat, N=2
        ),
    }


def persistence(table):
    found, number = {}, 0
    for name, rates in (("unsmoothed", table.real_rate), ("smoothed", table.real_rate_ma3.dropna())):
        for part, trend in product((rates, rates.loc[:1949], rates.loc[1950:]), ("c", "ct")):
            where = f"{name}, {part.index[0]}-{part.index[-1]}{', with trend' if trend == 'ct' else ''}"
            found[f"Table 1: {where}"] = ADF(part, lags=3, trend=trend).stat
        for width in (50, 100):
            number += 1
            found[f"Figure {number}: first years of the windows that reject a unit root"] = [
                year for year in rates.index[: 1 - width] if unit_root_p(rates.loc[year:][:width]) < 0.05
            ]
    lags = ar_select_order(table.real_rate.to_numpy(), most_lags(table), ic="aic").ar_lags
    return found | {"Footnote 12: the order that minimises AIC": len(lags)}


def correlations(series):
    found = {}
    for name in ("real", "nominal"):
        for first, last in ((1820, 1949), (1950, 1999)):
            found[f"Table 2: with the {name} rate, {first}-{last}"] = (
                series.loc[first:last].corr().loc["N&P", name]
            )
    for name, lag in product(series, (1, 5, 10)):
        label = "Newell and Pizer's series" if name == "N&P" else f"the {name} rate"
        found[f"Table 3: {label}, order {lag}"] = series[name].loc[1820:1999].autocorr(lag)
    return found


def forecasts(y, x):
    """The root mean squared error of one-year forecasts of y, with the eight schemes weighted equally."""

    @cache
    def misses(first, end):
        found = []
        for estimator in ESTIMATORS.values():
            r, theta = estimator(y[first:end], x[first:end])[0]
            var = errors_var(y[first:end], x[first:end], r, theta)
            u1, u2 = var.forecast(var.endog[-1:], 1)[0]
            found.append(y[end] - r - theta * (x[end - 1] + u2) - u1)
        return np.square(found)

    schemes = [
        np.mean([misses((end - window) * rolling, end) for end in range(window, 200)], axis=0)
        for window, rolling in product((170, 150, 130, 110), (0, 1))
    ]
    return np.sqrt(np.mean(schemes, axis=0))


def finite_samples(count=4000):
    """From AADL's printed values. longrate draws 1,000 samples, whose spread is found by resampling."""
    rng, rows = np.random.default_rng(1), []
    for _ in range(count):
        u = rng.multivariate_normal([0, 0], [[4.705e-5, -3.36e-5], [-3.36e-5, 3.848e-5]], 300)
        for t in range(1, 300):
            u[t] += np.dot([[0.92, -0.464], [0.034, 0.486]], u[t - 1])
        x = u[100:, 1].cumsum()
        rows.append(
            [np.array(each(0.03173 + 0.815 * x + u[100:, 0], x))[:, 1] for each in ESTIMATORS.values()]
        )
    miss, error = abs(np.array(rows)[..., 0] - 0.815), np.array(rows)[..., 1]
    picks = rng.integers(count, size=(1000, 1000))
    for item, values, summary in (
        ("5% tests that reject the true slope", miss > 1.959964 * error, np.mean),
        ("the slope's median error", miss, np.median),
    ):
        within = 4 * summary(values[picks], axis=1).std(axis=0) * np.sqrt(1 + 1000 / count)
        yield f"Section 5.3, 1,000 samples from AADL's values: {item}", (summary(values, axis=0), within)


def checks(data):
    table, public = (pd.read_csv(data / name, index_col="year") for name in FILES)
    inflation, nominal = np.log(public.cpi).diff(10).shift(-10) / 10, np.log1p(public.long_rate / 100)
    y, x = (each.loc[1800:1999].to_numpy() for each in (np.log1p(table.nominal_long_rate / 100), inflation))
    found = {
        **persistence(table),
        **correlations(
            pd.DataFrame({"N&P": table.real_rate, "nominal": nominal, "real": nominal - inflation})
        ),
        **tables_4_to_6(y, x),
        **{f"{item}, from 1820": value for item, value in tables_4_to_6(y[20:], x[20:]).items()},
        "Section 5.3: root mean squared forecast error, over the eight schemes": forecasts(y, x),
    }
    yield (
        "arch, statsmodels, pandas and the textbook formulas, on the same public series and with the same "
        "rules for lags. The tolerance is for rounding.",
        {item: exact(value) for item, value in found.items()},
    )
    yield (
        "4,000 separate samples, by arch and the textbook formulas; within 4 standard deviations "
        "of 1,000 samples.",
        dict(finite_samples()),
    )
