"""Timing, roles and present values, worked by hand."""

import csv
import io
import subprocess
import sys
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import pyxirr

import longrate
from longrate.core.timing import years_between


@pytest.fixture
def value(cli):
    """The first result for a CSV file with this text, and the notes as one string."""

    def run(text, *flags):
        Path("flows.csv").write_text(text)
        found = cli("value", "flows.csv", *flags, "--format", "json").json
        return {**found["results"][0], "notes": " ".join(found["notes"]), "all": found["results"]}

    return run


def rows(times, amounts):
    return "year,flow\n" + "".join(f"{t},{x}\n" for t, x in zip(times, amounts, strict=True))


@pytest.mark.parametrize(("first", "npv"), [(0, 355.2304), (1, 328.9170), (2026, 355.2304)])
def test_timing_comes_from_labels(value, first, npv):
    found = value(rows(range(first, first + 4), [-1000, 500, 300, 800]), "--curve", "8%")
    assert found["npv"] == pytest.approx(npv, abs=5e-5)


def test_an_anniversary_is_a_whole_year(value):
    found = value(rows(["2020-01-01", "2021-01-01"], [-100, 105]), "--curve", "5%")
    assert (found["npv"], found["irr"]) == (pytest.approx(0, abs=1e-12), [pytest.approx(0.05, abs=1e-14)])


@pytest.mark.parametrize(
    ("start", "end", "years"),
    [
        ((2020, 2, 29), (2021, 2, 28), 1),
        ((2020, 2, 29), (2024, 2, 28), 3 + 365 / 366),
        ((2023, 7, 1), (2024, 1, 1), 184 / 366),
        ((2024, 1, 1), (2023, 7, 1), -184 / 366),
        ((2000, 6, 1), (9999, 12, 1), 7999 + 183 / 366),
    ],
)
def test_years_between_dates(start, end, years):
    assert years_between(date(*start), date(*end)) == pytest.approx(years, abs=1e-12)


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1), (1, 2, 0), (2, 1, 0)])
def test_row_order_does_not_matter(value, order):
    text = rows([f"{2019 + i}-01-01" for i in order], [(-50000, -50000, 162500)[i] for i in order])
    assert value(text, "--curve", "10%")["npv"] == pytest.approx(-50000 - 50000 / 1.1 + 162500 / 1.21)


def test_an_origin_after_the_base_runs_back_at_the_first_rate(value, cli):
    flags = ("--origin", 2026, "--base", 2023)
    assert value(rows([2024, 2057], [5, 1]), "--curve", "uk-2026", *flags)["npv"] == pytest.approx(
        5 / 1.03 + 1.03**-33 / 1.025
    )
    assert "before its origin" in cli("value", "flows.csv", "--curve", "farmer-uk", *flags).error
    assert "Left out" in value(rows([2024, 2057], [5, 1]), *flags)["notes"]


def test_the_horizon_counts_from_the_origin(value):
    found = value(rows([2030, 2125, 2126], [0, 1, 7]), "--curve", "uk-2026", "--origin", 2000)
    assert (found["npv"], found["beyond_horizon"]) == (pytest.approx(1.025**-45 * 1.0225**-50), 7)


@pytest.mark.parametrize(
    ("labels", "flags"), [([-1, 0, 1], ("--past", "sunk")), ([2025, 2026, 2027], ("--base", "2026/27"))]
)
def test_flows_before_the_base_are_sunk_and_reported(value, labels, flags):
    found = value(rows(labels, [-40, 1, 11]), "--curve", "10%", *flags)
    assert found["npv"] == pytest.approx(11)
    assert "sunk" in found["notes"] and "-40" in found["notes"]


def test_everything_may_be_sunk(value, cli):
    assert value(rows([2020, 2021], [1, 2]), "--base", 2022)["npv"] == 0
    assert cli("value", "flows.csv", "--base", 2022, "--out", "r.xlsx", "--out", "r.html").code == 0


def test_a_base_in_the_future_gets_a_warning(value):
    assert "lies in the future" in value(rows([2900, 2901], [-1, 1]), "--curve", "3%")["notes"]


def test_years_from_the_base_may_run_past_1000(value):
    assert value(rows(range(1201), [1] * 1201), "--curve", "0%")["npv"] == 1201


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--base", "soon"], "2026-03-31"),
        (["--base", "5"], "calendar"),
        (["--origin", "2026-02-30"], "year or a date"),
        (["--curve", "3.5"], "3.5%"),
        (["--beta", "flwo=1"], "'flow'"),
        (["--beta", "high"], "number"),
        (["--curve-for", "uk-2026"], "name"),
        (["--inflation", "2"], "2%"),
        (["--baseline", "nothing"], "option"),
        (["--cost", "flow", "--benefit", "flow"], "both"),
    ],
)
def test_bad_flags(cli, flags, said):
    Path("flows.csv").write_text(rows([2026, 2027], [1, 2]))
    assert said in cli("value", "flows.csv", *flags).error


def test_a_missing_file(cli):
    assert "not found" in cli("value", "nowhere.csv").error
    assert "FILES" in cli("value").error.upper()


def test_roles(value):
    text = "year,Capex,Opex,Costs avoided,Loss,Other\n0,100,-5,0,-1,30\n1,-20,-5,70,-1,0\n"
    found = value(text, "--curve", "0%", "--no-strict")
    assert found["lines"] == {"Capex": -80, "Opex": -10, "Costs avoided": 70, "Loss": -2, "Other": 30}
    assert (found["pv_costs"], found["pv_benefits"]) == (90, 98)
    assert "'Capex' has both signs" in found["notes"]
    changed = value(text, "--curve", "0%", "--cost", "other", "--benefit", "capex", "--no-strict")
    assert (changed["lines"]["Other"], changed["lines"]["Capex"]) == (-30, 80)


def test_a_line_keeps_its_side_when_an_amount_changes_sign(value):
    for last in (500, -500):
        found = value(f"year,cost,benefit\n0,100,0\n1,0,60\n2,0,{last}\n", "--curve", "0%")
        assert (found["pv_costs"], found["pv_benefits"]) == (100, 60 + last)


def test_a_line_under_a_heading_keeps_its_side_too(value):
    for last in (150, -150):
        found = value(
            f"Item,2026,2027\nCosts,,\nLand,100,{last}\nWorks,400,50\nBenefits,,\nRent,0,900\n",
            "--curve",
            "0%",
        )
        assert (found["pv_costs"], found["pv_benefits"]) == (550 + last, 900)


def test_a_cut_row_is_marked_and_not_compared(value, cli):
    text = rows([0, 125, 200], [0, 100, 50])
    whole, cut = value(text, "--curve", "3%", "--curve", "uk-2026")["all"]
    assert (whole["complete"], cut["complete"], cut["beyond_horizon"], cut["change"]) == (
        True,
        False,
        50,
        None,
    )
    assert "uk-2026 *" in cli("value", "flows.csv").out
    at_125 = 1.03**-30 * 1.025**-45 * 1.0225**-50
    assert value(text, "--curve", "uk-2026", "--extend")["npv"] == pytest.approx(
        at_125 * (100 + 50 * 1.0225**-75)
    )


def test_the_standard_set(value):
    found = value(rows([0, 100], [0, 1]))["all"]
    assert " ".join(each["curve"] for each in found) == (
        "us-2003-low uk-2026 uk-2003 us-2003-high stern-2006 weitzman-2001 farmer-uk farmer-us "
        "gollier-climate "
        "newell-pizer-random-walk freeman-aadl"
    )
    for each in found:
        assert each["equivalent_rate"] == pytest.approx(each["npv"] ** -0.01 - 1)
        assert each["change"] == pytest.approx(each["npv"] * 1.03**100 - 1)
    error = longrate.load_curve("freeman-aadl").standard_error(100)
    assert found[-1]["standard_error"] == pytest.approx(found[-1]["npv"] * error)


def test_no_flat_rate_is_offered_where_several_fit(value):
    assert value(rows([0, 1, 2], [-100, 230, -132]), "--curve", "10%")["equivalent_rate"] is None


def test_lines_carry_their_own_beta_and_the_values_add(value):
    text, spec = "year,Safe,Carbon\n0,0,0\n100,2,3\n", "gollier-uncertain-trend"
    value = partial(value, text, "--benefit", "Safe", "--benefit", "Carbon")
    safe, risky = (longrate.load_curve(spec, beta=beta).discount(100) for beta in (0, 1))
    found = value("--curve", spec, "--beta", "carbon=1")
    assert risky == pytest.approx(np.exp(-3))
    assert (found["npv"], found["betas"]) == (pytest.approx(2 * safe + 3 * risky), {"Safe": 0, "Carbon": 1})
    assert found["implied_rates"]["spot_rate"] == [None, pytest.approx((found["npv"] / 5) ** -0.01 - 1)]
    assert value("--curve", spec, "--beta", "1", "--beta", "Safe=0")["npv"] == found["npv"]
    assert "ignores beta" in value("--curve", "uk-2026", "--curve", spec, "--beta", "-1")["notes"]
    assert "factors rise" in value("--curve", "gollier-disasters")["notes"]


def test_a_built_curve_has_its_beta_fixed():
    frame = pd.DataFrame({"year": [0, 1], "Carbon": [1, 2]})
    with pytest.raises(longrate.InputError, match="fixed"):
        longrate.appraise(frame, [longrate.load_curve("gollier-climate")], betas={"Carbon": 1})


def test_a_curve_for_one_line(value):
    text, roles = "year,Health,Travel\n0,0,0\n10,1,1\n", ("--benefit", "Health", "--benefit", "Travel")
    found = value(text, *roles, "--curve", "uk-2003", "--curve-for", "Health=uk-2003-health")
    assert found["lines"] == pytest.approx({"Health": 1.015**-10, "Travel": 1.035**-10})


def test_nominal_flows(value):
    text = "year,Payments (nominal)\n2020,0\n2030,100\n"
    assert "are nominal, but" in value(text, "--curve", "3%", "--no-strict")["notes"]
    real = value(text, "--curve", "us-2003-low", "--inflation", "2%")
    assert real["npv"] == pytest.approx(100 / (1.03 * 1.02) ** 10)
    assert "are nominal, but" not in real["notes"]


OPTIONS = (
    "option,year,cost,benefit\n"
    "Small,0,10,0\nSmall,50,0,100\nWaste,0,20,0\nWaste,50,0,90\nLarge,0,40,0\nLarge,50,0,200\n"
)


def test_options(value, cli):
    found = value(OPTIONS, "--curve", "1%", "--curve", "4%", "--baseline", "small")
    by = {(each["option"], each["curve"]): each for each in found["all"]}
    large, factor = by["Large", "1%"], 1.01**-50
    assert large["bcr"] == pytest.approx(5 * factor)
    assert (large["incremental_over"], large["incremental_bcr"]) == (
        "Small",
        pytest.approx(100 * factor / 30),
    )
    assert large["npv_over_baseline"] == pytest.approx(100 * factor - 30)
    assert large["switching_values"]["cost"] == pytest.approx((100 * factor - 30) / 40)
    assert large["equivalent_annual_value"] == pytest.approx(large["npv"] / (1.01 ** -np.arange(51.0)).sum())
    assert large["duration"] == pytest.approx(50 * 200 * factor / large["npv"])
    assert [period["value"] for period in large["periods"]] == pytest.approx([-40, 200 * factor])
    assert (large["rank"], by["Large", "4%"]["rank"]) == (1, 3)
    assert "ranking of the options changes" in found["notes"]


def test_options_share_one_base(cli):
    Path("early.csv").write_text(rows([2020, 2021], [1, 0]))
    Path("late.csv").write_text(rows([2030, 2031], [1, 0]))
    found = cli("value", "early.csv", "late.csv", "--curve", "3%", "--format", "json").json
    assert [each["npv"] for each in found["results"]] == pytest.approx([1, 1.03**-10])


def test_csv_frame_and_notebook_views_agree(cli):
    Path("flows.csv").write_text(OPTIONS)
    result = longrate.appraise("flows.csv", ["3%", 0.04])
    printed = list(
        csv.DictReader(
            io.StringIO(cli("value", "flows.csv", "--curve", "3%", "--curve", "4%", "--format", "csv").out)
        )
    )
    assert [float(row["npv"]) for row in printed] == result.to_frame()["npv"].tolist()
    assert "<th>Large</th>" in result._repr_html_()


def test_present_value_of_scenarios_against_pyxirr():
    amounts = np.random.default_rng(0).normal(size=(20, 125))
    assert longrate.present_value(amounts, np.arange(125), "3.5%") == pytest.approx(
        [pyxirr.npv(0.035, row) for row in amounts]
    )
    amounts[3, 7] = np.nan
    with pytest.raises(longrate.InputError, match=r"amounts\[3, 7\]"):
        longrate.present_value(amounts, np.arange(125), "3.5%")
    with pytest.raises(longrate.InputError, match="one time for each"):
        longrate.present_value([1, 2], [1], "3.5%")
    with pytest.raises(longrate.ModelError, match="too large"):
        longrate.present_value([1], [1e5], "gollier-disasters")


def test_value_loads_nothing_heavy_and_reads_standard_input():
    script = (
        "import sys; from longrate.cli.main import main; code = main(['value', '-']); print(code, "
        "*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=rows([0, 400], [1, 2]), capture_output=True, text=True
    )
    code, *loaded = done.stdout.splitlines()[-1].split()
    assert code == "0"
    assert not {"numba", "pandas", "statsmodels", "matplotlib", "scipy", "clevercsv", "openpyxl"} & set(
        loaded
    )


@pytest.mark.parametrize(
    ("file", "flags", "expected"),
    [
        ("dice_newell_pizer_damages", "--curve 4%", {"npv": 5.737614}),
        ("dice_newell_pizer_damages", "--curve uk-2003", {"npv": 9.877907}),
        ("dice_newell_pizer_damages", "--curve uk-2026", {"npv": 11.617837, "beyond_horizon": 156.61}),
        ("dice_newell_pizer_damages", "--curve uk-2026 --extend", {"npv": 13.317959}),
        ("dice_newell_pizer_damages", "--curve farmer-uk", {"npv": 28.896561}),
        ("dice_newell_pizer_damages", "--curve farmer-us", {"npv": 18.250343}),
        ("dice_2016_damages", "--column damages --curve FILE --no-interpolate", {"npv": 31.218941}),
        ("dice_haensel_damages", "--column damages --curve FILE --no-interpolate", {"npv": 109.882503}),
        ("uss_2020_nominal", "--curve 3% --base 2020-03-31", {"npv": 69.431513 + 2.405325}),
        ("uss_2020_real", "--curve uk-2026", {"npv": 48.481703}),
    ],
)
def test_real_cash_flows(cli, data, file, flags, expected):
    path = data / "cashflows" / f"{file}.csv"
    found = cli(
        "value", path, *(path if flag == "FILE" else flag for flag in flags.split()), "--format", "json"
    )
    assert {key: found.json["results"][0][key] for key in expected} == pytest.approx(expected, abs=1e-6)


def test_a_seed_matters_only_where_a_curve_must_be_simulated(value):
    model = longrate.load_model("newell-pizer-random-walk")
    longrate.save(model.replace(years=20, simulated=None), "unstored.toml")

    def npvs(spec):
        return [value(rows([0, 20], [0, 1]), "--curve", spec, "--seed", seed)["npv"] for seed in (1, 1, 2)]

    one, again, other = npvs("unstored.toml")
    assert one == again != other
    assert set(npvs("newell-pizer-random-walk")) == {model.curve().discount(20)}
