import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import longrate
from longrate.analysis.fitting.growth_trend import TrendBelief

GROWTH = np.random.default_rng(0).normal(0.02, 0.03, 200)
GROWTH[[20, 90, 150, 151]] = [-0.2, -0.3, -0.15, -0.25]
TABLE = pd.DataFrame(
    {"year": np.arange(1800, 2001), "consumption per head": np.exp(np.append(0, GROWTH).cumsum())}
)


def table(growth):
    """Made-up levels up to 2020."""
    levels = 100 * np.exp(np.append(0, growth).cumsum())
    return pd.DataFrame({"year": np.arange(2020 - len(growth), 2021), "real consumption per head": levels})


SLOWING = np.linspace(0.04, 0, 70) + np.random.default_rng(1).normal(0, 0.005, 70)


def test_the_belief_is_centred_on_the_recent_trend_and_spread_as_the_past_means_are():
    fit = longrate.fit_growth(table(np.append(GROWTH[:50], SLOWING)), floor="none")
    line = np.polyfit(range(31), SLOWING.cumsum()[-31:], 1)
    spread = pd.Series(SLOWING).rolling(20).mean().std(ddof=0)
    assert fit.model.trend.support == pytest.approx(stats.norm.interval(0.9, line[0], spread))


def test_it_says_that_growth_fell_and_its_interval_allows_for_that(cli):
    table(SLOWING).to_csv("slowing.csv", index=False)
    run = cli("fit", "growth", "slowing.csv", "--format", "json").json
    first, last = SLOWING[:10].mean(), SLOWING[-10:].mean()
    assert f"fell from {first:.1%} a year in 1951-1960 to {last:.1%} in 2011-2020" in " ".join(run["notes"])
    assert run["decades"][-1] == {"from": 2011, "to": 2020, "growth": pytest.approx(last)}
    assert run["estimates"]["trend"]["low"] < 0 and run["estimates"]["trend"]["high"] > 0.02
    assert "Growth rose" in longrate.fit_growth(table(SLOWING[::-1])).document().answer


def test_with_a_steady_trend_the_interval_covers_it_and_a_move_is_seldom_claimed():
    rng = np.random.default_rng(0)
    beliefs = [TrendBelief.of(np.arange(70.0), rng.normal(0.02, 0.02, 70)) for _ in range(1000)]
    assert 0.88 < np.mean([abs(each.centre - 0.02) < each.reach(0.05) for each in beliefs]) < 0.95
    assert np.mean([bool(each.movement) for each in beliefs]) < 0.08


def test_an_old_boom_does_not_make_the_factors_explode():
    boom = table(np.repeat([0.08, 0.01], [25, 45]) + np.random.default_rng(0).normal(0, 0.01, 70))
    floored, free = (longrate.fit_growth(boom, **keywords) for keywords in ({}, {"floor": "none"}))
    assert floored.estimates["long_rate"].value == pytest.approx(0, abs=1e-12)
    assert free.estimates["long_rate"].value < -0.03 and free.estimates["trend"] == floored.estimates["trend"]
    assert floored.model.trend.expectation == pytest.approx(free.model.trend.expectation)
    assert floored.model.curve().interval(400)[1] < 1e-3  # Its draws keep to the floor too.
    assert "growth-floor" in {each.kind for each in floored.note_records}


def test_the_worst_trend_that_the_bounds_allow_sets_the_long_rate():
    fit = longrate.fit_growth(TABLE, impatience="1%", risk_aversion=3, floor="none")
    low, _ = fit.model.trend.support
    assert fit.estimates["long_rate"].value == pytest.approx(0.01 + 3 * low - 4.5 * GROWTH.var(ddof=1))
    limits = [rates[-1] for rates in fit.sensitivity.values()]
    assert limits[0] == -math.inf and limits == sorted(limits)


def test_disasters_get_a_bounded_beta_distribution():
    model, posterior = longrate.fit_growth(TABLE, disasters=True).model, stats.beta(4.5, 196.5)
    low, high = posterior.interval(0.9)
    assert model.disaster_probability.support == pytest.approx((low, high))
    assert model.disaster_probability.expectation == pytest.approx(
        posterior.expect(lb=low, ub=high, conditional=True)
    )
    assert model.disaster_trend == pytest.approx(-0.225)
    with pytest.raises(longrate.InputError, match="`threshold`"):
        longrate.fit_growth(TABLE, disasters=True, threshold=0.5)


def test_a_gap_is_not_bridged():
    fit = longrate.fit_growth(TABLE.drop(50))
    assert fit.estimates["volatility"].value == pytest.approx(np.delete(GROWTH, [49, 50]).std(ddof=1))
    assert "unknown in 1850-1851" in " ".join(fit.notes)


def test_the_command_shows_choices_and_writes_a_curve(cli):
    TABLE.to_csv("growth.csv", index=False)
    run = cli("fit", "growth", "growth.csv", "--risk-aversion", 1.5, "--disasters", "--out", "growth.toml")
    assert "default; change it with --impatience" in run.out and "How much the bound matters" in run.out
    curve = cli("curve", "growth.toml", "--at", 100, "--beta", 1, "--format", "json").json["curves"][0]
    assert curve["low"] < curve["discount"] < curve["high"]
    assert "needs 30" in cli("fit", "growth", "growth.csv", "--from", 1990).error
