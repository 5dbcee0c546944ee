"""A project's keys for curves must bear on one of them. The flows are made up."""

from math import exp
from pathlib import Path

import pytest

import longrate

OPTION = '[[options]]\nfile = "flows.csv"\n'


@pytest.fixture(autouse=True)
def files(cli):
    Path("flows.csv").write_text("Year,Benefit\n0,0\n10,100\n")
    Path("rates.csv").write_text("Maturity,Spot rate (%)\n10,2\n20,2\n")


@pytest.mark.parametrize(
    ("curve", "flags", "keys"),
    [
        ("3%", ["--curve-compounding", "continuous"], {"curve_compounding": "continuous"}),
        ("uk-2026", ["--curve-nominal"], {"curve_nominal": True}),
    ],
)
def test_a_key_that_has_no_effect_is_an_error(cli, curve, flags, keys):
    assert f"{flags[0]} has no effect" in cli("value", "flows.csv", "--curve", curve, *flags).error
    with pytest.raises(longrate.InputError, match="has no effect"):
        longrate.appraise("flows.csv", curve, **keys)


def test_it_may_bear_on_just_a_line_or_a_sensitivity():
    keys = {"curve_compounding": "continuous"}
    of_line = longrate.appraise("flows.csv", "3%", curve_for={"Benefit": "rates.csv"}, **keys)
    tested = longrate.appraise(
        "flows.csv", "3%", sensitivities=[{"name": "A", "curves": ["rates.csv"]}], **keys
    )
    for result in (of_line, tested.sensitivities["A"]):
        assert result.results[0].npv == pytest.approx(100 * exp(-0.2))
    with pytest.raises(longrate.InputError, match="has no effect"):
        longrate.appraise("flows.csv", "3%", sensitivities=[{"name": "A", **keys}])


def test_a_file_of_format_1_runs_with_an_idle_key_and_is_saved_without_it(cli):
    keys = f'curves = ["3%"]\ncurve_compounding = "continuous"\n{OPTION}'
    Path("old.toml").write_text(f"format = 1\n{keys}")
    Path("new.toml").write_text(f"format = 2\n{keys}")
    assert "line 3" in cli("value", "new.toml").error
    assert "has no effect" in cli("value", "old.toml", "--curve-kind", "spot").error
    assert cli("value", "old.toml", "--out", "saved.toml").code == 0
    for file in ("old.toml", "saved.toml"):
        assert longrate.appraise(file).results[0].npv == pytest.approx(100 / 1.03**10)
    assert cli("store", "saved.toml").code == 0


def test_the_key_settles_the_prices_of_a_curve_that_is_built():
    Path("flows.csv").write_text("Year,Benefit (2025 prices)\n2025,0\n2055,100\n")
    found = longrate.appraise("flows.csv", longrate.load_curve("4%"), inflation="2%", curve_nominal=True)
    assert found.results[0].npv == pytest.approx(100 * (1.02 / 1.04) ** 30)


def test_present_value_takes_calendar_years_with_their_base():
    assert longrate.present_value([100], [2035], "2%", base=2025) == pytest.approx(100 / 1.02**10)
    assert longrate.present_value([100], [2035], "0.1%", base=0) == pytest.approx(100 / 1.001**2035)
