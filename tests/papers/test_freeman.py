"""The catalog and the reproduction, against the paper and values computed apart from this library."""

import re
import shlex
import shutil

import numpy as np
import pytest

import longrate
from longrate import catalog
from longrate.numerics.econometrics.triangular import fit_triangular
from longrate.papers import freeman
from tests.models.fisher_cases import BOUNDED, REFERENCE, assert_agrees

FISHER = [name for name in catalog.names() if name.startswith("freeman-")]
FITTED = ["newell-pizer-mean-reverting", "newell-pizer-random-walk", "groom-state-space"]
YEARS = np.array([10, 50, 100, 200, 400])


def parameters(model):
    words = {"name", "description", "source", "status", "confirmed", "caveat", "fit", "simulated"}
    return {key: value for key, value in model.to_dict().items() if key not in words}


def assert_same_curve(one, other):
    assert_agrees(one.curve(), YEARS, other.curve().log_discount(YEARS), other.curve().standard_error(YEARS))


def test_the_aadl_entry_is_the_reference_model():
    assert parameters(longrate.load_model("freeman-aadl")) == parameters(BOUNDED)
    years, logs, errors = np.array([list(point.values()) for point in REFERENCE["points"]]).T
    assert_agrees(longrate.load_curve("freeman-aadl"), years, logs, errors)


@pytest.mark.parametrize("name", FISHER)
def test_the_recorded_command_remakes_a_fisher_entry(name, tmp_path, monkeypatch):
    model = longrate.load_model(name)
    python, flag, script = shlex.split(model.fit.command)
    assert (python, flag) == ("python", "-c") and "target_error=0.0025" in script
    monkeypatch.chdir(tmp_path)
    exec(script.replace("target_error=0.0025", "target_error=0.01, seed=1"))  # On other random numbers.
    assert_same_curve(longrate.load_model(f"{name}.toml"), model)


@pytest.mark.parametrize("name", FITTED)
def test_the_recorded_command_remakes_a_fitted_entry(name, data, cli):
    model = longrate.load_model(name)
    shutil.copy(data / "history" / "np2003_annual.csv", ".")
    command = re.sub(r"--target-error \S+", "", model.fit.command)
    assert cli(*shlex.split(command)[1:], "--paths", "200000", "--seed", "1").code == 0
    remade = longrate.load_model(f"{name}.toml")
    for key, value in parameters(model).items():
        ours = parameters(remade)[key]
        assert ours == value if isinstance(value, str) else np.allclose(ours, value, rtol=0.01, atol=0)
    assert remade.fit.data == model.fit.data
    assert_same_curve(remade, model)


def test_the_fitted_entries_have_the_independent_estimates():
    reverting, walk, groom = map(longrate.load_model, FITTED)
    assert reverting.coefficients == pytest.approx((1.886, -1.306, 0.396), abs=5e-4)
    assert reverting.mean == pytest.approx(0.0365, abs=5e-5)
    assert walk.coefficients == pytest.approx((1.921, -1.345, 0.424), abs=5e-4)
    # The independent variances divide by the 198 residuals, and ours by the degrees of freedom.
    assert reverting.volatility**2 * 194 / 198 == pytest.approx(0.00149, abs=1e-5)
    assert walk.volatility**2 * 196 / 198 == pytest.approx(0.00153, abs=1e-5)
    assert (groom.intercept, groom.persistence_memory) == pytest.approx((0.486, 0.997), abs=5e-4)
    assert 2 * np.log([groom.volatility, groom.persistence_volatility]) == pytest.approx(
        [-10.4, -6.72], rel=3e-3
    )
    assert groom.start_persistence == pytest.approx(0.53, abs=5e-3)


@pytest.mark.parametrize("name", FISHER)
def test_the_shock_covariances_follow_from_the_public_data(name, data):
    model = longrate.load_model(name)
    files = [data / "history" / "np2003_annual.csv", data / "history" / "us_annual.csv"]
    columns = longrate.read_series(files, annual=True).columns
    y, prices = np.log1p(columns["nominal_long_rate"][2:202] / 100), np.log(columns["cpi"][2:212])
    found = fit_triangular(y, (prices[10:] - prices[:-10]) / 10, model.intercept, model.slope)
    np.testing.assert_allclose(model.shock_covariance, found.shock_covariance, rtol=0.015)


def test_without_data_nothing_is_unexplained():
    found = {item.item: item for item in freeman.findings(None).items}
    assert {item.verdict for item in found.values()} == {"agrees", "misprint", "differs", "needs data"}
    assert sum(item.verdict == "misprint" for item in found.values()) == 4
    assert found["Section 1: 1% or 7%, at year 200"].value == pytest.approx(0.0135, abs=5e-5)
    settled = [
        item for name, item in found.items() if name.startswith(("(18)", "(13) to", "Figure 6", "Table 4: p"))
    ]
    assert len(settled) == 7 and all(item.verdict == "agrees" for item in settled)


def test_the_reason_given_for_the_flat_rate_of_table_7_is_true(data):
    damages = np.loadtxt(data / "cashflows" / "dice_newell_pizer_damages.csv", delimiter=",", skiprows=1)[
        1:, 1
    ]
    assert round(longrate.present_value(damages, np.arange(400), "2.5%"), 1) == 15.1


def test_the_aadl_curve_has_the_independent_forward_rates():
    curve, years = longrate.load_curve("freeman-aadl"), np.array([25, 170])
    assert curve.forward_rate(years - 1, years, compounding="continuous") == pytest.approx(
        [0.03, 0.014], abs=5e-4
    )
    assert longrate.load_curve("freeman-ccr").share_kept < 0.01
