"""Gollier's propositions, as properties of any parameters."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import longrate
from longrate import Disasters, MeanRevertingGrowth, RandomWalkGrowth

T = np.array([0, 1e-6, 0.5, 3, 30, 100, 400, 5000])
gammas, betas = st.floats(0.1, 10), st.floats(-3, 8)


@st.composite
def beliefs(draw, low=-0.03, symmetric=False):
    start, width, share = draw(st.floats(low, 0.02)), draw(st.floats(1e-4, 0.05)), draw(st.floats(0.05, 0.95))
    share = 0.5 if symmetric else share
    ends, inside = {"low": start, "high": start + width}, start + share * width
    return draw(
        st.sampled_from(
            [
                {"distribution": "uniform", **ends},
                {"distribution": "triangular", "mode": inside, **ends},
                {"distribution": "beta", "a": 5 * share, "b": 5 * (1 - share), **ends},
                {"distribution": "normal", "mean": inside, "sd": 0.01, **ends},
                {"distribution": "discrete", "values": [*ends.values()], "probabilities": [share, 1 - share]},
            ]
        )
    )


def rates(model, beta=0.0, t=T):
    return model.curve(beta).spot_rate(t, compounding="continuous")


def walk(gamma, trend, volatility=0.03):
    return RandomWalkGrowth(impatience=0.01, risk_aversion=gamma, trend=trend, volatility=volatility)


@given(gammas, beliefs(), beliefs(low=0), beliefs(low=0))
def test_the_safe_rate_never_rises(gamma, trend, volatility, chance):
    disasters = longrate.load_model("gollier-disasters").replace(
        risk_aversion=gamma, disaster_probability=chance
    )
    for model in (walk(gamma, trend, volatility), disasters):
        found = [*rates(model), model.curve().long_rate(compounding="continuous")]
        assert (np.diff(found) < 1e-11).all()


@given(gammas, betas, beliefs())
def test_proposition_1_uncertainty_leaves_the_short_end_alone(gamma, beta, trend):
    model = walk(gamma, trend)
    assert rates(model, beta, 1e-9) == pytest.approx(
        rates(walk(gamma, model.trend.expectation), beta, 50), abs=1e-9
    )


@given(gammas, betas)
def test_proposition_2_a_normal_trend_gives_a_straight_line(gamma, beta):
    model = walk(gamma, {"distribution": "normal", "mean": 0.02, "sd": 0.01})
    slope = gamma * 1e-4 * (beta - gamma / 2)
    assert rates(model, beta) == pytest.approx(rates(walk(gamma, 0.02), beta) + slope * T, abs=1e-10)
    assert model.slope([0, 80], beta) == pytest.approx([slope, slope], abs=1e-11)


@given(gammas, beliefs(symmetric=True), st.floats(0.05, 2))
def test_proposition_3_half_of_risk_aversion_divides_falling_from_rising(gamma, trend, step):
    model = walk(gamma, trend)
    assert np.ptp(rates(model, gamma / 2)) < 1e-10
    assert (np.diff(rates(model, gamma / 2 - step)) < 1e-11).all()
    assert (np.diff(rates(model, gamma / 2 + step)) > -1e-11).all()


@given(gammas, betas, beliefs())
def test_proposition_4_the_ends_of_the_support_set_the_long_rate(gamma, beta, trend):
    model, weight = walk(gamma, trend), np.clip(beta, 0, gamma)
    low, high = model.trend.support
    printed = 0.01 + gamma * 0.03**2 * (beta - gamma / 2) + (gamma - weight) * low + weight * high
    assert model.curve(beta).long_rate(compounding="continuous") == pytest.approx(printed, abs=1e-12)


@given(gammas, betas)
def test_proposition_5_the_slope_under_an_uncertain_variance(gamma, beta):  # (33)
    variance = {"distribution": "uniform", "low": 0, "high": 0.006}
    model = RandomWalkGrowth(impatience=0, risk_aversion=gamma, trend=0.02, variance=variance)
    printed = (beta**4 - (beta - gamma) ** 4) / 8 * 0.006**2 / 12
    assert model.slope(0, beta) == pytest.approx(printed, rel=1e-5, abs=1e-11)


@pytest.mark.parametrize("phi", [1e-9, 0.3, 0.85, 0.979, 1 - 1e-5, 1 - 1e-11])
@pytest.mark.parametrize("months", [0.01, 0.5, 1, 7.25, 1200.5])
def test_the_cycle_at_fractional_periods_is_38_and_39(phi, months):
    cycle = {"distribution": "uniform", "low": -0.002, "high": 0.001}
    model = longrate.load_model("gollier-climate").replace(trend=0.0015, persistence=phi, cycle=cycle)
    with mp.workdps(80):
        p, n = mp.mpf(phi), mp.mpf(months)
        carried = p * (1 - p**n) / (1 - p)
        variance = (
            0.00034**2 / (1 - p) ** 2 * (n - 2 * carried + p**2 * (1 - p ** (2 * n)) / (1 - p**2))
            + 0.0078**2 * n
        )
        u = -2 * carried
        exact = (
            -2 * 0.0015 * n + 2 * variance + mp.log((mp.exp(-0.002 * u) - mp.exp(0.001 * u)) / (-0.003 * u))
        )
    assert model.curve(0).log_discount(months / 12) == pytest.approx(float(exact), rel=1e-11, abs=1e-15)


@pytest.mark.parametrize("phi", [0, 0.5, 1])
def test_the_limits_of_the_cycle_at_the_ends_of_persistence(phi):
    model = longrate.load_model("gollier-recession").replace(persistence=phi)
    assert rates(model, 3, 0) == pytest.approx(rates(model, 3, 1e-9), abs=1e-9)
    assert model.curve(1).long_rate(compounding="continuous") == pytest.approx(rates(model, 1, 1e6), abs=1e-6)
    assert (model.curve(0).long_rate(compounding="continuous") == -math.inf) == (phi == 1)


def test_divergence_says_why_and_from_which_year():
    variance = {"distribution": "gamma", "shape": 2, "scale": 2**-10}
    model = RandomWalkGrowth(impatience=0, risk_aversion=2, trend=0.02, variance=variance)
    with pytest.raises(longrate.DivergenceError, match="from year 512.*gamma variance"):
        model.curve().discount([1, 600])
    with pytest.raises(longrate.DivergenceError, match="from year 512"):
        model.risk_premium(600, 1)
    with pytest.raises(longrate.DivergenceError):
        model.curve().long_rate(compounding="annual")
    assert math.isfinite(model.curve(1).discount(600))
    cycle = longrate.load_model("gollier-climate").replace(
        cycle={"distribution": "gamma", "shape": 1, "scale": 0.02}
    )
    assert math.isfinite(cycle.curve(1).discount(1e4))  # The cycle's loading never reaches 50.
    with pytest.raises(longrate.DivergenceError, match="gamma cycle"):
        cycle.curve(3).discount(100)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("gollier-uncertain-trend", {"variance": 0.01}, "one of volatility and variance"),
        ("gollier-uncertain-trend", {"volatility": -0.1}, "volatility: must not be negative"),
        (
            "gollier-uncertain-trend",
            {"volatility": {"distribution": "normal", "mean": 0.1, "sd": 0.1}},
            "low",
        ),
        ("gollier-uncertain-trend", {"risk_aversion": -1}, "risk_aversion"),
        ("gollier-climate", {"persistence": 1.1}, "persistence"),
        ("gollier-disasters", {"disaster_probability": 1.7}, "between 0 and 1"),
        ("gollier-disasters", {"trend": 2.5}, "2.5%"),
        ("two-trees-2009", {"risky_share": 1.2}, "risky_share"),
    ],
)
def test_impossible_parameters_name_the_condition(name, change, message):
    with pytest.raises(longrate.ModelError, match=message):
        longrate.load_model(name).replace(**change)


ANY_BELIEF = st.one_of(
    beliefs(),
    st.floats(-0.9, 0.9),
    st.builds(lambda sd: {"distribution": "normal", "mean": 0, "sd": sd}, st.floats(1e-6, 0.1)),
    st.builds(
        lambda kind, shape: {"distribution": kind, "shape": shape, "scale": 0.001},
        st.sampled_from(["gamma", "inverse-gamma"]),
        st.floats(0.05, 500).filter(lambda shape: not 1 < shape < 1.01),
    ),
)


@given(ANY_BELIEF, st.floats(0, 60), st.floats(-20, 20), st.floats(0, 2), st.floats(0, 1))
@example({"distribution": "inverse-gamma", "shape": 1, "scale": 0.001}, 2, -1, 0, 0)
def test_no_input_gives_nan(trend, gamma, beta, volatility, share):
    keys = {"impatience": 0.01, "risk_aversion": gamma, "trend": trend, "volatility": volatility}
    for model in (
        RandomWalkGrowth(**keys),
        MeanRevertingGrowth(
            periods_per_year=1, cycle=trend, cycle_volatility=0.01, persistence=share, **keys
        ),
        Disasters(disaster_probability=share, disaster_trend=-0.3, disaster_volatility=0.2, **keys),
    ):
        try:
            found = [*rates(model, beta), model.curve(beta).long_rate(compounding="annual")]
        except longrate.DivergenceError:
            assert "gamma" in trend["distribution"]
        else:
            assert not np.isnan(found).any()
