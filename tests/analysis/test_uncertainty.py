"""Draws and replicates are paired by where they came from."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import longrate

Z = norm.ppf(0.95)
TWO_LINES = pd.DataFrame({"year": [0, 1], "Revenue": [0, 1.0], "Sales": [0, 1.0]})


def fitted(spread, count):
    """A flat curve whose factor at year 1 is normal, with a mean of 1. Its draws are in rising order."""
    factors = 1 + spread * norm.ppf((np.arange(count) + 0.5) / count)
    return longrate.Flat(rate=0, fit={"draws": {"rate": (1 / factors - 1).tolist()}})


def half_width(one, other):
    result = longrate.appraise(TWO_LINES, one, curve_for={"Sales": other}).results[0]
    return (result.high - result.low) / 2


@pytest.mark.parametrize("count", [1000, 700])
def test_two_fits_are_independent_whatever_their_sizes(count):
    width = half_width(fitted(0.03, 1000), fitted(0.04, count))
    assert width == pytest.approx(Z * 0.05, rel=0.01)
    assert width == half_width(fitted(0.03, 1000), fitted(0.04, count))


def test_one_fit_moves_together_though_loaded_twice():
    assert half_width(fitted(0.03, 1000), fitted(0.03, 1000)) == pytest.approx(Z * 0.06, rel=0.01)


def test_one_fit_moves_together_across_betas(tmp_path):
    model = longrate.fit_growth(longrate.write_example("history", tmp_path)).model
    result = longrate.appraise(TWO_LINES, model, betas={"Revenue": 0, "Sales": 1}).results[0]
    draws = zip(model.curve(0).draws, model.curve(1).draws, strict=True)
    expected = np.quantile([safe.discount(1) + risky.discount(1) for safe, risky in draws], [0.05, 0.95])
    assert [result.low, result.high] == pytest.approx(expected, rel=1e-12)


def test_errors_add_within_a_simulation_and_in_squares_across_two():
    model = longrate.load_model("newell-pizer-random-walk").replace(years=30, simulated=None)
    one, other = (model.simulate(paths=4000, seed=seed) for seed in (1, 2))
    assert len(one.replicates) == len(other.replicates)
    errors = [curve.discount(30) * curve.standard_error(30) for curve in (one, other)]
    flows = TWO_LINES.assign(year=[0, 30])
    for curve, expected in ((other, math.hypot(*errors)), (one.extended(), 2 * errors[0])):
        result = longrate.appraise(flows, one, curve_for={"Sales": curve}).results[0]
        assert result.standard_error == pytest.approx(expected)


def test_what_options_share_cancels_in_their_difference():
    options = {
        name: pd.DataFrame({"year": [0, 1], "Gain": [0, x]}) for name, x in (("Old", 100), ("New", 101))
    }
    result = longrate.appraise(longrate.read_cashflows(options), fitted(0.03, 1000), baseline="Old")
    assert result.gain(result.results[1]).interval == pytest.approx((1 - Z * 0.03, 1 + Z * 0.03), abs=5e-4)


def test_an_end_past_what_a_number_holds_is_infinite():
    model = longrate.Flat(rate=0, fit={"draws": {"rate": [-0.9, 0, 0, 0, -0.9]}})
    result = longrate.appraise(pd.DataFrame({"year": [0, 400], "Benefit": [0, 1.0]}), model).results[0]
    assert (result.low, result.npv, result.high) == (1, 1, math.inf)  # The true end is 10^400.
