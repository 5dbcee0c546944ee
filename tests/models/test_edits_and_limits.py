"""An edited fit loses its interval, and work past a limit is refused before it starts."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

import longrate

FORMAT_1 = Path(__file__).parents[1] / "format_1"
HISTORY = Path(__file__).parents[1] / "files" / "faults" / "history_clean.csv"


def assert_stale(keys):
    curve = longrate.load_curve(keys)
    assert curve.interval(100) is None
    assert "no interval" in next(each.text for each in curve.note_records if each.kind == "stale-draws")


@pytest.mark.parametrize("key", ["mean", "volatility", "mean_reversion", "price_of_risk"])
def test_the_least_edit_of_a_fitted_parameter_drops_the_interval(key, tmp_path):
    longrate.save(longrate.fit_ou(HISTORY, replications=100), tmp_path / "fit.toml")
    keys = tomllib.loads((tmp_path / "fit.toml").read_text())
    assert longrate.load_curve({**keys, "name": "ours"}).interval(100) is not None
    assert_stale({**keys, key: keys[key] * 1.000001})


def test_tastes_are_not_fitted_and_can_change():
    keys = longrate.fit_growth(HISTORY, disasters=True).model.to_dict()
    assert longrate.load_curve({**keys, "impatience": "1%"}).interval(100) is not None
    assert_stale({**keys, "trend": {**keys["trend"], "sd": keys["trend"]["sd"] * 1.01}})


def test_a_file_with_no_digest_keeps_its_interval_until_it_is_edited():
    ou, growth = (tomllib.loads((FORMAT_1 / f"fitted-{x}.toml").read_text()) for x in ("ou", "growth"))
    for spec in (ou, growth, "ou-uk-history", "ou-us-history"):
        assert longrate.load_curve(spec).interval(100) is not None
    assert_stale({**ou, "mean": "1.25%"})
    assert_stale({**ou, "volatility": ou["volatility"] * 2})
    assert_stale({**growth, "trend": 0.02})
    assert_stale({**growth, "trend": {**growth["trend"], "mean": growth["trend"]["mean"] * 1.05}})


@pytest.mark.parametrize(
    "command",
    [
        ("fit", "fisher", HISTORY, "--paths", 10**11),
        ("fit", "state-space", HISTORY, "--paths", 10**11, "--years", 1, "--method", "rejection"),
        ("curve", "3%", "--at", "0-999999,0-999999"),
    ],
)
def test_work_past_the_limit_is_refused(cli, command):
    assert "limit" in cli(*command).error


def test_rejection_stops_once_it_knows_that_too_few_are_kept():
    with pytest.raises(longrate.ModelError, match="limit"):
        longrate.load_model("freeman-aadl").simulate("rejection", paths=4 * 10**9)


def test_a_mistyped_year_does_not_fill_the_memory():
    table = pd.read_csv(HISTORY)
    table.loc[149, "year"] = 9025
    with pytest.raises(longrate.InputError, match="at most"):
        longrate.fit_ou(table.assign(year=table.year.mask(table.index == 148, 9024)), replications=100_000)


def test_deeply_nested_brackets_are_refused(cli):
    Path("deep.toml").write_text(f"format = 1\nmodel = 'flat'\nrate = {'[' * 20_000}{']' * 20_000}\n")
    assert "deep" in cli("curve", "deep.toml").error.removeprefix("Error: deep.toml")
