"""The two-tree method against the paper's own routes to the same numbers, as corrected."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import longrate
from longrate import TwoTrees

BASE = TwoTrees(impatience=0.01, risk_aversion=2.5, trend=0.035, volatility=0.2, risky_share=0.4)
gammas, shares = st.floats(0.5, 30), st.floats(0.01, 0.99)


def limits(model):
    return model.curve().short_rate(compounding="continuous"), model.curve().long_rate(
        compounding="continuous"
    )


def exact_moment(a, z, mean, sd):
    """ln E(1 - z + z e^X)^a, integrated between cuts placed wherever the integrand has weight."""
    w = np.linspace(min(a * sd, 0) - 12, max(a * sd, 0) + 12, 200_001)
    logs = a * np.logaddexp(math.log1p(-z), math.log(z) + mean + sd * w) - w * w / 2
    heavy = w[np.convolve(logs > logs.max() - 50, np.ones(3), "same") > 0]  # One point more on each side.
    corner = (math.log1p(-z) - math.log(z) - mean) / sd + np.array([-30, -8, -3, 0, 3, 8, 30]) / sd
    cuts = np.union1d(np.quantile(heavy, np.linspace(0, 1, 15)), corner.clip(heavy[0], heavy[-1]))
    z, top = mp.mpf(z), float(logs.max())
    value = mp.quad(
        lambda x: mp.exp(a * mp.log(1 - z + z * mp.exp(mean + sd * x)) - x * x / 2 - top),
        cuts.tolist(),
        method="gauss-legendre",
    )
    return top + mp.log(value / mp.sqrt(2 * mp.pi))


@pytest.mark.study
@settings(max_examples=120)
@given(
    st.floats(0.5, 60),
    st.floats(-3, 8),
    st.floats(-0.05, 0.1),
    st.floats(-3, 0.3),
    st.floats(-27, 27),
    st.floats(-4, 5),
)
@example(20, 0, 0, 0, 0, 5)
def test_any_parameters_against_high_precision(gamma, beta, trend, log_sd, odds, log_t):
    z, sd, t = 1 / (1 + math.exp(-odds)), 10**log_sd, 10**log_t
    model = TwoTrees(
        impatience=0, risk_aversion=gamma, trend=trend, volatility=sd, risky_share=z, safe_growth=0.01
    )
    with mp.workdps(25):
        upper, lower = (
            exact_moment(a, z, (trend - 0.01) * t, sd * math.sqrt(t)) for a in (beta, beta - gamma)
        )
        exact = float(gamma * 0.01 + (upper - lower) / t)
    assert model.curve(beta).spot_rate(t, compounding="continuous") == pytest.approx(
        exact, rel=1e-10, abs=1e-10
    )


def derivatives(f, z, t, step=1e-3):
    below, at, above = (f(z + shift, t) for shift in (-step, 0, step))
    in_time = (f(z, t + step) - f(z, t - step)) / (2 * step)
    return at, in_time, (above - below) / (2 * step), (above - 2 * at + below) / step**2


@pytest.mark.parametrize(("z", "t"), [(0.2, 1), (0.7, 10), (0.5, 120)])
def test_the_price_solves_the_corrected_pde_6(z, t):
    f, f_t, f_z, f_zz = derivatives(lambda z, t: BASE.replace(risky_share=z).curve().discount(t), z, t)
    g, v, drift = 2.5, 0.04, 0.055
    motion = v / 2 * (z * (1 - z)) ** 2 * f_zz + (drift * z * (1 - z) - (1 + g) * v * z**2 * (1 - z)) * f_z
    assert f_t == pytest.approx(motion - (0.01 + g * drift * z - g * (g + 1) * v * z**2 / 2) * f, rel=2e-5)


@pytest.mark.parametrize("g", [0.5, 1, 3])
def test_welfare_solves_the_corrected_pde_of_proposition_6(g):
    z, t, v, drift = 0.6, 25, 0.04, 0.055
    w, w_t, w_z, w_zz = derivatives(
        lambda z, t: BASE.replace(risky_share=z, risk_aversion=g).welfare(t), z, t
    )
    source = -math.expm1(-0.01 * t) / 0.01 * (drift * z - v * z * z / 2) if g == 1 else 1 / (1 - g)
    motion = v / 2 * (z * (1 - z)) ** 2 * w_zz + z * (1 - z) * (drift - g * v * z) * w_z
    assert w_t == pytest.approx(
        motion - (0.01 + (g - 1) * drift * z - g * (g - 1) * v * z * z / 2) * w + source, rel=2e-5
    )


@pytest.mark.parametrize("g", [1, 2.5, 4])
def test_the_series_10_and_11_summed_by_eulers_method(g):
    t, d, v = 30, math.log(0.4 / 0.6), 0.04
    with mp.workdps(50):
        centre, spread = d + 0.035 * t, mp.sqrt(2 * v * t)
        both = [
            ((centre + n * mp.mpf(t * v)) / spread, (-centre + (n + g) * mp.mpf(t * v)) / spread)
            for n in range(90)
        ]
        terms = [
            (-1) ** n * mp.binomial(n + g - 1, n) * sum(mp.exp(x * x) * mp.erfc(x) for x in both[n])
            for n in range(90)
        ]
        sums = np.cumsum(terms)
        while len(sums) > 1:
            sums = (sums[1:] + sums[:-1]) / 2
        price = (1 + math.exp(d)) ** g * mp.exp(-0.01 * t - (centre / spread) ** 2) / 2 * sums[0]
    assert BASE.replace(risk_aversion=g).curve().discount(t) == pytest.approx(float(price), rel=1e-11)


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_the_finite_sum_12_with_its_sign(m):
    total = 1 + 2 * sum((-1) ** n * math.exp(n * n * 0.04 * 20 / 2) for n in range(1, m))
    price = (-1) ** (m - 1) * math.exp(-0.01 * 20 - m * m * 0.04 * 20 / 2) * total
    assert BASE.replace(risk_aversion=1, trend=m * 0.04, risky_share=0.5).curve().discount(
        20
    ) == pytest.approx(price, rel=1e-11)


@given(gammas, gammas, shares, st.floats(-1, 1))
def test_the_long_rate_ignores_risk_aversion_where_it_should(one, other, z, share):
    trend = share * min(one, other, 20) * 0.04
    found = [limits(BASE.replace(risk_aversion=g, trend=trend, risky_share=z))[1] for g in (one, other)]
    assert found == pytest.approx([0.01 + max(trend, 0) ** 2 / 0.08] * 2)


@given(gammas, shares, st.floats(-0.05, 0.2), st.floats(-0.02, 0.04))
def test_the_curve_falls_just_where_proposition_5_says(gamma, z, trend, growth):
    model = BASE.replace(risk_aversion=gamma, trend=trend, risky_share=z, safe_growth=growth)
    (short, long), (low, high) = limits(model), model.falling_shares() or (0, 0)
    assert (long < short) == (low < z < high) or abs(long - short) < 1e-12


@given(gammas, st.floats(-2, 4))
def test_one_tree_is_flat(gamma, beta):
    for share, rate in (
        (0, 0.01 + gamma * 0.02),
        (1, 0.01 + gamma * 0.035 + gamma * (beta - gamma / 2) * 0.04),
    ):
        curve = BASE.replace(risk_aversion=gamma, risky_share=share, safe_growth=0.02).curve(beta)
        assert curve.spot_rate([0, 1, 1e4], compounding="continuous") == pytest.approx([rate] * 3)


def test_welfare_with_one_tree_ends_at_the_break_point():
    alone = BASE.replace(risky_share=1)
    assert alone.replace(risk_aversion=alone.break_point() - 1e-6).welfare() < -1e6
    with pytest.raises(longrate.DivergenceError, match="impatience"):
        alone.replace(risk_aversion=alone.break_point() + 1e-6).welfare()


def test_safe_growth_and_no_risk_give_the_plain_integral():
    model = BASE.replace(volatility=0, safe_growth=0.01)
    exact = mp.quad(
        lambda t: mp.exp(-0.01 * t) * (0.6 * mp.exp(0.01 * t) + 0.4 * mp.exp(0.035 * t)) ** -1.5,
        [0, 50, 200, mp.inf],
    )
    assert model.welfare() == pytest.approx(float(exact) / -1.5, rel=1e-9)
    with pytest.raises(longrate.ModelError, match="too large"):
        BASE.replace(risk_aversion=60, volatility=2, risky_share=1 - 1e-12).welfare()


@given(gammas, st.floats(-3, 8), st.floats(-0.05, 0.1), st.floats(-4, 0), st.floats(-27, 27))
def test_many_times_at_once_are_as_each_alone(gamma, beta, trend, log_sd, odds):
    z, t = 1 / (1 + math.exp(-odds)), np.append(np.arange(1000.0), np.geomspace(1e-9, 1e5, 600))
    curve = BASE.replace(risk_aversion=gamma, trend=trend, volatility=10**log_sd, risky_share=z).curve(beta)
    alone = np.concatenate([curve.spot_rate(few, compounding="continuous") for few in np.split(t, 16)])
    np.testing.assert_allclose(curve.spot_rate(t, compounding="continuous"), alone, rtol=1e-11, atol=1e-11)
