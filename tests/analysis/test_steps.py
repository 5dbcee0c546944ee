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


def made_up(forwards):
    """A curve with these annual forward rates."""
    return longrate.Steps(bands=[{"until": i + 1, "rate": float(rate)} for i, rate in enumerate(forwards)])


YEARS = np.arange(1, 31)
SHAPES = {
    "falling": 0.05 * np.exp(-YEARS / 8) - 0.01,
    "rising": 0.03 - 0.05 * np.exp(-YEARS / 8),
    "humped": 0.01 * YEARS * np.exp(-YEARS / 7) - 0.012,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_no_other_edges_follow_the_floored_curve_better(shape):
    t, logs = np.arange(31), -np.append(0, np.log1p(np.maximum(SHAPES[shape], 0.002)).cumsum())
    best = min(
        np.abs(np.interp(t, [0, *e, 30], logs[[0, *e, 30]]) - logs).max()
        for e in combinations(range(1, 30), 3)
    )
    table = longrate.steps(made_up(SHAPES[shape]), bands=4, floor="0.2%")
    assert np.abs(table.model.curve().log_discount(t) - logs).max() == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("rules", [{}, {"declining": True}, {"declining": True, "round_to": "0.25%"}])
def test_a_floor_of_zero_leaves_no_negative_rate(shape, rules):
    rates = [band.rate for band in longrate.steps(made_up(SHAPES[shape]), floor=0, **rules).model.bands]
    assert not np.signbit(rates).any()
    is_declining = rates == sorted(rates, reverse=True)
    assert is_declining == ("declining" in rules or shape == "falling")


def test_a_hump_is_levelled_and_the_cost_is_stated():
    table = longrate.steps(made_up([0.01] * 10 + [0.03] * 10 + [0.015] * 5 + [0.005] * 5), declining=True)
    level = (1.01 * 1.03) ** 0.5
    assert [band.until for band in table.model.bands] == [20, 25, 30]
    assert [band.rate for band in table.model.bands] == pytest.approx([level - 1, 0.015, 0.005])
    assert f"lowers a factor by up to {1 - (1.01 / level) ** 10:.2%}" in table.notes[0]


def test_the_floor_is_reached_where_the_curve_reaches_it(cli):
    flags = "--bands 4 --until 300 --round 0.1% --floor 1.5% --declining --format json"
    found = cli("steps", "weitzman-2001", *flags.split()).json
    ends, rates = zip(*((band["until"], band["rate"]) for band in found["model"]["bands"]), strict=True)
    assert len(ends) == 4 and rates[-1] == 0.015 and 50 < ends[-2] < 76
    exact = (1 + 0.0225 * np.arange(301)) ** (-16 / 9)
    floored = 1 / np.maximum(exact[:-1] / exact[1:], 1.015).cumprod()
    ours = 1 / np.repeat(np.add(rates, 1), np.diff([0, *ends]).astype(int)).cumprod()
    assert found["worst_error"] == pytest.approx(np.abs(ours / floored - 1).max())
    assert found["worst_error"] < 0.02
    assert found["floor_effect"] == pytest.approx(floored[-1] / exact[-1] - 1)
    assert found["worst_error_unfloored"] == pytest.approx(np.abs(ours / exact[1:] - 1).max())
    assert "first in year 76" in found["notes"][0]


def test_the_saved_table_keeps_its_error_and_its_sources_notes(cli):
    source = made_up(SHAPES["falling"]).replace(caveat="Made up.", fit={"warnings": ["Warning: Few data."]})
    longrate.save(source, "source.toml")
    flags = "--floor 0% --extend --until 60 --out table.toml --format json"
    error = cli("steps", "source.toml", *flags.split()).json["worst_error"]
    cli("example", "decommissioning")
    valuing = "value decommissioning.csv --curve table.toml --no-extend"
    for command in ("curve table.toml", valuing, "steps table.toml"):
        said = "\n".join(cli(*command.split(), "--format", "json").json["notes"])
        for words in (
            f"{error:.2%} in a factor",
            "Made up.",
            "Warning: Few data.",
            "extended",
            "floor of 0%",
        ):
            assert words in said, command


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
