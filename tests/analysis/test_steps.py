from itertools import combinations

import numpy as np
import pytest

import longrate


def log_error(table, spec, until):
    t = np.arange(until + 1)
    return np.abs(table.model.curve().log_discount(t) - longrate.load_curve(spec).log_discount(t)).max()


@pytest.mark.parametrize("bands", [3, 6])
def test_the_uk_table_is_recovered(cli, bands):
    found = cli("steps", "uk-2026", "--bands", bands, "--format", "json").json
    assert found["model"]["bands"] == [
        {"until": 30, "rate": 0.03},
        {"until": 75, "rate": 0.025},
        {"until": 125, "rate": 0.0225},
    ]
    assert found["worst_error"] < 1e-12


@pytest.mark.parametrize("spec", ["weitzman-2001", "gollier-recession", "farmer-uk"])
def test_no_other_edges_do_better(spec):
    t = np.arange(41)
    logs = longrate.load_curve(spec).log_discount(t)
    best = min(
        np.abs(np.interp(t, [0, *e, 40], logs[[0, *e, 40]]) - logs).max()
        for e in combinations(range(1, 40), 2)
    )
    assert log_error(longrate.steps(spec, bands=3, until=40), spec, 40) == pytest.approx(best, abs=1e-9)


def test_the_reported_errors_are_the_tables_own():
    table = longrate.steps("weitzman-2001", edges=[30, 75], until=200)
    t = np.arange(1, 201)
    exact = (1 + 0.0225 * t) ** (-16 / 9)
    ours = 1 / np.cumprod(1 + np.repeat([band.rate for band in table.model.bands], [30, 45, 125]))
    assert ours[[29, 74, 199]] == pytest.approx(exact[[29, 74, 199]])
    assert table.worst_error == pytest.approx(np.abs(ours / exact - 1).max())
    assert table.worst_annuity_error == pytest.approx(np.abs(ours.cumsum() / exact.cumsum() - 1).max())


@pytest.mark.parametrize("spec", ["weitzman-2001", "gollier-recession", "gollier-disasters"])
def test_rates_are_rounded_floored_and_declining(spec):
    rates = np.array(
        [
            b.rate
            for b in longrate.steps(spec, bands=5, round_to="0.25%", floor="1%", declining=True).model.bands
        ]
    )
    assert rates * 400 == pytest.approx(np.round(rates * 400), abs=1e-9)
    assert rates.min() >= 0.01
    assert (np.diff(rates) < 0).all()


def test_edges_are_moved_to_suit_rounded_rates():
    edges = [int(band.until) for band in longrate.steps("weitzman-2001").model.bands]
    moved, fixed = (longrate.steps("weitzman-2001", edges=given, round_to="0.5%") for given in (None, edges))
    assert log_error(moved, "weitzman-2001", 400) < log_error(fixed, "weitzman-2001", 400)


def test_a_fitted_model_goes_through_steps_into_value(cli):
    for example in ("history", "decommissioning"):
        cli("example", example)
    assert cli("fit", "ou", "history.csv", "--out", "fit.toml").code == 0
    error = cli("steps", "fit.toml", "--out", "table.toml", "--format", "json").json["worst_error"]
    fitted, stepped = cli(
        "value", "decommissioning.csv", "--curve", "fit.toml", "--curve", "table.toml", "--format", "json"
    ).json["results"]
    assert 0 < abs(stepped["npv"] / fitted["npv"] - 1) <= error
    assert fitted["low"] < fitted["npv"] < fitted["high"]


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--bands 0", "--bands"),
        ("--until 200", "--extend"),
        ("--round 0.25", "%"),
        ("--edges 30.5", "whole years"),
        ("--edges 30 --bands 2", "either"),
        ("--edges 300", "An edge"),
    ],
)
def test_bad_flags(cli, flags, said):
    assert said in cli("steps", "uk-2026", *flags.split()).error
