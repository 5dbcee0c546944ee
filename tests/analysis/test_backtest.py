"""Backtests, on made-up histories."""

import math
import os
import subprocess
import sys
from functools import cache

import numpy as np
import pandas
import pytest
from scipy import stats

import longrate
from longrate.analysis.backtest import scoring
from longrate.analysis.backtest.forecasts import ALL_MEANS, KINDS, OU, OWN_MEAN, TREND
from longrate.numerics.simulation.sampling import sample_paths


def autoregression(rng, years, persistence, shock):
    values = rng.normal(0, shock, years)
    values[0] /= math.sqrt(1 - persistence**2)
    for year in range(1, years):
        values[year] += persistence * values[year - 1]
    return values


def history(first=1940, last=2010, seed=3):
    """Made up, with a long real rate that stays positive."""
    rng, years = np.random.default_rng(seed), np.arange(first, last + 1)
    inflation = 2 + autoregression(rng, len(years), 0.9, 0.4)
    short = inflation + 2 + autoregression(rng, len(years), 0.6, 0.8)
    long = inflation + 4.5 + autoregression(rng, len(years), 0.7, 0.4)
    cpi = 10 * np.cumprod(1 + inflation / 100)
    return pandas.DataFrame({"year": years, "short_rate": short, "long_rate": long, "cpi": cpi})


@cache
def jst(data):
    """The 18 countries of Jordà, Schularick and Taylor."""
    columns = ["year", "country", "stir", "ltrate", "cpi", "rconsbarro"]
    return pandas.read_excel(data / "history" / "JSTdatasetR6.xlsx", usecols=columns)


def panel(rates):
    """Real rates in percent, a row for each country, up to 2050."""
    years = np.arange(2051 - len(rates[0]), 2051)
    own = [{"country": f"Land {n}", "year": years, "real short rate": row} for n, row in enumerate(rates)]
    return pandas.concat(map(pandas.DataFrame, own), ignore_index=True)


def made_at(result, origin):
    own = (each for each in result.forecasts if each.origin == origin)
    return {(each.model, each.horizon): (each.low, each.median, each.high) for each in own}


@pytest.mark.parametrize("outcome", [-3.0, 1.0, 2.5])
def test_crps_has_the_normal_closed_form(outcome):
    draws, z = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000, 1, 2)[::-1], (outcome - 1) / 2
    exact = 2 * (z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / math.sqrt(math.pi))
    assert scoring.crps(draws, outcome) == pytest.approx(exact, rel=1e-4)


def test_crps_is_half_the_squared_energy_distance():
    draws = np.random.default_rng(0).lognormal(size=101)
    assert scoring.crps(draws, 0.7) == pytest.approx(stats.energy_distance(draws, [0.7]) ** 2 / 2)


def test_outcomes_and_schedules_are_continuous_means_over_the_years_after_the_origin():
    data = history()
    result = longrate.backtest(data, models="trend", curves=["3.5%", "uk-2003"], horizons=[10, 35], every=25)
    real = (np.log1p(data.short_rate / 100) - np.log(data.cpi).diff()).set_axis(data.year)
    assert {each.case for each in result.forecasts} == {(None, 1975, 10), (None, 1975, 35), (None, 2000, 10)}
    for each in result.forecasts:
        assert each.outcome == pytest.approx(real.loc[each.origin + 1 : each.origin + each.horizon].mean())
    flat, stepped = result.by_model["3.5%"][None, 1975, 10], result.by_model["uk-2003"][None, 1975, 35]
    assert (flat.low, flat.crps) == pytest.approx((math.log(1.035), abs(math.log(1.035) - flat.outcome)))
    assert stepped.median == pytest.approx((30 * math.log(1.035) + 5 * math.log(1.03)) / 35)


def test_no_later_value_reaches_a_forecast_of_any_model():
    data = history()
    other, later = data.copy(), data.year > 2000
    other.loc[later, ["short_rate", "long_rate"]] *= [-2, 4]
    other.loc[later, "cpi"] *= 1.3 ** np.arange(1, 11)
    other.loc[len(data)] = 2030, 999.9, np.nan, 1e6
    options = {"horizons": [10], "every": 100}
    before, after = (longrate.backtest(each, **options) for each in (data, other))
    assert list(before.by_model) == [*KINDS, "mixture", OWN_MEAN]
    assert made_at(before, 2000) == made_at(after, 2000)
    assert after.forecasts[0].outcome < before.forecasts[0].outcome - 0.1


def test_the_origins_own_prices_reach_a_short_rate_and_a_bond():
    data, options = history(), {"models": ["ou", "trend", "fisher"], "horizons": [10], "every": 100}
    before = made_at(longrate.backtest(data, **options), 2000)
    data.loc[data.year >= 2000, "cpi"] *= 1.02
    after = made_at(longrate.backtest(data, **options), 2000)
    assert len(before) == 5 and all(after[key] != before[key] for key in before)


@pytest.mark.parametrize("short", [None, "none"])
def test_later_months_change_no_screening_or_guess_of_a_unit(short):
    months = history(1950, 2030).loc[lambda data: data.index.repeat(12)].reset_index(drop=True)
    months["year"] = pandas.date_range("1950-01-01", periods=len(months), freq="MS")
    months[["short_rate", "long_rate"]] /= 100
    months.loc[611, ["short_rate", "long_rate"]] = 0.0  # December 2000: a code, or the start of a new era?
    other = months.copy()
    other.loc[612:, ["short_rate", "long_rate"]] = 0.001 + months.loc[612:, ["short_rate", "long_rate"]] / 100
    other.loc[612:, "cpi"] *= 1.1
    options = {"models": ["ou", "trend"], "horizons": [10], "every": 100, "short": short, "strict": False}
    before, after = (made_at(longrate.backtest(each, **options), 2000) for each in (months, other))
    assert len(before) == 4 and before == after


def test_a_unit_that_the_early_years_would_misread_is_unsettled():
    data = history(1900, 2010)
    data.loc[data.year <= 1935, "short_rate"] *= 0.02
    options = {"models": "trend", "horizons": [10], "every": 193, "as_written": "short_rate"}
    (doubt,) = longrate.backtest(data, strict=False, **options).unsettled
    assert "as fraction" in doubt.text
    assert not longrate.backtest(data, **doubt.answers[0].keywords, **options).unsettled
    assert not longrate.backtest(data, units="percent", **options).unsettled


@pytest.mark.parametrize("true", [OU, TREND])
def test_the_true_model_scores_best_and_its_intervals_cover(true):
    rng = np.random.default_rng(0)
    rates = np.array([3 + autoregression(rng, 150, 0.5, 1.0) for _ in range(30)])
    if true == TREND:
        rates += rng.normal(0, 0.2, rates.shape).cumsum(axis=1)
    result = longrate.backtest(
        panel(rates), models=[OU, TREND], curves="3%", horizons=[50], every=100, units="percent"
    )
    scores = {each.model: each for each in result.scores}
    assert scores[true].crps < scores[{OU: TREND, TREND: OU}[true]].crps
    assert (
        scores[true].cases == 30 and stats.binomtest(round(30 * scores[true].coverage), 30, 0.9).pvalue > 0.01
    )
    assert (result.verdicts[0].independent_cases, result.verdicts[0].winner) == (1, None)


def test_the_benchmarks_are_past_means_and_a_later_gap_hides_no_country():
    rates = np.random.default_rng(0).normal([[1], [2], [4], [9]], 0.5, (4, 100))
    rates[2, 52:] = rates[3, :30] = np.nan  # One has no outcome after 2000, and one too few years before it.
    result = longrate.backtest(panel(rates), models=TREND, horizons=[20], every=100, units="percent")
    real = np.log1p(rates / 100)
    means, outcome = real[:3, :50].mean(axis=1), real[0, 50:70].mean()
    own, every = (result.by_model[name]["Land 0", 2000, 20] for name in (OWN_MEAN, ALL_MEANS))
    assert (own.median, own.crps) == pytest.approx((means[0], abs(means[0] - outcome)))
    assert every.crps == pytest.approx(stats.energy_distance(means, [outcome]) ** 2 / 2)
    assert ALL_MEANS in result.document().tables[0].caption


@pytest.mark.study
def test_the_learnt_trend_forecasts_within_5_percent_of_the_published_prior(data):
    keywords = {"models": TREND, "as_written": "stir"}
    learnt, published = (
        [x.crps for x in longrate.backtest(jst(data), **keywords, **prior).scores if x.model == TREND]
        for prior in ({}, {"trend_volatility": "0.2%"})
    )
    assert len(learnt) == 3 and learnt != published and max(np.divide(learnt, published)) < 1.05


def test_sampled_paths_give_the_fisher_closed_form():
    model = longrate.load_model("freeman-aadl").replace(
        years=30, bounds=None, slope_error=0, transition_covariance=None, simulated=None
    )
    factors = np.exp(-sample_paths(model._process(), 20_000, np.random.default_rng(0)).sum(axis=0))
    assert abs(factors.mean() - model.curve().discount(30)) < 3 * stats.sem(factors)


def test_a_model_that_mostly_fails_is_scored_apart_and_costs_the_others_no_case():
    data = history(1900, 2010)
    data.loc[data.year.between(1951, 1955), "long_rate"] -= 7
    result = longrate.backtest(data, models=["trend", "newell-pizer"], horizons=[10])
    assert [(each.model, each.cases) for each in result.scores] == [(TREND, 8), ("mixture", 8), (OWN_MEAN, 8)]
    ((own, rival),) = result.partial_scores
    assert (own.model, own.cases, rival.model, rival.cases) == ("newell-pizer", 2, TREND, 2)
    assert [each.origin for each in result.failures] == [1930, 1940, 1970, 1980, 1990, 2000]
    assert "needs positive rates" in result.failures[-1].reason and "scored-apart" in str(result.to_dict())


def test_a_model_that_seldom_fails_is_compared_on_the_cases_that_all_share():
    result = longrate.backtest(
        history(1900, 2010), models=["trend", "newell-pizer"], curves="2%", horizons=[10]
    )
    assert [each.cases for each in result.scores] == [6] * 5 and len(result.by_model[TREND]) == 8
    assert any(each.startswith("Warning: 2 of 8 cases are left out") for each in result.notes)


def test_a_hyperinflation_is_left_out_unless_it_is_kept():
    data = history(1900, 2010)
    data.loc[data.year >= 1995, "cpi"] *= 3
    left, kept = (
        longrate.backtest(
            data, models="trend", horizons=[20], every=30, keep_hyperinflation=keep, as_written="cpi"
        )
        for keep in (False, True)
    )
    assert any("50% a year in 1995, which is left out" in each for each in left.notes)
    assert {each.origin for each in left.forecasts} == {1950} and made_at(left, 1950) == made_at(kept, 1950)
    assert kept.by_model[TREND][None, 1980, 20].outcome < -0.02


def test_independent_cases_get_students_test():
    differences, origins = np.array([1.0, -0.5, 2, 0.1, 1.5, 0.2]), np.arange(1900, 1960, 10)
    expected = stats.ttest_1samp(differences, 0, alternative="greater").pvalue
    assert scoring.p_value(differences, origins, 10) == pytest.approx(expected)
    assert scoring.p_value(differences.repeat(18), origins.repeat(18), 10) == pytest.approx(expected)
    assert scoring.p_value(differences + 100, origins, 20) == 1  # Three periods.


@pytest.mark.parametrize(("persistence", "most"), [(0, 0.05), (0.9, 0.1)])
def test_overlap_and_shared_events_make_no_winner_of_an_equal(persistence, most):
    """The level holds when periods are independent, and at most doubles when differences last for decades."""
    rng, origins, false = np.random.default_rng(0), np.arange(0, 110, 2), 0
    for _ in range(600):
        yearly = autoregression(rng, 120, persistence, 1) + rng.normal(0, 0.3, (6, 120))
        differences = np.lib.stride_tricks.sliding_window_view(yearly, 10, axis=1)[:, origins].mean(axis=2)
        false += scoring.p_value(differences.ravel(), np.tile(origins, 6), 10) < 0.05
    assert false / 600 < most


def test_a_clear_difference_over_many_periods_gives_a_winner(cli):
    history(1850, 2010).to_csv("rates.csv", index=False)
    run = cli(
        "backtest", "rates.csv", "--model", "trend", "--curve", "7%", "--horizons", "10,50", "--out", "a.html"
    )
    assert run.out.startswith("The cases support a winner: drifting-trend at 10 years. At the other")
    assert "13 at 10 years and 2 at 50 years" in " ".join(run.out.split())


def test_a_cluster_gives_the_numbers_of_one_process(cli):
    distributed = pytest.importorskip("distributed")
    own = [history(seed=seed).assign(country=name) for seed, name in enumerate("AB")]
    pandas.concat(own).to_csv("panel.csv", index=False)
    command = [
        "backtest",
        "panel.csv",
        "--model",
        "ou",
        "--model",
        "trend",
        "--every",
        20,
        "--format",
        "json",
    ]
    alone = cli(*command, "--out", "chart.svg").json
    with distributed.LocalCluster(
        host="127.0.0.1", n_workers=1, threads_per_worker=2, dashboard_address=None
    ) as cluster:
        assert cli(*command, "--scheduler", cluster.scheduler_address).json == alone
        done = sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values())
        assert done >= len({(each["country"], each["origin"]) for each in alone["forecasts"]}) > 2
    assert cli(*command, "--country", "B").json["forecasts"] == [
        each for each in alone["forecasts"] if each["country"] == "B" and each["model"] != ALL_MEANS
    ]
    assert {"model", "horizon", "cases", "crps", "coverage"} <= alone["scores"][0].keys()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--from 1985", "nothing to score"),
        ("--model fischer", "Did you mean 'fisher'"),
        ("--horizons 2.5", "A horizon must be a whole number"),
        ("--every 0", "--every must be a whole number"),
        ("--curve uk-2026 --horizons 200", "ends at year 125"),
        ("--curve 3% --curve-nominal", "is nominal"),
        ("--short none --long none", "an interest rate"),
        ("--model fisher --to 1990", "No model could forecast at any origin. fisher, 1980"),
    ],
)
def test_refusals(cli, flags, message):
    history().to_csv("rates.csv", index=False)
    assert message in cli("backtest", "rates.csv", *flags.split()).error


def test_a_score_does_not_depend_on_the_number_of_threads():
    """A cluster's workers have one each, and a lone process has several."""
    script = (
        "import numpy; from longrate.analysis.backtest.scoring import crps;"
        "print([crps(row, 0) for row in numpy.random.default_rng(0).normal(size=(20, 50_000))])"
    )
    one, two = (
        subprocess.check_output([sys.executable, "-c", script], env=os.environ | {"OPENBLAS_NUM_THREADS": n})
        for n in "12"
    )
    assert one == two
