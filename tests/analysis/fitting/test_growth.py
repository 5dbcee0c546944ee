import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import longrate

GROWTH = np.random.default_rng(0).normal(0.02, 0.03, 200)
GROWTH[[20, 90, 150, 151]] = [-0.2, -0.3, -0.15, -0.25]
TABLE = pd.DataFrame(
    {"year": np.arange(1800, 2001), "consumption per head": np.exp(np.append(0, GROWTH).cumsum())}
)


def test_the_trends_sampling_error_becomes_its_distribution():
    fit = longrate.fit_growth(TABLE, impatience="1%", risk_aversion=3)
    low, high = stats.norm.interval(0.9, GROWTH.mean(), stats.sem(GROWTH))
    assert fit.model.trend.support == pytest.approx((low, high))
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
    assert fit.estimates["trend"].value == pytest.approx(np.delete(GROWTH, [49, 50]).mean())
    assert "unknown in 1850-1851" in " ".join(fit.notes)


def test_the_command_shows_choices_and_writes_a_curve(cli):
    TABLE.to_csv("growth.csv", index=False)
    run = cli("fit", "growth", "growth.csv", "--risk-aversion", 1.5, "--disasters", "--out", "growth.toml")
    assert "default; change it with --impatience" in run.out and "How much the bound matters" in run.out
    curve = cli("curve", "growth.toml", "--at", 100, "--beta", 1, "--format", "json").json["curves"][0]
    assert curve["low"] < curve["discount"] < curve["high"]
    assert "needs 30" in cli("fit", "growth", "growth.csv", "--from", 1990).error
