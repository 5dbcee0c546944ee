"""Questions about paths, in the command and in Python. Two made-up paths, with flat consumption."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longrate

YEARS = np.arange(2020, 2201)
SINCE = YEARS - 2020.0


def annuity(years, rate=0.02):
    """Of 1 a year, from now, for so many payments."""
    return (1 - (1 + rate) ** -years) * (1 + rate) / rate


@pytest.fixture
def files(cli):
    def write(name, row):
        pd.DataFrame([row, row], columns=YEARS).rename_axis("path").to_csv(name)
        return name

    write("c.csv", 100 + 0 * SINCE), write("d.csv", 1 + 0 * SINCE)
    return write


def command(*more, damages="d.csv", rule="2%"):
    return "paths", "--damages", damages, "--consumption", "c.csv", "--rule", rule, "--format", "json", *more


def values_by_answer(damages="d.csv", rule="2%", **keywords):
    """Each answer must settle the question, with the value that it promised."""
    with pytest.raises(longrate.UnsettledError) as caught:
        longrate.discount_paths(damages, "c.csv", rule, **keywords)
    (asked,) = caught.value.unsettled
    found = []
    for each in asked.answers:
        results = longrate.discount_paths(damages, "c.csv", rule, **keywords | each.keywords).results
        assert [x.value for x in results] == list(each.values.values())
        found.append(results[-1].value)
    return found


@pytest.mark.parametrize("said", [{"emission_year": 2050}, {"emission_years": [2030, 2050]}])
def test_what_is_left_of_an_earlier_pulse_is_asked(cli, files, said):
    assert values_by_answer(**said) == pytest.approx([annuity(181), annuity(151)])
    refused = cli(*command("--emission-year", 2050, "--out", "r.csv"))
    assert "earlier pulse" in refused.questions and not Path("r.csv").exists()
    assert cli(*refused.likeliest).json["results"][0]["value"] == pytest.approx(annuity(181))
    for flag, is_open in (("--remaining", False), ("--no-strict", True)):
        found = cli(*command("--emission-year", 2050, flag)).json
        assert found["results"][0]["value"] == pytest.approx(annuity(151))
        assert bool(found["unsettled"]) == is_open


def test_a_label_does_not_make_earlier_damages_a_new_pulse(files):
    assert values_by_answer({2050: "d.csv"}) == pytest.approx([annuity(151)])


def test_a_pulse_with_no_earlier_damages_asks_only_for_its_year(cli, files):
    late = files("late.csv", 1.0 * (YEARS > 2050))
    value = annuity(151) - 1
    assert cli(*command("--emission-year", 2050, damages=late)).json["results"][0]["value"] == pytest.approx(
        value
    )
    assert values_by_answer(late) == pytest.approx([value, annuity(150), value / 1.02**30])


def test_damages_past_a_horizon_are_asked_unless_the_schedule_orders_the_cut(cli, files):
    assert values_by_answer(rule=longrate.Steps(bands=[{"until": 30, "rate": "2%"}])) == pytest.approx(
        [annuity(181), annuity(31)]
    )
    Path("t.csv").write_text("Years,Forward rate (% annual)\n0-30,2\n31-50,2\n")
    assert "--no-extend" in cli(*command(rule="t.csv")).questions
    assert cli(*command("--no-extend", rule="t.csv")).json["results"][0]["value"] == pytest.approx(
        annuity(51)
    )
    assert cli(*command(rule="uk-2026")).json["results"][0]["beyond_horizon"] == 55


def test_a_subtotal_is_not_silently_counted_twice(files):
    sectors = {"farms": "d.csv", "coasts": "d.csv", "Market subtotal": "d.csv"}
    assert values_by_answer(sectors) == pytest.approx([2 * annuity(181), 3 * annuity(181)])


def test_a_market_curve_does_not_silently_meet_real_damages(cli, files):
    Path("swaps.csv").write_text("Maturity,Swap rate (% annual)\n1,2\n200,2\n")
    assert "real or nominal" in cli(*command(rule="swaps.csv")).questions
    assert "make converted" in cli(*command("--curve-nominal", rule="swaps.csv")).questions
    for flags in (["--curve-real"], ["--curve-nominal", "--nominal-damages"]):
        assert cli(*command(*flags, rule="swaps.csv")).json["results"][0]["value"] == pytest.approx(
            annuity(181)
        )
    assert "must be a nominal curve" in cli(*command("--nominal-damages")).error
    assert (
        "real curve" in cli("paths", "--consumption", "c.csv", "--calibrate", "4%", "--curve-nominal").error
    )


def test_growth_in_percent_is_one_answer(files):
    files("c.csv", np.linspace(2.0001, 2, len(YEARS)))
    assert values_by_answer(rule="ramsey:0%,1")[0] == pytest.approx(
        annuity(181), rel=1e-4
    )  # Rates vary by that.


@pytest.mark.parametrize(
    "flags",
    ["--beta 1", "--extend", "--curve-nominal", "--curve-kind spot", "--remaining", "--subtotals count"],
)
def test_a_setting_that_has_no_effect_is_an_error(cli, files, flags):
    assert f"{flags.split()[0]} has no effect" in cli(*command(*flags.split(), rule="epa-2023-2")).error
