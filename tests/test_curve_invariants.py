"""What every curve must satisfy. A new catalog entry joins by itself; a new kind must add a case."""

import math
import pickle

import numpy as np
import pytest

import longrate
from longrate import catalog
from longrate.models.kinds import KINDS

BANDS = [{"until": 10, "rate": "4%"}, {"until": 50, "rate": "-0.5%"}, {"until": 90, "rate": "2%"}]
GROWTH = {"impatience": 0.01, "risk_aversion": 2}
TRIANGLE = {"distribution": "triangular", "low": 0, "mode": 0.01, "high": 0.04}
MODELS = {name: name for name in catalog.names()} | {
    "continuous": {"model": "flat", "rate": -0.01, "compounding": "continuous"},
    "forward": {"model": "steps", "bands": BANDS},
    "spot": {"model": "steps", "bands": BANDS, "basis": "spot"},
    "table": {"model": "table", "t": [0.5, 7, 60], "discount": [0.99, 0.8, 0.2]},
    "no reversion": {"model": "ornstein-uhlenbeck", "mean": 0.03, "volatility": 0.001, "mean_reversion": 0},
    "averaged": {**longrate.load_model("ou-us-history").to_dict(), "averaged": True, "start": 0.01},
    "no floor": {"model": "drifting-trend", "trend": [0.01, 0.03], "trend_volatility": 0.001, "years": 90},
    "triangular": {"model": "uncertain-rate", "rate": TRIANGLE},
    "volatility": {
        "model": "random-walk-growth",
        **GROWTH,
        "trend": TRIANGLE,
        "volatility": TRIANGLE,
        "beta": 3,
    },
    "risky trees": {**longrate.load_model("two-trees-2009").to_dict(), "beta": 1.7, "safe_growth": 0.01},
    "mixture": {
        "model": "mixture",
        "parts": ["weitzman-2001", "gollier-climate", "1%"],
        "weights": [2, 1, 1],
    },
    "uncertain mixture": {"model": "mixture", "parts": ["freeman-aadl", "groom-state-space", "uk-2026"]},
    "splice": {"model": "splice", "near": "uk-2026", "far": "weitzman-2001", "at": 20, "until": 90.5},
    "sharp splice": {"model": "splice", "near": "-1%", "far": "freeman-aadl", "at": 20},
    "shift": {"model": "shift", "part": "uk-2026", "by": "-0.5%"},
    "continuous shift": {"model": "shift", "part": "farmer-uk", "by": "1%", "compounding": "continuous"},
    "converted": {"model": "converted", "part": "gollier-climate", "to": "nominal", "inflation": "2%"},
    "solvency-ii": {
        "model": "solvency-ii",
        "part": {"model": "shift", "part": "freeman-aadl", "by": "0.2%"},
        "ultimate_rate": "3.3%",
        "alpha": 0.11,
        "weights": {"20": 0.5, "30": 0.5},
    },
    "smith-wilson": {
        "model": "smith-wilson",
        "part": {"model": "shift", "part": "freeman-aadl", "by": "0.2%"},
        "last_liquid": 20,
        "ultimate_rate": "3.3%",
        "convergence": 60,
    },
    "regimes": {
        "model": "regime-switching",
        "regimes": [
            {"intercept": c, "coefficients": [1, -0.1], "volatility": 0.05, "stay_probability": 0.9}
            for c in (0.1, 0.15)
        ],
        "start": 0.04,
        "start_probability": 0.5,
        "years": 60,
    },
    "exact fisher": {
        "model": "fisher",
        "intercept": 0.03,
        "slope": 1,
        "transition": [[0.9, -0.4], [0.03, 0.5]],
        "shock_covariance": [[4e-5, -3e-5], [-3e-5, 4e-5]],
        "start_inflation": 0.02,
        "years": 200,
    },
}


@pytest.fixture(params=MODELS, scope="module")
def model(request):
    return longrate.load_model(MODELS[request.param])


@pytest.fixture(params=[False, True], ids=["as is", "extended"], scope="module")
def curve(model, request):
    return model.curve().extended() if request.param else model.curve()


def times(curve):
    return np.linspace(0, min(curve.horizon, 450), 38)


def test_every_kind_has_a_case():
    assert {longrate.load_model(spec).kind for spec in MODELS.values()} == set(KINDS)


def test_the_factor_at_zero_is_one(curve):
    assert curve.discount(0) == 1
    assert curve.standard_error(0) == 0


def test_results_take_the_shape_and_order_of_the_times(curve):
    t = times(curve)[::-1].reshape(2, 19)
    before, logs = t.copy(), curve.log_discount(t)
    assert np.isfinite(logs).all()
    assert type(curve.discount(3)) is float
    assert logs == pytest.approx(np.array([[curve.log_discount(x) for x in row] for row in t]), abs=1e-11)
    assert curve.discount([]).shape == (0,)
    assert (t == before).all()


def test_rates_give_back_the_factors(curve):
    t = times(curve)
    factors = curve.discount(t)
    assert (1 + curve.spot_rate(t, compounding="annual")) ** -t == pytest.approx(factors, rel=1e-10)
    assert np.exp(-curve.spot_rate(t, compounding="continuous") * t) == pytest.approx(factors, rel=1e-10)
    forwards = curve.forward_rate(t[:-1], t[1:], compounding="annual")
    assert np.cumprod((1 + forwards) ** -np.diff(t)) == pytest.approx(factors[1:], rel=1e-9)


def test_the_short_rate_is_the_limit(curve):
    assert curve.short_rate(compounding="annual") == pytest.approx(
        curve.spot_rate(1e-8, compounding="annual"), abs=1e-7
    )


def test_the_long_rate_is_the_limit(curve):
    limit = curve.long_rate(compounding="continuous")
    if curve.horizon < math.inf:
        assert limit is None
    elif math.isinf(limit):
        assert curve.spot_rate(1e7, compounding="continuous") * np.sign(limit) > 1
    else:
        assert curve.spot_rate(1e7, compounding="continuous") == pytest.approx(limit, abs=1e-5)


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "ten", [1, None], [[1], [1, 2]]])
def test_bad_times_are_refused(curve, bad):
    with pytest.raises(longrate.InputError):
        curve.discount(bad)


def test_nothing_is_extrapolated_unless_asked(model):
    curve = model.curve()
    if curve.horizon == math.inf:
        assert curve.extended().discount(500) == curve.discount(500)
        return
    end = curve.horizon
    with pytest.raises(longrate.LongrateError, match="extend=True"):
        curve.discount(end + 1e-6)
    last = curve.forward_rate(end - 1, end, compounding="annual")
    assert curve.extended().discount(end + 50) == pytest.approx(curve.discount(end) / (1 + last) ** 50)


def test_compounding_must_be_named(curve):
    with pytest.raises(TypeError):
        curve.spot_rate(1)
    with pytest.raises(longrate.InputError, match="annual"):
        curve.long_rate(compounding="monthly")


def test_only_simulated_curves_have_an_error(curve):
    assert (curve.standard_error(min(curve.horizon, 50)) > 0) == bool(curve.replicates)


def test_a_model_survives_its_file_and_pickling(model, tmp_path):
    longrate.save(model, tmp_path / "model.toml")
    for copy in (longrate.load_model(tmp_path / "model.toml"), pickle.loads(pickle.dumps(model))):
        assert copy.replace(name=model.name) == model
        assert copy.curve().discount(40) == model.curve().discount(40)
