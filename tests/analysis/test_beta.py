from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import longrate


@pytest.mark.parametrize(("most", "exact"), [(0.05, 1.3467), (0.1, 1.1661)])
def test_the_climate_beta_tends_to_the_exact_slope(most, exact):
    found = longrate.climate_beta(damage_high=most, draws=2_000_000)
    assert found.beta == pytest.approx(exact, abs=3 * found.standard_error)


def test_the_standard_error_is_the_spread_over_seeds():
    runs = [longrate.climate_beta(draws=5000, seed=seed) for seed in range(300)]
    assert np.std([run.beta for run in runs]) == pytest.approx(
        np.mean([run.standard_error for run in runs]), rel=0.1
    )


def test_local_betas_are_the_regression_with_one_small_uncertainty():
    growth = longrate.climate_beta(volatility=1e-5, damage_low=0.2, damage_high=0.2)
    climate = longrate.climate_beta(volatility=0, damage_low=0.2, damage_high=0.20001)
    assert growth.beta == pytest.approx(growth.local["growth_beta"], rel=1e-4)
    assert climate.beta == pytest.approx(climate.local["climate_beta"], rel=1e-4)


def test_a_file_of_draws(cli):
    cli("example", "draws")
    consumption, benefit = np.log(np.loadtxt("draws.csv", delimiter=",", skiprows=2)).T
    assert cli("beta", "draws.csv", "--format", "json").json["beta"] == pytest.approx(
        stats.linregress(consumption, benefit).slope
    )
    assert "--trend" in cli("beta", "draws.csv", "--trend", "1%").error
    Path("bad.csv").write_text("benefit,consumption\n1,2\n2,3\n3,0\n4,5\n")
    assert "line 4" in cli("beta", "bad.csv").error


def test_benefits_without_a_log_are_kept():
    rng = np.random.default_rng(0)
    consumption = rng.lognormal(0, 0.5, 50_000)
    found = longrate.estimate_beta(
        benefit=consumption**1.4 * rng.normal(1, 1, 50_000), consumption=consumption
    )
    assert found.beta == pytest.approx(1.4, abs=3 * found.standard_error)
    assert found.standard_error < 0.03
    assert "None is dropped" in found.notes[0]
