"""Every distribution in every role, against its defining integral at high precision."""

import math

import mpmath as mp
import numpy as np
import pytest

import longrate

SHAPES = {
    "uniform": {"distribution": "uniform", "low": 0.005, "high": 0.04},
    "triangular": {"distribution": "triangular", "low": 0.0, "mode": 0.01, "high": 0.05},
    "wedge": {"distribution": "triangular", "low": 0.01, "mode": 0.01, "high": 0.05},
    "U": {"distribution": "beta", "low": 0.0, "high": 0.05, "a": 0.5, "b": 0.7},
    "peaked": {"distribution": "beta", "low": 0.0, "high": 0.3, "a": 30.5, "b": 400},
    "cut normal": {"distribution": "normal", "mean": 0.02, "sd": 0.01, "low": 0.005, "high": 0.03},
    "far tail": {"distribution": "normal", "mean": -0.02, "sd": 0.003, "low": 0.01, "high": 0.05},
    "half normal": {"distribution": "normal", "mean": 0.02, "sd": 0.002, "low": 0.0},
    "normal": {"distribution": "normal", "mean": 0.02, "sd": 0.001},
    "gamma": {"distribution": "gamma", "shape": 0.5, "scale": 0.02},
    "inverse gamma": {"distribution": "inverse-gamma", "shape": 3, "scale": 0.05},
}
BOUNDED = [name for name, keys in SHAPES.items() if "high" in keys]
TIMES = [1e-7, 3, 400, 20_000]


def density(keys):
    low, high, mode = keys.get("low"), keys.get("high"), keys.get("mode")
    return {
        "uniform": lambda x: 1,
        "triangular": lambda x: (x - low) / (mode - low) if x < mode else (high - x) / (high - mode),
        "beta": lambda x: (
            (x - low) ** (keys["a"] - 1) * (high - x) ** (keys["b"] - 1) if low < x < high else 0
        ),
        "normal": lambda x: mp.npdf(x, keys["mean"], keys["sd"]),
        "gamma": lambda x: x ** (keys["shape"] - 1) * mp.exp(-x / keys["scale"]),
        "inverse-gamma": lambda x: x ** (-keys["shape"] - 1) * mp.exp(-keys["scale"] / x),
    }[keys["distribution"]]


def log_mean_exp(keys, exponent):
    low, high = keys.get("low", -0.1 if "sd" in keys else 0.0), keys.get("high", 0.1)
    cuts = {*np.linspace(low, high, 25), keys.get("mode", low), *([] if "high" in keys else [mp.inf])}
    cuts |= {end + side * (high - low) * 4.0**-n for end, side in ((low, 1), (high, -1)) for n in range(3, 7)}
    with mp.workdps(24):
        weight, logs = density(keys), []
        for f in (lambda x: weight(x) * mp.exp(exponent(x)), weight):
            top = max(f(mp.mpf(x)) for x in sorted(cuts)[1:-1])  # The integrator's tolerance is absolute.
            logs.append(mp.log(top * mp.quad(lambda x, f=f, top=top: f(x) / top, sorted(cuts), maxdegree=4)))
        return float(logs[0] - logs[1])


def check(model, exact):
    """The safe rate at each time alone, and at all of them in one call."""
    curve, rates = model.curve(), [-exact(t) / t for t in TIMES]
    assert curve.spot_rate(TIMES, compounding="continuous") == pytest.approx(rates, abs=1e-10)
    assert [curve.spot_rate(t, compounding="continuous") for t in TIMES] == pytest.approx(rates, abs=1e-10)


@pytest.mark.study
@pytest.mark.parametrize("name", SHAPES)
def test_an_uncertain_rate(name):
    check(longrate.UncertainRate(rate=SHAPES[name]), lambda t: log_mean_exp(SHAPES[name], lambda x: -x * t))


@pytest.mark.study
@pytest.mark.parametrize("name", [*BOUNDED, "half normal"])
def test_an_uncertain_volatility(name):
    model = longrate.RandomWalkGrowth(impatience=0, risk_aversion=2, trend=0, volatility=SHAPES[name])
    check(model, lambda t: log_mean_exp(SHAPES[name], lambda x: 2 * x * x * t))


DISASTERS = {
    "impatience": 0,
    "risk_aversion": 2,
    "volatility": 0,
    "disaster_trend": -0.4,
    "disaster_volatility": 0,
}


@pytest.mark.study
@pytest.mark.parametrize("name", BOUNDED)
def test_an_uncertain_chance_of_disaster(name):
    model = longrate.Disasters(trend=0, disaster_probability=SHAPES[name], **DISASTERS)
    check(model, lambda t: log_mean_exp(SHAPES[name], lambda p: t * mp.log1p(p * mp.expm1(0.8))))


@pytest.mark.study
@pytest.mark.parametrize("name", ["U", "cut normal", "normal", "gamma", "inverse gamma"])
def test_an_uncertain_trend_among_disasters(name):
    model = longrate.Disasters(trend=SHAPES[name], disaster_probability=0.25, **DISASTERS)
    check(
        model,
        lambda t: log_mean_exp(
            SHAPES[name], lambda x: t * mp.log(0.75 * mp.exp(-2 * x) + 0.25 * mp.exp(0.8))
        ),
    )


def test_trend_and_chance_both_uncertain():
    model = longrate.Disasters(
        trend=SHAPES["cut normal"], disaster_probability=SHAPES["uniform"], **DISASTERS
    )

    def over_p(x, t):  # With p uniform, the inner integral is a difference of powers.
        low, high = ((1 - p) * mp.exp(-2 * x) + p * mp.exp(0.8) for p in (mp.mpf(0.005), mp.mpf(0.04)))
        t = mp.mpf(t)
        return mp.log((high ** (t + 1) - low ** (t + 1)) / ((t + 1) * (high - low)))

    check(model, lambda t: log_mean_exp(SHAPES["cut normal"], lambda x: over_p(x, t)))


def test_the_two_rate_example_of_freeman_et_al():
    curve = longrate.UncertainRate(
        rate={"distribution": "discrete", "values": ["1%", "7%"], "probabilities": [0.5, 0.5]}
    ).curve()
    assert curve.discount(100) == pytest.approx((math.exp(-1) + math.exp(-7)) / 2)
    assert curve.long_rate(compounding="continuous") == 0.01
