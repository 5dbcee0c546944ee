"""Smith-Wilson, against the regulator's curves and its formula at high precision."""

import mpmath
import numpy as np
import pandas as pd
import pytest

import longrate
from longrate import SmithWilson

TIMES, RATES = [0.5, 1, 2, 5, 10, 20, 25], [-0.004, -0.003, 0, 0.007, 0.014, 0.018, 0.05]  # Made up.
MARKET = longrate.Tabulated(t=TIMES, discount=[(1 + r) ** -t for t, r in zip(TIMES, RATES, strict=True)])
KEYS = {"part": MARKET, "last_liquid": 20, "ultimate_rate": "3.3%"}


def exact(alpha):
    """ln D, from the Wilson functions as the regulator writes them."""
    w, u = mpmath.log("1.033"), TIMES[:-1]

    def wilson(t, v):
        least, most = alpha * mpmath.mpf(min(t, v)), alpha * mpmath.mpf(max(t, v))
        return mpmath.exp(-w * (t + v)) * (least - mpmath.exp(-most) * mpmath.sinh(least))

    gaps = [factor - mpmath.exp(-w * t) for t, factor in zip(u, MARKET.discount, strict=False)]
    z = mpmath.lu_solve([[wilson(t, v) for v in u] for t in u], gaps)
    return lambda t: mpmath.log(mpmath.exp(-w * t) + sum(x * wilson(t, v) for x, v in zip(z, u, strict=True)))


@pytest.mark.parametrize("alpha", [0.05, 0.13, 10])
@mpmath.workdps(40)
def test_the_factors_at_high_precision(alpha):
    t, log = [0.01, 1, 3.7, 19.9, 20, 25, 150, 5000], exact(alpha)
    found = SmithWilson(**KEYS, alpha=alpha).curve().log_discount(t)
    assert found == pytest.approx([float(log(x)) for x in t], rel=1e-10)


@mpmath.workdps(40)
def test_the_searched_alpha_is_the_least_that_converges():
    alpha = SmithWilson(**KEYS, convergence=60).curve().alpha
    gaps = [abs(mpmath.diff(exact(x), 60) + mpmath.log("1.033")) for x in (alpha, alpha - 1e-6)]
    assert gaps[0] <= 1e-4 < gaps[1]
    assert SmithWilson(**KEYS, convergence=500).curve().alpha == 0.05


def test_a_shifted_table_keeps_its_maturities():
    keys = {**KEYS, "alpha": 0.1}
    shifted = SmithWilson(**{**keys, "part": longrate.Shift(part=MARKET, by=0)}).curve()
    assert shifted.discount(60) == pytest.approx(SmithWilson(**keys).curve().discount(60))


def test_an_interval_passes_through_though_some_draws_turn_negative():
    curve = SmithWilson(**{**KEYS, "part": "ou-uk-history"}, alpha=0.05).curve()
    assert curve.interval(20) == pytest.approx(longrate.load_curve("ou-uk-history").interval(20))
    low, high = curve.interval(200)
    assert -np.inf < low < curve.log_discount(200) < high


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"part": "20%", "alpha": 0.05}, "turns negative"),
        ({"last_liquid": 30, "alpha": 0.1}, "its horizon, year 25"),
        ({"convergence": 10}, "give 30"),
        ({"convergence": 20.001}, "No alpha"),
        ({"convergence": 60, "alpha": 0.1}, "either alpha or convergence"),
        ({}, "either alpha or convergence"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(longrate.ModelError, match=message):
        SmithWilson(**{**KEYS, **keys}).curve()


def test_eiopas_curves_of_august_2023(data):
    file = data / "published" / "eiopa_2023-08_curves.csv"
    published = pd.read_csv(file, index_col=0)
    parameters = pd.read_csv(file.with_name("eiopa_2023-08_parameters.csv"), index_col=0)
    assert published.shape == (150, 53)
    for name, rates in published.items():
        settings = parameters[f"{name}_Values"]
        part = {"file": file, "column": name, "kind": "spot", "unit": "fraction", "compounding": "annual"}
        model = SmithWilson(
            part=part, last_liquid=settings.LLP, ultimate_rate=settings.UFR / 100, alpha=settings.alpha
        )
        assert model.curve().spot_rate(rates.index, compounding="annual") == pytest.approx(
            rates.values, abs=1e-4
        )
        searched = model.replace(alpha=None, convergence=settings.LLP + settings.Convergence).curve()
        assert searched.alpha == pytest.approx(settings.alpha, abs=0.01)
