import mpmath
import numpy as np
import pytest
import QuantLib
from hypothesis import given
from hypothesis import strategies as st

import longrate
from longrate import OrnsteinUhlenbeck


@given(
    st.floats(0.05, 3), st.floats(0.001, 0.1), st.floats(-0.3, 0.3), st.floats(-0.05, 0.1), st.floats(0, 400)
)
def test_quantlib_agrees_at_ordinary_parameters(alpha, k, q, start, t):
    model = OrnsteinUhlenbeck(
        mean=0.02, volatility=k * alpha / 3, mean_reversion=alpha, price_of_risk=q, start=start
    )
    theirs = QuantLib.Vasicek(start, alpha, 0.02, k * alpha / 3, q).discountBond(0, t, start)
    assert model.curve().discount(t) == pytest.approx(theirs, rel=1e-9, abs=0)


@given(st.floats(-12, 2), st.floats(-6, 4))
def test_equation_20_holds_at_any_mean_reversion(log_alpha, log_t):
    with mpmath.workdps(90):
        a, t, k, m, r = (mpmath.mpf(x) for x in (10**log_alpha, 10**log_t, 0.01, 0.03, 0.05))
        fade = 1 - mpmath.exp(-a * t)
        exact = -r / a * fade - (m + 0.1 * k / a) * (t - fade / a)
        exact += k**2 / (2 * a**3) * (a * t - 2 * fade + (1 - mpmath.exp(-2 * a * t)) / 2)
    model = OrnsteinUhlenbeck(
        mean=0.03, volatility=0.01, mean_reversion=float(a), price_of_risk=0.1, start=0.05
    )
    assert model.curve().log_discount(float(t)) == pytest.approx(float(exact), rel=1e-11, abs=0)


def test_vasicek_with_almost_no_mean_reversion():
    model = OrnsteinUhlenbeck(mean="3%", volatility="1%", mean_reversion=1e-7, start="5%")
    assert model.curve().discount(10) == pytest.approx(0.6167242683, abs=1e-10)


def test_a_price_of_risk_that_grows_with_the_rate():  # Footnote 7
    model = OrnsteinUhlenbeck(
        mean=0.01, volatility=0.05, mean_reversion=0.6, price_of_risk=0.2, price_of_risk_slope=4
    )
    theirs = QuantLib.Vasicek(0.01, 0.6 - 0.05 * 4, (0.6 * 0.01 + 0.2 * 0.05) / 0.4, 0.05, 0)
    assert model.curve().discount(30) == pytest.approx(theirs.discountBond(0, 30, 0.01))
    with pytest.raises(longrate.ModelError, match="explodes"):
        model.replace(price_of_risk_slope=13)


def test_probabilities_match_a_simulation():
    model = longrate.load_model("farmer-uk").replace(start=0.06)
    rng, rates = np.random.default_rng(0), np.full(100_000, 0.06)
    for _ in range(200):
        rates += 0.82 * (0.0084 - rates) / 200 + 0.089 * rng.normal(0, 200**-0.5, len(rates))
    assert model.probability_negative(1) == pytest.approx(np.mean(rates < 0), abs=0.005)
    assert model.probability_below_long_rate(1) == pytest.approx(np.mean(rates < 0.01662), abs=0.005)
    assert model.probability_negative(0) == 0
    with pytest.raises(longrate.ModelError, match="finite t"):
        model.replace(mean_reversion=0).probability_negative()
