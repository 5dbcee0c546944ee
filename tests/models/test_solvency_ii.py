"""The extension of Solvency II from 2027, against the example in EIOPA-BoS-26/198, section 8."""

from pathlib import Path

import numpy as np
import pytest

import longrate

YEARS = [*range(1, 14), 15, 20, 25, 30, 40, 50]
SWAPS = [2.176, 2.2621, 2.3795, 2.48, 2.569, 2.651, 2.732, 2.8, 2.8631, 2.927, 2.979, 3.027, 3.0779]
SWAPS += [3.143, 3.233, 3.25, 3.2431, 3.206, 3.131]
WEIGHTS = "20=0.33,25=0.12,30=48%,40=0.04,50=0.03"


@pytest.fixture
def make(cli):
    rows = (f"{year},{rate}" for year, rate in zip(YEARS, SWAPS, strict=True))
    Path("swaps.csv").write_text("\n".join(["Maturity,Annual nominal swap rate (%)", *rows]))

    def run(weights=WEIGHTS, *more):
        keys = ["--ultimate-rate", "3.3%", "--alpha", "11%", "--weights", weights]
        return cli("make", "solvency-ii", "swaps.csv", *keys, *more)

    return run


def test_eiopas_six_figures(make):
    assert make(WEIGHTS, "--curve-credit-adjustment", "0.1%", "--out", "euro.toml").code == 0
    Path("swaps.csv").unlink()
    curve = longrate.load_curve("euro.toml")
    assert curve.last_liquid_forward == pytest.approx(0.0322488712783, abs=5e-14)
    spots = 100 * curve.spot_rate([1, 20, 50, 60, 150], compounding="annual")
    assert spots.round(3).tolist() == [2.076, 3.209, 3.260, 3.266, 3.287]
    assert curve.nominal and "less 0.1% for credit risk" in " ".join(curve.notes)


def test_it_is_the_market_up_to_the_first_weight_and_then_the_formula():
    part = longrate.Steps(bands=[{"until": 10, "rate": "1%"}, {"rate": "5%"}], compounding="continuous")
    curve = longrate.SolvencyII(
        part=part, ultimate_rate=0, alpha=0.4, weights={5: 0, 10: 0.25, 20: 0.75}
    ).curve()
    assert curve.log_discount([3, 10]) == pytest.approx([-0.03, -0.1])
    forward = curve.forward_rate(10, 17, compounding="continuous")
    assert forward == pytest.approx(0.04 * (1 - np.exp(-0.4 * 7)) / (0.4 * 7))


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ("20=0.5,30=0.4", "weights: they add up to 0.9. Make them add up to 1"),
        ("20=0.5,36=0.5", "swaps has no quote at year 36. Add that quote, or move the weight to a maturity"),
        ("20=0.5,60=0.5", "no quote at year 60"),
        ("20=1.5,30=-0.5", "less than or equal to 1"),
        ("20=0.5,20=0.5", "names year 20 twice"),
        ("0.5,0.5", "such as 20=0.6,30=0.4"),
    ],
)
def test_bad_weights(make, weights, message):
    assert message in make(weights).error


def test_a_credit_adjustment_is_small_and_needs_par_rates(make, cli):
    assert "Ten basis points are 0.1%" in make(WEIGHTS, "--curve-credit-adjustment", "10%").error
    assert "a table of par rates" in cli("curve", "3%", "--curve-credit-adjustment", "0.1%").error
