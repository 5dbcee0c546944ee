"""Table 2 and the figures of Farmer et al. (2017), for any history."""

import numpy as np
import pytest
from scipy import optimize, stats

import longrate
from longrate.analysis.fitting.ou_estimation import fit_autocorrelations
from longrate.report.fits.ou_charts import papers_figures
from tests.analysis.fitting.test_ou import history
from tests.papers.independent.farmer import decay

GAP = range(40, 47)


@pytest.fixture(scope="module")
def fit():
    return longrate.fit_ou(history().drop(index=GAP), replications=400)


def figures(fit, number):
    return [chart for n, chart in papers_figures(fit) if n == number]


def test_each_block_maximises_the_likelihood_with_mean_reversion_held(fit):
    whole, *blocks = fit.blocks.items()
    alpha, short = whole[1]["mean_reversion"], fit.data[0]
    for span, found in blocks:
        first, last = map(int, span.split("-"))
        rows = (short.years >= first) & (short.years <= last)
        rates, fade = short.values[rows, 0], np.exp(-alpha * np.diff(short.years[rows]))

        def loss(x, rates=rates, fade=fade):
            sd = x[1] * np.sqrt((1 - fade**2) / (2 * alpha))
            return -stats.norm.logpdf(rates[1:], x[0] + fade * (rates[:-1] - x[0]), sd).sum()

        best = optimize.minimize(loss, [0.01, 0.02], method="Nelder-Mead", options={"xatol": 1e-9}).x
        assert list(found.values()) == pytest.approx([*best, alpha], abs=1e-7)


def test_the_last_british_block_has_a_positive_mean(data):
    fit = longrate.fit_ou(data / "history" / "uk_annual.csv", start=1900, end=2012, replications=100)
    assert fit.blocks["1985-2012"]["mean"] == pytest.approx(0.01904, abs=5e-6)


def test_the_autocorrelations_are_fitted_as_statsmodels_and_scipy_fit_them(fit):
    (real, *_) = figures(fit, 2)[0].traces  # It has NaN in the gap.
    found = fit.to_dict()["autocorrelation"]
    assert (found["mean_reversion"], found["standard_error"]) == pytest.approx(decay(real.y), abs=1e-6)
    assert f"put it at {found['mean_reversion']:.3f}" in fit.document().tables[2].caption


def test_autocorrelations_that_do_not_decay_from_above_give_nothing():
    years = np.arange(60.0)
    assert np.isnan(fit_autocorrelations(years, (-0.95) ** years).mean_reversion)


def test_figure_1_gives_back_the_quoted_rate_and_inflation(fit):
    frame = history().set_index("year")
    real, nominal, inflation = figures(fit, 1)[0].traces
    known = ~np.isnan(real.y)
    assert real.x[~known].tolist() == list(range(1920, 1928))
    assert nominal.y[known] == pytest.approx(np.log1p(frame.short_rate / 100)[real.x[known]].to_numpy())
    assert inflation.y[known] == pytest.approx(np.log(frame.cpi).diff()[real.x[known]].to_numpy())


def test_figure_3_holds_every_year_beside_a_normal_of_the_same_mean_and_spread(fit):
    for chart, yields, role in zip(figures(fit, 3), fit.data, ("short", "long"), strict=True):
        data, normal = chart.traces
        assert data.y.sum() == pytest.approx(1)
        assert data.y[data.x < 0].sum() == pytest.approx(fit.comparison[f"{role}_negative"]["data"])
        below = stats.norm.cdf(0, yields.values.mean(), yields.values.std())
        assert normal.y[normal.x < 0].sum() == pytest.approx(below, abs=0.001)


def test_figure_5_has_the_inversions_to_the_left_of_0(fit):
    for trace, share in zip(figures(fit, 5)[0].traces, fit.comparison["inverted"].values(), strict=True):
        assert trace.y[trace.x < 0].sum() == pytest.approx(share, abs=0.0011)


def test_only_the_figures_that_the_data_can_give_are_drawn(fit):
    def numbers(frame, **keywords):
        fitted = longrate.fit_ou(frame, real=True, replications=100, strict=False, **keywords)
        return [number for number, _ in papers_figures(fitted)]

    frame = history().drop(columns="cpi")
    assert numbers(frame, long="none") == [2, 3, 4]
    assert numbers(frame.assign(long_rate=3.0)) == [2, 3, 4, 5]
    assert numbers(frame.assign(long_rate=frame.short_rate)) == [2, 3, 3, 4]
    assert {chart.title for _, chart in papers_figures(fit)} < {each.title for each in fit.document().charts}
